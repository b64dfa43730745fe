"""The assignments: fair to a right answer, strict with a wrong one, and graded by real nbgrader."""

import shutil
import subprocess
import sys
import warnings

import nbformat
import pytest
from classes import SEED, answers, notebooks, released
from nbgrader.api import Gradebook

from homework.__main__ import main
from homework.assignments import ASSIGNMENTS
from homework.course import source_notebooks

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("homework")]

# For each question, one small change that a student might make: (right, wrong).
SLIPS = {
    "survival": ("np.maximum(t - ", "np.maximum(t + 0 * "),
    "default_time": (" + beyond /", " * 0 + thresholds /"),
    "draw_pair": ("np.sqrt(1 - loadings**2)", "np.sqrt(1 - loadings)"),
    "chance_given_economy": ("barrier - ", "barrier + "),
    "intensity": ("defaults[defaults <= t]", "defaults"),
    "next_default": ("(t - past)", "(t - past[-1:])"),
    "capped_times": ("felt)), axis=1)", "np.arange(len(felt)))), axis=1)"),
    "two_or_more": (" - 1) * ", ") * "),
    "basket_legs": ("stop - paid.sum(axis=1) / 4", "stop % 0.25"),
    "tranche_legs": ("<= dates", "< dates"),
    "upfront": ("values.std(", "protection.std("),
    "fair_spread": ("np.sqrt(0.", "np.square(0."),
    "common_shock": ("1 - np.exp", "np.exp"),
    "seller_time": ("np.sort(defaults)", "defaults"),
    "value_to_buyer": ("np.minimum(tau, seller)", "tau"),
    "cost_of_seller": (
        "(safe - value_to_buyer(tau, seller))",
        "abs(safe - value_to_buyer(tau, seller))",
    ),
    "implied_default_probability": ("lives / 4 + dies / 8", "lives / 4"),
    "loss_deviation": ("(within + means**2)", "(within + (losses @ chances) ** 2)"),
    "tail_measures": ("np.argsort(losses)", "np.arange(len(losses))"),
    "large_pool_capital": (" - chances)", ")"),
}


def slipped(name, source):
    right, wrong = SLIPS[name]
    assert right in source
    return source.replace(right, wrong)


def failed_tests(notebook, given):
    """Run a notebook here, with these answers in place of its own."""
    namespace, failed = {}, []
    with warnings.catch_warnings():
        for cell in notebook.cells:
            if cell.cell_type == "code":
                try:
                    exec(given.get(cell.id, cell.source), namespace)
                except Exception:
                    failed.append(cell.id)
    return failed


@pytest.mark.parametrize(
    "seed", [*(pytest.param(seed, marks=pytest.mark.thorough) for seed in (0, 1)), SEED]
)
@pytest.mark.parametrize("assignment", ASSIGNMENTS)
def test_the_worked_solutions_agree_with_the_second_methods(assignment, seed):
    assert failed_tests(notebooks(seed)[assignment], {}) == []


@pytest.mark.thorough
@pytest.mark.parametrize("assignment", ASSIGNMENTS)
def test_every_questions_slip_is_caught(assignment):
    notebook = notebooks(SEED)[assignment]
    for name, source in answers(notebook).items():
        assert f"{name}-hidden" in failed_tests(notebook, {name: slipped(name, source)})


@pytest.mark.thorough
@pytest.mark.parametrize("assignment", ASSIGNMENTS)
def test_last_years_answers_fail_every_hidden_test(assignment):
    copied = answers(notebooks(1)[assignment])
    failed = failed_tests(notebooks(SEED)[assignment], copied)
    assert {f"{name}-hidden" for name in copied} <= set(failed)


@pytest.mark.thorough
def test_a_seed_always_gives_the_same_course():
    assert source_notebooks(SEED) == notebooks(SEED)


@pytest.mark.thorough
@pytest.mark.parametrize("assignment", ASSIGNMENTS)
def test_a_released_copy_gives_nothing_away(course, assignment):
    copy = nbformat.read(released(course, assignment), as_version=4)
    handed_out = {line.strip() for cell in copy.cells for line in cell.source.splitlines()}
    secrets, secret = [], False
    for line in "\n".join(cell.source for cell in notebooks(SEED)[assignment].cells).splitlines():
        secret = "BEGIN" in line or (secret and "END" not in line)
        secrets += [line.strip()] * secret
    assert len(secrets) > 20
    assert set(secrets) & handed_out <= {"", "assert pairs.shape == (1_000_000, 2)"}
    assert str(SEED) not in released(course, assignment).read_text(encoding="utf-8").split('"')


@pytest.mark.thorough
def test_nbgrader_gives_full_no_and_partial_marks(course, tmp_path):
    course = shutil.copytree(course, tmp_path / "moved")
    for assignment, source in notebooks(SEED).items():
        right = answers(source)
        first = next(iter(right))
        # A right answer may well raise a warning on the way, as 0 * inf does.
        right[first] = right[first].replace("):\n", "):\n    np.zeros(1) * np.inf\n", 1)
        slip = right | {first: slipped(first, right[first])}
        for student, given in {"right": right, "blank": {}, "slip": slip}.items():
            notebook = nbformat.read(released(course, assignment), as_version=4)
            for cell in notebook.cells:
                cell.source = given.get(cell.id, cell.source)
            folder = course / "submitted" / student / assignment
            folder.mkdir(parents=True)
            nbformat.write(notebook, folder / f"{assignment}.ipynb")

    subprocess.run([sys.executable, "-m", "nbgrader", "autograde", "*"], cwd=course, check=True)

    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as book:
        for assignment in ASSIGNMENTS:
            right, blank, slip = (
                book.find_submission(assignment, student) for student in ("right", "blank", "slip")
            )
            assert right.code_score == right.max_code_score == 16
            assert blank.score == 0
            assert 0 < slip.code_score < 16
            assert right.needs_manual_grade and right.max_task_score == 4


def test_only_a_course_is_updated(tmp_path):
    with pytest.raises(SystemExit, match="not a course folder"):
        main([str(tmp_path), "--update"])
    assert list(tmp_path.iterdir()) == []


def test_a_folder_in_use_is_left_alone(tmp_path):
    (tmp_path / "gradebook.db").write_bytes(b"marks")
    for target in (tmp_path, tmp_path / "gradebook.db"):
        with pytest.raises(SystemExit, match="new or empty folder"):
            main([str(target), "--seed", "1"])
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"marks"]


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_git_ignores_a_class_made_inside_a_checkout(course, tmp_path):
    subprocess.run(["git", "init", "-q"], cwd=tmp_path, check=True)
    shutil.copytree(course, tmp_path / "my-class")
    (tmp_path / "my-class/grades.csv").touch()
    (tmp_path / "notes.md").touch()
    status = subprocess.check_output(["git", "status", "--porcelain"], cwd=tmp_path, text=True)
    assert status == "?? notes.md\n"
