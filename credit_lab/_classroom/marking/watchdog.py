"""Stopping a student's function that would never return.

A time limit alone must be long, or it fails a slow loop that is right. So we also look for a
`while` loop that is stuck: the variables that decide when it ends take no value that they have
not had before. Python's tracing hook does the watching, as it needs no signal and so works alike
on every system. Tracing each line would make honest loops many times slower, so a second thread
switches it on now and then, and it stays on only inside a loop that may be stuck.
"""

import ast
import ctypes
import dis
import linecache
import pickle
import sys
import threading
import time
from collections.abc import Callable
from contextlib import redirect_stdout
from dataclasses import dataclass, field
from types import CodeType, FrameType, ModuleType
from typing import Any, TextIO

from .own_code import is_own

STUCK_SECONDS = 2.0
GLANCE_SECONDS = 0.25  # most calls end sooner, and are never looked at
_LONGEST_CYCLE = 200  # rounds; a loop that passes through more states is getting somewhere
_MOST_PRINTED = 10_000  # characters
# Python 3.11 makes `while True: pass` into this one instruction, which the hook never sees.
_SELF_JUMP = bytes([dis.opmap["JUMP_BACKWARD"], 1])


class Stopped(BaseException):  # not an Exception, which the student's code may catch
    """Raised inside the student's function. Its text says why."""


class _Idle(Stopped):
    def __init__(self) -> None:
        super().__init__("its loop never ends, so it was stopped. Nothing can end it.")


@dataclass
class _Loop:
    """A `while` loop, and the states that its present run has been through."""

    lines: range
    deciding: list[str]
    states: set[int] = field(default_factory=set)
    last_news: float = 0.0
    is_stuck: bool = False

    def watch(self, frame: FrameType, now: float) -> bool:
        """Take note of a line, and say whether the loop needs further watching."""
        if frame.f_lineno not in self.lines or len(self.states) > _LONGEST_CYCLE:
            self.states.clear()
            return False
        if frame.f_lineno == self.lines.start:
            state = hash(tuple(_fingerprint(frame, name) for name in self.deciding))
            if state not in self.states:
                self.states.add(state)
                self.last_news = now
            self.is_stuck = now - self.last_news > STUCK_SECONDS
        return True

    def diagnosis(self, frame: FrameType) -> str:
        variables = [name for name in self.deciding if name in frame.f_locals]
        named = ", ".join(f"`{name}`" for name in variables if not callable(frame.f_locals[name]))
        stuck = f"What decides when it ends ({named}) has stopped changing, or goes in circles."
        return (
            f"its loop never ends, so it was stopped. {stuck if named else 'Nothing can end it.'} "
            "To see why, change it to `for _ in range(10):` and print the values on each round."
        )


def _fingerprint(frame: FrameType, name: str) -> Any:
    """Sum up a variable's value. The clock, and whatever cannot be read, count as ever new."""
    value = frame.f_locals.get(name, frame.f_globals.get(name))
    if value is time or getattr(value, "__module__", None) == "time":
        return time.perf_counter()
    try:
        return None if callable(value) or isinstance(value, ModuleType) else pickle.dumps(value)
    except Exception:
        return time.perf_counter()


def _names(node: ast.AST) -> set[str]:
    return {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}


def _deciding(loop: ast.While, shared: tuple[str, ...]) -> list[str]:
    """Give the names in the loop's conditions, and those from which it works them out."""
    parts = list(ast.walk(loop))
    names = set(shared).union(*(_names(p.test) for p in parts if isinstance(p, ast.While | ast.If)))
    flows = []
    for part in parts:
        if isinstance(part, ast.Assign):
            flows += [(_names(target), _names(part)) for target in part.targets]
        elif isinstance(part, ast.AugAssign | ast.AnnAssign | ast.NamedExpr):
            flows.append((_names(part.target), _names(part)))
        elif isinstance(part, ast.For):
            flows.append((_names(part.target), _names(part.iter)))
    for _ in flows:
        names = names.union(*(sources for targets, sources in flows if targets & names))
    return sorted(names)


def _while_loops(code: CodeType) -> list[tuple[range, list[str]]]:
    try:
        tree = ast.parse("".join(linecache.getlines(code.co_filename)))
    except SyntaxError:
        return []
    own_lines = {line for *_, line in code.co_lines()}
    shared = code.co_cellvars + code.co_freevars  # which an inner function may read unseen
    return [
        (range(node.lineno, (node.end_lineno or node.lineno) + 1), _deciding(node, shared))
        for node in ast.walk(tree)
        if isinstance(node, ast.While) and node.lineno in own_lines
    ]


def _glance(thread: int, done: threading.Event) -> None:
    while not done.wait(GLANCE_SECONDS):
        frame = sys._current_frames().get(thread)
        if frame is not None and frame.f_code.co_code.startswith(_SELF_JUMP, frame.f_lasti):
            raise_in = ctypes.pythonapi.PyThreadState_SetAsyncExc
            raise_in(ctypes.c_ulong(thread), ctypes.py_object(_Idle))
        while frame is not None:
            frame.f_trace_lines = True
            frame = frame.f_back


class _Printer:
    """Passes on the start of what is printed, as an endless loop would swamp the page."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._room = stream, _MOST_PRINTED

    def write(self, text: str) -> int:
        if self._room >= 0:
            self._room -= len(text)
            self._stream.write(text if self._room >= 0 else "\n(The rest is left out.)\n")
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


class Watchdog:
    """Runs one call of a student's function, for at most `seconds` of the processor's time."""

    def __init__(self, function: Callable[..., Any], seconds: float) -> None:
        self._function, self._seconds = function, seconds
        self._start, self._start_of_work = time.monotonic(), time.process_time()
        self._loops: dict[CodeType, list[tuple[range, list[str]]]] = {}
        self._stopped: Stopped | None = None

    def run(self, *arguments: Any) -> Any:
        tracer, profiler, done = sys.gettrace(), sys.getprofile(), threading.Event()
        threading.Thread(target=_glance, args=(threading.get_ident(), done), daemon=True).start()
        with redirect_stdout(_Printer(sys.stdout)):
            sys.settrace(self._on_call)
            try:
                result = self._function(*arguments)
            finally:
                if self._stopped:
                    sys.setprofile(profiler if callable(profiler) else None)
                sys.settrace(tracer)
                done.set()
        if self._stopped:
            raise self._stopped
        return result

    def _on_call(self, frame: FrameType, *_: Any) -> Any:
        if frame.f_globals is globals() or not is_own(frame, self._function):
            return None
        loops: list[_Loop] = []

        def on_event(frame: FrameType, event: str, _: Any) -> Any:
            if event == "line":
                loops[:] = loops or self._loops_in(frame.f_code)
                frame.f_trace_lines = self._look(frame, loops)
            return on_event

        frame.f_trace_lines = self._stopped is not None
        return on_event

    def _look(self, frame: FrameType, loops: list[_Loop]) -> bool:
        """Stop the function if need be. Otherwise say whether to look at its next line too."""
        if self._stopped:
            self._stop(str(self._stopped))
        waited = time.monotonic() - self._start
        if waited > self._seconds and self._is_out_of_time(waited):
            self._stop(
                f"it was still running after {waited:.0f} seconds, so it was stopped. Either "
                "a loop never ends, or the method needs far too many steps."
            )
        in_doubt = [loop for loop in loops if loop.watch(frame, waited)]
        for loop in in_doubt:
            if loop.is_stuck:
                self._stop(loop.diagnosis(frame))
        return bool(in_doubt)

    def _loops_in(self, code: CodeType) -> list[_Loop]:
        if code not in self._loops:
            self._loops[code] = _while_loops(code)
        return [_Loop(*found) for found in self._loops[code]]

    def _is_out_of_time(self, waited: float) -> bool:
        """Make allowance for a busy machine, but not without limit."""
        worked = time.process_time() - self._start_of_work
        return max(worked, waited / 5) > self._seconds

    def _stop(self, reason: str) -> None:
        self._stopped = self._stopped or Stopped(reason)
        sys.setprofile(self._watch_again)
        raise self._stopped

    def _watch_again(self, frame: FrameType, *_: Any) -> None:
        """Python drops a tracer that raises, and a bare `except:` may let the function go on."""
        if is_own(frame, self._function):
            sys.settrace(self._on_call)
            frame.f_trace = self._on_call(frame)
