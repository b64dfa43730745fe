"""Dates as people have them, turned into the spans of calendar years that they stand for."""

import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from .._checks import Array, show

DAY = 1 / 365.25
_ALL_NUMBERS = re.compile(r"\s*(\d{1,2})[/. -](\d{1,2})[/. -](\d{2}(?:\d{2})?\b.*)")
_MONTH_OR_LONGER = re.compile(r"\d{4}(-\d{1,2}|-?Q\d)?|[A-Za-z]{3,9}[ -]\d{4}")
_ACCIDENT = 0.002  # dates keep to a calendar if chance would line them up less often than this


class Spans(NamedTuple):
    """For each entry, the first and last moment at which it may have happened."""

    first: Array
    last: Array


def calendar_years(moments: Any) -> Array:
    """Give each moment as its year and the fraction of that year gone, such as 2008.5."""
    seconds = np.asarray(moments).astype("datetime64[s]")
    year = seconds.astype("datetime64[Y]")
    opens, closes = year.astype(seconds.dtype), (year + 1).astype(seconds.dtype)
    return 1970 + year.astype(float) + (seconds - opens) / (closes - opens)


def date_of(year: float) -> str:
    """Write the day in which a calendar year such as 2008.5 falls."""
    opens = np.datetime64(int(year) - 1970, "Y")
    days = ((opens + 1).astype("datetime64[D]") - opens).astype(int)
    return str(opens.astype("datetime64[D]") + int(year % 1 * days + 1e-6))


def read_days(name: str, values: Sequence[Any] | pd.Index) -> Any:
    """Give each date's day on its own calendar, with no time of day and no time zone."""
    if isinstance(values, pd.DatetimeIndex):
        return values.tz_localize(None).to_numpy().astype("datetime64[D]")
    places, distinct = pd.factorize(np.array(list(values), dtype=object))
    return np.array([_day(name, each) for each in _month_first(name, list(distinct))])[places]


def is_date(label: Any) -> bool:
    """Tell a date or a period from a name, such as "Bond 2029" or "Firm 1234"."""
    try:
        day = _day("label", _ALL_NUMBERS.sub(r"1/1/\3", label) if isinstance(label, str) else label)
    except ValueError:
        return False
    return bool(1800 < calendar_years(day) < 2200)


def _day(name: str, value: Any) -> np.datetime64:
    try:
        if isinstance(value, str) and not re.search(r"\d{4}|\d\W+\w+\W+\d\d", value):
            raise ValueError("it has no year")
        if isinstance(value, int | float | np.number):
            raise TypeError("pandas would read it as nanoseconds")
        date = _period_or_date(value)
        stamp = date.start_time if isinstance(date, pd.Period) else pd.Timestamp(date)
        return np.datetime64(stamp.date(), "D")
    except (ValueError, TypeError):
        raise ValueError(
            f"{name} holds {show(value)}, which is not a date. Write dates as '2009-03-27', and "
            "times in years as numbers without quotes. Do not mix the two."
        ) from None


def _period_or_date(value: Any) -> Any:
    is_period = isinstance(value, str) and _MONTH_OR_LONGER.fullmatch(value.strip())
    return pd.Period(value) if is_period else value


def _month_first(name: str, values: list[Any]) -> list[Any]:
    """Put dates such as 27/03/2009 in the order that pandas expects, if they show their own."""
    found = [_ALL_NUMBERS.fullmatch(each) if isinstance(each, str) else None for each in values]
    unclear = [each for each in found if each and int(each[1]) != int(each[2])]
    day_first = [each[0] for each in unclear if int(each[1]) > 12]
    month_first = [each[0] for each in unclear if int(each[2]) > 12]
    if unclear and bool(day_first) == bool(month_first):
        reason = (
            f"{day_first[0]!r} has its day first, but {month_first[0]!r} its month"
            if day_first
            else f"{unclear[0][0]!r} could have its day or its month first"
        )
        raise ValueError(
            f"{name} is ambiguous: {reason}. Write dates as '2009-03-27', or convert them with "
            "pd.to_datetime(dates, format='%d/%m/%Y') or format='%m/%d/%Y'."
        )
    order = r"\2/\1/\3" if day_first else r"\1/\2/\3"
    return [each.expand(order) if each else text for each, text in zip(found, values, strict=True)]


def period_spans(periods: pd.PeriodIndex) -> Spans:
    return Spans(calendar_years(periods.start_time), calendar_years((periods + 1).start_time))


def span_of(name: str, date: Any) -> tuple[float, float]:
    """Give the ends of one date: a day, or the whole of '2023-12', '2023Q4' or '2023'."""
    first, last = day_spans(read_days(name, [date]))
    if isinstance(period := _period_or_date(date), pd.Period):
        first, last = period_spans(pd.PeriodIndex([period]))
    return float(first[0]), float(last[0])


def day_spans(days: Any) -> Spans:
    return Spans(calendar_years(days), calendar_years(days + 1))


def calendar_spans(days: Any) -> Spans:
    """Widen days to the years, quarters, months or weeks to which most of them keep.

    Banks are closed on Fridays, and some lists date all by the month's end. Such defaults share a
    day by convention. Taking the day at its word would read that as very quick contagion.
    """
    distinct = np.unique(days)
    months = distinct.astype("datetime64[M]")
    ends_month = (distinct + 1).astype("datetime64[M]") != months
    day_of_month = np.where(ends_month, -1, (distinct - months).astype(int))
    if (usual := _usual(day_of_month, 30)) is not None:
        kept = months[day_of_month == usual].astype(int)
        step = np.gcd.reduce(np.diff(kept))
        length = next(each for each in (12, 6, 4, 3, 2, 1) if step % each == 0)
        # A month's last day closes its period, and any other day opens it.
        return _periods(days.astype("datetime64[M]"), kept[0] + (usual == -1), length)
    step = int(np.gcd.reduce(np.diff(distinct).astype(int)))
    if step > 1 and (len(distinct) - 1) * math.log(step) > -math.log(_ACCIDENT):
        # As in pandas, a label closes a run of weeks, and opens any other run of days.
        return _periods(days, int(distinct[0].astype(int)) + (step % 7 == 0), step)
    if (usual := _usual(distinct.astype(int) % 7, 7)) is not None:
        return _periods(days, usual + 1, 7)
    return day_spans(days)


def _usual(places: Any, choices: int) -> int | None:
    """Give the place that over half of the dates share, unless chance could well explain it."""
    values, counts = np.unique(places, return_counts=True)
    most = counts.max()
    if 2 * most > len(places) and special.bdtrc(most - 1, len(places), 1 / choices) < _ACCIDENT:
        return int(values[counts.argmax()])
    return None


def _periods(moments: Any, opening: int, length: int) -> Spans:
    """Give the periods of `length` days or months, of which one starts at number `opening`."""
    first = moments - (moments.astype(int) - opening) % length
    return Spans(calendar_years(first), calendar_years(first + length))
