"""Correlation and contagion matrices from files, as labelled tables."""

import difflib
import re
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ... import _checks as check
from ..._checks import Array
from .asking import Settings, UnclearFile, answered, some
from .files import folded, grids
from .nearest import nearest_correlation
from .options import checked
from .read import with_notes
from .square import Square, figures_of, find_square, says_percent

if TYPE_CHECKING:
    import pandas as pd

_ROUNDING = 1e-10
_MOST_MISMATCH = 1e-6  # between the two triangles, as when each was rounded on its own
_DEFAULTS = r"\b(from|source|default(s|er|ing|ed)?|fail(s|ed|ing|ure)|trigger|cause|origin)\b"
_IS_HURT = r"\b(to|target|hurt|affected|victim|exposed|receiver|recipient)\b"


def read_correlations(
    file: Any,
    *,
    names: Iterable[str] | None = None,
    nearest: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> "pd.DataFrame":
    """Read a correlation matrix, labelled on both sides, for a copula's `from_correlation`.

    The file holds a square, of which one triangle is enough, or a list of pairs. What was
    mirrored or mended is listed in `attrs["notes"]`, and shown under the table.

    Parameters
    ----------
    file, decimal, encoding, sheet
        As in `read_portfolio`.
    names
        The names to take, in order, such as `pool["name"]`.
    nearest
        If no variables could have these correlations all at once, take the nearest matrix that
        some could, by the sum of squared changes.

    Examples
    --------
    >>> read_correlations(b",Alder,Birch\\nAlder,1\\nBirch,0.3,1").to_numpy()
    array([[1. , 0.3],
           [0.3, 1. ]])
    """
    settings = checked(decimal=decimal, encoding=encoding, sheet=sheet)
    settings |= {"nearest": True} if check.flag("nearest", nearest) else {}
    return _read("read_correlations", _correlations, file, names, settings)


def read_contagion(
    file: Any,
    *,
    names: Iterable[str] | None = None,
    rows: str | None = None,
    background: float | None = None,
    mirror: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> "pd.DataFrame":
    """Read a labelled table whose entry [i, j] is the jump in i's intensity when j defaults.

    The file holds a square, or a list of links: who defaults, who is hurt, and the jump.

    Parameters
    ----------
    file, names, decimal, encoding, sheet
        As in `read_correlations`. A list of links need not mention every name.
    rows
        What the name at the start of each row is: "hurt", or the one that "defaults". Unless the
        file says otherwise, it is hurt in a square, and defaults in a list.
    background
        The jump where the file gives none. It is 0 by default.
    mirror
        Whether a blank takes the jump in the other direction. By default it does only when one
        triangle is full and the other empty.

    Examples
    --------
    >>> read_contagion(b"from,to,jump\\nbank,shop,3").loc["shop", "bank"]
    np.float64(3.0)
    """
    settings = checked(decimal=decimal, encoding=encoding, sheet=sheet)
    if rows is not None:
        (settings["rows"],) = check.choices("rows", [rows], ("hurt", "defaults"))
    if background is not None:
        settings["background"] = check.number("background", background, check.CONTAGION)
    if mirror is not None:
        settings["mirror"] = check.flag("mirror", mirror)
    return _read("read_contagion", _contagion, file, names, settings)


def _read(
    function: str,
    finish: Callable[[Square, Array, Array, Settings], Array],
    file: Any,
    names: Iterable[str] | None,
    settings: Settings,
) -> "pd.DataFrame":
    from .._frame import PortfolioFrame

    found = grids(file, settings.get("encoding"), widest=check.MAX_MATRIX_NAMES + 1)
    if names is not None:
        names = names["name"] if hasattr(names, "columns") else names  # type: ignore[index]
        if isinstance(names, str):
            raise ValueError(f"names must list the names, got {check.show(names)}.")
        settings = {"names": [str(name) for name in names]} | settings

    def read(given: Settings) -> tuple[Array, Square, str]:
        square, grid = find_square(found, given.get("sheet"))
        values, marked = figures_of(square, grid, given.get("decimal"))
        if "names" in given:
            sparse = finish is _contagion and square.pairs is not None
            values, marked = _among(given["names"], square, values, marked, sparse)
        return finish(square, values, marked, given), square, grid.note

    values, square, encoding_note = answered(read, f"portfolio.{function}", file, settings)
    if square.labels is None:
        square.notes.append("The file has no names, so its order must be the portfolio's.")
    frame = PortfolioFrame(values, index=square.labels, columns=square.labels)
    return with_notes(frame, square.notes, encoding_note)


def _among(
    names: list[str], square: Square, values: Array, marked: Array, sparse: bool
) -> tuple[Array, Array]:
    """Cut the matrix down to these names, in their order."""
    wanted = {folded(name) for name in names}
    check.count("the number of names", len(names), 1, check.MAX_MATRIX_NAMES)
    if len(wanted) < len(names):
        raise ValueError("names must all differ.")
    if square.labels is None:
        check.common_length({"names": len(names), "the file": square.size})
        square.notes.append("The file has no names, so it was taken to be in the order given.")
    labels = square.labels or names
    places = {folded(name): place for place, name in enumerate(labels)}
    missing = [name for name in names if folded(name) not in places]
    others = [name for name in labels if folded(name) not in wanted]
    if others if sparse else missing:
        faulty, pool = (others, missing) if sparse else (missing, others)
        close = difflib.get_close_matches(faulty[0], pool, n=1)
        raise ValueError(
            f"{some(list(map(repr, faulty)))} is not {'among names' if sparse else 'in the file'}."
            + (f" Is {faulty[0]!r} meant to be {close[0]!r}?" if close else "")
        )
    if others:
        square.notes.append(f"Left out, as not among names: {some(list(map(repr, others)))}.")
    order = [places.get(folded(name), -1) for name in names]
    square.labels, square.size = names, len(names)
    values, marked = np.pad(values, (0, 1), constant_values=np.nan), np.pad(marked, (0, 1))
    return values[np.ix_(order, order)], marked[np.ix_(order, order)]


def _refuse(square: Square, faulty: Any, problem: Callable[[int, int], str]) -> None:
    for row, column in np.argwhere(faulty)[:1]:
        raise ValueError(f"{square.who(row, column)}: {problem(row, column)}")


def _correlations(square: Square, values: Array, marked: Array, given: Settings) -> Array:
    notes, own = square.notes, np.eye(len(values), dtype=bool)
    if ranks := re.search("kendall|spearman|rank", square.remarks):
        notes.append(f"The file says {ranks[0]!r}, but rank correlations were not converted.")
    bare = np.where(marked, np.nan, values)
    if (bare[own] == 100).any() or (says_percent(square) and not (bare[own] == 1).any()):
        values = np.where(marked, values, values / 100)
        notes.append("The figures are in per cent.")
    _refuse(
        square,
        own & (abs(values - 1) > _MOST_MISMATCH),
        lambda i, j: (
            f"a name's correlation with itself must be 1, got {values[i, j]:g}. If these "
            "are covariances, divide each by the standard deviations of its two names."
        ),
    )
    _refuse(
        square,
        ~own & (abs(values) > 1),
        lambda i, j: f"a correlation must be between -1 and 1, got {values[i, j]:g}.",
    )
    # A spreadsheet's empty triangle often reaches the file as zeros.
    lone = (values == 0) & (np.nan_to_num(values.T) != 0)
    if lone.any() and not ((values != 0) & (values.T != 0) & ~own).any():
        values = np.where(lone, np.nan, values)
    if (np.isnan(values) & ~own).any() and square.pairs is None:
        notes.append("The half-filled matrix was mirrored.")
    values = np.where(own, 1, np.where(np.isnan(values), values.T, values))
    _refuse(square, np.isnan(values), lambda i, j: "there is no figure, in either order.")
    _refuse(
        square,
        abs(values - values.T) > _MOST_MISMATCH,
        lambda i, j: f"the matrix must be symmetric, got {values[i, j]:g} and {values[j, i]:g}.",
    )
    values = (values + values.T) / 2
    least = np.linalg.eigvalsh(values)[0]
    if least >= -_ROUNDING * len(values):
        return values
    if not given.get("nearest"):
        raise UnclearFile(
            " ".join([*notes, f"The least eigenvalue is {least:.2g}, and none may be below 0:"])
            + " no variables have these correlations all at once.",
            {"take the nearest valid matrix": {"nearest": True}},
        )
    mended = nearest_correlation(values)
    i, j = np.unravel_index(abs(mended - values).argmax(), values.shape)
    notes.append(
        f"The least eigenvalue was {least:.2g}, so this is the nearest valid matrix. The largest "
        f"change is for {square.who(int(i), int(j))}, from {values[i, j]:g} to {mended[i, j]:.4f}."
    )
    return mended


def _contagion(square: Square, values: Array, marked: Array, given: Settings) -> Array:
    notes, own = square.notes, np.eye(len(values), dtype=bool)
    if says_percent(square):
        values = np.where(marked, values, values / 100)
        notes.append("The figures are in per cent: 100 doubles an intensity.")
    _refuse(
        square,
        ~own & ~np.isnan(values) & ~check.CONTAGION.holds(values),
        lambda i, j: f"a jump must be {check.CONTAGION}, got {values[i, j]:g}.",
    )
    rows = given.get("rows") or _role_of_rows(square)
    said = {"hurt": "is hurt by", "defaults": "defaults, and hurts"}[rows]
    other = "second name" if square.pairs is not None else "name of each column"
    notes.append(f"In the file, a row's first name {said} the {other}; rows= turns that round.")
    if given.get("mirror", square.triangle):
        values = np.where(np.isnan(values), values.T, values)
        notes.append(
            "Blanks were mirrored, so those jumps work both ways; mirror=False stops that."
        )
    background = given.get("background", 0)
    if (np.isnan(values) & ~own).any():
        notes.append(f"Where the file gives no jump, it is {background:g}.")
    if np.nan_to_num(values[own]).any():
        notes.append("The diagonal has no effect, and was set to 0.")
    values = np.where(own, 0, np.where(np.isnan(values), background, values))
    return values if rows == "hurt" else values.T


def _role_of_rows(square: Square) -> str:
    """Go by the headings of a list, or by a corner such as 'from \\ to'."""
    text = " ".join((square.pairs or [])[:2]) if square.pairs is not None else square.remarks
    corner = re.search(r"(\w+) ?[\\/] ?(\w+)$", text)
    if square.pairs is None:
        text = corner[0] if corner else ""
        if said := re.search(
            r"\brows?\W+(?:\w+\W+){0,4}?(default|fail|hurt|affected)", square.remarks
        ):
            return "hurt" if said[1] in ("hurt", "affected") else "defaults"
    defaults, hurt = re.search(_DEFAULTS, text), re.search(_IS_HURT, text)
    if defaults and hurt:
        return "defaults" if defaults.start() < hurt.start() else "hurt"
    if square.pairs is None or (square.pairs and re.search(_IS_HURT, square.pairs[0])):
        return "hurt"
    return "hurt" if re.search(_DEFAULTS, " ".join(square.pairs[1:2])) else "defaults"
