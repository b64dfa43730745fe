"""Prices without sampling."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import Array
from .._guesses import guiding
from .._labels import keys_of
from ..contracts import Contract, Index, KthToDefault, Terms, Tranche, listed_contracts
from ..model import Model
from ..quote import Quote, Quotes, quote_with_residuals
from ._distributions import TOLERANCE, default_chances
from ._grid.legs import grid_legs
from ._grid.refinement import DEFAULT_TOLERANCE, FLOOR, SPREAD_MARGIN
from ._legs import basket_legs, index_legs, tranche_legs
from ._methods import Method, NoExactMethod, Plan, choose_method

# Baskets' legs are integrals, which ask for the law at some thirty times in each period.
_TIMES_A_PERIOD = 30


@overload
def exact_price(
    model: Model, contracts: Contract, terms: Terms = ..., *, tolerance: float = ...
) -> Quote: ...
@overload
def exact_price(
    model: Model, contracts: Iterable[Contract], terms: Terms = ..., *, tolerance: float = ...
) -> Quotes: ...
@guiding
def exact_price(
    model: Model,
    contracts: Contract | Iterable[Contract],
    terms: Terms = Terms(),
    *,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Quote | Quotes:
    """Price without sampling.

    It covers equal names with any constant a, c and d under every built-in copula; unequal names
    without contagion; and up to 16 unequal names with contagion, under the product copula at
    d = 0. The seller must be safe. `docs/exact.md` has the rules in full.

    Parameters
    ----------
    model : Model
        The pool.
    contracts : KthToDefault, Tranche or Index, or a list of them
        What to price. A list shares one calculation.
    terms : Terms
        The maturity, the payment dates and the interest rate. The paper's by default.
    tolerance : float
        The relative error to aim for where a grid is used, from 1e-7 to 0.1. A spread below
        100 bp is allowed the error of one that large, so the default is 0.02% or 0.02 bp.

    Returns
    -------
    Quote or Quotes
        A quote for each contract. Contagion with decay or a copula is solved on a grid: `stderr`
        then estimates the grid's error, and `note` says if the tolerance was out of reach. Every
        other method is right to about eight digits, and has a `stderr` of 0.

    Raises
    ------
    ValueError
        If no exact method applies. The message gives the reason.

    Examples
    --------
    >>> exact_price(Model(), KthToDefault(1))
    1st to default: 2024.36 bp (exact)
    >>> from credit_lab import GaussianCopula
    >>> mixture = Model(contagion=3, decay=1, copula=GaussianCopula(loading=0.5))
    >>> round(exact_price(mixture, Tranche(0.3, 1)).bp)
    327
    """
    check.instance("model", model, Model, "Model(contagion=3)")
    check.instance("terms", terms, Terms, "Terms(maturity=5, payments=20)")
    tolerance = check.number("tolerance", tolerance, TOLERANCE)
    listed = listed_contracts(contracts, model.names, keys_of(model))
    quotes = exact_quotes(model, listed, terms, tolerance)
    return quotes if isinstance(contracts, Iterable) else quotes[0]


def exact_quotes(
    model: Model,
    contracts: Sequence[Contract],
    terms: Terms,
    tolerance: float = DEFAULT_TOLERANCE,
    most_work: float = math.inf,
) -> Quotes:
    """Price contracts that are already in the model's order, or decline past `most_work`."""
    if model.counterparty is not None:
        raise NoExactMethod("the counterparty may fail")
    sharing: dict[tuple[type, bytes], list[int]] = defaultdict(list)
    for place, contract in enumerate(contracts):
        sharing[type(contract), _losses(contract, model.names).tobytes()].append(place)
    # Every refusal comes before any work.
    plans = [_plan(model, contracts[places[0]], terms, most_work) for places in sharing.values()]
    legs, errors = np.zeros((2, len(contracts), 2))
    on_grid = np.zeros(len(contracts), dtype=bool)
    for plan, places in zip(plans, sharing.values(), strict=True):
        legs[places] = _legs(plan, [contracts[place] for place in places], terms)
        on_grid[places] = plan.method is Method.GRID
    if gridded := list(compress(contracts, on_grid)):
        legs[on_grid], errors[on_grid] = grid_legs(model, gridded, terms, legs[on_grid], tolerance)
    return Quotes(map(partial(_quote, tolerance=tolerance), contracts, legs, errors, on_grid))


def _losses(contract: Contract, names: int) -> Array:
    """Say what each default counts for. A basket counts heads, and an index each name apart."""
    if isinstance(contract, KthToDefault) and np.ptp(contract.recovery):
        raise NoExactMethod("with unequal recoveries, the payout depends on who defaults k-th")
    return contract.name_losses(names) if isinstance(contract, Tranche) else np.ones(names)


def _plan(model: Model, contract: Contract, terms: Terms, most_work: float) -> Plan:
    plan = choose_method(model, terms.dates, _losses(contract, model.names))
    integrated = isinstance(contract, KthToDefault) and plan.method is not Method.GRID
    return plan.within(most_work / _TIMES_A_PERIOD if integrated else most_work)


def _legs(plan: Plan, group: list[Contract], terms: Terms) -> ArrayLike:
    """Give the legs of contracts of one kind. For a grid, give those that it adds contagion to."""
    if plan.method is Method.GRID:
        calm = replace(plan.model, contagion=0)
        plan = replace(plan, method=Method.BINOMIAL, model=calm)
    if baskets := [each for each in group if isinstance(each, KthToDefault)]:
        return basket_legs(plan, baskets, terms)
    if tranches := [each for each in group if isinstance(each, Tranche)]:
        return tranche_legs(plan, tranches, terms)
    chances, names = default_chances(plan.model, terms.dates), plan.model.names
    return [index_legs(each, terms, chances, names) for each in group if isinstance(each, Index)]


def _quote(
    contract: Contract, legs: Array, errors: Array, on_grid: bool, tolerance: float
) -> Quote:
    protection, annuity = np.maximum(legs, 0).tolist()
    spread = protection / annuity if annuity else math.inf
    quote = partial(
        quote_with_residuals,
        contract=contract,
        spread=spread,
        protection_leg=protection,
        annuity=annuity,
    )
    if not on_grid:
        return quote(np.zeros((2, 1)), stderr=0.0)
    # An annuity that might be 0 leaves the spread without a bound.
    bounded = annuity > 4 * errors[1]
    stderr = (
        float((errors[0] + spread * errors[1]) / (annuity - errors[1])) if bounded else math.inf
    )
    allowed = tolerance * max(spread, FLOOR)
    reached = bounded and stderr <= allowed
    return quote(
        # As if from two replicates, which err in the directions that move the spread most.
        np.outer(SPREAD_MARGIN * errors * [1, -1], [0.5, -0.5]),
        stderr=min(SPREAD_MARGIN * stderr, allowed) if reached else SPREAD_MARGIN * stderr,
        note="" if reached else "rough: the tolerance is beyond the grid's reach for this model",
    )
