"""Names on a ring, with arrows for who hurts whom."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from .._checks import Array
from ._style import ALARM, INK, MAIN, SCENERY, STILL, axes_or_new, frame, write

_GREY = "#b4bcc2"
_ROOM_ON_THE_RING = 24  # for labels beside their dots
_ROOM_IN_THE_MARGINS = 40
_LABELS_A_SIDE = 11  # when there is no room for all
_LINE_HEIGHT = 0.118
_MOST_ARROWS = 60


def network(
    names: Iterable[str],
    contagion: ArrayLike,
    *,
    sizes: ArrayLike = 1,
    failed: ArrayLike = False,
    ax: Axes | None = None,
    **layout: Any,
) -> Figure:
    """Put names on a ring, with arrows for who hurts whom.

    Past 40 names, labels go to those that have failed, then to the most harmful and the largest.
    Past 60 links, the strongest are drawn, with the strongest of those that leave a failed name.

    Parameters
    ----------
    names : list of str
        The labels.
    contagion : array
        Relative jumps. An arrow runs from j to i wherever [i, j] is above the least of them.
    sizes : array
        Each dot's area, in any unit.
    failed : array of bool
        The names to highlight, with their arrows.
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
    >>> network(["bank", "shop"], [[0, 0], [3, 0]], title="Links")
    <Figure: Links>
    """
    ax = axes_or_new(ax, height=4.6)
    labels = [name if len(name) <= 18 else name[:17] + "…" for name in map(str, names)]
    count = len(labels)
    jumps, down = np.asarray(contagion, dtype=float), np.broadcast_to(failed, count).astype(bool)
    sizes = np.broadcast_to(np.asarray(sizes, dtype=float), count)
    angles = np.pi / 2 - 2 * np.pi * (np.arange(count) + 0.5) / count
    spots = np.column_stack([np.cos(angles), np.sin(angles)])
    others = ~np.eye(count, dtype=bool)
    links = np.where(others & (jumps > jumps[others].min(initial=np.inf)), jumps, 0)
    _draw_links(ax, spots, links, down)
    areas = sizes / (sizes.max() or 1) * min(220, 5000 / count) + min(12, 800 / count)
    areas = np.where(down, np.maximum(areas, 25 * (count > _ROOM_IN_THE_MARGINS)), areas)
    dots = {"c": np.where(down, ALARM, MAIN), "zorder": 3, "edgecolors": "white", "gid": SCENERY}
    edge = min(1, 40 / count)
    ax.scatter(spots[:, 0], spots[:, 1], areas, linewidths=edge, **dots)  # type: ignore[arg-type]
    if count <= _ROOM_ON_THE_RING:
        for (x, y), label in zip(spots, labels, strict=True):
            place = {"ha": "left" if x >= 0 else "right", "fontsize": 9, "gid": STILL}
            write(ax, x, y, label, (10 * x, 12 * y**3), **place)
    else:
        _label_in_margins(ax, spots, labels, np.lexsort((-sizes, -links.sum(axis=0), ~down)), down)
    ax.set_aspect("equal")
    ax.set_axis_off()
    return frame(ax, **{"xlim": (-1.95, 1.95), "ylim": (-1.2, 1.2), **layout})


def _draw_links(ax: Axes, spots: Array, links: Array, down: Any) -> None:
    hurt, source = np.nonzero(links)
    if not len(hurt):
        return
    strength, barb = links[hurt, source] / links.max(), 0.025
    widths = 0.004 + 0.012 * strength
    shown = np.arange(len(hurt))
    if len(hurt) > _MOST_ARROWS:
        # Equal links are taken from all round the ring, and not from its first few names.
        order = np.lexsort((np.random.default_rng(0).random(len(hurt)), -strength))
        shown = np.union1d(order[:_MOST_ARROWS], order[down[source[order]]][: _MOST_ARROWS // 2])
        words = f"{len(shown)} of {len(hurt):,} links, strongest first"
        write(ax, 0, -1.19, words, (0, -12), ha="center", fontsize=9, style="italic")
    if len(hurt) > _MOST_ARROWS or len(spots) > _ROOM_IN_THE_MARGINS:
        widths, barb = widths / 3, 0.016
    shown = shown[np.argsort(down[source[shown]], kind="stable")]
    shapes = _arrows(spots[source[shown]], spots[hurt[shown]], widths[shown], barb)
    colors = np.where(down[source[shown]], ALARM, _GREY)
    ax.add_collection(PolyCollection(shapes, facecolors=colors, zorder=2), autolim=False)


def _label_in_margins(ax: Axes, spots: Array, labels: list[str], claims: Any, down: Any) -> None:
    """Stack labels beside the ring, each tied to its dot. `claims` says who gets one first."""
    everyone = len(labels) <= _ROOM_IN_THE_MARGINS
    ties = []
    for side, on_it in ((1, spots[:, 0] >= 0), (-1, spots[:, 0] < 0)):
        chosen = claims[on_it[claims]][: None if everyone else _LABELS_A_SIDE]
        chosen = chosen[np.argsort(spots[chosen, 1])]
        # Less the room that those below it need, a label's height must not fall.
        room = _LINE_HEIGHT * np.arange(len(chosen))
        wanted = 1.12 * spots[chosen, 1] - room
        level = (np.maximum.accumulate(wanted) + np.minimum.accumulate(wanted[::-1])[::-1]) / 2
        for name, y in zip(chosen, np.clip(level, -1.14, 1.14 - room[-1]) + room, strict=True):
            x = side * (np.sqrt(max(1.08**2 - y**2, 0.2)) + 0.1)
            look = {"gid": STILL} if everyone else {"color": ALARM if down[name] else INK}
            align = "left" if side > 0 else "right"
            write(ax, x, y, labels[name], (2 * side, 0), ha=align, fontsize=9, **look)
            ties.append([spots[name], 1.05 * spots[name], (x, y)])
    lines = LineCollection(ties, colors=_GREY, linewidths=0.6, zorder=1, gid=SCENERY)
    ax.add_collection(lines, autolim=False)


def _arrows(starts: Any, ends: Any, widths: Any, barb: float) -> Any:
    """Outline arrows that bow towards the centre, and to the right so that a pair stays apart."""
    chord = ends - starts
    bend = 0.2 * (starts + ends) + 0.08 * chord[:, ::-1] * [1, -1]

    def along(share: Any) -> tuple[Any, Any]:
        point = (1 - share) ** 2 * starts + 2 * share * (1 - share) * bend + share**2 * ends
        heading = (1 - share) * (bend - starts) + share * (ends - bend)
        return point, heading[:, ::-1] * [1, -1] / np.linalg.norm(heading, axis=1, keepdims=True)

    gap = np.minimum(0.04 / np.linalg.norm(ends - bend, axis=1, keepdims=True), 0.1)
    shaft = [along(share * (1 - 2.4 * gap)) for share in np.linspace(0, 1, 12)]
    (neck, across), width = shaft[-1], widths[:, None]
    head = [neck + (width + barb) * across, along(1 - gap)[0], neck - (width + barb) * across]
    right, left = ([point + side * width * out for point, out in shaft] for side in (1, -1))
    return np.stack([*right, *head, *left[::-1]], axis=1)
