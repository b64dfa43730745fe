"""Prices by simulation, each with its standard error."""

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
from ..quote import Quote, Quotes, simulated_quote, stderr_of
from ..simulation import Scenarios
from ..simulation._audit import ENOUGH_PATHS, Doubts
from ..simulation._batches import for_each_batch
from ..simulation._draws import DEFAULT_PATHS, Sampler
from ..simulation._replay import groups_for, names_in, replayed, require_defaults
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
    model
        A `Model` to simulate, or `Scenarios` to price as they are.
    contracts
        One contract gives a `Quote`. A list gives `Quotes`, all from the same paths.
    paths
        Sobol sampling rounds it up, by at most 7%, to fill 16 to 32 equal replicates.
    sampling
        "sobol" uses randomised Sobol points and importance sampling. "random" is plain
        Monte Carlo, as in the paper.
    seed
        A whole number, or a NumPy `Generator` to draw one from.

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
        for batch in replayed(model, legs.groups, terms.maturity):
            legs.add(batch)
        doubts = Doubts()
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
        simulated_quote,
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
    allowance = 2 * max(1.0, float(legs.discounts[-1])) / paths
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
    elif doubts.note:
        stderr, note = math.hypot(stderr, doubts.drift * spread), doubts.note
    elif doubts.unseen.any() and (unseen := doubts.unseen[legs.fewest_defaults(place)]):
        allowance *= float(unseen) * paths / 2
        if allowance > _ROUGH * protection:
            note = "too few paths: hardly any reached it without the common shock"
    elif stderr > 1e-13 * spread:
        return quote(stderr=stderr)
    # Replicates that all agree have only missed what is rarer than one path.
    stderr = math.hypot(stderr, allowance / annuity)
    return quote(allowance, stderr=stderr, note=note)
