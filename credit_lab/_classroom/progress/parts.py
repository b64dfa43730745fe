"""The student's own model: each function that passed, kept as a script that stands alone."""

import hashlib
import io
import linecache
import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stderr, redirect_stdout, suppress
from functools import cache, wraps
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..lessons import WARM_UP, Exercise, exercises
from ..marking import check
from ..script import STANDS_FOR, Script
from ..spelling import innermost, is_installed
from .notice import Line, Link, Notice
from .record import Record

Namespace = dict[str, Any]

_LONGEST_LITERAL = 20_000
_INSIDE = "Make what it needs inside the function."
_HEADER = '"""My own model: the functions that I wrote for the credit_lab course."""\n\n'


class OwnModel(SimpleNamespace):
    """The student's functions, by name. It is true if it has all that were asked for."""

    __slots__ = ("_is_whole",)

    def __init__(self, functions: Namespace, is_whole: bool) -> None:
        super().__init__(**functions)
        self._is_whole = is_whole

    def __bool__(self) -> bool:
        return self._is_whole

    def __getattr__(self, name: str) -> Any:
        if name in asked_parts():
            raise AttributeError(
                f"Your model has no {name} here. Solve {asked_parts()[name].place}, and then ask"
                f" for it: cl.exercises.own_model({name!r})."
            )
        raise AttributeError(f"Your model has no part {name!r}. It has: {self._listed()}.")

    def __repr__(self) -> str:
        return f"<Your own model: {self._listed()}>"

    def _listed(self) -> str:
        return ", ".join(vars(self)) or "no parts yet"


@cache
def asked_parts() -> dict[str, Exercise]:
    """Give the exercises that ask for a function, by its name."""
    return {each.function: each for each in exercises() if each.function and each.file != WARM_UP}


def run(source: str, title: str, module: str = "__main__") -> Namespace:
    """Run a script so that tracebacks and `inspect` can show its lines."""
    file = f"<your {title}, {hashlib.sha256(source.encode()).hexdigest()[:6]}>"
    linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
    namespace = {"__name__": module, "__file__": file}
    exec(compile(source, file, "exec", dont_inherit=True), namespace)
    return namespace


def keep(record: Record, label: str, function: Callable[..., Any]) -> str:
    """Keep a function that has passed, if its script passes too. Otherwise say what is wrong."""
    try:
        return _keep(record, label, function)
    except Exception as error:  # looking at a student's objects runs their code
        return f"Writing it out raised {type(error).__name__}: {error}. {_INSIDE}"


def _keep(record: Record, label: str, function: Callable[..., Any]) -> str:
    name = _name_of(label, f"exercise_{label.replace('.', '_')}")
    home = getattr(innermost(function), "__globals__", None)
    if home is None or is_installed(home):
        home = vars(sys.modules["__main__"])
    script = Script(longest_literal=_LONGEST_LITERAL, replay=True)
    script.add(function, name, home)
    if name in script.missing:
        return "Python no longer has its text. Define it in an ordinary cell, with no %% line."
    if script.missing:
        return f"It uses {', '.join(script.missing)}, which cannot be written out. {_INSIDE}"
    source = script.text()
    if source != record.parts.get(label, {}).get("source") and not _passes(label, name, source):
        return f"A copy that stands alone does not pass. {_INSIDE}"
    record.keep_part(label, name, source)
    return ""


def _passes(label: str, name: str, source: str) -> bool:
    # Whatever it prints has been seen once already.
    with suppress(Exception), redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
        return check(label, run(source, name)[name]).solved
    return False


def _name_of(label: str, otherwise: str) -> str:
    return next((name for name, each in asked_parts().items() if each.label == label), otherwise)


def _load(record: Record) -> dict[str, tuple[Any, Namespace]]:
    """Give each part that still runs, with its globals, in the order of the course."""
    loaded = {}
    for entry in record.parts.values():
        with suppress(Exception):
            namespace = run(entry["source"], entry["name"])
            loaded[_name_of(entry["label"], entry["name"])] = namespace[entry["name"]], namespace
    return {name: loaded[name] for name in [*asked_parts(), *loaded] if name in loaded}


def _giving_arrays(part: Callable[..., Any]) -> Callable[..., Any]:
    """A part may pass with lists or tables, but the next part in the chain expects arrays."""

    @wraps(part)
    def converted(*arguments: Any, **keywords: Any) -> Any:
        return _as_arrays(part(*arguments, **keywords))

    vars(converted)[STANDS_FOR] = part
    return converted


def _as_arrays(result: Any) -> Any:
    if type(result) is tuple:
        return tuple(map(_as_arrays, result))
    return np.asarray(result) if isinstance(result, list) or hasattr(result, "to_numpy") else result


def gather(record: Record, names: Sequence[str]) -> tuple[OwnModel, Notice | None]:
    """Give the student's model, and a notice if any of the named parts is missing."""
    kept = {name: _giving_arrays(part) for name, (part, _) in _load(record).items()}
    missing = [name for name in names if name not in kept]
    if not missing:
        return OwnModel(kept, is_whole=bool(kept)), None
    lacks = "one more part" if len(missing) == 1 else "these parts"
    lines: list[Line] = [[f"This cell runs your own model, which still needs {lacks}:"]]
    for name, exercise in asked_parts().items():
        if name in missing:
            lines.append([f"- {name}, from ", Link(exercise.place, exercise.link)])
    lines.append(["A part is kept as soon as its check says Right. Then run this cell again."])
    return OwnModel(kept, is_whole=False), Notice(lines)


def whole_model(record: Record) -> tuple[str, list[str]]:
    """Give one script with all the parts, and their names."""
    script = Script(longest_literal=_LONGEST_LITERAL, replay=True)
    parts = _load(record)
    for name, (part, home) in parts.items():
        exercise = asked_parts().get(name)
        script.add(part, name, home, f"# From {exercise.place}\n" if exercise else "")
    return _HEADER + script.text(gap="\n\n\n"), list(parts)
