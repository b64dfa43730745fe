"""The homework's notebooks, for the tests of the assignments and of their grading."""

from functools import cache

from homework.course import source_notebooks

SEED = 2026

notebooks = cache(source_notebooks)


def answers(notebook):
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"]
    return {cell.id: cell.source for cell in cells if cell.metadata.nbgrader.solution}


def released(course, assignment):
    return course / "release" / assignment / f"{assignment}.ipynb"
