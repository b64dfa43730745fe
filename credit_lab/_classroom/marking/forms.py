"""Reading an answer in whatever form it comes, and quoting it back."""

import re
from collections.abc import Iterator, KeysView, Mapping, ValuesView
from typing import Any

import numpy as np

from ..._checks import Array, show
from ...quote import Quotes

_UNITS = {"": 1.0, "%": 1e2, "bp": 1e4, "bps": 1e4, "year": 1.0, "years": 1.0, "million": 1e-6}
_WRITTEN = re.compile(
    r"[$€£]?(?P<number>[-+]?(?:\d{1,3}(?:,\d{3})+|\d*)\.?\d*(?:e[-+]?\d+)?)"
    rf"\s*(?:/\s*(?P<divisor>\d+))?\s*(?P<unit>{'|'.join(_UNITS)})"
)


def is_blank(answer: Any) -> bool:
    if isinstance(answer, list | tuple):
        return bool(answer) and all(part is ... for part in answer)
    return answer is ...


def unpacked(answer: Any) -> Any:
    """Turn a collection that NumPy cannot read, such as a dict or a generator, into a list."""
    if isinstance(answer, Mapping):
        return list(answer.values())
    return list(answer) if isinstance(answer, Iterator | ValuesView | KeysView | Quotes) else answer


def figures(answer: Any) -> Array | None:
    """Give the numbers in an answer, or None if it is not made of numbers."""
    try:
        numbers = np.asarray(_numbers(answer))
        return None if np.iscomplexobj(numbers) else numbers.astype(float)
    except (TypeError, ValueError, ArithmeticError):
        return None


def _numbers(answer: Any) -> Any:
    answer = unpacked(answer)
    if isinstance(answer, list | tuple):
        return [_numbers(part) for part in answer]
    if isinstance(answer, str):
        written = _WRITTEN.fullmatch(answer.strip().casefold())
        if written is None or re.match(r"\W*0,", answer):  # 0,095 is not ninety-five
            raise ValueError(answer)
        divisor = float(written["divisor"] or 1) * _UNITS[written["unit"]]
        return float(written["number"].replace(",", "")) / divisor
    return answer if hasattr(answer, "shape") else float(answer)


def same_shape(given: Array | None, wanted: Any) -> bool:
    """Say whether they hold their numbers alike, but for axes of length 1."""
    return given is not None and np.squeeze(given).shape == np.squeeze(wanted).shape


def shape_of(given: Array, wanted: Array) -> str:
    """Quote a wrong shape, and its likely cause if it is the right one flattened."""
    is_flat = given.shape == (wanted.size,) and wanted.ndim > 1
    cause = ". Some functions, such as `np.cumsum`, flatten a table unless given an `axis`"
    return f"shape {given.shape}{cause * is_flat}"


def brief(value: Any) -> str:
    """Quote a small value in full, and a large array by its shape."""
    if isinstance(value, tuple):
        return f"({', '.join(brief(part) for part in value)})"
    numbers = None if isinstance(value, bool | str) else figures(value)
    if numbers is None:
        return show(value)
    if numbers.size > 12:
        return f"an array of shape {numbers.shape}"
    if numbers.ndim == 0:
        return f"{numbers.item():.7g}"
    return f"[{', '.join(brief(part) for part in numbers)}]"
