import numpy as np
import pytest
from sheet_helpers import SHEETS, sheet_of

from calcdsl import load
from calcdsl.eval.outcome import run
from calcdsl.eval.overrides import read_setting
from calcdsl.preview.entries import list_setting, number_setting
from calcdsl.preview.form import Form
from calcdsl.preview.keys import table_keys

SIZES = {"t.csv": "size,w [mm]\nS,1\nM,2\nL,3\n", "u.csv": "size,w [mm]\nL,3\nXL,4\n"}


def filled(text, typed, files=None):
    sheet = sheet_of(text, files)
    form = Form(sheet._program, typed)
    form.offer_keys(table_keys(run(sheet._program, form.overrides)))
    return sheet, form, next(iter(form.fields.values()))


@pytest.mark.parametrize(
    ("literal", "typed", "si"),
    [
        ("16 mm", "13", 0.013),
        ("16 mm", " 13,5 ", 0.0135),
        ("16 mm", "1 300", 1.3),
        ("16 mm", "1\u00a0300,5", 1.3005),
        ("16 mm", "−2e1", -0.02),
        ("16 mm", "2 cm", 0.02),
        ("16 mm", "0,5in", 0.0127),
        ("2.1*10^5 MPa", "2e5", 2e11),
        ("(1/8) in", "(1/4) in", 0.00635),
        ("2 barg", "3", 3e5),
        ("12 [#ks]", "5", 5),
        ("7 %", "8", 0.08),
        ("30°", "180", 3.14159265),
        ("20 °C", "100", 373.15),
        ("60 rpm -> rad/s", "120", 12.5663706),
        ("0.9 [W/(m*K)]", "2", 2),
        ("0.1", "0,2", 0.2),
        ("[1, 2] mm", "3; 4,5; 6", [0.003, 0.0045, 0.006]),
        ("[1, 2] mm", "3, 4.5", [0.003, 0.0045]),
        ("[1, 2] mm", "3,5\n4,5\n", [0.0035, 0.0045]),
        ("[1, 2] mm", "3; 4 cm", [0.03, 0.04]),
        ("[1, 2] mm", "[3, 4]", [0.003, 0.004]),
        ("[1, 2] mm", "[3, 4] m", [3, 4]),
        ("[1, 2] mm", "3 m; 4 cm", [3, 0.04]),
        ("[1 m, 2 mm]", "3 m; 2 mm", [3, 0.002]),
        ("[[1, 2], [3, 4]] mm", "[[5, 6],\n[7, 8]] m", np.array([[5, 6], [7, 8]])),
        ('["a", "b"]', '"c, d"; "e"', ["c, d", "e"]),
        ("[true, false]", "false; true", [False, True]),
        ('"a"', "13", "13"),
        ("true", "false", False),
    ],
)
def test_what_is_typed_takes_the_unit_beside_its_box(literal, typed, si):
    sheet, form, _ = filled(f"x = {literal}", {"x": typed})
    assert sheet.evaluate(form.overrides)["x"].si == pytest.approx(si)


@pytest.mark.parametrize(
    ("literal", "typed", "cause"),
    [
        ("16 mm", "13 kg", "a mass"),
        ("16 mm", "1,500", "two ways"),
        ("16 mm", "2*3", "not a literal"),
        ("16 mm", "1 3", ""),
        ("16 mm", "13 ± 0.5 cm", "a plain number"),
        ("16 mm ± 1 mm", "13 ± 2", "box of its own"),
        ("60 rpm", "1 s^-1", "2π"),
        ("[1, 2] mm", "1,2,3", "more than one way"),
        ("[1, 2] mm", "1\n\n3", ""),
        ("[1, 2] mm", "1 cm; 2", ""),
        ('"a" @choices("a", "b")', "c", "not among the choices"),
    ],
)
def test_a_bad_value_is_refused_at_its_field(literal, typed, cause):
    _, form, field = filled(f"x = {literal}", {"x": typed})
    assert cause in field.problem.message
    assert form.overrides == {}


@pytest.mark.parametrize("typed", ["16", "16,0", "1.6 cm", "", "  "])
def test_the_sheets_own_value_is_no_override(typed):
    _, form, _ = filled("x = 16 mm", {"x": typed})
    assert (form.overrides, form.has_problems) == ({}, False)


@pytest.mark.parametrize(
    ("literal", "typed", "ends"),
    [
        ("100 mm ± 7 %", {"x±": "10"}, (90, 110)),
        ("100 mm ± 7 %", {"x": "200"}, (186, 214)),
        ("100 mm ± 7 %", {"x": "200", "x±": "0,5 mm"}, (199.5, 200.5)),
        ("100 mm ± 1 mm", {"x±": "2"}, (98, 102)),
        ("100 mm", {"x": "100 +- 3"}, (97, 103)),
        ("100 mm", {"x": "50 ± 10 %"}, (45, 55)),
    ],
)
def test_tolerances(literal, typed, ends):
    sheet, form, _ = filled(f"x = {literal}\ny = 2*x -> mm", typed)
    y = sheet.evaluate(form.overrides)["y"]
    assert (y.min / 2, y.max / 2) == pytest.approx(ends)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ('k = "a" @choices("a", "A", "b")', ["a", "A", "b"]),
        ("k = 2 mm @choices(1.5 mm, 2 mm, 1 in)", ["1.5", "2", "1 in"]),
        ("k = false", ["true", "false"]),
        ('k = "M"\nr = lookup(table("t.csv"), k)', ["S", "M", "L"]),
        ('k = "m"\nr = lookup(table("t.csv"), k)', ["S", "m", "L"]),
        ('k = "XXL"\nr = lookup(table("t.csv"), k)', ["XXL", "S", "M", "L"]),
        ('k = "M" @choices("M", "L")\nr = lookup(table("t.csv"), k)', ["M", "L"]),
        ('k = "M"\nj = k\nt = table("t.csv")\nr = lookup(filter(t, t.w > 1 mm), j)', ["M", "L"]),
        ('k = "M"\nw(t, s) = lookup(t, s).w\nv(s) = w(table("t.csv"), s)\nx = v(k)', ["S", "M", "L"]),
        (
            'k = "M"\nx = if true then lookup(table("t.csv"), k).w else lookup(table("u.csv"), k).w',
            ["S", "M", "L", "XL"],
        ),
        ("k = 2.0 cm\nd = [10, 20, 35] mm\nr = lookup(table(d, e = 2*d), k)", ["1", "2.0", "3.5"]),
        ('k = "M"\nr = lookup(table("t.csv"), "S")', []),
    ],
)
def test_drop_downs(text, options):
    assert filled(text, {}, SIZES)[2].options == options


def test_numbers_as_keys_of_a_file():
    files = {"c.csv": "class,R [MPa]\n8.8,640\n10.9,940\n"}
    field = filled('---\nlang: cs\n---\nk = 8,8\nr = lookup(table("c.csv"), k)', {}, files)[2]
    assert field.options == ["8,8", "10,9"]


def test_an_input_that_is_gone_is_set_aside():
    _, form, _ = filled("x = 1\ny = 2*x", {"y": "5", "z": "6", "x": "7"})
    assert (form.overrides, form.orphans) == ({"x": "7"}, {"y": "5", "z": "6"})


@pytest.mark.parametrize("path", sorted(SHEETS.glob("*.calc")), ids=lambda path: path.stem)
def test_each_box_reads_back_as_the_sheets_value(path):
    program = load(path)._program
    values = run(program).values
    for quantity, field in Form(program, {}).fields.items():
        text, unit = field.value.sheet.text, field.value.sheet.unit_code
        if quantity.type.is_list:
            text = list_setting(text, unit)
        elif quantity.type.kind == "number":
            text = number_setting(text, unit)
        assert np.array_equal(read_setting(quantity, text).value, values[quantity]), quantity.name
