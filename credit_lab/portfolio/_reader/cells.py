"""Rows of cells: what every kind of file becomes before anything is read into it."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ... import _checks as check
from .asking import some

MAX_ROWS = 50_000
ROWS_SEARCHED = 50  # for a header
UNCALCULATED = "=…"  # stands for a formula whose result the workbook does not hold

Cell = str | float


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it, or as `iloc` takes it
    cells: list[Cell]


class TooLarge(ValueError):
    """Input past one of the limits."""


@dataclass(frozen=True)
class Grid:
    """One way to read the file: a sheet of a workbook, or text split at one delimiter."""

    rows: list[Row]
    sheet: str | None = None
    delimiter: str = ""
    encoding_note: str = ""
    hidden: set[int] = field(default_factory=set)
    fault: str = ""  # why the sheet cannot be used. Then `rows` holds only its first few.

    def note_on_hidden(self, read: list[int]) -> list[str]:
        hidden = sorted(self.hidden.intersection(read))
        return [f"Rows that the sheet hides were read too: {some(hidden)}."] if hidden else []


# What a reader gives: the arguments of a DataFrame, its notes, and the grid that it came from.
Result = tuple[dict[str, Any], list[str], Grid]


def text_of(cell: Cell) -> str:
    return cell.replace("\xa0", " ") if isinstance(cell, str) else f"{cell:.15g}"


def folded(name: Cell) -> str:
    """Give what two spellings of one name, or of one day, have in common."""
    words = unicodedata.normalize("NFKC", text_of(name)).casefold().split()
    return " ".join(words).rstrip(".,").removesuffix(" 00:00:00")


def refuse_twins(names: list[str], where: str) -> None:
    for twin, count in Counter(map(folded, names)).items():
        if count > 1:
            raise ValueError(f"The names must all differ, but {check.show(twin)} is {where} twice.")


def filled(rows: Iterable[tuple[int, Sequence[Cell]]], widest: int) -> Iterator[Row]:
    """Trim the rows, and leave out the empty ones."""
    for number, row in rows:
        cells = [_trimmed(cell) if isinstance(cell, str) else cell for cell in row]
        while cells and cells[-1] == "":
            cells.pop()
        if cells and (number > MAX_ROWS or len(cells) > widest):
            raise TooLarge(
                f"Row {number:,} lies outside the limit of {MAX_ROWS:,} rows and {widest:,} "
                f"columns. A portfolio may have at most {check.MAX_NAMES:,} names."
            )
        if cells:
            yield Row(number, cells)


def _trimmed(text: str) -> str:
    text = unicodedata.normalize("NFC", text)  # macOS may store an accent apart from its letter
    return text.strip().strip("\ufeff\u200b\u200e\u200f\x1a").strip()
