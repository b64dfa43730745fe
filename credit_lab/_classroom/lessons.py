"""The published lessons, and the exercises that they ask, as read from the notebooks."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from string import punctuation
from urllib.parse import quote

_PACKAGE = Path(__file__).parents[1]
_IN_WHEEL = _PACKAGE / "_course"
NOTEBOOKS = _IN_WHEEL if _IN_WHEEL.is_dir() else _PACKAGE.parent / "notebooks"
FIRST_LESSON, WARM_UP = "00_start_here.ipynb", "warm_up.ipynb"

_TITLE = re.compile(r"^# +(.+)", re.MULTILINE)
_HEADING = re.compile(r"^#+ +(Exercise\b.*)", re.MULTILINE)
_CHECK = re.compile(r'^check\("(?P<label>[\w.]+)", *(?P<name>\w*)', re.MULTILINE)


@dataclass(frozen=True)
class Cell:
    is_code: bool
    source: str
    id: str


@dataclass(frozen=True)
class Exercise:
    label: str
    file: str
    heading: str
    function: str  # the name of the function that it asks for, if it asks for one

    @property
    def link(self) -> str:
        # JupyterLab does not decode an anchor, so its punctuation must stay as it is.
        return f"{self.file}#{quote(self.heading.replace(' ', '-'), safe=punctuation)}"

    @property
    def place(self) -> str:
        """Say where it is, as in "lesson 3, exercise 2: three names by hand"."""
        lesson = "the warm-up" if self.file == WARM_UP else f"lesson {int(self.file[:2])}"
        return f"{lesson}, e{self.heading[1:].removesuffix(' (build it)')}"


@dataclass(frozen=True)
class Lesson:
    file: str
    title: str
    exercises: tuple[Exercise, ...]


@cache
def lesson_files() -> list[str]:
    """Give the lessons' file names in the course's order, the warm-up second."""
    names = [path.name for path in NOTEBOOKS.glob("*.ipynb")]
    numbered = sorted(name for name in names if re.fullmatch(r"\d\d_[a-z_]+\.ipynb", name))
    return numbered[:1] + [WARM_UP] * (WARM_UP in names) + numbered[1:]


def cells_of(path: Path) -> list[Cell]:
    """Give a notebook's cells. A missing or damaged notebook has none."""
    try:
        return [
            Cell(cell["cell_type"] == "code", "".join(cell["source"]), cell.get("id", ""))
            for cell in json.loads(path.read_bytes())["cells"]
        ]
    except (OSError, ValueError, LookupError, TypeError):
        return []


@cache
def lessons() -> list[Lesson]:
    found = []
    for file in lesson_files():
        cells = cells_of(NOTEBOOKS / file)
        title = _TITLE.search("\n".join(cell.source for cell in cells if not cell.is_code))
        found.append(Lesson(file, title[1] if title else file, tuple(_exercises(file, cells))))
    return found


def _exercises(file: str, cells: list[Cell]) -> Iterator[Exercise]:
    heading = ""
    for cell in cells:
        if not cell.is_code and (headings := _HEADING.findall(cell.source)):
            heading = headings[-1].strip()
        elif cell.is_code and heading and (call := _CHECK.search(cell.source)):
            is_function = f"def {call['name']}(" in cell.source
            yield Exercise(call["label"], file, heading, call["name"] if is_function else "")
            heading = ""


def exercises() -> list[Exercise]:
    return [exercise for lesson in lessons() for exercise in lesson.exercises]


def file_of(label: str) -> str:
    """Give the lesson of an exercise, even of one that is no longer asked."""
    return next((file for file in lesson_files() if file[:2] == label[:2]), WARM_UP)


def file_named(lesson: object) -> str:
    """Find a lesson by its number or its name."""
    wanted = re.sub(r"[- ]", "_", str(lesson).lower()).removesuffix(".ipynb").zfill(2)
    for file in lesson_files():
        if wanted in (file[:2], file.removesuffix(".ipynb")):
            return file
    last = int(lesson_files()[-1][:2])
    raise ValueError(f"lesson must be a number from 0 to {last}, or 'warm-up', got {lesson!r}.")
