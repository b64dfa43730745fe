"""The grid against methods that share no code with it, and its stated error against the truth."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, special, stats
from support import COPULAS

import credit_lab as cl
from credit_lab.closed_form._grid import refinement

MIXTURE = cl.Model(contagion=3, copula=cl.GaussianCopula(loading=0.5))
NINE = cl.paper.BASKETS + cl.paper.TRANCHES
# A decay that changes no digit, but sends the model to the grid.
NO_DECAY = 1e-12


def assert_honest(quotes, truth, truth_errors=0):
    """The true error is within three stated errors, with those of the truth counted too."""
    assert (abs(quotes.spreads - truth) <= 3 * (quotes.stderrs + truth_errors)).all()


def assert_matches_simulation(quotes, simulated):
    known = np.array([quote.reliable for quote in simulated]) & np.isfinite(quotes.stderrs)
    # Student's t on 15 degrees of freedom; all the comparisons here fail once in 10,000 runs.
    reach = stats.t.isf(1e-4 / 2 / 2000, 15) * simulated.stderrs + 3 * quotes.stderrs
    assert known.any()
    assert (abs(quotes.spreads[known] - simulated.spreads[known]) <= reach[known]).all()


@pytest.mark.parametrize("tolerance", [1e-2, 2e-4, 1e-5])
@pytest.mark.parametrize("names, contagion", [(2, 50), (40, 3), (40, 0.01), (125, 0.3)])
def test_the_grid_finds_the_birth_chain(names, contagion, tolerance):
    model = cl.Model(names=names, contagion=contagion)
    contracts = [cl.KthToDefault(2), cl.KthToDefault(names // 2), *cl.paper.TRANCHES, cl.Index()]
    truth = cl.exact_price(model, contracts)
    quotes = cl.exact_price(replace(model, decay=NO_DECAY), contracts, tolerance=tolerance)
    assert not truth.stderrs.any() and quotes.stderrs.any()
    assert_honest(quotes, truth.spreads, 1e-8 * truth.spreads + 1e-14)
    assert (quotes.stderrs <= tolerance * np.maximum(quotes.spreads, 0.01)).all()
    for quote, known in zip(quotes, truth, strict=True):
        assert (
            abs(quote.upfront(0.05) - known.upfront(0.05)) <= 3 * quote.upfront_stderr(0.05) + 1e-9
        )


@pytest.mark.thorough
@pytest.mark.parametrize("names, contagion", [(400, 0.2), (1000, 0.1)])
def test_a_large_pool_is_near_the_birth_chain_or_says_that_it_is_not(names, contagion):
    model = cl.Model(names=names, contagion=contagion)
    quotes = cl.exact_price(replace(model, decay=NO_DECAY), cl.paper.TRANCHES)
    assert_honest(quotes, cl.exact_price(model, cl.paper.TRANCHES).spreads, 1e-12)


@pytest.mark.parametrize("decay", [0.5, 30, 1000])
@pytest.mark.parametrize("contagion", [0.1, 50])
def test_two_gaussian_names_match_a_double_integral(contagion, decay):
    """The second name is gone by t if its threshold is within the hazard that the first left."""
    a, t, correlation = 0.05, 3, 0.49

    def second_follows(first):
        hazard = a * t - a * contagion * math.expm1(-decay * (t - first)) / decay
        own, low, high = -special.ndtri(np.exp(-np.array([a * first, a * first, hazard])))
        given = stats.norm(correlation * own, math.sqrt(1 - correlation**2))
        return 2 * a * math.exp(-a * first) * (given.cdf(high) - given.cdf(low))

    truth = integrate.quad(second_follows, 0, t, points=[t - min(5 / decay, 1)], epsabs=1e-10)[0]
    copula = cl.GaussianCopula.from_correlation(correlation)
    pair = cl.Model(names=2, intensity=a, contagion=contagion, decay=decay, copula=copula)
    assert cl.kth_default_cdf(pair, 2, t, tolerance=1e-5) == pytest.approx(truth, rel=1e-5)


@pytest.mark.parametrize("name", COPULAS)
@pytest.mark.parametrize("faint", [{"contagion": 1e-9}, {"contagion": 3, "decay": 1e6}])
def test_faint_contagion_is_the_factor_model(name, faint):
    calm = cl.Model(names=6, intensity=0.05, copula=COPULAS[name])
    law = cl.default_count_distribution(replace(calm, **faint), [0, 1, 5])
    # The hazard that contagion adds is at most 5 a c / d, and six names may feel it.
    np.testing.assert_allclose(law, cl.default_count_distribution(calm, [0, 1, 5]), atol=5e-6)


@pytest.mark.parametrize("name", COPULAS)
def test_every_copula_matches_simulation(name):
    model = cl.Model(names=8, intensity=0.04, contagion=4, decay=2, copula=COPULAS[name])
    index = cl.Index(recovery=np.linspace(0.1, 0.6, 8), notionals=np.arange(1.0, 9))
    senior = cl.Tranche(0.3, 1, recovery=0.3, mid_period=True)
    contracts = [cl.KthToDefault(2), cl.KthToDefault(8), cl.Tranche(0, 0.2), senior, index]
    quotes = cl.exact_price(model, contracts)
    assert all(quote.reliable and not quote.paths for quote in quotes)
    assert_matches_simulation(quotes, cl.price(model, contracts, paths=2**17))


@pytest.mark.parametrize(
    "change, terms",
    [
        ({"contagion": 1e9}, cl.Terms()),
        ({"contagion": 1e7, "decay": 1e7}, cl.Terms()),
        ({"decay": 1e300}, cl.Terms()),
        ({"intensity": 100}, cl.Terms(maturity=1e-3, payments=1)),
        ({}, cl.Terms(maturity=30, payments=1, rate=1)),
        ({}, cl.Terms(rate=-1)),
    ],
)
def test_the_ends_of_each_range_match_simulation(change, terms):
    model = replace(MIXTURE, **{"names": 10, "decay": 1} | change)
    contracts = [cl.KthToDefault(3), cl.Tranche(0.2, 1), cl.Index()]
    quotes = cl.exact_price(model, contracts, terms)
    assert all(quote.reliable for quote in quotes)
    assert_matches_simulation(quotes, cl.price(model, contracts, terms))


def test_an_intensity_curve_only_sets_the_clock_without_decay():
    curved = replace(MIXTURE, names=8, intensity=cl.Curve([0.7, 2], [0.01, 0.08, 0]))
    contracts = [cl.KthToDefault(3), cl.paper.SENIOR]
    assert_matches_simulation(cl.exact_price(curved, contracts), cl.price(curved, contracts))


@pytest.mark.parametrize("loading", [-1, 1])
def test_names_that_fail_together_leave_contagion_nothing_to_do(loading):
    tied = replace(MIXTURE, decay=1, copula=cl.GaussianCopula(loading=loading))
    assert cl.kth_default_cdf(tied, 40, 3) == pytest.approx(-math.expm1(-0.03), rel=1e-7)


def test_the_first_default_comes_before_any_contagion():
    first = cl.exact_price(MIXTURE, cl.KthToDefault(1))
    assert first.spread == cl.exact_price(replace(MIXTURE, contagion=0), cl.KthToDefault(1)).spread


# From 16 scrambled Sobol replicates of 2^18 paths, by a program that shares no code with ours.
@pytest.mark.parametrize(
    "decay, senior, error",
    [(0, 596.13, 0.05), (1, 327.07, 0.04), (10, 12.07, 0.01), (100, 1.547, 0.003)],
)
def test_table_three_matches_long_simulations(decay, senior, error):
    quote = cl.exact_price(replace(MIXTURE, decay=decay), cl.paper.SENIOR)
    assert quote.bp == pytest.approx(senior, abs=4 * math.hypot(error, 1e4 * quote.stderr))
    assert repr(quote).endswith("bp (on a grid)")
    low, high = quote.interval()
    assert (high - low) / 2 == pytest.approx(1.96 * quote.stderr, rel=1e-3)


@pytest.mark.thorough
@pytest.mark.parametrize("number", [1, 2, 3])
def test_every_cell_of_the_tables_is_within_the_default_tolerance(number):
    table = cl.paper.table(number, exact=True)
    assert table["agree"].all()
    cells = cl.paper._cells.cells(number)
    models = {cell.model for cell in cells}
    finer = {model: cl.exact_price(model, NINE, tolerance=1e-5).spreads for model in models}
    truth = np.array([finer[cell.model][NINE.index(cell.contract)] for cell in cells])
    assert (abs(table["ours"] - truth) <= np.maximum(2e-4 * truth, 2e-6)).all()


def random_case(seed):
    rng = np.random.default_rng(seed)

    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    names = round(between(2, 125))
    loading = rng.uniform(-1, 1) if rng.random() < 0.7 else 1 - between(1e-5, 0.1)
    copulas = [
        cl.ProductCopula(),
        cl.GaussianCopula(loading=loading),
        cl.GaussianCopula(loading=-loading),
        cl.StudentCopula(loading=loading, dof=between(2, 30)),
        cl.ClaytonCopula(theta=between(0.05, 10)),
        cl.ExponentialCopula(common=between(0.01, 3), individual=1),
        cl.ExponentialCopula(common=between(0.01, 3), individual=1, flipped=True),
    ]
    model = cl.Model(
        names=names,
        intensity=between(0.002, 0.1),
        contagion=between(0.003 if rng.random() < 0.5 else 0.5, 50),
        decay=NO_DECAY if rng.random() < 0.25 else between(0.05, 1000),
        copula=copulas[seed % len(copulas)],
    )
    terms = cl.Terms(maturity=rng.choice([1, 3, 5]), payments=int(rng.choice([1, 4, 6])))
    baskets = [cl.KthToDefault(k) for k in (2, int(rng.integers(2, names + 1)), names)]
    return model, [*baskets, *cl.paper.TRANCHES], terms


@pytest.mark.thorough
@pytest.mark.parametrize("seed", range(42))
def test_the_stated_error_is_honest_on_random_models(seed, monkeypatch):
    # A tenth of the usual work, which keeps this quick and tries the rough quotes more often.
    monkeypatch.setattr(refinement, "_MOST_WORK", 2e7)
    model, contracts, terms = random_case(seed)
    finer = cl.exact_price(model, contracts, terms, tolerance=2e-5)
    assert_matches_simulation(finer, cl.price(model, contracts, terms, paths=2**14))
    quotes = cl.exact_price(model, contracts, terms, tolerance=1e-3)
    bounded = np.isfinite(quotes.stderrs + finer.stderrs)
    gaps = abs(quotes.spreads[bounded] - finer.spreads[bounded])
    assert (gaps <= 3 * (quotes.stderrs + finer.stderrs)[bounded]).all()


@pytest.mark.parametrize("seed", [1066, 1087])
def test_the_stated_error_holds_where_two_grids_agree_by_chance(seed):
    model, contracts, terms = random_case(seed)
    finer = cl.exact_price(model, contracts, terms, tolerance=1e-5)
    assert_honest(cl.exact_price(model, contracts, terms), finer.spreads, finer.stderrs)


def test_a_tolerance_out_of_reach_is_said_to_be():
    sharp = replace(MIXTURE, copula=cl.GaussianCopula(loading=1 - 1e-8))
    quotes = cl.exact_price(sharp, cl.paper.TRANCHES, tolerance=1e-7)
    assert all("beyond the grid's reach" in quote.note for quote in quotes)
    assert_matches_simulation(quotes, cl.price(sharp, cl.paper.TRANCHES))
    with pytest.warns(UserWarning, match="rough") as caught:
        cl.default_count_distribution(sharp, 3, tolerance=1e-7)
    assert caught[0].filename == __file__


def test_the_laws_keep_the_shape_of_t_and_are_laws():
    model, times = replace(MIXTURE, names=10, decay=1), np.array([[5, 0, 1e-3], [1e9, 300, 5]])
    law = cl.default_count_distribution(model, times)
    assert law.shape == (2, 3, 11) and law.min() >= 0
    np.testing.assert_allclose(law.sum(axis=-1), 1)
    assert law[0, 1, 0] == 1 and law[1, 0, 10] == pytest.approx(1)
    fourth = cl.kth_default_cdf(model, 4, times)
    np.testing.assert_allclose(fourth, law[..., 4:].sum(axis=-1), rtol=4e-4, atol=4e-6)
    assert cl.default_count_distribution(model, []).shape == (0, 11)


def test_a_loss_law_from_the_grid_states_its_errors():
    model = cl.Model(contagion=3)
    truth = cl.loss_distribution(model, 3, recovery=0.4)
    found = cl.loss_distribution(replace(model, decay=NO_DECAY), 3, recovery=0.4, method="exact")
    assert found.exact and found.value_at_risk(0.9) == truth.value_at_risk(0.9)
    for figure in (lambda law: law.mean), (lambda law: law.expected_shortfall(0.9)):
        assert abs(figure(found) - figure(truth)) <= 3 * figure(found).stderr < 1e-3 * figure(truth)


@pytest.mark.parametrize(
    ("names", "intensity", "contagion", "decay"), [(34, 0.039, 4.78, 5.35), (47, 0.085, 0.15, 0.1)]
)
def test_a_tail_chance_on_which_two_grids_agree_by_luck(names, intensity, contagion, decay):
    shock = cl.ExponentialCopula(common=0.02, individual=0.1)
    model = cl.Model(
        names=names, intensity=intensity, contagion=contagion, decay=decay, copula=shock
    )
    losses = cl.loss_distribution(model, 3, method="exact")
    finer = cl.default_count_distribution(model, 3, tolerance=1e-5)
    for count in range(names):
        found = losses.probability_above(count)
        assert abs(found - finer[count + 1 :].sum()) <= 3 * found.stderr


@pytest.mark.parametrize("tolerance", [0, 1e-9, 2, "fine"])
def test_a_tolerance_out_of_range_is_refused(tolerance):
    with pytest.raises((ValueError, TypeError), match="tolerance"):
        cl.exact_price(MIXTURE, cl.paper.SENIOR, tolerance=tolerance)
