"""The lecture in real Voilà and Chromium, given from its script."""

import os
import re

import nbformat
import pytest
from lecture_script import EXAMPLE, SCRIPT, reads
from playwright.sync_api import expect

from tools.browser import browsing, button, find_chromium, run_lesson, serving, settle, slider

pytestmark = [
    pytest.mark.slow,
    pytest.mark.thorough,
    pytest.mark.skipif(
        not find_chromium() and not os.environ.get("CREDIT_LAB_REQUIRE_BROWSER"),
        reason="Chromium is not on PATH; install it, or set CREDIT_LAB_CHROMIUM to a browser",
    ),
]
# As on Binder, an open page does not keep its kernel alive. A slow machine needs this long to
# load the page before the first culling.
CULLING = [
    f"--MappingKernelManager.{setting}"
    for setting in ("cull_idle_timeout=25", "cull_interval=1", "cull_connected=True")
]
FAULTS_OF_FIT = """() => {
    const page = document.querySelector(".credit-lecture"), faults = [];
    const parts = "button, h2, .lecture-answer p, .lab-caption, .lab-picture, .widget-label";
    for (const part of [document.documentElement, ...page.querySelectorAll(parts)]) {
        if (!part.checkVisibility()) continue;
        const box = part.getBoundingClientRect(), name = part.className || part.tagName;
        const spill = Math.max(part.scrollHeight - part.clientHeight, part.scrollWidth - part.clientWidth);
        if (spill > 2) faults.push(`${name} scrolls or is cut`);
        if (box.bottom > innerHeight + 1 || box.right > innerWidth + 1) faults.push(`${name} is off screen`);
        if (page.contains(part) && parseFloat(getComputedStyle(part).fontSize) < innerHeight / 50)
            faults.push(`${name} is small`);
    }
    if (page.querySelector(".lab-picture").clientHeight < 0.45 * innerHeight) faults.push("small picture");
    return faults;
}"""  # noqa: E501


def expect_step(page, title, question, answer=""):
    expect(page.locator(".lecture-question h2")).to_have_text(question)
    expect(page.locator(".lecture-answer")).to_have_text(answer)
    expect(page.locator(".lecture-present")).to_have_text(title)
    expect(page.locator("[aria-current=step]")).to_have_text(title)


def make(page, move):
    if move.value is None:
        return button(page, move.label).click()
    control = page.locator(".lab-controls > :visible", has=page.get_by_text(move.label, exact=True))
    if control.locator("select").count():
        return control.locator("select").select_option(label=move.value)
    readout = control.get_by_role("textbox")
    while not reads(shown := readout.input_value(), move.value):
        key = "ArrowRight" if float(shown) < float(move.value) else "ArrowLeft"
        control.locator(".noUi-handle").press(f"Shift+{key}")
        expect(readout).not_to_have_value(shown)


@pytest.fixture(scope="module")
def address():
    with serving("lecture") as served:
        yield served


@pytest.mark.parametrize(
    ("width", "height", "forward", "back"),
    [(1280, 720, "PageDown", "PageUp"), (1920, 1080, "ArrowRight", "ArrowLeft")],
)
def test_the_whole_script_by_keyboard_without_scrolling(address, width, height, forward, back):
    with browsing(address, width, height) as page:
        for part in SCRIPT:
            expect_step(page, part.title, part.question)
            settle(page)
            assert page.evaluate(FAULTS_OF_FIT) == [], part.title
            assert not re.search(r"\bcells?\b", page.locator("body").inner_text())
            page.keyboard.press(forward)
            expect_step(page, part.title, part.question, part.answer)
            settle(page)
            assert page.evaluate(FAULTS_OF_FIT) == [], part.title
            expect(page.locator(".lecture-strayed")).to_have_count(0)
            for move in part.moves:
                make(page, move)
                expect(page.locator(".lecture-strayed")).to_have_count(1)
            # The focus is now on a slider or a menu, which must not take the clicker's key.
            page.keyboard.press(back if part is SCRIPT[-1] else forward)
        expect_step(page, part.title, part.question)


def own_notebook(path):
    source = EXAMPLE.replace("cl.labs.lecture().scenes", "None").replace(
        "[ours[0], calm, ours[4]]",
        "[cl.labs.Scene('Wall', cl.labs.wall, question='Which d?', answer='8.'), calm]",
    )
    assert "Which d?" in source
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(source)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    path.parent.mkdir(exist_ok=True)
    nbformat.write(notebook, path)
    return path


CALM = "Calm", "Does contagion change the chance of no default?", "No: it needs a first one."


def lose_the_kernel_and_return(page, press):
    expect_step(page, "Wall", "Which d?")
    for _ in range(3):
        page.keyboard.press("PageDown")
    expect_step(page, *CALM)
    notice = page.get_by_role("alert").filter(has_text="This page has lost its kernel")
    expect(notice).to_be_visible()
    with page.expect_navigation():
        press()
    expect_step(page, *CALM)
    expect(notice).to_be_hidden()
    page.keyboard.press("PageUp")
    expect_step(page, *CALM[:2])


def test_an_own_lecture_comes_back_from_culling_with_one_press_of_the_clicker(tmp_path):
    mine = own_notebook(tmp_path / "week 3.ipynb")
    with serving("lecture", str(mine), *CULLING) as served, browsing(served, 1280, 720) as page:
        lose_the_kernel_and_return(page, lambda: page.keyboard.press("PageDown"))
        assert page.evaluate(FAULTS_OF_FIT) == []


def test_it_comes_back_under_a_jupyter_server_as_on_binder(tmp_path):
    own_notebook(tmp_path / "course/mine.ipynb")
    with serving("lab", *CULLING, home=tmp_path) as served:
        direct = re.sub(r"(:\d+)/[^?]*", r"\1/voila/render/mine.ipynb", served)
        with browsing(direct, 1280, 720) as page:
            lose_the_kernel_and_return(page, button(page, "Bring it back").click)


def test_in_jupyterlab_the_keys_are_the_lectures_only_once_it_is_clicked(tmp_path):
    own_notebook(tmp_path / "course/mine.ipynb")
    with serving("lab", home=tmp_path) as served, browsing(served) as page:
        notebook = run_lesson(page, "mine.ipynb")
        expect_step(notebook, "Wall", "Which d?")
        notebook.locator(".cm-content").first.click()
        page.keyboard.press("ArrowDown")
        slider(notebook, "decay d").click()
        page.keyboard.press("ArrowDown")
        expect_step(notebook, "Wall", "Which d?", "8.")
        page.keyboard.press("ArrowDown")
        expect_step(notebook, *CALM[:2])
