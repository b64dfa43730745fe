"""Lesson 12's upload box, its network on a large book, and the key that it finds by formula."""

import re
from datetime import datetime
from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from support import ROOT

import credit_lab as cl
from credit_lab._classroom.marking.key import KEYS, PLAIN_PATHS
from credit_lab.exercises import check


def upload(box, content):
    stamp = {"type": "text/csv", "size": len(content), "last_modified": datetime(2020, 1, 1)}
    box._button.value = [{"name": "pool.csv", "content": memoryview(content), **stamp}]


def press(box, label):
    {button.description: button for button in box._answers.children}[label].click()


def test_doubts_are_settled_by_buttons_one_after_another():
    box = cl.labs.upload()
    upload(box, b"Name,Spread,Correlation\nAlder,0.6,0.25\nBirch,1.8,0.36")
    press(box, "the correlation between two names")
    assert box.is_sample
    press(box, "per cent")
    assert box.portfolio["intensity"].tolist() == pytest.approx([0.01, 0.03])
    assert box.portfolio["loading"].tolist() == [0.5, 0.6]
    assert not box.is_sample and not box._answers.children


def test_no_button_puts_in_made_up_probabilities():
    box = cl.labs.upload()
    with pytest.raises(ValueError, match="Press Upload"):
        box.read()
    upload(box, b"Name,Rating\nAlder,BB")
    assert not box._answers.children and "box.read(ratings=" in box._report.value
    box.read(ratings={"BB": 0.03})
    assert box.portfolio["intensity"][0] == pytest.approx(-np.log(0.97))


def test_a_large_upload_is_refused_and_not_kept():
    box = cl.labs.upload()
    upload(box, b"Name,PD\n" + b"Alder,0.01\n" * 10**6)
    assert box.is_sample and "limit of 5 MB" in box._report.value and not box._button.value


@pytest.mark.parametrize("count", [25, 40, 41, 100, 200])
def test_labels_never_overlap_and_a_failed_name_has_one(count):
    names = [f"Company {number}" for number in range(count)]
    failed = np.isin(np.arange(count), [0, 1, 2, count // 2, count - 1])
    jumps = np.random.default_rng(0).random((count, count))
    figure = cl.plots.network(names, jumps, failed=failed)
    canvas, (ax,) = FigureCanvasAgg(figure), figure.axes
    canvas.draw()
    boxes = [text.get_window_extent().padded(-1) for text in ax.texts]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    written = {text.get_text() for text in ax.texts}
    assert written >= set(names if count <= 40 else np.array(names)[failed])
    assert len(ax.collections[0].get_paths()) <= 90


def test_the_bank_is_matched_as_the_engine_and_plain_simulation_match_it():
    key = KEYS["12.6"]()
    pair = cl.Model(intensity=[0.1, 0.02], contagion=[[0, 0], [4, 0]])
    matched = cl.match_default_probabilities(pair, [-np.expm1(-0.5), 0.1], t=5)
    assert check("12.6", matched.intensity[1])
    supplier, threshold = np.random.default_rng(0).exponential(size=(2, 50, PLAIN_PATHS))
    found = np.quantile(threshold / (5 + 4 * np.maximum(5 - 10 * supplier, 0)), 0.1, axis=1)
    assert abs(found.mean() - key.truth) < 4 * key.noise / 50**0.5
    assert found.std(ddof=1) == pytest.approx(key.noise, rel=4 / 98**0.5)


@pytest.mark.slow
def test_the_manuals_examples_run():
    page = (ROOT / "docs/portfolio-files.md").read_text(encoding="utf-8")
    found = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), found)
    spreads = cl.name_spreads(found["model"], found["terms"], recovery=0.3, seed=1).spreads
    assert spreads == pytest.approx([0.0056, 0.007], rel=0.03)
