"""The law of a pool's loss at any times, by whichever method the plan names."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

import numpy as np
import scipy

from .._checks import Array
from ..model import Model
from ..simulation._schedule import known_schedule
from ._birth_chain import BirthChain, default_rates
from ._default_sets import sets_given_factor, sets_under_contagion, sums_over_sets
from ._factor import base_hazards, equal_names_law
from ._factor_nodes import factor_nodes
from ._lattice import lattice_chances
from ._methods import Method, Plan
from ._normal_nodes import Mixture

_CHANCES_AT_ONCE = 2**22


@dataclass(frozen=True)
class Law:
    """The loss in each outcome, and the map from times (rows) to the outcomes' chances."""

    losses: Array
    chances: Callable[[Array], Array]

    def mean(self, payoffs: Array | scipy.sparse.csr_array, times: Array) -> Array:
        """Average each column of payoffs, one for each outcome, at each time (rows)."""
        parts = math.ceil(len(times) * len(self.losses) / _CHANCES_AT_ONCE) or 1
        return np.vstack([self.chances(part) @ payoffs for part in np.array_split(times, parts)])


def law_of(plan: Plan, highest: float = np.inf) -> Law:
    """Follow any plan but a grid. Losses past `highest` may be lumped into one outcome."""
    model, losses = plan.model, plan.losses[plan.followed]
    if plan.method is Method.LATTICE:
        return _on_a_lattice(plan, highest)
    if plan.method is Method.SET_CHAIN:
        schedule = known_schedule(model)
        return Law(sums_over_sets(losses), lambda t: sets_under_contagion(schedule, model.names, t))
    if plan.method is Method.LISTED_SETS:
        return Law(
            sums_over_sets(losses),
            _time_by_time(plan, 2 ** len(losses), lambda nodes: sets_given_factor(*nodes)),
        )
    by_count = losses[0] * np.arange(model.names + 1.0)
    if plan.method is Method.BIRTH_CHAIN:
        chain = BirthChain(birth_rates(model))
        return Law(by_count, lambda t: chain.distribution(base_hazards(model, t)[:, 0]))
    return Law(by_count, lambda t: equal_names_law(model, t))


def birth_rates(model: Model) -> Array:
    return default_rates(model.names, cast(float, model.contagion) if model.is_contagious() else 0)


def nodes_at(plan: Plan, time: float) -> Mixture:
    """Give the factor's nodes, with the hazard of each name that the plan follows."""
    hazard = np.broadcast_to(base_hazards(plan.model, np.array([time]))[0], plan.model.names)
    weights, given = zip(*factor_nodes(plan.model.copula, hazard, plan.followed), strict=True)
    return np.concatenate(weights), np.concatenate(given)


def _on_a_lattice(plan: Plan, highest: float) -> Law:
    assert plan.units is not None
    units, unit = plan.units, plan.losses[plan.followed].max() / plan.units.max()
    most = int(min(np.ceil(highest / unit), units.sum()))
    chances = _time_by_time(plan, most + 1, lambda nodes: lattice_chances(*nodes, units, most))
    return Law(unit * np.arange(most + 1.0), chances)


def _time_by_time(
    plan: Plan, outcomes: int, mix: Callable[[Mixture], Array]
) -> Callable[[Array], Array]:
    def chances(times: Array) -> Array:
        laws = np.zeros((len(times), outcomes))
        for law, time in zip(laws, times, strict=True):
            law += mix(nodes_at(plan, time))
        return laws

    return chances
