"""Finding a figure for each pair of names in a file: as a square, or as a list of pairs."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import dropwhile

import numpy as np

from ... import _checks as check
from ..._checks import Array
from .asking import UnclearFile, some
from .files import Cell, Grid, Row, folded, text_of
from .headings import units_in, words_of
from .numbers import POWERS, proven_mark, read_number
from .table import chosen_sheet

_ROWS_SEARCHED = 20
_BLANK = re.compile(r"[-–—.*x]?|n/?a|nan", re.IGNORECASE)
_ASIDE = re.compile(r"(average|avg|mean|totals?|sum)$|(source|note)s?:", re.IGNORECASE)

Entry = tuple[int, int, int, Cell]  # the file's row, the matrix's row and column, and the cell


@dataclass
class Square:
    labels: list[str] | None
    size: int
    entries: list[Entry]
    remarks: str = ""  # the words above the figures, a corner's or a header's included
    pairs: list[str] | None = None  # the headings, if the file lists pairs
    notes: list[str] = field(default_factory=list)
    triangle: bool = False  # one half is full, and the other blank

    def who(self, row: int, column: int) -> str:
        labels = self.labels or [f"name {place + 1}" for place in range(self.size)]
        return f"{check.show(labels[row])} with {check.show(labels[column])}"


def find_square(grids: list[Grid], sheet: str | None) -> tuple[Square, Grid]:
    grids = chosen_sheet(grids, sheet)
    # Commas may be decimal marks, so they are the delimiter only if nothing else splits the rows.
    split = [grid for grid in grids[::-1] if grid.delimiter and _is_split(grid)]
    found = [
        (square, grid)
        for grid in split[:1] or grids
        if grid.rows and (square := _pairs(grid.rows) or _labelled(grid.rows) or _bare(grid.rows))
    ]
    if not found:
        raise ValueError(
            "No matrix was found. It needs the same names across the top and down the side, or "
            "three columns: a name, another name and their figure."
        )
    if len(found) > 1 and found[0][1].sheet:
        titles = [grid.sheet for _, grid in found]
        raise UnclearFile(
            f"Several sheets look like matrices: {titles}.",
            {f"the sheet {title!r}": {"sheet": title} for title in titles},
        )
    return found[0]


def _is_split(grid: Grid) -> bool:
    return 2 * sum(len(cells) > 1 for _, cells in grid.rows) >= max(len(grid.rows), 1)


def _is_figure(cell: Cell) -> bool:
    return bool(read_number(cell).values)


def _is_word(cell: Cell) -> bool:
    return cell != "" and not _is_figure(cell)


def _is_name(cell: Cell) -> bool:
    return _is_word(cell) and not re.fullmatch(r"[\W_]*|n/a|nan", str(cell), re.IGNORECASE)


def _indented(rows: list[Row]) -> list[Row]:
    """Drop the empty columns to the left of a table."""
    wide = [cells for _, cells in rows if sum(cell != "" for cell in cells) > 1]
    gap = min((next(at for at, cell in enumerate(row) if cell != "") for row in wide), default=0)
    return [(number, cells[gap:] or cells[-1:]) for number, cells in rows]


def _remarks(rows: list[Row]) -> str:
    return words_of(" ".join(text_of(cell) for _, cells in rows for cell in cells))


def _left_out(rows: list[Row]) -> list[str]:
    shown = [f"row {number} ({check.show(text_of(cells[0]))})" for number, cells in rows]
    return [f"Left out, as not part of the matrix: {some(shown)}."] if rows else []


def _labelled(rows: list[Row]) -> Square | None:
    rows = _indented(rows)
    for place, (number, top) in enumerate(rows[:_ROWS_SEARCHED]):
        body = rows[place + 1 :]
        side = {folded(text_of(cells[0])) for _, cells in body}
        # R writes no cell for the corner.
        cornerless = folded(text_of(top[0])) in side and any(len(c) > len(top) for _, c in body)
        across = [text_of(cell) for cell in top[0 if cornerless else 1 :]]
        shared = side & set(map(folded, across)) - {""}
        if len(shared) < max(len(across) / 2, 1) or (_is_figure(top[0]) and not cornerless):
            continue
        if len(across) == 1 and sum(len(cells) > 1 for _, cells in body) > 1:
            continue
        places = {folded(name): at for at, name in enumerate(across)}
        inside = [row for row in body if folded(text_of(row[1][0])) in places]
        outside = [row for row in body if folded(text_of(row[1][0])) not in places]
        if all(
            _is_name(cell) and cell != "x" for _, cells in inside for cell in cells[1:2] or [""]
        ):
            continue
        down = [text_of(cells[0]) for _, cells in inside]
        for names in (across, down):
            for twin, count in Counter(map(folded, names)).items():
                if count > 1:
                    raise ValueError(f"The matrix has {check.show(twin)} twice on one side.")
        strays = [text_of(cells[0]) for _, cells in outside if any(map(_is_figure, cells[1:]))]
        notes = _left_out(outside)
        last = [cell for _, cells in inside for cell in cells[len(across) :]]
        if folded(across[-1]) not in side and last and not any(map(_is_figure, last)):
            notes.append(f"Left out the column {across.pop()!r}, which holds no figures.")
            inside = [(line, cells[: len(across) + 1]) for line, cells in inside]
        if lacking := [name for name in across if folded(name) not in side]:
            extra = f", and {some(list(map(repr, strays)))} only down the side" if strays else ""
            raise ValueError(
                f"Row {number}: {some(list(map(repr, lacking)))} is only across the top{extra}. "
                "The two sides must have the same names."
            )
        if any(not _ASIDE.match(n) for n in strays):
            raise ValueError(
                f"{some(list(map(repr, strays)))} is only down the side. The two sides must have "
                "the same names."
            )
        for line, cells in inside:
            if len(cells) > len(across) + 1:
                raise ValueError(f"Row {line} has more figures than the {len(across)} names.")
        order = {folded(name): at for at, name in enumerate(down)}
        entries = [
            (line, row, order[folded(name)], cell)
            for row, (line, cells) in enumerate(inside)
            for name, cell in zip(across, cells[1:], strict=False)
        ]
        remarks = _remarks([*rows[:place], (number, [] if cornerless else top[:1])])
        return Square(down, len(down), entries, remarks, notes=notes)
    return None


def _is_aside(cells: list[Cell]) -> bool:
    first = text_of(cells[0])
    return bool(_ASIDE.match(first)) and (":" in first or not _is_word(cells[1]))


def _pairs(rows: list[Row]) -> Square | None:
    """Read a list with two columns of names and one of figures."""
    rows = _indented(rows)
    lines = [row for row in rows if len(row[1]) > 1 and not _is_aside(row[1])]
    lines = list(dropwhile(lambda row: len(row[1]) < 3, lines))
    width = max((len(cells) for _, cells in lines), default=0)
    lines = [(number, cells + [""] * (width - len(cells))) for number, cells in lines]
    header = lines.pop(0) if lines and not any(map(_is_figure, lines[0][1])) else None
    columns = list(zip(*(cells for _, cells in lines), strict=True))
    sides = [at for at, cells in enumerate(columns) if all(map(_is_name, cells))][:2]
    figures = [at for at, cells in enumerate(columns) if any(map(_is_figure, cells))]
    if len(sides) < 2 or len(figures) != 1:
        return None
    spelt: dict[str, str] = {}
    for _, cells in lines:
        for side in sides:
            spelt.setdefault(folded(str(cells[side])), text_of(cells[side]))
    places = {name: place for place, name in enumerate(spelt)}
    entries = []
    for number, cells in lines:
        if _BLANK.fullmatch(text_of(cells[figures[0]])):
            raise ValueError(f"Row {number} has no figure. Fill it in, or delete the row.")
        one, other = (places[folded(str(cells[side]))] for side in sides)
        entries.append((number, one, other, cells[figures[0]]))
    numbers = {number for number, _ in lines}
    outside = [row for row in rows if row[0] > lines[0][0] and row[0] not in numbers]
    remarks = _remarks([row for row in rows if row[0] < lines[0][0]])
    headings = [words_of(header[1][side]) for side in sides] if header else []
    return Square(list(spelt.values()), len(spelt), entries, remarks, headings, _left_out(outside))


def _bare(rows: list[Row]) -> Square | None:
    """Read figures that have names on one side only, or none."""
    rows = _indented(rows)
    body = [row for row in rows if any(map(_is_figure, row[1]))]
    above = [row for row in rows if body and row[0] < body[0][0]]
    size, labels = len(body), None
    if body and all(
        _is_word(cells[0]) and not _BLANK.fullmatch(str(cells[0])) for _, cells in body
    ):
        if above and len(above[-1][1]) > 2:
            return None  # there are names on top too, and they do not match
        labels = [text_of(cells[0]) for _, cells in body]
        body = [(number, cells[1:]) for number, cells in body]
    elif above and len(above[-1][1]) == size:
        labels = [text_of(cell) for cell in above.pop()[1]]
    if size < 2 or max(len(cells) for _, cells in body) != size:
        return None
    if labels and len(set(map(folded, labels))) < size:
        raise ValueError("The matrix has a name twice on one side.")
    entries = [
        (number, row, column, cell)
        for row, (number, cells) in enumerate(body)
        for column, cell in enumerate(cells)
    ]
    numbers = {number for number, _ in body}
    below = [row for row in rows if row[0] > body[0][0] and row[0] not in numbers]
    return Square(labels, size, entries, _remarks(above), notes=_left_out(below))


def figures_of(square: Square, grid: Grid, decimal: str | None) -> tuple[Array, Array]:
    """Give the matrix, with NaN where it is blank, and which cells carried their own unit."""
    size = check.count("the number of names", square.size, 1, check.MAX_MATRIX_NAMES)
    filled = [entry for entry in square.entries if not _BLANK.fullmatch(text_of(entry[3]))]
    readings = [read_number(cell) for *_, cell in filled]
    mark = decimal or proven_mark(readings) or ("." if grid.delimiter == "," else None)
    values, marked = np.full((size, size), np.nan), np.zeros((size, size), dtype=bool)
    for (number, row, column, cell), reading in zip(filled, readings, strict=True):
        if not reading.values:
            raise ValueError(
                f"Row {number}, {square.who(row, column)}: {check.show(cell)} is not a number."
            )
        if reading.ambiguous and mark is None:
            raise UnclearFile(
                f"Row {number}: the decimal mark in {cell!r} is unclear.",
                {f"it is {value}": {"decimal": each} for each, value in reading.values.items()},
            )
        figure = reading.values.get(mark or ".", next(iter(reading.values.values())))
        value = float(figure.scaleb(POWERS[reading.unit]))
        if not np.isnan(values[row, column]) and values[row, column] != value:
            raise ValueError(f"Row {number} gives {square.who(row, column)} a second figure.")
        values[row, column], marked[row, column] = value, bool(reading.unit)
    blank, above = np.isnan(values), np.triu_indices(size, 1)
    halves = {tuple(np.unique(half[above])) for half in (blank, blank.T)}
    square.triangle = square.pairs is None and halves == {(True,), (False,)}
    return values, marked


def says_percent(square: Square) -> bool:
    return units_in(re.sub(r"\d ?%", "", square.remarks)) == ["%"]
