"""Pages with empirical formulas and the later notation, read back from the outcome alone."""

import pytest
from forging import everywhere, forged, replacing
from sheet_helpers import result_of

from calcdsl.render.mathtree import Digits, Letters
from calcdsl.stamp.verify.verification import verify

SHEET = """\
> The force is {F'}.
P = 7.5 hp
n = 1450 min^-1
T = 68 °F
eta = 85 %
fs = [20, 25] MPa
F' = 1.2*10^4 N "Force"
R_p0,2 = 640 MPa
A''_s = (1/8) in^2
M = 9550*P/n*eta -> Nm "Torque" @empirical(P -> kW, n -> rpm, eta -> 1)
c = if T > 10 then 331.3 + 0.606*T else 330 -> m/s @empirical(T -> °C)
ft = 0.3*fs^(2/3)*eta -> MPa @empirical(fs -> MPa, eta -> %)
k = √R_p0,2 -> mm @empirical(R_p0,2 -> MPa) @hidden
E(f) = 22*(f/10)^0.3 -> GPa @empirical(f -> MPa)
E_2 = 2*E(R_p0,2)
h = hypot(k, -3 mm)/√3*sign(k)*acosh(2)*tg(30°)
S = sum(P/j for j in 1..40) + sum(x*P for x in fs) @empirical(P -> kW, fs -> MPa)
E_3 = max(E(fs))
check E(fs) <= 2*E_3
check ft <= R_p0,2
I = integral(x*P^0.5 for x from 0 to k) -> kN @empirical(P -> kW, k -> cm)
w = max(√x' for x' from 0 to 2)
p = 10 barg
F_p = overpressure(p)*A''_s -> kN
price = 85 [#Kč/kg]
cost = price*2 t
check F'/A''_s <= R_p0,2
"""


@pytest.mark.parametrize("header", ["lang: en", "lang: cs\nnumbers: N-mm"])
def test_honest_pages(header):
    assert verify(result_of(f"---\n{header}\n---\n{SHEET}").pdf(), redraw=False).faults == []


@pytest.mark.parametrize(
    "change",
    [
        replacing({Letters("kW"): Letters("W")}),
        replacing({Digits("5.593"): Digits("7.5")}),
        replacing({Letters("′"): Letters("")}),
        replacing({Letters("barg"): Letters("bar")}),
        everywhere(
            lambda node: () if isinstance(node, tuple) and "Empirical" in str(node[:1])[:14] else node
        ),
    ],
)
def test_other_pages(change):
    assert verify(forged(result_of(SHEET), change), redraw=False).faults
