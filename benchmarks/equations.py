"""Times `linsolve` beside `numpy.linalg.solve` on 500 equations, in one process. Prints JSON."""

import json
import statistics
import time

import numpy as np

from calcdsl.eval.compiler import compile_sheet
from calcdsl.eval.outcome import run
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.files.loader import MemoryLoader

SHEET = b"""
k = 300 kN/m
K = [[k*exp(-abs(i - j)/10) for j in 1..500] for i in 1..500]
F = linspace(1 kN, 2 kN, 500)
u = linsolve(K, F)
"""

outcome = run(compile_sheet(MemoryLoader({"s.calc": SHEET}), "s.calc"))
named = outcome.program.main.quantities
matrix, right = (np.ascontiguousarray(outcome.values[named[name]][..., 0]) for name in "KF")
work = {
    "calcdsl": lambda: Evaluator(outcome.values).value(named["u"].term)[:, 0],
    "numpy": lambda: np.linalg.solve(matrix, right),
}
assert np.allclose(work["calcdsl"](), work["numpy"](), 1e-9, 0)
times = {name: [] for name in work}
for _ in range(31):
    for name, solve in work.items():
        start = time.process_time()
        solve()
        times[name].append(time.process_time() - start)
print(json.dumps({name: statistics.median(each) for name, each in times.items()}))
