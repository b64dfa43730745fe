"""What lesson 6 asks."""

from functools import partial
from typing import Any

import numpy as np

import credit_lab as cl

from .._checks import Array
from .._classroom.marking.key import Key, exercise, gaussian, plain_noise, priced

Legs = tuple[Array, Array]

PAPER_DATES = cl.Terms().dates
UNEVEN_DATES = np.array([0.25, 1.0, 2.0, 4.0])
# Dividing by n or by n − 1 in a standard deviation must both pass, on the paths of `sample_legs`.
EITHER_DIVISOR = 1e-3
NAN_FOR_NEVER = (
    "A time of np.inf gives NaN, because inf × 0 is NaN. Cap the time with np.minimum first, or "
    "choose with np.where."
)
_NO_RECOVERY = "You have left out 1 − R: the seller pays only what is not recovered."
_NOT_R = "The seller pays the part that is lost, 1 − R, and not R."
_NO_ACCRUAL = "Add the premium accrued since the last payment date."
_UNEVEN = "np.diff(dates, prepend=0) gives their lengths."
_ON_A_DATE = (
    "A default that falls on a payment date still owes that period's premium, once and in full. "
    "Take care with % and with < there."
)


def basket_legs(
    tau: Any, recovery: float, dates: Array, rate: float, *, accrual: Any = 1.0
) -> Legs:
    """Give section 3's legs for each path. `accrual` scales the accrued premium, for the slips."""
    tau, ends = np.asarray(tau, dtype=float), np.append(0, dates)
    stop, triggered = np.minimum(tau, dates[-1]), tau <= dates[-1]
    outlived = tau[..., None] > dates
    accrued = np.where(triggered, stop - ends[outlived.sum(axis=-1)], 0)
    regular = outlived @ (np.diff(ends) * np.exp(-rate * dates))
    discount = np.exp(-rate * stop)
    return (1 - recovery) * discount * triggered, regular + accrual * accrued * discount


def sample_legs(intensity: float, recovery: float = 0.5) -> Legs:
    """Give one name's legs, on 4,000 paths that are the same at every intensity."""
    tau = np.random.default_rng(6).exponential(size=4_000) / intensity
    return basket_legs(tau, recovery, PAPER_DATES, 0.05)


@exercise("06.1")
def _first_to_default() -> Key:
    model, swap = cl.Model(names=125, intensity=0.004), cl.KthToDefault(1, recovery=0.4)
    slips = {
        _NO_RECOVERY: 125 * 0.004,
        _NOT_R: 125 * 0.004 * 0.4,
        "That uses the chance of a default within a year. Use the intensity itself.": (
            -0.6 * np.expm1(-125 * 0.004)
        ),
        "That is one name's spread. Any of the 125 sets the swap off.": 0.004 * 0.6,
    }
    # The credit triangle is 1.2% below the exact price, whose premiums are paid in arrears.
    return Key(
        cl.exact_price(model, swap).spread,
        "Thirty per cent a year: someone will default soon.",
        slips,
        tolerance=0.015,
        noise=plain_noise(model, swap),
    )


@exercise("06.2")
def _second_to_default() -> Key:
    swap = cl.KthToDefault(2, recovery=0.4)
    truth, noise = priced(gaussian(0.5, contagion=3), swap)
    too_loose = cl.price(gaussian(0.25, contagion=3), swap).spread
    slips = {
        "That is the price at the usual recovery of 0.5. Pass recovery=0.4.": truth * 0.5 / 0.6,
        _NO_RECOVERY: truth / 0.6,
        _NOT_R: truth * 0.4 / 0.6,
        "A correlation of 0.25 is a loading of 0.5.": too_loose,
    }
    remark = "Recovery only scales the payout: this is the lesson's spread × 0.6 / 0.5."
    return Key(truth, remark, slips, noise=noise)


@exercise("06.3")
def _annuity() -> Key:
    def annuity(tau: Any, rate: float = 0.05, accrual: Any = 1.0) -> Array:
        return basket_legs(tau, 0, PAPER_DATES, rate, accrual=accrual)[1]

    slips = {
        _NO_ACCRUAL: partial(annuity, accrual=0),
        _ON_A_DATE: lambda tau: annuity(tau, accrual=tau not in PAPER_DATES),
        "A default on the day of maturity still owes the last premium.": lambda tau: annuity(
            tau, accrual=tau != 3
        ),
        "After maturity nothing accrues.": lambda tau: (
            annuity(tau) + (tau > 3) * (tau % 0.5) * np.exp(-0.05 * tau)
        ),
        "Each regular payment covers half a year.": lambda tau: (
            annuity(tau) + annuity(tau, accrual=0)
        ),
        "Discount each payment from the day it is made.": partial(annuity, rate=0),
    }
    return Key(
        annuity,
        "Average that over many default times and you have the annuity.",
        slips,
        cases=[(1.7,), (0.2,), (2.9,), (7.3,), (1.0,), (3.0,)],
        reuse=[(np.array([1.7, 1.0, 7.3, np.inf]),)],
    )


@exercise("06.4")
def _both_legs() -> Key:
    def paying(payout: Any) -> Any:
        return lambda tau, recovery, *terms: basket_legs(tau, 1 - payout(recovery), *terms)

    def paid_after_maturity(tau: Array, recovery: float, dates: Array, rate: float) -> Legs:
        return (1 - recovery) * np.exp(-rate * tau), basket_legs(tau, recovery, dates, rate)[1]

    def nothing_on_a_date(tau: Array, recovery: float, dates: Array, rate: float) -> Legs:
        return basket_legs(tau, recovery, dates, rate, accrual=~np.isin(tau, dates))

    def evenly(length: Any) -> Any:
        def legs(tau: Array, recovery: float, dates: Array, rate: float) -> Legs:
            period, outlived = length(dates), tau[:, None] > dates
            accrued = np.where(tau <= dates[-1], tau - period * outlived.sum(axis=1), 0)
            annuity = period * outlived @ np.exp(-rate * dates) + accrued * np.exp(-rate * tau)
            return basket_legs(tau, recovery, dates, rate)[0], annuity

        return legs

    def nan_for_never(tau: Array, *rest: Any) -> Legs:
        protection, annuity = basket_legs(tau, *rest)
        return protection, np.where(np.isinf(tau), np.nan, annuity)

    slips = {
        _NO_RECOVERY: paying(lambda recovery: 1),
        _NOT_R: paying(lambda recovery: recovery),
        _NO_ACCRUAL: partial(basket_legs, accrual=0),
        _ON_A_DATE: nothing_on_a_date,
        NAN_FOR_NEVER: nan_for_never,
        f"Not every period is half a year. {_UNEVEN}": evenly(lambda dates: 0.5),
        f"Not every period is as long as the first. {_UNEVEN}": evenly(lambda dates: dates[0]),
        f"Not every period is T / N. {_UNEVEN}": evenly(lambda dates: dates[-1] / len(dates)),
        "The seller pays nothing for a default after maturity.": paid_after_maturity,
        "Return the protection first, and then the annuity.": (
            lambda *case: basket_legs(*case)[::-1]
        ),
        "Keep one value for each path: the error bar will need them.": lambda *case: tuple(
            leg.mean() for leg in basket_legs(*case)
        ),
    }
    return Key(
        basket_legs,
        "It will price a swap on any default times, from any model.",
        slips,
        cases=[
            (np.array([1.7, 0.2, 7.3]), 0.4, PAPER_DATES, 0.05),
            (np.array([1.0, 3.0, np.inf]), 0.4, PAPER_DATES, 0.05),
            (np.array([0.1, 0.6, 2.0, 3.5, 4.5]), 0.25, UNEVEN_DATES, 0.02),
        ],
    )


@exercise("06.5")
def _error_bar() -> Key:
    def with_error(error: Any) -> Any:
        def estimate(protection: Array, annuity: Array) -> tuple[float, float]:
            spread = protection.mean() / annuity.mean()
            return spread, error(protection, protection - spread * annuity, annuity)

        return estimate

    def of_mean(values: Array) -> float:
        return float(values.std(ddof=1) / np.sqrt(len(values)))

    def mean_of_ratios(protection: Array, annuity: Array) -> tuple[float, float]:
        return (protection / annuity).mean(), of_mean(protection / annuity)

    slips = {
        "Divide the two averages. Do not average the paths' own ratios.": mean_of_ratios,
        "The annuity is noisy too. Take the scatter of protection − spread × annuity.": with_error(
            lambda protection, _, annuity: of_mean(protection) / annuity.mean()
        ),
        "That is the error of the average loss. Divide it by the average annuity.": with_error(
            lambda _, losses, annuity: of_mean(losses)
        ),
        "That is one path's scatter. Divide by the square root of the paths.": with_error(
            lambda _, losses, annuity: losses.std() / annuity.mean()
        ),
    }
    return Key(
        with_error(lambda _, losses, annuity: of_mean(losses) / annuity.mean()),
        "It serves for any contract whose legs you have path by path.",
        slips,
        tolerance=EITHER_DIVISOR,
        cases=[sample_legs(0.2), sample_legs(0.03, recovery=0.4)],
    )
