"""Unequal intensities with one c and one d take a short cut. It must change nothing."""

from dataclasses import replace

import numpy as np
import pytest
from support import COPULAS

import credit_lab as cl

INTENSITIES = np.random.default_rng(0).lognormal(-3.5, 1, 30)


def the_long_way(model):
    return replace(model, contagion=np.full((model.names,) * 2, model.contagion))


@pytest.mark.parametrize("decay", [0, 1, 50])
@pytest.mark.parametrize("copula", ["product", "gaussian", "exponential", "student"])
def test_scenarios_are_those_of_a_full_matrix(copula, decay):
    model = cl.Model(intensity=INTENSITIES, contagion=0.7, decay=decay, copula=COPULAS[copula])
    short, long = cl.simulate(model, 100), cl.simulate(the_long_way(model), 100)
    np.testing.assert_allclose(short.times_by_name, long.times_by_name, rtol=1e-9)
    assert (short.order == long.order).all()


@pytest.mark.parametrize("seller", [None, cl.Counterparty(intensity=0.02, contagion=1)])
def test_prices_are_those_of_a_full_matrix(seller):
    model = cl.Model(
        intensity=INTENSITIES,
        contagion=0.7,
        decay=1,
        copula=COPULAS["gaussian"],
        counterparty=seller,
    )
    recovery = np.linspace(0, 0.9, 30)
    contracts = [cl.KthToDefault(2, recovery=recovery), cl.Tranche(0.05, 0.3, recovery=recovery)]
    short, long = (cl.price(each, contracts, paths=2048) for each in (model, the_long_way(model)))
    np.testing.assert_allclose(short.spreads, long.spreads, rtol=1e-9)


def test_names_that_cannot_default_or_do_so_at_once():
    model = cl.Model(intensity=[0, 0.1, 0, 1e6], contagion=1)
    scenario = cl.default_times(model, [0.5, 0.4, 2.0, 0.0])
    assert scenario.times_by_name.tolist() == [[np.inf, 2, np.inf, 0]]


def test_the_largest_pool_keeps_its_names_apart():
    intensities = np.linspace(0.01, 0.05, 5000)
    scenario = cl.simulate(cl.Model(intensity=intensities), 1)
    np.testing.assert_allclose(scenario.times_by_name, scenario.thresholds / intensities)
