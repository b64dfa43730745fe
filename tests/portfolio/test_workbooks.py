"""Workbooks as programs other than Excel leave them, and ones far larger than they look."""

import io
import zipfile
from datetime import datetime

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

import credit_lab as cl

ROWS = [["Name", "Spread (bp)", "Recovery"], ["Alder", 60, 0.4], ["Birch", 180, 0.4]]
END = b"</sheetData>"


def workbook(rows=ROWS, **others):
    book = openpyxl.Workbook()
    for title, table in {"Sheet": rows, **others}.items():
        sheet = book[title] if title in book else book.create_sheet(title)
        for row in table:
            sheet.append(row)
    return book


def saved(book, *edits, part=""):
    """Save, making each (old, new) replacement in the parts whose names hold `part`."""
    plain, edited = io.BytesIO(), io.BytesIO()
    book.save(plain)
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(edited, "w", 8, compresslevel=1) as copy:
        parts = {name: source.read(name) for name in source.namelist()}
        for old, new in edits:
            names = [name for name in parts if part in name and old in parts[name]]
            assert names
            parts |= {name: parts[name].replace(old, new) for name in names}
        for name, content in parts.items():
            copy.writestr(name, content)
    return edited.getvalue()


def assert_is_the_book(content, **options):
    pool = cl.read_portfolio(content, **options)
    assert pool["name"].tolist() == ["Alder", "Birch"]
    assert pool["intensity"].tolist() == pytest.approx([0.01, 0.03])
    return " ".join(pool.attrs["notes"])


def with_result(formula, result):
    return f"<f>{formula}</f><v />".encode(), f"<f>{formula}</f><v>{result}</v>".encode()


def test_a_stored_zero_is_believed_only_from_a_program_that_calculates():
    book = workbook([*ROWS[:2], ["Birch", 180, "=1-0.6"]])
    for edits in [], [with_result("1-0.6", 0)]:
        with pytest.raises(ValueError, match=r"Row 3, column 'Recovery'.*never calculated"):
            cl.read_portfolio(saved(book, *edits))
    assert_is_the_book(saved(book, with_result("1-0.6", 0.4)))
    calculated = saved(book, with_result("1-0.6", 0), (b' fullCalcOnLoad="1"', b""))
    assert cl.read_portfolio(calculated)["recovery"].tolist() == [0.4, 0]


@pytest.mark.parametrize("place", [1, 2, 3])
@pytest.mark.parametrize("gap", [0, 1])
def test_a_row_of_uncalculated_formulas_is_refused(place, gap):
    rows = [*ROWS[:place], *[[]] * gap, ["=A9", "=B9", "=C9"], *ROWS[place:]]
    with pytest.raises(ValueError, match=rf"Row {place + gap + 1},.*never calculated"):
        cl.read_portfolio(saved(workbook(rows)))
    assert_is_the_book(saved(workbook(rows)), skip=[place + gap + 1])


def test_formulas_that_are_not_needed_do_no_harm():
    rows = [["=TODAY()"], [*ROWS[0], "Loss"], *([*row, "=1"] for row in ROWS[1:])]
    assert_is_the_book(saved(workbook([*rows, ["Average", "=AVERAGE(B3:B4)", "=1", "=1"]])))
    empty = b'<row r="4"><c r="B4" t="str"><f>""</f><v></v></c></row>'
    assert_is_the_book(saved(workbook(), (END, empty + END)))


def test_an_uncalculated_jump_is_refused_and_a_correlation_is_mirrored():
    content = saved(workbook([[None, "A", "B"], ["A", 1, "=B3"], ["B", 0.3, 1]]))
    assert cl.portfolio.read_correlations(content).loc["A", "B"] == 0.3
    with pytest.raises(ValueError, match="'A' with 'B': the formula was never calculated"):
        cl.portfolio.read_contagion(content)


def test_hidden_rows_are_pointed_out():
    book = workbook()
    assert "hides" not in assert_is_the_book(saved(book))
    book.active.row_dimensions[3].hidden = True
    assert "hides were read too: 3." in assert_is_the_book(saved(book))


@pytest.mark.parametrize(
    "form", ["#,##0.0_%", "0*%", '0"%"', r"0\%", "0_);(0%)", '[Red]0" days"', "0.00E+00"]
)
def test_a_format_that_only_decorates_changes_no_figure(form):
    book = workbook()
    book.active["B2"].number_format = book.active["B3"].number_format = form
    assert_is_the_book(saved(book))


def test_dates_and_rich_text():
    name = CellRichText("Al", TextBlock(InlineFont(b=True), "der"))
    days = [[datetime(2024, 6, 4), 60, 180], [datetime(2024, 6, 3), 9, 9]]
    book = workbook([["Date", name, "Birch"], *days])
    assert "2024-06-04" in assert_is_the_book(saved(book))
    book.epoch = openpyxl.utils.datetime.MAC_EPOCH
    assert "2024-06-04" in assert_is_the_book(saved(book))


@pytest.mark.parametrize(
    "empty",
    [
        b'<row r="200000000"><c r="A200000000"/></row>',
        b"".join(b'<row r="%d"><c r="XFD%d"/></row>' % (row, row) for row in range(4, 2000)),
        (b"<row>" + b"<c/>" * 1000 + b"</row>") * 2000,
    ],
    ids=["far down", "far across", "many"],
)
def test_empty_cells_far_away_are_passed_over(empty):
    assert_is_the_book(saved(workbook(), (END, empty + END)))


def test_cells_with_no_address_keep_their_places():
    row = b'<row><c t="str"><v>Birch</v></c><c/><c><v>180</v></c><c/></row>'
    assert_is_the_book(
        saved(workbook([["Name", "Note", "CDS"], ["Alder", "x", 60]]), (END, row + END))
    )


def test_millions_of_empty_cells_are_refused():
    empty = (b"<row>" + b"<c/>" * 1000 + b"</row>") * 12_000
    with pytest.raises(ValueError, match="limit of about 1,500,000 cells"):
        cl.read_portfolio(saved(workbook(), (END, empty + END)))


@pytest.mark.parametrize(
    "bulk", [b'<row r="60000"><c><v>1</v></c></row>', b"<row/>" * 3_000_001], ids=["long", "full"]
)
def test_only_the_sheet_that_is_read_counts(bulk):
    content = saved(workbook(log=[["When", "What"]]), (END, bulk + END), part="sheet2")
    assert_is_the_book(content, sheet="Sheet")
    assert "and not 'log'" in assert_is_the_book(content)
    with pytest.raises(ValueError, match=r"Sheet 'log'.*limit"):
        cl.read_portfolio(content, sheet="log")


def test_a_portfolio_past_the_limit_does_not_give_way_to_a_smaller_one():
    last = b'<row r="60000"><c><v>1</v></c></row>'
    content = saved(workbook(whole=ROWS), (END, last + END), part="sheet2")
    with pytest.raises(ValueError, match="Several sheets"):
        cl.read_portfolio(content)


def test_strict_open_xml():
    usual, strict = b"schemas.openxmlformats.org/", b"purl.oclc.org/ooxml/"
    edits = [
        (usual + b"spreadsheetml/2006/main", strict + b"spreadsheetml/main"),
        (usual + b"officeDocument/2006/relationships", strict + b"officeDocument/relationships"),
    ]
    assert_is_the_book(saved(workbook(), *edits))
