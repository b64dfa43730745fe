"""Each name's own spread, and the base intensities that keep it at its quote."""

import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import special
from support import COPULAS, assert_frequency, assert_quotes_match, assert_within_noise

import credit_lab as cl
from credit_lab._progress import watched_by

TERMS = cl.Terms(maturity=5, per_year=4, rate=0.035)
RNG = np.random.default_rng(1)
QUOTES = np.array([0.002, 0.004, 0.007, 0.012, 0.02, 0.05])
RECOVERIES = np.array([0.4, 0.2, 0.6, 0.4, 0.0, 0.3])
GAUSSIAN = COPULAS["gaussian"]
MATRIX = 0.3 + 0.7 * np.eye(6)
MODELS = {name: {"copula": copula, "contagion": 2} for name, copula in COPULAS.items()} | {
    "decay": {"copula": GAUSSIAN, "contagion": 5, "decay": 1},
    "matrix": {"contagion": RNG.uniform(0, 4, (6, 6)), "decay": RNG.uniform(0, 2, 6)},
    "loadings": {"copula": cl.GaussianCopula(loading=np.linspace(-0.3, 1, 6)), "contagion": 2},
    "correlations": {"copula": cl.StudentCopula.from_correlation(MATRIX, dof=5), "contagion": 2},
    "custom": {"copula": cl.CustomCopula(lambda rng, *shape: rng.random(shape)), "contagion": 2},
    "curves": {
        "intensity": cl.Curve([2], [0.01, 0.03]),
        "contagion": cl.Curve([1, 3], [6, 0, 2]),
        "decay": cl.Curve([2.5], [0.3, 2]),
    },
    "cascade": {"contagion": 300},
}


def counted_spreads(model, recovery, paths=100_000):
    """Price each name from plain default times: no weights, no control variate."""
    tau = cl.simulate(model, paths, seed=11, horizon=5).times_by_name
    start = np.floor(np.minimum(tau, 5) * 4) / 4
    at_middle = np.exp(-0.035 * (start + 0.125)) * (tau <= 5)
    paid = np.append(0, np.cumsum(0.25 * np.exp(-0.035 * TERMS.dates)))[(4 * start).astype(int)]
    protection, annuity = (1 - recovery) * at_middle, paid + at_middle / 8
    spreads = protection.mean(axis=0) / annuity.mean(axis=0)
    return spreads, (protection - spreads * annuity).std(axis=0) / annuity.mean(axis=0) / paths**0.5


@pytest.mark.parametrize(
    "kind",
    [
        kind
        if kind in ("exponential", "decay", "matrix")
        else pytest.param(kind, marks=pytest.mark.thorough)
        for kind in MODELS
    ],
)
def test_a_matched_model_gives_its_quotes_on_fresh_plain_paths(kind):
    model = cl.Model(names=6, **MODELS[kind])
    matched = cl.match_spreads(model, QUOTES, TERMS, recovery=RECOVERIES)
    found = cl.name_spreads(matched, TERMS, recovery=RECOVERIES, seed=3)
    assert np.sqrt(np.mean((found.spreads / QUOTES - 1) ** 2)) < 0.03
    assert_quotes_match(found, *counted_spreads(matched, RECOVERIES))
    assert replace(matched, intensity=model.intensity) == model


@pytest.mark.thorough
def test_a_hundred_names_at_105_bp_stay_there():
    quotes = np.random.default_rng(0).lognormal(size=100)
    quotes *= 0.0105 / quotes.mean()
    naive = cl.Model(intensity=quotes / 0.6, contagion=0.3, decay=0.5, copula=GAUSSIAN)
    assert cl.name_spreads(naive, TERMS, paths=4096).spreads.mean() > 0.02
    found = cl.name_spreads(cl.match_spreads(naive, quotes, TERMS), TERMS, paths=2**14, seed=1)
    assert np.sqrt(np.mean((found.spreads / quotes - 1) ** 2)) < 0.03


def test_the_errors_of_name_spreads_are_honest():
    # A constant matrix is the exact equal-name chain in disguise. A trace of decay hides it.
    truth = cl.name_spreads(cl.Model(names=4, intensity=0.002, contagion=20), TERMS)[0]
    model = cl.Model(intensity=0.002, contagion=np.full((4, 4), 20.0), decay=1e-9)
    runs = [cl.name_spreads(model, TERMS, paths=2048, seed=seed)[1] for seed in range(40)]
    scores = np.array([(run.spread - truth.spread) / run.stderr for run in runs])
    # Each is a t with 15 degrees of freedom: its mean square is 1.15, give or take 1.8 / √40.
    assert truth.paths == 0
    assert abs(scores.mean()) < 4 * 1.07 / 40**0.5
    assert 0.3 < np.mean(scores**2) < 1.15 + 4 * 1.8 / 40**0.5


def test_without_contagion_the_match_is_the_textbook_intensity_under_any_copula():
    model = cl.Model(names=6, copula=cl.StudentCopula.from_correlation(MATRIX, dof=5))
    matched = cl.match_spreads(model, QUOTES, TERMS)
    textbook = [cl.market.implied_intensity(quote, TERMS) for quote in QUOTES]
    np.testing.assert_allclose(matched.intensity, textbook, rtol=1e-9)
    np.testing.assert_allclose(cl.name_spreads(matched, TERMS).spreads, QUOTES, rtol=1e-9)
    assert cl.match_spreads(cl.Model(), 0.005, TERMS).intensity == pytest.approx(0.008297, abs=5e-7)


def test_one_spread_keeps_equal_names_equal_and_matches_the_index():
    exact = cl.match_spreads(cl.Model(contagion=3), 0.01, TERMS)
    assert cl.exact_price(exact, cl.Index(), TERMS).spread == pytest.approx(0.01, rel=1e-9)
    cir = cl.CIRIntensity(initial=0.01, mean=0.02, reversion=0.5, volatility=0.1)
    for model in (cl.Model(contagion=3, copula=GAUSSIAN), cl.Model(intensity=cir, contagion=0.3)):
        matched = cl.match_spreads(model, 0.01, TERMS, paths=2**13)
        assert not matched.per_name_lengths()
        fresh = cl.price(matched, [cl.Index()], TERMS, paths=2**13, seed=1)
        assert_quotes_match(fresh, 0.01, fresh.stderrs)


def test_a_curve_keeps_its_shape():
    model = cl.Model(names=2, intensity=cl.Curve([2], [1, 3]))
    matched = cl.match_spreads(model, [0.01, 0.03], TERMS)
    np.testing.assert_allclose(matched.intensity.levels[:, 1] / matched.intensity.levels[:, 0], 3)
    np.testing.assert_allclose(cl.name_spreads(matched, TERMS).spreads, [0.01, 0.03], rtol=1e-9)


def test_quotes_and_recoveries_go_by_label():
    quotes = pd.Series({"Birch": 0.03, "Alder": 0.01})
    recovery = {"Alder": 0.2, "Birch": 0.6}
    for model in (cl.Model(names=["Alder", "Birch"]), cl.Model(names=2)):
        matched = cl.match_spreads(model, quotes, TERMS, recovery=recovery)
        found = cl.name_spreads(matched, TERMS, recovery=recovery)
        assert found["Birch"].spread == pytest.approx(0.03)
        assert found.to_series()["Alder"] == pytest.approx(0.01)
        assert "Birch" in repr(found)
        again = cl.match_spreads(model, found, TERMS, recovery=recovery)
        np.testing.assert_allclose(again.intensity, matched.intensity)
    with pytest.raises(ValueError, match="Cedar"):
        cl.match_spreads(matched, {"Alder": 0.01, "Cedar": 0.02}, TERMS)


def test_a_quote_of_zero_is_a_name_that_never_defaults():
    matched = cl.match_spreads(cl.Model(names=3, contagion=2), [0, 0.01, 0.02], TERMS, paths=4096)
    assert matched.intensity[0] == 0
    assert cl.name_spreads(matched, TERMS, paths=4096)[0].spread == pytest.approx(0, abs=1e-12)
    assert cl.match_spreads(cl.Model(contagion=2), 0, TERMS).intensity == 0


@pytest.mark.parametrize(
    ("arguments", "quotes", "recovery", "told"),
    [
        ({}, [0.01, 5.0], 0.4, "Birch a spread of 50000 bp.*certain default"),
        ({}, [0.01, 0.02], [1, 0.4], "Alder a spread of 100 bp: at a recovery of 1"),
        ({}, [0.01, 125], 0.4, "For 125 bp, write 0.0125"),
        ({}, [0.01, np.nan], 0.4, "missing"),
        ({}, [0.01] * 3, 0.4, r"Model\(names=3\)"),
        ({"intensity": cl.Curve([6], [0, 1])}, [0.01, 0.02], 0.4, "Alder is 0 until"),
        ({"intensity": cl.Curve([4], [0, 1])}, [0.01, 0.3], 0.4, "Birch could not be reached"),
    ],
)
def test_a_quote_that_cannot_be_reached_is_named(arguments, quotes, recovery, told):
    model = cl.Model(names=["Alder", "Birch"], **arguments)
    with pytest.raises(ValueError, match=told):
        cl.match_spreads(model, quotes, TERMS, recovery=recovery)


def test_a_rough_match_says_so_and_a_run_reports_its_progress():
    model, seen = cl.Model(names=6, **MODELS["custom"]), []
    with pytest.warns(UserWarning, match="more paths"), watched_by(lambda *at: seen.append(at)):
        cl.match_spreads(model, QUOTES, TERMS, paths=1024)
    assert [done for done, _ in seen] == list(range(1, seen[0][1] + 1))


def test_default_probabilities_are_matched_however_small():
    chances = np.array([0.0003, 0.002, 0.02, 0.1, 0.3])
    model = cl.Model(names=5, contagion=4, copula=GAUSSIAN)
    matched = cl.match_default_probabilities(model, chances, t=1)
    assert (matched.intensity < -np.log1p(-chances)).all()
    assert_frequency(cl.simulate(matched, 200_000, seed=2, horizon=1).times_by_name <= 1, chances)
    with pytest.raises(ValueError, match="name 1 a default probability of 1"):
        cl.match_default_probabilities(cl.Model(names=2), [0.1, 1])


def half_loaded(rng, paths, names):
    loadings = np.where(np.arange(names) < names // 2, 0.8, 0)
    shared, own = rng.standard_normal((paths, 1)), rng.standard_normal((paths, names))
    return special.ndtr(loadings * shared + np.sqrt(1 - loadings**2) * own)


@pytest.mark.parametrize(
    ("names", "paths"), [(10, 2**13), pytest.param(40, None, marks=pytest.mark.thorough)]
)
def test_the_names_of_a_custom_copula_are_matched_one_by_one(names, paths):
    model = cl.Model(names=names, contagion=3, copula=cl.CustomCopula(half_loaded))
    with warnings.catch_warnings(action="ignore"):  # the few paths give a rough match
        matched = cl.match_spreads(model, 0.01, TERMS, paths=paths)
    twin = cl.GaussianCopula(loading=np.repeat([0.8, 0], names // 2))
    found = cl.name_spreads(replace(matched, copula=twin), TERMS, paths=2**14).spreads
    own_errors = cl.name_spreads(matched, TERMS, paths=paths or 2**15).stderrs
    # A half's names share their paths, so its mean is no surer than one of them.
    assert_within_noise(found.reshape(2, -1).mean(axis=1), 0.01, own_errors.mean())
    assert matched.intensity[: names // 2].max() < matched.intensity[names // 2 :].min()


def test_one_random_intensity_cannot_match_names_that_a_custom_copula_tells_apart():
    cir = cl.CIRProcess(initial=0.01, mean=0.01, reversion=1, volatility=0.01, steps_per_year=1)
    model = cl.Model(names=20, intensity=cir, contagion=3, copula=cl.CustomCopula(half_loaded))
    with pytest.raises(ValueError, match="unequally risky"):
        cl.match_spreads(model, 0.01, TERMS, paths=2**14)
    assert not cl.match_spreads(replace(model, contagion=0), 0.01, TERMS).per_name_lengths()


def test_a_custom_copula_keeps_the_sellers_column():
    copula = cl.CustomCopula(lambda rng, paths, names: rng.random((paths, 3)))
    model = cl.Model(names=2, contagion=1, copula=copula, counterparty=cl.Counterparty(intensity=1))
    truth = cl.name_spreads(cl.Model(names=2, contagion=1)).spreads
    assert_quotes_match(cl.name_spreads(model, paths=2**13), truth)
