"""Every exercise, as its notebook prints it."""

import ast
import json
import re

import numpy as np
import pytest
from printed import (
    EXERCISES,
    cells_of,
    lesson_code,
    names_bound,
    namespace_before,
    plain_view,
    run,
)
from support import LESSONS, ROOT, is_as_committed

import credit_lab as cl
from credit_lab._classroom.marking.key import KEYS, RETIRED
from credit_lab.exercises import check

RELEASED = json.loads((ROOT / "tests/data/solutions-of-ba3c078.json").read_text(encoding="utf-8"))
WRONG_WHEN_RELEASED = {"06.3"}  # it dropped the premium of a default on a payment date
SIMULATES = re.compile(r"cl\.(price|simulate\w*|sweep|tune_intensity|match_spreads|name_spreads)\(")
each_exercise = pytest.mark.parametrize("label", EXERCISES)
each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)


def test_every_key_is_asked_or_retired_and_every_lesson_asks_three():
    assert sorted(EXERCISES) == sorted(set(KEYS) - RETIRED)
    assert set(RELEASED) >= RETIRED
    for path in LESSONS:
        assert sum(label.startswith(path.name[:2]) for label in EXERCISES) >= 3


@pytest.mark.slow
@each_exercise
def test_the_starter_waits_and_the_solution_passes_without_a_caution(label):
    exercise = EXERCISES[label]
    if "..." in exercise.starter or is_as_committed(exercise.path):  # or a student has answered
        assert run(exercise.starter, namespace_before(label)).correct is None
    assert f'check("{label}"' in exercise.solution
    feedback = run(exercise.solution, namespace_before(label))
    assert (feedback.correct, feedback.message) == (True, KEYS[label]().remark)


@pytest.mark.slow
@pytest.mark.parametrize("label", RELEASED)
def test_a_released_solution_still_passes_unless_it_was_wrong(label):
    feedback = run(RELEASED[label], {})
    assert feedback.correct is (label not in WRONG_WHEN_RELEASED), feedback


@each_exercise
def test_a_blank_or_a_pasted_solution_leaves_the_lessons_variables_alone(label):
    exercise = EXERCISES[label]
    lessons = set().union(*map(names_bound, lesson_code(exercise.path)))
    assert (names_bound(exercise.starter) | names_bound(exercise.solution)) & lessons == set()


@pytest.mark.slow
@each_exercise
def test_a_simulated_figure_allows_for_plain_monte_carlo(label):
    key = KEYS[label]()
    is_figure = not (key.cases or key.is_verbal or key.tolerance == 0)
    if is_figure and SIMULATES.search(EXERCISES[label].solution):
        assert np.all(np.asarray(key.noise) > 0), "give the key its noise; see priced()"


@pytest.mark.slow
@each_exercise
def test_a_function_is_tried_on_arrays(label):
    key = KEYS[label]()
    if key.cases and not key.sampler:
        sizes = [np.size(argument) for case in (*key.cases, *key.reuse) for argument in case]
        assert max(sizes) > 1


def first_pictures(path):
    """Give the captions that the lesson's labs open with."""
    code = "\n".join(lesson_code(path))
    opened = re.findall(r"^cl\.labs\.(?!explore)\w+\((?:\w+=[\d.]+(?:, )?)*\)$", code, re.M)
    return "\n".join(getattr(eval(line, {"cl": cl}), "caption", "") for line in opened)


def figures_in(text):
    """Yield each number of three significant digits or more, with half its last place."""
    for written in re.findall(r"(?<![\w.])\d[\d,]*\.?\d*", text):
        whole, _, decimals = written.replace(",", "").partition(".")
        if len((whole + decimals).lstrip("0")) >= 3 and (decimals or not whole.endswith("0")):
            yield written, float(f"{whole}.{decimals}"), 0.5 * 10 ** -len(decimals)


@pytest.mark.slow
@each_lesson
def test_no_answer_is_in_plain_view(path):
    shown = list(figures_in(plain_view(path).split("## Further reading")[0] + first_pictures(path)))
    defined = [node for source in lesson_code(path) for node in ast.parse(source).body]
    bodies = {ast.unparse(node.body) for node in defined if isinstance(node, ast.FunctionDef)}
    for label, exercise in EXERCISES.items():
        if exercise.path != path:
            continue
        key, solution = KEYS[label](), ast.parse(exercise.solution).body
        written = {ast.unparse(node.body) for node in solution if isinstance(node, ast.FunctionDef)}
        assert written & bodies == set(), label
        if not (key.cases or key.is_verbal) and np.size(key.truth) == 1:
            truth = float(np.squeeze(key.truth))
            seen = [
                text
                for text, value, half in shown
                if any(abs(unit * truth - value) <= half for unit in (1, 1e2, 1e4))
            ]
            assert seen == [], label


@each_lesson
def test_a_prediction_is_followed_by_a_lab_and_a_folded_answer(path):
    cells = cells_of(path)
    for place, cell in enumerate(cells):
        if "**Predict first.**" in cell["source"]:
            assert any(later["source"].startswith("<details>") for later in cells[place:][:4])


def test_the_slips_that_once_passed_and_the_forms_that_once_failed():
    assert not check("01.1", 0.096) and check("01.1", 0.095)
    assert not check("02.1", 0.54) and check("02.1", 0.55)
    assert check("03.2", [2, 2.33, 2.9])
    assert check("08.2", "flipped exponential")
    model = cl.Model(contagion=3, copula=cl.GaussianCopula(loading=0.5))
    assert check("06.2", cl.price(model, [cl.KthToDefault(2, recovery=0.4)], seed=7))
