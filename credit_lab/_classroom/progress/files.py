"""Files that the student asks for. None ever replaces a file that is there."""

import os
from itertools import count
from pathlib import Path
from urllib.parse import quote

from .notice import Link


def write_new(wished: Path, content: bytes) -> Path:
    """Write to this path, or to the first numbered one beside it that is free or the same."""
    for number in count(1):
        path = wished.with_stem(f"{wished.stem}_{number}") if number > 1 else wished
        if path.is_file() and os.access(path, os.R_OK) and path.read_bytes() == content:
            break
        if not os.path.lexists(path):
            with path.open("xb") as file:
                file.write(content)
            break
    return path


def link_to(path: Path) -> Link | str:
    """Jupyter can follow only a link that is relative to the notebook."""
    return str(path) if path.is_absolute() else Link(path.as_posix(), quote(path.as_posix()))
