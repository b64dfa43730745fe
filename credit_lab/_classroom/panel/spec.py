"""What declares a lab, and the script that its Code button shows.

`compute` takes settings by name and returns its results by name; `draw` and `caption` take
whichever settings and results they need. So the bodies of `compute` and `draw`, one after the
other, are a script that reproduces the view. They may use `cl` and `np`, and nothing else.
"""

import ast
import inspect
import math
import pprint
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, ClassVar

from matplotlib.axes import Axes

from ...copulas import Copula
from .canvas import Canvas, FastCanvas
from .controls import Control, Settings, Slider, with_copula


@dataclass(frozen=True, kw_only=True)
class Spec:
    title: str
    controls: Sequence[Control]
    compute: Callable[..., Settings]
    draw: Callable[..., None]
    caption: Callable[..., str]
    widths: tuple[float, ...] = (1, 1)
    presets: Mapping[str, Settings] = field(default_factory=dict)
    # Arguments that no control sets.
    fixed: Settings = field(default_factory=dict)
    # Cheaper values of `fixed` for a first picture, which is then refined in the background.
    draft: Settings = field(default_factory=dict)
    # Tells from the arguments whether an exact method is as quick as a draft. `compute` gets the
    # answer as `exact`, and an exact picture needs no refining.
    exact: Callable[[Settings], bool] | None = None
    # The slider that a Play button runs through.
    played: Slider | None = None
    # Whether an error in the first picture is shown in the panel, rather than raised.
    opens_on_error: ClassVar[bool] = False

    @property
    def all_controls(self) -> list[Control]:
        return [self.played, *self.controls] if self.played else list(self.controls)

    @property
    def is_random(self) -> bool:
        return "seed" in parameters(self.compute)

    @property
    def first_seed(self) -> int:
        return int(self.fixed.get("seed", 0))

    def inputs(self, settings: Settings) -> Settings:
        """Give the arguments that the controls' settings stand for."""
        inputs = self.fixed | with_copula(settings)
        return inputs | {"exact": self.exact(inputs)} if self.exact else inputs

    def needed(self, inputs: Settings) -> Settings:
        return arguments(self.compute, inputs)

    def numbers(self, results: Settings) -> Settings:
        return dict(results)

    def words(self, values: Settings) -> str:
        return self.caption(**arguments(self.caption, values))

    def explain(self, error: Exception) -> str:
        return str(error) if isinstance(error, ValueError) else f"{type(error).__name__}: {error}"

    def canvas(self, large: bool) -> Canvas:
        def paint(axes: list[Axes], values: Settings) -> None:
            self.draw(*axes, **arguments(self.draw, values))

        return FastCanvas(self.widths, paint, large)

    def script(self, inputs: Settings, results: Settings) -> str:
        used = arguments(self.compute, inputs) | arguments(self.draw, inputs)
        panels = ", ".join(name for name in parameters(self.draw)[: len(self.widths)])
        widths = ", ".join(f"{width:g}" for width in self.widths)
        parts = [
            "import numpy as np\n\nimport credit_lab as cl",
            "\n".join(f"{name} = {_literal(value, len(name) + 3)}" for name, value in used.items()),
            _body(self.compute),
            f"figure, [{panels}] = cl.plots.figure({widths})\n{_body(self.draw)}\nfigure",
        ]
        return "\n\n".join(parts) + "\n"


@cache
def parameters(function: Callable[..., Any]) -> tuple[str, ...]:
    return tuple(inspect.signature(function).parameters)


def arguments(function: Callable[..., Any], values: Settings) -> Settings:
    return {name: values[name] for name in parameters(function) if name in values}


def _literal(value: Any, indent: int) -> str:
    if isinstance(value, Copula):
        return f"cl.{value!r}"
    if isinstance(value, tuple) and value and value[-1] == math.inf:
        return repr(value).replace("inf", "np.inf")
    if value == math.inf:
        return "np.inf"
    text = pprint.pformat(value, width=96 - indent, compact=True, sort_dicts=False)
    return text.replace("\n", "\n" + " " * indent)


@cache
def _body(function: Callable[..., Any]) -> str:
    """Give a function's source, without its heading and its closing return."""
    source = inspect.getsource(function)
    (definition,) = ast.parse(source).body
    assert isinstance(definition, ast.FunctionDef) and definition.returns
    last = definition.body[-1]
    end = last.lineno - 1 if isinstance(last, ast.Return) else None
    return textwrap.dedent("\n".join(source.splitlines()[definition.returns.end_lineno : end]))
