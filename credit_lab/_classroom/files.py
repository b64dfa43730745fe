"""Writing among a student's files: a replacement arrives whole, and a new file overwrites none."""

import os
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path


@contextmanager
def arriving(path: Path) -> Iterator[Path]:
    """Give a place to make a file or folder. It is moved to `path` only once it is whole."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        yield partial
        try:
            partial.replace(path)
        except PermissionError:  # Windows refuses while another program is reading the file
            time.sleep(0.05)
            partial.replace(path)
    finally:
        shutil.rmtree(partial, ignore_errors=True)
        partial.unlink(missing_ok=True)


def write_whole(path: Path, content: bytes) -> None:
    with arriving(path) as partial, partial.open("wb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())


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
