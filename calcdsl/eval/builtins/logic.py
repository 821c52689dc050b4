"""`and`, `or`, `not`, and the band of `a == b ± tolerance`."""

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.declare import builtin
from calcdsl.eval.builtins.operands import is_share, need
from calcdsl.eval.ir.terms import Call, Term, shaped
from calcdsl.eval.ir.types import TRUTH, Type
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.noise import CONVERSION_NOISE
from calcdsl.eval.values.shapes import Value, has_elements


def _of_conditions(call: Call) -> Type:
    return shaped(TRUTH, *[need(arg, "truth") for arg in call.args])


@builtin("not", rule=_of_conditions, form="not", by_element=True)
def NOT(ev: Evaluator, term: Call) -> Value:
    return np.logical_not(ev.value(term.args[0]))


def _both(ev: Evaluator, term: Call) -> Value:
    left = ev.value(term.args[0])
    undecided = left if term.form == "and" else ~left
    if not undecided.any() and (has_elements(left) or not term.type.is_list):
        return left
    with ev.where(undecided):
        right = ev.value(term.args[1])
    ev.same_length(term.args, (left, right))
    return left & right if term.form == "and" else left | right


AND = builtin("and", rule=_of_conditions, form="and", by_element=True)(_both)
OR = builtin("or", rule=_of_conditions, form="or", by_element=True)(_both)


def band(ev: Evaluator, term: Term) -> tuple[Value, Value, Value]:
    """Whether the value is inside, its distance from the centre, and the distance allowed."""
    value, centre, tolerance = ev.operands(term)
    ev.refuse(
        tolerance < 0, term.args[2], lambda _: Problem("a tolerance cannot be negative", "drop the sign")
    )
    allowed = abs(centre) * tolerance if is_share(term.args[2]) else tolerance
    distance = abs(value - centre)
    ev.note_margin(term, 0, distance, allowed)
    return distance <= allowed + CONVERSION_NOISE * (abs(centre) + allowed), distance, allowed


@builtin("±", form="band", by_element=True)
def BAND(ev: Evaluator, term: Call) -> Value:
    return band(ev, term)[0]
