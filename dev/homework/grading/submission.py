"""Read what a student handed in, and keep a record of how its grading went."""

import hashlib
import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from nbconvert.exporters import NotebookExporter
from nbformat import NotebookNode, from_dict, v4
from nbgrader.coursedir import CourseDirectory
from traitlets.log import get_logger

_NEW_CELL = {"code": v4.new_code_cell, "markdown": v4.new_markdown_cell, "raw": v4.new_raw_cell}


class UngradableError(Exception):
    """The message tells the instructor why, and what to do."""


@dataclass
class Outcome:
    """How the last grading of one notebook ended."""

    digest: str  # of the file that was graded
    failure: str = ""  # why it has no marks
    doubts: list[str] = field(default_factory=list)  # why a failed test may not be a wrong answer


@dataclass(frozen=True)
class Submission:
    """One notebook that one student was to hand in."""

    course: CourseDirectory
    student: str
    assignment: str
    notebook: str

    @property
    def path(self) -> Path:
        return self._file(self.course.submitted_directory, ".ipynb")

    def digest(self) -> str:
        return hashlib.sha256(self.path.read_bytes()).hexdigest()

    def outcome(self) -> Outcome | None:
        try:
            return Outcome(**json.loads(self._file(".outcomes", ".json").read_bytes()))
        except (OSError, ValueError, TypeError):
            return None

    def record(self, outcome: Outcome) -> None:
        path = self._file(".outcomes", ".json")
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(asdict(outcome)), encoding="utf-8")

    def _file(self, step: str, suffix: str) -> Path:
        folder = self.course.format_path(step, self.student, self.assignment)
        return Path(self.course.root, folder, self.notebook + suffix)


class SubmissionReader(NotebookExporter):
    """nbgrader passes each notebook through this twice: to restore its cells, and to run them."""

    def from_filename(self, filename: str, resources: Any = None, **options: Any) -> Any:
        autograde: Any = self.parent
        names = resources["nbgrader"]
        submission = Submission(
            autograde.coursedir, names["student"], names["assignment"], names["notebook"]
        )
        digest = submission.digest()
        submission.record(Outcome(digest, "Its grading was cut short. Run autograde again."))
        try:
            output, resources = super().from_filename(filename, resources, **options)
        except Exception as error:
            failure = str(error)
            if not isinstance(error, UngradableError):
                failure = f"nbgrader stopped with {error!r:.200}. Run autograde to see where."
            submission.record(Outcome(digest, failure))
            self.log.error("%s is NOT GRADED. %s", submission.student, failure)
            raise
        if "doubts" in resources:  # the tests have run
            submission.record(Outcome(digest, doubts=resources["doubts"]))
            for doubt in resources["doubts"]:
                self.log.warning("%s: %s", submission.student, doubt)
        return output, resources

    def from_file(self, file_stream: Any, resources: Any = None, **options: Any) -> Any:
        notebook = read_notebook(file_stream.buffer.read())
        return self.from_notebook_node(notebook, resources, **options)


def read_notebook(content: bytes) -> NotebookNode:
    """Take each cell's text and label. Tags could skip a test, and editors mangle the rest."""
    try:
        return v4.new_notebook(cells=[_read_cell(cell) for cell in json.loads(content)["cells"]])
    except (ValueError, LookupError, TypeError, AttributeError):
        raise UngradableError(
            "The file is damaged, or is not a notebook. Ask the student for it again."
        ) from None


def _read_cell(stored: dict[str, Any]) -> NotebookNode:
    cell = _NEW_CELL[stored["cell_type"]]("".join(stored["source"]))
    metadata = stored.get("metadata") or {}
    if isinstance(metadata.get("nbgrader"), dict):
        cell.metadata.nbgrader = from_dict(metadata["nbgrader"])
    # The cells are handed out with their labels as ids, which some editors keep.
    cell.metadata.label = str(cell.metadata.get("nbgrader", {}).get("grade_id", stored.get("id")))
    if cell.cell_type != "code" and stored.get("attachments"):
        cell.attachments = from_dict(stored["attachments"])
    return cell


def warn_of_names(assignment: str, student: str, notebooks: list[str]) -> None:
    """For a renamed file, nbgrader asks only whether generate_assignment was forgotten."""
    folder = Path(notebooks[0]).parent
    expected = f"{folder.name}.ipynb"
    renamed = [Path(path).name for path in notebooks if Path(path).name != expected]
    if any(folder.name in name for name in renamed):
        get_logger().warning(
            "%s handed in %s. Only a file named as it was handed out is graded. Rename the one "
            "that counts, and run autograde with --force.",
            folder.parent.name,
            ", ".join(renamed),
        )
