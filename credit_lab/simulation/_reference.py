"""The total hazard construction as the paper states it: slow, plain, one name at a time."""

from __future__ import annotations

import math
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from .._checks import Array
from ..model import Model
from ._schedule import Schedule, known_schedule
from ._simulate import checked_thresholds
from ._waiting import FOREVER


def reference_default_times(model: Model, thresholds: ArrayLike) -> Array:
    """Find each name's default time in one scenario, from one threshold a name.

    Ask every survivor when it would default if nothing else happened. The earliest answer
    is the next default. It raises the others' intensities, so ask them all again.

    Parameters
    ----------
    model : Model
        A pool whose parameters are not random.
    thresholds : list of float
        The hazard at which each name defaults.

    Returns
    -------
    ndarray
        The times in years, in the portfolio's order, with `inf` for never.

    Examples
    --------
    >>> model = Model(names=3, intensity=0.1, contagion=1)
    >>> reference_default_times(model, [0.5, 0.1, 0.2]).round(6)
    array([2.5, 1. , 1.5])
    """
    given = checked_thresholds(model, thresholds)
    if len(given) != 1:
        raise ValueError(f"thresholds must hold one scenario, got {len(given)} rows.")
    schedule = known_schedule(model)
    defaults: dict[int, float] = {}
    now = 0.0
    while len(defaults) < model.names and now < math.inf:
        survivors = [name for name in range(model.names) if name not in defaults]
        now, first = min(
            (_time_to_reach(given[0, name], schedule, name, defaults, now), name)
            for name in survivors
        )
        defaults[first] = now
    return np.array([defaults.get(name, math.inf) for name in range(model.names)])


def _time_to_reach(
    threshold: float, schedule: Schedule, name: int, defaults: dict[int, float], now: float
) -> float:
    from scipy.optimize import brentq

    def shortfall(t: float) -> float:
        return threshold - _hazard(schedule, name, defaults, t)

    if shortfall(now) <= 0:
        return now
    later = max(now, 1.0)
    while shortfall(later) > 0:
        later *= 2
        if later > FOREVER:
            return math.inf
    return float(brentq(shortfall, now, later, xtol=1e-300, rtol=1e-15, maxiter=2000))


def _hazard(schedule: Schedule, name: int, defaults: dict[int, float], t: float) -> float:
    """Integrate equation (1) for one name from 0 to t, given the defaults so far.

    With constant a, c and d there is only one stretch, from 0 to t.
    """
    stretches = [
        (start, min(end, t), *(_of(name, values[stretch]) for values in schedule.parameters))
        for stretch, (start, end) in enumerate(pairwise([0, *schedule.knots, math.inf]))
        if start < t
    ]
    total = sum(level * (end - start) for start, end, level, _, _ in stretches)
    for other, tau in defaults.items():
        jump = float(schedule.jumps[name, other] if schedule.jumps.ndim else schedule.jumps)
        for start, end, level, strength, decay in stretches:
            if (years := end - max(start, tau)) > 0:
                area = years if decay == 0 else -math.expm1(-decay * years) / decay
                total += level * strength * jump * area
                jump *= math.exp(-decay * years)
    return float(total)


def _of(name: int, values: Array) -> float:
    return float(values[name if len(values) > 1 else 0])
