"""Sketches of how the contracts work."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..contracts import Terms
from ._pool import LAYERS
from ._style import ALARM, COLORS, FAINT, INK, MAIN, axes_or_new, frame, write


def swap_diagram(*, ax: Axes | None = None) -> Figure:
    """Show who pays what in a default swap.

    Parameters
    ----------
    ax : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    Figure
        The figure that was drawn on.

    Examples
    --------
    >>> swap_diagram()
    <Figure: A default swap>
    """
    ax = axes_or_new(ax, height=1.9)
    box = {"boxstyle": "round,pad=0.8", "facecolor": "#f1f4f6", "edgecolor": FAINT}
    for x, party in ((0.1, "protection\nbuyer"), (0.9, "protection\nseller")):
        write(ax, x, 0.5, party, ha="center", fontsize=12, bbox=box)
    flows = (
        (0.62, "-|>", MAIN, "the spread, every year until a default", 12),
        (0.38, "<|-", ALARM, "the loss, once, if the default comes", -13),
    )
    for y, direction, color, words, lift in flows:
        arrow = {"arrowstyle": direction, "color": color, "linewidth": 2, "mutation_scale": 18}
        ax.annotate("", (0.78, y), (0.22, y), arrowprops=arrow)
        write(ax, 0.5, y, words, (0, lift), ha="center", color=color, fontsize=11)
    ax.set_axis_off()
    return frame(ax, title="A default swap", xlim=(0, 1), ylim=(0, 1))


def waterfall(
    losses: Sequence[float], *, points: Sequence[float] = (0.15, 0.3), ax: Axes | None = None
) -> Figure:
    """Show how each of several pool losses is shared out among three tranches.

    Parameters
    ----------
    losses : list of float
        A column for each, as shares of the pool.
    points : two floats
        Where the mezzanine begins and ends, as shares of the pool.
    ax : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    Figure
        The figure that was drawn on.

    Examples
    --------
    >>> waterfall([0.1, 0.4])
    <Figure: Losses fill the tranches from the bottom>
    """
    ax = axes_or_new(ax, height=4)
    places = np.arange(len(losses))
    for name, start, end in zip(LAYERS, (0, *points), (*points, 1), strict=True):
        lost = np.clip(np.asarray(losses) - start, 0, end - start)
        ax.bar(places, end - start, 0.7, bottom=start, color=COLORS[name], alpha=0.2)
        ax.bar(places, lost, 0.7, bottom=start, color=COLORS[name], label=name)
        for place, share in zip(places, lost / (end - start), strict=True):
            words = f"{share:.0%} lost" if share > 1e-9 else "untouched"
            dark = share > 0.6 and name != "equity"
            write(ax, place, (start + end) / 2, words, ha="center", color="white" if dark else INK)
    ax.set_xticks(places, [f"pool loses {loss:.0%}" for loss in losses])
    ax.set_yticks([0, *points, 1])
    ax.grid(False)
    layout: dict[str, Any] = {"ylabel": "share of the pool", "ylim": (0, 1), "percent": "y"}
    return frame(ax, title="Losses fill the tranches from the bottom", **layout)


def cash_flows(
    terms: Terms, spread: float, recovery: float, time: float, *, ax: Axes | None = None
) -> Figure:
    """Show what the buyer of a default swap pays and gets, for each 100 insured.

    Parameters
    ----------
    terms : Terms
        The maturity and the payment dates.
    spread : float
        The premium, as a decimal a year.
    recovery : float
        The share recovered, from 0 to 1.
    time : float
        The year of the default. Past the maturity, there is none.
    ax : Axes, optional
        Where to draw. By default, on a new figure.

    Returns
    -------
    Figure
        The figure that was drawn on.

    Examples
    --------
    >>> cash_flows(Terms(), spread=0.02, recovery=0.4, time=1.7)
    <Figure: The buyer's cash flows>
    """
    ax = axes_or_new(ax, height=3.2)
    paid = terms.dates[terms.dates < time]
    flows = [(date, -100 * spread * terms.period, MAIN) for date in paid]
    if time <= terms.maturity:
        accrued = -100 * spread * (time - len(paid) * terms.period)
        flows += [(time, accrued, MAIN), (time, 100 * (1 - recovery), ALARM)]
    for date, amount, color in flows:
        ax.bar(date, amount, terms.maturity / 60, color=color)
        text = f"{amount:+.1f}".replace("-", "−")
        write(ax, date, amount, text, (0, 9 if amount > 0 else -9), ha="center", color=color)
    ax.plot([], [], "s", color=MAIN, label="premiums")
    ax.plot([], [], "s", color=ALARM, label="payout at default")
    ax.axhline(0, color=INK, linewidth=0.8)
    ax.use_sticky_edges = False
    ax.margins(y=0.15)
    layout: dict[str, Any] = {"xlabel": "years", "ylabel": "for each 100 insured"}
    return frame(ax, title="The buyer's cash flows", xlim=(0, 1.03 * terms.maturity), **layout)
