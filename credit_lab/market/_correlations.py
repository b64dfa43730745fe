"""The Gaussian correlations that a quote implies: compound and base."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np

from .. import _checks as check
from ..contracts import Contract, Terms, Tranche
from ..copulas import GaussianCopula
from ..model import Model
from ..pricing._either import exact_or_simulated
from ..quote import Quote
from ._quotes import MarketDay, MarketQuote, check_pool

# Prices bend most near both ends, so the search looks closest there.
_GRID = [float(x) for x in np.sin(np.linspace(0, math.pi / 2, 17)) ** 2]
_TOLERANCE = 1e-8


class Correlations(list[float]):
    """A list of pairwise correlations, with a `note` that says in words what was found.

    Parameters
    ----------
    values : iterable of float
        The correlations, from 0 to 1.
    note : str
        How many fit, or why none does.

    Examples
    --------
    >>> Correlations([0.25], "One correlation fits.")
    [0.2500]  One correlation fits.
    """

    def __init__(self, values: Iterable[float] = (), note: str = "") -> None:
        super().__init__(values)
        self.note = note

    def __repr__(self) -> str:
        return f"[{', '.join(f'{value:.4f}' for value in self)}]  {self.note}".rstrip()


def implied_correlations(
    model: Model, tranche: Contract, terms: Terms, *, spread: float, upfront: float = 0
) -> Correlations:
    """Find every pairwise Gaussian correlation at which the quote is fair, in ascending order.

    The model's own copula is set aside. An equity or senior quote has at most one answer; a
    mezzanine quote may have two. Prices are exact where that is no slower, and otherwise come from
    `price` with its defaults.

    Parameters
    ----------
    model : Model
        The names, their intensities and any contagion.
    tranche : Contract
        What is quoted.
    terms : Terms
        The payment schedule and the interest rate.
    spread : float
        The running spread, as a decimal a year.
    upfront : float
        Paid at the start, as a fraction of the notional.

    Returns
    -------
    Correlations
        A list, which may be empty. Its `note` then says what prices are within reach.

    Examples
    --------
    >>> implied_correlations(Model(), Tranche(0.15, 0.3), Terms(), spread=0.0042)
    [0.2510]  One correlation fits.
    """
    check.instance("model", model, Model, "Model(names=125, intensity=0.004)")
    quoted = MarketQuote(tranche, spread=spread, upfront=upfront)
    priced = _pricer(model, tranche, terms)

    def mispricing(correlation: float) -> float:
        return priced(correlation).upfront(quoted.spread) - quoted.upfront

    legs = [priced(correlation).protection_leg for correlation in _GRID]
    if np.ptp(legs) <= 1e-9 * max(legs):
        raise ValueError(
            f"The price of the {tranche.label} does not depend on correlation in this model, "
            "so its quote implies none."
        )
    roots = _roots(mispricing, _with_turning_points(mispricing, near_zero_only=True))
    if len(roots) > 1:
        note = f"{len(roots)} correlations fit: the price turns as correlation rises."
    elif roots:
        note = "One correlation fits."
    else:
        scale, unit = quoted._unit()
        points = _with_turning_points(mispricing, near_zero_only=False)
        figures = [scale * quoted._figure_of(priced(point))[0] for point in points]
        note = (
            f"No correlation fits {scale * quoted.figure:g}{unit}: from 0 to 1, the "
            f"{tranche.label} stays between {min(figures):.4g} and {max(figures):.4g}{unit}."
        )
    simulated = any(priced(point).paths for point in _GRID)
    return Correlations(roots, note + (" Prices are simulated." if simulated else ""))


def base_correlations(
    model: Model, day: MarketDay, *, method: str = "expected_loss"
) -> Correlations:
    """Find, for each quoted tranche, the correlation of the tranche from 0 to its detachment.

    The tranches must adjoin, starting at 0. Where no correlation fits, that entry and the
    later ones are NaN, and the note says why.

    Parameters
    ----------
    model : Model
        The names, their intensities and any contagion. Its copula is set aside.
    day : MarketDay
        The quotes. An index among them is passed over.
    method : {'expected_loss', 'bootstrap'}
        "expected_loss" is Hull's: add up the tranches' protection legs, each at its lowest implied
        correlation, and match that sum. "bootstrap" prices each tranche as the difference of two
        base tranches, and matches its quote. Only the bootstrap is sure to be flat on a Gaussian
        model's own prices, where the lowest implied correlation may be the wrong one of two.

    Returns
    -------
    Correlations
        One pairwise correlation a detachment point, from the bottom up.

    Examples
    --------
    >>> from credit_lab.market import itraxx
    >>> day = itraxx(2007)
    >>> [round(each, 1) for each in base_correlations(day.model(), day)]
    [0.2, 0.3, 0.4, 0.4, 0.6]
    """
    check_pool(model, day)
    check.one_of("method", method, ["expected_loss", "bootstrap"])
    stack = _adjoining(day)
    found: list[float] = []
    protection, below, note = 0.0, None, ""
    for tranche, quoted in stack:
        width = tranche.detachment - tranche.attachment
        if method == "bootstrap":
            running, target = quoted.spread, width * quoted.upfront
            target += tranche.attachment * below.upfront(running) if below else 0
        else:
            own = implied_correlations(
                model, tranche, day.terms, spread=quoted.spread, upfront=quoted.upfront
            )
            if not own:
                return _unfinished(found, len(stack), f"{own.note} Try method='bootstrap'.")
            if len(own) > 1:
                note = note or (
                    f"The {tranche.label} has {len(own)} implied correlations, and the lowest was "
                    "used. method='bootstrap' needs no such choice."
                )
            protection += width * _pricer(model, tranche, day.terms)(own[0]).protection_leg
            running, target = 0.0, protection
        base = replace(tranche, attachment=0)
        priced = _pricer(model, base, day.terms)
        roots = _base_roots(priced, running, target / tranche.detachment)
        if not roots:
            reason = f"No correlation gives the {base.label} the value that the quotes imply."
            return _unfinished(found, len(stack), reason)
        found.append(roots[0])
        below = priced(roots[0])
    return Correlations(found, note)


def _unfinished(found: list[float], size: int, reason: str) -> Correlations:
    return Correlations(found + [math.nan] * (size - len(found)), reason)


def _adjoining(day: MarketDay) -> list[tuple[Tranche, MarketQuote]]:
    stack = [(each.contract, each) for each in day.quotes if isinstance(each.contract, Tranche)]
    stack.sort(key=lambda pair: pair[0].attachment)
    if not stack:
        raise ValueError("Base correlations need tranche quotes, and the day has none.")
    reached = 0.0
    for tranche, _ in stack:
        if not math.isclose(tranche.attachment, reached, abs_tol=1e-12):
            raise ValueError(
                "Base correlations need adjoining tranches from 0 upwards: a quote that starts "
                f"at {100 * reached:g}% is missing before the {tranche.label}."
            )
        reached = tranche.detachment
    return stack


def _pricer(model: Model, contract: Contract, terms: Terms) -> Callable[[float], Quote]:
    @cache
    def priced(correlation: float) -> Quote:
        copula = GaussianCopula.from_correlation(correlation)
        return exact_or_simulated(replace(model, copula=copula), [contract], terms)[0]

    return priced


def _base_roots(priced: Callable[[float], Quote], running: float, upfront: float) -> list[float]:
    return _roots(lambda correlation: priced(correlation).upfront(running) - upfront, _GRID)


def _with_turning_points(function: Callable[[float], float], near_zero_only: bool) -> list[float]:
    """Add the true top of each hump to the grid, since two roots may hide on either side of it."""
    from scipy.optimize import minimize_scalar

    values = np.array([function(point) for point in _GRID])
    points = list(_GRID)
    for place in range(len(_GRID)):
        around = slice(max(place - 1, 0), place + 2)
        side = np.sign(values[place])
        nearest_to_zero = np.argmin(side * values[around]) == min(place, 1)
        # Between grid points a hump rises by less than it does from one of them to the next.
        in_reach = abs(values[place]) < np.ptp(values[around]) or not near_zero_only
        if nearest_to_zero and side and in_reach:
            turn = minimize_scalar(
                lambda point, side=side: side * function(point),
                bounds=(_GRID[around][0], _GRID[around][-1]),
                options={"xatol": 1e-4},
            )
            points.append(float(turn.x))
    return sorted(set(points))


def _roots(function: Callable[[float], float], points: list[float]) -> list[float]:
    from scipy.optimize import brentq

    def sign(point: float) -> float:
        # A quote made at correlation 0 or 1 differs from its own price by rounding.
        return 0.0 if abs(function(point)) < 1e-15 else math.copysign(1, function(point))

    crossings = [
        float(brentq(function, low, high, xtol=_TOLERANCE))
        for low, high in pairwise(points)
        if sign(low) * sign(high) < 0
    ]
    # Of a run of points that all fit, as where a senior tranche is worth nothing, keep the first.
    signs = [sign(point) for point in points]
    hits = [p for p, s, before in zip(points, signs, [1, *signs], strict=False) if before and not s]
    return sorted(crossings + hits)
