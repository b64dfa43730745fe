"""From what people have (years, dates, or counts by period) to default times in a window.

Whatever was rounded is put back at random within its span. Under independent names that gives
exactly the law of the true times. Even spacing would not, and a shared time would look like
contagion of infinite speed.
"""

import numbers
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .. import _checks as check
from .._checks import Array, Indices
from ..curves import MAX_KNOTS
from ._dates import (
    DAY,
    Spans,
    calendar_spans,
    date_of,
    day_spans,
    is_date,
    period_spans,
    read_days,
    span_of,
)
from ._likelihood import History

_YEARS = check.Range(-1e6, 1e6)
_CALENDAR = check.Range(1000, 3000)  # a number in this range is taken for a year of the calendar
_MOST_DEFAULTS = 200_000
_INSTANT = 1e-9  # years; times closer than this are tied


class _Entries(NamedTuple):
    """Each entry's number of defaults, its span as written, and the span that it stands for."""

    counts: Indices
    written: Spans
    meant: Spans
    dated: bool
    counted: bool


def read_record(
    defaults: Any, names: int, start: Any, end: Any, knots: Any, resolution: float | None, seed: int
) -> tuple[History, str]:
    """Give the history, and its window in words."""
    entries = _entries(defaults, names)
    opens, closes = _window(entries, start, end)
    window = _in_words(entries, opens, closes)
    _check_inside(entries, opens, closes, window)
    as_written = resolution is not None or not (entries.dated or entries.counted)
    spans = entries.written if as_written else entries.meant
    first, last = np.repeat(spans, entries.counts, axis=1)
    if as_written:
        step = _rounding_step(first) if resolution is None else resolution
        first, last = _widened(first, last, step, opens, closes)
    order = np.argsort(first, kind="stable")  # so that the order given changes nothing
    low, high = (np.clip(each[order], opens, closes) - opens for each in (first, last))
    times = np.sort(np.random.default_rng(seed).uniform(low, high))
    cuts = _knots(entries, knots, opens, closes, window)
    history = History(times, names, closes - opens, cuts, float(np.mean(last - first)))
    if (history.name_years[history.counts > 0] == 0).any():
        raise ValueError(
            "The last names default at the very start or on a knot, so the intensity there would "
            "be infinite. Move the start or the knot earlier."
        )
    return history, window


def _entries(defaults: Any, names: int) -> _Entries:
    if isinstance(defaults, Mapping):
        defaults = pd.Series(defaults)
    if isinstance(defaults, str | bytes) or not np.iterable(defaults):
        raise ValueError(
            "defaults must be a list of times in years, a list of dates, or a Series of counts by "
            f"period, got {check.show(defaults)}. Read a file with pandas, and give one column."
        )
    values: Any = defaults if hasattr(defaults, "shape") else np.array(list(defaults), dtype=object)
    if values.ndim != 1:
        raise ValueError(
            f"defaults must be one history, in one list or column, got the shape {values.shape}."
        )
    listed = pd.Index(list(values) if values.dtype == object else values)
    if listed.hasnans:
        raise ValueError(
            f"defaults has {listed.isna().sum():,} missing, the first at place "
            f"{listed.isna().argmax()}. If those are names that survived, leave them out with "
            ".dropna(). If they are periods with no default, write 0."
        )
    if isinstance(listed, pd.TimedeltaIndex):
        listed = listed / pd.Timedelta(days=1) * DAY
    are_numbers = listed.dtype.kind in "iuf"
    if are_numbers and isinstance(defaults, pd.Series) and _holds_counts(defaults):
        entries = _counts(defaults, names)
    elif are_numbers or not len(listed):
        times = listed.to_numpy(float)
        times = check.array("defaults", times[times != np.inf], _YEARS)  # inf means never
        spans = Spans(times, times)
        entries = _Entries(np.ones(len(times), np.intp), spans, spans, False, False)
    else:
        entries = _Entries(np.ones(len(listed), np.intp), *_dated("defaults", listed), True, False)
    total = int(entries.counts.sum())
    if not total:
        raise ValueError("defaults is empty: with no default there is nothing to estimate.")
    if total > names:
        raise ValueError(
            f"There are more defaults than names: {total:,} against names={names:,}. Give the "
            "size of the whole pool at the start, survivors included."
        )
    check.count("The number of defaults", total, 1, _MOST_DEFAULTS)
    return entries


def _holds_counts(series: pd.Series) -> bool:
    """Tell counts by period from a column of times, by the index."""
    index = series.index
    if isinstance(index, pd.MultiIndex):
        raise ValueError(
            "defaults has an index of several levels. Index counts by one period, as "
            "dates.dt.to_period('M').value_counts() does, or give times as a plain array."
        )
    if index.dtype.kind not in "iuf":
        return all(is_date(each) for each in index[:20])
    by_year = "year" in str(index.name).lower() or _CALENDAR.holds(index).all()
    if len(series) and (series % 1 == 0).all() and not by_year and index.dtype.kind != "f":
        raise ValueError(
            "defaults is ambiguous: these whole numbers could be counts or times. For times in "
            "years, give defaults.to_numpy(). For yearly counts, give "
            "defaults.rename_axis('year'). Index other counts by a pd.PeriodIndex."
        )
    return bool(len(series) and (series % 1 == 0).all())


def _counts(series: pd.Series, names: int) -> _Entries:
    counts, index = series.to_numpy(float), series.index
    for place in np.flatnonzero((counts < 0) | (counts != np.floor(counts)) | np.isinf(counts))[:1]:
        check.count(f"The count of defaults for {index[place]}", counts[place], 0, names)
    if index.hasnans:
        raise ValueError("defaults has a count whose period is missing.")
    whole = np.minimum(counts, 1e12).astype(np.intp)
    if index.dtype.kind in "iuf":
        first = check.array("The index of defaults", index.to_numpy(float), _YEARS)
        steps = np.diff(np.unique(first))
        spans = Spans(first, first + (1 if (first % 1 == 0).all() else steps.min(initial=1)))
        return _Entries(whole, spans, spans, bool(_CALENDAR.holds(first).all()), True)
    return _Entries(whole, *_dated("The index of defaults", index), True, True)


def _dated(name: str, dates: pd.Index) -> tuple[Spans, Spans]:
    if isinstance(dates, pd.PeriodIndex):
        return period_spans(dates), period_spans(dates)
    days = read_days(name, dates)
    return day_spans(days), calendar_spans(days)


def _moment(name: str, value: Any, entries: _Entries, origin: float) -> tuple[float, float]:
    """Give the ends of a date or a number. Beside dates, a small number counts from `origin`."""
    if isinstance(value, numbers.Number):
        year = check.number(name, value, _YEARS)
        year += origin if entries.dated and not _CALENDAR.holds(year) else 0
        return year, year
    if not entries.dated:
        raise ValueError(
            f"{name} must be a number of years, as the defaults are, got {check.show(value)}."
        )
    if np.ndim(value) or pd.isna(value):
        raise ValueError(f"{name} must be one date, got {check.show(value)}.")
    return span_of(name, value)


def _window(entries: _Entries, start: Any, end: Any) -> tuple[float, float]:
    earliest, latest = entries.meant.first.min(), entries.meant.last.max()
    no_start = start is None or (isinstance(start, numbers.Number) and start == 0)
    if not entries.counted:
        if end is None:
            raise ValueError(
                "end must say when the record stops, as the quiet time after the last default is "
                "evidence too."
            )
        if entries.dated:
            is_small = isinstance(start, numbers.Real) and not _CALENDAR.holds(start)
            lacks_start, example = no_start or is_small, repr(date_of(earliest // 1))
        else:
            lacks_start = no_start and earliest > 1800 and latest < 2200
            example = f"{earliest // 1:g}"
        if lacks_start:
            raise ValueError(
                "start must say when the record begins, since the defaults are on the calendar: "
                f"for example, start={example}."
            )
    if no_start:
        opens = earliest if entries.counted else 0.0
    else:
        opens = _moment("start", start, entries, earliest)[0]
    closes = latest if end is None else _moment("end", end, entries, opens)[1]
    if entries.counted and entries.dated:
        # A period's label stands for all of it. Its last day and the day after both mean its end.
        if abs(opens - entries.written.first.min()) < _INSTANT:
            opens = earliest
        if abs(closes - entries.written.last.max()) < _INSTANT or abs(closes - latest) < 1.1 * DAY:
            closes = latest
    if closes <= opens:
        raise ValueError(f"end must be after start, got {check.show(start)} to {check.show(end)}.")
    return float(opens), float(closes)


def _in_words(entries: _Entries, opens: float, closes: float) -> str:
    if entries.dated:
        return f"from {date_of(opens)} to {date_of(closes - DAY / 100)}"
    return f"from year {opens:g} to year {closes:g}"


def _check_inside(entries: _Entries, opens: float, closes: float, window: str) -> None:
    first, last = entries.written
    outside = ((first < opens - _INSTANT) | (last > closes + _INSTANT)) & (entries.counts > 0)
    if outside.any():
        example = first[outside][0]
        raise ValueError(
            f"{entries.counts[outside].sum():,} of the defaults may lie outside the window "
            f"{window}, such as at {date_of(example) if entries.dated else f'{example:g}'}. "
            "Widen start and end, or leave those defaults out."
        )


def _rounding_step(times: Array) -> float:
    """Give 0 if no times are tied; else their usual gap, or the least; but a day or more."""
    gaps = np.diff(np.sort(times))
    if (gaps > _INSTANT).all():
        return 0.0
    if not (gaps > _INSTANT).any():
        return DAY
    steps, counts = np.unique(gaps[gaps > _INSTANT].round(9), return_counts=True)
    one_is_usual = counts.max() >= counts.sum() / 5
    return max(float(steps[counts.argmax() if one_is_usual else 0]), DAY)


def _widened(first: Array, last: Array, step: float, opens: float, closes: float) -> Spans:
    """Give each span at least this length: forwards, or backwards as far as the window asks."""
    last = np.maximum(last, first + step)
    overrun = max(last.max() - closes, 0)
    moved = np.minimum(overrun, np.maximum(first - opens, 0))
    return Spans(first - moved, last - moved)


def _knots(entries: _Entries, knots: Any, opens: float, closes: float, window: str) -> Array:
    listed = check.listed(knots)
    check.count("The number of knots", len(listed), 0, MAX_KNOTS)
    moments = np.array([_moment("knots", each, entries, opens)[0] for each in listed])
    for place in np.flatnonzero((moments <= opens) | (moments >= closes))[:1]:
        raise ValueError(
            f"knots must lie inside the window {window}, got {check.show(listed[place])}. "
            "The first level needs no knot."
        )
    if (np.diff(moments) <= 0).any():
        raise ValueError(f"knots must be in increasing order, got {check.show(listed)}.")
    return moments - opens
