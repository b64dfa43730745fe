"""Refine the grid until the figures settle, and say how far they may still be out."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np

from ..._checks import Array
from ...model import Model
from .._factor_nodes import Flags
from .factor_rule import Lattice, Sharpness, node_count
from .problem import Goal, OutOfWork, Problem, grid_work

DEFAULT_TOLERANCE = 2e-4
FLOOR = 0.01  # a figure below this has the tolerance of one this large
# Two grids may agree by chance, so the error that a user sees is this many times the estimate. One
# chance needs more of a margin than a spread, which is an average of many.
SPREAD_MARGIN, CHANCE_MARGIN = 1.5, 3
_MOST_WORK = 2e8  # values on all the grids together: some ten seconds

_TRUSTED = 3  # grids that must be compared before their differences say anything
_MOST_NODES = 30_000
_STEP, _LEAST_FINE = 1.5, 0.75
_LEAST_ERROR = 2e-8  # relative; the law without contagion is no better


def fineness(tolerance: float) -> float:
    """Say how many times more nodes a line needs than by default, at an error of fourth order."""
    return float(np.clip((DEFAULT_TOLERANCE / tolerance) ** 0.25, _LEAST_FINE, 3))


def _sizes(fineness: float) -> Iterator[tuple[int, int]]:
    """Yield the centres and the ages of ever finer grids. Each step cuts the error to a fifth."""
    centres = 6 * fineness
    while True:
        yield round(centres), round(3.3 * centres)
        centres *= _STEP


def least_work(model: Model, times: int) -> float:
    """Estimate the values that the first grids take, if every k is wanted at so many times."""
    # About half of a lattice's span matters, in each direction.
    nodes = node_count(2 * Sharpness.of(model.copula).first_steps(model.names))
    return _first_work(1, nodes, model.names, model.names * times)


def _first_work(fineness: float, nodes: float, ranks: int, pairs: int) -> float:
    return sum(grid_work(size, nodes, ranks, pairs) for size in islice(_sizes(fineness), _TRUSTED))


def _affordable_sizes(problem: Problem, nodes: int) -> Iterator[tuple[int, int]]:
    """Start as fine as the tolerance asks, if enough grids to judge by can be afforded."""
    start, pairs = fineness(problem.goal.tolerance), len(problem.pairs[0])
    while (
        start > _LEAST_FINE and _first_work(start, nodes, problem.ranks, pairs) > problem.work_left
    ):
        start = max(start / _STEP, _LEAST_FINE)
    return _sizes(start)


def solve(model: Model, goal: Goal) -> tuple[Array, Array]:
    """Give the figures and their errors, which exceed those allowed if the work ran out."""
    problem = Problem(model, goal, _MOST_WORK)
    middle, half_width = figures, errors = problem.bracket()
    if (half_width > _LEAST_ERROR * abs(middle)).any():
        with suppress(OutOfWork):
            for found, error in _attempts(problem):
                # A new lattice starts from the coarsest grid again, and is not better at once.
                better = error < 2 * errors
                figures, errors = np.where(better, found, figures), np.where(better, error, errors)
    # The truth is within the bracket, however little the grids could see.
    figures = np.clip(figures, middle - half_width, middle + half_width)
    errors = np.minimum(errors, half_width + abs(figures - middle))
    return figures, errors + _LEAST_ERROR * abs(goal.without_contagion)


def _attempts(problem: Problem) -> Iterator[tuple[Array, Array]]:
    """Refine the grid or the factor's lattice, whichever errs more, until the errors will do."""
    goal, steps = problem.goal, problem.sharpness.first_steps(problem.model.names)
    while node_count(steps) <= _MOST_NODES:
        for figures, of_grid, of_factor in _refined(problem, steps):
            allowed = goal.allowed(figures)
            # What is too fine for any of the grids to see, they all agree on.
            unseen = np.minimum(allowed / 6, abs(figures - goal.without_contagion) / 20)
            errors = np.maximum(of_grid + of_factor.sum(axis=0), unseen)
            yield figures, errors
            if (errors <= 0.95 * allowed).all():
                return
            too_coarse = (of_factor > np.maximum(allowed / 3, of_grid)).any(axis=1)
            if too_coarse.any():
                steps = np.where(too_coarse, steps / 1.5, steps)
                break


def _refined(problem: Problem, steps: Array) -> Iterator[tuple[Array, Array, Array]]:
    """Yield the figures on ever finer grids, with the errors of the grid and of the lattice.

    A node of the factor that has all but stopped changing is left as it stands.
    """
    goal, lattice = problem.goal, Lattice.of(problem.model.copula, steps)
    figures = goal.without_contagion
    reach = abs(goal.matrix).sum(axis=1)  # how far a figure moves if every chance moves by 1
    most = lattice.weights * problem.most_added(lattice.factor)
    negligible = np.min(goal.allowed(figures) / (reach + 1e-300)) / 50
    idle = _smallest(most, min(negligible, 1e-4 * most.sum()))
    lattice, settled_error = lattice.only(~idle), most[idle].sum() * reach
    shares, change = np.zeros((2, len(figures), len(lattice.weights)))
    live = np.ones(len(lattice.weights), dtype=bool)
    for grids, size in enumerate(_affordable_sizes(problem, len(live)), 1):
        finer = problem.added(lattice.factor[..., live], size) * lattice.weights[live]
        earlier, change[:, live] = change[:, live], finer - shares[:, live]
        shares[:, live] = finer
        figures = goal.without_contagion + shares.sum(axis=1)
        if grids >= _TRUSTED:
            of_grid = settled_error + _error_left(earlier, change[:, live])
            # The error is of fourth order, so about a quarter of the last change is still to come.
            yield figures + change[:, live].sum(axis=1) / 4, of_grid, lattice.errors(shares)
        # A change may be small by chance, so no grid is taken to be much better than is usual.
        doubt = np.maximum(abs(change), abs(shares) / 40 / 5**grids)
        strain = (doubt / goal.allowed(figures)[:, None]).max(axis=0)
        done = live & _smallest(strain * live, 0.5 / 2**grids)
        settled_error = settled_error + doubt[:, done].sum(axis=1)
        live &= ~done


def _smallest(sizes: Array, total: float) -> Flags:
    """Flag the smallest sizes, as many as add up to no more than the total."""
    order = np.argsort(sizes)
    flags = np.zeros(len(sizes), dtype=bool)
    flags[order] = np.cumsum(sizes[order]) <= total
    return flags


def _error_left(earlier: Array, latest: Array) -> Array:
    """Estimate the error from the last two changes. Either one alone may be small by chance."""
    return np.maximum(abs(latest.sum(axis=1)) / 3, abs(earlier.sum(axis=1)) / 15)
