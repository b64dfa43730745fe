"""A portfolio file as a DataFrame."""

import warnings
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _checks as check
from .._checks import Array
from ._files import Cell, Row, grids
from ._header import Column, Table, columns_of, find_table
from ._numbers import POWERS, Reading, read_number

if TYPE_CHECKING:
    import pandas as pd

_DEFAULTS = {"recovery": 0.4, "notional": 1.0, "loading": 0.5}
_RANGES = {
    # In a file, an intensity above 10 a year is all but surely a figure in other units.
    "intensity": check.Range(0, 10),
    "spread": check.Range(0, check.MAX_SPREAD),
    "recovery": check.FRACTION,
    "lgd": check.FRACTION,
    "notional": check.Range(0, 1e18),
    "loading": check.LOADING,
    "pairwise": check.FRACTION,
}


def read_portfolio(
    file: Any, *, decimal: str | None = None, encoding: str | None = None, sheet: str | None = None
) -> "pd.DataFrame":
    """Read CSV, TSV or xlsx into the columns name, intensity, recovery, notional and loading.

    A name and an intensity are required. A CDS spread in basis points may stand in for the
    intensity, which is then spread / (1 - recovery). Absent columns default to a recovery of
    0.4, a notional of 1 and a loading of 0.5. Whatever was assumed or ignored is listed in
    `attrs["notes"]`, and shown under the table. The limits are 5 MB and 5,000 names.

    Parameters
    ----------
    file
        A path, an open file, bytes, or an `ipywidgets.FileUpload`.
    decimal, encoding, sheet
        Needed only if the file leaves them in doubt: "." or ",", a codec, a sheet's title.

    Examples
    --------
    >>> read_portfolio(b"Company;Hazard Rate;Recovery\\nNA;0,02;35%").iloc[0].tolist()[:3]
    ['NA', np.float64(0.02), np.float64(0.35)]
    """
    from ._frame import PortfolioFrame

    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', got {check.show(decimal)}.")
    table = find_table(grids(file, encoding), sheet)
    columns = columns_of(table)
    _check_rows(table)
    names = _names(table.body, columns["name"])
    readings = {
        kind: [read_number(_cell(row, column)) for row in table.body]
        for kind, column in columns.items()
        if kind != "name"
    }
    file_mark = decimal or _proven_mark([each for column in readings.values() for each in column])
    if file_mark is None and table.grid.delimiter == ",":
        file_mark = "."
    values = {
        kind: _values(kind, columns[kind], table.body, cells, decimal, file_mark)
        for kind, cells in readings.items()
    }
    _refuse_a_total(names, values.get("notional"), table.body)
    notes = _complete(values, columns, table) + _ignored(columns, table)
    if table.grid.note:
        warnings.warn(table.grid.note, UnicodeWarning, stacklevel=2)
        notes.append(table.grid.note)
    frame = PortfolioFrame(
        {"name": names} | {key: values[key] for key in ("intensity", *_DEFAULTS)}
    )
    frame.attrs["notes"] = notes
    return frame


def _cell(row: Row, column: Column) -> Cell:
    return row[1][column.place] if column.place < len(row[1]) else ""


def _fault(row: Row, column: Column, problem: str) -> ValueError:
    return ValueError(f"Row {row[0]}, column {column.heading!r}: {problem}")


def _check_rows(table: Table) -> None:
    if not 1 <= len(table.body) <= check.MAX_NAMES:
        raise ValueError(
            f"A portfolio must have between 1 and {check.MAX_NAMES:,} names below its header "
            f"(row {table.header[0]}), got {len(table.body):,}."
        )
    width = len(table.header[1])
    for number, cells in table.body:
        if len(cells) > width and table.grid.delimiter:
            raise ValueError(
                f"Row {number} has {len(cells)} cells, but the header has {width}. Put quotes "
                f"around any value that contains {table.grid.delimiter!r}, or head every column."
            )


def _names(body: list[Row], column: Column) -> list[str]:
    rows: dict[str, int] = {}
    for row in body:
        cell = _cell(row, column)
        name = cell.replace("\xa0", " ") if isinstance(cell, str) else f"{cell:.15g}"
        if not name:
            raise _fault(row, column, "the name is blank. Fill it in, or delete the row.")
        if "\n" in name and name.count(",") + name.count(";") + name.count("\t") > 1:
            raise _fault(row, column, "the name runs on into the next rows. Close its quote.")
        if name in rows:
            raise _fault(
                row,
                column,
                f"{check.show(name)} is in row {rows[name]} too. A company defaults once, so "
                "merge the two rows, or rename one.",
            )
        rows[name] = row[0]
    return list(rows)


def _proven_mark(readings: list[Reading]) -> str | None:
    marks = {reading.proven_mark for reading in readings} - {None}
    return marks.pop() if len(marks) == 1 else None


def _values(
    kind: str,
    column: Column,
    body: list[Row],
    readings: list[Reading],
    decimal: str | None,
    file_mark: str | None,
) -> Array:
    """Read one column. A figure such as 1,250 follows its column, or failing that its file."""
    mark = decimal or _proven_mark(readings) or file_mark
    unit = column.unit or ("bp" if kind == "spread" else "")
    values = []
    for row, reading in zip(body, readings, strict=True):
        try:
            figure = _figure(_cell(row, column), reading, mark)
            values.append(_in_range(kind, figure, reading.unit or unit))
        except ValueError as problem:
            raise _fault(row, column, str(problem)) from None
    scaled = np.array(values)
    # Figures that are all tiny in the stated unit were very likely written as decimals.
    ceiling = {"spread": 1e-4 if unit == "bp" else 0, "intensity": 0, "notional": 0}.get(kind, 0.01)
    if unit and not any(each.unit for each in readings) and 0 < abs(scaled).max() < ceiling:
        row = body[int(abs(scaled).argmax())]
        raise _fault(
            row,
            column,
            f"the column is read in {unit}, yet its largest figure is {_cell(row, column)}. If "
            f"these are decimals, multiply them by {10 ** -POWERS[unit]:,}; if not, write "
            f"'{unit}' after each.",
        )
    return scaled


def _figure(cell: Cell, reading: Reading, mark: str | None) -> Decimal:
    if cell == "":
        raise ValueError(
            "the cell is blank, or a formula that was never calculated. Fill it in, or delete "
            "the row if it is not a company."
        )
    if not reading.values:
        raise ValueError(f"{check.show(cell)} is not a number. Write one such as 0.02 or 2%.")
    if not reading.ambiguous:
        return next(iter(reading.values.values()))
    if mark is None:
        raise ValueError(
            f"{cell!r} could mean {reading.values['.']} or {reading.values[',']}. Pass "
            "decimal='.' or decimal=',', or write it without a thousands separator."
        )
    return reading.values[mark]


def _in_range(kind: str, figure: Decimal, unit: str) -> float:
    value, valid = float(figure.scaleb(POWERS[unit])), _RANGES[kind]
    if valid.holds(value):
        return value
    meant_percent = not unit and valid.holds(value / 100) and kind != "notional"
    fix = f" For {value:g}%, write {value / 100:g} or {value:g}%." if meant_percent else ""
    if kind == "intensity" and value > 0:
        fix += " If these are CDS spreads, head the column 'spread (bp)'."
    raise ValueError(f"the value must be {valid}, got {value:g}.{fix or ' Correct it.'}")


def _refuse_a_total(names: list[str], notionals: Array | None, body: list[Row]) -> None:
    labelled = names[-1].casefold().rstrip(":") in ("total", "totals", "sum", "grand total")
    if labelled and notionals is not None and np.isclose(notionals[-1], notionals[:-1].sum()):
        raise ValueError(f"Row {body[-1][0]} is the sum of the others, not a company. Delete it.")


def _complete(values: dict[str, Array], columns: dict[str, Column], table: Table) -> list[str]:
    """Derive or fill in the columns that the file lacks, and say so."""
    notes = []
    if "lgd" in values:
        values["recovery"] = (1 - values["lgd"]).round(15)
        notes.append(f"recovery is 1 - {columns['lgd'].heading!r}.")
    if "pairwise" in values:
        values["loading"] = np.sqrt(values["pairwise"])
        notes.append(f"loading is the square root of {columns['pairwise'].heading!r}.")
    for kind, default in _DEFAULTS.items():
        if kind not in values:
            values[kind] = np.full(len(table.body), default)
            notes.append(f"No {kind} column: every name has {default:g}.")
    if "spread" in values:
        for place in np.flatnonzero(values["recovery"] == 1)[:1]:
            problem = "at full recovery, a spread implies no intensity. Lower the recovery."
            raise _fault(table.body[place], columns["spread"], problem)
        values["intensity"] = values["spread"] / (1 - values["recovery"])
        notes.append(f"intensity is {columns['spread'].heading!r} / (1 - recovery).")
    return notes


def _ignored(columns: dict[str, Column], table: Table) -> list[str]:
    used = {column.place for column in columns.values()}
    others = [
        repr(cell) for place, cell in enumerate(table.header[1]) if cell and place not in used
    ]
    return [f"Columns not used: {', '.join(others)}."] if others else []
