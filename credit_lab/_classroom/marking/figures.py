"""Marking a number, or an array of them, which may be rounded or simulated."""

import math
from typing import Any

import numpy as np

from ..._checks import Array, show
from .feedback import Feedback
from .forms import figures, same_shape
from .key import PLAIN_PATHS, STANDARD_ERRORS, Key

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
    "That could be a right simulation with too much noise. Use more paths: "
    f"{PLAIN_PATHS:,} are enough. If you used that many, look for a slip."
)


def mark_figure(key: Key, answer: Any) -> Feedback:
    given, truth = figures(answer), np.squeeze(np.asarray(key.truth, dtype=float))
    if given is None or not np.isfinite(given).all():
        return _misshapen(truth, answer)
    given = np.squeeze(given)
    slips = {message: np.squeeze(np.asarray(v, dtype=float)) for message, v in key.slips.items()}
    if _fits(given, truth, key):
        return _unless_a_rounded_slip(key, given, truth, slips)
    for message, slip in slips.items():
        if _fits(given, slip, key, _noise_of(slip, truth, key)):
            return Feedback(False, message)
    for scale, message in _UNIT_SLIPS.items():
        if _fits(given, scale * truth, key, abs(scale) * np.asarray(key.noise)):
            return Feedback(False, message)
    if given.shape != truth.shape:
        return _misshapen(truth, answer)
    return Feedback(False, _how_it_misses(key, given, truth))


def _unless_a_rounded_slip(
    key: Key, given: Array, truth: Array, slips: dict[str, Array]
) -> Feedback:
    if not np.allclose(given, truth, rtol=1e-9, atol=0):
        for message, slip in slips.items():
            if same_shape(given, slip) and _rounds_to(slip, given).all():
                either = _rounds_to(truth, given).all()
                return Feedback(False, _MORE_DIGITS if either else message)
    return Feedback(True, key.remark)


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
    widest = STANDARD_ERRORS * math.sqrt(PLAIN_PATHS / _FEWEST_PATHS) * np.asarray(key.noise)
    if (fits | (gaps <= np.minimum(widest, np.abs(truth)))).all():
        return _MORE_PATHS
    if (fits | (gaps <= 4 * key.room * np.abs(truth))).all():
        return "That is close. Look for a rounding, an approximation or a simulation on the way."
    if truth.ndim == 0:
        return f"{given.item():,.6g} is too {'high' if given > truth else 'low'}. Try the hint."
    if truth.ndim == 1 and _fits(np.sort(given), np.sort(truth), key):
        return "Those are the right figures in the wrong order."
    return f"The entry at {np.argwhere(~fits)[0].tolist()} is off. Try the hint."


def _misshapen(truth: Array, answer: Any) -> Feedback:
    shapes = {0: "one number", 1: f"a list of {truth.size} numbers"}
    wanted = shapes.get(truth.ndim, f"an array of shape {truth.shape}")
    advice = ""
    if isinstance(answer, str):
        advice = " Write it as Python, with no quotation marks."
    elif isinstance(answer, set):
        advice = " Braces make a set, which has no order. Use square brackets."
    return Feedback(False, f"The answer should be {wanted}, got {show(answer)}.{advice}")
