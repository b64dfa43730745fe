"""A progress bar that appears only once a run has proved long. CREDIT_LAB_PROGRESS=0 hides it."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

PATIENCE_SECONDS = 2.0

Watcher = Callable[[int, int], None]

_inside_a_run: ContextVar[bool] = ContextVar("inside_a_run", default=False)
_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """Report (steps done, total) to `watcher` in place of a bar. It may raise to stop the run."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


@contextmanager
def progress(label: str, total: int, patience: float | None = None) -> Iterator[Callable[[], None]]:
    """Give a function to call after each of `total` steps. Only the outermost run reports."""
    outermost, watcher = not _inside_a_run.get(), _watcher.get()
    token = _inside_a_run.set(True)
    show_at = time.monotonic() + (PATIENCE_SECONDS if patience is None else patience)
    wanted = outermost and os.environ.get("CREDIT_LAB_PROGRESS") != "0"
    bar: Any = None
    done = 0

    def step() -> None:
        nonlocal bar, done
        done += 1
        if outermost and watcher:
            watcher(done, total)
        elif bar is not None:
            bar.update()
        elif wanted and done < total and time.monotonic() >= show_at:
            from tqdm.auto import tqdm

            bar = tqdm(desc=label, total=total, initial=done, leave=False)

    try:
        yield step
    finally:
        _inside_a_run.reset(token)
        if bar is not None:
            bar.close()
