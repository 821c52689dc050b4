"""Slips in tables, each beside right tables that look alike. ` | ` parts the rows."""

import io

import pytest
import xlsxwriter
from sheet_helpers import result_of
from workbook_helpers import cell, packed, row

from calcdsl.files.table_reader import read_table
from calcdsl.units.registry import is_unit


def codes(data, text):
    data = data.replace(" | ", "\n") if isinstance(data, str) else data
    result = result_of(f't = table("t.dat")\n{text}', {"t.dat": data})
    return " ".join(sorted({d.code or d.message for d in result.diagnostics if d.severity != "note"}))


HEADINGS = {
    "stray-factor": "I x10^6 [mm^4]; I (10^6) [mm^4]; I ×10⁶ (mm^4); I [mm^4] x10^6; I (10^6 mm^4); "
    "F x 1000 [N]; F (x1000); E (10^6) [psi]; α ×10⁻⁶ [1/K]; W 10^3 [mm^3]",
    "plain-for-per-cent": "eta %; eta in %; % load",
    "symbol-as-unit": "Thickness (t); Wall height (h); Length (L); Area (A); Tloušťka stěny (t)",
    "millipascal": "p [mPa]",
    "": "I [10^6 mm^4]; S at 10^6 cycles [MPa]; σ (10^7) [MPa]; E 1000 °C [GPa]; F max 1000 [N]; "
    "Plate 10x1000 [kg]; Plate 10 x 1000 [kg]; C 1000 rpm [kN]; N (10^6 cycles); eta [%]; F at 50 % [kN]; "
    "Rp0.2%; Mass (t); Time (h); Volume (L); Power (W); Centre of mass (m); Height (m); mu [mPa*s]",
}


@pytest.mark.parametrize(
    ("heading", "code"), [(each, code) for code, all_ in HEADINGS.items() for each in all_.split("; ")]
)
def test_headings(heading, code):
    data = f"k,{heading},y\na,19,1\nb,27,2\n"
    name = read_table(data.encode(), "t.dat", is_unit=is_unit).columns[1].name
    assert codes(data, f"x = t[1].{name}") == code
    assert codes(data, "x = t[1].y") == ""


ULS = 'x = max(filter(t, t.g == "ULS").F)'
SUM = "x = sum(t.F)"
FIRST = "x = first(t, t.F >= 100).k"
CASES = "check eta > 0\ncases t\neta = "
TITLED = "k,Strength,,d | ,d,R, | ,MPa,MPa,mm | A,235,360,10 | B,355,470,12"


@pytest.mark.parametrize(
    ("data", "text", "code"),
    [
        ("k,I [cm^4] | ,x10^3 | a,1.9 | b,2", 'x = lookup(t, "a").I', "stray-factor"),
        ("k,I,W | ,10^6 mm^4,10^3 mm^3 | a,19,194", 'x = lookup(t, "a").W', "stray-factor"),
        ("k,I,W | ,mm^4,mm^3 | ,×10⁶,×10³ | a,1,2 | b,2,5", 'x = lookup(t, "a").W', "stray-factor"),
        ("k,N | a,10^6 | b,10^7", "x = max(t.N)", ""),
        ("N,F | 10^6,1 | 10^7,2", "x = max(t.N)", ""),
        ("k,N | ,1000 | b,20", "x = max(t.N)", ""),
        ("k,eta % | a,85% | b,120%", "x = max(t.eta)", ""),
        ("k,eta % | a,0.85", "x = max(t.eta)", ""),
        ("k,d,F | 1,2,3 | a,10,20 | b,12,30", "x = min(t.F)", "column-numbers"),
        ("k,d,F | 1,2,3 | 1,10,20 | 2,12,30", "x = min(t.F)", "column-numbers"),
        ("k,d,F | 1,2,3 | a,10,20 | b,12,30", 'x = lookup(t, "a").F', ""),
        ("k,d,F | 1,2,3 | 2,10,20", "x = min(t.F)", ""),
        ("g,F | ULS,10 | ,50 | SLS,9", ULS, "empty-text"),
        ("g,F | ULS,10 | dtto,50 | SLS,9", ULS, "ditto-cell"),
        ("g,F | ULS,10 | -//-,50", 'x = t[2].g != "ULS"', "ditto-cell"),
        ("g,F | ULS,10 | Uls,50", ULS, "texts-differ-in-case"),
        ("g,F | ULS,10 | SLS,50 | -,3", ULS, ""),
        ("g,F | x,10 | ,50 | x,9", 'x = count(t.g == "x")', ""),
        ("note,F | old,10 | ,50 | new,9", 'x = count(t.note != "old")', ""),
        ("g,F | ULS,10 | ,50 | SLS,9", 'x = count(t.g != "")', ""),
        ("g,F | H7,10 | h7,50", 'x = count(t.g == "H7")', ""),
        ("k,F | a,10.4 | b,20.4 | c,5.4 | TOTAL (rounded),36", SUM, "total-row"),
        ("k,F | a,10 | b,20 | Total incl. 10 % reserve,33", SUM, "total-row"),
        ("k,F | a,10 | b,20 | Floor 1,30 | c,5 | d,6 | Floor 2,11", SUM, "total-row"),
        ("k,F | a,10 | b,20 | Stálé zatížení,30", SUM, "total-row"),
        ("k,F | Tiles,0.4 | Screed,1.2 | Slab,5 | Dead load,6.6", SUM, "total-row"),
        ("k,F | a,10 | b,20 | c,30", SUM, ""),
        ("k,F | Pump,10 | Motor,20 | Frame,30", SUM, ""),
        ("k,F | Load 1,1 | Load 2,1 | Load 3,2 | Load 4,1 | Load 5,1 | Load 6,2", SUM, ""),
        ("k,F,x | a,10,1 | b,20,2 | Crane wheel,30,7", SUM, ""),
        ("k,F | Length,100 | Head,20 | Total length,130", "x = t[1].F", ""),
        ("k,F | a,269 | b,49 | c,111", FIRST, "unsorted-first"),
        ("k,F | 1,269 | 2,49 | 3,111", "x = first(t, 100 <= t.F).k", "unsorted-first"),
        ("F,k | 630,215 | 400,225 | 160,235", FIRST, "unsorted-first"),
        ("k,F | a,269 | b,49 | c,111", "y = 2\nx = first(t, y > 1 and t.F >= y*50).k", "unsorted-first"),
        ("k,F | a,111 | b,49 | c,269", FIRST, ""),
        ("k,F | a,269 | b,111 | c,49", "x = first(t, t.F <= 200).k", ""),
        ("k,F,m [kg] | a,49,1 | b,269,2 | c,111,3", FIRST, ""),
        ("k,F,m | a,269,1 | b,111,2", "s = sort(t, t.m)\nx = first(s, s.F >= 100).k", ""),
        ("k,F,m | a,111,1 | b,269,2", "x = first(t, t.F >= 100 and t.m <= 5).k", ""),
        ("k,eta | a,85 | b,90", CASES + "0.9", "per-cent-as-number"),
        ("k,eta | a,0.85 | b,90", CASES + "0.9", "per-cent-as-number"),
        ("k,eta [%] | a,85", CASES + "0.9", ""),
        ("k,eta | a,1 | b,5 | c,50", CASES + "0.5", ""),
        ("k,eta | a,50 | b,100", CASES + "1", ""),
        (TITLED, "x = len(t)", "shifted-rows"),
        (TITLED, "x = len(t.k)", "shifted-rows"),
        (TITLED, "x = len(t)*t[1].R", ""),
        (TITLED.replace(",d | ,d", ",e | ,d"), 'x = lookup(t, "B").e', "changed-column"),
        ("k,Strength,,d | ,d,R,e | ,MPa,MPa,mm | B,355,470,12", 'x = lookup(t, "B").d', "changed-column"),
        (TITLED.replace(",d | ,d", ",e [mm] | ,d"), 'x = lookup(t, "B").e', ""),
        (TITLED.replace(",d | ,d", ",e | ,d"), "x = max(t.e)", ""),
    ],
)
def test_cells(data, text, code):
    assert codes(data, text) == code


def struck_xlsx():
    with xlsxwriter.Workbook(output := io.BytesIO()) as book:
        sheet, out = book.add_worksheet(), book.add_format({"font_strikeout": 1})
        sheet.write_row("A1", ["k", "F"], book.add_format({"bold": 1}))
        sheet.write_column("A2", ["a", "b"])
        sheet.write_column("B2", [1, 2, 3])
        sheet.write("B3", 2, out)
        sheet.write("A4", "c", out)
    return output.getvalue()


def struck_ods():
    out = 'table:style-name="out"'
    rows = [
        row(cell("string", text="k"), cell("string", text="F")),
        row(cell("string", text="a"), cell("float", 1)),
        row(cell("string", text="b"), cell("float", 2, more=out)),
        row(cell("string", text='<text:span text:style-name="out">c</text:span>'), cell("float", 3)),
    ]
    style = '<style:text-properties style:text-line-through-style="solid"/>'
    content = (
        f'<office:document-content><style:style style:name="out">{style}</style:style>'
        f'<table:table table:name="S">{"".join(rows)}</table:table></office:document-content>'
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return packed({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})


@pytest.mark.parametrize("book", [struck_xlsx, struck_ods])
@pytest.mark.parametrize(("key", "code"), [("a", ""), ("b", "struck-cell"), ("c", "struck-cell")])
def test_a_cell_that_is_struck_out_whole(book, key, code):
    assert codes(book(), f'x = lookup(t, "{key}").F') == code
