"""Telling a student's own code from the libraries', and reading it."""

import dis
import inspect
import os
import sysconfig
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from types import CodeType, FrameType, ModuleType
from typing import Any

_LIBRARIES = (sysconfig.get_path("stdlib") + os.sep, f"{Path(__file__).parents[2]}{os.sep}", "<")


@cache
def _is_library(file: str) -> bool:
    is_installed = "site-packages" in file or "dist-packages" in file
    is_compiled = file.endswith((".pyx", ".pxd", ".pxi"))  # these come with no folder
    return file.startswith(_LIBRARIES) or is_installed or is_compiled


def is_own(frame: FrameType, answer: Any) -> bool:
    """Say whether a frame runs code that the author of `answer` wrote."""
    beside_it = frame.f_globals is getattr(answer, "__globals__", None)
    return beside_it or not _is_library(frame.f_code.co_filename)


def outside_variables(answer: Any) -> list[tuple[str, str, Any]]:
    """Give the notebook's variables that a function or its helpers read: reader, name, value.

    A name in capitals is taken for a constant, which is read on purpose.
    """
    found: list[tuple[str, str, Any]] = []
    functions = [answer] if inspect.isfunction(answer) else []
    for function in functions:
        for name in dict.fromkeys(_global_names(function.__code__)):
            if name not in function.__globals__:
                continue
            value = function.__globals__[name]
            if inspect.isfunction(value) and value.__globals__ is answer.__globals__:
                if value not in functions:
                    functions.append(value)
            elif not (callable(value) or isinstance(value, ModuleType) or _is_constant(name)):
                found.append((function.__name__, name, value))
    return found


def _is_constant(name: str) -> bool:
    return (name.isupper() and len(name) > 1) or name.startswith("_") or name in ("inf", "pi")


def _global_names(code: CodeType) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        if instruction.opname == "LOAD_GLOBAL":
            yield instruction.argval
    for inner in filter(inspect.iscode, code.co_consts):
        yield from _global_names(inner)


def about_outside_variables(answer: Any) -> str:
    """Name the notebook's variables that a function reads; nothing if it reads none."""
    readers: dict[str, list[str]] = {}
    for reader, name, _ in outside_variables(answer):
        readers.setdefault(reader, []).append(f"`{name}`")
    if not readers:
        return ""
    facts = [f"`{reader}` reads {', '.join(names)}" for reader, names in readers.items()]
    return (
        f"{', and '.join(facts)} from the notebook, outside the function. Did you mean that? "
        "Such a variable keeps its value whatever the arguments are. Use an argument, or make "
        "the value inside the function."
    )
