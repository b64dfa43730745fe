"""What a heading says: the kind of value, its unit, and the years that it covers."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from .cells import Cell

RISKS = ("intensity", "spread", "pd", "survival", "rating")
# Each kind of column, and what it settles. Within a family, the earlier kind is preferred.
FAMILIES = {
    "name": "name",
    **dict.fromkeys(RISKS, "intensity"),
    "recovery": "recovery",
    "lgd": "recovery",
    "notional": "notional",
    "loading": "loading",
    "pairwise": "loading",
    "tenor": "tenor",
    "id": "id",
}

# A word of the first list beats any of the second. Stored files rely on that: add only to the
# second, so that a column which was passed over cannot displace the one that was read.
_FIRST_CHOICE = {
    "name": "name, company, company name, issuer, issuer name, obligor, obligor name, "
    "reference entity, entity, entity name, firm, borrower, credit, names, ticker",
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
_SECOND_CHOICE = {
    "name": "reference name, reference entity name, ref entity, borrower name, firm name, "
    "counterparty, counterparty name, cp name, cpty, cpty name, customer name, customer, "
    "client name, client, debtor, debtor name, legal name, short name, long name, sovereign, "
    "constituent, security name, holding, holding name, security, symbol",
    "spread": "cds spreads, oas, option adjusted spread, z spread, g spread, asw, "
    "asset swap spread, cds quote, cds rate",
    "pd": "pd, pds, probability of default, default probability, default prob, prob default, "
    "prob of default, probability default, default probabilities, p default, edf, "
    "default frequency, default rates, pd rate",
    "survival": "survival probability, survival, survival prob, survival rate",
    "rating": "rating, credit rating, ratings, rating grade, rating class, grade, risk grade, "
    "risk rating, internal rating, external rating, composite rating, issuer rating, "
    "obligor rating, sp rating, sp, moodys rating, moodys, moody rating, fitch rating, fitch",
    "recovery": "recovery rates, rec rate, recov",
    "lgd": "lgd rate, loss severity, severity",
    "notional": "exposure at default, par, par value, par amount, par balance, face, face amount, "
    "notional value, nominal value, nominal amount, principal balance, principal amount, "
    "exposure amount, exposure value, credit exposure, balance, loan balance, outstanding, "
    "loan amount, drawn, drawn amount, drawn balance, carrying amount, book value, position, "
    "position size, market value, mv, weights, exposures",
    "pairwise": "r squared, rsq, r2, asset corr, basel correlation",
    "tenor": "tenor, tenors, horizon, pd horizon, term, maturity, years, time, t, year",
    "id": "obligor id, issuer id, borrower id, counterparty id, customer id, client id, "
    "company id, entity id, debtor id, cp number, customer number, lei",
}
_ENTITIES = "bank institution insurer corporate corporation organisation organization municipality"
BY_DATE = "figures by date"  # takes the place of the one date that is read from a history
# These name a row only if nothing better does.
_LAST_CHOICE = {
    "name": "id, loan id, facility id, exposure id, position id, asset id, account id, loan, "
    "loan number, account number, facility, asset, bond, isin, cusip, description, "
    + "".join(f"{entity} name, {entity}, " for entity in _ENTITIES.split())
    + "country, country name, sovereign name",
    "term": BY_DATE,
}
_KINDS = {
    word.replace(" ", ""): (kind, tier, rank)
    for tier, synonyms in enumerate([_FIRST_CHOICE, _SECOND_CHOICE, _LAST_CHOICE])
    for kind, words in synonyms.items()
    for rank, word in enumerate(words.split(", "))
}

_UNITS = {
    "%": r"%|\b(pct|per ?cent(age)?)\b",
    "bp": r"\b(bps?|basis points?)\b",
    "‰": r"‰|\bper mill?e\b",
    "decimal": r"\b(decimals?|fraction)\b",
}
_FILLER = r"\b(in|usd|eur|gbp|chf|jpy|m|mm|mn|millions?|k|annual|per year|pa)\b"
_QUALIFIERS = (
    r"\b(cumulative|cumul|cum|lifetime|annuali[sz]ed|yearly|monthly|quarterly|p\.a|per annum|ttc|"
    r"pit|through.the.cycle|point.in.time|downturn|dt|expected|estimated|assumed|implied|"
    r"regulatory|irb|risk.neutral|real.world|historical|mid|last|quoted|current|total|gross|net|"
    r"outstanding(?=.)|(?<=.)outstanding|over|within|bn|billions?|thousands?|000s?|"
    r"cad|aud|nzd|cny|inr|sek|nok|dkk|pln|czk|huf|rub|try|zar|ngn|kes|aed|sar|brl|mxn|hkd|sgd|"
    r"krw|twd|idr|myr|thb|php|vnd|(usd|eur|gbp|chf)(mm?|k|bn))\b"
)
_COUNTS = {"one": 1, "two": 2, "three": 3, "four": 4, "five": 5, "six": 6, "seven": 7}
_COUNTS |= {"eight": 8, "nine": 9, "ten": 10, "twelve": 12}
_TENOR = (
    rf"(?<![\d.,])(\d{{1,3}}(?:[.,]\d+)?|\b(?:{'|'.join(_COUNTS)}))[ -]?"
    r"(y|yrs?|years?|m|mo|mths?|months?)\b"
)
_PERIODS = {"monthly|per month": 1 / 12, "quarterly|per quarter": 1 / 4, "daily|per day": 1 / 365}
# What figures may be, in words, and the signs of that in a heading or a title.
MEANINGS = {
    "spread": ("spreads", r"spread|cds|\bbps?\b|basis point"),
    "pd": ("default probabilities", r"default (prob|rate|freq)|of default|\bpds?\b"),
    "survival": ("survival probabilities", "survival"),
    "intensity": ("hazard rates", "hazard|intensit"),
}


@lru_cache(maxsize=2**15, typed=True)
def words_of(heading: Cell) -> str:
    text = unicodedata.normalize("NFKC", str(heading))
    spaced = re.sub(r"(?<=[a-z])(?=Bps?$|Pct$)|(?<=\d[Yy])(?=[A-Z][A-Za-z])|_", " ", text)
    return " ".join(spaced.casefold().split())


def tenor_of(cell: Cell) -> float | None:
    """Give the years in a cell that holds a tenor and no more, such as 5Y or 6 months."""
    return _years(re.fullmatch(_TENOR, words_of(cell)))


def _years(match: re.Match[str] | None) -> float | None:
    if not match:
        return None
    count = _COUNTS.get(match[1]) or float(match[1].replace(",", "."))
    return (count / 12 if match[2].startswith("m") else count) or None


def units_in(text: Cell) -> list[str]:
    return [unit for unit, pattern in _UNITS.items() if re.search(pattern, words_of(text))]


def meanings_in(text: str) -> list[str]:
    return [kind for kind, (_, sign) in MEANINGS.items() if re.search(sign, text.casefold())]


def _bare(words: str) -> str:
    plain = re.sub("|".join([r"\(.*?\)|\[.*?\]", *_UNITS.values(), _TENOR]), " ", words)
    return re.sub(_FILLER, "", plain).strip()


def _letters(words: str) -> str:
    return re.sub(r"\W|(?<=spread)bps?$", "", words)


def first_choices(kind: str) -> list[str]:
    return [key for key, (own, tier, _) in _KINDS.items() if own == kind and tier == 0]


@dataclass(frozen=True)
class Heading:
    key: str  # its letters, without units, tenors and remarks in brackets
    kind: str | None  # "term" is a bare tenor, such as 5Y, which says nothing of its values
    tier: int
    rank: int
    unit: str
    years: float | None
    yearly: bool
    cumulative: bool
    period: float | None

    @staticmethod
    @lru_cache(maxsize=4096)
    def of(cell: Cell) -> "Heading":
        words = words_of(cell)[:200]
        years = _years(re.search(_TENOR, words))
        key = _letters(_bare(words))
        if key not in _KINDS:
            words = words_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", str(cell)))[:200]
            years = _years(re.search(_TENOR, words))
        plainer = _letters(re.sub(_QUALIFIERS, "", _bare(words)))
        kind: str | None = None
        tier, rank = 1, 0
        if key in _KINDS:
            kind, tier, rank = _KINDS[key]
        elif plainer in _KINDS and _KINDS[plainer][0] not in ("name", "tenor", "id"):
            kind, rank = _KINDS[plainer][0], 100 + _KINDS[plainer][2]
        elif years and not plainer:
            kind, tier = "term", 2
        yearly = bool(re.search(r"annual|yearly|per (year|annum)|\bp\.?a\b", words))
        cumulative = bool(re.search(r"\b(cum|cumul|cumulative|lifetime)\b", words))
        period = next((span for said, span in _PERIODS.items() if re.search(said, words)), None)
        if plainer == "defaultrate" and (cumulative or period or (years and not yearly)):
            kind, tier = "pd", 1
        unit = next(iter(units_in(words)), "")
        return Heading(key, kind, tier, rank, unit, years, yearly, cumulative, period)
