"""Where ipywidgets is too old or missing. Each case needs a kernel of its own."""

import base64

import nbformat
import pytest
from nbclient import NotebookClient

import credit_lab as cl
from tools.labs import LABS

pytestmark = pytest.mark.slow
# Nothing but its version is asked of an old ipywidgets, so a bare module can play one.
OLD = "sys.modules['ipywidgets'] = old = type(sys)('ipywidgets'); old.__version__ = '7.7.1'"
MISSING = "sys.modules['ipywidgets'] = None"
OWN = "cl.labs.explore(lambda ax, c, k, on: ax.plot([0, c, k]), c=(0, 5), k=[1, 2], on=True)"


def outputs_of(first, cells):
    sources = [f"import sys; {first}; import credit_lab as cl", *cells]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(s) for s in sources])
    NotebookClient(notebook, coalesce_streams=True).execute()
    return [cell.outputs for cell in notebook.cells[1:]]


def assert_still(outputs, lab, words):
    shown, advice = outputs
    assert set(shown.data) == {"image/png", "text/plain"}
    assert base64.b64decode(shown.data["image/png"]) == lab.still()[0]
    assert shown.metadata["image/png"]["alt"] == lab.still()[1]
    assert advice.name == "stdout" and advice.text.count("\n") == 1 and words in advice.text


@pytest.mark.thorough
def test_with_old_widgets_every_lab_gives_its_picture_and_one_line():
    calls = [*(f"cl.labs.{name}()" for name in LABS), "cl.labs.lecture()", OWN]
    for call, outputs in zip(calls, outputs_of(OLD, calls), strict=True):
        assert_still(outputs, eval(call), "need ipywidgets 8, and this is 7.7.1")


def test_with_no_widgets_a_lab_can_still_be_driven_from_code():
    driven = "lab = cl.labs.cascade(); lab.set(now=10); lab.pin(); lab.set(contagion=1); lab"
    lab = cl.labs.cascade(now=10)
    lab.pin()
    lab.set(contagion=1)
    pinned, [upload], [names] = outputs_of(
        MISSING, [driven, "box = cl.labs.upload(); box", "len(box.portfolio)"]
    )
    assert_still(pinned, lab, "%pip install ipywidgets")
    assert "need ipywidgets 8" in upload.text
    assert int(names.data["text/plain"]) == len(cl.labs.upload().portfolio)


@pytest.mark.thorough
def test_without_anywidget_a_lab_is_still_live():
    ([shown],) = outputs_of("sys.modules['anywidget'] = None", ["cl.labs.threshold()"])
    assert {"application/vnd.jupyter.widget-view+json", "image/png"} <= set(shown.data)
