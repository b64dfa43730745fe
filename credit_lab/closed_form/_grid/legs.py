"""Both legs of each contract, as weighted sums of the chances P(tau^k <= t) on the grid."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy import sparse

from ..._checks import Array
from ...contracts import Contract, Index, KthToDefault, Terms, Tranche, settled_legs
from ...model import Model
from .._quadrature import panel_edges
from .refinement import FLOOR, Goal, solve

_MOST_WEIGHTS = 4_000_000
# Boole's rule on a panel's five even nodes, and how Simpson's on two halves differs from it.
_BOOLE = np.array([7, 32, 12, 32, 7]) / 90
_DOUBT = np.array([1, -4, 6, -4, 1]) / 180


def grid_legs(
    model: Model, contracts: Sequence[Contract], terms: Terms, tolerance: float
) -> tuple[Array, Array]:
    """Give each contract's (rows) protection leg and annuity, and the errors of both."""
    has_baskets = any(isinstance(contract, KthToDefault) for contract in contracts)
    edges = panel_edges(model, terms) if has_baskets else np.append(0, terms.dates)
    for _ in range(3):
        goal = _goal(model, contracts, terms, edges, tolerance)
        figures, errors = np.reshape(solve(model, goal), (2, -1, 4))
        legs, doubts = figures[:, :2], abs(figures[:, 2:])
        if (doubts <= _allowed(figures, tolerance).reshape(-1, 4)[:, :2] / 4).all():
            break
        # The defaults come too abruptly for panels of this length.
        edges = np.interp(np.arange(0, len(edges) - 0.9, 0.25), np.arange(len(edges)), edges)
    return legs, errors[:, :2] + doubts


def _allowed(figures: Array, tolerance: float) -> Array:
    """Share a spread's tolerance between its legs. The time rule's doubts need none."""
    protection, annuity = np.maximum(figures.reshape(-1, 4)[:, :2].T, 1e-9)
    of_protection = 0.75 * np.maximum(protection, FLOOR * annuity)
    anything = np.full(len(annuity), np.inf)
    return tolerance * np.column_stack([of_protection, 0.25 * annuity, anything, anything]).ravel()


def _goal(
    model: Model, contracts: Sequence[Contract], terms: Terms, edges: Array, tolerance: float
) -> Goal:
    """Ask for four figures a contract: both legs, and the time rule's doubt about each."""
    nodes = np.linspace(edges[:-1], edges[1:], len(_BOOLE)).T
    has_baskets = any(isinstance(contract, KthToDefault) for contract in contracts)
    times = np.unique(nodes) if has_baskets else terms.dates
    by_rank = [_share_of_each_default(contract, model.names) for contract in contracts]
    if np.count_nonzero(by_rank) * terms.payments > _MOST_WEIGHTS:
        raise ValueError(
            f"contracts holds too many for one grid: {len(contracts):,}, on {terms.payments:,} "
            f"dates and {model.names:,} names. Price them a few at a time."
        )
    ranks = 1 + int(np.flatnonzero(np.any(by_rank, axis=0)).max(initial=0))
    blocks, offsets = [], []
    for contract, shares in zip(contracts, by_rank, strict=True):
        if isinstance(contract, KthToDefault):
            by_time, offset = _basket_weights(contract, terms, nodes, times)
        else:
            by_time, offset = _tranche_weights(contract, terms, times)
        rank, time = np.nonzero(shares)[0], np.nonzero(by_time.any(axis=0))[0]
        block = np.zeros((4, ranks, len(times)))
        block[:, rank[:, None], time] = shares[rank, None] * by_time[:, None, time]
        blocks.append(sparse.csr_array(block.reshape(4, -1)))
        offsets.append(offset)
    matrix = sparse.vstack(blocks, format="csr")
    return Goal(times, matrix, np.concatenate(offsets), partial(_allowed, tolerance=tolerance))


def _share_of_each_default(contract: Contract, names: int) -> Array:
    """Give the part of the contract that the first, second, ... default writes down."""
    if isinstance(contract, KthToDefault):
        return np.eye(1, names, contract.k - 1)[0]
    # The names are alike, so each is as likely as another to be among the index's defaults.
    loss = contract.name_losses(names).mean()
    return np.diff(contract.written_down(loss * np.arange(names + 1.0)))


def _tranche_weights(contract: Tranche | Index, terms: Terms, times: Array) -> tuple[Array, Array]:
    discounts = terms.discount(terms.dates)
    losses, premiums = discounts - np.append(discounts[1:], 0), terms.period * discounts
    payout = np.average(contract.payout() * np.ones(1), weights=_payout_weights(contract))
    weights = np.zeros((4, len(times)))
    on_dates = np.searchsorted(times, terms.dates)
    weights[:2, on_dates] = settled_legs(contract, terms, losses, -premiums, losses * payout)
    return weights, np.array([0, premiums.sum(), 0, 0])


def _payout_weights(contract: Tranche | Index) -> Array | None:
    by_name = np.ndim(contract.payout()) and contract.notionals is not None
    return np.asarray(contract.notionals) if by_name else None


def _basket_weights(
    basket: KthToDefault, terms: Terms, nodes: Array, times: Array
) -> tuple[Array, Array]:
    """Integrate both legs by parts, as the other exact methods do."""
    starts, widths = nodes[:, :1], nodes[:, -1:] - nodes[:, :1]
    period_starts = (starts + widths / 2) // terms.period * terms.period
    accrual = 1 - terms.rate * (nodes - period_starts)
    payout, places = 1 - np.max(basket.recovery), np.searchsorted(times, nodes.ravel())
    weights = np.array(
        [
            np.bincount(places, (rule * widths * terms.discount(nodes) * integrand).ravel())
            for rule in (_BOOLE, _DOUBT)
            for integrand in (payout * terms.rate, -accrual)
        ]
    )
    weights[0, -1] += payout * terms.discount(terms.maturity)
    return weights, -weights.sum(axis=1) * [0, 1, 0, 1]
