"""A lab's help() and Shift+Tab, written from its declaration."""

import inspect
import math
import textwrap
from collections.abc import Callable
from inspect import Parameter
from typing import Any, TypeVar

from .spec import Spec

Opener = TypeVar("Opener", bound=Callable[..., Any])
_PARAMETERS, _EXAMPLES = "\n\nParameters\n----------\n", "\n\nExamples\n--------\n"
_SHARED_MEANINGS = {
    "intensity": "Each name's base rate of default, as a decimal a year.",
    "contagion": "The jump in a survivor's intensity at each default, as a multiple of a.",
    "decay": "The rate at which a jump in intensity fades, a year.",
    "copula": "What ties the names' thresholds together.",
    "loading": "Each name's loading on the common factor of the Gaussian or t copula.",
    "dof": "The t copula's degrees of freedom.",
    "theta": "The Clayton copula's strength.",
    "common": "The exponential copula's rate of common shocks, against 0.1 for a name's own.",
    "tranche": "The tranche shown: losses of 0 to 15%, 15 to 30%, or 30 to 100% of the pool.",
    "now": "The time that the picture shows, in years.",
}


def documented(spec: Spec, /, **meanings: str) -> Callable[[Opener], Opener]:
    """List the settings in place of a function's `**start`, in its signature and its docstring.

    `meanings` gives a sentence, with the unit, for each setting that other labs do not share. The
    function's own docstring needs only a summary. It may add its other parameters and an example.
    """
    meanings = _SHARED_MEANINGS | meanings
    settings = {
        _keyword(control.name, control.start, control.kind): (
            f"{meanings[control.name]}\n"
            f"It takes {control.allowed(_code)}, and is labelled “{control.label}”."
        )
        for control in spec.all_controls
    }
    if spec.is_random:
        words = "The seed of the random numbers. New draw adds one to it."
        settings[_keyword("seed", spec.first_seed, int)] = words

    def document(opener: Any) -> Any:
        *own, _ = inspect.signature(opener).parameters.values()
        opener.__signature__ = inspect.Signature([*own, *settings], return_annotation="Lab")
        opener.__doc__ = _docstring(opener, spec, settings)
        return opener

    return document


def _keyword(name: str, default: Any, kind: type) -> Parameter:
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=kind.__name__)


def _docstring(opener: Any, spec: Spec, settings: dict[Parameter, str]) -> str:
    written, _, example = (inspect.getdoc(opener) or "").partition(_EXAMPLES)
    summary, _, own = written.partition(_PARAMETERS)
    entries = [
        f"{each.name} : {each.annotation}, default {_code(each.default)}\n{_indented(words)}"
        for each, words in settings.items()
    ]
    presets = ", ".join(map(_code, spec.presets))
    result = f"The live panel. Its `set` takes the same settings, and `preset` one of {presets}."
    sections = [
        summary,
        _PARAMETERS + "\n".join(filter(None, [own, *entries])),
        "\n\nReturns\n-------\nLab\n" + _indented(result),
        _EXAMPLES + (example or _example(opener.__name__, spec)),
    ]
    return "".join(sections) + "\n"


def _example(name: str, spec: Spec) -> str:
    """Open the lab on the first preset that moves anything."""
    moved = next(filter(None, spec.presets.values()))
    given = ", ".join(f"{setting}={_code(value)}" for setting, value in moved.items())
    return f">>> import credit_lab as cl\n>>> cl.labs.{name}({given})\n<Lab: {spec.title}>"


def _indented(words: str) -> str:
    lines = [line for sentence in words.splitlines() for line in textwrap.wrap(sentence, 88)]
    return textwrap.indent("\n".join(lines), "    ")


def _code(value: Any) -> str:
    if isinstance(value, str):
        return f'"{value}"'
    return 'float("inf")' if value == math.inf else repr(value)
