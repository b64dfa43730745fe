"""What a pin keeps of a picture, and how that is laid under a later one.

A ghost is traced once, as bare lines. So it costs little to draw again, and cannot disturb the
colours, legend, ticks or colour bars of the picture that it joins.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.category import StrCategoryLocator
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.ticker import FixedLocator

from ..._checks import Array
from ...plots._style import SCENERY

# For one, two and three pins, the oldest first.
GREYS = (("#b0b0b0",), ("#c4c4c4", "#8c8c8c"), ("#d2d2d2", "#adadad", "#808080"))
_GAP = np.full((1, 2), np.nan)
_LOOK = ("linestyle", "drawstyle", "marker", "markersize", "markeredgewidth", "alpha")


@dataclass(frozen=True)
class _Stroke:
    points: Array
    look: dict[str, Any]
    # Whether x and y are data. A rule across the Axes is data in one direction only.
    is_data: tuple[bool, bool] = (True, True)


@dataclass(frozen=True)
class _Tracing:
    """One Axes of a pinned picture. Limits and categories are those of x, then of y."""

    strokes: list[_Stroke]
    limits: tuple[tuple[float, float], ...]
    categories: tuple[dict[str, float], ...]


Ghost = dict[object, _Tracing]


def trace(figure: Figure, shapes: bool = False) -> Ghost:
    """Keep a figure's curves and contours; with `shapes`, also its bars, dots and areas."""
    ghost = {}
    for place, ax in _places(figure).items():
        strokes = list(_curves(ax))
        if shapes:
            # Beside a curve, a shaded area is only its error band.
            strokes = [*strokes, *_bars_and_dots(ax)] or list(_areas(ax))
        if strokes := [each for each in strokes if np.isfinite(each.points).all(axis=1).any()]:
            categories = _categories(ax.xaxis), _categories(ax.yaxis)
            ghost[place] = _Tracing(strokes, (ax.get_xlim(), ax.get_ylim()), categories)
    return ghost


def lay(figure: Figure, ghosts: Sequence[Ghost]) -> ExitStack:
    """Add the ghosts, and widen each Axes to hold them. Leaving the result's `with` undoes it."""
    undo, places = ExitStack(), _places(figure) if ghosts else {}
    for ghost, grey in zip(ghosts, GREYS[len(ghosts) - 1], strict=False):
        for place in ghost.keys() & places.keys():
            ax, tracing = places[place], ghost[place]
            for letter, pinned in zip("xy", tracing.limits, strict=True):
                undo.callback(_widen(ax, letter, pinned))
            for stroke in tracing.strokes:
                undo.callback(ax.add_artist(_line(ax, stroke, tracing, grey)).remove)
    return undo


def _places(figure: Figure) -> dict[object, Axes]:
    """Know each flat Axes by its cell of the grid, and a twin by its turn in that cell."""
    turns: Counter[object] = Counter()
    places: dict[object, Axes] = {}
    for ax in figure.axes:
        if ax.get_label() != "<colorbar>" and ax.name != "3d":
            cell = ax.get_subplotspec()
            where = ax.name, cell.get_topmost_subplotspec().get_geometry() if cell else None
            turns[where] += 1
            places[where, turns[where]] = ax
    return places


def _kept(artists: Any) -> list[Any]:
    return [each for each in artists if each.get_gid() != SCENERY and each.get_visible()]


def _curves(ax: Axes) -> Iterator[_Stroke]:
    for line in _kept(ax.lines):
        across, up = line.get_transform().contains_branch_seperately(ax.transData)
        if across or up:
            look = {name: getattr(line, f"get_{name}")() for name in _LOOK}
            look["zorder"] = line.get_zorder() - 0.1
            yield _Stroke(np.array(line.get_xydata(), dtype=float), look, (across, up))
    for each in _kept(ax.collections):
        if isinstance(each, ContourSet) and not each.filled:
            yield _Stroke(_outline(each.get_paths()), {"zorder": 1.9})


def _bars_and_dots(ax: Axes) -> Iterator[_Stroke]:
    patches = [each for each in _kept(ax.patches) if each.get_data_transform() is ax.transData]
    if patches:
        paths = [each.get_patch_transform().transform_path(each.get_path()) for each in patches]
        # In front, or a taller bar would hide it.
        above = max(each.get_zorder() for each in patches) + 0.1
        yield _Stroke(_outline(paths), {"zorder": above, "linewidth": 1.5})
    for each in _kept(ax.collections):
        behind = {"zorder": each.get_zorder() - 0.1}
        if isinstance(each, PathCollection) and each.get_offset_transform() is ax.transData:
            size = np.sqrt(np.median(each.get_sizes())) if len(each.get_sizes()) else 4
            dots = {"linestyle": "", "marker": "o", "markersize": size, "markeredgewidth": 0}
            yield _Stroke(
                np.ma.filled(np.ma.array(each.get_offsets(), float), np.nan), dots | behind
            )
        elif isinstance(each, LineCollection) and each.get_transform() is ax.transData:
            yield _Stroke(_outline(each.get_paths()), behind)


def _areas(ax: Axes) -> Iterator[_Stroke]:
    for each in _kept(ax.collections):
        if isinstance(each, PolyCollection) and each.get_transform() is ax.transData:
            yield _Stroke(_outline(each.get_paths()), {"zorder": each.get_zorder() + 0.1})


def _outline(paths: Sequence[Path]) -> Array:
    """Join paths into one line, with a gap wherever the pen lifts."""
    pieces = [_GAP]
    for path in paths:
        points = np.array(path.vertices, dtype=float)
        codes = np.asarray([Path.MOVETO] if path.codes is None else path.codes)
        if np.isin(codes, (Path.CURVE3, Path.CURVE4)).any():
            curves: Any = path.iter_bezier()
            pieces += [*(curve(np.linspace(0, 1, 9)) for curve, _ in curves), _GAP]
            continue
        starts = np.flatnonzero(codes == Path.MOVETO)
        for end in np.flatnonzero(codes == Path.CLOSEPOLY):
            points[end] = points[starts[starts < end][-1]]
        for part in np.split(points, starts[1:]):
            pieces += [part, _GAP]
    return np.concatenate(pieces)


def _categories(axis: Axis) -> dict[str, float]:
    if not isinstance(axis.get_major_locator(), FixedLocator | StrCategoryLocator):
        return {}
    ticks = list(axis.get_majorticklocs())
    named = dict(zip(axis.get_major_formatter().format_ticks(ticks), ticks, strict=True))
    return named if len(named) == len(ticks) else {}


def _follow(values: Array, old: dict[str, float], new: dict[str, float]) -> Array:
    """Where bars have been sorted anew, move each ghost to its own label, if that is left."""
    if all(new.get(label, place) == place for label, place in old.items()):
        return values
    shifts = np.array([new.get(label, np.nan) - place for label, place in old.items()])
    return values + shifts[np.abs(values[:, None] - list(old.values())).argmin(axis=1)]


def _line(ax: Axes, stroke: _Stroke, tracing: _Tracing, grey: str) -> Line2D:
    x, y = (
        _follow(values, old, _categories(axis)) if is_data and old else values
        for values, old, axis, is_data in zip(
            stroke.points.T, tracing.categories, (ax.xaxis, ax.yaxis), stroke.is_data, strict=True
        )
    )
    rule = ax.get_xaxis_transform() if stroke.is_data[0] else ax.get_yaxis_transform()
    transform = ax.transData if all(stroke.is_data) else rule
    look: dict[str, Any] = {"linewidth": 2, "transform": transform}
    line = Line2D(x, y, color=grey, label="_ghost", **look | stroke.look)
    line.set_in_layout(False)
    return line


def _widen(ax: Axes, letter: str, pinned: tuple[float, float]) -> Callable[[], object]:
    """Stretch an axis over what it showed when pinned, and give the way back."""
    present = getattr(ax, f"get_{letter}lim")()
    set_limits = partial(getattr(ax, f"set_{letter}lim"), auto=None)
    is_log = getattr(ax, f"get_{letter}scale")() == "log"
    ends = [*present, *(end for end in pinned if end > 0 or not is_log)]
    set_limits(sorted((min(ends), max(ends)), reverse=bool(present[0] > present[1])))
    return partial(set_limits, present)
