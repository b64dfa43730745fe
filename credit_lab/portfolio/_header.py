"""Finding the header row, and what each of its columns means."""

import difflib
import re
import unicodedata
from dataclasses import dataclass

from ._files import Cell, Grid, Row

# Of two headings of one kind, the plain word (listed first) wins; for names, the earlier listed.
_SYNONYMS = {
    "name": "name, company, company name, issuer, issuer name, obligor, obligor name, "
    "reference entity, entity, entity name, firm, borrower, credit, names, ticker, id",
    "intensity": "intensity, default intensity, hazard, hazard rate, default rate, lambda, λ, "
    "base intensity, intensities",
    "spread": "spread, cds spread, cds, credit spread, par spread, cds premium, spreads",
    "recovery": "recovery, recovery rate, rr, rec, recoveries",
    "lgd": "lgd, loss given default",
    "notional": "notional, notional amount, exposure, amount, principal, face value, nominal, "
    "ead, size, weight, notionals",
    "loading": "loading, factor loading, rho, ρ, beta, loadings",
    "pairwise": "pairwise correlation, asset correlation",
    "correlation": "correlation, corr",
}
_KINDS = {
    word.replace(" ", ""): (kind, rank)
    for kind, words in _SYNONYMS.items()
    for rank, word in enumerate(words.split(", "))
}
_STAND_INS = {"spread": "intensity", "lgd": "recovery", "pairwise": "loading"}
_PERCENT, _BASIS_POINTS = r"%|\b(pct|per ?cent(age)?)\b", r"\b(bps?|basis points?)\b"
_FILLER = r"\b(in|usd|eur|gbp|chf|jpy|m|mm|mn|millions?|k|\d+ ?(y|yr|years?)|annual|per year|pa)\b"
_ROWS_SEARCHED = 50


@dataclass(frozen=True)
class Column:
    place: int
    heading: str
    unit: str  # "%", "bp" or ""


@dataclass(frozen=True)
class Table:
    grid: Grid
    header: Row
    body: list[Row]

    @property
    def recognised(self) -> int:
        return sum(_key(cell) in _KINDS for cell in self.header[1])


def _words(heading: Cell) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=Bps?$|Pct$)|_", " ", unicodedata.normalize("NFKC", str(heading)))
    return " ".join(spaced.casefold().split())


def _key(heading: Cell) -> str:
    bare = re.sub(rf"\(.*?\)|\[.*?\]|{_PERCENT}|{_BASIS_POINTS}|{_FILLER}", "", _words(heading))
    return re.sub(r"\W|(?<=spread)bps?$", "", bare)


def _unit(heading: Cell) -> str:
    words = _words(heading)
    return "%" if re.search(_PERCENT, words) else "bp" if re.search(_BASIS_POINTS, words) else ""


def find_table(grids: list[Grid], sheet: str | None) -> Table:
    """Choose the sheet or the delimiter, and the row, that give the most known headings."""
    if sheet is not None:
        titles = [grid.sheet for grid in grids if grid.sheet is not None]
        if sheet not in titles:
            raise ValueError(f"sheet must be one of the file's sheets, {titles}, got {sheet!r}.")
        grids = [grid for grid in grids if grid.sheet == sheet]
    tables = [
        max(
            (
                Table(grid, row, grid.rows[place + 1 :])
                for place, row in enumerate(grid.rows[:_ROWS_SEARCHED])
            ),
            key=lambda table: table.recognised,
        )
        for grid in grids
        if grid.rows
    ]
    if not tables:
        raise ValueError("The file is empty. It needs a header row, then one row for each name.")
    sheets = [table.grid.sheet for table in tables if table.grid.sheet and table.recognised > 1]
    if len(sheets) > 1:
        raise ValueError(
            f"Several sheets look like portfolios: {sheets}. Choose with sheet={sheets[0]!r}."
        )
    return max(tables, key=lambda table: (table.recognised, len(table.header[1])))


def columns_of(table: Table) -> dict[str, Column]:
    """Map each kind of value that will be used to its column."""
    number, headings = table.header
    found: dict[str, list[tuple[int, Column]]] = {}
    for place, heading in enumerate(headings):
        if _key(heading) in _KINDS:
            kind, rank = _KINDS[_key(heading)]
            found.setdefault(kind, []).append((rank, Column(place, str(heading), _unit(heading))))
    for stand_in, kind in _STAND_INS.items():
        if kind in found:
            found.pop(stand_in, None)
    unclear = found.pop("correlation", None)
    columns = {kind: _one_of(kind, rivals, number) for kind, rivals in found.items()}
    given = {_STAND_INS.get(kind, kind) for kind in columns}
    if unclear and "loading" not in given:
        raise ValueError(
            f"Row {number}, column {unclear[0][1].heading!r}: this may be the factor loading or "
            "its square. Rename it 'loading', or 'pairwise correlation' to have its root taken."
        )
    _refuse_misspellings(table.header, given)
    for kind in ("name", "intensity"):
        if kind not in given:
            hint = "'name' or 'company'" if kind == "name" else "'hazard rate' or 'CDS spread (bp)'"
            raise ValueError(
                f"No {kind} column was found. Row {number} looks most like a header, with "
                f"{[str(heading)[:30] for heading in headings[:12]]}. Head one column {hint}."
            )
    return columns


def _one_of(kind: str, rivals: list[tuple[int, Column]], row: int) -> Column:
    (rank, best), *others = sorted(rivals, key=lambda rival: rival[0])
    if others and (others[0][0] == rank or (rank > 0 and kind != "name")):
        raise ValueError(
            f"Row {row}: columns {best.heading!r} and {others[0][1].heading!r} could both be the "
            f"{kind}. Rename or remove one."
        )
    return best


def _refuse_misspellings(header: Row, given: set[str]) -> None:
    """A typing slip in a heading must not quietly bring in a default value."""
    number, headings = header
    lacking = {"name", "intensity", "recovery", "notional", "loading"} - given
    absent = {key: kind for key, (kind, _) in _KINDS.items() if kind in lacking}
    for heading in headings:
        key = _key(heading)
        close = difflib.get_close_matches(key, absent, n=1, cutoff=0.82)
        close += [word for word in absent if word == absent[word] != "name" and word in key]
        if close and key not in _KINDS:
            raise ValueError(
                f"Row {number}, column {heading!r}: is this the {absent[close[0]]}? If so, rename "
                f"it {absent[close[0]]!r}; if not, give it a heading that is less alike."
            )
