"""Monte Carlo prices against the exact pricer, and against the legs written out literally."""

from dataclasses import replace

import numpy as np
import pytest
from support import COPULAS, assert_quotes_match, assert_within_noise, literal_spreads

import credit_lab as cl

NINE = cl.paper.BASKETS + cl.paper.TRANCHES
BASE = cl.Model(contagion=3, copula=COPULAS["gaussian"])
CURVE = cl.IntensityCurve(knots=[1, 2.2], levels=[0.005, 0.03, 0.01])
CIR = cl.CIRIntensity(initial=0.03, mean=0.06, reversion=0.5, volatility=0.4, steps_per_year=4)


@pytest.mark.slow
@pytest.mark.parametrize("sampling", ["sobol", "random"])
@pytest.mark.parametrize(
    "model",
    [
        *(cl.Model(copula=copula) for copula in COPULAS.values()),
        cl.Model(contagion=0.3),
        cl.Model(contagion=3),
        cl.Model(contagion=3, intensity=CURVE),
        cl.Model(intensity=CURVE, copula=COPULAS["clayton"]),
        cl.Model(
            intensity=np.linspace(0.002, 0.03, 40),
            copula=cl.GaussianCopula(loading=np.linspace(0.9, -0.2, 40)),
        ),
    ],
    ids=[*COPULAS, "c=0.3", "c=3", "curve", "Clayton curve", "unequal"],
)
def test_simulation_agrees_with_the_exact_price(model, sampling):
    contracts = [*NINE, cl.Index(), cl.Tranche(0.03, 0.06, recovery=0.4, mid_period=True)]
    exact = cl.exact_price(model, contracts)
    assert_quotes_match(cl.price(model, contracts, sampling=sampling), exact.spreads)


def test_unequal_losses_agree_with_the_recursion():
    model = cl.Model(intensity=np.linspace(0.02, 0.1, 12), copula=COPULAS["gaussian"])
    sizes = {"recovery": [0.2, 0.4, 0.6] * 4, "notionals": [1, 2, 3, 5] * 3}
    tranches = [cl.Tranche(0, 0.1, **sizes), cl.Tranche(0.1, 1, mid_period=True, **sizes)]
    assert_quotes_match(cl.price(model, tranches), cl.exact_price(model, tranches).spreads)


@pytest.mark.slow
@pytest.mark.parametrize("independent", [False, pytest.param(True, marks=pytest.mark.thorough)])
@pytest.mark.parametrize(
    "change",
    [
        {"copula": COPULAS["gaussian"]},
        {"copula": cl.ExponentialCopula(common=1, individual=1)},
        {"copula": COPULAS["student"], "intensity": CURVE},
        {"copula": COPULAS["clayton"], "intensity": CIR},
        {"contagion": np.arange(64).reshape(8, 8) % 5, "decay": np.arange(8), "intensity": CIR},
        {"copula": cl.GaussianCopula.from_correlation(0.8 ** abs(np.arange(8) - np.c_[:8]))},
    ],
    ids=["Gaussian", "ties", "t on a curve", "Clayton CIR", "contagion matrix", "correlations"],
)
def test_decay_and_counterparty_agree_with_the_literal_legs(change, independent):
    seller = cl.Counterparty(intensity=0.05, contagion=2, independent=independent)
    model = cl.Model(names=8, intensity=0.05, contagion=3, decay=1, counterparty=seller)
    model, terms = replace(model, **change), cl.Terms(maturity=4, payments=5, rate=0.08)
    scenarios, recovery = cl.simulate(model, 40_000, seed=1, horizon=4), np.linspace(0, 0.9, 8)
    equal = [cl.KthToDefault(1), cl.KthToDefault(3), cl.Tranche(0.1, 0.6, mid_period=True)]
    by_name = [
        cl.KthToDefault(2, recovery=recovery),
        cl.Tranche(0.1, 0.4, recovery=recovery, notionals=np.arange(8, 0, -1)),
    ]
    for contracts in (equal, by_name):
        truths = literal_spreads(scenarios, contracts, terms)
        assert_quotes_match(cl.price(model, contracts, terms), *truths)


def test_simulated_counts_agree_with_the_exact_law():
    model = cl.Model(copula=COPULAS["gaussian"])
    law, found = cl.default_count_distribution(model, 3), cl.simulate_default_counts(model, 3)
    assert_within_noise(found.probability[:15], law[:15], found.stderr[:15], dof=15)
    assert_within_noise(found.tail[6], law[6:].sum(), found.tail_stderr[6], dof=15)
    assert_within_noise(found.mean, law @ np.arange(41), found.mean_stderr, dof=15)


@pytest.mark.thorough
@pytest.mark.parametrize("sampling", ["sobol", "random"])
def test_intervals_cover_the_truth_93_to_97_per_cent_of_the_time(sampling):
    # With 2,000 seeds a true 95% is four standard errors from either limit.
    cases = [
        (cl.Model(contagion=3), [cl.KthToDefault(5), cl.paper.SENIOR]),
        (cl.Model(copula=COPULAS["gaussian"]), [cl.KthToDefault(2), cl.paper.EQUITY]),
    ]
    for model, contracts in cases:
        truths, covered = cl.exact_price(model, contracts).spreads, []
        for seed in range(2000):
            quotes = cl.price(model, contracts, paths=2048, seed=seed, sampling=sampling)
            lows, highs = np.transpose([quote.interval(0.95) for quote in quotes])
            covered.append((lows <= truths) & (truths <= highs))
        coverage = np.mean(covered, axis=0)
        assert ((coverage >= 0.93) & (coverage <= 0.97)).all(), coverage


def test_a_contract_that_no_path_reaches_says_so():
    quote = cl.price(cl.Model(), cl.KthToDefault(30))
    assert quote.spread == 0 < quote.stderr
    assert not quote.reliable
    assert "too few paths" in repr(quote) and "too few paths" in quote._repr_html_()
    assert quote.interval()[1] > cl.exact_price(cl.Model(), cl.KthToDefault(30)).spread


def test_a_contract_costs_the_same_alone_and_in_a_list():
    together = cl.price(BASE, NINE, paths=4096)
    alone = [cl.price(BASE, contract, paths=4096).spread for contract in NINE]
    np.testing.assert_allclose(together.spreads, alone, rtol=1e-12)
    assert "30-100% tranche" in repr(together) and "<table>" in together._repr_html_()
    assert together.to_frame()["spread"].tolist() == together.spreads.tolist()


def test_a_sweep_is_tidy_and_shares_its_random_numbers():
    frame = cl.sweep(BASE, NINE[:2], paths=2048, contagion=[0, 3], loading=[0.1, 0.5], maturity=5)
    assert list(frame.columns[:6]) == [
        *("contagion", "loading", "maturity", "contract", "spread", "stderr")
    ]
    last = cl.price(BASE, NINE[1], cl.Terms(maturity=5), paths=2048)
    assert len(frame) == 8 and frame["spread"].iloc[-1] == last.spread
    first_to_default = frame[frame["contract"] == "1st to default"]
    assert (first_to_default.groupby("loading")["spread"].nunique() == 1).all()


def test_a_long_run_shows_progress_and_survives_an_interrupt(monkeypatch, capsys):
    from credit_lab.pricing._legs import Legs

    add, batches = Legs.add, []

    def interrupt_the_third(legs, batch):
        batches.append(add(legs, batch))
        if len(batches) == 3:
            raise KeyboardInterrupt

    before = cl.price(BASE, NINE[0])
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("credit_lab._progress.PATIENCE_SECONDS", 0)
        patch.delenv("CREDIT_LAB_PROGRESS")
        patch.setattr(Legs, "add", interrupt_the_third)
        cl.price(BASE, NINE[0], paths=10**9)
    assert "paths:" in "".join(capsys.readouterr())  # tqdm takes either stream
    assert cl.price(BASE, NINE[0]) == before
