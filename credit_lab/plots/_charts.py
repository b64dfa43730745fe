"""General charts: curves, bars, histograms and maps."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from numpy.typing import ArrayLike

from .._display import with_error
from ._style import (
    ALARM,
    FAINT,
    INK,
    MAIN,
    SCENERY,
    SMALL_SIZE,
    axes_or_new,
    concept_color,
    frame,
    write,
)

_DASHES = ("-", (0, (4, 2)), (0, (1, 1.5)), (0, (5, 1.5, 1, 1.5)))
_STYLES: dict[str, dict[str, Any]] = {
    "line": {},
    "steps": {"drawstyle": "steps-post"},
    "joined": {"marker": "o", "markersize": 4},
    "levels": {"marker": "_", "markersize": 18, "markeredgewidth": 2, "linestyle": ""},
    "dots": {"marker": "o", "markersize": 7, "linestyle": ""},
}


def curves(
    x: ArrayLike,
    series: Mapping[str, ArrayLike],
    *,
    errors: Mapping[str, ArrayLike] | None = None,
    colors: Sequence[str] | None = None,
    style: str = "line",
    ax: Axes | None = None,
    **layout: Any,
) -> Figure:
    """Draw labelled curves over one x axis.

    Parameters
    ----------
    x : array
        The values across.
    series : dict
        Each label's values, one for each x, or one number for a level line. A label that starts
        with _ stays out of the legend.
    errors : dict, optional
        Standard errors by label. A band shows two of them on either side.
    colors : list of str, optional
        A colour for each curve. By default, a label that names one of `COLORS` takes that colour,
        and the rest run from light to dark. Curves of one colour differ in their dashes.
    style : {"line", "steps", "joined", "dots", "levels"}
        How the points are shown.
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
    >>> curves([0, 1, 2], {"senior": [1, 4, 9]}, title="Spread")
    <Figure: Spread>
    """
    ax = axes_or_new(ax)
    chosen = list(colors or _colors_of(list(series)))
    for place, (label, y) in enumerate(series.items()):
        if np.ndim(y) and np.shape(y) != np.shape(x):
            raise ValueError(f"{label!r} has {np.size(y)} values, but x has {np.size(x)}.")
        color, values = chosen[place], np.broadcast_to(np.asarray(y, dtype=float), np.shape(x))
        if "y" in layout.get("log", ""):
            values = np.where(values > 0, values, np.nan)
        dashes = _DASHES[chosen[:place].count(color) % len(_DASHES)]
        look: dict[str, Any] = {"color": color, "linewidth": 2, "linestyle": dashes}
        ax.plot(x, values, label=label, **(look | _STYLES[style]))
        if errors and label in errors:
            reach = 2 * np.nan_to_num(np.asarray(errors[label], dtype=float), posinf=0)
            if style == "dots":
                ax.vlines(x, values - reach, values + reach, color=color)
            else:
                ax.fill_between(x, values - reach, values + reach, color=color, alpha=0.18, lw=0)
    return frame(ax, **layout)


def _colors_of(labels: list[str]) -> list[str]:
    named = [concept_color(label) for label in labels]
    others = named.count(None)
    ramp = iter(colormaps["cividis"](np.linspace(0.72, 0, others)) if others > 1 else [MAIN])
    return [color or to_hex(next(ramp)) for color in named]


def mark(
    ax: Axes, x: float, y: float, text: str = "", *, color: str = ALARM, side: str = ""
) -> Figure:
    """Put a dot on a chart, with a few words beside it.

    Parameters
    ----------
    ax : Axes
        The chart.
    x, y : float
        The place, in the axes' own units.
    text : str
        The words.
    color : str
        Of the dot and the words.
    side : {"left", "right", ""}
        Where the words go. By default, where there is room.

    Returns
    -------
    Figure
        The figure that was drawn on.

    Examples
    --------
    >>> from credit_lab.plots import figure
    >>> _, (ax,) = figure()
    >>> mark(ax, 0.5, 0.5, "here")
    <Figure: >
    """
    ax.plot([x], [y], "o", color=color, markersize=8, markeredgecolor="white", zorder=4)
    if text:
        ax.autoscale_view()
        across, up = (ax.transScale + ax.transLimits).transform((x, y))
        leftwards = side == "left" if side else across > 0.65
        offset = (-6 if leftwards else 6, -12 if up > 0.88 and not side else 9)
        write(ax, x, y, text, offset, color=color, ha="right" if leftwards else "left")
    return frame(ax, legend=False)


def bars(
    values: Mapping[str, float],
    *,
    errors: ArrayLike | None = None,
    colors: Sequence[str] | None = None,
    unit: str = "",
    missing: str = "no value",
    ax: Axes | None = None,
    **layout: Any,
) -> Figure:
    """Draw one horizontal bar a label, each with its value written out.

    Parameters
    ----------
    values : dict
        Each label's value, from top to bottom.
    errors : array, optional
        A standard error for each, written after a ±.
    colors : list of str, optional
        A colour for each. By default, that of the concept in its label.
    unit : str
        Written after each value, as in " bp".
    missing : str
        The words for a value of NaN, which gets no bar.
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
    >>> bars({"equity": 900, "senior": 5}, unit=" bp", title="Spread")
    <Figure: Spread>
    """
    ax = axes_or_new(ax, height=min(1.3 + 0.3 * len(values), 12))
    labels, lengths = [str(label) for label in values], np.array(list(values.values()), dtype=float)
    rows = np.arange(len(labels))
    noise = np.zeros(len(labels)) if errors is None else np.asarray(errors, dtype=float)
    finite = lengths[np.isfinite(lengths)]
    fitted = 1.25 * finite.min(initial=0), 1.25 * finite.max(initial=0) or 1
    low, high = layout.setdefault("xlim", fitted)
    ends, base = np.clip(lengths, low, high), max(low, 0)
    ax.set_yticks(rows, labels, parse_math=False)
    ax.yaxis.grid(False)
    whole = frame(ax, ylim=(len(labels) - 0.5, -0.5), **layout)
    corners = [
        [(base, row - 0.3), (end, row - 0.3), (end, row + 0.3), (base, row + 0.3)]
        for row, end in zip(rows, np.nan_to_num(ends, nan=base), strict=True)
    ]
    colors = colors or [concept_color(label) or MAIN for label in labels]
    ax.add_collection(PolyCollection(corners, facecolors=colors, zorder=2), autolim=False)
    # A thin line at each end is what a pinned ghost keeps of the bars.
    tips = np.column_stack([rows - 0.38, rows + 0.38, np.full(len(rows), np.nan)]).ravel()
    ax.plot(np.repeat(ends, 3), tips, color=INK, linewidth=1, zorder=3)
    for row, end, length, error in zip(rows, ends, lengths, noise, strict=True):
        text = missing if np.isnan(length) else _figure_text(length, error) + unit
        ax.add_artist(_BarLabel(text, np.fmax(end, base), int(row)))
    return whole


class _BarLabel(Annotation):
    """Words inside a long bar or after a short one, chosen late: a pin may yet widen the axis."""

    def __init__(self, text: str, x: float, y: float) -> None:
        look: dict[str, Any] = {"fontsize": SMALL_SIZE, "va": "center", "parse_math": False}
        super().__init__(text, (x, y), (5, 0), textcoords="offset points", clip_on=False, **look)
        self.set_in_layout(False)

    def draw(self, renderer: Any) -> None:
        ax: Any = self.axes
        if (ax.transScale + ax.transLimits).transform(self.xy)[0] > 0.68:
            self.set(position=(-5, 0), ha="right", color="white", weight="bold", bbox=None)
        else:
            # A pin's line may cross the words. Backing them is slow, so it is done only then.
            backing = {"color": "white", "pad": 0} if len(ax.lines) > 1 else None
            self.set(position=(5, 0), ha="left", color=INK, weight="normal", bbox=backing)
        super().draw(renderer)


def _figure_text(value: float, error: float) -> str:
    if error and (error >= 0.005 or abs(value) >= 0.005):
        return with_error(value, error, digits=1).replace("+/-", "±").replace("-", "−")
    rounded = f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return "below 0.01" if error or 0 < value < 0.005 else rounded.replace("-", "−")


def histogram(
    samples: ArrayLike, edges: ArrayLike, *, ax: Axes | None = None, **layout: Any
) -> Figure:
    """Draw samples as a density, with whiskers of two standard errors.

    Parameters
    ----------
    samples : array
        The draws. Those outside the edges still count towards the whole.
    edges : array
        The bins' edges, rising.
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
    >>> histogram([0.2, 0.7, 1.5], [0, 1, 2], title="Default times")
    <Figure: Default times>
    """
    ax = axes_or_new(ax)
    counts, bins = np.histogram(samples, np.asarray(edges))
    size = np.size(samples)
    density = counts / size / np.diff(bins)
    reach = 2 * np.sqrt(counts * (1 - counts / size)) / size / np.diff(bins)
    ax.stairs(density, bins, fill=True, color=MAIN, alpha=0.3, label="simulated")
    ax.vlines((bins[1:] + bins[:-1]) / 2, density - reach, density + reach, color=MAIN, lw=1)
    return frame(ax, **layout)


def heatmap(
    x: ArrayLike,
    y: ArrayLike,
    values: ArrayLike,
    levels: Sequence[float],
    *,
    unit: str = "",
    ax: Axes | None = None,
    **layout: Any,
) -> Figure:
    """Shade values from light to dark, with a labelled line at each level.

    Parameters
    ----------
    x, y : array
        The grid, across and up.
    values : array
        A row for each y, and a column for each x.
    levels : list of float
        Where the lines run, rising.
    unit : str
        Written after each level, as in " bp".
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
    >>> heatmap([0, 1], [0, 1], [[0, 1], [1, 2]], [0.5, 1.5], title="Spread")
    <Figure: Spread>
    """
    ax = axes_or_new(ax)
    x, y = np.asarray(x), np.asarray(y)
    heights = np.minimum(values, 1e12)
    shades = colormaps["YlGnBu"](np.linspace(0, 0.68, len(levels) + 1))
    ax.contourf(x, y, heights, levels, colors=shades, extend="both", zorder=1.6).set_gid(SCENERY)
    layout = {"xlim": (x[0], x[-1]), "ylim": (y[0], y[-1]), **layout}
    whole = frame(ax, **layout)
    crossed = [level for level in levels if heights.min() < level < heights.max()]
    if not crossed:
        bound = (
            f"below {levels[0]:g}" if heights.max() <= levels[0] else f"near {heights.max():.0f}"
        )
        write(ax, x.mean(), y.mean(), f"{bound}{unit} throughout", ha="center", color=FAINT)
        return whole
    lines = ax.contour(x, y, heights, crossed, colors=INK, linewidths=0.7, zorder=2)
    for place, (level, path) in enumerate(zip(crossed, lines.get_paths(), strict=True)):
        points = np.asarray(path.vertices)
        shown = (ax.transScale + ax.transLimits).transform(points)
        inner = points[(abs(shown - 0.5) < [0.44, 0.46]).all(axis=1)]
        if len(inner):
            box = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 1}
            spot = inner[int(len(inner) * (0.35, 0.65)[place % 2])]
            write(ax, spot[0], spot[1], f"{level:,g}{unit}", ha="center", fontsize=9, bbox=box)
    return whole


def error_surface(x: ArrayLike, y: ArrayLike, errors: ArrayLike, **layout: Any) -> Figure:
    """Map the root mean square of a fit's relative errors, over two parameters.

    A valley may be narrower than the grid. Each signed error is smooth, though, so those are
    interpolated first.

    Parameters
    ----------
    x, y : array
        The two parameters' values, across and up.
    errors : array
        Signed relative errors, as decimals, with the axes (y, x, quote).
    **layout
        `ax`, and titles, limits and scales, as in `frame`.

    Returns
    -------
    Figure
        The figure that was drawn on.

    Examples
    --------
    >>> errors = [[[0.1], [0.5]], [[-0.4], [0.9]]]
    >>> error_surface([0, 1], [0, 1], errors, title="Misfit")
    <Figure: Misfit>
    """
    from scipy.ndimage import zoom

    def finer(values: ArrayLike, letter: str) -> Any:
        if letter in layout.get("log", ""):
            return np.exp(zoom(np.log(values), 10, order=1))
        return zoom(np.asarray(values, dtype=float), 10, order=1)

    fine = np.sinh(zoom(np.arcsinh(errors), (10, 10, 1)))  # arcsinh tames the largest errors
    percent = 100 * np.sqrt(np.mean(fine**2, axis=2))
    levels = [20, 30, 45, 80, 150]
    return heatmap(finer(x, "x"), finer(y, "y"), percent, levels, unit="%", **layout)
