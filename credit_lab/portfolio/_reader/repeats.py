"""Why a name comes more than once: by date, by tenor, or as several positions."""

import re
from collections import Counter, defaultdict

import numpy as np

from ... import _checks as check
from ..._checks import Array
from .asking import Settings, UnclearFile, some
from .columns import Column, one_tenor, place_of
from .files import Row, folded
from .headings import Heading, tenor_of, words_of
from .numbers import read_number
from .options import Options, listed
from .summaries import COMPANY
from .table import Table

_SNAPSHOTS = re.compile(
    r"(asof|asat|reporting|report|valuation|snapshot|quote|price|cob|business|reference)?date|"
    r"asof|asat|period|month|quarter|year|scenario|snapshot"
)
_SIDES = re.compile(r"(buy|bought|long|sell|sold|short)(er)?( protection)?")


def _folded(text: str) -> str:
    return folded(text).removesuffix(" 00:00:00")


def selected(table: Table, rows: list[Row], options: Options, notes: list[str]) -> list[Row]:
    """Keep the rows that `where` asks for."""
    for heading, wanted in options.where.items():
        column = Column(place_of(table, heading, "A key of where"), heading, "")
        present = {_folded(column.text(row)) for row in rows}
        values = [_folded(str(value)) for value in listed(wanted)]
        for value in set(values) - present:
            raise ValueError(
                f"where[{heading!r}] must be among {some(sorted(map(repr, present)))}, "
                f"got {value!r}."
            )
        count, rows = len(rows), [row for row in rows if _folded(column.text(row)) in values]
        notes.append(f"Kept {len(rows):,} of {count:,} {table.line}s, by {heading!r}.")
    return rows


def names_of(table: Table, columns: dict[str, Column], rows: list[Row]) -> list[str]:
    """Give each row its issuer's name, spelt as it first appears."""
    if "name" not in columns:
        return [f"{table.line} {number}" for number, _ in rows]
    column, names = columns["name"], [columns["name"].text(row) for row in rows]
    if blank := [row[0] for row, name in zip(rows, names, strict=True) if not name]:
        raise UnclearFile(
            f"{table.at(blank[0], column.heading)}: the name is blank. Fill it in, or delete the "
            "row.",
            {f"leave out {table.line} {some(blank, 3)}": {"skip": blank}}
            | {f"use {each.heading!r}": each.chosen(table) for each in column.rivals[:2]},
        )
    for row, name in zip(rows, names, strict=True):
        if "\n" in name and name.count(",") + name.count(";") + name.count("\t") > 1:
            problem = "the name runs on into the next rows. Close its quote."
            raise ValueError(f"{table.at(row[0], column.heading)}: {problem}")
    ids = [columns["id"].text(row) for row in rows] if "id" in columns else [""]
    keys = ids if all(re.search(r"\d|\w{3}", each) and each != "n/a" for each in ids) else names
    spelling: dict[str, tuple[str, str]] = {}
    for key, name in zip(keys, names, strict=True):
        spelling.setdefault(_folded(key), (name, key))
    shared = Counter(_folded(name) for name, _ in spelling.values())
    return [
        f"{name} ({key})" if shared[_folded(name)] > 1 else name
        for name, key in (spelling[_folded(key)] for key in keys)
    ]


def lookalikes(names: list[str]) -> list[str]:
    """Find names that differ only in punctuation or in a legal form."""
    stems = defaultdict(list)
    for name in names:
        words = re.sub(r"[^\w ]", "", folded(name))
        stems[COMPANY.sub("", words).replace(" ", "")].append(repr(name))
    return [" and ".join(same) for stem, same in stems.items() if len(same) > 1 and stem.isalpha()]


def refuse_mixtures(table: Table, rows: list[Row], names: list[str], options: Options) -> None:
    """Rows for different dates, or for opposite sides of a trade, must not be added up."""
    settled = {place_of(table, heading, "A key of where") for heading in options.where}
    for place, heading in enumerate(table.headings):
        cells = [Column(place, heading, "").text(row) for row in rows]
        values = list(dict.fromkeys(cells))
        if place in settled or len(values) < 2 or not heading:
            continue
        repeated = len(set(zip(names, cells, strict=True))) > len(set(names))
        if repeated and _SNAPSHOTS.fullmatch(Heading.of(heading).key):
            problem = f"Names come more than once, with a different {heading!r}. Which is wanted?"
            offered = dict.fromkeys([values[-1], values[0], *values[1:3]])
        elif all(_SIDES.fullmatch(words_of(value)) for value in values) and not re.search(
            "term|maturity|duration|tenor", words_of(heading)
        ):
            problem = f"{heading!r} has both sides of a trade, and only one can be modelled."
            offered = dict.fromkeys(values)
        else:
            continue
        answers: Settings = {f"only {value}": {"where": {heading: value}} for value in offered}
        if len(values) <= 12:
            answers["all of them, added up"] = {"where": {heading: values}}
        raise UnclearFile(problem, answers)


def tenors_in(column: Column, rows: list[Row]) -> Array | None:
    """Read a column of tenors as years, unless it holds something else, such as dates."""
    heading = words_of(column.heading)
    unit = 12 if re.search(r"month|\bm\b", heading) else 365 if "day" in heading else 1
    years = [
        tenor_of(cell) or float(min(read_number(cell).values.values(), default=0)) / unit
        for cell in map(column.cell, rows)
    ]
    return np.array(years) if all(0 < each <= check.MAX_YEARS for each in years) else None


def curve_tenors(columns: dict[str, Column], rows: list[Row], names: list[str]) -> Array | None:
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
    quoted = (alike or "tenor" in columns["tenor"].says.key) and len(risks) > len(curves)
    return years if quoted and all(len(size - {""}) == 1 for size in sizes.values()) else None


def at_one_tenor(
    table: Table, years: Array, names: list[str], kind: str, options: Options, notes: list[str]
) -> list[int]:
    tenor = one_tenor(sorted(set(years.tolist())), options.tenor, kind)
    places = np.flatnonzero(years == tenor).tolist()
    quoted = {names[place] for place in places}
    if lacking := [name for name in dict.fromkeys(names) if name not in quoted]:
        raise UnclearFile(
            f"There is no {tenor:g}-year {table.line} for {some(list(map(repr, lacking)))}.",
            {f"leave out {some(lacking, 3)}": {"skip": lacking}},
        )
    notes.append(
        f"Each name has a {table.line} for each tenor. Took the {tenor:g}Y; tenor= takes another."
    )
    return places


def merged(
    table: Table,
    columns: dict[str, Column],
    rows: list[Row],
    names: list[str],
    values: dict[str, Array],
) -> tuple[list[str], dict[str, Array], list[str]]:
    """Make one name of an issuer's positions, keeping their notional and their expected loss."""
    issuers = {name: place for place, name in enumerate(dict.fromkeys(names))}
    if len(issuers) == len(names):
        return names, values, []
    group = np.array([issuers[name] for name in names])
    first = np.unique(group, return_index=True)[1]
    differs = {kind: column != column[first][group] for kind, column in values.items()}
    unlike = np.any([differs[kind] for kind in values if kind != "notional"], axis=0)
    if unlike.any() and "notional" not in columns:
        place = int(unlike.argmax())
        later = [row[0] for at, row in enumerate(rows) if at != first[group[at]]]
        raise UnclearFile(
            f"{table.at(rows[place][0], columns['name'].heading)}: {check.show(names[place])} is "
            f"in {table.line} {rows[first[group[place]]][0]} too, with other figures. A company "
            "defaults once, and there are no notionals by which to weigh the two.",
            {f"keep each name's first {table.line}": {"skip": later}},
        )
    size, result = values["notional"], {}
    for kind, column in values.items():
        weights = size * (1 - values["recovery"]) if kind == "risk" else size
        weights = np.where(np.bincount(group, weights)[group] > 0, weights, 1)
        mean = np.bincount(group, weights * column) / np.bincount(group, weights)
        result[kind] = np.where(np.bincount(group, differs[kind]) > 0, mean, column[first])
    result["notional"] = np.bincount(group, size)
    several = [f"{name!r} ({count})" for name, count in Counter(names).items() if count > 1]
    notes = [f"An issuer defaults once, so its positions were added up: {some(several)}."]
    if unlike.any():
        mixed = list(dict.fromkeys(repr(names[place]) for place in np.flatnonzero(unlike)))
        notes.append(
            f"The positions of {some(mixed)} differ. Recovery and loading are averaged by "
            "notional, and default risk by the loss at default, which keeps the expected loss."
        )
    return list(issuers), result, notes
