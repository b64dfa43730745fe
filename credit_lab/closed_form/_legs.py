"""Section 3's legs as sums and integrals over an exact law of the defaults."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from .._checks import Array
from ..contracts import Index, KthToDefault, Terms, Tranche, settled_legs
from ..model import Model
from ._factor import equal_names_law
from ._laws import Law, law_of
from ._methods import Method, Plan
from ._quadrature import integrate, panel_edges

_LARGEST_KEPT_LAW = 5_000


def index_legs(index: Index, terms: Terms, default_chances: Array, names: int) -> Array:
    """Add up the names' own swaps, which need no joint law."""
    gone = default_chances * index.name_losses(names)
    discounts = terms.discount(terms.dates)
    losses = discounts @ np.diff(gone, axis=0, prepend=0)
    premiums = terms.period * discounts @ np.maximum(1 - gone.sum(axis=1), 0)
    payouts = np.sum(losses * index.payout())
    return np.array(settled_legs(index, terms, losses.sum(), premiums, payouts))


def tranche_legs(plan: Plan, tranches: Sequence[Tranche], terms: Terms) -> Array:
    """One law serves all tranches on the same losses, and need go no higher than the highest."""
    law = law_of(plan, max(tranche.detachment for tranche in tranches))
    if plan.method is Method.BINOMIAL and plan.model.names * terms.payments <= _LARGEST_KEPT_LAW:
        law = Law(law.losses, lambda _: _kept_law_on_dates(plan.model, terms))
    written_down = np.column_stack([tranche.written_down(law.losses) for tranche in tranches])
    # What is left is averaged too, as 1 - gone would lose the digits of a doomed tranche.
    gone, left = np.hsplit(law.mean(np.hstack([written_down, 1 - written_down]), terms.dates), 2)
    discounts = terms.discount(terms.dates)
    losses, premiums = discounts @ np.diff(gone, axis=0, prepend=0), terms.period * discounts @ left
    each = zip(tranches, losses, premiums, strict=True)
    return np.array([settled_legs(tranche, terms, *legs) for tranche, *legs in each])


# Implied correlations ask for the same few laws, tranche after tranche. Only small ones are kept.
@lru_cache(maxsize=128)
def _kept_law_on_dates(model: Model, terms: Terms) -> Array:
    return equal_names_law(model, terms.dates)


def basket_legs(plan: Plan, baskets: Sequence[KthToDefault], terms: Terms) -> Array:
    """Integrate both legs by parts, which needs the law of tau^k but not its density."""
    ranks = [basket.k for basket in baskets]
    counts = law_of(plan, max(ranks))
    triggered = counts.losses[:, None] >= ranks
    either = np.hstack([triggered, ~triggered]).astype(float)

    def integrands(times: Array) -> Array:
        by_then, not_yet = np.hsplit(counts.mean(either, times), 2)
        accrual = 1 - terms.rate * (times % terms.period)[:, None]
        return terms.discount(times)[:, None] * np.hstack([by_then, accrual * not_yet])

    defaulted, annuity = np.split(integrate(integrands, panel_edges(plan.model, terms)), 2)
    by_maturity = counts.mean(either, terms.dates[-1:])[0, : len(ranks)]
    payouts = [1 - np.max(basket.recovery) for basket in baskets]
    protection = payouts * (terms.discount(terms.maturity) * by_maturity + terms.rate * defaulted)
    return np.column_stack([protection, annuity])
