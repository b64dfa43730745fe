"""One scenario seen from inside: each name's intensity and hazard as time passes."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import Array
from .._labels import aligned, keys_of
from ..model import Model
from ._schedule import known_schedule
from ._waiting import FOREVER, working_decay


def _history(model: Model, times: ArrayLike, t: ArrayLike) -> tuple[Array, Array]:
    """Give the intensity and the hazard, following the jumps from one stretch to the next."""
    check.instance("model", model, Model, "Model(contagion=3)")
    if model.names > check.MAX_NAMES:
        raise ValueError(
            f"A scenario can be followed name by name for at most {check.MAX_NAMES:,} names, "
            f"got {model.names:,}."
        )
    defaults = check.array("times", aligned("times", times, keys_of(model)), check.Range(0, np.inf))
    if defaults.shape != (model.names,):
        raise ValueError(
            f"times must hold one default time for each of the {model.names} names, "
            f"got an array of shape {defaults.shape}."
        )
    most = max(check.MAX_STORED_VALUES // model.names**2, 1)
    grid = check.array("t", t, check.Range(0, FOREVER), most)[..., None]
    until, schedule = np.minimum(grid, defaults), known_schedule(model)
    jumps = schedule.jumps * (1 - np.eye(model.names))  # [i, j]: what is left of j's jump on i
    intensity, hazard = np.zeros((2, *until.shape))
    edges = pairwise([0, *schedule.knots, np.inf])
    for (start, end), level, strength, rate in zip(edges, *schedule.parameters, strict=True):
        decay, stop = working_decay(rate)[:, None], np.minimum(until, end)
        age = np.maximum(stop[..., None] - np.maximum(defaults, start), 0)
        felt = (jumps * np.expm1(-decay * age) / -decay).sum(axis=-1)
        hazard += level * (np.maximum(stop - start, 0) + strength * felt)
        jumps = jumps * np.exp(-decay * age)
        excitation = (jumps * (stop[..., None] > defaults)).sum(axis=-1)
        intensity += ((start <= grid) & (grid < end)) * level * (1 + strength * excitation)
    return np.where(grid <= defaults, intensity, 0.0), hazard


def intensity_path(model: Model, times: ArrayLike, t: ArrayLike) -> Array:
    """Evaluate equation (1) in one scenario, given each name's default time.

    Parameters
    ----------
    model : Model
        A pool whose parameters are not random.
    times : list of float
        Each name's default time in years, or `inf` for never.
    t : float or array
        Times, in years.

    Returns
    -------
    ndarray
        The intensities, a year: one row for each t, and one column a name. After its default, 0.

    Examples
    --------
    >>> intensity_path(Model(names=2, intensity=0.1, contagion=3), [1, 5], t=2)
    array([0. , 0.4])
    """
    return _history(model, times, t)[0]


def accumulated_hazard(model: Model, times: ArrayLike, t: ArrayLike) -> Array:
    """Integrate `intensity_path` from 0 to t. A name's hazard stops at its threshold.

    Parameters
    ----------
    model : Model
        A pool whose parameters are not random.
    times : list of float
        Each name's default time in years, or `inf` for never.
    t : float or array
        Times, in years.

    Returns
    -------
    ndarray
        The hazards: one row for each t, and one column a name.

    Examples
    --------
    >>> accumulated_hazard(Model(names=2, intensity=0.1, contagion=3), [1, 5], t=2).round(6)
    array([0.1, 0.5])
    """
    return _history(model, times, t)[1]
