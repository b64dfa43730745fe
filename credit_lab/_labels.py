"""Whose each value is: reading labels from pandas objects and dicts, and lining values up by them.

A value's *keys* are its labels, or failing those its table's row numbers. Names are matched with
names and row numbers with row numbers, as pandas would. Lists and arrays go by position.

pandas is never imported here. Its objects are known by their `index` and `to_numpy`.
"""

from __future__ import annotations

import difflib
import numbers
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence, Sized
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self

import numpy as np

from . import _checks as check
from ._checks import Array, Indices

Labels = tuple[str, ...]

_PERIOD = re.compile(r"(\d+(?:\.\d+)?)[ _-]?(y|m)(?:r|ear|o|onth|th)?s?(?![a-z])", re.IGNORECASE)


class _Name(str):
    """A name that was typed, with the number of its row in a table if that is known."""

    row: int | None = None


class _IndexName(_Name):
    """A name from a pandas index. The row numbers that its table once had are lost."""


class _TableName(_Name):
    """A name that came along with a column of a portfolio table. Other names may replace it."""


class _RowNumber(_Name):
    """An entry of an index of whole numbers, as a table has at first and after sorting."""


def _with_rows(kind: type[_Name], names: Iterable[Any], rows: Iterable[int]) -> Labels:
    labels = tuple(map(kind, names))
    for label, row in zip(labels, rows, strict=True):
        label.row = row
    return labels


def _rows(keys: Labels | None) -> list[int]:
    return [key.row for key in keys or () if isinstance(key, _Name) and key.row is not None]


def _numbered(keys: Labels) -> bool:
    return isinstance(keys[0], _RowNumber)


def _is_default(keys: Labels) -> bool:
    return _numbered(keys) and _rows(keys) == list(range(len(keys)))


def _is_shuffled(keys: Labels) -> bool:
    return _numbered(keys) and _rows(keys) != sorted(_rows(keys))


def _is_pandas(value: Any) -> bool:
    return hasattr(value, "to_numpy") and hasattr(value, "index")


def _is_table(value: Any) -> bool:
    return _is_pandas(value) and value.ndim == 2


def _read(index: Any) -> Labels | None:
    keys = list(index)
    if getattr(index, "name", None) is None and all(isinstance(k, numbers.Integral) for k in keys):
        return _with_rows(_RowNumber, keys, map(int, keys)) or None
    return tuple(map(_Name if isinstance(index, Mapping) else _IndexName, keys)) or None


def _read_rows(value: Any) -> Labels | None:
    names = value.row_names if hasattr(type(value), "row_names") else None
    return _with_rows(_TableName, names, value.index) if names else _read(value.index)


def shown(keys: Labels | None) -> Labels | None:
    """Give the keys as a user sees them. A default or repeating index labels nothing."""
    if not keys or _is_default(keys) or (_numbered(keys) and len(set(keys)) < len(keys)):
        return None
    return keys


def index_of(labels: Labels) -> list[int] | list[str]:
    """Give labels back for a pandas index, with row numbers as the integers that they were."""
    return _rows(labels) if _numbered(labels) else list(map(str, labels))


def _first(candidates: Iterable[Labels | None]) -> Labels | None:
    return min(filter(None, candidates), key=_numbered, default=None)


def best_of(candidates: Iterable[Labels | None]) -> Labels | None:
    """Choose a pool's keys: the first names, or failing those, the first row numbers.

    Names without row numbers take them from another candidate, so that later columns of that
    table can be lined up too.
    """
    found = [keys for keys in candidates if keys]
    best = _first(found)
    if not best or _rows(best):
        return best
    kind = type(best[0]) if isinstance(best[0], _Name) else _Name
    for other in found:
        if len(rows := _rows(other)) != len(best):
            continue
        if set(other) == set(best) and not _is_default(other):
            return _with_rows(
                kind, best, map(dict(zip(other, rows, strict=True)).__getitem__, best)
            )
        if kind is not _IndexName:
            return _with_rows(kind, best, rows)
    return best


def keys_of(value: Any) -> Labels | None:
    """Give the keys of a Series, a dict, a table's rows, a square table, or an object of ours."""
    if isinstance(value, Labelled):
        return _first(all_keys(value))
    if isinstance(value, Mapping):
        return _read(value)
    if not _is_pandas(value):
        return getattr(value, "labels", None) or getattr(value, "_hidden_keys", None)
    square = value.ndim == 2 and value.shape[0] == value.shape[1]
    return _first([_read_rows(value), _read(value.columns) if square else None])


def all_keys(value: Labelled) -> list[Labels | None]:
    """List the keys of each argument, which may differ until they meet a pool."""
    return [value.labels, *dict(value._apart).values()]


def row_keys(table: Any) -> Labels | None:
    return _read(table.index) if _is_table(table) else None


def column_keys(table: Any) -> Labels | None:
    return _read(table.columns) if _is_table(table) else None


def listed_labels(name: str, given: Any) -> Labels:
    """Check labels that were typed as a list, or taken from a table's column."""
    rows = _rows(_read(given.index)) if _is_pandas(given) else []
    if isinstance(given, str | set | frozenset) or np.ndim(given := list(given)) != 1:
        raise ValueError(f"{name} must list one label a name, in order, got {check.show(given)}.")
    for place, label in enumerate(given):
        if not isinstance(label, str | numbers.Integral) or not str(label).strip():
            raise ValueError(f"{name}[{place}] must be a name, got {check.show(label)}.")
    labels = _with_rows(_Name, given, rows) if rows else tuple(map(str, given))
    _refuse_twins(name, labels)
    return labels


def _refuse_twins(name: str, labels: Labels) -> None:
    if twins := [label for label, seen in Counter(labels).items() if seen > 1]:
        raise ValueError(f"{name} has {_some(twins)} more than once. A name defaults only once.")


def _some(labels: Sequence[object]) -> str:
    more = f" and {len(labels) - 5} more" if len(labels) > 5 else ""
    return ", ".join(check.show(label) for label in labels[:5]) + more


def _shared_keys(given: Labels, wanted: Labels) -> tuple[Labels, Labels] | None:
    """Find the keys, names or row numbers, in which both sides list the same things."""
    by_name = given, wanted
    by_row = tuple(map(str, _rows(given))), tuple(map(str, _rows(wanted)))
    ways = [by_row, by_name] if _numbered(given) or _numbered(wanted) else [by_name]
    if _TableName in (type(given[0]), type(wanted[0])) and set(given).isdisjoint(wanted):
        ways.append(by_row)
    return next((way for way in ways if way[0] and set(way[0]) == set(way[1])), None)


def _order(name: str, given: Labels | None, wanted: Labels | None) -> Indices | slice:
    """Find where each wanted key stands among those given."""
    if not given or not wanted:
        return slice(None)
    if not (shared := _shared_keys(given, wanted)):
        _allow_position(name, given, wanted)
        return slice(None)
    given, wanted = shared
    if given == wanted:
        return slice(None)
    _refuse_twins(name, given)
    _refuse_twins("names", wanted)
    places = {key: place for place, key in enumerate(given)}
    return np.array([places[key] for key in wanted])


def _allow_position(name: str, given: Labels, wanted: Labels) -> None:
    """Pass keys that differ only if they are of two kinds, and neither side has been shuffled."""
    sides = given, wanted
    if _TableName in (type(given[0]), type(wanted[0])) and not any(map(_numbered, sides)):
        if set(given).isdisjoint(wanted):
            return
    elif _numbered(given) != _numbered(wanted) or any(map(_is_default, sides)):
        typed = any(not isinstance(keys[0], _IndexName) and not _rows(keys) for keys in sides)
        if typed or len(given) != len(wanted):  # unequal lengths have an error of their own
            return
        clash = (
            f"{name} is indexed by {_some(index_of(given))}, but the names by "
            f"{_some(index_of(wanted))}"
        )
        advice = "Give both the same index, or pass .to_numpy() to pair them by position."
        if any(map(_is_shuffled, sides)):
            raise ValueError(f"{clash}, so they cannot be lined up. {advice}")
        warnings.warn(f"{clash}, so their order is taken to be the same. {advice}", stacklevel=2)
        return
    have, need = set(given), set(wanted)
    unknown = [label for label in given if label not in need]
    missing = [label for label in wanted if label not in have]
    faults = [f"has {_some(unknown)}, unknown among the names"] * bool(unknown)
    faults += [f"has no value for {_some(missing)}"] * bool(missing)
    near = difflib.get_close_matches(unknown[0], missing, 1) if unknown else []
    slip = f" Is {unknown[0]!r} meant to be {near[0]!r}?" if near else ""
    raise ValueError(
        f"{name} {', and '.join(faults)}.{slip} Labelled values are matched by label; "
        "a plain list or array goes by position."
    )


def aligned(name: str, value: Any, keys: Labels | None) -> Any:
    """Put a labelled value in the order of `keys`. Anything else passes through.

    A square DataFrame is taken for a matrix, with the names along both sides.
    """
    if isinstance(value, Labelled):
        return value.in_order(keys)
    if isinstance(value, Mapping):
        entries = np.fromiter(value.values(), dtype=object, count=len(value))
        return list(entries[_order(name, _read(value), keys)])
    if not _is_pandas(value):
        return value
    if value.ndim == 2 and value.shape[0] == value.shape[1]:
        rows, columns = _read(value.index), _read(value.columns)
        keys = keys or _first([rows, columns])
        down = _order(name, _side(name, rows, columns), keys)
        across = _order(name, _side(name, columns, rows), keys)
        return value.to_numpy()[down][:, across]
    return aligned_rows(name, value, keys)


def _side(name: str, own: Labels | None, other: Labels | None) -> Labels | None:
    """Give the keys of a matrix's side. One that is only numbered is in the order of the other."""
    if not own or not other or not _numbered(own) or set(own) == set(other):
        return own
    if _numbered(other):
        return other if _is_default(own) else own
    if _is_shuffled(own):
        raise ValueError(
            f"{name} has names along one side, but {_some(index_of(own))} along the other. "
            "Give both sides the names."
        )
    return other


def aligned_rows(name: str, table: Any, keys: Labels | None) -> Any:
    """Line up a Series, or a table that has one row a name."""
    return table.to_numpy()[_order(name, _read_rows(table), keys)]


def aligned_columns(name: str, table: Any, keys: Labels | None) -> Any:
    """Line up a Series, or a table that has one column a name."""
    if _is_table(table):
        return aligned_rows(name, table.T, keys).T
    return aligned(name, table, keys)


def _years_in(label: str) -> float:
    """Read a tenor such as 5, "5Y" or "CDS 6M". Anything else gives nan."""
    if periods := _PERIOD.findall(label):
        return sum(float(count) / (12 if unit in "mM" else 1) for count, unit in periods)
    number = re.fullmatch(r"\D*(\d+(?:\.\d+)?)", label)
    return float(number[1]) if number else np.nan


def aligned_tenors(name: str, value: Any, tenors: Any, years: Array) -> Any:
    """Line up a Series, a dict or a table's columns with `tenors`, whose values are `years`."""
    given = column_keys(value) or keys_of(value)
    if not given or len(given) != len(years):  # unequal lengths have an error of their own
        return value
    if _is_pandas(tenors) and (rows := _read(tenors.index)) and set(rows) == set(given):
        return aligned_columns(name, value, rows)
    values = aligned_columns(name, value, None)
    labelled = np.array([_years_in(label) for label in given])
    order = np.argsort(labelled)
    if np.allclose(labelled[order], years, rtol=0, atol=0.005):
        return np.asarray(values)[..., order]
    if np.isnan(labelled).any() or (_numbered(given) and 0 in labelled):
        return values
    clash = (
        f"{name} is labelled {_some(index_of(given))}, but the tenors are "
        f"{_some(years.tolist())} years. Make them agree, or pass a list to pair them by position."
    )
    # Rising numbers may be the rows left by a filter, or months.
    if any(map(_PERIOD.search, given)) or (np.diff(labelled) < 0).any():
        raise ValueError(clash)
    warnings.warn(f"{clash} Their order is taken to be the same.", stacklevel=3)
    return values


def by_name(pool: Any, /, **given: Any) -> tuple[Labels | None, list[Any]]:
    """Put labelled arguments in a model's order, or failing that, in the first one's."""
    labels = best_of(map(keys_of, [pool, *given.values()]))
    return labels, [aligned(name, value, labels) for name, value in given.items()]


def pool_keys(labels: Labels | None, hidden: Labels | None, values: Sequence[Any]) -> Labels | None:
    """Choose a model's keys. A copy's hidden ones lead only if a value is still in their order."""
    own = [keys_of(value) for value in values]
    settled = any(
        isinstance(value, np.ndarray) or (isinstance(value, Labelled) and value.per_name_lengths())
        for value in values
    )
    return best_of([labels, hidden, *own] if settled or not any(own) else [labels, *own])


@dataclass(frozen=True, eq=False, kw_only=True)
class Labelled(check.Frozen):
    """Base of whatever holds one value a name, and may know whose each is."""

    # These are fields so that `dataclasses.replace` carries them over. `_apart` has the arguments
    # that do not follow `labels`, each with keys of its own, or None to go by position.
    labels: Labels | None = field(default=None, repr=False)
    _apart: tuple[tuple[str, Labels | None], ...] = field(default=(), repr=False, compare=False)
    _per_name: ClassVar[tuple[str, ...]] = ()

    def _keys(self, name: str, value: Any) -> Labels | None:
        """Give an argument's own keys, or else those that it had in the object that was copied."""
        if isinstance(value, Mapping) or _is_pandas(value):
            return keys_of(value)
        carried = dict(self._apart).get(name, self.labels)
        fits = carried and isinstance(value, Sized) and np.iterable(value)
        return carried if fits and len(carried or ()) == len(value) else None

    def _line_up(self) -> None:
        """Bring the arguments that can be matched into one order. The rest wait for a pool."""
        values = {name: getattr(self, name) for name in self._per_name}
        found = {name: self._keys(name, value) for name, value in values.items()}
        keys = _first([self.labels, *found.values()])
        for name, own in found.items():
            value = aligned(name, values[name], None)
            if own and keys and (_numbered(own) == _numbered(keys) or _shared_keys(own, keys)):
                order, found[name] = _order(name, own, keys), keys
                value = value if isinstance(order, slice) else [value[place] for place in order]
            self._store(**{name: value})
        self._store(**_key_fields(found))

    def _remember(self, name: str, keys: Labels | None) -> None:
        """Keep the keys of the only per-name argument."""
        self._store(**_key_fields({name: keys}))

    def per_name_lengths(self) -> dict[str, int]:
        """List the arguments that differ from name to name.

        Returns
        -------
        dict
            Each such argument's name, with the number of names that it covers.

        Examples
        --------
        >>> from credit_lab import Index
        >>> Index(notionals=[5, 1, 2]).per_name_lengths()
        {'notionals': 3}
        """
        return check.lengths_of(**{name: getattr(self, name) for name in self._per_name})

    def in_order(self, labels: Labels | None) -> Self:
        """Give the same thing with its names in another order.

        Parameters
        ----------
        labels : tuple of str or None
            The names in the order wanted. Values that were given as plain lists stay as they are.

        Returns
        -------
        Self
            A copy, or this very object if nothing has to move.

        Examples
        --------
        >>> from credit_lab import Index
        >>> Index(notionals={"Alder": 5, "Birch": 1}).in_order(("Birch", "Alder")).notionals
        array([1., 5.])
        """
        found = {name: dict(self._apart).get(name, self.labels) for name in self.per_name_lengths()}
        moved = {}
        for name, own in found.items():
            if not isinstance(order := _order(name, own, labels), slice):
                moved[name] = order
        if not moved:
            return self
        changes = _key_fields({name: own and labels for name, own in found.items()})
        for name, order in moved.items():
            changes |= {name: getattr(self, name)[order]} if name in vars(self) else self._at(order)
        return replace(self, **changes)

    def _at(self, order: Indices) -> dict[str, Any]:
        """Reorder what is not a plain list of values, such as a matrix."""
        raise NotImplementedError


def _key_fields(found: dict[str, Labels | None]) -> dict[str, Any]:
    labels = shown(_first(found.values()))
    apart = tuple((name, keys) for name, keys in found.items() if keys is not labels)
    return {"labels": labels, "_apart": apart}
