"""Kept scenarios, handed to the pricers as if they had just been drawn."""

from collections.abc import Iterator

import numpy as np

from .._checks import Indices
from ._batches import Batch
from ._scenarios import Scenarios, require_horizon
from ._waiting import Wave

_MOST_GROUPS = 2**12  # enough to know the error itself to 1%
_SUMS_IN_ALL = 2**19
_PATHS_A_BATCH = 2**16


def groups_for(paths: int, sums_a_group: int) -> int:
    return min(paths, _MOST_GROUPS, max(_SUMS_IN_ALL // sums_a_group, 64))


def replayed(scenarios: Scenarios, groups: int, horizon: float) -> Iterator[Batch]:
    """Deal the paths into groups at random, so that their order cannot sway the error."""
    require_horizon(scenarios, horizon)
    paths = len(scenarios.times)
    shuffled = np.random.default_rng(0).permutation(paths)
    for start in range(0, paths, _PATHS_A_BATCH):
        chosen = shuffled[start : start + _PATHS_A_BATCH]
        group = (start + np.arange(len(chosen))) * groups // paths
        fails = None if scenarios.counterparty is None else scenarios.counterparty[chosen]
        waves = _waves(scenarios, chosen, horizon)
        yield Batch(len(chosen), np.ones(len(chosen)), group, waves, fails)


def _waves(scenarios: Scenarios, chosen: Indices, horizon: float) -> Iterator[Wave]:
    rows = np.arange(len(chosen))
    for times, names in zip(scenarios.times.T, scenarios.order.T, strict=True):
        rows = rows[times[chosen[rows]] <= horizon]
        if not len(rows):
            return
        yield Wave(rows, times[chosen[rows]], names[chosen[rows]])
