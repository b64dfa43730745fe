"""Scenarios that stop at a horizon, and pools too large for a value a name."""

import numpy as np
import pytest
from support import assert_within_noise

import credit_lab as cl


@pytest.mark.parametrize("decay", [1, np.linspace(0, 2, 8)], ids=["equal", "unequal"])
def test_a_horizon_only_leaves_out_later_defaults(decay):
    seller = cl.Counterparty(intensity=0.1, contagion=1)
    model = cl.Model(names=8, intensity=0.05, contagion=2, decay=decay, counterparty=seller)
    whole, cut = cl.simulate(model, 500), cl.simulate(model, 500, horizon=3)
    for member in ("times_by_name", "counterparty"):
        times = getattr(whole, member)
        np.testing.assert_allclose(getattr(cut, member), np.where(times <= 3, times, np.inf))
    assert cl.price(cut, cl.Index()).spread == pytest.approx(cl.price(whole, cl.Index()).spread)


@pytest.mark.parametrize(
    "look",
    [
        lambda scenarios: cl.price(scenarios, cl.Index()),
        lambda scenarios: scenarios.defaults_by(3),
        lambda scenarios: cl.loss_distribution(scenarios, 3),
        cl.name_spreads,
    ],
)
def test_nothing_looks_past_the_horizon(look):
    with pytest.raises(ValueError, match="horizon=3"):
        look(cl.simulate(cl.Model(), 10, horizon=2))


def test_nine_thousand_equal_names_can_be_simulated():
    model = cl.Model(names=9_000, intensity=1e-3)
    scenarios = cl.simulate(model, 50, horizon=10)
    np.testing.assert_allclose(
        scenarios.times_by_name,
        np.where(scenarios.thresholds <= 0.01, scenarios.thresholds / 1e-3, np.inf),
    )
    counts = cl.simulate_default_counts(model, 1, paths=1024)
    assert_within_noise(counts.mean, -9_000 * np.expm1(-1e-3), counts.mean_stderr, dof=15)
    with pytest.raises(ValueError, match="at most 5,000"):
        cl.Model(intensity=np.full(9_000, 1e-3))
