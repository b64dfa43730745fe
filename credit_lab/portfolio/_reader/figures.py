"""A column's figures as numbers, in the unit that is stated or is beyond doubt."""

import re
from dataclasses import replace
from itertools import chain
from statistics import median

import numpy as np
from numpy.typing import NDArray

from ... import _checks as check
from ..._checks import Array
from .asking import Settings, UnclearFile, some
from .cells import Row
from .choosing import Columns
from .column import Column
from .headings import RISKS, units_in
from .numbers import MULTIPLES, POWERS, proven_mark
from .table import Table

Mask = NDArray[np.bool_]

RANGES = dict.fromkeys(["pd", "survival", "recovery", "lgd", "pairwise"], check.FRACTION) | {
    # In a file, an intensity above 10 a year is all but surely a figure in other units.
    "intensity": check.Range(0, 10),
    "spread": check.Range(0, check.MAX_SPREAD),
    "notional": check.NOTIONAL,
    "loading": check.LOADING,
}
_IN_WORDS = {"%": "per cent", "bp": "basis points", "decimal": "decimals"}
_TOPICS = {"spread": "spread|cds", "pd": r"default|\bpds?\b", "intensity": "hazard|intensit"}


def with_decimal_marks(table: Table, columns: Columns) -> Columns:
    """A figure such as 1,250 follows its column, or failing that its file."""
    figures = [family for family, column in columns.items() if column.kind in RANGES]
    readings = {family: list(map(columns[family].number, table.body)) for family in figures}
    whole_file = proven_mark(chain(*readings.values()), table.grid)
    marks = {each: table.options.decimal or proven_mark(readings[each]) for each in figures}
    return columns | {key: replace(columns[key], decimal=marks[key] or whole_file) for key in marks}


def read_figures(column: Column, rows: list[Row]) -> Array:
    readings, faults = [column.number(row) for row in rows], {}
    for row, reading in zip(rows, readings, strict=True):
        cell = column.cell(row)
        if reading.ambiguous and not column.decimal:
            raise column.doubt(*reading.question(cell), row.number)
        if cell == "":
            faults[row.number] = (
                "the cell is blank, or a formula that was never calculated. Fill it in, or delete "
                "the row if it is not a company."
            )
        elif not reading.values:
            faults[row.number] = (
                f"{check.show(cell)} is not a number. Write one such as 0.02 or 2%."
            )
    refuse(column, faults, len(rows))
    figures = [(each.under(column.decimal), each.unit) for each in readings]
    bare = np.array([not unit for _, unit in figures])
    written = [float(figure) for figure, unit in figures if not unit]
    stated = column.table.options.units.get(column.kind)
    common, powers = stated or _unit(column, rows, written), POWERS | MULTIPLES
    values = np.array([float(figure.scaleb(powers[unit or common])) for figure, unit in figures])
    _check_range(column, rows, values, common, np.array(written))
    if written and not stated:
        _check_scale(column, rows, values, common, bare)
    return values


def refuse(column: Column, faults: dict[int, str], count: int, **answers: Settings) -> None:
    """Name the first fault among `count` rows, if there is one, and the ways round them all."""
    if not faults:
        return
    table, (first, *others) = column.table, faults
    answers = answers or (table.leave_out(list(faults)) if len(faults) < count else {})
    if 2 * len(faults) > count:
        answers |= column.use_a_rival()
    is_useless = column.kind not in RISKS and len(faults) == count
    # A loading out of range is more often a share's beta than a slip in a few rows.
    if is_useless or column.kind == "loading":
        answers = {f"do without {column.heading!r}": {"columns": {column.kind: None}}} | answers
    more = f" See {table.line} {some(others)} too." if others else ""
    raise column.doubt(faults[first] + more, answers, first)


def ask_unit(column: Column, row: Row, problem: str, *units: str) -> UnclearFile:
    return column.doubt(problem, _in_units(column, *units), row.number)


def _in_units(column: Column, *units: str) -> Settings:
    return {_IN_WORDS.get(unit, unit): {"units": {column.kind: unit}} for unit in units}


def _unit(column: Column, rows: list[Row], bare: list[float]) -> str:
    """Find the unit of the cells that carry none."""
    if column.says.unit or not any(bare) or column.kind not in _TOPICS:
        return column.says.unit
    table = column.table
    remarks = [line for line in table.remarks() if re.search(_TOPICS[column.kind], line)]
    remarks += table.headings[:1] if table.turned else []
    said = {unit for line in remarks for unit in units_in(re.sub(r"\d ?(%|bp)", "", line))}
    if column.kind != "spread":
        if said - {"decimal"}:
            problem = f"the file's text speaks of {min(said)}. Are these figures in that unit?"
            raise ask_unit(column, rows[0], problem, min(said), "decimal")
        return ""
    tenors = [each for each in column.rivals if each.kind == "spread" and each.says.years]
    curve = [size for each in tenors for size in each.all_as_written(rows)]
    sizes = [size for size in bare + curve if size > 0] or [100]
    if max(sizes) >= 100 or (said <= {"bp"} and max(sizes) >= 20 and median(sizes) >= 5):
        table.notes.append(f"{column.heading!r} states no unit, and was read in basis points.")
        return "bp"
    if said == {"bp"}:
        table.notes.append(f"{column.heading!r} is in basis points, as the file's text says.")
        return "bp"
    row = max(rows, key=lambda row: column.as_written(row) or 0)
    if max(sizes) >= 1:
        problem = f"no unit is given. Is {column.text(row)} in per cent or basis points?"
        raise ask_unit(column, row, problem, "%", "bp")
    problem = (
        f"no unit is given, and read in bp the largest spread is {column.text(row)}. "
        "Are these decimals or per cent? If decimals, multiply them by 10,000 or say so."
    )
    raise ask_unit(column, row, problem, "decimal", "%")


def _check_range(column: Column, rows: list[Row], values: Array, unit: str, bare: Array) -> None:
    valid, faults, answers = RANGES[column.kind], {}, {}
    may_be_scaled = not unit and column.kind != "notional"
    for place in np.flatnonzero(~valid.holds(values)):
        value = values[place]
        fix = " Correct it."
        if may_be_scaled and valid.holds(value / 100):
            fix = f" For {value:g}%, write {value / 100:g} or {value:g}%."
        if column.kind == "intensity" and value > 0:
            fix += " If these are CDS spreads, head the column 'spread (bp)'."
            answers["CDS spreads"] = column.chosen("spread")
        if column.says.key == "beta":
            fix = " A share's market beta is not a factor loading."
        if column.kind == "notional" and value < 0:
            fix = " A short position cannot be modelled: net it, or leave it out."
        faults[rows[place].number] = f"the value must be {valid}, got {value:g}.{fix}"
    risk = column.kind in RISKS
    # A recovery of 40 among others of 0.4 is a slip in one cell, and not the column's unit.
    whole = risk or not any(0 < abs(figure) < 1 for figure in bare)
    if may_be_scaled and whole and max(bare, default=0) > valid.high:
        answers |= _in_units(column, "%", "bp") if risk else _in_units(column, "%")
    refuse(column, faults, len(rows), **answers)


def _check_scale(column: Column, rows: list[Row], values: Array, unit: str, bare: Mask) -> None:
    """Ask about figures that are possible, but far likelier in another unit."""
    largest = int(np.where(bare, abs(values), -1).argmax())
    row, value = rows[largest], abs(values[largest])
    floors = {"spread": 1e-4, "pd": 0 if unit == "%" else 1e-4, "intensity": 0, "notional": 0}
    if POWERS[unit] and bare.all() and 0 < value < floors.get(column.kind, 0.01):
        problem = (
            f"the column is read in {unit}, yet its largest figure is {column.text(row)}. If "
            f"these are decimals, multiply them by {10 ** -POWERS[unit]:,} or say so."
        )
        raise ask_unit(column, row, problem, "decimal", unit)
    if unit or column.kind not in ("intensity", "pd"):
        return
    beside_marked = not bare.all() and value > max(10 * values[~bare].max(), 0.2)
    if beside_marked or np.median(values) > 1:
        problem = f"no unit is given. Is {column.text(row)} a decimal or in per cent?"
        raise ask_unit(column, row, problem, "%", "decimal")
