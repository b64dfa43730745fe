"""Every exercise, as its notebook prints it."""

import ast
import json
import re

import numpy as np
import pytest
from printed import (
    EXERCISES,
    FUNCTIONS,
    NOTEBOOKS,
    cells_of,
    exercises_of,
    lesson_code,
    names_bound,
    namespace_before,
    plain_view,
    run,
)
from support import LESSONS, ROOT, is_as_committed

import credit_lab as cl
from credit_lab._classroom.marking.key import KEYS, PLAIN_PATHS, RETIRED, STANDARD_ERRORS
from credit_lab.exercises import check

RELEASED = json.loads((ROOT / "tests/data/solutions-of-ba3c078.json").read_text(encoding="utf-8"))
WRONG_WHEN_RELEASED = {"06.3"}  # it dropped the premium of a default on a payment date
SIMULATES = re.compile(r"cl\.(price|simulate\w*|sweep|tune_intensity|match_spreads|name_spreads)\(")
SIMULATED = [
    label
    for label, each in EXERCISES.items()
    if not each.function and SIMULATES.search(each.solution) and label != "08.2"  # a word
]
FIGURES = [label for label in EXERCISES if label not in FUNCTIONS]
each_exercise = pytest.mark.parametrize("label", EXERCISES)
each_lesson = pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)


def test_every_key_is_asked_or_retired_and_every_lesson_asks_three():
    assert sorted(EXERCISES) == sorted(set(KEYS) - RETIRED)
    for path in LESSONS:
        assert sum(label.startswith(path.name[:2]) for label in EXERCISES) >= 3


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_exercises_are_numbered_without_gaps_and_a_hints_cell_holds_no_solution(path):
    for number, each in enumerate(exercises_of(path), start=1):
        assert re.search(rf"^#+ Exercise {number}: ", each.question, re.MULTILINE)
        assert re.findall("<summary><b>(.*?)<", each.hint_fold) == ["Hint"]
        assert re.findall("<summary><b>(.*?)<", each.solution_fold) == ["Solution"]
        assert each.solution_fold.count("```python") == 1, "a reward belongs in a visible cell"


@each_lesson
def test_a_lesson_links_the_glossary_and_names_no_exercise_by_its_label(path):
    prose = "\n".join(cell["source"] for cell in cells_of(path))
    assert "(../docs/glossary.md)" in prose
    assert re.findall(r"[Ee]xercises? \d\d\.\d", prose) == []


@each_exercise
def test_the_starter_waits(label):
    exercise = EXERCISES[label]
    if "..." not in exercise.starter and not is_as_committed(exercise.path):
        pytest.skip("a student has answered it")
    assert run(exercise.starter, namespace_before(label)).correct is None


@pytest.mark.slow
@each_exercise
def test_the_solution_is_fully_right(label):
    solution = EXERCISES[label].solution
    assert f'check("{label}"' in solution
    feedback = run(solution, namespace_before(label))
    assert feedback.solved and feedback.message.endswith(KEYS[label]().remark), feedback


@pytest.mark.thorough
@pytest.mark.parametrize("label", RELEASED)
def test_a_released_solution_still_passes_unless_it_was_wrong(label):
    feedback = run(RELEASED[label], {})
    assert feedback.correct is (label not in WRONG_WHEN_RELEASED), feedback


@each_exercise
def test_a_blank_or_a_pasted_solution_leaves_the_lessons_variables_alone(label):
    exercise = EXERCISES[label]
    lessons = set().union(*map(names_bound, lesson_code(exercise.path)))
    assert (names_bound(exercise.starter) | names_bound(exercise.solution)) & lessons == set()


@pytest.mark.parametrize("label", SIMULATED)
def test_a_simulated_figure_allows_for_plain_monte_carlo(label):
    assert np.all(np.asarray(KEYS[label]().noise) > 0), "give the key its noise; see priced()"


@pytest.mark.parametrize("label", FIGURES)
def test_no_question_is_so_noisy_that_a_sound_simulation_may_be_doubted(label):
    key = KEYS[label]()
    paths = 10**6 if "a million paths" in EXERCISES[label].question else PLAIN_PATHS
    widest = STANDARD_ERRORS * np.asarray(key.noise) * (PLAIN_PATHS / paths) ** 0.5
    assert np.all(widest <= key.furthest * np.abs(1 if key.is_verbal else key.truth))


@pytest.mark.parametrize("label", [n for n in FUNCTIONS if "(rng" not in EXERCISES[n].starter])
def test_a_function_is_tried_on_arrays(label):
    key = KEYS[label]()
    assert max(np.size(argument) for case in (*key.cases, *key.reuse) for argument in case) > 1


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


@pytest.mark.thorough
@each_lesson
def test_no_answer_is_in_plain_view(path):
    shown = list(figures_in(plain_view(path).split("## Further reading")[0] + first_pictures(path)))
    defined = [node for source in lesson_code(path) for node in ast.parse(source).body]
    bodies = {ast.unparse(node.body) for node in defined if isinstance(node, ast.FunctionDef)}
    for exercise in exercises_of(path):
        solution = ast.parse(exercise.solution).body
        written = {ast.unparse(node.body) for node in solution if isinstance(node, ast.FunctionDef)}
        assert written & bodies == set(), exercise.label
    keys = {each.label: KEYS[each.label]() for each in exercises_of(path) if not each.function}
    seen = [
        (label, text)
        for label, key in keys.items()
        if not key.is_verbal and np.size(key.truth) == 1
        for text, value, half in shown
        if any(abs(unit * np.squeeze(key.truth) - value) <= half for unit in (1, 1e2, 1e4))
    ]
    assert seen == []


@each_lesson
def test_a_prediction_is_followed_by_a_lab_and_a_folded_answer(path):
    sources = [cell["source"] for cell in cells_of(path)]
    asked = [place for place, source in enumerate(sources) if "**Predict first.**" in source]
    assert asked
    for place in asked:
        assert any(later.startswith("<details>") for later in sources[place : place + 4])


def test_the_slips_that_once_passed_and_the_forms_that_once_failed():
    assert not check("01.1", 0.096) and check("01.1", 0.095)
    assert not check("02.1", 0.54) and check("02.1", 0.55)
    assert check("03.2", [2, 2.33, 2.9])
    assert check("08.2", "flipped exponential") and check("08.2", "the Marshall-Olkin copula")
    assert not check("08.2", "the Marshall-Olkin model")
    model = cl.Model(contagion=3, copula=cl.GaussianCopula(loading=0.5))
    assert check("06.2", cl.price(model, [cl.KthToDefault(2, recovery=0.4)], seed=7))
