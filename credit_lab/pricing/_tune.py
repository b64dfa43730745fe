"""The base intensity at which a model gives a wanted spread."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache

import numpy as np

from .. import _checks as check
from .._checks import Seed
from .._guesses import guiding
from ..contracts import Contract, Terms
from ..model import Model
from ..simulation._draws import DEFAULT_PATHS
from ._monte_carlo import price

_LOWEST, _HIGHEST = 1e-9, 100.0


@guiding
def tune_intensity(
    model: Model,
    contract: Contract,
    terms: Terms = Terms(),
    *,
    spread: float,
    paths: int = DEFAULT_PATHS,
    seed: Seed = 0,
) -> Model:
    """Rescale the intensity until `price`, with these paths and seed, gives the spread.

    Per-name intensities keep their proportions. The match is to a tenth of the price's
    standard error.

    Parameters
    ----------
    model : Model
        Its intensity is a number, or one a name. The rest stays as it is.
    contract : Contract
        What is quoted.
    terms : Terms
        The payment schedule and the interest rate.
    spread : float
        The target, as a decimal a year.
    paths : int
        The paths in each price.
    seed : int or Generator
        Fixes the random numbers, which all the prices share.

    Returns
    -------
    Model
        A copy with the new intensity.

    Examples
    --------
    >>> from credit_lab import Tranche
    >>> round(tune_intensity(Model(contagion=3), Tranche(0, 0.15), spread=0.074).intensity, 4)
    0.0048
    """
    from scipy.optimize import brentq

    check.instance("model", model, Model, "Model(contagion=3)")
    check.instance("contract", contract, Contract, "Tranche(0, 0.15)")
    spread, seed = check.spread("spread", spread, above=True), check.random_seed(seed)
    given = model.intensity
    if not isinstance(given, float | np.ndarray) or not np.any(given):
        raise ValueError(
            "intensity must be a number above 0, or one a name, to be rescaled, "
            f"got {check.show(given)}."
        )
    largest = float(np.max(given))

    def rescaled(level: float) -> Model:
        return replace(model, intensity=given / largest * math.exp(level))

    # A spread is close to a power of the intensity, so in logarithms this is nearly a line.
    @cache
    def excess(level: float) -> float:
        quote = price(rescaled(level), contract, terms, paths=paths, seed=seed)
        if quote.reliable and abs(quote.spread - spread) < quote.stderr / 10:
            return 0.0
        return math.log(min(max(quote.spread / spread, 1e-30), 1e30))

    limits = math.log(_LOWEST), math.log(_HIGHEST)
    near = far = float(np.clip(math.log(largest), *limits))
    step = -float(np.clip(1.2 * excess(near), -2, 2))
    while excess(near) * excess(far) > 0:
        near, far, step = far, float(np.clip(far + step, *limits)), 2 * step
        if near == far and far in limits:
            raise ValueError(
                f"No intensity from {_LOWEST:g} to {_HIGHEST:g} gives the {contract.label} a "
                f"spread of {1e4 * spread:g} bp; the nearest is "
                f"{price(rescaled(far), contract, terms, paths=paths, seed=seed).bp:.4g} bp."
            )
    return rescaled(brentq(excess, near, far, xtol=2e-5))
