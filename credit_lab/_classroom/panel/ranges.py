"""From the ranges that `explore` is given to controls."""

import math
import numbers
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from inspect import Parameter
from typing import Any

import numpy as np

from ... import _checks as check
from .controls import Choice, Control, Slider, is_number

_MOST_CHOICES, _MOST_STEPS = 1000, 100_000
_ENOUGH_WHOLE_STEPS = 20
_FORMS = "(low, high), (low, high, step), a list of choices, or True or False"
# As in the course's own labs.
_SYMBOLS = {"intensity": "a", "contagion": "c", "decay": "d", "loading": "ρ", "recovery": "R"}


@dataclass(frozen=True)
class Menu(Choice):
    """Any objects. Its options are their labels, since objects may not compare."""

    objects: Mapping[str, Any]

    def checked(self, value: Any) -> str:
        if (label := _label_of(value, self.objects)) is None:
            listed = check.show(self.options)
            raise ValueError(f"{self.name} must be one of {listed}, got {check.show(value)}.")
        return label

    def meaning(self, stop: Any) -> Any:
        return self.objects[stop]


def control_for(name: str, given: Any, parameter: Parameter | None, whole: bool = False) -> Control:
    """Make a control that starts at the parameter's default, if it has one in range."""
    default = Parameter.empty if parameter is None else parameter.default
    label = f"{name.replace('_', ' ')} {_SYMBOLS.get(name, '')}".strip()
    if isinstance(given, bool | np.bool_):
        return Control(name, label, bool(given))
    if isinstance(given, tuple) and (not given or any(map(is_number, given))):
        whole = whole or getattr(parameter, "annotation", None) in (int, "int")
        fractional = getattr(parameter, "annotation", None) in (float, "float")
        return _slider(name, label, given, default, whole, fractional or isinstance(default, float))
    options = _options(name, given)
    start = _label_of(default, options)
    return Menu(
        name, label, next(iter(options)) if start is None else start, list(options), options
    )


def may_be_whole(given: Any, slider: Slider) -> bool:
    """(0, 5) suits a contagion, but (1, 5) may count defaults. Only the function can tell."""
    return slider.kind is float and len(given) == 2 and all(map(_is_whole, given))


def _is_whole(value: Any) -> bool:
    return isinstance(value, numbers.Integral)


def _slider(
    name: str, label: str, given: tuple[Any, ...], default: Any, whole: bool, fractional: bool
) -> Slider:
    _check_span(name, given)
    kind = int if all(map(_is_whole, given)) else float
    low, high, *chosen = map(kind, given)
    has_default = is_number(default) and not math.isnan(default)
    start = min(max(default, low), high) if has_default else (low + high) / 2
    if chosen:
        (step,) = chosen
    elif kind is int and (whole or (high - low >= _ENOUGH_WHOLE_STEPS and not fractional)):
        step = 1
    else:
        step = _round_step(low, high, start if has_default else high)
    if isinstance(step, float):
        low, high = float(low), float(high)
    style = f".{max(_decimals(step), _decimals(low))}f"
    nearest = Slider(name, label, low, low, high, step).nearest
    return Slider(name, label, nearest(start), low, nearest(high), step, style)


def _check_span(name: str, given: tuple[Any, ...]) -> None:
    def refuse(reason: str, advice: str = "") -> ValueError:
        return ValueError(f"The range of {name} {reason}, got {check.show(given)}.{advice}")

    if len(given) not in (2, 3) or not all(map(is_number, given)):
        advice = f" For choices, write a list: {check.show(list(given))}." if given else ""
        raise refuse("must be the numbers (low, high) or (low, high, step)", advice)
    if not all(abs(each) < 1e15 for each in given):
        raise refuse("must be finite and below 1e15", " A list of choices may hold np.inf.")
    low, high, *step = given
    if low >= high:
        slip = f" Write {check.show((high, low, *step))}." if low > high else ""
        raise refuse("must have low below high", slip)
    if step and not 0 < step[0] <= (high - low) * (1 + 1e-9):
        advice = f" For three choices, write a list: {check.show(list(given))}."
        raise refuse(f"needs a step above 0 and at most {high - low:g}", advice)
    if step and not _is_whole(step[0]) and (high - low) / step[0] > _MOST_STEPS:
        raise refuse(f"may have at most {_MOST_STEPS:,} steps")


def _round_step(low: float, high: float, start: float) -> float:
    """Give a hundred round steps or so, or more if that lets the slider stop at start and high."""
    power = math.floor(math.log10((high - low) / 100))
    steps = [float(f"{digit}e{power - finer}") for finer in (0, 1) for digit in (10, 5, 2, 1)]
    steps = [step for step in steps if (high - low) / step > 100 - 1e-9]

    def reaches(step: float, *ends: float) -> bool:
        return all(abs(math.remainder(end - low, step)) < 1e-6 * step for end in ends)

    fitting = (step for ends in ((start, high), (start,)) for step in steps if reaches(step, *ends))
    return next(fitting, steps[-1])


def _decimals(value: float) -> int:
    exponent = Decimal(f"{value:.6g}").normalize().as_tuple().exponent
    return max(-int(exponent), 0)


def _options(name: str, given: Any) -> dict[str, Any]:
    if isinstance(given, str | bytes | set | frozenset) or not np.iterable(given):
        advice = (
            " A set has no order: write a list."
            if isinstance(given, set | frozenset)
            else " To hold it fixed, make it a default of the function."
        )
        raise ValueError(f"The range of {name} must be {_FORMS}, got {check.show(given)}.{advice}")
    values = given.values() if isinstance(given, Mapping) else given
    choices = [each for each, _ in zip(values, range(_MOST_CHOICES + 1), strict=False)]
    if not 0 < len(choices) <= _MOST_CHOICES:
        found = "more" if choices else "none"
        raise ValueError(f"{name} needs between 1 and {_MOST_CHOICES:,} choices, got {found}.")
    labels = list(map(str, given)) if isinstance(given, Mapping) else list(map(_name_of, choices))
    return dict(zip(_distinct(labels), choices, strict=True))


def _name_of(choice: Any) -> str:
    if is_number(choice):
        return f"{float(choice):,.10g}".replace("inf", "∞")
    name = getattr(choice, "__name__", None)
    text = " ".join((name if isinstance(name, str) else str(choice)).split())
    if " at 0x" in text:
        return type(choice).__name__
    return text if len(text) <= 60 else text[:59] + "…"


def _distinct(labels: Sequence[str]) -> list[str]:
    counts = Counter(labels)
    return [
        label if counts[label] == 1 else f"{label} ({place})"
        for place, label in enumerate(labels, start=1)
    ]


def _label_of(value: Any, options: Mapping[str, Any]) -> str | None:
    """Find a choice: the very object, or else an equal one, or else the one with that label."""
    for label, option in options.items():
        if option is value:
            return label
    for label, option in options.items():
        with suppress(TypeError, ValueError):
            if is_number(option) and is_number(value):
                if math.isclose(option, value, rel_tol=1e-12):
                    return label
            elif np.shape(option) == np.shape(value) and np.all(option == value):
                return label
    return value if isinstance(value, str) and value in options else None
