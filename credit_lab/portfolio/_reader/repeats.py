"""Why a name comes more than once: by date, by tenor, or as several positions."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

import numpy as np

from ... import _checks as check
from ..._checks import Array
from .asking import Settings, UnclearFile, quoted, some
from .cells import Row, folded
from .choosing import Columns, one_tenor
from .column import Column, every_column, headed
from .dates import SNAPSHOTS
from .headings import tenor_of, words_of
from .numbers import least_value
from .summaries import COMPANY
from .table import Table, among

_SIDES = re.compile(r"(buy|bought|long|sell|sold|short)(er)?( protection)?")
_MOST_VALUES = 12  # of a column that sorts rows into kinds


def selected(table: Table, rows: list[Row]) -> list[Row]:
    """Keep the rows that `where` asks for."""
    for heading, wanted in table.options.where.items():
        column = headed(table, heading, "A key of where")
        values = among(heading, wanted, [column.text(row) for row in rows])
        count, rows = len(rows), [row for row in rows if folded(column.text(row)) in values]
        table.notes.append(f"Kept {len(rows):,} of {count:,} {table.line}s, by {heading!r}.")
    return rows


def names_of(table: Table, columns: Columns, rows: list[Row]) -> list[str]:
    """Give each row its issuer's name, spelt as it first appears."""
    if "name" not in columns and "name" in table.options.columns:
        table.notes.append(f"No name column: each {table.line} is a name of its own.")
        return [f"{table.line} {number}" for number, _ in rows]
    if "name" not in columns:
        table.notes.append("No name column: the rows were read as the quotes of one name.")
        return [columns["intensity"].heading] * len(rows)
    column, names = columns["name"], [columns["name"].text(row) for row in rows]
    if blank := [row.number for row, name in zip(rows, names, strict=True) if not name]:
        problem = "the name is blank, or a formula that was never calculated. Fill it in."
        raise column.doubt(problem, table.leave_out(blank) | column.use_a_rival(), blank[0])
    for row, name in zip(rows, names, strict=True):
        if "\n" in name and name.count(",") + name.count(";") + name.count("\t") > 1:
            raise column.doubt(
                "the name runs on into the next rows. Close its quote.", {}, row.number
            )
    ids = [columns["id"].text(row) for row in rows] if "id" in columns else [""]
    keys = ids if all(re.search(r"\d|\w{3}", each) and each != "n/a" for each in ids) else names
    spelling: dict[str, tuple[str, str]] = {}
    for key, name in zip(keys, names, strict=True):
        spelling.setdefault(folded(key), (name, key))
    shared = Counter(folded(name) for name, _ in spelling.values())
    return [
        f"{name} ({key})" if shared[folded(name)] > 1 else name
        for name, key in (spelling[folded(key)] for key in keys)
    ]


def lookalikes(names: list[str]) -> list[str]:
    """Find names that differ only in punctuation or in a legal form."""
    stems = defaultdict(list)
    for name in names:
        words = re.sub(r"[^\w ]", "", folded(name))
        stems[COMPANY.sub("", words).replace(" ", "")].append(repr(name))
    return [" and ".join(same) for stem, same in stems.items() if len(same) > 1 and stem.isalpha()]


def _parts_a_name(cells: list[str], names: list[str]) -> bool:
    return len(set(zip(names, cells, strict=True))) > len(set(names))


def _only(column: Column, values: list[str]) -> Settings:
    return {f"only {value}": {"where": {column.heading: value}} for value in values}


def _varying(table: Table, rows: list[Row]) -> Iterator[tuple[Column, list[str], list[str]]]:
    """Give each column that `where` could yet choose by, with its cells and its distinct values."""
    settled = {headed(table, heading, "A key of where").place for heading in table.options.where}
    for column in every_column(table):
        cells = [column.text(row) for row in rows]
        if column.heading and column.place not in settled and len(set(cells)) > 1:
            yield column, cells, list(dict.fromkeys(cells))


def refuse_mixtures(table: Table, columns: Columns, rows: list[Row], names: list[str]) -> None:
    """Rows for different dates, or for opposite sides of a trade, must not be added up."""
    for column, cells, values in _varying(table, rows):
        heading = column.heading
        is_term = re.search("term|maturity|duration|tenor", words_of(heading))
        is_curve = "name" not in columns and column.kind == "tenor" and least_value(values[0]) < 100
        if SNAPSHOTS.fullmatch(column.says.key) and not is_curve and _parts_a_name(cells, names):
            problem = f"Names come more than once, with a different {heading!r}. Which is wanted?"
            answers = _only(column, [values[-1], values[0], *values[1:3]])
        elif not is_term and all(_SIDES.fullmatch(words_of(value)) for value in values):
            problem = f"{heading!r} has both sides of a trade, and only one can be modelled."
            answers = _only(column, values)
        else:
            continue
        if len(values) <= _MOST_VALUES:
            answers["all of them, added up"] = {"where": {heading: values}}
        raise UnclearFile(problem, answers)


def tenors_in(column: Column, rows: list[Row]) -> Array | None:
    """Read a column of tenors as years, unless it holds something else, such as dates."""
    heading = words_of(column.heading)
    unit = 12 if re.search(r"month|\bm\b", heading) else 365 if "day" in heading else 1
    years = [tenor_of(cell) or least_value(cell) / unit for cell in map(column.cell, rows)]
    return np.array(years) if all(0 < each <= check.MAX_YEARS for each in years) else None


def curve_tenors(columns: Columns, rows: list[Row], names: list[str]) -> Array | None:
    """Give the rows' tenors, if each name has a curve of quotes and not several positions."""
    years = tenors_in(columns["tenor"], rows) if "tenor" in columns else None
    if years is None or columns["intensity"].kind == "rating":
        return None
    curves, sizes = defaultdict(set), defaultdict(set)
    for name, tenor, row in zip(names, years, rows, strict=True):
        curves[name].add(tenor)
        sizes[name].add(columns["notional"].text(row) if "notional" in columns else "")
    risks = set(zip(names, map(columns["intensity"].text, rows), strict=True))
    if max(map(len, curves.values())) < 2:
        return None
    if "notional" not in columns:
        return years
    alike = len({frozenset(curve) for curve in curves.values()}) == 1
    is_quoted = (alike or "tenor" in columns["tenor"].says.key) and len(risks) > len(curves)
    return years if is_quoted and all(len(size - {""}) == 1 for size in sizes.values()) else None


def at_one_tenor(table: Table, years: Array, names: list[str], kind: str) -> list[int]:
    tenor = one_tenor(sorted(set(years.tolist())), table.options.tenor, kind)
    places = np.flatnonzero(years == tenor).tolist()
    present = {names[place] for place in places}
    if lacking := [name for name in dict.fromkeys(names) if name not in present]:
        problem = f"There is no {tenor:g}-year {table.line} for {quoted(lacking)}."
        raise UnclearFile(problem, {f"leave out {some(lacking, 3)}": {"skip": lacking}})
    table.notes.append(f"Of its tenors, took the {tenor:g}Y figures; tenor= takes another.")
    return places


def _ways_to_choose(table: Table, rows: list[Row], names: list[str]) -> Settings:
    """Offer the values of the simplest column that tells a name's rows apart, such as seniority."""
    sorting = [
        _only(column, values)
        for column, cells, values in _varying(table, rows)
        if not column.kind and len(values) <= _MOST_VALUES and _parts_a_name(cells, names)
        if not column.is_numeric
    ]
    return min(sorting, key=len, default={})


def merged(
    columns: Columns, rows: list[Row], names: list[str], values: dict[str, Array]
) -> tuple[list[str], dict[str, Array]]:
    """Make one name of an issuer's positions, keeping their notional and their expected loss."""
    table = columns["intensity"].table
    issuers = {name: place for place, name in enumerate(dict.fromkeys(names))}
    if len(issuers) == len(names):
        return names, values
    group = np.array([issuers[name] for name in names])
    first = np.unique(group, return_index=True)[1]
    differs = {kind: column != column[first][group] for kind, column in values.items()}
    unlike = np.any([differs[kind] for kind in values if kind != "notional"], axis=0)
    if unlike.any() and "notional" not in columns:
        place = int(unlike.argmax())
        earlier = rows[first[group[place]]]
        later = [row.number for at, row in enumerate(rows) if at != first[group[at]]]
        raise columns.get("name", columns["intensity"]).doubt(
            f"{check.show(names[place])} is in {table.line} {earlier.number} too, with other "
            "figures. A company defaults once, and there are no notionals by which to weigh "
            "the two.",
            _ways_to_choose(table, rows, names)
            or {f"keep each name's first {table.line}": {"skip": later}},
            rows[place].number,
        )
    size, result = values["notional"], {}
    for kind, column in values.items():
        weights = size * (1 - values["recovery"]) if kind == "risk" else size
        weights = np.where(np.bincount(group, weights)[group] > 0, weights, 1)
        mean = np.bincount(group, weights * column) / np.bincount(group, weights)
        result[kind] = np.where(np.bincount(group, differs[kind]) > 0, mean, column[first])
    result["notional"] = np.bincount(group, size)
    several = [f"{name!r} ({count})" for name, count in Counter(names).items() if count > 1]
    table.notes.append(f"An issuer defaults once, so its positions were added up: {some(several)}.")
    if unlike.any():
        mixed = dict.fromkeys(names[place] for place in np.flatnonzero(unlike))
        table.notes.append(
            f"The positions of {quoted(mixed)} differ. Recovery and loading are averaged by "
            "notional, and default risk by the loss at default, which keeps the expected loss."
        )
    return list(issuers), result
