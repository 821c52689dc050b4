import math

import pytest

from calcdsl import limits
from calcdsl.diagnostics import Problem
from calcdsl.files.loader import MemoryLoader
from calcdsl.files.table_reader import read_bundled, read_table

is_unit = {"mm", "kN", "A", "N", "W/(m*K)"}.__contains__


def read(text, **options):
    return read_table(text if isinstance(text, bytes) else text.encode(), "t.csv", is_unit=is_unit, **options)


def numbers(column):
    return [None if math.isnan(number) else number for number in column.numbers]


def refusal(text, **options):
    with pytest.raises(Problem) as caught:
        read(text, **options)
    return caught.value.diagnostic("t.csv")


CZECH = "typ;F max [kN];d [mm]\r\nPříčník;1 234,5;-6\r\nčep;0,25;16\r\n"
FORMS = {
    "clean": "typ,F_max [kN],d [mm]\nPříčník,1234.5,-6\nčep,0.25,16",
    "Czech Excel": CZECH.encode("cp1250"),
    "Unicode text": CZECH.replace(";", "\t").encode("utf-16"),
    "byte-order mark": CZECH.encode("utf-8-sig"),
    "declared separator": "sep=;\n" + CZECH,
    "bars": CZECH.replace(";", " | "),
    "English Excel": 'typ,F max [kN],d [mm]\nPříčník,"1,234.50",-6\nčep,0.25,16\n',
    "German Excel": CZECH.replace("1 234", "1.234"),
    "no-break space, real minus": CZECH.replace("1 234", "1\u00a0234").replace("-", "−"),
    "title": "Zvedáky, rok 2025\n" + CZECH,
    "padded title": "Zvedáky;;\n;;\n" + CZECH,
    "title block": "Projekt;Hatay\nRevize;2\n\n" + CZECH,
    "round brackets": CZECH.replace("[", "(").replace("]", ")"),
    "row of units": "typ;F max;d\n;kN;mm\nPříčník;1234,5;-6\nčep;0,25;16\n",
    "title and row of units": "Zvedáky\ntyp;F max;d\n[-];[kN];(mm)\nPříčník;1234,5;-6\nčep;0,25;16\n",
    "row of dashes": CZECH.replace("Příčník", ";-;-\nPříčník"),
    "units in cells too": CZECH.replace("16", "16 mm").replace("0,25", "0,25kN"),
    "empty cells": "\n;typ;;F max [kN];d [mm];\n;;;;;\n;Příčník;;1234,5;-6;\n\n;čep;;0,25;16\n;;\n",
    "stray spaces": ' typ , "F max [ kN ]" ,d[mm]\n"Příčník" ,\t1234.5 , -6\n čep\u200b, .25,+1.6E1\n',
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_table(form):
    kind, force, diameter = read(FORMS[form]).columns
    assert (kind.name, kind.unit, kind.numeric, kind.cells) == ("typ", None, False, ["Příčník", "čep"])
    assert (force.name, force.unit, force.numeric, numbers(force)) == ("F_max", "kN", True, [1234.5, 0.25])
    assert (diameter.name, diameter.unit, numbers(diameter)) == ("d", "mm", [-6, 16])


def test_places_count_what_was_skipped():
    table = read('sep=,\nTitle\n,a,b\n\n,"two\nlines",1\n,x,2\n')
    assert (table.head_line, table.lines, [c.position for c in table.columns]) == (3, [5, 7], [2, 3])


@pytest.mark.parametrize(
    ("text", "decimal_comma", "value", "warned"),
    [
        ("x,y\n1.500,1", False, 1.5, False),
        ("x,y\n1.500,1", True, 1.5, False),
        ('x,y\n1.500,"2,5"', False, 1.5, True),
        ('x,y\n"1,500",1', False, None, False),
        ('x,y\n"1,500",1', True, 1.5, True),
        ('x,y\n"1,500",2.5', False, 1500, False),
        ('x,y\n"1,500",8.8', True, 1500, True),
        ('x,y\n"1,500",1\n"1,200,000",2', True, 1500, False),
        ("x;y\n1,500;1", False, None, False),
        ("x;y\n1,500;1", True, 1.5, False),
        ("x;y\n1,500;2,5", False, 1.5, False),
        ("x;y\n1,500;1\n0,125;2", False, 1.5, False),
        ("x;y\n1,500;8.8", False, None, False),
        ("x;y\n1.500;1", True, None, False),
        ("x;y\n1.500;2.5", True, 1.5, False),
        ("x;y\n1.500;2,5", True, 1500, True),
        ("x;y\n1.500;1.234,5", True, 1500, False),
        ("x;y;z\n1.500;2,5;8.8", True, None, False),
        ("x;y\n1,500E+03;1", False, 1500, False),
        ("x\ty\n1.500\t1", False, 1.5, True),
        ("x|y\n1.500|1", False, 1.5, True),
        ("x\n1.500\n850", False, 1.5, True),
        ("x\ty\n1.500\t2.5", False, 1.5, False),
        ("x\ty\n1.500\t1\n0.125\t2", False, 1.5, False),
        ("x\n1,500\n2,25", False, 1.5, False),
        ('x,y\n"1,500","2,3"\n1,17-24', False, None, False),
    ],
)
def test_a_number_with_two_readings(text, decimal_comma, value, warned):
    table = read(text, decimal_comma=decimal_comma)
    column = table.columns[0]
    assert (numbers(column)[0], column.numeric, bool(column.doubts)) == (value, True, warned)
    if value is None:
        assert "`1500` or `1" in column.flaws[0]


@pytest.mark.parametrize(
    "cell", ["", "n/a", "12a", "nan", "inf", "1e999", "1_0", "1 5", "1.2.3", "٣", "5 kN"]
)
def test_a_stray_cell_is_never_a_number(cell):
    column = read(f"k,x [mm]\na,1\nb,{cell}\nc,3\n").columns[1]
    assert (column.numeric, numbers(column), column.cells[1]) == (True, [1, None, 3], cell)


def test_keys_are_both_text_and_number():
    column = read("k;x\n8.8;1\n11 523;2\nS235;3\nA2;4\nA4;5\n").columns[0]
    assert (column.numeric, column.cells[:2]) == (False, ["8.8", "11 523"])
    assert numbers(column) == [8.8, 11523, None, None, None]


def test_positions_and_dates_are_labels():
    position, date = read('position,date\n1,1.2.2025\n"2,3",2025-04-23\n"11,10",\n17-24,3/4/25\n').columns
    assert (position.numeric, position.cells) == (False, ["1", "2,3", "11,10", "17-24"])
    assert (date.numeric, numbers(date)) == (False, [None] * 4)


def test_per_cent_follows_the_unit():
    bare, per_cent, length = read("a;b [%];c [mm]\n7 %;7%;7 %\n0,5;8;8\n").columns
    assert (numbers(bare), numbers(per_cent), numbers(length)) == ([0.07, 0.5], [7, 8], [None, 8])
    assert "per cent" in length.flaws[0]


def test_names_and_units():
    table = read(",F (max),k (W/(m*K)),2nd try,f [-],d-1 (A side) [mm],τ_š\n0,1,2,3,4,5,6\n")
    assert [(column.name, column.unit) for column in table.columns] == [
        ("column_1", None),
        ("F_max", None),
        ("k", "W/(m*K)"),
        ("n_2nd_try", None),
        ("f", None),
        ("d_1_A_side", "mm"),
        ("τ_š", None),
    ]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("side,x\nA,\nB,2\n", ["A", "B"]),
        ("k,x\na,-\nb,2\n", ["a", "b"]),
        ("k,x\n\na,n/a\nb,2\n", ["a", "b"]),
        ("k,x,\na,n/a,late\nb,2,\n", ["a", "b"]),
        ("k,x\na,1\nb (A),late\nc,2\n", ["a", "b (A)", "c"]),
        ("k\na\nb\n", ["a", "b"]),
        ("Title\nk [mm]\n1,5\n2\n", ["1,5", "2"]),
        ("Title\n\nk\n1\n2\n", ["1", "2"]),
    ],
)
def test_data_is_not_taken_for_a_heading_or_units(text, first):
    assert read(text).columns[0].cells == first


def test_a_total_is_warned_of():
    (note,) = read("k,x\na,1\nb,2\nCelkem,3\n").notes
    assert (note.severity, note.line) == ("warning", 4)


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("a,b\n1,2\n1,5,2\n", 3, "3 cells, but the heading has 2"),
        ("a,b\n1,5,2,5\n", 2, "4 cells"),
        ("a,b,c\n1,2,\n1,5,2,\n", 3, "4 cells"),
        ("a;b;c\n1;2;3\n1;2\n", 3, "2 cells"),
        ('a,b\n1,2\n"x,3\ny,4\n', 3, "no quote closes"),
        ('a,b\n"x,3\n"y",4\n', 2, "no quote closes"),
        ("1,2\n3,4\n", 1, "no heading"),
        ("Title\n1,2,3\n3,4,5\n", 2, "3 cells"),
        ("\na,b\n", 2, "no rows"),
        (" \n,,\n", 1, "is empty"),
        ("<html><table>", 1, "web page"),
        pytest.param("a\n" + "x" * 200_000, 2, "longer than", id="long cell"),
    ],
)
def test_errors_name_their_line(text, line, words):
    diagnostic = refusal(text)
    assert diagnostic.line == line
    assert words in diagnostic.message


def test_a_text_file_has_no_worksheet():
    assert "no worksheets" in refusal("a\n1", worksheet="List1").message


@pytest.mark.parametrize("what", ["rows", "columns", "cells"])
def test_limits(monkeypatch, what):
    monkeypatch.setattr(limits, f"MAX_TABLE_{what.upper()}", 2)
    assert f"limit of 2 {what}" in refusal("a,b,c\n" + "1,2,3\n" * 3).message


def test_bundled_table_with_its_description():
    about = b'source = "ISO 261"\n[title]\nen = "Threads"\n[aliases]\n"M30" = "M30x3.5"\n'
    loader = MemoryLoader({}, {"t.csv": b"thread,P [mm]\nM30x3.5,3.5\n", "t.toml": about})
    table = read_bundled(loader, "t", is_unit=is_unit)
    assert (table.source, table.title, table.aliases) == ("ISO 261", {"en": "Threads"}, {"M30": "M30x3.5"})
    assert read_bundled(loader, "other", is_unit=is_unit) is None


@pytest.mark.parametrize("about", [b"", b"[", b"source = 1\n[title]", b'source = ""\ntitle = 2'])
def test_damaged_description(about):
    with pytest.raises(Problem, match="damaged"):
        read_bundled(MemoryLoader({}, {"t.csv": b"a\n1\n", "t.toml": about}), "t", is_unit=is_unit)
