"""What an author is told besides errors and warnings."""

import pytest
from sheet_helpers import calcdsl, result_of

STRUTS = 'V = 800 kN\nV_R = 745 kN\ncheck V <= V_R "Struts"\ncheck V_R <= 1 MN "Other"\n'


@pytest.fixture
def output(tmp_path):
    def run(text, *command):
        (tmp_path / "s.calc").write_text(text, "utf-8")
        ran = calcdsl(*(command or ["check"]), tmp_path / "s.calc")
        assert ran.status == 2
        return " ".join(ran.out.split())

    return run


@pytest.mark.parametrize("error", ["x = asin(V/V_R)", "x = V + 1 m", "x = (", "x = y"])
def test_an_error_hides_no_check_that_could_be_judged(output, error, tmp_path):
    text = f'{STRUTS}{error}\ncheck x <= 1 "Open"'
    said = output(text)
    assert f"FAIL {100 * 800 / 745:.1f} % Struts" in said and "PASS 74.5 % Other" in said
    assert "Open" not in said and "only the checks that could be judged" in said
    assert "Struts" in output(text, "build", "-o", tmp_path)


@pytest.mark.parametrize(
    "doubt", ["a = 9.5 ± 1\nx = y", "a = 9.5\nrequire a < 5", "a = 9.5 ± 1\nx = sqrt(10 - a)"]
)
def test_a_pass_that_the_error_leaves_open_is_not_listed(output, doubt):
    said = output(f'{STRUTS}{doubt}\ncheck a <= 10 "Open"')
    assert "Struts" in said and "Open" not in said


def notes(text):
    return [(d.line, d.message) for d in result_of(text).diagnostics if d.severity == "note"]


def test_an_unused_input_gets_a_note_even_in_a_strict_sheet():
    text = "---\nstrict: true\n---\nF = 40 kN\nK_t = 2.1\n> $K_t$\ncheck F <= 50 kN"
    assert notes(text) == [(5, "nothing uses the input `K_t`")]
    assert result_of(text).verdict == "pass" and "nothing uses" not in result_of(text).html()


@pytest.mark.parametrize(
    "rest",
    [
        "k = 2\n> It is {k}.",
        "k = 2\n> It is {k -> %}.",
        "k = 2\nshow k",
        "k = 2\nf(x) = k*x",
        "k = 2\nrequire k > 1",
        'k = 2 @accept("for the drawing")',
        'drawing = "A-12"',
        "k = 2\nx = k*(",
    ],
)
def test_no_false_note(rest):
    assert notes(f"F = 40 kN\ncheck F <= 50 kN\n{rest}") == []


def test_a_sheet_of_constants_gets_none():
    assert notes("g = 9.81 m/s^2\nrho = 7850 kg/m^3") == []
