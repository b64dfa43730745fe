"""From a path, an upload, an open file or a DataFrame to rows of cells."""

import csv
import io
import math
import os
import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

from ... import _checks as check
from ..._pandas import pd
from .asking import Settings
from .cells import Cell, Grid, filled, text_of
from .encoding import decoded

MAX_BYTES = 5_000_000
MAX_COLUMNS = 500


def grids(file: Any, settings: Settings, widest: int) -> list[Grid]:
    if hasattr(file, "to_numpy") and hasattr(file, "index"):
        return [Grid(list(filled(enumerate(_frame_rows(file), start=-1), widest)))]
    content = _content(file)
    if isinstance(content, str):
        return _text_grids(content, "", widest)
    if content.startswith(b"PK\x03\x04"):
        from .workbook import sheets_of

        return sheets_of(content, settings.get("sheet"), widest)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("The file is an old .xls, or has a password. Save it as .xlsx or CSV.")
    return _text_grids(*decoded(content, settings.get("encoding")), widest)


def chosen_sheet(grids: list[Grid], sheet: str | None) -> list[Grid]:
    titles = [grid.sheet for grid in grids if grid.sheet is not None]
    if sheet is not None and sheet not in titles:
        raise ValueError(f"sheet must be one of the file's sheets, {titles}, got {sheet!r}.")
    return [grid for grid in grids if sheet in (None, grid.sheet)]


def _content(file: Any) -> bytes | str:
    if hasattr(file, "accept") and hasattr(file, "value"):  # an ipywidgets FileUpload
        file = file.value
    if isinstance(file, tuple | list):
        if len(file) != 1:
            raise ValueError(f"The upload must hold one file, got {len(file)}.")
        file = file[0]
    if isinstance(file, Mapping) and "content" in file:
        file = file["content"]
    if isinstance(file, str | os.PathLike) and (odd := re.search(r"[\0-\x1f]", str(file))):
        if "\n" in str(file) and not re.search(r"(?i)\.(csv|tsv|txt|xls.?)$", str(file)):
            raise ValueError("file must be a path; to read text itself, wrap it in io.StringIO.")
        raise ValueError(
            f"Python took a backslash in the path {file!r} for the special character {odd[0]!r}. "
            'Write the path with forward slashes, or put an r before it: r"data\\book.csv".'
        )
    if isinstance(file, str | os.PathLike):
        with open(os.path.expanduser(file), "rb") as stream:
            file = stream.read(MAX_BYTES + 1)
    elif hasattr(file, "read"):
        stream, file = file, file.read(MAX_BYTES + 1)
        with suppress(OSError, AttributeError):
            stream.seek(0)  # so that the call which a refusal shows finds the file unread
    check.instance("file", file, str | bytes | bytearray | memoryview, "'pool.csv' or an upload")
    if len(file) > MAX_BYTES:
        raise ValueError(
            f"The file is larger than the limit of {MAX_BYTES // 10**6} MB. Save a copy with only "
            "the sheet, the columns and the date that are needed."
        )
    return file if isinstance(file, str) else bytes(file)


def _frame_rows(frame: Any) -> Iterator[list[Cell]]:
    """Give the header, and then the rows. An index that is more than row numbers comes first."""

    def cell(value: Any) -> Cell:
        if isinstance(value, tuple):
            return " ".join(text_of(cell(part)) for part in value).strip()
        if pd.api.types.is_scalar(value) and pd.isna(value):
            return ""
        if isinstance(value, float) and math.isfinite(value):
            return float(value)
        return re.sub(r"^Unnamed: \d+.*", "", str(value))

    frame = pd.DataFrame(frame)
    index = frame.index
    # A matrix's labels may well be numbers.
    square = set(index) == set(frame.columns)
    is_bare = list(index) == list(frame.columns) == list(range(len(index)))
    is_data = not is_bare and (square or index.dtype.kind not in "iu" or any(index.names))
    places = [place for place, name in enumerate(index.names) if name not in frame.columns]
    levels = [index.get_level_values(place) for place in places if is_data]
    headings = [*(level.name for level in levels), *frame.columns]
    yield [] if is_bare else [cell(heading) for heading in headings]
    for *labels, values in zip(*levels, frame.to_numpy(object), strict=True):
        yield [cell(value) for value in [*labels, *values]]


def _text_grids(text: str, note: str, widest: int) -> list[Grid]:
    if "\0" in text:
        raise ValueError("The file is not text or an .xlsx workbook. Save it as CSV or .xlsx.")
    found, trouble = [], ""
    for delimiter in ",;\t|":
        # Strict reading would refuse a space after a closing quote, which does no harm.
        tidy = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', text.lstrip("\ufeff"))
        lines = io.StringIO(tidy, newline="")
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        try:
            rows = list(filled(enumerate(reader, start=1), widest))
            found.append(Grid(rows, delimiter=delimiter, encoding_note=note))
        except csv.Error as error:
            trouble = f"Row {reader.line_num} cannot be read ({error}). Is a quote left open?"
    if not found:
        raise ValueError(trouble)
    return found
