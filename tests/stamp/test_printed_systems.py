"""What a report prints of a `solve` block, and that `verify` reads it."""

import pytest
from forging import forged, replacing
from report_reading import pdf_pages
from sheet_helpers import result_of

from calcdsl.render.mathtree import Digits
from calcdsl.stamp.verify.verification import verify

SHEET = """
F = 12.3 kN
a = 1.17 m
L = 3 m
solve "Equilibrium" {
    F_A = ? kN from 0 to F "Left reaction"
    F_B = ? N "Right reaction"
    F_A + F_B - F = 0 "Forces"
    F_B*L = F*a "Moments"
}
k = 3.3 W/K
solve {
    T = ? °C
    q = ? W
    -q = k*(20 °C - T)
    q = 7 W/K*(100 °C - T)
}
EA = 2100 kN
h = 50 mm
solve "Truss" {
    w = ? mm from 0 to 0.4*h "Sag"
    c = ? m from 1 m to 2.5 m
    S = ? kN from -EA to EA
    c = sqrt(a^2 + (h - w)^2)
    S = (if c < 2 m then EA else 2*EA)*(c/sqrt(a^2 + h^2) - 1)
    2*S*(h - w)/c + 0.04 kN = 0
}
solve {
    phi = ? ° from 0° to 90°
    t = ? °C from 0 °C to 400 K
    L*sin(phi) = a*cos(phi)
    t = 20 °C + 30 K*tan(phi)^2
}
solve {
    y = ? m from 0 m to L
    z = ? from 0 to 1
    integral(sqrt(x*a) for x from 0 m to y) = 0.5 m^2
    -2*sum(z^j for j in 1..4) = -y/a
}
"""


def test_the_numbers_are_printed():
    text = "".join("".join(pdf_pages(result_of(SHEET).pdf())).split())
    for due in ("=12.3", "=14391", "=66", "=700", "Soughtwithin", "goodtoninedigits", "solutionputinto(7)"):
        assert due in text


@pytest.mark.parametrize("header", ["lang: en", "lang: cs", "numbers: N-mm\ndigits: 2"])
def test_honest_pages_verify(header):
    assert verify(result_of(f"---\n{header}\n---{SHEET}").pdf(), redraw=False).faults == []


def test_the_pages_of_a_used_sheet_verify():
    result = result_of('use "t.calc" as t\ncheck t.w <= t.a*t.F_A/t.F\n', {"t.calc": SHEET})
    assert verify(result.pdf(), redraw=False).faults == []


@pytest.mark.parametrize(
    ("old", "new"), [("0.001", "0.002"), ("700", "710"), ("2.5", "3.5"), ("7.8811", "7.9811")]
)
def test_other_numbers_do_not_verify(old, new):
    content = forged(result_of(SHEET), replacing({Digits(old): Digits(new)}))
    assert verify(content, redraw=False).faults
