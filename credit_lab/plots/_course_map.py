"""The whole model in one sketch, with the lessons that teach each step."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.special import ndtr

from ._pool import LAYERS
from ._style import ALARM, COLORS, FAINT, INK, MAIN, figure, frame, write

# One made-up path of five names, in the units of the sketches, which all run from 0 to 1.
_THRESHOLDS = np.array([0.42, 0.12, 0.9, 0.26, 0.62])
_LEVELS = np.sort(_THRESHOLDS)
_TIMES = np.cumsum(np.diff(_LEVELS, prepend=0) / (0.35 * (1 + 1.5 * np.arange(5))))

_BEYOND = (
    "Check it\n4  A closed form\n15  From scratch\n17  Exact prices",
    "Test it on the world\n11  Which model?\n13  Market quotes\n18  Real defaults",
    "Put it to work\n12  Your portfolio\n14  Capital and stress\n16  Your own model",
)


def course_map(*, ax: Axes | None = None) -> Figure:
    """Sketch the model from copula to spread, with the lessons that teach each step.

    Parameters
    ----------
    ax : matplotlib.axes.Axes, optional
        Where to draw. It should be about twice as wide as it is high. By default, a new figure.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which shows itself in a notebook.

    Examples
    --------
    >>> course_map()
    <Figure: The whole model, from copula to spread>
    """
    ax = ax or figure(1, height=4.9)[1][0]
    steps = (
        (_copula, "The copula\nlinks the names' luck\n\n2  Copulas\n8  Which copula?"),
        (_thresholds, "Thresholds\nwhat each can bear\n\n1  Default times"),
        (_default_times, "Default times\neach hastens the next\n\n3  Contagion\n5  Decay"),
        (_losses, "Losses\nfill the tranches\n\n7  CDO tranches"),
        (
            _legs,
            "The spread\nbalances the payout\n\n"
            "6  Basket swaps\n9  Decay and prices\n10  Counterparty risk",
        ),
    )
    arrow = {"arrowstyle": "-|>", "color": INK, "mutation_scale": 15}
    for place, (sketch, words) in enumerate(steps):
        inset = ax.inset_axes((place + 0.04, 0.68, 0.74, 0.3), transform=ax.transData)
        sketch(inset)
        inset.set(xlim=(0, 1), ylim=(0, 1), xticks=[], yticks=[])
        inset.spines[:].set_color(FAINT)
        _caption(ax, place + 0.04, 0.65, words)
        if place:
            ax.annotate("", (place + 0.02, 0.83), (place - 0.2, 0.83), arrowprops=arrow)
    ax.axhspan(0, 0.28, color="#f1f4f6")
    write(ax, 0.12, 0.24, "Then, with the\nwhole chain:", va="top", fontsize=11)
    for x, words in zip((1.3, 2.55, 3.8), _BEYOND, strict=True):
        _caption(ax, x, 0.24, words)
    ax.set_axis_off()
    return frame(ax, title="The whole model, from copula to spread", xlim=(0, 5), ylim=(0, 1))


def _caption(ax: Axes, x: float, y: float, words: str) -> None:
    heading, _, rest = words.partition("\n")
    write(ax, x, y, heading, va="top", fontsize=11, weight="bold")
    write(ax, x, y, rest, (0, -17), va="top", linespacing=1.35)


def _copula(ax: Axes) -> None:
    economy, *own = np.random.default_rng(0).standard_normal((3, 250))
    ax.plot(*ndtr(0.9 * economy + np.sqrt(1 - 0.9**2) * np.array(own)), ".", color=MAIN, ms=3)


def _thresholds(ax: Axes) -> None:
    ax.bar(np.linspace(0.14, 0.86, 5), _THRESHOLDS, 0.12, color=MAIN)


def _default_times(ax: Axes) -> None:
    ax.hlines(_LEVELS, 0, _TIMES, color=MAIN, linewidth=0.8, linestyle=":")
    ax.plot([0, *_TIMES], [0, *_LEVELS], color=INK)
    ax.plot(_TIMES, _LEVELS, "o", color=ALARM, ms=5)


def _losses(ax: Axes) -> None:
    for layer, low, high in zip(LAYERS, (0, 0.25, 0.5), (0.25, 0.5, 1), strict=True):
        ax.axhspan(low, high, color=COLORS[layer], alpha=0.25, linewidth=0)
    ax.stairs(np.linspace(0.01, 0.75, 6), [0, *_TIMES, 1], baseline=None, color=ALARM, lw=2)


def _legs(ax: Axes) -> None:
    ax.bar(np.linspace(0.12, 0.68, 5), -0.12, 0.07, bottom=0.25, color=MAIN)
    ax.bar(0.85, 0.6, 0.07, bottom=0.25, color=ALARM)
    ax.axhline(0.25, color=INK, linewidth=0.8)
