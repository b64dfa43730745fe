"""The steps from a grid of cells to a book of names."""

import re

import numpy as np

from ... import _checks as check
from ..._checks import Array
from . import repeats, risk
from .asking import some
from .columns import Column, columns_of
from .figures import Figures
from .files import Grid, Row
from .headings import Heading
from .options import Options
from .rows import positions
from .table import find_table

_DEFAULTS = {"recovery": 0.4, "notional": 1.0, "loading": 0.5}
_POSITIONS = re.compile(
    r"(loan|facility|exposure|position|asset|account|bond|security|holding)(id|name|number)?|"
    r"id|isin|cusip|description"
)
_PROBABILITIES = ("pd", "survival", "rating")


class Book:
    """A file's names and values under some options, with notes on all that was decided."""

    def __init__(self, grids: list[Grid], options: Options) -> None:
        self._options, self._table = options, find_table(grids, options)
        table = self._table
        self.notes = list(table.notes)
        self._check_count(len(table.body) and 1)
        self._columns = columns_of(table, options, self.notes)
        self._figures = Figures(table, self._columns, options)
        rows = positions(table, self._columns, self._figures, options, self.notes)
        self._rows = repeats.selected(table, rows, options, self.notes)
        self.names = repeats.names_of(table, self._columns, self._rows)
        self._check_count(len(set(self.names)))
        repeats.refuse_mixtures(table, self._rows, self.names, options)
        self.risk = self._columns["intensity"]
        self._years = self._take_one_tenor()
        self.values = self._values()
        self._note_choices()
        self.encoding_note = table.grid.note

    def _check_count(self, count: int) -> None:
        if not 1 <= count <= check.MAX_NAMES:
            raise ValueError(
                f"A portfolio must have between 1 and {check.MAX_NAMES:,} names below its header "
                f"({self._table.at(self._table.header[0]).lower()}), got {count:,}."
            )

    def _take_one_tenor(self) -> Array | None:
        """Cut curves down to one row a name. Returns each row's years, where they are a horizon."""
        columns, says = self._columns, self.risk.says
        years = None if says.years else repeats.curve_tenors(columns, self._rows, self.names)
        stated = [
            each.says.years
            for each in (self.risk, *self.risk.rivals)
            if each.kind == self.risk.kind
        ]
        self.tenors = sorted(
            {each for each in (stated if years is None else years.tolist()) if each}
        )
        if years is not None:
            places = repeats.at_one_tenor(
                self._table, years, self.names, self.risk.kind, self._options, self.notes
            )
            self._rows = [self._rows[place] for place in places]
            self.names = [self.names[place] for place in places]
            return years[places]
        if len(self.tenors) > 1 and says.years:
            self.notes.append(f"Took the {says.years:g}Y figures; tenor= takes another.")
        elif self._options.tenor and not says.years:
            self.notes.append("tenor was not used, as the file has one figure a name.")
        tenor = columns.get("tenor")
        # A loan's own term is not the horizon of its probability, unless that is said.
        if tenor and self.risk.kind in ("pd", "survival") and not says.years:
            named = "horizon" in tenor.says.key or "tenor" in self._options.columns
            if named or says.cumulative or self.risk.kind == "survival":
                return repeats.tenors_in(tenor, self._rows)
        columns.pop("tenor", None)
        return None

    def _values(self) -> dict[str, Array]:
        values = {family: self._optional(family) for family in _DEFAULTS}
        horizon: float | Array = 1
        if self.risk.kind in _PROBABILITIES:
            horizon = risk.horizon_of(self._table, self.risk, self._options, self._years)
            chances = self._chances(horizon)
            # Positions are merged as probabilities, so all must run over the same years.
            common = float(np.min(horizon))
            values["risk"] = -np.expm1(np.log1p(-chances) * common / horizon)
        else:
            values["risk"] = self._rates(values["recovery"])
        if self.risk.kind != "intensity" or "default" in self.risk.says.key.removeprefix(
            "defaulti"
        ):
            self.notes.append(risk.rule(self.risk, horizon if np.ptp(horizon) else np.min(horizon)))
        self.names, values, notes = repeats.merged(
            self._table, self._columns, self._rows, self.names, values
        )
        self.notes += notes
        level = values.pop("risk")
        intensity = -np.log1p(-level) / common if self.risk.kind in _PROBABILITIES else level
        if np.median(intensity) > 0.15 and self.risk.kind in ("pd", "intensity"):
            self.notes.append(
                f"The median intensity is {np.median(intensity):.0%} a year. If "
                f"{self.risk.heading!r} is in per cent, pass units={{{self.risk.kind!r}: '%'}}."
            )
        return {"intensity": intensity + 0.0} | values

    def _read(self, column: Column) -> Array:
        return self._figures.read(column, self._rows, self.notes)

    def _refuse(self, faulty: Array, problem: str) -> None:
        rows: list[Row] = [self._rows[place] for place in np.flatnonzero(faulty)]
        self._figures.refuse(self.risk, {row[0]: problem for row in rows}, len(self._rows))

    def _optional(self, family: str) -> Array:
        if family not in self._columns:
            self.notes.append(f"No {family} column: every name has {_DEFAULTS[family]:g}.")
            return np.full(len(self._rows), _DEFAULTS[family])
        column = self._columns[family]
        values = self._read(column)
        if column.kind == "lgd":
            self.notes.append(f"recovery is 1 - {column.heading!r}.")
            return (1 - values).round(15)
        if column.kind == "pairwise":
            self.notes.append(f"loading is the square root of {column.heading!r}.")
            return np.sqrt(values)
        if column.kind == "loading" and "loading" not in column.says.key:
            self.notes.append(f"{column.heading!r} was read as the factor loading.")
        return values

    def _rates(self, recovery: Array) -> Array:
        rates = self._read(self.risk)
        if self.risk.kind == "intensity":
            risk.check_default_rate(self._table, self.risk, self._options)
            if period := self.risk.says.period:
                self.notes.append(f"{self.risk.heading!r} was multiplied by {1 / period:g}.")
            return rates / (period or 1)
        self._refuse(recovery == 1, "at full recovery, a spread implies no intensity. Lower it.")
        if slight := [repr(self.names[at]) for at in np.flatnonzero((rates > 0) & (rates < 1e-4))]:
            self.notes.append(f"The spread of {some(slight)} is below 1 bp. Check its unit.")
        return rates / (1 - recovery)

    def _chances(self, horizon: float | Array) -> Array:
        if self.risk.kind == "rating":
            chances = risk.rated(self._table, self.risk, self._rows, self._figures, self._options)
        else:
            chances = self._read(self.risk)
        if self.risk.kind == "survival":
            chances = 1 - chances
        self._refuse(chances == 1, "default is certain, so this name has no intensity.")
        if self.risk.kind == "pd":
            yearly = chances / horizon
            risk.check_against_ratings(self._table, self.risk, self._rows, yearly, self._options)
        return chances

    def _note_choices(self) -> None:
        table, columns, notes = self._table, self._columns, self.notes
        for family, column in columns.items():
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
                rivals = some([repr(each.heading) for each in others], 4)
                notes.append(
                    f"{family} comes from {column.heading!r}, and not {rivals}. To change that, "
                    f"pass columns={others[0].chosen(table)['columns']!r}."
                )
        # Exports often write 0 for a figure that they do not have.
        loss = self.values["intensity"] * (1 - self.values["recovery"]) * self.values["notional"]
        if safe := [repr(self.names[at]) for at in np.flatnonzero(loss == 0)]:
            notes.append(
                f"NOTHING can be lost on {some(safe)}. Does a 0 stand for a missing figure?"
            )
        if alike := repeats.lookalikes(self.names):
            notes.append(f"Kept apart, though they may be one issuer: {some(alike, 4)}.")
        if "name" not in columns:
            notes.append(f"No name column: each {table.line} is a name of its own.")
        elif "id" not in columns and _POSITIONS.fullmatch(columns["name"].says.key):
            notes.append(
                f"Each {columns['name'].heading!r} counts as an issuer of its own. If some share "
                "an issuer, add a column for it, so that they default together."
            )
        if self._options.ratings and self.risk.kind != "rating":
            notes.append(f"ratings was not used, as the file gives {self.risk.heading!r}.")
        if self._options.horizon and self.risk.kind not in ("pd", "survival"):
            notes.append("horizon was not used, as it belongs to a column of probabilities.")
        if len(currencies := self._currencies()) > 1:
            notes.append(f"The notionals are in {some(currencies)}, and were NOT converted.")
        if self.risk.kind == "spread" and re.search("(?i)up.?front", " ".join(table.headings)):
            notes.append("Upfront payments were NOT added to the spreads.")
        used = {column.place for column in columns.values()}
        if self._options.wants_spreads:
            used |= {each.place for each in self.risk.rivals if each.says.years}
        unused = [
            repr(text) if text else "one with no heading"
            for at, text in enumerate(table.headings)
            if at not in used and (text or any(map(Column(at, "", "").text, self._rows)))
        ]
        if unused:
            notes.append(f"{'Rows' if table.turned else 'Columns'} not used: {some(unused, 40)}.")

    def _currencies(self) -> list[str]:
        size = self._columns.get("notional")
        if size is None or re.search(r"(?i)usd|eur|gbp|chf|jpy|[$€£¥%]", size.heading):
            return []
        signs = {
            sign for row in self._rows for sign in re.findall(r"[$€£¥₹]|[A-Z]{3}", size.text(row))
        }
        for place, heading in enumerate(self._table.headings):
            if len(signs) < 2 and Heading.of(heading).key in ("currency", "ccy", "curr"):
                signs = {Column(place, heading, "").text(row) for row in self._rows} - {""}
        return sorted(signs)
