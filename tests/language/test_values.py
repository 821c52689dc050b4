"""What expressions come to. Each expected value is worked out here, in plain Python."""

import math

import pytest
from sheet_helpers import result_of

TABLES = {
    "jacks.csv": "model,F [kN],stroke [mm]\nP25,269.4,12\nP5,49.5,6\nP10,111.3,9\nP10b,111.3,21\n",
    "steel.csv": "T [°C],R_p [MPa]\n175,512\n325,441\n375,409\n",
    "keys.csv": "grade,R_e [MPa]\n8.8,640\n11 523,333\n",
    "mixed.csv": "grade,R_e [MPa]\nS355,355\nS235,235\nS275,275\n11 523,333\n",
    "sizes.csv": "d [mm],A [mm^2]\n9,1\n10,2\n",
}
PRELUDE = "".join(f'{name[:-4]} = table("{name}")\n' for name in TABLES) + "y = [3, 1, 2] mm\nshow y\n"


def quantity(formula):
    result = result_of(f"{PRELUDE}x = {formula}", TABLES)
    assert [each for each in result.diagnostics if each.code != "unsorted-first"] == []
    return result["x"]


@pytest.mark.parametrize(
    ("formula", "value", "unit"),
    [
        ("-3^2", -9, ""),
        ("(-3)^2", 9, ""),
        ("2^3^2", 512, ""),
        ("2^-1", 0.5, ""),
        ("8/4/2", 1, ""),
        ("1 - (2 - 3)", 2, ""),
        ("2.3*(5.2 + 3.1)", 19.09, ""),
        ("3·4 − 2×1 + 2² + 2³", 22, ""),
        ("5 400 + 5_400 + 0,5 + .25 + 1,2e1", 10812.75, ""),
        ("5\u00a0400\u202fN – 400\u2009N", 5000, "N"),
        ("max(1,5; 2,5) + max(1, 5) + sqrt(2,25) + 0,125", 9.125, ""),
        ("2 m^2", 2, "m^2"),
        ("(2 m)^2", 4, "m^2"),
        ("9.81 [m / s^2]", 9.81, "m / s^2"),
        ("0.92 W/(m*K)", 0.92, "W/(m*K)"),
        ("3 cm^2/m -> mm^2/m", 300, "mm^2/m"),
        ("3 cm^2/m * 2 m -> mm^2", 600, "mm^2"),
        ("10 kN*m/m", 10, "kN*m/m"),
        ("2*10 kN*m/m", 20, "kN*m/m"),
        ("sqrt(16 mm^2)", 4, "mm"),
        ("cbrt(-27 mm³)", -3, "mm"),
        ("root(-32, 5) + root(16, 4)", 0, ""),
        ("(8 mm^3)^(1/3) + 1 mm", 3, "mm"),
        ("8^0.333", 8**0.333, ""),
        ("100 N/(2 mm * 5 mm)", 10, "MPa"),
        ("100 kN/(2 m * 5 m)", 10, "kPa"),
        ("100 lbf/(2 in * 5 in)", 10, "psi"),
        ("100 N * 2 mm", 200, "N*mm"),
        ("100 kN * 2 m", 200, "kN*m"),
        ("10 kg * 9.81 m/s^2", 98.1, "N"),
        ("210 GPa * 0.001 * 2 mm^2", 420, "N"),
        ("100 N/(2 mm)", 50, "N/mm"),
        ("1 Nm + 1 kNm + 1000 Nmm + 1 N·m", 1003, "Nm"),
        ("1 N/mm2 + 1 N/mm² + 10 bar", 3, "N/mm2"),
        ("1 µm + 1 μm + 1 um", 3, "µm"),
        ("3 kN*y[1]/y[2]", 9, "kN"),
        ("200 N * 3 %", 6, "N"),
        ("1/4 -> %", 25, "%"),
        ("0 + 5 mm", 5, "mm"),
        ("0.3 - 3*0.1", 0, ""),
        ("cos(90°)", 0, ""),
        ("sin(30º) + sec(60 deg)", 2.5, ""),
        ("atan2(0, -1 mm)", 180, "°"),
        ("atan2(-1 mm, 1 mm)", -45, "°"),
        ("acos(0.1*3/0.3)", 0, "°"),
        ("90° * 2 mm", math.pi, "mm"),
        ("ln(exp(2)) + log10(1000)", 5, ""),
        ("ceil(14.67 mm, 0.5 mm)", 15, "mm"),
        ("ceil(0.1 mm + 0.2 mm, 0.1 mm)", 0.3, "mm"),
        ("floor(0.3/0.1)", 3, ""),
        ("round(2.5) + round(0.5) - round(-1.5)", 6, ""),
        ("round(1.005, 0.01)", 1.01, ""),
        ("round(20.4 °C, 1 K)", 20, "°C"),
        ("272.7 rpm -> rad/s", 272.7 * math.tau / 60, "rad/s"),
        ("272.7 ot/min -> min^-1", 272.7, "min^-1"),
        ("60 rpm -> Hz", 1, "Hz"),
        ("272.7 min^-1 -> rpm", 272.7, "rpm"),
        ("2*pi*272.7 min^-1", 272.7 * math.tau / 60, "rad/s"),
        ("2*pi*272.7 1/min -> rpm", 272.7, "rpm"),
        ("10 rad/s / (2*pi) -> Hz", 10 / math.tau, "Hz"),
        ("10 kW/(1000 rpm) -> Nm", 10000 / (1000 * math.tau / 60), "Nm"),
        ("300 rpm * 0.2 mm/rev -> mm/min", 60, "mm/min"),
        ("300 rpm * 2 min", 600, "rev"),
        ("1e6 rev/(1000 rpm) -> h", 1000 / 60, "h"),
        ("1500 rpm / 3", 500, "rpm"),
        ("sqrt(400 N/m / 1 kg)", 20, "rad/s"),
        ("sqrt(400 N/m / 1 kg)/(2*pi) -> Hz", 20 / math.tau, "Hz"),
        ("257 kg * 0.466 m * (2*pi*272.7 min^-1)^2", 257 * 0.466 * (272.7 * math.tau / 60) ** 2, "N"),
        ("400 °C - 25 K", 375, "°C"),
        ("400 °C - 20 °C", 380, "K"),
        ("-20 °C -> K", 253.15, "K"),
        ("212 °F -> °C", 100, "°C"),
        ("32 °F -> °C", 0, "°C"),
        ("(212 °F - 32 °F)*1e-5 [1/°C]", 1e-3, ""),
        ("pi/(2*(3 m)^2)*sqrt(1.68e6 N*m^2/(20 kg/m)) -> Hz", math.pi / 18 * math.sqrt(84000), "Hz"),
        ("pi^2*sqrt(1.68e6 N*m^2/(20 kg/m * 81 m^4)) -> rad/s", math.pi**2 / 9 * math.sqrt(84000), "rad/s"),
        ("0.5*sqrt(200 N/mm / 50 kg) -> Hz", 0.5 * math.sqrt(4000), "Hz"),
        ("2*pi/(2 s)", math.pi, "rad/s"),
        ("15 kW/(1450 rpm)", 15000 / (1450 * math.tau / 60), "N*m"),
        ("15 kW/(100 rad/s)", 150, "N*m"),
        ("200 bar * 20 cm^3 * 1500 min^-1 -> kW", 10, "kW"),
        ("5 * 1000 kg/m^3 * (2 Hz)^3 * (1 m)^5", 40000, "W"),
        ("2 kg * 4.2 kJ/(kg*K) * 10 K", 84, "kJ"),
        ("2 kW * 3 h", 6, "kWh"),
        ("230 V/(10 A)", 23, "Ω"),
        ("tan(20°) - 20°", math.tan(math.radians(20)) - math.radians(20), ""),
        ("350 °F - 50 Δ°F", 300, "°F"),
        ("350 °F - 70 °F -> Δ°F", 280, "Δ°F"),
        ("6.5e-6 1/°F * 120 in * 280 Δ°F -> in", 0.2184, "in"),
        ("10 kW/(100 Nm) -> rpm", 6000 / math.tau, "rpm"),
        ("100 Nm/(2°)", 100 / math.radians(2), "N*m/rad"),
        ('lookup(table(fit = ["20H7", "20h7"], upper = [21, 0] um), "20H7").upper', 21, "um"),
        ("mean([20, 30] °C)", 25, "°C"),
        ("max(20 °C, 300 K)", 26.85, "°C"),
        ("2*y + 1 mm", [7, 3, 5], "mm"),
        ("[1 mm, 2 cm]", [1, 20], "mm"),
        ("sum(y^2)", 14, "mm^2"),
        ("mean(y) + min(y) + max(y)", 6, "mm"),
        ("max(y, 2 mm)", [3, 2, 2], "mm"),
        ("len(y) + count(y > 1 mm)", 5, ""),
        ("sort(y)", [1, 2, 3], "mm"),
        ("reverse(y)[1..2]", [2, 1], "mm"),
        ("filter(y, y > 1 mm)", [3, 2], "mm"),
        ("if y > 1 mm then 1 mm/(y - 1 mm) else 0", [0.5, 0, 1], ""),
        ("linspace(0, 1 m, 5)", [0, 0.25, 0.5, 0.75, 1], "m"),
        ("sort(jacks, jacks.F).stroke", [6, 9, 21, 12], "mm"),
        ("first(jacks, jacks.F >= 111.3 kN).stroke", 12, "mm"),
        ("filter(jacks, jacks.F < 200 kN)[2].stroke", 9, "mm"),
        ("len(jacks[2..4])", 3, ""),
        ("extend(jacks, W = jacks.F*jacks.stroke -> J)[2].W", 297, "J"),
        ("table(y, z = 2*y, k = 1)[3].z", 4, "mm"),
        ('lookup(jacks, " p10 ").stroke', 9, "mm"),
        ('lookup(jacks, ["P5", "P25"]).stroke', [6, 12], "mm"),
        ('lookup(keys, "8.8").R_e + lookup(keys, 8.8).R_e + lookup(keys, "8,8").R_e', 1920, "MPa"),
        ('lookup(keys, "11 523").R_e + lookup(keys, 11523).R_e + lookup(keys, "11523").R_e', 999, "MPa"),
        ('lookup(mixed, "11 523").R_e + lookup(mixed, 11 523).R_e + lookup(mixed, "11523").R_e', 999, "MPa"),
        ("lookup(sizes, 0.009 m).A", 1, "mm^2"),
        ('lookup(table("metric_threads"), "M30").P', 3.5, "mm"),
        ('lookup(table("metric_threads"), "M30×3,5").P', 3.5, "mm"),
        ("interp(350 °C, steel.T, steel.R_p)", 425, "MPa"),
        ("interp(400 °C - 25 K, steel.T, steel.R_p)", 409, "MPa"),
        ("interp(425 MPa, steel.R_p, steel.T)", 350, "°C"),
        ("interp([175, 250] °C, steel.T, steel.R_p)", [512, 476.5], "MPa"),
        ("interp2(1.5, 25, [1, 2, 2, 1], [10, 10, 30, 30], [0, 4, 20, 8] N)", 2 + 0.75 * (14 - 2), "N"),
    ],
)
def test_value_and_unit(formula, value, unit):
    found = quantity(formula)
    assert (found.value, found.unit) == (pytest.approx(value, rel=1e-12, abs=0), unit)


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("9 mm == 0.009 m", True),
        ("0.1 + 0.2 <= 0.3", True),
        ("0.1 + 0.2 > 0.3", False),
        ("20.1 °C - 20 °C == 0.1 K", True),
        ("1 in ≠ 25.4 mm", False),
        ("918.000001 MPa ≤ 918 MPa", False),
        ("1e-30 > 0", True),
        ("1e-20 m == 2e-20 m", False),
        ("1 < 2 < 2", False),
        ("not 1 > 2 and (false or true)", True),
        ('"a" != "b"', True),
        ("any(y > 2 mm) and not all(y > 2 mm)", True),
        ("300 rpm > 31 rad/s", True),
    ],
)
def test_condition(condition, holds):
    assert quantity(condition).value is holds


def test_definitions_in_any_order_over_lines_and_with_free_names():
    result = result_of("""
        total = check + plot(e) +
            // a comment inside
            (g
             - i)
        check = 1
        plot(show) = 2*show
        e = 2
        g = 10
        i = E*N
        E = 2
        N = 3
        url = "http://a.b" // a comment
        k_š = „text“
    """)
    assert (result["total"].value, result["url"].value, result["k_š"].value) == (9, "http://a.b", "text")


def test_a_function_is_checked_anew_at_each_call():
    result = result_of("""
        ring(D, d) = pi*(D^2 - d^2)/4
        power(x, n) = x^n
        a = ring(2 mm, 0)
        b = ring(2, 1)
        c = power(2 mm, 3)
    """)
    found = [(result[name].value, result[name].unit) for name in "abc"]
    assert found == [
        (pytest.approx(math.pi), "mm^2"),
        (pytest.approx(0.75 * math.pi), ""),
        (pytest.approx(8), "mm^3"),
    ]


def test_an_exponent_that_a_unit_rests_on_cannot_be_overridden():
    assert result_of("n = 2\nA = (3 mm)^n", n=3).verdict == "error"
    assert result_of("n = 2\nA = 3^n", n=3)["A"].value == 27


def test_czech_writes_three_decimals_after_a_comma():
    assert result_of("---\nlang: cs\n---\nx = 1,500")["x"].value == 1.5
    assert result_of("x = 1,500", {"calcdsl.toml": 'lang = "cs"'})["x"].value == 1.5


@pytest.mark.parametrize(
    ("function", "ends", "root"),
    [
        ("x^3 - 2", "0, 5", 2 ** (1 / 3)),
        ("x^3 - 2", "5, 0", 2 ** (1 / 3)),
        ("x", "-1, 2", 0),
        ("x - 1", "1, 2", 1),
        ("x - 1e-9", "0, 1e6", 1e-9),
        ("cbrt(x - 0.3)", "0, 1", 0.3),
        ("cos(x) - 0.5", "0, 90°", 60),
    ],
)
def test_root(function, ends, root):
    assert result_of(f"f(x) = {function}\nr = root_of(f, {ends})")["r"].value == pytest.approx(
        root, rel=1e-13, abs=0
    )


def test_a_system_of_very_different_sizes():
    result = result_of("""
        twice(x) = 2*x
        k = 1e9 N/mm
        solve {
            F = ? MN
            u = ? nm
            M = ? N*m
            F = k*u
            twice(F) - 4 MN = if k > 0 then -F/2 else F
            M + 0.1*F*(3 m) = F*(0.3 m)
        }
    """)
    assert [result[name].value for name in "FuM"] == [pytest.approx(1.6), pytest.approx(1600), 0]


def test_a_row_of_units_above_cells_that_repeat_theirs():
    table = {"t.csv": "k;F;d\n;kN;mm\na;1;5 mm\nb;2;6 mm\n"}
    result = result_of('t = table("t.csv")\nM = t.F*t.d -> N*m', table)
    assert result["M"].value == pytest.approx([5, 12])
