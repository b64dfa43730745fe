"""What nbval does not see: the stored files themselves."""

import re

import nbformat
import pytest
from support import LESSONS, ROOT, is_as_committed

NOTEBOOKS = [*LESSONS, ROOT / "notebooks/lecture.ipynb"]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_outputs_are_stored_small_and_readable_without_widgets(path):
    notebook, text = nbformat.read(path, as_version=4), path.read_text(encoding="utf-8")
    if "application/vnd.jupyter.widget" in text and not is_as_committed(path):
        pytest.skip("saved from JupyterLab; run `python start.py refresh` before committing it")
    nbformat.validate(notebook)
    assert len(text) < 500_000
    assert "application/vnd.jupyter.widget" not in text, "run: python start.py refresh"
    assert not re.search(r"site-packages|/home/|/tmp/|Users\\\\", text)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    outputs = [output for cell in code for output in cell.outputs]
    assert all(cell.execution_count for cell in code)
    assert not [
        each for each in outputs if each.output_type == "error" or each.get("name") == "stderr"
    ]
    shown = [output.get("data", {}) for output in outputs]
    pictures = [output for output in outputs if "image/png" in output.get("data", {})]
    assert all(output.metadata["image/png"]["alt"] for output in pictures)
    labs = [data for data in shown if data.get("text/plain", "").startswith(("<Lab", "<Lecture"))]
    assert labs and all("image/png" in data for data in labs)


@pytest.mark.parametrize("path", LESSONS, ids=lambda path: path.stem)
def test_key_numbers_are_marked_for_comparison(path):
    cells = nbformat.read(path, as_version=4).cells
    marked = [cell for cell in cells if "nbval-check-output" in cell.metadata.get("tags", [])]
    assert sum(bool(cell.outputs) for cell in marked) >= 5


@pytest.mark.parametrize("path", LESSONS + PAGES, ids=lambda path: path.stem)
def test_local_links_lead_somewhere(path):
    targets = re.findall(r"\]\((?!http|#)([\w./-]+\.\w+)", path.read_text(encoding="utf-8"))
    assert [target for target in targets if not (path.parent / target).exists()] == []


def test_the_map_lists_every_notebook():
    first = NOTEBOOKS[0].read_text(encoding="utf-8")
    assert [path.name for path in NOTEBOOKS[1:] if f"({path.name})" not in first] == []


def test_the_readme_example_prints_what_it_says(capsys):
    code, lab = re.findall(r"```python\n(.*?)```", PAGES[0].read_text(encoding="utf-8"), re.DOTALL)
    namespace = {}
    exec(code, namespace)
    definition, opening = lab.rsplit("\n\n", 1)
    exec(definition, namespace)
    assert not eval(opening, namespace).message
    assert capsys.readouterr().out.splitlines() == re.findall(r"# (.*)", code)
