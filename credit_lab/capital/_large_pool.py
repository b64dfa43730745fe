"""Vasicek's limit for a pool of very many small loans, on which bank capital rules are built."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .. import _checks as check
from .._checks import PerName
from .._guesses import guiding
from .._labels import by_name


@guiding
def large_pool_loss(
    level: ArrayLike,
    *,
    probability: PerName,
    correlation: PerName,
    recovery: PerName = 0,
    notionals: PerName | None = None,
) -> Any:
    """Give the value at risk of a Gaussian pool so finely split that only the factor matters.

    It is the expected loss in the year whose factor is at its 1 - level quantile. In that year
    a name defaults with chance Phi((Phi^-1(p) + sqrt(R) Phi^-1(level)) / sqrt(1 - R)).

    Parameters
    ----------
    level : float or array
        The confidence: 0.999 for one year in a thousand.
    probability : float or one a name
        p, the chance of default by the horizon.
    correlation : float or one a name
        R, the square of the loading.
    recovery : float or one a name
        The fraction of a notional that is got back.
    notionals : float or one a name, optional
        What is lent to each name.

    Returns
    -------
    float or ndarray
        In the shape of `level`: in the notionals' money, or without them a fraction of the pool.

    Examples
    --------
    >>> round(large_pool_loss(0.999, probability=0.02, correlation=0.1), 5)
    0.12824
    """
    levels = check.array("level", level, check.CONFIDENCE)
    given = {"probability": probability, "correlation": correlation, "recovery": recovery}
    given["notionals"] = 1 if notionals is None else notionals
    values = {
        name: check.per_name(name, value, check.NOTIONAL if name == "notionals" else check.FRACTION)
        for name, value in zip(given, by_name(None, **given)[1], strict=True)
    }
    check.common_length(check.lengths_of(**values))
    chance, shared, kept, sizes = np.broadcast_arrays(*map(np.atleast_1d, values.values()))
    room = special.ndtri(chance) + np.sqrt(shared) * special.ndtri(levels)[..., None]
    # At correlation 1 a name defaults if there is any room at all.
    stressed = np.where(
        shared < 1, special.ndtr(room / np.sqrt(np.maximum(1 - shared, 1e-300))), room > 1e-9
    )
    loss = stressed @ (sizes * (1 - kept)) / (len(sizes) if notionals is None else 1)
    return loss if levels.ndim else float(loss)
