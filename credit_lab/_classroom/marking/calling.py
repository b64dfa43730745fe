"""Calling a student's function, which may raise, hang, change its arguments or return nothing."""

import copy
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from .errors import explain
from .feedback import UNATTEMPTED, Feedback
from .forms import brief, is_blank, unpacked
from .key import Case, Key
from .watchdog import Stopped, Watchdog

# For one call. A sampler draws some 200,000 numbers, and a beginner may draw them one by one.
SECONDS, SAMPLER_SECONDS = 15, 120


@dataclass(frozen=True)
class Call:
    """What came of one call. `fault` is the verdict if there is no result to judge."""

    arguments: str
    result: Any = None
    fault: Feedback | None = None
    changed_input: bool = False
    stopped: bool = False


def call(key: Key, function: Callable[..., Any], case: Case, *before: Any) -> Call:
    """Call it on a copy of `case`, with `before` ahead of those arguments."""
    arguments, copies = _named(function, case, before), copy.deepcopy(case)
    watchdog = Watchdog(function, SAMPLER_SECONDS if key.sampler else SECONDS)
    try:
        with np.errstate(all="ignore"):
            result = watchdog.run(*before, *copies)
            result = result if isinstance(result, tuple) else unpacked(result)
    except (Exception, SystemExit, Stopped) as error:
        fault = Feedback(False, f"For {arguments} {explain(error, function, _rows_vary(key))}")
        return Call(arguments, fault=fault, stopped=isinstance(error, Stopped))
    if is_blank(result):
        return Call(arguments, fault=UNATTEMPTED)
    if result is None:
        nothing = "Does it always reach a `return`? Printing is not enough."
        return Call(arguments, fault=Feedback(False, f"For {arguments} it gave None. {nothing}"))
    kept = all(_is_unchanged(*pair) for pair in zip(case, copies, strict=True))
    return Call(arguments, result, changed_input=not kept)


def expected(standard: Callable[..., Any], case: Case, *before: Any) -> Any:
    """Give the result of a key's truth or of a slip, or None if it fails, as a slip may."""
    try:
        with np.errstate(all="ignore"):
            return standard(*before, *copy.deepcopy(case))
    except Exception:
        return None


def _rows_vary(key: Key) -> bool:
    """Say whether the first argument is one path in some cases, and a table of them in others."""
    return {1, 2} <= {getattr(case[0], "ndim", 0) for case in (*key.cases, *key.reuse) if case}


def _is_unchanged(original: Any, used: Any) -> bool:
    if isinstance(original, tuple):
        return all(map(_is_unchanged, original, used))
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
