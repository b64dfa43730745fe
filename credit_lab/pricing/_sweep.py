"""Prices over a grid of parameters."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable
from typing import Any

from .. import _checks as check
from .._checks import Seed
from .._labels import keys_of
from .._pandas import pd
from .._progress import progress
from ..contracts import Contract, Terms, listed_contracts, only_contracts
from ..model import Model
from ..simulation._draws import DEFAULT_PATHS
from ._monte_carlo import price
from ._parameters import contract_arguments, with_contract_values, with_values

_MAX_POINTS = 100_000


def sweep(
    model: Model,
    contracts: Contract | Iterable[Contract],
    terms: Terms = Terms(),
    *,
    paths: int = DEFAULT_PATHS,
    seed: Seed = 0,
    sampling: str = "sobol",
    **grids: Any,
) -> pd.DataFrame:
    """Price at every combination of the grids, on the same random numbers.

    Parameters
    ----------
    model : Model
        What is not swept stays as it is here.
    contracts : Contract or list of Contract
        What is priced.
    terms : Terms
        The payment schedule and the interest rate.
    paths : int
        The paths in each price.
    seed : int or Generator
        Fixes the random numbers, which all the prices share.
    sampling : {'sobol', 'random'}
        As in `price`.
    **grids : array_like
        Each keyword names an argument of the model, its copula, the terms or the contracts, and
        lists its values. The seller's are `counterparty_intensity` and `counterparty_contagion`. A
        `CIRProcess`'s are `mean` and so on, or `decay_mean` and so on if there are several.

    Returns
    -------
    DataFrame
        A row for each combination and contract: the swept values, then `contract`, `spread` and
        `stderr` as decimals a year, `protection_leg`, `annuity` and `reliable`.

    Examples
    --------
    >>> from credit_lab import Tranche
    >>> sweep(Model(), Tranche(0.3, 1), contagion=[0, 3])["spread"].round(3).tolist()
    [0.0, 0.02]
    """
    check.instance("model", model, Model, "Model(contagion=3)")
    check.instance("terms", terms, Terms, "Terms(maturity=5, payments=20)")
    axes = {name: _axis(name, values) for name, values in grids.items()}
    if (size := math.prod(map(len, axes.values()))) > _MAX_POINTS:
        raise ValueError(f"The grids may span at most {_MAX_POINTS:,} points, got {size:,}.")
    points = [dict(zip(axes, point, strict=True)) for point in itertools.product(*axes.values())]
    seed, given = check.random_seed(seed), only_contracts(contracts)
    of_contracts = contract_arguments(given)

    def case(point: dict[str, Any]) -> tuple[Model, list[Contract], Terms]:
        rest = {name: value for name, value in point.items() if name not in of_contracts}
        moved, moved_terms = with_values(model, terms, rest)
        changed = [with_contract_values(each.in_order(keys_of(moved)), point) for each in given]
        return moved, listed_contracts(changed, moved.names, keys_of(moved)), moved_terms

    # Build every case first, so that a bad value is refused before any waiting.
    cases = [case(point) for point in points]
    rows = []
    with progress("sweep", size) as step:
        for point, priced in zip(points, cases, strict=True):
            quotes = price(*priced, paths=paths, seed=seed, sampling=sampling)
            rows += [point | record for record in quotes.to_records()]
            step()
    return pd.DataFrame(rows)


def _axis(name: str, values: Any) -> list[Any]:
    if not check.is_list(values):
        return [values]
    axis = list(itertools.islice(values, _MAX_POINTS + 1))
    if not 1 <= len(axis) <= _MAX_POINTS:
        raise ValueError(
            f"{name} must list between 1 and {_MAX_POINTS:,} values, got {check.show(values)}."
        )
    return axis
