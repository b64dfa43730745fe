"""Drawing the copula's factor more often where the losses are, with weights that undo it."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .._checks import Array, Indices
from ..copulas import Copula, ExponentialCopula
from ..copulas._base import EDGE, threshold_of, uniform_of
from ..copulas._exponential import mirror

# A common shock with a smaller chance than this is given paths of its own.
_RARE = 1 / 32
# The second stratum is finest this near to the first, as a share of the shock's chance.
_NEAR_MISS = 0.01


class WeightedFactor(NamedTuple):
    """If a rare shock was stratified on, `calm` marks the paths that can default without it."""

    values: Array
    weights: Array
    calm: NDArray[np.bool_] | None = None


def weighted_factor(
    copula: Copula, uniforms: Array, hazards: Array, groups: Indices
) -> WeightedFactor:
    """Give each path's factor and weight, from two rows of uniforms.

    `hazards` has the base hazards at the horizon, with the axes (path, name).
    """
    factor, weights = _tilted(copula, uniforms, groups)
    if not isinstance(copula, ExponentialCopula) or not copula.common:
        return WeightedFactor(factor, weights)
    chance = shock_chance(copula, np.where(hazards > 0, hazards, np.inf).min(axis=1))
    if not (rare := chance < _RARE).any():
        return WeightedFactor(factor, weights)
    rank, stratum_weights = _stratified(uniforms[0], np.clip(chance, 1e-100, _RARE))
    shock = -np.log(rank) if copula.flipped else threshold_of(rank)
    return WeightedFactor(
        np.where(rare, shock / copula.shares()[0], factor),
        np.where(rare, stratum_weights, weights),
        rare & (uniforms[0] >= 0.5) & (not copula.flipped),
    )


def shock_chance(copula: ExponentialCopula, hazard: Array) -> Array:
    """Give the chance that the shock fells a name with this hazard; if flipped, that it lets it."""
    common = copula.shares()[0]
    return np.exp(-common * mirror(hazard)) if copula.flipped else uniform_of(common * hazard)


def _tilted(copula: Copula, uniforms: Array, groups: Indices) -> tuple[Array, Array]:
    """Move the factor's normal score towards bad years."""
    if not copula.tilt():
        return copula.factor(uniforms), np.ones(uniforms.shape[1])
    # Each replicate moves by its own amount. Where a payoff is one step in the factor, as at
    # loading 1, equal moves could make all of them miss the step alike, hiding the error.
    tilt = copula.tilt() * (0.85 + 0.3 * groups / groups[-1])
    score = special.ndtri(uniforms[0]) + tilt
    moved = np.minimum(special.ndtr(score), 1 - EDGE)
    return copula.factor(np.stack([moved, uniforms[1]])), np.exp(tilt * (tilt / 2 - score))


def _stratified(uniforms: Array, chance: Array) -> tuple[Array, Array]:
    """Give each shock's rank, from 0 for the most harmful to 1, and its weight.

    A quarter of the paths go to the ranks within `chance`. Another quarter go to the near misses,
    which contagion or a riskier name may still meet, spaced evenly in the logarithm of the miss.
    The other half take the rest.
    """
    finest = _NEAR_MISS * chance
    span = np.log1p(_RARE / finest)
    miss = finest * np.expm1(span * np.clip(4 * uniforms - 1, 0, 1))
    rest = 1 - chance - _RARE
    strata = [uniforms < 0.25, uniforms < 0.5]
    ranks = np.select(strata, [4 * uniforms * chance, chance + miss], 1 - 2 * (1 - uniforms) * rest)
    return ranks, np.select(strata, [4 * chance, 4 * span * (miss + finest)], 2 * rest)
