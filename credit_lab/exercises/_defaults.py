"""Keys for lessons 0 to 5: from one default to a cascade."""

import math
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr, ndtri

import credit_lab as cl

from ..paper import SENIOR
from ._key import Key, exercise, gaussian


@exercise("00.1")
def _premium() -> Key:
    yearly = 10_000_000 * 596e-4
    slips = {
        "That is one half-yearly payment. The question asks for the whole year.": yearly / 2,
        "That is in millions. Give the amount in full.": yearly / 1e6,
        "A basis point is a hundredth of one per cent, so 596 bp is 5.96%.": yearly * 100,
    }
    return Key(yearly, "At 1 bp, the same protection would cost 1,000 a year.", slips)


@exercise("00.2")
def _mezzanine_loss() -> Key:
    pool = 9 / 40
    slips = {
        "That is the pool's loss. The equity tranche takes the first 15% of it.": pool,
        "That is a share of the pool. Divide by the tranche's own width.": pool - 0.15,
    }
    return Key((pool - 0.15) / 0.15, "Three defaults past the sixth take half of it.", slips)


@exercise("00.3")
def _contagion_for_100_bp() -> Key:
    def first_above(loading: float) -> float:
        steps = (tenths / 10 for tenths in range(40))
        return next(c for c in steps if cl.price(gaussian(loading, contagion=c), SENIOR).bp > 100)

    truth = first_above(0.5)
    slips = {
        "At that contagion the spread is still below 100 bp.": truth - 0.1,
        "That is the answer without the copula. Keep the loading of 0.5.": first_above(0),
    }
    return Key(truth, "Well under a doubling for each default multiplies the price by 100.", slips)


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
    return Key(
        lambda u, a: -math.log1p(-u) / a,
        "A small U means a low threshold, and so an early default.",
        {
            "E = −ln(1 − U) needs its minus sign.": lambda u, a: math.log1p(-u) / a,
            "−ln U turns the order round. Use 1 − U.": lambda u, a: -math.log(u) / a,
            "Hazard is a × t, so divide the threshold by a.": lambda u, a: -math.log1p(-u) * a,
        },
        cases=[(0.1, 0.01), (0.5, 0.2), (0.97, 1.5)],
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


@exercise("02.1")
def _loading() -> Key:
    slips = {
        "That is the correlation itself. The loading is the number whose square it is.": 0.3,
        "You squared it. The correlation is the square, so go the other way.": 0.3**2,
    }
    return Key(math.sqrt(0.3), "GaussianCopula.from_correlation(0.3) does this for you.", slips)


@exercise("02.2")
def _conditional_probability() -> Key:
    def given(p: float, rho: float, z: float) -> Any:
        return ndtr((ndtri(p) - rho * z) / math.sqrt(1 - rho**2))

    return Key(
        given,
        "Given Z the names are independent, so their number of defaults is binomial.",
        {
            "You have treated the loading ρ as the correlation ρ².": lambda p, rho, z: given(
                p, math.sqrt(rho), z
            ),
            "A low Z should be a bad year. Check the sign of ρZ.": lambda p, rho, z: given(
                p, rho, -z
            ),
            "Divide by the standard deviation of the name's own part.": lambda p, rho, z: ndtr(
                ndtri(p) - rho * z
            ),
        },
        cases=[(0.03, 0.5, -2.0), (0.1, 0.9, 0.5), (0.2, 0.0, 1.0)],
    )


@exercise("02.3")
def _default_correlation() -> Key:
    def joint(loading: float) -> float:
        return float(cl.default_count_distribution(gaussian(loading, names=2), 3)[2])

    p = -math.expm1(-0.03)
    slips = {
        "That is the correlation of the hidden normals. The events' is far lower.": 0.25,
        "That is the chance that both default. Now turn it into a correlation.": joint(0.5),
        "You took 0.5 for the correlation ρ². It is the loading ρ.": (joint(0.5**0.5) - p**2)
        / (p * (1 - p)),
    }
    truth = (joint(0.5) - p**2) / (p * (1 - p))
    return Key(truth, "So one model has three 'correlations'. Always ask which is meant.", slips)


@exercise("03.1")
def _intensity_after_four() -> Key:
    slips = {
        "Keep the base intensity too: the factor is 1 + kc.": 0.01 * 4 * 3,
        "The jumps add up; they do not multiply.": 0.01 * (1 + 3) ** 4,
        "That is the intensity after three defaults.": 0.01 * (1 + 3 * 3),
        "c is a relative jump, so it is multiplied by a.": 0.01 + 4 * 3,
    }
    return Key(0.01 * (1 + 4 * 3), "Thirteen times the calm rate.", slips)


def _ordered(thresholds: Any, a: float, c: float) -> Any:
    model = cl.Model(names=len(thresholds), intensity=a, contagion=c)
    return cl.default_times(model, thresholds).times[0]


def _rates(names: int, a: float, c: float) -> Any:
    return a * (1 + c * np.arange(names))


_FROM_ZERO = "Survivors keep the hazard they have gathered: only the gap is left to cover."
_ONE_TOO_MANY = "Before the k-th default there have been k − 1, so the rate is a(1 + (k − 1)c)."


@exercise("03.2")
def _three_names() -> Key:
    rising, rates = np.array([0.2, 0.3, 0.6]), _rates(3, 0.1, 2)
    times, gaps = _ordered(rising, 0.1, 2), np.diff(rising, prepend=0)
    slips = {
        "Those are the times without contagion.": rising / 0.1,
        "Those are the waits between defaults. Add them up.": gaps / rates,
        "The times are right. List them from first to last.": times[[2, 0, 1]],
        _FROM_ZERO: np.cumsum(rising / rates),
        _ONE_TOO_MANY: np.cumsum(gaps / (rates + 0.2)),
    }
    return Key(times, "Without contagion the last would have come at 6 years.", slips)


@exercise("03.3")
def _equation_two() -> Key:
    return Key(
        _ordered,
        "That is the whole simulation for d = 0.",
        {
            "Sort the thresholds first.": lambda e, a, c: np.cumsum(
                np.diff(e, prepend=0) / _rates(len(e), a, c)
            ),
            _FROM_ZERO: lambda e, a, c: np.cumsum(np.sort(e) / _rates(len(e), a, c)),
            _ONE_TOO_MANY: lambda e, a, c: np.cumsum(
                np.diff(np.sort(e), prepend=0) / (_rates(len(e), a, c) + a * c)
            ),
        },
        cases=[(np.array([0.6, 0.2, 0.3]), 0.1, 2.0), (np.array([1.0, 0.1, 0.1, 0.4]), 0.05, 0.3)],
    )


@exercise("04.1")
def _mean_of_fifth() -> Key:
    j = np.arange(6)
    waits = 1 / (0.01 * (40 - j) * (1 + 0.3 * j))
    slips = {
        "The five waits have j = 0 to 4 defaults behind them, not 1 to 5.": waits[1:].sum(),
        "That is six waits. The fifth default needs five.": waits.sum(),
        "That is the last wait alone. Add all five.": waits[4],
        "The pool shrinks: after j defaults only n − j are left.": (
            1 / (0.4 * (1 + 0.3 * j[:5]))
        ).sum(),
    }
    return Key(waits[:5].sum(), "Compare it with the caption of the lab.", slips)


@exercise("04.2")
def _coinciding_rates() -> Key:
    slips = {"That makes β₀ equal β₁. Redo the algebra for j = 2 and j = 5.": 1 / 39}
    return Key(1 / (40 - 2 - 5), "In general βᵢ = βⱼ when c = 1/(n − i − j).", slips)


@exercise("04.3")
def _paths_needed() -> Key:
    def needed(k: int, accuracy: float) -> float:
        p = float(cl.kth_default_cdf(cl.Model(contagion=0.3), k, 3))
        return (1 - p) / (p * accuracy)

    slips = {
        "The error falls with the square root of the paths, so square the 10%.": needed(13, 0.1),
        "That is for more than 13 defaults. The event is 13 or more.": needed(14, 0.01),
    }
    return Key(
        needed(13, 0.1**2), "Whatever the event, you need about 100 paths that hit it.", slips
    )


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

        return float(brentq(shortfall, max(past), threshold / a, xtol=1e-13))

    return Key(
        root,
        "Put it in a loop and you have the simulation for any d.",
        {
            "That is the wait. Return the time itself.": lambda past, *rest: (
                root(past, *rest) - max(past)
            ),
            "That is the time without contagion.": lambda past, threshold, a, c, d: threshold / a,
        },
        cases=[
            (np.array([1.0]), 0.3, 0.1, 2.0, 1.0),
            (np.array([0.5, 1.5, 1.6]), 0.9, 0.05, 3.0, 0.4),
        ],
    )
