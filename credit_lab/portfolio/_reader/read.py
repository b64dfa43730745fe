"""A portfolio file as a DataFrame."""

import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from .asking import Settings, UnclearFile, answered
from .book import Book
from .files import grids
from .options import Options, checked

if TYPE_CHECKING:
    import pandas as pd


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
) -> "pd.DataFrame":
    """Read a book of names into the columns name, intensity, recovery, notional and loading.

    The file needs names, and one of: intensities, spreads (intensity = spread / (1 - recovery)),
    default probabilities over T years (intensity = -ln(1 - PD) / T), or ratings. Absent columns
    default to a recovery of 0.4, a notional of 1 and a loading of 0.5. An issuer's positions
    become one name. Whatever was assumed, merged or left out is listed in `attrs["notes"]`, and
    shown under the table. The limits are 5 MB and 5,000 names.

    Try the file alone first. If it leaves something in doubt, the error shows what to pass.

    Parameters
    ----------
    file
        CSV, TSV or xlsx, as a path, an open file, bytes or an `ipywidgets.FileUpload`; or a
        DataFrame.
    columns
        The heading for any of name, intensity, spread, pd, survival, rating, recovery, lgd,
        notional, loading, pairwise, tenor and id, as in {"name": "CPname"}. None means unused.
    ratings
        The one-year default probability of each rating, in any letter case.
    tenor
        The years of the figures to take, where there are several. By default, 5.
    horizon
        The years over which the probabilities run. By default, what the heading says, or 1.
    units
        "%", "bp" or "decimal" for the figures that carry no unit, as in {"spread": "%"}.
    where
        Read only the rows with a value, or one of a list, as in {"Date": "2024-12-31"}.
    skip, keep
        Row numbers or names to leave out, or to keep though they look like totals.
    decimal, encoding, sheet
        "." or ",", a codec, and a sheet's title.

    Examples
    --------
    >>> read_portfolio(b"Company;Hazard Rate;Recovery\\nNA;0,02;35%").iloc[0].tolist()[:3]
    ['NA', np.float64(0.02), np.float64(0.35)]
    >>> read_portfolio(b"Obligor,Rating\\nAlder,bb", ratings={"BB": 0.01}).intensity[0].round(5)
    np.float64(0.01005)
    """
    from .._frame import PortfolioFrame

    settings = checked(
        columns=columns,
        ratings=ratings,
        tenor=tenor,
        horizon=horizon,
        units=units,
        where=where,
        skip=skip,
        keep=keep,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
    )
    found = grids(file, encoding)
    book = answered(
        lambda given: Book(found, Options(**checked(**given))), "read_portfolio", file, settings
    )
    return with_notes(
        PortfolioFrame({"name": book.names} | book.values), book.notes, book.encoding_note
    )


def read_spread_curves(file: Any, **options: Any) -> "pd.DataFrame":
    """Read spreads at every tenor: one row a name, one column a tenor in years, as decimals.

    It takes the files and the options of `read_portfolio`, but for `tenor`. The result suits
    `IntensityCurve.from_spreads(table.columns, table)`.

    Examples
    --------
    >>> read_spread_curves(b"Ticker,3Y,5Y\\nALD,30,60").loc["ALD"].round(6).to_dict()
    {3.0: 0.003, 5.0: 0.006}
    """
    from .._frame import PortfolioFrame

    if "tenor" in options:
        raise TypeError("read_spread_curves reads every tenor. For one, use read_portfolio.")
    settings = checked(**options)
    found = grids(file, settings.get("encoding"))

    def read(given: Settings) -> dict[float, Book]:
        def book_at(tenor: float | None) -> Book:
            return Book(found, Options(**checked(**given, tenor=tenor), wants_spreads=True))

        try:
            first = book_at(None)
        except UnclearFile as doubt:
            offered = [answer["tenor"] for answer in doubt.answers.values() if "tenor" in answer]
            if not offered:
                raise
            first = book_at(offered[0])
        if first.risk.kind != "spread" or not first.tenors:
            raise ValueError(
                f"The file must give spreads by tenor, such as 5Y, got {first.risk.heading!r}."
            )
        return {float(tenor): book_at(tenor) for tenor in first.tenors}

    books = answered(read, "portfolio.read_spread_curves", file, settings)
    spreads = {
        tenor: dict(
            zip(book.names, book.values["intensity"] * (1 - book.values["recovery"]), strict=True)
        )
        for tenor, book in books.items()
    }
    book = books[max(books)]
    apart = ("No recovery", "No notional", "No loading", "intensity is", "Took", "Each name has")
    notes = [note for note in book.notes if not note.startswith(apart)]
    frame = PortfolioFrame(spreads).rename_axis(index="name", columns="years")
    return with_notes(frame, notes, book.encoding_note)


def with_notes(frame: "pd.DataFrame", notes: list[str], encoding_note: str) -> "pd.DataFrame":
    if encoding_note:
        warnings.warn(encoding_note, UnicodeWarning, stacklevel=3)
    frame.attrs["notes"] = [*notes, encoding_note] if encoding_note else notes
    return frame
