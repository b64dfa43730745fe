"""Equal names: only the order of the thresholds matters, so a path costs one step a default."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .._checks import Array, Indices
from ._schedule import Schedule
from ._waiting import Wave, calm_wait, fade, is_zero, wait

SortedThresholds = Callable[[int, Indices], Array]


def equal_name_waves(
    schedule: Schedule, names: int, thresholds: SortedThresholds, rows: Indices, horizon: float
) -> Iterator[Wave]:
    """Yield the first, second, ... defaults, dropping each path once it passes the horizon.

    `thresholds(k, rows)` gives the next smallest threshold of paths with k defaults so far.
    All survivors have gathered the same hazard: the threshold of the last name to default.
    """
    jump, decay = float(schedule.jumps), float(schedule.decay.flat[0])
    now, gathered = np.zeros(len(rows)), np.zeros(len(rows))
    excitation: Any = 0.0
    for defaults_so_far in range(names):
        threshold = thresholds(defaults_so_far, rows)
        gap = np.maximum(threshold - gathered, 0)
        if len(schedule.knots) or schedule.contagion_varies:
            now, excitation = _across_knots(schedule, rows, now, gap, excitation, horizon)
        else:
            years = wait(calm_wait(gap, schedule.levels.item()), excitation, decay)
            now = now + years
            if not is_zero(decay):
                excitation = excitation * np.exp(-decay * years)
        alive = np.flatnonzero(now <= horizon)
        if not len(alive):
            return
        rows, now, gathered = rows[alive], now[alive], threshold[alive]
        excitation = jump + (excitation[alive] if np.ndim(excitation) else excitation)
        yield Wave(rows, now)


def _across_knots(
    schedule: Schedule, rows: Indices, now: Array, gap: Array, excitation: Any, horizon: float
) -> tuple[Array, Array]:
    """Find the next default when a, c or d changes: spend the gap stretch by stretch."""
    now, gap, excitation = now.copy(), gap.copy(), excitation + np.zeros(len(rows))
    stretch = schedule.stretch_at(now)

    def contagion_on(places: Indices | slice) -> list[Any]:
        rates = schedule.decay_and_strength(rows[places], stretch[places])
        return [rate[:, 0] if np.ndim(rate) else rate for rate in rates]

    moving = np.flatnonzero(stretch < len(schedule.knots))
    while len(moving):
        end = schedule.knots[stretch[moving]]
        offered, left = fade(end - now[moving], excitation[moving], *contagion_on(moving))
        offered *= schedule.level(rows[moving], stretch[moving])[:, 0]
        crosses = offered < gap[moving]
        moving = moving[crosses]
        gap[moving] -= offered[crosses]
        now[moving], excitation[moving] = end[crosses], left[crosses]
        stretch[moving] += 1
        moving = moving[(stretch[moving] < len(schedule.knots)) & (now[moving] <= horizon)]
    decay, strength = contagion_on(slice(None))
    years = wait(calm_wait(gap, schedule.level(rows, stretch)[:, 0]), excitation * strength, decay)
    return now + years, fade(years, excitation, decay)[1]
