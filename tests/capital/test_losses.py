"""Loss distributions against outside figures, enumeration and plain Monte Carlo."""

import itertools
import pickle
import tracemalloc
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import linalg, special, stats
from support import COPULAS, ROOT, assert_within_noise

import credit_lab as cl

CHANCES = np.array([0.002, 0.01, 0.03, 0.005, 0.05, 0.02, 0.001, 0.015, 0.04, 0.008])
INTENSITIES = -np.log1p(-CHANCES)
BOOK = {
    "notionals": np.array([913.0, 407, 151, 733, 97, 269, 1201, 353, 127, 541]),
    "recovery": np.array([0.41, 0.33, 0.27, 0.52, 0.11, 0.45, 0.38, 0.6, 0.23, 0.35]),
}
ON_DEFAULT = BOOK["notionals"] * (1 - BOOK["recovery"])
SETS = np.array(list(itertools.product([0, 1], repeat=10)))
LINKS = np.random.default_rng(1).exponential(4, (10, 10)) * (1 - np.eye(10))


def gaussian_sets(loading):
    z, weights = np.polynomial.hermite_e.hermegauss(160)
    given = special.ndtr((special.ndtri(CHANCES) - loading * z[:, None]) / np.sqrt(1 - loading**2))
    return np.where(SETS[:, None], given, 1 - given).prod(axis=2) @ weights / weights.sum()


def clayton_sets(theta):
    """Take the copula at every corner, and difference it along each name."""
    corners = ((np.where(SETS, CHANCES, 1) ** -theta - 1).sum(axis=1) + 1) ** (-1 / theta)
    cube = corners.reshape([2] * 10)
    for name in range(10):
        np.moveaxis(cube, name, 0)[0] -= np.moveaxis(cube, name, 0)[1]
    return cube.ravel()


def contagious_sets(links):
    generator = np.zeros((1024, 1024))
    for state, gone in enumerate(SETS):
        for name in np.flatnonzero(gone == 0):
            generator[state, state + (512 >> name)] = INTENSITIES[name] * (1 + links[name] @ gone)
    return linalg.expm(generator - np.diag(generator.sum(axis=1)))[0]


def tail_of(chances, losses, level):
    """Give the value at risk, and each outcome's weight in the shortfall."""
    order = np.argsort(losses)
    edge = losses[order][np.searchsorted(chances[order].cumsum(), level)]
    at_edge = np.isclose(losses, edge, rtol=1e-12)
    above = (losses > edge) & ~at_edge
    part = (1 - level - chances @ above) / (chances @ at_edge)
    return edge, chances * (above + part * at_edge) / (1 - level)


def gaussian_draw(rng, paths, names):
    shared, own = rng.standard_normal((paths, 1)), rng.standard_normal((paths, names))
    return special.ndtr(0.5 * shared + 0.75**0.5 * own)


ENUMERATED = {
    "independent": ({}, lambda: gaussian_sets(0)),
    "gaussian": ({"copula": cl.GaussianCopula(loading=0.5)}, lambda: gaussian_sets(0.5)),
    "own loadings": (
        {"copula": cl.GaussianCopula(loading=np.linspace(-0.3, 0.7, 10))},
        lambda: gaussian_sets(np.linspace(-0.3, 0.7, 10)),
    ),
    "clayton": ({"copula": cl.ClaytonCopula(theta=0.3)}, lambda: clayton_sets(0.3)),
    "links": ({"contagion": LINKS}, lambda: contagious_sets(LINKS)),
}
ONLY_SIMULATED = {
    "matrix": (
        {"copula": cl.GaussianCopula.from_correlation(0.25 + 0.75 * np.eye(10))},
        lambda: gaussian_sets(0.5),
    ),
    "custom": ({"copula": cl.CustomCopula(gaussian_draw)}, lambda: gaussian_sets(0.5)),
    "slow decay": ({"contagion": LINKS, "decay": 1e-6}, lambda: contagious_sets(LINKS)),
}


def test_three_loans():
    book = cl.read_portfolio(ROOT / "tests/portfolio/cases/loans.csv")
    model = cl.Model(intensity=book["intensity"], copula=cl.GaussianCopula(loading=0.5))
    losses = cl.loss_distribution(model, 1, recovery=book["recovery"], notionals=book["notional"])
    assert losses.exact and float(losses.mean) == pytest.approx(56_500)
    assert losses.probabilities[0] == pytest.approx(0.63891, abs=5e-6)
    levels = 0.95, 0.99, 0.999
    assert [losses.value_at_risk(level) for level in levels] == [280_000, 345_000, 505_000]
    shortfalls = [losses.expected_shortfall(level) for level in levels]
    assert shortfalls == pytest.approx([307_490, 401_713, 505_000], abs=0.5)
    assert losses.contributions(0.999).to_dict() == pytest.approx(
        {"Alder Mills": 225_000, "Birch Freight": 120_000, "Cedar Foods": 160_000}
    )
    assert "401,713" in repr(losses) and "401,713" in losses._repr_html_()


@pytest.mark.parametrize("case", ENUMERATED)
def test_exact_laws_agree_with_enumeration(case):
    settings, enumerate_sets = ENUMERATED[case]
    losses = cl.loss_distribution(cl.Model(intensity=INTENSITIES, **settings), 1, **BOOK)
    chances = enumerate_sets()
    assert losses.exact
    for level in (0.5, 0.99, 0.999):
        edge, weights = tail_of(chances, SETS @ ON_DEFAULT, level)
        assert losses.value_at_risk(level) == pytest.approx(edge)
        assert losses.expected_shortfall(level) == pytest.approx(weights @ SETS @ ON_DEFAULT)
        assert losses.contributions(level).to_numpy() == pytest.approx(weights @ SETS * ON_DEFAULT)


@pytest.mark.parametrize(
    "case",
    [
        case if case == "independent" else pytest.param(case, marks=pytest.mark.thorough)
        for case in ENUMERATED | ONLY_SIMULATED
    ],
)
def test_the_default_paths_reach_the_far_tail(case):
    settings, enumerate_sets = (ENUMERATED | ONLY_SIMULATED)[case]
    model = cl.Model(intensity=INTENSITIES, **settings)
    losses = cl.loss_distribution(model, 1, **BOOK, method="simulation")
    edge, weights = tail_of(chances := enumerate_sets(), SETS @ ON_DEFAULT, 0.999)
    figures = [losses.mean, losses.value_at_risk(0.999), losses.expected_shortfall(0.999)]
    truths = [chances @ SETS @ ON_DEFAULT, round(edge, 8), weights @ SETS @ ON_DEFAULT]
    assert all(figure.reliable for figure in figures)
    assert figures == pytest.approx(truths, rel=0.03)
    assert_within_noise(figures, truths, [figure.stderr for figure in figures], dof=15)
    table = losses.by_name(0.999)
    assert table["contribution"].sum() == pytest.approx(figures[2])
    assert_within_noise(table["contribution"], weights @ SETS * ON_DEFAULT, table["stderr"], dof=15)


CURVE = cl.Curve(knots=[0.5], levels=[0.02, 0.1])
MODELS = {name: {"copula": copula} for name, copula in COPULAS.items()} | {
    "decay": {"contagion": 3, "decay": 2, "copula": COPULAS["student"]},
    "curves": {"intensity": CURVE, "contagion": cl.Curve(knots=[1], levels=[0, 4])},
    "fading curve": {"contagion": 3, "decay": cl.Curve(knots=[1], levels=[0, 4])},
    "cir": {
        "intensity": cl.CIRIntensity(
            initial=0.05, mean=0.05, reversion=0.5, volatility=0.2, steps_per_year=1
        )
    },
    "equal": {"intensity": 0.05, "contagion": 1, "copula": COPULAS["gaussian"]},
    "seller": {"contagion": 1, "decay": 1, "counterparty": cl.Counterparty(intensity=0.5)},
}


@pytest.mark.slow
@pytest.mark.parametrize("case", MODELS)
@pytest.mark.parametrize(
    "book", [BOOK, pytest.param({}, marks=pytest.mark.thorough)], ids=["unequal", "equal"]
)
def test_every_model_agrees_with_whole_scenarios(case, book):
    model = cl.Model(**{"names": 10, "intensity": 3 * INTENSITIES} | MODELS[case])
    losses = cl.loss_distribution(model, 2, **book, paths=2**15)
    plain = (cl.simulate(model, 50_000, seed=5, horizon=2).times_by_name <= 2) @ (
        ON_DEFAULT if book else np.ones(10)
    )
    bar = 1000.005 if book else 2.5
    for figure, seen in [(losses.mean, plain), (losses.probability_above(bar), plain > bar)]:
        assert_within_noise(figure, seen.mean(), np.hypot(figure.stderr, stats.sem(seen)), dof=15)


@pytest.mark.parametrize("copula", COPULAS)
def test_no_copula_moves_a_names_own_expected_loss(copula):
    model = cl.Model(intensity=INTENSITIES, copula=COPULAS[copula])
    losses = cl.loss_distribution(model, 1, **BOOK, method="exact")
    assert losses.contributions(0).to_numpy() == pytest.approx(CHANCES * ON_DEFAULT)


def test_a_larger_book_of_round_amounts_is_exact():
    sizes, chances = np.arange(40) % 7 + 1, np.linspace(0.005, 0.05, 40)
    law = np.ones(1)
    for size, chance in zip(sizes, chances, strict=True):
        law = np.convolve(law, np.r_[1 - chance, np.zeros(size - 1), chance])
    model = cl.Model(intensity=-np.log1p(-chances))
    losses = cl.loss_distribution(model, 1, recovery=0.4, notionals=sizes * 1e6)
    assert losses.exact and losses.probabilities == pytest.approx(law)
    assert losses.contributions(0).to_numpy() == pytest.approx(0.6e6 * sizes * chances)
    assert losses.contributions(0.999).sum() == pytest.approx(losses.expected_shortfall(0.999))


def test_a_level_on_the_edge_of_an_atom():
    losses = cl.loss_distribution(cl.Model(names=1, intensity=-np.log(0.99)), 1, notionals=100)
    assert (losses.value_at_risk(0.99), losses.value_at_risk(0.9901)) == (0, 100)
    assert losses.expected_shortfall(0.98) == pytest.approx(50)
    assert losses.probability_above([0, 99, 100]) == pytest.approx([0.01, 0.01, 0])
    assert (losses.probability_above(100), losses.probability_above(0)) == (0, pytest.approx(0.01))


def test_labels_line_up():
    model = cl.Model(intensity={"Alder": 0.1, "Birch": 0.2}, contagion=1, decay=1)
    sizes = pd.Series({"Birch": 5.0, "Alder": 70})
    losses = cl.loss_distribution(
        model, 1, recovery={"Alder": 0.5, "Birch": 0}, notionals=sizes, paths=1024
    )
    assert losses.by_name(0.9)["loss_on_default"].to_dict() == {"Alder": 35, "Birch": 5}
    with pytest.raises(ValueError, match="Cedar"):
        cl.loss_distribution(model, 1, notionals={"Alder": 1, "Cedar": 2})


def test_numbered_columns_are_paired_with_each_other_before_they_meet_the_names():
    model = cl.Model(intensity=pd.Series({"Alder": 0.1, "Birch": 0.2}))
    recovery, shuffled = pd.Series([0.5, 0]), pd.Series([70.0, 5])[::-1]
    with pytest.warns(UserWarning, match="order is taken to be the same"):
        losses = cl.loss_distribution(model, 1, recovery=recovery, notionals=shuffled)
    assert losses.by_name(0.9)["loss_on_default"].to_dict() == {"Alder": 35, "Birch": 5}


@pytest.mark.parametrize("method", ["best", "simulation"])
@pytest.mark.parametrize("settings", [{"recovery": 1}, {"notionals": 0}, {"intensity": 0}])
def test_a_book_that_cannot_lose(settings, method):
    model = cl.Model(names=3, intensity=settings.get("intensity", 0.1), contagion=1, decay=1)
    book = {key: value for key, value in settings.items() if key != "intensity"}
    losses = cl.loss_distribution(model, 1, **book, paths=256, method=method)
    assert losses.to_frame()["value"].eq(0).all() and losses.contributions(0.99).eq(0).all()


@pytest.mark.thorough
def test_a_value_at_risk_on_the_edge_of_a_step_gets_more_paths_and_a_wide_error():
    model = cl.Model(intensity=-np.log1p(-np.array([0.001, 0.1])))
    losses = cl.loss_distribution(model, 1, notionals=[100, 1], method="simulation")
    clear = cl.loss_distribution(model, 2, notionals=[100, 1], method="simulation")
    low, high = losses.value_at_risk(0.999).interval()
    assert losses.paths == 8 * clear.paths and low <= 1 and high >= 100


def test_too_thin_a_tail_is_flagged():
    model = cl.Model(intensity=INTENSITIES, contagion=1, decay=1)
    losses = cl.loss_distribution(model, 1, **BOOK, paths=2000, sampling="random")
    assert losses.mean.reliable and "too few paths" in repr(losses)
    assert not losses.value_at_risk(0.999).reliable
    assert not losses.expected_shortfall(0.999).reliable
    with pytest.warns(UserWarning, match="rough"):
        losses.contributions(0.999)


def test_a_huge_name_that_never_defaulted_is_flagged():
    model = cl.Model(intensity=[1e-7, 0.1, 0.1], copula=cl.CustomCopula(gaussian_draw))
    losses = cl.loss_distribution(model, 1, notionals=[1e9, 1, 1], paths=4096)
    assert losses.mean == pytest.approx(100.19, abs=0.01)
    assert not losses.expected_shortfall(0.9).reliable


@pytest.mark.thorough
def test_memory_is_flat_in_the_paths():
    model = cl.Model(names=24, intensity=0.2, copula=COPULAS["gaussian"])
    sizes, peaks = np.random.default_rng(0).lognormal(size=24), []
    for paths in (2**16, 2**18):
        tracemalloc.start()
        cl.loss_distribution(model, 1, notionals=sizes, paths=paths).contributions(0.99)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.25 * peaks[0]


def test_an_estimate_is_a_float_with_an_error():
    model = cl.Model(contagion=1, decay=1)
    mean = cl.loss_distribution(model, 1, paths=1024).mean
    low, high = mean.interval()
    assert low < float(mean) < high and f"{mean:.1f}" == f"{mean.value:.1f}"
    assert pickle.loads(pickle.dumps(mean)).stderr == mean.stderr > 0
    assert cl.loss_distribution(replace(model), 1, paths=1024).mean == mean


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda m: cl.loss_distribution(m, 0), "t must"),
        (lambda m: cl.loss_distribution(m, 1, recovery=40), "write 0.4"),
        (lambda m: cl.loss_distribution(m, 1, notionals=[1, 2]), "notionals"),
        (lambda m: cl.loss_distribution(m, 1, notionals=[1, -2, 1]), "notionals"),
        (lambda m: cl.loss_distribution(m, 1).value_at_risk(99.9), "0.999"),
        (lambda m: cl.loss_distribution(m, 1).value_at_risk(1), "below 1"),
        (
            lambda m: cl.loss_distribution(replace(m, decay=[1] * m.names), 1, method="exact"),
            "decay",
        ),
        (lambda m: cl.large_pool_loss(0.999, probability=2, correlation=0.1), "0.02"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(ValueError, match=words):
        call(cl.Model(names=3, contagion=1))


def test_the_large_pool():
    limit = cl.large_pool_loss(0.999, probability=0.02, correlation=0.1)
    assert limit == pytest.approx(0.12824, abs=5e-6)
    copula = cl.GaussianCopula.from_correlation(0.1)
    pool = cl.loss_distribution(cl.Model(names=1000, intensity=-np.log(0.98), copula=copula), 1)
    assert limit < pool.value_at_risk(0.999) / 1000 < 1.03 * limit
    ends = cl.large_pool_loss([0.9, 0.99], probability=0.02, correlation=[0, 1], notionals=[50, 7])
    assert ends == pytest.approx([1, 8])
    labelled = cl.large_pool_loss(
        0.9, probability={"a": 0, "b": 1}, correlation=0.2, notionals={"b": 3, "a": 5}
    )
    assert labelled == 3
