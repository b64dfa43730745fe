"""Records of defaults, period by period."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .._checks import show
from .._pandas import pd
from ._style import ALARM, MAIN, axes_or_new, frame, write


def history(counts: pd.Series, *, ax: Axes | None = None, **layout: Any) -> Figure:
    """Draw the number of defaults in each period, against the calendar.

    Parameters
    ----------
    counts : pandas.Series
        Defaults by period, on a `PeriodIndex`. Its name is the title.
    ax : Axes, optional
        Where to draw. By default, on a new figure.
    **layout
        Passed on to `frame`: `title`, `ylim` and so on.

    Returns
    -------
    Figure
        The figure that was drawn on.

    Examples
    --------
    >>> import credit_lab as cl
    >>> history(cl.history.bank_failures())
    <Figure: US bank failures (source: FDIC)>
    """
    periods = getattr(counts, "index", None)
    if not isinstance(periods, pd.PeriodIndex) or not len(periods):
        raise ValueError(
            "counts must be a Series of defaults by period, such as "
            f"dates.dt.to_period('M').value_counts(), got {show(counts)}."
        )
    every_period = pd.period_range(periods.min(), periods.max() + 1)
    heights = counts.groupby(level=0).sum().reindex(every_period[:-1], fill_value=0)
    days = every_period.start_time
    edges = np.asarray(days.year + (days.day_of_year - 1) / (365 + days.is_leap_year))
    ax = axes_or_new(ax)
    ax.fill_between(edges, np.append(heights, 0), step="post", color=ALARM, linewidth=0)
    period = {"D": "day", "W": "week", "M": "month", "Q": "quarter", "Y": "year"}
    usual: dict[str, Any] = {
        "title": str(counts.name or "Defaults"),
        "xlabel": "year",
        "ylabel": f"defaults a {period.get(periods.freqstr[0], 'period')}",
        "xlim": (edges[0], edges[-1]),
        "ylim": (0, 1.05 * max(heights.max(), 1)),
    }
    return frame(ax, **usual | layout)


def histories(
    edges: ArrayLike,
    counts: Mapping[str, ArrayLike],
    *,
    colors: Sequence[str] | None = None,
    most: float | None = None,
    ax: Axes | None = None,
    **layout: Any,
) -> Figure:
    """Draw several records of defaults on one scale, each in a strip of its own.

    Parameters
    ----------
    edges : array
        The years at which the periods begin, and the end of the last.
    counts : dict
        For each label, the number of defaults in each period. The first is drawn at the top.
    colors : list of str, optional
        One for each record.
    most : float, optional
        The count that fills a strip, and at which a taller bar is cut. By default, the greatest.
    ax : Axes, optional
        Where to draw. By default, on a new figure.
    **layout
        Passed on to `frame`: `title`, `xlabel` and so on.

    Returns
    -------
    Figure
        The figure that was drawn on.

    Examples
    --------
    >>> histories([0, 1, 2], {"calm": [1, 0], "stormy": [2, 9]}, title="Two pools")
    <Figure: Two pools>
    """
    years = np.asarray(edges, dtype=float)
    records = {label: np.asarray(each, dtype=float) for label, each in counts.items()}
    for label, record in records.items():
        if record.shape != (len(years) - 1,):
            raise ValueError(
                f"{label!r} has {record.size} counts, but the edges make {len(years) - 1} periods."
            )
    most = most or max(1, *(record.max() for record in records.values()))
    ax = axes_or_new(ax, height=min(1.3 + 0.8 * len(records), 12))
    backing = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
    floors = np.arange(len(records))[::-1]
    for (label, record), floor, color in zip(
        records.items(), floors, colors or [MAIN] * len(records), strict=True
    ):
        tops = floor + 0.95 * np.minimum(np.append(record, 0) / most, 1)
        ax.fill_between(years, floor, tops, step="post", color=color, linewidth=0, zorder=2)
        ax.plot(years, tops, drawstyle="steps-post", color=color, linewidth=0.6, alpha=0.5)
        write(ax, years[0], floor + 0.75, label, (4, 0), color=color, weight="bold", bbox=backing)
    ax.set_yticks([])
    usual: dict[str, Any] = {
        "xlabel": "year",
        "ylabel": f"defaults, 0 to {most:g} in each strip",
        "xlim": (years[0], years[-1]),
        "ylim": (0, len(records)),
    }
    return frame(ax, **usual | layout)
