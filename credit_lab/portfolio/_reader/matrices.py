"""From the figures of a square to a valid matrix of correlations or of contagion."""

import difflib
import re

import numpy as np
from numpy.typing import ArrayLike

from ... import _checks as check
from ..._checks import Array
from ...copulas._correlation import ROUNDING, nearest_correlation
from .asking import Settings, UnclearFile, quoted
from .cells import UNCALCULATED, Grid, Result, folded, text_of
from .headings import units_in
from .numbers import POWERS, proven_mark, read_number
from .square import BLANK, Square, find_square

_MOST_MISMATCH = 1e-6  # between the two triangles, as when each was rounded on its own
_DEFAULTS = r"\b(from|source|default(s|er|ing|ed)?|fail(s|ed|ing|ure)|trigger|cause|origin)\b"
_IS_HURT = r"\b(to|target|hurt|affected|victim|exposed|receiver|recipient)\b"


def _figures(square: Square, given: Settings, diagonal: bool) -> Array:
    """Give the matrix, with NaN where it is blank. A `diagonal` of 1 or 100 shows its unit."""
    size = check.count("the number of names", square.size, 1, check.MAX_MATRIX_NAMES)
    filled = [entry for entry in square.entries if not BLANK.fullmatch(text_of(entry[3]))]
    readings = [read_number(cell) for *_, cell in filled]
    mark = given.get("decimal") or proven_mark(readings, square.grid)
    values, bare = np.full((size, size), np.nan), np.zeros((size, size), dtype=bool)
    for (number, row, column, cell), reading in zip(filled, readings, strict=True):
        if not reading.values:
            problem = f"{check.show(cell)} is not a number."
            raise ValueError(f"Row {number}, {square.who(row, column)}: {problem}")
        if reading.ambiguous and mark is None:
            problem, answers = reading.question(cell)
            raise UnclearFile(f"Row {number}: {problem}", answers)
        value = float(reading.under(mark).scaleb(POWERS[reading.unit]))
        if not np.isnan(values[row, column]) and values[row, column] != value:
            raise ValueError(f"Row {number} gives {square.who(row, column)} a second figure.")
        values[row, column], bare[row, column] = value, not reading.unit
    own = np.diag(values)[np.diag(bare)] if diagonal else ()
    if 100 in own or (units_in(re.sub(r"\d ?%", "", square.remarks)) == ["%"] and 1 not in own):
        values[bare] /= 100
        square.notes.append("The figures are in per cent: 100 stands for 1.")
    return values


def _among(square: Square, values: Array, names: list[str] | None, sparse: bool) -> Array:
    """Cut the matrix down to these names, in their order. A `sparse` file may omit some."""
    if square.labels is None:
        square.notes.append("The file has no names, so its order must be the portfolio's.")
    if names is None:
        return values
    if square.labels is None:
        check.common_length({"names": len(names), "the file": square.size})
    labels, wanted = square.labels or names, set(map(folded, names))
    places = {folded(name): place for place, name in enumerate(labels)}
    missing = [name for name in names if folded(name) not in places]
    others = [name for name in labels if folded(name) not in wanted]
    faulty, pool = (others, missing) if sparse else (missing, others)
    if faulty:
        close = difflib.get_close_matches(faulty[0], pool, n=1)
        raise ValueError(
            f"{quoted(faulty)} is not {'among names' if sparse else 'in the file'}."
            + (f" Is {faulty[0]!r} meant to be {close[0]!r}?" if close else "")
        )
    if others:
        square.notes.append(f"Left out, as not among names: {quoted(others)}.")
    order = [places.get(folded(name), -1) for name in names]
    square.labels = names
    return np.pad(values, (0, 1), constant_values=np.nan)[np.ix_(order, order)]


def _refuse(square: Square, values: Array, faulty: ArrayLike, problem: str) -> None:
    """Name the first faulty pair. `problem` may quote its figure, and then the opposite one."""
    for i, j in np.argwhere(faulty)[:1]:
        raise ValueError(f"{square.who(i, j)}: {problem.format(values[i, j], values[j, i])}")


def correlations(grids: list[Grid], given: Settings) -> Result:
    square = find_square(grids)
    values = _among(square, _figures(square, given, True), given.get("names"), False)
    notes, own = square.notes, np.eye(len(values), dtype=bool)
    if ranks := re.search("kendall|spearman|rank", square.remarks):
        notes.append(f"The file says {ranks[0]!r}, but rank correlations were not converted.")
    problem = (
        "a name's correlation with itself must be 1, got {:g}. If these are covariances, divide "
        "each by the standard deviations of its two names."
    )
    _refuse(square, values, own & (abs(values - 1) > _MOST_MISMATCH), problem)
    problem = "a correlation must be between -1 and 1, got {:g}."
    _refuse(square, values, ~own & (abs(values) > 1), problem)
    # A spreadsheet's empty triangle often reaches the file as zeros.
    if not ((values != 0) & (values.T != 0) & ~own).any():
        values = np.where((values == 0) & (np.nan_to_num(values.T) != 0), np.nan, values)
    if (np.isnan(values) & ~own).any() and square.pairs is None:
        notes.append("The half-filled matrix was mirrored.")
    values = np.where(own, 1, np.where(np.isnan(values), values.T, values))
    _refuse(square, values, np.isnan(values), "there is no figure, in either order.")
    problem = "the matrix must be symmetric, got {:g} and {:g}."
    _refuse(square, values, abs(values - values.T) > _MOST_MISMATCH, problem)
    values = (values + values.T) / 2
    least = np.linalg.eigvalsh(values)[0]
    if least >= -ROUNDING * len(values):
        return square.holding(values)
    notes.append(f"The least eigenvalue is {least:.2g}, and none may be below 0.")
    if not given.get("nearest"):
        problem = " ".join([*notes, "No variables have these correlations all at once."])
        raise UnclearFile(problem, {"take the nearest valid matrix": {"nearest": True}})
    mended = nearest_correlation(values)
    i, j = divmod(int(abs(mended - values).argmax()), len(values))
    notes.append(
        f"So this is the nearest valid matrix. The largest change is for {square.who(i, j)}, "
        f"from {values[i, j]:g} to {mended[i, j]:.4f}."
    )
    return square.holding(mended)


def contagion(grids: list[Grid], given: Settings) -> Result:
    square = find_square(grids)
    for _, i, j, cell in square.entries:
        if cell == UNCALCULATED and i != j:
            raise ValueError(f"{square.who(i, j)}: the formula was never calculated.")
    values, is_list = _figures(square, given, False), square.pairs is not None
    upper = np.triu_indices(len(values), 1)
    halves = {tuple(np.unique(np.isnan(half[upper]))) for half in (values, values.T)}
    values = _among(square, values, given.get("names"), sparse=is_list)
    notes, own = square.notes, np.eye(len(values), dtype=bool)
    faulty = ~own & ~np.isnan(values) & ~check.CONTAGION.holds(values)
    _refuse(square, values, faulty, f"a jump must be {check.CONTAGION}, got {{:g}}.")
    rows = given.get("rows") or _role_of_rows(square)
    said = {"hurt": "is hurt by", "defaults": "defaults, and hurts"}[rows]
    other = "second name" if is_list else "name of each column"
    notes.append(f"In the file, a row's first name {said} the {other}; rows= turns that round.")
    if given.get("mirror", not is_list and halves == {(True,), (False,)}):
        values = np.where(np.isnan(values), values.T, values)
        notes.append("Blanks were mirrored, so jumps work both ways; mirror=False stops that.")
    background = given.get("background", 0)
    if (np.isnan(values) & ~own).any():
        notes.append(f"Where the file gives no jump, it is {background:g}.")
    if np.nan_to_num(values[own]).any():
        notes.append("The diagonal has no effect, and was set to 0.")
    values = np.where(own, 0, np.where(np.isnan(values), background, values))
    return square.holding(values if rows == "hurt" else values.T)


def _role_of_rows(square: Square) -> str:
    """Go by the headings of a list, or by a corner such as 'from \\ to'."""
    if square.pairs is None:
        said = re.search(r"\brows?\W+(?:\w+\W+){0,4}?(default|fail|hurt|affected)", square.remarks)
        if said:
            return "hurt" if said[1] in ("hurt", "affected") else "defaults"
        corner = re.search(r"(\w+) ?[\\/] ?(\w+)$", square.remarks)
        goes_down = corner and re.search(_DEFAULTS, corner[1]) and re.search(_IS_HURT, corner[2])
        return "defaults" if goes_down else "hurt"
    first, second = square.pairs or ("", "")
    defaults, hurt = (re.search(role, f"{first} {second}") for role in (_DEFAULTS, _IS_HURT))
    if defaults and hurt:
        return "defaults" if defaults.start() < hurt.start() else "hurt"
    return "hurt" if re.search(_IS_HURT, first) or re.search(_DEFAULTS, second) else "defaults"
