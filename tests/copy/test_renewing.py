"""An installed course meets a student's folder, release after release."""

import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
from itertools import count
from pathlib import Path

import pytest
from copies import (
    LESSON,
    NEW,
    OTHER,
    append,
    contents,
    first_release,
    load,
    release,
    run_and_save,
    store,
    work_on,
)
from support import ROOT

from credit_lab._classroom.copy.fingerprints import FIRST_RELEASE, fingerprint
from credit_lab._classroom.copy.update import update_copy

RECORD = ".credit-lab/record.json"


@pytest.fixture
def course(tmp_path):
    """A release that has changed every lesson since the first."""
    release(first_release(tmp_path / "_course"), "second release")
    return tmp_path / "_course"


@pytest.fixture
def copy(tmp_path):
    return tmp_path / "café and course"


@pytest.fixture
def start(course, copy):
    return lambda: "\n".join(update_copy(copy, course))


def test_the_first_releases_lessons_are_recognised(tmp_path):
    released = contents(first_release(tmp_path))
    assert {name: fingerprint(content) for name, content in released.items()} == FIRST_RELEASE


def test_a_folder_of_the_first_release_is_renewed_but_for_its_edits(course, copy, start):
    first_release(copy)
    run_and_save(copy / OTHER)
    ran, mine = (copy / OTHER).read_bytes(), work_on(copy / LESSON)
    (copy / "book.csv").write_bytes(b"my names")
    (copy / "05_decay.ipynb").unlink()
    assert f"{LESSON}, see {NEW}" in start()
    new = contents(course)
    assert contents(copy) == new | {LESSON: mine, NEW: new[LESSON], "book.csv": b"my names"}
    assert ran in contents(copy / ".credit-lab/replaced").values()
    assert start() == ""


def test_an_edited_lesson_gets_no_twin_when_it_has_no_new_version(tmp_path, copy):
    mine = work_on(first_release(copy) / LESSON)
    course = first_release(tmp_path / "_course")
    assert update_copy(copy, course) == []
    assert contents(copy) == contents(course) | {LESSON: mine}


def test_later_releases_need_no_list(course, copy, start):
    start()
    run_and_save(copy / OTHER)
    mine = work_on(copy / LESSON)
    before = contents(copy)
    assert start() == "" and contents(copy) == before  # outputs stay until there is news
    for correction in ("third", "fourth"):
        release(course, correction)
        assert "Renewed" in start()
        assert contents(copy) == contents(course) | {LESSON: mine, NEW: contents(course)[LESSON]}


def test_a_corrected_output_arrives_but_makes_no_twin(course, copy, start):
    start()
    mine = work_on(copy / LESSON)
    for name in (LESSON, OTHER):
        run_and_save(course / name)
    start()
    assert contents(copy) == contents(course) | {LESSON: mine}


def test_the_new_version_may_be_deleted_edited_or_adopted(course, copy, start):
    work_on(first_release(copy) / LESSON)
    start()
    (copy / NEW).unlink()
    assert start() == "" and not (copy / NEW).exists()
    release(course, "third")
    start()
    second_try = work_on(copy / NEW)
    release(course, "fourth")
    assert "03_contagion_new2.ipynb" in start() and (copy / NEW).read_bytes() == second_try
    (copy / "03_contagion_new2.ipynb").replace(copy / LESSON)
    release(course, "fifth")
    start()
    assert contents(copy) == contents(course) | {NEW: second_try}


@pytest.mark.parametrize(
    "edit",
    [
        lambda cells: cells.pop(),
        lambda cells: cells.reverse(),
        lambda cells: cells[0].update(cell_type="raw"),
        lambda cells: cells[0].update(attachments={"sketch.png": {"image/png": "AAAA"}}),
        lambda cells: cells[0]["metadata"].update(slideshow={"slide_type": "slide"}),
        lambda cells: cells[0]["metadata"].update(tags=["exam"]),
        lambda cells: cells.append({"cell_type": "code", "metadata": {}, "source": "1"}),
    ],
)
def test_every_kind_of_edit_is_kept(edit, copy, start):
    notebook = load(first_release(copy) / LESSON)
    edit(notebook["cells"])
    store(copy / LESSON, notebook)
    assert NEW in start() and load(copy / LESSON) == notebook


@pytest.mark.parametrize("damage", [b"", b"\xff\xfe{", b"[]", b'{"cells": [3]}', b"[" * 5000])
def test_a_damaged_lesson_is_kept_with_a_good_one_beside(damage, course, copy, start):
    start()
    (copy / LESSON).write_bytes(damage)
    assert "Not readable" in start() and start() == ""
    assert contents(copy) == contents(course) | {LESSON: damage, NEW: contents(course)[LESSON]}


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege on Windows")
def test_a_link_or_a_folder_in_a_lessons_place_is_left(copy, start):
    (copy / OTHER).mkdir(parents=True)
    (copy / LESSON).symlink_to("on-a-memory-stick.ipynb")
    assert NEW in start() and (copy / LESSON).is_symlink() and (copy / OTHER).is_dir()


@pytest.mark.parametrize("record", ["", "[]", '{"format": 1, "release": "0", "files": {"a": 1}}'])
def test_a_damaged_record_loses_nothing(record, copy, start):
    start()
    mine = work_on(copy / LESSON)
    (copy / RECORD).write_text(record, encoding="utf-8")
    start()
    assert (copy / LESSON).read_bytes() == mine and load(copy / RECORD)["format"] == 1


def test_a_record_of_format_1_is_still_understood(course, copy, start):
    """The values are those that a folder holds: they must never need changing."""
    (copy / RECORD).parent.mkdir(parents=True)
    store(copy / LESSON, {"cells": [{"cell_type": "code", "source": "1 + 1"}]})
    mark = "c6900060d40ec3460b6a"
    entry = {"given": [mark], "offered": mark, "copied": "0" * 20, "carried": []}
    store(copy / RECORD, {"format": 1, "release": "0.2.0", "files": {LESSON: entry}})
    start()
    assert contents(copy) == contents(course)


@pytest.mark.parametrize("later", [{"format": 2}, {"release": "10.0.0"}])
def test_an_older_release_does_not_undo_a_later_one(later, course, copy, start):
    start()
    store(copy / RECORD, load(copy / RECORD) | later)
    before = contents(copy), (copy / RECORD).read_bytes()
    release(course, "older wording")
    assert "A later release" in start()
    assert (contents(copy), (copy / RECORD).read_bytes()) == before


def test_a_start_may_be_cut_short_at_any_write(course, copy, start, monkeypatch):
    for path in course.iterdir():
        if path.name not in (LESSON, OTHER, "lecture.ipynb"):
            path.unlink()
    for last in count():
        shutil.rmtree(copy, ignore_errors=True)
        mine = work_on(first_release(copy) / LESSON)
        (copy / "lecture.ipynb").unlink()
        old, writes = contents(copy), count()
        wanted = old | contents(course) | {LESSON: mine, NEW: contents(course)[LESSON]}

        def cut_short(file, last=last, writes=writes):
            if next(writes) == last:
                os.ftruncate(file, 10)
                raise KeyboardInterrupt

        with monkeypatch.context() as patch:
            patch.setattr(os, "fsync", cut_short)
            try:
                start()
                break
            except KeyboardInterrupt:
                pass
        assert all(now in (old.get(name), wanted[name]) for name, now in contents(copy).items())
        start()
        assert contents(copy) == wanted and not list(copy.rglob("*.partial"))
    assert last >= 6


# Root may write anywhere, so the child gives that up once its imports are done.
AS_A_STUDENT = """
import functools, os, pathlib, sys
from credit_lab import cli
cli.update_copy = functools.partial(cli.update_copy, notebooks=pathlib.Path(sys.argv[1]))
if os.geteuid() == 0:
    os.setuid(65534)
cli._copy_course(pathlib.Path(sys.argv[2]))
"""


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="it uses Unix permissions")
@pytest.mark.parametrize("has_lessons", [True, False])
def test_a_folder_that_cannot_be_written(has_lessons):
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch).chmod(0o755)
        course, copy = first_release(Path(scratch, "_course")), Path(scratch, "copy")
        release(course, "second release")
        first_release(copy) if has_lessons else copy.mkdir()
        before = contents(copy)
        copy.chmod(0o555)
        command = [sys.executable, "-c", AS_A_STUDENT, course, copy]
        done = subprocess.run(command, capture_output=True, text=True, cwd=ROOT)
        said = done.stdout + done.stderr
        assert done.returncode == (not has_lessons) and contents(copy) == before
        assert "Permission denied" in said and "another --folder" in said
        assert "Traceback" not in said
        copy.chmod(0o755)
        update_copy(copy, course)
        assert contents(copy) == contents(course)


def test_the_manuals_pages_come_along_and_are_renewed(course, copy, start):
    manual = course.with_name("_manual")
    manual.mkdir()
    (manual / "words.md").write_bytes(b"[more](model.md#top), [back](../notebooks/a.ipynb)")
    for name in ("model.md", "unlinked.md"):
        (manual / name).write_bytes(b"[words](words.md)")
    append(course / LESSON, "See [the words](../docs/words.md#hazard).")
    start()
    (manual / "model.md").write_bytes(b"corrected")
    assert start() == ""
    assert contents(copy / "docs") == {
        "words.md": b"[more](model.md#top), [back](../a.ipynb)",
        "model.md": b"corrected",
    }


def test_every_link_in_the_real_lessons_works_in_a_copy(tmp_path, copy):
    shutil.copytree(ROOT / "docs", tmp_path / "_manual")
    update_copy(copy, shutil.copytree(ROOT / "notebooks", tmp_path / "_course"))
    links = {
        link
        for lesson in copy.glob("[0-9][0-9]_*.ipynb")
        for cell in json.loads(lesson.read_bytes())["cells"]
        if cell["cell_type"] == "markdown"
        for link in re.findall(
            r'(?:\]\(|href="|src=")([\w./-]+\.\w+)[#)"]', "".join(cell["source"])
        )
    }
    # JupyterLab takes a step above its root as no step at all.
    assert len(links) > 10
    assert [link for link in links if not (copy / link.removeprefix("../")).exists()] == []
