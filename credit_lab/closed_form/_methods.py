"""The one place that decides which exact method applies. `docs/exact.md` states the rules."""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from .._checks import Array, Indices
from ..copulas import GaussianCopula, ProductCopula
from ..curves import Curve
from ..model import Model
from ..simulation._schedule import has_random_parameters, known_schedule
from ._default_sets import chain_steps
from ._factor import base_hazards
from ._factor_nodes import Flags, factor_nodes
from ._grid.refinement import least_work
from ._lattice import whole_units

MAX_EXACT_NAMES = 1_000
_MOST_LISTED_NAMES = 20
_MOST_CHAINED_NAMES = 16
_MOST_UNITS = 100_000
_UNITS_WITHOUT_LIMIT = 5_000
_MOST_NODE_VALUES = 2**22

# Work is counted, never timed, so that every machine chooses alike. This is about a second's.
_MOST_WORK = 4e8
_A_GRID_VALUE, _A_NODE_VALUE = 12, 20  # what each costs, in the same units


class Method(Enum):
    BINOMIAL = auto()  # no contagion, equal names
    LATTICE = auto()  # no contagion: add one name at a time, in whole units of loss
    LISTED_SETS = auto()  # no contagion: the chance of every set of names
    BIRTH_CHAIN = auto()  # independent thresholds and d = 0, equal names
    SET_CHAIN = auto()  # the same for a few unequal names
    GRID = auto()  # contagion among equal names, with decay or a copula


@dataclass(frozen=True, eq=False)
class Plan:
    """A method for one model and one set of losses.

    Attributes
    ----------
    losses
        What each name's default costs.
    followed
        The names that the method follows. The others cannot default, or cost nothing.
    work
        What it will cost, or 0 for a method that is always worth its cost.
    units
        Their losses as whole multiples of one amount, on a lattice.
    """

    method: Method
    model: Model
    losses: Array
    followed: Flags
    work: float = 0
    units: Indices | None = None

    def within(self, most_work: float) -> Plan:
        """Decline, if a caller can simulate for less."""
        if self.work > most_work:
            raise NoExactMethod("simulation is quicker")
        return self


class NoExactMethod(ValueError):
    """The model or contract is valid, but only simulation can price it. It takes the reason."""

    advice = "Use price() or simulate(), which handle every model."

    def __str__(self) -> str:
        return f"No exact method applies: {self.args[0]}. {self.advice}"


def has_independent_thresholds(model: Model) -> bool:
    copula = model.copula
    unloaded = type(copula) is GaussianCopula and not np.any(copula.loading)
    return model.names == 1 or isinstance(copula, ProductCopula) or (unloaded and copula.has_factor)


def simulation_work(model: Model, paths: int) -> float:
    """Say roughly what so many paths cost, in the units of `Plan.work`."""
    return paths * 40 * math.sqrt(model.names)


def choose_method(model: Model, times: Array, losses: Array | None = None) -> Plan:
    """Choose how to find the law of the loss at these times, or raise `NoExactMethod`.

    Each default costs 1 unless `losses` says otherwise.
    """
    if has_random_parameters(model):
        raise NoExactMethod("the intensity, the contagion or the decay is random")
    losses = np.ones(model.names) if losses is None else losses
    horizon = float(times.max(initial=0))
    hazard = np.broadcast_to(base_hazards(model, np.array([horizon]))[0], model.names)
    alike = not (model.per_name_lengths() or np.ptp(losses))
    everyone = np.ones(model.names, dtype=bool)

    if not (model.is_contagious() and np.count_nonzero(hazard) > 1):
        if alike and model.copula.has_factor and model.names <= MAX_EXACT_NAMES:
            return Plan(Method.BINOMIAL, model, losses, everyone)
        return _given_the_factor(model, hazard, losses, len(times))
    if not model.copula.has_factor:
        raise _no_factor(model)
    if alike and not model.contagion_varies():
        method, work = _for_equal_names(model, len(times))
    else:
        method, work = Method.SET_CHAIN, _set_chain_work(model, horizon)
    return Plan(method, model, losses, everyone, work)


def _for_equal_names(model: Model, times: int) -> tuple[Method, float]:
    if model.names > MAX_EXACT_NAMES:
        raise NoExactMethod(
            f"under contagion, names must be at most {MAX_EXACT_NAMES:,}, got {model.names:,}"
        )
    if has_independent_thresholds(model) and not model.decay:
        return Method.BIRTH_CHAIN, 0
    if model.decay and isinstance(model.intensity, Curve):
        raise NoExactMethod("the contagion decays while the intensity changes with time")
    return Method.GRID, _A_GRID_VALUE * least_work(model, times)


def _set_chain_work(model: Model, horizon: float) -> float:
    unequal = ", ".join(model.per_name_lengths())
    if model.contagion_varies():
        cause = "the contagion or its decay changes with time"
    else:
        cause = f"there is contagion between unequal names (see {unequal or 'their losses'})"
    schedule = known_schedule(model)
    if not has_independent_thresholds(model):
        raise NoExactMethod(f"{cause}, which needs the product copula")
    if schedule.decay[np.append(0, schedule.knots) < horizon].max() > 1e-99:
        raise NoExactMethod(f"{cause}, which needs a decay of 0")
    if model.names > _MOST_CHAINED_NAMES:
        raise NoExactMethod(f"{cause}, which needs at most {_MOST_CHAINED_NAMES} names")
    work = chain_steps(schedule, model.names, horizon) * model.names * (2**model.names + 3e3)
    if work > _MOST_WORK:
        raise NoExactMethod("the intensities rise too high to follow every set of defaults")
    return work


def _given_the_factor(model: Model, hazard: Array, losses: Array, times: int) -> Plan:
    at_risk = (losses > 0) & (hazard > 0)
    names = int(at_risk.sum())
    if names < 2:
        return Plan(Method.LISTED_SETS, model, losses, at_risk)
    if not model.copula.has_factor:
        raise _no_factor(model)
    units = whole_units(losses[at_risk], _MOST_UNITS)
    # A matrix product does some thirty operations in the time that the recursion does one.
    listing = 2.0**names / 30 + 2 ** (2 + names / 2) if names <= _MOST_LISTED_NAMES else np.inf
    adding = np.inf if units is None else np.sort(units).cumsum().sum()
    work_a_node = min(listing, adding)
    if work_a_node == np.inf:
        raise NoExactMethod(
            f"more than {_MOST_LISTED_NAMES} names are at risk, and their losses, notional x "
            f"(1 - recovery), are not whole multiples of one amount with at most {_MOST_UNITS:,} "
            "of it in the pool"
        )
    # The market's standard model has few nodes, and is worth its cost at any size that it takes.
    standard = isinstance(model.copula, GaussianCopula | ProductCopula) and names <= MAX_EXACT_NAMES
    nodes = 0
    if not (standard and units is not None and units.sum() <= _UNITS_WITHOUT_LIMIT):
        room = min(_MOST_WORK / work_a_node, _MOST_NODE_VALUES / names)
        for weights, _ in factor_nodes(model.copula, hazard, at_risk):
            nodes += len(weights)
            if nodes > room:
                raise NoExactMethod(
                    "the pool is too large to go through at every value of the factor"
                )
    work = times * nodes * (work_a_node + _A_NODE_VALUE * names)
    if listing < adding:
        return Plan(Method.LISTED_SETS, model, losses, at_risk, work)
    return Plan(Method.LATTICE, model, losses, at_risk, work, units)


def _no_factor(model: Model) -> NoExactMethod:
    if "correlation" in model.per_name_lengths():
        return NoExactMethod("a full correlation matrix has no single factor to condition on")
    return NoExactMethod("a custom copula is known only by its draws")
