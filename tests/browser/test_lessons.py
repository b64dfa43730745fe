"""Real JupyterLab and Voilà, in real Chromium."""

import urllib.error
import urllib.request

import pytest
from playwright.sync_api import expect

from tools.browser import (
    browsing,
    button,
    run_lesson,
    serving,
    settle,
    slider,
)


@pytest.fixture
def lab_address():
    # A shared server would restore the last test's tabs, which race for the focus.
    with serving("lab") as address:
        yield address


@pytest.fixture
def page(lab_address):
    with browsing(lab_address) as opened:
        yield opened


def pixels(lab):
    """Read what the browser has really decoded, and not merely the image's address."""
    return lab.locator("img.lab-picture").evaluate(
        """async image => {
            await image.decode();
            const canvas = new OffscreenCanvas(image.naturalWidth, image.naturalHeight);
            const context = canvas.getContext('2d');
            context.drawImage(image, 0, 0);
            const {data} = context.getImageData(0, 0, canvas.width, canvas.height);
            return data.reduce((hash, byte) => (hash * 31 + byte) | 0, 0);
        }"""
    )


def drag_to_the_end(page, handle):
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + 400, box["y"] + box["height"] / 2, steps=25)
    page.mouse.up()


def assert_needs_its_token(address):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    root = "/".join(address.split("/")[:3]).split("?")[0]
    with pytest.raises(urllib.error.HTTPError, match="403"):
        direct.open(f"{root}/api/kernels/00000000-0000-0000-0000-000000000000")


def test_the_first_lesson_opens_runs_and_answers_its_slider(page, lab_address):
    assert_needs_its_token(lab_address)
    expect(page.get_by_role("heading", name="Start here")).to_be_visible()
    lesson = run_lesson(page, "00_start_here.ipynb")
    lab = lesson.locator(".credit-lab")
    expect(lab).to_contain_text("Insuring it costs 1.0")
    before = pixels(lab)
    drag_to_the_end(page, slider(lab, "contagion"))
    expect(lab).to_contain_text("Insuring it costs 59")
    settle(lab)
    assert pixels(lab) != before
    expect(lesson.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
    button(lab, "Save").click()
    with page.expect_download() as download:
        lab.get_by_text("Download PNG").click()
    assert download.value.path().read_bytes().startswith(b"\x89PNG")


@pytest.mark.thorough
def test_a_slider_moved_while_other_cells_draw_gives_the_same_picture(page):
    lesson = run_lesson(page, "01_default_times.ipynb")
    lab = lesson.locator(".credit-lab").first
    drag_to_the_end(page, slider(lab, "intensity"))
    expect(lab).to_contain_text("after 4.00 years")
    undisturbed = pixels(lab)
    button(lab, "Reset").click()
    expect(lab).to_contain_text("after 12.00 years")

    busy = "for _ in range(40): cl.plots.curves([0, 1], {'a': [1, 2]})._repr_png_()"
    page.evaluate(
        """code => {
            const kernel = window.jupyterapp.shell.currentWidget.sessionContext.session.kernel;
            window.busy = kernel.requestExecute({code}).done.then(reply => reply.content.status);
        }""",
        busy,
    )
    expect(page.get_by_text("| Busy")).to_be_visible()
    drag_to_the_end(page, slider(lab, "intensity"))
    expect(lab).to_contain_text("after 4.00 years")
    assert page.evaluate("window.busy") == "ok"
    assert pixels(lab) == undisturbed
    expect(lab.get_by_role("alert")).to_have_count(0)
