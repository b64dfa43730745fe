"""Our scenes say what their pictures show, and the script says what the page does."""

import re

import numpy as np
import pytest
from lecture_script import EXAMPLE, SCRIPT, TEACHING, figures, reads, rounds_to
from panels import press
from support import LESSONS

import credit_lab as cl
from credit_lab.labs._lecture import _SCENES
from homework.assignments import ASSIGNMENTS


@pytest.fixture(scope="module")
def page():
    return cl.labs.lecture()


def safe_as_houses(before, after):
    first_loss = next(count for count in range(41) if count / 40 > 0.3)
    return [after["quotes"][2].bp, first_loss, 100 * after["counts"].tail[first_loss]]


def common_causes(before, after):
    assert f"{before['counts'].mean:.1f}" == f"{after['counts'].mean:.1f}"
    assert after["counts"].probability[0] > before["counts"].probability[0]
    assert after["counts"].tail[20] > before["counts"].tail[20]
    return [after["counts"].mean]


def cascade(before, after):
    order = np.argsort(before["times"])
    assert "ABCDEFGHIJ"[order[0]] == "H" and list(order) == list(np.argsort(after["times"]))
    assert after["times"].min() == pytest.approx(before["times"].min())
    assert (np.diff(after["times"][order]) < np.diff(before["times"][order])).all()
    return []


def contagion(before, after):
    assert 2 < after["quotes"][0].bp / before["quotes"][0].bp < 3
    return [before["quotes"][2].bp, after["quotes"][2].bp]


def decay(before, after):
    assert after["branching_ratio"] == pytest.approx(1)
    assert np.mean(before["losses"] > 0.5) > 0.5 and np.mean(after["losses"] > 0.5) < 0.05
    return [80 * 0.01 * 10]


def price_of_memory(before, after):
    equity, _, senior = after["spreads"]
    at_ten = 1 + cl.labs.decay_prices().controls["decay"].stops.index(10)
    assert round(equity[at_ten] / equity[0], 1) == 0.5
    return [100 * senior[at_ten] / senior[0], senior[at_ten]]


def wrong_way_risk(before, after):
    safe, _, tied = (quotes[2].bp for quotes in after["quotes"].values())
    return [100 * after["failures"]["in the copula"][-1], safe, tied]


def model_risk(before, after):
    def spreads(quotes):
        return np.array([quote.bp for quote in quotes.values()])

    pools, seniors = spreads(after["pools"]), spreads(after["quotes"])
    assert np.ptp(pools) < 0.01 * pools.mean() and seniors.max() > 200 * seniors.min()
    return [np.ptp(seniors), np.ptp(spreads(before["quotes"]))]


def real_defaults(before, after):
    is_real = (after["counts"] == cl.history.bank_failures().to_numpy()).all(axis=1)
    assert [letter for letter, real in zip("ABCDEF", is_real, strict=True) if real] == ["F"]
    assert (before["counts"] == after["counts"]).all()
    return [after["ratio"]]


# Each checks its answer's words against the results of both steps, and gives its figures in order.
CLAIMS = {
    "Safe as houses": safe_as_houses,
    "Common causes": common_causes,
    "Cascade": cascade,
    "Contagion": contagion,
    "Decay": decay,
    "Price of memory": price_of_memory,
    "Wrong-way risk": wrong_way_risk,
    "Model risk": model_risk,
    "Banks": real_defaults,
}


def test_the_script_has_the_pages_words_in_order_and_fills_the_class():
    written = [(part.title, part.question, part.answer) for part in SCRIPT]
    assert written == [(scene.title, scene.question, scene.answer) for scene in _SCENES]
    assert sum(part.minutes for part in SCRIPT) == 50


def in_its_run(part):
    is_heavy = part.title in ("Price of memory", "Wrong-way risk", "Model risk")
    return pytest.param(part, id=part.title, marks=[pytest.mark.thorough] * is_heavy)


@pytest.mark.slow
@pytest.mark.parametrize("part", [in_its_run(part) for part in SCRIPT])
def test_a_scene_goes_as_the_script_says(page, part):
    page.ask(part.title)
    before, asked = page.lab.result, page.lab.png()
    assert page.present.cover or page.present.after
    assert page._answer.value == "" and "grey" not in page.lab.caption

    page.reveal()
    assert page.lab.png() != asked and page.lab.message == ""
    assert ("In grey" in page.lab.caption) == bool(page.present.after)
    values, said = CLAIMS[part.title](before, page.lab.result), figures(part.answer)
    assert all(rounds_to(*pair) for pair in zip(values, said, strict=True)), (values, said)

    make_the_further_moves(page.lab, part)


def make_the_further_moves(lab, part):
    for move in part.moves:
        if move.value is None:
            press(lab, move.label)
        else:
            name, control = next(c for c in lab.controls.items() if c[1].label == move.label)
            stops = zip(control.stops, control.texts, strict=True)
            (stop,) = (stop for stop, text in stops if reads(text, move.value))
            assert control.shown
            lab.set(**{name: stop})
        written = [text.get_text() for ax in lab.figure.axes for text in ax.texts]
        screen = " ".join([lab.caption.split("In grey")[0], *written])
        shown = [float(each) for each in figures(re.sub(r"± [\d.]+", "", screen))]
        for figure in figures(move.seen):
            assert any(rounds_to(value, figure) for value in shown), (move, screen)


@pytest.mark.thorough
def test_our_scenes_pass_the_rehearsal_that_an_instructors_must():
    assert cl.labs.lecture(_SCENES).scenes == _SCENES


@pytest.mark.thorough
def test_the_released_page_keeps_its_labs_and_scenes(page):
    subjects = {
        "Senior tranche": "Contagion",
        "Copulas": "Common causes",
        "Cascade": "Cascade",
        "Decay": "Decay",
        "Decay and prices": "Price of memory",
        "Counterparty": "Wrong-way risk",
        "Which model?": "Model risk",
    }
    assert list(page.labs) == [*subjects, "Banks"]
    for subject, title in subjects.items():
        page.scene(name=title)
        assert page.revealed and page.lab is page.labs[subject]


@pytest.mark.thorough
def test_the_example_is_ten_lines_and_its_answer_is_true():
    *setup, last = EXAMPLE.splitlines()
    assert len(setup) < 10
    names = {}
    exec("\n".join([*setup, f"page = {last}"]), names)
    names["page"].scene("Calm")
    now, earlier = sorted(names["page"].lab.figure.axes[0].lines, key=lambda line: -line.zorder)
    assert now.get_ydata()[0] == pytest.approx(np.exp(-40 * 0.01 * 3))
    assert now.get_ydata()[0] == pytest.approx(earlier.get_ydata()[0])
    assert now.get_ydata()[1] < earlier.get_ydata()[1]


def test_the_plan_has_every_lesson_and_every_assignment():
    weeks = re.findall(r"^\| \d+ \| ([\d, ]+) \|.*\|(.*)\|$", TEACHING, re.MULTILINE)
    planned = [int(number) for lessons, _ in weeks for number in lessons.split(",")]
    assert sorted(planned) == list(range(len(planned))) and len(planned) >= len(LESSONS)
    handed_in = re.findall(r"`(.+?)`", " ".join(work for _, work in weeks))
    assert handed_in == list(ASSIGNMENTS)
