"""Two sittings in a student's copy: what is solved in the first is there in the second."""

import pytest
from playwright.sync_api import expect

from credit_lab._classroom.progress.parts import asked_parts
from tools.browser import browsing, complete, open_lesson, serving, wait_for_lesson

FIRST, SECOND = "00_start_here.ipynb", "01_default_times.ipynb"
ANSWER = "def mine(u, a):\n    return -np.log(1 - u) / a\ncheck('01.2', mine)"
_SELECT = """([words, source]) => {
    const notebook = window.jupyterapp.shell.currentWidget.content;
    notebook.activeCellIndex = notebook.widgets.findIndex(
        cell => cell.model.type === 'code' && cell.model.sharedModel.source.includes(words));
    if (source) notebook.activeCell.model.sharedModel.source = source;
}"""


def run_cell(page, words, source=None):
    """Run the first code cell that has these words, perhaps retyped, and give its output."""
    page.evaluate(_SELECT, [words, source])
    complete(page, "notebook:run-cell")
    return page.locator(".jp-NotebookPanel:visible .jp-Cell.jp-mod-active .jp-OutputArea")


@pytest.mark.thorough
def test_a_second_sitting_goes_on_from_the_first(tmp_path, monkeypatch):
    monkeypatch.delenv("CREDIT_LAB_RECORD")
    monkeypatch.delenv("PYTHONSTARTUP", raising=False)
    with serving("lab", home=tmp_path) as address, browsing(address) as page:
        open_lesson(page, SECOND)
        too_early = run_cell(page, 'check("01.2"', ANSWER)
        expect(too_early).to_contain_text("A cell above defines check")
        complete(page, "notebook:run-all-above")
        expect(run_cell(page, ANSWER)).to_contain_text("kept for your own model")

    with serving("lab", home=tmp_path) as address, browsing(address) as page:
        wait_for_lesson(page, SECOND)
        page.goto(address.split("/lab")[0] + f"/lab/tree/{FIRST}")
        wait_for_lesson(page, FIRST)
        run_cell(page, "import credit_lab")
        own = "cl.exercises.own_model().default_time(1 - np.exp(-1), 0.125).round(6)"
        expect(run_cell(page, 'check("00.1"', own)).to_contain_text("8.0")
        shown = run_cell(page, "progress()")
        expect(shown).to_contain_text("You have solved 1 of")
        heading = asked_parts()["ordered_times"].heading  # it has brackets, which a link must spell
        shown.get_by_title(heading).click()
        wait_for_lesson(page, "03_contagion.ipynb")
        expect(page.get_by_role("heading", name=heading)).to_be_in_viewport()
