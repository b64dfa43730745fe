"""Run a restored notebook. A test passes if it ends without an error, whatever it prints."""

import os
from pathlib import Path
from typing import Any

from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode, v4
from nbgrader.preprocessors import Execute
from nbgrader.utils import is_grade, is_solution

from .rebuild import SETUP, label_of
from .submission import UngradableError

_IN_KERNEL = Path(__file__).with_name("in_kernel.py")
_TIMED_OUT = "CellTimeoutError"


class RunTests(Execute):
    def preprocess(self, nb: NotebookNode, resources: Any = None, km: Any = None) -> Any:
        self._setup = next((cell.source for cell in nb.cells if label_of(cell) == SETUP), "")
        self._errors: dict[int, dict[str, str]] = {}  # by the cell's place
        self.on_cell_executed = self._note_reply
        os.environ["CREDIT_LAB_RECORD"] = "0"  # for the kernel: grading is nobody's progress
        try:
            super().preprocess(nb, resources, km)
        except DeadKernelError:
            raise UngradableError(
                "Its code ended the kernel, as exit() or a lack of memory does. Take that code "
                "out of the submitted file, and run autograde again."
            ) from None
        resources["doubts"] = self._doubts() if self._failed_tests() else []
        return nb, resources

    def preprocess_cell(self, cell: NotebookNode, resources: Any, index: int) -> Any:
        if _is_test(cell):
            self._run_test(index)
        else:
            super().preprocess_cell(cell, resources, index)
        if label_of(cell) == SETUP and index in self._errors:
            raise UngradableError(
                f"The assignment's own first cell failed here: {self._errors[index]['evalue']}. "
                "Mend this machine's packages, and run autograde again."
            )
        if index == len(self.nb.cells) - 1:
            # An answer, or something that it needs, may lie below its test.
            for place in self._failed_tests():
                if self._errors[place]["ename"] != _TIMED_OUT:
                    self._run_test(place)
        return cell, self.resources

    def _run_test(self, index: int) -> None:
        cell = self.nb.cells[index]
        test = cell.source
        runner = f"__import__('runpy').run_path({str(_IN_KERNEL)!r})['run_test']"
        cell.source = f"{runner}({self._setup!r}, {test!r})"
        self._errors.pop(index, None)
        self.execute_cell(cell, index)
        cell.source = test
        cell.outputs = _for_marking(cell.outputs, self._errors.get(index))

    def _note_reply(self, cell: NotebookNode, cell_index: int, execute_reply: Any) -> None:
        """The kernel's reply tells of an error even where its traceback has been silenced."""
        reply = execute_reply["content"]
        if reply["status"] != "ok":
            self._errors[cell_index] = {key: reply.get(key, "") for key in ("ename", "evalue")}

    def _failed_tests(self) -> list[int]:
        return [place for place in sorted(self._errors) if _is_test(self.nb.cells[place])]

    def _doubts(self) -> list[str]:
        """Name the errors that the student's own machine may not have had."""
        doubts = set()
        for error in self._errors.values():
            if error["ename"] in ("ModuleNotFoundError", "ImportError", "FileNotFoundError"):
                doubts.add(f"Its code needs what is not here ({error['evalue']:.100}). Add that.")
            elif error["ename"] == _TIMED_OUT:
                doubts.add(f"A cell was stopped after {self.timeout} s. It may only be slow.")
            elif error["ename"] == "StdinNotImplementedError":
                doubts.add("Its code waits for input(), which nobody types here. Take that out.")
            elif error["ename"] == "MemoryError":
                doubts.add("A cell ran out of memory.")
        return sorted(doubts)


def _is_test(cell: NotebookNode) -> bool:
    return cell.cell_type == "code" and is_grade(cell) and not is_solution(cell)


def _for_marking(outputs: list[NotebookNode], error: dict[str, str] | None) -> list[NotebookNode]:
    """nbgrader marks by outputs: stderr or an error earns nothing, and a result is a mark."""
    for output in outputs:
        if output.output_type == "stream":
            output.name = "stdout"
    misleading = "execute_result" if error else "error"
    kept = [output for output in outputs if output.output_type != misleading]
    if error and not any(output.output_type == "error" for output in kept):
        kept.append(v4.new_output("error", traceback=[": ".join(error.values())], **error))
    return kept
