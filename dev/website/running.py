"""Run as much of a lesson as its labs need, and film each lab as its cell opens it."""

import ast
import builtins
import contextlib
import io
import tempfile
from pathlib import Path

import matplotlib
from IPython.core.inputtransformer2 import TransformerManager
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from credit_lab.labs import Lab

from . import notebooks
from .contents import SiteError
from .filming import Detail, film
from .reel import Reel


def needed_cells(path: Path) -> list[tuple[str, int]]:
    """Give the code to run, each cell with the number of labs that it shows.

    Most labs need only the imports. One that takes the lesson's variables needs every cell above.
    """
    cells = [
        (cell["source"], sum(map(notebooks.is_lab, cell["outputs"])))
        for cell in notebooks.cells(notebooks.read(path), "code")
    ]
    if not any(labs for _, labs in cells):
        return []
    opening = _tree(cells[0][0])
    known = set(dir(builtins)) | {
        (alias.asname or alias.name).split(".")[0]
        for node in ast.walk(opening)
        if isinstance(node, ast.Import | ast.ImportFrom)
        for alias in node.names
    }
    reach = max(
        (index for index, (code, labs) in enumerate(cells) if labs and _names(code) - known),
        default=0,
    )
    return [cell for index, cell in enumerate(cells) if index <= reach or cell[1]]


def film_lesson(path: Path, detail: Detail, folder: Path) -> list[Reel]:
    """Give a reel for each lab in the lesson's stored outputs."""
    shell = InteractiveShell.instance(config=Config({"HistoryManager": {"enabled": False}}))
    shell.reset()
    opened: list[Lab] = []
    assert shell.display_formatter
    shell.display_formatter.active_types = ["text/plain"]
    shell.display_formatter.ipython_display_formatter.for_type(Lab, opened.append)
    reels = []
    # A lesson may write files, or change matplotlib's settings.
    with (
        tempfile.TemporaryDirectory() as scratch,
        contextlib.chdir(scratch),
        matplotlib.rc_context(),
    ):
        for code, labs in needed_cells(path):
            with contextlib.redirect_stdout(io.StringIO()):
                outcome = shell.run_cell(code)
            if error := outcome.error_before_exec or outcome.error_in_exec:
                raise SiteError(f"{path.name} fails with {error!r} in this cell:\n\n{code}")
            if len(opened) != labs:
                raise SiteError(
                    f"The labs stored in {path.name} are not those that its cells open. "
                    f"Run: python start.py refresh {path.stem[:2]}"
                )
            reels += [film(lab, folder, detail) for lab in opened]
            opened.clear()
    return reels


def _tree(code: str) -> ast.Module:
    return ast.parse(TransformerManager().transform_cell(code))


def _names(code: str) -> set[str]:
    return {node.id for node in ast.walk(_tree(code)) if isinstance(node, ast.Name)}
