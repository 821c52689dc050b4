"""Marks in names, roots, numbers, later functions and units, and that released sheets read as before."""

import mpmath as mp
import pytest
from sheet_helpers import errors_of, result_of


def y_of(text, files=None, **overrides):
    result = result_of(text, files, **overrides)
    assert [d.message for d in result.diagnostics if d.severity != "note"] == []
    return result.quantities["y"]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("y = cot(30°) + cotg(1 rad) + tg(1 rad)", mp.sqrt(3) + mp.cot(1) + mp.tan(1)),
        ("y = cot(90°)", 0),
        ("y = arctg(1)", 45),
        *(
            (f"y = {name}(0.7)", getattr(mp, name)(0.7))
            for name in ("sinh", "cosh", "tanh", "asinh", "atanh")
        ),
        ("y = acosh(3)", mp.acosh(3)),
        ("y = acosh(0.3/(0.1*3))", 0),
        ("y = hypot(3 mm, -0.4 cm, 12 mm)", 13),
        ("y = sign(-3 kN) + 10*sign(0.3 - 0.1 - 0.2)", -1),
        ("y = mod(-30°, 360°)", 330),
        ("y = mod(0.3, 0.1)", 0),
        ("y = mod(7, -3)", -2),
        ("y = √4*3 + 6/√(5 + 4) - √abs(-16)", 4),
        ("F' = 3\nF'' = 4\nF = 5\ny = F′*F’’ + F", 17),
        ("f'(x') = 2*x'\ny = f'(3)", 6),
        ("R_p0,2 = 3\nV_Rd,c = 4\ny = max(R_p0,2, V_Rd,c,1) + 2 mm*R_p0,2/(1 mm)", 10),
        ("F_a = 1\nb = 2\nF_a,b = 7\ny = max((F_a,b), 3) + max(F_a, b) + F_a,b", 16),
        ("solve {\n  R_a,x = ? kN\n  2*R_a,x = 4 kN\n}\ny = R_a,x", 2),
        ("g(x) = 2*x\nsolve {\n  f_c,x = ? kN from 0 kN to 9 kN\n  g(f_c,x) = 4 kN\n}\ny = f_c,x", 2),
        ("V_Rd = 1\nV_Rd,c = 4\nf(c) = c\ng(V_Rd,c) = 2*V_Rd,c\ny = max(V_Rd,c, f(V_Rd)) + g(1)", 6),
        ("y = 1500 r/min + 500 ot./min -> rad/s", 2000 * mp.pi / 30),
        ("r = 2 mm\ny = 60 r/min", 60),
        ("y = overpressure(100 psig) -> kPa", 689.4757293168),
        ("y = absolute(2 barg + 100 kPag, 1 atm)", 4.01325),
        ("y = 3 [#ks]*2 [#€/#ks]", 6),
        # As in the first release.
        ("F_a = 1\nb = 2\ny = max(F_a,b) + max (F_a,3) + sum([F_a,b])", 8),
        ("F_a = [1]\nt = table(\n  F_a,b = [2])\ny = t.b[1]", 2),
        ("f(x_1,b) = x_1 - b\ny = f(5, 2)", 3),
        ("klf = 2\nvar = 4\ny = 3 kN*klf/var", 1.5),
        ("sign(x) = 7\nsinh = 2\nmod(a, b, c) = c\ngauge = 1\ny = sign(-1)*sinh + mod(1, 2, 3) + gauge", 18),
        ("Ø35 = 2\ny = Ø35", 2),
        ("a = 30°\ny = 0.3\n> {y'} and {y_a,b}, $y = tg(a)$", 0.3),
    ],
)
def test_values(text, value):
    assert y_of(text).value == pytest.approx(float(value), rel=1e-12, abs=0)


# NIST SP 811, appendix B.8, has seven digits.
@pytest.mark.parametrize(
    ("unit", "si", "factor"),
    [
        ("kpsi", "Pa", 6.894757e6),
        ("ksf", "Pa", 4.788026e4),
        ("plf", "N/m", 1.459390e1),
        ("gpm", "m^3/s", 6.309020e-5),
        ("cfm", "m^3/s", 4.719474e-4),
        ("mph", "m/s", 4.4704e-1),
        ("r/min", "rad/s", 1.047198e-1),
        ("Ah", "A*s", 3.6e3),
    ],
)
def test_factors(unit, si, factor):
    assert y_of(f"x = 1 {unit}\ny = x -> {si}").value == pytest.approx(factor, rel=5e-7)


@pytest.mark.parametrize(
    ("typed", "value"),
    [
        ("2.1*10^5 MPa", 2.1e5),
        ("-2,1·10⁵ MPa", -2.1e5),
        ("10^(-6) 1/K", 1e-6),
        ("(1/8) in", 0.125),
        ("(1 1/4) in", 1.25),
    ],
)
def test_numbers_that_are_inputs(typed, value):
    unit = typed.rpartition(" ")[2]
    assert y_of(f"y = {typed}", y=f"3 {unit}").value == 3
    assert y_of(f"y = {typed}").value == y_of(f"y = 3 {unit}", y=typed).value == pytest.approx(value)


@pytest.mark.parametrize("formula", ["2.1*10^5", "(1/8)", "10^2 [1]"])
def test_without_a_unit_they_stay_formulas(formula):
    assert "not an input" in errors_of(f"y = {formula}", y="3")[0].message


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("y = cot(180°)", "infinite"),
        ("y = tg(90°)", "infinite"),
        ("y = tg(3)", "3°"),
        ("y = arctg(3°)", "`tg`"),
        ("y = acosh(0.9)", "1 or more"),
        ("y = atanh(0.3/(0.1*3))", "between -1 and 1"),
        ("y = sinh(1 mm)", "plain number"),
        ("y = cosh(1000)", "too large"),
        ("y = mod(3, 0)", "zero"),
        ("y = mod(3 mm, 2 s)", "cannot take"),
        ("y = hypot(3 mm, 2)", "cannot take"),
        ("y = sign(5 °C)", "temperature"),
        ("x = 2\ny = √x^2", "`√(x^2)` or `(√x)^2`"),
        ("y = √2 mm", "`√(2 mm)` or `√2*(1 mm)`"),
        ("y = 2√3", "`*√`"),
        ("F_a = 1\nb = 2\nF_a,b = 7\ny = max(F_a,b, 3)", "`(F_a,b)` for the one name, or `F_a, b`"),
        ("k_c = 1\nk_c,90 = 7\nshow k_c,90", "two ways"),
        ("V_Rd = 1\nV_Rd,c = 4\nf(c) = max(V_Rd,c, 1)", "two ways"),
        ("y = R_p0,2", "`R_p0,2` is not defined"),
        ("M = 1 Nm\nD = 1 m\nF = 2M/D", "`2*M`"),
        *((f"d = {sign}35 mm", "write `35 mm`") for sign in ("Ø", "⌀", "∅", "ø", "Ø ")),
        ("d = Ø35", "write `35 mm`"),
        ("y = 2 barg + 1 atm", "absolute(p, 1 atm)"),
        ("check 2 barg < 3 bar", "absolute(p, 1 atm)"),
        ("p = 2 psig\ny = p*3 mm^2 -> N", "overpressure(p)"),
        ("y = absolute(2 bar, 1 atm)", "a gauge pressure is needed"),
        ("y = absolute(-2 barg, 1 atm)", "below vacuum"),
        ("y = 2 [#Kč] + 1 [#EUR]", "cannot add"),
        ("y = 2 ks", "`[#ks]`"),
        ("T = 20 C", "°C"),
    ],
)
def test_errors(text, said):
    (error,) = errors_of(text)
    assert said in f"{error.message}; {error.hint}"


def test_a_setting_with_a_prime_or_a_comma():
    assert y_of("F' = 1\nk_c,9 = 1\ny = F'*k_c,9", **{"F′": "2", "k_c,9": "3"}).value == 6


def test_a_comma_name_of_a_used_sheet():
    files, use = {"lib.calc": "k_c = 1\nk_c,9 = 3"}, 'use "lib.calc" as lib\n'
    assert y_of(f"{use}y = max((lib.k_c,9), 2)", files).value == 3
    assert "two ways" in errors_of(f"{use}y = max(lib.k_c,9)", files)[0].message


def test_headings_keep_their_marks_only_for_a_sheet_with_such_names():
    files = {"t.csv": 'F\' [kN],"R_p0,2",Q (gpm),q [gpm],note\n1,2,3,4,a [var]\n'}
    table = 't = table("t.csv")\n'
    assert y_of(f"{table}y = t.F[1]/(1 kN) + t.R_p0_2[1] + t.Q_gpm[1] + len(t.note)", files).value == 7
    assert y_of(f"{table}y = t.F'[1]/(1 kN) + t.R_p0,2[1] + t.q[1]/(1 gpm)", files).value == pytest.approx(7)
    cases = f"{table}F = 9 kN\nF' = 9 kN\ncheck F' < F\ncases t"
    assert result_of(cases.replace("F' = 9", "F' = 8"), {"t.csv": "F' [kN]\n10\n"}).verdict == "fail"
