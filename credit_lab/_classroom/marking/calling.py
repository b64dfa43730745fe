"""Calling a student's function, which may raise, change its arguments or give nothing back."""

import copy
import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .feedback import UNATTEMPTED, Feedback
from .forms import brief, is_blank, unpacked
from .key import Case

_ADVICE = {
    "truth value of an array|can be converted to Python scalars": (
        "It must work on whole arrays: use NumPy's functions in place of those from math, "
        "np.minimum in place of min, and np.where in place of if."
    ),
    "could not be broadcast": (
        "NumPy lines shapes up from the right. To give each row a value of its own, make those "
        "values a column, with [:, None]."
    ),
    "axis 1 is out of bounds": "axis=-1 means along the row, whether there is one row or many.",
}


@dataclass(frozen=True)
class Call:
    """What came of one call. `fault` is the verdict if there is no result to judge."""

    arguments: str
    result: Any = None
    fault: Feedback | None = None
    changed_input: bool = False


def call(function: Callable[..., Any], case: Case, *before: Any) -> Call:
    """Call it on a copy of `case`, with `before` ahead of those arguments."""
    arguments, copies = _named(function, case, before), copy.deepcopy(case)
    try:
        with np.errstate(all="ignore"):
            result = function(*before, *copies)
            result = result if isinstance(result, tuple) else unpacked(result)
    except (Exception, SystemExit) as error:
        raised = f"For {arguments} it raised {type(error).__name__}: {error}"
        if advice := [text for sign, text in _ADVICE.items() if re.search(sign, str(error))]:
            raised = f"{raised.rstrip('. ')}. {advice[0]}"
        elif "ellipsis" in str(error):
            raised = "There is still a ... in your function, or in one that it calls."
        return Call(arguments, fault=Feedback(False, raised))
    if is_blank(result):
        return Call(arguments, fault=UNATTEMPTED)
    if result is None:
        nothing = f"For {arguments} it gave None. Does it always reach a return statement?"
        return Call(arguments, fault=Feedback(False, nothing))
    kept = all(_is_unchanged(*pair) for pair in zip(case, copies, strict=True))
    return Call(arguments, result, changed_input=not kept)


def _is_unchanged(original: Any, used: Any) -> bool:
    return not isinstance(original, np.ndarray | list) or np.array_equal(original, used)


def _named(function: Callable[..., Any], case: Case, before: Case) -> str:
    """List the arguments under the student's own names for them, where there are any."""
    try:
        bound = inspect.signature(function).bind(*before, *case).arguments
    except (TypeError, ValueError):
        bound = {}
    if len(bound) != len(before) + len(case) or not case:
        return f"the arguments ({', '.join(['rng'] * len(before) + [brief(v) for v in case])})"
    names = list(bound)[len(before) :]
    return ", ".join(f"{name} = {brief(value)}" for name, value in zip(names, case, strict=True))
