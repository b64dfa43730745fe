"""Gauss-Legendre rules on panels."""

import math
from collections.abc import Callable

import numpy as np

from .._checks import Array
from ..contracts import Terms
from ..model import Model
from ..simulation._schedule import known_schedule

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
_TOLERANCE = 1e-8


def gauss_rule(starts: Array, ends: Array) -> tuple[Array, Array]:
    """Give nodes and weights with one row a panel."""
    half = (ends - starts)[:, None] / 2
    return starts[:, None] + half * (1 + _NODES), half * _WEIGHTS


def panel_rule(edges: Array) -> tuple[Array, Array]:
    """Give one list of nodes and weights for the panels between the edges, in any order."""
    edges = np.unique(edges)
    nodes, weights = gauss_rule(edges[:-1], edges[1:])
    return nodes.ravel(), weights.ravel()


def integrate(function: Callable[[Array], Array], edges: Array) -> Array:
    """Integrate every column of `function`, halving panels until two estimates agree."""

    def estimate(starts: Array, ends: Array) -> Array:
        nodes, weights = gauss_rule(starts, ends)
        values = function(nodes.ravel()).reshape(*nodes.shape, -1)
        return np.einsum("pn,pnc->pc", weights, values)

    starts, ends = edges[:-1], edges[1:]
    coarse = estimate(starts, ends)
    total = np.zeros(coarse.shape[1])
    while len(starts):
        middles = (starts + ends) / 2
        starts, ends = np.append(starts, middles), np.append(middles, ends)
        halves = estimate(starts, ends)
        fine = halves[: len(middles)] + halves[len(middles) :]
        allowed = _TOLERANCE * abs(total + fine.sum(axis=0)) + 1e-17 * edges[-1]
        rough = (abs(fine - coarse) > allowed).any(axis=1)
        total += fine[~rough].sum(axis=0)
        again = np.tile(rough, 2)
        starts, ends, coarse = starts[again], ends[again], halves[again]
    return total


def panel_edges(model: Model, terms: Terms) -> Array:
    """Part a contract's life at its payment dates, and wherever a parameter steps."""
    schedule = known_schedule(model)
    # Panels shrink towards 0 until no default is likely within the first, however high a is.
    expected = model.names * schedule.levels.max() * terms.period
    early = terms.period / 4.0 ** np.arange(1, 3 + math.log(1 + expected, 4))
    knots = schedule.knots[schedule.knots < terms.maturity]
    return np.unique(np.concatenate([[0], early, knots, terms.dates]))
