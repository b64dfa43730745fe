"""The record of a student's work, in `.credit-lab/progress/` beside the lessons.

Each fact is a small JSON file of its own, which is put in place whole. No writer reads, changes
and writes back, so kernels need no lock, and damage costs one fact. See docs/exercises.md.
"""

import json
import os
import time
from collections import defaultdict
from contextlib import suppress
from pathlib import Path
from typing import Any

from ..files import write_whole
from ..lessons import FIRST_LESSON, file_of, lesson_files

FORMAT = 1
_FIELDS: dict[str, dict[str, Any]] = {
    "solved": {"label": str},
    "part": {"label": str, "name": str, "source": str},
    "last": {"label": str, "lesson": str, "time": int | float},
}

Entry = dict[str, Any]

# What could not be written still holds for as long as this kernel runs.
_UNWRITTEN: dict[Path | None, dict[str, Entry]] = defaultdict(dict)


def is_switched_off() -> bool:
    return os.environ.get("CREDIT_LAB_RECORD") == "0"


def own_notebook() -> Path:
    """Give the notebook for which Jupyter started this kernel; an empty path if none did."""
    return Path(os.environ.get("JPY_SESSION_NAME", ""))


def course_folder() -> Path | None:
    """Give the folder of lessons that this kernel runs in, or that holds its notebook."""
    for folder in (Path(), own_notebook().parent):
        with suppress(OSError):
            if not set(os.listdir(folder)).isdisjoint(lesson_files()):
                return folder.resolve()
    return None


class Record:
    """The record as it stands now. With no folder, it lasts only as long as the kernel."""

    def __init__(self, folder: Path | None) -> None:
        self.folder = folder
        self.damaged: list[str] = []
        self.is_from_later_release = False
        self._path = folder / ".credit-lab" / "progress" if folder else None
        self._entries: dict[str, Entry] = {}
        if not is_switched_off():
            self._read()
            self._entries |= _UNWRITTEN[folder]

    @property
    def solved(self) -> frozenset[str]:
        return frozenset(entry["label"] for entry in self._all("solved") + self._all("part"))

    @property
    def parts(self) -> dict[str, Entry]:
        return {entry["label"]: entry for entry in self._all("part")}

    @property
    def last(self) -> Entry | None:
        return self._entries.get("last")

    @property
    def has_unwritten_work(self) -> bool:
        return bool(_UNWRITTEN[self.folder].keys() - {"last"})

    def note_attempt(self, label: str) -> None:
        notebook = own_notebook().name
        lesson = notebook if _is_lesson(notebook) else file_of(label)
        self._write("last", label=label, lesson=lesson, time=time.time())

    def note_solved(self, label: str) -> None:
        self._write(f"solved-{label}", label=label)

    def keep_part(self, label: str, name: str, source: str) -> None:
        self._write(f"part-{label}", label=label, name=name, source=source)

    def _all(self, kind: str) -> list[Entry]:
        return [entry for stem, entry in sorted(self._entries.items()) if _kind(stem) == kind]

    def _read(self) -> None:
        paths = []
        with suppress(OSError):
            paths = sorted(self._path.glob("[!.]*.json")) if self._path else []
        for path in paths:
            try:
                entry = json.loads(path.read_bytes())
                fields = _FIELDS.get(_kind(path.stem), {})
                if entry["format"] > FORMAT:
                    self.is_from_later_release = True
                elif all(isinstance(entry[name], kind) for name, kind in fields.items()):
                    self._entries[path.stem] = entry
                else:
                    self.damaged.append(path.name)
            except (OSError, ValueError, LookupError, TypeError, RecursionError):
                self.damaged.append(path.name)

    def _write(self, stem: str, **fields: Any) -> None:
        entry = {"format": FORMAT, **fields}
        unwritten = _UNWRITTEN[self.folder]
        if is_switched_off() or (self._entries.get(stem) == entry and stem not in unwritten):
            return
        self._entries[stem] = unwritten[stem] = entry
        if self._path and not self.is_from_later_release:
            with suppress(OSError):
                for waiting in list(unwritten):
                    text = json.dumps(unwritten[waiting], indent=1)
                    write_whole(self._path / f"{waiting}.json", text.encode())
                    del unwritten[waiting]


def _kind(stem: str) -> str:
    return stem.partition("-")[0]


def _is_lesson(name: str) -> bool:
    """Tell a lesson, or a copy of one such as 03_contagion_new.ipynb, from other files."""
    stems = tuple(file.removesuffix(".ipynb") for file in lesson_files())
    return name.startswith(stems) and name.endswith(".ipynb")


def lesson_to_open(folder: Path) -> str:
    """Give the lesson in which an answer was last marked, or that Jupyter last saved."""
    if is_switched_off():
        return FIRST_LESSON
    visits = [(0.0, FIRST_LESSON)]
    last = Record(folder).last
    for name in filter(_is_lesson, (path.name for path in folder.glob("*.ipynb"))):
        with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
            metadata = json.loads((folder / name).read_bytes())["metadata"]
            if last and last["lesson"] == name:
                visits.append((last["time"], name))
            if "version" in metadata["language_info"]:  # which a published lesson lacks
                visits.append(((folder / name).stat().st_mtime, name))
    return max(visits)[1]
