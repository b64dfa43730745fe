"""Put the instructor's cells back among a student's own, and lose nothing that the student wrote.

nbgrader finds its cells by their metadata alone, and gives up when one is missing or doubled.
"""

import re
from typing import Any

from nbformat import NotebookNode, from_dict, v4
from nbgrader.api import Gradebook, Notebook
from nbgrader.preprocessors import NbGraderPreprocessor
from nbgrader.utils import is_grade, is_solution, is_task

from .submission import UngradableError

Cells = list[NotebookNode]

SETUP = "setup"  # the label of the cell that defines what the tests use


class RestoreCells(NbGraderPreprocessor):
    def preprocess(self, nb: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        if self.config.Execute.get("enabled") is False:
            raise UngradableError("Tests that are not run prove nothing. Leave out --no-execute.")
        names = resources["nbgrader"]
        with Gradebook(names["db_url"]) as gradebook:
            originals = _originals(gradebook.find_notebook(names["notebook"], names["assignment"]))
        nb.cells = restored(nb.cells, originals)
        return nb, resources


def label_of(cell: NotebookNode) -> str:
    return str(cell.metadata.get("nbgrader", {}).get("grade_id", ""))


def restored(handed_in: Cells, originals: Cells) -> Cells:
    """Give the student's cells in their order, with each marked original there exactly once."""
    for cell in handed_in:
        cell.metadata.pop("nbgrader", None)
    _require_this_assignment(handed_in, originals)
    cells = list(handed_in)
    previous = None  # the last answer or test, which a missing test should follow
    for original in originals:
        if is_solution(original):
            previous = _restore_answer(cells, original)
        elif is_grade(original):
            _restore_locked(cells, original, _place_after(cells, previous))
            previous = original
        elif is_task(original):
            _restore_locked(cells, original, len(cells))
        else:
            _restore_locked(cells, original, 0 if label_of(original) == SETUP else None)
    return cells


def _originals(notebook: Notebook) -> Cells:
    """Make the cells as the gradebook holds them: with the hidden tests, without the solutions."""
    tests = {cell.name: cell.max_score for cell in notebook.grade_cells}
    tasks = {cell.name: cell.max_score for cell in notebook.task_cells}
    answers = {cell.name for cell in notebook.solution_cells}
    cells = []
    for stored in notebook.source_cells:
        role = {
            "grade_id": stored.name,
            "grade": stored.name in tests,
            "task": stored.name in tasks,
            "solution": stored.name in answers,
            "locked": stored.locked,
            "cell_type": stored.cell_type,
            "checksum": stored.checksum,
            "schema_version": 3,
        }
        if stored.name in tests | tasks:
            role["points"] = (tests | tasks)[stored.name]
        cells.append(_cell_like(stored, stored.source))
        cells[-1].metadata.nbgrader = from_dict(role)
    return cells


def _require_this_assignment(handed_in: Cells, originals: Cells) -> None:
    answers = [original for original in originals if is_solution(original)]
    if answers and not any(
        _copies(handed_in, answer) or _definitions(handed_in, label_of(answer))
        for answer in answers
    ):
        raise UngradableError(
            "The notebook has none of this assignment's answer cells or functions, so it may be "
            "another assignment. Ask the student for the right file."
        )


def _restore_answer(cells: Cells, stub: NotebookNode) -> NotebookNode | None:
    """Find the cell that holds an answer, and label it."""
    copies = _copies(cells, stub)
    untouched = [cell for cell in copies if _adds_nothing(cell, stub)]
    edited = [cell for cell in copies if cell not in untouched]
    retyped = [cell for cell in _definitions(cells, label_of(stub)) if cell not in untouched]
    if not (copies or retyped):
        if not is_grade(stub):
            return None
        # A changed text makes nbgrader ask for marks by hand, where it would give 0.
        stub.source = f"# This cell was missing. Its answer may be in another.\n\n{stub.source}"
        cells.append(stub)
        return stub
    chosen = (retyped or edited or untouched)[-1]
    answer = chosen if chosen.cell_type == stub.cell_type else _cell_like(stub, chosen.source)
    answer.metadata = stub.metadata
    cells[cells.index(chosen)] = answer
    # An empty stub further down would replace the student's function.
    cells[:] = [cell for cell in cells if cell is answer or cell not in untouched]
    return answer


def _restore_locked(cells: Cells, original: NotebookNode, otherwise: int | None) -> None:
    """Put a cell where its first copy is. A copy that the student has added to stays too."""
    copies = _copies(cells, original)
    place = cells.index(copies[0]) if copies else otherwise
    if place is not None:
        # An answer typed into a test must run before it.
        is_test_with_answer = copies and is_grade(original)
        cells.insert(place + 1 if is_test_with_answer else place, original)
    for copy in copies:
        if _adds_nothing(copy, original):
            cells.remove(copy)


def _place_after(cells: Cells, previous: NotebookNode | None) -> int:
    return len(cells) if previous is None else cells.index(previous) + 1


def _copies(cells: Cells, original: NotebookNode) -> Cells:
    return [
        cell
        for cell in cells
        if not label_of(cell)
        and (cell.metadata.label == label_of(original) or _is_handed_out_text(cell, original))
    ]


def _is_handed_out_text(cell: NotebookNode, original: NotebookNode) -> bool:
    if is_task(original):  # it was handed out without its marking guide
        return _lines(cell)[:1] == _lines(original)[:1]
    # Stubs for written answers all read alike, so their text tells nothing.
    is_written_answer = is_solution(original) and is_grade(original)
    return not is_written_answer and _lines(cell) == _lines(original)


def _definitions(cells: Cells, name: str) -> Cells:
    """Find the cells that define a name. A variable counts only where no function is so named."""
    code = [cell for cell in cells if cell.cell_type == "code" and not label_of(cell)]
    functions, variables = (
        [cell for cell in code if re.search(pattern, cell.source, re.MULTILINE)]
        for pattern in (rf"^def +{re.escape(name)}\b", rf"^{re.escape(name)} *=[^=]")
    )
    return functions or variables


def _adds_nothing(cell: NotebookNode, original: NotebookNode) -> bool:
    return set(_lines(cell)) <= set(_lines(original))


def _lines(cell: NotebookNode) -> list[str]:
    return [line.strip() for line in cell.source.splitlines() if line.strip()]


def _cell_like(model: Any, source: str) -> NotebookNode:
    make = v4.new_code_cell if model.cell_type == "code" else v4.new_markdown_cell
    cell: NotebookNode = make(source)
    return cell
