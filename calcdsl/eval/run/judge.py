"""How well a condition holds: its verdict, its utilisation, and a score by which cases are ranked."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from calcdsl.eval.builtins.arithmetic import NEGATE
from calcdsl.eval.builtins.bound import in_turn, stacked, with_formula
from calcdsl.eval.builtins.lists import ALL
from calcdsl.eval.builtins.logic import AND, BAND, NOT, OR, band
from calcdsl.eval.builtins.operands import not_empty
from calcdsl.eval.ir.statements import quantity_in
from calcdsl.eval.ir.terms import Compare, Literal, Term, body_of, compares_numbers
from calcdsl.eval.ir.types import NUMBER, brief
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.noise import holds
from calcdsl.eval.values.shapes import Value, has_elements, single
from calcdsl.syntax.lines import one_line
from calcdsl.units.dimension import FORCE
from calcdsl.warning_codes import warning

_NONE = np.float64("nan")


class Judgement(NamedTuple):
    passed: Value
    utilisation: Value
    """Demand over capacity; NaN where that means nothing, as against a limit of zero."""
    score: Value
    """Rises as things get worse, and crosses zero where the condition starts to fail."""

    def overall(self) -> "Judgement":
        """Over the elements of a list."""
        if not has_elements(self.passed):
            return self
        shape = self.passed.shape
        passed = self.passed.all(axis=0)
        utilisation = np.fmax.reduce(np.broadcast_to(self.utilisation, shape), axis=0)
        score = np.broadcast_to(self.score, shape).max(axis=0)
        return Judgement(single(passed), single(_consistent(utilisation, passed)), single(score))


def subject(term: Term) -> Term:
    """`all(x < y)` is judged like `x < y`, element by element."""
    return term.args[0] if term.calls(ALL) else term


def judge(ev: Evaluator, term: Term, scored: bool = True) -> Judgement:
    if not scored:
        return Judgement(not_empty(ev.value(subject(term)), term), _NONE, _NONE)
    judgement = _judge(ev, subject(term))
    not_empty(judgement.passed, term)
    return judgement._replace(utilisation=single(_consistent(judgement.utilisation, judgement.passed)))


def _consistent(utilisation: Value, passed: Value) -> Value:
    """A failure never shows a harmless share, which would be that of a part that holds."""
    return np.where(~passed & holds("<", utilisation, 1.0), _NONE, utilisation)


def _judge(ev: Evaluator, term: Term) -> Judgement:
    if term.calls(BAND):
        passed, distance, allowed = band(ev, term)
        utilisation = np.where(allowed > 0, distance / allowed, _NONE)
        return Judgement(passed, utilisation, np.where(allowed > 0, utilisation - 1, distance))
    if compares_numbers(term):
        values = ev.operands(term)
        return Judgement(ev.compared(term, values), *_links(term, values))
    if term.calls(NOT):
        inner = _judge(ev, term.args[0])
        return Judgement(~inner.passed, _NONE, -inner.score)
    if term.calls(AND, OR):
        return _both(ev, term)
    passed = ev.value(term)
    if term.form == "each" and compares_numbers(body := body_of(term.args[0])):
        sides = [ev.value(with_formula(term, side)) for side in body.args]
        return Judgement(*np.broadcast_arrays(passed, *_links(body, sides)))
    if term.form == "each" and len(passed):
        parts: list[Judgement] = []
        in_turn(ev, term, lambda body: parts.append(_judge(ev, body)))
        shares, scores = (stacked(ev, [part[at] for part in parts], term, NUMBER) for at in (1, 2))
        return Judgement(*np.broadcast_arrays(passed, shares, scores))
    return Judgement(passed, _NONE, np.where(passed, -1.0, 1.0))


def _links(term: Compare, values: list[Value]) -> tuple[Value, Value]:
    ratios = all(arg.type.number.temperature != "absolute" for arg in term.args)
    links = [_link(*link, ratios) for link in zip(term.relations, values, values[1:], strict=False)]
    utilisations, scores = zip(*links, strict=True)
    return reduce(np.fmax, utilisations), reduce(np.fmax, scores)


def _both(ev: Evaluator, term: Term) -> Judgement:
    left = _judge(ev, term.args[0])
    undecided = left.passed if term.calls(AND) else ~left.passed
    if not undecided.any() and not term.type.is_list:
        return left
    with ev.where(undecided):
        right = _judge(ev, term.args[1])
    ev.same_length(term.args, (left.passed, right.passed))
    pick = np.fmax if term.calls(AND) else np.fmin
    return Judgement(
        left.passed & right.passed if term.calls(AND) else left.passed | right.passed,
        np.where(undecided, pick(left.utilisation, right.utilisation), left.utilisation),
        np.where(undecided, pick(left.score, right.score), left.score),
    )


def _link(relation: str, a: Value, b: Value, ratios: bool) -> tuple[Value, Value]:
    if relation in ("==", "!="):
        excess = abs(a - b) * (1 if relation == "==" else -1)
        return _NONE, excess / np.where(b == 0, 1.0, abs(b))
    lower, upper = (a, b) if relation in ("<", "<=") else (b, a)
    excess = lower - upper
    # In `p > 0` the zero is a limit and no demand; in `sigma <= 5 MPa` a zero stress uses nothing.
    positive = (upper > 0) & ((lower > 0) | ((lower == 0) & (relation in ("<", "<="))))
    utilisation = np.where(positive, lower / upper, np.where((lower < 0) & (upper < 0), upper / lower, _NONE))
    utilisation = np.where(ratios & np.isfinite(utilisation), utilisation, _NONE)
    size = np.maximum(abs(lower), abs(upper))
    relative = np.where((lower == 0) | (upper == 0), np.arcsinh(excess), excess / size)
    return utilisation, np.where(np.isnan(utilisation), relative, utilisation - 1)


def warn_if_passed_by_sign(ev: Evaluator, term: Term) -> None:
    """A compressive stress is under any positive limit, however large it is."""
    each = subject(term) if subject(term).form == "each" else None
    term = body_of(each.args[0]) if each else term
    if not isinstance(term, Compare) or term.relations not in (("<",), ("<=",), (">",), (">=",)):
        return
    lower, upper = term.args if "<" in term.relations[0] else term.args[::-1]
    is_the_limit = (
        isinstance(lower, Literal) or lower.calls(NEGATE) or (_is_given(lower) and not _is_given(upper))
    )
    # Concrete's tensile strength limits one sign only.
    is_tensile = (named := quantity_in(upper)) and named.name.startswith("f_ct")
    is_net_force = lower.form == "minus" and lower.type.number.dimension == FORCE  # as uplift less weight
    if is_the_limit or is_tensile or is_net_force or lower.type.number.temperature == "absolute":
        return
    demand, limit = (ev.value(with_formula(each, side) if each else side) for side in (lower, upper))
    if np.any((limit > 0) & (-demand > limit)):
        lowest = brief(np.nanmin(demand), lower.type)
        hint = "check its size with `abs(…)`, or give the lower limit too, as in `-a <= x <= a`"
        ev.warn(warning("passes-by-sign", hint, term.span, value=one_line(lower.span), lowest=lowest))


def _is_given(term: Term) -> bool:
    return isinstance(term, Literal) or bool((quantity := quantity_in(term)) and quantity.is_input)
