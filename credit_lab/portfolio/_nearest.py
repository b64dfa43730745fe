"""The valid correlation matrix nearest to one that is not."""

import numpy as np

from .._checks import Array

_MOST_STEPS = 2_000
_CLOSE_ENOUGH = 1e-10


def _without_negative_eigenvalues(matrix: Array) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * np.maximum(values, 0)) @ vectors.T


def nearest_correlation(matrix: Array) -> Array:
    """Minimise the sum of squared changes.

    The answer is the positive part of `matrix` plus some diagonal matrix. The dual problem, to
    find that diagonal, is smooth and convex: its gradient is the answer's diagonal less 1.
    """
    from scipy.optimize import minimize

    def dual(shift: Array) -> tuple[float, Array]:
        mended = _without_negative_eigenvalues(matrix + np.diag(shift))
        return float((mended**2).sum() / 2 - shift.sum()), np.diag(mended) - 1

    limits = {"maxiter": _MOST_STEPS, "gtol": _CLOSE_ENOUGH, "ftol": 0}
    best = minimize(dual, np.zeros(len(matrix)), jac=True, method="L-BFGS-B", options=limits)
    mended = _without_negative_eigenvalues(matrix + np.diag(best.x))
    # Scaling takes up what error is left, and cannot make an eigenvalue negative.
    scale = np.sqrt(np.diag(mended))
    nearest: Array = np.clip((mended + mended.T) / 2 / np.outer(scale, scale), -1, 1)
    np.fill_diagonal(nearest, 1)
    return nearest
