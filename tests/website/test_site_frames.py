"""Filming real labs, and the store that keeps their frames."""

import io
import json
import shutil
from functools import partial

import numpy as np
import pytest
from PIL import Image

import credit_lab as cl
from website import frames, running
from website.contents import SiteError
from website.filming import FULL, Detail, film

LAB = "<Lab: any>"


def pixels(file):
    return np.asarray(Image.open(file).convert("RGB"))


def frame_at(reel, place):
    return reel["tracks"][place["track"]]["stops"][place["stop"]]["frames"][place["moment"]]


def lesson(folder, *cells):
    """Write a notebook from code, or from pairs of code and the text that it showed."""
    pairs = [(cell, "") if isinstance(cell, str) else cell for cell in cells]
    stored = [
        {"cell_type": "code", "source": code, "outputs": [{"data": {"text/plain": text}}]}
        for code, text in pairs
    ]
    path = folder / "01_trial.ipynb"
    path.write_text(json.dumps({"cells": stored}), encoding="utf-8")
    return path


@pytest.mark.slow
def test_the_opening_view_and_each_preset_are_the_live_labs_own(tmp_path):
    lab = cl.labs.threshold()
    opening = lab.settings
    reel = film(lab, tmp_path, Detail(2, 1, 1, 2))
    assert lab.settings == opening
    assert [label for label, _ in reel["presets"]] == lab.presets != []
    for label, place in [(None, reel["start"]), *reel["presets"]]:
        fresh = cl.labs.threshold()
        if label:
            fresh.preset(label)
        frame = frame_at(reel, place)
        assert frame["caption"] == fresh.caption
        assert np.array_equal(pixels(tmp_path / frame["file"]), pixels(io.BytesIO(fresh.png())))


@pytest.mark.slow
def test_a_slider_keeps_its_ends_and_its_start_and_skips_what_cannot_be_drawn(tmp_path):
    def draw(ax, slope=0.333, bend=False):
        if slope == 0.5:
            raise ValueError("Not this one.")
        ax.plot([0, 1], [0, slope])

    reel = film(cl.labs.explore(draw, slope=(0, 1, 0.001), bend=False), tmp_path)
    track, other = reel["tracks"]
    values = [float(stop["text"]) for stop in track["stops"]]
    assert values == [0, 0.1, 0.2, 0.3, 0.333, 0.4, 0.6, 0.7, 0.8, 0.9, 1]
    assert values[reel["start"]["stop"]] == 0.333
    assert {stop["held"] for stop in track["stops"]} == {"bend = off"}
    assert [(stop["text"], stop["held"]) for stop in other["stops"]] == [
        ("off", "slope = 0.333"),
        ("on", "slope = 0.333"),
    ]


@pytest.mark.slow
def test_each_frame_is_the_labs_own_at_the_settings_written_beside_it(tmp_path):
    def draw(ax, a, b):
        ax.plot([a, b])
        return f"a = {a}; b = {b}"

    reel = film(cl.labs.explore(draw, a=[1, 2, 3], b=[4, 5]), tmp_path)
    stops = [(track["label"], stop) for track in reel["tracks"] for stop in track["stops"]]
    assert len(stops) == 5
    for label, stop in stops:
        written = sorted([f"{label} = {stop['text']}", stop["held"]])
        assert stop["frames"][0]["caption"] == "; ".join(written)


@pytest.mark.slow
def test_a_menu_of_objects_becomes_the_slider(tmp_path):
    def draw(ax, curve):
        ax.plot(curve)

    lab = cl.labs.explore(draw, curve=[np.array([0, 1]), np.array([1, 0])])
    (track,) = film(lab, tmp_path)["tracks"]
    assert len({stop["frames"][0]["file"] for stop in track["stops"]}) == 2


def test_only_the_cells_that_a_lab_needs_are_run(tmp_path):
    opening, plain = "import credit_lab as cl", ("cl.labs.cascade(decay=max(1, 2))", LAB)
    path = lesson(tmp_path, opening, "%time slow()", plain, "after()")
    assert running.needed_cells(path) == [(opening, 0), (plain[0], 1)]
    path = lesson(tmp_path, opening, "d = 2", ("cl.labs.cascade(decay=d)", LAB), "slow()", plain)
    assert [labs for _, labs in running.needed_cells(path)] == [0, 0, 1, 1]
    assert running.needed_cells(lesson(tmp_path, opening, "slow()")) == []


def drawn(path, store, code="", only=None):
    job = frames.Job(path.stem, code, partial(running.film_lesson, path, FULL))
    return frames.drawn([job], store, 1, only).get(path.stem)


@pytest.mark.thorough
def test_a_lab_is_filmed_as_its_cell_opens_it_and_again_only_when_the_code_changes(
    tmp_path, capsys
):
    opened = "lab = cl.labs.explore(draw, n=[1, 2, 3])\nlab.set(n=start)\ndisplay(lab)"
    cells = "import credit_lab as cl", "start = 3\ndef draw(ax, n): ax.plot([0, n])", (opened, LAB)
    path, store = lesson(tmp_path, *cells), tmp_path / "store"
    assert drawn(path, store, only=[]) is None
    first = drawn(path, store)
    assert [reel["start"]["stop"] for reel in first.record] == [2]
    assert "Drew" in capsys.readouterr().out
    assert drawn(path, store) == drawn(path, store, "changed", only=[]) == first
    assert not capsys.readouterr().out

    lesson(tmp_path, cells[0], ("1 / 0", LAB))
    with pytest.raises(SiteError, match=r"01_trial\.ipynb fails with ZeroDivisionError"):
        drawn(path, store, "changed")
    assert drawn(path, store) == first


@pytest.mark.thorough
def test_filming_leaves_no_record_of_progress(tmp_path, monkeypatch):
    monkeypatch.delenv("CREDIT_LAB_RECORD")
    cells = (
        "import os\nimport credit_lab as cl",
        "assert os.environ['CREDIT_LAB_RECORD'] == '0'\nn = 1",
    )
    opened = "cl.labs.explore(lambda ax, k: ax.plot([0, k]), k=[n, 2])"
    assert drawn(lesson(tmp_path, *cells, (opened, LAB)), tmp_path / "store").record


def test_the_fingerprint_follows_the_code_and_data_that_draw(tmp_path):
    package = shutil.copytree(cl.__path__[0], tmp_path / "package")
    marks = [frames.fingerprint(package)]
    for name in "exercises/__init__.py", "labs/__init__.py", "market/itraxx.csv":
        with (package / name).open("a", encoding="utf-8") as file:
            file.write("\n")
        marks.append(frames.fingerprint(package))
    assert marks[0] == marks[1] != marks[2] != marks[3]
