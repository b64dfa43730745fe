"""Telling totals and averages from companies, such as Total, whose names look like them.

Some labels can be nothing else. The others are judged by whether their figures add up.
"""

import math
import re
from statistics import fmean, median

import numpy as np

from ... import _checks as check
from .asking import UnclearFile, some
from .columns import Column
from .figures import Figures
from .files import Row, text_of
from .headings import words_of
from .numbers import read_number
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


def _words(text: str) -> str:
    return " ".join(re.sub(r"\(.*?\)|\W", " ", words_of(text)).split())


def summary_rows(
    table: Table,
    columns: dict[str, Column],
    figures: Figures,
    rows: list[Row],
    kept: set[int],
    notes: list[str],
) -> list[int]:
    labels = {row[0]: _label(row, columns.get("name")) for row in rows}
    suspects = {
        number
        for number, label in labels.items()
        if number not in kept
        and not COMPANY.search(_words(label))
        and (_TELLING.search(_words(label)) or not label)
    }
    found: list[int] = []
    plain = [row for row in rows if row[0] not in suspects]
    for row in (row for row in rows if row[0] in suspects):
        evidence = _Evidence(
            columns, figures, row, _blocks(row, rows, plain, found, labels[row[0]])
        )
        at_edge = not plain or not plain[0][0] < row[0] < plain[-1][0]
        verdict = evidence.verdict(_words(labels[row[0]]), at_edge)
        shown = f"{table.at(row[0])} ({check.show(labels[row[0]])})"
        if verdict is None:
            raise UnclearFile(
                f"{shown} may be a sum of other {table.line}s, or a company.",
                {"it is a sum": {"skip": [row[0]]}, "it is a company": {"keep": [row[0]]}},
            )
        if verdict:
            found.append(row[0])
        elif labels[row[0]]:
            plain = sorted([*plain, row], key=lambda each: each[0])
            if _NOTHING_ELSE.fullmatch(_words(labels[row[0]])):
                notes.append(f"{shown} was kept as a name: it is no summary of the others.")
    return found


def _label(row: Row, name: Column | None) -> str:
    """Give the name or, where there is none, whatever other cell calls the row a summary."""
    own = name.text(row) if name else "a numbered row"
    if name and own.strip("-") and not read_number(own).values:
        return own
    telling = (text for text in map(text_of, row[1]) if _TELLING.search(_words(text)))
    return next(telling, own.strip("-"))


def _blocks(
    row: Row, rows: list[Row], plain: list[Row], found: list[int], label: str
) -> list[list[Row]]:
    """List the sets of rows that this one might sum up. The whole table comes first."""
    since = max(found, default=-1)
    below = (each[0] for each in rows if each[0] > row[0])
    others = {each[0] for each in plain}
    until = next((number for number in below if number not in others), math.inf)
    topic = " ".join(_TELLING.sub("", _words(label)).split())
    return [
        plain,
        [each for each in plain if since < each[0] < row[0]],
        [each for each in plain if row[0] < each[0] < until],
        [each for each in plain if topic and topic in map(_words, map(text_of, each[1]))],
    ]


class _Evidence:
    """What a row's own figures say of it."""

    def __init__(
        self, columns: dict[str, Column], figures: Figures, row: Row, blocks: list[list[Row]]
    ) -> None:
        self._figures, self._row, self._blocks = figures, row, blocks
        self._size, self._risk = columns.get("notional"), columns["intensity"]

    def verdict(self, words: str, at_edge: bool) -> bool | None:
        """Say whether the row is a summary; None if only the file's owner can tell."""
        pure = bool(_NOTHING_ELSE.fullmatch(words))
        if pure and not _ALSO_A_NAME.fullmatch(words):
            return True
        whole, *parts = self._blocks
        summed = [block for block in self._blocks if self._adds_up(block)]
        riskless = self._risk.text(self._row).strip("-") == ""
        if not words:
            return bool(summed) and (riskless or len(summed[0]) > 1)
        says_total = re.search(r"^(sub ?)?total\b|\b(sub ?)?total$|\b(average|avg|mean)$", words)
        if riskless and (summed or pure or says_total):
            return True
        if re.search(r"\bsub ?total\b", words) or (says_total and self._adds_up(parts[2])):
            return True
        if any(self._is_statistic(block) for block in summed) and (pure or says_total):
            return True
        if any(len(block) > 1 for block in summed) and (pure or says_total):
            return True if (pure and at_edge) or re.search(r".\btotal$", words) else None
        if re.search(rf"\b({_STATISTICS})$", words) and (at_edge or not pure):
            return any(
                self._is_statistic(block, words.split()[-1])
                for block in self._blocks
                if len(block) > 1
            )
        if words == "total" and at_edge and len(whole) > 1:
            if self._size is None:
                return self._is_statistic(whole, words)
            own, sizes = self._number(self._row, self._size), self._numbers(whole, self._size)
            # A total that has gone stale is still far above any one name.
            return None if own is None or own > max(0.7 * sum(sizes), 1.2 * max(sizes)) else False
        return False

    def _number(self, row: Row, column: Column) -> float | None:
        return self._figures.as_written(row, column)

    def _numbers(self, block: list[Row], column: Column) -> list[float]:
        return [self._number(row, column) or 0 for row in block]

    def _adds_up(self, block: list[Row]) -> bool:
        if not block or self._size is None:
            return False
        own = self._number(self._row, self._size)
        return bool(own) and math.isclose(
            own or 0, sum(self._numbers(block, self._size)), rel_tol=0.005
        )

    def _is_statistic(self, block: list[Row], word: str = "") -> bool:
        """Say whether the row's risk is, to the digits shown, what `word` would make of a block."""
        own, values = self._number(self._row, self._risk), self._numbers(block, self._risk)
        if own is None or (word and set(values) == {own}):
            return False
        weights = self._numbers(block, self._size) if self._size else []
        means = [fmean(values), fmean(values, weights if sum(weights) else None)]
        others = {"min": min(values), "max": max(values), "cou": len(values), "med": median(values)}
        known = [others[word[:3]]] if word[:3] in others else [sum(values), *means]
        digits = next(iter(self._risk.number(self._row).values.values())).normalize().as_tuple()
        rounding = min(0.51 * 10.0 ** min(int(digits.exponent), 0), 0.03 * own)
        return any(math.isclose(own, each, abs_tol=max(rounding, 0)) for each in known)


def unlabelled_sums(
    table: Table, columns: dict[str, Column], figures: Figures, rows: list[Row]
) -> list[str]:
    """Point out rows that behave as a pivot table's subtotals do, though they may be chance."""
    if "notional" not in columns or not rows:
        return []
    size, risk = (
        np.array([figures.as_written(row, columns[family]) or 0 for row in rows])
        for family in ("notional", "intensity")
    )
    running, weighted = (np.append(0, np.cumsum(each)) for each in (size, size * risk))
    edges = {f"{total:.9g}": edge for edge, total in enumerate(running)}
    found = []
    for at, row in enumerate(rows):
        before = edges.get(f"{running[at] - size[at]:.9g}", at), at
        after = at + 1, edges.get(f"{running[at + 1] + size[at]:.9g}", at)
        for start, end in (before, after):
            agrees = math.isclose(
                weighted[end] - weighted[start], size[at] * risk[at], rel_tol=2e-3
            )
            if end - start > 1 and agrees and np.ptp(risk[start:end]):
                found.append(row[0])
                break
    note = (
        f"Kept, though it has the total notional and the mean risk of its neighbours: "
        f"{table.line} {some(found)}. If that is a subtotal, pass skip={found}."
    )
    return [note] if found else []
