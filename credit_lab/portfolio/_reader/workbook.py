"""The sheets of an .xlsx workbook, in either of its dialects.

openpyxl's own loader gives a formula or its result but never both, and makes an object for every
empty cell up to the last. So the few parts that hold values are read here.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from xml.etree.ElementTree import Element, iterparse

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from .cells import ROWS_SEARCHED, UNCALCULATED, Cell, Grid, Row, TooLarge, filled

_MAX_UNPACKED_BYTES = 50_000_000
_MAX_ELEMENTS = 3_000_000  # a cell that holds a value takes two
_ON = ("1", "true")
# In a number format, these are printed or padded, and do not scale the value.
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^]]*\]')
_EMPTY_CELLS = re.compile(rb"(?:<c(?: [^>]*)?/>)++(</row>)?")


def sheets_of(content: bytes, wanted: str | None, widest: int) -> list[Grid]:
    """Give a grid for each sheet. If one is `wanted`, the others are left empty."""
    try:
        return _Workbook(content).sheets(wanted, widest)
    except TooLarge:
        raise
    except Exception as error:  # a damaged part can fail in any of the parsers
        raise ValueError("The file is not a readable .xlsx workbook. Save it again.") from error


class _Workbook:
    def __init__(self, content: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        self._bytes_left, self._elements_left = _MAX_UNPACKED_BYTES, _MAX_ELEMENTS
        self._strings = [_text(each) for each in self._elements("sharedStrings.xml", "si")]
        (self._book,) = self._elements("workbook.xml", "workbook")
        settings = {key: value for each in self._book for key, value in each.items()}
        self._epoch = MAC_EPOCH if settings.get("date1904") in _ON else WINDOWS_EPOCH
        # A program that cannot calculate stores 0 for each result, and asks Excel to do so later.
        self._zeros_are_stand_ins = settings.get("fullCalcOnLoad") in _ON
        self._formats: list[str] = []
        for styles in self._elements("styles.xml", "styleSheet"):
            codes = {str(number): code for number, code in BUILTIN_FORMATS.items()}
            for each in styles.iterfind("{*}numFmts/*"):
                codes[each.attrib["numFmtId"]] = each.attrib["formatCode"]
            used = (each.get("numFmtId", "0") for each in styles.iterfind("{*}cellXfs/*"))
            self._formats = [_meaning(codes.get(number, "")) for number in used]

    def sheets(self, wanted: str | None, widest: int) -> list[Grid]:
        links = self._elements("workbook.xml.rels", "Relationship")
        targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
        parts = {
            sheet.attrib["name"]: targets[link]
            for sheet in self._book.iterfind("{*}sheets/*")
            for key, link in sheet.items()
            if key.endswith("}id")
        }
        grids = {title: Grid([], title) for title in parts}
        # Small sheets first, so that a large one cannot use up their share of the limits.
        for title in sorted(parts, key=lambda title: self._parts(parts[title])[0].file_size):
            if wanted in (None, title):
                grids[title] = self._sheet(title, parts[title], widest)
        return list(grids.values())

    def _parts(self, name: str) -> list[zipfile.ZipInfo]:
        ending = "/" + name.lstrip("./").lower()
        every = self._archive.infolist()
        return [part for part in every if f"/{part.filename.lower()}".endswith(ending)][:1]

    def _elements(self, name: str, tag: str) -> Iterator[Element]:
        """Stream a part's elements of one kind, once it is known to be within the limits."""
        for part in self._parts(name):
            self._bytes_left -= part.file_size
            if self._bytes_left < 0:
                raise TooLarge(f"It unpacks past the limit of {_MAX_UNPACKED_BYTES // 10**6} MB.")
            content = self._archive.read(part)
            self._elements_left -= content.count(b"<") - content.count(b"</")
            if self._elements_left < 0:
                raise TooLarge(
                    f"It is past the limit of about {_MAX_ELEMENTS // 2:,} cells, counting empty "
                    "ones that are formatted. Copy the table to a new workbook."
                )
            if b"<!DOCTYPE" in content:
                raise ValueError("Entities could unpack past any limit.")
            # Empty cells at a row's end hold no place for another, and cost far more to parse.
            content = _EMPTY_CELLS.sub(lambda run: run[1] or run[0], content)
            for _, element in iterparse(io.BytesIO(content)):
                if element.tag.rpartition("}")[2] == tag:
                    yield element

    def _sheet(self, title: str, part: str, widest: int) -> Grid:
        rows: list[Row] = []
        hidden: set[int] = set()
        try:
            rows.extend(filled(self._rows(part, hidden), widest))
        except TooLarge as error:
            return Grid(rows[:ROWS_SEARCHED], title, fault=f"Sheet {title!r}: {error}")
        return Grid(rows, title, hidden=hidden)

    def _rows(self, part: str, hidden: set[int]) -> Iterator[Row]:
        number = 0
        for row in self._elements(part, "row"):
            number, column, cells = int(float(row.get("r", number + 1))), 0, {}
            for cell in row:
                letters = cell.get("r", "").rstrip("0123456789")
                column = column_index_from_string(letters) if letters else column + 1
                if len(cell) and (value := self._value(cell)) != "":
                    cells[column] = value
            if cells:
                if row.get("hidden") in _ON:
                    hidden.add(number)
                yield Row(number, [cells.get(place, "") for place in range(1, max(cells) + 1)])
            row.clear()

    def _value(self, cell: Element) -> Cell:
        namespace, kind = cell.tag.removesuffix("c"), cell.get("t", "n")
        stored = cell.findtext(f"{namespace}v")
        if cell.find(f"{namespace}f") is not None:
            is_missing = stored is None or (stored == "" and kind != "str")
            if is_missing or (stored == "0" and self._zeros_are_stand_ins):
                return UNCALCULATED
        if kind == "inlineStr":
            return "".join(map(_text, cell.iterfind("{*}is")))
        if not stored or kind in ("str", "e"):
            return stored or ""
        if kind == "s":
            return self._strings[int(stored)]
        if kind != "n":
            return str(stored in _ON) if kind == "b" else stored.replace("T", " ")
        value, style = float(stored), int(cell.get("s") or 0)
        meaning = self._formats[style] if style < len(self._formats) else ""
        if meaning == "date":
            return str(from_excel(value, self._epoch)) if 0 <= value < 2e6 else "#VALUE!"
        # Keep the sign, so that a header in per cent does not scale the value a second time.
        return f"{Decimal(repr(value)).scaleb(2):.20e}%" if meaning == "%" else value


def _text(string: Element) -> str:
    """Join a string's runs, without the reading aids that Japanese text may carry."""
    runs = [*string.iterfind("{*}t"), *string.iterfind("{*}r/{*}t")]
    return "".join(run.text or "" for run in runs).replace("_x000D_", "").replace("x005F_", "")


def _meaning(number_format: str) -> str:
    code = _LITERALS.sub("", number_format).partition(";")[0]
    return "date" if is_date_format(code) else "%" * ("%" in code)
