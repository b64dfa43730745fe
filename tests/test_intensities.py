import numpy as np
import pytest
from support import assert_frequency, assert_within_noise

import credit_lab as cl

FELLER_HOLDS = {"initial": 0.05, "mean": 0.1, "reversion": 0.8, "volatility": 0.2}
TOUCHES_ZERO = {"initial": 0.1, "mean": 0.05, "reversion": 0.3, "volatility": 0.8}


def textbook_survival(t, initial, mean, reversion, volatility):
    root = np.sqrt(reversion**2 + 2 * volatility**2)
    below = 2 * root + (reversion + root) * np.expm1(root * t)
    level = (2 * root * np.exp((reversion + root) * t / 2) / below) ** (
        2 * reversion * mean / volatility**2
    )
    return level * np.exp(-initial * 2 * np.expm1(root * t) / below)


@pytest.mark.slow
@pytest.mark.parametrize("parameters", [FELLER_HOLDS, TOUCHES_ZERO])
def test_cir_names_survive_as_the_closed_form_says(parameters):
    cir, t = cl.CIRIntensity(**parameters), np.array([0.5, 3, 10])
    truth = textbook_survival(t, **parameters)
    np.testing.assert_allclose(cir.survival(t), truth, rtol=1e-12)
    scenarios = cl.simulate(cl.Model(names=1, intensity=cir), 40_000, horizon=10)
    assert_frequency(scenarios.times > t, truth)
    counts = cl.simulate_default_counts(cl.Model(names=10, intensity=cir), 3)
    assert_within_noise(counts.mean, 10 * (1 - truth[1]), counts.mean_stderr, dof=15)


def test_cir_paths_stay_non_negative_with_the_right_mean():
    dates, values = cl.CIRIntensity(**TOUCHES_ZERO).sample(50_000, years=2)
    assert values.min() == 0
    stderrs = values[:, 1:].std(axis=0) / np.sqrt(len(values))
    assert_within_noise(values[:, 1:].mean(axis=0), 0.05 + 0.05 * np.exp(-0.3 * dates[1:]), stderrs)


@pytest.mark.parametrize(
    "constant",
    [
        cl.IntensityCurve(knots=[1, 2], levels=[0.01] * 3),
        cl.CIRIntensity(initial=0.01, mean=0.01, reversion=1, volatility=0),
    ],
)
def test_an_intensity_that_never_changes_prices_like_a_number(constant):
    def spreads(intensity):
        model = cl.Model(intensity=intensity, contagion=3, decay=1)
        return cl.price(model, cl.paper.TRANCHES, paths=4096).spreads

    np.testing.assert_allclose(spreads(constant), spreads(0.01), rtol=1e-9)


def test_names_survive_along_their_own_curves():
    curves = [cl.IntensityCurve([1], [0.1, 0.4]), cl.IntensityCurve([0.5, 2], [0.6, 0, 0.2])]
    times = cl.simulate(cl.Model(intensity=curves), 100_000).times_by_name
    assert_frequency(times > 3, np.exp([-0.9, -0.5]))


@pytest.mark.parametrize(
    ("tenors", "basis_points", "recovery", "rate", "levels"),
    [
        ([3, 5, 7], [30, 60, 75], 0.4, 0.035, [0.004978, 0.018321, 0.019879]),
        ([3, 5, 7], [90, 150, 180], 0.4, 0.035, [0.014935, 0.04228, 0.045884]),
        (
            [0.5, 1, 2, 3],
            [1214, 1769, 2471, 2816],
            0.6,
            0.01,
            [0.30328, 0.617494, 0.988746, 1.658533],
        ),
    ],
)
def test_the_bootstrap_gives_the_known_levels(tenors, basis_points, recovery, rate, levels):
    spreads = np.array(basis_points) / 1e4
    curve = cl.IntensityCurve.from_spreads(tenors, spreads, recovery=recovery, rate=rate)
    np.testing.assert_allclose(curve.levels, levels, atol=5e-7, rtol=0)
    for tenor, spread in zip(tenors, spreads, strict=True):
        terms = cl.Terms(maturity=tenor, per_year=4, rate=rate)
        index = cl.exact_price(
            cl.Model(names=1, intensity=curve), cl.Index(recovery=recovery), terms
        )
        assert index.spread == pytest.approx(spread, rel=1e-9)


@pytest.mark.parametrize(
    ("spreads", "message"),
    [([0.05, 0.001], "negative intensity"), ([0.01, 3], "certain default"), ([60, 120], "60 bp")],
)
def test_a_curve_that_cannot_be_is_refused(spreads, message):
    with pytest.raises(ValueError, match=message):
        cl.IntensityCurve.from_spreads([1, 5], spreads, recovery=0.4, rate=0.03)
