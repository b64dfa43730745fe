"""What lesson 8 asks."""

import math
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.optimize import brentq

import credit_lab as cl

from .._checks import Array
from .._classroom.marking.key import PLAIN_PATHS, Key, exercise, plain_noise
from ..paper import SENIOR


@exercise("08.1")
def _first_default_rate() -> Key:
    truth = 0.02 * (1 + 10) / 2
    slips = {
        "That is the rate for independent names. The common shock counts only once.": 0.2,
        "One name's intensity a covers two shocks. Divide by c₀ + c₁.": 0.02 * 11,
        "That counts the ten names' own shocks. The common one can come first too.": 0.1,
    }
    remark = "A common shock makes the first default later."
    return Key(truth, remark, slips, noise=truth / math.sqrt(PLAIN_PATHS))


@exercise("08.2")
def _dearest_copula() -> Key:
    rivals = {
        "product": cl.ProductCopula(),
        "exponential": cl.ExponentialCopula(common=0.01, individual=0.1),
        "flipped": cl.ExponentialCopula(common=0.01, individual=0.1, flipped=True),
        "Gaussian": cl.GaussianCopula(loading=0.5),
    }
    phrases = {
        "product": ["independent", "independence"],
        "exponential": [
            "as described",
            "exponential as described",
            "unflipped",
            "common shock",
            "Marshall–Olkin model",
        ],
        "flipped": [
            *("flipped exponential", "flipped exp", "flip", "exponential flipped=True"),
            *("Marshall–Olkin", "flipped Marshall–Olkin", "flipped exponential Marshall–Olkin"),
        ],
        "Gaussian": ["normal", "Gauss"],
    }
    spreads = {
        name: cl.price(cl.Model(contagion=3, copula=copula), cl.KthToDefault(10)).bp
        for name, copula in rivals.items()
    }
    *others, dearest = sorted(spreads, key=spreads.__getitem__)
    return Key(
        dearest,
        "Yet for the 30th default it is far below the Gaussian.",
        {
            f"The {name} copula gives {spreads[name]:.0f} bp; one gives more.": name
            for name in others
        },
        synonyms={name: [copula, *phrases[name]] for name, copula in rivals.items()},
    )


def _shock(common: float) -> cl.Model:
    return cl.Model(copula=cl.ExponentialCopula(common=common, individual=0.1))


def _common_rate(contract: cl.Tranche | cl.KthToDefault, spread: float, remark: str) -> Key:
    def common_at(spread: float) -> float:
        return float(brentq(lambda c: cl.exact_price(_shock(c), contract).spread - spread, 1e-4, 1))

    truth = common_at(spread)
    return Key(
        truth,
        remark,
        {"That is the common shock's share, c₀ / (c₀ + c₁). Give c₀.": truth / (truth + 0.1)},
        noise=abs(common_at(spread + plain_noise(_shock(truth), contract)) - truth),
    )


@exercise("08.3", retired=True)  # a right simulation can be a quarter out; 08.5 takes its place
def _shock_for_the_senior() -> Key:
    remark = "Even c₀ = ∞ gives only about 100 bp, the spread of a single name."
    return _common_rate(SENIOR, 40e-4, remark)


@exercise("08.5")
def _shock_for_the_first_default() -> Key:
    remark = "The common shock is then three fifths of each name's risk."
    return _common_rate(cl.KthToDefault(1), 800e-4, remark)


def _shock_uniforms(mean_of: Any = np.reciprocal, flip: Any = bool) -> Any:
    """Make the sampler. The arguments are for the slips."""

    def draw(
        rng: Generator, paths: int, names: int, common: float, individual: float, flipped: bool
    ) -> Array:
        shared = rng.exponential(mean_of(common), (paths, 1))
        first = np.minimum(shared, rng.exponential(mean_of(individual), (paths, names)))
        survival = np.exp(-(common + individual) * first)
        return survival if flip(flipped) else 1 - survival

    return draw


@exercise("08.4")
def _both_shock_copulas() -> Key:
    truth = _shock_uniforms()
    slips = {
        "The two versions are swapped. Flipped is the one without the 1 −.": _shock_uniforms(
            flip=lambda flipped: not flipped
        ),
        "That is the copula as described, even when flipped is True.": _shock_uniforms(
            flip=lambda _: False
        ),
        "That is the flipped copula, even when flipped is False.": _shock_uniforms(
            flip=lambda _: True
        ),
        "Those names are independent. Draw one common shock a path, not one a name.": (
            lambda rng, paths, names, *_: rng.random((paths, names))
        ),
        "The two rates are swapped: common is the rate of the shock that all names share.": (
            lambda rng, paths, names, common, individual, flipped: truth(
                rng, paths, names, individual, common, flipped
            )
        ),
        "rng.exponential takes the mean, which is 1 / rate.": _shock_uniforms(mean_of=float),
    }
    return Key(
        truth,
        "No test of a single column could tell your two versions apart.",
        slips,
        cases=[(40_000, 4, 0.05, 0.1, False), (30_000, 3, 0.4, 0.2, True)],
        sampler=True,
    )
