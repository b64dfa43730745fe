"""Section 3's legs as sums and integrals over the exact law of the defaults."""

import math
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from typing import overload

import numpy as np

from .. import _checks as check
from .._checks import Array, Indices
from .._labels import keys_of
from ..contracts import (
    Contract,
    Index,
    KthToDefault,
    Terms,
    Tranche,
    listed_contracts,
    settled_legs,
)
from ..copulas import GaussianCopula, ProductCopula
from ..model import Model
from ..quote import Quote, Quotes
from ..simulation._schedule import known_schedule
from ._distributions import default_chances, loss_law, no_exact_method, require_exact
from ._lattice import whole_units
from ._quadrature import integrate

_MAX_LOSS_UNITS = 5_000
_LARGEST_KEPT_LAW = 5_000

_Laws = Callable[[Model, Terms, tuple[int, ...], int], Array]


@overload
def exact_price(model: Model, contracts: Contract, terms: Terms = ...) -> Quote: ...
@overload
def exact_price(model: Model, contracts: Iterable[Contract], terms: Terms = ...) -> Quotes: ...
def exact_price(
    model: Model, contracts: Contract | Iterable[Contract], terms: Terms = Terms()
) -> Quote | Quotes:
    """Price without sampling, so with a standard error of 0.

    It covers the product copula with any contagion at d = 0, every one-factor copula without
    contagion, and unequal names under the Gaussian factor. There must be no counterparty.

    Examples
    --------
    >>> exact_price(Model(), KthToDefault(1))
    1st to default: 2024.36 bp (exact)
    """
    require_exact(model)
    check.instance("terms", terms, Terms, "Terms(maturity=5, payments=20)")
    if model.counterparty is not None:
        raise no_exact_method("the counterparty may fail")
    listed = listed_contracts(contracts, model.names, keys_of(model))
    small = model.names * terms.payments <= _LARGEST_KEPT_LAW and not model.per_name_lengths()
    laws = _kept_law_on_dates if small else cache(_law_on_dates)
    # One law serves every tranche, and need go no higher than the highest of them.
    tops = [contract.detachment for contract in listed if isinstance(contract, Tranche)]
    highest = max(tops) if tops and not small else 1.0
    baskets = [contract for contract in listed if isinstance(contract, KthToDefault)]
    basket_legs = iter(_basket_legs(model, baskets, terms) if baskets else ())
    quotes = Quotes(
        _quote(contract, *next(basket_legs))
        if isinstance(contract, KthToDefault)
        else _quote(contract, *_index_legs(model, contract, terms))
        if isinstance(contract, Index)
        else _quote(contract, *_tranche_legs(model, contract, terms, laws, highest))
        for contract in listed
    )
    return quotes if isinstance(contracts, Iterable) else quotes[0]


def _quote(contract: Contract, protection: float, annuity: float) -> Quote:
    protection, annuity = float(protection), float(annuity)
    spread = protection / annuity if annuity else math.inf
    return Quote(
        contract=contract, spread=spread, stderr=0.0, protection_leg=protection, annuity=annuity
    )


def _law_on_dates(model: Model, terms: Terms, units: tuple[int, ...], most: int) -> Array:
    return loss_law(model, np.array(units), most)(terms.dates)


# Implied correlations ask for the same few laws, tranche after tranche. Only small ones are kept.
_kept_law_on_dates = lru_cache(maxsize=128)(_law_on_dates)


def _index_legs(model: Model, index: Index, terms: Terms) -> tuple[float, float]:
    """Add up the names' own swaps, which need no joint law."""
    gone = default_chances(model, terms.dates) * index.name_losses(model.names)
    discounts = terms.discount(terms.dates)
    losses = discounts @ np.diff(gone, axis=0, prepend=0)
    premiums = terms.period * discounts @ np.maximum(1 - gone.sum(axis=1), 0)
    return settled_legs(index, terms, losses.sum(), premiums, np.sum(losses * index.payout()))


def _tranche_legs(
    model: Model, tranche: Tranche, terms: Terms, laws: _Laws, highest: float
) -> tuple[float, float]:
    unit, units = _loss_lattice(model, tranche.name_losses(model.names))
    law = laws(model, terms, tuple(units), math.ceil(highest / max(unit, 1e-9)))
    gone = tranche.written_down(np.arange(law.shape[1], dtype=np.float64) * unit)
    discounts = terms.discount(terms.dates)
    losses = discounts @ np.diff(law @ gone, prepend=0)
    return settled_legs(tranche, terms, losses, terms.period * discounts @ (law @ (1 - gone)))


def _loss_lattice(model: Model, losses: Array) -> tuple[float, Indices]:
    """Write every name's loss as a whole number of one unit."""
    largest = float(losses.max())
    if (losses == largest).all():
        return largest, np.ones(len(losses), dtype=np.intp)
    if model.is_contagious() or not isinstance(model.copula, GaussianCopula | ProductCopula):
        raise no_exact_method(
            "unequal losses need the Gaussian or product copula, and no contagion"
        )
    units = whole_units(losses, _MAX_LOSS_UNITS, tolerance=1e-10)
    if units is None:
        raise no_exact_method(
            "the names' losses, notional x (1 - recovery), are not whole multiples of one "
            f"amount with at most {_MAX_LOSS_UNITS:,} of it in the pool"
        )
    return largest / units.max(), units


def _basket_legs(model: Model, baskets: list[KthToDefault], terms: Terms) -> Array:
    """Integrate both legs by parts, which needs the law of tau^k but not its density."""
    if any(np.ptp(basket.recovery) for basket in baskets):
        raise no_exact_method("with unequal recoveries, the payout depends on who defaults k-th")
    ranks = [basket.k for basket in baskets]
    counts = loss_law(model, most=max(ranks))
    final = counts(terms.dates[-1:])[0]
    triggered = np.arange(len(final))[:, None] >= ranks

    def integrands(times: Array) -> Array:
        law, discount = counts(times), terms.discount(times)[:, None]
        accrual = 1 - terms.rate * (times % terms.period)[:, None]
        return np.hstack([discount * (law @ triggered), discount * accrual * (law @ ~triggered)])

    # Panels shrink towards 0 until no default is likely within the first, however high a is.
    schedule = known_schedule(model)
    expected = model.names * schedule.levels.max() * terms.period
    early = terms.period / 4.0 ** np.arange(1, 3 + math.log(1 + expected, 4))
    knots = schedule.knots[schedule.knots < terms.maturity]
    edges = np.unique(np.concatenate([[0], early, knots, terms.dates]))
    defaulted, annuity = np.split(integrate(integrands, edges), 2)
    by_maturity = final @ triggered
    payouts = [1 - np.max(basket.recovery) for basket in baskets]
    protection = payouts * (terms.discount(terms.maturity) * by_maturity + terms.rate * defaulted)
    return np.column_stack([protection, annuity])
