"""Every form in which people have a history, and every way in which it can be wrong."""

import re

import numpy as np
import pandas as pd
import pytest
from support import ROOT

import credit_lab as cl

BANKS = cl.history.bank_failures()
MONTHS = BANKS.index.repeat(BANKS)
WINDOW = {"start": "2001-01-01", "end": "2023-12-31"}
DATES = MONTHS.start_time + pd.to_timedelta(np.random.default_rng(0).integers(28, size=566), "D")
FRIDAYS = DATES + pd.to_timedelta((4 - DATES.day_of_week) % 7, "D")
YEARLY = BANKS.groupby(BANKS.index.year).sum()


def placed(defaults, **options):
    return cl.fit_history(defaults, names=9000, parameters=["intensity"], **options)


def by_label(counts):
    return counts, {"start": counts.index[0], "end": counts.index[-1]}


MONTHLY_FORMS = {
    "a window of days": (BANKS, WINDOW),
    "a window to the day after": (BANKS, {"start": "2001", "end": "2024-01-01"}),
    "a window in years": (BANKS, {"end": 23}),
    "a window in calendar years": (BANKS, {"start": 2001, "end": 2024}),
    "backwards": (BANKS[::-1], {}),
    "floats": (BANKS.astype(float), {}),
    "nullable": (BANKS.astype("Int64"), {}),
    "first days": (BANKS.to_timestamp(), {}),
    "last days": (BANKS.to_timestamp(how="end"), {}),
    "a window of first days": by_label(BANKS.to_timestamp()),
    "a window of last days": by_label(BANKS.to_timestamp(how="end")),
    "text": (BANKS.rename(str), {}),
    "a dict": (BANKS.rename(str).to_dict(), {}),
    "value_counts": (MONTHS.value_counts(), WINDOW),
    "a list of months": (MONTHS, WINDOW),
    "dates at month ends": (MONTHS.end_time, WINDOW),
    "months in words": (list(MONTHS.strftime("%b %Y")), WINDOW),
}
DATE_FORMS = {
    "a column": pd.Series(DATES).sample(frac=1, random_state=0),
    "numpy": DATES.to_numpy(),
    "datetime": list(DATES.date),
    "a generator": None,
    "with a zone and an hour": (DATES + pd.Timedelta(hours=23)).tz_localize("America/New_York"),
    "counts by day": DATES.value_counts(),
    "categories": pd.Series(DATES.strftime("%Y-%m-%d")).astype("category"),
    **{
        form: pd.Series(DATES.strftime(form))
        for form in (
            "%Y-%m-%d",
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%y",
            "%d-%b-%y",
            "%B %d, %Y",
            "%Y%m%d",
        )
    },
}


@pytest.mark.parametrize("form", MONTHLY_FORMS)
def test_monthly_counts_in_any_form(form):
    defaults, window = MONTHLY_FORMS[form]
    fit = placed(defaults, **window)
    assert fit.years == pytest.approx(23) and "within its month" in repr(fit)
    assert fit.times == pytest.approx(placed(BANKS).times)


@pytest.mark.parametrize("form", DATE_FORMS)
def test_dates_in_any_form(form):
    fit = placed(iter(DATES) if DATE_FORMS[form] is None else DATE_FORMS[form], **WINDOW)
    days = np.sort(DATES.year - 2001 + (DATES.day_of_year - 0.5) / (365 + DATES.is_leap_year))
    assert fit.times == pytest.approx(days, abs=0.5 / 365) and "within its day" in repr(fit)


@pytest.mark.parametrize(
    ("rule", "days"),
    [("W", 7), ("2W", 14), ("10D", 10), ("BME", 30.4), ("QS", 91.3), ("QE", 91.3), ("YE", 365.25)],
)
def test_resampled_counts_stay_in_their_own_periods(rule, days):
    dates = DATES.sort_values()
    fit = placed(pd.Series(1, dates).resample(rule).sum())
    assert fit.resolution * 365.25 == pytest.approx(days, rel=0.01)
    opens = pd.Timestamp(re.search(r"from (\S+)", repr(fit))[1])
    assert np.abs(fit.times * 365.25 - (dates - opens).days).max() < days + 3


@pytest.mark.filterwarnings("error")
def test_counts_by_quarter_in_text():
    quarterly = BANKS.groupby(BANKS.index.asfreq("Q")).sum()
    assert placed(quarterly.rename(str), end="2023Q4").times == pytest.approx(
        placed(quarterly).times
    )


@pytest.mark.parametrize("counts", [YEARLY, YEARLY.to_dict(), YEARLY.rename(str)])
def test_counts_by_calendar_year(counts):
    assert list(np.bincount(placed(counts).times.astype(int))) == list(YEARLY)


def test_times_in_years_are_taken_at_their_word():
    for defaults, window in (
        ([2.5, np.inf, 0.5], {"end": 4}),
        (pd.Series([2.5, 0.5], ["Alder", "Birch"]), {"end": 4}),
        (pd.Series([2.5, 0.5], ["Bond 2029", "Bond 2031"]), {"end": 4}),
        (pd.to_timedelta([2.5 * 365.25, 0.5 * 365.25], "D"), {"end": 4}),
        ([2003.5, 2001.5], {"start": 2001, "end": 2005}),
    ):
        fit = placed(defaults, **window)
        assert (*fit.times, fit.years, fit.resolution) == pytest.approx((0.5, 2.5, 4, 0))


@pytest.mark.parametrize(
    ("defaults", "window"),
    [
        (FRIDAYS, WINDOW),
        ((FRIDAYS - pd.Timestamp("2001-01-01")).days / 365.25, {"end": 23}),
        (np.repeat(np.arange(276), BANKS) / 12, {"end": 23}),
        (np.round((np.repeat(np.arange(276), BANKS) + 0.5) / 12, 3), {"end": 23}),
    ],
    ids=["Fridays", "Fridays in years", "months in years", "mid-months, rounded"],
)
def test_shared_dates_do_not_send_d_to_infinity(defaults, window):
    fit = cl.fit_history(defaults, names=9000, **window)
    low, high = cl.fit_history(BANKS, names=9000).interval("decay")
    assert fit.identified and low < fit.parameters["decay"] < high


def test_knots_as_dates_or_years():
    forms = ["2008-01-01", "2014"], [7, 13], [2008, 2014], pd.to_datetime(["2008", "2014"])
    for knots in forms:
        assert placed(BANKS, knots=knots).model.intensity.knots == pytest.approx([7, 13])


def test_a_stated_resolution_and_a_seed():
    first, second = (placed([1.0, 2.0], end=4, resolution=0.5, seed=seed) for seed in (0, 1))
    assert list(first.times // 0.5) == [2, 4] and (first.times != second.times).all()


@pytest.mark.parametrize(
    ("defaults", "options", "message"),
    [
        ([], {"end": 5}, "empty"),
        ([], WINDOW, "empty"),
        (BANKS * 0, {}, "empty"),
        (BANKS, {"names": 500}, "more defaults than names: 566"),
        (BANKS * 1000, {"names": 10**6}, "200,000"),
        ([1, 6], {"end": 5}, "1 of the defaults may lie outside.* at 6"),
        ([-1, 2], {"end": 5}, "outside"),
        (["2000-12-31"], WINDOW, "outside.*2000-12-31"),
        (["2024-01-01"], WINDOW, "outside.*2024-01-01"),
        (BANKS, {"end": "2010-12-31"}, "outside"),
        (["03/04/2009", "05/06/2010"], WINDOW, "ambiguous.*day or its month"),
        (["13/04/2009", "05/16/2010"], WINDOW, "ambiguous.*day first"),
        (["09/03/27", "10/04/16"], WINDOW, "ambiguous"),
        (DATES, {"start": "01/02/2001", "end": "2023"}, "start is ambiguous"),
        (["2009-03-27", "soon"], WINDOW, "'soon', which is not a date"),
        (["2009-03-27", 1.5], WINDOW, "Do not mix"),
        (["March 27"], WINDOW, "not a date"),
        (["2009-03-27", None], WINDOW, "1 missing"),
        ([1.0, np.nan], {"end": 5}, "1 missing"),
        (DATES, {"end": "2023"}, "start must say"),
        ([2003.5], {"end": 2005}, "start must say"),
        ([1.5], {}, "end must say"),
        ([1.5], {"end": "2023-12-31"}, "end must be a number"),
        ([1.5], {"start": 5, "end": 1}, "end must be after start"),
        (pd.Series([1, 0, 3]), {"end": 5}, "counts or times"),
        (BANKS - 1, {}, "count of defaults for 2001-01"),
        (BANKS / 2, {}, "count of defaults for 2001-02"),
        (BANKS.to_frame(), {}, "one list or column"),
        ("failures.csv", {}, "Read a file with pandas"),
        (BANKS, {"knots": [30]}, "inside the window"),
        (BANKS, {"knots": [5, 3]}, "increasing"),
        (BANKS, {"parameters": ["decay"]}, "must include 'intensity'"),
        (BANKS, {"parameters": ["intensity", "decay"]}, "without contagion"),
        (BANKS, {"parameters": ["intensity", "decay"], "decay": 4}, "both held"),
        ([0.0], {"names": 1, "end": 1}, "infinite"),
    ],
)
def test_a_bad_history_is_refused_with_its_cause(defaults, options, message):
    with pytest.raises(ValueError, match=message):
        cl.fit_history(defaults, **{"names": 9000} | options)


def test_the_manuals_example_runs(capsys):
    page = (ROOT / "docs/history.md").read_text(encoding="utf-8")
    exec(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1], {})
    assert "566 of 9,000 names defaulted from 2001-01-01 to 2023-12-31" in capsys.readouterr().out
