"""When the protection seller fails."""

from collections.abc import Iterable

import numpy as np

from .._checks import Array
from ..model import Counterparty
from ._waiting import FOREVER, Wave, calm_wait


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
