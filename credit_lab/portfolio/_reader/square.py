"""Finding a figure for each pair of names in a file: as a square, or as a list of pairs."""

import re
from dataclasses import dataclass, field
from itertools import dropwhile

from ... import _checks as check
from ..._checks import Array
from .asking import quoted, some, which_sheet
from .cells import UNCALCULATED, Cell, Grid, Result, Row, folded, refuse_twins, text_of
from .headings import words_of
from .numbers import is_figure

BLANK = re.compile(rf"(?i)[-–—.*x]?|n/?a|nan|{UNCALCULATED}")
_ROWS_SEARCHED = 20
_ASIDE = re.compile(r"(?i)(average|avg|mean|totals?|sum)$|(source|note)s?:")

Entry = tuple[int, int, int, Cell]  # the file's row, the matrix's row and column, and the cell


@dataclass
class Square:
    labels: list[str] | None
    size: int
    entries: list[Entry]
    above: list[Row]  # the words above the figures, a corner's or a header's included
    pairs: list[str] | None = None  # the headings, if the file lists pairs
    notes: list[str] = field(default_factory=list)
    grid: Grid = field(init=False)

    @property
    def remarks(self) -> str:
        return words_of(" ".join(text_of(cell) for _, cells in self.above for cell in cells))

    def holding(self, values: Array) -> Result:
        return {"data": values, "index": self.labels, "columns": self.labels}, self.notes, self.grid

    def who(self, row: int, column: int) -> str:
        labels = self.labels or [f"name {place + 1}" for place in range(self.size)]
        return f"{check.show(labels[row])} with {check.show(labels[column])}"


def find_square(grids: list[Grid]) -> Square:
    # Commas may be decimal marks, so they are the delimiter only if nothing else splits the rows.
    split = [grid for grid in grids[::-1] if grid.delimiter and _is_split(grid)]
    found = [square for grid in split[:1] or grids if (square := _square_in(grid))]
    faults = [grid.fault for grid in grids if grid.fault]
    if not found:
        raise ValueError(
            " ".join(faults)
            or "No matrix was found. It needs the same names across the top and down the side, or "
            "three columns: a name, another name and their figure."
        )
    if len(found) > 1 and found[0].grid.sheet:
        raise which_sheet("matrices", [square.grid.sheet for square in found])
    found[0].notes += faults
    return found[0]


def _is_split(grid: Grid) -> bool:
    return 2 * sum(len(cells) > 1 for _, cells in grid.rows) >= max(len(grid.rows), 1)


def _is_word(cell: Cell) -> bool:
    return cell not in ("", UNCALCULATED) and not is_figure(cell)


def _is_name(cell: Cell) -> bool:
    return _is_word(cell) and not re.fullmatch(r"(?i)[\W_]*|n/a|nan", str(cell))


def _unindented(rows: list[Row]) -> list[Row]:
    """Drop the empty columns to the left of a table."""
    wide = [cells for _, cells in rows if sum(cell != "" for cell in cells) > 1]
    gap = min((next(at for at, cell in enumerate(row) if cell != "") for row in wide), default=0)
    return [Row(number, cells[gap:] or cells[-1:]) for number, cells in rows]


def _square_in(grid: Grid) -> Square | None:
    rows = [] if grid.fault else _unindented(grid.rows)
    if not (square := _pairs(rows) or _labelled(rows) or _bare(rows)):
        return None
    used, names = {number for number, *_ in square.entries}, set(square.labels or ())
    left = [
        f"row {number} ({check.show(text_of(cells[0]))})"
        for number, cells in rows
        if number > min(used, default=0) and number not in used and cells[0] not in names
    ]
    square.notes += [f"Left out, as not part of the matrix: {some(left)}."] if left else []
    square.notes += grid.note_on_hidden(list(used))
    square.grid = grid
    return square


def _labelled(rows: list[Row]) -> Square | None:
    """Find the row that names the columns as the first column names the rows."""
    for place, (number, top) in enumerate(rows[:_ROWS_SEARCHED]):
        body = rows[place + 1 :]
        side = {folded(cells[0]) for _, cells in body}
        # R writes no cell for the corner.
        cornerless = folded(top[0]) in side and any(len(cells) > len(top) for _, cells in body)
        corner = [] if cornerless else top[:1]
        across = [text_of(cell) for cell in top[len(corner) :]]
        shared = side & set(map(folded, across)) - {""}
        if len(shared) < max(len(across) / 2, 1) or any(map(is_figure, corner)):
            continue
        if len(across) == 1 and sum(len(cells) > 1 for _, cells in body) > 1:
            continue
        firsts = [(cells[1:2] or [""])[0] for _, cells in body if folded(cells[0]) in shared]
        if not all(_is_name(cell) and cell != "x" for cell in firsts):
            return _lined_up(across, body, [*rows[:place], Row(number, corner)])
    return None


def _lined_up(across: list[str], body: list[Row], above: list[Row]) -> Square:
    known, notes = set(map(folded, across)), []
    inside = [row for row in body if folded(row.cells[0]) in known]
    down = [text_of(cells[0]) for _, cells in inside]
    refuse_twins(across, "on one side")
    refuse_twins(down, "on one side")
    order = {folded(name): at for at, name in enumerate(down)}
    last = [cell for _, cells in inside for cell in cells[len(across) :]]
    if folded(across[-1]) not in order and last and not any(map(is_figure, last)):
        notes.append(f"Left out the column {across.pop()!r}, which holds no figures.")
        inside = [Row(line, cells[: len(across) + 1]) for line, cells in inside]
    figured = [text_of(cells[0]) for _, cells in body if any(map(is_figure, cells[1:]))]
    strays = [name for name in figured if folded(name) not in known and not _ASIDE.match(name)]
    lacking = [name for name in across if folded(name) not in order]
    faults = [f"{quoted(lacking)} is only across the top"] if lacking else []
    if faults := faults + ([f"{quoted(strays)} only down the side"] if strays else []):
        raise ValueError(f"The two sides must have the same names: {', and '.join(faults)}.")
    for line, cells in inside:
        if len(cells) > len(across) + 1:
            raise ValueError(f"Row {line} has more figures than the {len(across)} names.")
    columns = [order[folded(name)] for name in across]
    entries = [
        (line, row, column, cell)
        for row, (line, cells) in enumerate(inside)
        for column, cell in zip(columns, cells[1:], strict=False)
    ]
    return Square(down, len(down), entries, above, notes=notes)


def _is_aside(cells: list[Cell]) -> bool:
    first = text_of(cells[0])
    return bool(_ASIDE.match(first)) and (":" in first or not _is_word(cells[1]))


def _pairs(rows: list[Row]) -> Square | None:
    """Read a list with two columns of names and one of figures."""
    lines = [row for row in rows if len(row.cells) > 1 and not _is_aside(row.cells)]
    lines = list(dropwhile(lambda row: len(row.cells) < 3, lines))
    width = max((len(cells) for _, cells in lines), default=0)
    lines = [Row(number, cells + [""] * (width - len(cells))) for number, cells in lines]
    header = lines.pop(0) if lines and not any(map(is_figure, lines[0].cells)) else None
    columns = list(zip(*(cells for _, cells in lines), strict=True))
    sides = [at for at, cells in enumerate(columns) if all(map(_is_name, cells))][:2]
    figures = [at for at, cells in enumerate(columns) if any(map(is_figure, cells))]
    if len(sides) < 2 or len(figures) != 1:
        return None
    seen: dict[str, tuple[int, str]] = {}  # each name's place, and its first spelling
    entries = []
    for number, cells in lines:
        if BLANK.fullmatch(text_of(cells[figures[0]])):
            raise ValueError(f"Row {number} has no figure. Fill it in, or delete the row.")
        names = [text_of(cells[side]) for side in sides]
        one, other = (seen.setdefault(folded(name), (len(seen), name))[0] for name in names)
        entries.append((number, one, other, cells[figures[0]]))
    above = [row for row in rows if row.number < lines[0].number]
    headings = [words_of(header.cells[side]) for side in sides] if header else []
    return Square([name for _, name in seen.values()], len(seen), entries, above, headings)


def _bare(rows: list[Row]) -> Square | None:
    """Read figures that have names on one side only, or none."""
    body = [row for row in rows if any(map(is_figure, row.cells))]
    above = [row for row in rows if body and row.number < body[0].number]
    size, labels = len(body), None
    if all(_is_word(cells[0]) and not BLANK.fullmatch(str(cells[0])) for _, cells in body):
        if above and len(above[-1].cells) > 2:
            return None  # there are names on top too, and they do not match
        labels = [text_of(cells[0]) for _, cells in body]
        body = [Row(number, cells[1:]) for number, cells in body]
    elif above and len(above[-1].cells) == size:
        labels = [text_of(cell) for cell in above.pop().cells]
    if size < 2 or max(len(cells) for _, cells in body) != size:
        return None
    refuse_twins(labels or [], "on one side")
    entries = [
        (number, row, column, cell)
        for row, (number, cells) in enumerate(body)
        for column, cell in enumerate(cells)
    ]
    return Square(labels, size, entries, above)
