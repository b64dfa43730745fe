"""The parts that lessons 6 to 10 have the reader write, against the engine and against noise."""

import json
from dataclasses import replace

import numpy as np
import pytest
from printed import run, solved
from scipy.special import ndtr
from support import ROOT

import credit_lab as cl
from credit_lab._classroom.marking.key import PLAIN_PATHS
from credit_lab.exercises import check

MIXTURE = cl.Model(contagion=3, copula=cl.GaussianCopula(loading=0.5))
TERMS = cl.Terms(maturity=5, payments=20, rate=0.03)
SELLER = cl.Counterparty(intensity=0.02, contagion=2)


def assert_are_the_legs(legs, quote):
    assert np.mean(legs, axis=1) == pytest.approx([quote.protection_leg, quote.annuity], rel=1e-10)


def with_edges(times):
    """Move defaults onto payment dates, where they also tie, and make the late ones never come."""
    return np.where(times > 6, np.inf, np.where(times > 2, np.ceil(4 * times) / 4, times))


def test_a_default_on_a_payment_date_owes_that_whole_period():
    both_premiums = 0.5 * (np.exp(-0.025) + np.exp(-0.05))
    assert solved("06.3")(1.0) == pytest.approx(both_premiums)
    released = json.loads(
        (ROOT / "tests/data/solutions-of-ba3c078.json").read_text(encoding="utf-8")
    )
    assert "falls on a payment date" in run(released["06.3"], {}).message


@pytest.mark.parametrize("k", [1, 10, 40])
def test_the_basket_legs_are_the_engines(k):
    paths = cl.simulate(replace(MIXTURE, counterparty=SELLER), 2_000)
    times, seller = with_edges(paths.times), with_edges(paths.counterparty)
    swap, terms = cl.KthToDefault(k, recovery=0.3), (0.3, TERMS.dates, TERMS.rate)
    safe = cl.price(cl.Scenarios.from_times(times), swap, TERMS)
    risky = cl.price(cl.Scenarios.from_times(times, counterparty=seller), swap, TERMS)
    assert_are_the_legs(solved("06.4")(times[:, k - 1], *terms), safe)
    assert_are_the_legs(solved("10.5")(times[:, k - 1], seller, *terms), risky)


@pytest.mark.parametrize("points", [(0, 0.03), (0.15, 0.3), (0.3, 1)])
def test_the_tranche_legs_are_the_engines(points):
    times = with_edges(cl.simulate(MIXTURE, 2_000).times)
    pool_loss = (times[:, :, None] <= TERMS.dates).mean(axis=1)
    quote = cl.price(cl.Scenarios.from_times(times), cl.Tranche(*points), TERMS)
    assert_are_the_legs(solved("07.5")(pool_loss, *points, TERMS.dates, TERMS.rate), quote)


@pytest.mark.parametrize("c", [0, 3])
def test_the_seller_fails_when_its_hazard_reaches_its_threshold(c):
    times = with_edges(cl.simulate(MIXTURE, 500).times)
    thresholds = np.random.default_rng(0).exponential(size=500)
    fails = solved("10.4")(times, thresholds, 0.05, c)
    hazard = 0.05 * (fails + c * np.maximum(fails[:, None] - times, 0).sum(axis=1))
    assert hazard == pytest.approx(thresholds)


def test_the_error_bars_are_the_scatter_of_repeated_runs():
    runs, legs, terms = 400, solved("06.4"), (0.5, cl.Terms().dates, 0.05)
    spread_and_error, spread_change = solved("06.5"), solved("09.4")
    alone, paired = [], []
    for thresholds in np.random.default_rng(0).exponential(size=(runs, 2_000)):
        before, after = legs(thresholds / 0.3, *terms), legs(thresholds / 0.33, *terms)
        alone.append(spread_and_error(*before))
        paired.append(spread_change(before, after))
    for estimates, errors in (np.transpose(alone), np.transpose(paired)):
        assert estimates.std() == pytest.approx(errors.mean(), rel=4 / np.sqrt(2 * runs))


def plain_times(seed, loading, c):
    rng = np.random.default_rng(seed)
    factor, own = rng.normal(size=(PLAIN_PATHS, 1)), rng.normal(size=(PLAIN_PATHS, 40))
    rising = np.sort(loading * factor + np.sqrt(1 - loading**2) * own)
    gaps = np.diff(-np.log(ndtr(-rising)), prepend=0)
    return np.cumsum(gaps / (0.01 * (1 + c * np.arange(40))), axis=1)


@pytest.mark.thorough
def test_plain_monte_carlo_passes_on_forty_seeds():
    dates, estimate = cl.Terms().dates, solved("06.5")
    for seed in range(40):
        second = plain_times(seed, 0.5, 3)[:, 1]
        assert check("06.2", estimate(*solved("06.4")(second, 0.4, dates, 0.05))[0]), seed
        lost = 0.6 * (plain_times(seed, 0.3**0.5, 0.3)[:, :, None] <= dates).mean(axis=1)
        assert check("07.2", estimate(*solved("07.5")(lost, 0.1, 0.2, dates, 0.05))[0]), seed
