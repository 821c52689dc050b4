"""A root between two ends."""

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.declare import Checker, builtin
from calcdsl.eval.builtins.operands import common, factor, need
from calcdsl.eval.ir.statements import function_in
from calcdsl.eval.ir.terms import Call, Term, formula_of
from calcdsl.eval.ir.types import brief
from calcdsl.eval.turning import algebra
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.shapes import Pick, Value, single

SCANNED_INTERVALS = 32
_MOST_HALVINGS = 200
_LEFT_AT_A_ROOT = 1e-4
"""Of the function's size around it; more than this is a pole or a jump."""
_NOISE_OF_A_FUNCTION = 1e-11
_CALLS_IN_A_SEARCH = 100


def _check_root(checker: Checker, call: Call) -> Term:
    written, own = call.args[0], function_in(call.args[0])
    if not own or len(own.syntax.parameters) != 1:
        hint = "define `f(x) = left - right`, then write `root_of(f, low, high)`"
        raise Problem("`root_of` takes an own function of one argument", hint, written.span)
    ends, element = common("span", [need(checker.term(end), "number", single=True) for end in call.args[1:]])
    type_ = algebra.as_variable(element.number)._replace(zero=False)
    function = checker.function(written, (type_,), call.span)
    factor(need(formula_of(function).body, "number", single=True))
    root = call.with_args((function, *ends), type_)
    root.weight += (_CALLS_IN_A_SEARCH - 1) * function.weight
    return root


@builtin(
    "root_of(f, low, high)",
    "Where an own function is zero, between two ends.",
    special=_check_root,
    takes="function",
)
def ROOT_OF(ev: Evaluator, term: Call) -> Value:
    function, start, end = ev.whole(term)
    own, type_ = function_in(term.args[0]), term.type
    name = own.name if own else "it"

    def blame(problem: Problem) -> Problem:
        message = f"`{name}` has a pole or a gap between these ends: {problem.message}"
        related = [(problem.span or term.span, "here")]
        return Problem(message, "choose ends between which it is continuous", term.span, related=related)

    def f(x: Value) -> Value:
        return ev.call(function, [single(x)], term, blame)

    def span_of(pick: Pick) -> str:
        return f"between {brief(pick(start), type_)} and {brief(pick(end), type_)}"

    shares = np.linspace(0, 1, SCANNED_INTERVALS + 1)
    xs = [start * (1 - share) + end * share for share in shares]
    scanned = np.array(np.broadcast_arrays(*xs, *map(f, xs))).reshape(2, len(shares), -1)
    points, ys = scanned
    signs = np.sign(ys)
    crossing = np.vstack([signs[:-1] * signs[1:] < 0, np.zeros_like(signs[:1], dtype=bool)])
    found = crossing | (signs == 0)
    roots = single(found.sum(axis=0))
    result_type = formula_of(term.args[0]).body.type
    ev.refuse(
        roots == 0,
        term,
        lambda pick: Problem(
            f"`{name}` has no root {span_of(pick)}: it goes from {brief(pick(ys[0]), result_type)} to "
            f"{brief(pick(ys[-1]), result_type)} without changing its sign",
            "choose ends at which it has opposite signs",
        ),
    )
    ev.refuse(
        roots > 1,
        term,
        lambda pick: Problem(
            f"`{name}` changes its sign more than once {span_of(pick)}, at several roots or at a pole",
            "narrow the ends to the one root that is meant",
        ),
    )
    cases, first = np.arange(points.shape[1]), found.argmax(axis=0)
    second = first + crossing[first, cases]
    low, high, at_low = points[first, cases], points[second, cases], ys[first, cases]
    size = np.maximum(abs(at_low), abs(ys[second, cases]))
    ends = np.minimum(low, high), np.maximum(low, high)
    floor = abs(high - low) * 2.0**-100
    for _ in range(_MOST_HALVINGS):
        middle = (low + high) / 2
        going = (middle != low) & (middle != high) & (abs(high - low) > floor)
        if not going.any():
            break
        side = np.sign(f(middle)) * np.sign(at_low)
        low, high = np.where(going & (side >= 0), middle, low), np.where(going & (side <= 0), middle, high)
    root = single(np.where(abs(low) <= floor, 0.0, low))
    # Across a root the function's step shrinks with the bracket. Across a jump it stays.
    step = abs(f(high) - f(low))
    reach = np.maximum(abs(low) * 2.0**-20, floor * 2.0**70)
    around = abs(f(np.clip(low + reach, *ends)) - f(np.clip(low - reach, *ends)))
    jumps = (step > around / 4) & (step > _NOISE_OF_A_FUNCTION * size)
    ev.refuse(
        single(jumps | (abs(f(root)) > _LEFT_AT_A_ROOT * size)),
        term,
        lambda pick: Problem(
            f"`{name}` changes its sign at {brief(pick(root), type_)} by a pole or a jump, not at a root",
            "choose ends between which it is continuous",
        ),
    )
    return root
