"""An nbgrader course folder, written whole or not at all."""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import nbformat
import numpy as np

from .assignments import ASSIGNMENTS
from .notebook import source_notebook
from .parts import Figures

_CONFIG = """# The figures in this course come from seed {seed}.
c = get_config()
c.CourseDirectory.course_id = "credit_lab"

# Seconds for one cell: enough for a plain Python loop over a million paths.
c.ExecutePreprocessor.timeout = 300
"""
_GRADING = "credit_lab_grading"
_USE_GRADING = f"""
# Grade with the plug-ins in {_GRADING}/. docs/homework.md says what they do.
import os
import sys

sys.path.insert(0, os.path.dirname(os.path.abspath(__file__)))
import {_GRADING}

{_GRADING}.configure(get_config())
"""
_IGNORE = "# The seed, the solutions and students' marks must not be pushed by accident.\n*\n"


class HomeworkError(Exception):
    """A failure whose message is for the instructor."""


def source_notebooks(seed: int) -> dict[str, nbformat.NotebookNode]:
    """Give each assignment its own stream, so that adding one changes no other's figures."""
    return {
        name: source_notebook(number, write(Figures(np.random.default_rng([seed, number]))))
        for number, (name, write) in enumerate(ASSIGNMENTS.items(), start=1)
    }


def write_course(folder: Path, seed: int) -> None:
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise HomeworkError(
            f"{folder} is in use, and may hold a class's marks. Name a new or empty folder, or "
            "give a course today's grading with --update in place of --seed."
        )
    folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="homework-") as scratch:
        draft = Path(scratch)
        for name, notebook in source_notebooks(seed).items():
            (draft / "source" / name).mkdir(parents=True)
            path = draft / "source" / name / f"{name}.ipynb"
            path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8")
        (draft / "nbgrader_config.py").write_text(_CONFIG.format(seed=seed), encoding="utf-8")
        (draft / ".gitignore").write_text(_IGNORE, encoding="utf-8")
        (draft / "submitted").mkdir()
        _release(draft)
        update_course(draft)
        folder.mkdir(exist_ok=True)
        for made in draft.iterdir():
            shutil.move(made, folder)


def update_course(folder: Path) -> None:
    """Give a course today's grading. Its questions, marks and settings stay as they are."""
    config = folder / "nbgrader_config.py"
    if not config.is_file():
        raise HomeworkError(f"{folder} is not a course folder: it has no {config.name}.")
    shutil.copytree(
        Path(__file__).with_name("grading"),
        folder / _GRADING,
        ignore=shutil.ignore_patterns("__pycache__"),
        dirs_exist_ok=True,
    )
    if _GRADING.encode() not in config.read_bytes():
        with config.open("a", encoding="utf-8") as file:
            file.write(_USE_GRADING)


def _release(course: Path) -> None:
    """Have nbgrader strip the solutions, and enter the assignments in its gradebook."""
    # The flags outrank an instructor's own configuration, which may point at another course.
    here = f"--CourseDirectory.root={course}", f"--db=sqlite:///{course / 'gradebook.db'}"
    # nbgrader calls alembic by name, and this environment may not have been activated.
    path = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    run = subprocess.run(
        [sys.executable, "-m", "nbgrader", "generate_assignment", "*", *here],
        cwd=course,
        env=os.environ | {"PYTHONUTF8": "1", "PATH": path},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
    )
    if run.returncode:
        raise HomeworkError(f"nbgrader could not release the assignments:\n{run.stderr.strip()}")
