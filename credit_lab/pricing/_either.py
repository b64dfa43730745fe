"""The best price to be had: exact where that is no slower, and simulated otherwise."""

from collections.abc import Sequence
from contextlib import suppress

from .._checks import Seed
from .._labels import keys_of
from ..closed_form._methods import NoExactMethod, simulation_work
from ..closed_form._prices import exact_quotes
from ..contracts import Contract, Terms, listed_contracts
from ..model import Model
from ..quote import Quotes
from ..simulation._draws import DEFAULT_PATHS
from ._monte_carlo import price


def exact_or_simulated(
    model: Model,
    contracts: Sequence[Contract],
    terms: Terms = Terms(),
    paths: int = DEFAULT_PATHS,
    seed: Seed = 0,
) -> Quotes:
    listed = listed_contracts(contracts, model.names, keys_of(model))
    with suppress(NoExactMethod):
        quotes = exact_quotes(model, listed, terms, most_work=simulation_work(model, paths))
        if all(quote.reliable for quote in quotes):
            return quotes
    return price(model, contracts, terms, paths=paths, seed=seed)
