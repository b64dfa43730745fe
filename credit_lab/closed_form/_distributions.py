"""The exact laws of the number of defaults and of the k-th default time."""

from __future__ import annotations

import math
import warnings
from typing import Any

import numpy as np
import scipy
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import Array, Indices
from .._guesses import guiding
from ..copulas._base import uniform_of
from ..intensities import CIRProcess
from ..model import Model
from ..simulation._schedule import known_schedule
from ._birth_chain import BirthChain
from ._default_sets import members
from ._factor import base_hazards
from ._grid.chances import allowed_error, default_time_chances, law_from_tails
from ._grid.refinement import DEFAULT_TOLERANCE
from ._laws import birth_rates, law_of
from ._methods import Method, NoExactMethod, Plan, choose_method, has_independent_thresholds

TOLERANCE = check.Range(1e-7, 0.1)


def default_chances(model: Model, times: Array, most_work: float = math.inf) -> Array:
    """Give each name's chance of default (columns; one if all are alike) by each time (rows)."""
    if model.is_contagious():
        plan = choose_method(model, times).within(most_work)
        if plan.method is Method.GRID:
            raise NoExactMethod("the grid's error has no place in a name's own chance")
        if plan.method is Method.SET_CHAIN:
            return law_of(plan).mean(members(model.names).T, times)
        if plan.method is Method.BIRTH_CHAIN:
            return law_of(plan).mean(np.arange(model.names + 1.0)[:, None] / model.names, times)
    # Without contagion the copula leaves each name's own law alone.
    if isinstance(model.intensity, CIRProcess):
        return 1 - model.intensity.survival(times)[:, None]
    return uniform_of(base_hazards(model, times))


def _planned(model: Model, t: ArrayLike) -> tuple[Plan, Array]:
    check.instance("model", model, Model, "Model(contagion=3)")
    most_times = check.MAX_STORED_VALUES // 5 // model.names
    times = check.array("t", t, check.Range(0, 1e12), most_times)
    return choose_method(model, times.ravel()), times


def _count_law(plan: Plan, times: Array) -> Array:
    law = law_of(plan)
    one_hot = scipy.sparse.eye_array(plan.model.names + 1, format="csr")
    return law.mean(one_hot[np.rint(law.losses).astype(int)], times)


def _grid_chances(model: Model, ranks: Indices, times: Array, tolerance: float) -> Array:
    chances, errors = default_time_chances(model, ranks, times, tolerance)
    if (errors > allowed_error(chances, tolerance)).any():
        warnings.warn(
            "These chances are rough: the tolerance is beyond the grid's reach for this model. "
            f"The chance of at least k defaults may be out by {errors.max():.1g}.",
            stacklevel=4,
        )
    return chances


@guiding
def default_count_distribution(
    model: Model, t: ArrayLike, *, tolerance: float = DEFAULT_TOLERANCE
) -> Array:
    """Give the chance of each number of defaults by time t, without sampling.

    Parameters
    ----------
    model : Model
        Any pool that `exact_price` covers. A counterparty plays no part.
    t : float or array
        Years from now.
    tolerance : float
        Where a grid is used, the relative error to aim for in the chance of at least k defaults.
        A chance below 1% is allowed the error of one that large. A warning says if it is missed.

    Returns
    -------
    array
        P(exactly k defaults by t) for k = 0, ..., n, along a new last axis.

    Examples
    --------
    >>> default_count_distribution(Model(names=2, intensity=0.1), 1).round(4)
    array([0.8187, 0.1722, 0.0091])
    """
    plan, times = _planned(model, t)
    tolerance = check.number("tolerance", tolerance, TOLERANCE)
    if plan.method is Method.GRID:
        ranks = np.arange(1, model.names + 1)
        law = law_from_tails(_grid_chances(model, ranks, times.ravel(), tolerance))
    else:
        law = _count_law(plan, times.ravel())
    return law.reshape(*times.shape, model.names + 1)


@guiding
def kth_default_cdf(
    model: Model, k: int, t: ArrayLike, *, tolerance: float = DEFAULT_TOLERANCE
) -> Any:
    """Give the chance of at least k defaults by time t, without sampling.

    Parameters
    ----------
    model : Model
        Any pool that `exact_price` covers. A counterparty plays no part.
    k : int
        Which default, from 1 to the number of names.
    t : float or array
        Years from now.
    tolerance : float
        Where a grid is used, the relative error to aim for. A chance below 1% is allowed the
        error of one that large. A warning says if it is missed.

    Returns
    -------
    float or array
        P(tau^k <= t), in the shape of t.

    Examples
    --------
    >>> round(float(kth_default_cdf(Model(contagion=3), 1, 3)), 4)
    0.6988
    """
    plan, times = _planned(model, t)
    k = check.count("k", k, 1, model.names)
    tolerance = check.number("tolerance", tolerance, TOLERANCE)
    if plan.method is Method.GRID:
        chances = _grid_chances(model, np.array([k]), times.ravel(), tolerance)
    else:
        chances = _count_law(plan, times.ravel())[:, k:].sum(axis=1)
    return np.minimum(chances.reshape(times.shape), 1.0)


@guiding
def kth_default_density(model: Model, k: int, t: ArrayLike) -> Any:
    """Give the density of the k-th default time: the paper's closed form.

    It is the chance of exactly k - 1 defaults by t, times the rate a beta_(k-1) of the next.

    Parameters
    ----------
    model : Model
        Equal names under the product copula, with d = 0.
    k : int
        Which default, from 1 to the number of names.
    t : float or array
        Years from now.

    Returns
    -------
    float or array
        The density of tau^k, a year, in the shape of t.

    Examples
    --------
    >>> f"{kth_default_density(Model(contagion=0.3), 30, 3):.6e}"
    '3.606838e-18'
    """
    plan, times = _planned(model, t)
    k = check.count("k", k, 1, model.names)
    counts_up = plan.method in (Method.BIRTH_CHAIN, Method.BINOMIAL)
    if not (counts_up and has_independent_thresholds(model)):
        raise NoExactMethod(
            "the density is known for equal names under the product copula at d = 0 alone, "
            "though kth_default_cdf() covers this model"
        )
    rates, schedule = birth_rates(model), known_schedule(model)
    chain = BirthChain(np.append(rates[:k], 0))
    waiting = chain.distribution(base_hazards(model, times.ravel())[:, 0])[:, k - 1]
    level = schedule.levels[0, schedule.stretch_at(times), 0]
    return level * rates[k - 1] * waiting.reshape(times.shape)
