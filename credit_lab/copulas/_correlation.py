"""Full correlation matrices: checking one, drawing with it, and mending one that is not valid."""

import math

import numpy as np

from .. import _checks as check
from .._checks import Array
from .._labels import Labels

ROUNDING = 1e-10
_MOST_STEPS = 2_000


def correlation_matrix(given: object, labels: Labels | None = None) -> Array:
    """Return the matrix if it is a correlation matrix; otherwise say why it is not."""
    matrix = check.square_matrix("correlation", given, check.Range(-1e300, 1e300))
    who = labels or range(len(matrix))
    for (i,) in np.argwhere(abs(np.diag(matrix) - 1) > ROUNDING)[:1]:
        fix = (
            "It seems to be in per cent: divide it by 100."
            if np.allclose(np.diag(matrix), 100)
            else "If it is a covariance matrix, divide each entry [i, j] by the standard "
            "deviations of names i and j."
        )
        raise ValueError(
            f"correlation must have 1 on its diagonal, got {matrix[i, i]:g} "
            f"at [{who[i]}, {who[i]}]. {fix}"
        )
    for i, j in np.argwhere(abs(matrix - matrix.T) > ROUNDING)[:1]:
        raise ValueError(
            f"correlation must be symmetric, got {matrix[i, j]:g} at [{who[i]}, {who[j]}] "
            f"and {matrix[j, i]:g} at [{who[j]}, {who[i]}]."
        )
    check.array("correlation", matrix, check.Range(-1 - ROUNDING, 1 + ROUNDING, percent=True))
    smallest = np.linalg.eigvalsh(matrix)[0]
    if smallest < -ROUNDING * len(matrix):
        raise ValueError(
            "correlation must be positive semi-definite (no eigenvalue below 0), got an "
            f"eigenvalue of {smallest:.3g}. No random variables have these correlations all "
            "at once: some weighted sum of them would have a negative variance."
        )
    return matrix


def matrix_root(matrix: Array) -> Array:
    """Find A with A A' = matrix, largest direction first. Unlike Cholesky, it may be singular."""
    values, vectors = np.linalg.eigh(matrix)
    kept = np.flatnonzero(values > 1e-14 * len(matrix) * values[-1])[::-1]
    root: Array = vectors[:, kept] * np.sqrt(values[kept])
    # Perfectly correlated names get the very same row, so that they tie exactly.
    return root[np.argmax(matrix >= 1 - ROUNDING, axis=1)]


def outsider_latent(matrix: Array, latents: Array, noise: Array) -> Array:
    """Give a counterparty the pool's average pairwise correlation with the average name."""
    names = len(matrix)
    pairwise = (matrix.sum() - names) / max(names * (names - 1), 1)
    if pairwise <= 0:
        return noise
    spread_of_mean = math.sqrt(matrix.mean())
    loading = min(pairwise / spread_of_mean, 1.0)
    pool = latents.mean(axis=1) / spread_of_mean
    return loading * pool + math.sqrt(1 - loading**2) * noise


def nearest_correlation(matrix: Array) -> Array:
    """Find the valid matrix with the least sum of squared changes.

    The answer is the positive part of `matrix` plus some diagonal matrix. The dual problem, to
    find that diagonal, is smooth and convex: its gradient is the answer's diagonal less 1.
    """
    from scipy.optimize import minimize

    def dual(shift: Array) -> tuple[float, Array]:
        mended = _without_negative_eigenvalues(matrix + np.diag(shift))
        return float((mended**2).sum() / 2 - shift.sum()), np.diag(mended) - 1

    limits = {"maxiter": _MOST_STEPS, "gtol": ROUNDING, "ftol": 0}
    best = minimize(dual, np.zeros(len(matrix)), jac=True, method="L-BFGS-B", options=limits)
    mended = _without_negative_eigenvalues(matrix + np.diag(best.x))
    # Scaling takes up what error is left, and cannot make an eigenvalue negative.
    scale = np.sqrt(np.diag(mended))
    nearest: Array = np.clip((mended + mended.T) / 2 / np.outer(scale, scale), -1, 1)
    np.fill_diagonal(nearest, 1)
    return nearest


def _without_negative_eigenvalues(matrix: Array) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.maximum(values, 0)) @ vectors.T
