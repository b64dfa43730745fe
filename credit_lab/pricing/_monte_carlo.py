"""Prices by simulation, each with its standard error."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import partial
from typing import overload

import numpy as np

from .. import _checks as check
from .._checks import Seed
from .._guesses import guiding
from .._labels import keys_of
from ..contracts import Contract, KthToDefault, Terms, listed_contracts
from ..model import Model
from ..quote import Quote, Quotes, quote_with_residuals, stderr_of
from ..simulation import Scenarios
from ..simulation._audit import ENOUGH_PATHS, Doubts
from ..simulation._batches import for_each_batch
from ..simulation._draws import DEFAULT_PATHS, Sampler
from ..simulation._replay import groups_for, names_in, replay, require_defaults
from ._legs import Legs

_ROUGH = 0.1  # an allowance for unseen paths that is past this share of the price is flagged


@overload
def price(
    model: Model | Scenarios,
    contracts: Contract,
    terms: Terms = ...,
    *,
    paths: int = ...,
    seed: Seed = ...,
    sampling: str = ...,
) -> Quote: ...
@overload
def price(
    model: Model | Scenarios,
    contracts: Iterable[Contract],
    terms: Terms = ...,
    *,
    paths: int = ...,
    seed: Seed = ...,
    sampling: str = ...,
) -> Quotes: ...
@guiding
def price(
    model: Model | Scenarios,
    contracts: Contract | Iterable[Contract],
    terms: Terms = Terms(),
    *,
    paths: int = DEFAULT_PATHS,
    seed: Seed = 0,
    sampling: str = "sobol",
) -> Quote | Quotes:
    """Estimate the fair spread, protection leg / annuity, of one contract or of several.

    Parameters
    ----------
    model : Model or Scenarios
        A pool to simulate, or default times to price as they are.
    contracts : contract or list of contracts
        Each a `KthToDefault`, a `Tranche` or an `Index`. All are priced on the same paths.
    terms : Terms
        The maturity, the payment dates and the interest rate. By default they are the paper's:
        3 years, 6 payments and 5%.
    paths : int
        Sobol sampling rounds it up, by at most 7%, to fill 16 to 32 equal replicates.
    seed : int or Generator
        Fixes the random numbers.
    sampling : {"sobol", "random"}
        "sobol" uses randomised Sobol points and importance sampling. "random" is plain
        Monte Carlo, as in the paper.

    Returns
    -------
    Quote or Quotes
        A `Quote` for one contract, and `Quotes` for a list. Each has the spread as a decimal a
        year, its standard error, both legs, and a `note` if the error cannot be trusted.

    Examples
    --------
    >>> from credit_lab import GaussianCopula, Tranche
    >>> model = Model(contagion=3, copula=GaussianCopula(loading=0.5))
    >>> round(price(model, Tranche(0.3, 1.0)).spread, 3)
    0.06
    """
    names = names_in(model)
    check.instance("terms", terms, Terms, "Terms(maturity=5, payments=20)")
    listed = listed_contracts(contracts, names, keys_of(model))
    if isinstance(model, Scenarios):
        require_defaults(paths=(paths, DEFAULT_PATHS), seed=(seed, 0), sampling=(sampling, "sobol"))
        paths = len(model.times)
        legs = Legs(listed, terms, names, groups_for(paths, max(names, len(listed))))
        doubts = replay(legs.add, model, legs.groups, terms.maturity)
    else:
        sampler = Sampler(paths, seed, sampling)
        paths, legs = sampler.paths, Legs(listed, terms, names, sampler.groups)
        doubts = for_each_batch(
            legs.add,
            model,
            sampler,
            terms.maturity,
            by_name=any(contract.per_name_lengths() for contract in listed),
            most_defaults=legs.most_defaults(),
        )
    quotes = Quotes(_quote(legs, place, paths, doubts) for place in range(len(listed)))
    return quotes if isinstance(contracts, Iterable) else quotes[0]


def _quote(legs: Legs, place: int, paths: int, doubts: Doubts) -> Quote:
    """Take the ratio of the legs, and its error from the scatter between groups."""
    contract = legs.contracts[place]
    parts, shares = legs.totals(place) / legs.weight.sum(), legs.weight / legs.weight.sum()
    protection, annuity = map(float, parts.sum(axis=1))
    spread = protection / annuity if annuity else math.inf if protection else 0.0
    quote = partial(
        quote_with_residuals,
        parts - np.outer([protection, annuity], shares),
        contract=contract,
        spread=spread,
        stderr=math.inf,
        protection_leg=protection,
        annuity=annuity,
        paths=paths,
    )
    # What two more paths that lost everything would add. With no paying path at all, this
    # puts the top of the 95% interval just above the Poisson bound of 3.7 paths.
    most_lost = max(1.0, float(legs.discounts[-1]))
    allowance = 2 * most_lost / paths
    if annuity == 0:
        return quote(allowance, note="too few paths: none lasted to pay a premium")
    if paths == 1:
        return quote(math.inf, note="too few paths: one has no error bar")

    stderr, note = stderr_of(quote().spread_residuals()), ""
    reached = legs.paths_that_pay(place)
    accrues = isinstance(contract, KthToDefault) or contract.mid_period
    survivors = paths * annuity / legs.premiums_up_to[1]
    if reached < ENOUGH_PATHS:
        seen = f"about {reached:.0f}" if reached else "none"
        note = f"too few paths: {seen} of {paths:,} reached it"
    elif survivors < ENOUGH_PATHS and not accrues:
        note = "too few paths lasted to pay a premium"
        stderr = math.hypot(stderr, spread / math.sqrt(survivors))
    else:
        stderr, note = math.hypot(stderr, doubts.drift * spread), doubts.note
        if doubts.unseen.any() and (unseen := doubts.unseen[legs.fewest_defaults(place)]):
            allowance = float(unseen) * most_lost
            if allowance > _ROUGH * protection:
                note = "too few paths: hardly any reached it without the common shock"
        elif stderr > 1e-13 * spread and not note:
            return quote(stderr=stderr)
    # Replicates that all agree have only missed what is rarer than one path.
    stderr = math.hypot(stderr, allowance / annuity)
    return quote(allowance, stderr=stderr, note=note)
