"""The advice under a NameError. tests/browser shows it in a real kernel."""

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from credit_lab._classroom.progress.unrun import advice_for


@pytest.fixture
def notebook(tmp_path):
    cells = [
        new_markdown_cell("prose = 1"),
        new_code_cell("broken = ("),
        new_code_cell("import credit_lab as cl\ndef helper(argument):\n    inner = 1"),
        new_code_cell("own = own + 1", id="this"),
        new_code_cell("later = 1"),
    ]
    nbformat.write(new_notebook(cells=cells), tmp_path / "a.ipynb")
    return tmp_path / "a.ipynb"


@pytest.mark.parametrize("name", ["cl", "helper"])
def test_a_name_from_a_cell_above_gets_the_remedy(notebook, name):
    advice = repr(advice_for(name, notebook, "this"))
    assert f"defines {name}," in advice and "Run All Above" in advice


@pytest.mark.parametrize("name", ["c1", "prose", "argument", "inner", "own", "later", None])
def test_no_advice_is_given_where_it_would_not_help(notebook, name):
    assert advice_for(name, notebook, "this") is None


def test_a_notebook_that_cannot_be_read_gets_none(tmp_path):
    assert advice_for("cl", tmp_path, None) is None
