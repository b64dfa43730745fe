"""What lesson 9 asks."""

import math
from typing import Any

import numpy as np
from scipy.optimize import brentq

import credit_lab as cl

from .._checks import Array
from .._classroom.marking.key import Key, exercise, gaussian, priced
from ..paper import SENIOR
from ._06_basket_cds import EITHER_DIVISOR, Legs, sample_legs

_NOT_HALF_LIFE = "That is the half-life of a jump. Give d."


def _with_decay(decay: float, contagion: float = 3) -> cl.Model:
    return gaussian(0.5, contagion=contagion, decay=decay)


def _senior(decay: float, contagion: float = 3) -> float:
    return cl.price(_with_decay(decay, contagion), SENIOR).spread


def _decay_at(target: float, target_noise: float, contagion: float) -> tuple[float, float]:
    """Give the decay at which the senior spread is `target`, and its `Key.noise`."""
    decay = brentq(lambda d: math.log(_senior(d, contagion) / target), 0.5, 5, xtol=1e-3)
    _, noise = priced(_with_decay(decay, contagion), SENIOR)
    # Noise in either price moves the root by itself over the slope.
    slope = (_senior(1.05 * decay, contagion) - target) / (0.05 * decay)
    return decay, math.hypot(target_noise, noise) / abs(slope)


@exercise("09.1")
def _half_year_memory() -> Key:
    truth, noise = priced(_with_decay(2 * math.log(2)), SENIOR)
    slips = {
        "The half-life is not d itself: d = ln 2 / half-life.": _senior(0.5),
        "You have left out ln 2: d = ln 2 / half-life.": _senior(2),
        "Time is in years, so six months is 0.5.": _senior(math.log(2) / 6),
    }
    return Key(truth, "Less than half the price under lasting contagion.", slips, noise=noise)


@exercise("09.2")
def _offspring() -> Key:
    slips = {
        "That is the extra hazard of one survivor. There are 39.": 0.01 * 3 / 2,
        "A jump lasts 1/d years on average, so divide by d.": 39 * 0.01 * 3 * 2,
        "That counts 40 survivors, and there are 39. If you only rounded, give more digits.": (
            40 * 0.01 * 3 / 2
        ),
    }
    remark = "Below 1, so a cascade dies out unless the factor helps it."
    # Turning the hazard into a probability exactly gives 0.7% less, which is right too.
    return Key(39 * 0.01 * 3 / 2, remark, slips, tolerance=0.01)


# The lab's first picture shows its answer. 09.5 takes its place.
@exercise("09.3", retired=True)
def _decay_that_halves() -> Key:
    lasting, lasting_noise = priced(_with_decay(0), SENIOR)
    truth, noise = _decay_at(lasting / 2, lasting_noise / 2, contagion=3)
    remark = "It is close to where one default brings on one more."
    return Key(truth, remark, {_NOT_HALF_LIFE: math.log(2) / truth}, noise=noise)


@exercise("09.4")
def _paired_error() -> Key:
    def parts(protection: Array, annuity: Array) -> tuple[float, Array]:
        spread = protection.mean() / annuity.mean()
        return spread, (protection - spread * annuity) / annuity.mean()

    def with_scatter(scatter: Any) -> Any:
        def change(before: Legs, after: Legs) -> tuple[float, float]:
            (old, old_errors), (new, new_errors) = parts(*before), parts(*after)
            return new - old, scatter(old_errors, new_errors) / math.sqrt(len(old_errors))

        return change

    truth = with_scatter(lambda old, new: np.std(new - old, ddof=1))
    slips = {
        "That is the error for separate runs. Subtract path by path first.": with_scatter(
            lambda old, new: math.hypot(old.std(), new.std())
        ),
        "Subtract path by path, and only then take the standard deviation.": with_scatter(
            lambda old, new: abs(new.std() - old.std())
        ),
        "That is one path's scatter. Divide by the square root of the paths.": with_scatter(
            lambda old, new: np.std(new - old) * math.sqrt(len(old))
        ),
        "Give the spread after, less the spread before.": lambda before, after: truth(
            after, before
        ),
    }
    return Key(
        truth,
        "Divide both by the step in the parameter, and you have a sensitivity with its error.",
        slips,
        tolerance=EITHER_DIVISOR,
        cases=[(sample_legs(0.2), sample_legs(0.22)), (sample_legs(0.05), sample_legs(0.03))],
    )


@exercise("09.5")
def _a_taller_shorter_jump() -> Key:
    truth, noise = _decay_at(*priced(_with_decay(1), SENIOR), contagion=6)
    slips = {
        "That keeps c/d, the area under a jump. But a taller jump does its harm sooner.": 2,
        _NOT_HALF_LIFE: math.log(2) / truth,
    }
    return Key(truth, "One price cannot settle both c and d.", slips, noise=noise)
