"""Telling which of several dates is the latest, however they are written."""

import re
from contextlib import suppress
from datetime import datetime

from .cells import Cell, text_of

# Headings of a column that says when, or in what case, each row holds.
SNAPSHOTS = re.compile(
    r"(asof|asat|reporting|report|valuation|snapshot|quote|price|cob|business|reference)?dates?|"
    r"asof|asat|period|month|quarter|year|scenario|snapshot"
)
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE = re.compile(
    rf"(?i)(\d+([-/. ])(\d\d?|{_MONTH})\2\d+|{_MONTH}[- ](\d\d?,? )?\d+|"
    r"(19|20)\d\d(-\d\d|[01]\d[0-3]\d))([ T]\d\d?:[\d:]+)?"
)
_FORMS = ["%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %m %y", "%m %d %y", "%d %b %Y", "%d %b %y"]
_FORMS += ["%b %d %Y", "%b %Y", "%b %y", "%Y %m", "%Y%m%d"]


def is_date(cell: Cell) -> bool:
    return bool(_DATE.fullmatch(text_of(cell)))


def latest(dates: list[str]) -> list[str]:
    """Give the latest under each way of writing that fits them all: 3/6 may be in March or June."""
    days = [re.sub(f"(?i){_MONTH}", r"\1", _DATE.sub(r"\1", date)) for date in dates]
    plain = {re.sub(r"\W+", " ", day): date for day, date in zip(days, dates, strict=True)}
    found = set()
    for form in _FORMS:
        with suppress(ValueError):
            found.add(max((datetime.strptime(day, form), date) for day, date in plain.items())[1])
    return sorted(found)
