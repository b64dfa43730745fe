"""The steps from a grid of cells to a book of names."""

import re

import numpy as np

from ... import _checks as check
from ..._checks import Array
from . import repeats, risk
from .asking import quoted, some
from .cells import Grid
from .choosing import amount_behind, columns_of
from .column import every_column
from .figures import read_figures, with_decimal_marks
from .options import Options
from .rows import positions
from .table import find_table

_DEFAULTS = {"recovery": 0.4, "notional": 1.0, "loading": 0.5}
_POSITIONS = re.compile(
    r"(loan|facility|exposure|position|asset|account|bond|security|holding)(id|name|number)?|"
    r"id|isin|cusip|description"
)


class Book:
    """A file's names and values under some options. Its table notes all that was decided."""

    def __init__(self, grids: list[Grid], options: Options) -> None:
        table = self.table = find_table(grids, options)
        self._options, self._note = table.options, table.notes.append
        self._check_count(len(table.body) and 1)
        self._columns = with_decimal_marks(table, columns_of(table))
        self._rows = repeats.selected(table, positions(table, self._columns))
        if "notional" in self._columns:
            self._columns["notional"] = amount_behind(self._columns["notional"], self._rows)
        self.names = repeats.names_of(table, self._columns, self._rows)
        self._check_count(len(set(self.names)))
        repeats.refuse_mixtures(table, self._columns, self._rows, self.names)
        self.risk = self._columns["intensity"]
        self.values = self._values(self._take_one_tenor())
        self._note_rivals()
        self._note_doubts()
        self._note_unused()

    def _check_count(self, count: int) -> None:
        if not 1 <= count <= check.MAX_NAMES:
            where = self.table.at(self.table.header.number).lower()
            wanted = f"between 1 and {check.MAX_NAMES:,} names below its header ({where})"
            raise ValueError(f"A portfolio must have {wanted}, got {count:,}.")

    def _take_one_tenor(self) -> Array | None:
        """Cut curves down to one row a name. Returns each row's years, where they are a horizon."""
        columns, says = self._columns, self.risk.says
        years = None if says.years else repeats.curve_tenors(columns, self._rows, self.names)
        alike = [each for each in (self.risk, *self.risk.rivals) if each.kind == self.risk.kind]
        stated = [each.says.years for each in alike] if years is None else years.tolist()
        self.tenors = sorted({each for each in stated if each})
        if years is not None:
            places = repeats.at_one_tenor(self.table, years, self.names, self.risk.kind)
            self._rows = [self._rows[place] for place in places]
            self.names = [self.names[place] for place in places]
            return years[places]
        if len(self.tenors) > 1 and says.years:
            self._note(f"Of its tenors, took the {says.years:g}Y figures; tenor= takes another.")
        elif self._options.tenor and not says.years:
            self._note("tenor was not used, as the file has one figure a name.")
        tenor = columns.get("tenor")
        # A loan's own term is not the horizon of its probability, unless that is said.
        if tenor and self.risk.kind in ("pd", "survival") and not says.years:
            named = "horizon" in tenor.says.key or "tenor" in self._options.columns
            if named or says.cumulative or self.risk.kind == "survival":
                return repeats.tenors_in(tenor, self._rows)
        columns.pop("tenor", None)
        return None

    def _values(self, years: Array | None) -> dict[str, Array]:
        values = {family: self._optional(family) for family in _DEFAULTS}
        kind, horizon = self.risk.kind, None
        if kind in ("intensity", "spread"):
            values["risk"] = risk.rates(self.risk, self._rows, values["recovery"])
        else:
            values["risk"], horizon = risk.chances(self.risk, self._rows, years)
        self.names, values = repeats.merged(self._columns, self._rows, self.names, values)
        level = values.pop("risk")
        intensity = -np.log1p(-level) / horizon if horizon else level
        if np.median(intensity) > 0.15 and kind in ("pd", "intensity"):
            self._note(
                f"The median intensity is {np.median(intensity):.0%} a year. If "
                f"{self.risk.heading!r} is in per cent, pass units={{{kind!r}: '%'}}."
            )
        return {"intensity": intensity + 0.0} | values

    def _optional(self, family: str) -> Array:
        if family not in self._columns:
            self._note(f"No {family} column: every name has {_DEFAULTS[family]:g}.")
            return np.full(len(self._rows), _DEFAULTS[family])
        column = self._columns[family]
        values = read_figures(column, self._rows)
        if column.kind == "lgd":
            self._note(f"recovery is 1 - {column.heading!r}.")
            return (1 - values).round(15)
        if column.kind == "pairwise":
            self._note(f"loading is the square root of {column.heading!r}.")
            return np.sqrt(values)
        if column.kind == "loading" and "loading" not in column.says.key:
            self._note(f"{column.heading!r} was read as the factor loading.")
        return values

    def _note_rivals(self) -> None:
        for family, column in self._columns.items():
            others = [
                each
                for each in column.rivals
                if not (each.kind == column.kind and each.says.years and column.says.years)
                and not (family == "name" and each.says.tier == 2)
            ]
            if (
                others
                and family not in ("tenor", "id")
                and column.kind not in self._options.columns
            ):
                rivals = quoted([each.heading for each in others], 4)
                self._note(
                    f"{family} comes from {column.heading!r}, and not {rivals}. To change that, "
                    f"pass columns={others[0].chosen()['columns']!r}."
                )

    def _note_doubts(self) -> None:
        table, values, name = self.table, self.values, self._columns.get("name")
        if not table.turned:
            table.notes.extend(table.grid.note_on_hidden([number for number, _ in self._rows]))
        # Exports often write 0 for a figure that they do not have.
        loss = values["intensity"] * (1 - values["recovery"]) * values["notional"]
        if safe := quoted(self.names[place] for place in np.flatnonzero(loss == 0)):
            self._note(f"NOTHING can be lost on {safe}. Does a 0 stand for a missing figure?")
        if alike := repeats.lookalikes(self.names):
            self._note(f"Kept apart, though they may be one issuer: {some(alike, 4)}.")
        if name and "id" not in self._columns and _POSITIONS.fullmatch(name.says.key):
            self._note(
                f"Each {name.heading!r} counts as an issuer of its own. If some share an issuer, "
                "add a column for it, so that they default together."
            )
        if len(currencies := self._currencies()) > 1:
            self._note(f"The notionals are in {some(currencies)}, and were NOT converted.")
        if self.risk.kind == "spread" and re.search("(?i)up.?front", " ".join(table.headings)):
            self._note("Upfront payments were NOT added to the spreads.")

    def _note_unused(self) -> None:
        for option, kinds in ("ratings", ["rating"]), ("horizon", ["pd", "survival"]):
            if getattr(self._options, option) and self.risk.kind not in kinds:
                self._note(f"{option} was not used, as the file gives {self.risk.heading!r}.")
        used = {column.place for column in self._columns.values()}
        if self._options.wants_spreads:
            used |= {each.place for each in self.risk.rivals if each.says.years}
        unused = [
            repr(each.heading) if each.heading else "one with no heading"
            for each in every_column(self.table)
            if each.place not in used and (each.heading or any(map(each.text, self._rows)))
        ]
        if unused:
            self._note(f"{self.table.across.title()}s not used: {some(unused, 40)}.")

    def _currencies(self) -> list[str]:
        size = self._columns.get("notional")
        if size is None or re.search(r"(?i)usd|eur|gbp|chf|jpy|[$€£¥%]", size.heading):
            return []
        signs = set(re.findall(r"[$€£¥₹]|[A-Z]{3}", " ".join(map(size.text, self._rows))))
        for column in every_column(self.table):
            if len(signs) < 2 and column.says.key in ("currency", "ccy", "curr"):
                signs = set(map(column.text, self._rows)) - {""}
        return sorted(signs)
