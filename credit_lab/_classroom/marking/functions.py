"""Marking a function by its results on a few cases."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .calling import Call, call
from .feedback import Feedback
from .forms import brief, figures, same_shape
from .key import Case, Key

_CHANGES_INPUT = (
    "Take care, though: it changes an array that it is given, which will surprise its caller. "
    "Work on a copy."
)
_SPARE_AXIS = (
    "Take care, though: its result has shape {} where {} is expected, and NumPy may silently "
    "stretch that when you use it."
)


def mark_function(key: Key, answer: Callable[..., Any]) -> Feedback:
    calls = [call(answer, case) for case in key.cases]
    pairs = list(zip(key.cases, calls, strict=True))
    missed = [_miss(key, key.truth, *pair) for pair in pairs]
    if not any(missed):
        return Feedback(True, " ".join([key.remark, *_cautions(key, answer, pairs)]))
    if all(made.fault is not None and made.fault.correct is None for made in calls):
        return calls[0].fault  # type: ignore[return-value]
    # A slip is known by the cases that the function gets through, even if it raises on others.
    ran = [pair for pair in pairs if pair[1].fault is None]
    if any(_miss(key, key.truth, *pair) for pair in ran):
        for message, slip in key.slips.items():
            if not any(_miss(key, slip, *pair) for pair in ran):
                return Feedback(False, message)
    return Feedback(False, next(filter(None, missed)))


def _cautions(key: Key, answer: Callable[..., Any], pairs: list[tuple[Case, Call]]) -> list[str]:
    """Say what would stop a right function from being used again."""
    cautions = [_CHANGES_INPUT] if any(made.changed_input for _, made in pairs) else []
    for case, made in pairs:
        wanted = key.truth(*case)
        if isinstance(wanted, np.ndarray) and wanted.size > 1:
            shape = np.shape(figures(made.result))  # type: ignore[arg-type]
            if len(shape) > wanted.ndim:
                cautions.append(_SPARE_AXIS.format(shape, wanted.shape))
                break
    for case in key.reuse:
        if missed := _miss(key, key.truth, case, call(answer, case)):
            return [*cautions, f"But mend this before you use it again. {missed}"]
    return cautions


def _miss(key: Key, standard: Callable[..., Any], case: Case, made: Call) -> str:
    """Say how a result differs from the standard's; nothing if it does not."""
    if made.fault is not None:
        unfinished = made.fault.correct is None
        return f"For {made.arguments} it still gives ..." if unfinished else made.fault.message
    wanted = call(standard, case).result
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
        return f"should {asked}, but it has shape {given.shape}"
    given = given.reshape(wanted.shape)
    close = np.isclose(given, wanted, rtol=tolerance, atol=1e-11, equal_nan=True)
    if close.all():
        return ""
    if wanted.size <= 4:
        return f"should be {brief(wanted)}, not {brief(given)}"
    place = tuple(np.argwhere(~close)[0].tolist())
    return f"should have {brief(wanted[place])} at {list(place)}, not {brief(given[place])}"
