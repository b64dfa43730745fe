"""What lesson 2 asks."""

import math
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

import credit_lab as cl

from .._classroom.marking.key import PLAIN_PATHS, Key, exercise, gaussian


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
        reuse=[(0.03, 0.5, np.array([-2.0, 0.0, 1.0]))],
    )


def _default_correlation(p: float, loading: float) -> Key:
    def joint(loading: float) -> float:
        pair = gaussian(loading, names=2, intensity=-math.log1p(-p))
        return float(cl.default_count_distribution(pair, 1)[2])

    both, variance = joint(loading), p * (1 - p)
    slips = {
        "That is the correlation of the hidden normals. The events' is far lower.": loading**2,
        "That is the chance that both default. Now turn it into a correlation.": both,
        f"You took {loading} for the correlation ρ². It is the loading ρ.": (
            (joint(loading**0.5) - p**2) / variance
        ),
    }
    # The noisiest sound way is to count the joint defaults, and take p as known.
    noise = math.sqrt(both * (1 - both) / PLAIN_PATHS) / variance
    remark = "So one model has three 'correlations'. Always ask which is meant."
    return Key((both - p**2) / variance, remark, slips, noise=noise)


@exercise("02.3", retired=True)  # a right simulation can be out by half; 02.5 takes its place
def _safe_pair() -> Key:
    return _default_correlation(-math.expm1(-0.03), 0.5)


@exercise("02.5")
def _shaky_pair() -> Key:
    return _default_correlation(0.2, 0.7)


def scores(
    rng: np.random.Generator, paths: int, names: int, rho: Any, economies: int = 1, own: Any = None
) -> Any:
    """Draw the Gaussian copula's normals. `economies` and the weight `own` are for the slips."""
    own = np.sqrt(1 - rho**2) if own is None else own
    return rho * rng.standard_normal((paths, economies)) + own * rng.standard_normal((paths, names))


@exercise("02.4")
def _gaussian_sampler() -> Key:
    slips = {
        "Those are the scores. Turn each into its percentile.": scores,
        "You have treated the loading ρ as the correlation ρ².": lambda rng, paths, names, rho: (
            ndtr(scores(rng, paths, names, np.sqrt(rho)))
        ),
        "Each name has an economy of its own. Draw one for each path, with shape (paths, 1).": (
            lambda rng, paths, names, rho: ndtr(scores(rng, paths, names, rho, economies=names))
        ),
        "A score's variance must be 1, so the weight of its own part is √(1 − ρ²).": (
            lambda rng, paths, names, rho: ndtr(
                scores(rng, paths, names, rho, own=np.sqrt(1 - rho))
            )
        ),
    }
    return Key(
        lambda *case: ndtr(scores(*case)),
        "Each column on its own is uniform, so no name's own risk has changed.",
        slips,
        cases=[(20_000, 5, 0.5), (5_000, 2, 0.9), (10_000, 3, np.array([0.9, 0.8, 0.1]))],
        sampler=True,
    )
