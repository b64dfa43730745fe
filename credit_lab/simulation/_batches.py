"""Weighted paths up to a horizon, a batch at a time: what the pricers average over.

With Sobol sampling, two kinds of importance sampling spend the paths where losses are.
The factor is drawn more often in bad years. And a path of equal names is split in two: a
branch forced to have a default before the horizon, and a quiet one that costs nothing.
Weights undo both exactly.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from .._checks import Array, Indices
from .._progress import progress
from ..copulas._base import threshold_of, uniform_of
from ..copulas._custom import CheckedDraws
from ..model import Model
from ._audit import Audit, Doubts
from ._by_name import custom_draws, has_proportional_intensities, named_waves, names_are_alike
from ._draws import COUNTERPARTY_COORDINATE, FACTOR_COORDINATES, Draws, Sampler, name_coordinate
from ._equal_names import equal_name_waves
from ._factor_sampling import WeightedFactor, weighted_factor
from ._schedule import Schedule, draw_schedule, values_a_path
from ._waiting import Wave, counterparty_times

_ALL = slice(None)
_LARGEST_BATCH = 2**16
_STREAMED_A_BATCH = 2**25  # equal names keep only their Sobol points
_DEFAULTS_A_BATCH = 2**22  # and with a counterparty, their defaults too
_CELLS_A_BATCH = 2**19  # unequal names keep several arrays of paths x names
# Proportional intensities need two, and a large pool these many paths to fill its waves.
_SORTED_CELLS_A_BATCH, _PATHS_A_WAVE = 2**22, 2**12
_CELLS_IN_CACHE = 2**15


@dataclass(frozen=True)
class NameDraws:
    """What was drawn for names that are told apart. `own` makes their own draws again."""

    schedule: Schedule
    factor: Array
    thresholds: Array
    own: Callable[[], Array]


@dataclass(frozen=True)
class Batch:
    """Any rows after the first `paths` are quiet branches, which never have a default.

    `waves` can be walked through only once.
    """

    paths: int
    weights: Array
    groups: Indices
    waves: Iterable[Wave]
    counterparty: Array | None
    name_draws: NameDraws | None = None


def for_each_batch(
    use: Callable[[Batch], None],
    model: Model,
    sampler: Sampler,
    horizon: float,
    *,
    by_name: bool = False,
    most_defaults: int | None = None,
) -> Doubts:
    """Hand every batch to `use`. `by_name` asks who defaulted even where names are alike."""
    by_name = by_name or not names_are_alike(model)
    size = sampler.batch_size(_most_paths_a_batch(model, horizon, by_name))
    run = _Run(
        model, horizon, sampler.plain, most_defaults, custom_draws(model), Audit(model, sampler)
    )
    with progress("paths", math.ceil(sampler.paths / size)) as step:
        for draws in sampler.batches(model.names, size):
            use(run.named_batch(draws) if by_name else run.equal_batch(draws))
            step()
    return run.audit.doubts()


def _most_paths_a_batch(model: Model, horizon: float, by_name: bool) -> int:
    kept = _DEFAULTS_A_BATCH if model.counterparty else _STREAMED_A_BATCH
    room = (_CELLS_A_BATCH if by_name else kept) // model.names
    if by_name and has_proportional_intensities(model) and not model.counterparty:
        room = max(room, min(_SORTED_CELLS_A_BATCH // model.names, _PATHS_A_WAVE))
    return min(room, _DEFAULTS_A_BATCH // (1 + values_a_path(model, horizon)), _LARGEST_BATCH)


@dataclass(frozen=True)
class _Run:
    model: Model
    horizon: float
    plain: bool
    most_defaults: int | None
    custom: CheckedDraws | None
    audit: Audit

    def equal_batch(self, draws: Draws) -> Batch:
        """Draw the thresholds already in order, and only as far as each path needs them."""
        names, copula = self.model.names, self.model.copula
        schedule, hazards, (factor, weights, calm) = self._shared_draws(draws)
        limit = self._audited_limit(draws.groups, weights, hazards, factor)
        any_default = uniform_of(names * np.minimum(limit, 1e3))
        if self.plain:
            any_default = np.ones(len(weights))
        own = np.zeros(len(weights))

        def next_threshold(defaults_so_far: int, rows: Indices) -> Array:
            uniforms = draws.uniforms(name_coordinate(defaults_so_far), rows)
            if defaults_so_far == 0:
                uniforms *= any_default[rows]
            # The smallest of m exponential draws is exponential with rate m, and has no memory.
            own[rows] = reached = own[rows] - np.log1p(-uniforms) / (names - defaults_so_far)
            return copula.threshold(reached, factor.take(rows, axis=-1))

        rows = np.flatnonzero(any_default > 1e-100)
        steps = equal_name_waves(schedule, names, next_threshold, rows, self.horizon)
        waves, fails = self._waves(steps, calm, weights * any_default), None
        if seller := self.model.counterparty:
            extra = threshold_of(draws.uniforms(COUNTERPARTY_COORDINATE, _ALL))
            threshold = extra if seller.independent else copula.threshold(extra, factor)
            fails = counterparty_times(seller, np.tile(threshold, 2), waves)
        branches = np.concatenate([weights * any_default, weights * (1 - any_default)])
        return Batch(len(weights), branches, np.tile(draws.groups, 2), waves, fails)

    def named_batch(self, draws: Draws) -> Batch:
        """Draw every name's threshold."""
        model = self.model
        schedule, hazards, (factor, weights, calm) = self._shared_draws(draws)
        extra = threshold_of(draws.uniforms(COUNTERPARTY_COORDINATE, _ALL))
        if self.custom:
            pool, outsider = _custom_thresholds(self.custom, draws, model.names)
        else:
            pool, outsider = _thresholds(model, draws, extra, factor)
        if model.copula.has_factor and not model.copula.per_name_lengths():
            self._audited_limit(draws.groups, weights, hazards, factor)
        else:
            self.audit.add_counted(draws.groups, weights, pool, hazards)
        steps = named_waves(model, schedule, pool, self.horizon)
        waves, fails = self._waves(steps, calm, weights), None
        if seller := model.counterparty:
            fails = counterparty_times(seller, extra if seller.independent else outsider, waves)
        drawn = NameDraws(schedule, factor, pool, lambda: threshold_of(_own_uniforms(model, draws)))
        return Batch(len(weights), weights, draws.groups, waves, fails, drawn)

    def _shared_draws(self, draws: Draws) -> tuple[Schedule, Array, WeightedFactor]:
        """Draw what all the names share: the schedule, with its base hazards, and the factor."""
        copula, paths = self.model.copula, len(draws.groups)
        schedule = draw_schedule(self.model, paths, self.horizon, draws.rng)
        hazards = schedule.hazard(self.horizon)
        uniforms = np.stack([draws.uniforms(place, _ALL) for place in FACTOR_COORDINATES])
        if self.plain:
            factor = WeightedFactor(copula.factor(uniforms), np.ones(paths))
        else:
            factor = weighted_factor(copula, uniforms, hazards, draws.groups)
        return schedule, hazards, factor._replace(weights=factor.weights * draws.weights)

    def _audited_limit(
        self, groups: Indices, weights: Array, hazards: Array, factor: Array
    ) -> Array:
        """Give the own draw below which the average name defaults without contagion."""
        hazard = hazards.mean(axis=1)
        limit = self.model.copula.own_limit(hazard, factor)
        self.audit.add(groups, weights, uniform_of(limit), uniform_of(hazard))
        return limit

    def _waves(
        self, steps: Iterator[Wave], calm: NDArray[np.bool_] | None, weights: Array
    ) -> Iterable[Wave]:
        if calm is not None:
            steps = self.audit.following(steps, calm, weights)
        # Waves are used once and dropped, unless the seller's fate needs all of them first.
        return list(steps) if self.model.counterparty else islice(steps, self.most_defaults)


def _custom_thresholds(custom: CheckedDraws, draws: Draws, names: int) -> tuple[Array, Array]:
    # One call for each group keeps the groups independent, whatever the function does within.
    sizes = np.unique(draws.groups, return_counts=True)[1].tolist()
    joined = np.vstack(list(map(custom.uniforms, draws.rng.spawn(len(sizes)), sizes)))
    return threshold_of(joined[:, :names]), threshold_of(joined[:, -1])


def _own_uniforms(model: Model, draws: Draws) -> Array:
    return draws.block([name_coordinate(name) for name in range(model.names)])


def _thresholds(model: Model, draws: Draws, extra: Array, factor: Array) -> tuple[Array, Array]:
    """Turn uniforms into thresholds in place, a few paths at a time."""
    pool = _own_uniforms(model, draws)
    outsider = np.empty(len(pool))
    # A matrix product is faster the more paths it takes at once.
    size = max(_CELLS_IN_CACHE // model.names, 1 if model.copula.has_factor else 256)
    for start in range(0, len(pool), size):
        part = slice(start, start + size)
        own = threshold_of(pool[part])
        pool[part], outsider[part] = model.copula.pool_and_outsider(
            own, extra[part], factor[..., part]
        )
    return pool, outsider
