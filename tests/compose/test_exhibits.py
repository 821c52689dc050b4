"""Tables of quantities, lookups, lists, systems, `show`, `cases` and `plot`."""

import pytest
from composed import blocks, cells, document_of, heads, notes, words

from calcdsl.render.document import Equation, Figure, Table
from calcdsl.render.markup.tables import run_on

FILES = {
    "jacks.csv": "model,F_max [kN],stroke [mm]\nP5,49.50,6\nP10,111.3,9",
    "rods.csv": "place,F [kN],d [mm],n\nfront,24,16,2\nrear,40,15,2",
}
JACKS = 'jacks = table("jacks.csv")\n'
RODS = """
    F = 24 kN
    d = 16 mm
    n = 1
    sigma = F/(n*d^2) -> MPa
    check sigma <= 60 MPa*2/n "Strength"
    rods = table("rods.csv")
"""


def tables_of(text, lang=None):
    return blocks(document_of(text, FILES, lang), Table)


def test_columns_that_no_row_fills_are_left_out():
    [table] = tables_of("a = 2 m\nb = 3")
    assert (heads(table), cells(table)) == (["Symbol", "Value", "Unit"], [["a", "2", "m"], ["b", "3", "–"]])


def test_a_text_keeps_its_name_only_if_a_formula_prints_it():
    [table] = tables_of('place = "1L" "Position"\nside = "A" "Side"\nk = if side == "A" then 1 else 2')
    assert cells(table) == [["Position", "", "1L"], ["Side", "side", "A"]]
    [table] = tables_of('place = "1L" "Position"')
    assert (heads(table), cells(table)) == (["Item", "Value"], [["Position", "1L"]])


def test_a_lookup_with_named_cells_is_one_table_with_one_note():
    document = document_of(
        JACKS + 'jack = lookup(jacks, "p10")\nF = jack.F_max "Force"\nh = jack.stroke "Lift"', FILES
    )
    [table] = blocks(document, Table)
    assert blocks(document, Equation) == []
    assert cells(table) == [["Force", "F", "111.3", "kN"], ["Lift", "h", "9", "mm"]]
    assert notes(table) == ["Table “jacks.csv” [1], key P10."]


def test_cells_that_formulas_read_are_listed_under_their_row():
    [table] = tables_of(JACKS + 'jack = lookup(jacks, "P5") "Jack"\nW = jack.F_max*jack.stroke')
    assert cells(table) == [["Jack", "", "P5", ""], ["", "F_max", "49.5", "kN"], ["", "stroke", "6", "mm"]]


def test_the_first_row_is_explained_by_its_condition():
    [table] = tables_of(JACKS + "G = 60 kN\njack = first(jacks, jacks.F_max >= G)\nh = jack.stroke")
    assert notes(table) == ["Table “jacks.csv” [1], the first row with F_max ≥ G (111.3 kN ≥ 60 kN): P10."]


def test_an_interpolation_points_to_the_printed_table():
    document = document_of(JACKS + "show jacks\nh = interp(60 kN, jacks.F_max, jacks.stroke)", FILES)
    assert notes(blocks(document, Equation)[0]) == ["Linear interpolation in the table 1."]


def test_a_shown_file_is_as_typed_and_cited_in_the_caption():
    [table] = tables_of(JACKS + 'show jacks "Jacks"')
    assert cells(table) == [["P5", "49.50", "6"], ["P10", "111.3", "9"]]
    assert (words(table.caption), notes(table)) == ("Jacks [1]", [])


def test_a_named_column_is_as_typed_until_it_is_converted():
    [table] = tables_of(JACKS + 'F = jacks.F_max @hidden\nG = jacks.F_max -> lbf\nshow F, G "Forces"')
    assert cells(table) == [["49.50", "11 128"], ["111.3", "25 021"]]
    assert words(table.caption) == "Forces [1]"


def test_only_a_choice_of_rows_gets_a_note():
    made, chosen, _ = tables_of(
        JACKS + "x = [1, 2] @hidden\nshow table(x, y = 2*x)\nshow filter(jacks, jacks.stroke > 7 mm)"
    )
    assert (notes(made), notes(chosen)) == ([], ["Rows: filter(jacks, stroke > 7 mm)."])


def test_lists_are_written_out_up_to_a_length():
    short, long = blocks(document_of("y = [1, 2] mm\ns = sum(y)\nx = linspace(1, 30, 30)"), Equation)
    assert words(short.math).endswith("= 1 mm + 2 mm = 3 mm")
    assert words(long.math).endswith("[1, 2, 3, 4, …, 29, 30]") and notes(long) == ["Elements: 30."]


def test_a_system_is_printed_as_written_and_then_solved():
    document = document_of('# S\nF = 9 N\nsolve {\nA = ? N "Left"\nB = ? N\nA + B = F\nA = 2*B\n}')
    assert [words(equation.math) for equation in blocks(document, Equation)] == [
        "A + B = F",
        "A = 2 · B",
        "A + B = 9",
        "A − 2 · B = 0",
    ]
    _, solution, symbols = blocks(document, Table)
    assert cells(solution) == [["Left", "A", "6", "N"], ["", "B", "3", "N"]]
    assert cells(symbols) == [["A", "N", "Left", "(1.1)"]]


def test_cases_mark_the_governing_row_and_name_what_fails():
    _, cases, summary = tables_of(RODS + '    cases rods show sigma "Rods"')
    assert cells(cases) == [
        ["1", "front", "24", "16", "2", "46.88", "78.1 %", "PASS"],
        ["2", "rear", "40", "15", "2", "88.89", "148.1 %", "FAIL"],
    ]
    assert [row.marked for row in cases.rows] == [False, True]
    assert notes(cases)[1:] == ["Case no. 2 fails: Strength."]
    assert cells(summary)[-1] == ["Table 1", "Rods", "1 of 2 cases pass", "148.1 %", "FAIL"]


@pytest.mark.parametrize(
    ("before", "expected"),
    [
        ("", ["In all cases: n = 2.", "The cases also differ in F, d."]),
        ("    show rods\n", ["Table 1 has the inputs of the cases."]),
        ("    show rods @columns(place, F)\n", ["In all cases: n = 2.", "The cases also differ in F, d."]),
    ],
)
def test_cases_name_the_inputs_that_they_do_not_print(before, expected):
    cases = tables_of(f"{RODS}{before}    cases rods show sigma @columns(place)")[-2]
    assert notes(cases)[2:] == expected


def test_a_plot_is_in_the_units_of_its_axes():
    sheet = """
        s = [0, 2] cm "Travel"
        F = s*50 N/mm -> N "Force"
        plot F -> kN against s "Line" @limit(800 N, "most")
    """
    [figure] = blocks(document_of(sheet), Figure)
    chart = figure.content
    assert (words(chart.x_label), words(chart.y_label)) == ("Travel s [cm]", "Force F [kN]")
    [series], [limit] = chart.series, chart.limits
    assert (series.x, series.y, series.label) == (pytest.approx((0, 2)), pytest.approx((0, 1)), ())
    assert (limit.axis, limit.value) == ("y", pytest.approx(0.8))


def test_a_sweep_names_each_series():
    [figure] = blocks(document_of("x = 1\na = x^2\nb = 2*x\nplot a, b against x from 0 to 4"), Figure)
    assert [(words(s.label), len(s.x), s.y[-1]) for s in figure.content.series] == [
        ("a", 201, 16),
        ("b", 201, 8),
    ]


def test_short_notes_share_a_line():
    long = "A long note " * 8
    assert run_on([("One.",), ("Two.",), (long,), ("Three.",)]) == [
        ("One.", " ", "Two."),
        (long,),
        ("Three.",),
    ]
