"""One build, from frames to checks."""

import shutil
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from . import book, checks, contents, frames, lecture, running
from .contents import SiteError
from .filming import FULL, Detail
from .repository import Repository

_MARK = ".credit-lab-site"


def build(
    root: Path,
    site: Path,
    *,
    repository: Repository | None = None,
    store: Path,
    detail: Detail = FULL,
    workers: int = 1,
    only: Sequence[str] | None = None,
) -> None:
    """Build the site of the repository at `root`. A faulty one is left in place, to be examined."""
    if site.exists() and not (site / _MARK).exists() and (site.is_file() or any(site.iterdir())):
        raise SiteError(f"{site} holds something other than the site. Choose an empty folder.")
    jobs = [frames.Job("lecture", repr(detail), partial(lecture.film_lecture, detail))]
    jobs += [
        frames.Job(path.stem, repr((detail, cells)), partial(running.film_lesson, path, detail))
        for path in (lesson.path for lesson in contents.lessons(root))
        if (cells := running.needed_cells(path))
    ]
    for prefix in only or ():
        if not any(job.name.startswith(prefix) for job in jobs):
            names = ", ".join(job.name for job in jobs)
            raise SiteError(f"Nothing to draw begins with {prefix!r}. There are: {names}.")
    drawn = frames.drawn(jobs, store, workers, only)

    if site.exists():
        shutil.rmtree(site)
    site.mkdir(parents=True)
    (site / _MARK).touch()
    # Without this, a branch served by GitHub Pages loses the folders that begin with _.
    (site / ".nojekyll").touch()
    page = lecture.page(drawn.get("lecture"))
    (site / "lecture.html").write_text(page, encoding="utf-8")
    with tempfile.TemporaryDirectory() as work:
        faults = book.build(root, site, Path(work).resolve(), drawn, repository)
    if faults := faults + checks.faults(site):
        raise SiteError("The site has faults:\n" + "\n".join(f"  {fault}" for fault in faults))
