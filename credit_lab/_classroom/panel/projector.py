"""A lab's picture on a projector: larger type, and a cover over what would answer the question."""

from typing import Any

from matplotlib.figure import Figure
from matplotlib.font_manager import findfont
from PIL import Image, ImageDraw, ImageFont

COVERS = ("left", "right", "all")
# Type keeps its size in points, so on fewer inches it fills more of the screen.
_INCHES, _DOTS_AN_INCH = (8.6, 3.05), 190


def enlarge(figure: Figure, keep_shape: bool = False) -> None:
    """Make a figure, before it is laid out, fit the lecture page and stay sharp at 1920 pixels."""
    if not keep_shape:
        figure.set_size_inches(_INCHES)
    figure.set_dpi(_DOTS_AN_INCH * min(1, *(_INCHES / figure.get_size_inches())))


def covered(pixels: Image.Image, figure: Figure, cover: str) -> Image.Image:
    """Paint a question mark over some of a figure's charts. Their titles and axes stay."""
    charts = [ax.bbox for ax in figure.axes if ax.get_label() != "<colorbar>"]
    pen: Any = ImageDraw.Draw(pixels)
    for box in charts:
        # In a grid, a side is a whole column: every chart with no other beyond it.
        if cover == "left" and any(other.x1 <= box.x0 for other in charts):
            continue
        if cover == "right" and any(other.x0 >= box.x1 for other in charts):
            continue
        top, bottom = pixels.height - box.y1, pixels.height - box.y0
        pen.rectangle((box.x0 - 2, top - 2, box.x1 + 2, bottom + 2), fill="#e8edf1")
        font = ImageFont.truetype(findfont("DejaVu Sans:bold"), max(box.height / 2, 1))
        pen.text(((box.x0 + box.x1) / 2, (top + bottom) / 2), "?", "#8696a0", font, anchor="mm")
    return pixels
