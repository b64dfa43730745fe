"""A lab from any drawing function."""

from __future__ import annotations

import inspect
import traceback
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from inspect import Parameter
from typing import Any, ClassVar

from ... import _checks as check
from ..._guesses import meant
from ..spelling import innermost
from .canvas import Canvas
from .controls import Control, Settings, Slider
from .lab import Lab
from .ranges import control_for, may_be_whole
from .sketch import SKETCH, SketchCanvas, sketch
from .source import script_for
from .spec import Spec

_EXAMPLE = "def draw(ax, contagion): ..."


def explore(draw: Callable[..., Any], **ranges: Any) -> Lab:
    """Turn a function `draw(ax, **settings)` into a lab, with one control for each range.

    Parameters
    ----------
    draw : callable
        It draws on the Axes `ax`. What it prints, or a string that it returns, is the caption; a
        dict that it returns is the lab's `result`. The first line of its docstring is the title.
        If it takes a `seed` that has no range, the lab has a New draw button.
    **ranges : tuple, list, dict or bool
        `(low, high)` or `(low, high, step)` for a slider, a list of choices (or a dict of them,
        by label), or a bool for a tick box. A control starts at the function's default; without
        one, in the middle or at the first choice. A short range such as `(0, 5)` has fractions
        too, unless the function fails on them. `(0, 5, 1)` is always whole numbers.

    Returns
    -------
    Lab
        The live panel, with Pin, Reset, Code and Save.

    Examples
    --------
    >>> import numpy as np
    >>> years = np.linspace(0, 5)
    >>> lab = explore(lambda ax, decay: ax.plot(years, np.exp(-decay * years)), decay=(0, 2))
    >>> lab.pin()
    >>> lab.set(decay=0.5)
    >>> lab.caption
    'In grey: decay d = 1.'
    """
    try:
        taken = _parameters(draw, ranges)
        controls = {name: control_for(name, ranges[name], taken.get(name)) for name in ranges}
    except (TypeError, ValueError) as error:
        # The slip is in the call, and a page of our own code would bury the message.
        raise error.with_traceback(None) from None
    fixed: Settings = {}
    if "seed" in taken and "seed" not in ranges:
        default = taken["seed"].default
        fixed["seed"] = 0 if default in (Parameter.empty, None) else check.random_seed(default)
    for name in _needing_whole_numbers(draw, ranges, controls, fixed):
        controls[name] = control_for(name, ranges[name], taken.get(name), whole=True)

    def compute(**positions: Any) -> Settings:
        return {SKETCH: sketch(draw, _meanings(controls, positions))}

    spec = _OwnSpec(
        title=_title(draw),
        controls=list(controls.values()),
        compute=compute,
        draw=draw,
        caption=lambda drawn: drawn.caption,
        fixed=fixed,
    )
    return Lab(spec, {})


@dataclass(frozen=True, kw_only=True)
class _OwnSpec(Spec):
    """Here the drawing is the computing, and no setting's name has a meaning of its own."""

    opens_on_error: ClassVar[bool] = True

    @property
    def is_random(self) -> bool:
        return "seed" in self.fixed

    def inputs(self, settings: Settings) -> Settings:
        return dict(settings)

    def needed(self, inputs: Settings) -> Settings:
        return inputs

    def numbers(self, results: Settings) -> Settings:
        returned = results[SKETCH].returned
        return dict(returned) if isinstance(returned, Mapping) else {}

    def words(self, values: Settings) -> str:
        return self.caption(values[SKETCH])

    def explain(self, error: Exception) -> str:
        """Name the user's own line, as there is no traceback to read."""
        file = getattr(getattr(innermost(self.draw), "__code__", None), "co_filename", None)
        lines = [at.line for at in traceback.extract_tb(error.__traceback__) if at.filename == file]
        where = f" It came from `{lines[-1]}`." if lines and lines[-1] else ""
        words = " ".join(str(error).split()).rstrip(".")
        return f"{type(error).__name__}{': ' if words else ''}{words}.{where}"

    def canvas(self, large: bool) -> Canvas:
        return SketchCanvas(large)

    def script(self, inputs: Settings, results: Settings) -> str:
        controls = {control.name: control for control in self.controls}
        return script_for(self.draw, _meanings(controls, inputs), results[SKETCH])


def _meanings(controls: Mapping[str, Control], positions: Settings) -> Settings:
    return positions | {name: each.meaning(positions[name]) for name, each in controls.items()}


def _parameters(draw: Any, ranges: Settings) -> dict[str, Parameter]:
    """Check that the function and the ranges fit, and give what it takes by name after the Axes."""
    if not callable(draw):
        raise TypeError(
            f"draw must be a function, such as `{_EXAMPLE}`, got {check.show(draw)}. "
            "Pass the function itself, without calling it."
        )
    if not ranges:
        raise ValueError("explore needs a range to move, as in explore(draw, contagion=(0, 5)).")
    every = list(inspect.signature(draw).parameters.values())
    if not every or every[0].kind > Parameter.VAR_POSITIONAL or every[0].name in ranges:
        raise TypeError(
            f"draw must take the Axes to draw on first, as in `def draw(ax, {', '.join(ranges)}):`."
        )
    by_name = (Parameter.POSITIONAL_OR_KEYWORD, Parameter.KEYWORD_ONLY)
    taken = {each.name: each for each in every[1:] if each.kind in by_name}
    for name in ranges:
        if name not in taken and every[-1].kind is not Parameter.VAR_KEYWORD:
            near = meant(name, list(taken))
            advice = f"Did you mean {near}?" if near else f"Add {name} to its arguments."
            raise TypeError(f"{name} has a range, but draw takes no such argument. {advice}")
    for name, each in taken.items():
        if each.default is Parameter.empty and name not in (*ranges, "seed"):
            raise TypeError(
                f"draw needs {name}, which has no range. Give it one, as in {name}=(0, 1), "
                "or a default."
            )
    return taken


def _needing_whole_numbers(
    draw: Callable[..., Any], ranges: Settings, controls: Mapping[str, Control], fixed: Settings
) -> list[str]:
    """Try the function between whole numbers, for each range that could be read either way."""
    whole, between = {}, {}
    for name, each in controls.items():
        if isinstance(each, Slider) and may_be_whole(ranges[name], each):
            whole[name] = round(each.start)
            between[name] = whole[name] + (0.5 if whole[name] < each.high else -0.5)
    start = fixed | {name: each.meaning(each.start) for name, each in controls.items()}

    def works(changes: Settings) -> bool:
        try:
            sketch(draw, start | changes)
        except Exception:
            return False
        return True

    # If whole numbers fail too, the fault lies elsewhere, and the panel will show it.
    if not between or works(between) or not works(whole):
        return []
    return [name for name in whole if not works(whole | {name: between[name]})]


def _title(draw: Callable[..., Any]) -> str:
    function = innermost(draw)
    if summary := (function.__doc__ or "").strip():
        return summary.splitlines()[0].removesuffix(".")
    name = getattr(function, "__name__", "draw").replace("_", " ").strip()
    return "Your lab" if name in ("draw", "<lambda>", "") else name[0].upper() + name[1:]
