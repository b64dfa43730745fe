"""No contagion: given the copula's factor, names default independently.

So for equal names the law of the defaults is a mixture, over the factor, of binomial laws. Each
copula has a rule that places the nodes of that mixture where its default probability changes
fastest.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import special

from .._checks import Array
from ..copulas import GaussianCopula, StudentCopula
from ..copulas._exponential import mirror
from ..copulas._gaussian import own_share
from ..curves import years_in_each
from ..model import Model
from ..simulation._schedule import known_schedule
from ._factor_nodes import log_gamma_rule, nodes_for
from ._normal_nodes import REACH, normal_mixture, shared_nodes

_LOG_FLOOR = -680.0


def base_hazards(model: Model, times: Array) -> Array:
    """Give the hazard without contagion by each time (rows): one column, or one a name."""
    schedule = known_schedule(model)
    return years_in_each(schedule.knots, times) @ schedule.levels[0]


def equal_names_law(model: Model, times: Array) -> Array:
    """Give the chance of each number of defaults (columns) by each time, without contagion."""
    copula, names, hazards = model.copula, model.names, base_hazards(model, times)
    if isinstance(copula, GaussianCopula) and hazards.size and hazards.all():
        limits = -special.ndtri_exp(-hazards[:, 0])
        if shared := shared_nodes(limits, copula.mean_loading, names):
            return shared[0] @ _binomial(shared[1], names)

    def law(hazard: Array) -> Array:
        if not hazard.any():
            return np.eye(1, names + 1)[0]
        if isinstance(copula, StudentCopula):
            return _student_law(copula, names)(hazard)
        weights, given = next(nodes_for(copula, hazard, getattr(copula, "loading", 0), names))
        return weights @ _binomial(given, names)

    return np.reshape([law(hazard) for hazard in hazards], (len(hazards), names + 1))


def _binomial(hazard: Array, names: int) -> Array:
    k = np.arange(names + 1)
    ways = special.gammaln(names + 1) - special.gammaln(k + 1) - special.gammaln(names - k + 1)
    hazard = np.minimum(hazard, 1e4)
    log_default = np.where(hazard > 0, -mirror(hazard), -1e4)
    logs = np.hstack([np.ones_like(hazard), log_default, -hazard]) @ np.array([ways, k, names - k])
    # An exponential that underflows is slow, so stop short of that and take the floor off after.
    law: Array = np.exp(np.maximum(logs, _LOG_FLOOR, out=logs), out=logs)
    law -= np.exp(_LOG_FLOOR)
    return law


@lru_cache(maxsize=4)
def _student_law(copula: StudentCopula, names: int) -> Callable[[Array], Array]:
    """Given the scale W it is the Gaussian model with the limit q W, so tabulate that once."""
    from scipy.interpolate import make_interp_spline

    loading = copula.mean_loading
    blur = math.hypot(loading, own_share(loading) / math.sqrt(names))
    limits = np.linspace(-REACH, REACH, math.ceil(2 * REACH / (0.15 * min(blur, 0.7))) + 1)
    shared = shared_nodes(limits, loading, names)
    mixtures = [shared] if shared else (normal_mixture(x, loading, names) for x in limits[:, None])
    table = np.vstack([weights @ _binomial(given, names) for weights, given in mixtures])
    gaussian_law = make_interp_spline(limits, table, k=7)
    turning = np.append(np.geomspace(1e-6, 0.1, 12), np.arange(0.2, REACH, min(2 * blur, 0.5)))

    def law(hazard: Array) -> Array:
        quantile = copula.quantile(hazard).item()
        edges = 2 * np.log(turning / max(abs(quantile), 1e-12)) + math.log(copula.dof / 2)
        nodes, weights = log_gamma_rule(copula.dof / 2, edges)
        scales = np.exp(nodes / 2) * math.sqrt(2 / copula.dof)
        mixed: Array = weights @ gaussian_law(np.clip(quantile * scales, -REACH, REACH))
        return np.maximum(mixed, 0)

    return law
