"""Definitions, references and the outline."""

import pytest

SHEET = """\
use "lib.calc" as lib
source book "A handbook"
# Rod {#rod}
F = 5 kN
t = table("t.csv")
more = extend(t, reserve = t.F/F)
solve {
    R = ? kN
    R = F
}
"""


@pytest.fixture(autouse=True)
def files(editor):
    editor.save("lib.calc", "// shared\nG = 80 GPa\nhalf(x) = x/2 + 0*G/G*x\n")
    editor.save("t.csv", "key,F [kN]\na,1\n")
    editor.save("f.csv", "a,b,c\n1,2,3\n,size,d [mm]\n,M8,8\n")


@pytest.mark.parametrize(
    ("line", "place"),
    [
        ("x = 2*‸F", ("s.calc", 4, "F")),
        ("x = 2*F‸", ("s.calc", 4, "F")),
        ("x = (‸F + ", ("s.calc", 4, "F")),
        ("x = ‸R", ("s.calc", 8, "R")),
        ("f(F) = 2*‸F", ("s.calc", 11, "F")),
        ("x = ‸lib.G", ("s.calc", 1, "lib")),
        ("x = lib.‸G", ("lib.calc", 2, "G")),
        ("x = lib.‸half(", ("lib.calc", 3, "half")),
        ("x = more.‸F", ("t.csv", 1, "key,F [kN]")),
        ("x = more[1].‸reserve", ("s.calc", 6, "reserve")),
        ("show more @columns(‸reserve)", ("s.calc", 6, "reserve")),
        ("> $2*‸F$", ("s.calc", 4, "F")),
        ("> [@‸rod]", ("s.calc", 3, "rod")),
        ("x = 1 @source(‸book)", ("s.calc", 2, "book")),
        ('use "li‸b.calc" as again', ("lib.calc", 1, "")),
        ('u = table("‸t.csv")', ("t.csv", 1, "")),
        ('u = table("‸f.csv", "B3:F20")', ("f.csv", 1, "")),
        ('u = table("f.csv", "B3:F20").‸d', ("f.csv", 3, ",size,d [mm]")),
    ],
)
def test_definition(editor, line, place):
    editor.open(SHEET + line)
    assert editor.places(editor.ask("definition")) == [place]


@pytest.mark.parametrize("line", ["x = ‸nothing", "x = 5 ‸kN", "x = ‸sqrt(4)", "> plain ‸F", "x = t.‸none"])
def test_no_definition(editor, line):
    editor.open(SHEET + line)
    assert editor.ask("definition") == []


def test_references_leave_out_columns_parameters_and_plain_words(editor):
    editor.open(SHEET + "f(F) = F\n> F is {‸F}. // F\n")
    found = editor.places(editor.ask("references", context={"includeDeclaration": False}))
    assert found == [("s.calc", 6, "F"), ("s.calc", 9, "F"), ("s.calc", 12, "F")]
    assert [each["kind"] for each in editor.ask("documentHighlight")] == [3, 2, 2, 2]


def test_references_reach_closed_sheets(editor):
    editor.save("other/o.calc", 'use "../lib.calc" as shared\nG = 1\nx = shared.G*G\n')
    editor.open(SHEET + "x = lib.‸G\n")
    found = editor.places(editor.ask("references", context={"includeDeclaration": True}))
    assert sorted((name, line) for name, line, _ in found) == [
        ("lib.calc", 2),
        ("lib.calc", 3),
        ("lib.calc", 3),
        ("other/o.calc", 3),
        ("s.calc", 11),
    ]


def test_references_of_a_column(editor):
    editor.open(SHEET + "x = more.‸F\nother = table(F = [1, 2])\ny = other.F\n")
    found = editor.places(editor.ask("references", context={"includeDeclaration": True}))
    assert found == [("s.calc", 6, "F"), ("s.calc", 11, "F")]


def test_outline(editor):
    editor.open(SHEET + '## Part\ncheck F > 0 "Positive"\nhalf = (F +\n# Next\nf(a) = a\nshow t\n')

    def tree(symbols):
        return [(s["name"], tree(s["children"])) if "children" in s else s["name"] for s in symbols]

    symbols = editor.ask("documentSymbol")
    assert tree(symbols) == [
        "lib",
        "book",
        ("Rod", ["F", "t", "more", ("solve", ["R"]), ("Part", ["Positive", "half"])]),
        ("Next", ["f", "show t"]),
    ]
    assert editor.marked(symbols[3]["range"]) == "# Next\nf(a) = a\nshow t"
