"""Error bars where defaults are rare: they cover the exact figure, or say that they may not."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import special, stats
from support import FALSE_ALARM, assert_quotes_match, assert_within_noise

import credit_lab as cl

SHOCK = cl.ExponentialCopula(common=0.01, individual=0.1)
COPULAS = {
    "product": cl.ProductCopula(),
    "gaussian": cl.GaussianCopula(loading=0.5),
    "strong gaussian": cl.GaussianCopula(loading=0.9),
    "student": cl.StudentCopula(loading=0.5, dof=4),
    "clayton": cl.ClaytonCopula(theta=0.1),
    "shock": SHOCK,
    "flipped": cl.ExponentialCopula(common=0.01, individual=0.1, flipped=True),
    "rare flipped": cl.ExponentialCopula(common=0.9, individual=0.1, flipped=True),
}
CONTRACTS = [cl.Index(), cl.KthToDefault(1), cl.KthToDefault(3), cl.Tranche(0.15, 1)]


def test_a_shock_rarer_than_one_path_is_in_the_price():
    model = cl.Model(names=125, intensity=1e-5, copula=SHOCK)
    quotes = cl.price(model, CONTRACTS, seed=1)
    assert cl.exact_price(model, cl.Index()).bp == pytest.approx(0.060755, abs=5e-7)
    assert_quotes_match(quotes, cl.exact_price(model, CONTRACTS).spreads)
    assert quotes[0].reliable and quotes[0].stderr < 1e-3 * quotes[0].spread
    assert quotes[-1].reliable and quotes[-1].stderr < 1e-2 * quotes[-1].spread


@pytest.mark.parametrize(("contagion", "truth"), [(0, 21.06), (0.01, 21.10)])
def test_a_shock_rarer_than_one_path_is_in_the_shortfall(contagion, truth):
    model = cl.Model(names=1000, intensity=2e-4, contagion=contagion, copula=SHOCK)
    exact, found = (
        cl.loss_distribution(model, 1, seed=2, method=method).expected_shortfall(0.999)
        for method in ("exact", "simulation")
    )
    assert exact == pytest.approx(truth, abs=0.005)
    assert found.reliable and found.stderr < 0.01 * truth
    assert_within_noise(found, exact, found.stderr, dof=15)


@pytest.mark.parametrize("copula", ["shock", "rare flipped"])
@pytest.mark.parametrize(("intensity", "contagion"), [(3e-4, 30), (0.01, 3)])
def test_stratified_prices_under_contagion_agree_with_the_grid(copula, intensity, contagion):
    model = cl.Model(intensity=intensity, contagion=contagion, decay=1, copula=COPULAS[copula])
    exact = cl.exact_price(model, CONTRACTS)
    assert_quotes_match(cl.price(model, CONTRACTS, paths=2**13), exact.spreads, exact.stderrs)


@pytest.mark.parametrize("copula", ["shock", "rare flipped"])
def test_unequal_names_each_meet_the_shock_in_their_turn(copula):
    model = cl.Model(intensity=np.geomspace(1e-6, 1e-2, 12), copula=COPULAS[copula])
    law = cl.loss_distribution(model, 1, method="exact")
    found = cl.simulate_default_counts(model, 1, paths=2**14)
    truths = law.probability_above(np.arange(12))
    assert_within_noise(found.tail[1:], truths, found.tail_stderr[1:], dof=15)


@pytest.mark.parametrize("common", [1e-8, 1e-6, 1e-4])
def test_the_shocks_paths_do_not_hide_that_the_others_fall_short(common):
    # A shock this rare barely changes the names' own rates, and can only add to the tail.
    calm = cl.Model(contagion=0.3)
    model = cl.Model(contagion=0.3, copula=cl.ExponentialCopula(common=common, individual=0.1))
    shock = -np.expm1(-common / (common + 0.1) * 0.03)
    least = cl.default_count_distribution(calm, 3)[13:].sum() + shock
    for seed in range(5):
        counts = cl.simulate_default_counts(model, 3, paths=4096, seed=seed)
        assert counts.tail[13] + 3 * counts.tail_stderr[13] > least
        above = cl.loss_distribution(model, 3, paths=4096, seed=seed, method="simulation")
        assert above.probability_above(12).interval(0.99)[1] > least
    if common < 1e-4:
        assert not cl.price(model, cl.paper.SENIOR, paths=4096).reliable


@pytest.mark.parametrize(
    "intensity", [0.01, cl.CIRProcess(initial=0.01, mean=0.02, reversion=1, volatility=0.2)]
)
def test_a_shock_that_only_contagion_reaches_keeps_its_weight(intensity):
    model = cl.Model(names=10, intensity=intensity, contagion=20, decay=1, copula=SHOCK)
    found = cl.simulate_default_counts(model, 3, paths=2**13)
    plain = cl.simulate_default_counts(model, 3, paths=2**15, sampling="random")
    assert_within_noise(
        found.tail[1:], plain.tail[1:], np.hypot(found.tail_stderr, plain.tail_stderr)[1:]
    )


@pytest.mark.parametrize("names", [1, 2], ids=["alike", "unequal"])
def test_matching_counts_the_shock(names):
    # So slight a contagion forces simulation, and leaves each name's chance as it was.
    model = cl.Model(names=2, contagion=1e-6, decay=np.ones(2) if names > 1 else 1, copula=SHOCK)
    matched = cl.match_default_probabilities(model, 1e-6)
    np.testing.assert_allclose(matched.intensity, 1e-6, rtol=0.01)


def test_plain_paths_say_that_they_are_too_few_for_the_shock():
    model = cl.Model(names=125, intensity=1e-4, copula=SHOCK)
    options = {"paths": 2**14, "sampling": "random"}
    assert "common shock" in cl.price(model, cl.Index(), **options).note
    assert not cl.simulate_default_counts(model, 1, **options).reliable
    losses = cl.loss_distribution(model, 1, method="simulation", **options)
    assert not losses.expected_shortfall(0.9).reliable


def swollen_tail(rng, paths, names):
    """Margins that are right at the levels which every draw is checked at, but not below."""
    uniforms = rng.random((paths, names))
    return np.where(uniforms < 0.002, uniforms**2 / 0.002, uniforms)


@pytest.mark.parametrize("contagion", [0, 1])
def test_margins_that_are_wrong_only_for_safe_names_are_flagged(contagion):
    model = cl.Model(intensity=3e-4, contagion=contagion, copula=cl.CustomCopula(swollen_tail))
    losses = cl.loss_distribution(model, 1, paths=2**14)
    assert "faulty margins" in losses.expected_shortfall(0.9).note and not losses.mean.reliable
    assert not cl.price(model, cl.Index(), cl.Terms(maturity=1), paths=2**14).reliable


def test_a_wrong_margin_on_the_one_name_that_matters_is_flagged():
    model = cl.Model(intensity=[3e-4, 0.3], copula=cl.CustomCopula(swollen_tail))
    assert "mean loss" in cl.loss_distribution(model, 1, notionals=[1e6, 1], paths=2**18).mean.note


def test_true_margins_are_not_flagged():
    def gaussian(rng, paths, names):
        shared, own = rng.standard_normal((paths, 1)), rng.standard_normal((paths, names))
        return special.ndtr(0.6 * shared + 0.8 * own)

    model = cl.Model(names=10, intensity=3e-3, copula=cl.CustomCopula(gaussian))
    assert all(cl.price(model, cl.Index(), paths=2**12, seed=seed).reliable for seed in range(10))


def _prices(model, seed):
    quotes = (
        cl.exact_price(model, CONTRACTS)
        if seed is None
        else cl.price(model, CONTRACTS, paths=4096, seed=seed)
    )
    return [(quote.spread, quote.stderr, quote.reliable) for quote in quotes]


def _counts(model, seed):
    if seed is None:
        law = cl.default_count_distribution(model, 1)
        return [
            (figure, 0, True)
            for figure in (law @ np.arange(len(law)), law[1:].sum(), law[3:].sum())
        ]
    found = cl.simulate_default_counts(model, 1, paths=4096, seed=seed)
    figures = [found.mean, *found.tail[[1, 3]]], [found.mean_stderr, *found.tail_stderr[[1, 3]]]
    return [(*pair, found.reliable) for pair in zip(*figures, strict=True)]


def _losses(model, seed):
    options = {"method": "exact"} if seed is None else {"method": "simulation", "seed": seed}
    law = cl.loss_distribution(model, 1, paths=4096, **options)
    figures = law.mean, law.expected_shortfall(0.999), law.probability_above(2)
    return [(figure, figure.stderr, figure.reliable) for figure in figures]


@pytest.mark.thorough
@pytest.mark.parametrize("figures", [_prices, _counts, _losses])
@pytest.mark.parametrize("copula", COPULAS)
def test_reliable_intervals_cover_the_exact_figure(copula, figures):
    gaps = []
    for names, intensity, seeds in [
        (125, 1e-7, 24),
        (125, 1e-5, 24),
        (40, 3e-4, 24),
        (1000, 2e-5, 8),
    ]:
        model = cl.Model(names=names, intensity=intensity, copula=COPULAS[copula])
        truths = np.array(figures(model, None))[:, 0]
        for seed in range(seeds):
            found, stderrs, reliable = np.transpose(figures(model, seed))
            # The exact laws are good to about nine digits.
            scores = abs(found - truths) / (stderrs + 1e-9 * truths)
            gaps.append(np.where(reliable, scores, 0))
    misses = (np.array(gaps) > stats.t.isf(0.025, 15)).sum(axis=0)
    assert misses.max() <= stats.binom.isf(FALSE_ALARM, len(gaps), 0.05)
    assert np.max(gaps) <= stats.t.isf(FALSE_ALARM / np.size(gaps), 15)


@pytest.mark.thorough
@pytest.mark.parametrize(
    "copula",
    [
        cl.GaussianCopula(loading=np.linspace(-0.9, 0.9, 10)),
        cl.ExponentialCopula(common=0.9, individual=0.1),
        COPULAS["rare flipped"],
    ],
    ids=["both signs", "shock", "flipped"],
)
def test_reliable_name_spreads_are_near_the_truth(copula):
    model = cl.Model(intensity=np.geomspace(1e-6, 1e-3, 10), copula=copula)
    # So slight a contagion forces simulation, and moves no spread by a thousandth of its error.
    truths, slight = cl.name_spreads(model).spreads, replace(model, contagion=1e-9, decay=1)
    runs = [cl.name_spreads(slight, paths=4096, seed=seed) for seed in range(30)]
    kept = [
        (q.spread, truth, q.stderr)
        for run in runs
        for q, truth in zip(run, truths, strict=True)
        if q.reliable
    ]
    assert len(kept) > 100
    assert_within_noise(*np.transpose(kept), dof=15)
