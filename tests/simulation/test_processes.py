"""Random contagion and decay, against a simulation in small steps of time."""

from dataclasses import replace

import numpy as np
import pytest
from support import assert_quotes_match, assert_within_noise, literal_spreads

import credit_lab as cl

RANDOM = {
    "intensity": cl.CIRProcess(initial=0.05, mean=0.1, reversion=1, volatility=0.3),
    "contagion": cl.CIRProcess(initial=1, mean=4, reversion=0.7, volatility=3, steps_per_year=24),
    "decay": cl.CIRProcess(initial=4, mean=0.5, reversion=1, volatility=2.5, steps_per_year=18),
}
STEADY = cl.Model(names=6, intensity=0.08, contagion=3, decay=1)


def stepped_counts(model, years, paths, steps):
    """Count defaults by Euler's scheme: in each step, every survivor tosses a coin."""
    rng, step = np.random.default_rng(5), years / steps
    given = [getattr(model, name) for name in RANDOM]
    now = [getattr(each, "initial", each) + np.zeros(paths) for each in given]
    defaults, memory = np.zeros(paths, dtype=int), np.zeros(paths)
    for _ in range(steps):
        a, c, d = np.maximum(now, 0)
        new = rng.binomial(model.names - defaults, -np.expm1(-a * (1 + c * memory) * step))
        defaults += new
        memory = memory * np.exp(-d * step) + new * np.exp(-d * step / 2)
        for process, value, level in zip(given, now, (a, c, d), strict=True):
            if isinstance(process, cl.CIRProcess):
                value += process.reversion * (process.mean - level) * step
                value += process.volatility * np.sqrt(level * step) * rng.standard_normal(paths)
    return defaults


@pytest.mark.parametrize(
    ("paths", "steps"), [(8_000, 200), pytest.param(60_000, 1_000, marks=pytest.mark.thorough)]
)
@pytest.mark.parametrize("random", [["contagion"], ["decay"], list(RANDOM)], ids=" ".join)
def test_counts_agree_with_small_time_steps(random, paths, steps):
    model = replace(STEADY, **{name: RANDOM[name] for name in random})
    reached = stepped_counts(model, 2, paths, steps)[:, None] >= np.arange(1, 7)
    found = cl.simulate_default_counts(model, 2, paths=paths)
    stderrs = np.hypot(found.tail_stderr[1:], reached.std(axis=0) / paths**0.5)
    assert_within_noise(found.tail[1:], reached.mean(axis=0), stderrs)


@pytest.mark.parametrize("name", ["contagion", "decay"])
@pytest.mark.parametrize(
    "change",
    [{}, {"intensity": [cl.Curve([1], [0.02 * k, 0.1]) for k in range(6)]}],
    ids=["equal", "unequal"],
)
def test_a_process_without_noise_is_the_curve_of_its_mean(name, change):
    quiet = replace(RANDOM[name], volatility=0)
    dates, (values,) = quiet.sample(1, years=4)
    curve = cl.Curve(dates[1:-1], (values[:-1] + values[1:]) / 2)
    models = (replace(STEADY, **change, **{name: each}) for each in (quiet, curve))
    random, known = (cl.price(model, cl.paper.TRANCHES, paths=1024).spreads for model in models)
    np.testing.assert_allclose(random, known, rtol=1e-9)


@pytest.mark.parametrize(
    "change",
    [
        {"contagion": RANDOM["contagion"], "decay": np.arange(6)},
        {"contagion": np.arange(36).reshape(6, 6) % 5, "decay": RANDOM["decay"]},
        {**RANDOM, "counterparty": cl.Counterparty(intensity=0.05, contagion=2)},
    ],
    ids=["own decays", "matrix", "seller"],
)
def test_prices_and_names_agree_with_whole_scenarios(change):
    model = replace(STEADY, copula=cl.GaussianCopula(loading=0.5), **change)
    contracts, terms = [cl.KthToDefault(2), cl.Tranche(0.3, 1)], cl.Terms()
    scenarios = cl.simulate(model, 6_000, seed=1, horizon=3)
    quotes = cl.price(model, contracts, paths=4096)
    assert_quotes_match(quotes, *literal_spreads(scenarios, contracts, terms))
    counted = cl.name_spreads(scenarios)
    assert_quotes_match(cl.name_spreads(model, paths=2048), counted.spreads, counted.stderrs)


def test_one_process_given_twice_makes_two_independent_paths():
    from credit_lab.simulation._schedule import draw_schedule

    model = replace(STEADY, contagion=RANDOM["decay"], decay=RANDOM["decay"])
    schedule = draw_schedule(model, 4_000, 1, np.random.default_rng(0))
    correlation = np.corrcoef(schedule.strength[:, 9, 0], schedule.decay[:, 9, 0])[0, 1]
    assert_within_noise(correlation, 0, 4_000**-0.5)


@pytest.mark.parametrize("name", ["contagion", "decay"])
def test_calls_that_need_known_parameters_say_so(name):
    model = replace(STEADY, **{name: RANDOM[name]})
    with pytest.raises(ValueError, match=f"{name} must be .* got a CIRProcess"):
        cl.default_times(model, np.ones(6))
    with pytest.raises(ValueError, match="No exact method"):
        cl.exact_price(model, cl.Index())
    with pytest.raises(ValueError, match="one path for the whole pool"):
        cl.Model(**{name: [RANDOM[name]] * 2})
    assert not cl.loss_distribution(model, 1, paths=256).exact


def test_both_names_make_the_same_process():
    arguments = {"initial": 1, "mean": 2, "reversion": 3, "volatility": 4}
    assert cl.CIRIntensity(**arguments) == cl.CIRProcess(**arguments)
