"""How fast a spread moves with each parameter."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .. import _checks as check
from .._checks import Array, Seed
from .._guesses import guiding
from .._labels import keys_of
from .._pandas import pd
from .._progress import progress
from ..contracts import Contract, KthToDefault, Terms, listed_contracts
from ..copulas import ProductCopula
from ..model import Model
from ..quote import Quotes, stderr_of
from ..simulation._draws import DEFAULT_PATHS
from ._monte_carlo import price
from ._parameters import numeric_parameters, place_of, value_of, with_values

# A first step is 2% of the value, and not below these. It is cut while its bias stands out.
_RELATIVE_STEP = 0.02
_SMALLEST_STEPS = {"contagion": 0.002, "decay": 0.02, "loading": 0.01, "recovery": 0.005}
_SMALLEST_STEPS |= {"rate": 1e-4, "reversion": 0.01, "volatility": 0.002}
_CUT, _MOST_CUTS = 4, 8
_NEGLIGIBLE_BIAS = 1e-3
# Four points, in steps from the value, with their weights in a second-order difference and in its
# bias, which is a multiple of the third difference. One-sided ones serve near a limit.
_CENTRAL = np.array([[0, -1, 1, 2], [0, -1 / 2, 1 / 2, 0], [1 / 2, -1 / 6, -1 / 2, 1 / 6]])
_ONE_SIDED = np.array([[0, 1, 2, 3], [-3 / 2, 2, -1 / 2, 0], [1 / 3, -1, 1, -1 / 3]])
_STENCILS = (_CENTRAL, -_CENTRAL, _ONE_SIDED, -_ONE_SIDED)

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
) -> pd.DataFrame:
    """Estimate d spread / d parameter, with a row for each contract and parameter.

    It takes second-order differences on common random numbers. One more price measures the
    step's bias, and the step is cut until that bias is lost in the noise.

    Parameters
    ----------
    model : Model
        The pool at which the slopes are taken.
    contracts : Contract or list of Contract
        What is priced.
    terms : Terms
        The payment schedule and the interest rate.
    parameters : str or list of str, optional
        Numbers of the model or its parts, named as in `sweep`; "rate"; or "recovery". By default,
        the finite numbers of the model and its copula. A per-name parameter moves by the same
        amount for every name.
    paths : int
        The paths in each price.
    seed : int or Generator
        Fixes the random numbers, which all the prices share.

    Returns
    -------
    DataFrame
        `contract`, `parameter`, its `value` (the mean, if per name), the `spread` as a decimal a
        year, and its `derivative`. `stderr` counts both the noise and the bias that remains.
        `reliable` is False where too few paths inform the slope, or where there is none to find:
        at a kink, at a loading of 1, or beside a dependent name whose intensity is next to 0.

    Examples
    --------
    >>> from credit_lab import KthToDefault
    >>> table = sensitivities(Model(), KthToDefault(1), parameters="intensity")
    >>> round(table["derivative"].item())
    20
    """
    check.instance("model", model, Model, "Model(contagion=3)")
    check.instance("terms", terms, Terms, "Terms(maturity=5, payments=20)")
    seed = check.random_seed(seed)
    base = model, listed_contracts(contracts, model.names, keys_of(model)), terms
    smooth = numeric_parameters(model)
    if parameters is None:
        names = [name for name in smooth if place_of(model, name)[0] in ("model", "copula")]
    else:
        names = check.choices("parameters", parameters, [*smooth, "rate", "recovery"])
    unshifted = price(*base, paths=paths, seed=seed)
    rows = []
    with progress("sensitivities", len(names)) as step:
        for name in names:
            slopes = _slopes(base, name, unshifted, paths, seed)
            for quote, slope in zip(unshifted, slopes, strict=True):
                rows.append(
                    {
                        "contract": quote.contract.label,
                        "parameter": name,
                        "value": float(np.mean(_value(model, quote.contract, terms, name))),
                        "spread": quote.spread,
                        "derivative": slope.derivative,
                        "stderr": math.hypot(slope.noise, slope.bias),
                        "reliable": slope.reliable and not slope.is_biased,
                    }
                )
            step()
    return pd.DataFrame(rows)


@dataclass(frozen=True)
class _Slope:
    derivative: float
    noise: float
    bias: float = 0.0
    is_biased: bool = False
    reliable: bool = False


def _value(model: Model, contract: Contract, terms: Terms, name: str) -> Any:
    return contract.recovery if name == "recovery" else value_of(model, terms, name)


def _first_step(model: Model, name: str, value: Any) -> tuple[float, bool]:
    """Choose a step, and say whether prices are smooth on its scale."""
    sizes = np.abs(np.atleast_1d(value))
    # The lower quartile, as one huge value must not set the step, nor one tiny one.
    typical = float(np.quantile(sizes[sizes > 0], 0.25)) if sizes.any() else 0.0
    step = max(_RELATIVE_STEP * typical, _SMALLEST_STEPS.get(name.rpartition("_")[2], 1e-6))
    if name == "loading":
        # Prices move as the root of its distance from 1, so their slope there is infinite.
        room = float(np.quantile(1 - sizes, 0.25))
        return (min(step, room / 5), True) if room else (step, False)
    if name == "intensity" and not isinstance(model.copula, ProductCopula):
        # The safer a name, the worse the states in which it fails: its slope never settles near 0.
        room = float(sizes.min())
        return (min(step, room / 2), True) if room > min(step / 10, 1e-4) else (step, False)
    return step, True


def _slopes(base: _Case, name: str, unshifted: Quotes, paths: int, seed: int) -> list[_Slope]:
    """Give each contract the slope of the longest step whose bias does not show."""
    model, contracts, terms = base
    step, is_smooth = _first_step(model, name, _value(model, contracts[0], terms, name))
    slopes: dict[int, _Slope] = {}
    for cuts in range(_MOST_CUTS + 1):
        if not (found := _stencil(base, name, step / _CUT**cuts)):
            continue
        weights, cases = found
        priced = [unshifted, *(price(*case, paths=paths, seed=seed) for case in cases)]
        for place, contract in enumerate(contracts):
            if place not in slopes or slopes[place].is_biased:
                quotes = Quotes(each[place] for each in priced)
                slopes[place] = _slope(weights, quotes, _has_no_effect(model, contract, name))
        if not is_smooth or not any(slope.is_biased for slope in slopes.values()):
            break
    if not slopes:
        raise ValueError(f"{name} has values at both ends of its range, so it cannot be shifted.")
    return [slope if is_smooth else replace(slope, reliable=False) for slope in slopes.values()]


def _stencil(base: _Case, name: str, step: float) -> tuple[Array, list[_Case]] | None:
    """Give the weights and the shifted cases of the first stencil that stays in range."""
    for stencil in _STENCILS:
        try:
            return stencil[1:] / step, [_shifted(base, name, at * step) for at in stencil[0, 1:]]
        except ValueError:
            continue
    return None


def _shifted(base: _Case, name: str, shift: float) -> _Case:
    model, contracts, terms = base
    if name == "recovery":
        moved = [replace(each, recovery=np.add(each.recovery, shift)) for each in contracts]
        return model, moved, terms
    model, terms = with_values(model, terms, {name: value_of(model, terms, name) + shift})
    return model, contracts, terms


def _has_no_effect(model: Model, contract: Contract, name: str) -> bool:
    """Know the slopes that are truly 0 from those that no path happened to feel."""
    is_first = isinstance(contract, KthToDefault) and contract.k == 1
    if name == "decay":
        return is_first or not model.is_contagious()
    return name == "contagion" and (is_first or not replace(model, contagion=1).is_contagious())


def _slope(weights: Array, quotes: Quotes, no_effect: bool) -> _Slope:
    if not np.isfinite(quotes.stderrs).all():
        return _Slope(math.nan, math.inf)
    changes = quotes.spreads - quotes[0].spread
    derivative, bias = map(float, weights @ changes)
    informed = all(quote.reliable for quote in quotes)
    if informed and no_effect:
        return _Slope(0.0, 0.0, reliable=True)
    if not informed or not changes.any():
        return _Slope(derivative, float(np.abs(weights[0]) @ quotes.stderrs))
    # Each replicate has its own difference, and their scatter gives the noise.
    noise, bias_noise = map(stderr_of, weights @ [quote.spread_residuals() for quote in quotes])
    is_biased = abs(bias) > max(noise, 3 * bias_noise, _NEGLIGIBLE_BIAS * abs(derivative))
    return _Slope(derivative, noise, bias, is_biased, reliable=True)
