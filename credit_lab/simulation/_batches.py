"""Weighted paths up to a horizon, a batch at a time: what the pricers average over.

With Sobol sampling, two kinds of importance sampling spend the paths where losses are.
The factor is drawn more often in bad years. And a path of equal names is split in two: a
branch forced to have a default before the horizon, and a quiet one that costs nothing.
Weights undo both exactly.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice

import numpy as np

from .._checks import Array, Indices
from .._progress import progress
from ..copulas._base import threshold_of, uniform_of
from ..copulas._custom import CheckedDraws
from ..model import Model
from ._by_name import custom_draws, has_proportional_intensities, named_waves
from ._counterparty import counterparty_times
from ._draws import COUNTERPARTY_COORDINATE, FACTOR_COORDINATES, Draws, Sampler, name_coordinate
from ._equal_names import equal_name_waves
from ._factor_sampling import weighted_factor
from ._schedule import Schedule, draw_schedule, values_a_path
from ._waiting import Wave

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
) -> None:
    """Hand every batch to `use`. `by_name` asks who defaulted even where names are equal."""
    by_name = by_name or bool(model.per_name_lengths()) or not model.copula.has_factor
    kept = _DEFAULTS_A_BATCH if model.counterparty else _STREAMED_A_BATCH
    room = (_CELLS_A_BATCH if by_name else kept) // model.names
    if by_name and has_proportional_intensities(model) and not model.counterparty:
        room = max(room, min(_SORTED_CELLS_A_BATCH // model.names, _PATHS_A_WAVE))
    room = min(room, _DEFAULTS_A_BATCH // (1 + values_a_path(model, horizon)), _LARGEST_BATCH)
    size = sampler.batch_size(room)
    custom = custom_draws(model)
    with progress("paths", math.ceil(sampler.paths / size)) as step:
        for draws in sampler.batches(model.names, size):
            if by_name:
                use(_unequal_batch(model, draws, horizon, sampler.plain, most_defaults, custom))
            else:
                use(_equal_batch(model, draws, horizon, sampler.plain, most_defaults))
            step()


def _shared_draws(
    model: Model, draws: Draws, horizon: float, plain: bool
) -> tuple[Schedule, Array, Array]:
    """Draw what all the names share, the schedule and the factor, and give the paths' weights."""
    paths = len(draws.groups)
    schedule = draw_schedule(model, paths, horizon, draws.rng)
    uniforms = np.stack([draws.uniforms(coordinate, _ALL) for coordinate in FACTOR_COORDINATES])
    if plain:
        return schedule, model.copula.factor(uniforms), np.ones(paths)
    return schedule, *weighted_factor(
        model.copula, uniforms, schedule.hazard(horizon), draws.groups
    )


def _equal_batch(
    model: Model, draws: Draws, horizon: float, plain: bool, most_defaults: int | None
) -> Batch:
    """Draw the thresholds already in order, and only as far as each path needs them."""
    schedule, factor, weights = _shared_draws(model, draws, horizon, plain)
    any_default = np.ones(len(weights))
    if not plain:
        limit = model.copula.own_limit(schedule.hazard(horizon)[:, 0], factor)
        any_default = uniform_of(model.names * np.minimum(limit, 1e3))
    own = np.zeros(len(weights))

    def next_threshold(defaults_so_far: int, rows: Indices) -> Array:
        uniforms = draws.uniforms(name_coordinate(defaults_so_far), rows)
        if defaults_so_far == 0:
            uniforms *= any_default[rows]
        # The smallest of m exponential draws is exponential with rate m, and has no memory.
        own[rows] = reached = own[rows] - np.log1p(-uniforms) / (model.names - defaults_so_far)
        return model.copula.threshold(reached, factor.take(rows, axis=-1))

    rows = np.flatnonzero(any_default > 1e-100)
    steps = equal_name_waves(schedule, model.names, next_threshold, rows, horizon)
    seller = model.counterparty
    # Waves are used once and dropped, unless the seller's fate needs all of them first.
    waves = list(steps) if seller else islice(steps, most_defaults)
    fails = None
    if seller:
        extra = threshold_of(draws.uniforms(COUNTERPARTY_COORDINATE, _ALL))
        threshold = extra if seller.independent else model.copula.threshold(extra, factor)
        fails = counterparty_times(seller, np.tile(threshold, 2), waves)
    branches = np.concatenate([weights * any_default, weights * (1 - any_default)])
    return Batch(len(weights), branches, np.tile(draws.groups, 2), waves, fails)


def _unequal_batch(
    model: Model,
    draws: Draws,
    horizon: float,
    plain: bool,
    most_defaults: int | None,
    custom: CheckedDraws | None,
) -> Batch:
    schedule, factor, weights = _shared_draws(model, draws, horizon, plain)
    extra = threshold_of(draws.uniforms(COUNTERPARTY_COORDINATE, _ALL))
    if custom:
        # One call for each group keeps the groups independent, whatever the function does within.
        sizes = np.unique(draws.groups, return_counts=True)[1].tolist()
        joined = np.vstack(list(map(custom.uniforms, draws.rng.spawn(len(sizes)), sizes)))
        pool, outsider = threshold_of(joined[:, : model.names]), threshold_of(joined[:, -1])
    else:
        pool, outsider = _thresholds(model, draws, extra, factor)
    steps = named_waves(model, schedule, pool, horizon)
    seller = model.counterparty
    waves = list(steps) if seller else islice(steps, most_defaults)
    fails = None
    if seller:
        fails = counterparty_times(seller, extra if seller.independent else outsider, waves)
    drawn = NameDraws(schedule, factor, pool, lambda: threshold_of(_own_uniforms(model, draws)))
    return Batch(len(weights), weights, draws.groups, waves, fails, drawn)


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
