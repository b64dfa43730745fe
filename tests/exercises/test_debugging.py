"""Ordinary programming slips, planted in the solution of every exercise."""

import ast

import numpy as np
import pytest
from printed import EXERCISES, FUNCTIONS, namespace_before, run

from credit_lab._classroom.marking import watchdog
from credit_lab._classroom.marking.key import KEYS, RETIRED
from credit_lab.exercises import check

SAMPLERS = [label for label in FUNCTIONS if "(rng" in EXERCISES[label].starter]
WORDS = ["08.2"]
FIGURES = [
    pytest.param(label, marks=[pytest.mark.thorough] * (label in RETIRED))
    for label in sorted(KEYS)
    if label not in FUNCTIONS + WORDS
]
each_function = pytest.mark.parametrize("label", FUNCTIONS)
each_figure = pytest.mark.parametrize("label", FIGURES)


def parsed(label):
    """Give the solution's cell, and the function in it that is handed in."""
    cell, name = ast.parse(EXERCISES[label].solution), EXERCISES[label].function
    return cell, next(node for node in cell.body if getattr(node, "name", "") == name)


def starting_with(label, statements, earlier_cell="pass"):
    """Mark the solution, with `statements` put at the top of its function."""
    cell, function = parsed(label)
    function.body[:0] = ast.parse(statements).body
    namespace = namespace_before(label)
    run(earlier_cell, namespace)
    return run(ast.unparse(cell), namespace)


@each_function
def test_an_error_is_placed_in_the_helper_where_it_happened(label):
    helper = "def halved(values):\n    share = 0.5\n    return share * values"
    feedback = starting_with(label, "halved([1, 2])", helper)
    assert feedback.correct is False
    assert "line 3 of `halved`, which was reached from line" in feedback.message
    assert f"of `{EXERCISES[label].function}`:\n    return share * values\n" in feedback.message
    assert "`values` is a list of 2" in feedback.message


@each_function
def test_an_endless_loop_is_stopped_and_explained(label, monkeypatch):
    monkeypatch.setattr(watchdog, "STUCK_SECONDS", 0.005)
    monkeypatch.setattr(watchdog, "GLANCE_SECONDS", 0.001)
    feedback = starting_with(label, "gap = 1.0\nwhile abs(gap) > 1e-9:\n    gap = -gap")
    assert feedback.correct is False
    assert "never ends" in feedback.message and "while abs(gap) > 1e-09:" in feedback.message


@pytest.mark.parametrize(
    "label", [pytest.param(n, marks=[pytest.mark.thorough] * (n in SAMPLERS)) for n in FUNCTIONS]
)
def test_a_lessons_variable_read_in_place_of_an_argument_is_named(label):
    key = KEYS[label]()
    values = (np.random.default_rng(0),) * key.sampler + key.cases[0]
    for place, value in enumerate(values):
        cell, function = parsed(label)
        name = function.args.args[place].arg
        function.body[:0] = ast.parse(f"{name} = leftover").body
        feedback = run(ast.unparse(cell), namespace_before(label) | {"leftover": value})
        assert not feedback.solved and "reads `leftover`" in feedback.message, (name, feedback)


@each_function
def test_a_function_that_fails_on_its_largest_arrays_is_not_right(label):
    key = KEYS[label]()
    sizes = [[np.size(argument) for argument in case] for case in (*key.cases, *key.reuse)]
    largest = max(map(max, sizes))
    arguments = ", ".join(each.arg for each in parsed(label)[1].args.args[key.sampler :])
    feedback = starting_with(label, f"assert max(map(np.size, [{arguments}])) < {largest}")
    assert not feedback.solved and "AssertionError" in feedback.message
    assert "Right." not in repr(feedback) + feedback._repr_html_()


ONE_AT_A_TIME = {
    "01.2": ("u, a", "-math.log(1 - u) / a", "`np.log`"),
    "03.3": (
        "e, a, c",
        "np.cumsum(np.diff(np.sort(e), prepend=0) / (a + a * c * np.arange(len(e))), axis=-1)",
        "`e.shape[-1]`",
    ),
    "05.3": ("past, *rest", "0 * past[-1] + truth(past, *rest)", "`past` has shape (0,)"),
    "07.1": ("loss, low, high", "min(max((loss - low) / (high - low), 0), 1)", "`np.minimum`"),
}


@pytest.mark.parametrize("label", ONE_AT_A_TIME)
def test_a_function_for_one_case_at_a_time_is_amber_with_advice_that_fits(label):
    arguments, result, advice = ONE_AT_A_TIME[label]
    cell = f"import math\ndef mine({arguments}):\n    return {result}\nmine"
    feedback = check(label, run(cell, {"np": np, "truth": KEYS[label]().truth}))
    assert feedback.correct and not feedback.solved
    assert repr(feedback).startswith("Nearly.") and "#e69f00" in feedback._repr_html_()
    assert advice in feedback.message and "[:, None]" not in feedback.message


@pytest.mark.parametrize(
    ("label", "right", "wrong", "advice"),
    [
        ("01.2", "np.log", "np.ln", "is `np.log`"),
        ("01.2", "return threshold / a", "print(threshold / a)", "Printing is not enough"),
        ("01.5", "((paths, names))", "(paths, names)", "line 2 of `draw_thresholds`:"),
        ("01.5", "((paths, names))", "(paths, names)", "brackets of its own"),
        ("02.2", "loading**2", "loading^2", "written `**`"),
        ("03.3", "np.sort(thresholds, axis=-1)", "thresholds.sort()", "sorts in place"),
        ("03.3", "shape[-1]", "shape[1]", "`.shape[-1]`"),
        ("03.3", "speeds, axis=-1", "speeds", "flatten"),
        ("04.4", "waits, axis=1", "waits", "flatten"),
        ("04.5", "chance * (1", "chance(1", "needs its `*`"),
        ("05.3", "max(past, default=0.0)", "(past[-1] if past else 0)", "whether it is empty"),
        ("05.3", "step > 1e-10", "step > 0.1", "stops too soon"),
        ("05.4", "t[:, None]", "t", "`t[:, None]`"),
        ("07.1", "np.clip(depth, 0, 1)", "np.min(np.max(depth, 0), 1)", "`np.minimum`"),
    ],
)
def test_a_common_slip_gets_the_advice_that_mends_it(label, right, wrong, advice):
    feedback = run(EXERCISES[label].solution.replace(right, wrong), namespace_before(label))
    assert not feedback.solved and advice in feedback.message, feedback


def test_the_lessons_economy_is_named_even_where_its_shape_fits():
    namespace = namespace_before("02.4") | {
        "economy": np.random.default_rng(2).normal(size=(50_000, 1))
    }
    for economy in "economy", "economy[:paths]":
        cell = EXERCISES["02.4"].solution.replace("rng.standard_normal((paths, 1))", economy)
        feedback = run(cell, namespace)
        assert not feedback.solved and "reads `economy`" in feedback.message


def typed(values):
    return np.vectorize(lambda value: float(f"{value:.3g}"), otypes=[float])(values)


@each_figure
def test_a_figure_a_fifth_off_is_never_right_and_is_told_which_way(label):
    key = KEYS[label]()
    for scale in 0.8, 1 / 1.2, 1.2, 1.25:
        answer = typed(scale * np.asarray(key.truth, dtype=float))
        feedback = check(label, answer)
        assert feedback.correct is False
        first = np.ravel(key.truth)[np.flatnonzero(key.truth)[0]]
        way = "too high" if (scale - 1) * first > 0 else "too low"
        assert any(told in feedback.message for told in (way, "more digits", *key.slips)), feedback
        assert "use more paths" not in feedback.message


@each_figure
def test_a_pass_shows_the_true_figure(label):
    truth = KEYS[label]().truth
    message = check(label, truth).message
    quoted = message.partition("The answer is ")[2].removeprefix("about ").split(". ")[0]
    shown = ast.literal_eval(quoted if np.size(truth) > 1 else quoted.replace(",", ""))
    assert np.allclose(shown, truth, rtol=0.005, atol=0)


@each_figure
def test_a_number_typed_with_commas_is_told_about_them(label):
    truth = np.ravel(KEYS[label]().truth).tolist()
    assert "comma" in check(label, (10, 0, *truth)).message


def test_the_wide_answers_that_once_passed():
    assert not any(check("02.3", answer) for answer in (0.04, 0.09)) and check("02.3", 0.06)
    assert not any(check("07.4", answer) for answer in (0.43, 0.5)) and check("07.4", 0.47)
