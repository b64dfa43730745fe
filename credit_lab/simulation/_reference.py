"""The total hazard construction as the paper states it: slow, plain, one name at a time."""

import math
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array
from ..model import Model
from ._scenarios import checked_thresholds
from ._schedule import known_schedule
from ._waiting import FOREVER


def reference_default_times(model: Model, thresholds: ArrayLike) -> Array:
    """Find each name's default time in one scenario, from one threshold a name.

    Ask every survivor when it would default if nothing else happened. The earliest answer
    is the next default. It raises the others' intensities, so ask them all again.

    Examples
    --------
    >>> model = Model(names=3, intensity=0.1, contagion=1)
    >>> reference_default_times(model, [0.5, 0.1, 0.2]).round(6)
    array([2.5, 1. , 1.5])
    """
    given = checked_thresholds(model, thresholds)
    if len(given) != 1:
        raise ValueError(f"thresholds must hold one scenario, got {len(given)} rows.")
    defaults: dict[int, float] = {}
    now = 0.0
    while len(defaults) < model.names and now < math.inf:
        survivors = [name for name in range(model.names) if name not in defaults]
        now, first = min(
            (_time_to_reach(given[0, name], model, name, defaults, now), name) for name in survivors
        )
        defaults[first] = now
    return np.array([defaults.get(name, math.inf) for name in range(model.names)])


def _time_to_reach(
    threshold: float, model: Model, name: int, defaults: dict[int, float], now: float
) -> float:
    from scipy.optimize import brentq

    def shortfall(t: float) -> float:
        return threshold - _hazard(model, name, defaults, t)

    if shortfall(now) <= 0:
        return now
    later = max(now, 1.0)
    while shortfall(later) > 0:
        later *= 2
        if later > FOREVER:
            return math.inf
    return float(brentq(shortfall, now, later, xtol=1e-300, rtol=1e-15, maxiter=2000))


def _hazard(model: Model, name: int, defaults: dict[int, float], t: float) -> float:
    """Integrate equation (1) for one name from 0 to t, given the defaults so far."""
    schedule = known_schedule(model)
    levels = np.broadcast_to(schedule.levels[0], (len(schedule.knots) + 1, model.names))[:, name]
    jumps = np.broadcast_to(model.contagion, (model.names, model.names))[name]
    decay = float(np.broadcast_to(model.decay, model.names)[name])
    total = 0.0
    for level, (start, end) in zip(levels, pairwise([0, *schedule.knots, math.inf]), strict=True):
        start, end = min(start, t), min(end, t)
        total += level * (end - start)
        for other, tau in defaults.items():
            felt = _area_under_jump(decay, end - tau) - _area_under_jump(decay, start - tau)
            total += level * jumps[other] * felt
    return total


def _area_under_jump(decay: float, age: float) -> float:
    """Integrate exp(-d s) from 0 to `age`."""
    if age <= 0:
        return 0.0
    return age if decay == 0 else -math.expm1(-decay * age) / decay
