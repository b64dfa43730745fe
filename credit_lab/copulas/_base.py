"""What every copula provides, and the simplest one."""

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


def open_uniforms(rng: np.random.Generator, shape: int | tuple[int, ...]) -> Array:
    return np.maximum(rng.random(shape), EDGE)


def threshold_of(uniform: Array) -> Array:
    """E = -ln(1 - U)."""
    return -np.log1p(-np.minimum(uniform, 1 - EDGE))


def uniform_of(threshold: Array) -> Array:
    """U = 1 - exp(-E)."""
    return -np.expm1(-threshold)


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
    """

    has_factor: ClassVar[bool] = True

    def sample(self, paths: int, names: int, seed: Seed = 0) -> Array:
        """Draw uniforms with this copula: one row a path, one column a name.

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
        own = threshold_of(open_uniforms(rng, (paths, names)))
        return uniform_of(self.pool_thresholds(own, factor))

    @abstractmethod
    def factor(self, uniforms: Array) -> Array:
        """Turn two rows of uniforms into the shared factor, with paths on the last axis."""

    @abstractmethod
    def threshold(self, own: Array, factor: Array) -> Array:
        """Map own draws to thresholds, given the factor."""

    @abstractmethod
    def own_limit(self, hazard: Array, factor: Array) -> Array:
        """Invert `threshold`: the largest own draw whose threshold is within `hazard`."""

    def pool_thresholds(self, own: Array, factor: Array) -> Array:
        """Give the thresholds of all names, from own draws of shape (paths, names)."""
        return self.threshold(own, factor[..., None])

    def pool_and_outsider(self, own: Array, extra: Array, factor: Array) -> tuple[Array, Array]:
        """Give the pool's thresholds, and that of a counterparty inside the same copula."""
        return self.pool_thresholds(own, factor), self.threshold(extra, factor)

    def tilt(self) -> float:
        """Say how far, in standard deviations, to move the factor towards bad years."""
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
    """Independent thresholds. With contagion this gives the pure contagion model."""
