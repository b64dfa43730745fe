"""Lesson 12's upload button, in real JupyterLab."""

import pytest
from playwright.sync_api import expect

from tools.browser import browsing, button, complete, open_lesson, serving

pytestmark = pytest.mark.thorough


@pytest.fixture(scope="module")
def lesson():
    """The lesson, run as far as the button."""
    with serving("lab") as address, browsing(address) as page:
        opened = open_lesson(page, "12_your_portfolio.ipynb")
        run_from_the_button(opened, "notebook:run-all-above")
        yield opened


def run_from_the_button(lesson, command):
    lesson.locator(".jp-InputArea-editor", has_text="pool = box.portfolio").click()
    complete(lesson.page, command)


def upload(lesson, file, text, encoding="utf-8"):
    file.write_text(text, encoding=encoding)
    with lesson.page.expect_file_chooser() as chooser:
        lesson.locator(".widget-upload").click()
    chooser.value.set_files(file)


def test_an_upload_over_10_mib_gets_the_size_message_and_the_box_still_works(lesson, tmp_path):
    """That is a websocket's usual limit."""
    box = lesson.locator(".credit-lab", has_text="Your portfolio")
    expect(box).to_contain_text("up to 5 MB")
    upload(lesson, tmp_path / "pool.csv", "Name,PD\n" + "Alder,0.01\n" * (12 * 2**20 // 11))
    expect(box.get_by_role("alert")).to_contain_text("larger than the limit of 5 MB")
    upload(lesson, tmp_path / "pool.csv", "Name,Spread\nAlder,0.6\nBirch,1.8")
    expect(box.get_by_role("alert")).to_contain_text("per cent or basis points")
    button(box, "per cent").click()
    expect(box).to_contain_text("Read 2 names, starting with Alder, Birch")
    expect(box.get_by_role("alert")).to_have_count(0)


def test_an_upload_is_read_and_its_names_stay_text(lesson, tmp_path):
    text = "Company;Spread (bp)\n<b>A$ and B$</b>;120,5\nNA;80"
    upload(lesson, tmp_path / "pool.csv", text, encoding="utf-16")
    expect(lesson).to_contain_text("Read 2 names, starting with <b>A$ and B$</b>, NA")
    run_from_the_button(lesson, "notebook:run-all-below")
    expect(lesson).to_contain_text("most likely: <b>A$ and B$</b>")
    expect(lesson.get_by_role("cell", name="<b>A$ and B$</b>").first).to_be_visible()
    expect(lesson.locator(".jp-InputPrompt", has_text="*")).to_have_count(0)
    expect(lesson.locator("[data-mime-type='application/vnd.jupyter.stderr']")).to_have_count(0)
