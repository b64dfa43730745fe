"""What lesson 1 asks."""

import math
from typing import Any

import numpy as np

import credit_lab as cl

from .._classroom.marking.key import Key, exercise


@exercise("01.1")
def _default_probability() -> Key:
    slips = {
        "That is the hazard, a × t. The probability is a little smaller.": 0.02 * 5,
        "That tosses the coin once a year. Use the exponential.": 1 - 0.98**5,
        "That is the chance of surviving. Take it from 1.": math.exp(-0.1),
    }
    return Key(
        -math.expm1(-0.1), "It is a little under a × t, as a name defaults only once.", slips
    )


@exercise("01.2")
def _default_time() -> Key:
    uniforms = np.array([[0.1, 0.5, 0.97], [0.6, 0.02, 0.3]])
    return Key(
        lambda u, a: -np.log1p(-u) / a,
        "A small U means a low threshold, and so an early default.",
        {
            "E = −ln(1 − U) needs its minus sign.": lambda u, a: np.log1p(-u) / a,
            "−ln U turns the order round. Use 1 − U.": lambda u, a: -np.log(u) / a,
            "That is the threshold. When does the hazard reach it?": lambda u, a: -np.log1p(-u),
            "Hazard is a × t, so divide the threshold by a.": lambda u, a: -np.log1p(-u) * a,
        },
        cases=[(0.1, 0.01), (0.5, 0.2), (0.97, 1.5)],
        reuse=[(uniforms, 0.01), (uniforms, np.array([0.01, 0.02, 0.3]))],
    )


@exercise("01.3")
def _two_stretches() -> Key:
    curve = cl.IntensityCurve(knots=[2], levels=[0.02, 0.1])
    time = cl.default_times(cl.Model(names=1, intensity=curve), [0.3]).times.item()
    slips = {
        "That is the wait after the downgrade. Add the first two years.": time - 2,
        "The hazard gathered in the first two years still counts.": 2 + 0.3 / 0.1,
        "That uses the first intensity throughout.": 0.3 / 0.02,
        "That uses the second intensity throughout.": 0.3 / 0.1,
    }
    return Key(time, "Hazard already gathered is never lost. Lesson 3 turns on that.", slips)


@exercise("01.4")
def _credit_triangle() -> Key:
    slips = {
        "You have left out 1 − R: the seller pays only what is not recovered.": 0.03,
        "The seller pays the part that is lost, 1 − R, and not R.": 0.03 * 0.4,
    }
    return Key(0.03 * (1 - 0.4), "Spread = (1 − R) × intensity, whatever the maturity.", slips)


@exercise("01.5")
def _independent_thresholds() -> Key:
    def thresholds(rng: np.random.Generator, paths: int, names: int) -> Any:
        return rng.exponential(size=(paths, names))

    slips = {
        "Those are the uniforms. Turn each into a threshold.": (
            lambda rng, *shape: rng.random(shape)
        ),
        "E = −ln(1 − U) needs its minus sign.": lambda *case: -thresholds(*case),
        "A path's names all share one threshold. Draw one for each.": lambda rng, paths, names: (
            thresholds(rng, paths, 1).repeat(names, axis=1)
        ),
    }
    remark = "The intensity plays no part: a threshold is pure luck."
    return Key(thresholds, remark, slips, cases=[(20_000, 5), (2_000, 2)], sampler=True)
