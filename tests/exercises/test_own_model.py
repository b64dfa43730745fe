"""The visible cells that run the reader's own parts, on a kernel that never defined them."""

import re

import numpy as np
import pytest
from printed import EXERCISES, FUNCTIONS, lesson_code, namespace_before, run
from support import LESSONS, assert_within_noise

import credit_lab as cl


@pytest.fixture(scope="module")
def finished_course(tmp_path_factory):
    """A folder in which the functions of lessons 1 to 10 have been handed in."""
    folder = tmp_path_factory.mktemp("course")
    (folder / LESSONS[0].name).touch()
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("CREDIT_LAB_RECORD")
        patch.chdir(folder)
        for label in (label for label in FUNCTIONS if "01" < label < "11"):
            assert "It is kept" in run(EXERCISES[label].solution, namespace_before(label)).message
    return folder


def own_cell(lesson):
    (path,) = (path for path in LESSONS if path.name.startswith(lesson))
    (source,) = (source for source in lesson_code(path) if "own_model(" in source)
    return source


def run_own_cell(lesson):
    run(own_cell(lesson), {"np": np, "cl": cl})


@pytest.fixture
def printed_in(finished_course, monkeypatch, capsys):
    monkeypatch.delenv("CREDIT_LAB_RECORD")
    monkeypatch.chdir(finished_course)

    def figures(lesson):
        run_own_cell(lesson)
        return [*map(float, re.findall(r"(?<= )-?\d[\d.]*", capsys.readouterr().out))]

    return figures


@pytest.mark.slow
@pytest.mark.parametrize(
    ("lesson", "promised", "errors"),
    [
        ("01", [2.5], [0.02]),
        ("03", [8.49], [0.06]),
        ("06", [855], [6]),
        ("07", [596], [6]),
        ("08", [1845, 1575], [9, 9]),
        ("09", [326, -4.3], [9, 0.3]),
        ("10", [479], [4]),
    ],
)
def test_the_parts_fit_together_and_give_what_the_lesson_says(printed_in, lesson, promised, errors):
    figures = printed_in(lesson)
    assert figures[1::2] == pytest.approx(errors, rel=0.25)
    assert_within_noise(figures[::2], promised, figures[1::2])


@pytest.mark.slow
def test_the_chances_of_disaster_are_the_packages(printed_in):
    assert_within_noise(printed_in("02")[-1], 0.0029, (0.0029 / 50_000) ** 0.5)
    for lesson in "04", "05":
        yours, error, theirs, *_ = printed_in(lesson)
        assert_within_noise(yours, theirs, error)


@pytest.mark.parametrize("lesson", [f"{number:02}" for number in range(1, 11)])
def test_a_cell_asks_for_each_part_that_it_uses_and_names_those_missing(lesson, capsys):
    run_own_cell(lesson)
    named = re.findall(r"- (\w+), from lesson", capsys.readouterr().out)
    assert set(named) == set(re.findall(r"\bmine\.(\w+)", own_cell(lesson))) != set()
