"""The four calls that read a file."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ... import _checks as check
from ..._pandas import pd
from . import matrices
from .asking import Settings, UnclearFile, answered
from .book import Book
from .cells import Grid, Result
from .files import MAX_COLUMNS, chosen_sheet, grids
from .options import Options, checked


def read_portfolio(
    file: Any,
    *,
    columns: Mapping[str, str | int | None] | None = None,
    ratings: Mapping[Any, float] | None = None,
    tenor: float | str | None = None,
    horizon: float | str | None = None,
    units: Mapping[str, str] | None = None,
    where: Mapping[str, Any] | None = None,
    skip: Iterable[int | str] | None = None,
    keep: Iterable[int | str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read a book of names, with each one's intensity, recovery, notional and loading.

    The file needs names, and one of: intensities, spreads (intensity = spread / (1 - recovery)),
    default probabilities over T years (intensity = -ln(1 - PD) / T), or ratings. Try the file
    alone first. If it leaves something in doubt, `UnclearFile` shows what to pass.

    Parameters
    ----------
    file : path, open file, bytes, FileUpload or DataFrame
        CSV, TSV or xlsx, of at most 5 MB and 5,000 names.
    columns : dict, optional
        The heading for any of name, intensity, spread, pd, survival, rating, recovery, lgd,
        notional, loading, pairwise, tenor and id, as in {"name": "CPname"}. None means unused.
    ratings : dict, optional
        The one-year default probability of each rating, as a decimal.
    tenor : float or str, optional
        The years of the figures to take, where there are several: 3, or "6M". By default, 5.
    horizon : float or str, optional
        The years over which the probabilities run. By default, what the heading says, or 1.
    units : dict, optional
        "%", "bp" or "decimal" for the figures that carry no unit, as in {"spread": "%"}.
    where : dict, optional
        Read only the rows with a value, or one of a list, as in {"Date": "2024-12-31"}.
    skip, keep : list, optional
        Row numbers or names to leave out, or to keep though they look like totals.
    decimal, encoding, sheet : str, optional
        The decimal mark ("." or ","), a codec such as "cp1251", and a sheet's title.

    Returns
    -------
    DataFrame
        A row an issuer: `name`, `intensity` (a year), `recovery` (0.4 if absent), `notional` (1)
        and `loading` (0.5). `attrs["notes"]` lists what was assumed, merged or left out.

    Examples
    --------
    >>> read_portfolio(b"Company;Hazard Rate;Recovery\\nNA;0,02;35%").iloc[0].tolist()[:3]
    ['NA', np.float64(0.02), np.float64(0.35)]
    """
    return _table("read_portfolio", _portfolio, **locals())


def read_spread_curves(file: Any, **options: Any) -> pd.DataFrame:
    """Read each name's spreads at every tenor, for `IntensityCurve.from_spreads`.

    Parameters
    ----------
    file : path, open file, bytes, FileUpload or DataFrame
        As in `read_portfolio`.
    **options
        Those of `read_portfolio`, but for `tenor`.

    Returns
    -------
    DataFrame
        Spreads as decimals a year: one row a name, one column a tenor in years.

    Examples
    --------
    >>> read_spread_curves(b"Ticker,3Y,5Y\\nALD,30,60").loc["ALD"].round(6).to_dict()
    {3.0: 0.003, 5.0: 0.006}
    """
    if "tenor" in options:
        raise TypeError("read_spread_curves reads every tenor. For one, use read_portfolio.")
    curves = _table("portfolio.read_spread_curves", _curves, file, **options)
    return curves.rename_axis(index="name", columns="years")


def read_correlations(
    file: Any,
    *,
    names: Iterable[str] | None = None,
    nearest: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read a correlation matrix, for a copula's `from_correlation`.

    Parameters
    ----------
    file : path, open file, bytes, FileUpload or DataFrame
        A square, of which one triangle is enough, or a list of pairs. At most 2,000 names.
    names : list of str, optional
        The names to take, in order, such as `pool["name"]`.
    nearest : bool
        If no variables could have these correlations all at once, take the nearest matrix that
        some could, by the sum of squared changes.
    decimal, encoding, sheet : str, optional
        As in `read_portfolio`.

    Returns
    -------
    DataFrame
        Labelled on both sides. `attrs["notes"]` lists what was mirrored or mended.

    Examples
    --------
    >>> read_correlations(b",Alder,Birch\\nAlder,1\\nBirch,0.3,1").loc["Alder", "Birch"]
    np.float64(0.3)
    """
    return _table("portfolio.read_correlations", matrices.correlations, **locals())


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
) -> pd.DataFrame:
    """Read who hurts whom, for a model's `contagion`.

    Parameters
    ----------
    file : path, open file, bytes, FileUpload or DataFrame
        A square, or a list of links: who defaults, who is hurt, and the relative jump.
    names : list of str, optional
        The names to take, in order. A list of links need not mention them all.
    rows : {"hurt", "defaults"}, optional
        What the name at the start of each row is. Unless the file says otherwise, it is hurt in
        a square, and defaults in a list.
    background : float, optional
        The jump where the file gives none. By default, 0.
    mirror : bool, optional
        Whether a blank takes the jump in the other direction. By default it does only when one
        triangle is full and the other empty.
    decimal, encoding, sheet : str, optional
        As in `read_portfolio`.

    Returns
    -------
    DataFrame
        Entry [i, j] is the relative jump in i's intensity when j defaults.

    Examples
    --------
    >>> read_contagion(b"from,to,jump\\nbank,shop,3").loc["shop", "bank"]
    np.float64(3.0)
    """
    return _table("portfolio.read_contagion", matrices.contagion, **locals())


def _table(call: str, read: Callable[..., Result], /, file: Any, **options: Any) -> pd.DataFrame:
    from .._frame import noted

    settings = checked(**options)
    widest = check.MAX_MATRIX_NAMES + 1 if "names" in options else MAX_COLUMNS
    found = grids(file, settings, widest)

    def attempt(given: Settings) -> Result:
        return read(chosen_sheet(found, given.get("sheet")), checked(**given))

    contents, notes, grid = answered(attempt, call, file, settings)
    if grid.encoding_note:
        warnings.warn(grid.encoding_note, UnicodeWarning, stacklevel=3)
        notes.append(grid.encoding_note)
    return noted(notes, **contents)


def _portfolio(found: list[Grid], given: Settings) -> Result:
    book = Book(found, Options(**given))
    return {"data": {"name": book.names} | book.values}, book.table.notes, book.table.grid


def _curves(found: list[Grid], given: Settings) -> Result:
    def book_at(tenor: float | None) -> Book:
        return Book(found, Options(**given, tenor=tenor, wants_spreads=True))

    try:
        book = book_at(None)
    except UnclearFile as doubt:
        offered = [answer["tenor"] for answer in doubt.answers.values() if "tenor" in answer]
        book = book_at(offered[0] if offered else None)
    if book.risk.kind != "spread" or not (tenors := book.tenors):
        problem = "The file must give spreads by tenor, such as 5Y"
        raise ValueError(f"{problem}, got {book.risk.heading!r}.")
    spreads = {}
    for tenor in tenors:
        book = book_at(tenor)
        quotes = book.values["intensity"] * (1 - book.values["recovery"])
        spreads[float(tenor)] = dict(zip(book.names, quotes, strict=True))
    apart = ("No recovery", "No notional", "No loading", "intensity is", "Of its")
    notes = [note for note in book.table.notes if not note.startswith(apart)]
    return {"data": spreads}, notes, book.table.grid
