"""Finding the table in a file: its sheet or delimiter, its header, and which way it runs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise, starmap, zip_longest
from typing import Any

from ... import _checks as check
from .asking import Settings, UnclearFile, quoted, some, which_sheet
from .cells import ROWS_SEARCHED, Cell, Grid, Row, folded, text_of
from .dates import SNAPSHOTS, is_date, latest
from .headings import BY_DATE, FAMILIES, RISKS, Heading, meanings_in, tenor_of, units_in, words_of
from .numbers import is_figure, least_value
from .options import Options

_QUOTES = ("bid", "ask", "offer", "mid", "open", "high", "low", "close", "last", "volume")
_OTHER_UNITS = re.compile(
    r"((in|usd|eur|gbp|chf|jpy|[$€£¥]|m|mm|mn|bn|k|millions?|thousands?|000s?|years?|yrs?|p\.?a|"
    r"per|annum|text|number|ratio|units?|1/y(ea)?r?)\b|[\W_])*"
)


@dataclass(frozen=True)
class Table:
    """A header and its rows, with what the caller has settled and notes on what was decided."""

    grid: Grid
    options: Options
    header: Row
    body: list[Row]
    turned: bool = False  # the file has a column for each name, so `body` holds its columns
    notes: list[str] = field(default_factory=list)

    @cached_property
    def headings(self) -> list[str]:
        return [text_of(cell) for cell in self.header.cells]

    @property
    def line(self) -> str:
        """What the file calls an entry of `body`."""
        return "column" if self.turned else "row"

    @property
    def across(self) -> str:
        return "row" if self.turned else "column"

    def at(self, number: int) -> str:
        """Say where a row is, as the file's owner sees it."""
        return f"{self.line.title()} {number}" if number >= 0 else "The header"

    def leave_out(self, numbers: list[int]) -> Settings:
        return {f"leave out {self.line} {some(numbers, 3)}": {"skip": numbers}}

    def remarks(self) -> list[str]:
        """Give the lines of text above and below the figures, where units are often stated."""
        nearby = self.grid.rows[:ROWS_SEARCHED] + self.grid.rows[ROWS_SEARCHED:][-10:]
        return [
            words_of(" ".join(map(text_of, cells)))
            for number, cells in nearby
            if len(cells) == 1 or (not self.turned and number < self.header.number)
        ]


def find_table(grids: list[Grid], options: Options) -> Table:
    """Choose the sheet or the delimiter, and the row, that give the most known headings."""
    tables = [_best_in(grid, options) for grid in grids if grid.rows]
    fit = max((_score(table)[0] for table in tables), default=0)
    fitting = [table.grid for table in tables if fit and _score(table)[0] == fit]
    if len(fitting) > 1 and fitting[0].sheet:
        raise which_sheet("portfolios", [grid.sheet for grid in fitting])
    for grid in fitting or grids:
        if grid.fault:
            raise ValueError(grid.fault)
    if not tables:
        raise ValueError("The file is empty. It needs a header row, then one row for each name.")
    table = max(tables, key=lambda table: (*_score(table), len(table.headings)))
    titles = [grid.sheet for grid in grids if grid.rows or grid.fault]
    if others := [title for title in titles if title != table.grid.sheet]:
        table.notes.append(f"Read the sheet {table.grid.sheet!r}, and not {quoted(others)}.")
    return _with_unit_row(_at_one_date(table))


def among(heading: Any, wanted: Any, present: list[str]) -> set[str]:
    """Give the values that `where` asks for under a heading, which must all be there."""
    values = {folded(str(value)) for value in check.listed(wanted)}
    known = set(map(folded, present))
    for value in values - known:
        choices = quoted(sorted(known))
        raise ValueError(f"where[{heading!r}] must be among {choices}, got {value!r}.")
    return values


def _score(table: Table) -> tuple[int, int]:
    """Say how surely this is a portfolio's header, from 0 to 3, and count its known headings."""
    named = {words_of(heading): kind for kind, heading in table.options.columns.items() if heading}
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
        fit, count = _score(table)
        words = sum(bool(cell) and not is_figure(cell) for cell in table.header.cells)
        # With little to go on, a header is the first row that has many words.
        return (min(fit, 1), count, 0) if fit or count > 1 else (0, 0, words)

    table = max(_headers(grid, options), key=merit)
    if _score(table)[0] or not (turned := _turned(grid, options)):
        return table
    return turned if _score(turned)[0] or _dates_in(turned) else table


def _headers(grid: Grid, options: Options) -> Iterator[Table]:
    rows = grid.rows
    for place, row in enumerate(rows[:ROWS_SEARCHED]):
        yield Table(grid, options, row, rows[place + 1 :])
    for place, (upper, lower) in enumerate(pairwise(rows[:ROWS_SEARCHED])):
        if len(upper.cells) > 1 and not any(map(is_figure, lower.cells)):
            note = f"Rows {upper.number} and {lower.number} were read as one header."
            header = Row(upper.number, _stacked(upper.cells, lower.cells))
            yield Table(grid, options, header, rows[place + 2 :], notes=[note])


def _stacked(upper: list[Cell], lower: list[Cell]) -> list[Cell]:
    joined: list[Cell] = []
    spanning: Cell = ""
    for top, bottom in zip_longest(upper, lower, fillvalue=""):
        # A heading merged across several tenors is stored above the first alone.
        spanning = top or (spanning if tenor_of(bottom) else "")
        both = f"{text_of(spanning)} {bottom}".strip()
        joined.append(both if Heading.of(both).kind or not Heading.of(bottom).kind else bottom)
    return joined


def _turned(grid: Grid, options: Options) -> Table | None:
    """Read names across the top, with tenors, dates or other headings down the side."""
    width = max(len(cells) for _, cells in grid.rows[:ROWS_SEARCHED])
    start = next(place for place, (_, cells) in enumerate(grid.rows) if len(cells) == width)
    lines = [cells for _, cells in grid.rows[start:] if len(cells) > 1]
    if not 1 < len(lines) <= ROWS_SEARCHED + sum(is_date(cells[0]) for cells in lines):
        return None
    columns = starmap(Row, enumerate(map(list, zip_longest(*lines, fillvalue="")), start=1))
    (first, side), *body = (column for column in columns if any(column.cells))
    if _are_headings([text_of(cells[0]) for _, cells in body]):
        return None
    corner = words_of(side[0])
    if Heading.of(corner).kind == "tenor":
        span = "M" if "month" in corner else "Y"
        side = [f"{count:g}{span}" if (count := least_value(cell)) else cell for cell in side]
    notes = ["The names run across the top, with a row for each figure."]
    if left := [number for number, cells in grid.rows[start:] if len(cells) == 1]:
        notes.append(f"Rows left out, as they hold no figures: {some(left)}.")
    return Table(grid, options, Row(first, side), body, turned=True, notes=notes)


def _are_headings(tops: list[str]) -> bool:
    """Tell the headings of one name's figures from names, among which are EDF, SP and 3M."""
    said = [Heading.of(top) for top in tops]
    is_risk = any(each.kind in RISKS and each.key not in ("edf", "sp") for each in said)
    are_quotes = all(each.kind == "term" or each.key in _QUOTES for each in said)
    return is_risk or are_quotes or len(meanings_in(words_of(" ".join(tops)))) > 1


def _dates_in(table: Table) -> list[str]:
    """Give the headings that are dates, if they have figures and nothing else gives the risk."""
    dates = [text for text in table.headings[1:] if is_date(text)]
    has_figures = any(is_figure(cell) for _, cells in table.body[:50] for cell in cells[1:])
    are_events = any(Heading.of(cells[0]).kind == "name" for _, cells in table.body if table.turned)
    return dates if dates and has_figures and not are_events and not _score(table)[0] else []


def _at_one_date(table: Table) -> Table:
    """Cut a history of quotes down to its latest date, or the one that `where` asks for."""
    if not (dates := _dates_in(table)):
        return table
    where, corner = dict(table.options.where), table.turned and table.headings[0]
    keys = [key for key in where if key == corner or SNAPSHOTS.fullmatch(Heading.of(key).key)]
    key = keys[0] if keys else corner or "Date"
    wanted = among(key, where.pop(key), dates) if keys else set(map(folded, latest(dates)))
    if sum(folded(date) in wanted for date in dates) != 1:
        answers = {f"only {date}": {"where": {key: date}} for date in sorted(wanted) or dates[-3:]}
        raise UnclearFile("The figures run by date, and just one set of them is needed.", answers)
    table.notes.append(f"Took the figures of {min(wanted)}; where={{{key!r}: ...}} takes others.")
    dropped = {at for at, text in enumerate(table.headings) if is_date(text)}
    dropped -= {at for at in dropped if folded(table.headings[at]) in wanted}
    (number, headings), *body = (
        Row(number, [cell for at, cell in enumerate(cells) if at not in dropped])
        for number, cells in [table.header, *table.body]
    )
    header = Row(number, [BY_DATE if is_date(cell) else cell for cell in headings])
    body = [row for row in body if any(row.cells)]
    return replace(table, options=replace(table.options, where=where), header=header, body=body)


def _with_unit_row(table: Table) -> Table:
    """Move a row of units from under the header into it."""
    number, cells = table.body[0] if table.body else (0, [])
    stated = [cell for cell in cells if re.search(r"[^\s.=_…-]", text_of(cell))]
    if not stated or not all(map(_is_unit, stated)):
        return table
    header: list[Cell] = [
        f"{heading} ({text_of(unit).strip('()[]')})" if heading and units_in(unit) else heading
        for heading, unit in zip_longest(table.headings, cells, fillvalue="")
    ]
    table.notes.append(f"{table.at(number)} was read as units: {some(stated)}.")
    return replace(table, header=Row(table.header.number, header), body=table.body[1:])


def _is_unit(cell: Cell) -> bool:
    if is_figure(cell) and words_of(cell).strip("$€£'()") != "000":
        return False
    rest = re.sub(r"pct|per ?cent(age)?|bps?|basis points?|decimals?|fraction", " ", words_of(cell))
    return len(rest) < 24 and bool(_OTHER_UNITS.fullmatch(rest))
