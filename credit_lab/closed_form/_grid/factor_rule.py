"""Nodes for the average over the factor: an even lattice in its normal scores.

On smooth bell shapes the trapezoidal rule converges faster than any power of its step. A second
lattice, through the centres of the first one's cells, errs the other way, and so shows the error.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..._checks import Array
from ...copulas import ClaytonCopula, Copula, GaussianCopula, StudentCopula
from ...copulas._gaussian import own_share

_REACH = 7.5  # standard deviations; beyond them lies a chance of 1e-12, even in a plane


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
            return cls((math.hypot(math.sqrt(theta), 1.5 * theta),), 1 + 2 * theta)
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
        return 1 / (1 + 1.7 * (names / 40) ** 0.25 * np.array(self.by_factor))


def node_count(steps: Array) -> float:
    """Bound the number of nodes in one lattice."""
    return float(np.prod(2 * _REACH / steps))


def lattice(copula: Copula, steps: Array, centred: bool = False) -> tuple[Array, Array]:
    """Give the weights, and the factor at each node on the last axis."""
    if not len(steps):
        return np.ones(1), np.zeros(1)
    lines = [step * (np.arange(-_REACH // step, _REACH / step) + centred / 2) for step in steps]
    scores = np.array([axis.ravel() for axis in np.meshgrid(*lines)])
    scores = scores[:, np.square(scores).sum(axis=0) <= _REACH**2]
    densities = np.exp(-np.square(scores) / 2) / math.sqrt(2 * math.pi)
    return (densities * steps[:, None]).prod(axis=0), copula.factor(special.ndtr(scores))
