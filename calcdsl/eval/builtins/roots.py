"""A root between two ends."""

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.declare import BINDERS, Checker, builtin
from calcdsl.eval.builtins.interpolation import INTERP
from calcdsl.eval.builtins.operands import common, factor, need
from calcdsl.eval.builtins.root_scan import Curve, Scan
from calcdsl.eval.ir.statements import function_in
from calcdsl.eval.ir.terms import Call, If, Lambda, Term, formula_of, terms_reached
from calcdsl.eval.ir.types import brief
from calcdsl.eval.turning import algebra
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.shapes import Pick, Value, single
from calcdsl.syntax.lines import one_line

SCANNED_INTERVALS = 32
_MOST_HALVINGS = 200
_HALVINGS_TO_THE_FLOOR = 100
_LEFT_AT_A_ROOT = 1e-4
"""Of the function's size around it; more than this is a pole or a jump."""
_NOISE_OF_A_FUNCTION = 1e-11
_CALLS_IN_A_SEARCH = 100
_NARROW = "narrow the ends to the one root that is meant"


def _check_root(checker: Checker, call: Call) -> Term:
    written, own = call.args[0], function_in(call.args[0])
    if not isinstance(written, Lambda) and (not own or len(own.syntax.parameters) != 1):
        hint = "define `f(x) = left - right`, then write `root_of(f, low, high)`"
        raise Problem("`root_of` takes an own function of one argument", hint, written.span)
    ends, element = common("span", [need(checker.term(end), "number", single=True) for end in call.args[1:]])
    type_ = algebra.as_variable(element.number)._replace(zero=False)
    function = checker.function(written, (type_,), call.span)
    factor(need(formula_of(function).body, "number", single=True))
    root = call.with_args((function, *ends), type_)
    root.weight += (_CALLS_IN_A_SEARCH - 1) * function.weight
    return root


def _may_break(function: Term) -> bool:
    """An own function is searched for breaks only if it has an `if` or a table, since that takes time."""
    terms = (term for _, term in terms_reached([function]))
    return isinstance(function, Lambda) or any(isinstance(term, If) or term.calls(INTERP) for term in terms)


def _bisected(f: Curve, low: Value, high: Value, sign: Value, floor: Value) -> tuple[Value, Value]:
    """Down to neighbouring floats, or to `floor`. `sign` is that of the function at `low`."""
    for done in range(_MOST_HALVINGS):
        middle = (low + high) / 2
        # Only at the floor does a halving too many change anything.
        if done >= _HALVINGS_TO_THE_FLOOR - 1:
            middle = np.where(abs(high - low) > floor, middle, low)
        if done % 2 == 0 and ((middle == low) | (middle == high)).all():
            break
        side = f(middle) * sign
        low, high = np.where(side >= 0, middle, low), np.where(side <= 0, middle, high)
    return low, high


@builtin(
    "root_of(f, low, high)",
    "Where an own function is zero, between two ends.",
    special=_check_root,
    takes="function",
)
def ROOT_OF(ev: Evaluator, term: Call) -> Value:
    function, start, end = ev.whole(term)
    own, type_ = function_in(term.args[0]), term.type
    name = own.name if own else one_line(term.args[0].span)[:60]

    def blame(problem: Problem) -> Problem:
        message = f"`{name}` has a pole or a gap between these ends: {problem.message}"
        related = [(problem.span or term.span, "here")]
        return Problem(message, "choose ends between which it is continuous", term.span, related=related)

    def f(x: Value) -> Value:
        return ev.call(function, [single(x)], term, blame)

    def span_of(pick: Pick) -> str:
        return f"between {brief(pick(start), type_)} and {brief(pick(end), type_)}"

    def several(pick: Pick) -> str:
        if pick(is_flat):
            return f"`{name}` is zero at more than one point {span_of(pick)}"
        return f"`{name}` changes its sign more than once {span_of(pick)}, at several roots or at a pole"

    shares = np.linspace(0, 1, SCANNED_INTERVALS + 1)
    xs = [start * (1 - share) + end * share for share in shares]
    ys = np.array(np.broadcast_arrays(*map(f, xs), xs[0])[:-1]).reshape(len(xs), -1)
    points = np.broadcast_to(np.reshape(xs, (len(xs), -1)), ys.shape)
    above, below = ys > 0, ys < 0
    crossing = np.vstack([(above[:-1] & below[1:]) | (below[:-1] & above[1:]), np.zeros_like(above[:1])])
    found = crossing | (ys == 0)
    roots, is_flat = single(found.sum(axis=0)), single(((ys[:-1] == 0) & (ys[1:] == 0)).any(axis=0))
    ev.refuse(roots > 1, term, lambda pick: Problem(several(pick), _NARROW))
    cases, first = np.arange(points.shape[1]), found.argmax(axis=0)
    second = first + crossing[first, cases]
    low, high, at_low = points[first, cases], points[second, cases], ys[first, cases]
    size = np.maximum(abs(at_low), abs(ys[second, cases]))
    ends = np.minimum(low, high), np.maximum(low, high)
    floor = abs(high - low) * 2.0**-_HALVINGS_TO_THE_FLOOR
    low, high = _bisected(f, low, high, np.sign(at_low), floor)
    root = single(np.where(abs(low) <= floor, 0.0, low))
    # Across a root the function's step shrinks with the bracket. Across a jump it stays.
    step = abs(f(high) - f(low))
    reach = np.maximum(abs(low) * 2.0**-20, floor * 2.0**70)
    around = abs(f(np.clip(low + reach, *ends)) - f(np.clip(low - reach, *ends)))
    jumps = (step > around / 4) & (step > _NOISE_OF_A_FUNCTION * size)
    ev.refuse(
        single((roots == 1) & (jumps | (abs(f(root)) > _LEFT_AT_A_ROOT * size))),
        term,
        lambda pick: Problem(
            f"`{name}` changes its sign at {brief(pick(root), type_)} by a pole or a jump, not at a root",
            "choose ends between which it is continuous",
        ),
    )
    if not ev.is_probing:
        known, noise = np.where(roots == 1, low, np.nan), np.maximum(_NOISE_OF_A_FUNCTION * size, 16 * step)
        scan = Scan(lambda x: ev.probe(lambda: f(x)), points, ys, known, noise, roots <= 1)

        def explain(pick: Pick) -> Problem:
            place = brief(pick(scan.other), type_)
            hint = _NARROW + f"; one is at {brief(pick(root), type_)}" * int(pick(roots))
            if not pick(scan.touches):
                return Problem(several(pick), f"{hint}; the sign changes on each side of {place}")
            if pick(roots):
                message = f"`{name}` seems to have more than one root {span_of(pick)}"
                return Problem(message, f"{hint}; it also comes to zero near {place}")
            return Problem(
                f"`{name}` comes to zero near {place}, but no change of its sign was found",
                "if it crosses zero there, narrow the ends; if it only touches, find the root of its slope",
            )

        ev.refuse(single(~np.isnan(scan.other)), term, explain)
        if _may_break(term.args[0]):
            from calcdsl.eval.builtins.numerics import curve, signs

            signs.refuse_other_roots(
                curve.Curve(ev, term),
                known,
                noise,
                lambda place: Problem(
                    f"`{name}` changes its sign more than once, also near {place}", _NARROW
                ),
            )
    result_type = formula_of(term.args[0]).body.type
    ev.refuse(
        roots == 0,
        term,
        lambda pick: Problem(
            f"no root of `{name}` was found {span_of(pick)}: it goes from {brief(pick(ys[0]), result_type)} "
            f"to {brief(pick(ys[-1]), result_type)}, with the same sign at every point that was tried",
            "choose ends at which it has opposite signs",
        ),
    )
    return root


BINDERS["root_of", "from"] = ROOT_OF
