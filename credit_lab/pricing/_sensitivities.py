"""How fast a spread moves with each parameter."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _checks as check
from .._checks import Seed
from .._guesses import guiding
from .._labels import keys_of
from .._progress import progress
from ..contracts import Contract, Terms, listed_contracts
from ..model import Model
from ..quote import Quotes, stderr_of
from ..simulation._draws import DEFAULT_PATHS
from ._monte_carlo import price
from ._parameters import numeric_parameters, value_of, with_values

if TYPE_CHECKING:
    import pandas as pd

# Steps are 2% of the value, which keeps the bias well below the noise, and never below these.
_RELATIVE_STEP = 0.02
_SMALLEST_STEPS = {"contagion": 0.002, "decay": 0.02, "loading": 0.01, "recovery": 0.005}
# Steps away from the value, with their weights: central, then one-sided for a value at a limit.
_STENCILS = ({-1: -0.5, 1: 0.5}, {0: -1.5, 1: 2.0, 2: -0.5}, {0: 1.5, -1: -2.0, -2: 0.5})

_Case = tuple[Model, list[Contract], Terms]


@guiding
def sensitivities(
    model: Model,
    contracts: Contract | Iterable[Contract],
    terms: Terms = Terms(),
    *,
    parameters: str | Iterable[str] | None = None,
    paths: int = DEFAULT_PATHS,
    seed: Seed = 0,
) -> "pd.DataFrame":
    """Estimate d spread / d parameter, with a row for each contract and parameter.

    It takes second-order differences on common random numbers. Each replicate has its own
    difference, and their scatter gives the `stderr`. A per-name parameter moves by the same
    amount for every name, and its `value` is their mean.

    Parameters
    ----------
    parameters
        Arguments of the model or its copula, "rate" or "recovery". By default, all those of
        the model and its copula that are finite numbers.

    Examples
    --------
    >>> from credit_lab import KthToDefault
    >>> table = sensitivities(Model(), KthToDefault(1), parameters="intensity")
    >>> round(table["derivative"].item())
    20
    """
    import pandas as pd

    check.instance("model", model, Model, "Model(contagion=3)")
    check.instance("terms", terms, Terms, "Terms(maturity=5, payments=20)")
    seed = check.random_seed(seed)
    base = model, listed_contracts(contracts, model.names, keys_of(model)), terms
    smooth = numeric_parameters(model)
    names = smooth
    if parameters is not None:
        names = check.choices("parameters", parameters, [*smooth, "rate", "recovery"])
    unshifted = price(*base, paths=paths, seed=seed)
    rows = []
    with progress("sensitivities", len(names)) as step:
        for name in names:
            weights, cases = _stencil(base, name)
            priced = [price(*case, paths=paths, seed=seed) for case in cases]
            for quote, *quotes in zip(unshifted, *priced, strict=True):
                value = _value(model, quote.contract, terms, name)
                row: dict[str, Any] = {"contract": quote.contract.label, "parameter": name}
                row |= {"value": float(np.mean(value)), "spread": quote.spread}
                rows.append(row | _derivative(weights, Quotes(quotes)))
            step()
    return pd.DataFrame(rows)


def _value(model: Model, contract: Contract, terms: Terms, name: str) -> Any:
    return contract.recovery if name == "recovery" else value_of(model, terms, name)


def _stencil(base: _Case, name: str) -> tuple[list[float], list[_Case]]:
    model, contracts, terms = base
    value = _value(model, contracts[0], terms, name)
    step = max(_RELATIVE_STEP * float(np.mean(np.abs(value))), _SMALLEST_STEPS.get(name, 1e-6))
    for stencil in _STENCILS:
        try:
            cases = [_shifted(base, name, steps * step) for steps in stencil]
        except ValueError:
            continue
        return [weight / step for weight in stencil.values()], cases
    raise ValueError(f"{name} has values at both ends of its range, so it cannot be shifted.")


def _shifted(base: _Case, name: str, shift: Any) -> _Case:
    model, contracts, terms = base
    if name == "recovery":
        return model, [replace(each, recovery=each.recovery + shift) for each in contracts], terms
    model, terms = with_values(model, terms, {name: value_of(model, terms, name) + shift})
    return model, contracts, terms


def _derivative(weights: list[float], quotes: Quotes) -> dict[str, Any]:
    if not np.isfinite(quotes.stderrs).all():
        return {"derivative": math.nan, "stderr": math.inf, "reliable": False}
    stderr = stderr_of(np.dot(weights, [quote.spread_residuals() for quote in quotes]))
    reliable = all(quote.reliable for quote in quotes)
    if not reliable:
        stderr = float(np.abs(weights) @ quotes.stderrs)
    change = quotes.spreads - quotes.spreads[0]
    return {"derivative": float(weights @ change), "stderr": stderr, "reliable": reliable}
