"""Running a user's own drawing function, which may do anything that matplotlib allows.

Each frame gets a new figure. That is slower than the course's own canvas, but twin axes, colour
bars and tables then need no cleaning up.
"""

import copy
import io
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from typing import Any, cast

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from ...plots._style import figure, missing_glyphs_allowed, pixels_of
from .canvas import DRAWING
from .controls import Settings
from .ghosts import Ghost, lay, trace
from .projector import enlarge

# The key of a Sketch among the values of a lab. No argument can have this name.
SKETCH = "<sketch>"
_MOST_LETTERS = 2000


@dataclass(frozen=True)
class Sketch:
    """What one call of the function drew, printed and returned."""

    figure: Figure
    printed: str
    returned: Any
    # Whether it left our Axes aside, and made a figure of its own.
    is_own: bool

    @property
    def caption(self) -> str:
        words = (self.printed + (self.returned if isinstance(self.returned, str) else "")).strip()
        if not words and not any(map(_is_used, self.figure.axes)):
            return "Nothing was drawn. Draw on the first argument, as in ax.plot(x, y)."
        return words if len(words) <= _MOST_LETTERS else words[:_MOST_LETTERS] + "…"


def sketch(draw: Callable[..., Any], settings: Settings) -> Sketch:
    with DRAWING, missing_glyphs_allowed(), redirect_stdout(io.StringIO()) as printed:
        ours, [ax] = figure(1)
        dots_an_inch = ours.dpi
        with _as_current_figure(ours) as opened:
            returned = draw(ax, **settings)
        others = [*opened, getattr(returned, "figure", returned)]
        own = [each for each in others if isinstance(each, Figure) and each is not ours]
        drawn = own[-1] if own and not any(map(_is_used, ours.axes)) else ours
        if ax in ours.axes and not _is_used(ax) and _is_covered(ax):
            ax.remove()
        if ax.images:
            ax.grid(False)
        FigureCanvasAgg(drawn)
        drawn.set_dpi(dots_an_inch)
        if drawn.get_layout_engine() is None:
            drawn.set_layout_engine("tight")
    return Sketch(drawn, printed.getvalue(), returned, drawn is not ours)


def _is_used(ax: Axes) -> bool:
    return bool(ax.has_data() or ax.texts or ax.tables or ax.artists)


def _is_covered(ax: Axes) -> bool:
    """Tell whether `plt.subplot` or the like has put other charts in this one's place."""
    twins = [*ax.get_shared_x_axes().get_siblings(ax), *ax.get_shared_y_axes().get_siblings(ax)]
    return any(other not in twins and other.get_label() != "<colorbar>" for other in ax.figure.axes)


@contextmanager
def _as_current_figure(ours: Figure) -> Iterator[list[Figure]]:
    """Send `plt.plot` and its kin to our figure. Then close and list the figures that were opened.

    `plt.show` would put a second picture under the panel, so it is muted for this one call.
    """
    from matplotlib import pyplot

    def ignore(*args: Any, **options: Any) -> None:
        """The panel lays the figure out and shows it."""

    def open_figures() -> list[Figure]:
        """The current figure comes last, and stays current."""
        if not pyplot.get_fignums():
            return []
        current = pyplot.gcf()
        others = [pyplot.figure(n) for n in pyplot.get_fignums() if n != current.number]
        return [*others, pyplot.figure(current)]

    theirs, show = open_figures(), pyplot.show
    opened: list[Figure] = []
    with pyplot.ioff():
        pyplot.figure(FigureClass=cast(Any, lambda **options: ours))
        pyplot.show = vars(ours)["tight_layout"] = vars(ours)["subplots_adjust"] = ignore
        try:
            yield opened
        finally:
            pyplot.show = show
            del vars(ours)["tight_layout"], vars(ours)["subplots_adjust"]
            opened += [each for each in open_figures() if each not in theirs]
            for each in opened:
                pyplot.close(each)
            if theirs and theirs[-1] in open_figures():
                pyplot.figure(theirs[-1])


class SketchCanvas:
    """Shows the `sketch` among the values. Pins and copies are of that very figure, since a second
    call might use other random numbers, or a variable that has changed since."""

    def __init__(self, large: bool) -> None:
        self.figure, self._large = Figure(), large

    def render(self, values: Settings, ghosts: Sequence[Ghost]) -> Image.Image:
        drawn = values[SKETCH].figure
        with DRAWING, missing_glyphs_allowed(), lay(drawn, ghosts):
            if self._large:
                enlarge(drawn, keep_shape=values[SKETCH].is_own)
            drawn.canvas.draw()
            self.figure = drawn
            return pixels_of(drawn)

    def copy(self, values: Settings, ghosts: Sequence[Ghost]) -> Figure:
        with DRAWING:
            kept = copy.deepcopy(values[SKETCH].figure)
            FigureCanvasAgg(kept)
            lay(kept, ghosts)
        return kept

    def trace(self, values: Settings) -> Ghost:
        with DRAWING:
            return trace(values[SKETCH].figure, shapes=True)
