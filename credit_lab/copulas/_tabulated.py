"""A smooth function read from a table. This is for speed alone, and can be skipped.

Half the cost of a Gaussian price would go on the normal distribution and its inverse. Short
cubic pieces give the same values to twelve digits, at under half the cost.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from .._checks import Array

_PIECES_A_UNIT = 256
_FEWEST_VALUES = 1_500  # below this, the extra NumPy calls cost more than they save
_NODES = (1 + np.polynomial.chebyshev.chebpts1(4)) / 2


class Tabulated:
    """Stand in for `function`, which is still called for short arrays and outside the table."""

    def __init__(self, function: Callable[[Array], Array], low: int, high: int) -> None:
        self._function, self._low, self._high = function, low, high

    @cached_property
    def _coefficients(self) -> Array:
        pieces = np.arange(self._low * _PIECES_A_UNIT, self._high * _PIECES_A_UNIT)
        values = self._function((pieces + _NODES[:, None]) / _PIECES_A_UNIT)
        return np.asarray(np.linalg.solve(np.vander(_NODES), values), dtype=np.float64)

    def __call__(self, x: Array) -> Array:
        if x.size < _FEWEST_VALUES or x.min() < self._low or x.max() >= self._high:
            return self._function(x)
        within = x * _PIECES_A_UNIT
        start = np.floor(within)
        within -= start
        piece = start.astype(np.intp)
        piece -= self._low * _PIECES_A_UNIT
        # The pieces are known to be in range, and "clip" spares NumPy from checking them.
        highest, *others = self._coefficients
        result: Array = highest.take(piece, mode="clip")
        for coefficient in others:
            result *= within
            result += coefficient.take(piece, mode="clip", out=start)
        return result
