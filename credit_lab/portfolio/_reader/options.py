"""What the caller has settled about a file."""

import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ... import _checks as check
from .asking import Settings
from .cells import refuse_twins
from .headings import FAMILIES, Heading, tenor_of
from .numbers import POWERS

_EXAMPLES = {
    "columns": "{'name': 'CPname'}",
    "ratings": "{'BBB': 0.002, 'BB': 0.01}",
    "units": "{'spread': '%'}",
    "where": "{'Date': '2024-12-31'}",
}


@dataclass(frozen=True, kw_only=True)
class Options:
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    columns: dict[str, str | int | None] = field(default_factory=dict)
    ratings: dict[Any, float] = field(default_factory=dict)
    tenor: float | None = None
    horizon: float | None = None
    units: dict[str, str] = field(default_factory=dict)
    where: dict[str, Any] = field(default_factory=dict)
    skip: list[int | str] = field(default_factory=list)
    keep: list[int | str] = field(default_factory=list)
    wants_spreads: bool = False  # then bare tenors hold spreads, unless the file says otherwise


def checked(**given: Any) -> Settings:
    """Check the arguments, and give them as plain values that a message can quote."""
    settings = {name: value for name, value in given.items() if value is not None}
    for name, value in settings.items():
        if name in _EXAMPLES:
            if getattr(value, "ndim", None) != 1 or not hasattr(value, "items"):
                check.instance(name, value, Mapping, _EXAMPLES[name])
            value = {_plain(key): _plain(each) for key, each in value.items()}
        settings[name] = _CHECKS[name](name, value) if name in _CHECKS else value
    for row in set(settings.get("skip", ())) & set(settings.get("keep", ())):
        raise ValueError(f"skip and keep both list {row!r}.")
    return {name: value for name, value in settings.items() if value or name != "nearest"}


def tidy(years: float) -> float:
    return int(years) if years == int(years) else years


def _plain(value: Any) -> Any:
    return value.item() if isinstance(value, np.generic) else value


def _years(name: str, value: Any) -> float:
    years = (isinstance(value, str) and tenor_of(value)) or value
    return tidy(check.number(name, years, check.YEARS))


def _rows(name: str, value: Any) -> list[int | str]:
    rows = [_plain(row) for row in check.listed(value)]
    for row in rows:
        check.instance(name, row, int | str, "[7, 'Cash']: row numbers or names")
    return rows


def _names(_: str, given: Any) -> list[str]:
    if isinstance(given, str):
        raise ValueError(f"names must list the names, got {check.show(given)}.")
    names = [str(name) for name in (given["name"] if hasattr(given, "columns") else given)]
    check.count("the number of names", len(names), 1, check.MAX_MATRIX_NAMES)
    refuse_twins(names, "among names")
    return names


def _kind(argument: str, word: Any, value: Any) -> str:
    kind = word if word in FAMILIES else Heading.of(str(word)).kind
    backwards = word not in FAMILIES and value in list(FAMILIES) and str(word).lower() != value
    if kind not in FAMILIES or backwards:
        turned = f" The heading goes second: {{{value!r}: {word!r}}}." * backwards
        raise ValueError(
            f"The keys of {argument} must be among {', '.join(FAMILIES)}, "
            f"got {check.show(word)}.{turned}"
        )
    return str(kind)


def _columns(_: str, given: dict[Any, Any]) -> Settings:
    columns = {_kind("columns", word, heading): heading for word, heading in given.items()}
    families: dict[str, str] = {}
    for kind, heading in columns.items():
        check.instance(f"columns[{kind!r}]", heading, str | numbers.Real | None, "a heading")
        if heading is not None and families.setdefault(FAMILIES[kind], kind) != kind:
            raise ValueError(
                f"columns gives both {families[FAMILIES[kind]]!r} and {kind!r}, and either "
                f"settles the {FAMILIES[kind]}. Give one of the two."
            )
    return columns


def _units(_: str, given: dict[Any, Any]) -> Settings:
    units = {}
    for word, value in given.items():
        unit = Heading.of(str(value)).unit
        if not unit:
            known = ", ".join(repr(each) for each in POWERS if each)
            raise ValueError(f"units[{word!r}] must be one of {known}, got {check.show(value)}.")
        units[_kind("units", word, None)] = unit
    return units


def _ratings(_: str, given: dict[Any, Any]) -> dict[Any, float]:
    return {key: check.number(f"ratings[{key!r}]", given[key], check.FRACTION) for key in given}


_CHECKS: dict[str, Callable[[str, Any], Any]] = {
    **dict.fromkeys(["tenor", "horizon"], _years),
    **dict.fromkeys(["skip", "keep"], _rows),
    **dict.fromkeys(["nearest", "mirror"], check.flag),
    "columns": _columns,
    "units": _units,
    "ratings": _ratings,
    "names": _names,
    "decimal": lambda name, value: check.one_of(name, value, [".", ","]),
    "rows": lambda name, value: check.one_of(name, value, ["hurt", "defaults"]),
    "background": lambda name, value: check.number(name, value, check.CONTAGION),
}
