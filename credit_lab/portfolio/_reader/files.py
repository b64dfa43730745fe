"""From a path, an upload, an open file or a DataFrame to rows of cells."""

import csv
import io
import math
import os
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from ... import _checks as check
from .encoding import decoded

MAX_BYTES = 5_000_000
_MAX_UNPACKED_BYTES = 50_000_000
_MAX_ROWS = 50_000
_MAX_COLUMNS = 500

Cell = str | float
Row = tuple[int, list[Cell]]  # its number in a spreadsheet (or for `iloc`), and its cells


@dataclass(frozen=True)
class Grid:
    """One way to read the file: a sheet of a workbook, or text split at one delimiter."""

    rows: list[Row]
    sheet: str | None = None
    delimiter: str = ""
    note: str = ""


def text_of(cell: Cell) -> str:
    return cell.replace("\xa0", " ") if isinstance(cell, str) else f"{cell:.15g}"


def folded(name: str) -> str:
    """Give what two spellings of one name have in common."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".,")


def grids(file: Any, encoding: str | None, widest: int = _MAX_COLUMNS) -> list[Grid]:
    if hasattr(file, "to_numpy") and hasattr(file, "index"):
        return [Grid(_filled(_frame_rows(file), widest, first=-1))]
    content = _content(file)
    if isinstance(content, str):
        return _text_grids(content, "", widest)
    if content.startswith(b"PK\x03\x04"):
        return _workbook_grids(content, widest)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError(
            "The file is an old .xls workbook, or one with a password. Save it as .xlsx or CSV."
        )
    return _text_grids(*decoded(content, encoding), widest)


def _content(file: Any) -> bytes | str:
    if hasattr(file, "accept") and hasattr(file, "value"):  # an ipywidgets FileUpload
        file = file.value
    if isinstance(file, tuple | list):
        if len(file) != 1:
            raise ValueError(f"The upload must hold one file, got {len(file)}.")
        file = file[0]
    if isinstance(file, Mapping) and "content" in file:
        file = file["content"]
    if isinstance(file, str) and "\n" in file:
        raise ValueError("file must be a path; to read text itself, wrap it in io.StringIO(...).")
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
    import pandas as pd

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
    if square and list(index) == list(frame.columns) == list(range(len(index))):
        yield []
        yield from ([cell(value) for value in row] for row in frame.to_numpy(object))
        return
    levels = [
        index.get_level_values(place)
        for place, name in enumerate(index.names)
        if name not in frame.columns
        and (square or name is not None or index.dtype.kind not in "iu")
    ]
    yield [cell(heading) for heading in [*(level.name for level in levels), *frame.columns]]
    for *labels, values in zip(*levels, frame.to_numpy(object), strict=True):
        yield [cell(value) for value in [*labels, *values]]


def _filled(rows: Iterable[Sequence[Cell]], widest: int, first: int = 1) -> list[Row]:
    """Number the rows, and leave out the empty ones."""
    kept = []
    for number, row in enumerate(rows, start=first):
        cells = [_trimmed(cell) if isinstance(cell, str) else cell for cell in row]
        while cells and cells[-1] == "":
            cells.pop()
        if cells and (number > _MAX_ROWS or len(cells) > widest):
            raise ValueError(
                f"Row {number:,} lies outside the limit of {_MAX_ROWS:,} rows and {widest:,} "
                f"columns. A portfolio may have at most {check.MAX_NAMES:,} names."
            )
        if cells:
            kept.append((number, cells))
    return kept


def _trimmed(text: str) -> str:
    text = unicodedata.normalize("NFC", text)  # macOS may store an accent apart from its letter
    return text.strip().strip("\ufeff\u200b\u200e\u200f\x1a").strip()


def _text_grids(text: str, note: str, widest: int) -> list[Grid]:
    if "\0" in text:
        raise ValueError("The file is not text or an .xlsx workbook. Save it as CSV or .xlsx.")
    found, trouble = [], ""
    for delimiter in ",;\t|":
        # Strict reading would refuse a space after a closing quote, which does no harm.
        tidy = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', text.lstrip("\ufeff"))
        reader = csv.reader(
            io.StringIO(tidy, newline=""), delimiter=delimiter, skipinitialspace=True
        )
        try:
            found.append(Grid(_filled(reader, widest), delimiter=delimiter, note=note))
        except csv.Error as error:
            trouble = f"Row {reader.line_num} cannot be read ({error}). Is a quote left open?"
    if not found:
        raise ValueError(trouble)
    return found


def _workbook_grids(content: bytes, widest: int) -> list[Grid]:
    import openpyxl

    unreadable = "The file is not a readable .xlsx workbook. Save it again as .xlsx or CSV."
    try:
        unpacked = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
    except zipfile.BadZipFile:
        raise ValueError(unreadable) from None
    if unpacked > _MAX_UNPACKED_BYTES:
        raise ValueError(
            f"The workbook unpacks past the limit of {_MAX_UNPACKED_BYTES // 10**6} MB."
        )
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not used
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = {sheet.title: list(_sheet_rows(sheet, widest)) for sheet in book.worksheets}
    except Exception as error:  # a damaged part can fail in any of openpyxl's parsers
        raise ValueError(unreadable) from error
    return [Grid(_filled(rows, widest), sheet=title) for title, rows in sheets.items()]


def _sheet_rows(sheet: Any, widest: int) -> Iterator[list[Cell]]:
    sheet.reset_dimensions()  # some programs state a wrong size, which would cut rows off
    for number, row in enumerate(sheet.iter_rows(), start=1):
        cells = [_sheet_cell(cell) for cell in row]
        last = max((place for place, cell in enumerate(cells, start=1) if cell != ""), default=0)
        yield cells[:last]
        if last and (number > _MAX_ROWS or last > widest):
            return  # this row is about to be refused, so read no further


def _sheet_cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        # Keep the sign, so that a header in per cent does not scale the value a second time.
        return f"{Decimal(repr(value)).scaleb(2):.20e}%"
    return float(value)
