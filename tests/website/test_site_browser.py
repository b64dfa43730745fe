"""The whole site, built with a few frames of every lab, served under a sub-path, and used."""

import os
import re
import shutil
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
from playwright.sync_api import expect
from support import LESSONS, ROOT

import credit_lab as cl
from tools.browser import PATIENCE_MS, browsing, button, find_chromium
from website import notebooks
from website.building import build
from website.filming import SKETCH, film
from website.lessons import player

pytestmark = [
    pytest.mark.thorough,
    pytest.mark.xdist_group("site"),
    pytest.mark.filterwarnings("ignore::PendingDeprecationWarning"),  # myst, of Sphinx
    pytest.mark.skipif(
        not find_chromium() and not os.environ.get("CREDIT_LAB_REQUIRE_BROWSER"),
        reason="Chromium is not on PATH; install it, or set CREDIT_LAB_CHROMIUM to a browser",
    ),
]
PHONE = {"width": 360, "height": 740}
LOADED = "pictures => pictures.every(each => each.complete && each.naturalWidth > 0)"


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages") / "course"
    build(ROOT, folder, store=tmp_path_factory.mktemp("frames"), detail=SKETCH)
    return folder


@pytest.fixture(scope="module")
def address(site):
    handler = partial(QuietHandler, directory=site.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/{site.name}/"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    with browsing("about:blank") as first:
        yield first.context.browser


@pytest.fixture
def page(browser, address):
    """A fresh page, which must meet no error and ask for nothing outside the site."""
    page = browser.new_page(base_url=address, viewport={"width": 1366, "height": 768})
    page.set_default_timeout(PATIENCE_MS)
    faults = []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    page.route(re.compile(f"^(?!{re.escape(address)})https?:"), refuse)
    page.on("pageerror", lambda error: faults.append(error))
    page.on("response", lambda reply: reply.status >= 400 and faults.append(reply.url))
    yield page
    page.close()
    assert faults == []


def test_a_slider_moves_by_keyboard_to_the_live_labs_own_caption(page):
    fetched = []
    page.on("request", lambda request: "/frames/" in request.url and fetched.append(request.url))
    page.goto("")
    lab, live = page.locator(".lab"), cl.labs.senior_tranche()
    expect(lab).to_contain_text("precomputed")
    expect(lab.locator(".lab-caption")).to_have_text(live.caption)
    assert len(set(fetched)) <= 1

    picture = lab.get_by_role("img")
    opening = picture.get_attribute("src").split("/")[-1]
    lab.get_by_role("slider").press("End")
    control = live.controls[live.main_control]
    live.set(**{live.main_control: control.stops[-1]})
    expect(lab.locator(".lab-caption")).to_have_text(live.caption)
    expect(lab.get_by_role("slider")).to_have_attribute("aria-valuetext", control.texts[-1])
    assert not picture.get_attribute("src").endswith(opening)
    assert live.alt_text.startswith(picture.get_attribute("alt"))

    for label in live.presets:
        button(lab, label).press("Enter")
        live.preset(label)
        expect(lab.locator(".lab-caption")).to_have_text(live.caption)
        expect(button(lab, label)).to_have_attribute("aria-pressed", "true")
    button(lab, "Reset").click()
    expect(picture).to_have_attribute("src", re.compile(opening))
    lab.get_by_role("link", name="run it live").click()
    expect(page.get_by_role("heading", name="Run it live")).to_be_in_viewport()


def test_an_explored_function_has_a_slider_for_each_control_and_its_words_stay_words(page, site):
    def draw(ax, slope=1, name="a<b"):
        ax.plot([0, slope])
        return f"{name} at {slope}"

    names = ["a<b", "</script> & <i>c</i>"]
    reel = film(cl.labs.explore(draw, slope=[1, 2], name=names), site / "frames")
    html = f'<meta charset="utf-8"><script src="_static/lab.js"></script>{player(reel, "", None)}'
    (site / "explored.html").write_text(html, encoding="utf-8")
    page.goto("explored.html")
    page.get_by_role("slider", name="slope").press("ArrowRight")
    expect(page.locator(".lab-caption")).to_have_text("a<b at 2")
    page.get_by_role("combobox").select_option("name")
    page.get_by_role("slider", name="name").press("ArrowRight")
    expect(page.locator(".lab-caption")).to_have_text(f"{names[1]} at 1")
    expect(page.locator(".lab-held")).to_have_text("Held fixed: slope = 1.")


def test_a_frame_that_does_not_arrive_is_not_given_the_wrong_caption(page):
    page.goto("")
    lab = page.locator(".lab")
    page.route("**/frames/*", lambda route: route.abort())
    lab.get_by_role("slider").press("End")
    expect(lab.locator(".lab-caption")).to_contain_text("did not load")
    page.unroute("**/frames/*")
    button(lab, "Reset").click()
    expect(lab.locator(".lab-caption")).to_have_text(cl.labs.senior_tranche().caption)


def test_the_cascade_plays_to_its_end(page):
    live = cl.labs.cascade()
    page.goto("notebooks/03_contagion.html")
    lab = page.get_by_role("group", name=live.title).first
    expect(lab.locator(".lab-caption")).to_have_text(live.caption)
    button(lab, "Play").click()
    expect(button(lab, "Pause")).to_be_visible()
    live.set(**{live.played: live.controls[live.played].stops[-1]})
    expect(lab.locator(".lab-caption")).to_have_text(live.caption)
    expect(button(lab, "Play")).to_be_visible()


def test_search_leads_to_the_lesson(page):
    page.goto("")
    page.keyboard.press("Control+k")
    page.get_by_role("searchbox").press_sequentially("looping")
    expect(page.locator("#search-results a[href*='03_contagion']").first).to_be_visible()
    page.keyboard.press("Enter")
    page.wait_for_url("**/search.html?q=looping")
    page.locator("#search-results a[href*='03_contagion']").first.click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Contagion")


def test_the_reference_leads_from_a_name_to_its_docstring(page):
    page.goto("")
    page.get_by_role("link", name="the reference", exact=True).click()
    page.get_by_role("link", name="cl.price", exact=True).first.click()
    entry = page.locator("#cl-price")
    expect(entry.get_by_role("heading").first).to_be_in_viewport()
    for words in cl.price.__doc__.splitlines()[0].replace("`", ""), "terms", "Returns", ">>>":
        expect(entry).to_contain_text(words)


def test_a_solution_unfolds_and_the_download_is_the_lesson(page):
    page.goto(f"notebooks/{LESSONS[1].stem}.html")
    solution = page.locator("details", has=page.locator("summary", has_text="Solution")).first
    expect(solution.locator("> :not(summary)").first).to_be_hidden()
    solution.locator("summary").press("Enter")
    expect(solution.locator("> :not(summary)").first).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the notebook").click()
    assert download.value.path().read_bytes() == LESSONS[1].read_bytes()
    page.locator("a.right-next").click()
    expect(page).to_have_url(re.compile(LESSONS[2].stem))


def test_every_page_fits_a_phone_with_its_labs_and_its_mathematics(page, site):
    page.set_viewport_size(PHONE)
    manual = sorted((ROOT / "docs").glob("*.md"))
    calls = [ROOT / page.relative_to(site) for page in sorted(site.glob("reference/*.html"))]
    for source in [*LESSONS, ROOT / "notebooks/warm_up.ipynb", *manual, ROOT / "README.md", *calls]:
        page.goto(source.relative_to(ROOT).with_suffix(".html").as_posix())
        page.evaluate("window.MathJax?.startup?.promise")
        assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], source
        assert page.locator(".math:not(:has(mjx-container)), mjx-merror").count() == 0, source
        prose = page.locator("article p:not(:has(code))").all_text_contents()
        assert [text for text in prose if re.search(r"\$\S*[\\^_]|\*\*\w", text)] == [], source
        if source in LESSONS:
            cells = notebooks.cells(notebooks.read(source), "code")
            labs = sum(notebooks.is_lab(output) for cell in cells for output in cell["outputs"])
            expect(page.locator(".lab.ready")).to_have_count(labs)
    page.get_by_role("button", name="Toggle primary sidebar").click()
    expect(page.get_by_role("link", name="3. Contagion")).to_be_in_viewport()


def test_the_dark_theme_puts_light_words_on_a_dark_lab(page):
    page.emulate_media(color_scheme="dark")
    page.goto(f"notebooks/{LESSONS[0].stem}.html")

    def red(selector, part):
        colour = page.locator(selector).first.evaluate(f"each => getComputedStyle(each).{part}")
        return int(re.findall(r"\d+", colour)[0])

    assert red(".lab", "backgroundColor") < 60 and red(".lab-caption", "color") > 190


def test_no_launch_link_is_invented(site):
    pages = [site / "index.html", *(site / "notebooks").glob("*.html")]
    assert [file for file in pages if "mybinder.org/v2" in file.read_text(encoding="utf-8")] == []


def test_the_lecture_alone_and_offline_takes_the_live_pages_steps(page, site, tmp_path):
    stick = shutil.copy(site / "lecture.html", tmp_path / "my talk.html")
    page.context.set_offline(True)
    page.goto(stick.as_uri())
    live = cl.labs.lecture()
    shown = page.locator("section:visible")
    caption, answer = shown.locator(".lab:visible .lab-caption"), shown.locator(".answer p")
    keys = ["ArrowRight", "PageDown", "ArrowDown"]
    steps = 2 * len(live.scenes)
    for step in range(steps):
        expect(shown.get_by_role("heading")).to_have_text(live.present.question)
        expect(answer).to_be_visible(visible=live.revealed)
        expect(answer).to_have_text(live.present.answer)
        if live.lab.played:
            shown.locator(".lab:visible .lab-clock input").press("End")
        expect(caption).to_have_text(live.lab.caption)
        assert shown.locator(".lab:visible img").evaluate_all(LOADED)
        assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")
        assert shown.get_by_role("img").bounding_box()["height"] > 768 / 3
        page.keyboard.press(keys[step % 3])
        live.forward()
    expect(button(page, "Next ›")).to_be_disabled()

    for key in "ArrowLeft", "PageUp":
        page.keyboard.press(key)
        live.back()
    page.reload()
    expect(shown.get_by_role("heading")).to_have_text(live.present.question)
    expect(answer).to_be_visible()
    expect(caption).to_have_text(live.lab.caption)


def test_the_lectures_slider_dims_the_answer_and_its_clock_runs_unasked(page, site):
    page.goto((site / "lecture.html").as_uri() + "#1-answer")
    shown = page.locator("section:visible")
    slider = shown.get_by_role("slider").first
    slider.press("Shift+ArrowRight")
    expect(shown).to_have_class("strayed")
    slider.press("ArrowRight")
    expect(page).to_have_url(re.compile("#2$"))
    expect(shown).not_to_have_class("strayed")
    button(page, "Cascade").click()
    expect(button(shown, "Pause")).to_be_visible()
