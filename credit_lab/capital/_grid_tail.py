"""Reading the tail of a loss law that was found on a grid, with the grid's errors."""

from __future__ import annotations

import numpy as np

from .._checks import Array
from .._loss_law import GridLaw
from ._estimate import Estimate
from ._tail import Tail

_ROUGH = 0.01  # a relative error past this is flagged


def _estimate(value: float, error: float) -> Estimate:
    return Estimate(
        value, error, "rough: beyond the grid's reach" if error > _ROUGH * value else ""
    )


class GridTail(Tail):
    """Every figure is a sum of the chances of losing more, so their errors add up to its own."""

    law: GridLaw

    def _error(self, figures: Array) -> float:
        return float(abs(np.diff(figures)) @ self.law.errors[:-1])

    def expectation(self, figures: Array) -> Estimate:
        return _estimate(float(figures @ self.chances), self._error(figures))

    def value_at_risk(self, level: float) -> Estimate:
        edge = self.losses[self.place(level)]
        doubt = 3 * np.append(self.law.errors[:-1], 0)
        lowest, highest = (self.place(level, self.beyond + side * doubt) for side in (-1, 1))
        return _estimate(edge, max(edge - self.losses[lowest], self.losses[highest] - edge) / 3)

    def shortfall(self, level: float) -> Estimate:
        excess = np.maximum(self.losses - self.losses[self.place(level)], 0)
        error = min(self._error(excess) / (1 - level), excess[-1])
        return _estimate(super().shortfall(level), error or self.value_at_risk(level).stderr)

    def contributions(self, level: float, on_default: Array) -> tuple[Array, Array]:
        shares, _ = super().contributions(level, on_default)
        return shares, np.full(len(shares), self.shortfall(level).stderr / len(shares))
