"""A student's own sampler: priced as a built-in copula is, and its likely slips named."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from support import FALSE_ALARM, assert_quotes_match

import credit_lab as cl

CONTRACTS = [cl.KthToDefault(2), cl.Tranche(0.1, 0.4)]


def normals(rng, paths, names):
    return 0.5 * rng.normal(size=(paths, 1)) + 0.75**0.5 * rng.normal(size=(paths, names))


def gaussian(rng, paths, names):
    return stats.norm.cdf(normals(rng, paths, names))


def mirrored(rng, paths, names):
    """Antithetic pairs: the paths of one call are not independent."""
    half = gaussian(rng, (paths + 1) // 2, names)
    return np.vstack([half, 1 - half])[:paths]


def in_order(rng, paths, names):
    uniforms = gaussian(rng, paths, names)
    return uniforms[np.argsort(uniforms.mean(axis=1))]


@pytest.mark.parametrize("sampling", ["sobol", "random"])
@pytest.mark.parametrize(
    "arguments",
    [
        {"contagion": 3},
        {"contagion": 3, "decay": 2},
        {"contagion": 1, "counterparty": cl.Counterparty(intensity=0.1, contagion=2)},
        {"contagion": 1, "counterparty": cl.Counterparty(intensity=0.1, independent=True)},
        {"intensity": np.linspace(0.01, 0.1, 8), "contagion": np.tri(8), "decay": 1},
    ],
    ids=["contagion", "decay", "seller inside", "seller outside", "unequal names"],
)
def test_a_hand_made_gaussian_prices_as_the_built_in_one(arguments, sampling):
    model = cl.Model(
        **{"names": 8, "intensity": 0.05} | arguments, copula=cl.GaussianCopula(loading=0.5)
    )
    truth = cl.price(model, CONTRACTS, paths=2**15)
    own = replace(model, copula=cl.CustomCopula(gaussian))
    quotes = cl.price(own, CONTRACTS, paths=2**15, sampling=sampling)
    assert_quotes_match(quotes, truth.spreads, truth.stderrs)


@pytest.mark.thorough
@pytest.mark.parametrize("draw", [gaussian, mirrored, in_order])
def test_intervals_cover_the_truth_as_often_as_they_say(draw):
    model = cl.Model(names=8, intensity=0.05, copula=cl.GaussianCopula(loading=0.5))
    truth, runs = cl.exact_price(model, CONTRACTS[1]).spread, 200
    own = replace(model, copula=cl.CustomCopula(draw))
    intervals = [cl.price(own, CONTRACTS[1], paths=2048, seed=s).interval(0.8) for s in range(runs)]
    covered = sum(low < truth < high for low, high in intervals)
    assert stats.binomtest(covered, runs, 0.8).pvalue > FALSE_ALARM


def test_a_sweep_shares_its_luck_and_a_seed_repeats():
    model = cl.Model(names=8, intensity=0.05, copula=cl.CustomCopula(gaussian))
    table = cl.sweep(model, CONTRACTS[1], paths=512, contagion=[1, 1.001])
    assert (
        table["spread"][0] == cl.price(replace(model, contagion=1), CONTRACTS[1], paths=512).spread
    )
    assert 0 <= table["spread"].diff()[1] < table["stderr"][0] / 5


def test_no_closed_form_is_offered():
    model = cl.Model(copula=cl.CustomCopula(gaussian))
    for exact in (
        lambda: cl.exact_price(model, cl.Tranche(0.1, 1)),
        lambda: cl.default_count_distribution(model, 3),
        lambda: cl.kth_default_cdf(model, 2, 3),
    ):
        with pytest.raises(ValueError, match=r"simulat|price\("):
            exact()


@pytest.mark.slow
def test_memory_is_flat_in_paths():
    model = cl.Model(copula=cl.CustomCopula(lambda rng, paths, names: rng.random((paths, names))))

    def peak(paths):
        tracemalloc.start()
        cl.price(model, CONTRACTS, paths=paths)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(2**18) < 2 * peak(2**15)


def with_nan(rng, paths, names):
    return np.where(np.arange(names) == 3, np.nan, rng.random((paths, names)))


def unscaled(rng, paths, names):
    return stats.norm.cdf(0.5 * rng.normal(size=(paths, 1)) + rng.normal(size=(paths, names)))


def one_factor_for_all_paths(rng, paths, names):
    return stats.norm.cdf(0.5 * rng.normal() + 0.75**0.5 * rng.normal(size=(paths, names)))


def t_through_the_normal(rng, paths, names):
    return stats.norm.cdf(normals(rng, paths, names) / np.sqrt(rng.chisquare(4, (paths, 1)) / 4))


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda rng, paths, names: rng.random((names, paths)), "Transpose"),
        (lambda rng, paths, names: rng.random(names), r"shape \(paths, names\)"),
        (lambda rng, paths, names: rng.random((paths, 1)), r"shape \(paths, names\)"),
        (lambda rng, paths, names: None, "returned None"),
        (lambda rng, paths, names: rng.exponential(size=(paths, names)), "thresholds"),
        (lambda rng, paths, names: rng.random((paths, names)) ** 2, "not uniform"),
        (lambda rng, paths, names: rng.random((paths, names)) < 0.5, "not uniform"),
        (lambda rng, paths, names: np.random.default_rng(0).random((paths, names)), "no seed"),
        (normals, "normals"),
        (with_nan, "NaN"),
        (unscaled, "not uniform"),
        (one_factor_for_all_paths, "not uniform"),
        (t_through_the_normal, "not uniform"),
    ],
)
def test_likely_slips_are_named(draw, message):
    model = cl.Model(copula=cl.CustomCopula(draw))
    with pytest.raises(ValueError, match=message):
        cl.price(model, CONTRACTS)
    with pytest.raises(ValueError, match=message):
        cl.simulate(model, 20_000)


def test_a_sampler_that_ignores_rng_works_with_a_warning():
    own = np.random.default_rng(0)
    copula = cl.CustomCopula(lambda rng, paths, names: own.random((paths, names)))
    with pytest.warns(UserWarning, match="rng"):
        assert copula.sample(10, 3).shape == (10, 3)


def test_a_sampler_of_fixed_width_is_told_about_the_seller():
    copula = cl.CustomCopula(lambda rng, paths, names: rng.random((paths, 40)))
    with pytest.raises(ValueError, match="independent=True"):
        cl.price(cl.Model(copula=copula, counterparty=cl.Counterparty(intensity=0.01)), CONTRACTS)
