"""What every copula provides, and the simplest one."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .. import _checks as check
from .._checks import Array, Seed
from .._guesses import guiding
from .._labels import Labelled

# Uniforms stay this far inside (0, 1), so that logarithms and quantiles stay finite.
EDGE = 2.0**-53
# How far sampling moves the factor's normal score under the strongest dependence. A larger
# move helps senior tranches further, but costs the junior ones accuracy.
TILT = -0.7
_CELLS_A_BATCH = 2**20


def open_uniforms(rng: np.random.Generator, shape: int | tuple[int, ...]) -> Array:
    return np.maximum(rng.random(shape), EDGE)


def threshold_of(uniform: Array) -> Array:
    """E = -ln(1 - U)."""
    return -np.log1p(-np.minimum(uniform, 1 - EDGE))


def uniform_of(threshold: Array) -> Array:
    """U = 1 - exp(-E)."""
    return -np.expm1(-threshold)


@guiding
class Copula(Labelled, ABC):
    """The common base of the copulas. For one of your own, use `CustomCopula`.

    Each name draws its *own* standard exponential variable, independently of the others.
    A copula is a shared factor and an increasing map from that own draw to the name's
    threshold. Because the map is increasing, own draws in order give thresholds in order.

    The engine asks these things of a copula, and nothing else:

    ==================== ====================================================================
    `factor`             the shared factor, from uniforms
    `threshold`          the increasing map, for a typical name
    `own_limit`          its inverse, which gives the chance of default given the factor
    `pool_thresholds`,   all names at once. Needed only where they differ, which
    `pool_and_outsider`  `per_name_lengths` then says.
    `tilt`               optional: which way the bad years lie, for importance sampling
    `has_factor`         False if the names are not independent given the factor
    ==================== ====================================================================

    Parameters
    ----------
    labels : tuple of str, optional
        Whose each value is. They are read from a pandas index or a dict, so seldom need giving.

    Examples
    --------
    >>> isinstance(ProductCopula(), Copula)
    True
    """

    has_factor: ClassVar[bool] = True

    def sample(self, paths: int, names: int, seed: Seed = 0) -> Array:
        """Draw uniforms with this copula: one row a path, one column a name.

        Parameters
        ----------
        paths : int
            The number of independent draws.
        names : int
            The number of uniforms in each.
        seed : int or Generator
            Fixes the random numbers.

        Returns
        -------
        ndarray
            Of shape (paths, names). A small uniform is an early default.

        Examples
        --------
        >>> ProductCopula().sample(1000, 5).shape
        (1000, 5)
        """
        names = check.count("names", names, 1, check.MAX_EQUAL_NAMES)
        check.common_length({"names": names, **self.per_name_lengths()})
        paths = check.stored_paths(paths, names)
        rng = np.random.default_rng(check.random_seed(seed))
        return self._sample(rng, paths, names)

    def _sample(self, rng: np.random.Generator, paths: int, names: int) -> Array:
        factor = self.factor(open_uniforms(rng, (2, paths)))
        uniforms, size = np.empty((paths, names)), _CELLS_A_BATCH // names
        for start in range(0, paths, size):
            part = slice(start, start + size)
            own = threshold_of(open_uniforms(rng, (len(uniforms[part]), names)))
            uniforms[part] = uniform_of(self.pool_thresholds(own, factor[..., part]))
        return uniforms

    @abstractmethod
    def factor(self, uniforms: Array) -> Array:
        """Turn two rows of uniforms into the shared factor, with paths on the last axis.

        Parameters
        ----------
        uniforms : ndarray
            Of shape (2, paths). Most copulas need only the first row.

        Returns
        -------
        ndarray
            The factor on each path.

        Examples
        --------
        >>> from credit_lab import GaussianCopula
        >>> copula = GaussianCopula(loading=0.6)
        >>> copula.factor(np.array([[0.025], [0.5]])).round(2)
        array([-1.96])
        """

    @abstractmethod
    def threshold(self, own: Array, factor: Array) -> Array:
        """Map own draws to thresholds, given the factor.

        Parameters
        ----------
        own : ndarray
            Standard exponential draws.
        factor : ndarray
            From `factor`, with paths on the last axis.

        Returns
        -------
        ndarray
            The thresholds of a typical name.

        Examples
        --------
        >>> from credit_lab import GaussianCopula
        >>> copula = GaussianCopula(loading=0.6)
        >>> copula.threshold(np.log([2]), np.array([-2])).round(3)
        array([0.122])
        """

    @abstractmethod
    def own_limit(self, hazard: Array, factor: Array) -> Array:
        """Invert `threshold`: the largest own draw whose threshold is within `hazard`.

        Parameters
        ----------
        hazard : ndarray
            The hazard that a name has gathered.
        factor : ndarray
            From `factor`, with paths on the last axis.

        Returns
        -------
        ndarray
            The limit L. Given the factor, the name has defaulted with chance 1 - exp(-L).

        Examples
        --------
        >>> from credit_lab import GaussianCopula
        >>> copula = GaussianCopula(loading=0.6)
        >>> copula.own_limit(np.array([0.122]), np.array([-2])).round(2)
        array([0.69])
        """

    def pool_thresholds(self, own: Array, factor: Array) -> Array:
        """Give the thresholds of all names.

        Parameters
        ----------
        own : ndarray
            Standard exponential draws, of shape (paths, names).
        factor : ndarray
            From `factor`, with paths on the last axis.

        Returns
        -------
        ndarray
            The thresholds, in the same shape.

        Examples
        --------
        >>> ProductCopula().pool_thresholds(np.array([[0.5, 2]]), np.zeros(1))
        array([[0.5, 2. ]])
        """
        return self.threshold(own, factor[..., None])

    def pool_and_outsider(self, own: Array, extra: Array, factor: Array) -> tuple[Array, Array]:
        """Give the pool's thresholds, and that of a counterparty inside the same copula.

        Parameters
        ----------
        own : ndarray
            Standard exponential draws, of shape (paths, names).
        extra : ndarray
            The counterparty's own draw on each path.
        factor : ndarray
            From `factor`, with paths on the last axis.

        Returns
        -------
        pool : ndarray
            Of shape (paths, names).
        outsider : ndarray
            One threshold a path.

        Examples
        --------
        >>> ProductCopula().pool_and_outsider(np.ones((1, 2)), np.ones(1), np.zeros(1))
        (array([[1., 1.]]), array([1.]))
        """
        return self.pool_thresholds(own, factor), self.threshold(extra, factor)

    def tilt(self) -> float:
        """Say how far, in standard deviations, to move the factor towards bad years.

        Returns
        -------
        float
            The move in the factor's normal score that importance sampling makes.

        Examples
        --------
        >>> ProductCopula().tilt()
        0.0
        """
        return 0.0


class OwnDraws(Copula):
    """A copula that takes the own draws for thresholds, as they are."""

    def factor(self, uniforms: Array) -> Array:
        return uniforms[0]

    def threshold(self, own: Array, factor: Array) -> Array:
        return own

    def own_limit(self, hazard: Array, factor: Array) -> Array:
        return hazard + np.zeros_like(factor)


@guiding
@dataclass(frozen=True, eq=False)
class ProductCopula(OwnDraws):
    """Independent thresholds. With contagion this gives the pure contagion model.

    Parameters
    ----------
    labels : None
        Not used, as this copula treats all names alike.

    Examples
    --------
    >>> ProductCopula().sample(100, 40).shape
    (100, 40)
    """
