"""What `diff` finds between two versions of a sheet."""

import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sheet_helpers import ROOT, SHEETS

from calcdsl.eval.compiler import compile_sheet
from calcdsl.eval.outcome import run
from calcdsl.files.loader import MemoryLoader
from calcdsl.review.diff.comparison import compare
from calcdsl.review.diff.findings import Review
from calcdsl.review.formats.json_form import as_json
from calcdsl.review.formats.markdown import as_markdown
from calcdsl.review.formats.redline import as_html
from calcdsl.review.formats.terminal import as_text, review_as_text

ROD = """\
F = 24 kN "Force"
d = 16 mm "Diameter"
limit = 160 MPa
A = pi*d^2/4
sigma = F/A -> MPa
check sigma <= limit "Strength"
"""
JACKS = "model,F_max [kN],stroke [mm]\nP5,50,6\nP10,110,9\nP25,270,12\n"
JACK = """\
G = 100 kN
t = table("jacks.csv")
jack = lookup(t, "P10")
reserve = jack.F_max/G
travel = 2*jack.stroke
check G <= jack.F_max "Load"
"""
RODS = "position,F [kN],d [mm]\nfront,24,16\nrear,30,20\n"
CASES = ROD + 'rods = table("rods.csv")\ncases rods show sigma "Rods"\n'
SOLVE = """\
F = 12 kN
a = 1 m
L = 3 m
solve "Beam" {
    F_A = ? kN
    F_B = ? kN
    F_A + F_B = F
    F_B*L = F*a
}
"""
LIBRARY = "k = 2\nunused(x) = x\nscaled(x) = k*x\nrequire k > 1\n"
USER = 'use "lib.calc" as lib\nF = 3 N\nG = lib.scaled(F)\ncheck G <= 7 N "Load"\n'


def outcome(files, overrides=None, bundled=None, sheet="s.calc"):
    content = {path: text if isinstance(text, bytes) else text.encode() for path, text in files.items()}
    return run(compile_sheet(MemoryLoader(content, bundled), sheet), overrides)


def compared(old, new):
    """Every form is made too, so that each case here tries all of them."""
    comparison = compare(old, new)
    review = Review("old", "new", [comparison])
    assert json.loads(as_json(review))["status"] == comparison.exit_status
    for form in (review_as_text(review, False), as_markdown(review), as_html(review)):
        assert ("No change in meaning" in form) == comparison.is_empty
    return comparison


def edited(text, *edits, files=None):
    """Each two `edits` are an old and a new text, in whichever file has the old one."""
    old = {"s.calc": text, **(files or {})}
    new = dict(old)
    for before, after in zip(edits[::2], edits[1::2], strict=True):
        assert any(before in content for content in new.values())
        new = {path: content.replace(before, after) for path, content in new.items()}
    return compared(outcome(old), outcome(new))


def versions(old, new):
    return compared(outcome({"s.calc": old}), outcome({"s.calc": new}))


def brief(findings):
    return [f"{finding.change} {finding.kind} {finding.name}".strip() for finding in findings]


def causes(comparison):
    return {result.name: sorted(cause.name for cause in result.causes) for result in comparison.results}


def test_a_flipped_verdict_with_its_edit_and_results():
    found = edited(ROD, "16 mm", "12 mm")
    assert (brief(found.checks), brief(found.edits)) == (["fails check Strength"], ["changed input d"])
    assert found.exit_status == 1
    area, stress = found.results
    assert (stress.old.text, stress.new.text) == ("119.4 MPa", "212.2 MPa")
    assert stress.percent == pytest.approx(100 * (16**2 / 12**2 - 1))
    assert area.percent == pytest.approx(-43.75)


def test_a_check_that_passes_again_or_goes_on_failing_stops_nothing():
    weak = ROD.replace("16 mm", "12 mm")
    assert brief(versions(weak, ROD).checks) == ["passes check Strength"]
    still = edited(weak, "12 mm", "11 mm")
    assert (still.checks, still.exit_status, still.results[-1].detail) == ([], 0, "still fails")


@pytest.mark.parametrize(
    "edits",
    [
        ("24 kN", "24 000 N"),
        ("16 mm", "0,016 m"),
        ("160 MPa", "160 N/mm²"),
        ("pi*d^2/4", "( π · d² ) / 4   // area"),
        ("sigma <= limit", "limit ≥ sigma"),
        ("\n", "\r\n\r\n"),
    ],
)
def test_other_spellings_change_nothing(edits):
    assert edited(ROD, *edits).is_empty


@given(st.permutations((ROD + "> Some prose.\nc = 1 ± 5 %\nk = 2 ± 1 %\ncheck c*k < 3").splitlines()))
@settings(derandomize=True, max_examples=15, deadline=None)
def test_reordering_changes_nothing(lines):
    assert versions("\n".join(sorted(lines)), "\n".join(lines)).is_empty


def test_reordered_equations_and_factors_move_nothing():
    assert edited(SOLVE, "F_A + F_B = F\n    F_B*L = F*a", "F_B*L = F*a\n    F_A + F_B = F").is_empty
    found = edited(ROD, "pi*d^2/4", "d/4*d*pi")
    assert (brief(found.edits), found.results) == (["changed formula A"], [])


def test_a_tiny_change_is_shown_with_enough_digits():
    stress = edited(ROD, "24 kN", "24.000001 kN").results[0]
    assert stress.name == "sigma"
    assert stress.old.text != stress.new.text


def test_another_dimension_with_the_same_number_is_a_change():
    found = versions("a = 2 m\nb = 2*a", "a = 2 s\nb = 2*a")
    assert (found.results[0].new.text, found.results[0].percent) == ("4 s", None)


def test_renames_are_followed_through_formulas_and_prose():
    old = ROD + "> It is {sigma}, see [@A].\n"
    new = old
    for before, after in (("d", "D"), ("A", "S"), ("sigma", "s"), ("limit", "s_A")):
        new = re.sub(rf"\b{before}\b", after, new)
    found = versions(old, new)
    assert [(e.change, e.old.text, e.new.text) for e in found.edits] == [
        ("renamed", *names) for names in (("d", "D"), ("limit", "s_A"), ("A", "S"), ("sigma", "s"))
    ]
    assert found.checks + found.results + found.notes == []


def test_a_rename_with_a_new_value_is_both():
    found = edited(ROD, "limit = 160", "top = 200", "limit", "top")
    assert brief(found.edits) == ["renamed input top", "changed input top"]
    assert brief(found.checks) == ["loosened check Strength"]


def test_equal_inputs_are_told_apart_by_their_use():
    found = versions("a = 1\nb = 1\nc = a - 2*b", "y = 1\nx = 1\nc = x - 2*y")
    assert {(e.old.text, e.new.text) for e in found.edits} == {("a", "x"), ("b", "y")}


def test_swapped_names_values_and_operands_are_three_things():
    old = "a = 1\nb = 2\nc = a/b"
    names = versions(old, "b = 1\na = 2\nc = b/a")
    assert (brief(names.edits), names.results) == (["renamed input b", "renamed input a"], [])
    values = versions(old, "a = 2\nb = 1\nc = a/b")
    assert (brief(values.edits), causes(values)) == (
        ["changed input a", "changed input b"],
        {"c": ["a", "b"]},
    )
    assert brief(versions(old, "a = 1\nb = 2\nc = b/a").edits) == ["changed formula c"]
    alike = "x = 1\ny = 2\na = 2*x\nb = 2*y\nc = a/b"
    assert brief(edited(alike, "a/b", "b/a").edits) == ["changed formula c"]


def test_causes_are_only_the_edits_that_reach_a_result():
    sheet = (
        "a = 1\nb = 2\nc = 5\nlow = min(a, c)\nboth = a + b\nlater = low + b\npick = if a > 0 then b else c"
    )
    found = edited(sheet, "b = 2", "b = 3", "c = 5", "c = 6")
    assert causes(found) == {"both": ["b"], "later": ["b"], "pick": ["b"]}
    assert causes(edited(ROD, "24 kN", "25 kN", "d^2/4", "d^2/3"))["sigma"] == ["A", "F"]


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("check x <= 5", "check x <= 6", "its limit rose from 5 to 6"),
        ("check x <= 5", "check 6 >= x", "its limit rose from 5 to 6"),
        ("top = 5\ncheck top >= x", "top = 7\ncheck top >= x", "its limit rose from 5 to 7"),
        ("k = 2\nt = 9/k\ncheck x <= t", "k = 1\nt = 9/k\ncheck x <= t", "its limit rose from 4.5 to 9"),
        ("check x >= 2", "check x >= 1", "its limit fell from 2 to 1"),
        ("check x < 5", "check x <= 5", "it now allows equality"),
        ("check x >= 5", "check x <= 5", "its comparison is reversed"),
        ("check 1 <= x <= 5", "check 1 <= x", "the limit 5 is gone"),
        ("check x > 1 and y < 9", "check x > 1", "the limit 9 is gone"),
        ("check x <= 5", "check x <= 5 or y > 0", "it has a new alternative"),
        ("check 1.5*x <= 5", "check x <= 5", "the old condition is harder to meet with the same values"),
        ("check x == 3 ± 1 %", "check x == 3 ± 5 %", "its tolerance grew from 1 % to 5 %"),
        ("check x == 3", "check x == 3 ± 1", "it has a new tolerance"),
        ("c = 1 ± 9 %\ncheck c*x < 5", "c = 1\ncheck c*x < 5", "the tolerance of c is narrower"),
        ("require 1 <= x <= 5", "require 0 <= x <= 5", "its limit fell from 1 to 0"),
        ("expect x = 3.00", "expect x = 3.0", "its tolerance grew from 0.005 to 0.05"),
        ("expect x = 3.0", "expect x = 3.0 ± 10 %", "its tolerance grew from 0.05 to 0.3"),
    ],
)
def test_loosened(old, new, reason):
    found = versions(f"x = 3\ny = 2*x\n{old}", f"x = 3\ny = 2*x\n{new}")
    assert [(check.change, check.detail) for check in found.checks] == [("loosened", reason)]
    assert found.exit_status == 0
    back = versions(f"x = 3\ny = 2*x\n{new}", f"x = 3\ny = 2*x\n{old}")
    assert "loosened" not in [check.change for check in back.checks]
    assert not back.is_empty


def test_a_stronger_design_is_no_loosening():
    sheet = ROD + "d_min = sqrt(4*F/(pi*limit))\ncheck d >= d_min\nroom = 9*d\ncheck 20 mm < d + 5 mm < room"
    assert edited(sheet, "24 kN", "20 kN").checks == []
    assert edited(sheet, "16 mm", "18 mm").checks == []


def test_a_flipped_operator_fails():
    found = edited(ROD, "<=", ">=")
    assert (brief(found.checks), found.exit_status) == (["fails check Strength"], 1)


def test_a_relabelled_check_is_the_same_check():
    found = edited(ROD, "Strength", "Stress")
    assert (found.checks, brief(found.notes), found.exit_status) == ([], ["changed label Stress"], 0)


@pytest.mark.parametrize(
    ("new", "expected", "status"),
    [
        ("// check", ["removed check Strength"], 1),
        ("require", ["removed check Strength", "added require Strength"], 1),
        ('check d > 0 "Size" //', ["removed check Strength", "added check Size"], 1),
        ('check d < 1 mm "Size"\ncheck', ["fails check Size"], 1),
        ("check d > 0\ncheck", ["added check d > 0"], 0),
    ],
)
def test_removed_and_added_checks(new, expected, status):
    found = edited(ROD, "check", new)
    assert (brief(found.checks), found.exit_status) == (expected, status)


def test_a_check_of_something_else_does_not_hide_a_removal():
    sheet = "limit = 9\na = 1\nb = 2\nc = 2*a\ne = 2*b\ncheck limit >= c"
    assert edited(sheet, "limit >= c", "limit >= e").exit_status == 1


def test_one_of_two_equal_labels_is_removed():
    sheet = 'a = 1\nb = 2\ncheck a < 5 "Size"\ncheck b < 5 "Size"\n'
    (removed,) = edited(sheet, 'check a < 5 "Size"\n', "").checks
    assert (removed.change, removed.old.text) == ("removed", "a < 5")


def test_requires_and_expectations():
    sheet = "x = 3\nrequire x > 1\nexpect x = 3.0\n"
    assert brief(versions(sheet, "x = 3").checks) == ["removed require x > 1", "removed expect x = 3.0"]
    assert edited(sheet, "x = 3\n", "x = 4\n").exit_status == 1
    assert edited(sheet, "x = 3\n", "x = 0\n").exit_status == 2


def test_a_further_element_of_a_failing_list_fails():
    found = edited("y = [1, 7, 3]\ncheck y < 5", "3]", "8]")
    assert ([check.detail for check in found.checks], found.exit_status) == (["at 3"], 1)


def test_a_wider_tolerance_alone_flips_a_verdict():
    found = edited("c = 50 ± 2 %\nF = 2*c\ncheck F <= 105", "2 %", "7 %")
    assert (found.exit_status, causes(found)) == (1, {"F": ["c"]})
    assert (found.results[0].new.data["min"], found.results[0].new.data["max"]) == pytest.approx((93, 107))


def test_a_cell_is_the_cause_only_where_it_is_read():
    found = edited(JACK, "110,9", "90,9", "50,6", "55,7", files={"jacks.csv": JACKS})
    assert causes(found) == {"reserve": ["jacks.csv, row P10, column F_max"]}
    assert (len(found.edits), found.exit_status) == (3, 1)


@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        (("[kN]", "[MN]"), ["changed table jacks.csv, unit of column F_max"]),
        (("P5,50,6\n", ""), ["removed table jacks.csv, row P5"]),
        (("P5,50,6\n", "P5,50,6\nP7,70,7\n"), ["added table jacks.csv, row P7"]),
        (("P5,", "P6,"), ["changed table jacks.csv, row P6, column model"]),
        (("P5,50", "P5,"), ["changed table jacks.csv, row P5, column F_max"]),
        (("P5,50,6\nP10,110,9", "P10,110,9\nP5,50,6"), ["changed table jacks.csv, order of rows"]),
        ((JACKS, "model;stroke [m];F_max [N]\nP5;0,006;50000\nP10;0,009;110000\nP25;0,012;270000\n"), []),
    ],
)
def test_edits_of_a_table(edits, expected):
    assert brief(edited(JACK, *edits, files={"jacks.csv": JACKS}).edits) == expected


def test_an_edited_condition_blames_no_cell_that_it_does_not_read():
    found = edited(JACK, "G <= jack", "G/2 <= jack", "50,6", "55,6", files={"jacks.csv": JACKS})
    assert [(check.change, check.causes) for check in found.checks] == [("loosened", ())]


def test_a_cell_that_changes_which_row_is_found():
    sheet = JACK.replace('lookup(t, "P10")', "first(t, t.F_max >= G)")
    found = edited(sheet, "110,9", "90,9", files={"jacks.csv": JACKS})
    assert (found.results[0].old.text, found.results[0].new.text) == ('row "P10"', 'row "P25"')
    assert causes(found)["travel"] == ["jacks.csv, row P10, column F_max"]


def test_thousands_of_cells_are_summed_up():
    tables = ("n,v\n" + "".join(f"k{row},{row + step}\n" for row in range(3000)) for step in (0, 0.5))
    found = edited(
        't = table("t.csv")\ns = sum(t.v)', old := next(tables), next(tables), files={"t.csv": old}
    )
    assert (len(found.edits), found.edits[-1].detail) == (201, "2800 further edits")


def test_a_recorded_bundled_table_against_the_installed_one():
    files = {"s.calc": 't = table("metric_threads")\nrow = lookup(t, "M24x2")\nd = 2*row.d_3'}
    recorded = {path.name: path.read_bytes() for path in (ROOT / "tables").iterdir()}
    assert compared(outcome(files, bundled=recorded), outcome(files)).is_empty
    recorded["metric_threads.csv"] = recorded["metric_threads.csv"].replace(b"21.546", b"21.5")
    found = compared(outcome(files, bundled=recorded), outcome(files))
    assert brief(found.edits) == ["changed bundled table metric_threads, row M24x2, column d_3"]
    assert list(causes(found)) == ["d"]


@pytest.mark.parametrize(
    ("edits", "expected", "moved"),
    [
        (("k = 2", "k = 2.2"), ["changed input lib.k"], ["lib.k"]),
        (("k*x", "k*x/2"), ["changed function lib.scaled"], ["lib.scaled"]),
        (("(x) = x", "(x) = -x"), ["changed function lib.unused"], None),
        (("(x) = k*x", "(y) = k*y"), [], None),
        (("scaled", "times"), ["renamed function lib.times"], None),
        (("as lib", "as shared", "lib.s", "shared.s"), ["changed use shared"], None),
    ],
)
def test_edits_in_a_used_sheet(edits, expected, moved):
    found = edited(USER, *edits, files={"lib.calc": LIBRARY})
    assert (brief(found.edits), causes(found).get("G")) == (expected, moved)


def test_the_title_of_a_used_sheet():
    found = edited(USER, "Factors", "Loads", files={"lib.calc": f"---\ntitle: Factors\n---\n{LIBRARY}"})
    assert brief(found.notes) == ["changed header title"]


def test_rows_with_one_key_are_told_apart():
    rods = "position,side,F [kN]\nfront,A,20\nfront,B,21\n"
    found = edited(CASES, "front,A,20\nfront,B,21", "front,B,60\nfront,A,20", files={"rods.csv": rods})
    assert brief(found.checks) == ["fails case Rods [front B]"]


def test_another_used_sheet_under_the_same_name():
    files = {"lib.calc": LIBRARY, "lib2.calc": LIBRARY.replace("= 2", "= 3").replace("require k > 1", "")}
    found = edited(USER, '"lib.calc"', '"lib2.calc"', files=files)
    assert brief(found.edits) == ["changed input lib.k", "changed use lib"]
    assert brief(found.checks) == ["fails check Load", "removed require k > 1 (in lib)"]


def test_an_edited_equation_moves_every_unknown():
    found = edited(SOLVE, "F*a", "F*a/2")
    assert causes(found) == {name: ["F_B*L = F*a/2"] for name in ("F_A", "F_B")}
    assert [result.new.text for result in found.results] == ["10 kN", "2 kN"]
    assert causes(edited(SOLVE, "3 m", "4 m"))["F_A"] == ["L"]
    assert brief(edited(SOLVE, "F_B", "R").edits) == ["renamed unknown R"]


@pytest.mark.parametrize(
    ("edits", "expected", "status"),
    [
        (("rear,30", "rear,60"), ["fails case Rods [rear]"], 1),
        (("rear,30,20\n", "rear,30,20\nside,90,9\n"), ["fails case Rods [side]"], 1),
        (("rear,30,20", "rear,30,0"), ["fails case Rods [rear]"], 1),
        (("rear,30,20\n", ""), ["removed case Rods [rear]"], 0),
        (("cases rods", "// rods"), ["removed cases Rods"], 1),
        (("F = ", "P = ", "F/A", "P/A"), ["loosened cases Rods"], 0),
        (("rear,30", "rear,31"), [], 0),
    ],
)
def test_cases(edits, expected, status):
    found = edited(CASES, *edits, files={"rods.csv": RODS})
    assert (brief(found.checks), found.exit_status) == (expected, status)


def test_a_column_that_no_longer_sets_an_input_is_the_cause():
    found = edited(CASES, "F [kN]", "P [kN]", files={"rods.csv": RODS})
    assert causes(found) == {"sigma [rear]": ["rods.csv, column F"]}


def test_a_case_names_its_own_cell_as_the_cause():
    found = edited(CASES, "rear,30", "rear,33", "front,24", "front,12", files={"rods.csv": RODS})
    assert causes(found)["sigma [rear]"] == ["rods.csv, row rear, column F"]
    assert [result.percent for result in found.results] == pytest.approx([-50, 10])


LOOKS = """\
---
title: Rod
---
source book "Handbook"
# Load
> The load is {F}.
>
> ![Rod](rod.svg)
F = [1, 2] kN "Force" @source(book)
G = 2*F -> kN
n = 1 @choices(1, 2)
show F, G "Loads"
plot G against F
"""
AROUND = {
    "rod.svg": '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 9 9"><path d="M1 1h7"/></svg>',
    "calcdsl.toml": 'organisation = "Works"\n[style]\ncss = "house.css"\n',
    "house.css": "h1 { color: navy }",
}


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("title: Rod", "title: Bar", "changed header title"),
        ("title: Rod", "title: Rod\nstatus: draft", "changed header status"),
        ("Works", "Mill", "changed header organisation"),
        ("navy", "red", "changed style css"),
        ("Handbook", "Manual", "changed source book"),
        ("# Load", "# Loads", "changed heading"),
        ("The load is", "The load was", "changed prose"),
        ("{F}", "{G}", "changed prose"),
        ("h7", "h6", "changed figure rod.svg"),
        ('"Force"', '"Load"', "changed description F"),
        (" @source(book)", "", "removed option F"),
        ("-> kN", "-> kN @hidden", "added option G"),
        ("-> kN", "-> N", "changed unit G"),
        ("show F, G", "show G", "changed show Loads"),
        ("plot G against F", "", "removed plot G against F"),
    ],
)
def test_words_and_looks_are_mentioned_apart(old, new, expected):
    found = edited(LOOKS, old, new, files=AROUND)
    assert (brief(found.notes), found.checks + found.edits + found.results) == ([expected], [])


def test_choices_are_an_edit():
    assert brief(edited(LOOKS, "(1, 2)", "(1, 2, 3)", files=AROUND).edits) == ["changed choices n"]


def test_overrides_count_as_the_inputs_values():
    files = {"s.calc": ROD}
    assert compared(outcome(files, {"d": "12 mm"}), outcome(files, {"d": "1.2 cm"})).is_empty
    assert causes(compared(outcome(files, {"d": "12 mm"}), outcome(files)))["sigma"] == ["d"]


@pytest.mark.parametrize("edits", [("F/A", "F/"), ("F/A", "F/B"), ("F/A", "F + A"), ("<= limit", "<= *")])
def test_a_side_that_does_not_compile(edits):
    broken = ROD.replace(*edits)
    now = versions(ROD, broken)
    assert (now.exit_status, now.checks) == (2, [])
    assert "The new side does not compile" in as_text(now, False)
    before = versions(broken, ROD)
    assert before.exit_status == 0
    assert "The old side does not compile" in as_text(before, False)
    assert versions(broken, ROD.replace("16 mm", "12 mm")).exit_status == 1
    assert not versions(broken, broken).is_empty


def test_a_long_chain_of_definitions():
    def chain(name, start):
        lines = [f"{name}0 = {start}", *(f"{name}{at + 1} = {name}{at} + 1" for at in range(3000))]
        return outcome({"s.calc": "\n".join(reversed(lines))})

    found = compare(chain("a", 1), chain("a", 2))
    assert set(map(tuple, causes(found).values())) == {("a0",)}
    assert {edit.change for edit in compare(chain("a", 1), chain("b", 1)).edits} == {"renamed"}


@pytest.mark.parametrize("sheet", sorted(path.name for path in SHEETS.glob("*.calc")))
def test_no_edited_input_of_a_bundled_sheet_goes_unseen(sheet):
    files = {p.relative_to(SHEETS).as_posix(): p.read_bytes() for p in SHEETS.rglob("*") if p.is_file()}
    old = outcome(files, sheet=sheet)
    assert compare(old, outcome(files, sheet=sheet)).is_empty
    text = files[sheet].decode()
    inputs = list(re.finditer(r"^(\w+) *= \d+(?= [a-zA-Z])", text, re.MULTILINE))
    for match in inputs[:: 1 + len(inputs) // 3]:
        new = outcome(files | {sheet: f"{text[: match.end()]}.01{text[match.end() :]}"}, sheet=sheet)
        found = compared(old, new)
        assert brief(found.edits) == [f"changed input {match[1]}"]
        assert all(found.edits[0] in result.causes for result in found.results)


@pytest.mark.parametrize("limit", ["200 MPa", "100 MPa"])
def test_an_input_is_not_blamed_for_the_edit_of_a_condition(limit):
    sheet = ROD.replace("<= limit", "<= 160 MPa")
    text = as_text(edited(sheet, "<= 160 MPa", f"<= {limit}", "16 mm", "17 mm"), False)
    assert "its values moved because of d" in text


def test_a_check_on_a_name_that_did_not_parse_is_not_removed():
    found = versions("x = 1,500 m\ncheck x < 2 m\n", "x = 1.5 m\ncheck x < 2 m\n")
    assert (found.exit_status, found.checks) == (0, [])


def test_revolutions_are_not_converted_to_a_plain_rate():
    (result,) = edited("n = 100 rpm\nm = 2*n\n", "rpm", "min^-1").results
    assert (result.old.text, result.new.text) == ("200 rpm", "200 min^-1")


EMPIRICAL = "P = 5 kW\nn = 900 rpm\nM = 9550*P/n -> Nm @empirical(P -> kW, n -> rpm)\n"


@pytest.mark.parametrize("edit", [("P -> kW", "P -> hp"), ("-> Nm", "-> kNm"), ("n -> rpm", "n -> rad/s")])
def test_a_unit_of_an_empirical_formula_is_a_part_of_it(edit):
    found = edited(EMPIRICAL, *edit)
    assert (brief(found.edits), causes(found)) == (["changed formula M"], {"M": ["M"]})
    assert edit[1] in found.edits[0].new.text


def test_the_order_of_empirical_units_is_no_edit():
    assert not edited(EMPIRICAL, "P -> kW, n -> rpm", "n -> rpm, P -> kW").results
