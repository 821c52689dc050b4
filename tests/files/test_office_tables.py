"""Tables as offices keep them: read rightly, with a warning, or refused only where they are used."""

import io
import zipfile
from pathlib import Path

import pytest
import xlsxwriter
from sheet_helpers import calcdsl, result_of
from workbook_helpers import SHEET, cell, edited, packed, row, xlsxwriter_book


def run(data, text, read='table("t.dat")'):
    return result_of(f"t = {read}\n{text}", {"t.dat": data})


def said(result):
    return [d.code or d.message for d in result.diagnostics if d.severity != "note"]


def got(data, formula, **options):
    """The value, and the codes of the warnings."""
    result = run(data, f"x = {formula}", **options)
    assert not [d for d in result.diagnostics if d.severity == "error"]
    return pytest.approx(result["x"].value), said(result)


def refusal(data, text, **options):
    (error,) = (d for d in run(data, text, **options).diagnostics if d.severity == "error")
    return error


def marked_xlsx(**options):
    with xlsxwriter.Workbook(output := io.BytesIO(), options) as book:
        sheet = book.add_worksheet()
        up, down, out = map(book.add_format, ({"font_script": 1}, {"font_script": 2}, {"font_strikeout": 1}))
        sheet.write_row(0, 0, ["steel", None, None, None, "F [kN]"])
        sheet.merge_range("B1:C1", "Strength [MPa]")
        sheet.write_rich_string("B2", "R", down, "e")
        sheet.write_row("C2", ["R_m", "N"])
        sheet.write("A3", "A")
        sheet.write_rich_string("B3", "235", up, "1")
        sheet.write_rich_string("C3", out, "340", " 360")
        sheet.write_rich_string("D3", "10", up, "6")
        sheet.write("E3", 12500, book.add_format({"num_format": "0.0,"}))
        sheet.write_row("A4", ["B", 355, 470, 2e6, 9])
    return output.getvalue()


def marked_ods():
    def text(words, more=""):
        return cell("string", text=words, more=more)

    def span(style, words):
        return f'<text:span text:style-name="{style}">{words}</text:span>'

    looks = {"up": 'position="super 58%"', "down": 'position="-33% 58%"', "out": 'line-through-style="solid"'}
    styles = "".join(
        f'<style:style style:name="{name}"><style:text-properties style:text-{look}/></style:style>'
        for name, look in looks.items()
    )
    none, columns = "<table:table-cell/>", '<table:table-column table:number-columns-repeated="4"/>'
    rows = [
        row(
            text("steel"),
            text("Strength [MPa]", 'table:number-columns-spanned="2"'),
            none,
            none,
            text("F [kN]"),
        ),
        row(none, text("R" + span("down", "e")), text("R_m"), text("N")),
        row(
            *(text("A"), text("235" + span("up", "1")), text(span("out", "340") + " 360")),
            *(text("10" + span("up", "6")), cell("float", 12500)),
        ),
        row(text("B"), *(cell("float", x, more='table:style-name="Default"') for x in (355, 470, 2e6, 9))),
    ]
    columns += '<table:table-column table:default-cell-style-name="ce1"/>'
    styles += '<style:style style:name="ce1" style:data-style-name="N1"/>'
    table = f'<table:table table:name="a">{columns}{"".join(rows)}</table:table>'
    thousands = '<number:number-style style:name="N1"><number:number number:display-factor="1000"/>'
    return packed(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "styles.xml": f"<office:styles>{thousands}</number:number-style></office:styles>",
            "content.xml": f"<c>{styles}{table}</c>",
        }
    )


MARKED = {
    "xlsx": marked_xlsx(),
    "inline xlsx": marked_xlsx(constant_memory=True),
    "ods": marked_ods(),
    "xls": (Path(__file__).parent / "marks.xls").read_bytes(),
}


@pytest.mark.parametrize("kind", MARKED)
def test_a_workbook_is_read_as_it_is_seen(kind):
    data = MARKED[kind]
    assert got(data, 'lookup(t, "A").Re -> MPa') == (235, ["footnote-mark"])
    assert got(data, "t.N + 1") == ([1e6 + 1, 2e6 + 1], [])
    assert got(data, "t[1].F -> kN") == (12500, ["number-format"])
    assert got(data, 'lookup(t, "B").F/t[2].Re -> mm^2') == (9000 / 355, [])
    assert "not a usable number" in refusal(data, "x = t[1].R_m").message
    assert said(run(data, "show t")) == ["footnote-mark", "number-format"]


@pytest.mark.parametrize(
    ("heading", "number_format", "warned"),
    [
        ("F [kN]", "#,##0.0,", True),
        ("F", "0.00,,", True),
        ("F [kN]", '0.0," kN"', True),
        ("F [kN]", '0" N"', True),
        ("F [kN]", r"0.0,\ \k\N;[Red]\-0.0,", True),
        ("F [kN]", "#,##0.00", False),
        ("F [kN]", '0" kN"', False),
        ("F [N]", '0.0," kN"', False),
        ("F [N]", '0.0,"k"', False),
        ("F [MPa]", '0" N/mm²"', False),
        ("F [°C]", '0"°"', False),
        ("F [kN]", '0", each"', False),
        ("F", '#,##0" pcs"', False),
    ],
)
def test_a_format_that_shows_another_quantity(heading, number_format, warned):
    with xlsxwriter.Workbook(output := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write(0, 0, heading)
        sheet.write(1, 0, 12500, book.add_format({"num_format": number_format}))
    assert got(output.getvalue(), "t[1].F") == (12500, ["number-format"] * warned)


@pytest.mark.parametrize(
    ("typed", "value", "warned"),
    [
        *((typed, 235, True) for typed in ("235¹", "235¹⁾", "235 ²)", "235*", "235 a)", "235ᵃ")),
        *((typed, 2.1e5, False) for typed in ("2,1×10⁵", "2.1 x 10^5", "2,1.10⁵", "2.1·10^(5)")),
        *((typed, 1.5, False) for typed in ("1 1/2", "1-1/2", "1½", "1 ¹/₂", "1 1/2 in", "1 1/2″")),
        ("10⁻⁶", 1e-6, False),
        ("-10^3", -1000, False),
        ("11/16", 0.6875, False),
        ("-⅜", -0.375, False),
    ],
)
def test_spellings_of_a_number(typed, value, warned):
    assert got(f"k;d [in]\na;{typed}\n", "t[1].d") == (value, ["footnote-mark"] * warned)


@pytest.mark.parametrize("typed", ["10²", "3/4", "11/2", "230/400", "1 1/0", "235₁"])
def test_what_may_mean_two_things_is_no_number(typed):
    assert "not a usable number" in refusal(f"k,d [mm]\na,{typed}\nb,5\n", "x = t[1].d").message


def test_names_that_look_like_numbers_stay_names():
    assert got("N\n10³\n10⁴\n", "t.N") == ([1e3, 1e4], [])
    assert got("size,d\n1/2,21\n1 1/2,48\n1,33\n", 'first(t, t.size == "1 1/2").d') == (48, [])
    assert got("k,d\n10,1\n10*,2\n12,3\n", "lookup(t, 10).d") == (1, [])


@pytest.mark.parametrize(
    ("unit", "wanted", "value"),
    [
        *((unit, "cm^4", 250) for unit in ("10^6 mm^4", "×10⁶ mm⁴", "x10^6 mm4", "mm^4 x 10^6", "1e6 mm^4")),
        *((unit, "1/K", 2.5e-6) for unit in ("10^-6/K", "10⁻⁶ K⁻¹", "10^-6 1/°C")),
        ("1000 kg", "t", 2.5),
        ("10^3", "%", 250_000),
        ("MM", "m", 0.0025),
        ("KN/M", "N/mm", 2.5),
        ("N/MM2", "kPa", 2500),
        ("MPA", "kPa", 2500),
        ("Kg", "g", 2500),
        ("kN m", "N*m", 2500),
    ],
)
def test_units_as_headings_spell_them(unit, wanted, value):
    assert got(f"k,y [{unit}]\na,2.5\n", f"t[1].y -> {wanted}") == (value, [])


@pytest.mark.parametrize(
    ("data", "words"),
    [
        *(
            (f"k,F [kN],y [{unit}]\na,3,1\n", "in the heading")
            for unit in ("NM", "Mg", "T", "106 mm4", "HRC", "10", "1000", "1/K x 10^6")
        ),
        ("k,F [kN],y [mm]\n,kN,m\na,3,1\n", "two units"),
        ("k,F [kN],y\na,3,5 %\nb,3,7\n", "changes the unit"),
        ("k,F [kN],y [mm]\na,3,1\nk,F [kN],y [m]\nb,3,7\n", "changes the unit"),
    ],
)
def test_the_fault_of_a_column_counts_only_where_it_is_used(data, words):
    assert got(data, 'lookup(t, "a").F') == (3, [])
    assert not said(shown := run(data, "F = 1 kN\ncheck F < 5 kN\nshow t\ncases t[1..1]"))
    assert shown.html()
    for use in ("x = t.y", "f(r) = r.y\nx = f(reverse(t)[1])", "y = 1\ncases t", 'check t[1].y == "1"'):
        error = refusal(data, use)
        assert words in error.message and error.file == "t.dat"


@pytest.mark.parametrize(
    ("head", "names"),
    [
        ("s+,s-,s", "s_plus s_minus s"),
        ("t≤16,t>16,x+", "t_le_16 t_gt_16 x"),
        ("d,d_2,d", "d d_2 d_column_3"),
        ("t (min),t (max),u (min)", "t_min t_max u"),
        ("t (min),t_max,t (nom)", "t_min t_max t_nom"),
        ("t (min),t_max [°C]", "t t_max"),
        ("p (in),p (out),L (in)", "p_in p_out L"),
        ("I (A),I_B,F (max)", "I I_B F_max"),
        ("F (A),F (B),F (C)", "F_A F_B F_C"),
        ("t (min),b,c\nmm,mm,mm", "t_min b c"),
        ("k,d,\n,min,max", "k min max"),
        ("d,,D,\nmin,max,min,max", "d_min d_max D_min D_max"),
        ("Height,Width,Area\nh,b,A\nmm,mm,cm2", "h b A"),
        ("Length,,n\nmm,in,-", "Length column_2 n"),
    ],
)
def test_names_of_columns(head, names):
    cells = [str(at) for at, _ in enumerate(names.split(), 1)]
    for name, value in zip(names.split(), cells, strict=True):
        result = run(f"{head}\n{','.join(cells)}\n", f"x = t[1].{name}")
        assert result["x"].value == pytest.approx(int(value))


def test_a_repeated_heading():
    data = "label,A,label,A\nW8X10,2.96,W200X15,1910\n"
    assert got(data, 'lookup(t, "W8X10").A') == (2.96, ["repeated-heading"])
    assert got(data, "t[1].A_column_4") == (1910, [])
    assert got(data, 'lookup(t, "W200X15").A', read='table("t.dat", "C:D")') == (1910, [])
    assert not said(run(data, "show t"))
    assert not said(run(data, "x = t.A", read='table("t.dat") @accept("the US half")'))
    assert "repeated-heading" in said(run(data, "A = 1\ncases t"))


@pytest.mark.parametrize(
    ("rows", "lines"),
    [
        ("a,1 b,2 Sum,3 Max,2", [4, 5]),
        ("a,1 b,2 Mezisoučet,3 c,4 d,5 Hala_celkem,9 Gesamtsumme,12", [4, 7, 8]),
        ("Total:,7 a,3 b,4", [2]),
        ("a,1 b,2 Summe,4 c,1", [4]),
        ("a,1 b,4 Průměr,2.5", [4]),
        ("a,1 b,4 ,5", [4]),
        ("a,1 ,2 ,3", []),
        ("min,1 nom,2 max,3", []),
        ("min,1 max,3 mean,2", []),
        ("Shell,46 Total,32 Mobil,68", []),
        ("a,100 b,20 Total_length,300 σ,500 průměr,8 summer,9", []),
    ],
)
def test_totals_anywhere(rows, lines):
    result = run("k,y\n" + rows.replace(" ", "\n"), "x = sum(t.y)")
    assert [d.line for d in result.diagnostics if d.code == "total-row"] == lines


@pytest.mark.parametrize(
    ("keys", "key", "warned"),
    [
        ("h7 g6", "H7", True),
        ("H7 H8", "h7", True),
        ("N7 N9", "n7", True),
        ("m6 k6", "M6", True),
        ("20H7/g6 a", "20 h7/G6", True),
        ("d_2 P", "D_2", True),
        ("1.1 1.2", "1.10", True),
        ("7 8", "007", True),
        ("h7 H7", "h7", False),
        ("M12 M16", "m12", False),
        ("S235 S355", "s235", False),
        ("DN15 DN20", "dn 15", False),
        ("8.8 10.9", "8,8", False),
        ("11523 11373", "11 523", False),
        ("10 12", "10.0", False),
    ],
)
def test_a_key_that_is_only_nearly_there(keys, key, warned):
    data = "k,y\n" + "".join(f"{each},{at}\n" for at, each in enumerate(keys.split(), 1))
    assert got(data, f'lookup(t, "{key}").y') == (1, ["inexact-key"] * warned)


@pytest.mark.parametrize(
    ("heading", "name", "warned"),
    [
        ("μ", "mu", True),
        ("µ", "mu", True),
        ("mu", "μ", True),
        ("ϕ₁", "phi_1", True),
        ("Δk", "Delta_k", True),
        ("friction μ", "mu", True),
        ("Součinitel tření", "f", True),
        ("ν", "mu", False),
        ("position", "mu", False),
    ],
)
def test_a_column_of_cases_that_only_looks_like_an_input(heading, name, warned):
    sheet = f'F = 1 kN\n{name} = 0.3 "Součinitel tření"\ncheck {name}*F > 0 kN\ncases t'
    assert said(run(f"F [kN],{heading}\n2,0.1\n", sheet)) == ["stray-column"] * warned


STACKED = [
    ["Jacks"],
    ["k", "F [kN]"],
    ["a", 1],
    ["b", 2],
    [],
    ["x", "k", "G [kN]"],
    ["x", "c", 5],
    ["x", "d", 7],
]


@pytest.mark.parametrize("kind", ["csv", "declared", "xlsx", "worksheet"])
def test_a_range_of_cells(kind):
    text = "\n".join(",".join(map(str, cells)) for cells in STACKED).replace("Jacks", '"Two\nlines"')
    data = {"csv": text, "declared": f"sep=,\n{text}"}.get(kind) or xlsxwriter_book(*STACKED)

    def table(cells):
        return {"read": 'table("t.dat", ' + '"Sheet1", ' * (kind == "worksheet") + f'"{cells}")'}

    for cells in ("A2:B4", "$a$1:$b$5", "2:4"):
        assert got(data, "t.F", **table(cells)) == ([1, 2], [])
    assert got(data, 'lookup(t, "d").G', **table("B6:C")) == (7, [])
    assert got(data, "t.F", **table("A2:B3")) == ([1], ["rows-beyond-range"])
    assert "has nothing in" in refusal(data, "", **table("K1:L9")).message
    for cells in ("B4:A2", "A0:B2", "A:3", ":", "List1!A1:B2"):
        assert "not a range" in refusal(data, "", **table(cells)).message
    assert "B6:C8)" in run(data, "x = t.G", **table("B6:C8")).html()


def test_a_range_does_not_hide_shifted_cells():
    assert "3 cells" in refusal("k,F\na,1,5\nb,2\n", "", read='table("t.dat", "A:B")').message


def test_cells_under_a_second_heading():
    data = "k,F [kN],d [mm]\na,1,2\nk,G [kN],d [mm]\nb,3,4\n"
    assert got(data, 'lookup(t, "b").F') == (3, ["second-heading"])
    assert got(data, 'lookup(t, "a").F') == (1, [])
    assert got(data, 'lookup(t, "b").d') == (4, [])


def test_unusual_but_valid_workbooks():
    data = xlsxwriter_book(["k", "y"], ["a", 1], ["b", 2])
    no_string = edited(data, SHEET, b'"A3" t="s"><v>3</v>', b'"A3" t="s"><v/>')
    assert got(no_string, 'first(t, t.k == "").y') == (2, [])
    both = edited(data, SHEET, b'"A3" t="s"><v>3</v>', b'"A3" t="inlineStr"><v>1.0</v><is><t>c</t></is>')
    assert got(both, 'lookup(t, "c").y') == (2, [])
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        moved = {
            name.removeprefix("xl/")
            .replace("worksheets/", "")
            .replace("sharedStrings", "texts"): archive.read(name)
            .replace(b'"xl/', b'"')
            .replace(b'"worksheets/', b'"')
            .replace(b'"sharedStrings', b'"texts')
            for name in archive.namelist()
        }
    assert got(packed(moved), 'lookup(t, "b").y') == (2, [])


def test_ranges_and_odd_columns_are_verified_and_compared(tmp_path):
    sheet = 'show table("t.csv", "A1:C2")\nG = sum(table("t.csv", "A4:B").G)\ncheck G < 9 kN\n'
    for side, power in (("old", 6), ("new", 3)):
        (folder := tmp_path / side).mkdir()
        (folder / "s.calc").write_text(sheet)
        (folder / "t.csv").write_text(f"k,I [10^{power} mm^4],H [HRC]\na,19.4,50\n\nk,G [KN]\nc,5\n")
    compared = calcdsl("diff", tmp_path / "old/s.calc", tmp_path / "new/s.calc").out
    assert 't.csv "A1:C2", unit of column I' in compared
    assert calcdsl("build", tmp_path / "old/s.calc", "-o", tmp_path).status == 0
    assert calcdsl("verify", tmp_path / "s.pdf").status == 0


GROUPED = "steel,Strength,,d\n,R_e,R_m,\n,MPa,MPa,mm\nA,235,360,10\nB,355,470,12\nC,460,540,16\n"


@pytest.mark.parametrize(
    ("data", "formula", "value"),
    [
        (GROUPED, 'lookup(t, "B").Strength', 355),
        (GROUPED, "t[3].column_3", 360),
        (GROUPED, 'lookup(t, "B").d*(1 mm) + 1 mm', 13),
        ("k,t (min),max t\na,5,6\n", "t[1].t -> s", 300),
        ("N,k\n10^5,1\n10^6,2\n", 'first(t, t.N == "10^6").k', 2),
    ],
)
def test_a_sheet_that_fits_only_the_first_release(data, formula, value):
    assert got(data, formula) == (value, ["plain-table"])


@pytest.mark.parametrize(
    ("formula", "read", "wanted"),
    [
        ("t[2].d", 'table("t.dat")', (12, ["shifted-rows"])),
        ("t.d[2]", 'table("t.dat")', (12, ["shifted-rows"])),
        ("t[2].d", 'table("t.dat", "A:D")', (12, [])),
        ("t[2].R_e", 'table("t.dat")', (355, [])),
        ("t[1].d", 'table("t.dat")', (10, [])),
        ('lookup(t, "B").d*l[2]\nl = [2, 1]', 'table("t.dat")', (12, ["changed-column"])),
    ],
)
def test_a_position_that_the_first_release_counted_otherwise(formula, read, wanted):
    assert got(GROUPED, formula, read=read) == wanted


def test_the_first_release_does_not_excuse_an_error():
    assert "no column `t`" in refusal("k,t (min),t (max)\na,5,6\n", "x = t.t").message
    assert "cannot add" in refusal(GROUPED, "x = t[1].R_e + 1 mm").message
