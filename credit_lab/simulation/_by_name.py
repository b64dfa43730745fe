"""Who defaults, and when, given each name's threshold. It picks the cheapest way to find out."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .._checks import Array, Indices
from ..copulas import CustomCopula
from ..copulas._custom import CheckedDraws
from ..curves import Curve
from ..model import Model
from ._equal_names import equal_name_waves
from ._schedule import Schedule
from ._unequal_names import unequal_name_waves
from ._waiting import Wave, calm_wait

_FEWEST_NAME_BITS = 13
_CELLS_IN_CACHE = 2**15


def custom_draws(model: Model) -> CheckedDraws | None:
    """Prepare a run of the user's own copula, if the model has one."""
    if not isinstance(model.copula, CustomCopula):
        return None
    seller = model.counterparty
    return CheckedDraws(model.copula.draw, model.names, bool(seller and not seller.independent))


def names_are_alike(model: Model) -> bool:
    """Say whether the names are sure to be exchangeable. A custom copula may tell them apart."""
    return model.copula.has_factor and not model.per_name_lengths()


def without_seller(model: Model) -> Model:
    """Leave out the counterparty, unless a custom sampler may count on its column."""
    return model if isinstance(model.copula, CustomCopula) else replace(model, counterparty=None)


def has_proportional_intensities(model: Model) -> bool:
    """Say whether the names' intensities stay in the same proportion, whatever happens."""
    unequal = model.per_name_lengths()
    own_curves = "intensity" in unequal and isinstance(model.intensity, Curve)
    return not (own_curves or "contagion" in unequal or "decay" in unequal)


def shared_schedule(schedule: Schedule, names: int) -> tuple[Schedule, Array]:
    """Split proportional intensities into the schedule that all share and each name's multiple."""
    if schedule.levels.shape[-1] == 1:
        return schedule, np.ones(names)
    return replace(schedule, levels=np.ones_like(schedule.levels[..., :1])), schedule.levels[0, 0]


def named_waves(
    model: Model, schedule: Schedule, thresholds: Array, horizon: float
) -> Iterator[Wave]:
    """Yield the first, second, ... defaults. Tied names default in the order they are listed.

    If name i's intensity is always a_i times one that all share, the names default in the order
    of E_i / a_i. They are then equal names of intensity 1, with those for thresholds.
    """
    if not has_proportional_intensities(model):
        yield from unequal_name_waves(schedule, thresholds, horizon)
        return
    schedule, shares = shared_schedule(schedule, model.names)
    order = _order_of(thresholds, shares)

    def next_threshold(defaults_so_far: int, rows: Indices) -> Array:
        who = order[rows, defaults_so_far]
        return calm_wait(thresholds[rows, who], shares[who])

    everyone = np.arange(len(order))
    waves = equal_name_waves(schedule, model.names, next_threshold, everyone, horizon)
    for rank, (rows, times, _) in enumerate(waves):
        yield Wave(rows, times, order[rows, rank].astype(np.intp))


def _order_of(thresholds: Array, shares: Array) -> NDArray[np.int16]:
    """Sort each path's names by threshold / share, several times faster than a stable argsort.

    Positive floats sort as their bits do, so the last bits of each can carry its name. Values
    within 2e-12 of each other (7e-12 in the largest pools) may thus count as tied.
    """
    order = np.empty(thresholds.shape, dtype=np.int16)
    size, names = max(_CELLS_IN_CACHE // len(shares), 1), np.arange(len(shares))
    name_bits = np.int64(2 ** max(len(shares).bit_length(), _FEWEST_NAME_BITS) - 1)
    for start in range(0, len(order), size):
        keys = calm_wait(thresholds[start : start + size], shares).view(np.int64)
        keys &= ~name_bits
        keys |= names
        keys.sort()
        order[start : start + size] = keys & name_bits
    return order
