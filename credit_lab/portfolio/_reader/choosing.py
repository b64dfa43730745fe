"""Choosing the column for each thing that a portfolio needs."""

import difflib
import re
from dataclasses import replace

import numpy as np

from .asking import Settings, UnclearFile, some
from .cells import Row
from .column import Column, every_column, headed
from .dates import SNAPSHOTS, is_date
from .headings import FAMILIES, MEANINGS, RISKS, Heading, first_choices, meanings_in, words_of
from .numbers import is_figure, least_value, proven_mark
from .options import tidy
from .table import Table

Columns = dict[str, Column]

_USUAL_TENOR = 5
_ISSUERS = re.compile(r"(issuer|obligor|borrower|referenceentity)(name)?")
_TELLTALES = {
    "intensity": "intensity",
    "recovery": "recovery",
    "lgd": "lgd|lossgivendefault",
    "notional": "notional|exposure|balance|^ead|parvalue|paramount",
    "loading": "loading",
}
_NO_RISK = re.compile(r"coupon|interest|yield|price|duration|convexity|days|freq$|01\b|pnl|limit")
_NUMBER_OR_SUM = re.compile(r"cert|number|code|date|year|zip|asset|\b(id|no|nr|fund)\b|[#$€£]")
_CORRELATIONS = {"pairwise": "the correlation between two names", "loading": "the loading"}
_MOST_GUESSES = 4
_WIDEST_USUAL_SPREAD = 2000  # in basis points
_MOST_MISPLACED = 0.05  # as a share of the pool: weights by market value differ a little from par


def columns_of(table: Table) -> Columns:
    """Map each family of values that the file gives to its column."""
    options = table.options
    given = {
        FAMILIES[kind]: headed(table, heading, f"columns[{kind!r}]", kind)
        for kind, heading in options.columns.items()
        if heading is not None
    }
    free = _beside(given, every_column(table))
    known = [each for each in free if each.kind and options.columns.get(each.kind, 0) is not None]
    columns: Columns = {}
    for family in dict.fromkeys(FAMILIES.values()):
        rivals = [each for each in known if FAMILIES.get(each.kind) == family]
        usable = [each for each in rivals if each.kind != "rating" or options.ratings]
        if family == "intensity" and not usable and family not in given:
            rivals += _bare_tenors(known) or _owned(free, columns.get("name"))
        if family in given:
            columns[family] = replace(given[family], rivals=tuple(rivals))
        elif rivals:
            # A curve's other columns were worked out from its quotes.
            is_curve = options.wants_spreads or ("name" not in columns and _is_one_name(free))
            quotes = [each for each in rivals if is_curve and each.kind == "spread"]
            best = _best(family, quotes or rivals)
            columns[family] = replace(best, rivals=tuple(each for each in rivals if each != best))
    if "name" not in options.columns:
        _improve_name(table, columns, free)
    _refuse_near_misses(table, columns, free)
    _require(table, columns, free)
    return columns


def _beside(columns: Columns, every: list[Column]) -> list[Column]:
    taken = {column.place for column in columns.values()}
    return [each for each in every if each.place not in taken]


def _bare_tenors(known: list[Column]) -> list[Column]:
    """Find what stands under bare tenors. Only figures in basis points speak for themselves."""
    terms = [replace(each, kind="spread") for each in known if each.kind == "term"]
    if not terms:
        return []
    table = terms[0].table
    context = " ".join([*table.remarks(), words_of(table.headings[0]), table.grid.sheet or ""])
    said = [kind for kind in MEANINGS if kind in table.options.units] or meanings_in(context)
    said = said or ["spread"] * table.options.wants_spreads
    cells = [(column, row) for column in terms for row in table.body]
    units = {each.number(row).unit for each, row in cells} | {each.says.unit for each in terms}
    figures = [least_value(each.cell(row)) for each, row in cells if each.number(row).values]
    large = max(figures, default=0) > 100 or min(figures, default=0) >= 3
    if len(said) != 1 and "bp" not in units and (not large or "%" in units or said):
        column = _at_tenor(terms)[0]
        answers = {words: column.chosen(kind) for kind, (words, _) in MEANINGS.items()}
        raise column.doubt("are these spreads, or something else?", answers)
    kind = said[0] if len(said) == 1 else "spread"
    subject = "by tenor " * bool(terms[0].says.years)
    table.notes.append(f"The figures {subject}were taken for {MEANINGS[kind][0]}.")
    return [replace(each, kind=kind) for each in terms]


def _owned(free: list[Column], name: Column | None) -> list[Column]:
    """A heading of default risk may repeat whose it is: 'Bank PD' beside 'Bank name'."""
    owner = name.says.key.removesuffix("name") if name else ""
    pattern = "country|sovereign" if owner in ("country", "sovereign") else re.escape(owner)
    rests = {each: Heading.of(re.sub(pattern, "", words_of(each.heading))) for each in free}
    risks = [each for each in free if not each.kind and rests[each].kind in RISKS]
    return [replace(each, kind=str(rests[each].kind)) for each in risks]


def _is_axis(column: Column) -> bool:
    return column.kind == "tenor" or bool(SNAPSHOTS.fullmatch(column.says.key))


def _is_one_name(every: list[Column]) -> bool:
    """Say whether the rows are one name's quotes, by tenor or by date."""
    axes = list(filter(_is_axis, every))
    others = [each for each in every if each not in axes]
    if not axes or any(each.kind in ("name", "id", "notional") for each in others):
        return False
    table = axes[0].table
    points = {tuple(each.text(row) for each in axes) for row in table.body}
    is_curve = len(points) == len(table.body) and all(each.is_numeric for each in others)
    return is_curve and "name" not in table.options.columns


def amount_behind(size: Column, rows: list[Row]) -> Column:
    """Give the amount that a column of weights was rounded from, or else the column itself."""
    if size.says.key != "weight" or "notional" in size.table.options.columns:
        return size

    def shares(column: Column) -> np.ndarray:
        sizes = np.abs(column.all_as_written(rows))
        return sizes / (sizes.sum() or 1)

    for rival in sorted(size.rivals, key=_preference):
        decimal = proven_mark(map(rival.number, rows)) or size.decimal
        others = size, *(each for each in size.rivals if each != rival)
        amount = replace(rival, rivals=others, decimal=decimal)
        rounded, exact = shares(size), shares(amount)
        is_close = abs(rounded - exact).sum() / 2 < _MOST_MISPLACED
        if exact[rounded > 0].all() and (is_close or exact[rounded == 0].any()):
            return amount
    return size


def _preference(column: Column) -> tuple[int, int]:
    return column.says.tier, column.says.rank


def _best(family: str, rivals: list[Column]) -> Column:
    def standing(column: Column) -> tuple[int, int]:
        tier = 3 if column.kind == "rating" else column.says.tier
        return tier, list(FAMILIES).index(column.kind)

    kind = min(rivals, key=standing).kind
    rivals = [each for each in rivals if each.kind == kind]
    if family == "intensity" and kind != "rating":
        rivals = _at_tenor(rivals)
    best, *others = sorted(rivals, key=_preference)
    close = [each for each in others if each.says.tier == best.says.tier]
    close = [each for each in close if each.says.key != "weight" or best.says.key == "weight"]
    plain = best.says.rank == 0 or family == "name" or (kind == "notional" and best.says.tier)
    tied = close and (close[0].says.rank == best.says.rank or not plain)
    if tied and family not in ("tenor", "id"):
        answers = {f"{each.heading!r} is the {kind}": each.chosen() for each in [best, *close]}
        raise best.doubt(f"this and {close[0].heading!r} could both be the {kind}.", answers)
    return best


def _at_tenor(rivals: list[Column]) -> list[Column]:
    tenor = rivals[0].table.options.tenor
    stated = sorted({each.says.years for each in rivals if each.says.years})
    is_curve = len(stated) > 1 and all(each.says.years for each in rivals)
    if not stated or (tenor is None and not is_curve):
        return rivals
    years = one_tenor(stated, tenor, rivals[0].kind)
    return [each for each in rivals if each.says.years == years]


def one_tenor(stated: list[float], tenor: float | None, kind: str) -> float:
    usual = [_USUAL_TENOR] if kind == "spread" else [_USUAL_TENOR, 1]
    for wanted in usual if tenor is None else [tenor]:
        for years in stated:
            if abs(years - wanted) < 0.005:
                return years
    answers = {f"{years:g} years": {"tenor": tidy(years)} for years in stated[::-1]}
    present = f"Its tenors, in years, are {some([f'{years:g}' for years in stated], 12)}."
    raise UnclearFile(f"The file has no {tenor or _USUAL_TENOR:g}-year figures. {present}", answers)


def _improve_name(table: Table, columns: Columns, free: list[Column]) -> None:
    """Prefer a name to a number, and an issuer to the names of its bonds."""
    best = columns.get("name")
    if best is None or best.says.tier == 2:
        corner = [each for each in free[:1] if each.place == 0 and not each.heading]
        if corner and not corner[0].is_numeric and not table.turned:
            columns["name"] = replace(corner[0], kind="name")
        elif "id" in columns and not table.turned:
            columns["name"] = replace(columns.pop("id"), kind="name")
        return
    for rival in sorted(best.rivals, key=_preference):
        pairs = {(best.text(row), rival.text(row)) for row in table.body if rival.text(row)}
        groups = len({issuer for _, issuer in pairs}) < len(pairs)
        is_issuer = groups and best.says.key == "name" and _ISSUERS.fullmatch(rival.says.key)
        spelt = not groups and best.is_numeric and rival.says.tier < 2 and not rival.is_numeric
        if pairs and (is_issuer or spelt):
            columns["name"] = replace(rival, rivals=(best,))
            return


def _refuse_near_misses(table: Table, columns: Columns, free: list[Column]) -> None:
    """A slip in a heading, or a word with two meanings, must not quietly bring in a default."""
    unclear = [each for each in free if each.kind == "correlation" and "loading" not in columns]
    settled = {FAMILIES[kind] for kind in table.options.columns}
    # Those who keep default probabilities mostly write rho for the square of the loading.
    if "loading" in columns and columns["loading"].says.key in ("rho", "ρ"):
        from_market = columns.get("intensity", columns["loading"]).kind in ("intensity", "spread")
        unclear += [] if from_market else [columns["loading"]]
    for column in [] if "loading" in settled else unclear:
        answers = {words: column.chosen(kind) for kind, words in _CORRELATIONS.items()}
        answers["neither"] = {"columns": {"loading": None}}
        raise column.doubt("this may be the factor loading or its square.", answers)
    for kind, sign in _TELLTALES.items():
        if FAMILIES[kind] in columns.keys() | settled:
            continue
        for column in (each for each in free if not each.kind):
            close = difflib.get_close_matches(column.says.key, first_choices(kind), 1, 0.82)
            if (close or re.search(sign, column.says.key)) and column.is_numeric:
                answers = {"it is": column.chosen(kind), "it is not": {"columns": {kind: None}}}
                raise column.doubt(f"is this the {kind}?", answers)


def _require(table: Table, columns: Columns, free: list[Column]) -> None:
    spare, answers = _beside(columns, free), {}
    if "name" not in columns and "name" not in table.options.columns and not _is_one_name(free):
        worded = [each for each in spare if not each.is_numeric and not _is_axis(each)]
        worded.sort(key=lambda each: -len({each.text(row) for row in table.body}))
        answers = {f"{each.heading!r} is the name": each.chosen("name") for each in worded[:2]}
        answers["number the rows"] = {"columns": {"name": None}}
        lacking, hint = "name", "'name' or 'company'"
    elif "intensity" not in columns:
        answers = possible_risks(spare, guess=True)
        lacking, hint = "intensity", "'PD', 'rating', 'hazard rate' or 'CDS spread (bp)'"
    else:
        return
    raise UnclearFile(
        f"No {lacking} column was found. {table.at(table.header.number)} looks most like a header, "
        f"with {[heading[:30] for heading in table.headings[:12]]}. Head one column {hint}, "
        "or say which it is with columns=.",
        {} if any(map(is_figure, table.header.cells)) else answers,
    )


def possible_risks(spare: list[Column], guess: bool) -> Settings:
    """Offer the columns whose headings hint at default risk and, on a `guess`, whose figures do."""
    figures = [each for each in spare if each.heading and each.is_numeric]
    return {
        f"{each.heading!r} holds {MEANINGS[kind][0]}": each.chosen(kind)
        for each in figures
        for kind in _likely_kinds(each, guess and len(figures) <= _MOST_GUESSES)
    }


def _likely_kinds(column: Column, guess: bool) -> list[str]:
    """Let no coupon, flag, serial number or sum of money pass for default risk."""
    rows, words = column.table.body, words_of(column.heading)
    if {column.text(row) for row in rows} <= {"0", "1", ""} or _NO_RISK.search(words):
        return []
    sizes = column.all_as_written(rows[:200])
    if not guess or column.kind or _NUMBER_OR_SUM.search(words) or meanings_in(words):
        return meanings_in(words)
    if max(sizes) <= 1 or any(column.number(row).unit == "%" for row in rows):
        return ["pd"]
    is_event_list = any(map(is_date, rows[0].cells))
    return [] if is_event_list or np.median(sizes) > _WIDEST_USUAL_SPREAD else ["spread"]
