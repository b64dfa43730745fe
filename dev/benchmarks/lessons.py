"""How long each notebook takes from a cold kernel, and the kernel's peak memory."""

import sys
import time

import nbformat
from nbclient import NotebookClient

from tools.refresh import chosen_notebooks

from ._report import PEAK_MEGABYTES, describe_machine, report


def main(prefixes: list[str]) -> None:
    describe_machine()
    for path in chosen_notebooks(prefixes):
        notebook = nbformat.read(path, as_version=4)
        notebook.cells.append(nbformat.v4.new_code_cell(PEAK_MEGABYTES))
        start = time.perf_counter()
        NotebookClient(notebook, store_widget_state=False).execute(cwd=str(path.parent))
        report(f"{path.stem}: seconds", time.perf_counter() - start, most=15)
        report("  peak MB", float(notebook.cells[-1].outputs[0].text), most=400)


if __name__ == "__main__":
    main(sys.argv[1:])
