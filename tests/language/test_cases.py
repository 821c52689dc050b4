import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sheet_helpers import result_of, sheet_of

from calcdsl import SheetError

EVERYTHING = """
F = 10 kN
name = "M24x2"
T = 200 °C
k = 2
notch = true
thread = lookup(table("metric_threads"), name)
R = interp(T, [100, 300, 400] °C, [500, 450, 400] MPa)
sigma = F/thread.A_s*(if notch then 1.5 else 1)
safe = if k > 1 then sqrt(k - 1) else 1/k
f(x) = x^3 + x - k
r = root_of(f, -1, 1.5)
sizes = table(n = [1, 2, 3, 4], G = [5, 20, 40, 80] kN)
size = first(sizes, sizes.G >= F).n
kept = mean(filter(sizes.n, sizes.n > k))
nearest = sort(sizes, abs(sizes.n - k))[1].G
picked = sum(linspace(0, 1, size + 1)) + sum(sizes.n[1..size])
other = (if notch then sizes[1] else sizes[2]).G
solve {
    A = ? kN
    B = ? kN
    A + B = F
    A*k = -B*2
}
require F >= 0
check sigma <= R
check sizes.G*safe <= 100 kN or k < 0
"""
ROWS = st.lists(
    st.fixed_dictionaries(
        {
            "F [kN]": st.sampled_from([-1, 0, 5, 19.5, 70, 100]),
            "name": st.sampled_from(["M24x2", "m30", "M8", "M8x1", "M7x9"]),
            "T [°C]": st.sampled_from([100, 250, 333.3, 400, 401]),
            "k": st.sampled_from([-1.5, 0, 0.5, 1, 2, 2.6, 3.5, 4, 9]),
            "notch": st.booleans(),
        }
    ),
    min_size=1,
    max_size=12,
)


def assert_each_row_is_the_sheet_alone(sheet, rows):
    cases = sheet.cases({heading: [row[heading] for row in rows] for heading in rows[0]})
    for at, row in enumerate(rows):
        overrides = {}
        for heading, value in row.items():
            name, _, unit = heading.rstrip("]").partition(" [")
            overrides[name] = f"{value} {unit}" if unit else value
        alone = sheet.evaluate(overrides)
        assert cases.verdicts[at] == alone.verdict
        if alone.verdict == "error":
            assert (cases.error(at).line, cases.error(at).hint) in [
                (d.line, d.hint) for d in alone.diagnostics
            ]
            assert all(np.isnan(cases[name][at]) for name in cases.units)
        else:
            expected = {name: alone[name].value for name in cases.units}
            assert {name: cases[name][at] for name in cases.units} == pytest.approx(expected, rel=1e-12)


@settings(derandomize=True, max_examples=60, deadline=None, database=None)
@given(ROWS)
def test_each_row_equals_the_sheet_run_alone(rows):
    assert_each_row_is_the_sheet_alone(sheet_of(EVERYTHING), rows)


def test_rows_with_tolerances_equal_the_sheet_run_alone():
    sheet = sheet_of("a = 80° ± 15°\nb = 1 ± 10 %\nc = 1\nx = sin(a)*sqrt(b - 0.5)*c\ncheck x <= 0.77")
    rows = [{"a [deg]": a, "b": b, "c": c} for a in (20, 80, 120) for b in (0.52, 0.9, 1) for c in (1, 2)]
    assert_each_row_is_the_sheet_alone(sheet, rows)
    assert {"pass", "fail", "error"} == set(sheet.cases({"b": [0.52, 0.9, 1]}).verdicts)


def test_errors_stay_with_their_rows_across_blocks():
    x = np.arange(100_000, dtype=float)
    cases = sheet_of("x = 1\ny = 1/(x - 70000)\ncheck y < 0").cases({"x": x})
    assert np.flatnonzero(cases.verdicts == "error").tolist() == [70000]
    assert np.count_nonzero(cases.verdicts == "pass") == 70000
    assert "division by zero" in cases.error(70000).message
    assert (cases.error(0), cases["y"][70001]) == (None, 1)


def test_a_row_may_mend_an_error_of_the_sheets_own_values():
    assert sheet_of("x = 0\ny = 1/x").cases({"x": [2, 4]})["y"].tolist() == [0.5, 0.25]


def test_tolerances_count_in_a_row_that_mends_the_sheets_own_error():
    cases = sheet_of("a = 2 ± 0.2\nx = asin(a)").cases({"a": [0.5, 0.9]})
    assert cases.verdicts.tolist() == ["pass", "error"]


def test_rpm_and_per_minute_are_one_unit_in_a_column():
    assert sheet_of("n = 1 min^-1\nx = 2*pi*n").cases({"n [rpm]": [60]})["x"] == pytest.approx([2 * np.pi])
    assert sheet_of("n = 1 rpm\nx = n -> rad/s").cases({"n [Hz]": [1]})["x"] == pytest.approx([2 * np.pi])


def test_a_check_that_no_column_touches_fails_every_row():
    assert sheet_of("x = 1\ny = 2\ncheck y < 1").cases({"x": [1, 2]}).verdicts.tolist() == ["fail", "fail"]


@pytest.mark.parametrize(
    ("sheet", "table", "words"),
    [
        ("d = 1 mm", {"d": [1]}, "does not fit"),
        ("d = 1 mm", {"d [kg]": [1]}, "a mass"),
        ("a = 1°", {"a": [30]}, "an angle"),
        ("n = 1 min^-1", {"n [rad/s]": [30]}, "2π"),
        ("d = 1\nz = 1/0", {"d": [1]}, "division by zero"),
        ("d = 1\ne = 1", {"d": [1], "e": [1, 2]}, "as long as"),
        ("d = 1", {"d": []}, "0 cases"),
    ],
)
def test_an_error_that_all_rows_share(sheet, table, words):
    with pytest.raises(SheetError, match=words):
        sheet_of(sheet).cases(table)


@pytest.mark.parametrize(
    ("heading", "hint"),
    [("l1 [mm]", "`l_1`"), ("mass [kg]", "`m`"), ("m_kg", "`m [kg]`"), ("F [N]", "rename")],
)
def test_a_column_that_looks_like_an_input_gets_a_warning(heading, hint):
    sheet = sheet_of("l_1 = 1 mm\nm = 1 kg\nk = 1\nF = k*m*9.81 [m/s^2]\nM = F*l_1")
    (warning,) = sheet.cases({"plant": ["A"], "k": [2], heading: [1]}).diagnostics
    assert (warning.severity, hint in warning.hint) == ("warning", True)


def test_a_bad_cell_spoils_only_its_row():
    sheet = sheet_of('d = 1 mm\nside = "A" @choices("A", "B")\nx = 2*d')
    cases = sheet.cases({"d": ["1 cm", "2 N", "", "2 mm", "1 mm"], "side": ["A", "A", "A", "C", "B"]})
    assert cases.verdicts.tolist() == ["pass", "error", "error", "error", "pass"]
    assert cases["x"][[0, 4]].tolist() == [20, 2]
    assert sheet.cases({"d [mm]": [1, np.nan, np.inf]}).verdicts.tolist() == ["pass", "error", "error"]


@pytest.mark.parametrize(
    ("values", "verdict", "rows", "governing"),
    [
        ("1, 3, 2", "pass", ["pass"] * 3, 2),
        ("1, 5, 6", "fail", ["pass", "fail", "fail"], 3),
        ("1, -1, 2", "fail", ["pass", "error", "pass"], 3),
    ],
)
def test_the_rows_of_a_cases_statement_count_for_the_sheet(values, verdict, rows, governing):
    result = result_of(f"x = 1\ny = sqrt(x)\ncheck y <= 2\ncases table(x = [{values}]) show y")
    (cases,) = result.to_json()["cases"]
    assert (result.verdict, cases["verdicts"], cases["governing"]) == (verdict, rows, governing)


def test_a_row_that_passes_only_by_its_sign_gets_a_warning():
    (warning,) = sheet_of("F = 1\nx = 2*F\ncheck x <= 5").cases({"F": [1, -300]}).diagnostics
    assert "only because `x` is negative: -600" in warning.message
