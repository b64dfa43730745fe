"""nbgrader plug-ins that mark a student's code, whatever has happened to the notebook around it.

`python start.py homework` copies this package into each course folder, and `--update` replaces
that copy. So it imports nothing of credit_lab's, and the folder works wherever nbgrader does.
"""

from nbgrader.converters import Autograde
from nbgrader.preprocessors import CheckCellMetadata, Execute, OverwriteKernelspec
from traitlets.config import Config

from .execute import RunTests
from .export import GradesWithNotes
from .rebuild import RestoreCells
from .submission import SubmissionReader, warn_of_names


def configure(config: Config) -> None:
    """Switch the plug-ins on. An exporter or a hook that the instructor has chosen stays."""
    usual = Autograde.autograde_preprocessors.default()
    config.Autograde.exporter_class = SubmissionReader
    config.Autograde.sanitize_preprocessors = [RestoreCells, OverwriteKernelspec, CheckCellMetadata]
    config.Autograde.autograde_preprocessors = [
        RunTests if step is Execute else step for step in usual
    ]
    config.Autograde.setdefault("pre_convert_hook", warn_of_names)
    config.ExportApp.setdefault("plugin_class", GradesWithNotes)
