"""Notebooks as plain JSON. Importing nbformat would cost each drawing process several seconds."""

import json
from pathlib import Path
from typing import Any

Node = dict[str, Any]


def read(path: Path) -> Node:
    """Read a notebook, with each text that the file keeps line by line joined into one string."""
    notebook = json.loads(path.read_text(encoding="utf-8"))
    for cell in notebook["cells"]:
        cell["source"] = "".join(cell["source"])
        for output in cell.get("outputs", []):
            for kind in output.get("data", {}).keys() & {"text/plain", "image/png"}:
                output["data"][kind] = "".join(output["data"][kind])
    return notebook


def cells(notebook: Node, kind: str) -> list[Node]:
    return [cell for cell in notebook["cells"] if cell["cell_type"] == kind]


def words(output: Node) -> str:
    return output.get("data", {}).get("text/plain", "")


def is_lab(output: Node) -> bool:
    return words(output).startswith("<Lab: ")
