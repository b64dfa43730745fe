"""The paper's recipe to the letter, in plain NumPy: draw every name, sort, apply equation (2)."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

Array = NDArray[np.float64]

_RANKS = (1, 2, 5, 10, 20, 30)
_TRANCHES = ((0, 0.15), (0.15, 0.3), (0.3, 1))
_DATES = np.arange(1, 7) / 2
_DISCOUNTS = np.exp(-0.05 * _DATES)
_BATCH = 10_000  # small enough to stay in the cache, which is the recipe at its fastest


def literal_column(paths: int = 1_000_000, names: int = 40) -> tuple[Array, Array]:
    """Give the nine spreads at loading 0.5 and contagion 3, and their standard errors."""
    rng = np.random.default_rng(0)
    sums = np.zeros((9, 5))
    for _ in range(paths // _BATCH):
        latent = 0.5 * rng.standard_normal((_BATCH, 1)) + 0.75**0.5 * rng.standard_normal(
            (_BATCH, names)
        )
        thresholds = np.sort(-np.log1p(-ndtr(latent)), axis=1)
        speeds = 0.01 * (1 + 3 * np.arange(names))
        times = np.cumsum(np.diff(thresholds, prepend=0) / speeds, axis=1)
        pool = np.column_stack([(times <= date).sum(axis=1) for date in _DATES]) / names
        legs = [_basket(times[:, k - 1]) for k in _RANKS] + [_tranche(pool, *t) for t in _TRANCHES]
        sums += [[p.sum(), a.sum(), p @ p, p @ a, a @ a] for p, a in legs]
    protection, annuity, pp, pa, aa = sums.T / paths
    spreads = protection / annuity
    return spreads, np.sqrt((pp - 2 * spreads * pa + spreads**2 * aa) / paths) / annuity


def _basket(tau: Array) -> tuple[Array, Array]:
    discount = np.exp(-0.05 * tau) * (tau <= 3)
    return 0.5 * discount, (tau[:, None] > _DATES) @ (0.5 * _DISCOUNTS) + tau % 0.5 * discount


def _tranche(pool: Array, low: float, high: float) -> tuple[Array, Array]:
    gone = np.clip((pool - low) / (high - low), 0, 1)
    return np.diff(gone, prepend=0) @ _DISCOUNTS, (1 - gone) @ (0.5 * _DISCOUNTS)
