"""Products, running sums and differences of lists, their last elements, and lists joined into one."""

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.arithmetic import SUBTRACT
from calcdsl.eval.builtins.declare import MANY, builtin, checked_call
from calcdsl.eval.builtins.operands import a_list, common, finished, need, not_empty, one_of
from calcdsl.eval.ir.terms import Call, quote
from calcdsl.eval.ir.types import ListOf, Number, Type, describe
from calcdsl.eval.turning import algebra
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.noise import zero_if_noise
from calcdsl.eval.values.shapes import Value, has_elements, single
from calcdsl.eval.values.tables import rows_of, take
from calcdsl.limits import MAX_LIST_LENGTH


def _product_type(call: Call) -> Type:
    (items,) = call.args
    a_list(items)
    if not algebra.is_ratio(type_ := finished(items)):
        message = f"the factors of a product are plain numbers, but {quote(items)} is {describe(items.type)}"
        hint = "the unit would depend on how many there are: divide each by its unit, or multiply with `*`"
        raise Problem(message, hint, items.span)
    return Number(bare=type_.bare)


@builtin("product(list)", "The product of a list of plain numbers.", _product_type, form="large", sign="∏")
def PRODUCT(ev: Evaluator, term: Call) -> Value:
    return ev.finite(single(ev.whole(term)[0].prod(axis=0)), term)


def _running_type(call: Call) -> Type:
    finished(call.args[0])
    if call.args[0].type.number.temperature == "absolute":
        hint = "add up the steps in K, as in `T_0 + cumsum(rises)`"
        raise Problem("temperatures cannot be added", hint, call.span)
    return a_list(call.args[0]).but(constant=None)


@builtin("cumsum(list)", "The running sums of a list: as many as it has elements.", _running_type)
def _running_sums(ev: Evaluator, term: Call) -> Value:
    (values,) = ev.whole(term)
    return ev.finite(zero_if_noise(values.cumsum(axis=0), abs(values).cumsum(axis=0)), term)


def _difference_type(call: Call) -> Type:
    a_list(call.args[0])
    return checked_call(SUBTRACT, call.args * 2, call.span).type.but(constant=None)


@builtin("diff(list)", "Each element less the one before it: one fewer than the list has.", _difference_type)
def DIFF(ev: Evaluator, term: Call) -> Value:
    values = not_empty(ev.whole(term)[0], term.args[0])
    return ev.finite(zero_if_noise(np.diff(values, axis=0), values[1:]), term)


def _joined_type(call: Call) -> Type:
    for part in call.args:
        need(part, part.type.kind if part.type.kind in ("text", "truth") else "number")
    parts, element = common("join", call.args)
    call.take(parts)
    return ListOf(element)


@builtin("join(a, b)", "One list of several lists or single values.", _joined_type, counts=(2, MANY))
def JOIN(ev: Evaluator, term: Call) -> Value:
    parts = [part if has_elements(part) else np.reshape(part, (1, -1)) for part in ev.whole(term)]
    length, width = sum(map(len, parts)), max(part.shape[1] for part in parts)
    if length > MAX_LIST_LENGTH:
        raise Problem(f"{quote(term)} has more than {MAX_LIST_LENGTH} elements", "join less", term.span)
    ev.make_room(length)
    dtype = object if term.type.kind == "text" else None
    return np.concatenate([np.broadcast_to(part, (len(part), width)) for part in parts], dtype=dtype)


@builtin("last(list)", "The last element of a list, or the last row of a table.", lambda c: one_of(c.args[0]))
def LAST(ev: Evaluator, term: Call) -> Value:
    (owner,) = ev.whole(term)
    return take(owner, np.intp(len(not_empty(rows_of(owner), term.args[0])) - 1))
