"""Numbers and notations copied from handbooks, and right lines that look like them. `|` ends a line."""

import pytest
from sheet_helpers import errors_of, result_of

GIVEN = """
p = 16 bar | D = 500 mm | e = 2 mm | S = 140 MPa | R = 235 MPa | V = 28 cm^3 | V_g = 28 cm^3/rev | i = 4 cm
L = 6 m | L_us = 12 ft | L_in = 240 in | r_us = 2 in | w_us = 2 kip/ft | q = 2 kN/m | A = 12 cm^2 | b = 300 mm
Q = 36 m^3/h | Q_l = 40 l/min | Q_us = 10 gal/min | v = 2 m/s | f = 1450 min^-1 | n = 1450 rpm | f_0 = 50 Hz
P = 10 kW | P_us = 10 hp | F = 500 kN | F_us = 100 lbf | F_kp = 500 kp | M = 500 Nm | M_us = 100 lbf*ft
m_us = 100 lb | T_1 = 140 °F | T_2 = 68 °F | G = 80 GPa | J = 25 cm^4 | k = 50 N/mm | m_1 = 10 kg | z = 4
"""
CZECH = "--- | lang: cs | --- | "

SLIPS = {
    "conversion-by-hand": """
        x = p*D/(20*e) -> MPa
        x = p*D/(20*S*0.85) -> mm
        x = p*D/(20*S + p) -> mm
        x = p*pi*D^2/40 -> N
        x = pi*D^2/400 -> cm^2
        x = V*p/(20*pi) -> Nm
        x = V_g*p/62.8 -> Nm
        x = V_g*p/63 -> Nm
        x = D/(i*10)
        x = 100*L/i
        x = L/(i/100)
        x = L_us*12/r_us
        x = Q/(900*pi*D^2) -> m/s
        x = 353.7*Q/D^2 -> m/s
        x = 354*Q/D^2
        x = 21.22*Q_l/D^2 -> m/s
        x = 0.4085*Q_us/r_us^2 -> ft/s
        x = 18.8*sqrt(Q/v) -> mm
        x = 4.61*sqrt(Q_l/v) -> mm
        x = D*f/19.1 -> m/s
        x = 0.262*r_us*f -> ft/min
        x = 974*P/n -> kpm
        x = 716.2*(10 PS)/n -> kpm
        x = 120*f_0/z -> min^-1
        x = p*Q_l/510 -> kW
        x = 180° - 57*(D - b)/D -> °
        x = 180° - 60*(D - b)/D -> °
        x = P*1.36 -> PS
        x = P_us*0.746 -> kW
        x = P/0.746 -> hp
        x = p*14.5 -> psi
        x = F_us*4.45 -> N
        x = F*0.2248 -> kip
        x = M_us*1.356 -> Nm
        x = m_us/2.2 -> kg
        x = L*3.28 -> ft
        x = F_kp*10 -> N
        x = P*860 -> kcal/h
        x = (T_1 - T_2)/1.8 -> K
        x = (T_2 - 32 °F)*5/9 -> K
        x = w_us*L_in^2/8/12 -> kip*in
        x = w_us*L_us^2/8*12 -> kip*in
        check P_us*0.746 <= P
    """,
    "speed-by-hand": "omega = n -> rad/s | x = (8 kg*m^2)*omega/(38.2*M) -> s",
    "fraction-in-exponent": "x = (F/F_kp)^10/3 \n x = z^1/3 \n x = 0.316/z^1/4 \n x = z^-1/2",
    "pi-outside-divisor": "x = 1/2*pi*sqrt(k/m_1) -> Hz \n x = sqrt(k/m_1)/2*pi -> Hz",
    "computed-notation": """
        x = 0,1 ÷ 0,15
        x = (1.2 ÷ 1.5)*D
        x = 0,1-0,15
        x = (1.5–2)*D
        x = 120 MPa - 150 MPa
        x = 5 ft-6 in
        x = 40 mm +0.2 mm
    """,
    "point-for-thousands": f"{CZECH}x = 12.500 N \n {CZECH}x = 210.000 MPa",
    "per-cent-as-number": """
        u = S/R | check u <= 100
        check 90 >= 1.5*S/R
        eta = 85 "Efficiency in %" | x = P/eta
    """,
    "degrees-as-number": """
        phi = M*L/(G*J) | check phi <= 0.5
        check 32*M*L/(pi*G*D^4) <= 1
        mu = 0.3 | a = 180 | x = exp(mu*a)
    """,
    "difference-as-temperature": "dT = 40 °C | x = dT -> K",
    "milli-for-mega": "x = 5 mW -> kW \n y = 5 mN | check y <= F",
    "raised-torque-unit": "x = 100 Nm3/h \n x = 4000 kNm2",
}

RIGHT = f"""
x = w_us*L_in^2/12 -> kip*in
x = 1.2*w_us*L_in^2/12 -> kip*in
x = w_us*L_in^2/24 -> kip*in
x = q*i^2/20 -> Nm
x = 5*w_us*L_us^4/(384*G*J) -> in
x = w_us*L_us^4/(185*G*J) -> in
x = p*D/(2*e) -> MPa
x = 0.785*D^2*p -> N
x = 3.14*D^2/4*p -> N
x = 0.2*F*i -> kNm
x = F*D/200 -> kNm
x = F*D/250 -> kNm
x = F*D/500 -> kNm
x = F*i/200 -> kNm
x = F*i/400 -> kNm
x = 0.04*b*D -> cm^2
x = 0.0013*b*D -> cm^2
x = 0.002*R*b*D -> kN
x = 0.85*A*R -> kN
x = 0.6*A*R/1.25 -> kN
x = 0.577*A*R -> kN
x = A*R/1.732 -> kN
x = R*r_us^3/1.67 -> kip*ft
x = 0.877*R*r_us^2 -> kip
x = 1.35*M_us -> Nm
x = 0.75*P_us -> kW
x = 1.36*P -> kW
x = 2.2*m_us -> kg
x = 1.8*(T_1 - T_2) -> K
x = 9*q*L^2/128 -> kNm
x = 0.3*L_us -> m
x = 25*r_us -> mm
x = 40*i -> mm
x = 20*i -> mm
x = D/250 -> m
x = D/500 -> m
x = D/20 -> cm
x = L_in/240 -> ft
x = L_in/360 -> ft
x = r_us/(L_us/240)
x = L_us/(500*r_us)
x = L/(20*D)
x = 100*i/L
x = 100*A/(b*D)
x = 12*r_us/L_us
x = 30*Q_l*(2 h) -> l
x = 120*(2 min) -> s
x = 72*e*sqrt(R/S) -> cm
x = 93.9*i*sqrt(R/S) -> mm
x = 4.71*sqrt(G/R)
x = 180° - 60°*(D - b)/D
x = 60*(3°) -> °
x = b*D^2/3
x = z^3/2
x = z^(1/3)
x = 10^10/3
x = 1/2*pi*D^2
x = D/2*pi*f -> m/s
x = 1/(2*pi)*sqrt(k/m_1) -> Hz
x = F ÷ 2
x = 3 ÷ 2
x = 1/3
x = 1 - 0.15
x = (1 - 1.2)*F
x = 20 °C - 80 °C
x = 150 MPa - 120 MPa
x = 5 ft + 6 in
x = 5 ft - 6 in
x = 40 mm + 0.2 mm
x = 12.500 N
{CZECH}x = 9.807 m/s^2
{CZECH}x = 12,500 N
{CZECH}x = 0.500 N
{CZECH}x = 2.5 N | expect x = 2.500 N
check L/i <= 100
check S/R <= 1
x = F/(10 kN) | expect x = 50
x = 2 - 3
check G/R >= 100
eta = 85 "Efficiency in %" | x = P/(eta/100)
eta = 85 "Efficiency in %" | y = eta/100 | x = P/y
A_5 = 22 "Elongation in %" | check A_5 >= 14
c = 1.1 "With a reserve of 10 %" | x = c*P
check M*L/(G*J) <= 0.005
check M*L/(G*J) <= 0.5°
check M*L^2/(8*G*J)/e <= 1
x = exp(0.3*180°)
x = exp(0.3*180*pi/180)
x = exp(0.02*50)
T = 40 °C | x = T -> K
x = 5 mW -> W
y = 5 mN | check y <= 2 N
x = 4000 kN*m^2
"""


def sheet(lines):
    head = CZECH if CZECH in lines else ""
    return f"{head}{GIVEN}\n{lines.strip().removeprefix(head)}".replace(" | ", "\n")


def codes(lines):
    found = result_of(sheet(lines)).diagnostics
    return [each.code or each.message for each in found if each.severity != "note"]


@pytest.mark.parametrize(
    ("lines", "code"), [(line, code) for code, text in SLIPS.items() for line in text.strip().split("\n")]
)
def test_a_slip_gets_one_warning(lines, code):
    assert codes(lines) == [code]


@pytest.mark.parametrize("lines", RIGHT.strip().split("\n"))
def test_a_right_line_gets_none(lines):
    assert codes(lines) == []


@pytest.mark.parametrize(("cells", "expected"), [("85\nb,90", ["per-cent-as-number"]), ("0.8\nb,1.1", [])])
def test_cases_in_per_cent_over_a_share(cells, expected):
    text = 't = table("t.csv")\neta = 0.9\ncheck 10 kW/eta <= 20 kW\ncases t'
    found = result_of(text, {"t.csv": f"id,eta\na,{cells}\n"}).diagnostics
    assert [each.code for each in found if each.severity != "note"] == expected


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("x = V_g*p/(20*pi) -> Nm", "drop the `20`"),
        ("x = 3.14*n/30 -> rad/s", "drop the `30`"),
        ("x = pi*D*n/60000 -> m/s", "drop the `60000`"),
        ("x = 5 ton", "2000 lb"),
        ("x = 100 Nl/min", "normal litre"),
        ("x = G*J -> kNm2", "`kN*m2`"),
        ("x = round(D, 2)", "`0.01 mm`"),
        ("x = round(z, 0)", "decimals"),
    ],
)
def test_a_hint_offers_nothing_wrong(lines, words):
    (error,) = errors_of(sheet(lines))
    assert words in error.hint and not error.fixes
