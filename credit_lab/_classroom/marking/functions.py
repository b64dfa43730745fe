"""Marking a function by its results on a few cases."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .calling import Call, call, expected
from .feedback import UNATTEMPTED, Feedback
from .forms import brief, figures, same_shape, shape_of
from .key import Case, Key

_CHANGES_INPUT = (
    "The results are right, but it changes an array that it is given, which will surprise its "
    "caller. Work on a copy: `x = np.sort(x)` and `x = x + 1` make one, while `x.sort()` and "
    "`x += 1` do not."
)
_NEAR = 1e-3  # relative
_SPARE_AXIS = (
    "The numbers are right, but the result has shape {} where {} is expected, and NumPy may "
    "silently stretch that when you use it."
)


def mark_function(key: Key, answer: Callable[..., Any]) -> Feedback:
    pairs = []
    for case in key.cases:
        made = call(key, answer, case)
        pairs.append((case, made))
        if made.stopped:  # the other cases would only keep the student waiting
            return Feedback(False, _miss(key, key.truth, case, made))
    missed = [_miss(key, key.truth, *pair) for pair in pairs]
    if not any(missed):
        caution = _caution(key, answer, pairs)
        return Feedback(True, caution or key.remark, nearly=bool(caution))
    if all(made.fault == UNATTEMPTED for _, made in pairs):
        return UNATTEMPTED
    # An error comes first: the few cases that got past it may look like a slip by chance.
    faults = [miss for miss, (_, made) in zip(missed, pairs, strict=True) if made.fault is not None]
    if faults:
        return Feedback(False, faults[0])
    for message, slip in key.slips.items():
        if not any(_miss(key, slip, *pair) for pair in pairs):
            return Feedback(False, message)
    return Feedback(False, next(filter(None, missed)))


def _caution(key: Key, answer: Callable[..., Any], pairs: list[tuple[Case, Call]]) -> str:
    """Say what would stop a function that passes its cases from being used again."""
    further = []
    for case in key.reuse:
        further.append((case, call(key, answer, case)))
        if missed := _miss(key, key.truth, *further[-1]):
            return f"It is right on the simplest input, but not yet on all that is asked.\n{missed}"
    for case, made in pairs + further:
        if made.changed_input:
            return _CHANGES_INPUT
        wanted = expected(key.truth, case)
        both = zip(made.result, wanted, strict=True) if isinstance(wanted, tuple) else None
        for given, right in both or [(made.result, wanted)]:
            shape = np.shape(figures(given))  # type: ignore[arg-type]
            if np.size(right) > 1 and len(shape) > np.ndim(right):
                return _SPARE_AXIS.format(shape, np.shape(right))
    return ""


def _miss(key: Key, standard: Callable[..., Any], case: Case, made: Call) -> str:
    """Say how a result differs from the standard's; nothing if it does not."""
    if made.fault is not None:
        unfinished = made.fault.correct is None
        return f"For {made.arguments} it still gives ..." if unfinished else made.fault.message
    wanted = expected(standard, case)
    if wanted is None:
        return "The standard gives no result here."
    if not isinstance(wanted, tuple):
        difference = _difference(made.result, wanted, key.room)
        return difference and f"For {made.arguments}, the result {difference}."
    given = list(made.result) if np.iterable(made.result) else []
    if len(given) != len(wanted):
        return f"It should return {len(wanted)} things, with commas between them."
    for place, pair in enumerate(zip(given, wanted, strict=True), start=1):
        if difference := _difference(*pair, key.room):
            return f"For {made.arguments}, result {place} of {len(wanted)} {difference}."
    return ""


def _difference(result: Any, wanted: Any, tolerance: float) -> str:
    given, wanted = figures(result), np.asarray(wanted, dtype=float)
    if given is None:
        return f"should be {brief(wanted)}, not {brief(result)}"
    if not same_shape(given, wanted):
        asked = f"have shape {wanted.shape}" if wanted.ndim else "be one number"
        return f"should {asked}, but it has {shape_of(given, wanted)}"
    given = given.reshape(wanted.shape)
    close = np.isclose(given, wanted, rtol=tolerance, atol=1e-11, equal_nan=True)
    if close.all():
        return ""
    is_near = np.allclose(given, wanted, rtol=_NEAR, atol=0)
    near = ". That is close: look for a rounding, or a search that stops too soon" * is_near
    if wanted.size <= 4:
        return f"should be {brief(wanted)}, not {brief(given)}{near}"
    place = tuple(np.argwhere(~close)[0].tolist())
    return f"should have {brief(wanted[place])} at {list(place)}, not {brief(given[place])}{near}"
