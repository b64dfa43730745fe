"""Lessons 15 and 16 reach their published figures, with the code that they print."""

import ast
from itertools import pairwise

import numpy as np
import pytest
from printed import EXERCISES, lesson_code, solved
from scipy import integrate, optimize, special, stats
from support import PUBLISHED, assert_quotes_match, assert_within_noise

import credit_lab as cl

pytestmark = pytest.mark.thorough


def defined_in_lesson_16():
    namespace = {}
    for source in lesson_code(EXERCISES["16.1"].path):
        for node in ast.parse(source).body:
            if isinstance(node, ast.FunctionDef | ast.Import | ast.ImportFrom):
                exec(ast.unparse(node), namespace)
    return namespace


def test_the_printed_steps_reach_the_papers_senior_spreads():
    thresholds = solved("15.1")(np.random.default_rng(1), 100_000, 40, 0.5)
    times = solved("15.2")(thresholds, 0.01, 3), solved("15.8")(thresholds, 0.01, 3, 1)
    spreads, errors = np.transpose([solved("15.6")(each) for each in times])
    # The paper's million paths add a tenth of our variance.
    assert_within_noise(spreads, [0.0596, 0.0328], errors * 1.1**0.5)


def test_the_double_t_copula_gives_hull_and_whites_row():
    published = PUBLISHED["hull_white_2004"]["tranches_100_names"]
    points, row = published["points"], np.array(published["0.3, double t"])
    tranches = [cl.Tranche(*pair, recovery=0.4, mid_period=True) for pair in pairwise(points)]
    model = cl.Model(names=100, copula=defined_in_lesson_16()["double_t"](0.3**0.5, 5))
    quotes = cl.price(model, tranches, cl.Terms(maturity=5, per_year=4), paths=2**18)
    assert (abs(1e4 * quotes.spreads - row) <= 0.025 * row + 1).all()


@pytest.mark.parametrize(
    ("name", "twin"),
    [("student", cl.StudentCopula(loading=0.5, dof=4)), ("clayton", cl.ClaytonCopula(theta=0.3))],
)
def test_a_copula_by_hand_gives_its_twins_exact_prices(name, twin):
    by_hand = cl.Model(copula=cl.CustomCopula(defined_in_lesson_16()[name]))
    truth = cl.exact_price(cl.Model(copula=twin), cl.paper.TRANCHES).spreads
    assert_quotes_match(cl.price(by_hand, cl.paper.TRANCHES), truth)


@pytest.mark.thorough
def test_the_double_t_copula_keeps_a_safe_names_chance_and_capital():
    chance, loading, own_share = 0.0003, 0.7, 0.51**0.5

    def over_the_factor(function, limit):
        def weighted(z):
            return stats.t.pdf(z, 4) * function(special.stdtr(4, (limit - loading * z) / own_share))

        return integrate.quad_vec(weighted, -np.inf, np.inf, epsabs=1e-11)[0]

    limit = optimize.brentq(lambda x: over_the_factor(float, x) - chance, -20, -3, xtol=1e-6)
    law = over_the_factor(lambda given: stats.binom.pmf(np.arange(41), 40, given), limit)
    shortfall = np.minimum(law[::-1].cumsum()[:-1], 0.001).sum() / 0.001
    assert shortfall == pytest.approx(6.29, abs=0.005)

    copula = defined_in_lesson_16()["double_t"](loading, 4)
    losses = cl.loss_distribution(cl.Model(intensity=-np.log1p(-chance), copula=copula), 1)
    found = losses.expected_shortfall(0.999)
    assert found.reliable
    assert_within_noise(found, shortfall, found.stderr, dof=31)
