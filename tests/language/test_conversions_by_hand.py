"""Lines from handbooks that convert units by hand, and right lines that look like them. `|` ends a line."""

import pytest
from sheet_helpers import result_of

GIVEN = """
L = 4500 mm | L_0 = 4.5 m | b = 100 mm | H = 200 mm | d = 40 mm | r = 0.2 m | pitch = 5 mm | w = 3 mm
dL = 2 mm | A = 200 mm^2 | W_o = 150 cm^3 | I = 2000 cm^4 | V = 2e6 mm^3 | L_us = 12 ft | S_x = 30 in^3
q = 2 kN/m | F = 5000 N | F_k = 50 kN | C = 27 kN | M = 12 kNm | T = 300 Nm | M_us = 40 kip*ft
E = 210000 MPa | G = 81 GPa | R = 235 MPa | sigma = 120 MPa | p = 200 bar | P = 15 kW
m_1 = 540 kg | rho = 7850 kg/m^3 | nu = 46 cSt | v = 3 m/s | v_c = 72 km/h | Q = 40 l/min | t_1 = 90 s
g_n = 9.81 m/s^2 | f = 1450 min^-1 | n = 1450 rpm | alpha = 30° | eta = 85 % | eps = 2 ‰ | T_1 = 600 K
"""

BY_HAND = """
x = q*(L/1000)^2/8 -> kN*m
x = q*(L/1000)^2/8
x = q*(0.001*L)^2/8 -> kNm
x = q*(L*1e-3)^2/8 -> kNm
x = q*L^2/8/10^6 -> kNm
x = q*L^2/8*10^-6 -> kNm
x = q*L^2/(8*1000^2) -> kNm
x = q*L^2/8e6 -> kNm
x = F_k*1000/A -> MPa
x = F_k*1e3/A
x = F/(A*1e-6) -> Pa
x = F/A/1e6 -> MPa
x = M*10^6/(b*H^2/6) -> MPa
x = M*1e6/W_o -> MPa
x = M*1000/W_o
x = 16*T*1000/(pi*d^3) -> MPa
x = 16000*T/(pi*d^3) -> MPa
x = cbrt(16*T*10^3/(pi*R)) -> mm
x = F*d/2000 -> Nm
x = 2000*T/d -> N
x = 0.2*F*d/1000 -> Nm
x = F*v/1000 -> kW
x = F*v/1000
x = F_k*v/1000 -> kW
x = F*v/1000 + P
x = rho*V/1e9 -> kg
x = m_1*g_n/1000 -> kN
x = F*L_0/(E*A)*1000 -> mm
x = 5*q*(L_0*1000)^4/(384*E*I) -> mm
x = v*(d/1000)/nu*1e6
x = dL/(L_0*1000)
x = L/1000 -> m
x = L_0*1000 -> mm
x = (H - b)/1000 -> m
x = L/1000 + H/1000 -> m
x = L_0 + L/1000
x = F/1000
x = F_k*1000
x = A/100 -> cm^2
x = b*H^3/12/1e4 -> cm^4
x = p/10 -> MPa
x = p*Q/600 -> kW
x = v*3.6 -> km/h
x = v_c/3.6
x = t_1/60 -> min
x = t_1/3600
x = Q/60000 -> m^3/s
x = L/25.4 -> in
x = M_us*12/S_x -> ksi
x = m_1*9.81
x = F/9.81
x = 1000/(50 Hz) -> ms
x = A*v*3600
x = Q/60
x = p*1e5
x = I*1e-8
x = n*t_1*360
check sigma/1e6 <= R
check F/1000 <= 4 kN
y = F*L/(E*A) | x = y*1000
y = L/1000 | x = q*y^2/8 -> kNm
check L/1000 <= 5 m
check F_k*1000/A <= R
x = sigma/R*100 -> %
x = 100*(1 - sigma/R) -> %
x = dL/L*1000 -> ‰
x = dL/L*1e6 -> ppm
x = P*eta/100
x = P*eta*0.01
x = 100*P/eta
x = F*(1 + eta/100)
check 100*sigma/R <= 80 %
x = 360*dL/pitch -> °
x = pitch*alpha/360
x = alpha/180
x = 360/alpha*(1 rad)
x = atan(b/H)*57.3
x = sin(alpha/57.3)
x = 0.01745*r*alpha
x = 57.3*T*L/(G*I) -> deg
L_m = L/1000 | x = q*L_m^2/8 -> kNm
span = L/1000 | x = q*span^2/8
span = L/1000 | area = span^2 | x = q*area/8 -> kNm
s_1 = F/A | x = s_1/1e6 -> MPa
u = sigma/R*100 | check u <= 80 %
u = sigma/R*100 | x = u -> %
phi = 360*dL/pitch | check phi <= 90°
k = 1000 | x = F_k*k/A -> MPa
k = 1000 | x = q*(L/k)^2/8
k = 10^6 | x = M*k/(b*H^2/6) -> MPa
mm_to_m = 0.001 | x = F*L*mm_to_m -> Nm
k = 100 | x = k*sigma/R -> %
k = 180/pi | x = alpha*k
k = 9550 | x = k*P/n -> Nm
k = 60 | x = 2*pi*f/k -> rad/s
g = 9.81 | x = m_1*g
metres(a) = a/1000 | x = q*metres(L)^2/8 -> kNm
stress(a, c) = a*1000/c -> MPa | x = stress(F_k, A)
moment(a) = q*a^2/8 -> kNm | x = moment(L/1000)
share(a, c) = 100*a/c | x = share(sigma, R) -> %
x = [1, 2] kN*1000/A -> MPa
x = max(F_k*1000/A, R)
x = if F > 1 N then F*v/1000 else P
"""

OTHER_SLIPS = {
    "u = sigma/R -> % | check u <= 100": "plain-beside-per-cent",
    "limit = 80 | check eta >= limit": "plain-beside-per-cent",
    "check 0 <= eps <= 3.5": "plain-beside-per-cent",
    "x = 100 - eta": "plain-beside-per-cent",
    "x = 1.5 + 10 %": "plain-beside-per-cent",
    "x = min(eta, 100)": "plain-beside-per-cent",
    "u = sigma/R -> % | check 1.1*u <= 100": "plain-beside-per-cent",
    "x = 2*pi*f^2*r": "missing-two-pi",
    "x = r*f^2": "missing-two-pi",
    "x = dL*(50 Hz)^2 -> m/s^2": "missing-two-pi",
    "x = m_1*f^2 -> N/mm": "missing-two-pi",
    "x = f/t_1 -> rad/s^2": "missing-two-pi",
    "f_2 = f^2 | x = m_1*r*f_2": "missing-two-pi",
    "a(c) = r*c^2 | x = a(f)": "missing-two-pi",
    "x = pi*d^2/4*b -> cm^3/rev": "per-radian",
    "x = Q/f -> cm^3/rev": "per-radian",
    "x = 2*pi*T/p -> cm^3/rev": "per-radian",
    "x = 5 mm/rev + pi*0.1*d": "per-radian",
    "x = [10,20, 30, 40] mm": "comma-in-list",
    "c = 0,5 | x = [12,16, 20, 25] mm": "comma-in-list",
    "c = 0,5 | x = [35,20, 41, 18] kN": "comma-in-list",
    "x = [5,3, 8, 2]": "comma-in-list",
    "x = [0.5, 1,2, 0.1]": "comma-in-list",
    "x = max(10,20, 30)": "comma-in-list",
}

RIGHT = """
check w <= L/1000
check w <= L/360
check w <= L_0/1000
check w <= 0.001*L
check L/1000 >= w
check w <= min(L/1000, 20 mm)
check w/L <= 1/1000
check 1000*w <= L
check w/(L/1000) <= 1
check L/w >= 360
check w <= L/180*cos(alpha)
y = 0.003 m | check y <= L/1000
x = L/1000
x = L/1000 -> mm
x = L_0/1000 -> mm
x = L/2000 + 1 mm
x = L/100
w_lim = L/1000 -> m
w_lim = L/1000 | u = w/w_lim -> %
w_lim = L/360 | u = w/w_lim -> %
e_0 = L/1000 | x = F_k*e_0 -> kNm
bow = L/1000 | x = F_k*bow/W_o -> MPa
x = F_k*L_0/1000 -> kNm
x = M/F_k + L/1000
limit(a) = a/1000 | check w <= limit(L)
k = 1000 | check w <= L/k
k = 360 | check w <= L/k
x = 5*q*L^4/(384*E*(L/1000)) -> cm^4
x = 48*E*I*(L/1000)/L^3 -> kN
x = F_k*(L/1000)/W_o -> MPa
x = 0.001*m_1*g_n -> N
x = F*(f*t_1/1e6)^(1/3)
x = 1000/t_1 -> Hz
x = 1000*t_1 -> h
x = 1000/f -> min
x = 1000*F*dL -> J
x = 1000*m_1
x = 1000*rho*V -> t
x = 1000*pi*d -> m
N_c = 1000 | x = N_c*F_k*L_0 -> J
cycles = 1e6 | x = cycles*t_1 -> h
x = (C/F)^3*10^6
x = (C/F)^3*1e6/f -> h
x = 10^6*(C/F)^(10/3)/f -> h
x = (C/F)^3*1e6 rev/n -> h
L_10 = (C/F)^3*10^6 | x = L_10/f -> h
x = R*(2e6/1e5)^(1/3)
N_c = 50000 | x = R*(N_c/1000)^-0.085
check sigma/E <= 0.001
check dL/L <= 1e-3
x = 0.001*E
x = E/1000
x = 0.001*E*A -> kN
epsilon = 0.001 | x = epsilon*E*A -> kN
mu = 0.001 | x = mu*F*d/2 -> Nm
x = dL/L*1e6
x = 100*F
x = F_k/100 -> kN
x = 100*A*R -> kN
x = 100*F*eta
bolts = 100 | x = F_k/bolts/A -> MPa
x = 100*sigma/R | check x <= 100
share = 15 | part = share/100 | x = F*part*eta
x = 5.67 [W/(m^2*K^4)]*(T_1/100)^4
x = 0.01*F
x = q*L_0^2/10 -> kNm
x = q*L^2/12 -> kNm
x = b*H^3/12 -> cm^4
J_x = (4 in)*(8 in)^3/12 | x = M_us*(4 in)/J_x -> ksi
x = 12*E*I/L^3 -> kN/mm
x = 2.1*10^5*(1 MPa)
x = 210*10^3*(1 MPa)
x = 12*10^-6*(1 K^-1)*L*(50 K) -> mm
x = 3.6*F
x = 60*t_1 -> min
x = 360°*dL/pitch -> °
x = 360°/180
x = 180*alpha
z = 180 | x = alpha/z
deg_1 = 30 | x = sin(deg_1*pi/180)*F
deg_1 = 30 | a = deg_1*pi/180 | x = a*r + alpha*r
lambda = 0.0254 | x = lambda*L/d*rho*v^2/2 -> bar
i = 60 | x = n/i -> rad/s
x = 1 - eta
x = 2 - eta
x = F*(1 + 10 %)
check eta <= 1
check eta <= 1.05
check eta*R/sigma >= 2
x = r*(2*pi*f)^2
x = 2*pi^2*d*f^2
x = (pi*d*f)^2/r
x = 2*pi*f/t_1 -> rad/s^2
x = rho*f^2*d^4 -> N
x = T/p -> cm^3/rev
x = Q/n -> cm^3/rev
x = [1,5, 2, 3] | c = 0,5
x = [0,5, 1,5, 2,5]
x = [10,20; 30; 40]
x = [10, 12,5, 16] | c = 0,5
x = [1,05, 2, 3]
"""


def diagnostics(lines):
    text = f"{GIVEN}\n{lines}".replace(" | ", "\n")
    return [each for each in result_of(text).diagnostics if each.severity != "note"]


@pytest.mark.parametrize("lines", BY_HAND.strip().split("\n"))
def test_a_conversion_by_hand_gets_a_warning(lines):
    assert {each.code for each in diagnostics(lines)} == {"conversion-by-hand"}


@pytest.mark.parametrize(("lines", "code"), OTHER_SLIPS.items())
def test_other_slips(lines, code):
    assert [each.code for each in diagnostics(lines)] == [code]


@pytest.mark.parametrize("lines", RIGHT.strip().split("\n"))
def test_a_right_line_gets_none(lines):
    assert [each.message for each in diagnostics(lines)] == []


@pytest.mark.parametrize("lines", ["span = L/1000{} | x = q*span^2", "span = L/1000 | x = q*span^2{}"])
def test_either_line_can_accept_what_is_spread_over_two(lines):
    assert diagnostics(lines.format("")) and not diagnostics(lines.format(' @accept("meant")'))


def test_a_plain_number_with_a_per_cent_added_stays_plain():
    result = result_of("F = 100\nG = F + 10 %\nk = 1 + 10 %")
    assert (result["G"].value, result["G"].unit, result["k"].unit) == (pytest.approx(100.1), "", "%")
