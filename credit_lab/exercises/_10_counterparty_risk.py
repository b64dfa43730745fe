"""What lesson 10 asks."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

import credit_lab as cl

from .._checks import Array
from .._classroom.marking.key import PLAIN_PATHS, Key, exercise, gaussian, priced
from ..paper import SENIOR
from ._06_basket_cds import NAN_FOR_NEVER, PAPER_DATES, UNEVEN_DATES, Legs, basket_legs


@exercise("10.1")
def _seller_intensity() -> Key:
    slips = {
        "Keep the base intensity too: the factor is 1 + 13 c_B.": 0.001 * 13 * 3,
        "That is just before the thirteenth default. Count that one too.": 0.001 * (1 + 12 * 3),
        "The seller's own base intensity is 0.001, not 0.01.": 0.01 * 40,
    }
    return Key(
        0.001 * (1 + 13 * 3), "Four times the risk of an ordinary name in calm times.", slips
    )


@exercise("10.2")
def _a_weaker_seller() -> Key:
    seller = cl.Counterparty(intensity=0.005, contagion=3)

    def sold_by(who: cl.Counterparty | None) -> float:
        return cl.price(gaussian(0.5, contagion=3, counterparty=who), SENIOR).spread

    truth, noise = priced(gaussian(0.5, contagion=3, counterparty=seller), SENIOR)
    slips = {
        "That is the price from a safe seller.": sold_by(None),
        "That seller has its own luck. Leave out independent=True.": sold_by(
            replace(seller, independent=True)
        ),
        "Give the seller its own contagion, c_B = 3.": sold_by(replace(seller, contagion=0)),
    }
    remark = "A seller twice as safe in calm times as any name nearly halves the price."
    return Key(truth, remark, slips, noise=noise)


def _failure_when_needed(seller_intensity: float) -> Key:
    factor = np.linspace(-8, 8, 801)
    weights = np.exp(-(factor**2) / 2) / np.exp(-(factor**2) / 2).sum()

    def chance(intensity: float) -> Any:
        barrier = special.ndtri(-math.expm1(-3 * intensity))
        return special.ndtr((barrier - 0.9 * factor) / math.sqrt(1 - 0.9**2))

    # Given the factor, the seller is independent of the pool, whose defaults are binomial.
    fails, needed = chance(seller_intensity), special.bdtrc(12, 40, chance(0.01))
    both = weights @ (fails * needed)
    truth = both / (weights @ needed)
    overall = weights @ fails
    slips = {
        "That is the chance of failing at all. Keep only the bad paths.": overall,
        "That is the other way round. Count failures among the bad paths.": both / overall,
    }
    noise = math.sqrt(truth * (1 - truth) / (PLAIN_PATHS * (weights @ needed)))
    remark = f"Against {overall:.1%} overall, and with no contagion at all."
    return Key(truth, remark, slips, noise=noise)


@exercise("10.3", retired=True)  # a right simulation can be a third out; 10.6 takes its place
def _a_strong_seller_when_needed() -> Key:
    return _failure_when_needed(0.001)


@exercise("10.6")
def _a_weaker_seller_when_needed() -> Key:
    return _failure_when_needed(0.005)


def _seller_time(times: Array, thresholds: Array, a: float, c: float) -> Array:
    """Take the earliest of the times that the first 0, 1, ..., n defaults alone would give."""
    calm = thresholds[:, None] / a
    sums = np.cumsum(np.minimum(times, calm), axis=1)
    candidates = (calm + c * sums) / (1 + c * np.arange(1, times.shape[1] + 1))
    return np.minimum(calm[:, 0], candidates.min(axis=1))


@exercise("10.4")
def _when_the_seller_fails() -> Key:
    def counts_later_defaults(times: Array, thresholds: Array, a: float, c: float) -> Any:
        return (thresholds / a + c * times.sum(axis=1)) / (1 + c * times.shape[1])

    def nan_for_never(times: Array, *rest: Any) -> Array:
        return np.where(np.isinf(times).any(axis=1), np.nan, _seller_time(times, *rest))

    slips = {
        "That is the time in a calm pool. Each default brings it closer.": (
            lambda times, thresholds, a, c: thresholds / a
        ),
        "Only the defaults that come before the seller fails can hurt it.": counts_later_defaults,
        "c is a relative jump, so it is multiplied by a.": lambda times, thresholds, a, c: (
            _seller_time(times, thresholds, a, c / a)
        ),
        NAN_FOR_NEVER: nan_for_never,
    }
    # The seller fails between two defaults, before the first, and after the last.
    pool = np.array([[1.0, 2.0, 9.0, 12.0], [4.0, 5.0, 6.0, 7.0], [0.5, 0.5, 1.0, 1.5]])
    thresholds = np.array([0.1, 0.03, 0.4])
    return Key(
        _seller_time,
        "The seller's hazard is made of straight lines, so its failure can be found exactly.",
        slips,
        tolerance=1e-4,  # a root-finder that stops early is right too
        cases=[
            (pool, thresholds, 0.01, 3.0),
            (pool, thresholds, 0.02, 0.0),
            (np.array([[1.0, np.inf, np.inf], [np.inf] * 3]), np.array([0.2, 0.1]), 0.05, 0.5),
        ],
    )


@exercise("10.5")
def _risky_basket() -> Key:
    def legs(tau: Array, seller: Array, recovery: float, dates: Array, rate: float) -> Legs:
        protection, _ = basket_legs(tau, recovery, dates, rate)
        ended = np.minimum(tau, seller)
        _, annuity = basket_legs(ended, recovery, dates, rate, accrual=seller > tau)
        return protection * (seller >= tau), annuity

    def keeps_paying(tau: Array, seller: Array, *rest: Any) -> Legs:
        return legs(tau, seller, *rest)[0], basket_legs(tau, *rest)[1]

    def accrues_to_failure(tau: Array, seller: Array, *rest: Any) -> Legs:
        return legs(tau, seller, *rest)[0], basket_legs(np.minimum(tau, seller), *rest)[1]

    def must_reach_maturity(
        tau: Array, seller: Array, recovery: float, dates: Array, rate: float
    ) -> Legs:
        protection, annuity = legs(tau, seller, recovery, dates, rate)
        return protection * (seller > dates[-1]), annuity

    def nan_for_never(tau: Array, *rest: Any) -> Legs:
        protection, annuity = legs(tau, *rest)
        return protection, np.where(np.isinf(tau), np.nan, annuity)

    slips = {
        "Those are the legs with a safe seller.": lambda tau, _, *rest: basket_legs(tau, *rest),
        "The buyer stops paying when the seller fails.": keeps_paying,
        "No premium accrues when the seller's failure ends the swap.": accrues_to_failure,
        "The seller need only outlive the default, not the whole contract.": must_reach_maturity,
        NAN_FOR_NEVER: nan_for_never,
    }
    return Key(
        legs,
        "Give it a seller who never fails, and it is lesson 6's basket_legs again.",
        slips,
        cases=[
            (
                np.array([1.7, 1.7, 1.7, 7.3]),
                np.array([9.0, 1.6, 1.8, 2.2]),
                0.4,
                PAPER_DATES,
                0.05,
            ),
            (
                np.array([1.0, np.inf, np.inf]),
                np.array([np.inf, 0.7, np.inf]),
                0.4,
                PAPER_DATES,
                0.05,
            ),
            (np.array([0.6, 3.5, 3.5]), np.array([0.1, 2.4, 3.9]), 0.25, UNEVEN_DATES, 0.02),
        ],
        # The seller fails at the very moment of the default, and on a payment date.
        reuse=[(np.array([1.7, 7.3]), np.array([1.7, 2.0]), 0.4, PAPER_DATES, 0.05)],
    )
