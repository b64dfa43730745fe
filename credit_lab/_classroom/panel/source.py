"""The script that Code shows for a user's own function: its source, what it uses, and one call."""

import inspect
import keyword
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..script import Script
from ..spelling import innermost, literal_of
from .controls import Settings
from .sketch import Sketch

_LONGEST_LITERAL = 400
_OUR_NAMES = ("ax", "figure", "plt")


def script_for(draw: Callable[..., Any], settings: Settings, drawn: Sketch) -> str:
    import credit_lab as cl

    given: tuple[Any, ...] = ()
    while isinstance(draw, partial):
        given, settings = draw.args + given, draw.keywords | settings
        draw = draw.func
    home = getattr(innermost(draw), "__globals__", {})
    values: dict[str, Any] = {"cl": cl, "np": np}

    def refer(value: Any, wish: str) -> str:
        """Write a value out, or else name it as the user does, or as wished."""
        if text := literal_of(value, _LONGEST_LITERAL):
            return text
        usual = "" if inspect.ismethod(value) else str(getattr(value, "__name__", ""))
        own = [name for name, held in home.items() if held is value and name[0] != "_"]
        name = next(filter(_is_usable, [usual, *own, wish, "value"]))
        while values.setdefault(name, value) is not value:
            name += "_"
        return name

    def ending_with(code: str) -> Script:
        script = Script(longest_literal=_LONGEST_LITERAL)
        script.end_with(code, values)
        return script

    function = refer(draw, "draw")
    passed = [refer(value, f"argument_{place}") for place, value in enumerate(given, 1)]
    passed += ["ax", *(f"{name}={refer(value, name)}" for name, value in settings.items())]
    call = f"{function}({', '.join(passed)})"
    if drawn.is_own:
        ending = f"_, [ax] = cl.plots.figure(1)  # left aside for a figure of its own\n{call}"
    elif any("matplotlib.pyplot" in line for line in ending_with(call).imports):
        import matplotlib.pyplot as plt

        values["plt"] = plt
        ending = f'figure, ax = plt.subplots(figsize=(9.6, 3.7), layout="constrained")\n{call};'
    else:
        ending = f"figure, [ax] = cl.plots.figure(1)\n{call}\nfigure"
    return ending_with(ending).text()


def _is_usable(name: str) -> bool:
    return name.isidentifier() and not keyword.iskeyword(name) and name not in _OUR_NAMES
