"""A control variate that steadies each name's chance of default, however small it is.

Given the factor and the other names, name i defaults by the horizon if its own exponential
draw e is below some limit L. Counting such paths is noisy when L is small. But min(e, L) has
the same mean, 1 - exp(-L), and says something on every path: the survivors report L itself.
"""

from itertools import pairwise

import numpy as np

from .._checks import Array
from ..copulas._base import uniform_of
from ..model import Model
from ._batches import NameDraws
from ._by_name import has_proportional_intensities, shared_schedule
from ._schedule import Schedule
from ._waiting import Wave, fade

# Past this limit a default is so likely that counting is the steadier way.
_COUNT_BEYOND = 0.25


def default_control(model: Model, drawn: NameDraws, waves: list[Wave], horizon: float) -> Array:
    """Give what to add to "name i defaulted", for each path and name. Its mean is exactly 0."""
    base = drawn.schedule.hazard(horizon)
    if not model.copula.has_factor:
        # With no factor to condition on, only the defaults that need no contagion are known.
        return uniform_of(base) - (drawn.thresholds <= base)
    hazard = base + _added_hazard(model, drawn.schedule, waves, len(drawn.thresholds), horizon)
    limit, own = model.copula.own_limit(hazard, drawn.factor[..., None]), drawn.own()
    control = np.minimum(np.minimum(own, limit), _COUNT_BEYOND)
    for rows, _, who in waves:
        fatal = own[rows, who]
        control[rows, who] = np.minimum(fatal, _COUNT_BEYOND) - (fatal <= _COUNT_BEYOND)
    return control


def _added_hazard(
    model: Model, schedule: Schedule, waves: list[Wave], paths: int, horizon: float
) -> Array:
    """Give the hazard that contagion has added to each survivor's by the horizon."""
    shares, shared = np.ones(1), has_proportional_intensities(model)
    if shared:
        schedule, shares = shared_schedule(schedule, model.names)
    added = np.zeros((paths, 1 if shared else model.names))
    edges = [0.0, *schedule.knots[schedule.knots < horizon], horizon]
    for rows, times, who in waves:
        jumps = schedule.jumps.T[who] if schedule.jumps.ndim else schedule.jumps
        left = np.ones((len(rows), 1))
        for stretch, (start, end) in enumerate(pairwise(edges)):
            years = np.maximum(end - np.maximum(times, start), 0)[:, None]
            gathered, left = fade(years, left, *schedule.decay_and_strength(rows, stretch))
            added[rows] += np.maximum(gathered - years, 0) * schedule.level(rows, stretch) * jumps
    return added * shares
