"""A record of defaults, period by period."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._checks import show
from ._style import ALARM, axes_or_new, frame

if TYPE_CHECKING:
    from pandas import Series


def history(counts: Series, *, ax: Axes | None = None, **layout: Any) -> Figure:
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
    import pandas as pd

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
    ax.stairs(heights.to_numpy(), edges, fill=True, color=ALARM)
    period = {"D": "day", "W": "week", "M": "month", "Q": "quarter", "Y": "year"}
    usual: dict[str, Any] = {
        "title": str(counts.name or "Defaults"),
        "xlabel": "year",
        "ylabel": f"defaults a {period.get(periods.freqstr[0], 'period')}",
        "xlim": (edges[0], edges[-1]),
    }
    return frame(ax, **usual | layout)
