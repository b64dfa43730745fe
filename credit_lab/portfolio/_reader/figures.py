"""A column's figures as numbers, in the unit that is stated or is beyond doubt."""

import re
from decimal import Decimal
from statistics import median

import numpy as np
from numpy.typing import NDArray

from ... import _checks as check
from ..._checks import Array
from .asking import Settings, UnclearFile, some
from .columns import Column
from .files import Row
from .headings import FAMILIES, units_in
from .numbers import MULTIPLES, POWERS, proven_mark
from .options import Options
from .table import Table

_RANGES = {
    # In a file, an intensity above 10 a year is all but surely a figure in other units.
    "intensity": check.Range(0, 10),
    "spread": check.Range(0, check.MAX_SPREAD),
    "pd": check.FRACTION,
    "survival": check.FRACTION,
    "recovery": check.FRACTION,
    "lgd": check.FRACTION,
    "notional": check.Range(0, 1e18),
    "loading": check.LOADING,
    "pairwise": check.FRACTION,
}
_IN_WORDS = {"%": "per cent", "bp": "basis points", "decimal": "decimals"}


class Figures:
    """The numbers in a table's chosen columns."""

    def __init__(self, table: Table, columns: dict[str, Column], options: Options) -> None:
        self._table, self._options = table, options
        self.columns = [column for column in columns.values() if column.kind in _RANGES]
        readings = {
            column.place: [column.number(row) for row in table.body] for column in self.columns
        }
        whole_file = proven_mark(each for column in readings.values() for each in column)
        whole_file = whole_file or ("." if table.grid.delimiter == "," else None)
        # A figure such as 1,250 follows its column, or failing that its file.
        self._marks = {
            place: options.decimal or proven_mark(column) or whole_file
            for place, column in readings.items()
        }

    def as_written(self, row: Row, column: Column) -> float | None:
        """Give a figure without regard to its unit, or None if the cell holds none."""
        reading = column.number(row)
        mark = self._marks.get(column.place) or "."
        figure = reading.values.get(mark, next(iter(reading.values.values()), None))
        return None if figure is None else float(figure.scaleb(MULTIPLES.get(reading.unit, 0)))

    def read(self, column: Column, rows: list[Row], notes: list[str]) -> Array:
        figures, faults = [], {}
        for row in rows:
            try:
                figures.append(self._figure(row, column))
            except UnclearFile:
                raise
            except ValueError as problem:
                faults[row[0]] = str(problem)
        self.refuse(column, faults, len(rows))
        units = [column.number(row).unit for row in rows]
        bare = [float(figure) for figure, unit in zip(figures, units, strict=True) if not unit]
        common = self._options.units.get(column.kind) or self._unit(column, rows, bare, notes)
        powers = [(POWERS | MULTIPLES)[unit or common] for unit in units]
        values = np.array([float(each.scaleb(p)) for each, p in zip(figures, powers, strict=True)])
        self._check_range(column, rows, values, common, bare)
        if column.kind not in self._options.units:
            self._check_scale(column, rows, values, common, np.array(units) == "")
        return values

    def refuse(
        self, column: Column, faults: dict[int, str], count: int, answers: Settings | None = None
    ) -> None:
        """Name the first fault, if there is one, and the ways round them all."""
        if not faults:
            return
        table, (first, *others) = self._table, faults
        answers = dict(answers or {})
        if not answers and len(faults) < count:
            answers[f"leave out {table.line} {some(list(faults), 3)}"] = {"skip": list(faults)}
        if 2 * len(faults) > count:
            answers |= {f"use {each.heading!r}": each.chosen(table) for each in column.rivals[:2]}
        # A loading out of range is more often a share's beta than a slip in a few rows.
        if (
            FAMILIES[column.kind] != "intensity" and len(faults) == count
        ) or column.kind == "loading":
            answers = {f"do without {column.heading!r}": {"columns": {column.kind: None}}} | answers
        more = f" See {table.line} {some(others)} too." if others else ""
        raise UnclearFile(f"{table.at(first, column.heading)}: {faults[first]}{more}", answers)

    def _figure(self, row: Row, column: Column) -> Decimal:
        cell = column.cell(row)
        reading = column.number(row)
        if cell == "":
            raise ValueError(
                "the cell is blank, or a formula that was never calculated. Fill it in, or delete "
                "the row if it is not a company."
            )
        if not reading.values:
            raise ValueError(f"{check.show(cell)} is not a number. Write one such as 0.02 or 2%.")
        if not reading.ambiguous:
            return next(iter(reading.values.values()))
        if (mark := self._marks[column.place]) is None:
            raise UnclearFile(
                f"{self._table.at(row[0], column.heading)}: {cell!r} could mean "
                f"{reading.values['.']} or {reading.values[',']}.",
                {f"it is {value}": {"decimal": each} for each, value in reading.values.items()},
            )
        return reading.values[mark]

    def _ask_unit(self, row: Row, column: Column, problem: str, *units: str) -> UnclearFile:
        return UnclearFile(
            f"{self._table.at(row[0], column.heading)}: {problem}",
            {_IN_WORDS.get(unit, unit): {"units": {column.kind: unit}} for unit in units},
        )

    def _unit(self, column: Column, rows: list[Row], bare: list[float], notes: list[str]) -> str:
        """Find the unit of the cells that carry none."""
        if column.says.unit or not any(bare) or column.kind not in ("spread", "pd", "intensity"):
            return column.says.unit
        topic = {"spread": "spread|cds", "pd": r"default|\bpds?\b", "intensity": "hazard|intensit"}
        remarks = [line for line in self._table.remarks() if re.search(topic[column.kind], line)]
        remarks += self._table.headings[:1] if self._table.turned else []
        said = {unit for line in remarks for unit in units_in(re.sub(r"\d ?(%|bp)", "", line))}
        if column.kind != "spread":
            if said - {"decimal"}:
                problem = f"the file's text speaks of {min(said)}. Are these figures in that unit?"
                raise self._ask_unit(rows[0], column, problem, min(said), "decimal")
            return ""
        tenors = [each for each in column.rivals if each.kind == "spread" and each.says.years]
        curve = [self.as_written(row, each) or 0 for each in tenors for row in rows]
        sizes = [size for size in bare + curve if size > 0] or [100]
        if max(sizes) >= 100 or (said <= {"bp"} and max(sizes) >= 20 and median(sizes) >= 5):
            notes.append(f"{column.heading!r} states no unit, and was read in basis points.")
            return "bp"
        if said == {"bp"}:
            notes.append(f"{column.heading!r} is in basis points, as the file's text says.")
            return "bp"
        largest = max(rows, key=lambda row: self.as_written(row, column) or 0)
        problem = f"no unit is given. Is {column.text(largest)} in per cent or basis points?"
        if max(sizes) < 1:
            problem = (
                f"no unit is given, and read in bp the largest spread is {column.text(largest)}. "
                "Are these decimals or per cent? If decimals, multiply them by 10,000 or say so."
            )
        raise self._ask_unit(
            largest, column, problem, *(["decimal", "%"] if max(sizes) < 1 else ["%", "bp"])
        )

    def _check_range(
        self, column: Column, rows: list[Row], values: Array, unit: str, bare: list[float]
    ) -> None:
        valid, faults, answers = _RANGES[column.kind], {}, {}
        for place in np.flatnonzero(~valid.holds(values)):
            value = values[place]
            fix = " Correct it."
            if not unit and column.kind != "notional" and valid.holds(value / 100):
                fix = f" For {value:g}%, write {value / 100:g} or {value:g}%."
            if column.kind == "intensity" and value > 0:
                fix += " If these are CDS spreads, head the column 'spread (bp)'."
                answers["CDS spreads"] = column.chosen(self._table, "spread")
            if column.says.key == "beta":
                fix = " A share's market beta is not a factor loading."
            if column.kind == "notional" and value < 0:
                fix = " A short position cannot be modelled: net it, or leave it out."
            faults[rows[place][0]] = f"the value must be {valid}, got {value:g}.{fix}"
        risk = FAMILIES[column.kind] == "intensity"
        # A recovery of 40 among others of 0.4 is a slip in one cell, and not the column's unit.
        whole = risk or not any(0 < abs(figure) < 1 for figure in bare)
        if not unit and column.kind != "notional" and whole and max(bare, default=0) > valid.high:
            for each in ("%", "bp") if risk else ("%",):
                answers[_IN_WORDS[each]] = {"units": {column.kind: each}}
        self.refuse(column, faults, len(rows), answers)

    def _check_scale(
        self, column: Column, rows: list[Row], values: Array, unit: str, bare: NDArray[np.bool_]
    ) -> None:
        """Ask about figures that are possible, but far likelier in another unit."""
        if not bare.any():
            return
        largest = int(np.where(bare, abs(values), -1).argmax())
        row, value = rows[largest], abs(values[largest])
        floors = {"spread": 1e-4, "pd": 0 if unit == "%" else 1e-4, "intensity": 0, "notional": 0}
        if POWERS[unit] and bare.all() and 0 < value < floors.get(column.kind, 0.01):
            problem = (
                f"the column is read in {unit}, yet its largest figure is {column.text(row)}. If "
                f"these are decimals, multiply them by {10 ** -POWERS[unit]:,} or say so."
            )
            raise self._ask_unit(row, column, problem, "decimal", unit)
        if unit or column.kind not in ("intensity", "pd"):
            return
        beside_marked = not bare.all() and value > max(10 * values[~bare].max(), 0.2)
        if beside_marked or np.median(values) > 1:
            problem = f"no unit is given. Is {column.text(row)} a decimal or in per cent?"
            raise self._ask_unit(row, column, problem, "%", "decimal")
