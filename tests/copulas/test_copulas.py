import numpy as np
import pytest
from scipy import stats
from support import (
    COPULAS,
    FALSE_ALARM,
    assert_frequency,
    assert_quotes_match,
    assert_within_noise,
    literal_spreads,
)

import credit_lab as cl

PATHS = 200_000
CORNERS = np.array([[0.03, 0.03], [0.2, 0.6], [0.5, 0.5], [0.95, 0.9]])


def assert_joint_law(uniforms, cdf):
    inside = (uniforms[:, None, :2] <= CORNERS).all(axis=2)
    assert_frequency(inside, np.array([cdf(u, v) for u, v in CORNERS]))


@pytest.mark.parametrize("name", COPULAS)
def test_margins_are_uniform(name):
    uniforms = COPULAS[name].sample(20_000, 3)
    assert stats.kstest(uniforms[:, 2], "uniform").pvalue > FALSE_ALARM


def test_gaussian_correlation_is_the_loading_squared():
    normal = stats.multivariate_normal(cov=[[1, 0.25], [0.25, 1]])
    uniforms = cl.GaussianCopula(loading=0.5).sample(PATHS, 2)
    assert_joint_law(uniforms, lambda u, v: normal.cdf(stats.norm.ppf([u, v])))


def test_student_is_the_ordinary_t_copula():
    law = stats.multivariate_t(shape=[[1, 0.25], [0.25, 1]], df=3, seed=0)
    uniforms = cl.StudentCopula(loading=0.5, dof=3).sample(PATHS, 2)
    assert_joint_law(uniforms, lambda u, v: law.cdf(stats.t.ppf([u, v], 3), maxpts=10**5))


@pytest.mark.parametrize("theta", [0.01, 2, 100])
def test_clayton_matches_its_formula(theta):
    uniforms = cl.ClaytonCopula(theta=theta).sample(PATHS, 2)
    assert_joint_law(uniforms, lambda u, v: (u**-theta + v**-theta - 1) ** (-1 / theta))


@pytest.mark.parametrize("flipped", [False, True])
def test_exponential_is_marshall_olkin(flipped):
    def marshall_olkin(u, v):
        return min(u, v) * max(u, v) ** 0.75

    def its_survival_copula(u, v):
        return u + v - 1 + marshall_olkin(1 - u, 1 - v)

    uniforms = cl.ExponentialCopula(common=1, individual=3, flipped=flipped).sample(PATHS, 2)
    assert_joint_law(uniforms, marshall_olkin if flipped else its_survival_copula)


@pytest.mark.parametrize(
    "copula",
    [
        cl.GaussianCopula(loading=[0.9, -0.4, 0.2]),
        cl.GaussianCopula.from_correlation([[1, 0.7, -0.2], [0.7, 1, 0.1], [-0.2, 0.1, 1]]),
    ],
)
def test_unequal_names_have_the_stated_correlations(copula):
    pairs = np.triu_indices(3, 1)
    found = np.corrcoef(stats.norm.ppf(copula.sample(PATHS, 3)).T)[pairs]
    truth = copula.correlation[pairs]
    assert_within_noise(found, truth, (1 - truth**2) / np.sqrt(PATHS))


def test_a_singular_correlation_matrix_ties_its_twins():
    copula = cl.GaussianCopula.from_correlation([[1, 1, -1], [1, 1, -1], [-1, -1, 1]])
    first, twin, mirror = copula.sample(1000, 3).T
    assert (first == twin).all()
    np.testing.assert_allclose(first + mirror, 1, atol=1e-12)


def test_the_seed_decides_the_sample():
    copula = COPULAS["gaussian"]
    assert (copula.sample(5, 3, seed=1) == copula.sample(5, 3, seed=1)).all()
    assert (copula.sample(5, 3, seed=1) != copula.sample(5, 3, seed=2)).all()


def test_the_gaussian_tables_match_scipy_to_twelve_digits():
    from scipy import special

    from credit_lab.copulas._gaussian import normal_threshold, own_normal

    rng = np.random.default_rng(0)
    latent, own = rng.uniform(-12, 9, 50_000), np.exp(rng.uniform(-40, 4, 50_000))
    np.testing.assert_allclose(normal_threshold(latent), -special.log_ndtr(-latent), rtol=1e-12)
    np.testing.assert_allclose(own_normal(own), -special.ndtri_exp(-own), rtol=0, atol=1e-12)
    beyond = np.append(latent, 30)
    assert normal_threshold(beyond)[-1] == pytest.approx(-special.log_ndtr(-30))


def test_a_t_copula_with_a_matrix_prices_as_scipys_multivariate_t():
    matrix = [[1, 0.7, 0.1], [0.7, 1, 0.4], [0.1, 0.4, 1]]
    swaps = [cl.KthToDefault(k, recovery=0.4) for k in (1, 2, 3)]
    terms = cl.Terms(maturity=5, payments=20, rate=0.035)
    model = cl.Model(intensity=0.02, copula=cl.StudentCopula.from_correlation(matrix, dof=4))
    quotes = cl.price(model, swaps, terms)
    draws = stats.multivariate_t(shape=matrix, df=4).rvs(PATHS, random_state=0)
    times = cl.Scenarios.from_times(-stats.t.logsf(draws, 4) / 0.02)
    assert_quotes_match(quotes, *literal_spreads(times, swaps, terms))
    # Plain Monte Carlo elsewhere found "about 272 bp", so its last digit may be one out.
    assert_within_noise(quotes[0].bp, 272, np.hypot(1e4 * quotes[0].stderr, 1 / 3))
