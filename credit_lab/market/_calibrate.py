"""Least-squares calibration to quotes of one or several maturities, or to any contracts."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import permutations

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import Array, Seed
from .._guesses import guiding
from .._progress import progress
from ..contracts import Terms, Tranche
from ..copulas import GaussianCopula, ProductCopula
from ..model import Model
from ..simulation._draws import DEFAULT_PATHS
from ._axes import PARAMETERS, Axis, axes_for
from ._fit import Fit, check_figures, priced_by
from ._least_squares import Problem
from ._quotes import MarketDay, Quoted, as_days

_SEARCH_SHARE = 8  # each start is explored on this fraction of the paths
_FEWEST_PATHS = 4096
_ROUGH_PATHS = 16_384  # up to here, a search's smallest steps would only chase the noise


@guiding
def calibrate(
    model: Model,
    day: MarketDay | Sequence[MarketDay] | Quoted,
    parameters: str | Iterable[str] = ("intensity", "loading", "contagion", "decay"),
    *,
    spreads: ArrayLike | None = None,
    terms: Terms | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    starts: int = 6,
    paths: int = DEFAULT_PATHS,
    seed: Seed = 0,
    noise: float = 0.01,
) -> Fit:
    """Fit the chosen parameters to the quotes, by least squares on the relative errors.

    SciPy's trust-region method runs from the model as given and from `starts - 1` other points,
    on an eighth of the paths. The best result is refined on all of them. Random numbers stay
    fixed throughout; the residuals returned come from fresh ones. Where a closed form exists
    throughout the search, nothing is simulated.

    Parameters
    ----------
    model : Model
        The first guess. What is not fitted stays as it is here.
    day : MarketDay, list of MarketDay, dict, Quotes or contracts
        One day's quotes; or several days, such as three maturities, for one model to fit
        together; or a dict from contracts to spreads; or quotes that `price` gave; or contracts
        alone, with their `spreads`.
    parameters : str or list of str
        Any numbers of the model or its copula: "intensity", "contagion", "decay", "loading",
        "dof", "theta", "common" or "individual"; "counterparty_intensity" or
        "counterparty_contagion"; a `CIRProcess`'s "initial", "mean", "reversion" or "volatility",
        as in "decay_mean" if there are several. A list, a matrix or a curve keeps its
        proportions, and its mean is fitted.
    spreads : array_like, optional
        One a contract, as decimals a year, where `day` holds contracts alone.
    terms : Terms, optional
        The schedule, for quotes that are not in a `MarketDay`. The paper's by default.
    bounds : dict, optional
        A narrower (lowest, highest) for any of the parameters.
    starts : int
        The number of starting points.
    paths : int
        The paths in each simulated price.
    seed : int or Generator
        Fixes the random numbers.
    noise : float
        The standard deviation of each quote's own error, as a fraction of the quote. It sets the
        result's `stderrs`, and does not change the fit.

    Returns
    -------
    Fit
        The fitted `model`, its `parameters` with their `stderrs`, and its `residuals`.

    Examples
    --------
    >>> from credit_lab import ClaytonCopula, Index, Tranche
    >>> quotes = {Index(): 0.006, Tranche(0, 0.15): 0.0684}
    >>> start = Model(copula=ClaytonCopula(theta=1))
    >>> round(calibrate(start, quotes, ["intensity", "theta"]).parameters["theta"], 2)
    0.11
    """
    check.instance("model", model, Model, "Model(contagion=3)")
    if (given := np.asarray(parameters)).size and given.dtype.kind == "f":
        raise ValueError("Give the spreads by name: calibrate(model, contracts, spreads=[...]).")
    days = as_days(day, spreads, terms, model.names)
    for each in days:
        check_figures(model, each)
        _check_attainable(each)
    noise = check.number("noise", noise, check.Range(0, 0.5, above=True, percent=True))
    names = check.choices("parameters", parameters, PARAMETERS)
    starts = check.count("starts", starts, 1, 1_000)
    paths, seed = check.count("paths", paths, 2, check.MAX_PATHS), check.random_seed(seed)
    if "loading" in names and isinstance(model.copula, ProductCopula):
        model = replace(model, copula=GaussianCopula(loading=0))
    problem = Problem(model, days, axes_for(model, names, bounds or {}), seed)

    few = min(paths, max(paths // _SEARCH_SHARE, _FEWEST_PATHS))
    hasty = paths <= _ROUGH_PATHS
    with progress("calibration", starts + 1, patience=1.0) as step:
        points, costs = problem.starting_points(starts), np.zeros(starts)
        for place in range(starts):
            if starts > 1 or few < paths:
                trial = problem.descend(points[place], few, tolerance=1e-2, hasty=hasty)
                points[place], costs[place] = trial.x, trial.cost
            step()
        best = problem.descend(points[costs.argmin()], paths, tolerance=2e-3, hasty=hasty)
        step()
    values = problem.values_at(best.x)
    return replace(
        priced_by(problem.pricer, problem.model_at(best.x), days, paths, (seed + 1) % 2**64),
        parameters=values,
        converged=bool(best.success),
        noise=noise,
        _remarks=_remarks(problem.axes, values, best.jac, bool(best.success)),
        _carry_noise=partial(problem.stderrs, best, paths=paths),
    )


def _check_attainable(day: MarketDay) -> None:
    """Refuse quotes that contradict the waterfall, since no model at all could give them."""
    tranches = [(each.contract, each) for each in day.quotes if isinstance(each.contract, Tranche)]
    for tranche, _ in tranches:
        if not tranche.written_down(tranche.name_losses(day.names).sum()):
            raise ValueError(
                f"The quote of the {tranche.label} is unattainable: at its recovery, losses "
                "stop short of it even if every name defaults."
            )
    for (junior, low), (senior, high) in permutations(tranches, 2):
        alike = replace(junior, attachment=senior.attachment, detachment=senior.detachment)
        dearer = high.spread > low.spread and high.upfront >= low.upfront
        if junior.detachment <= senior.attachment and alike == senior and dearer:
            raise ValueError(
                f"The quotes are unattainable: the {senior.label} at {high._text()} costs more "
                f"than the {junior.label} at {low._text()}, which is wiped out first."
            )


def _remarks(
    axes: dict[str, Axis], values: dict[str, float], slopes: Array, converged: bool
) -> tuple[str, ...]:
    remarks = ["The optimiser converged." if converged else "The optimiser ran out of steps."]
    for (name, value), slope in zip(values.items(), slopes.T, strict=True):
        axis = axes[name]
        if not slope.any():
            remarks.append(f"The {name} has no effect here, so its value means nothing.")
        elif axis.is_at_edge(value):
            remarks.append(f"The {name} stopped at the edge of its range.")
        if not isinstance(axis.given, float):
            remarks.append(f"The {name} shown is the mean; its proportions were kept.")
    if {"common", "individual"} <= set(values):
        remarks.append("Only the ratio of common to individual matters.")
    if len(values) > len(slopes):
        remarks.append("There are more parameters than quotes, so other values fit as well.")
    return tuple(remarks)
