"""An assignment as an nbgrader source notebook, with its solutions and hidden tests."""

from textwrap import indent
from typing import Any

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from .parts import Assignment, Question, WrittenQuestion, tidy

SHOWN_MARKS, HIDDEN_MARKS = 1, 3

_RULES = """
Write your functions with NumPy and SciPy. Use `credit_lab` to check them if you like, but not
inside them. Times are years, and rates and spreads are decimals a year.

Under each answer is a test that you can run, worth {shown} mark. A hidden test, worth {hidden},
tries other inputs that the question allows. Before you hand in, choose **Kernel ▸ Restart Kernel
and Run All Cells**, and keep this file's name.
"""
_SETUP = '''
import numpy as np
from scipy import optimize, stats


def expect(answer, right, rtol=1e-4):
    """Stop with an error unless the answer is right."""
    answer, right = np.squeeze(np.asarray(answer, dtype=float)), np.squeeze(right)
    assert answer.shape == right.shape, f"The shape is {answer.shape}, not {right.shape}."
    np.testing.assert_allclose(answer, right, rtol=rtol, atol=1e-9)
'''


def source_notebook(number: int, assignment: Assignment) -> NotebookNode:
    marks = (SHOWN_MARKS + HIDDEN_MARKS) * len(assignment.questions) + len(assignment.written.guide)
    opening = (
        f"# Assignment {number}: {assignment.title}",
        f"*After {assignment.lessons}. {marks} marks.*",
        tidy(_RULES).format(shown=SHOWN_MARKS, hidden=HIDDEN_MARKS),
    )
    cells = [
        _cell(new_markdown_cell, "opening", "\n\n".join(opening)),
        _cell(new_code_cell, "setup", tidy(_SETUP)),
        _cell(new_markdown_cell, "setting", f"## The setting\n\n{tidy(assignment.setting)}"),
    ]
    for place, question in enumerate(assignment.questions, start=1):
        cells += _code_cells(place, question)
    cells += _written_cells(len(assignment.questions) + 1, assignment.written)
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return new_notebook(cells=cells, metadata={"kernelspec": kernel})


def _code_cells(place: int, question: Question) -> list[NotebookNode]:
    name, heading = question.name, f"## {place}. `{question.name}`"
    solution = f"### BEGIN SOLUTION\n{tidy(question.solution)}\n### END SOLUTION"
    if question.opening.endswith(":"):
        solution = indent(solution, "    ")
    hidden = f"# A hidden test goes here.\n### BEGIN HIDDEN TESTS\n{question.hidden}"
    return [
        _cell(new_markdown_cell, f"{name}-question", f"{heading}\n\n{tidy(question.text)}"),
        _cell(new_code_cell, name, f"{question.opening}\n{solution}", solution=True),
        _cell(new_code_cell, f"{name}-shown", question.shown, grade=True, points=SHOWN_MARKS),
        _cell(
            new_code_cell,
            f"{name}-hidden",
            f"{hidden}\n### END HIDDEN TESTS",
            grade=True,
            points=HIDDEN_MARKS,
        ),
    ]


def _written_cells(place: int, written: WrittenQuestion) -> list[NotebookNode]:
    task = (
        f"## {place}. In your own words",
        f"{tidy(written.text)} ({len(written.guide)} marks; 200 words are plenty.)",
        "=== BEGIN MARK SCHEME ===",
        "One mark for each of these, in any words:",
        "\n".join(f"- {point}" for point in written.guide),
        "=== END MARK SCHEME ===",
    )
    return [
        _cell(
            new_markdown_cell, "written", "\n\n".join(task), task=True, points=len(written.guide)
        ),
        new_markdown_cell("*Double-click here, and write your answer.*", id="written-answer"),
    ]


def _cell(make: Any, name: str, source: str, **role: Any) -> NotebookNode:
    standard = {"grade": False, "solution": False, "task": False, "schema_version": 3}
    tags = standard | role | {"grade_id": name, "locked": "solution" not in role}
    cell: NotebookNode = make(source, id=name, metadata={"nbgrader": tags})
    return cell
