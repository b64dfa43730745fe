"""One scenario seen from inside: each name's intensity and hazard as time passes."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import Array
from ..model import Model
from ._schedule import known_schedule
from ._waiting import FOREVER, working_decay


def _history(model: Model, times: ArrayLike, t: ArrayLike) -> tuple[Array, Array, Array, Any]:
    check.instance("model", model, Model, "Model(contagion=3)")
    defaults = check.array("times", times, check.Range(0, np.inf))
    if defaults.shape != (model.names,):
        raise ValueError(
            f"times must hold one default time for each of the {model.names} names, "
            f"got an array of shape {defaults.shape}."
        )
    most = max(check.MAX_STORED_VALUES // model.names**2, 1)
    grid = check.array("t", t, check.Range(0, FOREVER), most)
    jumps = np.asarray(model.contagion) * (1 - np.eye(model.names))
    decay = np.maximum(working_decay(model.decay), 1e-100)
    return defaults, grid, jumps, np.reshape(decay, (-1, 1))


def intensity_path(model: Model, times: ArrayLike, t: ArrayLike) -> Array:
    """Evaluate equation (1) in one scenario, given each name's default time.

    Returns one row for each t and one column a name. A name that has defaulted has 0.

    Examples
    --------
    >>> intensity_path(Model(names=2, intensity=0.1, contagion=3), [1, 5], t=2)
    array([0. , 0.4])
    """
    defaults, grid, jumps, decay = _history(model, times, t)
    age = (grid[..., None] - defaults)[..., None, :]
    excitation = (jumps * (age > 0) * np.exp(-decay * np.maximum(age, 0))).sum(axis=-1)
    schedule = known_schedule(model)
    level = schedule.levels[0, schedule.stretch_at(grid)]
    return np.where(grid[..., None] <= defaults, level * (1 + excitation), 0.0)


def accumulated_hazard(model: Model, times: ArrayLike, t: ArrayLike) -> Array:
    """Integrate `intensity_path` from 0 to t. A name's hazard stops at its threshold.

    Examples
    --------
    >>> accumulated_hazard(Model(names=2, intensity=0.1, contagion=3), [1, 5], t=2).round(6)
    array([0.1, 0.5])
    """
    defaults, grid, jumps, decay = _history(model, times, t)
    until = np.minimum(grid[..., None], defaults)
    schedule = known_schedule(model)

    def years_felt(end: float) -> Array:
        stop = np.minimum(until, end)
        age = np.maximum(stop[..., None] - defaults, 0)
        years: Array = stop - (jumps * np.expm1(-decay * age) / decay).sum(axis=-1)
        return years

    felt = [years_felt(end) for end in (0, *schedule.knots, FOREVER)]
    return sum(
        (level * (felt[i + 1] - felt[i]) for i, level in enumerate(schedule.levels[0])),
        np.zeros_like(until),
    )
