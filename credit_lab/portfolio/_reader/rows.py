"""Telling the positions from the footnotes, section titles and other rows among them."""

import re
from collections import defaultdict

from ... import _checks as check
from .asking import UnclearFile, some
from .cells import UNCALCULATED, Row, text_of
from .choosing import Columns
from .column import Column
from .figures import RANGES
from .headings import Heading, words_of
from .numbers import is_figure
from .summaries import COMPANY, note_unlabelled_sums, summary_rows
from .table import Table

_REMARK = re.compile(
    r"(data )?(sources?|notes?|footnotes?|disclaimer|legend|nb|n\.b\.)( \d+)? ?:|"
    r"(data |figures |prices |holdings )?as (of|at)\b|(generated|printed|prepared) (on|by|at)\b"
)
_FOOTNOTE = re.compile(r"[*†‡#©]|\(?\d\)|\[\d\]|\d\.? \w|(sources?|notes?|end of \w+)$|.*:")
_PARAMETER = re.compile(
    r"(discount|zero|interest|risk.?free|swap|spot) ?(rate|factor|curve)s?|"
    r"(number|no\.?|#) of \w+|(valuation|report|reporting) date|confidence level|"
    r"(asset |default )?correlation|recovery rate|maturity|tenor|years|year fraction"
)
_MISSING = re.compile(r"|n[./]?a\.?|nr|none|null|nan|tb[ad]|#.*|\W+")


def positions(table: Table, columns: Columns) -> list[Row]:
    """Give the rows that hold positions, and note every other one."""
    name, notes = columns.get("name"), table.notes
    skipped = _listed(table, name, "skip", table.options.skip)
    kept = _listed(table, name, "keep", table.options.keep)
    reasons = dict.fromkeys(skipped, "on request")
    rows = [row for row in table.body if row.number not in skipped]
    reasons |= _furniture(table, columns, [row for row in rows if row.number not in kept])
    rows = [row for row in rows if row.number not in reasons]
    reasons |= dict.fromkeys(summary_rows(table, columns, rows, kept), "as summaries")
    by_reason = defaultdict(list)
    for row in table.body:
        if row.number in reasons:
            first = check.show((name and name.text(row)) or _first_text(row))
            by_reason[reasons[row.number]].append(f"{table.line} {row.number} ({first})")
    notes += [f"Left out {reason}: {some(left, 12)}." for reason, left in by_reason.items()]
    rows = [row for row in rows if row.number not in reasons]
    note_unlabelled_sums(table, columns, rows)
    _refuse_overflow(table, rows)
    _refuse_second_table(table, columns, rows, kept)
    return rows


def _first_text(row: Row) -> str:
    return next(text_of(cell) for cell in row.cells if cell != "")


def _listed(table: Table, name: Column | None, argument: str, wanted: list[int | str]) -> set[int]:
    keys = {each.strip().casefold() if isinstance(each, str) else each for each in wanted}
    rows = [(row.number, name and name.text(row).casefold()) for row in table.body] if keys else []
    for key in keys.difference(*rows):
        raise ValueError(
            f"{argument} must list names in the file, or numbers of {table.line}s below its "
            f"header, got {check.show(key)}."
        )
    return {number for number, label in rows if number in keys or label in keys}


def _furniture(table: Table, columns: Columns, rows: list[Row]) -> dict[int, str]:
    """Find the rows that are there for the reader's eye."""
    risk, name = columns["intensity"], columns.get("name")
    figures = [each for each in columns.values() if each.kind in RANGES]

    def has_figures(row: Row) -> bool:
        rated = risk.kind == "rating" and 0 < len(risk.text(row)) <= 10
        return rated or any(each.number(row).values for each in figures)

    reasons, titles = {}, []
    firsts = {row.number: words_of(_first_text(row)) for row in rows}
    for row in rows:
        number, cells = row
        if all(_repeats_heading(each, row) for each in (risk, name) if each):
            reasons[number] = "as a repeated header"
        elif all(re.fullmatch(r"[-=_:*`~\s]*", text_of(cell)) for cell in cells):
            reasons[number] = "as ruling"
        elif _REMARK.match(firsts[number]):
            reasons[number] = "as footnotes"
        elif name and _PARAMETER.fullmatch(_label(name, row, table)):
            reasons[number] = "as settings and not names"
    rows = [row for row in rows if row.number not in reasons]
    last = max((row.number for row in rows if has_figures(row)), default=table.header.number)
    in_foot, previous = False, last
    for row in rows:
        number, first = row.number, firsts[row.number]
        is_uncalculated = UNCALCULATED in row.cells[risk.place : risk.place + 1]
        if is_uncalculated or (risk.text(row) and _MISSING.fullmatch(words_of(risk.text(row)))):
            previous = max(number, last)  # a company whose figure is not known
        elif number > last:
            prose = len(first.split()) > 5 or first.endswith(".") or (name and not name.text(row))
            prose = prose and not COMPANY.search(first.replace(".", ""))
            in_foot = bool(in_foot or number > previous + 1 or prose or _FOOTNOTE.match(first))
            reasons |= {number: "as footnotes"} if in_foot else {}
            previous = number
        elif sum(cell != "" for cell in row.cells) == 1 and not has_figures(row):
            if first.startswith("#") or first.endswith(":") or (name and not name.text(row)):
                reasons[number] = "as section titles"
            else:
                titles.append(number)
    # A lone word may be a company with its figures missing, unless the table is all in sections.
    if len(titles) > 1 and titles[0] == rows[0].number and len(table.headings) > 2:
        reasons |= dict.fromkeys(titles, "as section titles")
    return reasons


def _repeats_heading(column: Column, row: Row) -> bool:
    text, heading = column.text(row), column.heading
    return text == heading or (bool(text) and words_of(heading).startswith(f"{words_of(text)} ("))


def _label(name: Column, row: Row, table: Table) -> str:
    words = re.sub(r" ?[(:].*", "", words_of(name.text(row)))
    return "discount factor" if table.turned and words in ("df", "rate", "z", "dt") else words


def _refuse_overflow(table: Table, rows: list[Row]) -> None:
    width = len(table.headings)
    for number, cells in rows if table.grid.delimiter and not table.turned else []:
        if len(cells) > width:
            raise ValueError(
                f"Row {number} has {len(cells)} cells, but the header has {width}. Put quotes "
                f"around any value that contains {table.grid.delimiter!r}, or head every column."
            )


def _refuse_second_table(table: Table, columns: Columns, rows: list[Row], kept: set[int]) -> None:
    """The rows of a table further down could pass for names, once its header was skipped."""
    for place, (number, cells) in enumerate(rows[1:], start=1):
        if number in kept or any(map(is_figure, cells)):
            continue
        known = [cell for cell in cells if Heading.of(cell).kind]
        texts = [each.text(rows[place]) for each in columns.values() if each.kind in RANGES]
        is_worded = not all(_MISSING.fullmatch(words_of(text)) for text in texts)
        if len(known) > 1 or (is_worded and number > rows[place - 1].number + 1):
            answers = {"leave that table out": {"skip": [row.number for row in rows[place:]]}}
            raise UnclearFile(f"{table.at(number)} seems to begin another table.", answers)
