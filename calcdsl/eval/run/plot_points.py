"""Where to evaluate a curve besides its equal steps, which would pass over a narrow load or peak."""

from contextlib import suppress

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.calculus import INTEGRAL
from calcdsl.eval.builtins.numerics.breaks import Pieces, smooth_pieces
from calcdsl.eval.builtins.numerics.curve import Curve
from calcdsl.eval.ir.statements import Quantity
from calcdsl.eval.ir.terms import Call, Known, Lambda, Reference, Term, Variable
from calcdsl.eval.ir.types import NUMBER
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.shapes import Value
from calcdsl.syntax import nodes as n

_MOST_PIECES = 1000
_INSIDE = np.linspace(0, 1, 9)[1:-1, None]
_NEAR = 2.0**-12


def with_breaks(ev: Evaluator, x: Value, variable: Quantity, curves: list[Quantity]) -> Value:
    """`x` has equal steps of a plot's own variable."""
    found = [x]
    for curve in curves:
        with np.errstate(all="ignore"), suppress(Problem):  # the plot itself reports what has no value
            found.append(_beside_breaks(_as_curve(ev, x, variable, curve.term), abs(x[1] - x[0])))
    return np.unique(np.concatenate(found))[:: 1 if x[0] < x[-1] else -1]


def _as_curve(ev: Evaluator, x: Value, variable: Quantity, formula: Term) -> Curve:
    name = n.Name(formula.span, variable.name)

    def with_variable(term: Term) -> Term:
        if isinstance(term, Reference) and term.target is variable:
            return Variable(name, term.type, term.span)
        return term.with_args(tuple(map(with_variable, term.args))) if term.args else term

    ends = (Known(variable.type, formula.span, end) for end in (x.min(), x.max()))
    return Curve(ev, Call(INTEGRAL, (Lambda((name,), with_variable(formula)), *ends), NUMBER, formula.span))


def _beside_breaks(curve: Curve, step: float) -> Value:
    _, start, end = smooth_pieces(curve, Pieces(curve.cases, *curve.limits), curve.levels())
    if not 1 < len(start) <= _MOST_PIECES:
        return np.empty(0)

    def size(x: Value) -> Value:
        return abs(curve.probe(x, np.zeros(len(x), np.intp)))

    width = end - start
    inside = (start + width * _INSIDE)[:, width < 4 * step].ravel()
    gap = _NEAR * np.minimum(width, step)
    edge, inwards = np.concatenate([start[1:], end[:-1]]), np.concatenate([gap[1:], -gap[:-1]])
    # A point right beside a pole would flatten the rest of the curve.
    is_bounded = size(edge + inwards) <= 2 * size(edge + 64 * inwards)
    return np.concatenate([inside, (edge + inwards)[is_bounded]])
