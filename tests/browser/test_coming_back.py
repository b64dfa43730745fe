"""A student's second day, and a kernel that goes away under a lab."""

import os
import re
import shutil
import subprocess
import sys
import zipfile

import nbformat
import pytest
from hatchling.builders.wheel import WheelBuilder
from playwright.sync_api import expect
from support import ROOT

from tools.browser import (
    browsing,
    complete,
    open_lesson,
    private_jupyter,
    run_lesson,
    serving,
    slider,
    wait_for_lesson,
)
from tools.fresh import running

pytestmark = pytest.mark.thorough
FIRST = "00_start_here.ipynb"
ADVICE = "To bring it to life, choose Run ▸ Run All Cells."
DEAD = re.compile("model not found|Error displaying widget")
PICTURE = "[data-mime-type='image/png'] img"


def on_session(page, call):
    page.evaluate(f"window.jupyterapp.shell.currentWidget.sessionContext.{call}.then(() => null)")


def assert_alive(lab):
    expect(lab.get_by_role("alert")).to_have_count(0)
    expect(lab.get_by_alt_text(re.compile(r"^Hazard meets threshold\. .*Across: "))).to_be_visible()
    before = lab.locator(".lab-caption").inner_text()
    slider(lab, "intensity").press("PageUp")
    expect(lab.locator(".lab-caption")).not_to_have_text(before)


def assert_lost(lab, words):
    expect(lab.get_by_role("alert")).to_contain_text(words)
    expect(lab.locator(".lab-controls")).to_have_css("pointer-events", "none")
    expect(lab.locator(".lab-controls")).to_have_js_property("inert", True)


def write_notebook(home):
    (home / "course").mkdir()
    cell = nbformat.v4.new_code_cell("import credit_lab as cl\ncl.labs.threshold()")
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata=kernel), home / "course/a.ipynb")


def test_a_lesson_is_saved_and_reopened_under_a_new_server(tmp_path):
    name = "01_default_times.ipynb"
    file = tmp_path / "course" / name
    with serving("lab", home=tmp_path) as address, browsing(address) as page:
        lesson = run_lesson(page, name)
        expect(lesson.locator(".credit-lab .lab-caption").first).to_contain_text("years")
        labs = lesson.locator(".credit-lab").count()
        complete(page, "docmanager:save")
    saved = file.read_bytes()
    assert saved.count(b"widget-view+json") == labs

    with serving("lab", home=tmp_path) as address, browsing(address) as page:
        lesson = open_lesson(page, name)
        expect(lesson.get_by_text(ADVICE)).to_have_count(labs)
        words = page.get_by_text(re.compile(r"^Hazard meets threshold\. .*Across: "))
        still = lesson.locator(".jp-OutputArea", has=words).first
        expect(still.locator(PICTURE)).to_have_js_property("naturalWidth", 1152)
        expect(lesson).not_to_contain_text(DEAD)
        assert file.read_bytes() == saved

        # Saved unrun, it keeps every cell, and the advice does not pile up.
        complete(page, "docmanager:save")
        sources = [
            [cell.source for cell in nbformat.reads(each.decode(), as_version=4).cells]
            for each in (saved, file.read_bytes())
        ]
        assert sources[0] == sources[1]
        page.evaluate("window.jupyterapp.shell.currentWidget.context.revert().then(() => null)")
        expect(lesson.get_by_text(ADVICE)).to_have_count(labs)

        complete(page, "notebook:run-all-cells")
        expect(lesson.get_by_text(ADVICE)).to_have_count(0)
        assert_alive(lesson.locator(".credit-lab", has_text="Hazard meets threshold"))


def by_our_command(home):
    """As `credit-lab` does, to which `start.py` hands over."""
    return serving("lab", home=home)


def as_on_binder(home):
    """A plain JupyterLab, which learns of the hook only from the file that our wheel installs."""
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(home), versions=["standard"])
    with zipfile.ZipFile(wheel) as packed:
        packed.extractall(home / "wheel")
    (config,) = home.glob("wheel/*.data/data/etc/jupyter")
    installed = {"PYTHONPATH": str(home / "wheel"), "JUPYTER_CONFIG_PATH": str(config)}
    command = [sys.executable, "-m", "jupyterlab", f"--LabApp.default_url=/lab/tree/{FIRST}"]
    shutil.copy(ROOT / "notebooks" / FIRST, home / "course")
    return running(command, home / "course", os.environ | private_jupyter(home) | installed)


@pytest.mark.parametrize("start", [by_our_command, as_on_binder])
def test_a_notebook_saved_by_the_first_release_reopens(start, tmp_path):
    file = tmp_path / "course/old.ipynb"
    file.parent.mkdir()
    shutil.copy(ROOT / "tests/data/saved-by-ba3c078.json", file)
    # Its owner's Jupyter trusts it. Only then does a browser try the widgets.
    trust = [sys.executable, "-c", "from nbformat.sign import main; main()", file]
    subprocess.run(trust, env=os.environ | private_jupyter(tmp_path), check=True)
    saved = file.read_bytes()
    with start(tmp_path) as address, browsing(address) as page:
        cells = open_lesson(page, file.name).locator(".jp-OutputArea")
        printed, lab, upload, lecture, theirs = (cells.nth(place) for place in range(5))
        # A widget of the student's own is left to Jupyter, and shows what our labs are spared.
        expect(theirs).to_contain_text(DEAD)
        expect(printed).to_contain_text("my own work")
        expect(upload).to_contain_text("To get the button")
        for still in (lab, lecture):
            expect(still.locator(PICTURE)).to_have_js_property("naturalWidth", 1152)
            expect(still).to_contain_text(ADVICE)
            expect(still).not_to_contain_text(DEAD)
    assert file.read_bytes() == saved


def restart_and_shut_down(page, lab):
    for loss in ("restartKernel()", "shutdown()"):
        on_session(page, loss)
        assert_lost(lab, "Run All Cells")
        if loss == "shutdown()":
            on_session(page, "changeKernel({name: 'python3'})")
        wait_for_lesson(page, "a.ipynb")
        complete(page, "notebook:run-all-cells")
        assert_alive(lab)


def test_a_lab_says_when_it_has_lost_its_kernel_or_its_server_and_only_then(tmp_path):
    write_notebook(tmp_path)
    with browsing("about:blank") as page:
        lab = page.locator(".credit-lab:visible")
        with serving("lab", home=tmp_path) as address:
            page.goto(address)
            run_lesson(page, "a.ipynb")
            assert_alive(lab)

            # Reloading the page keeps the kernel, and so the lab.
            complete(page, "docmanager:save")
            page.goto(address.split("/lab")[0] + "/lab/tree/a.ipynb")
            wait_for_lesson(page, "a.ipynb")
            assert_alive(lab)

            restart_and_shut_down(page, lab)
        expect(lab.locator(".lab-lost-notice [data-for=server]")).to_be_visible()
        expect(lab.locator(".lab-controls")).to_have_js_property("inert", True)
