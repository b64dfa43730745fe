"""Ways to write one live value as code: an import, a literal, or the text that defined it."""

import ast
import inspect
import linecache
import re
import sys
import textwrap
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

Namespace = Mapping[str, Any]


def innermost(function: Any) -> Any:
    """Look through partials and decorators."""
    while isinstance(function := inspect.unwrap(function), partial):
        function = function.func
    return function


def is_installed(module: Namespace) -> bool:
    """Tell the globals of a library from those of the user's notebook or file."""
    package = str(module.get("__name__")).partition(".")[0]
    in_library = "-packages" in str(module.get("__file__"))
    return in_library or package == "credit_lab" or package in sys.stdlib_module_names


def import_of(value: Any, name: str) -> str | None:
    """Give the statement that imports a library's module or member, without any `as`."""
    if isinstance(value, ModuleType):
        return f"import {value.__name__}"
    home = str(getattr(value, "__module__", ""))
    # Some members, such as SciPy's special functions, do not say where they live.
    public = sorted((each for each in list(sys.modules) if not re.search(r"\b_", each)), key=len)
    for module in (home.partition("._")[0], *public, home):
        members = getattr(sys.modules.get(module), "__dict__", {})
        for member in (getattr(value, "__name__", None), getattr(value, "name", None), name):
            if isinstance(member, str) and members.get(member) is value and is_installed(members):
                return f"from {module} import {member}"
    return None


def literal_of(value: Any, longest: int) -> str | None:
    """Write numbers, text, arrays, and the package's models and contracts, using `np` and `cl`."""
    import credit_lab as cl

    if type(value) is np.ndarray and value.dtype.kind in "biuf":
        text = _array_text(value, longest)
    else:
        text = repr(value.item() if isinstance(value, np.generic) else value)
    cut_short = "..." in text and not isinstance(value, str)
    if cut_short or len(text) > longest:
        return None
    try:
        tree = ast.parse(text, mode="eval")
    except (SyntaxError, ValueError):
        return None
    homes = dict.fromkeys(cl.__all__, "cl.") | {"inf": "np.", "nan": "np.", "np": ""}
    for node in ast.walk(tree):
        if isinstance(node, ast.Name):
            if node.id not in homes:
                return None
            node.id = homes[node.id] + node.id
    return ast.unparse(tree)


def _array_text(values: Any, longest: int) -> str:
    if values.ndim == 1 and values.size > 4 and np.isfinite(values).all():
        first, last = values[0].item(), values[-1].item()
        if isinstance(first, float) and (values == np.linspace(first, last, values.size)).all():
            return f"np.linspace({first}, {last}, {values.size})"
        if values.dtype.kind == "i" and (np.diff(values) == 1).all():
            return f"np.arange({first}, {last + 1})"
    return f"np.array({values.tolist()})" if values.size <= longest else "..."


def source_of(value: Any, name: str) -> tuple[str, Namespace] | None:
    """Give the text of one of the user's functions, and the outer variables that it can see."""
    function = inspect.unwrap(value) if callable(value) else None
    if not isinstance(function, FunctionType) or is_installed(function.__globals__):
        return None
    try:
        if function.__name__ == "<lambda>":
            source = f"{name} = {ast.unparse(_find_lambda(function))}"
        else:
            source = textwrap.dedent(inspect.getsource(function)).rstrip()
        decorator_lines = ast.parse(source).body[0].lineno - 1
    except (OSError, SyntaxError, ValueError):
        return None
    if function is value:  # as a decorator holds it, so it must not be decorated twice
        source = source.split("\n", decorator_lines)[-1]
    elif not decorator_lines:  # wrapped by a call, of which its source says nothing
        return None
    visible = dict(function.__globals__)
    for free, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # not yet assigned
            visible[free] = cell.cell_contents
    return source, visible


def _find_lambda(function: FunctionType) -> ast.Lambda:
    """Of the lambdas that start on its line, take the smallest that holds all its instructions."""
    code = function.__code__
    spots = [
        (line, at) for line, _, at, end in code.co_positions() if line and at is not None and end
    ]
    tree = ast.parse("".join(inspect.findsource(function)[0]))
    holding = [
        node
        for node in ast.walk(tree)
        if isinstance(node, ast.Lambda)
        and node.lineno == code.co_firstlineno
        and all(
            (node.lineno, node.col_offset) <= spot < (node.end_lineno, node.end_col_offset)
            for spot in spots
        )
    ]
    return min(holding, key=lambda node: len(ast.unparse(node)))


def statement_of(value: Any, home: Namespace) -> str | None:
    """Find the class statement or the assignment that last gave a value its name.

    It is sought in the cells that IPython has run, or else in the module's file.
    """
    names = {name for name, held in home.items() if held is value}
    cells = home.get("_ih") or ["".join(linecache.getlines(str(home.get("__file__"))))]
    for cell in reversed(cells):
        try:
            statements = ast.parse(cell).body
        except (SyntaxError, ValueError):
            continue
        for node in reversed(statements):
            if isinstance(node, ast.ClassDef) and node.name in names:
                first = node.decorator_list[0].lineno if node.decorator_list else node.lineno
                return "\n".join(cell.split("\n")[first - 1 : node.end_lineno])
            if (
                isinstance(node, ast.Assign)
                and not isinstance(node.value, ast.Name)
                and ", ".join(map(ast.unparse, node.targets)) in names
            ):
                return ast.get_source_segment(cell, node)
    return None
