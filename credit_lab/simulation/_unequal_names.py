"""Unequal names: every name keeps its own hazard, and all paths step from event to event."""

from typing import Any

import numpy as np

from .._checks import Array, Indices
from ._schedule import Schedule
from ._waiting import IDLE, Wave, calm_wait, fade, wait

# A name within this share of a step from its threshold ties with the name that defaulted.
_TIE = 1e-12
# The wait of a name that has defaulted: longer than any survivor's, but safe in arithmetic.
_GONE = 1e180


def unequal_name_waves(schedule: Schedule, thresholds: Array, horizon: float) -> list[Wave]:
    """List the first, second, ... defaults. Tied names default in the order they are listed."""
    contagious, jumps_from = schedule.jumps.any(), schedule.jumps.T.copy()

    rows = np.arange(len(thresholds))
    now, defaults = np.zeros(len(rows)), np.zeros(len(rows), dtype=np.intp)
    changing = len(schedule.knots) > 0
    # What each name has still to gather, in years at its present base intensity.
    calm = calm_wait(thresholds, schedule.level(rows, 0))
    excitation = np.zeros_like(calm)
    events = []
    while len(rows):
        stretch = schedule.stretch_at(now)
        end = schedule.end(stretch)
        decay, strength = schedule.decay_and_strength(rows, stretch)
        who, years, calm, excitation = _step(calm, excitation, decay, strength, end - now)
        now = np.where(who >= 0, now + years, end)
        hit = np.flatnonzero((who >= 0) & (now <= horizon))
        events.append((defaults[hit], rows[hit], now[hit], who[hit]))
        defaults[hit] += 1
        calm[hit, who[hit]] = _GONE
        if changing:
            _rescale(calm, schedule, rows, stretch, schedule.stretch_at(now))
        going = np.flatnonzero((now <= horizon) & (defaults < thresholds.shape[1]))
        if len(going) < len(rows):
            rows, now, defaults, who = rows[going], now[going], defaults[going], who[going]
            calm, excitation = calm.take(going, axis=0), excitation.take(going, axis=0)
        if contagious:
            jumps = jumps_from.take(who, axis=0) if jumps_from.ndim else jumps_from
            excitation += jumps * (who >= 0)[:, None] if changing else jumps
    return _by_rank(*map(np.concatenate, zip(*events, strict=True)))


def _step(
    calm: Array, excitation: Array, decay: Any, strength: Any, room: Array
) -> tuple[Indices, Array, Array, Array]:
    """Advance each path to its next default, or by `room` years (marked by the name -1).

    Solving for every name's wait is costly. So guess the name that would come first
    without decay, solve for it alone, and redo the few paths where another caught it up.
    """

    def part(values: Any, where: Any) -> Any:
        return np.broadcast_to(values, calm.shape)[where] if np.ndim(values) else values

    felt = excitation * strength if np.ndim(strength) else excitation
    scratch = felt + 1
    who = np.divide(calm, scratch, out=scratch).argmin(axis=1)
    chosen = np.arange(len(who)), who
    years = wait(calm[chosen], felt[chosen], part(decay, chosen))
    gathered, faded = fade(np.minimum(years, room)[:, None], excitation, decay, strength)
    after = np.subtract(calm, gathered, out=scratch)

    after[chosen] = np.where(years <= room, _GONE, after[chosen])
    close = np.flatnonzero(after.min(axis=1) <= _TIE * calm[chosen])
    if len(close):
        decay, strength = part(decay, close), part(strength, close)
        waits = wait(calm[close], felt[close], decay)
        who[close], years[close] = waits.argmin(axis=1), waits.min(axis=1)
        passed = np.minimum(years, room)[close, None]
        gathered, faded[close] = fade(passed, excitation[close], decay, strength)
        short = np.maximum(calm[close] - gathered, 0)
        after[close] = np.where(waits <= passed * (1 + _TIE), 0, short)
    return np.where(years <= room, who, -1), years, after, faded


def _rescale(calm: Array, schedule: Schedule, rows: Indices, old: Indices, new: Indices) -> None:
    """Restate the years still to gather, on paths that have reached a new base intensity."""
    moved = np.flatnonzero(new != old)
    before, after = (schedule.level(rows[moved], stretch[moved]) for stretch in (old, new))
    gone = calm[moved] > _GONE / 2
    hazard = np.where(gone, 0, calm[moved]) * np.maximum(before, IDLE)
    calm[moved] = np.where(gone, _GONE, calm_wait(hazard, after))


def _by_rank(ranks: Indices, rows: Indices, times: Array, names: Indices) -> list[Wave]:
    order = np.lexsort((rows, ranks))
    parts = np.split(order, np.cumsum(np.bincount(ranks)))[:-1]
    return [Wave(rows[part], times[part], names[part]) for part in parts]
