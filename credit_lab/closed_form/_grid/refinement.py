"""Refine the grid until the figures settle, and say how far they may still be out.

The grid finds only what contagion adds to each chance. The rest is the factor model's own law,
which is known to many digits. So a small jump or a quick decay has a small error.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import cast

import numpy as np
from scipy import sparse

from ..._checks import Array, Indices
from ...model import Model
from .._factor import base_hazards, equal_names_law
from .._factor_nodes import Flags
from .factor_rule import Lattice, Sharpness, node_count
from .recursion import hastened
from .states import Contagion, Grid
from .thresholds import thresholds_given

DEFAULT_TOLERANCE = 2e-4
FLOOR = 0.01  # a figure below this has the tolerance of one this large
_MOST_WORK = 2e8  # values on all the grids together: some ten seconds

_TRUSTED = 3  # grids that must be compared before their differences say anything
_MOST_NODES = 30_000
_NODES_AT_ONCE = 64
_SURE_HAZARD = 45  # every threshold is within this, so contagion adds nothing
_LEAST_ERROR = 3e-8  # relative; the law without contagion is no better


@dataclass(frozen=True)
class Goal:
    """The figures wanted: `without_contagion + matrix @ added`, each to within `allowed(figures)`.

    `added` is what contagion adds to P(tau^k <= t), for k from 1 and t through `times`, with t
    running fastest.
    """

    times: Array
    matrix: sparse.csr_array
    without_contagion: Array
    tolerance: float
    allowed: Callable[[Array], Array]


def chances_without_contagion(model: Model, times: Array) -> Array:
    """Give P(tau^k <= t) at c = 0, with a row for each k from 1."""
    return np.cumsum(equal_names_law(model, times)[:, :0:-1], axis=1).T[::-1]


def fineness(tolerance: float) -> float:
    """Say how many times more nodes a line needs than by default, at an error of fourth order."""
    return float(np.clip((DEFAULT_TOLERANCE / tolerance) ** 0.25, 0.75, 3))


def _sizes(fineness: float) -> Iterator[tuple[int, int]]:
    """Yield the centres and the ages of ever finer grids. Each step cuts the error to a fifth."""
    centres = 6 * fineness
    while True:
        yield round(centres), round(3.3 * centres)
        centres *= 1.5


def least_work(model: Model, times: int) -> float:
    """Estimate the values that the first grids take, if every k is wanted at so many times."""
    # About half of a lattice's span matters, in each direction.
    nodes = node_count(2 * Sharpness.of(model.copula).first_steps(model.names))
    return _first_work(1, nodes, model.names, model.names * times)


def _first_work(fineness: float, nodes: float, ranks: int, pairs: int) -> float:
    return sum(_work(size, nodes, ranks, pairs) for size in islice(_sizes(fineness), _TRUSTED))


def _work(size: tuple[int, int], nodes: float, ranks: int, pairs: int) -> float:
    centres, ages = size
    # Placing a grid's states costs as much as ten more nodes.
    return (nodes + 10) * ages * (ranks * centres + pairs)


def solve(model: Model, goal: Goal) -> tuple[Array, Array]:
    """Give the figures and their errors, which exceed those allowed if the work ran out."""
    problem = _Problem(model, goal, _MOST_WORK)
    middle, half_width = figures, errors = problem.bracket()
    steps = problem.sharpness.first_steps(model.names)
    if (half_width <= goal.allowed(middle) / 100).all():
        return middle, half_width
    with suppress(_OutOfWork):
        while node_count(steps) <= _MOST_NODES:
            for found, of_grid, of_factor in _refined(problem, steps):
                allowed = goal.allowed(found)
                # What is too fine for any of the grids to see, they all agree on.
                unseen = np.minimum(allowed / 6, abs(found - goal.without_contagion) / 20)
                error = np.maximum(of_grid + of_factor.sum(axis=0), unseen)
                error += _LEAST_ERROR * abs(found)
                if np.max(error / allowed) < np.max(errors / goal.allowed(figures)):
                    figures, errors = found, error
                if (error <= allowed).all():
                    return figures, errors
                coarse = (of_factor > np.maximum(allowed / 3, of_grid)).any(axis=1)
                if coarse.any():
                    steps = np.where(coarse, steps / 1.5, steps)
                    break
    # The truth is within the bracket, however little the grids could see.
    figures = np.clip(figures, middle - half_width, middle + half_width)
    return figures, np.minimum(errors, half_width + abs(figures - middle))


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

    def bracket(self) -> tuple[Array, Array]:
        """Contagion can do no more than bring every default forward to the first."""
        goal, chances = self.goal, chances_without_contagion(self.model, self.goal.times)
        half = (chances[0] - chances[: self.ranks]).ravel() / 2
        return goal.without_contagion + goal.matrix @ half, abs(goal.matrix) @ abs(half)

    @cached_property
    def _pairs(self) -> tuple[Indices, Indices]:
        """List the earlier defaults k, and the times, at which default k + 1 is wanted."""
        wanted = (abs(self.goal.matrix).sum(axis=0) > 0).reshape(self.ranks, -1)
        if thresholds_given(self.model.copula, np.ones((2, 1))).needs_earlier_ranks:
            wanted = np.logical_or.accumulate(wanted[::-1])[::-1]
        wanted[0] = False
        k, when = np.nonzero(wanted & (self.hazards > 0) & (self.hazards < _SURE_HAZARD))
        return k, when

    def sizes(self, nodes: int) -> Iterator[tuple[int, int]]:
        """Start as fine as the tolerance asks, if enough grids to judge by can be afforded."""
        start, pairs = fineness(self.goal.tolerance), len(self._pairs[0])
        while start > 0.75 and _first_work(start, nodes, self.ranks, pairs) > self.work_left:
            start = max(start / 1.5, 0.75)
        return _sizes(start)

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
        added = np.zeros((len(self.goal.without_contagion), nodes))
        self.work_left -= _work(size, nodes, self.ranks, len(k))
        if self.work_left < 0:
            raise _OutOfWork
        if not (len(k) and nodes):
            return added
        # At d = 0 the intensity may be a curve, as it only sets the clock.
        decay = cast(float, model.decay) / cast(float, model.intensity) if model.decay else 0
        times = self.hazards[when]
        contagion = Contagion(cast(float, model.contagion), max(decay, 1e-30 / times.max()))
        grid = Grid(contagion, times.max(), *size, self.sharpness.by_hazard, early=3 / model.names)
        for part in np.array_split(np.arange(nodes), math.ceil(nodes / _NODES_AT_ONCE)):
            thresholds = thresholds_given(model.copula, factor[..., part])
            chances = np.zeros((self.ranks, len(self.hazards), len(part)))
            chances[k, when] = hastened(grid, thresholds, len(part), model.names, k, times)
            chances = thresholds.with_shocks(chances, model.names)
            added[:, part] = self.goal.matrix @ chances.reshape(-1, len(part))
        return added


def _refined(problem: _Problem, steps: Array) -> Iterator[tuple[Array, Array, Array]]:
    """Yield the figures on ever finer grids, with the errors of the grid and of the lattice.

    A node of the factor that has all but stopped changing is left as it stands.
    """
    goal, lattice = problem.goal, Lattice.of(problem.model.copula, steps)
    figures = goal.without_contagion
    reach = abs(goal.matrix).sum(axis=1)  # how far a figure moves if every chance moves by 1
    most = lattice.weights * problem.most_added(lattice.factor)
    idle = _smallest(most, np.min(goal.allowed(figures) / (reach + 1e-300)) / 50)
    lattice, settled_error = lattice.only(~idle), most[idle].sum() * reach
    shares = np.zeros((len(figures), len(lattice.weights)))
    change, live = shares.copy(), np.ones(len(lattice.weights), dtype=bool)
    for grids, size in enumerate(problem.sizes(len(live)), 1):
        finer = problem.added(lattice.factor[..., live], size) * lattice.weights[live]
        earlier, change[:, live] = change[:, live], finer - shares[:, live]
        shares[:, live] = finer
        figures = goal.without_contagion + shares.sum(axis=1)
        if grids >= _TRUSTED:
            of_grid = settled_error + _error_left(earlier, change[:, live])
            # The error is of fourth order, so about a quarter of the last change is still to come.
            yield figures + change[:, live].sum(axis=1) / 4, of_grid, lattice.errors(shares)
        strain = (abs(change) / goal.allowed(figures)[:, None]).max(axis=0)
        done = live & _smallest(strain * live, 0.5 / 2**grids)
        settled_error = settled_error + abs(change[:, done]).sum(axis=1)
        live &= ~done


def _smallest(sizes: Array, total: float) -> Flags:
    """Flag the smallest sizes, as many as add up to no more than the total."""
    order = np.argsort(sizes)
    flags = np.zeros(len(sizes), dtype=bool)
    flags[order] = np.cumsum(sizes[order]) <= total
    return flags


def _error_left(earlier: Array, latest: Array) -> Array:
    """Estimate the error from the last two changes. Either one alone may be small by chance."""
    error: Array = np.maximum(abs(latest.sum(axis=1)) / 3, abs(earlier.sum(axis=1)) / 15)
    return error
