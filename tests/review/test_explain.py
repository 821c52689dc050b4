import pytest
from sheet_helpers import SHEETS, calcdsl

from calcdsl import load

SHEET = """\
use "lib.calc" as lib
t = table("steel.csv")
T = 150 °C
R = interp(T, t.T, t.R) -> MPa
row = lookup(t, 20 °C)
F = 10 kN ± 10 %
A = 100 mm^2
sigma = lib.stress(F, A) -> MPa
spare = 7
k = if F > 0 then row.R/sigma else spare
check sigma <= R "Strength" @label(hot)
solve {
    a = ? kN
    b = ? kN
    a + b = F
    a = 3*b
}
f(x) = x^2 - A
side = root_of(f, 1 mm, 90 mm)
twice = sigma + k*sigma
"""


@pytest.fixture
def explain(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "lib.calc").write_text("gamma = 1.5\nstress(F, A) = gamma*F/A\n")
    (tmp_path / "steel.csv").write_text("T [°C],R [MPa]\n20,300\n100,260\n200,220\n300,190\n", "utf-8")

    def run(*arguments, sheet=SHEET):
        (tmp_path / "s.calc").write_text(sheet, "utf-8")
        return calcdsl("explain", "s.calc", *arguments)

    return run


def test_through_a_function_of_a_used_sheet(explain):
    assert explain("sigma").out.splitlines()[:6] == [
        "sigma = lib.stress(F, A) = 150 MPa, from 135 MPa to 165 MPa  (line 8)",
        "├─ F = 10 kN ± 10 %  (input, line 6)",
        "├─ A = 100 mm^2  (input, line 7)",
        "└─ lib.stress(F = 10 kN, A = 100 mm^2) = 150 MPa",
        "   ├─ lib.stress(F, A) = gamma*F/A  (lib.calc:2)",
        "   └─ lib.gamma = 1.5  (input, lib.calc:1)",
    ]


def test_down_to_the_cells_that_count(explain):
    out = explain("R").out
    assert "R [100] = 260 MPa  (steel.csv, row 3, column 2: R)" in out
    assert "R [200] = 220 MPa  (steel.csv, row 4, column 2: R)" in out
    assert "190" not in out
    out = explain("k").out
    assert "row.R = 300 MPa  (steel.csv, row 2, column 2: R)" in out
    assert "spare = 7  (only in a branch that is not taken)" in out


@pytest.mark.parametrize("name", ["Strength", "strength", "hot", "@hot", "11", "line 11"])
def test_a_check_in_its_worst_case(explain, name):
    ran = explain(name)
    assert ran.out.startswith("check sigma <= R: passes, utilisation 68.8 %, in the worst case")
    assert (ran.status, "F = 10 kN ± 10 %, at worst 11 kN" in ran.out) == (0, True)


def test_with_an_input_set(explain):
    ran = explain("hot", "--set", "A=50 mm^2")
    assert (ran.status, "FAILS" in ran.out) == (1, True)
    assert "A = 50 mm^2  (set; line 7 has 100 mm^2)" in ran.out


def test_equations_and_roots(explain):
    out = explain("a").out
    assert out.startswith("a = 7.5 kN")
    assert all(words in out for words in ("equation a = 3*b", "F = 10 kN"))
    assert "f(x = 10 mm) = 0" in explain("side").out


def test_what_depends_on_it(explain):
    direct, further = explain("F").out.split("is used by")[1].split("and further by")
    assert [line.split()[0] for line in direct.strip().splitlines()] == ["sigma", "k", "a", "b"]
    assert [line.split()[0] for line in further.strip().splitlines()] == ["twice", "check"]
    assert "sigma = 150 MPa" in explain("lib.stress").out
    assert "sigma = 150 MPa" in explain("lib.gamma").out


def test_a_shared_subtree_is_printed_once(explain):
    assert explain("twice").out.count("lib.gamma") == 1


def test_long_chains_and_doubling_calls_stay_short(explain):
    chain = "a0 = 1\n" + "".join(f"a{at + 1} = a{at} + 1\n" for at in range(10_000))
    lines = explain("a10000", sheet=chain).out.splitlines()
    assert (len(lines) < 12_000, max(map(len, lines)) < 110) == (True, True)
    assert any("a0 = 1" in line for line in lines)
    calls = "f0(x) = x\n" + "".join(f"f{at + 1}(x) = f{at}(2*x) + f{at}(2*x + 1)\n" for at in range(12))
    assert len(explain("y", sheet=calls + "y = f12(1)").out.splitlines()) < 1000


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("sigam", "did you mean `sigma`"),
        ("lib.gama", "did you mean `lib.gamma`"),
        ("row.r", "did you mean `R`"),
    ],
)
def test_an_unknown_name(explain, name, words):
    ran = explain(name)
    assert (ran.status, words in ran.err) == (2, True)


def test_a_sheet_with_an_error_is_explained_as_far_as_it_goes(explain):
    ran = explain("z", sheet="x = 0\ny = 1/x\nz = 2*y")
    assert (ran.status, "z = 2*y = no value" in ran.out, "x = 0" in ran.out) == (2, True, True)
    assert "equally long" in explain("y", sheet="y = [1, 2]*[1, 2, 3]").err
    assert "2 checks have the label" in explain("A", sheet='check 1 < 2 "A"\ncheck 1 < 3 "A"').err


@pytest.mark.parametrize("sheet", sorted(SHEETS.glob("*.calc")), ids=lambda path: path.stem)
def test_the_checks_of_the_bundled_sheets(sheet):
    for check in load(sheet).evaluate().checks[:2]:
        ran = calcdsl("explain", sheet, check.line)
        assert (ran.status, "no value" in ran.out, "input, line" in ran.out) == (
            0,
            False,
            True,
        )


def test_a_cell_and_a_column(explain):
    assert explain("row.R").out.splitlines()[:2] == [
        "row.R = 300 MPa  (steel.csv, row 2, column 2: R)",
        '└─ row = lookup(t, 20 °C) = row "20"  (line 5)',
    ]
    assert "R [300] = 190 MPa  (steel.csv, row 5, column 2: R)" in explain("t.R").out
    assert "`row` has no column `Q`" in explain("row.Q").err


@pytest.mark.parametrize(("defined", "asked"), [("σ_o", "sigma_o"), ("sigma_o", "σ_o")])
def test_the_other_spelling_of_a_greek_letter_is_offered(explain, defined, asked):
    ran = explain(asked, sheet=f"{defined} = 5 MPa\n")
    assert (ran.status, f"did you mean `{defined}`?" in ran.err) == (2, True)


def test_a_computed_cell_and_column(explain):
    sheet = "u = table(a = [1, 2] mm)\nv = first(u, u.a > 1 mm)\n"
    assert explain("v.a", sheet=sheet).out.startswith("v.a = 2 mm\n")
    assert explain("u.a", sheet=sheet).out.startswith("u.a = [1, 2] mm\n")


def test_options_are_shown(tmp_path):
    (tmp_path / "s.calc").write_text('k = 0.7 @hidden @symbol("pi")\nF = k*2 N @digits(2)', "utf-8")
    first, second = calcdsl("explain", tmp_path / "s.calc", "F").out.splitlines()[:2]
    assert first.endswith("(line 2 @digits(2))") and second.endswith('(input, line 1 @hidden @symbol("pi"))')
