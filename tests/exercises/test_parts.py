"""The parts that lessons 1 to 5 ask for, fitted together as a student would fit them."""

import numpy as np
import pytest
from printed import solved

import credit_lab as cl

GAUSSIAN = cl.GaussianCopula(loading=0.5)


def test_the_parts_reach_the_exact_tail_of_the_factor_model():
    uniforms = solved("02.4")(np.random.default_rng(0), 20_000, 40, 0.5)
    chance, error = solved("04.5")(solved("01.2")(uniforms, 0.01), 5, 3)
    assert abs(chance - cl.kth_default_cdf(cl.Model(copula=GAUSSIAN), 5, 3)) < 4 * error


def test_both_simulators_reach_the_exact_tail_of_pure_contagion():
    rng, exact = np.random.default_rng(0), cl.kth_default_cdf(cl.Model(contagion=3), 10, 3)
    by_thresholds = solved("03.3")(solved("01.5")(rng, 20_000, 40), 0.01, 3)
    for times in by_thresholds, solved("04.4")(rng, 20_000, 40, 0.01, 3):
        chance, error = solved("04.5")(times, 10, 3)
        assert abs(chance - exact) < 4 * error


@pytest.mark.parametrize("decay", [0, 1e-9, 1, 100, 1e6])
@pytest.mark.parametrize("copula", [GAUSSIAN, cl.ExponentialCopula(common=1, individual=1)])
def test_the_constructions_match_the_literal_one_with_ties_and_at_any_decay(copula, decay):
    model = cl.Model(names=8, contagion=3, decay=decay, copula=copula)
    thresholds = -np.log1p(-copula.sample(paths=6, names=8, seed=1))
    by_name = np.array([cl.reference_default_times(model, row) for row in thresholds])
    if decay == 0:
        assert solved("03.4")(thresholds, 0.01, 3) == pytest.approx(by_name)
        return
    assert solved("05.5")(thresholds, 0.01, 3, decay) == pytest.approx(np.sort(by_name))
    next_default, past = solved("05.3"), []
    for threshold in np.sort(thresholds[0]):
        past.append(next_default(past, threshold, 0.01, 3, decay))
    assert past == pytest.approx(np.sort(by_name[0]))


def test_times_by_name_say_whose_loans_are_lost():
    fallen = solved("03.4")([0.9, 0.2, 1.5, 0.5, 0.6], 0.1, 1) <= 4
    assert fallen @ [10, 20, 30, 40, 50] == 20 + 40 + 50
