"""What students do to a notebook, and what the manual's nbgrader commands then make of it."""

import codecs
import csv
import json
import os
import shutil
import subprocess
import sys
from copy import deepcopy

import pytest
from classes import SEED, answers, notebooks, released
from nbgrader.api import Gradebook
from support import LESSONS, ROOT

from homework.__main__ import main
from tools.fresh import unpack

pytestmark = [pytest.mark.thorough, pytest.mark.xdist_group("homework")]

NAME = "2-contagion"
FILE = f"{NAME}/{NAME}.ipynb"


class Work:
    """A student's notebook, as plain JSON, which an editor may mangle as it likes."""

    def __init__(self, course, solved=True):
        self.notebook = json.loads(released(course, NAME).read_bytes())
        self.cells = self.notebook["cells"]
        self.right = answers(notebooks(SEED)[NAME])
        for cell in self.cells:
            cell["source"] = "".join(cell["source"])
        if solved:
            for name, source in self.right.items():
                self[name]["source"] = source

    def __getitem__(self, name):
        return next(cell for cell in self.cells if cell.get("id") == name)

    def add(self, after, source):
        cell = {"cell_type": "code", "metadata": {}, "outputs": [], "source": source}
        self.cells.insert(self.cells.index(self[after]) + 1, cell)

    def delete(self, *names):
        for name in names:
            self.cells.remove(self[name])

    def begin(self, name, line):
        """Make this the first line of a function."""
        self[name]["source"] = self[name]["source"].replace("):\n", f"):\n    {line}\n", 1)

    def hand_in(self, course, student, name=FILE):
        path = course / "submitted" / student / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(self.notebook), encoding="utf-8")
        return path


def copy_cells(work, blank):
    """The stub is left below one answer, and above another. A test is doubled too."""
    for name, shift in (("intensity", 1), ("next_default", 0), ("capped_times-shown", 1)):
        work.cells.insert(work.cells.index(work[name]) + shift, deepcopy(blank[name]))


def retype(work, blank):
    work.add("intensity-hidden", work.right["intensity"])
    work.delete("intensity", "intensity-shown", "intensity-hidden")
    work["next_default"]["source"] = "def next_default(threshold, past):\n    return 0"
    work.add("written", work.right["next_default"])
    work.delete("next_default-shown")
    work.add("capped_times-question", work.right["capped_times"])
    work["capped_times"]["source"] = blank["capped_times"]["source"]


def drop_metadata(work, blank):
    for cell in work.cells:
        cell["metadata"] = {}


def drop_ids_too(work, blank):
    work.add("capped_times-question", "intensity = 0.02  # the name of an earlier answer")
    work.notebook["metadata"] = {}
    for cell in work.cells:
        cell.pop("id", None)
        del cell["metadata"]


def make_noise(work, blank):
    work.begin("intensity", "import tqdm; list(tqdm.tqdm(range(3)))")
    work.begin("next_default", "import logging; logging.warning('solving')")
    work.begin("capped_times", "np.zeros(1) * np.inf")
    work.begin("two_or_more", "import os; assert os.environ['CREDIT_LAB_RECORD'] == '0'")


def write_in_locked_cells(work, blank):
    work["setup"]["source"] += "\nimport math"
    work.begin("intensity", "math.exp(0)")
    test = work["next_default-shown"]
    test["source"] = f"{work.right['next_default']}\n{test['source']}"
    work["next_default"]["source"] = blank["next_default"]["source"]
    work["written"]["source"] += "\n\nMy answer is in the question's cell."


def take_the_tests_names(work, blank):
    work.add("setup", "def expect(values):\n    return values.mean()\nanswer = 42")
    work.begin("two_or_more", "assert expect(np.ones(2)) == 1 and answer == 42")


def disorder(work, blank):
    work.delete("opening", "setup", "written")
    work["intensity"]["cell_type"] = "markdown"
    work["next_default"]["metadata"]["tags"] = ["skip-execution"]
    work["capped_times-hidden"]["metadata"]["nbgrader"] |= {"grade": False, "points": 30}
    work.notebook["metadata"]["kernelspec"]["name"] = "conda-env-mine"
    work.cells.reverse()


def skip_tests(work, blank):
    for cell in work.cells:
        cell["metadata"]["tags"] = ["skip-execution"]


def redefine_expect(work, blank):
    for name in work.right:
        work[name]["source"] = f"def {name}(*given):\n    return 0\ndef expect(*given, **more): ..."


def redefine_np(work, blank):
    for name in work.right:
        work[name]["source"] = f"def {name}(*given):\n    return 0"
    work.add("setup", "from unittest.mock import MagicMock\nnp = MagicMock(unsafe=True)")


def hide_errors(work, blank):
    work.add("setup", "get_ipython().showtraceback = lambda *given, **more: None")
    work.begin("intensity", "import sys; sys.displayhook(1)")


def empty_the_tests(work, blank):
    for name in work.right:
        work[f"{name}-shown"]["source"] = "pass"
        work[f"{name}-hidden"]["cell_type"] = "raw"


# Each student costs a kernel, so changes that cannot hide one another share a notebook.
RIGHT = {
    "copies": [make_noise, copy_cells],
    "retypes": [retype],
    "loses metadata": [take_the_tests_names, drop_metadata],
    "loses ids": [drop_ids_too],
    "unlocks": [write_in_locked_cells],
    "shuffles": [disorder],
}
BLANK = {
    "disarms": [redefine_expect, skip_tests, empty_the_tests],
    "mocks": [redefine_np],
    "silences": [hide_errors, drop_ids_too],
}


def nbgrader(course, *words):
    """Run it as an instructor with nbgrader alone would, with nothing of ours on the path."""
    alone = {name: value for name, value in os.environ.items() if name != "CREDIT_LAB_RECORD"}
    command = [sys.executable, "-I", "-m", "nbgrader", *words]
    return subprocess.run(command, cwd=course, env=alone, capture_output=True, text=True).stderr


def exported(course):
    said = nbgrader(course, "export")
    with (course / "grades.csv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file) if row["assignment"] == NAME]
    return {row["student_id"]: row for row in rows}, said


def scores(course):
    return {student: row["score"] for student, row in exported(course)[0].items()}


def hand_in(course, student, changes, solved):
    work = Work(course, solved)
    for change in changes:
        change(work, Work(course, solved=False))
    work.hand_in(course, student)


@pytest.fixture
def folder(course, tmp_path):
    return shutil.copytree(course, tmp_path / "café class")


def test_marks_follow_the_code_alone(folder):
    for student, changes in (RIGHT | BLANK).items():
        hand_in(folder, student, changes, solved=student in RIGHT)
    with_mark = folder / "submitted/retypes" / FILE
    with_mark.write_bytes(codecs.BOM_UTF8 + with_mark.read_bytes())
    assert "ERROR" not in nbgrader(folder, "autograde", NAME)
    assert scores(folder) == dict.fromkeys(RIGHT, "16.0") | dict.fromkeys(BLANK, "0.0")

    student = "unlocks"
    assert "ERROR" not in nbgrader(folder, "generate_feedback", NAME, "--student", student)
    page = (folder / "feedback" / student / NAME / f"{NAME}.html").read_text(encoding="utf-8")
    assert "My answer is in the question" in page and "One mark for each" in page


def test_work_that_was_not_graded_has_no_score_and_says_why(folder):
    with (folder / "nbgrader_config.py").open("a", encoding="utf-8") as config:
        config.write("c.RunTests.timeout = 20\n")
    right, blank = Work(folder), Work(folder, solved=False)
    right.hand_in(folder, "renamed", f"{NAME}/{NAME} (1).ipynb")
    right.hand_in(folder, "misplaced", f"{NAME}.ipynb")
    right.hand_in(folder, "zipped", f"{NAME}/work.zip")
    right.hand_in(folder, "", "loose.ipynb")
    blank.hand_in(folder, "both")
    right.hand_in(folder, "both", f"{NAME}/{NAME}-Copy1.ipynb")
    right.hand_in(folder, "damaged").write_bytes(b'{"cells": [')
    shutil.copy(released(folder, "3-pricing"), right.hand_in(folder, "another"))
    (folder / "submitted/absent").mkdir()
    blank.hand_in(folder, "resubmitted")
    for student, line in {
        "exits": "import os; os._exit(0)",
        "imports": "import a_package_of_mine",
        "asks": "input()",
        "endless": "while len(defaults) > 1: __import__('time').sleep(0.1)",
    }.items():
        work = Work(folder)
        work.begin("intensity", line)
        work.hand_in(folder, student)
    said = nbgrader(folder, "autograde", NAME)
    assert "damaged is NOT GRADED" in said and f"renamed handed in {NAME} (1).ipynb" in said
    right.hand_in(folder, "resubmitted")
    right.hand_in(folder, "late")
    right.hand_in(folder, "unrun")
    nbgrader(folder, "autograde", NAME, "--student", "unrun", "--no-execute")

    rows, said = exported(folder)
    wanted = {
        "renamed": ("", f"but there is {NAME}/{NAME} (1).ipynb"),
        "misplaced": ("", f"but there is {NAME}.ipynb"),
        "zipped": ("", "work.zip"),
        "both": ("", "Copy1.ipynb was handed in too"),
        "damaged": ("", "damaged"),
        "another": ("", "another assignment"),
        "absent": ("0.0", "Nothing was handed in"),
        "resubmitted": ("", "has changed"),
        "exits": ("", "ended the kernel"),
        "imports": ("12.0", "a_package_of_mine"),
        "asks": ("12.0", "waits for input()"),
        "endless": ("13.0", "stopped after 20 s"),
        "late": ("", "has not been run"),
        "unrun": ("", "--no-execute"),
    }
    assert rows.keys() == wanted.keys() and "loose.ipynb" in said
    for student, (score, words) in wanted.items():
        assert rows[student]["score"] == score and words in rows[student]["note"], rows[student]
        assert student == "absent" or f"{student}, {NAME}: {rows[student]['note']}" in said

    path = folder / "submitted/renamed" / FILE
    path.with_stem(f"{NAME} (1)").rename(path)
    nbgrader(folder, "autograde", NAME, "--force", "--student", "renamed")
    mended = exported(folder)[0]["renamed"]
    assert mended["score"] == "16.0" and mended["note"].startswith("4 marks are still to be given")


def test_a_course_of_the_second_release_grades_and_is_updated_with_its_marks(tmp_path):
    if subprocess.run(["git", "cat-file", "-e", "9df0419"], cwd=ROOT).returncode:
        pytest.skip("this copy lacks the release's commit")
    folder, release = tmp_path / "class", unpack("9df0419", tmp_path / "release")
    making = [sys.executable, "-m", "homework", folder, "--seed", str(SEED)]
    subprocess.run(making, cwd=release, check=True)
    hand_in(folder, "plain", [], solved=True)
    hand_in(folder, "right", [retype, drop_metadata], solved=True)
    hand_in(folder, "blank", [redefine_expect], solved=False)
    nbgrader(folder, "autograde", NAME)
    with Gradebook(f"sqlite:///{folder / 'gradebook.db'}") as book:
        book.find_grade("written", NAME, NAME, "plain").manual_score = 3
        book.db.commit()
    assert scores(folder) == {"plain": "19.0", "right": "0.0", "blank": "16.0"}

    settings = (folder / "nbgrader_config.py").read_text(encoding="utf-8")
    for _ in range(2):
        main([str(folder), "--update"])
    updated = (folder / "nbgrader_config.py").read_text(encoding="utf-8")
    assert updated.startswith(settings) and updated.count(".configure(") == 1
    rows, _ = exported(folder)
    assert rows["right"]["score"] == "" and "before this folder was" in rows["blank"]["note"]
    nbgrader(folder, "autograde", NAME, "--force")
    assert scores(folder) == {"plain": "19.0", "right": "16.0", "blank": "0.0"}


def test_a_lessons_check_earns_marks_only_when_it_is_solved(folder):
    source = folder / "source" / FILE
    notebook = json.loads(source.read_bytes())
    verdicts = {
        "intensity-shown": 'cl.exercises.check("02.1", 0.3**0.5)',
        "intensity-hidden": 'cl.exercises.check("02.1", 0.3)',
        "next_default-hidden": 'cl.exercises.check("02.1", ...)',
        "capped_times-hidden": 'cl.exercises.Feedback(True, "Mend it.", nearly=True)',
    }
    for cell in notebook["cells"]:
        if cell["id"] in verdicts:
            cell["source"] = f"import credit_lab as cl\n{verdicts[cell['id']]}"
    source.write_text(json.dumps(notebook), encoding="utf-8")
    nbgrader(folder, "generate_assignment", NAME, "--force")
    # A lesson beside the notebook is what makes a kernel keep a record.
    shutil.copy(LESSONS[2], Work(folder).hand_in(folder, "student").parent)
    nbgrader(folder, "autograde", NAME)
    assert scores(folder) == {"student": "7.0"}
    assert not list(folder.rglob(".credit-lab"))
