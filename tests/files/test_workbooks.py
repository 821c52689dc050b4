import datetime
import io
import math
import struct
from pathlib import Path

import openpyxl
import pytest
from workbook_helpers import SHEET, cell, edited, packed, row, xlsxwriter_book

from calcdsl import limits
from calcdsl.diagnostics import Problem
from calcdsl.files.table_reader import read_table

XLS = (Path(__file__).parent / "studs.xls").read_bytes()
HEAD = ["class", "F [kN]", "loss [%]", "tested", "ok"]


def read(data, **options):
    return read_table(data, "book", is_unit={"mm", "kN"}.__contains__, **options)


def xlsx(per_cent=(), hidden=(), **worksheets):
    book = openpyxl.Workbook()
    for name, rows in worksheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name in hidden else "visible"
        for cells in rows:
            sheet.append(cells)
        for place in per_cent:
            sheet[place].number_format = "0.0%"
    book.save(output := io.BytesIO())
    return output.getvalue()


def ods(*rows):
    table = f'<table:table table:name="Šrouby">{"".join(rows)}{row(times=1_048_000)}</table:table>'
    return packed(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:document-content>{table}</office:document-content>",
        }
    )


STUDS = {
    "xls": XLS,
    "xlsx": xlsx(
        per_cent=["C4", "C5"],
        Šrouby=[
            ["Studs"],
            [],
            HEAD,
            [8.8, 1.125, 0.07, datetime.date(2025, 4, 23), True],
            ["A2-70", "#DIV/0!", 0.125, datetime.date(2025, 4, 24), False],
        ],
    ),
    "ods": ods(
        row(cell("string", text="Studs")),
        row(),
        row(*(cell("string", text=heading) for heading in HEAD)),
        row(
            *(cell("float", 8.8), cell("float", 1.125), cell("percentage", 0.07)),
            *(cell("date", "2025-04-23"), cell("boolean", "true")),
        ),
        row(
            cell("string", text="A2-70"),
            cell("string", text="#DIV/0!", more='table:formula="of:=1/0" calcext:value-type="error"'),
            *(cell("percentage", 0.125), cell("date", "2025-04-24"), cell("boolean", "false")),
        ),
    ),
}


@pytest.mark.parametrize("kind", STUDS)
@pytest.mark.parametrize("worksheet", [None, "Šrouby", " šrouby"])
def test_each_kind_of_cell(kind, worksheet):
    table = read(STUDS[kind], worksheet=worksheet)
    key, force, loss, tested, ok = table.columns
    assert (table.head_line, table.lines) == (3, [4, 5])
    assert (key.cells, key.numbers[0]) == (["8.8", "A2-70"], 8.8)
    assert (force.numeric, force.numbers[0], math.isnan(force.numbers[1])) == (True, 1.125, True)
    assert "#DIV/0!" in force.flaws[1]
    assert (loss.unit, loss.numbers.tolist()) == ("%", [7, 12.5])
    assert (tested.numeric, tested.cells) == (False, ["2025-04-23", "2025-04-24"])
    assert (ok.numeric, ok.cells) == (False, ["true", "false"])


def test_per_cent_without_a_unit_is_a_fraction():
    assert read(xlsx(per_cent=["A2"], a=[["x"], [0.07]])).columns[0].numbers.tolist() == [0.07]


def test_a_stored_number_is_no_evidence_for_a_typed_one():
    column = read(xlsx(a=[["x"], [2.5], ["1,500"], [1.125]]), decimal_comma=True).columns[0]
    assert column.numbers.tolist() == [2.5, 1.5, 1.125]


@pytest.mark.parametrize(
    "data",
    [
        xlsx(a=[["x"], [1], ["=A2*2"]]),
        xlsxwriter_book(["x"], [1], ["=A2*2"]),
        ods(
            row(cell("string", text="x")),
            row(cell("float", 1)),
            row('<table:table-cell table:formula="of:=[.A2]*2"/>'),
        ),
    ],
    ids=["no result", "a zero for a result", "ods"],
)
def test_a_formula_that_was_never_calculated(data):
    column = read(data).columns[0]
    assert column.numeric and math.isnan(column.numbers[1])
    assert "formula" in column.flaws[1]


def test_a_calculated_formula_gives_its_result():
    data = edited(xlsxwriter_book(["x"], ["=1-1"]), "xl/workbook.xml", b'fullCalcOnLoad="1"', b"")
    assert read(data).columns[0].numbers.tolist() == [0]


def test_choice_of_worksheet():
    sheets = {"Loads": [["x"], [1]], "Old": [["x"], [2]]}
    with pytest.raises(Problem, match="several worksheets with data: `Loads` and `Old`"):
        read(xlsx(**sheets))
    assert read(xlsx(**sheets), worksheet="Old").columns[0].cells == ["2"]
    assert read(xlsx(hidden=["Old"], **sheets)).columns[0].cells == ["1"]
    with pytest.raises(Problem, match="no worksheet `Laods`") as caught:
        read(xlsx(**sheets), worksheet="Laods")
    assert "`Loads`" in caught.value.hint


def test_an_error_has_the_row_of_the_worksheet():
    with pytest.raises(Problem, match="no rows") as caught:
        read(xlsx(a=[[], [], [None, "x", "x"]]))
    assert (caught.value.span.line, caught.value.span.text) == (3, "\tx\tx")


def xls_with_a_circular_chain():
    """Adds a sector of short streams and a table of them in which each leads to the first."""
    data, added = bytearray(XLS), len(XLS) // 512 - 1
    (directory,), (table,) = struct.unpack_from("<i", data, 48), struct.unpack_from("<i", data, 76)
    struct.pack_into("<ii", data, 60, added, 1)
    struct.pack_into("<ii", data, 512 + 512 * table + 4 * added, -2, -2)
    struct.pack_into("<ii", data, 512 + 512 * directory + 116, added + 1, 512)
    return bytes(data) + bytes(1024)


SMALL = xlsxwriter_book(["x"], [1])
REFUSED = {
    "far corner": (edited(SMALL, SHEET, b'r="A2"', b'r="XFD1048576"'), "limit"),
    "scattered": (edited(SMALL, SHEET, b'r="A2"', b'r="J1000000"'), "scattered"),
    "entity": (edited(SMALL, SHEET, b"<worksheet", b'<!DOCTYPE a [<!ENTITY b "c">]><worksheet'), "damaged"),
    "string count": (edited(SMALL, "xl/sharedStrings.xml", b'Count="1"', b'Count="99999999999"'), "damaged"),
    "repeated rows": (ods(row(cell("float", 1), times=10**12)), "limit"),
    "repeated spaces": (ods(row(cell("string", text='<text:s text:c="2000000000"/>'))), "limit"),
    "repeated text": (ods(row(cell("string", text="x" * 30_000), times=10**6)), "limit"),
    "repeated gaps": (ods(row('<table:table-cell table:number-columns-repeated="2000000000"/>')), "limit"),
    "cut short": (SMALL[:-100], "damaged"),
    "xls cut short": (XLS[:1000], "damaged"),
    "xls circle": (xls_with_a_circular_chain(), "damaged"),
    "Word": (packed({"word/document.xml": ""}), "Word document"),
    "empty": (xlsx(), "no visible worksheet with data"),
    "override": (xlsx(a=[["x"], ["a\u202eb"]]), "202E"),
}


@pytest.mark.parametrize("case", REFUSED)
def test_refusals(case):
    data, words = REFUSED[case]
    with pytest.raises(Problem, match=words):
        read(data)


def test_unpacked_size_counts_each_use_of_a_shared_text(monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 100_000)
    assert len(read(xlsxwriter_book(*[["x" * 10_000]] * 5)).lines) == 4
    for data in (xlsxwriter_book(*[["x" * 10_000]] * 11), packed({"xl/workbook.xml": " " * 100_001})):
        with pytest.raises(Problem, match="unpacks to more"):
            read(data)
