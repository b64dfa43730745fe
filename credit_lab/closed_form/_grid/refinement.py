"""Refine the grid until the figures settle, and say how far they may still be out.

The grid finds only what contagion adds to each chance. The rest is the factor model's own law,
which is known to many digits. So a small jump or a quick decay has a small error.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import cast

import numpy as np
from scipy import sparse

from ..._checks import Array, Indices
from ...model import Model
from .._factor import base_hazards, equal_names_law
from .factor_rule import Sharpness, lattice, node_count
from .recursion import hastened
from .states import Contagion, Grid
from .thresholds import thresholds_given

DEFAULT_TOLERANCE = 2e-4
FLOOR = 0.01  # a figure below this has the tolerance of one this large
MOST_WORK = 2e8  # values on all the grids together: some ten seconds

# The centres and the ages of each grid. A step should cut the error to a fifth.
_SIZES = [(5, 12), (8, 20), (12, 32), (18, 48), (27, 72), (40, 108), (60, 162), (90, 243)]
_TRUSTED = 3  # grids that must be compared before their differences say anything
_MOST_NODES = 30_000
_NODES_AT_ONCE = 64
_SURE_HAZARD = 45  # every threshold is within this, so contagion adds nothing
_LEAST_ERROR = 3e-8  # relative; the law without contagion is no better


@dataclass(frozen=True)
class Goal:
    """The figures wanted: `offset + matrix @ chances`, each to within `allowed(figures)`.

    The chances are P(tau^k <= t), with k from 1 and t through `times`, and t running fastest.
    """

    times: Array
    matrix: sparse.csr_array
    offset: Array
    allowed: Callable[[Array], Array]


def least_work(model: Model, times: int) -> float:
    """Estimate the values that the first grids take, if every k is wanted at so many times."""
    # About half of a lattice's span matters, in each direction.
    nodes = node_count(2 * Sharpness.of(model.copula).first_steps(model.names))
    return sum(model.names * ages * (centres + times) for centres, ages in _SIZES[:_TRUSTED]) * (
        nodes + 10  # placing a grid's states costs as much as this many nodes
    )


def solve(model: Model, goal: Goal, most_work: float = MOST_WORK) -> tuple[Array, Array]:
    """Give the figures and their errors, which exceed those allowed if the work ran out."""
    problem = _Problem(model, goal, most_work)
    figures, errors = problem.bracket()
    if (errors <= goal.allowed(figures) / 100).all():
        return figures, errors
    try:
        better, smaller = _refined(problem, *_factor_settled(problem))
    except _OutOfWork:
        return figures, errors
    # The truth is within the bracket, however little the grids could see.
    better = np.clip(better, figures - errors, figures + errors)
    return better, np.minimum(smaller + _LEAST_ERROR * abs(better), errors + abs(better - figures))


class _OutOfWork(Exception):
    """The next grid would take more than is left."""


@dataclass
class _Problem:
    model: Model
    goal: Goal
    work_left: float

    @cached_property
    def sharpness(self) -> Sharpness:
        return Sharpness.of(self.model.copula)

    @cached_property
    def hazards(self) -> Array:
        return base_hazards(self.model, self.goal.times)[:, 0]

    @cached_property
    def ranks(self) -> int:
        return int(self.goal.matrix.shape[1]) // len(self.hazards)

    @cached_property
    def _base_chances(self) -> Array:
        law = equal_names_law(self.model, self.goal.times)
        return np.cumsum(law[:, :0:-1], axis=1).T[::-1][: self.ranks]

    @cached_property
    def without_contagion(self) -> Array:
        figures: Array = self.goal.offset + self.goal.matrix @ self._base_chances.ravel()
        return figures

    def bracket(self) -> tuple[Array, Array]:
        """Contagion can do no more than bring every default forward to the first."""
        half = (self._base_chances[0] - self._base_chances).ravel() / 2
        return self.without_contagion + self.goal.matrix @ half, abs(self.goal.matrix) @ abs(half)

    @cached_property
    def _pairs(self) -> tuple[Indices, Indices]:
        """List the earlier defaults k, and the times, at which default k + 1 is wanted."""
        wanted = (abs(self.goal.matrix).sum(axis=0) > 0).reshape(self.ranks, -1)
        if thresholds_given(self.model.copula, np.ones((2, 1))).needs_earlier_ranks:
            wanted = np.logical_or.accumulate(wanted[::-1])[::-1]
        wanted[0] = False
        k, when = np.nonzero(wanted & (self.hazards > 0) & (self.hazards < _SURE_HAZARD))
        return k, when

    def most_added(self, factor: Array) -> Array:
        """Bound what contagion adds to any chance: some thresholds are passed, but not all."""
        if not self.sharpness.by_factor:
            return np.ones(1)
        thresholds = thresholds_given(self.model.copula, factor)
        most = np.zeros(factor.shape[-1])
        for hazard in self.hazards[self.hazards > 0, None]:
            passed = np.exp(thresholds.log_cdf(hazard)[0])
            most = np.maximum(most, self.model.names * np.minimum(passed, 1 - passed))
        return np.minimum(most, 1)

    def added(self, factor: Array, size: tuple[int, int]) -> Array:
        """Give what contagion adds to each figure (rows) at each value of the factor."""
        model, (k, when), nodes = self.model, self._pairs, factor.shape[-1]
        added = np.zeros((len(self.goal.offset), nodes))
        if not len(k):
            return added
        self.work_left -= (nodes + 10) * size[1] * (k[-1] * size[0] + len(k))
        if self.work_left < 0:
            raise _OutOfWork
        # At d = 0 the intensity may be a curve, as it only sets the clock.
        decay = cast(float, model.decay) / cast(float, model.intensity) if model.decay else 0
        times = self.hazards[when]
        contagion = Contagion(cast(float, model.contagion), max(decay, 1e-30 / times.max()))
        grid = Grid(contagion, times.max(), *size, self.sharpness.by_hazard)
        for part in np.array_split(np.arange(nodes), math.ceil(nodes / _NODES_AT_ONCE) or 1):
            if len(part):
                thresholds = thresholds_given(model.copula, factor[..., part])
                chances = np.zeros((self.ranks, len(self.hazards), len(part)))
                chances[k, when] = hastened(grid, thresholds, len(part), model.names, k, times)
                chances = thresholds.with_shocks(chances, model.names)
                added[:, part] = self.goal.matrix @ chances.reshape(-1, len(part))
        return added


@dataclass(frozen=True)
class _Nodes:
    weights: Array
    factor: Array
    first: Array  # each node's share of each figure, on the coarsest grid


def _factor_settled(problem: _Problem) -> tuple[_Nodes, Array, Array]:
    """Choose the factor's nodes on the coarsest grid. Give too a correction, and its error."""
    goal, steps = problem.goal, problem.sharpness.first_steps(problem.model.names)
    # The most that each figure moves if every chance moves by 1.
    reach = abs(goal.matrix).sum(axis=1)
    negligible = np.min(goal.allowed(problem.without_contagion) / (reach + 1e-300)) / 50
    while node_count(steps) <= _MOST_NODES:
        weights, factor, dropped = _nodes_that_matter(problem, steps, False, negligible)
        if not len(steps):
            return _Nodes(weights, factor, problem.added(factor, _SIZES[0])), 0 * reach, 0 * reach
        other_weights, other_factor, _ = _nodes_that_matter(problem, steps, True, negligible)
        both = problem.added(np.concatenate([factor, other_factor], axis=-1), _SIZES[0])
        first, other = both[:, : len(weights)] * weights, both[:, len(weights) :] @ other_weights
        correction = (other - first.sum(axis=1)) / 2
        if (abs(correction) <= goal.allowed(problem.without_contagion + other)).all():
            return _Nodes(weights, factor, first), correction, abs(correction) / 2 + dropped * reach
        steps = steps / 1.4
    raise _OutOfWork


def _nodes_that_matter(
    problem: _Problem, steps: Array, centred: bool, negligible: float
) -> tuple[Array, Array, float]:
    """Give a lattice's weights and factor, and a bound on what the nodes left out would add."""
    weights, factor = lattice(problem.model.copula, steps, centred)
    most = weights * problem.most_added(factor)
    kept = ~_smallest(most, negligible)
    return weights[kept], factor[..., kept], most[~kept].sum()


def _smallest(sizes: Array, total: float) -> Array:
    """Flag the smallest sizes, as many as add up to no more than the total."""
    order = np.argsort(sizes)
    flags = np.zeros(len(sizes), dtype=bool)
    flags[order] = np.cumsum(sizes[order]) <= total
    return flags


def _refined(
    problem: _Problem, nodes: _Nodes, correction: Array, settled_error: Array
) -> tuple[Array, Array]:
    """Go through the grids. A node that has all but stopped changing is left as it stands."""
    weights, factor, shares = nodes.weights, nodes.factor, nodes.first
    figures = problem.without_contagion + correction + shares.sum(axis=1)
    change, errors = shares, np.full(len(figures), np.inf)
    for grids, size in enumerate(_SIZES[1:], 2):
        allowed = problem.goal.allowed(figures)
        done = _smallest((abs(change) / allowed[:, None]).max(axis=0), 0.2 / grids)
        settled_error = settled_error + abs(change[:, done]).sum(axis=1)
        weights, factor = weights[~done], factor[..., ~done]
        try:
            finer = problem.added(factor, size) * weights
        except _OutOfWork:
            break
        earlier, change, shares = change[:, ~done], finer - shares[:, ~done], finer
        figures = figures + change.sum(axis=1)
        if grids >= _TRUSTED:
            errors = settled_error + _error_left(earlier, change)
            if (errors <= problem.goal.allowed(figures)).all():
                break
    return figures, errors


def _error_left(earlier: Array, latest: Array) -> Array:
    """Estimate the error from the last two changes. Either one alone may be small by chance."""
    error: Array = np.maximum(abs(latest.sum(axis=1)) / 2, abs(earlier.sum(axis=1)) / 15)
    return error
