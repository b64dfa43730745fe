"""What is remembered from one day to the next, and what happens when it cannot be."""

import json
import os
import re
import shutil
import subprocess
import sys
from html import escape
from pathlib import Path
from urllib.parse import unquote

import nbformat
import numpy as np
import pytest
from support import ROOT

from credit_lab._classroom.lessons import FIRST_LESSON, WARM_UP, exercises
from credit_lab._classroom.marking.key import KEYS, RETIRED
from credit_lab._classroom.progress.record import Record, lesson_to_open
from credit_lab.exercises import check, fresh_copy, own_model, progress

pytestmark = pytest.mark.usefixtures("course")
RECORD = Path(".credit-lab/progress")
FORMAT_1 = {
    "solved-00.1": {"format": 1, "label": "00.1"},
    "last": {"format": 1, "label": "00.2", "lesson": FIRST_LESSON, "time": 1.8e9},
    "part-01.2": {
        "format": 1,
        "label": "01.2",
        "name": "default_time",
        "source": "import numpy as np\n\ndef default_time(u, a):\n    return -np.log1p(-u) / a\n",
    },
}


def store(entries):
    RECORD.mkdir(parents=True, exist_ok=True)
    for stem, entry in entries.items():
        (RECORD / f"{stem}.json").write_text(json.dumps(entry), encoding="utf-8")


def test_every_exercise_is_listed_and_its_link_names_a_heading():
    assert sorted(each.label for each in exercises()) == sorted(set(KEYS) - RETIRED)
    shown = progress()._repr_html_()
    for each in exercises():
        file, anchor = each.link.split("#")
        text = (ROOT / "notebooks" / file).read_text(encoding="utf-8").replace(" ", "-")
        assert f"#-{json.dumps(unquote(anchor), ensure_ascii=False)[1:-1]}" in text
        assert f'href="{escape(each.link)}"' in shown


def test_only_a_right_answer_counts_and_nothing_takes_it_away():
    assert (progress().solved, progress().next) == (set(), "00.1")
    check("00.1", ...)
    assert not RECORD.exists()
    check("00.2", 0.225)
    assert (progress().solved, progress().next) == (set(), "00.2")
    check("00.2", 0.5)
    check("00.2", 0.225)
    assert (progress().solved, progress().next) == ({"00.2"}, "00.4")


def test_rerunning_what_is_solved_does_not_lose_the_place():
    check("00.2", 0.5)
    check("03.1", 1)
    check("00.2", 0.5)
    assert progress().next == "03.1"


def test_nearly_is_not_solved():
    def one_path_only(thresholds, a, c):
        gaps = np.diff(np.sort(thresholds), prepend=0)
        return np.cumsum(gaps / (a * (1 + c * np.arange(len(thresholds)))))

    assert repr(check("03.3", one_path_only)).startswith("Nearly")
    assert (progress().solved, progress().next) == (set(), "03.3")
    assert not own_model()


def test_the_warm_up_is_optional_and_what_was_skipped_comes_last():
    labels = [each.label for each in exercises() if each.file != WARM_UP]
    store({f"solved-{label}": {"format": 1, "label": label} for label in labels[1:]})
    check("00.2", 0.5)
    assert progress().next == "00.1"
    check("00.1", 596_000)
    assert progress().next is None
    check("W.2", len)
    assert progress().next == "W.2"


def test_format_1_opens_whole_and_is_what_is_written():
    store(FORMAT_1)
    assert (progress().solved, progress().next) == ({"00.1", "01.2"}, "00.2")
    assert own_model("default_time").default_time(0.5, 0.1) == pytest.approx(10 * np.log(2))
    check("00.2", 0.5)
    assert json.loads((RECORD / "solved-00.2.json").read_bytes()) == {"format": 1, "label": "00.2"}
    assert json.loads((RECORD / "last.json").read_bytes()).keys() == FORMAT_1["last"].keys()


def test_a_later_format_is_left_alone():
    store({"last": {"format": 2, "other": "fields"}})
    assert check("00.2", 0.5).solved
    assert [path.name for path in RECORD.iterdir()] == ["last.json"]
    assert json.loads((RECORD / "last.json").read_bytes())["format"] == 2
    assert progress().solved == {"00.2"} and "later release" in repr(progress())


@pytest.mark.parametrize(
    "damage", [b"", b"\xff\x00", b"[]", b"null", b'{"format": "1"}', b'{"format": 1, "label": []}']
)
@pytest.mark.parametrize("stem", FORMAT_1)
def test_damage_costs_one_fact(stem, damage):
    store(FORMAT_1)
    (RECORD / f"{stem}.json").write_bytes(damage)
    assert f"{stem}.json" in repr(progress())
    assert check("00.2", 0.5).solved
    assert progress().solved == {"00.1", "00.2", "01.2"} - {stem.partition("-")[2]}
    check("00.1", 596_000)
    assert "solved-00.1.json" not in repr(progress())


def test_what_cannot_be_written_is_remembered_and_written_later(course):
    (course / ".credit-lab").touch()  # unlike permissions, this stops root too
    assert check("00.2", 0.5).solved
    assert progress().solved == {"00.2"} and "cannot be written" in repr(progress())
    (course / ".credit-lab").unlink()
    check("00.1", 596_000)
    assert {path.stem for path in RECORD.iterdir()} == {"last", "solved-00.1", "solved-00.2"}
    assert "cannot be written" not in repr(progress())


def test_elsewhere_nothing_is_written(course):
    (course / FIRST_LESSON).unlink()
    check("00.2", 0.5)
    assert progress().solved == {"00.2"} and "not in a folder of the lessons" in repr(progress())
    assert list(course.iterdir()) == []


def test_a_kernel_that_changes_folder_keeps_to_its_notebooks_record(course, monkeypatch):
    monkeypatch.setenv("JPY_SESSION_NAME", str(course / FIRST_LESSON))
    (course / "data").mkdir()
    monkeypatch.chdir("data")
    check("00.2", 0.5)
    assert (course / RECORD / "solved-00.2.json").is_file()


def test_switched_off_it_neither_reads_nor_writes(monkeypatch):
    store(FORMAT_1)
    monkeypatch.setenv("CREDIT_LAB_RECORD", "0")
    assert check("00.2", 0.5).solved
    assert progress().solved == set() and not own_model()
    assert {path.stem for path in RECORD.iterdir()} == set(FORMAT_1)


def test_on_binder_the_student_is_told_that_it_will_go(monkeypatch):
    assert "Binder" not in repr(progress())
    monkeypatch.setenv("BINDER_SERVICE_HOST", "set")
    assert "Binder forgets" in repr(progress())


@pytest.mark.slow
def test_two_kernels_at_once_lose_nothing(course):
    work = """
import sys
from credit_lab._classroom.progress.record import Record, course_folder
print(flush=True)
input()
for number in range(40):
    record = Record(course_folder())
    assert not record.damaged
    record.note_attempt(sys.argv[1])
    record.note_solved(f"{sys.argv[1]}.{number}")
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    pipes["env"] = os.environ | {"PYTHONPATH": str(ROOT)}
    kernels = [subprocess.Popen([sys.executable, "-c", work, name], **pipes) for name in "ab"]
    for kernel in kernels:
        kernel.stdout.readline()
    for kernel in kernels:
        os.write(kernel.stdin.fileno(), b"\n")
    for kernel in kernels:
        kernel.communicate()
        assert kernel.returncode == 0
    assert progress().solved == {f"{name}.{number}" for name in "ab" for number in range(40)}


def test_a_start_opens_the_lesson_last_marked_or_saved(course):
    second, third = "02_copulas.ipynb", "03_contagion.ipynb"
    for name in (second, third):
        shutil.copy(ROOT / "notebooks" / name, course)
    assert lesson_to_open(course) == FIRST_LESSON
    check("03.1", 1)
    assert lesson_to_open(course) == third
    saved = nbformat.read(second, as_version=4)
    saved.metadata.language_info.version = "3.11.7"
    nbformat.write(saved, second)
    os.utime(second, (0, Record(course).last["time"] + 1))
    assert lesson_to_open(course) == second
    for name in (second, third):
        (course / name).unlink()
    assert lesson_to_open(course) == FIRST_LESSON


def test_a_start_opens_the_copy_of_a_lesson_that_was_worked_in(course, monkeypatch):
    for name in ("03_contagion.ipynb", "03_contagion_new.ipynb"):
        shutil.copy(ROOT / "notebooks/03_contagion.ipynb", course / name)
    monkeypatch.setenv("JPY_SESSION_NAME", str(course / name))
    check("03.1", 1)
    assert lesson_to_open(course) == "03_contagion_new.ipynb"


@pytest.mark.parametrize("lesson", [3, "03", "03_contagion.ipynb", "Warm-up"])
def test_a_fresh_copy_replaces_nothing(lesson):
    first = fresh_copy(lesson).path
    published = (ROOT / "notebooks" / first.name.replace("_fresh", "")).read_bytes()
    assert first.read_bytes() == published and fresh_copy(lesson).path == first
    first.write_bytes(b"my edits")
    assert fresh_copy(lesson).path.read_bytes() == published
    assert first.read_bytes() == b"my edits"


def test_a_lesson_that_does_not_exist_is_refused():
    with pytest.raises(ValueError, match=re.escape("or 'warm-up', got 99")):
        fresh_copy(99)
