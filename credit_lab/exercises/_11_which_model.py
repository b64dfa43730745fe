"""What lesson 11 asks."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq

import credit_lab as cl

from .._checks import Array
from .._classroom.marking.key import PLAIN_PATHS, Key, exercise, gaussian, plain_noise
from ..paper import EQUITY, SENIOR


@exercise("11.1")
def _expected_loss() -> Key:
    chances, shares = cl.default_count_distribution(cl.Model(contagion=3), 3), np.arange(41) / 40
    mean = float(chances @ shares)
    slips = {
        "That is the number of defaults. Divide by 40.": 40 * mean,
        "That is the loss without contagion.": -math.expm1(-0.03),
    }
    noise = math.sqrt(chances @ (shares - mean) ** 2 / PLAIN_PATHS)
    return Key(mean, "Without contagion it is 3%, from the same a.", slips, noise=noise)


@exercise("11.2")
def _seventh_model() -> Key:
    start = gaussian(0.7)

    def at(intensity: float, contract: cl.Tranche) -> float:
        return cl.exact_price(replace(start, intensity=intensity), contract).spread

    intensity = brentq(lambda a: at(a, EQUITY) - 0.07, 0.005, 0.05)
    tuned, truth = replace(start, intensity=intensity), at(intensity, SENIOR)
    # A simulated answer has the senior price's noise, and the equity price's through the tuning.
    gearing = (at(1.01 * intensity, SENIOR) - truth) / (at(1.01 * intensity, EQUITY) - 0.07)
    noise = math.hypot(gearing * plain_noise(tuned, EQUITY), plain_noise(tuned, SENIOR))
    slips = {
        "That is the price at a = 0.01. Tune the intensity first.": at(0.01, SENIOR),
        "That is the tuned intensity. Now price the senior tranche with it.": intensity,
    }
    return Key(truth, "Over ten times the price at a loading of 0.5.", slips, noise=noise)


@exercise("11.3")
def _reverse_stress() -> Key:
    def senior(intensity: float) -> float:
        return cl.exact_price(gaussian(0.5, intensity=intensity), SENIOR).spread

    intensity = brentq(lambda a: senior(a) - 0.0596, 0.01, 1)
    slope = (senior(intensity + 0.001) - 0.0596) / 0.001
    noise = plain_noise(gaussian(0.5, intensity=intensity), SENIOR) / slope
    slips = {"That is the stressed intensity. Divide it by 0.01.": intensity}
    remark = "A stress test that doubled or trebled a would have come nowhere near."
    return Key(intensity / 0.01, remark, slips, noise=noise / 0.01)


@exercise("11.4")
def _loss_above() -> Key:
    def excess(chances: Array, level: float, names: int = 0) -> float:
        shares = np.arange(len(chances)) / (names or len(chances) - 1)
        return float(chances @ np.maximum(shares - level, 0))

    def chance_above(chances: Array, level: float) -> float:
        return float(chances @ (np.linspace(0, 1, len(chances)) > level))

    slips = {
        "That is the chance of passing the level. Weigh each outcome by how far it passes.": (
            chance_above
        ),
        "The list runs from 0 to n defaults, so there is one name fewer than entries.": (
            lambda chances, level: excess(chances, level, len(chances))
        ),
        "Outcomes below the level must count as 0, and not as negative.": (
            lambda chances, level: excess(chances, 0) - level
        ),
    }
    small = np.array([0.5, 0.2, 0.15, 0.1, 0.05])
    pool = cl.default_count_distribution(cl.Model(contagion=3), 3)
    cases = [(small, 0.3), (small, 0.0), (pool, 0.15), (pool, 0.31), (small, 1.0)]
    return Key(excess, "Every tranche is a difference of two of these.", slips, cases=cases)
