"""The Clayton copula."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from .. import _checks as check
from .._checks import Array
from .._guesses import guiding
from ._base import TILT, Copula, threshold_of
from ._exponential import mirror


@guiding
@dataclass(frozen=True, eq=False, kw_only=True)
class ClaytonCopula(Copula):
    """A copula whose small uniforms, and so whose early defaults, come in clusters.

    U = (1 + e / V)^(-1 / theta), where each name has its own exponential e and all share
    V, a gamma variable of shape 1 / theta. Kendall's tau is theta / (theta + 2).

    Parameters
    ----------
    theta : float
        The strength of dependence, from 1e-6 (next to none) to 100.
    labels : None
        Not used, as this copula treats all names alike.

    Examples
    --------
    >>> ClaytonCopula(theta=0.5).sample(100, 40).shape
    (100, 40)
    """

    theta: float

    def __post_init__(self) -> None:
        self._store(theta=check.number("theta", self.theta, check.Range(1e-6, 100)))

    def tilt(self) -> float:
        return TILT * math.sqrt(self.theta / (self.theta + 1))

    def factor(self, uniforms: Array) -> Array:
        # This is ln V. V itself underflows for large theta, where its cdf is a plain power.
        shape = 1 / self.theta
        power_law = (np.log(uniforms[0]) + special.gammaln(1 + shape)) / shape
        frailty = np.maximum(special.gammaincinv(shape, uniforms[0]), 1e-300)
        return np.where(frailty < 1e-200, power_law, np.log(frailty))

    def threshold(self, own: Array, factor: Array) -> Array:
        log_ratio = np.log(np.maximum(mirror(own), 1e-300)) - factor
        return threshold_of(np.exp(-np.logaddexp(0, log_ratio) / self.theta))

    def log_generator(self, hazard: Array) -> Array:
        """Give ln(p^-theta - 1) for the default probability p.

        Parameters
        ----------
        hazard : ndarray
            A name's hazard, which is -ln(1 - p).

        Returns
        -------
        ndarray
            The logarithm of the copula's generator at p.

        Examples
        --------
        >>> ClaytonCopula(theta=1).log_generator(-np.log([0.9])).round(3)
        array([2.197])
        """
        power = self.theta * mirror(hazard)
        return power - mirror(power)

    def own_limit(self, hazard: Array, factor: Array) -> Array:
        return mirror(np.exp(np.minimum(factor + self.log_generator(hazard), 700)))
