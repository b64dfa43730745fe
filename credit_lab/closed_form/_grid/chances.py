"""The chances P(tau^k <= t) from the grid, with their errors."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
import scipy

from ..._checks import Array, Indices
from ...model import Model
from .problem import Goal, chances_without_contagion
from .refinement import FLOOR, solve

MOST_CHANCES = 200_000
_CHANCES_AT_ONCE = 1_000


def allowed_error(chances: Array, tolerance: float) -> Array:
    """Judge a chance near 1 by what is left of it."""
    return tolerance * np.maximum(np.minimum(chances, 1 - chances), FLOOR)


def default_time_chances(
    model: Model, ranks: Indices, times: Array, tolerance: float
) -> tuple[Array, Array]:
    """Give the chances and their errors, with a row for each rank k and a column for each time."""
    distinct, which = np.unique(times, return_inverse=True)
    if len(ranks) * len(distinct) > MOST_CHANCES:
        raise ValueError(
            f"t must hold at most {MOST_CHANCES // len(ranks):,} different times for this model, "
            f"got {len(distinct):,}."
        )
    found = np.zeros((2, len(ranks), len(distinct)))
    picked = scipy.sparse.eye_array(ranks.max(), format="csr")[ranks - 1]
    allowed = partial(allowed_error, tolerance=tolerance)
    for part in _batches(distinct, max(_CHANCES_AT_ONCE // len(ranks), 8)):
        matrix = scipy.sparse.kron(picked, scipy.sparse.eye_array(len(part)), format="csr")
        base = chances_without_contagion(model, distinct[part])[ranks - 1].ravel()
        solved = solve(model, Goal(distinct[part], matrix, base, tolerance, allowed))
        found[..., part] = np.reshape(solved, (2, len(ranks), -1))
    chances, errors = found
    # Rounding apart, a chance rises with t and falls with k.
    chances = np.minimum.accumulate(np.maximum.accumulate(np.clip(chances, 0, 1), axis=1))
    return chances[:, which], errors[:, which]


def _batches(times: Array, size: int) -> list[Indices]:
    """Part rising times so that no grid has too many, or must span very different ones."""
    scales = np.floor(np.log(times.max(initial=1e-300) / np.maximum(times, 1e-9)) / math.log(400))
    alike = [np.flatnonzero(scales == scale) for scale in np.unique(scales)]
    return [part for some in alike for part in np.array_split(some, math.ceil(len(some) / size))]


def law_from_tails(chances: Array) -> Array:
    """Turn the chances of at least 1, 2, ..., n defaults (rows) into those of each count."""
    return -np.diff(chances.T, prepend=1, append=0) + 0.0
