"""A progress bar that appears only once a run has proved long."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

PATIENCE_SECONDS = 2.0

_inside_a_run: ContextVar[bool] = ContextVar("inside_a_run", default=False)


@contextmanager
def progress(label: str, total: int, patience: float | None = None) -> Iterator[Callable[[], None]]:
    """Give a function to call after each of `total` steps. Only the outermost run shows a bar."""
    outermost = not _inside_a_run.get()
    token = _inside_a_run.set(True)
    show_at = time.monotonic() + (PATIENCE_SECONDS if patience is None else patience)
    bar: Any = None
    done = 0

    def step() -> None:
        nonlocal bar, done
        done += 1
        if bar is not None:
            bar.update()
        elif outermost and done < total and time.monotonic() >= show_at:
            from tqdm.auto import tqdm

            bar = tqdm(desc=label, total=total, initial=done, leave=False)

    try:
        yield step
    finally:
        _inside_a_run.reset(token)
        if bar is not None:
            bar.close()
