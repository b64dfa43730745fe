"""Default times, every one kept: from `simulate`, or made anywhere else."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import Array, Indices
from .._labels import Labels, aligned, column_keys, row_keys, shown
from .._pandas import pd
from ._waiting import FOREVER


@dataclass(frozen=True, eq=False, repr=False)
class Scenarios:
    """Simulated defaults, one row a path. A default that never comes has the time `inf`.

    `simulate` and `from_times` make them. `price`, `name_spreads` and `loss_distribution` take them
    in place of a model.

    Parameters
    ----------
    times, order : ndarray
        The default times in years, increasing, and the names (from 0) that they belong to.
        Tied names stand in the portfolio's order.
    thresholds : ndarray
        Each name's threshold, in the portfolio's order; NaN if the times came from elsewhere.
    counterparty : ndarray or None
        The seller's default time on each path, if the model has one.
    labels : tuple of str or None
        The names' labels.
    horizon : float
        How far the paths were followed, in years. Later defaults have the time `inf` too.

    Examples
    --------
    >>> scenarios = Scenarios.from_times([[2.5, np.inf, 0.5], [1, 2, 3]])
    >>> scenarios.times[0]
    array([0.5, 2.5, inf])
    """

    times: Array
    order: Indices
    thresholds: Array
    counterparty: Array | None = None
    labels: Labels | None = None
    horizon: float = np.inf
    _hidden_keys: Labels | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "_hidden_keys", self.labels)
        object.__setattr__(self, "labels", shown(self.labels))

    @staticmethod
    def from_times(times: ArrayLike, *, counterparty: ArrayLike | None = None) -> Scenarios:
        """Take default times made anywhere, to use in place of a model.

        Parameters
        ----------
        times : array or DataFrame
            In years: one row a path, one column a name, and `inf` for never. The paths must be
            independent and equally likely. A DataFrame's columns become the labels.
        counterparty : array, optional
            The seller's default time on each path.

        Returns
        -------
        Scenarios
            The same times, sorted along each path.

        Examples
        --------
        >>> Scenarios.from_times([[2.5, np.inf, 0.5]]).order
        array([[2, 0, 1]])
        """
        given = _checked_times("times", times)
        if given.ndim != 2 or not given.size or given.shape[1] > check.MAX_NAMES:
            slip = (
                " For one name write times[:, None], and for one path [times]."
                if given.ndim == 1
                else " If the paths run across, transpose it with .T." * (given.ndim == 2)
            )
            raise ValueError(
                f"times must have one row a path and one column a name (1 to "
                f"{check.MAX_NAMES:,} names), got an array of shape {given.shape}.{slip}"
            )
        counterparty = aligned("counterparty", counterparty, row_keys(times))
        fails = None if counterparty is None else _checked_times("counterparty", counterparty)
        if fails is not None and fails.shape != (len(given),):
            raise ValueError(
                f"counterparty must hold one time for each of the {len(given):,} paths, "
                f"got an array of shape {fails.shape}."
            )
        order = np.argsort(given, axis=1, kind="stable")
        rising, unknown = np.take_along_axis(given, order, 1), np.broadcast_to(np.nan, given.shape)
        return Scenarios(rising, order, unknown, fails, column_keys(times))

    def to_frame(self) -> pd.DataFrame:
        """Give the pool's default times with one row a path and one column a name.

        Returns
        -------
        DataFrame
            The times in years, under the names' labels.

        Examples
        --------
        >>> scenarios = Scenarios.from_times([[2.5, np.inf, 0.5], [1, 2, 3]])
        >>> scenarios.to_frame().shape
        (2, 3)
        """
        columns = None if self.labels is None else [str(label) for label in self.labels]
        paths = pd.RangeIndex(len(self.times), name="path")
        return pd.DataFrame(self.times_by_name, index=paths, columns=columns, copy=False)

    @property
    def times_by_name(self) -> Array:
        """The default times in the portfolio's order."""
        times = np.empty_like(self.times)
        np.put_along_axis(times, self.order, self.times, axis=1)
        return times

    def defaults_by(self, t: float) -> Indices:
        """Count each path's defaults up to and including time t.

        Parameters
        ----------
        t : float
            In years.

        Returns
        -------
        ndarray
            One count a path.

        Examples
        --------
        >>> scenarios = Scenarios.from_times([[2.5, np.inf, 0.5], [1, 2, 3]])
        >>> scenarios.defaults_by(2)
        array([1, 2])
        """
        t = check.number("t", t, check.Range(0, FOREVER))
        require_horizon(self, t)
        return (self.times <= t).sum(axis=1)

    def __repr__(self) -> str:
        return "Scenarios({:,} paths of {:,} names)".format(*self.times.shape)


def require_horizon(scenarios: Scenarios, years: float) -> None:
    """Refuse to look further ahead than the paths were followed."""
    if years > scenarios.horizon:
        raise ValueError(
            f"These scenarios stop at their horizon of {scenarios.horizon:g} years, so they cannot "
            f"tell what happens by {years:g}. Simulate them with horizon={years:g}."
        )


def _checked_times(name: str, times: Any) -> Array:
    try:
        return check.array(name, times, check.Range(0, np.inf))
    except ValueError as error:
        missing = str(error).endswith(("nan.", "None."))
        slip = " For a default that never comes, write np.inf." * missing
        raise ValueError(f"{error}{slip}") from None
