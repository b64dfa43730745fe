"""Many pools at once, one square to a name."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, to_rgb
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .. import _checks as check
from ._style import ALARM, SCENERY, axes_or_new, frame

_ALIVE, _FRESH, _SPENT = "#dce8ef", "#ff9d1c", "#47201c"
_EMBERS = LinearSegmentedColormap.from_list("embers", [(0, _SPENT), (0.35, ALARM), (1, _FRESH)])
_GAP = 1
_ASPECT = 2.5


def wall(
    times: ArrayLike, now: float, decay: float = 0, *, ax: Axes | None = None, **layout: Any
) -> Figure:
    """Draw many pools side by side at one moment, with a square for each name.

    Parameters
    ----------
    times : array
        Default times in years, one row a pool, with inf for never.
    now : float
        The moment, in years.
    decay : float
        The rate d, a year. A name flares when it defaults, and darkens as its contagion fades.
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
    >>> wall([[0.5, 9], [1, 2]], now=1.5, title="Two pools")
    <Figure: Two pools>
    """
    ax = axes_or_new(ax)
    when = np.atleast_2d(np.asarray(times, dtype=float))
    if when.ndim != 2 or not when.size:
        raise ValueError(f"times must have one row a pool, got an array of shape {when.shape}.")
    if not (when >= 0).all():
        raise ValueError("times must be 0 or later, with inf for a name that never defaults.")
    now = check.number("now", now, check.Range(0, check.MAX_YEARS))
    decay = check.number("decay", decay, check.DECAY)
    failed = when <= now
    age = np.where(failed, now - when, 0)
    glow = np.exp(-min(decay, 1e9) * age)
    colors = np.where(failed[..., None], _EMBERS(glow)[..., :3], to_rgb(_ALIVE))
    pools = _tiled(colors[:, :, None, None], math.ceil(math.sqrt(when.shape[1])), gap=0)
    across = min(len(when), round(math.sqrt(_ASPECT * len(when))))
    (picture,) = _tiled(pools[None], across, _GAP)
    ax.imshow(np.uint8(255 * picture), interpolation="nearest", gid=SCENERY)
    for color, label in (
        (_ALIVE, "alive"),
        (_FRESH, "defaulted: contagious"),
        (_SPENT, "defaulted: spent"),
    ):
        ax.plot([], [], "s", color=color, markersize=8, label=label)
    ax.set_axis_off()
    ax.set_anchor("NW")
    return frame(ax, **layout)


def _tiled(tiles: Any, across: int, gap: int) -> Any:
    """Lay out pictures, given as (group, picture, y, x, colour), in one grid a group."""
    groups, count, height, width, _ = tiles.shape
    down = -(-count // across)
    room = [(0, 0), (0, down * across - count), (0, gap), (0, gap), (0, 0)]
    grid = np.pad(tiles, room, constant_values=1).reshape(groups, down, across, height + gap, -1)
    rows, columns = down * (height + gap), across * (width + gap)
    return grid.swapaxes(2, 3).reshape(groups, rows, columns, 3)[:, : rows - gap, : columns - gap]
