"""The Student t copula."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import cast

import numpy as np
from scipy import special

from .. import _checks as check
from .._checks import Array, Matrix, PerName
from .._guesses import guiding
from ._base import threshold_of, uniform_of
from ._gaussian import FullMatrix, NormalFactor, loading_for


@guiding
@dataclass(frozen=True, eq=False, kw_only=True)
class StudentCopula(NormalFactor):
    """The Gaussian factor model with one shared random scale, which fattens both tails.

    U = t_dof(X / W), where X = rho Z + sqrt(1 - rho^2) Z_i and dof W^2 is chi-square.
    A small W pushes every name to an extreme at once, even at loading 0.

    Parameters
    ----------
    loading : float or one a name
        rho, from -1 to 1.
    dof : float
        Degrees of freedom, from 0.5 to 1e6. Large values give the Gaussian copula.
    labels : tuple of str, optional
        Whose each value is. They are read from a pandas index or a dict, so seldom need giving.

    Examples
    --------
    >>> StudentCopula(loading=0.5, dof=4).sample(100, 40).shape
    (100, 40)
    """

    loading: PerName
    dof: float

    def __post_init__(self) -> None:
        super().__post_init__()
        self._store(dof=check.number("dof", self.dof, check.Range(0.5, 1e6)))

    @staticmethod
    def from_correlation(matrix: float | Matrix, *, dof: float) -> StudentCopula:
        """Make the copula from a full correlation matrix, or from one pairwise correlation.

        Parameters
        ----------
        matrix : float or matrix
            The correlation of the X. A DataFrame's labels are kept.
        dof : float
            Degrees of freedom, from 0.5 to 1e6. Large values give the Gaussian copula.

        Returns
        -------
        StudentCopula
            For one number, the factor model whose loading is its square root.

        Examples
        --------
        >>> StudentCopula.from_correlation(0.25, dof=4)
        StudentCopula(loading=0.5, dof=4.0)
        """
        if not check.is_list(matrix):
            return StudentCopula(loading=loading_for(matrix), dof=dof)
        return _MatrixStudentCopula(matrix=cast(Array, matrix), dof=dof)

    def factor(self, uniforms: Array) -> Array:
        scale = np.sqrt(special.gammaincinv(self.dof / 2, uniforms[1]) * 2 / self.dof)
        return np.stack([special.ndtri(uniforms[0]), scale])

    def _market(self, factor: Array) -> Array:
        return factor[0]

    def _latent_threshold(self, latent: Array, factor: Array) -> Array:
        return threshold_of(special.stdtr(self.dof, latent / factor[1]))

    def quantile(self, hazard: Array) -> Array:
        """Give the t quantile of the default probability, working from the nearer tail.

        Parameters
        ----------
        hazard : ndarray
            A name's hazard, which is -ln(1 - p) for the default probability p.

        Returns
        -------
        ndarray
            The value of X / W below which the name has defaulted.

        Examples
        --------
        >>> StudentCopula(loading=0.5, dof=4).quantile(-np.log([0.975])).round(3)
        array([-2.776])
        """
        defaulted, surviving = uniform_of(hazard), np.exp(-hazard)
        tail = special.stdtrit(self.dof, np.maximum(np.minimum(defaulted, surviving), 1e-50))
        return np.where(defaulted < surviving, tail, -tail)

    def _latent_limit(self, hazard: Array, factor: Array) -> Array:
        return self.quantile(hazard) * factor[1]


@dataclass(frozen=True, eq=False, kw_only=True)
class _MatrixStudentCopula(FullMatrix, StudentCopula):
    loading: PerName = field(default=0.0, init=False)
    matrix: Array

    def __repr__(self) -> str:
        return f"StudentCopula.from_correlation({self.matrix!r}, dof={self.dof!r})"
