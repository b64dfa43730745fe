"""The exponential copula: one common shock and one individual shock a name."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from .. import _checks as check
from .._checks import Array
from .._guesses import guiding
from ._base import TILT, Copula, threshold_of

_TINY = 1e-200


def mirror(threshold: Array) -> Array:
    """Give the threshold that belongs to 1 - U. Mirroring twice changes nothing."""
    value = np.maximum(threshold, _TINY)
    early = -np.log(-np.expm1(-value))
    late = -np.log1p(-np.exp(-np.maximum(value, 0.5)))
    return np.where(value < 0.5, early, late)


@guiding
@dataclass(frozen=True, eq=False, kw_only=True)
class ExponentialCopula(Copula):
    """Each name is struck by the earlier of a common shock and its individual shock.

    With S the time of that first shock, U = 1 - exp(-(c0 + c1) S). Names that the common
    shock reaches first share one threshold, so they default together. This is the
    Marshall-Olkin model of a common shock.

    Parameters
    ----------
    common, individual : float
        The shocks' rates, c0 and c1. Only their ratio matters.
    flipped : bool
        Use U = exp(-(c0 + c1) S), the textbook Marshall-Olkin copula, which ties the late
        thresholds instead. The paper's text describes the first form; its Table 2 matches this one.
    labels : None
        Not used, as this copula treats all names alike.

    Examples
    --------
    >>> uniforms = ExponentialCopula(common=1, individual=0).sample(3, 2)
    >>> bool((uniforms[:, 0] == uniforms[:, 1]).all())
    True
    """

    common: float
    individual: float
    flipped: bool = False

    def __post_init__(self) -> None:
        self._store(
            common=check.number("common", self.common, check.INTENSITY),
            individual=check.number("individual", self.individual, check.INTENSITY),
            flipped=check.flag("flipped", self.flipped),
        )
        if self.common + self.individual == 0:
            raise ValueError("common and individual are both 0; at least one must be above 0.")

    def shares(self) -> tuple[float, float]:
        """Give both rates as shares of their sum, which is the unit of the shocks' times.

        Returns
        -------
        common, individual : float
            They add up to 1.

        Examples
        --------
        >>> ExponentialCopula(common=1, individual=3).shares()
        (0.25, 0.75)
        """
        total = self.common + self.individual
        return max(self.common / total, _TINY), max(self.individual / total, _TINY)

    def tilt(self) -> float:
        return (
            TILT * math.sqrt(self.common / (self.common + self.individual)) * (-1) ** self.flipped
        )

    def factor(self, uniforms: Array) -> Array:
        return threshold_of(uniforms[0]) / self.shares()[0]

    def threshold(self, own: Array, factor: Array) -> Array:
        individual = self.shares()[1]
        if self.flipped:
            return mirror(np.minimum(factor, mirror(own) / individual))
        return np.minimum(factor, own / individual)

    def own_limit(self, hazard: Array, factor: Array) -> Array:
        individual = self.shares()[1]
        if self.flipped:
            shock = mirror(hazard)
            return np.where(factor >= shock, mirror(individual * shock), 0.0)
        return np.where(factor <= hazard, np.inf, individual * hazard)
