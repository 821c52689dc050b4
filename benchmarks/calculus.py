"""Integrals and roots against a loop over SciPy in the same process, and a nested extremum.

Usage: calculus.py kinked|smooth|beam. Prints the times as JSON, in seconds of the processor.
"""

import json
import math
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq

import calcdsl

CASES, RUNS = 10_000, 3

# A tapered shaft under a point load, and Colebrook's friction.
_CASES = """
F = 5 kN
a = 0.4 m
L = 1 m
d_0 = 50 mm
E = 210 GPa
Re = 100 000
roughness = 0.001
M(x) = {moment}
d(x) = d_0*(1 + x/L)
U = integral(M(x)^2/(2*E*pi*d(x)^4/64) for x from 0 m to L) -> J
f = root_of(1/sqrt(f) + 2*log10(roughness/3.7 + 2.51/(Re*sqrt(f))) for f from 0.005 to 0.1)
"""
_MOMENTS = {"kinked": "if x < a then F*(L - a)*x/L else F*a*(L - x)/L", "smooth": "F*a*x*(L - x)/L^2"}

# A continuous beam over five spans, by the force method.
BEAM = """
L = 20 m
supports = [4, 8, 12, 16] m
q = 10 kN/m
EI = 20 000 kN*m^2
M_1(x, s) = min(x, s)*(L - max(x, s))/L
M_0(x) = q*x*(L - x)/2
delta(r, s) = integral(M_1(x, r)*M_1(x, s)/EI for x from 0 m to L)
w_0(s) = integral(M_0(x)*M_1(x, s)/EI for x from 0 m to L)
X = linsolve([[delta(r, s) for r in supports] for s in supports], [w_0(s) for s in supports])
w(s) = w_0(s) - sum(X[i]*delta(supports[i], s) for i in 1..len(supports))
w_max = max(abs(w(s)) for s from 0 m to L) -> mm
"""


def loaded(text):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "work.calc"
        path.write_text(text, "utf-8")
        return calcdsl.load(path)


def in_turn(ours, theirs):
    times = {"calcdsl": [], "peer": []}
    for _ in range(RUNS):
        found = []
        for work, seconds in zip((ours, theirs), times.values(), strict=True):
            start = time.process_time()
            found.append(work())
            seconds.append(time.process_time() - start)
        # No closer, since `quad` misjudges a few of the kinks.
        assert np.allclose(*found, rtol=1e-4, atol=0)
    return {name: statistics.median(seconds) for name, seconds in times.items()}


def by_scipy(kind, F, a, Re, roughness):
    """With SciPy's own tolerances, and not told of the kink, as calcdsl is not."""
    L, d_0, E = 1.0, 0.05, 210e9

    def kinked(x):
        return F * (L - a) * x / L if x < a else F * a * (L - x) / L

    def smooth(x):
        return F * a * x * (L - x) / L**2

    M = kinked if kind == "kinked" else smooth

    def energy(x):
        return M(x) ** 2 / (2 * E * math.pi * (d_0 * (1 + x / L)) ** 4 / 64)

    def colebrook(f):
        return 1 / math.sqrt(f) + 2 * math.log10(roughness / 3.7 + 2.51 / (Re * math.sqrt(f)))

    return quad(energy, 0, L)[0], brentq(colebrook, 0.005, 0.1)


def cases(kind):
    chance = np.random.default_rng(1)
    table = {
        "F [N]": chance.uniform(1000, 20_000, CASES),
        "a [m]": chance.uniform(0.1, 0.9, CASES),
        "Re": chance.uniform(1e4, 1e7, CASES),
        "roughness": chance.uniform(1e-5, 1e-2, CASES),
    }
    sheet, rows = loaded(_CASES.format(moment=_MOMENTS[kind])), np.array([*table.values()]).T.tolist()

    def ours():
        found = sheet.cases(table, show=["U", "f"])
        return np.array([found["U"], found["f"]]).T

    return ours, lambda: [by_scipy(kind, *row) for row in rows]


def beam():
    start = time.process_time()
    deflection = loaded(BEAM).evaluate()["w_max"].value
    seconds = time.process_time() - start
    # The end span is a beam with the moment 2/19*q*l^2 over its inner support.
    x = np.linspace(0, 1, 100_001)
    shape = (x - 2 * x**3 + x**4) / 24 - 2 / 19 * (x - x**3) / 6
    assert math.isclose(deflection, shape.max() * 10 * 4**4 / 20_000 * 1000, rel_tol=1e-9)
    return {"calcdsl": seconds}


if __name__ == "__main__":
    print(json.dumps(beam() if sys.argv[1] == "beam" else in_turn(*cases(sys.argv[1]))))
