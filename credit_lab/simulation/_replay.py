"""Kept scenarios, handed to the pricers as if they had just been drawn."""

from collections.abc import Callable, Iterator

import numpy as np

from .. import _checks as check
from .._checks import Indices
from ..model import Model
from ._audit import Doubts
from ._batches import Batch
from ._scenarios import Scenarios, require_horizon
from ._waiting import Wave

_MOST_GROUPS = 2**12  # enough to know the error itself to 1%
_SUMS_IN_ALL = 2**19
_PATHS_A_BATCH = 2**16


def names_in(model: Model | Scenarios) -> int:
    """Count the names of a model or of scenarios, and refuse anything else."""
    own_times = isinstance(model, np.ndarray) or hasattr(model, "columns")
    example = "Scenarios.from_times(times)" if own_times else "Model(contagion=3)"
    check.instance("model", model, Model | Scenarios, example)
    return model.times.shape[1] if isinstance(model, Scenarios) else model.names


def require_defaults(**options: tuple[object, object]) -> None:
    """Refuse options that scenarios have no use for. Each comes with its default."""
    if any(given != default for given, default in options.values()):
        *others, last = options
        raise ValueError(
            f"Scenarios are used as they are: leave out {', '.join(others)} and {last}."
        )


def groups_for(paths: int, sums_a_group: int) -> int:
    return min(paths, _MOST_GROUPS, max(_SUMS_IN_ALL // sums_a_group, 64))


def replay(
    use: Callable[[Batch], None], scenarios: Scenarios, groups: int, horizon: float
) -> Doubts:
    """Do what `for_each_batch` does. Groups are dealt at random, so order cannot sway the error."""
    require_horizon(scenarios, horizon)
    paths = len(scenarios.times)
    shuffled = np.random.default_rng(0).permutation(paths)
    for start in range(0, paths, _PATHS_A_BATCH):
        chosen = shuffled[start : start + _PATHS_A_BATCH]
        group = (start + np.arange(len(chosen))) * groups // paths
        fails = None if scenarios.counterparty is None else scenarios.counterparty[chosen]
        waves = _waves(scenarios, chosen, horizon)
        use(Batch(len(chosen), np.ones(len(chosen)), group, waves, fails))
    return Doubts()


def _waves(scenarios: Scenarios, chosen: Indices, horizon: float) -> Iterator[Wave]:
    rows = np.arange(len(chosen))
    for times, names in zip(scenarios.times.T, scenarios.order.T, strict=True):
        rows = rows[times[chosen[rows]] <= horizon]
        if not len(rows):
            return
        yield Wave(rows, times[chosen[rows]], names[chosen[rows]])
