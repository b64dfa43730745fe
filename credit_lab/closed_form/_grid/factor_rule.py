"""Nodes for the average over the factor: an even lattice in its normal scores.

On smooth bell shapes the trapezoidal rule converges faster than any power of its step.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..._checks import Array
from ...copulas import ClaytonCopula, Copula, GaussianCopula, StudentCopula
from ...copulas._gaussian import own_share
from .._factor_nodes import Flags

_REACH = 7.5  # standard deviations; beyond them lies a chance of 1e-12, even in a plane
# Two bands of frequencies. They are wide, as the waves may cancel at any one.
_WAVES_A_STEP = np.linspace([0.2, 0.35], [0.35, 0.5], 7).T
# A decline in a straight line would have the power 4.3, and that of a normal bell 10.6.
_ONWARDS = 5.5


@dataclass(frozen=True)
class Sharpness:
    """How fast the normal score of a name's chance of default moves, given the factor.

    These are rough figures, to start from. The refinement checks where they lead.
    """

    by_factor: tuple[float, ...]  # for each of the factor's normal scores that matters
    by_hazard: float  # with ln h, as a multiple of an independent name's

    @classmethod
    def of(cls, copula: Copula) -> Sharpness:
        if isinstance(copula, ClaytonCopula):
            theta = copula.theta
            return cls((math.hypot(math.sqrt(theta), 2.5 * theta),), 1 + 2 * theta)
        if not isinstance(copula, GaussianCopula | StudentCopula):
            return cls((), 1.0)
        share = float(own_share(copula.mean_loading))
        market = abs(copula.mean_loading) / share
        if isinstance(copula, GaussianCopula):
            return cls((market,) if market else (), 1 / share)
        scale = 2 * math.hypot(1 / math.sqrt(2 * copula.dof), 1 / copula.dof) / share
        return cls((market, scale), math.hypot(1, 2 / copula.dof) / share)

    def first_steps(self, names: int) -> Array:
        """Guess the lattice's steps. A larger pool turns from safe to ruined more abruptly."""
        return 1 / (1 + 3 * (names / 40) ** 0.33 * np.array(self.by_factor))


def node_count(steps: Array) -> float:
    """Bound the number of nodes in a lattice."""
    return float(np.prod(2 * _REACH / steps))


@dataclass(frozen=True)
class Lattice:
    """Nodes on the last axis: their whole-number places, their weights, and the factor there."""

    places: Array
    weights: Array
    factor: Array

    @classmethod
    def of(cls, copula: Copula, steps: Array) -> Lattice:
        if not len(steps):
            return cls(np.zeros((0, 1)), np.ones(1), np.zeros(1))
        lines = [np.arange(-_REACH // step, _REACH / step) for step in steps]
        places = np.array([axis.ravel() for axis in np.meshgrid(*lines)])
        places = places[:, np.square(places.T * steps).sum(axis=1) <= _REACH**2]
        scores = places * steps[:, None]
        densities = np.exp(-np.square(scores) / 2) / math.sqrt(2 * math.pi)
        weights = (densities * steps[:, None]).prod(axis=0)
        return cls(places, weights, copula.factor(special.ndtr(scores)))

    def only(self, kept: Flags) -> Lattice:
        return Lattice(self.places[:, kept], self.weights[kept], self.factor[..., kept])

    def errors(self, shares: Array) -> Array:
        """Estimate the error in the sum of each row of shares, from each direction (rows).

        The rule's error is the part of the integrand that goes through a whole wave in each step.
        Waves of half that frequency or less can be seen, so follow their decline onwards.
        """
        errors = np.zeros((len(self.places), len(shares)))
        for error, places in zip(errors, self.places, strict=True):
            waves = np.exp(2j * math.pi * np.multiply.outer(places, _WAVES_A_STEP))
            slower, quicker = abs(np.tensordot(shares, waves, 1)).max(axis=-1).T
            error += 2 * quicker * np.minimum(quicker / (slower + 1e-300), 1) ** _ONWARDS
        return errors
