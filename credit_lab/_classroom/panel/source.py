"""The script that Code shows for a user's own function: its source, what it uses, and one call."""

import ast
import inspect
import keyword
import re
import sys
import textwrap
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

from .controls import Settings
from .sketch import Sketch

_LONGEST_VALUE = 400


def innermost(function: Any) -> Any:
    """Look through partials and decorators."""
    while isinstance(function := inspect.unwrap(function), partial):
        function = function.func
    return function


def script_for(draw: Callable[..., Any], settings: Settings, drawn: Sketch) -> str:
    given: tuple[Any, ...] = ()
    while isinstance(draw, partial):
        given, settings = draw.args + given, draw.keywords | settings
        draw = draw.func
    script = _Script(innermost(draw))
    name = script.refer(draw, "draw")
    passed = [script.refer(value, f"argument_{place}") for place, value in enumerate(given, 1)]
    passed += ["ax", *(f"{key}={script.refer(value, key)}" for key, value in settings.items())]
    call = f"{name}({', '.join(passed)})"
    if drawn.is_own:
        script.imports.add("import credit_lab as cl")
        last = f"_, [ax] = cl.plots.figure(1)  # left aside for a figure of its own\n{call}"
    elif any("matplotlib.pyplot" in line for line in script.imports):
        script.imports.add("import matplotlib.pyplot as plt")
        last = f'figure, ax = plt.subplots(figsize=(9.6, 3.7), layout="constrained")\n{call};'
    else:
        script.imports.add("import credit_lab as cl")
        last = f"figure, [ax] = cl.plots.figure(1)\n{call}\nfigure"
    needs = f"# This also needs, from your notebook: {', '.join(script.missing)}"
    imports = "\n".join(sorted(script.imports, key=lambda line: (line[0] == "f", line)))
    parts = [imports, needs if script.missing else "", *script.definitions, last]
    return "\n\n".join(filter(None, parts)) + "\n"


class _Script:
    """Gathers the imports and definitions that the values it is asked about depend on."""

    def __init__(self, function: Any) -> None:
        self.imports: set[str] = set()
        self.definitions: list[str] = []
        self.missing: list[str] = []
        self._home = getattr(function, "__globals__", {})
        self._named: dict[str, Any] = {}

    def refer(self, value: Any, wish: str) -> str:
        """Write a value out, or else define it under its own name or the one wished for."""
        if (text := self._literal(value)) is not None:
            return text
        own = [key for key, each in self._home.items() if each is value and key[0] != "_"]
        usual = getattr(value, "__name__", "") if not inspect.ismethod(value) else ""
        name = next(each for each in (str(usual), *own, wish, "value") if _is_name(each))
        while self._named.get(name, value) is not value:
            name += "_"
        self._define(name, value)
        return name

    def _define(self, name: str, value: Any) -> None:
        if name in self._named:
            return
        self._named[name] = value
        function = innermost(value) if callable(value) else None
        if isinstance(function, FunctionType) and function.__globals__ is self._home:
            if not isinstance(value, partial) and (source := _source(function, name)):
                for used, held in _used_by(function, source).items():
                    self._define(used, held)
                self.definitions.append(source)
                return
        elif line := _import(name, value):
            self.imports.add(line)
            return
        if (text := self._literal(value)) is not None:
            self.definitions.append(f"{name} = {text}")
        else:
            self.missing.append(name)

    def _literal(self, value: Any) -> str | None:
        """Write numbers, text, small arrays, and the package's own models and contracts."""
        import credit_lab as cl

        if type(value) is np.ndarray and value.dtype.kind in "biuf":
            text = _array_text(value)
        else:
            text = repr(value.item() if isinstance(value, np.generic) else value)
        if len(text) > _LONGEST_VALUE:
            return None
        try:
            tree = ast.parse(text, mode="eval")
        except (SyntaxError, ValueError):
            return None
        homes = dict.fromkeys(cl.__all__, "cl") | dict.fromkeys(("inf", "nan", "np"), "np")
        names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
        cut_short = "..." in text and not isinstance(value, str)
        if cut_short or any(node.id not in homes for node in names):
            return None
        for node in names:
            home = homes[node.id]
            self.imports.add("import numpy as np" if home == "np" else "import credit_lab as cl")
            node.id = home if node.id == home else f"{home}.{node.id}"
        return ast.unparse(tree)


def _array_text(values: Any) -> str:
    if values.ndim == 1 and values.size > 4 and np.isfinite(values).all():
        first, last = values[0].item(), values[-1].item()
        if isinstance(first, float) and (values == np.linspace(first, last, values.size)).all():
            return f"np.linspace({first}, {last}, {values.size})"
        if values.dtype.kind == "i" and (np.diff(values) == 1).all():
            return f"np.arange({first}, {last + 1})"
    return f"np.array({values.tolist()})" if values.size <= _LONGEST_VALUE else "..."


def _is_name(text: str) -> bool:
    return text.isidentifier() and not keyword.iskeyword(text) and text not in ("ax", "figure")


def _import(name: str, value: Any) -> str | None:
    if isinstance(value, ModuleType):
        return f"import {value.__name__}" + f" as {name}" * (name != value.__name__)
    own, home = getattr(value, "__name__", None), getattr(value, "__module__", None)
    if not isinstance(own, str) or not isinstance(home, str) or home == "__main__":
        return None
    for module in (re.split(r"\._", home)[0], home):
        if getattr(sys.modules.get(module), own, None) is value:
            return f"from {module} import {own}" + f" as {name}" * (name != own)
    return None


def _used_by(function: FunctionType, source: str) -> Settings:
    """Give the outer variables that a function reads, in its body or in its heading."""
    held = dict(function.__globals__)
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # not yet assigned
            held[name] = cell.cell_contents
    tree = ast.parse(source)
    defaults = [node.defaults for node in ast.walk(tree) if isinstance(node, ast.arguments)]
    outer = {name for each in defaults for default in each for name in _names_read(default)}
    inner = _locals(function.__code__) - outer
    return {name: held[name] for name in _names_read(tree) if name in held and name not in inner}


def _names_read(tree: ast.AST) -> list[str]:
    names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
    return [node.id for node in names if isinstance(node.ctx, ast.Load)]


def _locals(code: CodeType) -> set[str]:
    nested = [_locals(each) for each in code.co_consts if isinstance(each, CodeType)]
    return {*code.co_varnames, *code.co_cellvars}.union(*nested)


def _source(function: FunctionType, name: str) -> str | None:
    """Give the text that defines a function under this name, if Python still has it."""
    try:
        if function.__name__ == "<lambda>":
            return f"{name} = {ast.unparse(_find_lambda(function))}"
        source = textwrap.dedent(inspect.getsource(function)).rstrip()
        ast.parse(source)
    except (OSError, SyntaxError, ValueError):
        return None
    return source + f"\n\n{name} = {function.__name__}" * (name != function.__name__)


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
