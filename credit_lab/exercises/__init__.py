"""Instant feedback on the course's exercises, and a record of what you have solved and built.

The questions, hints and worked solutions are in the notebooks. Here are the answers, computed
when asked for, and the slips that each check knows: one module for each lesson.
"""

from __future__ import annotations

import importlib
import pkgutil
import tokenize
from dataclasses import replace
from pathlib import Path
from typing import Any

from .. import _checks
from .._classroom import lessons as _lessons
from .._classroom import marking as _marking
from .._classroom.files import write_new
from .._classroom.marking.feedback import AMBER, GREEN, Feedback
from .._classroom.progress import parts as _parts
from .._classroom.progress.notice import Line, Notice, link_to
from .._classroom.progress.parts import OwnModel
from .._classroom.progress.record import Record, course_folder, is_switched_off
from .._classroom.progress.report import Progress, progress_in, why_unsaved

__all__ = ["Feedback", "check", "fresh_copy", "load_model", "own_model", "progress", "save_model"]

for _lesson in pkgutil.iter_modules(__path__):
    importlib.import_module(f".{_lesson.name}", __name__)  # which registers its keys


def check(label: str, answer: Any) -> Feedback:
    """Mark the answer to an exercise, and remember it if it is right.

    A function that is right is kept for `own_model`. A later, wrong answer takes nothing away.

    Parameters
    ----------
    label : str
        The exercise's label, as its cell gives it, such as "01.1".
    answer : object
        What the exercise asks for; `...` counts as unattempted. A figure may be a number, a list,
        an array, a Series or a quote, rounded to two significant digits or more. Unless the
        question is one of plain algebra, it may come from your own simulation of 50,000 paths.
        Hand in a function by its name, with no brackets after it.

    Returns
    -------
    Feedback
        The verdict, with advice. Its `solved` is true only for a full "Right".

    Examples
    --------
    >>> check("02.1", 0.3)
    Not yet. That is the correlation itself. The loading is the number whose square it is.
    """
    feedback = _marking.check(label, answer)
    if feedback.correct is None or is_switched_off():
        return feedback
    news = _remember(label, answer, feedback.solved)
    return replace(feedback, message=f"{feedback.message}\n{news}") if news else feedback


def _remember(label: str, answer: Any, is_solved: bool) -> str:
    """Put an attempt on record, and give what the student should know about their model."""
    record = Record(course_folder())
    if not (is_solved and label in record.solved):  # rerunning an old lesson is no step back
        record.note_attempt(label)
    if not is_solved:
        return ""
    record.note_solved(label)
    if not callable(answer) or _lessons.file_of(label) == _lessons.WARM_UP:
        return ""
    if obstacle := _parts.keep(record, label, answer):
        instead = ", which still has your earlier one" if label in record.parts else ""
        return f"But it could not be kept for your own model{instead}. {obstacle}"
    return why_unsaved(record) or "It is kept for your own model."


def progress() -> Progress:
    """Show each lesson's solved and open exercises, and the one that comes next, with links.

    The record is kept in `.credit-lab/progress`, in the folder of the lessons, and is sent nowhere.
    In any other folder nothing is written, and it lasts until the kernel stops.

    Returns
    -------
    Progress
        It shows itself in a notebook. `solved` is the set of the solved exercises' labels, and
        `next` is the label of the one to try next, or None.

    Examples
    --------
    >>> so_far = progress()
    >>> so_far.next in so_far.solved
    False
    """
    return progress_in(Record(course_folder()))


def own_model(*names: str) -> OwnModel:
    """Give the functions that you wrote for the exercises, in any lesson and on any day.

    Each is the latest that passed, with its helpers and constants as they were then. If one that
    you name is missing, a note links to its exercise.

    Parameters
    ----------
    *names : str
        The parts that you need, named as in the exercises' cells, such as "ordered_times".

    Returns
    -------
    OwnModel
        All your functions, as attributes. It counts as true if none of `names` is missing, and
        there is at least one function.

    Examples
    --------
    >>> mine = own_model("default_time")  # doctest: +ELLIPSIS
    This cell runs your own model, which still needs one more part:
    - default_time, from lesson 1, ...
    >>> if mine:
    ...     print(mine.default_time(0.5, 0.01))
    """
    if names:
        names = tuple(_checks.choices("names", names, list(_parts.asked_parts())))
    model, missing = _parts.gather(Record(course_folder()), names)
    if missing:
        from IPython.display import display

        display(missing)
    return model


def save_model(path: str | Path = "my_model.py") -> Notice:
    """Write all your own functions, with what they use, to one Python file that runs on its own.

    Parameters
    ----------
    path : str or Path
        Where to write. A file that is there already is never replaced: the new one is then
        numbered, as in `my_model_2.py`. With no function to save, nothing is written.

    Returns
    -------
    Notice
        It says what was done. Its `path` is the file, or None.

    Examples
    --------
    >>> save_model()
    There is nothing to save yet. Each function that passes an exercise is kept for you.
    """
    source, names = _parts.whole_model(Record(course_folder()))
    if not names:
        nothing = "There is nothing to save yet."
        return Notice([[f"{nothing} Each function that passes an exercise is kept for you."]])
    wished = Path(path).expanduser()
    written = write_new(wished, source.encode())
    line: Line = ["Your model is in ", link_to(written), f": {', '.join(names)}."]
    if written != wished:
        line.append(f" {wished.name} was there already, and is unchanged.")
    return Notice([line], GREEN, written)


def load_model(path: str | Path = "my_model.py") -> Notice:
    """Run a Python file of your own functions, mark each, and keep those that pass.

    This brings your model to another computer, or to a new session on Binder.

    Parameters
    ----------
    path : str or Path
        A file from `save_model`, or one of your own that uses the exercises' names.

    Returns
    -------
    Notice
        The verdict on each function that an exercise asks for.

    Examples
    --------
    >>> load_model("my_model.py")  # doctest: +SKIP
    default_time: Right. ...
    """
    path = Path(path).expanduser()
    with tokenize.open(path) as file:
        defined = _parts.run(file.read(), path.name, module=path.stem)
    verdicts = {
        name: check(exercise.label, defined[name])
        for name, exercise in _parts.asked_parts().items()
        if name in defined
    }
    if not verdicts:
        known = ", ".join(_parts.asked_parts())
        raise ValueError(f"{path} has no function that an exercise asks for. Those are: {known}.")
    lines: list[Line] = [[f"{name}: {verdict!r}"] for name, verdict in verdicts.items()]
    return Notice(lines, GREEN if all(each.solved for each in verdicts.values()) else AMBER, path)


def fresh_copy(lesson: int | str) -> Notice:
    """Put a lesson, as it was published, beside your own copy, which is left as it is.

    Parameters
    ----------
    lesson : int or str
        The lesson's number, or "warm-up", or the name of its file.

    Returns
    -------
    Notice
        A link to the new file, which is its `path`.

    Examples
    --------
    >>> fresh_copy(3)  # doctest: +SKIP
    A fresh copy is in 03_contagion_fresh.ipynb. Your own is unchanged.
    """
    published = _lessons.NOTEBOOKS / _lessons.file_named(lesson)
    written = write_new(Path(f"{published.stem}_fresh.ipynb"), published.read_bytes())
    line: Line = ["A fresh copy is in ", link_to(written), ". Your own is unchanged."]
    return Notice([line], GREEN, written)
