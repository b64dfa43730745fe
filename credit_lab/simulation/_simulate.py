"""Whole scenarios, with every default time kept, for looking at rather than pricing."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import Array, Indices, Seed
from .._guesses import guiding
from .._labels import aligned_columns, keys_of
from .._progress import progress
from ..copulas._base import open_uniforms, threshold_of
from ..model import Model
from ._by_name import custom_draws, named_waves
from ._scenarios import Scenarios
from ._schedule import Schedule, draw_schedule, known_schedule, values_a_path
from ._waiting import FOREVER, Wave, counterparty_times

_CELLS_A_BATCH = 2**18
_CELLS_IN_A_LARGE_POOL = 2**21  # each default is a step, which should serve many paths


@guiding
def simulate(model: Model, paths: int, seed: Seed = 0, *, horizon: float = np.inf) -> Scenarios:
    """Draw independent, equally likely scenarios and follow each to its last default.

    Parameters
    ----------
    model : Model
        The pool. Any model will do.
    paths : int
        How many scenarios. Each keeps 24 bytes a name, and paths x names may be 50 million at most.
    seed : int or Generator
        Fixes the random numbers.
    horizon : float
        Stop each path after this many years, which is quicker. Later defaults get the time `inf`.

    Returns
    -------
    Scenarios
        Every default time, with its name and its threshold.

    Examples
    --------
    >>> simulate(Model(contagion=3), paths=1000).times.shape
    (1000, 40)
    """
    check.instance("model", model, Model, "Model(contagion=3)")
    paths, seed = check.stored_paths(paths, model.names), check.random_seed(seed)
    horizon = check.number("horizon", horizon, check.Range(0, np.inf, above=True))
    years, shape = min(horizon, FOREVER), (paths, model.names)
    times, order, thresholds = np.empty(shape), np.empty(shape, dtype=np.intp), np.empty(shape)
    fails = np.zeros(paths)
    # Separate streams keep the pool's luck the same whatever else the model draws.
    shared, names, rates = np.random.default_rng(seed).spawn(3)
    cells = _CELLS_A_BATCH if model.names <= check.MAX_NAMES else _CELLS_IN_A_LARGE_POOL
    size = max(cells // (model.names + values_a_path(model, years) // 4), 1)
    custom = custom_draws(model)
    with progress("paths", len(range(0, paths, size))) as step:
        for start in range(0, paths, size):
            part, rows = slice(start, start + size), min(size, paths - start)
            uniforms = open_uniforms(shared, (rows, 3)).T
            extra, factor = threshold_of(uniforms[2]), model.copula.factor(uniforms[:2])
            if custom:
                joined = threshold_of(custom.uniforms(names, rows))
                thresholds[part], outsider = joined[:, : model.names], joined[:, -1]
            else:
                own = threshold_of(open_uniforms(names, (rows, model.names)))
                thresholds[part], outsider = model.copula.pool_and_outsider(own, extra, factor)
            schedule = draw_schedule(model, rows, years, rates)
            times[part], order[part], waves = _construct(model, schedule, thresholds[part], years)
            if seller := model.counterparty:
                threshold = extra if seller.independent else outsider
                fails[part] = counterparty_times(seller, threshold, waves)
            step()
    fails[fails > years] = np.inf
    seller_times = fails if model.counterparty else None
    return Scenarios(times, order, thresholds, seller_times, keys_of(model), horizon)


def default_times(model: Model, thresholds: ArrayLike) -> Scenarios:
    """Run the total hazard construction on your own thresholds: one a name, one row a path.

    The copula and the counterparty play no part. A threshold of 0 is a default at time 0.

    Parameters
    ----------
    model : Model
        A pool whose parameters are not random.
    thresholds : array
        The hazard at which each name defaults, of shape (names,) or (paths, names).

    Returns
    -------
    Scenarios
        The default times in years, in rising order, with their names.

    Examples
    --------
    >>> default_times(Model(names=3, intensity=0.1, contagion=1), [0.5, 0.1, 0.2]).times
    array([[1. , 1.5, 2.5]])
    """
    given = checked_thresholds(model, thresholds)
    times, order, _ = _construct(model, known_schedule(model), given)
    return Scenarios(times, order, given, labels=keys_of(model))


def checked_thresholds(model: Model, thresholds: ArrayLike) -> Array:
    check.instance("model", model, Model, "Model(contagion=3)")
    in_order = aligned_columns("thresholds", thresholds, keys_of(model))
    given = np.atleast_2d(check.array("thresholds", in_order, check.Range(0, 1e6)))
    if given.ndim != 2 or given.shape[1] != model.names or not len(given):
        raise ValueError(
            f"thresholds must hold {model.names} values a scenario, one for each of the "
            f"model's names, got an array of shape {np.shape(in_order)}."
        )
    return given


def _construct(
    model: Model, schedule: Schedule, thresholds: Array, horizon: float = FOREVER
) -> tuple[Array, Indices, list[Wave]]:
    times = np.full(thresholds.shape, np.inf)
    ranks = np.full(thresholds.shape, model.names)  # names that never default go last
    waves = list(named_waves(model, schedule, thresholds, horizon))
    for rank, wave in enumerate(waves):
        times[wave.rows, rank], ranks[wave.rows, wave.names] = wave.times, rank
    return times, np.argsort(ranks, axis=1, kind="stable"), waves
