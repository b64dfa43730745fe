from dataclasses import replace

import numpy as np
import pytest
from support import assert_within_noise

import credit_lab as cl

CONTRACTS = [cl.KthToDefault(2), cl.Tranche(0, 0.15), cl.Tranche(0.15, 0.3, recovery=0.2)]
STEP = 1e-7


def gaussian(loading, **rest):
    return cl.Model(copula=cl.GaussianCopula(loading=loading), **rest)


CASES = {
    "intensity": lambda shift: (gaussian(0.5, intensity=0.01 + shift), CONTRACTS),
    "loading": lambda shift: (gaussian(0.5 + shift), CONTRACTS),
    "contagion": lambda shift: (cl.Model(contagion=1 + shift), CONTRACTS),
    "contagion at 0": lambda shift: (cl.Model(intensity=0.05, contagion=shift), CONTRACTS),
    "theta": lambda shift: (cl.Model(copula=cl.ClaytonCopula(theta=0.3 + shift)), CONTRACTS),
    "rate": lambda shift: (gaussian(0.5), CONTRACTS, cl.Terms(rate=0.05 + shift)),
    "recovery": lambda shift: (gaussian(0.5), [cl.KthToDefault(2, recovery=0.5 + shift)]),
}


@pytest.mark.parametrize("case", CASES)
def test_derivatives_match_the_exact_pricer(case):
    build = CASES[case]
    exact = (cl.exact_price(*build(STEP)).spreads - cl.exact_price(*build(0)).spreads) / STEP
    table = cl.sensitivities(*build(0), parameters=case.split()[0])
    assert table["reliable"].all()
    assert_within_noise(table["derivative"], exact, table["stderr"], dof=15)


@pytest.mark.parametrize(
    ("name", "value", "contract"),
    [
        ("loading", 0.98, cl.Tranche(0.3, 1)),
        ("loading", 0.999, cl.Tranche(0.3, 1)),
        ("intensity", [100] + [0.005] * 39, cl.Tranche(0.15, 0.3)),
        ("intensity", [100] * 8 + [0.05] * 2, cl.Tranche(0.8, 1)),
    ],
)
def test_the_step_follows_the_scale_on_which_prices_bend(name, value, contract):
    def model(shift):
        return gaussian(**({"loading": 0.5} | {name: np.add(value, shift)}))

    up, down = (cl.exact_price(model(shift), contract).spread for shift in (1e-6, -1e-6))
    exact = (up - down) / 2e-6
    row = cl.sensitivities(model(0), contract, parameters=name).iloc[0]
    assert row["reliable"] and row["stderr"] < exact / 10
    assert_within_noise(row["derivative"], exact, row["stderr"], dof=15)


@pytest.mark.parametrize(
    ("model", "name"),
    [
        (gaussian(1), "loading"),
        (gaussian(0.5), "recovery"),  # ten defaults lose exactly 15%
        (gaussian(0.5, intensity=[0] * 6 + [0.05] * 4), "intensity"),
    ],
)
def test_a_slope_that_does_not_exist_is_not_called_reliable(model, name):
    table = cl.sensitivities(model, cl.Tranche(0.15, 0.3, recovery=0.4), parameters=name)
    assert not table["reliable"].item()


def test_only_a_slope_that_must_be_0_is_reported_as_surely_0():
    first = cl.sensitivities(cl.Model(contagion=1), cl.KthToDefault(1), paths=1024)
    assert first[["derivative", "stderr", "reliable"]][1:].to_numpy().tolist() == [[0, 0, True]] * 2
    faint = cl.Model(contagion=1e-9, decay=1)
    row = cl.sensitivities(faint, cl.Tranche(0, 0.15), parameters="decay", paths=1024).iloc[0]
    assert row["derivative"] == 0 and row["stderr"] > 0 and not row["reliable"]


@pytest.mark.thorough
def test_common_random_numbers_make_the_errors_small():
    table = cl.sensitivities(gaussian(0.5, contagion=3, decay=1), cl.Tranche(0.3, 1))
    rows = table.set_index("parameter")
    assert list(rows.index) == ["intensity", "contagion", "decay", "loading"]
    assert rows.loc["decay", "derivative"] < 0 < rows.loc["contagion", "derivative"]
    quote = cl.price(gaussian(0.5, contagion=3, decay=1), cl.Tranche(0.3, 1))
    independent_runs = quote.stderr * 2**0.5 / (2 * 0.02 * 3)
    assert rows.loc["contagion", "stderr"] < independent_runs


def test_an_unreached_contract_is_marked_and_has_an_error():
    table = cl.sensitivities(cl.Model(), cl.KthToDefault(30), parameters="intensity")
    assert not table["reliable"].item() and table["stderr"].item() > 0


def test_an_unknown_parameter_is_refused():
    with pytest.raises(ValueError, match="chosen from intensity, contagion, decay, rate"):
        cl.sensitivities(cl.Model(), CONTRACTS, parameters=["loading"])


def test_tuning_finds_the_intensity_behind_an_exact_spread():
    truth, equity = cl.Model(intensity=0.004, contagion=3), CONTRACTS[1]
    spread = cl.exact_price(truth, equity).spread
    tuned = cl.tune_intensity(replace(truth, intensity=0.5), equity, spread=spread)
    stderr = cl.price(tuned, equity).stderr
    assert_within_noise(cl.exact_price(tuned, equity).spread, spread, stderr, dof=15)


def test_tuning_keeps_proportions_and_refuses_the_impossible():
    tuned = cl.tune_intensity(cl.Model(intensity=[0.01, 0.03]), cl.KthToDefault(1), spread=0.05)
    assert tuned.intensity[1] == pytest.approx(3 * tuned.intensity[0])
    with pytest.raises(ValueError, match="No intensity from"):
        cl.tune_intensity(cl.Model(), cl.Tranche(0.7, 1, recovery=0.5), spread=0.01, paths=256)
