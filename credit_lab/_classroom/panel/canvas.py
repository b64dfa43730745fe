"""A figure that redraws fast: axes, ticks and legends are kept as a ready-made background."""

import io
import threading
from collections.abc import Callable, Sequence
from typing import Any, Protocol, cast

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from PIL import Image

from ...plots._style import STILL, figure, missing_glyphs_allowed, pixels_of
from .controls import Settings
from .ghosts import Ghost, lay, trace
from .projector import enlarge

# Fonts and their caches are shared between figures, so only one thread may draw at a time.
DRAWING = threading.RLock()
_MARGIN_DOTS = 2


class Canvas(Protocol):
    """Where a lab draws its `values`: its arguments and its results, by name.

    A canvas that is made `large` draws for a projector.
    """

    figure: Figure  # of the last frame

    def render(self, values: Settings, ghosts: Sequence[Ghost]) -> Image.Image:
        """Draw a frame for the screen."""

    def copy(self, values: Settings, ghosts: Sequence[Ghost]) -> Figure:
        """Draw the same picture on an ordinary figure, for the user to keep."""

    def trace(self, values: Settings) -> Ghost:
        """Give what a pin keeps of the picture."""


class FastCanvas:
    def __init__(
        self, widths: Sequence[float], paint: Callable[[list[Axes], Settings], None], large: bool
    ) -> None:
        self._widths, self._paint = widths, paint
        self.figure, self._axes = figure(*widths)
        if large:
            enlarge(self.figure)
        self._canvas = cast(FigureCanvasAgg, self.figure.canvas)
        self._keys: list[object] = [None] * len(self._axes)
        self._steady_keys: list[object] = []
        self._places: dict[Axes, Bbox] = {}
        self._background: Any = None
        self._steady_background: Any = None

    def render(self, values: Settings, ghosts: Sequence[Ghost]) -> Image.Image:
        with DRAWING, missing_glyphs_allowed():
            for artist in _data(self._axes):
                artist.remove()
            self._paint(self._axes, values)
            with lay(self.figure, ghosts):
                return self._pixels()

    def copy(self, values: Settings, ghosts: Sequence[Ghost]) -> Figure:
        with DRAWING:
            kept, axes = figure(*self._widths)
            self._paint(axes, values)
            lay(kept, ghosts)
        return kept

    def trace(self, values: Settings) -> Ghost:
        with DRAWING:
            return trace(self.copy(values, []))

    def _pixels(self) -> Image.Image:
        moving = [artist for artist in _data(self._axes) if artist.get_gid() != STILL]
        for artist in moving:
            artist.set_animated(True)
        if self._background is None:
            # Lay out once only, so that the axes hold still from then on.
            self.figure.draw_without_rendering()
            self.figure.set_layout_engine("none")
            self._places = {ax: ax.get_position(original=True) for ax in self._axes}
        keys = [_frame_key(ax) for ax in self._axes]
        if keys != self._keys:
            self._redraw_background(keys)
        self._canvas.restore_region(self._background)
        for artist in sorted(moving, key=Artist.get_zorder):
            self.figure.draw_artist(artist)
        return pixels_of(self.figure)

    def _redraw_background(self, keys: list[object]) -> None:
        """Text is slow to draw, so an Axes that has not changed is kept as a picture too."""
        steady = [new if new == old else None for new, old in zip(keys, self._keys, strict=True)]
        changed = [ax for ax, key in zip(self._axes, steady, strict=True) if key is None]
        if steady != self._steady_keys:
            for ax in changed:
                ax.set_visible(False)
            self._canvas.draw()
            self._steady_background = self._canvas.copy_from_bbox(self.figure.bbox)
        self._canvas.restore_region(self._steady_background)
        for ax in changed:
            ax.set_visible(True)
            self._make_room(ax)
            self.figure.draw_artist(ax)
        self._background = self._canvas.copy_from_bbox(self.figure.bbox)
        self._keys, self._steady_keys = keys, steady

    def _make_room(self, ax: Axes) -> None:
        """Narrow an Axes while its labels would run off the figure, or into a neighbour."""
        place = self._places[ax]
        ax.set_position(place)
        if ax.axison and (labels := ax.yaxis.get_tightbbox()):
            edge = max((each.x1 for each in self._places.values() if each.x1 < place.x0), default=0)
            excess = edge - (labels.x0 - _MARGIN_DOTS) / self.figure.bbox.width
            if excess > 0:
                left = place.x0 + min(excess, place.width / 2)
                ax.set_position(Bbox.from_extents(left, place.y0, place.x1, place.y1))


def saved(kept: Figure, kind: str) -> bytes:
    stream = io.BytesIO()
    with DRAWING, missing_glyphs_allowed():
        kept.savefig(stream, format=kind, dpi=200)
    return stream.getvalue()


def quick_png(pixels: Image.Image) -> bytes:
    stream = io.BytesIO()
    pixels.save(stream, "png", compress_level=1)
    return stream.getvalue()


def _data(axes: list[Axes]) -> list[Artist]:
    kinds = ("images", "collections", "patches", "lines", "texts", "artists")
    return [artist for ax in axes for kind in kinds for artist in getattr(ax, kind)]


def _frame_key(ax: Axes) -> object:
    """Sum up everything that the background shows."""
    legend = ax.get_legend()
    texts = [*(legend.texts if legend else ()), *(t for t in ax.texts if t.get_gid() == STILL)]
    ticks = [
        axis.get_major_formatter().format_ticks(list(axis.get_majorticklocs()))
        for axis in (ax.xaxis, ax.yaxis)
    ]
    labels = ax.get_title("left"), ax.get_xlabel(), ax.get_ylabel()
    return ax.get_xlim(), ax.get_ylim(), labels, ticks, [text.get_text() for text in texts]
