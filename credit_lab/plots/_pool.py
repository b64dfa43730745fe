"""Pictures of a pool: its thresholds, hazards, losses and spreads."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from numpy.typing import ArrayLike

from ..quote import Quote
from ._charts import bars, curves, mark
from ._style import ALARM, COLORS, FAINT, INK, MAIN, SCENERY, axes_or_new, frame, round_up, write

LAYERS = ("equity", "mezzanine", "senior")


def spreads(quotes: Iterable[Quote], *, ax: Axes | None = None, **layout: Any) -> Figure:
    """Draw three tranches' spreads in basis points, stacked as in the waterfall.

    Parameters
    ----------
    quotes : Quotes
        Of the equity, mezzanine and senior tranches, in that order.
    ax : Axes, optional
        Where to draw. By default, on a new figure.
    **layout
        Titles, limits and scales, as in `frame`.

    Returns
    -------
    Figure
        The figure that was drawn on.

    Examples
    --------
    >>> import credit_lab as cl
    >>> tranches = [cl.Tranche(0, 0.15), cl.Tranche(0.15, 0.3), cl.Tranche(0.3, 1)]
    >>> spreads(cl.exact_price(cl.Model(), tranches))
    <Figure: Fair spread>
    """
    stack = list(zip(LAYERS, quotes, strict=True))[::-1]
    values = {f"{name}\n{quote.contract.label.split()[0]}": quote.bp for name, quote in stack}
    limit = round_up(max(values.values()), 3000)
    layout = {"title": "Fair spread", "xlabel": "basis points a year", "xlim": (0, limit)} | layout
    errors = [1e4 * quote.stderr for _, quote in stack]
    return bars(values, errors=errors, unit=" bp", ax=ax, **layout)


def loss_distribution(
    probability: ArrayLike,
    stderr: ArrayLike = 0,
    *,
    points: Sequence[float] = (0.15, 0.3),
    ax: Axes | None = None,
    **layout: Any,
) -> Figure:
    """Draw the chance of 0, 1, ..., n defaults against the loss, over the three tranches.

    Parameters
    ----------
    probability : array
        The chances of 0, 1, ..., n defaults.
    stderr : array
        Their standard errors. A band shows two of them on either side.
    points : two floats
        Where the mezzanine begins and ends, as shares of the pool.
    ax : Axes, optional
        Where to draw. By default, on a new figure.
    **layout
        Titles, limits and scales, as in `frame`.

    Returns
    -------
    Figure
        The figure that was drawn on.

    Examples
    --------
    >>> loss_distribution([0.7, 0.2, 0.1])
    <Figure: How much of the pool is lost>
    """
    ax = axes_or_new(ax)
    for name, start, end in zip(LAYERS, (0, *points), (*points, 1), strict=True):
        ax.axvspan(start, end, color=COLORS[name], alpha=0.2, lw=0, label=name, gid=SCENERY)
    standard = {
        "title": "How much of the pool is lost",
        "xlabel": "loss, as a share of the pool",
        "ylabel": "probability",
        "xlim": (-0.015, 1.015),
        "ylim": (1e-4, 1),
        "log": "y",
        "percent": "xy",
    }
    loss = np.linspace(0, 1, np.size(probability))
    series, errors = {"_loss": probability}, {"_loss": stderr}
    layout = standard | layout
    return curves(loss, series, errors=errors, colors=[INK], style="joined", ax=ax, **layout)


def uniforms(
    sample: ArrayLike,
    corner: float = 0,
    *,
    color: str = MAIN,
    ax: Axes | None = None,
    **layout: Any,
) -> Figure:
    """Scatter two names' uniforms, with ties in black.

    Parameters
    ----------
    sample : array
        One row a draw. The first two columns are drawn.
    corner : float
        A default probability. Both names default in the square from 0 to this, which is outlined.
    color : str
        Of the dots.
    ax : Axes, optional
        Where to draw. By default, on a new figure.
    **layout
        Titles, limits and scales, as in `frame`.

    Returns
    -------
    Figure
        The figure that was drawn on.

    Examples
    --------
    >>> uniforms([[0.1, 0.2], [0.8, 0.6]], corner=0.3, title="Two draws")
    <Figure: Two draws>
    """
    ax = axes_or_new(ax)
    first, second = np.asarray(sample).T[:2]
    ax.plot(first, second, ".", color=color, markersize=4, alpha=0.65, markeredgewidth=0)
    ax.plot(first[first == second], second[first == second], ".", color=INK, markersize=4)
    if corner:
        both = (first <= corner) & (second <= corner)
        ax.plot(first[both], second[both], ".", color=ALARM, markersize=4, gid=SCENERY)
        ax.add_artist(Rectangle((0, 0), corner, corner, fill=False, color=ALARM, zorder=3))
    ax.set_aspect("equal")
    labels = {"xlabel": "U of name 1", "ylabel": "U of name 2"}
    layout = {**labels, "xlim": (0, 1), "ylim": (0, 1), **layout}
    return frame(ax, **layout)


def threshold_crossing(
    t: ArrayLike,
    hazard: ArrayLike,
    threshold: float,
    time: float,
    *,
    ax: Axes | None = None,
    **layout: Any,
) -> Figure:
    """Draw one name's hazard rising to its threshold.

    Parameters
    ----------
    t : array
        Times, in years.
    hazard : array
        The hazard gathered by each.
    threshold : float
        The name's exponential draw E.
    time : float
        The year in which the two meet.
    ax : Axes, optional
        Where to draw. By default, on a new figure.
    **layout
        Titles, limits and scales, as in `frame`.

    Returns
    -------
    Figure
        The figure that was drawn on.

    Examples
    --------
    >>> threshold_crossing([0, 10], [0, 1], threshold=0.3, time=3, title="A default")
    <Figure: A default>
    """
    ax = axes_or_new(ax)
    end = np.asarray(t)[-1]
    limits = {"xlim": (0, end), "ylim": (0, None)}
    layout = {"xlabel": "years", "ylabel": "accumulated hazard", **limits, **layout}
    ax.axhline(threshold, color=ALARM, linestyle=(0, (4, 2)), linewidth=1.5, label="threshold E")
    curves(t, {"hazard": hazard}, ax=ax, **layout)
    ax.plot([time, time], [0, threshold], color=FAINT, linewidth=1, scalex=False, gid=SCENERY)
    place = {"ha": "right", "offset": (-8, 11)} if time > end / 2 else {"offset": (10, -12)}
    write(ax, time, threshold, f"default at {time:.2f} years", color=ALARM, **place)
    return mark(ax, time, threshold)


def hazards(
    gathered: ArrayLike,
    thresholds: ArrayLike,
    times: ArrayLike,
    now: float,
    *,
    ax: Axes | None = None,
    **layout: Any,
) -> Figure:
    """Draw each name as a vessel as tall as its threshold, filled with the hazard gathered.

    Parameters
    ----------
    gathered : array
        Each name's hazard so far.
    thresholds : array
        Each name's exponential draw E.
    times : array
        Each name's default time, in years.
    now : float
        The moment, in years.
    ax : Axes, optional
        Where to draw. By default, on a new figure.
    **layout
        Titles, limits and scales, as in `frame`.

    Returns
    -------
    Figure
        The figure that was drawn on.

    Examples
    --------
    >>> hazards([0.2, 0.3], [0.2, 0.9], [2, 5.5], now=2.5, title="Two names")
    <Figure: Two names>
    """
    ax = axes_or_new(ax)
    heights, when = np.asarray(thresholds), np.asarray(times)
    places, failed = np.arange(len(heights)), when <= now

    def columns(tops: ArrayLike, **look: Any) -> None:
        corners = [
            [(x - 0.36, 0), (x - 0.36, top), (x + 0.36, top), (x + 0.36, 0)]
            for x, top in enumerate(np.asarray(tops))
        ]
        ax.add_collection(PolyCollection(corners, zorder=2, **look), autolim=False)

    columns(heights, facecolors="#f4f4f4", edgecolors=FAINT)
    columns(gathered, facecolors=np.where(failed, ALARM, MAIN))
    ax.plot([], [], "s", color=MAIN, label="hazard so far")
    ax.plot([], [], "s", color=ALARM, label="defaulted (year)")
    ax.plot(places, heights, "_", color=INK, markersize=15, mew=2, label="threshold", gid=SCENERY)
    for place in np.flatnonzero(failed):
        write(ax, place, heights[place], f"{when[place]:.1f}", (0, 9), ha="center", color=ALARM)
    ax.set_xticks(places, [chr(ord("A") + place % 26) for place in places])
    ax.xaxis.grid(False)
    limits = {"xlim": (-0.6, len(places) - 0.4), "ylim": (0, max(3, np.ceil(heights.max() + 0.3)))}
    layout = {"xlabel": "name", "ylabel": "accumulated hazard", **limits, **layout}
    return frame(ax, **layout)
