"""An amount that knows its error."""

from __future__ import annotations

import math
from typing import Self

from scipy import special

from .. import _checks as check


class Estimate(float):
    """A float with a standard error. Arithmetic on it gives plain floats.

    Parameters
    ----------
    value : float
        The figure.
    stderr : float
        0 if the figure is exact, and also if simulation leaves no doubt about it, as when
        a value at risk falls well within one atom.
    note : str
        Why the estimate is rough; otherwise empty.

    Examples
    --------
    >>> Estimate(21.2, stderr=0.1)
    21.20 +/- 0.10
    """

    stderr: float
    note: str
    _groups = 16

    def __new__(cls, value: float, stderr: float = 0.0, note: str = "") -> Self:
        estimate = super().__new__(cls, value)
        estimate.stderr, estimate.note = float(stderr), note
        return estimate

    @property
    def value(self) -> float:
        """The figure as a plain float."""
        return float(self)

    @property
    def reliable(self) -> bool:
        """Whether enough paths informed the estimate for its error to be trusted."""
        return not self.note

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """Give a confidence interval, from Student's t over the replicates.

        Parameters
        ----------
        level : float
            The confidence: 0.95 for 95%.

        Returns
        -------
        low, high : float
            The ends. Neither is below 0.

        Examples
        --------
        >>> [round(end, 1) for end in Estimate(21.2, stderr=0.1).interval()]
        [21.0, 21.4]
        """
        level = check.number("level", level, check.CONFIDENCE)
        reach = self.stderr and self.stderr * special.stdtrit(self._groups - 1, (1 + level) / 2)
        return max(self - float(reach), 0.0), self + float(reach)

    def __repr__(self) -> str:
        return amount(self, self.stderr) + (f" ({self.note})" if self.note else "")


def sampled_estimate(value: float, stderr: float, note: str, groups: int) -> Estimate:
    """Make an estimate that remembers how many groups of paths its error comes from."""
    estimate = Estimate(value, stderr, note)
    estimate._groups = groups
    return estimate


def amount(value: float, stderr: float = 0.0) -> str:
    """Write an amount to six digits, or as far as two digits of its error."""
    if not stderr:
        return f"{value:,.0f}" if value >= 1e5 else f"{value:,.6g}"
    decimals = min(1 - math.floor(math.log10(stderr)), 12)
    both = (f"{round(float(each), decimals):,.{max(decimals, 0)}f}" for each in (value, stderr))
    return " +/- ".join(both)
