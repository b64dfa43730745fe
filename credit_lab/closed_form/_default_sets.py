"""A small pool, listed in full: the chance of every set of defaulted names.

Set number s holds name i if bit i of s is 1.
"""

import math

import numpy as np
from scipy import special

from .._checks import Array
from ..curves import years_in_each
from ..simulation._schedule import Schedule

_CELLS_AT_ONCE = 2**20
_STEPS_AT_ONCE = 16


def sums_over_sets(values: Array) -> Array:
    """Add up the members' values in every set."""
    sums = np.zeros(1)
    for value in values:
        sums = np.append(sums, sums + value)
    return sums


def members(names: int) -> Array:
    """Give 1 where a name (rows) is in a set, and 0 where it is not."""
    return (np.arange(2**names) >> np.arange(names)[:, None] & 1).astype(float)


def sums_over_members(values: Array) -> Array:
    """For each name, add up the values of the sets that hold it."""
    names = len(values).bit_length() - 1
    return np.array([values.reshape(-1, 2, 2**name)[:, 1].sum() for name in range(names)])


def sets_given_factor(weights: Array, hazard: Array) -> Array:
    """Mix over the factor's nodes. Splitting the pool in two makes that one matrix product."""
    half = hazard.shape[1] // 2
    size = _CELLS_AT_ONCE >> (hazard.shape[1] - half)
    chances = np.zeros(2 ** hazard.shape[1])
    for start in range(0, len(weights), size):
        part = slice(start, start + size)
        low, high = _independent_sets(hazard[part, :half]), _independent_sets(hazard[part, half:])
        chances += ((high * weights[part]) @ low.T).ravel()
    return chances


def _independent_sets(hazard: Array) -> Array:
    chances = np.ones((1, len(hazard)))
    for own in hazard.T:
        chances = np.vstack([chances * np.exp(-own), chances * -np.expm1(-own)])
    # Products that underflow are slow, and count for nothing.
    return np.where(chances > 1e-140, chances, 0)


def chain_steps(schedule: Schedule, names: int, t: float) -> float:
    """Bound the number of steps that `sets_under_contagion` takes."""
    jumps = _jumps(schedule, names).sum(axis=1)
    fastest = (schedule.levels[0] * (1 + schedule.strength * jumps)).sum(axis=1)
    years = years_in_each(schedule.knots, np.asarray(t))
    return float(sum(map(_steps_for, (years * fastest)[years > 0])))


def _steps_for(ticks: float) -> int:
    return math.ceil(ticks + 10 * math.sqrt(ticks) + 30)


def _jumps(schedule: Schedule, names: int) -> Array:
    return schedule.jumps * (1 - np.eye(names))


def sets_under_contagion(schedule: Schedule, names: int, times: Array) -> Array:
    """With independent thresholds and no decay, the set of defaulted names is a Markov chain.

    The result has a row for each time.
    """
    alive = 1 - members(names)
    excitation = np.array([sums_over_sets(row) for row in _jumps(schedule, names)])
    chances = np.tile(np.eye(1, 2**names), (len(times), 1))
    spans = years_in_each(schedule.knots, times).T
    for years, level, strength, _ in zip(spans, *schedule.parameters, strict=True):
        rates = level[:, None] * (1 + strength[:, None] * excitation) * alive
        # The times that reach into this stretch have all come through the whole of the last.
        if rates.any() and (reached := years > 0).any():
            chances[reached] = _run(chances[reached.argmax()].copy(), rates, years[reached])
    return chances


def _run(chances: Array, rates: Array, years: Array) -> Array:
    """Let the chain move or stay at each tick of a Poisson clock, so that nothing cancels."""
    leaving = rates.sum(axis=0)
    fastest = leaving.max()
    moves, stays, ticks = rates / fastest, 1 - leaving / fastest, years[:, None] * fastest
    counts = np.arange(_steps_for(ticks.max()))
    weights = np.exp(special.xlogy(counts, ticks) - ticks - special.gammaln(counts + 1))
    total = np.zeros((len(years), len(chances)))
    for some in np.array_split(weights, math.ceil(len(counts) / _STEPS_AT_ONCE), axis=1):
        visited = np.empty((some.shape[1], len(chances)))
        for before in visited:
            before[:], chances = chances, chances * stays
            for name, move in enumerate(moves):
                arriving = (before * move).reshape(-1, 2, 2**name)[:, 0]
                chances.reshape(-1, 2, 2**name)[:, 1] += arriving
        total += some @ visited
    return total
