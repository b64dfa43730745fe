"""Run the notebooks and store their outputs: `python start.py refresh [names]`."""

import os
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"


def chosen_notebooks(prefixes: list[str]) -> list[Path]:
    return [
        path
        for path in sorted(NOTEBOOKS.glob("*.ipynb"))
        if path.name.startswith(tuple(prefixes or [""]))
    ]


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(
        notebook, record_timing=False, store_widget_state=False, coalesce_streams=True
    )
    client.execute(cwd=str(path.parent))
    # Without the widget, a viewer shows the lab's still picture. Stored widget state would
    # also stop GitHub from showing the notebook at all.
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop(_WIDGET_VIEW, None)
    notebook.metadata = {
        "kernelspec": notebook.metadata.kernelspec,
        "language_info": {"name": "python"},
    }
    path.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    os.environ |= {"CREDIT_LAB_PROGRESS": "0", "CREDIT_LAB_RECORD": "0"}
    for notebook_path in chosen_notebooks(sys.argv[1:]):
        refresh(notebook_path)
        print(f"{notebook_path.name}: {notebook_path.stat().st_size // 1000} kB")
