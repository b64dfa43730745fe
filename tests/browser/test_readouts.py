"""Typing into every readout of every lab, in real JupyterLab."""

import nbformat
import pytest
from panels import between_stops
from playwright.sync_api import expect

from tools.browser import browsing, readout, run_lesson, serving
from tools.labs import LABS, controls_within_reach

pytestmark = pytest.mark.thorough
RUN = """async code => {
    const kernel = window.jupyterapp.shell.currentWidget.sessionContext.session.kernel;
    const asked = {code, user_expressions: {settings: 'JSON(lab.settings)'}};
    const {content} = await kernel.requestExecute(asked).done;
    return content.user_expressions.settings.data['application/json'];
}"""
FIRST_CELL = """\
import ipywidgets
from IPython.display import JSON
import credit_lab as cl
box = ipywidgets.VBox()
box"""


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """One kernel, with a box that shows each lab in turn."""
    home = tmp_path_factory.mktemp("readouts")
    (home / "course").mkdir()
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(FIRST_CELL)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, home / "course/labs.ipynb")
    with serving("lab", home=home) as address, browsing(address) as opened:
        run_lesson(opened, "labs.ipynb")
        yield opened


def open_lab(page, name):
    page.evaluate(RUN, f"lab = cl.labs.{name}(); lab.add_class('{name}'); box.children = [lab]")
    return page.locator(f".credit-lab.{name}")


def enter(lab, label, text, shown):
    """The text must differ from what is then shown, or the kernel's answer could not be seen."""
    assert text != shown
    box = readout(lab, label)
    box.fill(text)
    box.press("Enter")
    expect(box).to_have_value(shown)


@pytest.mark.parametrize("name", LABS)
def test_every_readout_takes_a_value_between_its_stops(page, name):
    lab, twin = open_lab(page, name), LABS[name]()
    declared = {each.name: each for each in twin._spec.all_controls}
    first, typed = twin.settings, set()
    for settings, setting in controls_within_reach(twin):
        control = declared[setting]
        if control.kind not in (int, float) or setting in typed:
            continue
        if settings != first:
            page.evaluate(RUN, f"lab.set(**{settings!r})")
        value = between_stops(control)
        enter(lab, control.label, f" {control.text(value)}", control.text(value))
        assert page.evaluate(RUN, "")[setting] == pytest.approx(value), setting
        handle = lab.locator(".lab-slider", has=page.get_by_text(control.label, exact=True))
        expect(handle.get_by_role("slider")).to_have_attribute(
            "aria-valuenow", f"{control.place_of(value):.1f}"
        )
        typed.add(setting)
    assert typed == {each.name for each in declared.values() if each.kind in (int, float)}


def test_per_cents_give_those_tranches(page):
    lab = open_lab(page, "tranches")
    enter(lab, "mezzanine from", "2.50%", "2.5%")
    enter(lab, "mezzanine to", "7.5", "7.5%")
    expect(lab.locator(".lab-caption")).to_contain_text("loses money once 4 do")
    settings = page.evaluate(RUN, "")
    assert (settings["attachment"], settings["detachment"]) == (0.025, 0.075)


def test_a_refused_text_is_explained_each_time_and_the_readout_still_works(page):
    lab = open_lab(page, "decay")
    for text in ("three", "three", "-3"):
        enter(lab, "decay d", text, "1")
        expect(lab.get_by_role("alert")).to_contain_text(f"from 0 to ∞, got '{text}'")
    readout(lab, "decay d").fill("3")
    readout(lab, "decay d").press("Tab")
    expect(lab.locator(".lab-caption")).to_contain_text("halves every 84 days")
    expect(readout(lab, "decay d")).to_have_value("3")
    expect(lab.get_by_role("alert")).to_have_count(0)
