"""A student has worked in a clone's notebooks/, and takes one way or another past `git pull`."""

import os
import shutil
import subprocess

import pytest
from copies import (
    LESSON,
    NEW,
    OTHER,
    append,
    contents,
    first_release,
    release,
    run_and_save,
    work_on,
)

from credit_lab._classroom.copy.update import update_copy

pytestmark = pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")


def git(folder, words):
    person = ["-c", "user.name=Student", "-c", "user.email=student@example.org"]
    alone = os.environ | {"GIT_CONFIG_GLOBAL": os.devnull}
    return subprocess.run(
        ["git", *person, *words.split()], cwd=folder, env=alone, capture_output=True
    )


def publish(origin, correction):
    release(origin / "notebooks", correction)
    assert git(origin, "commit -am Correct").returncode == 0


@pytest.fixture
def origin(tmp_path):
    first_release(tmp_path / "origin/notebooks")
    for words in ("init", "add .", "commit -m First"):
        assert git(tmp_path / "origin", words).returncode == 0
    return tmp_path / "origin"


@pytest.fixture
def clone(origin, tmp_path):
    assert git(tmp_path, "clone origin café").returncode == 0
    return tmp_path / "café"


def start(clone):
    return "\n".join(update_copy(clone / "my-course", clone / "notebooks"))


@pytest.mark.slow
@pytest.mark.parametrize(
    "way",
    [
        ["stash", "pull"],
        ["stash", "pull", "stash pop"],
        ["pull --autostash"],
        ["commit -am Mine", "pull --no-rebase"],
        ["commit -am Mine", "pull --rebase"],
        ["commit -am Mine", "pull --no-rebase --no-edit -X ours"],
    ],
    ids=", ".join,
)
def test_work_gets_past_a_pull(way, origin, clone):
    mine = work_on(clone / "notebooks" / LESSON)
    run_and_save(clone / "notebooks" / OTHER)
    (clone / "notebooks/data").mkdir()
    (clone / "notebooks/data/book.csv").write_bytes(b"my names")
    publish(origin, "second release")
    assert b"would be overwritten" in git(clone, "pull").stderr
    for words in way:
        git(clone, words)
    tracked, stashes = contents(clone / "notebooks"), git(clone, "stash list").stdout

    assert "Carried over" in start(clone)
    new, copy = contents(origin / "notebooks"), contents(clone / "my-course")
    assert (copy[LESSON], copy[NEW], copy["05_decay.ipynb"]) == (
        mine,
        new[LESSON],
        new["05_decay.ipynb"],
    )
    if "ours" not in way[-1]:  # which asks git to drop the correction from the lesson that was run
        assert copy == new | {LESSON: mine, NEW: new[LESSON]}
    assert (clone / "my-course/data/book.csv").read_bytes() == b"my names"
    assert (contents(clone / "notebooks"), git(clone, "stash list").stdout) == (tracked, stashes)
    assert "Carried over" not in start(clone) and contents(clone / "my-course") == copy


def test_carried_work_outlives_its_source_and_the_next_release(origin, clone):
    start(clone)
    mine = work_on(clone / "notebooks" / LESSON)
    assert "git stash" in start(clone)
    git(clone, "restore notebooks")
    publish(origin, "second release")
    git(clone, "pull")
    start(clone)
    new = contents(origin / "notebooks")
    assert contents(clone / "my-course") == new | {LESSON: mine, NEW: new[LESSON]}


def test_work_in_both_places_is_kept_and_carried_once(clone):
    start(clone)
    here = work_on(clone / "my-course" / LESSON, "in the copy")
    there = work_on(clone / "notebooks" / LESSON, "in the original")
    saved = clone / "my-course/03_contagion_saved.ipynb"
    assert saved.name in start(clone)
    assert ((clone / "my-course" / LESSON).read_bytes(), saved.read_bytes()) == (here, there)
    saved.unlink()
    git(clone, "stash")
    assert start(clone) == ""


def test_a_students_own_notebook_is_carried_and_stays_deleted(clone):
    shutil.copy(clone / "notebooks" / LESSON, clone / "notebooks/notes.ipynb")
    (clone / "notebooks" / OTHER).unlink()
    assert "notes.ipynb" in start(clone) and (clone / "my-course" / OTHER).exists()
    (clone / "my-course/notes.ipynb").unlink()
    assert start(clone) == ""


def test_a_download_without_git_keeps_work_too(tmp_path):
    notebooks = first_release(tmp_path / "notebooks")
    mine = work_on(notebooks / LESSON)
    run_and_save(notebooks / OTHER)
    start(tmp_path)
    assert contents(tmp_path / "my-course") == contents(notebooks)
    release(first_release(notebooks), "unpacked over the old folder")
    start(tmp_path)
    new = contents(notebooks)
    assert contents(tmp_path / "my-course") == new | {LESSON: mine, NEW: new[LESSON]}


def test_git_is_asked_only_where_there_may_be_work(origin, clone, monkeypatch):
    publish(origin, "second release")
    git(clone, "pull")
    with monkeypatch.context() as patch:
        patch.delattr(subprocess, "run")
        start(clone)
    assert contents(clone / "my-course") == contents(origin / "notebooks")
    append(clone / "notebooks" / LESSON, "typed in a text editor")
    assert "Carried over" in start(clone)


def test_the_originals_open_untouched(clone):
    update_copy(clone / "notebooks", clone / "notebooks")
    assert git(clone, "status --porcelain").stdout == b""
