"""Argument checks. Every error names the argument, the value and the valid range."""

import dataclasses
import math
import numbers
from collections.abc import Iterable, Sequence, Sized
from decimal import Decimal
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
PerName = float | Sequence[float] | Array
Matrix = Sequence[Sequence[float]] | Array
Seed = int | np.random.Generator

MAX_NAMES = 5_000
MAX_EQUAL_NAMES = 20_000  # each takes one of Sobol's 21,201 coordinates
MAX_MATRIX_NAMES = 2_000
MAX_PATHS = 1_000_000_000
MAX_STORED_VALUES = 50_000_000
MAX_YEARS = 100
MAX_INTENSITY = 1e6
MAX_CONTAGION = 1e9
MAX_SPREAD = 10
_MOST_LISTED = 15


@dataclasses.dataclass(frozen=True)
class Range:
    """The values an argument may take. `percent` marks one that people type as 40 for 40%."""

    low: float
    high: float
    above: bool = False
    percent: bool = False

    def __str__(self) -> str:
        if self.above:
            return f"above {self.low:g} and at most {self.high:g}"
        return f"between {self.low:g} and {self.high:g}"

    def holds(self, value: Any) -> Any:
        return (value > self.low if self.above else value >= self.low) & (value <= self.high)


FRACTION = Range(0, 1, percent=True)
LOADING = Range(-1, 1, percent=True)
RATE = Range(-1, 1, percent=True)
UPFRONT = Range(-1, 1, percent=True)
INTENSITY = Range(0, MAX_INTENSITY)
CONTAGION = Range(0, MAX_CONTAGION)
DECAY = Range(0, math.inf)
NOTIONAL = Range(0, 1e18)
YEARS = Range(0, MAX_YEARS, above=True)
CONFIDENCE = Range(0, 1 - 1e-12, above=True, percent=True)


def show(value: object) -> str:
    """Quote a value in a message, briefly and without NumPy's wrapping."""
    text = repr(value.item() if isinstance(value, np.generic) else value)
    return text if len(text) <= 60 else text[:57] + "..."


def either(texts: Iterable[str]) -> str:
    """List alternatives in a message; of very many, only the first few and the last."""
    *others, last = texts
    if len(others) > _MOST_LISTED:
        others = [*others[:3], "..."]
    return f"{', '.join(others)} or {last}" if others else last


def _as_float(value: object) -> float | None:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        return None
    try:
        return float(value)
    except OverflowError:
        return math.inf


def number(name: str, value: object, valid: Range) -> float:
    """Return one real number within its range."""
    real = _as_float(value)
    if real is None:
        slip = " Write it without quotes." if isinstance(value, str) else ""
        raise ValueError(f"{name} must be a number {valid}, got {show(value)}.{slip}")
    if not valid.holds(real):
        meant_percent = valid.percent and abs(real) > 1 and valid.holds(real / 100)
        slip = f" For {real:g}%, write {real / 100:g}." if meant_percent else ""
        raise ValueError(f"{name} must be {valid}, got {show(value)}.{slip}")
    return real


def spread(name: str, value: object, above: bool = False) -> float:
    """Return a quoted spread, which people often give in basis points or leave blank."""
    value = getattr(value, "spread", value)  # a Quote will do
    real, valid = _as_float(value), Range(0, MAX_SPREAD, above)
    if value is None or (real is not None and math.isnan(real)):
        raise ValueError(f"{name} is missing: it must be a number {valid}, got {show(value)}.")
    if real is not None and MAX_SPREAD < real <= 1e4 * MAX_SPREAD:
        raise ValueError(
            f"{name} must be {valid}, got {show(value)}. For {real:g} bp, write {real / 1e4:g}."
        )
    return number(name, value, valid)


def spreads(name: str, value: Any) -> Array:
    """Return quoted spreads, in an array of any shape."""
    try:
        return array(name, value, Range(0, MAX_SPREAD))
    except ValueError:
        if np.size(entries := np.array(value, dtype=object)) > MAX_STORED_VALUES:
            raise
    checked = [spread(f"{name}{list(at) or ''}", entry) for at, entry in np.ndenumerate(entries)]
    return np.reshape(checked, entries.shape)


def is_list(value: Any) -> bool:
    """Tell several values from one, which may be a word."""
    return np.iterable(value) and not isinstance(value, str)


def listed(value: Any) -> list[Any]:
    return list(value) if is_list(value) else [value]


def one_of(name: str, value: object, valid: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in valid:
        raise ValueError(f"{name} must be {either(map(repr, valid))}, got {show(value)}.")
    return value


def choices(name: str, value: Any, valid: Sequence[str]) -> list[str]:
    """Return one word, or a list of different words, from those allowed."""
    chosen = listed(value)
    for word in chosen or [value]:
        if not isinstance(word, str) or word not in valid:
            raise ValueError(f"{name} must be chosen from {', '.join(valid)}, got {show(word)}.")
    return list(dict.fromkeys(chosen))


def count(name: str, value: object, low: int, high: int) -> int:
    """Return a whole number within its range; 1e6 counts as whole."""
    real = _as_float(value)
    if real is None or not real.is_integer() or not low <= real <= high:
        raise ValueError(
            f"{name} must be a whole number between {low:,} and {high:,}, got {show(value)}."
        )
    return int(value) if isinstance(value, numbers.Integral) else int(real)


def random_seed(value: object) -> int:
    """Return a whole-number seed. A Generator gives a new one each time, so take it once a run."""
    if isinstance(value, np.random.Generator):
        return int(value.integers(2**63))
    return count("seed", value, 0, 2**64)


def array(name: str, value: Any, valid: Range, most: int = MAX_STORED_VALUES) -> Array:
    """Return a read-only copy of an array of any shape, with every entry in range."""
    if not is_list(value):
        return np.asarray(number(name, value, valid))
    size = getattr(value, "size", None) or (len(value) if isinstance(value, Sized) else 0)
    if size > most:
        raise ValueError(f"{name} may hold at most {most:,} values, got {size:,}.")
    try:
        given = np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must have rows of equal length, got {show(value)}.") from None
    if given.dtype.kind not in "iuf":
        for place, entry in np.ndenumerate(np.asarray(value, dtype=object)):
            number(f"{name}{list(place)}" if place else name, entry, valid)
    values = np.array(given, dtype=float)
    for place in np.argwhere(~valid.holds(values))[:1].tolist():
        number(f"{name}{place}", given[tuple(place)], valid)
    values.flags.writeable = False
    return values


def per_name(name: str, value: object, valid: Range) -> float | Array:
    """Return one number for every name, or one number a name."""
    values = array(name, value, valid, MAX_NAMES)
    if values.ndim > 1 or values.size == 0:
        raise ValueError(
            f"{name} must be a number {valid} or a list with one such number a name, "
            f"got an array of shape {values.shape}."
        )
    return values if values.ndim else float(values)


def square_matrix(name: str, value: object, valid: Range) -> Array:
    values = array(name, value, valid, MAX_MATRIX_NAMES**2)
    if values.ndim != 2 or values.shape[0] != values.shape[1] or values.size == 0:
        raise ValueError(
            f"{name} must be one number or a square matrix with a row and a column for each "
            f"name, got an array of shape {values.shape}."
        )
    return values


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise ValueError(f"{name} must be True or False, got {show(value)}.")
    return bool(value)


def instance(name: str, value: object, kind: Any, example: str) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"{name} must be something like {example}, got {show(value)}.")


def stored_paths(paths: object, names: int) -> int:
    """Check the size of a result that keeps one value for each path and name."""
    wanted = count("paths", paths, 1, MAX_PATHS)
    if wanted * names > MAX_STORED_VALUES:
        raise ValueError(
            f"paths must be between 1 and {MAX_STORED_VALUES // names:,} for {names:,} names "
            f"(paths x names at most {MAX_STORED_VALUES:,}), got {show(paths)}. "
            "price() keeps no paths and takes many more."
        )
    return wanted


def common_length(lengths: dict[str, int]) -> int | None:
    """Return the number of names on which all per-name arguments agree, if there are any."""
    if len(set(lengths.values())) > 1:
        found = ", ".join(f"{name} gives {length}" for name, length in lengths.items())
        raise ValueError(f"The arguments disagree on the number of names: {found}.")
    return next(iter(lengths.values()), None)


def lengths_of(**values: object) -> dict[str, int]:
    return {name: len(value) for name, value in values.items() if isinstance(value, np.ndarray)}


class Frozen:
    """Base of the frozen dataclasses: compared and hashed by value, arrays included."""

    def _store(self, **checked: object) -> None:
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def _key(self) -> tuple[object, ...]:
        fields = dataclasses.fields(self)  # type: ignore[arg-type]
        values = (getattr(self, field.name) for field in fields if field.compare)
        return tuple((v.shape, v.tobytes()) if isinstance(v, np.ndarray) else v for v in values)

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())
