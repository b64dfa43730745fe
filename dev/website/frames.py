"""The store of frames. Drawing is the slow part of a build, so it is done once for given code."""

import hashlib
import json
import multiprocessing
import os
import shutil
import tempfile
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import credit_lab

_LIBRARIES = ("numpy", "scipy", "pandas", "matplotlib", "pillow")
_CAMERA = ("filming.py", "lecture.py", "pictures.py", "running.py")
_DRAWS_NOTHING = {"_course", "marking", "progress", "exercises", "__pycache__"}
_RECORD = "record.json"


@dataclass(frozen=True)
class Job:
    """`draw(folder)` puts pictures in a folder, and returns what JSON is to keep of them."""

    name: str
    code: str  # whatever the pictures depend on, beyond the package
    draw: Callable[[Path], Any]


@dataclass(frozen=True)
class Drawn:
    folder: Path
    record: Any


def fingerprint(package: Path = Path(credit_lab.__file__).parent) -> str:
    files = [
        file
        for file in sorted(package.rglob("*"))
        if file.is_file() and not _DRAWS_NOTHING & set(file.relative_to(package).parts)
    ]
    files += [Path(__file__).with_name(name) for name in _CAMERA]
    return _digest([*(file.read_bytes() for file in files), *map(version, _LIBRARIES)])


def drawn(
    jobs: Sequence[Job], store: Path, workers: int, only: Sequence[str] | None = None
) -> dict[str, Drawn]:
    """Draw what the store lacks, and give all that it holds, by job.

    With `only`, just the jobs whose names begin so are drawn. The others give old frames, if any.
    """
    package = fingerprint()
    folders = {job.name: store / job.name / _digest([package, job.code]) for job in jobs}
    missing = [
        job
        for job in jobs
        if not folders[job.name].exists() and (only is None or job.name.startswith(tuple(only)))
    ]
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        names = {pool.submit(_draw, job, folders[job.name]): job.name for job in missing}
        try:
            for count, done in enumerate(as_completed(names), 1):
                done.result()
                print(f"Drew the frames of {names[done]} ({count} of {len(names)})", flush=True)
        finally:
            pool.shutdown(cancel_futures=True)
    return {
        name: Drawn(record.parent, json.loads(record.read_text(encoding="utf-8")))
        for name, folder in folders.items()
        # The fresh folder comes last, and so wins.
        for record in [*folder.parent.glob(f"*/{_RECORD}"), folder / _RECORD]
        if record.exists()
    }


def _draw(job: Job, folder: Path) -> None:
    """A folder takes its name only when it is whole, so an interrupted build spoils nothing."""
    os.environ.update(CREDIT_LAB_PROGRESS="0", CREDIT_LAB_RECORD="0")
    folder.parent.mkdir(parents=True, exist_ok=True)
    draft = Path(tempfile.mkdtemp(dir=folder.parent))
    (draft / _RECORD).write_text(json.dumps(job.draw(draft)), encoding="utf-8")
    draft.rename(folder)
    for old in set(folder.parent.iterdir()) - {folder}:
        shutil.rmtree(old)


def _digest(parts: Iterable[str | bytes]) -> str:
    digest = hashlib.sha256()
    for part in parts:
        digest.update((part.encode() if isinstance(part, str) else part) + b"\0")
    return digest.hexdigest()[:16]
