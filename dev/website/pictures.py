"""Pictures as the site keeps them: small, named by content, and ready to stack on a phone."""

import hashlib
import io
from itertools import pairwise
from pathlib import Path
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray
from PIL import Image

_LEAST_GUTTER, _LEAST_PANE = 0.012, 0.2  # as shares of the width


class Shape(TypedDict):
    width: int
    height: int
    panes: list[tuple[int, int]]  # the left and right edges of each panel


def store(picture: Image.Image, folder: Path) -> str:
    """Save a picture, and give the file's name. Equal pictures share a file."""
    name = hashlib.sha256(picture.convert("RGB").tobytes()).hexdigest()[:16] + ".webp"
    if not (folder / name).exists():
        # A chart has few colours, so a palette shrinks it more than lossy coding, and stays sharp.
        if picture.mode != "P":
            picture = picture.convert("RGB").quantize(
                256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE
            )
        stream = io.BytesIO()
        picture.save(stream, "webp", lossless=True, quality=30, method=1)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(stream.getvalue())
    return name


def inked_columns(picture: Image.Image) -> NDArray[np.bool_]:
    return np.asarray(picture.convert("L")).min(axis=0) < 245


def shape(size: tuple[int, int], inked: NDArray[np.bool_]) -> Shape:
    """Find the panels of a wide picture from the blank gutters between them."""
    width, height = size
    columns = np.flatnonzero(inked)
    gutters = sorted(pairwise(columns.tolist()), key=lambda gutter: gutter[0] - gutter[1])
    edges = [0, width]
    for left, right in gutters if width > 2.2 * height else []:
        middle = (left + right) // 2
        roomy = min(abs(middle - edge) for edge in edges) >= _LEAST_PANE * width
        if right - left >= _LEAST_GUTTER * width and roomy:
            edges.append(middle)
    return {"width": width, "height": height, "panes": list(pairwise(sorted(edges)))}
