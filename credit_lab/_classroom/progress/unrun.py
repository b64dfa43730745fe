"""Advice for the student who runs a cell before the cells that it needs."""

import ast
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import Any

from IPython.display import display

from ..lessons import cells_of
from ..marking.feedback import AMBER
from ..scopes import bound_names
from .notice import Notice
from .record import own_notebook

_FORGOTTEN = (
    "A cell above defines {}, but Python has not run it yet. A notebook that is reopened or"
    " restarted still shows its old outputs, though Python has forgotten everything."
)
_REMEDY = "Click this cell, choose Run ▸ Run All Above Selected Cell, and then run this cell again."


def show_advice(result: Any) -> None:
    """Follow the traceback of a cell that raised a NameError, given IPython's result for it."""
    if advice := advice_for(result.error_in_exec.name, own_notebook(), result.info.cell_id):
        display(advice)


def advice_for(name: str | None, notebook: Path, cell_id: str | None) -> Notice | None:
    """Say what to do if an earlier cell of the saved notebook defines the name."""
    for cell in takewhile(lambda cell: cell.id != cell_id, cells_of(notebook)):
        with suppress(SyntaxError, ValueError):
            if cell.is_code and name in set(bound_names(ast.parse(cell.source).body)):
                return Notice([[_FORGOTTEN.format(name)], [_REMEDY]], AMBER)
    return None
