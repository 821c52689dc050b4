"""Slips that leave the dimensions right, each beside right sheets that look like it."""

import pytest
from sheet_helpers import result_of

SECTION = "M = -150 kNm\nM_R = 200 kNm\nP = 800 kN\nP_R = 1000 kN\n"
ROD = "d = 10 mm\nF = 10 kN\nA = pi*d^2/4\n"
STRESS = "s = 300 MPa\nR = 235 MPa\ncheck R > 0\n"
FILES = {"t.csv": "place,M [kNm]\nA,120\nB,-300\n"}
FILES["rod.calc"] = ROD + "s = F/A\nstress(P) = P/A"
for name, load in {"good": 15, "bad": 50}.items():
    FILES[f"{name}.calc"] = f"F = 10 kN\ncheck F <= 20 kN\ncases table(F = [5, {load}] kN)"
USE = 'use "rod.calc" as rod\n'
WET = 'wet = "no"\nk = if wet == "yes" then 0.6 else 0.9\ncheck k >= 0.7\n'
LOADS = "\ncases table(F = [10, 90] kN)"
GEAR = "m = 3 mm\nL = 2 m\n"
SLIPS = {
    "texts-differ-in-case": [WET + 'cases table(wet = ["Yes", "No"])'],
    "used-check-fails": ['use "bad.calc" as lib\ncheck lib.F <= 30 kN'],
    "idle-column": [
        "F = 10 kN\nF_d = 15 kN\ncheck F_d <= 20 kN" + LOADS,
        "F = 1 kN\nd = 20 mm\nA = 314 mm^2\ncheck F/A <= 9 MPa\ncases table(F = [1, 2] kN, d = [20, 8] mm)",
    ],
    "input-not-passed": [
        USE + "F = 50 kN\ncheck rod.s <= 160 MPa",
        USE + "d = 5 mm\ncheck rod.stress(1 kN) <= 160 MPa",
        USE + "F = 10 kN\ncheck rod.s <= 160 MPa\ncheck F <= 100 kN" + LOADS,
    ],
    "millisecond": ["v = 5 ms^-1", "g = 9.81 ms⁻²"],
    "raised-torque-unit": ["q = 5 kNm^-1", "p = 5 Nmm⁻²"],
    "computed-notation": ["d = 39.95 mm - 40.00 mm"],
    "text-contradicts-definition": [ROD + "> $A = pi*d^2/4$, so $A = 90 mm^2$."],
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
    "unit-or-name": [
        "N = 100 kN\nN_d = 1.35 N",
        "m = 4 mm\nb = 45 mm\ncheck b <= 10 m",
        GEAR + "h_f = 1.25 m",
        GEAR + "b = 45 mm\ncheck b <= 10 m",
    ],
    "parameter-not-followed": [ROD + "s(d) = F/A", ROD + "s = F/A\nf(d) = s + 1 kNm/d^3\nx = f(5 mm)"],
    "unit-in-description": [
        'F = 12 "Force [kN]"',
        'F = 12 N "Force [kN]"',
        'b = 2 mm\nA = b^2 "Area [cm2]"',
        'eta = 85 "Účinnost [%]"',
    ],
    "limit-in-description": [
        'L = 5 m\nw = 15 mm\ncheck w <= L/250 "Deflection L/400"',
        'L = 5 m\nw = 15 mm\ncheck w <= L/250 "Less than L/400"',
        'L = 5 m\nw = 15 mm\nw_lim = L/250\ncheck w <= w_lim "Within l/400"',
    ],
    "only-unit-raised": ["q = 10 kN/m\nM = q*6 m^2/8", "A = pi*20 mm²/4"],
    "gauge-in-gas-law": [
        "p = 2 barg\nT_0 = 293 K\nT_1 = 353 K\np_1 = p*T_1/T_0",
        "p = 2 barg\nV_1 = 3 l\nV_2 = 2 l\np_2 = p*(V_1/V_2)",
        "p_1 = 1 barg\np_2 = 8 barg\nr = (p_2/p_1)^0.286",
    ],
    "one-sided-range": ["i = 25\nrequire 4 <= i >= 16", "d = 2 mm\ncheck 9 mm > d < 4 mm"],
    "repeated-check": ['a = 1\ncheck a <= 2 "Bending"\ncheck a<=2 "Shear"'],
    "unchecked-failure": [
        STRESS + "ok = s <= R",
        STRESS + 'v = if s <= R then "OK" else "NOT OK"',
        STRESS + 'v = if s <= R then "vyhovuje" else "nevyhovuje"',
    ],
}
RIGHT = [
    "q = 10 kN/m\nM = q*(6 m)^2/8\np = 2 kPa\nF = p*6 m^2",
    "p = 2 barg\nA = 3 cm^2\nB = 2 cm^2\nq = 1.5*p*A/B\nr = (q/p)^0.5",
    "E = 10 kJ\nz = 60 [1/h]\nP = E*z -> W",
    's = 120 MPa\ns_allow = 160 MPa\nu = s/s_allow "Utilisation with safety factor 1.5"\ncheck u <= 1',
    "U = 660 kN\nG = 810 kN\nT = 100 kN\ncheck U - G <= T",
    "i = 8\nrequire 16 >= i >= 4",
    "a = 1\nb = 2\nx = 3\ncheck a <= x >= b",
    "F = 1 kN\nM = 5 kNm\ncheck F <= 9 kN\ncases table(F = [1, 2] kN, M = [5, 8] kNm)",
    WET + 'cases table(wet = ["yes", "no"])',
    'fit = "H7"\ncheck fit == "H7"\ncases table(fit = ["H7", "h7"])',
    'use "good.calc" as lib\ncheck lib.F <= 30 kN',
    "no = 1\nF = 1 kN\ncheck F <= 20 kN\ncases table(no = [1, 2], F = [1, 2] kN)",
    USE + "F = 10 kN\ncheck rod.s <= 160 MPa",
    USE + "F = 50 kN\ncheck rod.stress(F) <= 900 MPa" + LOADS,
    USE + "F = 10 kN\ncheck rod.s*F/rod.F <= 160 MPa" + LOADS,
    USE + "d = 30 mm\nr = d/2\ncheck rod.s <= 160 MPa",
    "v = 5 m*s^-1\nu = 2 mm*ms^-1\nc = 2 rad*Nm^-1\nq = 5 kN*m^-1",
    GEAR + "a = 0.5 m\ncheck L <= 3 m",
    ROD + "> On the axis $A = 0$. Rounded up from $d = 9.2 mm$.",
    ROD + "> $F = 10 kN$ in summer and $F = 14 kN$ in winter; $A = pi*d^2/4$, a square has $A = d^2$.",
    "T = 520 °C\ndT_sh = 260 K\nT_s = T - dT_sh",
    "P = 15 kW\nn = 960 min^-1\nM = 9550*(P/(1 kW))/(n/(1 min^-1))*1 Nm",
    "i = 39.95 mm - 40.00 mm",
    'L = 6 m\nw = 15 mm\ncheck w <= L/350 "Stricter than L/250"',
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


@pytest.mark.parametrize(
    ("text", "hint"),
    [("g_k = 1\n> $q = 1.35 g_k$", "write `*g_k`"), ("v = (n -> rad/s)*d", "ends a definition")],
)
def test_a_refusal_says_what_to_type(text, hint):
    assert any(hint in each.hint for each in result_of(text).diagnostics)


@pytest.mark.parametrize(
    ("text", "cells", "expected"),
    [
        ("N_cr = 1 MN\ncheck 4 + 1/(1 - P/N_cr) <= 7", "500\nb,1200", ["negative-divisor"]),
        ("N_cr = 1 MN\ncheck 1/(1 - P/N_cr) <= 3", "500\nb,600", []),
        ("Q = 100 kN\ncheck max(P, Q) <= 200 kN", "150\nb,-300", ["passes-by-sign"]),
    ],
)
def test_a_sign_that_turns_only_in_a_case(text, cells, expected):
    result = result_of(f'P = 1 kN\n{text}\ncases table("t.csv")', {"t.csv": f"id,P [kN]\na,{cells}\n"})
    assert [(each.code, "case 2" in each.hint) for each in result.diagnostics] == [
        (c, True) for c in expected
    ]


def test_an_own_function_with_roots_in_a_narrow_step():
    text = "f(x) = x - 2 - (if abs(x - 6.2) < 0.001 then 10 else 0)\nr = root_of(f, 0, 10)"
    assert "more than once" in result_of(text).diagnostics[0].message
    assert result_of(text.replace("then 10", "then 1"))["r"].value == pytest.approx(2, rel=1e-12)


@pytest.mark.parametrize(
    ("cell", "codes"), [("cantilver", ["misspelt-text"]), ("cantilever", []), ("pinned", [])]
)
def test_a_text_of_a_case_that_just_misses(cell, codes):
    text = 'kind = "fixed"\nk = if kind == "cantilever" then 2 else 1\ncheck k <= 3\ncases table("t.csv")'
    result = result_of(text, {"t.csv": f"case,kind\na,fixed\nb,{cell}\n"})
    assert [each.code for each in result.diagnostics] == codes
