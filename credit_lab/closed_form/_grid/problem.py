"""What is asked of the grid, and its answer on one grid at given values of the factor.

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
import scipy

from ..._checks import Array, Indices
from ...model import Model
from .._factor import base_hazards, equal_names_law
from .factor_rule import Sharpness
from .recursion import hastened
from .states import Contagion, Grid
from .thresholds import thresholds_given

_NODES_AT_ONCE, _CHANCES_AT_ONCE = 64, 2**20
_SURE_HAZARD = 45  # every threshold is within this, so contagion adds nothing


@dataclass(frozen=True)
class Goal:
    """The figures wanted: `without_contagion + matrix @ added`, each to within `allowed(figures)`.

    `added` is what contagion adds to P(tau^k <= t), for k from 1 and t through `times`, with t
    running fastest.
    """

    times: Array
    matrix: scipy.sparse.csr_array
    without_contagion: Array
    tolerance: float
    allowed: Callable[[Array], Array]


def chances_without_contagion(model: Model, times: Array) -> Array:
    """Give P(tau^k <= t) at c = 0, with a row for each k from 1."""
    return np.cumsum(equal_names_law(model, times)[:, :0:-1], axis=1).T[::-1]


def grid_work(size: tuple[int, int], nodes: float, ranks: int, pairs: float) -> float:
    """Count the values that one grid takes."""
    centres, ages = size
    # Placing a grid's states costs as much as ten more nodes.
    return (nodes + 10) * ages * (ranks * centres + pairs)


class OutOfWork(Exception):
    """The next grid would take more than is left."""


@dataclass
class Problem:
    """A model and a goal, with the work that may still be spent on them."""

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
    def pairs(self) -> tuple[Indices, Indices]:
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
        model, nodes, (centres, ages) = self.model, factor.shape[-1], size
        added = np.zeros((len(self.goal.without_contagion), nodes))
        k, when, sampled = self._thinned(ages)
        points = self._points(ages)
        self.work_left -= grid_work(size, nodes, self.ranks, len(k) * points / ages)
        if self.work_left < 0:
            raise OutOfWork
        if not (len(k) and nodes):
            return added
        times = self.hazards[when]
        grid = Grid(
            self._contagion(times.max()),
            horizon=times.max(),
            centres=centres,
            ages=ages,
            points=points,
            sharpness=self.sharpness.by_hazard,
            early=3 / model.names,
        )
        at_once = np.clip(_CHANCES_AT_ONCE // self.goal.matrix.shape[1], 8, _NODES_AT_ONCE)
        for part in np.array_split(np.arange(nodes), math.ceil(nodes / at_once)):
            thresholds = thresholds_given(model.copula, factor[..., part])
            chances = np.zeros((self.ranks, len(self.hazards), len(part)))
            chances[k, when] = hastened(grid, thresholds, len(part), model.names, k, times)
            if sampled is not None:
                chances = _spline_through(sampled, chances)
            chances = thresholds.with_shocks(chances, model.names)
            added[:, part] = self.goal.matrix @ chances.reshape(-1, len(part))
        return added

    def _contagion(self, horizon: float) -> Contagion:
        model = self.model
        # At d = 0 the intensity may be a curve, as it only sets the clock.
        decay = cast(float, model.decay) / cast(float, model.intensity) if model.decay else 0
        # Beyond these bounds the decay makes no difference, and the formulas would overflow.
        decay = float(np.clip(decay * horizon, 1e-30, 1e19)) / horizon
        return Contagion(cast(float, model.contagion), decay)

    def _points(self, ages: int) -> int:
        """Count the last integral's nodes. In a large pool its density is a narrow peak."""
        horizon = np.clip(self.hazards.max(), 1e-300, _SURE_HAZARD)
        contagion, names = self._contagion(horizon), self.model.names
        span = math.log(contagion.hazard(np.array(names), np.zeros(()), horizon) / horizon)
        return max(ages, round(span * math.sqrt(names * ages) / 8))

    def _thinned(self, ages: int) -> tuple[Indices, Indices, Indices | None]:
        """In a large pool, neighbouring ranks differ little, so a spline through some will do."""
        k, when = self.pairs
        # These are evenly spaced in standard deviations of a binomial count.
        angles = np.linspace(0, math.pi / 2, 5 * ages)
        spread_out = np.rint((self.ranks - 1) * np.sin(angles) ** 2).astype(np.intp)
        # Where defaults are rare, the chances fall too steeply over the first ranks to skip any.
        sampled = np.union1d(np.arange(min(ages, self.ranks)), spread_out)
        times = np.unique(when)
        if 1.5 * len(sampled) * len(times) >= len(k):
            return k, when, None
        return np.repeat(sampled[1:], len(times)), np.tile(times, len(sampled) - 1), sampled


def _spline_through(ranks: Indices, chances: Array) -> Array:
    from scipy.interpolate import make_interp_spline

    return make_interp_spline(ranks, chances[ranks], k=5)(np.arange(len(chances)))
