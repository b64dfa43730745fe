"""One column of a table: its cells, and the questions that can be asked about it."""

from dataclasses import dataclass, field

from .asking import Settings, UnclearFile, did_you_mean, quoted
from .cells import UNCALCULATED, Cell, Row, text_of
from .headings import Heading, words_of
from .numbers import MULTIPLES, Reading, is_figure, read_number
from .table import Table


@dataclass(frozen=True)
class Column:
    table: Table = field(compare=False, repr=False)
    place: int
    kind: str = ""
    rivals: tuple["Column", ...] = ()  # the others that could have settled the same thing
    decimal: str | None = None  # its decimal mark, if known

    @property
    def heading(self) -> str:
        return self.table.headings[self.place]

    @property
    def says(self) -> Heading:
        return Heading.of(self.heading)

    @property
    def is_numeric(self) -> bool:
        cells = [cell for row in self.table.body[:200] if (cell := self.cell(row)) != ""]
        return 2 * sum(map(is_figure, cells)) > len(cells)

    def cell(self, row: Row) -> Cell:
        cell = row.cells[self.place] if self.place < len(row.cells) else ""
        return "" if cell == UNCALCULATED else cell

    def text(self, row: Row) -> str:
        return text_of(self.cell(row))

    def number(self, row: Row) -> Reading:
        return read_number(self.cell(row), self.kind == "notional")

    def as_written(self, row: Row) -> float | None:
        """Give a figure without regard to its unit, or None if the cell holds none."""
        reading = self.number(row)
        power = MULTIPLES.get(reading.unit, 0)
        return float(reading.under(self.decimal).scaleb(power)) if reading.values else None

    def all_as_written(self, rows: list[Row]) -> list[float]:
        return [self.as_written(row) or 0 for row in rows]

    def chosen(self, kind: str | None = None) -> Settings:
        """Give the argument that picks this column: by its place, if the heading will not do."""
        unique = self.heading and self.table.headings.count(self.heading) == 1
        return {"columns": {kind or self.kind: self.heading if unique else self.place}}

    def use_a_rival(self) -> Settings:
        return {f"use {each.heading!r}": each.chosen() for each in self.rivals[:2]}

    def doubt(self, problem: str, answers: Settings, number: int | None = None) -> UnclearFile:
        """Make a question about the cell in the row of this number, or else about the heading."""
        line = self.table.at(self.table.header.number if number is None else number)
        return UnclearFile(f"{line}, {self.table.across} {self.heading!r}: {problem}", answers)


def every_column(table: Table) -> list[Column]:
    return [
        Column(table, place, "name" if table.turned and not place else Heading.of(text).kind or "")
        for place, text in enumerate(table.headings)
    ]


def headed(table: Table, wanted: str | float, argument: str, kind: str = "") -> Column:
    """Find the column that the caller means by a heading or a place."""
    for same in (text_of, words_of):
        for place, text in enumerate(table.headings):
            if same(text) == same(text_of(wanted)):
                return Column(table, place, kind)
    if isinstance(wanted, int) and 0 <= wanted < len(table.headings):
        return Column(table, wanted, kind)
    raise ValueError(
        f"{argument} must be one of the headings ({quoted(table.headings, 20)}), "
        f"got {wanted!r}.{did_you_mean(wanted, table.headings)}"
    )
