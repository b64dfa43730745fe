"""Numbers as people type them: 1,250.5 and 1.250,5, 40%, 120 bp, €2 000, 2.5m."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from .asking import Settings
from .cells import Cell, Grid

_CURRENCY = r"[$€£¥₹]|\b(usd|eur|gbp|chf|jpy)\b"
_SHAPE = re.compile(r"([+-]?)([\d.,' ]*\d[.,]?)(e[+-]?\d{1,3})? ?(%|bps?|k|mm?|mn|bn?)?")
POWERS = {"": 0, "decimal": 0, "%": -2, "‰": -3, "bp": -4}
MULTIPLES = {"k": 3, "m": 6, "mm": 6, "mn": 6, "b": 9, "bn": 9}


@dataclass(frozen=True)
class Reading:
    """A cell's value under each decimal mark that makes sense of it, and its own unit if any."""

    values: dict[str, Decimal]
    unit: str = ""

    @property
    def ambiguous(self) -> bool:
        return len(set(self.values.values())) > 1

    def under(self, mark: str | None) -> Decimal:
        return self.values.get(mark or ".", next(iter(self.values.values())))

    def question(self, cell: Cell) -> tuple[str, Settings]:
        answers = {f"it is {value}": {"decimal": mark} for mark, value in self.values.items()}
        return f"{cell!r} could mean {self.values['.']} or {self.values[',']}.", answers


@lru_cache(maxsize=2**15)
def read_number(cell: Cell, money: bool = False) -> Reading:
    """Read a cell. Only as `money` is 3M three million, and not a tenor or a company."""
    if isinstance(cell, float):
        return Reading(dict.fromkeys(".,", Decimal(repr(cell))))
    text = unicodedata.normalize("NFKC", cell).casefold().replace("−", "-").replace("’", "'")
    text = re.sub(r"^\((.*)\)$", r"-\1", text)  # accountants put negatives in brackets
    match = _SHAPE.fullmatch(re.sub(_CURRENCY, "", text).strip().lstrip("'"))
    if not match or (match[4] in MULTIPLES and not money):
        return Reading({})
    sign, digits, exponent, unit = match.groups("")
    plain = {mark: _plain(digits.strip(), mark) for mark in ".,"}
    values = {mark: Decimal(sign + text + exponent) for mark, text in plain.items() if text}
    return Reading(values, unit[:2])


def _plain(digits: str, mark: str) -> str | None:
    """Rewrite with a decimal point and no grouping, if `mark` can be the decimal mark."""
    whole, _, fraction = digits.partition(mark)
    # Groups are of three, or of two before the last as in India, with one separator throughout.
    grouped = re.fullmatch(r"[1-9]\d{0,2}([.,' ])(\d{3}\1)*\d{3}|[1-9]\d?(,\d\d)+,\d{3}", whole)
    if not re.fullmatch(r"\d*", fraction) or not (grouped or re.fullmatch(r"\d*", whole)):
        return None
    return re.sub(r"\D", "", whole) + "." + fraction


def is_figure(cell: Cell) -> bool:
    return bool(read_number(cell).values)


def least_value(cell: Cell) -> float:
    """Give a cell's figure, taking 1,250 for 1.25, or 0 if it holds none."""
    return float(min(read_number(cell).values.values(), default=0))


def proven_mark(readings: Iterable[Reading], grid: Grid | None = None) -> str | None:
    """Find the decimal mark from figures that allow only one, or else from the grid's delimiter."""
    marks = {mark for reading in readings if len(reading.values) == 1 for mark in reading.values}
    if len(marks) == 1:
        return marks.pop()
    return "." if grid and grid.delimiter == "," else None
