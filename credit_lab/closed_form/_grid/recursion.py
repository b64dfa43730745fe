"""The law of the k-th default time under contagion and decay, by a recursion on k.

Given the factor, let B_k be the chance that the centre of k defaults is at most xi, if just k
thresholds lie within the hazard h. The largest of those thresholds has the law (F / F(h))^k, and
taking its default away leaves a state of k - 1. So B_k is an average of B_(k-1) along the strip.
Default k + 1 then comes by time t if the centre is early enough for the hazard to have reached
the next threshold. `docs/exact.md` has the formulas.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy import special

from ..._checks import Array, Indices
from .states import Grid, Lookup, Spacing
from .thresholds import Thresholds

_VALUES_AT_ONCE = 2**15  # several k share each NumPy call, as far as the cache holds them
_LEAST_RISE = 2e-3


def hastened(
    grid: Grid, thresholds: Thresholds, nodes: int, names: int, k: Indices, times: Array
) -> Array:
    """Give the chance that default k + 1 comes by the time, but would not without contagion.

    Each pair of `k`, in rising order from 1, and `times` gives a row; each factor node a column.
    """
    chances = np.zeros((len(k), nodes))
    pairs_at_once = max(_VALUES_AT_ONCE // (grid.points * nodes), 1)
    for first, tables in _tables(grid, thresholds, nodes, int(k[-1])):
        start, stop = np.searchsorted(k, [first, first + len(tables)])
        for place in range(start, stop, pairs_at_once):
            part = slice(place, min(place + pairs_at_once, stop))
            chances[part] = _last_integral(
                grid, thresholds, names, tables, first, k[part], times[part]
            )
    return chances


def _tables(
    grid: Grid, thresholds: Thresholds, nodes: int, last: int
) -> Iterator[tuple[int, Array]]:
    """Yield B_k for a run of k, with the axes (k, age, centre, factor), and the run's first k."""
    table = np.ones((grid.ages, grid.centres, nodes))
    yield 1, table[None]
    run = max(_VALUES_AT_ONCE // table.size, 1)
    for first in range(2, last + 1, run):
        k = np.arange(first, min(first + run, last + 1), dtype=float)[:, None, None]
        centre, age = grid.nodes(k)
        hazard = grid.contagion.hazard(k, centre, age)
        log_cdf = thresholds.log_cdf(hazard)
        moved = np.minimum(grid.contagion.centre_moved(k, age), centre)
        before = grid.lookup(k - 1, centre - moved, age + moved)
        scale = _past_the_strip(thresholds, k - 1, before, hazard, log_cdf)
        scale *= thresholds.untied(k[..., None])
        average = _RunningAverage.under(thresholds.power(k[..., None]) * log_cdf)
        tables = np.empty_like(log_cdf)
        for step in range(len(k)):
            integrand = _read(table, before.rows[step], before.weights[step]) * scale[step]
            table = tables[step] = average.of(integrand, step)
        yield first, tables


def _read(table: Array, rows: NDArray[np.int32], weights: Array) -> Array:
    """Interpolate. The places are the same at every factor node, so this is one sparse product."""
    flat = table.reshape(-1, table.shape[-1])
    starts = np.arange(0, rows.size + 1, rows.shape[-1], dtype=rows.dtype)
    matrix = scipy.sparse.csr_array(
        (weights.ravel(), rows.ravel(), starts), (len(starts) - 1, len(flat))
    )
    return (matrix @ flat).reshape(*rows.shape[:-1], -1)


def _past_the_strip(
    thresholds: Thresholds, k: Array, states: Lookup, hazard: Array, log_cdf: Array
) -> Array:
    """Beyond the strip's edge, B_k falls by the chance that all k thresholds are within it."""
    beyond = states.hazard < hazard * (1 - 1e-12)
    power = np.broadcast_to(thresholds.power(k), beyond.shape)[beyond, None]
    scale = np.ones_like(log_cdf)
    scale[beyond] = _exp(power * (thresholds.log_cdf(states.hazard[beyond]) - log_cdf[beyond]))
    return scale


@dataclass(frozen=True)
class _RunningAverage:
    """Averages a function from the strip's start to each age, under the law (F / F(h))^k.

    Across one cell that law may rise by many powers of ten, so it is integrated exactly, against
    the cubic in ln F that has the function's values and slopes at the cell's ends.
    """

    carried: Array
    values: tuple[Array, Array]
    slopes: tuple[Array, Array]

    @classmethod
    def under(cls, log_law: Array) -> _RunningAverage:
        rise = np.maximum(np.diff(log_law, axis=1), 1e-300)
        carried = _exp(-rise)
        mass = 1 - carried
        mean, square, cube = _moments(rise, carried)
        steepness = _slopes(log_law)
        # Where F levels off, its slope is next to nothing, and must not be divided by.
        least = rise / 3
        start = rise / np.maximum(steepness[:, :-1], least) * (square - cube)
        end = rise / np.maximum(steepness[:, 1:], least) * (2 * square - mean - cube)
        early = mass * (3 * square - 2 * cube)
        return cls(carried, (early, mass - early), (mass * start, mass * end))

    def of(self, function: Array, step: int) -> Array:
        """Average the function for the k at this step of the run."""
        average, slope = np.ones_like(function), _slopes(function)
        cells = average[1:]
        np.multiply(self.values[0][step], function[:-1], out=cells)
        cells += self.values[1][step] * function[1:]
        cells += self.slopes[0][step] * slope[:-1]
        cells += self.slopes[1][step] * slope[1:]
        for earlier, later, carried in zip(average, cells, self.carried[step], strict=False):
            later += carried * earlier
        return average


def _moments(rise: Array, carried: Array) -> tuple[Array, Array, Array]:
    """Give three moments of the distance from a cell's end, whose density is exp(-rise x)."""
    # Below this rise the formulas cancel, and the cell holds next to nothing.
    inverse, carried = 1 / np.maximum(rise, _LEAST_RISE), np.minimum(carried, np.exp(-_LEAST_RISE))
    tail = carried / (1 - carried)
    mean = inverse - tail
    square = 2 * inverse * mean - tail
    return mean, square, 3 * inverse * square - tail


def _slopes(values: Array) -> Array:
    """Differentiate along the ages, the third axis from the end."""
    flat = values.reshape(*values.shape[:-2], -1)
    return (_differences(values.shape[-3]) @ flat).reshape(values.shape)


@cache
def _differences(nodes: int) -> Array:
    """Give the matrix of five-point differences, which are one-sided at the ends."""
    matrix = np.zeros((nodes, nodes))
    for node, row in enumerate(matrix):
        near = np.arange(5) + np.clip(node - 2, 0, nodes - 5)
        row[near] = np.linalg.inv(np.vander(near - node, increasing=True))[1]
    return matrix


def _last_integral(
    grid: Grid,
    thresholds: Thresholds,
    names: int,
    tables: Array,
    first: int,
    k: Indices,
    times: Array,
) -> Array:
    """Integrate B_k against the next threshold, over the hazards that contagion adds by a time."""
    contagion, count, time = grid.contagion, k[:, None].astype(float), times[:, None]
    positions, weights = _legendre(grid.points)
    faded = contagion.faded_age(time)
    most_added = contagion.jump * count * faded
    spacing = Spacing(grid.sharpness * most_added / time, contagion.decay * time)
    share = spacing.share(positions)
    hazard, age = time + share * most_added, contagion.age_of(share * faded)

    states = grid.lookup(count, time - age, age)
    table_starts = ((k - first) * grid.ages * grid.centres).astype(states.rows.dtype)
    log_cdf = thresholds.log_cdf(hazard)
    early_enough = _read(tables, states.rows + table_starts[:, None, None], states.weights)
    early_enough *= _past_the_strip(thresholds, count, states, hazard, log_cdf)

    log_ways = -special.betaln(count + 1, names - count)[..., None]
    density = _exp(log_ways + thresholds.log_density(count[..., None], names, hazard, log_cdf))
    widths = weights * spacing.slope(positions) * most_added
    return np.einsum("ph,phz,phz->pz", widths, early_enough, density)


@cache
def _legendre(nodes: int) -> tuple[Array, Array]:
    positions, weights = special.roots_legendre(nodes)
    return (positions + 1) / 2, weights / 2


def _exp(logarithm: Array) -> Array:
    # An exponential that underflows is slow, and so are products with what it gives.
    return np.exp(np.maximum(logarithm, -200))
