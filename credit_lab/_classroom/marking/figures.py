"""Marking a number, or an array of them, which may be rounded or simulated."""

import math
from typing import Any

import numpy as np

from ..._checks import Array, show
from .feedback import Feedback
from .forms import brief, figures, same_shape
from .key import PLAIN_PATHS, ROUNDING, STANDARD_ERRORS, Key

_UNIT_SLIPS = {
    1e4: "That is 10,000 times too large, as if in basis points. Divide by 10,000.",
    1e2: "That is 100 times too large, as if in per cent. Divide by 100.",
    1e-2: "That is 100 times too small. Check your units: a basis point is 0.0001.",
    1e-4: "That is 10,000 times too small. Check your units: a basis point is 0.0001.",
    -1: "The size is right, but the sign is not.",
}
_FEWEST_PATHS = 1_000  # a figure further out than the noise of so few is simply wrong
_MORE_DIGITS = "That is rounded too far to tell right from wrong. Give more digits."
_MORE_PATHS = (
    f"If you simulated fewer than {PLAIN_PATHS:,} paths, that could be noise, so use more paths. "
    "Otherwise look for a slip."
)
_CANNOT_TELL = (
    "A right simulation can be that far out here, but so can a slip. Use many more paths, or "
    "an exact method."
)
_COMMAS = (
    " In Python a comma starts a new number. Write 10_000 or 10000 for ten thousand, and 0.5 "
    "for a half."
)


def mark_figure(key: Key, answer: Any) -> Feedback:
    given, truth = figures(answer), np.squeeze(np.asarray(key.truth, dtype=float))
    if given is None or not np.isfinite(given).all():
        return _misshapen(truth, answer)
    given = np.squeeze(given)
    slips = {message: np.squeeze(np.asarray(v, dtype=float)) for message, v in key.slips.items()}
    if _fits(given, truth, key):
        return _judge_a_fit(key, given, truth, slips)
    for message, slip in slips.items():
        if _fits(given, slip, key, _noise_of(slip, truth, key)):
            return Feedback(False, message)
    for scale, message in _UNIT_SLIPS.items():
        if _fits(given, scale * truth, key, abs(scale) * np.asarray(key.noise)):
            return Feedback(False, message)
    if given.shape != truth.shape:
        return _misshapen(truth, answer)
    return Feedback(False, _how_it_misses(key, given, truth))


def _judge_a_fit(key: Key, given: Array, truth: Array, slips: dict[str, Array]) -> Feedback:
    """Pass a figure that is within the room, unless that room is too wide to mean much."""
    if not np.allclose(given, truth, rtol=1e-9, atol=0):
        for message, slip in slips.items():
            if same_shape(given, slip) and _rounds_to(slip, given).all():
                either = _rounds_to(truth, given).all()
                return Feedback(False, _MORE_DIGITS if either else message)
    far = np.abs(given - truth) > key.furthest * np.abs(truth) + 1e-14
    if (far := far & ~_rounds_to(truth, given)).any():
        return Feedback(False, f"{_direction(given, truth, far)} {_CANNOT_TELL}", nearly=True)
    return Feedback(True, f"{_true_figure(key, truth)} {key.remark}".strip())


def _true_figure(key: Key, truth: Array) -> str:
    """Quote the truth, to fewer digits where it may itself be simulated."""
    if truth.size > 12:
        return ""
    is_rough = np.any(key.noise) or key.room > ROUNDING
    rounded = _rounded(truth, 3 if is_rough else 4)
    about = "" if np.allclose(rounded, truth, rtol=1e-9, atol=0) else "about "
    return f"The answer is {about}{brief(rounded) if truth.ndim else _written(rounded)}."


def _written(value: Array) -> str:
    return f"{value:,.0f}" if 1e5 <= abs(value) < 1e15 else f"{value:,.6g}"


def _direction(given: Array, truth: Array, off: Any) -> str:
    """Say which way the first of the entries that are `off` misses."""
    place = tuple(np.argwhere(off)[0].tolist())
    which = f"The entry at {list(place)}" if place else _written(given)
    if len(place) == 1:
        which = f"Number {place[0] + 1} of the {truth.size}"
    return f"{which} is too {'high' if given[place] > truth[place] else 'low'}."


def _noise_of(slip: Array, truth: Array, key: Key) -> Any:
    """Take a slip to be as noisy as the truth, unless it is a far smaller kind of number."""
    if slip.shape != truth.shape:
        return 0.0
    return key.noise * np.minimum(1, 2 * np.abs(slip) / np.maximum(np.abs(truth), 1e-300))


def _fits(given: Array, wanted: Array, key: Key, noise: Any = None) -> bool:
    return given.shape == wanted.shape and bool(_entries_fit(given, wanted, key, noise).all())


def _entries_fit(given: Array, wanted: Array, key: Key, noise: Any = None) -> Any:
    noise = np.asarray(key.noise if noise is None else noise)
    room = np.maximum(max(key.room, 1e-9) * np.abs(wanted), STANDARD_ERRORS * noise)
    near = np.abs(given - wanted) <= room + 1e-14
    if key.room == 0:
        return near
    # Rounding adds to the noise, and the full allowance for both would pass a digit too far.
    return near | _rounds_to(wanted, given, (STANDARD_ERRORS - 1) * noise)


def _rounded(values: Any, digits: int) -> Any:
    return np.vectorize(lambda value: float(f"{value:.{digits}g}"), otypes=[float])(values)


def _rounds_to(wanted: Array, given: Array, slack: Any = 0.0, fewest: int = 2) -> Any:
    """Say, entry by entry, whether `given` is a rounding of a figure within `slack` of `wanted`."""
    slack = slack + 1e-9 * np.abs(wanted)  # so that 0.585 may go up or down
    given, found = _rounded(given, 12), np.zeros(given.shape, dtype=bool)
    for digits in range(fewest, 8):
        low, high = _rounded(wanted - slack, digits), _rounded(wanted + slack, digits)
        found |= (_rounded(given, digits) == given) & (low <= given) & (given <= high)
    return found


def _how_it_misses(key: Key, given: Array, truth: Array) -> str:
    fits, gaps = _entries_fit(given, truth, key), np.abs(given - truth)
    if key.room and (fits | _rounds_to(truth, given, fewest=1)).all():
        return _MORE_DIGITS
    if truth.ndim == 1 and _fits(np.sort(given), np.sort(truth), key):
        return "Those are the right figures in the wrong order."
    direction = _direction(given, truth, ~fits)
    widest = STANDARD_ERRORS * math.sqrt(PLAIN_PATHS / _FEWEST_PATHS) * np.asarray(key.noise)
    # A figure of few digits was read from a lab or guessed, and has no paths to add to.
    is_computed = not np.allclose(_rounded(given, 4), given, rtol=1e-12, atol=0)
    widest = np.minimum(widest, np.abs(truth) / 2 + key.noise)  # noise does not excuse everything
    if is_computed and (fits | (gaps <= widest)).all():
        return f"{direction} {_MORE_PATHS}"
    if (fits | (gaps <= 4 * key.room * np.abs(truth))).all():
        return f"{direction} It is close, so look for a rounding or an approximation on the way."
    return f"{direction} Try the hint."


def _misshapen(truth: Array, answer: Any) -> Feedback:
    shapes = {0: "one number", 1: f"a list of {truth.size} numbers"}
    wanted = shapes.get(truth.ndim, f"an array of shape {truth.shape}")
    advice = ""
    if isinstance(answer, str):
        advice = " Write it as Python, with no quotation marks."
    elif isinstance(answer, set):
        advice = " Braces make a set, which has no order. Use square brackets."
    elif callable(answer):
        advice = " Call the function, and hand in its result."
    elif _is_split_by_commas(answer, truth):
        advice = _COMMAS
    return Feedback(False, f"The answer should be {wanted}, got {show(answer)}.{advice}")


def _is_split_by_commas(answer: Any, truth: Array) -> bool:
    """Say whether there are too many numbers, and one is whole, as a part of 10,000 would be."""
    typed = isinstance(answer, tuple) or (isinstance(answer, list) and truth.ndim == 1)
    return typed and len(answer) > truth.size and any(type(part) is int for part in answer)
