"""Finding the table in a file: its sheet or delimiter, its header, and which way it runs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest

from .asking import UnclearFile, some
from .files import Cell, Grid, Row, text_of
from .headings import FAMILIES, Heading, tenor_of, units_in, words_of
from .numbers import read_number
from .options import Options

_ROWS_SEARCHED = 50
_OTHER_UNITS = re.compile(
    r"((in|usd|eur|gbp|chf|jpy|[$€£¥]|m|mm|mn|bn|k|millions?|thousands?|000s?|years?|yrs?|p\.?a|"
    r"per|annum|text|number|ratio|units?|1/y(ea)?r?)\b|[\W_])*"
)


@dataclass(frozen=True)
class Table:
    grid: Grid
    header: Row
    body: list[Row]
    turned: bool = False  # the file has a column for each name, so `body` holds its columns
    notes: tuple[str, ...] = ()

    @property
    def headings(self) -> list[str]:
        return [text_of(cell) for cell in self.header[1]]

    @property
    def line(self) -> str:
        """What the file calls an entry of `body`."""
        return "column" if self.turned else "row"

    def at(self, number: int, heading: str | None = None) -> str:
        """Say where something is, as the file's owner sees it."""
        line = f"{self.line.title()} {number}" if number >= 0 else "The header"
        across = "row" if self.turned else "column"
        return line if heading is None else f"{line}, {across} {heading!r}"

    def remarks(self) -> list[str]:
        """Give the lines of text above and below the figures, where units are often stated."""
        nearby = self.grid.rows[:_ROWS_SEARCHED] + self.grid.rows[_ROWS_SEARCHED:][-10:]
        return [
            words_of(" ".join(map(text_of, cells)))
            for number, cells in nearby
            if len(cells) == 1 or (not self.turned and number < self.header[0])
        ]


def find_table(grids: list[Grid], options: Options) -> Table:
    """Choose the sheet or the delimiter, and the row, that give the most known headings."""
    grids = chosen_sheet(grids, options.sheet)
    tables = [_best_in(grid, options) for grid in grids if grid.rows]
    if not tables:
        raise ValueError("The file is empty. It needs a header row, then one row for each name.")
    table = max(tables, key=lambda table: (*_score(table, options), len(table.header[1])))
    if table.grid.sheet is None:
        return _with_unit_row(table)
    fit = _score(table, options)[0]
    rivals = [each.grid.sheet for each in tables if fit and _score(each, options)[0] == fit]
    if len(rivals) > 1:
        raise UnclearFile(
            f"Several sheets look like portfolios: {rivals}.",
            {f"the sheet {title!r}": {"sheet": title} for title in rivals},
        )
    if others := [repr(each.grid.sheet) for each in tables if each is not table]:
        note = f"Read the sheet {table.grid.sheet!r}, and not {some(others)}."
        table = replace(table, notes=(*table.notes, note))
    return _with_unit_row(table)


def chosen_sheet(grids: list[Grid], sheet: str | None) -> list[Grid]:
    titles = [grid.sheet for grid in grids if grid.sheet is not None]
    if sheet is not None and sheet not in titles:
        raise ValueError(f"sheet must be one of the file's sheets, {titles}, got {sheet!r}.")
    return [grid for grid in grids if sheet in (None, grid.sheet)]


def _score(table: Table, options: Options) -> tuple[int, int]:
    """Say how surely this is a portfolio's header, from 0 to 3, and count its known headings."""
    named = {words_of(heading): kind for kind, heading in options.columns.items() if heading}
    tiers: dict[str, int] = {}
    count = 0
    for place, text in enumerate(table.headings):
        heading = Heading.of(text)
        kind, tier = heading.kind, heading.tier
        if words_of(text) in named:
            kind, tier = named[words_of(text)], -1
        elif place == 0 and (table.turned or not text):
            kind, tier = "name", 2
        count += bool(kind and (text or table.turned)) + 10 * (tier < 0)
        family = (FAMILIES | {"term": "intensity", "id": "name"}).get(kind or "", "")
        tiers[family] = min(tier, tiers.get(family, tier))
    if not {"name", "intensity"} <= tiers.keys():
        return 0, count
    first_choice = tiers["intensity"] == 0 and tiers["name"] <= 0
    return (3 if min(tiers.values()) < 0 else 2 if first_choice else 1), count


def _best_in(grid: Grid, options: Options) -> Table:
    def merit(table: Table) -> tuple[int, ...]:
        fit, count = _score(table, options)
        words = sum(bool(cell) and not read_number(cell).values for cell in table.header[1])
        # With little to go on, a header is the first row that has many words.
        return (min(fit, 1), count, 0) if fit or count > 1 else (0, 0, words)

    table = max(_headers(grid), key=merit)
    if not _score(table, options)[0] and (turned := _turned(grid)) and _score(turned, options)[0]:
        return turned
    return table


def _headers(grid: Grid) -> Iterator[Table]:
    rows = grid.rows
    for place, row in enumerate(rows[:_ROWS_SEARCHED]):
        yield Table(grid, row, rows[place + 1 :])
    for place, (upper, lower) in enumerate(pairwise(rows[:_ROWS_SEARCHED])):
        if len(upper[1]) > 1 and not any(read_number(cell).values for cell in lower[1]):
            note = f"Rows {upper[0]} and {lower[0]} were read as one header."
            header = upper[0], _stacked(upper[1], lower[1])
            yield Table(grid, header, rows[place + 2 :], notes=(note,))


def _stacked(upper: list[Cell], lower: list[Cell]) -> list[Cell]:
    joined: list[Cell] = []
    spanning: Cell = ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        # A heading merged across several tenors is stored above the first alone.
        spanning = top or (spanning if tenor_of(bottom) else "")
        both = f"{text_of(spanning)} {bottom}".strip()
        joined.append(both if Heading.of(both).kind or not Heading.of(bottom).kind else bottom)
    return joined


def _turned(grid: Grid) -> Table | None:
    """Read names across the top, with tenors or other headings down the side."""
    width = max(len(cells) for _, cells in grid.rows[:_ROWS_SEARCHED])
    start = next(place for place, (_, cells) in enumerate(grid.rows) if len(cells) == width)
    lines = [cells for _, cells in grid.rows[start:] if len(cells) > 1]
    if not 1 < len(lines) <= _ROWS_SEARCHED:
        return None
    corner = words_of(lines[0][0])
    side, *names = (list(cells) for cells in zip_longest(*lines, fillvalue=""))
    if Heading.of(corner).kind == "tenor" or Heading.of(corner).key == "year":
        span = "M" if "month" in corner else "Y"
        figures = [min(read_number(cell).values.values(), default=0) for cell in side]
        side = [f"{float(n):g}{span}" if n else cell for n, cell in zip(figures, side, strict=True)]
    notes = ["The names run across the top, with a row for each figure."]
    if left := [number for number, cells in grid.rows[start:] if len(cells) == 1]:
        notes.append(f"Rows left out, as they hold no figures: {some(left)}.")
    body = [(number, cells) for number, cells in enumerate(names, start=2) if any(cells)]
    return Table(grid, (1, side), body, turned=True, notes=tuple(notes))


def _with_unit_row(table: Table) -> Table:
    """Move a row of units from under the header into it."""
    if not table.body:
        return table
    number, cells = table.body[0]
    stated = [cell for cell in cells if re.search(r"[^\s.=_-]", text_of(cell))]
    if not stated or not all(map(_is_unit, stated)):
        return table
    header: list[Cell] = [
        f"{heading} ({text_of(unit).strip('()[]')})" if heading and units_in(unit) else heading
        for heading, unit in zip_longest(table.headings, cells, fillvalue="")
    ]
    note = f"{table.at(number)} was read as units: {some(stated)}."
    return replace(
        table, header=(table.header[0], header), body=table.body[1:], notes=(*table.notes, note)
    )


def _is_unit(cell: Cell) -> bool:
    if read_number(cell).values and words_of(cell).strip("$€£'()") != "000":
        return False
    rest = re.sub(r"pct|per ?cent(age)?|bps?|basis points?|decimals?|fraction", " ", words_of(cell))
    return len(rest) < 24 and bool(_OTHER_UNITS.fullmatch(rest))
