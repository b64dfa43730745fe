"""The exact law of a pool's loss at one date, with each name's part in it."""

import math
from collections.abc import Callable

import numpy as np

from .._checks import Array
from .._loss_law import GridLaw, LossLaw, rounded
from ..model import Model
from ._default_sets import sums_over_members
from ._factor_nodes import Flags
from ._grid.chances import allowed_error, default_time_chances, law_from_tails
from ._grid.refinement import CHANCE_MARGIN, DEFAULT_TOLERANCE
from ._lattice import lattice_chances, lattice_defaulting
from ._laws import law_of, nodes_at
from ._methods import Method, NoExactMethod, Plan, choose_method

# Takes a figure for each outcome, and averages it over the outcomes in which a name defaults.
_Defaulting = Callable[[Array], Array]


def exact_loss_law(model: Model, t: float, losses: Array, grid_work: float = math.inf) -> LossLaw:
    """Find the law where name i loses `losses[i]`, or raise `NoExactMethod` with the reason.

    A grid is declined if it would cost more than `grid_work`.
    """
    times = np.array([t])
    plan = choose_method(model, times, losses)
    if plan.method is Method.LATTICE:
        return _by_unit(plan, t)
    if plan.method is Method.GRID:
        return _from_the_grid(plan.within(grid_work), times, insist=grid_work == math.inf)
    law = law_of(plan)
    chances = law.chances(times)[0]
    if plan.method in (Method.BINOMIAL, Method.BIRTH_CHAIN):
        return _merged(law.losses, chances, _by_count(chances), plan.followed)
    return _merged(
        law.losses, chances, lambda figures: sums_over_members(figures * chances), plan.followed
    )


def _by_count(chances: Array) -> _Defaulting:
    names = len(chances) - 1
    return lambda figures: np.full(names, (figures * chances) @ np.arange(names + 1) / names)


def _from_the_grid(plan: Plan, times: Array, insist: bool) -> GridLaw:
    counts = np.arange(plan.model.names + 1)
    tails, errors = default_time_chances(plan.model, counts[1:], times, DEFAULT_TOLERANCE)
    if not insist and (errors > allowed_error(tails, DEFAULT_TOLERANCE)).any():
        raise NoExactMethod("the grid did not settle")
    chances, totals = law_from_tails(tails)[0], counts * plan.losses[0]
    law = _merged(totals, chances, _by_count(chances), plan.followed)
    beyond = np.append(errors, 0)[np.searchsorted(rounded(totals), law.losses, "right") - 1]
    return GridLaw(**vars(law), errors=CHANCE_MARGIN * beyond)


def _by_unit(plan: Plan, t: float) -> LossLaw:
    assert plan.units is not None
    units, (weights, given) = plan.units, nodes_at(plan, t)
    # With the smallest names first, the law stays short for longest.
    order = np.argsort(units, kind="stable")
    rising = weights, given[:, order], units[order]
    return _merged(
        law_of(plan).losses,
        lattice_chances(*rising),
        lambda figures: lattice_defaulting(*rising, figures)[np.argsort(order)],
        plan.followed,
    )


def _merged(totals: Array, chances: Array, defaulting: _Defaulting, followed: Flags) -> LossLaw:
    """Merge the outcomes that lose the same, and give back the names that were left out."""
    losses, which = np.unique(rounded(totals), return_inverse=True)
    merged = np.bincount(which, chances) / chances.sum()
    possible = merged > 0

    def for_every_name(figures: Array) -> Array:
        for_each, sums = np.zeros(len(losses)), np.zeros((1, len(followed)))
        for_each[possible] = figures
        sums[0, followed] = defaulting(for_each[which]) / chances.sum()
        return sums

    return LossLaw(losses=losses[possible], parts=merged[None, possible], defaulting=for_every_name)
