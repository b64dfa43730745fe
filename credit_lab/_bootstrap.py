"""From default swap spreads at several tenors to the intensities that give them."""

from typing import Any

import numpy as np

from ._checks import Array
from .curves import years_in_each

_QUARTER = 0.25
_HIGHEST = 1e4  # an intensity under which no name outlives the next payment
_HALVINGS = 90


def _swap_spreads(knots: Array, levels: Array, tenor: float, recovery: Any, rate: float) -> Array:
    """Price a swap on each row of levels: quarterly premiums, and losses at mid-period."""
    dates = np.append(np.arange(0, tenor - 1e-9, _QUARTER), tenor)
    periods = np.diff(dates)
    hazard = levels @ years_in_each(knots, dates).T
    survival = np.exp(-hazard)
    defaults = survival[:, :-1] * -np.expm1(-np.diff(hazard))
    losses = defaults * np.exp(-rate * (dates[1:] - periods / 2))
    annuity = (survival[:, 1:] * np.exp(-rate * dates[1:]) + losses / 2) @ periods
    return (1 - recovery) * losses.sum(axis=1) / annuity


def bootstrap(tenors: Array, spreads: Array, recovery: Any, rate: float, who: list[str]) -> Array:
    """Fix the levels from the short end: each swap has one stretch that is still unknown."""
    levels = np.zeros_like(spreads)
    for last, (tenor, quoted) in enumerate(zip(tenors, spreads.T, strict=True)):

        def priced(level: Array, last: int = last, tenor: float = tenor) -> Array:
            levels[:, last] = level
            return _swap_spreads(tenors[:-1], levels, tenor, recovery, rate)

        low, high = np.zeros(len(quoted)), np.full(len(quoted), _HIGHEST)
        least, most = priced(low), priced(high)
        for name in np.flatnonzero((quoted < least * (1 - 1e-12)) | (quoted > most))[:1]:
            reason = (
                f"the earlier quotes alone give it {1e4 * least[name]:.5g} bp, so it would need "
                "a negative intensity"
                if quoted[name] < least[name]
                else f"even certain default gives only {1e4 * most[name]:.5g} bp at this recovery"
            )
            raise ValueError(
                f"No curve gives {who[name]}the {tenor:g}-year spread of "
                f"{1e4 * quoted[name]:.5g} bp: {reason}."
            )
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            short = priced(middle) < quoted
            low, high = np.where(short, middle, low), np.where(short, high, middle)
        levels[:, last] = low
    return levels
