"""Telling totals and averages from companies, such as Total, whose names look like them.

Some labels can be nothing else. The others are judged by whether their figures add up.
"""

import math
import re
from functools import lru_cache
from statistics import fmean, median

import numpy as np

from ... import _checks as check
from .asking import UnclearFile, some
from .cells import Row, text_of
from .choosing import Columns
from .column import Column
from .headings import words_of
from .numbers import is_figure
from .table import Table

_SUMS = r"(sub ?)?totals?|sum|summe|gesamt|totale|totaal|overall|all|portfolio|pool|aggregate"
_STATISTICS = (
    r"averages?|avg|wavg|mean|median|min(imum)?|max(imum)?|count|std|stdev|deviation|summary"
)
_TRIMMINGS = (
    r"grand|weighted|wtd|simple|standard|dev|book|fund|index|sector|group|of|the|and|names|loans|"
    r"positions|holdings|issuers|obligors|exposures?|notional|ead|par|spread|pd|net|assets|\d+"
)
_TELLING = re.compile(rf"\b({_SUMS}|{_STATISTICS})\b")
_NOTHING_ELSE = re.compile(rf"(({_SUMS}|{_STATISTICS}|{_TRIMMINGS})( |$))+")
_ALSO_A_NAME = re.compile(r"total|(sum|all|pool|portfolio|avg|m(in|ax)|count|std)( \w+)?|total \d+")
COMPANY = re.compile(
    r"\b(s ?a|se|ag|n ?v|b ?v|plc|inc|ltd|llc|lp|corp|co|gmbh|spa|limited|corporation|company)$"
)


@lru_cache(maxsize=2**14)
def _words(text: str) -> str:
    return " ".join(re.sub(r"\(.*?\)|\W", " ", words_of(text)).split())


def summary_rows(table: Table, columns: Columns, rows: list[Row], kept: set[int]) -> list[int]:
    labels = {row.number: _label(row, columns.get("name")) for row in rows}
    suspects = {number for number, label in labels.items() if _is_suspect(label)} - kept
    found: list[int] = []
    plain = [row for row in rows if row.number not in suspects]
    for row in (row for row in rows if row.number in suspects):
        label, alone = labels[row.number], [row.number]
        blocks = _blocks(row, rows, plain, found, label)
        at_edge = not plain or not plain[0].number < row.number < plain[-1].number
        verdict = _is_summary(columns, row, blocks, _words(label), at_edge)
        shown = f"{table.at(row.number)} ({check.show(label)})"
        if verdict is None:
            answers = {"it is a sum": {"skip": alone}, "it is a company": {"keep": alone}}
            raise UnclearFile(f"{shown} may be a sum of the others, or a company.", answers)
        if verdict:
            found += alone
        elif label:
            plain = sorted([*plain, row])
            if _NOTHING_ELSE.fullmatch(_words(label)):
                table.notes.append(f"{shown} was kept as a name: it is no summary of the others.")
    return found


def _is_suspect(label: str) -> bool:
    return not label or bool(_TELLING.search(_words(label)) and not COMPANY.search(_words(label)))


def _label(row: Row, name: Column | None) -> str:
    """Give the name or, where there is none, whatever other cell calls the row a summary."""
    own = name.text(row) if name else "a numbered row"
    if name and own.strip("-") and not is_figure(own):
        return own
    telling = (text for text in map(text_of, row.cells) if _TELLING.search(_words(text)))
    return next(telling, own.strip("-"))


def _blocks(
    row: Row, rows: list[Row], plain: list[Row], found: list[int], label: str
) -> list[list[Row]]:
    """List the sets of rows that this one might sum up. The whole table comes first."""
    since = max(found, default=-1)
    below = (each.number for each in rows if each.number > row.number)
    others = {each.number for each in plain}
    until = next((number for number in below if number not in others), math.inf)
    topic = " ".join(_TELLING.sub("", _words(label)).split())
    return [
        plain,
        [each for each in plain if since < each.number < row.number],
        [each for each in plain if row.number < each.number < until],
        [each for each in plain if topic and topic in map(_words, map(text_of, each.cells))],
    ]


def _is_summary(
    columns: Columns, row: Row, blocks: list[list[Row]], words: str, at_edge: bool
) -> bool | None:
    """Judge a row by its label and its figures; None if only the file's owner can tell."""
    pure = bool(_NOTHING_ELSE.fullmatch(words))
    if pure and not _ALSO_A_NAME.fullmatch(words):
        return True
    size, (whole, *_, on_topic) = columns.get("notional"), blocks
    summed = [block for block in blocks if _adds_up(size, row, block)]
    riskless = columns["intensity"].text(row).strip("-") == ""
    if not words:
        return bool(summed) and (riskless or len(summed[0]) > 1)
    says_total = re.search(r"^(sub ?)?total\b|\b(sub ?)?total$|\b(average|avg|mean)$", words)
    if riskless and (summed or pure or says_total):
        return True
    if re.search(r"\bsub ?total\b", words) or (says_total and _adds_up(size, row, on_topic)):
        return True
    if any(_is_statistic(columns, row, block) for block in summed) and (pure or says_total):
        return True
    if any(len(block) > 1 for block in summed) and (pure or says_total):
        return True if (pure and at_edge) or re.search(r".\btotal$", words) else None
    if re.search(rf"\b({_STATISTICS})$", words) and (at_edge or not pure):
        word = words.split()[-1]
        return any(_is_statistic(columns, row, each, word) for each in blocks if len(each) > 1)
    if words == "total" and at_edge and len(whole) > 1:
        if size is None:
            return _is_statistic(columns, row, whole, words)
        own, sizes = size.as_written(row), size.all_as_written(whole)
        # A total that has gone stale is still far above any one name.
        return None if own is None or own > max(0.7 * sum(sizes), 1.2 * max(sizes)) else False
    return False


def _adds_up(size: Column | None, row: Row, block: list[Row]) -> bool:
    if size is None or not (own := size.as_written(row)):
        return False
    return math.isclose(own, sum(size.all_as_written(block)), rel_tol=0.005)


def _is_statistic(columns: Columns, row: Row, block: list[Row], word: str = "") -> bool:
    """Say whether the row's risk is, to the digits shown, what `word` would make of a block."""
    risk = columns["intensity"]
    own, values = risk.as_written(row), risk.all_as_written(block)
    if own is None or (word and set(values) == {own}):
        return False
    weights = columns["notional"].all_as_written(block) if "notional" in columns else []
    means = [fmean(values), fmean(values, weights if sum(weights) else None)]
    others = {"min": min(values), "max": max(values), "cou": len(values), "med": median(values)}
    known = [others[word[:3]]] if word[:3] in others else [sum(values), *means]
    digits = risk.number(row).under(None).normalize().as_tuple()
    rounding = min(0.51 * 10.0 ** min(int(digits.exponent), 0), 0.03 * own)
    return any(math.isclose(own, each, abs_tol=max(rounding, 0)) for each in known)


def note_unlabelled_sums(table: Table, columns: Columns, rows: list[Row]) -> None:
    """Point out rows that behave as a pivot table's subtotals do, though they may be chance."""
    if "notional" not in columns or not rows:
        return
    size = np.array(columns["notional"].all_as_written(rows))
    risk = np.array(columns["intensity"].all_as_written(rows))
    running, weighted = (np.append(0, np.cumsum(each)) for each in (size, size * risk))
    edges = {f"{total:.9g}": edge for edge, total in enumerate(running)}
    found = []
    for at, row in enumerate(rows):
        before = edges.get(f"{running[at] - size[at]:.9g}", at), at
        after = at + 1, edges.get(f"{running[at + 1] + size[at]:.9g}", at)
        own = size[at] * risk[at]
        for start, end in (before, after):
            agrees = math.isclose(weighted[end] - weighted[start], own, rel_tol=2e-3)
            if end - start > 1 and agrees and np.ptp(risk[start:end]):
                found.append(row.number)
                break
    if found:
        table.notes.append(
            "Kept, though it has the total notional and the mean risk of its neighbours: "
            f"{table.line} {some(found)}. If that is a subtotal, pass skip={found}."
        )
