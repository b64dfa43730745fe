"""nbgrader's table of grades, with a note on each score that is not the whole truth."""

import csv
from pathlib import Path
from typing import Any

from nbgrader.api import Assignment, Gradebook, MissingEntry, SubmittedAssignment
from nbgrader.plugins import ExportPlugin

from .submission import Submission

_COLUMNS = [
    *("assignment", "duedate", "timestamp", "student_id", "last_name", "first_name", "email"),
    *("raw_score", "late_submission_penalty", "score", "max_score", "note"),
]
_NOTHING = "Nothing was handed in."
_AGAIN = "Run autograde with --force."


class GradesWithNotes(ExportPlugin):
    """Work that has not been graded gets an empty score, where nbgrader would write 0."""

    def export(self, gradebook: Gradebook) -> None:
        self._gradebook, self._course = gradebook, self.parent.coursedir
        self._submitted = Path(self._course.root, self._course.submitted_directory)
        # A student none of whose files could be found is not yet in the gradebook.
        students = {student.id for student in gradebook.students}
        students |= {path.name for path in self._submitted.glob("[!.]*") if path.is_dir()}
        rows = [
            self._row(assignment, student)
            for assignment in gradebook.assignments
            if not self.assignment or assignment.name in map(str, self.assignment)
            for student in sorted(students)
            if not self.student or student in map(str, self.student)
        ]
        destination = self.to or "grades.csv"
        with open(destination, "w", encoding="utf-8", newline="") as file:
            table = csv.DictWriter(file, _COLUMNS, lineterminator="\n")
            table.writeheader()
            table.writerows(rows)
        self._report(rows, destination)

    def _row(self, assignment: Assignment, student: str) -> dict[str, Any]:
        row = {"assignment": assignment.name, "duedate": assignment.duedate}
        row |= {"student_id": student, "max_score": assignment.max_score}
        marked = None
        try:
            person = self._gradebook.find_student(student)
            row |= {key: getattr(person, key) for key in ("last_name", "first_name", "email")}
            marked = self._gradebook.find_submission(assignment.name, student)
        except MissingEntry:
            pass
        submissions = [
            Submission(self._course, student, assignment.name, notebook.name)
            for notebook in assignment.notebooks
        ]
        strays = self._strays(submissions)
        if marked is None and not strays and not any(each.path.exists() for each in submissions):
            return row | _scores(0.0, 0.0) | {"note": _NOTHING}
        failures = [why for each in submissions if (why := _failure(each, marked, strays))]
        if marked is None or failures:
            return row | {"note": " ".join(["NOT GRADED.", *failures])}
        doubts = [doubt for each in submissions for doubt in _doubts(each, marked, strays)]
        row |= {"timestamp": marked.timestamp, "note": " ".join([*doubts, *_unmarked(marked)])}
        if doubts and not marked.score:
            return row | {"note": f"NOT GRADED. {row['note']}"}
        return row | _scores(marked.score, marked.late_submission_penalty)

    def _strays(self, submissions: list[Submission]) -> list[Path]:
        """Find a student's files that may be this assignment, under another name or folder."""
        if not submissions:
            return []
        home, folder = self._submitted / submissions[0].student, submissions[0].path.parent
        expected = [each.path for each in submissions]
        if all(path.exists() for path in expected):
            found = [path for path in folder.rglob("*.ipynb") if path not in expected]
        else:
            others = [home / each.name for each in self._gradebook.assignments]
            found = [
                path
                for path in home.rglob("*")
                if path.is_file() and path not in expected
                if path.is_relative_to(folder)
                or submissions[0].assignment in path.name
                or not any(map(path.is_relative_to, others))
            ]
        inside = sorted(path.relative_to(home) for path in found)
        return [path for path in inside if not any(part[0] == "." for part in path.parts)]

    def _report(self, rows: list[dict[str, Any]], destination: str) -> None:
        for path in sorted(self._submitted.glob("[!.]*")):
            if path.is_file():
                self.log.warning("%s is in no student's folder, so it has no row.", path)
        for row in rows:
            if row["note"] not in ("", _NOTHING):
                self.log.warning("%(student_id)s, %(assignment)s: %(note)s", row)
        ungraded = sum("score" not in row for row in rows)
        self.log.info("Wrote %s. Scores left empty, as not graded: %d.", destination, ungraded)


def _scores(raw: float, penalty: float) -> dict[str, float]:
    return {"raw_score": raw, "late_submission_penalty": penalty, "score": max(0.0, raw - penalty)}


def _grades(submission: Submission, marked: SubmittedAssignment | None) -> list[Any]:
    notebooks = marked.notebooks if marked else []
    return [
        grade for each in notebooks if each.name == submission.notebook for grade in each.grades
    ]


def _failure(submission: Submission, marked: SubmittedAssignment | None, strays: list[Path]) -> str:
    """Say why a notebook has no marks that can be trusted, or nothing if it has."""
    grades, outcome, path = _grades(submission, marked), submission.outcome(), submission.path
    if grades and all(grade.manual_score is not None for grade in grades):
        return ""
    if not path.exists():
        if not strays:
            return outcome.failure if outcome else ""
        return (
            f"There is no {path.parent.name}/{path.name}, but there is {_listed(strays)}. "
            f"Give the student's notebook that name and place. {_AGAIN}"
        )
    if outcome and outcome.digest != submission.digest():
        return f"The file has changed since autograde read it. {_AGAIN}"
    if outcome:
        return outcome.failure
    if any(grade.auto_score is not None for grade in grades):
        return ""
    if "[" in str(path):
        return "nbgrader cannot find a file whose path holds a [. Rename the folder."
    return "Autograde has not been run on it. Run it."


def _doubts(submission: Submission, marked: SubmittedAssignment, strays: list[Path]) -> list[str]:
    """Say why lost marks may not be the student's fault, until they are given by hand."""
    grades, outcome = _grades(submission, marked), submission.outcome()
    if outcome is None and submission.path.exists():
        if any(grade.manual_score is None for grade in grades):
            return [f"It was graded before this folder was updated. {_AGAIN}"]
        return []
    if not any(grade.auto_score == 0 and grade.manual_score is None for grade in grades):
        return []
    doubts = list(outcome.doubts) if outcome else []
    if strays:
        doubts.append(f"{_listed(strays)} was handed in too. Keep only the notebook that counts.")
    if doubts:
        doubts.append("Then run autograde with --force, or mark the failed tests in Formgrader.")
    return doubts


def _unmarked(marked: SubmittedAssignment) -> list[str]:
    waiting = sum(
        grade.max_score
        for notebook in marked.notebooks
        for grade in notebook.grades
        if grade.auto_score is None and grade.manual_score is None
    )
    return [f"{waiting:g} marks are still to be given in Formgrader."] if waiting else []


def _listed(paths: list[Path]) -> str:
    return ", ".join(path.as_posix() for path in paths[:3]) + (" and more" if paths[3:] else "")
