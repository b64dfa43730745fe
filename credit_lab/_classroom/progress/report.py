"""What is solved, and what comes next."""

import os
from dataclasses import dataclass
from html import escape

from ..lessons import WARM_UP, Exercise, Lesson, exercises, lessons
from ..marking.feedback import GREEN, GREY
from .notice import Line, Link, Notice, boxed, line_html
from .record import Record, is_switched_off

_LEFT = "text-align:left;padding:3px 12px 3px 0"
_CHIP = "display:inline-block;width:32px;margin:1px 2px;border-radius:4px;text-align:center"
_SOLVED, _OPEN = f"border:1px solid {GREEN};background:{GREEN}33", f"border:1px dashed {GREY}"


@dataclass(frozen=True, repr=False)
class Progress:
    """The labels of the exercises that are solved, and the label of the one that comes next."""

    solved: frozenset[str]
    next: str | None
    _summary: list[Line]

    def __repr__(self) -> str:
        rows = [repr(Notice(self._summary))]
        for lesson in lessons():
            labels = [each.label for each in lesson.exercises]
            solved = " ".join(label for label in labels if label in self.solved) or "none"
            still_open = " ".join(label for label in labels if label not in self.solved) or "none"
            rows.append(f"{lesson.file}: solved {solved}; open {still_open}")
        return "\n".join(rows)

    def _repr_html_(self) -> str:
        summary = "<br>".join(map(line_html, self._summary))
        table = f'<table style="margin:4px 0">{"".join(map(self._row, lessons()))}</table>'
        fold = f"<details{' open' * bool(self.solved)}><summary>Lesson by lesson</summary>"
        return boxed(f"{summary}{fold}{table}</details>", GREEN if self.solved else GREY)

    def _row(self, lesson: Lesson) -> str:
        done = sum(each.label in self.solved for each in lesson.exercises)
        cells = [
            line_html([Link(lesson.title, lesson.file)]),
            f"{done} of {len(lesson.exercises)}",
            "".join(self._chip(*pair) for pair in enumerate(lesson.exercises, 1)),
        ]
        return "<tr>" + "".join(f'<td style="{_LEFT}">{cell}</td>' for cell in cells) + "</tr>"

    def _chip(self, number: int, exercise: Exercise) -> str:
        is_solved = exercise.label in self.solved
        look = _SOLVED if is_solved else _OPEN
        title = f"{exercise.heading}: {'solved' if is_solved else 'open'}"
        words = f"{number}{' ✓' * is_solved}"
        link = f'href="{escape(exercise.link)}" title="{escape(title)}"'
        return f'<a {link} style="{_CHIP};{look}">{words}</a>'


def progress_in(record: Record) -> Progress:
    asked = [each for each in exercises() if each.file != WARM_UP]
    done = sum(each.label in record.solved for each in asked)
    following = _following(record)
    counted = f"You have solved {done} of the lessons' {len(asked)} exercises."
    line: Line = [counted if record.solved else "No exercise is solved yet."]
    if following:
        line += [" Next: ", Link(following.place, following.link)]
    summary = [line]
    for warning in _warnings(record):
        summary.append([warning])
    return Progress(record.solved, following.label if following else None, summary)


def _following(record: Record) -> Exercise | None:
    """Go on from the latest attempt, and only then come back for what was skipped."""
    course, last = exercises(), record.last or {}
    here = next((place for place, each in enumerate(course) if each.label == last.get("label")), 0)
    for exercise in course[here:] + course[:here]:
        is_wanted = exercise.file != WARM_UP or course[here].file == WARM_UP
        if is_wanted and exercise.label not in record.solved:
            return exercise
    return None


def why_unsaved(record: Record) -> str:
    """Say why work lasts only as long as this kernel; nothing if it is being saved."""
    if record.is_from_later_release:
        cause = "The record here belongs to a later release of the course, and is left alone"
    elif record.folder is None:
        cause = "This notebook is not in a folder of the lessons"
    elif record.has_unwritten_work or not os.access(record.folder, os.W_OK):
        cause = "The record in this folder cannot be written to"
    else:
        return ""
    return f"{cause}, so what you solve is remembered only until the kernel stops."


def _warnings(record: Record) -> list[str]:
    if is_switched_off():
        return []
    warnings = [why_unsaved(record)]
    if record.damaged:
        warnings.append(
            f"Part of the record is damaged ({', '.join(record.damaged)}, in .credit-lab/progress)."
            " If an exercise that you solved is shown as open, run its cell again."
        )
    if "BINDER_SERVICE_HOST" in os.environ or "BINDER_LAUNCH_HOST" in os.environ:
        warnings.append(
            "Binder forgets everything when the session ends. Before you leave, download your"
            " notebooks, and the file that cl.exercises.save_model() writes."
        )
    return list(filter(None, warnings))
