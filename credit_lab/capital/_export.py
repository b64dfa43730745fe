"""Results as CSV files that a spreadsheet opens without changing or running any name."""

from __future__ import annotations

import csv
import io
import numbers
import os
import re
from pathlib import Path
from typing import Any

import numpy as np

from .. import _checks as check
from .._guesses import guiding
from .._pandas import pd

_MONTH = (
    "jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?"
    "|oct(ober)?|nov(ember)?|dec(ember)?"
)
# What a spreadsheet would run as a formula, or turn into a truth value, a number or a date.
_NOT_KEPT_AS_TEXT = re.compile(
    rf"""
    [\t\r\n'] | \s*[-=+@#－＝＋＠]
    | \s*(true|false)\s*$
    | (?=.*\d) ([\W\d] | (?<=\d)[et](?=[-+]?\d) | [ap]m\b | {_MONTH})+ $
    """.replace("#", r"\#"),
    re.IGNORECASE | re.VERBOSE,
)


@guiding
def write_csv(table: Any, file: str | os.PathLike[str], *, decimal: str = ".") -> Path:
    """Write a table for Excel and its like.

    The file is UTF-8 with a byte order mark, so accents survive. Text that a spreadsheet would
    run or alter, such as =1+1, 007 or MAR1, gets an apostrophe in front. Numbers keep every digit.

    Parameters
    ----------
    table : DataFrame, Series, or a result with `to_frame`
        Such as `Quotes`. The index is written unless it only numbers the rows.
    file : str or Path
        Where to write. A file of that name is replaced.
    decimal : {".", ","}
        "," suits a spreadsheet that writes a half as 0,5. Columns are then split by ";".

    Returns
    -------
    Path
        The file that was written.

    Examples
    --------
    >>> import tempfile
    >>> from credit_lab import Model, loss_distribution
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write_csv(loss_distribution(Model(), 1), Path(folder, "losses.csv")).name
    'losses.csv'
    """
    check.one_of("decimal", decimal, [".", ","])
    frame = table.to_frame() if hasattr(type(table), "to_frame") else table
    check.instance("table", frame, pd.DataFrame, "a DataFrame, a Series or price(model, [...])")
    check.instance("file", file, str | os.PathLike, "'report.csv'")
    if (path := Path(file)).suffix.lower() in (".xlsx", ".xls"):
        raise ValueError(f"file must not end in {path.suffix}, as it will be a CSV file. Use .csv.")

    numbered = frame.index.name is None and pd.api.types.is_integer_dtype(frame.index)
    keys = [] if numbered else [frame.index.get_level_values(k) for k in range(frame.index.nlevels)]
    headings = [key.name for key in keys] + [_heading(column) for column in frame.columns]
    columns = [*keys, *(frame.iloc[:, place] for place in range(frame.shape[1]))]
    text = io.StringIO()
    writer = csv.writer(text, delimiter="," if decimal == "." else ";")
    for row in [headings, *zip(*columns, strict=True)]:
        writer.writerow("" if pd.isna(cell) is True else _cell(cell, decimal) for cell in row)
    # The whole text is made first, so that a fault cannot leave half a file in place of an old one.
    path.write_bytes(text.getvalue().encode("utf-8-sig"))
    return path


def _heading(column: object) -> object:
    return " ".join(map(str, column)).strip() if isinstance(column, tuple) else column


def _cell(value: Any, decimal: str) -> str:
    if isinstance(value, bool | np.bool_ | numbers.Integral):
        return str(value)
    if isinstance(value, numbers.Number) or hasattr(value, "spread"):
        written = repr(float(value)).replace(".", decimal)
        return written if written != "-inf" else "'-inf"
    if hasattr(value, "isoformat"):
        return str(value)
    # A spreadsheet set for the other separator splits a cell there, and could run the rest.
    text = re.sub(r"(?<=[;,\t\r\n])(?=[\s\"]*[=+@-])", "'", str(value))
    return "'" + text if _NOT_KEPT_AS_TEXT.match(text) else text
