"""Several maturities in one fit, and the errors of what is fitted."""

import math
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import FALSE_ALARM, assert_within_noise

import credit_lab as cl
from credit_lab.market import MarketDay, MarketQuote

CONTRACTS = [cl.Index(), cl.Tranche(0, 0.1), cl.Tranche(0.1, 0.2), cl.Tranche(0.2, 0.4)]
FACTOR = cl.Model(names=20, intensity=0.02, copula=cl.GaussianCopula(loading=0.5))
FITTED = ["intensity", "loading"]


def days_of(model, maturities=(3, 5, 7), pricer=cl.exact_price):
    days = []
    for years in maturities:
        terms = cl.Terms(maturity=years, per_year=1)
        quotes = [MarketQuote(q.contract, spread=q.spread) for q in pricer(model, CONTRACTS, terms)]
        days.append(MarketDay(quotes, names=model.names, terms=terms))
    return days


def jolted(day, rng):
    moved = [replace(q, spread=q.spread * rng.normal(1, 0.01)) for q in day.quotes]
    return replace(day, quotes=moved)


@pytest.fixture(scope="module")
def fit():
    return cl.calibrate(cl.Model(names=20), days_of(FACTOR), FITTED, starts=2)


def test_several_maturities_are_fitted_and_told_apart(fit):
    assert fit.parameters == pytest.approx({"intensity": 0.02, "loading": 0.5}, rel=1e-4)
    assert len(fit.days) == 3 and fit.day is fit.days[0] and len(fit.errors) == 12
    assert fit.residuals["contract"][4] == "5-year index" and "7-year index" in repr(fit)
    assert pickle.loads(pickle.dumps(fit)).stderrs == fit.stderrs
    for form in (iter(fit.days), dict(enumerate(fit.days))):
        assert cl.calibrate(FACTOR, form, "intensity", starts=1).days == fit.days
    dated = cl.market.compare(cl.Model(names=125), list(map(cl.market.itraxx, (2007, 2008))))
    assert "2008-01-31 index" in dated.message and dated.stderrs == {}


def test_bad_days_are_refused(fit):
    for days, told in [
        ([fit.day, replace(fit.day, names=40)], "the day gives 40"),
        ([fit.day, CONTRACTS[0]], "each of several days"),
        ([], "at least one quote"),
    ]:
        with pytest.raises((ValueError, TypeError), match=told):
            cl.calibrate(FACTOR, days, FITTED)
    with pytest.raises(ValueError, match=r"For 2%, write 0\.02"):
        cl.calibrate(FACTOR, fit.days, FITTED, noise=2)


@pytest.mark.thorough
def test_the_errors_are_the_scatter_of_fits_to_noisy_quotes(fit):
    rng, trials = np.random.default_rng(0), 60
    noisy = ([jolted(day, rng) for day in fit.days] for _ in range(trials))
    found = pd.DataFrame(cl.calibrate(FACTOR, days, FITTED, starts=1).parameters for days in noisy)
    scores = (found - pd.Series(fit.parameters)) / pd.Series(dict(fit.stderrs))
    low, high = stats.chi2.ppf([FALSE_ALARM / 4, 1 - FALSE_ALARM / 4], trials)
    assert (scores**2).sum().between(low, high).all()


def test_the_errors_follow_the_stated_noise():
    day = days_of(FACTOR, [5])[0]
    fit = cl.calibrate(FACTOR, replace(day, quotes=day.quotes[:1]), "intensity", noise=0.03)
    spread = day.quotes[0].spread
    up, down = (cl.market.implied_intensity(spread * k, day.terms) for k in (1.03, 0.97))
    assert fit.stderrs["intensity"] == pytest.approx((up - down) / 2, rel=1e-3)
    assert fit.stderrs.note == "These are for a noise of 3% in each quote."


def test_what_the_quotes_cannot_fix_has_an_infinite_error(fit):
    shock = replace(FACTOR, copula=cl.ExponentialCopula(common=0.02, individual=0.1))
    errors = cl.calibrate(
        shock, days_of(shock), ["intensity", "common", "individual"], starts=1
    ).stderrs
    assert errors["common"] == errors["individual"] == math.inf and errors["intensity"] < 0.001
    one_quote = replace(fit.day, quotes=fit.day.quotes[1:2])
    assert set(cl.calibrate(FACTOR, one_quote, FITTED, starts=1).stderrs.values()) == {math.inf}
    idle = cl.calibrate(FACTOR, fit.day, ["intensity", "decay"], starts=1).stderrs
    assert idle["decay"] == math.inf and idle["intensity"] < 0.001


def test_errors_of_a_fit_that_misses_come_with_a_warning():
    day = cl.market.itraxx(2008)
    assert "more than such noise explains" in repr(cl.calibrate(day.model(), day, FITTED).stderrs)


def test_simulated_errors_match_the_exact_ones():
    exact = cl.Model(names=20, intensity=0.02, contagion=1)
    # A seller who never fails changes no price, but rules out the closed form.
    simulated = replace(exact, counterparty=cl.Counterparty(intensity=0))
    days, names = days_of(exact, [3, 7]), ["intensity", "contagion"]
    truth, fit = (
        cl.calibrate(m, days, names, starts=1, noise=0.05, paths=8192) for m in (exact, simulated)
    )
    assert fit.quotes[0].paths and not truth.quotes[0].paths
    # The slopes' blur is far below the 0.4 at which the errors would be a tenth off.
    assert fit.stderrs == pytest.approx(truth.stderrs, rel=0.1)


@pytest.mark.thorough
def test_three_maturities_fix_the_decay_where_one_does_not():
    truth, rng = replace(FACTOR, contagion=3, decay=1), np.random.default_rng(0)
    made = days_of(truth, pricer=lambda *case: cl.price(*case, paths=2**20, seed=9))
    days = [jolted(day, rng) for day in made]
    start = replace(truth, intensity=0.01, contagion=1, decay=0.2)
    one, three = (cl.calibrate(start, each, starts=1) for each in (days[1], days))
    assert one.stderrs["decay"] > 4 * three.stderrs["decay"] and "decay" in one.stderrs.note
    found, errors = list(three.parameters.values()), list(three.stderrs.values())
    assert_within_noise(found, [0.02, 0.5, 3, 1], errors)


def test_spreads_are_lined_up_with_their_contracts(fit):
    day = fit.day
    table = pd.DataFrame({"contract": day.contracts, "spread": [q.spread for q in day.quotes]})
    turned = table[::-1]
    for contracts, spreads in [
        (table["contract"], turned["spread"]),
        (day.contracts, dict(zip(turned["contract"], turned["spread"], strict=True))),
        (day.contracts, turned["spread"].set_axis([each.label for each in turned["contract"]])),
    ]:
        found = cl.calibrate(
            FACTOR, contracts, "intensity", spreads=spreads, terms=day.terms, starts=1
        )
        assert found.day == day
