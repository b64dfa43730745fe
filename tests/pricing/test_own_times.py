"""Prices from default times that were made somewhere else."""

import numpy as np
import pandas as pd
import pytest
from support import COPULAS, assert_quotes_match, assert_within_noise, literal_spreads

import credit_lab as cl

TERMS = cl.Terms(maturity=4, payments=8)
RECOVERY = np.linspace(0.1, 0.6, 6)
CONTRACTS = [
    cl.KthToDefault(1),
    cl.KthToDefault(3, recovery=RECOVERY),
    cl.Tranche(0, 0.3),
    cl.Tranche(0.1, 0.5, recovery=RECOVERY, notionals=[1, 2, 3, 1, 2, 9], mid_period=True),
]


@pytest.mark.parametrize("seller", [None, cl.Counterparty(intensity=0.05, contagion=1)])
def test_prices_are_the_literal_legs_to_the_last_digits(seller):
    model = cl.Model(
        names=6, intensity=0.1, contagion=1, copula=COPULAS["gaussian"], counterparty=seller
    )
    drawn = cl.simulate(model, 3000)
    own = cl.Scenarios.from_times(drawn.to_frame(), counterparty=drawn.counterparty)
    spreads, stderrs = literal_spreads(drawn, CONTRACTS, TERMS)
    quotes = cl.price(own, CONTRACTS, TERMS)
    np.testing.assert_allclose(quotes.spreads, spreads, rtol=1e-11)
    np.testing.assert_allclose(quotes.stderrs, stderrs * np.sqrt(3000 / 2999), rtol=1e-9)


def test_defaults_on_payment_dates_ties_and_never():
    times = np.random.default_rng(0).choice([*TERMS.dates, 9, np.inf], size=(500, 6))
    own = cl.Scenarios.from_times(times)
    truths = literal_spreads(own, CONTRACTS, TERMS)[0]
    np.testing.assert_allclose(cl.price(own, CONTRACTS, TERMS).spreads, truths, rtol=1e-11)


def test_sorted_paths_keep_an_honest_error():
    times = np.random.default_rng(0).exponential(10, (100_000, 6))
    own = cl.Scenarios.from_times(times[np.argsort(times.min(axis=1))])
    stderr = literal_spreads(own, CONTRACTS[:1], TERMS)[1]
    # The error comes from 4,096 groups, so it is itself known to 1.1%.
    assert cl.price(own, CONTRACTS[0], TERMS).stderr == pytest.approx(stderr[0], rel=4 * 0.011)


def test_a_frames_columns_are_labels():
    frame = pd.DataFrame({"Birch": [1.0, np.inf], "Alder": [np.inf, 2.0]})
    own = cl.Scenarios.from_times(frame)
    labelled = cl.KthToDefault(1, recovery={"Alder": 0.9, "Birch": 0.2})
    assert (
        cl.price(own, labelled).spread
        == cl.price(own, cl.KthToDefault(1, recovery=[0.2, 0.9])).spread
    )
    pd.testing.assert_frame_equal(own.to_frame(), frame.rename_axis("path"))


def test_one_path_has_no_error_bar():
    quote = cl.price(cl.Scenarios.from_times([[1.0, 2.0]]), cl.KthToDefault(1))
    assert quote.stderr == np.inf and not quote.reliable


@pytest.mark.parametrize(
    ("times", "message"),
    [
        ([1.0, 2.0], r"\[:, None\]"),
        ([[1.0, np.nan]], "np.inf"),
        ([[1.0, None]], "np.inf"),
        ([[1.0, -1]], "between 0"),
        (np.ones((3, 6000)), "transpose"),
        (np.ones((0, 3)), "shape"),
        ([[True, False]], "number"),
    ],
)
def test_bad_times_are_refused(times, message):
    with pytest.raises(ValueError, match=message):
        cl.Scenarios.from_times(times)


def test_a_bare_array_is_told_what_to_type():
    with pytest.raises(TypeError, match="from_times"):
        cl.price(np.ones((5, 3)), cl.KthToDefault(1))


def test_losses_from_scenarios_are_plain_counts_of_their_paths():
    model = cl.Model(intensity={"Alder": 0.1, "Birch": 0.2, "Cedar": 0.3}, contagion=2)
    scenarios = cl.simulate(model, 10_001)
    sizes = {"Cedar": 7, "Alder": 100, "Birch": 20}
    losses, exact = (cl.loss_distribution(each, 1, notionals=sizes) for each in (scenarios, model))
    lost = (scenarios.times_by_name <= 1) * [100, 20, 7]
    assert losses.paths == 10_001 and not losses.exact
    assert float(losses.mean) == pytest.approx(lost.sum(axis=1).mean())
    assert losses.contributions(0).to_dict() == pytest.approx(
        dict(zip(model.labels, lost.mean(axis=0), strict=True))
    )
    found = losses.expected_shortfall(0.8)
    assert_within_noise(found, exact.expected_shortfall(0.8), found.stderr, dof=31)


def test_name_spreads_from_scenarios_are_the_index_of_each_name_alone():
    model = cl.Model(names=["Alder", "Birch"], intensity=0.05, contagion=3)
    scenarios = cl.simulate(model, 10_001)
    found = cl.name_spreads(scenarios)
    alone = cl.price(cl.Scenarios.from_times(scenarios.times_by_name[:, 1:]), cl.Index())
    assert found["Birch"].spread == pytest.approx(alone.spread)
    assert found["Birch"].stderr == pytest.approx(alone.stderr, rel=0.01)
    assert_quotes_match(found, cl.name_spreads(model).spreads)


def test_a_name_that_no_scenario_fells_is_not_called_safe():
    scenarios = cl.simulate(cl.Model(intensity=[1e-9, 0.5, 0.5]), 2_000)
    safe, risky, _ = cl.name_spreads(scenarios)
    assert safe.spread == 0 < safe.stderr and not safe.reliable and risky.reliable
    assert not cl.loss_distribution(scenarios, 1, notionals=[1e6, 1, 1]).mean.reliable


@pytest.mark.parametrize(
    "call",
    [
        lambda scenarios: cl.name_spreads(scenarios, seed=1),
        lambda scenarios: cl.loss_distribution(scenarios, 1, paths=100),
        lambda scenarios: cl.loss_distribution(scenarios, 1, method="exact"),
    ],
)
def test_scenarios_refuse_the_options_of_a_simulation(call):
    with pytest.raises(ValueError, match="as they are"):
        call(cl.simulate(cl.Model(), 10))
