"""The Gaussian copula, from factor loadings or from a full correlation matrix."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, ClassVar, cast

import numpy as np
from scipy import special

from .. import _checks as check
from .._checks import Array, Indices, Matrix, PerName
from .._guesses import guiding
from .._labels import aligned, best_of, keys_of, shown
from ._base import TILT, Copula
from ._correlation import correlation_matrix, matrix_root, outsider_latent
from ._tabulated import Tabulated

_normal_of_log_draw = Tabulated(lambda x: -special.ndtri_exp(-np.exp(x)), -40, 4)
_log_threshold_of_normal = Tabulated(
    lambda x: np.log(-special.log_ndtr(-np.maximum(x, -37))), -12, 9
)


def own_normal(own: Array) -> Array:
    """Give the normal variable with the same percentile as an exponential one."""
    return _normal_of_log_draw(np.log(np.maximum(own, 1e-300)))


def normal_threshold(latent: Array) -> Array:
    """E = -ln(1 - Phi(X))."""
    return np.exp(_log_threshold_of_normal(latent))


def own_share(loading: Any) -> Any:
    """sqrt(1 - rho^2), kept just above 0 so that dividing by it works at loading 1."""
    return np.maximum(np.sqrt((1 - loading) * (1 + loading)), 1e-100)


class NormalFactor(Copula):
    """What the Gaussian and t copulas share: X = rho Z + sqrt(1 - rho^2) Z_i."""

    loading: Any
    _per_name: ClassVar[tuple[str, ...]] = ("loading",)

    def __post_init__(self) -> None:
        self._line_up()
        self._store(loading=check.per_name("loading", self.loading, check.LOADING))

    @property
    def correlation(self) -> float | Array:
        """The pairwise correlation of the X: a number, or a matrix if the names differ."""
        if isinstance(self.loading, float):
            return self.loading**2
        matrix = np.outer(self.loading, self.loading)
        np.fill_diagonal(matrix, 1)
        return matrix

    def _market(self, factor: Array) -> Array:
        return factor

    def _latent_threshold(self, latent: Array, factor: Array) -> Array:
        return normal_threshold(latent)

    def _latent_limit(self, hazard: Array, factor: Array) -> Array:
        """Give the value of X below which a name has defaulted at this hazard."""
        return -special.ndtri_exp(-hazard)

    def _map(self, own: Array, factor: Array, loading: Any) -> Array:
        latent = loading * self._market(factor) + own_share(loading) * own_normal(own)
        return self._latent_threshold(latent, factor)

    @cached_property
    def mean_loading(self) -> float:
        """The loading of a typical name, and of a counterparty."""
        return float(np.mean(self.loading))

    def threshold(self, own: Array, factor: Array) -> Array:
        return self._map(own, factor, self.mean_loading)

    def pool_thresholds(self, own: Array, factor: Array) -> Array:
        return self._map(own, factor[..., None], self.loading)

    def own_limit(self, hazard: Array, factor: Array) -> Array:
        room = self._latent_limit(hazard, factor) - self.loading * self._market(factor)
        return -special.log_ndtr(-room / own_share(self.loading))

    def tilt(self) -> float:
        return TILT * self.mean_loading


class FullMatrix(NormalFactor):
    """X with no single factor: the own draws are mixed by the root of a correlation matrix."""

    has_factor: ClassVar[bool] = False
    matrix: Array

    def _line_up(self) -> None:
        labels = best_of([self.labels, keys_of(self.matrix) or keys_of(self)])
        matrix = correlation_matrix(aligned("correlation", self.matrix, labels), shown(labels))
        self._store(matrix=matrix)
        self._remember("correlation", labels)

    def _at(self, order: Indices) -> dict[str, Any]:
        return {"matrix": self.matrix[np.ix_(order, order)]}

    def per_name_lengths(self) -> dict[str, int]:
        return {"correlation": len(self.matrix)}

    @property
    def correlation(self) -> Array:
        return self.matrix

    @cached_property
    def _root(self) -> Array:
        return matrix_root(self.matrix)

    def _latents(self, own: Array, factor: Array) -> Array:
        # The factor stands in for the first draw, which drives the largest eigenvector.
        others = own_normal(own[:, : self._root.shape[1] - 1])
        return np.column_stack([self._market(factor), others]) @ self._root.T

    def pool_thresholds(self, own: Array, factor: Array) -> Array:
        return self._latent_threshold(self._latents(own, factor), factor[..., None])

    def pool_and_outsider(self, own: Array, extra: Array, factor: Array) -> tuple[Array, Array]:
        latents = self._latents(own, factor)
        outsider = outsider_latent(self.matrix, latents, own_normal(extra))
        pool = self._latent_threshold(latents, factor[..., None])
        return pool, self._latent_threshold(outsider, factor)


def loading_for(correlation: object) -> float:
    return float(check.number("correlation", correlation, check.FRACTION) ** 0.5)


@guiding
@dataclass(frozen=True, eq=False, kw_only=True)
class GaussianCopula(NormalFactor):
    """The Gaussian factor model: U = Phi(X), with X = rho Z + sqrt(1 - rho^2) Z_i.

    Parameters
    ----------
    loading : float or one a name
        The paper's rho, from -1 to 1. Two names' X have correlation rho^2; to give that figure
        instead, use `from_correlation`.
    labels : tuple of str, optional
        Whose each value is. They are read from a pandas index or a dict, so seldom need giving.

    Examples
    --------
    >>> GaussianCopula.from_correlation(0.25)
    GaussianCopula(loading=0.5)
    """

    loading: PerName

    @staticmethod
    def from_correlation(x: float | Matrix) -> GaussianCopula:
        """Make the copula from a pairwise correlation, or from a full correlation matrix.

        Parameters
        ----------
        x : float or matrix
            The correlation of the X. A DataFrame's labels are kept.

        Returns
        -------
        GaussianCopula
            For one number, the factor model whose loading is its square root.

        Examples
        --------
        >>> GaussianCopula.from_correlation([[1, 0.3], [0.3, 1]]).sample(100, 2).shape
        (100, 2)
        """
        if not check.is_list(x):
            return GaussianCopula(loading=loading_for(x))
        return _MatrixCopula(matrix=cast(Array, x))

    def factor(self, uniforms: Array) -> Array:
        return special.ndtri(uniforms[0])


@dataclass(frozen=True, eq=False, kw_only=True)
class _MatrixCopula(FullMatrix, GaussianCopula):
    loading: PerName = field(default=0.0, init=False)
    matrix: Array

    def __repr__(self) -> str:
        return f"GaussianCopula.from_correlation({self.matrix!r})"
