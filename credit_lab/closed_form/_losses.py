"""The exact law of a pool's loss at one date, by the cheapest method that applies."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from .._checks import Array, Indices
from .._loss_law import LossLaw, rounded
from ..copulas import GaussianCopula, ProductCopula
from ..intensities import CIRIntensity
from ..model import Model
from ..simulation._schedule import has_random_parameters, known_schedule
from ._default_sets import (
    chain_steps,
    sets_given_factor,
    sets_under_contagion,
    sums_over_members,
    sums_over_sets,
)
from ._distributions import NoExactMethod, default_count_distribution
from ._factor_nodes import Flags, factor_nodes
from ._lattice import lattice_chances, lattice_defaulting, whole_units

_MOST_LISTED_NAMES = 20
_MOST_CHAINED_NAMES = 16
_MOST_UNITS = 100_000
# Past about a second's work, simulation is the better buy. The work is counted, never timed.
_MOST_WORK = 4e8
_MOST_NODE_VALUES = 2**22


def base_hazards(model: Model, t: float) -> Array:
    """Give each name's hazard by t without contagion, for an intensity that is not random."""
    return np.broadcast_to(known_schedule(model).hazard(t)[0], model.names)


def exact_loss_law(model: Model, t: float, losses: Array) -> LossLaw:
    """Find the law where name i loses `losses[i]`, or raise `NoExactMethod` with the reason."""
    if isinstance(model.intensity, CIRIntensity):
        raise NoExactMethod("the intensity is random")
    if has_random_parameters(model):
        raise NoExactMethod("the contagion or its decay is random")
    if not (model.per_name_lengths() or np.ptp(losses) or model.contagion_varies()):
        with suppress(NoExactMethod):
            return _by_count(default_count_distribution(model, t), losses[0])
    hazard = base_hazards(model, t)
    at_risk = (losses > 0) & (hazard > 0)
    if not at_risk.any():
        return _by_count(np.append(1.0, np.zeros(model.names)), 0)
    if model.is_contagious() and np.count_nonzero(hazard) > 1:
        return _by_set(_chained_sets(model, t), losses, np.ones(model.names, dtype=bool))
    if not model.copula.has_factor and at_risk.sum() > 1:
        raise NoExactMethod("the copula has no single factor to condition on")
    return _by_factor(model, hazard, losses, at_risk)


def _by_count(chances: Array, loss: float) -> LossLaw:
    names = len(chances) - 1
    shares = np.arange(names + 1) / names
    return _law(
        loss * np.arange(names + 1.0),
        chances,
        lambda figures: np.full(names, (figures * chances) @ shares),
        np.ones(names, dtype=bool),
    )


def _by_set(chances: Array, losses: Array, listed: Flags) -> LossLaw:
    totals = sums_over_sets(losses[listed])
    return _law(totals, chances, lambda figures: sums_over_members(figures * chances), listed)


def _by_factor(model: Model, hazard: Array, losses: Array, at_risk: Flags) -> LossLaw:
    names, units = int(at_risk.sum()), whole_units(losses[at_risk], _MOST_UNITS)
    # A matrix product does some thirty operations in the time that the recursion does one.
    listing = 2.0**names / 30 + 2 ** (2 + names / 2) if names <= _MOST_LISTED_NAMES else np.inf
    adding = np.inf if units is None else np.sort(units).cumsum().sum()
    if min(listing, adding) == np.inf:
        raise NoExactMethod(
            f"more than {_MOST_LISTED_NAMES} names are at risk, and their losses, notional x "
            f"(1 - recovery), are not multiples of one amount with at most {_MOST_UNITS:,} of it "
            "in the pool"
        )
    room, pieces = min(_MOST_WORK / min(listing, adding), _MOST_NODE_VALUES / names), []
    for piece in factor_nodes(model.copula, hazard, at_risk):
        pieces.append(piece)
        if (room := room - len(piece[0])) < 0:
            raise NoExactMethod("the pool is too large to go through at every value of the factor")
    weights, given = map(np.concatenate, zip(*pieces, strict=True))
    if units is None or listing < adding:
        return _by_set(sets_given_factor(weights, given), losses, at_risk)
    return _by_unit(weights, given, units, losses, at_risk)


def _by_unit(weights: Array, given: Array, units: Indices, losses: Array, listed: Flags) -> LossLaw:
    # With the smallest names first, the law stays short for longest.
    order = np.argsort(units, kind="stable")
    rising = weights, given[:, order], units[order]
    return _law(
        np.arange(units.sum() + 1) * (losses[listed].max() / units.max()),
        lattice_chances(*rising),
        lambda figures: lattice_defaulting(*rising, figures)[np.argsort(order)],
        listed,
    )


def _chained_sets(model: Model, t: float) -> Array:
    copula, schedule = model.copula, known_schedule(model)
    unloaded = type(copula) is GaussianCopula and not np.any(copula.loading)
    if not (unloaded or isinstance(copula, ProductCopula)):
        raise NoExactMethod("contagion has an exact law under the product copula alone")
    if schedule.decay[np.append(0, schedule.knots) < t].max() > 1e-99:
        raise NoExactMethod("contagion with decay is not Markov")
    if model.names > _MOST_CHAINED_NAMES:
        raise NoExactMethod(f"there is contagion among more than {_MOST_CHAINED_NAMES} names")
    if chain_steps(schedule, model.names, t) * model.names * (2**model.names + 3e3) > _MOST_WORK:
        raise NoExactMethod("the intensities rise too high to follow every set of defaults")
    return sets_under_contagion(schedule, model.names, t)


def _law(
    totals: Array, chances: Array, defaulting: Callable[[Array], Array], listed: Flags
) -> LossLaw:
    """Merge the outcomes that lose the same, and give back the names that were left out."""
    losses, which = np.unique(rounded(totals), return_inverse=True)
    merged = np.bincount(which, chances) / chances.sum()
    possible = merged > 0

    def for_every_name(figures: Array) -> Array:
        for_each, sums = np.zeros(len(losses)), np.zeros((1, len(listed)))
        for_each[possible] = figures
        sums[0, listed] = defaulting(for_each[which]) / chances.sum()
        return sums

    return LossLaw(losses=losses[possible], parts=merged[None, possible], defaulting=for_every_name)
