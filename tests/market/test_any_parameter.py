"""Calibration of any number in the model, to plain contracts and spreads."""

from dataclasses import replace

import numpy as np
import pytest
from support import assert_within_noise

import credit_lab as cl
from credit_lab.pricing._parameters import with_values

CONTRACTS = [cl.Tranche(0, 0.15), cl.Tranche(0.15, 0.3), cl.Index()]
TERMS = cl.Terms(maturity=4, payments=4, rate=0.02)
SHOCK = cl.ExponentialCopula(common=0.02, individual=0.1)
SIZES = np.linspace(0.5, 1.5, 10)


@pytest.mark.parametrize(
    ("arguments", "name", "start", "truth"),
    [
        ({"copula": cl.StudentCopula(loading=0.4, dof=6)}, "dof", 50, 6),
        ({"copula": cl.ClaytonCopula(theta=0.3)}, "theta", 2, 0.3),
        ({"copula": SHOCK}, "common", 0.5, 0.02),
        ({"copula": SHOCK}, "individual", 1, 0.1),
        ({"contagion": 1.5}, "contagion", 0, 1.5),
        ({"intensity": 0.02 * SIZES}, "intensity", 0.1 * SIZES, 0.02),
        ({"copula": cl.GaussianCopula(loading=0.5 * SIZES)}, "loading", 0.2 * SIZES, 0.5),
        ({"intensity": cl.Curve([2], [0.01, 0.03])}, "intensity", cl.Curve([2], [1, 3]), 0.02),
    ],
)
def test_a_parameter_is_recovered_from_its_own_prices(arguments, name, start, truth):
    model = cl.Model(names=10, **arguments)
    quotes = cl.exact_price(model, CONTRACTS, TERMS)
    moved = with_values(model, TERMS, {name: start})[0]
    fit = cl.calibrate(moved, quotes, name, terms=TERMS, starts=2)
    assert fit.parameters == {name: pytest.approx(truth, rel=1e-3)}
    assert fit.quotes[0].paths == 0


def test_contracts_and_spreads_come_in_any_form():
    model, spreads = cl.Model(names=10, intensity=0.03), [0.07, 0.01, 0.006]
    pairs = list(zip(CONTRACTS, spreads, strict=True))
    marks = [cl.market.MarketQuote(contract, spread=spread) for contract, spread in pairs]
    day = cl.market.MarketDay(marks, names=10, terms=TERMS)
    options = {"parameters": "intensity", "terms": TERMS, "starts": 1}
    expected = cl.calibrate(model, day, **options).parameters
    for form in (dict(pairs), pairs, marks):
        assert cl.calibrate(model, form, **options).parameters == expected
    assert cl.calibrate(model, CONTRACTS, spreads=spreads, **options).parameters == expected
    one = cl.calibrate(model, cl.Index(), spreads=0.005, **options).model
    assert one.intensity == pytest.approx(cl.market.implied_intensity(0.005, TERMS), rel=1e-4)
    for call, told in [
        (lambda: cl.calibrate(model, CONTRACTS), "spreads="),
        (lambda: cl.calibrate(model, CONTRACTS, spreads), "spreads="),
        (lambda: cl.calibrate(model, CONTRACTS, spreads=[0.01]), "each of the 3"),
        (lambda: cl.calibrate(model, {cl.Index(): 60}), "For 60 bp"),
        (lambda: cl.calibrate(model, day, terms=cl.Terms()), "its own"),
        (lambda: cl.calibrate(model, day, "dof"), "not a parameter of this model"),
    ]:
        with pytest.raises(ValueError, match=told):
            call()


@pytest.mark.slow
def test_a_contagion_matrix_is_rescaled():
    matrix = np.random.default_rng(0).uniform(0, 2, (10, 10))
    model = cl.Model(intensity=0.03, contagion=matrix, decay=0.5)
    quotes = cl.price(model, CONTRACTS, paths=2**14)
    fit = cl.calibrate(replace(model, contagion=3 * matrix), quotes, "contagion", paths=2**14)
    # The same random numbers made the quotes, so only the optimiser's tolerance is left.
    np.testing.assert_allclose(fit.model.contagion, matrix, rtol=0.01)


RANDOM = cl.CIRIntensity(initial=0.02, mean=0.04, reversion=0.8, volatility=0.25)
SELLER = cl.Counterparty(intensity=0.05, contagion=2)
WITH_PARTS = cl.Model(names=10, intensity=RANDOM, contagion=1, counterparty=SELLER)


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("name", "truth", "start"),
    [
        ("initial", 0.02, {"intensity": replace(RANDOM, initial=0.1)}),
        ("mean", 0.04, {"intensity": replace(RANDOM, mean=0)}),
        ("reversion", 0.8, {"intensity": replace(RANDOM, reversion=0)}),
        ("volatility", 0.25, {"intensity": replace(RANDOM, volatility=0.02)}),
        ("counterparty_intensity", 0.05, {"counterparty": replace(SELLER, intensity=0.001)}),
        ("counterparty_contagion", 2, {"counterparty": replace(SELLER, contagion=0)}),
    ],
)
def test_the_numbers_of_a_random_intensity_and_of_a_seller_are_fitted(name, truth, start):
    quotes = cl.price(WITH_PARTS, CONTRACTS, paths=2**14)
    fit = cl.calibrate(replace(WITH_PARTS, **start), quotes, name, paths=2**14, starts=2)
    assert fit.parameters == {name: pytest.approx(truth, rel=0.01)}  # as for the matrix


def test_a_sweep_reaches_into_the_parts_and_keeps_the_seller_apart_from_the_pool():
    grids = {"volatility": 0.1, "contagion": 4, "counterparty_contagion": 0.5}
    by_hand = cl.Model(
        names=10,
        intensity=replace(RANDOM, volatility=0.1),
        contagion=4,
        counterparty=replace(SELLER, contagion=0.5),
    )
    expected = list(cl.price(by_hand, CONTRACTS, paths=512).spreads)
    assert list(cl.sweep(WITH_PARTS, CONTRACTS, paths=512, **grids)["spread"]) == expected
    grids |= {"intensity": RANDOM, "counterparty": SELLER}
    assert list(cl.sweep(cl.Model(names=10), CONTRACTS, paths=512, **grids)["spread"]) == expected


def test_a_number_of_a_missing_part_is_refused():
    quotes = {cl.Index(): 0.01}
    for call, told in [
        (lambda: cl.calibrate(cl.Model(), quotes, "volatility"), "CIRIntensity"),
        (lambda: cl.calibrate(cl.Model(), quotes, "counterparty_intensity"), "Counterparty"),
        (lambda: cl.calibrate(WITH_PARTS, quotes, "intensity"), "initial, mean"),
        (lambda: cl.sweep(WITH_PARTS, CONTRACTS, intensity=0.01, mean=0.1), "CIRIntensity"),
    ]:
        with pytest.raises(ValueError, match=told):
            call()


RANDOM_C = cl.CIRProcess(initial=2, mean=3, reversion=1, volatility=0.5)
RANDOM_D = cl.CIRProcess(initial=1, mean=0.5, reversion=1, volatility=0.3)
ALL_RANDOM = cl.Model(names=10, intensity=0.04, contagion=RANDOM_C, decay=RANDOM_D)


def test_a_sweep_reaches_a_random_contagion_and_decay():
    by_hand = replace(ALL_RANDOM, contagion=replace(RANDOM_C, mean=5))
    expected = list(cl.price(by_hand, CONTRACTS, paths=256).spreads)
    for start, grids in [
        (ALL_RANDOM, {"contagion_mean": 5}),
        (replace(by_hand, decay=0), {"decay": replace(RANDOM_D, mean=9), "decay_mean": 0.5}),
    ]:
        assert list(cl.sweep(start, CONTRACTS, paths=256, **grids)["spread"]) == expected
    only_c = replace(ALL_RANDOM, decay=1)
    short, full = (
        cl.sweep(only_c, CONTRACTS, paths=256, **{k: 5}) for k in ("mean", "contagion_mean")
    )
    assert short["spread"].equals(full["spread"])
    with pytest.raises(ValueError, match="say whose is meant"):
        cl.sweep(ALL_RANDOM, CONTRACTS, mean=1)


def test_a_still_process_has_the_slope_of_a_constant():
    still = cl.CIRProcess(initial=2, mean=2, reversion=0, volatility=0, steps_per_year=1)
    model = cl.Model(names=10, intensity=0.04, contagion=still)
    table = cl.sensitivities(model, CONTRACTS, parameters="contagion_initial", paths=2**14)
    up, down = (
        cl.exact_price(replace(model, contagion=c), CONTRACTS).spreads for c in (2.001, 1.999)
    )
    assert_within_noise(table["derivative"], (up - down) / 0.002, table["stderr"], dof=15)
    assert set(cl.sensitivities(ALL_RANDOM, CONTRACTS, paths=64)["parameter"]) == {"intensity"}


@pytest.mark.parametrize(("part", "truth"), [("contagion", 3), ("decay", 0.5)])
def test_the_mean_of_a_random_contagion_or_decay_is_fitted(part, truth):
    quotes = cl.price(ALL_RANDOM, CONTRACTS, paths=2**12)
    start = replace(ALL_RANDOM, **{part: replace(getattr(ALL_RANDOM, part), mean=1.5)})
    fit = cl.calibrate(start, quotes, f"{part}_mean", paths=2**12, starts=1)
    assert fit.parameters == {f"{part}_mean": pytest.approx(truth, rel=0.01)}  # as for the matrix
    with pytest.raises(ValueError, match=f"{part} is a CIRProcess"):
        cl.calibrate(start, quotes, part)
