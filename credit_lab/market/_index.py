"""The index spread of a flat intensity, and the other way round.

With q the chance of surviving one period of length h, every period has the same ratio of
payouts to premiums: s = (1 - R)(1 - q) / (h (q exp(-r h / 2) + (1 - q) / 2)).
"""

from __future__ import annotations

import math

from .. import _checks as check
from ..contracts import Terms


def index_spread(intensity: float, terms: Terms, *, recovery: float = 0.4) -> float:
    """Give the spread of an index whose names have this intensity and no contagion.

    Parameters
    ----------
    intensity : float
        Each name's, a year.
    terms : Terms
        The payment schedule and the interest rate.
    recovery : float
        The fraction of a defaulted name's notional that is got back.

    Returns
    -------
    float
        The spread, as a decimal a year.

    Examples
    --------
    >>> round(index_spread(0.008297, Terms(maturity=5, payments=20, rate=0.035)), 6)
    0.005
    """
    check.instance("terms", terms, Terms, "Terms(maturity=5, payments=20)")
    payout = 1 - check.number("recovery", recovery, check.FRACTION)
    defaults = -math.expm1(-check.number("intensity", intensity, check.INTENSITY) * terms.period)
    premiums = (1 - defaults) * math.exp(-terms.rate * terms.period / 2) + defaults / 2
    return payout * defaults / (terms.period * premiums)


def implied_intensity(spread: float, terms: Terms, *, recovery: float = 0.4) -> float:
    """Give the flat intensity behind an index or single-name spread; about s / (1 - R).

    Parameters
    ----------
    spread : float
        A decimal a year: 0.005 is 50 basis points.
    terms : Terms
        The payment schedule and the interest rate.
    recovery : float
        The fraction of a defaulted name's notional that is got back.

    Returns
    -------
    float
        The intensity, a year.

    Examples
    --------
    >>> round(implied_intensity(0.005, Terms(maturity=5, payments=20, rate=0.035)), 6)
    0.008297
    """
    check.instance("terms", terms, Terms, "Terms(maturity=5, payments=20)")
    payout = 1 - check.number("recovery", recovery, check.FRACTION)
    premium = check.spread("spread", spread) * terms.period
    if premium >= 2 * payout:
        raise ValueError(
            f"spread must be below {2 * payout / terms.period:g} at a recovery of {1 - payout:g}, "
            f"which is what a certain default in the first period is worth, got {spread:g}."
        )
    odds = premium * math.exp(-terms.rate * terms.period / 2) / (payout - premium / 2)
    return math.log1p(odds) / terms.period
