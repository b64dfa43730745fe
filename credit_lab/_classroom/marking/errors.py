"""Explaining an error in a student's function: where it was, and what the values were there."""

import ast
import itertools
import linecache
import re
import traceback
from types import FrameType, TracebackType
from typing import Any

import numpy as np

from .forms import brief
from .own_code import is_own
from .watchdog import Stopped

_SORT = "`x.sort()` sorts in place and gives None, while `np.sort(x)` gives a sorted copy."
# A sign in the error or in the values, a sign in the student's line, and the advice that then fits.
_ADVICE = [
    ("ellipsis", "", "There is still a ... in your function, or in one that it calls."),
    (
        "truth value of an (empty )?array",
        r"\b(if|elif|while) (not )?\w+( else|:)",
        "An array is neither true nor false. To ask whether it is empty, use `len(x) == 0`. "
        "To choose entry by entry, use `np.where`.",
    ),
    (
        "truth value of an array",
        r"(?<![\w.])(min|max)\(",
        "Python's own `min` and `max` cannot compare whole arrays. `np.minimum` and `np.maximum` "
        "do so entry by entry.",
    ),
    (
        "truth value of an array",
        r"(?<![\w.])sorted\(",
        "Python's own `sorted` cannot sort the rows of whole arrays. `np.sort` does.",
    ),
    (
        "truth value of an array",
        r"\b(and|or)\b",
        "`and` and `or` cannot join whole arrays. Use `&` and `|`, with brackets round each side.",
    ),
    (
        "truth value of an array",
        r"\b(if|elif|while)\b",
        "Comparing whole arrays gives an answer for each entry, and that line needs just one. "
        "`np.where` chooses entry by entry; `np.any` and `np.all` give one answer for them all.",
    ),
    (
        "can be converted to Python scalars",
        r"\bmath\.|(?<![\w.])(log|log1p|exp|expm1|sqrt|erf)\(",
        "The functions of `math` take one number. NumPy's, such as `np.log`, take whole arrays.",
    ),
    (r"for \^|bitwise_xor", r"\^", "In Python a power is written `**`, and not `^`."),
    (
        r"can't multiply sequence|unsupported operand.*'(list|range)'|only concatenate list",
        "",
        "Arithmetic works entry by entry on an array, but not on a list. `np.array` converts one.",
    ),
    (
        r"(float|int|float64|ndarray)' object is not callable",
        "",
        "Brackets after a value try to call it. A product needs its `*`, and an entry needs "
        "square brackets.",
    ),
    (
        "^name '.*' is not defined",
        "",
        "Check its spelling. If another cell defines or imports it, run that cell first.",
    ),
    ("attribute 'ln'", "", "The natural logarithm is `np.log`."),
    (
        "as a data type",
        r"\.(random|standard_normal|zeros|ones|empty)\(\w+, ",
        "A shape is one argument, so it needs brackets of its own: `((rows, columns))`.",
    ),
    (
        "interpreted as an integer|integer scalar arrays|axis .* out of bounds",
        r"np\.(min|max)\([^=]*, ?[^=]*$",
        "The second argument of `np.min` or `np.max` is an axis. To compare two values, use "
        "`np.minimum` or `np.maximum`.",
    ),
    ("", r"[=(,] ?\w+\.sort\(\)", _SORT),
    ("NoneType|` is None", "", f"A function that ends without `return` gives None. {_SORT}"),
]


def explain(error: BaseException, answer: Any, one_path_or_many: bool) -> str:
    """Give the rest of a sentence that starts "For these arguments", and the lines under it."""
    what = f"it raised {type(error).__name__}: {str(error).strip()[:300]}"
    what = str(error) if isinstance(error, Stopped) else what
    steps = [step for step in _steps(error) if is_own(step.tb_frame, answer)]
    if not steps:
        return what
    frame, statement = steps[-1].tb_frame, _statement(steps[-1])
    place = f"That was in {_owner(steps[-1])}"
    if _owner(steps[0]) != _owner(steps[-1]):
        place += f", which was reached from {_owner(steps[0])}"
    lines = [what, f"{place}:\n    {statement}" if statement else f"{place}."]
    values = _values(frame, statement)
    lines += [values, _advice(f"{error}\n{values}", statement, frame, one_path_or_many)]
    return "\n".join(filter(None, lines))


def _steps(error: BaseException) -> list[TracebackType]:
    steps, step = [], error.__traceback__
    while step is not None:
        steps.append(step)
        step = step.tb_next
    return steps


def _owner(step: TracebackType) -> str:
    """Name the line and its function, passing over a comprehension, which has no name."""
    parts = step.tb_frame.f_code.co_qualname.split(".")
    name = next((part for part in reversed(parts) if part.isidentifier()), parts[-1])
    return f"line {step.tb_lineno} of `{name}`"


def _statement(step: TracebackType) -> str:
    """Quote the line, and the next few if the expression that failed runs on."""
    summary = traceback.extract_tb(step, limit=1)[0]
    first = summary.lineno or 0
    lines = linecache.getlines(summary.filename)[first - 1 : summary.end_lineno or first]
    heading = lines[:1] if lines and lines[0].rstrip().endswith(":") else lines[:4]
    return " ".join(line.strip() for line in heading)


def _values(frame: FrameType, statement: str) -> str:
    """Describe the variables that the statement reads, or the arrays if there is no source."""
    read = re.sub(r"^[\w, ]+ = |#.*", "", statement)
    names = re.findall(r"(?<![\w.])[^\W\d]\w*(?!\w|=[^=])", read) if statement else frame.f_locals
    known, facts = frame.f_globals | dict(frame.f_locals), []
    for name in dict.fromkeys(names):
        value = known.get(name, print)
        if isinstance(value, np.ndarray) and value.size != 1:
            facts.append(f"`{name}` has shape {value.shape}")
        elif isinstance(value, list | tuple | range | dict):
            facts.append(f"`{name}` is a {type(value).__name__} of {len(value)}")
        elif isinstance(value, np.ndarray | np.number | float | int | str | None):
            facts.append(f"`{name}` is {brief(value)}")
    return f"There, {', '.join(facts[:8])}." if facts else ""


def _advice(error: str, statement: str, frame: FrameType, one_path_or_many: bool) -> str:
    if clash := re.search(r"broadcast together with shapes (\(.*?\)) (\(.*?\))", error):
        shapes = sorted(map(ast.literal_eval, clash.groups()), key=len)
        return _about_shapes(shapes[0], shapes[1], statement, frame)
    is_one_row = "axis 1 is out of bounds for array of dimension 1" in error
    if one_path_or_many and is_one_row and re.search(r"axis ?= ?1|\(1\)", statement):
        return "`axis=-1` means along the row, whether there is one row or many."
    if one_path_or_many and "tuple index out of range" in error and ".shape[1]" in statement:
        return "`.shape[-1]` is the length of a row, whether there is one row or many."
    for in_error, in_line, advice in _ADVICE:
        if re.search(in_error, error) and re.search(in_line, statement):
            return advice
    return ""


def _about_shapes(
    short: tuple[int, ...], long: tuple[int, ...], statement: str, frame: FrameType
) -> str:
    rule = "NumPy lines shapes up from the right, and each pair of lengths must match or hold a 1."
    if len(long) != 2 or short != long[:1]:
        return rule
    code = frame.f_code
    last = max(line or 0 for *_, line in code.co_lines())
    source = "".join(linecache.getlines(code.co_filename)[code.co_firstlineno - 1 : last])
    for name in itertools.chain(*re.findall(r"range\((?:len\((\w+)\)|(\w+)\.shape\[0\])", source)):
        if getattr(frame.f_locals.get(name), "ndim", 0) == 2:
            return (
                f"{rule} Your range counts the rows of `{name}`, which are the paths. The number "
                f"of its columns is `{name}.shape[-1]`."
            )
    # Only of an argument do we know that it is meant to hold one value a path.
    for name in code.co_varnames[: code.co_argcount]:
        is_flat = getattr(frame.f_locals.get(name), "shape", None) == short
        if is_flat and re.search(rf"(?<![\w.]){name}\b(?![\[.])", statement):
            return (
                f"{rule} `{name}` has one value for each row. Where it meets the table, stand it "
                f"up as a column: `{name}[:, None]`."
            )
    return rule
