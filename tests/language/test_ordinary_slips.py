"""Slips that leave the dimensions right, each beside right sheets that look like it."""

import pytest
from sheet_helpers import result_of

SECTION = "M = -150 kNm\nM_R = 200 kNm\nP = 800 kN\nP_R = 1000 kN\n"
ROD = "d = 10 mm\nF = 10 kN\nA = pi*d^2/4\n"
STRESS = "s = 300 MPa\nR = 235 MPa\ncheck R > 0\n"
FILES = {"t.csv": "place,M [kNm]\nA,120\nB,-300\n"}
SLIPS = {
    "passes-by-sign": [
        "M = [120, -300, 80] kNm\ncheck max(M) <= 200 kNm",
        "M = [120, -300] kNm\nM_d = abs(max(M))\nW = 1000 cm^3\ncheck M_d/W <= 200 MPa",
        "a = 120 kN\nb = -300 kN\ncheck max(a, b) <= 200 kN",
        't = table("t.csv")\ncheck max(t.M) <= 200 kNm',
        "w = [2, -30] mm\ncheck max(w) <= 20 mm",
        SECTION + "check P/P_R + M/M_R <= 1",
        SECTION + "u_M = M/M_R\nu = P/P_R + u_M\ncheck u <= 1",
        "M = -300 kNm\nM_R = 200 kNm\nreserve = M_R - M\ncheck reserve >= 0",
    ],
    "unit-or-name": ["N = 100 kN\nN_d = 1.35 N", "m = 4 mm\nb = 45 mm\ncheck b <= 10 m"],
    "parameter-not-followed": [ROD + "s(d) = F/A", ROD + "s = F/A\nf(d) = s + 1 kNm/d^3\nx = f(5 mm)"],
    "unit-in-description": [
        'F = 12 "Force [kN]"',
        'F = 12 N "Force [kN]"',
        'b = 2 mm\nA = b^2 "Area [cm2]"',
        'eta = 85 "Účinnost [%]"',
    ],
    "limit-in-description": [
        'L = 5 m\nw = 15 mm\ncheck w <= L/250 "Deflection L/400"',
        'L = 5 m\nw = 15 mm\nw_lim = L/250\ncheck w <= w_lim "Within l/400"',
    ],
    "unchecked-failure": [
        STRESS + "ok = s <= R",
        STRESS + 'v = if s <= R then "OK" else "NOT OK"',
        STRESS + 'v = if s <= R then "vyhovuje" else "nevyhovuje"',
    ],
}
RIGHT = [
    "M = [120, -150] kNm\ncheck max(M) <= 200 kNm",
    "M = [120, -300] kNm\ncheck max(abs(M)) <= 400 kNm",
    "M = [120, -300] kNm\ncheck max(M) <= 200 kNm\ncheck min(M) >= -400 kNm",
    "P = -300 kN\ncheck max(P, 0 kN) <= 200 kN",
    "T = [20, -60] °C\ncheck max(T) <= 40 °C",
    SECTION + "check 1 + M/M_R <= 1.5",
    "G = 100 kN\nW = -60 kN\ncheck G + W <= 120 kN",
    "N = 100 kN\nF = 500 N\nG = 2 [N]\nH = 1.35*N",
    "N = 12 N\nF = 5 N",
    "m = 4 kg\nL = 2 m",
    ROD + "area(d) = pi*d^2/4\ns(d) = F/area(d)\nr(D) = A/D^2",
    'F = 12 kN "Force [kN]"\nk = 2 "Factor [-]"\nj = 2 "After [1]"\nn = 5 rpm "Speed [1/min]"',
    'a = 0.5 "Angle [rad]"\nT = 20 °C "Air [°C]"\ns = 1 MPa "Stress [N/mm2]"',
    'L = 5 m\nw = 15 mm\ncheck w <= L/250 "L/250, and not L/400"\ncheck w <= 25 mm "L/200"',
    STRESS + "is_plastic = s <= R",
    STRESS + 'ok = s >= R\nv = if ok then "OK" else "NOT OK"',
    STRESS + "ok = s <= R\ncheck ok",
]


def warnings_of(text):
    result = result_of(text, FILES)
    assert result.verdict != "error", result.diagnostics
    return [each for each in result.diagnostics if each.severity == "warning"]


@pytest.mark.parametrize(("code", "text"), [(code, text) for code in SLIPS for text in SLIPS[code]])
def test_a_slip(code, text):
    assert [each.code for each in warnings_of(text)] == [code]


@pytest.mark.parametrize("text", RIGHT)
def test_a_right_sheet(text):
    assert warnings_of(text) == []


def test_both_spellings_of_a_factor_or_a_unit_work():
    (warning,) = warnings_of("N = 100 kN\nF = 1.35 N")
    results = [result_of(f"N = 100 kN\nF = {fix}") for fix in warning.fixes]
    assert [result["F"].si for result in results] == pytest.approx([135_000, 1.35])
    assert not any(result.diagnostics for result in results)
