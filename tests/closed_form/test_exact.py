import math
from dataclasses import replace

import mpmath
import numpy as np
import pytest
from scipy import integrate, stats
from support import COPULAS, PUBLISHED, assert_frequency

import credit_lab as cl


def alpha_sums(names, contagion, ks, times, a=0.01):
    """The paper's sum in 1,500 digits. A nudge of 1e-40 in c parts rates that coincide.

    It gives the densities and the cdfs for each k. Each k's weights follow from the last's.
    """
    sums = {}
    with mpmath.workdps(1500):
        c = mpmath.mpf(contagion) + mpmath.mpf(10) ** -40
        rates = [mpmath.mpf(a) * (names - j) * (1 + j * c) for j in range(max(ks))]
        fading = [[mpmath.exp(-rate * t) for rate in rates] for t in times]
        gaps = []  # for each rate, the product of the others' distances from it
        for k, rate in enumerate(rates, 1):
            newest = mpmath.fprod(other - rate for other in rates[: k - 1])
            gaps = [gap * (rate - own) for gap, own in zip(gaps, rates, strict=False)] + [newest]
            if k in ks:
                product = mpmath.fprod(rates[:k])
                weights = [product / gap for gap in gaps]
                shares = [weight / own for weight, own in zip(weights, rates, strict=False)]
                density = [float(mpmath.fdot(weights, each[:k])) for each in fading]
                sums[k] = density, [float(1 - mpmath.fdot(shares, each[:k])) for each in fading]
    return sums


@pytest.mark.slow
@pytest.mark.parametrize("contagion", [0, 1 / 39, 0.05, 0.3, 0.5, 1, 3, 1e4])
@pytest.mark.parametrize("names, ks", [(40, [1, 2, 5, 30, 40]), (125, [2, 60, 125])])
def test_density_and_cdf_match_mpmath(names, ks, contagion):
    model, times = cl.Model(names=names, contagion=contagion), [0.01, 3, 40, 400]
    for k, (density, cdf) in alpha_sums(names, contagion, ks, times).items():
        close = {"rtol": 1e-8, "atol": 1e-290}
        np.testing.assert_allclose(cl.kth_default_density(model, k, times), density, **close)
        np.testing.assert_allclose(cl.kth_default_cdf(model, k, times), cdf, **close)


@pytest.mark.slow
def test_every_k_matches_mpmath():
    model = cl.Model(contagion=0.5)
    for k, truth in alpha_sums(40, 0.5, range(1, 41), [3]).items():
        found = cl.kth_default_density(model, k, [3]), cl.kth_default_cdf(model, k, [3])
        np.testing.assert_allclose(found, truth, rtol=1e-8)


def test_the_second_default_at_the_papers_special_contagion():
    t = np.array([[0, 1], [5, 20]])
    density = cl.kth_default_density(cl.Model(contagion=1 / 39), 2, t)
    np.testing.assert_allclose(density, 0.4**2 * t * np.exp(-0.4 * t), rtol=1e-12)


@pytest.mark.parametrize("loading", [0.1, 0.5, 0.9, 0.999, 0.999999])
def test_gaussian_counts_match_adaptive_quadrature(loading):
    limit, share = stats.norm.ppf(-math.expm1(-0.03)), math.sqrt(1 - loading**2)

    def given(z):
        p = np.clip(stats.norm.cdf((limit - loading * z) / share), 1e-200, 1)
        return stats.binom.pmf(np.arange(41), 40, p) * stats.norm.pdf(z)

    turns = np.clip((limit + share * np.arange(-6, 7)) / loading, -9, 9)
    truth = integrate.quad_vec(given, -10, 10, points=turns, epsabs=1e-13, epsrel=1e-12)[0]
    found = cl.default_count_distribution(cl.Model(copula=cl.GaussianCopula(loading=loading)), 3)
    np.testing.assert_allclose(found, truth, atol=1e-9)


@pytest.mark.parametrize("theta", [1e-3, 0.4, 5, 100])
def test_clayton_counts_match_inclusion_and_exclusion(theta):
    with mpmath.workdps(400):
        step = (1 - mpmath.exp(-0.03)) ** -mpmath.mpf(theta) - 1
        all_of = [(1 + m * step) ** (-1 / mpmath.mpf(theta)) for m in range(41)]
        truth = [
            math.comb(40, k)
            * float(sum((-1) ** j * math.comb(40 - k, j) * all_of[k + j] for j in range(41 - k)))
            for k in range(41)
        ]
    found = cl.default_count_distribution(cl.Model(copula=cl.ClaytonCopula(theta=theta)), 3)
    np.testing.assert_allclose(found, truth, atol=1e-9)


@pytest.mark.parametrize("name", COPULAS)
def test_counts_keep_the_margins_and_match_plain_scenarios(name):
    model = cl.Model(names=10, intensity=0.08, copula=COPULAS[name])
    law = cl.default_count_distribution(model, 3)
    assert law.sum() == pytest.approx(1, abs=1e-8)
    assert law @ np.arange(11) == pytest.approx(10 * -math.expm1(-0.24), abs=1e-7)
    counts = cl.simulate(model, 100_000).defaults_by(3)
    assert_frequency(counts[:, None] <= np.arange(7), np.cumsum(law)[:7])


def test_first_to_default_matches_its_closed_form():
    rate, total = 0.4, 0.45
    starts, kept = np.arange(6) / 2, math.exp(-total / 2)
    protection = 0.5 * rate / total * -math.expm1(-3 * total)
    one_period = kept / 2 + rate * (1 - kept * (1 + total / 2)) / total**2
    quote = cl.exact_price(cl.Model(contagion=3), cl.KthToDefault(1))
    assert quote.protection_leg == pytest.approx(protection, rel=1e-12)
    assert quote.annuity == pytest.approx(one_period * np.exp(-total * starts).sum(), rel=1e-12)
    assert quote.stderr == 0


@pytest.mark.parametrize("correlation", ["0.0", "0.3"])
def test_hull_white_baskets(correlation):
    published = PUBLISHED["hull_white_2004"]["kth_to_default_10_names"][correlation]
    model = cl.Model(names=10, copula=cl.GaussianCopula.from_correlation(float(correlation)))
    baskets = [cl.KthToDefault(k, recovery=0.4) for k in range(1, 11)]
    quotes = cl.exact_price(model, baskets, cl.Terms(maturity=5, payments=20))
    np.testing.assert_allclose(1e4 * quotes.spreads, published, atol=1.5, rtol=0)


def test_the_recursion_gives_the_binomial_answer_for_equal_names():
    equal = cl.Model(copula=COPULAS["gaussian"])
    listed = cl.Model(intensity=[0.01] * 40, copula=cl.GaussianCopula(loading=[0.5] * 40))
    contracts = [cl.KthToDefault(3), *cl.paper.TRANCHES]
    expected = cl.exact_price(equal, contracts).spreads
    np.testing.assert_allclose(cl.exact_price(listed, contracts).spreads, expected, rtol=1e-8)


@pytest.mark.parametrize(
    "change, reason",
    [
        ({"contagion": 3, "decay": 1, "intensity": cl.Curve([1], [0.01, 0.02])}, "changes with"),
        ({"contagion": 3, "decay": 1, "names": 1001}, "at most 1,000"),
        ({"contagion": np.ones((40, 40)), "copula": COPULAS["gaussian"]}, "the product copula"),
        ({"contagion": np.ones((40, 40)), "decay": 1}, "a decay of 0"),
        ({"counterparty": cl.Counterparty(intensity=0.001)}, "counterparty"),
        ({"contagion": np.ones((40, 40))}, "unequal names"),
        ({"copula": cl.GaussianCopula.from_correlation(np.eye(40))}, "no single factor"),
        ({"intensity": cl.CIRIntensity(initial=0, mean=1, reversion=1, volatility=1)}, "random"),
    ],
)
def test_no_exact_method_says_why_and_points_to_price(change, reason):
    with pytest.raises(ValueError, match=rf"{reason}.*price\(\)"):
        cl.exact_price(replace(cl.Model(), **change), cl.Tranche(0, 1))


@pytest.mark.parametrize("loading", [0.2, 0.9, 0.9999, 1])
def test_unequal_names_match_adaptive_quadrature_however_high_the_law_is_cut(loading):
    hazards = np.random.default_rng(0).lognormal(-3, 1, 12)
    limits, share = stats.norm.ppf(-np.expm1(-hazards)), math.sqrt(1 - loading**2) or 1e-300

    def given(z):
        law = [1.0]
        for p in stats.norm.cdf((limits - loading * z) / share):
            law = np.convolve(law, [1 - p, p])
        return law * stats.norm.pdf(z)

    law = integrate.quad_vec(given, -9, 9, points=limits / loading, epsabs=1e-12, epsrel=1e-10)[0]
    model = cl.Model(intensity=hazards, copula=cl.GaussianCopula(loading=loading))
    for low, high in (0, 0.1), (0.1, 0.25), (0.4, 1):
        lost = law @ np.clip((np.arange(13) / 12 - low) / (high - low), 0, 1)
        quote = cl.exact_price(
            model, cl.Tranche(low, high), cl.Terms(maturity=1, payments=1, rate=0)
        )
        assert quote.protection_leg == pytest.approx(lost, rel=1e-8, abs=1e-12)


@pytest.mark.slow
def test_five_gaussian_baskets_match_a_plain_double_integral():
    z, weights = np.polynomial.hermite_e.hermegauss(120)
    ranks = np.arange(1, 6)

    def survival(t):
        p = stats.norm.cdf((stats.norm.ppf(-np.expm1(-0.01 * t)) - 0.3**0.5 * z) / 0.7**0.5)
        return stats.binom.cdf(ranks[:, None] - 1, 10, p) @ weights / weights.sum()

    def integrands(t):
        return np.exp(-0.05 * t) * np.array(
            [1 - survival(t), survival(t) * (1 - 0.05 * (t % 0.25))]
        )

    gone, annuity = integrate.quad_vec(integrands, 0, 5, points=np.arange(1, 20) / 4)[0]
    protection = 0.6 * (math.exp(-0.25) * (1 - survival(5)) + 0.05 * gone)
    model = cl.Model(names=10, copula=cl.GaussianCopula.from_correlation(0.3))
    baskets = [cl.KthToDefault(int(k), recovery=0.4) for k in ranks]
    quotes = cl.exact_price(model, baskets, cl.Terms(maturity=5, payments=20))
    np.testing.assert_allclose(quotes.spreads, protection / annuity, rtol=1e-7)
