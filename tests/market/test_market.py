import math
from dataclasses import replace

import numpy as np
import pytest
from support import PUBLISHED, assert_quotes_match, assert_within_noise

import credit_lab as cl
from credit_lab import market
from credit_lab.market import MarketDay, MarketQuote

HULL = PUBLISHED["hull_textbook"]
FIVE_YEARS = cl.Terms(maturity=5, payments=20, rate=0.03)


def gaussian(names, intensity, correlation):
    copula = cl.GaussianCopula.from_correlation(correlation)
    return cl.Model(names=names, intensity=intensity, copula=copula)


def market_tranche(attachment, detachment):
    return cl.Tranche(attachment, detachment, recovery=0.4, mid_period=True)


def implied(day, quote):
    return cl.implied_correlations(
        day.model(), quote.contract, day.terms, spread=quote.spread, upfront=quote.upfront
    )


def test_hull_example_25_2_to_its_printed_digits():
    book = HULL["example_25_2"]
    terms = cl.Terms(maturity=book["maturity"], payments=book["payments"], rate=book["rate"])
    intensity = market.implied_intensity(book["index_spread"] / 1e4, terms)
    assert round(intensity, 6) == book["intensity"]
    model = gaussian(book["names"], intensity, book["correlation"])
    quote = cl.exact_price(model, market_tranche(*book["tranche"]), terms)
    regular = cl.exact_price(model, cl.Tranche(*book["tranche"], recovery=0.4), terms).annuity
    assert round(regular, 4) == book["regular_premiums"]
    assert round(quote.annuity - regular, 4) == book["accrual"]
    assert round(quote.protection_leg, 4) == book["protection"]
    assert round(quote.bp) == book["spread"]


def test_hull_white_tranches():
    paper = PUBLISHED["hull_white_2004"]
    points, printed = (paper["tranches_100_names"][key] for key in ("points", "0.3"))
    tranches = list(map(market_tranche, points, points[1:]))
    model, terms = gaussian(100, 0.01, 0.3), replace(FIVE_YEARS, rate=paper["rate"])
    exact = cl.exact_price(model, tranches, terms)
    assert 1e4 * exact.spreads == pytest.approx(printed, rel=0.01, abs=0.5)
    assert_quotes_match(cl.price(model, tranches, terms), exact.spreads)


@pytest.mark.parametrize("intensity", [0, 1e-9, 0.01, 3])
@pytest.mark.parametrize("rate", [-0.02, 0, 0.05])
def test_index_formula_matches_the_pricer_and_inverts(intensity, rate):
    terms = replace(FIVE_YEARS, rate=rate)
    spread = market.index_spread(intensity, terms, recovery=0.3)
    priced = cl.exact_price(gaussian(10, intensity, 0.3), cl.Index(recovery=0.3), terms)
    assert spread == pytest.approx(priced.spread, rel=1e-7)
    assert market.implied_intensity(spread, terms, recovery=0.3) == pytest.approx(intensity)


def test_shipped_quotes_are_the_published_ones():
    published = PUBLISHED["itraxx_europe_5y"]
    for row in published["quotes"]:
        day = market.itraxx(row["date"])
        figures = [row["index_bp"], 100 * row["equity_upfront_pct"], *row["running_bp"]]
        assert [1e4 * quote.figure for quote in day.quotes] == pytest.approx(figures)
        assert [tranche.detachment for tranche in day.contracts[1:]] == published["points"][1:]
        assert day.quotes[1].spread == published["equity_running"] / 1e4
        assert "one copy" in repr(day)


def test_hull_table_25_8():
    book, day = HULL["table_25_8"], market.itraxx(2007)
    assert round(day.model().intensity, 5) == book["intensity"]
    compound = [implied(day, quote)[0] for quote in day.quotes[1:]]
    assert compound == pytest.approx(book["compound"], abs=0.003)
    for method in ("expected_loss", "bootstrap"):
        base = cl.base_correlations(day.model(), day, method=method)
        assert base == pytest.approx(book["base"], abs=0.003)


@pytest.mark.parametrize("share_of_peak", [0.8, 0.99, 0.99999])
def test_both_mezzanine_roots_are_found_however_close(share_of_peak):
    tranche = market_tranche(0.06, 0.09)

    def spread_at(correlation):
        return cl.exact_price(gaussian(125, 0.0128, correlation), tranche, FIVE_YEARS).spread

    spread = share_of_peak * max(map(spread_at, np.linspace(0.3, 0.6, 31)))
    roots = cl.implied_correlations(gaussian(125, 0.0128, 0), tranche, FIVE_YEARS, spread=spread)
    assert len(roots) == 2 and roots[0] < roots[1] and "2 correlations" in roots.note
    assert list(map(spread_at, roots)) == pytest.approx([spread, spread], rel=1e-6)


@pytest.mark.parametrize("correlation", [0, 0.001, 0.3, 0.9999, 1])
def test_an_equity_quote_gives_back_its_correlation(correlation):
    model, equity = gaussian(50, 0.01, correlation), market_tranche(0, 0.03)
    upfront = cl.exact_price(model, equity, FIVE_YEARS).upfront(0.05)
    roots = cl.implied_correlations(model, equity, FIVE_YEARS, spread=0.05, upfront=upfront)
    assert roots == pytest.approx([correlation], abs=1e-6)


def test_with_contagion_the_root_comes_from_simulation():
    model, equity = replace(gaussian(10, 0.01, 0.3), contagion=1), cl.Tranche(0, 0.2)
    spread = cl.price(model, equity).spread
    roots = cl.implied_correlations(model, equity, cl.Terms(), spread=spread)
    assert roots == pytest.approx([0.3], abs=0.001) and "simulated" in roots.note


def test_an_unattainable_quote_has_no_root_and_says_what_is_attainable():
    day = market.itraxx(2007)
    quotes = list(day.quotes)
    quotes[2] = replace(quotes[2], spread=0.02)
    roots = implied(day, quotes[2])
    assert roots == [] and "No correlation fits 200 bp" in repr(roots) and "between" in roots.note
    base = cl.base_correlations(day.model(), replace(day, quotes=quotes))
    assert np.isnan(base).tolist() == [False, True, True, True, True] and "200 bp" in base.note


def quoted_by(model):
    tranches = list(map(cl.Tranche, [0, 0.1, 0.2, 0.4], [0.1, 0.2, 0.4, 1]))
    quotes = cl.price(model, [cl.Index(), *tranches], paths=2**19, seed=99)
    made = [MarketQuote(quote.contract, spread=quote.spread) for quote in quotes]
    return MarketDay(made, names=model.names, terms=cl.Terms()), quotes


def test_exact_calibration_recovers_a_gaussian_model():
    truth = gaussian(40, 0.02, 0.36)
    quotes = cl.exact_price(truth, cl.paper.TRANCHES)
    made = [MarketQuote(quote.contract, spread=quote.spread) for quote in quotes]
    day = MarketDay(made, names=40, terms=cl.Terms())
    fit = cl.calibrate(cl.Model(), day, ["intensity", "loading"])
    assert fit.converged and fit.rms < 1e-4
    assert fit.parameters == pytest.approx({"intensity": 0.02, "loading": 0.6}, rel=1e-4)


@pytest.mark.thorough
def test_calibration_recovers_identifiable_parameters():
    truth = replace(gaussian(20, 0.02, 0.16), contagion=1.5, decay=1)
    day, _ = quoted_by(truth)
    names = ["intensity", "contagion"]
    fit = cl.calibrate(replace(truth, intensity=0.01, contagion=0), day, names, starts=2)
    # Linearised least squares carries the prices' noise over to the parameters. The prices
    # share their paths, so their effects are added as if perfectly correlated.
    slopes = cl.sensitivities(truth, day.contracts, parameters=names)["derivative"]
    jacobian = slopes.to_numpy().reshape(2, -1).T / fit.quotes.spreads[:, None]
    noise = abs(np.linalg.pinv(jacobian)) @ (fit.quotes.stderrs / fit.quotes.spreads)
    assert fit.converged and fit.model.decay == 1 and fit.model.copula == truth.copula
    assert_within_noise(list(fit.parameters.values()), [0.02, 1.5], noise, dof=15)


@pytest.mark.thorough
def test_a_four_parameter_fit_recovers_the_prices_on_fresh_paths():
    day, quotes = quoted_by(replace(gaussian(20, 0.02, 0.16), contagion=1.5, decay=1))
    fit = cl.calibrate(cl.Model(names=20), day, starts=3)
    # Three runs are noisy: the quotes, the search, and the fresh paths.
    assert_quotes_match(fit.quotes, quotes.spreads, np.hypot(quotes.stderrs, fit.quotes.stderrs))
    assert fit.converged and "Missed" not in fit.message
    assert fit.quotes != cl.price(fit.model, day.contracts)
    assert fit.residuals["residual"].tolist() == pytest.approx(fit.quotes.spreads - quotes.spreads)


def test_a_poor_fit_names_what_it_misses():
    day = market.itraxx(2009)
    fit = cl.calibrate(day.model(), day, ["intensity", "loading"], starts=1)
    assert fit.converged and fit.message.endswith("Missed by more than 10%: index.")
    assert "64.28% upfront" in repr(fit) and "<table>" in fit._repr_html_()


def test_bounds_hold_and_are_reported():
    day = market.itraxx(2009)
    fit = cl.calibrate(day.model(), day, "loading", bounds={"loading": (0.7, 0.9)}, starts=2)
    assert fit.parameters["loading"] == pytest.approx(0.7) and "edge of its range" in fit.message


def test_a_parameter_without_effect_is_pointed_out():
    day = market.itraxx(2009)
    assert (
        "decay has no effect"
        in cl.calibrate(day.model(), day, "decay", starts=1, paths=512).message
    )


def test_a_search_that_is_cut_short_says_so(monkeypatch):
    monkeypatch.setattr("credit_lab.market._least_squares._MOST_STEPS", 1)
    day = market.itraxx(2009)
    fit = cl.calibrate(day.model(), day, "loading", starts=1)
    assert not fit.converged and "ran out of steps" in fit.message


DAY = market.itraxx(2007)


def with_quote(place, **changes):
    quotes = list(DAY.quotes)
    quotes[place] = replace(quotes[place], **changes)
    return replace(DAY, quotes=quotes)


def fit_to(day, *parameters):
    return cl.calibrate(DAY.model(), day, *parameters)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: with_quote(2, spread=None), "spread of the 3-6% tranche is missing"),
        (lambda: with_quote(2, spread=math.nan), "is missing"),
        (lambda: with_quote(2, spread=-0.01), "between 0 and 10, got -0.01"),
        (lambda: with_quote(2, spread=41.59), "For 41.59 bp, write 0.004159"),
        (lambda: with_quote(1, upfront=10.34), "For 10.34%, write 0.1034"),
        (lambda: fit_to(with_quote(2, spread=0)), "3-6% tranche is 0"),
        (lambda: fit_to(with_quote(4, spread=0.01)), "9-12% tranche at 100 bp costs more"),
        (lambda: fit_to(with_quote(5, contract=market_tranche(0.7, 1))), "even if every name"),
        (lambda: fit_to(DAY, ["rho"]), "parameters must be chosen from intensity, loading"),
        (lambda: fit_to(DAY, []), "parameters must be chosen"),
        (lambda: cl.calibrate(cl.Model(), DAY), "the model gives 40, the day gives 125"),
        (lambda: cl.calibrate(cl.Model(intensity=[0] * 125), DAY), "not all 0"),
        (lambda: replace(DAY, quotes=[]), "at least one quote"),
        (lambda: replace(DAY, quotes=DAY.quotes[1:]).model(), "index spread is missing"),
        (
            lambda: cl.base_correlations(DAY.model(), replace(DAY, quotes=DAY.quotes[2:])),
            "starts at 0% is missing",
        ),
        (lambda: implied(DAY, DAY.quotes[0]), "does not depend on correlation"),
        (lambda: market.itraxx(2010), "2007-01-31, 2008-01-31, 2009-01-30"),
        (lambda: market.implied_intensity(5, FIVE_YEARS), "spread must be below 4.8"),
    ],
)
def test_bad_quotes_get_a_clear_message(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_days_model_reprices_an_index_with_a_recovery_for_each_name():
    index = cl.Index(recovery=[0.1, 0.4, 0.4, 0.7, 0.25])
    day = MarketDay([MarketQuote(index, spread=0.012)], terms=FIVE_YEARS, names=5)
    assert cl.exact_price(day.model(), index, day.terms).spread == pytest.approx(0.012, rel=1e-9)


def test_only_the_bootstrap_is_flat_on_a_gaussian_models_own_quotes():
    day = market.itraxx(2008)
    model = day.model(correlation=0.3)
    quotes = cl.exact_price(model, day.contracts, day.terms)
    own = replace(day, quotes=[MarketQuote(q.contract, spread=q.spread) for q in quotes])
    assert cl.base_correlations(model, own, method="bootstrap") == pytest.approx(
        [0.3] * 5, abs=1e-6
    )
    sagging = cl.base_correlations(model, own)
    assert sagging[-1] < 0.25 and "3-6% tranche has 2 implied correlations" in sagging.note
