"""A formula for each element of a list, each row of a table or each whole number."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.declare import Checker, builtin
from calcdsl.eval.builtins.lists import whole_number
from calcdsl.eval.builtins.operands import finished, need, one_of, plain
from calcdsl.eval.ir.terms import Call, Term, formula_of, quote
from calcdsl.eval.ir.types import ListOf, Number, Type
from calcdsl.eval.turning import algebra
from calcdsl.eval.values.evaluator import Closure, Evaluator
from calcdsl.eval.values.folding import at_points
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


def _check_each(checker: Checker, call: Call) -> Term:
    items = checker.term(call.args[1])
    function = checker.function(call.args[0], (variable_type(items),), call.span)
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


def element_at(items: Value, at: int) -> Value:
    return items[at] if np.ndim(items) > 2 else take(items, np.intp(at))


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


@builtin("[for]", special=_check_each, form="each")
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

        def blame(problem: Problem, element: int = at + 1) -> Problem:
            problem.message += f", for element {element} of {quote(term.args[1])}"
            return problem

        values.append(value := ev.call(function, [element_at(items, at)], term, blame))
        if body.type.is_list:
            _refuse_too_many(count * len(value), term)
            ev.make_room(count * len(value))
    return stacked(ev, values, term, body.type)
