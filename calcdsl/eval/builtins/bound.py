"""A formula for each element of a list, each row of a table or each whole number."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.declare import Checker, builtin, checked_call
from calcdsl.eval.builtins.lists import SUM, whole_number
from calcdsl.eval.builtins.operands import finished, need, one_of, plain
from calcdsl.eval.ir.terms import Call, Term, formula_of, quote
from calcdsl.eval.ir.types import FUNCTION, ListOf, Number, Type
from calcdsl.eval.turning import algebra
from calcdsl.eval.values.evaluator import Closure, Evaluator
from calcdsl.eval.values.folding import at_points
from calcdsl.eval.values.monitor import Blame
from calcdsl.eval.values.noise import zero_if_noise
from calcdsl.eval.values.shapes import Value, any_element, positions_up_to, single
from calcdsl.eval.values.tables import rows_of, take
from calcdsl.limits import MAX_LIST_LENGTH

_FARTHEST = 10**9
_MOST_ONE_BY_ONE = 16


def _range_type(call: Call) -> Type:
    for end in call.args:
        plain(need(end, "number", single=True), "an end of `first..last`")
    return ListOf(Number(bare=True))


@builtin("..", rule=_range_type, form="range")
def RANGE(ev: Evaluator, term: Call) -> Value:
    """`1..0` is empty, so that a sum over `1..i - 1` may have no terms."""
    hint = "`first..last` counts in whole numbers; `linspace` gives other steps"
    first, last = (
        whole_number(ev, value, end, -_FARTHEST, _FARTHEST, hint)
        for value, end in zip(ev.whole(term), term.args, strict=True)
    )
    count = last - first + 1
    backwards = Problem(f"{quote(term)} ends before it starts", "count upwards; `reverse` turns a list round")
    ev.refuse(count < 0, term, lambda _: backwards)
    too_long = Problem(f"{quote(term)} has more than {MAX_LIST_LENGTH} numbers", "take fewer")
    ev.refuse(count > MAX_LIST_LENGTH, term, lambda _: too_long)
    length = int(ev.uniform(single(np.where((count < 0) | (count > MAX_LIST_LENGTH), 0, count))))
    ev.make_room(length)
    return (positions_up_to(length) + first).astype(np.float64)


def variable_type(items: Term) -> Type:
    element = one_of(items)
    return element.but(zero=False, constant=None)


def _checked_parts(checker: Checker, each: Term) -> tuple[Term, Term]:
    items = checker.term(each.args[1])
    return checker.function(each.args[0], (variable_type(items),), each.span), items


def check_sum(checker: Checker, call: Call) -> Term:
    """Of a comprehension, whose terms may be lists or matrices too."""
    (each,) = call.args
    parts = _checked_parts(checker, each)
    if not (body := formula_of(parts[0]).body).type.rank or body.type.kind not in ("number", "matrix"):
        return checked_call(SUM, (_list_of(each, *parts),), call.span)
    if body.type.is_list and finished(body).temperature == "absolute":
        raise Problem("temperatures cannot be added", "add their differences, in K", call.span)
    terms = each.with_args(parts, FUNCTION)
    return Call(_SUM_OF_ARRAYS, (terms,), body.type.but(constant=None), call.span)


def _list_of(call: Term, function: Term, items: Term) -> Term:
    body = formula_of(function).body
    if body.type.columns or body.type.rank > (body.type.kind == "number"):
        hint = "each element is a number, a text, a condition, or a list of numbers for a matrix's row"
        raise Problem(f"{quote(body)} cannot be an element of a list", hint, body.span)
    type_ = body.type
    if type_.kind == "number":
        type_ = type_.holding(algebra.without_pi(finished(body))._replace(constant=None))
    return call.with_args((function, items), ListOf(type_))


@contextmanager
def every_element(ev: Evaluator) -> Iterator[None]:
    """A branch that some elements of an outer list take says nothing of the elements in here."""
    outer, ev.active = ev.active, any_element(ev.active)
    try:
        yield
    finally:
        ev.active = outer


def with_formula(each: Term, part: Term) -> Term:
    """The comprehension of a part of its formula."""
    return each.with_args((each.args[0].with_args((part,)), each.args[1]), ListOf(part.type))


def told(place: str, problem: Problem) -> Problem:
    """A copy, since several cases may share one fault."""
    problem = copy(problem)
    problem.message += f", {place}"
    return problem


def in_turn(ev: Evaluator, each: Term, work: Callable[[Term], object]) -> None:
    """Gives `work` the formula of a comprehension once for each element, while `ev` has its variable."""
    formula, items = formula_of(each.args[0]), ev.whole(each)[1]
    variables, blame = ev.variables, ev.blame
    try:
        with every_element(ev):
            for at in range(len(rows_of(items))):
                ev.effort.spend(0, each.span)
                ev.variables = variables | {formula.parameters[0]: element_at(items, at)}
                ev.blame = blame or _at_element(each, at)
                work(formula.body)
    finally:
        ev.variables, ev.blame = variables, blame


def _at_element(each: Term, at: int) -> Blame:
    return lambda problem: told(f"for element {at + 1} of {quote(each.args[1])}", problem)


def element_at(items: Value, at: int) -> Value:
    return take(items, np.intp(at))


def stacked(ev: Evaluator, values: list[Value], term: Term, type_: Type) -> Value:
    """One list of `values`, each of which has the type `type_`."""
    dtype = {"text": object, "truth": bool}.get(type_.kind, np.float64)
    if not values:
        return np.empty((0,) * (type_.rank + 1) + (1,), dtype)
    if type_.is_list and len(lengths := sorted({len(value) for value in values})) > 1:
        message = f"the rows of {quote(term)} have from {lengths[0]} to {lengths[-1]} elements"
        raise Problem(message, "the rows of a matrix are equally long", term.span)
    if all(np.ndim(value) == 0 for value in values):
        return np.array(values, dtype).reshape(-1, 1)
    return np.array(np.broadcast_arrays(*values), dtype)


@builtin("[for]", special=lambda checker, call: _list_of(call, *_checked_parts(checker, call)), form="each")
def EACH(ev: Evaluator, term: Call) -> Value:
    function, items = ev.whole(term)
    is_watched = type(ev) is not Evaluator
    with every_element(ev):
        if len(rows_of(items)) <= _MOST_ONE_BY_ONE or (is_watched and not ev.watches_samples):
            return _one_by_one(ev, term, function, items)
        values = at_points(ev, function, [items], term)
        if is_watched:
            ev.call(function, [element_at(items, 0)], term, lambda problem: problem)
    _refuse_too_many(values.size // values.shape[-1], term)
    return values


def _refuse_too_many(count: int, term: Term) -> None:
    if count > MAX_LIST_LENGTH:
        raise Problem(
            f"{quote(term)} has more than {MAX_LIST_LENGTH} elements", "use shorter lists", term.span
        )


def _one_by_one(ev: Evaluator, term: Call, function: Closure, items: Value) -> Value:
    count, body = len(rows_of(items)), function.formula.body
    ev.make_room(count)
    values = []
    for at in range(count):
        values.append(value := ev.call(function, [element_at(items, at)], term, _at_element(term, at)))
        if body.type.is_list:
            _refuse_too_many(count * len(value), term)
            ev.make_room(count * len(value))
    return stacked(ev, values, term, body.type)


@builtin("sum", form="large", sign="∑")
def _SUM_OF_ARRAYS(ev: Evaluator, term: Call) -> Value:
    """Term by term, so that all of them are never held at once."""
    sums: list[Value] = []

    def add(body: Term) -> None:
        value = ev.value(body)
        if sums and value.shape[:-1] != sums[0].shape[:-1]:
            raise Problem(f"the terms of {quote(term)} differ in size", "make them of one size", term.span)
        ev.effort.spend(value.size, term.span)
        sums[:] = (sums[0] + value, sums[1] + abs(value)) if sums else (value, abs(value))

    in_turn(ev, term.args[0], add)
    if not sums:
        hint = "an empty sum of lists has no length: guard it with `if len(…) > 0 then … else …`"
        raise Problem(f"{quote(term)} has no terms", hint, term.span)
    total = zero_if_noise(sums[0], sums[1])
    too_large = Problem(f"{quote(term)} is too large to compute", "check the inputs")
    ev.refuse(single(any_element(np.isinf(total))), term, lambda _: too_large)
    return total
