"""The law of one name's threshold given the copula's factor, as the recursion on k needs it."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..._checks import Array
from ...copulas import ClaytonCopula, Copula, ExponentialCopula, GaussianCopula, StudentCopula
from ...copulas._exponential import mirror
from ...copulas._gaussian import own_share
from ...copulas._tabulated import Tabulated

_LOWEST_LOG = -1e5  # keeps differences of logarithms finite
_log_normal_cdf = Tabulated(special.log_ndtr, -38, 9)


class Thresholds:
    """Independent standard exponential thresholds. Results have a last axis of factor nodes."""

    needs_earlier_ranks = False  # whether `with_shocks` does

    def log_cdf(self, hazard: Array) -> Array:
        """Give ln F(h), the chance that a threshold is within the hazard h."""
        return -mirror(hazard)[..., None]

    def power(self, k: Array) -> Array:
        """Give the power of F that is the chance of k thresholds being within a hazard."""
        return k

    def untied(self, k: Array) -> Array | float:
        """Give the chance that the largest of k thresholds is tied with no other."""
        return 1.0

    def log_density(self, k: Array, names: int, hazard: Array, log_cdf: Array) -> Array:
        """Give ln of the density of threshold k + 1 in order, less the ways to pick the names."""
        return k * log_cdf - (names - k) * hazard[..., None]

    def with_shocks(self, chances: Array, names: int) -> Array:
        """Add the defaults that a shock brings, to those of single names by rank (rows)."""
        return chances


@dataclass
class _Normal(Thresholds):
    """F(h) = Phi(scale x quantile(h) + shift), under the Gaussian and t copulas."""

    copula: GaussianCopula | StudentCopula
    scale: Array
    shift: Array

    def _quantile(self, hazard: Array) -> Array:
        if isinstance(self.copula, StudentCopula):
            return self.copula.quantile(hazard)[..., None]
        return -special.ndtri_exp(-hazard)[..., None]

    def log_cdf(self, hazard: Array) -> Array:
        score = self._quantile(hazard) * self.scale + self.shift
        return _log_normal_cdf(np.clip(score, -38, 8.9, out=score))

    def log_density(self, k: Array, names: int, hazard: Array, log_cdf: Array) -> Array:
        quantile = self._quantile(hazard)
        if isinstance(self.copula, StudentCopula):
            dof = self.copula.dof
            log_margin = -(dof + 1) / 2 * np.log1p(quantile**2 / dof)
            log_margin -= special.betaln(dof / 2, 0.5) + math.log(dof / (2 * math.pi)) / 2
        else:
            log_margin = -(quantile**2) / 2
        score = quantile * self.scale + self.shift
        own = np.log(self.scale) - score**2 / 2 - (log_margin + hazard[..., None])
        return _of_the_order_statistic(k, names, log_cdf, own)


@dataclass
class _Frailty(Thresholds):
    """ln F(h) = -V (p^-theta - 1), under the Clayton copula, where p = 1 - exp(-h)."""

    copula: ClaytonCopula
    log_frailty: Array

    def log_cdf(self, hazard: Array) -> Array:
        size = self.log_frailty + self.copula.log_generator(hazard)[..., None]
        return -np.exp(np.minimum(size, math.log(-_LOWEST_LOG)))

    def log_density(self, k: Array, names: int, hazard: Array, log_cdf: Array) -> Array:
        theta = self.copula.theta
        slope = math.log(theta) + (theta + 1) * mirror(hazard) - hazard
        own = log_cdf + self.log_frailty + slope[..., None]
        return _of_the_order_statistic(k, names, log_cdf, own)


@dataclass
class _CommonShock(Thresholds):
    """The exponential copula: independent names, until a shock takes all that are left."""

    needs_earlier_ranks = True
    common: float
    individual: float

    def log_cdf(self, hazard: Array) -> Array:
        return super().log_cdf(self.individual * hazard)

    def log_density(self, k: Array, names: int, hazard: Array, log_cdf: Array) -> Array:
        rate = (names - k) * self.individual + self.common
        return k * log_cdf + math.log(self.individual) - rate * hazard[..., None]

    def with_shocks(self, chances: Array, names: int) -> Array:
        survivors = names - np.arange(len(chances))[:, None, None]
        return chances + np.cumsum(chances * (self.common / self.individual / survivors), axis=0)


@dataclass
class _FlippedShock(Thresholds):
    """The flipped exponential copula: the shock is a floor, at which the lowest thresholds tie.

    With p = 1 - exp(-h), the floor is below h with chance p^common, and a name's own draw with
    chance p^individual. So the shock is averaged out by hand, and needs no nodes.
    """

    common: float
    individual: float

    def power(self, k: Array) -> Array:
        return self.common + k * self.individual

    def untied(self, k: Array) -> Array:
        return k * self.individual / self.power(k)

    def log_density(self, k: Array, names: int, hazard: Array, log_cdf: Array) -> Array:
        log_own = self.individual * log_cdf
        own = math.log(self.individual) + log_own - log_cdf - hazard[..., None]
        return self.common * log_cdf + _of_the_order_statistic(k, names, log_own, own)


def _of_the_order_statistic(k: Array, names: int, log_cdf: Array, log_density: Array) -> Array:
    log_survival = np.log(np.maximum(1 - np.exp(np.maximum(log_cdf, -40)), 1e-20))
    return k * log_cdf + (names - k - 1) * log_survival + log_density


def thresholds_given(copula: Copula, factor: Array) -> Thresholds:
    """Give the law at these values of the factor, as `copula.factor` makes them."""
    if isinstance(copula, ExponentialCopula):
        return (_FlippedShock if copula.flipped else _CommonShock)(*copula.shares())
    if isinstance(copula, ClaytonCopula):
        return _Frailty(copula, factor)
    if isinstance(copula, GaussianCopula | StudentCopula):
        market, scale = factor if isinstance(copula, StudentCopula) else (factor, np.ones(1))
        share = own_share(copula.mean_loading)
        return _Normal(copula, scale / share, -copula.mean_loading * market / share)
    return Thresholds()
