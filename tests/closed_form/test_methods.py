"""Every exact call follows one decision on which method applies."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, linalg
from support import COPULAS

import credit_lab as cl
from credit_lab.pricing._either import exact_or_simulated

THREE = [0.01, 0.02, 0.03]
JUMPS = np.array([[0, 1, 0], [4, 0, 4], [2, 6, 0]])
CURVE = cl.Curve([1], [0.5, 2])
EXACT = {
    "unequal names with contagion": cl.Model(intensity=THREE, contagion=1),
    "a contagion matrix": cl.Model(intensity=THREE, contagion=JUMPS),
    "a contagion curve": cl.Model(names=4, contagion=CURVE),
    "one name that can fail": cl.Model(intensity=[0.1, 0], contagion=1, decay=1),
    "one name, custom copula": cl.Model(
        names=1, copula=cl.CustomCopula(lambda rng, paths, names: rng.random((paths, names)))
    ),
    "the mixture": cl.Model(names=5, contagion=3, decay=1, copula=COPULAS["gaussian"]),
    "a large calm pool": cl.Model(names=1500, intensity=0.001),
    **{f"unequal, {name}": cl.Model(intensity=THREE, copula=COPULAS[name]) for name in COPULAS},
}
SIMULATED = {
    "unequal names with decay": cl.Model(intensity=THREE, contagion=1, decay=1),
    "unequal names in a mixture": cl.Model(
        intensity=THREE, contagion=1, copula=COPULAS["gaussian"]
    ),
    "too many to chain": cl.Model(intensity=np.linspace(0.01, 0.02, 17), contagion=1),
    "a decay curve": cl.Model(contagion=1, decay=CURVE),
    "a correlation matrix": cl.Model(copula=cl.GaussianCopula.from_correlation(np.eye(3))),
}
TERMS = cl.Terms(maturity=2, payments=1, rate=0)
CALLS = [
    lambda model: cl.default_count_distribution(model, 2) @ np.arange(model.names + 1),
    lambda model: cl.loss_distribution(model, 2, method="exact").mean,
    lambda model: model.names * cl.exact_price(model, cl.Tranche(0, 1), TERMS).protection_leg,
    lambda model: model.names * cl.exact_price(model, cl.Index(recovery=0), TERMS).protection_leg,
]


@pytest.mark.parametrize("name", EXACT)
def test_every_exact_call_gives_the_same_mean(name):
    model = EXACT[name]
    means = [call(model) for call in CALLS]
    np.testing.assert_allclose(means, means[0], rtol=4e-4 if name == "the mixture" else 1e-8)
    none = cl.default_count_distribution(model, 2)[0]
    assert cl.kth_default_cdf(model, 1, 2) == pytest.approx(1 - none)


@pytest.mark.parametrize("name", SIMULATED)
def test_every_exact_call_refuses_for_the_same_reason(name):
    reasons = set()
    for call in [*CALLS, lambda model: cl.kth_default_cdf(model, 1, 2)]:
        with pytest.raises(ValueError, match="No exact method applies") as refusal:
            call(SIMULATED[name])
        reasons.add(str(refusal.value).split(". ")[0])
    assert len(reasons) == 1


def test_baskets_on_a_contagion_matrix_match_the_matrix_exponential():
    failed = np.arange(8)[:, None] >> np.arange(3) & 1
    generator = np.zeros((8, 8))
    for state, name in np.argwhere(failed == 0):
        generator[state, state + 2**name] = THREE[name] * (1 + JUMPS[name] @ failed[state])
    generator -= np.diag(generator.sum(axis=1))
    waiting = failed.sum(axis=1)[:, None] < [1, 2, 3]

    def legs(t):
        chances = linalg.expm(generator * t)[0]
        density = -chances @ generator @ waiting
        return np.exp(-0.05 * t) * np.array([0.5 * density, t % 0.5 * density])

    dates = cl.Terms().dates
    protection, accrued = integrate.quad_vec(legs, 0, 3, points=dates[:-1], epsrel=1e-11)[0]
    premiums = sum(0.5 * np.exp(-0.05 * t) * linalg.expm(generator * t)[0] @ waiting for t in dates)
    quotes = cl.exact_price(EXACT["a contagion matrix"], [cl.KthToDefault(k) for k in (1, 2, 3)])
    np.testing.assert_allclose(quotes.spreads, protection / (premiums + accrued), rtol=1e-8)
    assert not quotes.stderrs.any()


def test_the_set_chain_crosses_knots_as_the_birth_chain_does():
    equal = cl.Model(names=5, intensity=cl.Curve([1, 2], [0.1, 0, 0.3]), contagion=2)
    times = [2.5, 0, 0.3, 1, 1.5, 7]
    by_set = cl.default_count_distribution(replace(equal, contagion=np.full((5, 5), 2)), times)
    np.testing.assert_allclose(by_set, cl.default_count_distribution(equal, times), atol=1e-12)


def test_calls_that_choose_take_the_grid_only_where_it_is_quicker():
    model = cl.Model(contagion=3, copula=COPULAS["gaussian"])
    assert exact_or_simulated(model, [cl.paper.SENIOR], paths=4096)[0].paths == 4096
    assert exact_or_simulated(model, [cl.paper.SENIOR], paths=2**20)[0].paths == 0
    assert cl.loss_distribution(model, 3).exact
    assert not cl.loss_distribution(model, 3, paths=4096).exact
