"""One look for every picture: colours by concept, plain axes, no global state."""

from __future__ import annotations

import io
import math
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import MappingProxyType
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator
from PIL import Image

from ._words import describe

# From the palettes of Okabe and Ito, and of Paul Tol, which suit colour-blind readers.
COLORS = MappingProxyType(
    {
        "equity": "#e69f00",
        "mezzanine": "#009e73",
        "senior": "#0072b2",
        "mixture": "#117733",
        "flipped": "#882255",
        "exponential": "#cc79a7",
        "gaussian": "#332288",
        "student": "#56b4e9",
        "clayton": "#999933",
        "product": "#707070",
        "independent": "#707070",
        "exact": "#222222",
        "market": "#222222",
        "contagion": "#d55e00",
        "default": "#d55e00",
        "model": "#2b7ba3",
    }
)
INK, FAINT, MAIN, ALARM = "#222222", "#9a9a9a", COLORS["model"], COLORS["default"]
LABEL_SIZE, SMALL_SIZE = 11, 10
# Marks, as an artist's `gid`, for a lab's canvas. A pinned ghost leaves out scenery, and still
# text is drawn once with the axes.
SCENERY, STILL = "scenery", "still"
_DPI = 120


class _Figure(Figure):
    """A figure that shows itself in a notebook without pyplot, as a small PNG."""

    def _repr_png_(self) -> tuple[bytes, dict[str, Any]]:
        with missing_glyphs_allowed():
            self.canvas.draw()
        details = {"width": round(self.get_figwidth() * 90), "alt": describe(self)}
        return small_png(pixels_of(self)), details

    def __repr__(self) -> str:
        return f"<Figure: {'; '.join(ax.get_title('left') for ax in self.axes).strip('; ')}>"


# Once pyplot has drawn, Jupyter has its own way to show any Figure, which drops our alt text.
if "IPython" in sys.modules and (_shell := sys.modules["IPython"].get_ipython()):
    _shell.display_formatter.formatters["image/png"].for_type(_Figure, _Figure._repr_png_)


@contextmanager
def missing_glyphs_allowed() -> Iterator[None]:
    """The bundled font lacks some scripts. Such a name shows as boxes, which says enough."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def pixels_of(drawn: Figure) -> Image.Image:
    buffer = cast(FigureCanvasAgg, drawn.canvas).buffer_rgba()
    return Image.fromarray(np.asarray(buffer)).convert("RGB")


def small_png(pixels: Image.Image) -> bytes:
    stream = io.BytesIO()
    pixels.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(stream, "png")
    return stream.getvalue()


def figure(*widths: float, height: float = 3.7) -> tuple[Figure, list[Axes]]:
    """Make a figure in the course's style, with charts side by side.

    Parameters
    ----------
    *widths : float
        A relative width for each chart. By default there is one.
    height : float
        In inches.

    Returns
    -------
    figure : Figure
        It shows itself as a cell's last value, and does not use pyplot.
    axes : list of Axes
        From left to right, to pass as `ax`.

    Examples
    --------
    >>> whole, (left, right) = figure(2, 1)
    """
    size = (9.6 if widths else 7.2, height)
    made = _Figure(figsize=size, dpi=_DPI, layout="constrained", facecolor="white")
    FigureCanvasAgg(made)
    grid = made.add_gridspec(1, len(widths) or 1, width_ratios=widths or None, wspace=0.07)
    axes = [made.add_subplot(cell, facecolor="white") for cell in cast(Any, grid)]
    for ax in axes:
        ax.spines[["top", "right"]].set_visible(False)
        ax.spines[:].set_color(FAINT)
        ax.tick_params(color=FAINT, labelcolor=INK, labelsize=SMALL_SIZE)
        ax.grid(color="#ececec", linewidth=0.8)
        ax.set_axisbelow(True)
        ax.locator_params(nbins=6, steps=[1, 2, 5, 10])
    return made, axes


def axes_or_new(ax: Axes | None, height: float = 3.7) -> Axes:
    return figure(height=height)[1][0] if ax is None else ax


def frame(
    ax: Axes,
    *,
    title: str | None = None,
    xlabel: str | None = None,
    ylabel: str | None = None,
    xlim: Sequence[float] | None = None,
    ylim: Sequence[float] | None = None,
    log: str = "",
    percent: str = "",
    legend: bool = True,
) -> Figure:
    """Label and scale a chart, and give it a legend.

    Parameters
    ----------
    ax : Axes
        The chart.
    title, xlabel, ylabel : str, optional
        Shown as plain text.
    xlim, ylim : two floats, optional
        The ends of each axis.
    log, percent : {"", "x", "y", "xy"}
        The axes that are logarithmic, and those whose decimals are written in per cent.
    legend : bool
        Whether labelled curves get a row of keys above the chart.

    Returns
    -------
    Figure
        The figure that was drawn on.

    Examples
    --------
    >>> _, (ax,) = figure()
    >>> frame(ax, title="Loss", xlabel="years", percent="y")
    <Figure: Loss>
    """
    for letter, axis, label, limits in (
        ("x", ax.xaxis, xlabel, xlim),
        ("y", ax.yaxis, ylabel, ylim),
    ):
        if letter in log and axis.get_scale() != "log":
            ax.set(**{f"{letter}scale": "log"})
            narrow = limits is not None and limits[1] < 350 * limits[0]
            axis.set_major_locator(LogLocator(subs=(1, 3) if narrow else (1,), numticks=8))
            axis.set_minor_locator(NullLocator())
            axis.set_major_formatter(FuncFormatter(_plain_number))
        if letter in percent:
            axis.set_major_formatter(FuncFormatter(lambda x, _: f"{_plain_number(100 * x)}%"))
        if label is not None:
            axis.set_label_text(label, color=INK, fontsize=LABEL_SIZE, parse_math=False)
        if limits is not None:
            (ax.set_xlim if letter == "x" else ax.set_ylim)(limits[0], limits[1])
    has_legend = legend and _add_legend(ax)
    whole = cast(Figure, ax.figure)
    if title is not None:
        pad = 24 if has_legend or len(whole.axes) > 1 else 8
        ax.set_title(title, loc="left", color=INK, fontsize=12, y=1, pad=pad, parse_math=False)
    if has_legend and (keys := ax.get_legend()):
        keys.set_in_layout(not ax.get_title("left"))  # a title's pad makes room for it
    return whole


def _add_legend(ax: Axes) -> bool:
    """Put one row of keys above the Axes, where it can never hide the data."""
    handles, labels = ax.get_legend_handles_labels()
    present = ax.get_legend()
    if labels and (present is None or [key.get_text() for key in present.texts] != labels):
        spacing = {"handlelength": 1.3, "handletextpad": 0.4, "columnspacing": 1, "borderpad": 0}
        style: dict[str, Any] = {"frameon": False, "fontsize": 9.5, "labelcolor": INK, **spacing}
        made = ax.legend(handles, labels, loc=(0, 1.025), ncols=len(labels), **style)
        for key in made.texts:
            key.set_parse_math(False)
    return bool(labels)


def _plain_number(value: float, _: object = None) -> str:
    # Typeset powers of ten would be slow, and their parser is not safe across threads.
    if value and not 9e-5 <= abs(value) < 1e7:
        return f"{value:.0e}".replace("e-0", "e-").replace("e+", "e").replace("-", "−")
    return f"{value:,.7g}".replace("-", "−")


def concept_color(label: str) -> str | None:
    words = label.casefold().replace(",", " ").split()
    return next((color for concept, color in COLORS.items() if concept in words), None)


def write(ax: Axes, x: Any, y: Any, text: str, offset: Any = (0, 0), **style: Any) -> None:
    """Write plain text at a data point, moved by `offset` points."""
    style = {"color": INK, "fontsize": SMALL_SIZE, "va": "center", "parse_math": False, **style}
    ax.annotate(text, (x, y), offset, textcoords="offset points", **style).set_in_layout(False)


def round_up(value: float, at_least: float = 0) -> float:
    """Give the next of 1, 1.5, 2, 3, 5, 7, 10, ..., so that an axis limit changes seldom.

    Parameters
    ----------
    value : float
        The largest value to be shown.
    at_least : float
        The least limit.

    Returns
    -------
    float
        The limit.

    Examples
    --------
    >>> round_up(0.31), round_up(31, at_least=100)
    (0.5, 100)
    """
    if not at_least < value < math.inf:
        return at_least or 1
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in (1, 1.5, 2, 3, 5, 7, 10) if step * decade >= value)
