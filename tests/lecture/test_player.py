"""The scene player, on scenes that an instructor might write."""

import asyncio
import io
import subprocess
import sys

import matplotlib.pyplot as plt
import pytest
from panels import ghosts, press, widgets_in
from PIL import Image

from credit_lab import labs
from credit_lab._classroom.panel import stage


def line(ax, slope=1, style="-"):
    """A straight line"""
    if slope == 4:
        raise ValueError("Too steep.")
    ax.plot([0, 1], [0, slope], style)
    return f"It reaches {slope:g}."


def line_lab():
    return labs.explore(line, slope=(0, 4, 0.5), style={"solid": "-", "dots": ":"})


def scene(title="Up", lab=line_lab, **changes):
    return labs.Scene(title, lab, **{"question": "How high?", "answer": "Three."} | changes)


@pytest.fixture(scope="module")
def opened():
    flat = scene("Flat", before={"slope": 0, "style": ":"}, cover="all", answer="Zero.")
    page = labs.lecture([scene(after={"slope": 3}), flat])
    assert (page.present.title, page.revealed) == ("Up", False)
    return page


@pytest.fixture
def page(opened):
    opened.ask("Up")
    return opened


def words(page):
    return " ".join(each.value for each in widgets_in(page) if type(each).__name__ == "HTML")


def test_a_scene_opens_on_its_question_and_one_press_reveals(page):
    assert "How high?" in words(page) and "A straight line" in words(page)
    assert "Three." not in words(page) and page.lab.settings["slope"] == 1
    press(page, "Reveal ›")
    assert "Three." in words(page) and page.lab.caption == "It reaches 3. In grey: slope = 1."
    assert [list(each.get_ydata()) for each in ghosts(page.lab.figure.axes[0])] == [[0, 1]]


@pytest.mark.slow
def test_forward_and_back_visit_every_step_and_stop_at_the_ends(page):
    def walk(move):
        return [move() or (page.present.title, page.revealed) for _ in range(4)]

    assert walk(page.forward) == [("Up", True), ("Flat", False), ("Flat", True), ("Flat", True)]
    assert walk(page.back) == [("Flat", False), ("Up", True), ("Up", False), ("Up", False)]
    assert page.lab.caption == "It reaches 1." and page.lab.settings["style"] == "-"


def test_only_the_present_scene_is_marked(page):
    press(page, "Flat")
    marked = [each for each in widgets_in(page) if "lecture-present" in each._dom_classes]
    assert [each.description for each in marked] == ["Flat"] and not page.revealed


def test_a_cover_hides_the_chart_its_caption_and_its_alt_text(page):
    def is_coloured():
        pixels = Image.open(io.BytesIO(page.lab.png())).convert("RGB")
        return any(blue - red > 100 for _, (red, _, blue) in pixels.getcolors())

    page.ask("Flat")
    assert not is_coloured() and "It reaches" not in words(page) + page.lab.alt_text
    page.reveal()
    assert is_coloured() and page.lab.caption == "It reaches 0."


@pytest.mark.slow
@pytest.mark.parametrize(("cover", "left"), [("left", {(0, 0, 255)}), ("right", {(255, 0, 0)})])
def test_a_cover_hides_a_whole_column_of_a_grid(cover, left):
    def grid(ax, unused=True):
        for place in range(4):
            plt.subplot(2, 2, place + 1).axvspan(0, 1, color=["red", "blue"][place % 2])

    page = labs.lecture([scene(lab=labs.explore(grid, unused=True), cover=cover)])
    colours = {colour for _, colour in page.lab._drawn.pixels.getcolors(10**6)}
    assert colours & {(255, 0, 0), (0, 0, 255)} == left


@pytest.mark.slow
def test_a_reveal_undoes_other_moves_and_pins_once(page):
    page.lab.set(slope=2, style=":")
    page.lab.pin()
    page.reveal()
    page.reveal()
    assert page.lab.caption == "It reaches 3. In grey: slope = 1."


def test_the_answer_fades_when_a_control_moves_and_reset_restores_the_step(page):
    page.reveal()
    page.lab.set(slope=2)
    assert "lecture-strayed" in page._answer._dom_classes
    press(page, "Reset")
    assert "lecture-strayed" not in page._answer._dom_classes
    assert page.revealed and page.lab.caption == "It reaches 3. In grey: slope = 1."


def test_an_instructors_words_stay_text():
    odd = "<b>x</b> & {y}"
    page = labs.lecture([scene(odd, question=odd, answer=odd, given=odd)])
    page.scene(odd)
    assert words(page).count("&lt;b&gt;x&lt;/b&gt; &amp; {y}") == 3 and odd not in words(page)


def test_a_scene_keeps_its_own_copy_of_the_settings():
    settings = {"slope": 2}
    made = scene(after=settings)
    settings["slope"] = 3
    assert made.after == {"slope": 2}


@pytest.mark.parametrize(
    ("make", "error", "cause"),
    [
        (lambda: [], ValueError, "at least one Scene"),
        (lambda: ["Up"], TypeError, "list of labs.Scene"),
        (lambda: [scene(), scene()], ValueError, "2 are called 'Up'"),
        (lambda: [scene(lab=line)], TypeError, "labs.explore"),
        (lambda: [scene(lab="cascade")], TypeError, "such as labs.cascade"),
        (lambda: [scene(lab=lambda: None)], TypeError, "must return a lab"),
        (lambda: [scene(answer=3)], TypeError, "answer must be text"),
        (lambda: [scene(question=" ")], ValueError, "question must not be empty"),
        (lambda: [scene(cover="top")], ValueError, "cover must be 'left', 'right' or 'all'"),
        (lambda: [scene(after=[3])], TypeError, "settings by name"),
        (lambda: [scene(after={"slop": 3})], ValueError, "'Up'.*in after.*slope"),
        (lambda: [scene(before={"slope": 9})], ValueError, "in before.*between 0 and 4"),
        (lambda: [scene(after={"slope": 4})], ValueError, "in after.*Too steep"),
    ],
)
def test_a_fault_is_named_when_the_page_opens(make, error, cause):
    with pytest.raises(error, match=cause):
        labs.lecture(make())


def test_an_unknown_title_lists_the_known(page):
    with pytest.raises(ValueError, match="Flat"):
        page.ask("Down")


@pytest.mark.slow
def test_a_clock_plays_to_its_end_unless_it_is_taken_over(monkeypatch):
    monkeypatch.setattr(stage, "_SECONDS_A_STOP", 0.002)
    page = labs.lecture([scene(lab=labs.cascade, before={"now": 10}, after={"contagion": 3})])

    async def play(meddle):
        press(page, "Up")
        started = page.lab.settings["now"]
        meddle()
        while not page._stage._next_frame.cancelled():
            waiting = page._stage._next_frame
            await asyncio.sleep(0.01)
            if page._stage._next_frame is waiting:
                break
        return started, page.lab.settings["now"]

    assert asyncio.run(play(lambda: None)) == (0, 10)
    assert asyncio.run(play(lambda: page.lab.set(now=4.2))) == (0, 4.2)


@pytest.mark.slow
@pytest.mark.thorough
def test_with_ipywidgets_7_the_page_still_steps():
    script = """
import ipywidgets
ipywidgets.__version__ = "7.7.1"
from credit_lab import labs
scene = labs.Scene("Wall", labs.wall, question="Which d?", answer="8.", after={"decay": 8})
page = labs.lecture([scene])
page.reveal()
assert not isinstance(page, ipywidgets.Widget) and page.lab.settings["decay"] == 8
assert page.still()[0].startswith(b"\\x89PNG")
"""
    subprocess.run([sys.executable, "-c", script], check=True)
