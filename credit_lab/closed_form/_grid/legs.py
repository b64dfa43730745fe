"""What contagion adds to both legs of each contract: weighted sums of chances on the grid."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
import scipy

from ..._checks import Array
from ...contracts import Contract, Index, KthToDefault, Terms, Tranche, settled_legs
from ...model import Model
from .._factor import base_hazards
from .._quadrature import panel_edges, panel_rule
from .problem import Goal
from .refinement import FLOOR, fineness, solve

_MOST_WEIGHTS = 4_000_000


def grid_legs(
    model: Model, contracts: Sequence[Contract], terms: Terms, base: Array, tolerance: float
) -> tuple[Array, Array]:
    """Give each contract's (rows) protection leg and annuity, and the errors of both.

    `base` holds the legs without contagion.
    """
    shares = np.array([_share_of_each_default(contract, model.names) for contract in contracts])
    shares = shares[:, : 1 + np.flatnonzero(shares.any(axis=0)).max(initial=0)]
    if np.count_nonzero(shares) * terms.payments > _MOST_WEIGHTS:
        raise ValueError(
            f"contracts holds too many for one grid: {len(contracts):,}, on {terms.payments:,} "
            f"dates and {model.names:,} names. Price them a few at a time."
        )
    # There are four figures a contract: both legs, and the doubt about each one's time integral.
    base = np.pad(base, [(0, 0), (0, 2)]).ravel()
    allowed = partial(_allowed, terms=terms, tolerance=tolerance)
    # Baskets need the chances between the dates too, and more often if defaults come thick.
    expected = model.names * base_hazards(model, terms.dates).max()
    first_count = 16 * fineness(tolerance) * np.clip(expected / 2, 1, 500) ** (1 / 3)
    for count in first_count * np.array([1, 3, 9]):
        times, by_time = _time_weights(model, contracts, terms, round(count))
        matrix = scipy.sparse.vstack(list(map(_outer, shares, by_time)), format="csr")
        figures, errors = solve(model, Goal(times, matrix, base, tolerance, allowed))
        room = np.maximum(allowed(figures) - errors, errors / 4).reshape(-1, 4)[:, :2]
        legs, doubts = np.hsplit(figures.reshape(-1, 4), 2)
        if (abs(doubts) <= room).all():
            break
    return legs, errors.reshape(-1, 4)[:, :2] + abs(doubts)


def _allowed(figures: Array, terms: Terms, tolerance: float) -> Array:
    """Share a spread's tolerance between its legs."""
    protection, annuity = figures.reshape(-1, 4)[:, :2].T
    # A contract that is all but sure to be wiped out at once is not worth chasing.
    annuity = np.maximum(annuity, 1e-3 * terms.period * terms.discount(terms.dates).sum())
    of_protection = 0.8 * np.maximum(protection, FLOOR * annuity)
    anything = np.full(len(annuity), np.inf)
    return tolerance * np.column_stack([of_protection, 0.2 * annuity, anything, anything]).ravel()


def _outer(by_rank: Array, by_time: Array) -> scipy.sparse.csr_array:
    return scipy.sparse.csr_array((by_rank[:, None] * by_time[:, None]).reshape(len(by_time), -1))


def _share_of_each_default(contract: Contract, names: int) -> Array:
    """Give the part of the contract that the first, second, ... default writes down."""
    if isinstance(contract, KthToDefault):
        return np.eye(1, names, contract.k - 1)[0]
    # The names are alike, so each is as likely as another to be among an index's defaults.
    loss = contract.name_losses(names).mean()
    return np.diff(contract.written_down(loss * np.arange(names + 1.0)))


def _time_weights(
    model: Model, contracts: Sequence[Contract], terms: Terms, count: int
) -> tuple[Array, list[Array]]:
    """Choose the times, and weigh a write-down by each of them in each contract's figures."""
    times, for_baskets = terms.dates, np.zeros(0)
    if any(isinstance(contract, KthToDefault) for contract in contracts):
        times, for_baskets = _basket_weights(model, terms, count)
    by_time = []
    for contract in contracts:
        if isinstance(contract, KthToDefault):
            payout = 1 - np.max(contract.recovery)
            by_time.append(for_baskets * np.array([[payout], [1], [payout], [1]]))
        else:
            by_time.append(np.zeros((4, len(times))))
            on_dates = np.searchsorted(times, terms.dates)
            by_time[-1][:2, on_dates] = _tranche_weights(contract, terms, model.names)
    return times, by_time


def _tranche_weights(contract: Tranche | Index, terms: Terms, names: int) -> tuple[Array, Array]:
    discounts = terms.discount(terms.dates)
    losses = discounts - np.append(discounts[1:], 0)
    is_index = isinstance(contract, Index)
    payout = np.sum(contract.name_losses(names) * contract.payout()) if is_index else 1.0
    return settled_legs(contract, terms, losses, -terms.period * discounts, losses * payout)


def _basket_weights(model: Model, terms: Terms, count: int) -> tuple[Array, Array]:
    """Integrate both legs by parts, along a spline in the root of time that starts from 0.

    The doubt is the difference between splines of degrees five and three.
    """
    from scipy.interpolate import make_interp_spline

    edges = panel_edges(model, terms)
    # Where defaults are expected within the first period, it needs more times of its own.
    crowded = edges[(edges > 0) & (edges < terms.period)][2:]
    fixed = np.sqrt(np.union1d(crowded, terms.dates))
    roots = np.linspace(0, math.sqrt(terms.maturity), count + 1)[1:]
    apart = abs(roots[:, None] - fixed).min(axis=1) > 0.4 * roots[0]
    times = np.union1d(roots[apart] ** 2, np.union1d(crowded, terms.dates))

    nodes, widths = panel_rule(np.union1d(edges, times))
    integrands = np.array([terms.rate + 0 * nodes, terms.rate * (nodes % terms.period) - 1])
    integrands *= widths * terms.discount(nodes)
    each_time = np.eye(len(times) + 1)[:, 1:]
    quintic, cubic = (
        integrands @ make_interp_spline(np.sqrt(np.append(0, times)), each_time, k)(np.sqrt(nodes))
        for k in (5, 3)
    )
    weights = np.vstack([quintic, (quintic - cubic) / 2])
    weights[0, -1] += terms.discount(terms.maturity)
    return times, weights
