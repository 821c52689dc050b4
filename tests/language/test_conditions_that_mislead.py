"""Conditions that decide nothing and checks that are turned round, beside right sheets that look alike."""

import pytest
from sheet_helpers import result_of

X = "x = 5 | y = 3 | "
COLUMN = "P = 1200 kN | P_cr = 1000 kN | M = 10 kNm | "
OVER = "F_Ed = 30 kN | F_Rd = 20 kN | "
PAIR = "F = 30 kN | R = 20 kN | "
BEAM = "L = 4 m | w = 30 mm | "
SLIPS = {
    "always-true": [
        X + "check x <= x",
        X + "check y <= 4 and x*y <= x * y",
        X + "check 2 <= x or x <= 20",
        X + "check x > y or y >= x",
        X + "z = if x != 1 or x != 2 then 1 else 2",
    ],
    "never-true": [X + "check not (x < -2 and x > 2)", X + "z = if 9 < x < 2 then 1 else 2"],
    "unreachable-branch": [
        "d = 50 mm | f = if d > 16 mm then 3 else if d > 4 cm then 2 else 1",
        X + "f(a) = if a <= 8 then 3 else if 2 < a <= 4 then 2 else 1 | z = f(x)",
        X + "z = if x > 4 then (if x < 2 then 1 else 2) else 3",
        'c = "A" | z = if c == "A" then 1 else if c == "A" then 2 else 3',
    ],
    "constant-clamp": [X + "z = min(max(x, 10), 2)", X + "z = max(1, min(-1, x))"],
    "length-of-conditions": ["F = [10, 50] kN | n = len(F > 20 kN)"],
    "ignored-parameter": ["W(b, h) = b*h_0^2/6 | h_0 = 3 | x = W(1, 2)", "W(b, h) = b*b^2/6"],
    "negative-divisor": [
        COLUMN + "k = 1/(1 - P/P_cr) | check abs(k*M) <= 60 kNm",
        COLUMN + "k = P_cr/(P_cr - P) | check k*M <= 60 kNm",
        COLUMN + "a_cr = P_cr/P | check M/(1 - 1/a_cr) <= 60 kNm",
        COLUMN + "k(F) = 1/(1 - F/P_cr) | check k(P)*M <= 60 kNm",
        COLUMN + "n = P/P_cr | M_N = 90 kNm*(1 - n) | check (M/M_N)^2 <= 1",
        "D = 50 mm | d = 60 mm | A_s = pi*(D^2 - d^2)/4 | check abs(10 kN/A_s) <= 100 MPa",
        "b = 50 mm | d = 30 mm | check 10 kN/((b - 2*d)*d) <= 100 MPa",
    ],
    "reversed-check": [
        OVER + 'check F_Ed >= F_Rd "Resistance"',
        OVER + "check F_Ed/F_Rd >= 1",
        "sigma = 200 MPa | sigma_dov = 120 MPa | check sigma_dov <= sigma",
        PAIR + 'S = R/F "Součinitel bezpečnosti" | check S <= 1.5',
        PAIR + 'u = F/R "Utilisation" | check u >= 1',
    ],
    "unchecked-failure": [PAIR + 'u = F/R -> % "Využití průřezu" | check F <= 50 kN'],
    "inverted-limit": [BEAM + "check w/L <= 250", BEAM + "check L/w >= 1/250", BEAM + "check w <= 250*L"],
}
RIGHT = [
    X + "check x <= 2 or x >= 4",
    X + "check x >= 2 or y <= 20",
    X + "check x < 2 or x > 2",
    X + "check 5 <= x <= 5",
    X + "z = max(x, 3) | check z >= 3",
    X + "z = if x > 40 then 1 else if x > 16 then 2 else 3",
    X + "z = if x < 0 then 1 else if x >= 0 then 2 else 0",
    X + "z = if x > 1 and y > 1 then 1 else if x > 2 then 2 else 3",
    X + "z = if x > 2 then 1 else if x >= 2 then 2 else 3",
    X + "z = min(max(x, -2), 2) + max(min(x, 1), 0.4) + max(min(x, y), 7)",
    "F = [10, 50] kN | p = count(F > 20 kN)/len(F > 20 kN) | big = F > 5 kN | n = len(big)",
    "q_0 = 2 | q(x) = q_0 | f(t, y) = -2*y",
    COLUMN + "check M/(1 - P_cr/P) <= 90 kNm",
    COLUMN + "k = 1/(1 - P/P_cr) | check (if P < P_cr then k*M else M) <= 60 kNm",
    COLUMN + "check P > P_cr or M/(1 - P/P_cr) <= 60 kNm",
    "f = 30 Hz | f_kr = 10 Hz | check abs(1/(1 - (f/f_kr)^2)) <= 0.2 | check abs(1/(1 - f/f_kr)) <= 1",
    "p_1 = 1 MPa | p_2 = 3 MPa | check abs(1/(1 - p_2/p_1)) <= 1",
    PAIR + "a = 1 m | b = 2 m | check abs((F - R)/(a - b)) <= 20 kN/m | check abs(F*a/(a - b)) <= 40 kN",
    OVER + 'check F_Ed >= F_Rd "The shear pin breaks"',
    OVER + "check F_Ed >= 0.5*F_Rd",
    "V_Ed = 30 kN | V_Rd_c = 20 kN | check V_Ed > V_Rd_c",
    PAIR + 'S = F/R "Safety factor" | check S >= 1.2 | check S <= 2',
    PAIR + 'u = R/F "Utilisation" | check u >= 0.5',
    PAIR + 'u = F/R "Utilisation before strengthening" | check F <= 50 kN',
    PAIR + 'u = F/R "Využití při horním odhadu" | check F <= 50 kN',
    PAIR + 'u = F/R "Utilisation of one bolt" | n = ceil(u) | check F <= 50 kN',
    BEAM + "check L/w <= 200 | check w/L >= 1/250 | check L <= 200*w | check w/L <= 1/100",
]


def codes(sheet):
    found = result_of(sheet.replace(" | ", "\n")).diagnostics
    return [each.code or each.message for each in found if each.severity != "note"]


@pytest.mark.parametrize(("code", "sheet"), [(code, each) for code in SLIPS for each in SLIPS[code]])
def test_a_slip_has_one_warning(code, sheet):
    assert codes(sheet) == [code]


@pytest.mark.parametrize("sheet", RIGHT)
def test_a_right_sheet_has_none(sheet):
    assert codes(sheet) == []


@pytest.mark.parametrize(
    ("sheet", "codes"),
    [
        ('s = 12 | s_A = 10 "Allowed stress" | check s >= s_A', ["reversed-check"]),
        ('s = 12 | s_A = 10 "Stress at A" | check s >= s_A', []),
        ("A_req = 9 | A_prov = 6 | check A_req >= A_prov", ["reversed-check"]),
        ('A_req = 9 | A_prov = 6 | check A_req >= A_prov "More bars are needed"', []),
        (OVER + "F_k = 15 kN | check F_k <= F_Rd", ["unchecked-failure"]),
        (OVER + "F_s = F_Ed - F_Rd | check F_s <= 15 kN", []),
        ("F_Ed = 100 | F_Rk = 110 | F_Rd = F_Rk/1.25 | check F_Ed <= F_Rk", ["unchecked-failure"]),
        (OVER + "F_Rd_2 = 40 kN | check F_Ed <= F_Rd_2", []),
        ("F_Ed = 104 | F_Rd = 100 | u = round(F_Ed/F_Rd, 0.1) | check u <= 1", ["hidden-overload"]),
        ("F_Ed = 94 | F_Rd = 100 | u = round(F_Ed/F_Rd, 0.1) | check u <= 1", []),
        (OVER + "u = min(F_Ed/F_Rd, 1) | check u <= 1", ["hidden-overload"]),
        ('a = 0.5 | b = 1.3 | u = min(a, b) "Governing utilisation" | check u <= 1', ["hidden-overload"]),
        ('a = 0.5 | b = 1.3 | u = min(a, b) "Best utilisation" | check u <= 1', []),
        ('s = 3 | s_A = 2 "Allowed" | k = s/s_A "Safety factor" | check k >= 1.4', ["reversed-check"]),
        ('s = 2 | s_A = 3 "Allowed" | k = s_A/s "Safety factor" | check k >= 1.4', []),
        ("f_ctd = 1 MPa | p = 3 MPa | s = 1 MPa - p | check s <= f_ctd", []),
        ("f_ctm = 3 MPa | a = -8 MPa | b = -4 MPa | check max(a, b) <= f_ctm", []),
        ('k = 1.2 | check k >= 1.1 "Safety factor >= 1.5"', ["limit-in-description"]),
        ('k = 1.2 | check k >= 1.1 "Safety factor for h/b > 1.5"', []),
        ("q = 5 | L = 5 | > For a cantilever $M = q*L^2/2$; not here. | M = q*L^2/8", []),
    ],
)
def test_a_limit_that_the_names_pair_with_its_demand(sheet: str, codes: list[str]) -> None:
    found = result_of(sheet.replace(" | ", "\n")).diagnostics
    assert [each.code for each in found if each.severity == "warning"] == codes
