"""What lesson 5 asks."""

import math
from typing import Any

import numpy as np
from scipy.optimize import brentq

import credit_lab as cl

from .._classroom.marking.key import Key, exercise
from ._03_contagion import FULL_POOL, constructed, ordered_times

_SIX_DIGITS = 1e-5


@exercise("05.1")
def _decay_from_half_life() -> Key:
    slips = {
        "Time is in years, so three months is 0.25.": math.log(2) / 3,
        "After 1/d a jump is down to 1/e, not to a half. You need ln 2.": 4,
        "A short half-life means a large d. Divide by it.": math.log(2) / 4,
    }
    return Key(math.log(2) / 0.25, "After a year, a sixteenth of the jump is left.", slips)


@exercise("05.2")
def _faded_intensity() -> Key:
    truth = cl.intensity_path(cl.Model(names=3, contagion=3, decay=1), [0.5, 1.5, 9], 2)[2]
    slips = {
        "That is the intensity without decay.": 0.07,
        "The base intensity a does not fade. Add it back.": truth - 0.01,
        "The older jump has faded, but it is not gone.": 0.01 * (1 + 3 * math.exp(-0.5)),
    }
    return Key(truth, "Half of the 0.07 that lasting contagion would give.", slips)


@exercise("05.3")
def _next_default() -> Key:
    def root(past: Any, threshold: float, a: float, c: float, d: float) -> float:
        def shortfall(t: float) -> float:
            return float(a * t - a * c / d * np.expm1(-d * (t - np.array(past))).sum() - threshold)

        return float(brentq(shortfall, max(past, default=0), threshold / a + 1, xtol=1e-13))

    return Key(
        root,
        "Put it in a loop and you have the simulation for any d.",
        {
            "That is the wait. Return the time itself.": lambda past, *rest: (
                root(past, *rest) - max(past)
            ),
            "That is the time without contagion.": lambda past, threshold, a, c, d: threshold / a,
        },
        tolerance=_SIX_DIGITS,
        reuse=[(np.array([]), 0.3, 0.1, 2.0, 1.0)],
        cases=[
            (np.array([1.0]), 0.3, 0.1, 2.0, 1.0),
            (np.array([0.5, 1.5, 1.6]), 0.9, 0.05, 3.0, 0.4),
        ],
    )


@exercise("05.4")
def _newton_step() -> Key:
    def step(
        t: Any, past: Any, threshold: Any, a: float, c: float, d: float, axis: int | None = 1
    ) -> Any:
        left = np.exp(-d * (t[:, None] - past))
        shortfall = a * t + a * c / d * (1 - left).sum(axis) - threshold
        return -shortfall / (a * (1 + c * left.sum(axis)))

    slips = {
        "That is the step. Return the guess that it leads to.": step,
        "That steps away from the root. Subtract F / F′.": lambda t, *rest: t - step(t, *rest),
        "Your sums run over all the paths together. Give them axis=1.": lambda t, *rest: (
            t + step(t, *rest, axis=None)  # type: ignore[misc]
        ),
    }
    past = np.array([[0.5, 1.5], [1.0, 1.1], [0.2, 3.0]])
    cases = [
        (np.array([1.5, 2.0, 3.4]), past, np.array([0.9, 0.6, 1.3]), 0.05, 3.0, 0.4),
        (np.array([2.0, 3.5]), np.full((2, 1), 2.0), np.array([0.5, 0.7]), 0.1, 1.0, 2.0),
        (np.zeros(3), past[:, :0], np.array([0.3, 0.1, 0.8]), 0.1, 2.0, 1.0),
    ]
    remark = "With no past default F is a straight line, and one step finds its root."
    return Key(lambda t, *rest: t + step(t, *rest), remark, slips, cases=cases)


@exercise("05.5")
def _construction_with_decay() -> Key:
    slips = {
        "Those are the times without decay.": lambda e, a, c, d: ordered_times(e, a, c),
        "Those are the times without contagion.": lambda e, a, c, d: np.sort(e) / a,
        "The times are right. List each path's from first to last.": lambda *case: (
            constructed(*case).times_by_name
        ),
    }
    thresholds = np.array([[0.9, 0.2, 1.5, 0.5], [0.1, 2.4, 0.15, 0.3], [1.2, 1.1, 0.7, 0.05]])
    return Key(
        ordered_times,
        "You have written the paper's model in full.",
        slips,
        tolerance=_SIX_DIGITS,
        cases=[(thresholds, 0.1, 1.0, 1.0), (thresholds[:2], 0.05, 3.0, 0.2)],
        reuse=[
            (np.array([[0.4, 0.4, 0.9], [0.7, 0.2, 0.7]]), 0.1, 2.0, 1.0),  # a common shock
            (FULL_POOL, 0.01, 3, 1),
        ],
    )
