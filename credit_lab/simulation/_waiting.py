"""How long a name, or the seller, waits for its threshold as jumps come and fade.

The *excitation* X is the sum of c exp(-d (t - tau_j)) over past defaults, so the intensity
is a (1 + X). All its terms fade at one rate, so X alone carries a name's whole history.
"""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from .._checks import Array, Indices
from ..model import Counterparty

# Times past this count as never. It keeps infinities out of the arithmetic.
FOREVER = 1e100
# An intensity of 0 is treated as this one, under which every wait is past FOREVER.
IDLE = 1e-150
_MAX_NEWTON_STEPS = 100


class Wave(NamedTuple):
    """The k-th default of every path that has one in time: where, when and (if known) who."""

    rows: Indices
    times: Array
    names: Indices | None = None


def working_decay(decay: Array) -> Array:
    """Return rates that are safe to multiply and divide by."""
    return np.clip(decay, 1e-100, 1e100)


def is_zero(decay: Any) -> bool:
    return isinstance(decay, float) and decay == 0


def calm_wait(hazard: Array, level: Any) -> Array:
    """Give the years needed to gather `hazard` at the base intensity alone."""
    return hazard / np.maximum(level, IDLE)


def fade(years: Array, excitation: Any, decay: Any, strength: Any = 1.0) -> tuple[Array, Any]:
    """Let time pass. Return the hazard gathered per unit of a, and the excitation left.

    `strength` is c(t), where that is a curve and so not part of the excitation.
    """
    felt = excitation if isinstance(strength, float) and strength == 1 else excitation * strength
    if is_zero(decay):
        return years * (1 + felt), excitation
    change = np.expm1(-decay * years)
    gathered = felt * (change / -decay)
    gathered += years
    return gathered, excitation * (1 + change)


def wait(calm: Array, excitation: Any, decay: Any) -> Array:
    """Solve t + X (1 - exp(-d t)) / d = calm for t, which is the paper's F_k(t) = 0.

    At d = 0 this is equation (2). Otherwise the left side is increasing and concave, so
    Newton's method climbs to the root from any point below it, and never overshoots.
    """
    years: Array = calm / (1 + excitation)
    if is_zero(decay):
        return years
    # The jumps can never give more than X / d in all, which is a second lower bound.
    years = np.maximum(years, calm - excitation / decay)
    for _ in range(_MAX_NEWTON_STEPS):
        gathered, left = fade(years, excitation, decay)
        step = (calm - gathered) / (1 + left)
        years += step
        # Convergence is quadratic: a step of 1e-7 leaves an error near 1e-14.
        if (step <= 1e-7 * years).all():
            break
    return years


def counterparty_times(seller: Counterparty, thresholds: Array, waves: Iterable[Wave]) -> Array:
    """Start from the time it would fail in a calm pool; each earlier default brings that closer.

    The k-th default raises its intensity from a_B (1 + (k - 1) c_B) to a_B (1 + k c_B), and
    the time that it has left shrinks by the same ratio.
    """
    fails = calm_wait(thresholds, seller.intensity)
    for k, (rows, times, _) in enumerate(waves, start=1):
        left = fails[rows] - times
        ratio = (1 + (k - 1) * seller.contagion) / (1 + k * seller.contagion)
        fails[rows] = np.where(left > 0, times + left * ratio, fails[rows])
    return np.where(fails > FOREVER, np.inf, fails)
