"""A parameter that changes with the calendar."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from . import _checks as check
from ._checks import Array, Matrix
from ._guesses import guiding
from ._labels import Labelled, aligned_rows, best_of, keys_of, row_keys

__all__ = ["Curve"]

MAX_KNOTS = 1_200
TIMES = check.Range(0, 1e6)


def years_in_each(knots: Array, t: Array) -> Array:
    """Split [0, t] among the stretches between knots, along a new last axis."""
    starts = np.append(0, knots)
    return np.clip(t[..., None] - starts, 0, np.append(np.diff(starts), np.inf))


@guiding
@dataclass(frozen=True, eq=False)
class Curve(Labelled):
    """A level that is flat between knots: a `Model`'s intensity, contagion or decay.

    Parameters
    ----------
    knots : list of float
        The years at which the level changes, increasing. A stretch of no length is dropped.
    levels : list of float, or one such row a name
        One more level than there are knots; the last holds for ever.
    labels : tuple of str, optional
        Whose each value is. They are read from a pandas index or a dict, so seldom need giving.

    Examples
    --------
    >>> rescue = Curve(knots=[1, 3], levels=[3, 0, 1])
    >>> rescue([0.5, 1, 10])
    array([3., 0., 1.])
    """

    knots: Sequence[float] | Array
    levels: Sequence[float] | Matrix
    _valid: ClassVar[check.Range] = check.Range(0, np.inf)

    def __post_init__(self) -> None:
        knots = check.array("knots", self.knots, TIMES, MAX_KNOTS)
        given: Any = self.levels
        carried = self.labels if row_keys(given) else keys_of(self)
        labels = best_of([carried, row_keys(given)])
        if row_keys(given):
            given = aligned_rows("levels", given, labels)
        levels = check.array("levels", given, self._valid, check.MAX_NAMES * (MAX_KNOTS + 1))
        if knots.ndim != 1 or (np.diff(knots) < 0).any():
            raise ValueError(
                f"knots must be a list of increasing times, got {check.show(self.knots)}."
            )
        if levels.ndim not in (1, 2) or levels.shape[-1] != len(knots) + 1:
            starts = levels.shape[-1:] == knots.shape and 0 in knots
            slip = " The first level starts at time 0, so leave out that knot." * starts
            raise ValueError(
                f"levels must hold {len(knots) + 1} values (or one such row a name), one more "
                f"than the {len(knots)} knots, got an array of shape {levels.shape}.{slip}"
            )
        # A slider will shut a window, or move it to time 0. Such a stretch has no effect.
        if not (lasts := np.diff(knots, prepend=0) > 0).all():
            knots, levels = knots[lasts], levels[..., np.append(lasts, True)]
            knots.flags.writeable = levels.flags.writeable = False
        self._store(knots=knots, levels=levels)
        self._remember("levels", labels if levels.ndim == 2 else None)

    def __call__(self, t: ArrayLike) -> Array:
        """Give the level at t; at a knot, the new one. Per-name curves add a last axis of names."""
        stretch = np.searchsorted(self.knots, check.array("t", t, TIMES), "right")
        return np.asarray(self.levels).T[stretch]

    def per_name_lengths(self) -> dict[str, int]:
        return {"levels": len(self.levels)} if np.ndim(self.levels) == 2 else {}

    @classmethod
    def stack(cls, curves: Sequence[Curve]) -> Self:
        """Put one curve a name on the union of their knots.

        Parameters
        ----------
        curves : list of Curve
            Each with one row of levels.

        Returns
        -------
        Curve
            With one row of levels a name.

        Examples
        --------
        >>> Curve.stack([Curve([1], [3, 0]), Curve([2], [1, 2])])(1.5)
        array([0., 1.])
        """
        if any(curve.per_name_lengths() for curve in curves):
            raise ValueError("A list of curves must hold curves with one row of levels each.")
        knots = np.unique(np.concatenate([curve.knots for curve in curves]))
        return cls(knots, np.array([curve(np.append(0, knots)) for curve in curves]))
