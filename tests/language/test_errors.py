"""Each sheet here has its expected diagnostics beside their lines: `// error: message | hint`.

No other line may have one, so these also show that no error follows from another.
"""

import re
from pathlib import Path

import pytest
from sheet_helpers import errors_of, result_of

EXPECTED = re.compile(r"// (error|warning): ([^|\n]*)(?:\|(.*))?")
FILES = {
    "lib.calc": "k = 5 N/mm\nplus_length(x) = x + 1 mm\n",
    "t.csv": "key,x [mm],y [N]\nA,1,10\nB,2,\nC,3,30\nC,4,40\n",
    "plain.csv": "name,phi\na,3.52\n",
}


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).with_name("errors").glob("*.calc")), ids=lambda p: p.stem
)
def test_diagnostics_are_those_beside_the_lines(path):
    text = path.read_text("utf-8")
    wanted = {n: m for n, line in enumerate(text.split("\n"), 1) if (m := EXPECTED.search(line))}
    found = result_of(EXPECTED.sub("", text), FILES).diagnostics
    assert wanted
    assert [(d.line, d.message) for d in found if d.line not in wanted] == []
    assert [d.line for d in found] == list(wanted)
    for diagnostic in found:
        severity, message, hint = wanted[diagnostic.line].groups("")
        assert (diagnostic.file, diagnostic.severity) == ("s.calc", severity)
        assert message.strip() in diagnostic.message
        assert hint.strip() in diagnostic.hint
        assert diagnostic.hint


def test_the_place_is_counted_in_letters():
    (error,) = errors_of('k_š = 2\nτ_A = k_š*nope "x"')
    assert (error.line, error.column, error.end_column) == (2, 11, 15)
    assert error.source_line == 'τ_A = k_š*nope "x"'


def test_an_error_on_a_continuation_line_is_placed_there():
    (error,) = errors_of("a = (1 +\n     2 + // comment\n     nope)")
    assert (error.line, error.column) == (3, 6)


def test_two_unknown_names_in_one_line_are_both_reported():
    assert [error.column for error in errors_of("a = one + two")] == [5, 11]


def test_an_error_of_a_used_sheet_points_into_it_once():
    files = {"lib/a.calc": "ok = 1\nf(x) = x*nope\n"}
    (error,) = errors_of('use "lib/a.calc" as a\ny = a.f(1)\nz = a.f(2) + a.ok', files)
    assert (error.file, error.line) == ("lib/a.calc", 2)


def test_a_nan_made_in_a_used_function_names_both_places():
    (error,) = errors_of('use "a.calc" as a\ny = a.f(-1)', {"a.calc": "\nf(x) = sqrt(x)\n"})
    assert [(d.file, d.line) for d in (error, *error.related)] == [("a.calc", 2), ("s.calc", 2)]


def test_sheets_that_use_each_other():
    (error,) = errors_of('use "a.calc" as a', {"a.calc": 'use "s.calc" as s'})
    assert "s.calc → a.calc → s.calc" in error.message


def test_a_failing_check_of_a_used_sheet_is_a_warning():
    result = result_of('use "a.calc" as a\ny = a.x', {"a.calc": 'x = 2\ncheck x < 1 "small"'})
    assert [(d.severity, d.file) for d in result.diagnostics] == [("warning", "a.calc")]


def test_a_require_of_a_used_sheet_holds_here_too():
    assert errors_of('use "a.calc" as a\ny = a.x', {"a.calc": "x = 2\nrequire x < 1"})


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ('organization = "A"', "unknown key `organization`"),
        ("lang = cs", "not valid TOML"),
        ("format = 2", "format 2"),
        ('[style]\nlogo = "none.png"', "no file"),
        ("[other]\na = 1", "not a setting"),
    ],
)
def test_a_bad_configuration_is_reported_in_its_file(config, message):
    (error,) = errors_of("a = 1", {"calcdsl.toml": config})
    assert error.file == "calcdsl.toml"
    assert message in error.message


@pytest.mark.parametrize(
    ("table", "line"), [("k,x [mm]\nA,1\nB,1\nk,x [m]\nC,2\nD,2\n", 4), ("k,x\nA,7 %\nB,8\nC,9 %\n", 3)]
)
def test_a_column_whose_unit_changes(table, line):
    (error,) = errors_of('y = table("t.csv").x', {"t.csv": table})
    assert (error.file, error.line, "changes the unit" in error.message) == ("t.csv", line, True)
