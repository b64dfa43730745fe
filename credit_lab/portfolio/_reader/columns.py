"""Choosing the column for each thing that a portfolio needs."""

import difflib
import re
from dataclasses import dataclass, replace

from .asking import Settings, UnclearFile, some
from .files import Cell, Row, text_of
from .headings import FAMILIES, Heading, first_choices, words_of
from .numbers import Reading, read_number
from .options import Options, tidy
from .table import Table

USUAL_TENOR = 5
_ISSUERS = re.compile(r"(issuer|obligor|borrower|referenceentity)(name)?")
_TELLTALES = {
    "intensity": "intensity",
    "recovery": "recovery",
    "lgd": "lgd|lossgivendefault",
    "notional": "notional|exposure|balance|^ead|parvalue|paramount",
    "loading": "loading",
}
_NO_RISK = re.compile(r"coupon|interest|yield|price|duration|convexity|days|freq$|01\b|pnl|limit")
_MOST_GUESSES = 4
_MEANINGS = {
    "spread": ("spreads", r"spread|cds|\bbps?\b|basis point"),
    "pd": ("default probabilities", r"default (prob|rate|freq)|of default|\bpds?\b"),
    "survival": ("survival probabilities", "survival"),
    "intensity": ("hazard rates", "hazard|intensit"),
}


@dataclass(frozen=True)
class Column:
    place: int
    heading: str
    kind: str
    rivals: tuple["Column", ...] = ()  # the others that could have settled the same thing

    @property
    def says(self) -> Heading:
        return Heading.of(self.heading)

    def cell(self, row: Row) -> Cell:
        return row[1][self.place] if self.place < len(row[1]) else ""

    def number(self, row: Row) -> Reading:
        return read_number(self.cell(row), self.kind == "notional")

    def text(self, row: Row) -> str:
        return text_of(self.cell(row))

    def chosen(self, table: Table, kind: str | None = None) -> Settings:
        """Give the argument that picks this column: by its place, if the heading will not do."""
        unique = self.heading and table.headings.count(self.heading) == 1
        return {"columns": {kind or self.kind: self.heading if unique else self.place}}


def columns_of(table: Table, options: Options, notes: list[str]) -> dict[str, Column]:
    """Map each family of values that the file gives to its column."""
    every = [
        Column(place, text, "name" if table.turned and not place else Heading.of(text).kind or "")
        for place, text in enumerate(table.headings)
    ]
    given = {
        FAMILIES[kind]: replace(every[place_of(table, heading, f"columns[{kind!r}]")], kind=kind)
        for kind, heading in options.columns.items()
        if heading is not None
    }
    taken = {column.place for column in given.values()}
    free = [each for each in every if each.place not in taken]
    known = [each for each in free if each.kind and options.columns.get(each.kind, 0) is not None]
    columns = {}
    for family in dict.fromkeys(FAMILIES.values()):
        rivals = [each for each in known if FAMILIES.get(each.kind) == family]
        terms = [each for each in known if each.kind == "term"]
        usable = [each for each in rivals if each.kind != "rating" or options.ratings]
        if family == "intensity" and terms and not usable and family not in given:
            kind = _meaning_of_terms(table, terms, options, notes)
            rivals += [replace(each, kind=kind) for each in terms]
        if family in given:
            columns[family] = replace(given[family], rivals=tuple(rivals))
        elif rivals:
            best = _best(table, family, rivals, options)
            columns[family] = replace(best, rivals=tuple(each for each in rivals if each != best))
    if "name" not in options.columns:
        _improve_name(table, columns, free)
    _refuse_near_misses(table, columns, free, options)
    _require(table, columns, free, options)
    return columns


def place_of(table: Table, wanted: str | float, argument: str) -> int:
    for same in (text_of, words_of):
        places = [p for p, text in enumerate(table.headings) if same(text) == same(text_of(wanted))]
        if places:
            return places[0]
    if isinstance(wanted, int) and 0 <= wanted < len(table.headings):
        return wanted
    close = difflib.get_close_matches(str(wanted), table.headings, n=1)
    raise ValueError(
        f"{argument} must be one of the headings ({some(list(map(repr, table.headings)), 20)}), "
        f"got {wanted!r}." + (f" Did you mean {close[0]!r}?" if close else "")
    )


def _best(table: Table, family: str, rivals: list[Column], options: Options) -> Column:
    kinds = list(FAMILIES)

    def standing(column: Column) -> tuple[int, int]:
        tier = 3 if column.kind == "rating" else column.says.tier
        return tier, kinds.index(column.kind)

    kind = min(rivals, key=standing).kind
    rivals = [each for each in rivals if each.kind == kind]
    if family == "intensity" and kind != "rating":
        rivals = _at_tenor(table, rivals, options.tenor)
    best, *others = sorted(rivals, key=lambda each: (each.says.tier, each.says.rank))
    close = [each for each in others if each.says.tier == best.says.tier]
    plain = best.says.rank == 0 or family == "name" or (kind == "notional" and best.says.tier)
    tied = close and (close[0].says.rank == best.says.rank or not plain)
    if tied and family not in ("tenor", "id"):
        raise UnclearFile(
            f"{table.at(table.header[0])}: columns {best.heading!r} and {close[0].heading!r} "
            f"could both be the {kind}.",
            {f"{each.heading!r} is the {kind}": each.chosen(table) for each in [best, *close]},
        )
    return best


def _at_tenor(table: Table, rivals: list[Column], tenor: float | None) -> list[Column]:
    stated = sorted({each.says.years for each in rivals if each.says.years})
    if tenor is None and (len(stated) < 2 or not all(each.says.years for each in rivals)):
        return rivals
    if not stated:
        return rivals
    years = one_tenor(stated, tenor, rivals[0].kind)
    return [each for each in rivals if each.says.years == years]


def one_tenor(stated: list[float], tenor: float | None, kind: str) -> float:
    usual = [USUAL_TENOR] if kind == "spread" else [USUAL_TENOR, 1]
    for wanted in usual if tenor is None else [tenor]:
        for years in stated:
            if abs(years - wanted) < 0.005:
                return years
    raise UnclearFile(
        f"The file has no {tenor or USUAL_TENOR:g}-year figures. Its tenors, in years, are "
        f"{some([f'{years:g}' for years in stated], 12)}.",
        {f"{years:g} years": {"tenor": tidy(years)} for years in stated[::-1]},
    )


def _meaning_of_terms(table: Table, terms: list[Column], options: Options, notes: list[str]) -> str:
    """Find what stands under bare tenors. Only figures in basis points speak for themselves."""
    context = " ".join([*table.remarks(), words_of(table.headings[0]), table.grid.sheet or ""])
    said = [kind for kind, (_, sign) in _MEANINGS.items() if re.search(sign, context.casefold())]
    said = [kind for kind in _MEANINGS if kind in options.units] or said
    said = said or ["spread"] * options.wants_spreads
    readings = [read_number(column.cell(row)) for column in terms for row in table.body]
    units = {each.unit for each in readings} | {column.says.unit for column in terms}
    figures = [min(each.values.values()) for each in readings if each.values]
    large = max(figures, default=0) > 100 or min(figures, default=0) >= 3
    if len(said) != 1 and "bp" not in units and (not large or "%" in units or said):
        column = _at_tenor(table, [replace(each, kind="spread") for each in terms], options.tenor)[
            0
        ]
        raise UnclearFile(
            f"{table.at(table.header[0], column.heading)}: are these spreads, or something else?",
            {words: column.chosen(table, kind) for kind, (words, _) in _MEANINGS.items()},
        )
    kind = said[0] if len(said) == 1 else "spread"
    notes.append(f"The figures by tenor were taken for {_MEANINGS[kind][0]}.")
    return kind


def _improve_name(table: Table, columns: dict[str, Column], free: list[Column]) -> None:
    """Prefer a name to a number, and an issuer to the names of its bonds."""
    best = columns.get("name")
    if best is None or best.says.tier == 2:
        corner = [each for each in free[:1] if each.place == 0 and not each.heading]
        if corner and not _numeric(table, corner[0]) and not table.turned:
            columns["name"] = replace(corner[0], kind="name")
        elif "id" in columns and not table.turned:
            columns["name"] = replace(columns.pop("id"), kind="name")
        return
    for rival in sorted(best.rivals, key=lambda each: (each.says.tier, each.says.rank)):
        pairs = {(best.text(row), rival.text(row)) for row in table.body if rival.text(row)}
        issuers = {issuer for _, issuer in pairs}
        groups = (
            best.says.key == "name"
            and _ISSUERS.fullmatch(rival.says.key)
            and len(issuers) < len(pairs)
        )
        spelt = _numeric(table, best) and rival.says.tier < 2 and not _numeric(table, rival)
        if pairs and (groups or (spelt and len(issuers) == len(pairs))):
            columns["name"] = replace(rival, rivals=(best,))
            return


def _numeric(table: Table, column: Column) -> bool:
    cells = [cell for row in table.body[:200] if (cell := column.cell(row)) != ""]
    return 2 * sum(bool(read_number(cell).values) for cell in cells) > len(cells)


def _refuse_near_misses(
    table: Table, columns: dict[str, Column], free: list[Column], options: Options
) -> None:
    """A slip in a heading, or a word with two meanings, must not quietly bring in a default."""
    unclear = [each for each in free if each.kind == "correlation" and "loading" not in columns]
    settled = {FAMILIES[kind] for kind in options.columns}
    # Those who keep default probabilities mostly write rho for the square of the loading.
    if "loading" in columns and columns["loading"].says.key in ("rho", "ρ"):
        from_market = columns.get("intensity", columns["loading"]).kind in ("intensity", "spread")
        unclear += [] if from_market else [columns["loading"]]
    for column in [] if "loading" in settled else unclear:
        raise UnclearFile(
            f"{table.at(table.header[0], column.heading)}: this may be the factor loading or "
            "its square, the correlation between two names.",
            {
                "the correlation between two names": column.chosen(table, "pairwise"),
                "the loading": column.chosen(table, "loading"),
                "neither": {"columns": {"loading": None}},
            },
        )
    for kind, sign in _TELLTALES.items():
        if FAMILIES[kind] in columns.keys() | settled:
            continue
        for column in (each for each in free if not each.kind):
            close = difflib.get_close_matches(column.says.key, first_choices(kind), 1, 0.82)
            if (close or re.search(sign, column.says.key)) and _numeric(table, column):
                raise UnclearFile(
                    f"{table.at(table.header[0], column.heading)}: is this the {kind}?",
                    {"it is": column.chosen(table, kind), "it is not": {"columns": {kind: None}}},
                )


def _require(
    table: Table, columns: dict[str, Column], free: list[Column], options: Options
) -> None:
    used = {column.place for column in columns.values()}
    spare = [each for each in free if each.place not in used]
    if "name" not in columns and "name" not in options.columns:
        worded = [each for each in spare if not _numeric(table, each)]
        worded.sort(key=lambda each: -len({each.text(row) for row in table.body}))
        answers = {
            f"{each.heading!r} is the name": each.chosen(table, "name") for each in worded[:2]
        }
        answers["number the rows"] = {"columns": {"name": None}}
        lacking, hint = "name", "'name' or 'company'"
    elif "intensity" not in columns:
        figures = [each for each in spare if each.heading and _numeric(table, each)]
        answers = {
            f"{each.heading!r} holds {_MEANINGS[kind][0]}": each.chosen(table, kind)
            for each in figures
            for kind in _likely_kinds(table, each, guess=len(figures) <= _MOST_GUESSES)
        }
        lacking, hint = "intensity", "'PD', 'rating', 'hazard rate' or 'CDS spread (bp)'"
    else:
        return
    headless = any(read_number(cell).values for cell in table.header[1])
    raise UnclearFile(
        f"No {lacking} column was found. {table.at(table.header[0])} looks most like a header, "
        f"with {[heading[:30] for heading in table.headings[:12]]}. Head one column {hint}, "
        "or say which it is with columns=.",
        {} if headless else answers,
    )


def _likely_kinds(table: Table, column: Column, guess: bool) -> list[str]:
    """Offer no call that would make a coupon or a flag pass for default risk."""
    flags = {column.text(row) for row in table.body} <= {"0", "1", ""}
    if flags or _NO_RISK.search(words_of(column.heading)):
        return []
    hinted = [
        kind for kind, (_, sign) in _MEANINGS.items() if re.search(sign, words_of(column.heading))
    ]
    readings = [read_number(column.cell(row)) for row in table.body[:200]]
    small = all(each.unit == "%" or max(each.values.values(), default=0) <= 1 for each in readings)
    return hinted or ["pd" if small else "spread"] * guess
