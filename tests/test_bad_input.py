"""Each error names the argument, the value and what would be valid."""

import tracemalloc

import numpy as np
import pytest

import credit_lab as cl

NAMESPACE = {**vars(cl), "np": np, "nan": np.nan, "model": cl.Model(), "swap": cl.KthToDefault(1)}

BAD = {
    "KthToDefault(1, recovery=40)": ["recovery", "between 0 and 1", "got 40", "write 0.4"],
    "Tranche(3, 6)": ["attachment", "between 0 and 1", "got 3", "write 0.03"],
    "Tranche(0.3, 0.3)": ["attachment must be below detachment", "0.3"],
    "price(model, KthToDefault(41))": ["k must", "1 and 40", "got 41"],
    "kth_default_cdf(model, 41, 1)": ["k must", "1 and 40", "got 41"],
    "kth_default_density(model, 2, [1, -1])": ["t[1]", "got -1"],
    "Model(contagion=nan)": ["contagion", "between 0 and", "got nan"],
    "Model(decay=nan)": ["decay", "got nan"],
    "Model(intensity=-0.01)": ["intensity", "between 0 and", "got -0.01"],
    "Model(intensity=[0.01, nan])": ["intensity[1]", "got nan"],
    "Model(intensity='0.01')": ["intensity", "got '0.01'", "without quotes"],
    "Model(intensity=[0.01, 'x'])": ["intensity[1]", "got 'x'"],
    "Model(names=2.5)": ["names", "whole number", "1 and 20,000", "got 2.5"],
    "Model(names=True)": ["names", "got True"],
    "Model(names=10**9)": ["names", "1 and 20,000"],
    "Model(contagion=[1, 2])": ["contagion", "square matrix", "(2,)"],
    "Model(intensity=[1, 2], decay=[1, 2, 3])": ["intensity gives 2", "decay gives 3"],
    "Model(names=3, copula=GaussianCopula(loading=[0, 0]))": ["names gives 3", "loading gives 2"],
    "price(model, Tranche(0, 1, recovery=[0, 0]))": ["model gives 40", "recovery gives 2"],
    "Tranche(0, 1, notionals=[0, 0])": ["notionals", "above 0"],
    "GaussianCopula(loading=50)": ["loading", "between -1 and 1", "write 0.5"],
    "GaussianCopula.from_correlation(-0.2)": ["correlation", "between 0 and 1", "got -0.2"],
    "GaussianCopula.from_correlation([[4, 1], [1, 9]])": ["got 4", "covariance"],
    "GaussianCopula.from_correlation([[1, 0.2], [0.3, 1]])": ["symmetric", "0.2", "0.3"],
    "GaussianCopula.from_correlation(1.9 * np.eye(3) - 0.9)": ["semi-definite", "-0.8"],
    "ExponentialCopula(common=0, individual=0)": ["both 0"],
    "StudentCopula(loading=0.5, dof=0)": ["dof", "got 0"],
    "ClaytonCopula(theta=-1)": ["theta", "got -1"],
    "Counterparty(intensity=0.1, independent='no')": ["independent", "True or False"],
    "IntensityCurve(knots=[3, 1], levels=[1, 2, 3])": ["knots", "increasing"],
    "IntensityCurve(knots=[1], levels=[1])": ["levels must hold 2"],
    "Terms(maturity=0)": ["maturity", "above 0", "got 0"],
    "Terms(rate=5)": ["rate", "write 0.05"],
    "Terms(payments=10**12)": ["payments", "1,200"],
    "price(model, swap, paths=1e15)": ["paths", "1,000,000,000"],
    "price(model, swap, seed=-1)": ["seed", "got -1"],
    "price(model, swap, sampling='halton')": ["sampling", "'sobol' or 'random'", "'halton'"],
    "price(model, [])": ["contracts", "got none"],
    "price(model, swap, paths=64).interval(95)": ["level", "write 0.95"],
    "simulate(model, 10**8)": ["paths", "1,250,000", "got 100000000"],
    "ProductCopula().sample(10**8, 40)": ["paths", "1,250,000"],
    "default_times(model, [1, 2])": ["thresholds must hold 40"],
    "sweep(model, swap, contagon=[1])": ["'contagon'", "contagion"],
    "sweep(model, swap, decay=[1, -1])": ["decay", "got -1"],
    "sweep(model, swap, decay=range(999), contagion=range(999))": ["100,000", "998,001"],
}


@pytest.mark.parametrize("call", BAD)
def test_bad_values_are_refused_before_any_allocation(call):
    import pandas  # noqa: F401  (so that loading it is not counted below)

    tracemalloc.start()
    try:
        with pytest.raises(ValueError) as refusal:
            eval(call, NAMESPACE)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert all(part in str(refusal.value) for part in BAD[call]), refusal.value
    assert peak < 50e6


@pytest.mark.parametrize(
    "call, argument",
    [
        ("Model(copula=0.5)", "copula"),
        ("Model(copula=ProductCopula)", "copula"),
        ("price(swap, model)", "model"),
        ("price(model, (0.3, 1))", "contracts"),
        ("price(model, swap, 1000)", "terms"),
    ],
)
def test_the_wrong_kind_of_object_gets_an_example(call, argument):
    with pytest.raises(TypeError, match=f"{argument} must be something like"):
        eval(call, NAMESPACE)
