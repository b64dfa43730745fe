"""What lesson 15 asks: the whole chain, one function a step."""

from functools import partial
from typing import Any

import numpy as np
from scipy import optimize, special

import credit_lab as cl

from .._checks import Array
from .._classroom.marking.key import Key, exercise, gaussian
from ._02_copulas import scores
from ._03_contagion import ordered_times
from ._06_basket_cds import PAPER_DATES
from ._07_cdo_tranches import path_legs, share_lost

_THRESHOLDS = np.array([[0.5, 0.1, 0.2], [0.03, 0.03, 1.2], [2.0, 0.9, 0.4], [0.01, 0.3, 0.02]])


def _paths(count: int) -> cl.Scenarios:
    return cl.simulate(gaussian(0.5, contagion=3), count, seed=15)


def _gone(times: Array, dates: Array, attachment: float, detachment: float) -> Array:
    return share_lost((times[:, :, None] <= dates).mean(axis=1), attachment, detachment)


def _estimate(protection: Array, annuity: Array) -> tuple[float, float]:
    spread = protection.mean() / annuity.mean()
    return spread, (protection - spread * annuity).std() / annuity.mean() / len(annuity) ** 0.5


@exercise("15.1")
def _thresholds() -> Key:
    def thresholds(rng: Any, paths: int, names: int, loading: float, factors: int = 1) -> Any:
        return -special.log_ndtr(-scores(rng, paths, names, loading, factors))

    slips = {
        "Those are the uniforms. One step is left: E = -ln(1 - U).": (
            lambda *case: special.ndtr(scores(*case))
        ),
        "The names are independent. Draw one Z for each path, and let its names share it.": (
            lambda rng, paths, names, loading: thresholds(rng, paths, names, loading, names)
        ),
        "The loading itself multiplies Z, and not its root.": (
            lambda rng, paths, names, loading: thresholds(rng, paths, names, loading**0.5)
        ),
        "Leave each threshold in its own name's column. The next step sorts them.": (
            lambda *case: np.sort(thresholds(*case))
        ),
    }
    cases = [(40_000, 5, 0.5), (20_000, 3, 0.9)]
    return Key(thresholds, "That is all the randomness there is.", slips, cases=cases, sampler=True)


@exercise("15.2")
def _construction() -> Key:
    def with_rates(thresholds: Array, a: float, c: float, first: int, sort: Any = np.sort) -> Any:
        rates = a * (1 + c * (first + np.arange(thresholds.shape[1])))
        return np.cumsum(np.diff(sort(thresholds), prepend=0) / rates, axis=1)

    slips = {
        "Sort each path's thresholds first.": partial(with_rates, first=0, sort=np.array),
        "The first default comes at the rate a: count the defaults so far from 0.": (
            partial(with_rates, first=1)
        ),
        "Those are the waits between defaults. Add them up along each path.": (
            lambda *case: np.diff(ordered_times(*case), prepend=0)
        ),
    }
    cases = [(_THRESHOLDS, 0.1, 1.0), (_THRESHOLDS, 0.5, 0.0), (_paths(50).thresholds, 0.01, 3.0)]
    return Key(
        ordered_times,
        "That is the paper's equation (2), for every path at once.",
        slips,
        cases=cases,
    )


@exercise("15.3")
def _tranche_gone() -> Key:
    slips = {
        "A default on a payment date counts at that date: compare with <=.": (
            lambda times, *rest: _gone(times + 1e-9, *rest)
        ),
        "That is a share of the pool. Divide by the tranche's width.": (
            lambda times, dates, low, high: (high - low) * _gone(times, dates, low, high)
        ),
    }
    times = np.array([[0.2, 1.0, 1.7, 2.5], [3.5, 4.0, 9.0, np.inf], [0.5, 0.5, 0.6, 3.0]])
    cases = [
        (times, PAPER_DATES, 0.3, 1.0),
        (times, PAPER_DATES, 0.1, 0.6),
        (_paths(50).times, PAPER_DATES, 0, 0.15),
    ]
    remark = "One row a path, and one column a payment date."
    return Key(_gone, remark, slips, cases=cases, reuse=[(times, np.array([1, 2.5]), 0.3, 1.0)])


@exercise("15.4")
def _path_legs() -> Key:
    def changed(
        gone: Array, dates: Array, rate: float, protection: Any = None, per: Any = None
    ) -> Any:
        right, discounts = path_legs(gone, dates, rate), np.exp(-rate * dates)
        paid = right[0] if protection is None else protection(gone) @ discounts
        return paid, right[1] if per is None else per * (1 - gone) @ discounts

    slips = {
        "The seller pays for each loss once: use the increase since the last date.": (
            partial(changed, protection=np.array)
        ),
        "Each premium is for one period: multiply by its length in years.": partial(changed, per=1),
        "The periods need not be half-years. Take their lengths from the dates.": (
            partial(changed, per=0.5)
        ),
    }
    gone = np.array([[0, 0, 0, 0, 0, 0], [0, 0.1, 0.1, 0.4, 1, 1], [0.5, 0.5, 0.5, 0.5, 0.5, 0.7]])
    cases = [(gone, PAPER_DATES, 0.05), (gone[:, :4], np.arange(1, 5) / 4, 0.2)]
    return Key(path_legs, "Two numbers a path. All that is left is to average.", slips, cases=cases)


@exercise("15.5")
def _error_bar() -> Key:
    slips = {
        "Average each leg first, and then divide. The mean of the ratios is another thing.": (
            lambda protection, annuity: (
                (protection / annuity).mean(),
                _estimate(protection, annuity)[1],
            )
        ),
        "That error leaves out the annuity's noise. Take the scatter of the net loss.": (
            lambda protection, annuity: _estimate(protection, np.full(len(annuity), annuity.mean()))
        ),
    }
    rng = np.random.default_rng(15)
    protection = rng.random(5000) ** 4
    cases = [
        (protection, 2.75 - 2 * protection * rng.random(5000)),
        (protection / 2, 1 + rng.random(5000)),
    ]
    # The room lets the variance be divided by n or by n - 1.
    return Key(_estimate, "Never quote the first without the second.", slips, 3e-4, cases)


@exercise("15.6")
def _chain() -> Key:
    def chained(times: Array, low: float = 0.3, high: float = 1.0, rate: float = 0.05) -> Any:
        return _estimate(*path_legs(_gone(times, PAPER_DATES, low, high), PAPER_DATES, rate))

    slips = {
        "That is the equity tranche. The senior runs from 0.3 to 1.": partial(
            chained, low=0, high=0.15
        ),
        "The interest rate is 5%.": partial(chained, rate=0),
    }
    times = _paths(5000).times
    remark = "Now run the cell under the next heading."
    return Key(chained, remark, slips, 3e-4, [(times,), (times / 2,)])


@exercise("15.7")
def _next_wait() -> Key:
    @np.vectorize
    def wait(gap: float, excitation: float, intensity: float, decay: float) -> Any:
        def short(t: float) -> Any:
            return intensity * (t - excitation * np.expm1(-decay * t) / decay) - gap

        return optimize.brentq(short, 0, 2 * gap / intensity, xtol=1e-14) if gap else 0.0

    slips = {
        "That is the first guess, as if the jumps never faded. Improve it by Newton's method.": (
            lambda gap, excitation, intensity, _: gap / (intensity * (1 + excitation))
        ),
    }
    gaps, excitations = np.array([0.02, 0.02, 0.0, 0.3, 1.5]), np.array([0.0, 3, 3, 12, 100])
    cases = [(gaps, excitations, 0.01, 1.0), (gaps[1:], excitations[:-1], 0.05, 0.1)]
    return Key(wait, "Every path takes the same steps, so no loop over paths.", slips, cases=cases)


@exercise("15.8")
def _fading_times() -> Key:
    slips = {
        "Those are the times without decay.": lambda thresholds, a, c, _: ordered_times(
            thresholds, a, c
        ),
        "Those are the times without contagion. Add c to the excitation after each default.": (
            lambda thresholds, a, *_: ordered_times(thresholds, a, 0)
        ),
    }
    cases = [(_THRESHOLDS, 0.1, 2.0, 0.5), (_paths(50).thresholds, 0.01, 3.0, 1.0)]
    return Key(ordered_times, "You have written the whole model. Try it below.", slips, cases=cases)
