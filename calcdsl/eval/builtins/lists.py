"""Making lists, taking elements of them, and reducing them to one value."""

from functools import partial, reduce

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.declare import MANY, builtin
from calcdsl.eval.builtins.operands import a_list, common, finished, need, not_empty, one_of, plain
from calcdsl.eval.builtins.weights import is_on_a_scale, weighed
from calcdsl.eval.ir.terms import Builtin, Call, Term, quote, shaped
from calcdsl.eval.ir.types import TRUTH, ListOf, Number, Type
from calcdsl.eval.turning import algebra
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.noise import equal, zero_if_noise
from calcdsl.eval.values.shapes import Value, positions_up_to, single
from calcdsl.eval.values.tables import rows_of, take
from calcdsl.limits import MAX_LIST_LENGTH

_COUNT = Number(bare=True)


def _list_type(call: Call) -> Type:
    for item in call.args:
        need(item, item.type.kind if item.type.kind in ("text", "truth") else "number", single=True)
    items, element = common("list together", call.args)
    call.take(items)
    return ListOf(algebra.without_pi(element) if isinstance(element, Number) else element)


@builtin("[]", rule=_list_type, form="list")
def LIST(ev: Evaluator, term: Call) -> Value:
    ev.make_room(len(term.args))
    items = ev.whole(term)
    dtype = object if term.type.kind == "text" else None
    if all(np.ndim(item) == 0 for item in items):
        return np.array(items, dtype=dtype).reshape(-1, 1)
    return np.array(np.broadcast_arrays(*items), dtype=dtype)


def whole_number(ev: Evaluator, value: Value, term: Term, least: int, most: int, hint: str) -> Value:
    nearest = np.round(value)
    good = equal(value, nearest) & (nearest >= least) & (nearest <= most)
    wanted = f"a whole number from {least} to {most}"
    ev.refuse(~good, term, lambda pick: Problem(f"{quote(term)} is {pick(value):.10g}, not {wanted}", hint))
    return single(np.where(good, nearest, least).astype(np.intp))


def _linspace_type(call: Call) -> Type:
    ends, element = common("span", [need(arg, "number", single=True) for arg in call.args[:2]])
    plain(need(call.args[2], "number", single=True), "the number of points")
    call.take((*ends, call.args[2]))
    return ListOf(element.but(zero=False))


@builtin("linspace(start, end, points)", "Evenly spaced values, both ends included.", _linspace_type)
def _linspace(ev: Evaluator, term: Call) -> Value:
    start, end, points = ev.whole(term)
    hint = "write `linspace(start, end, points)`"
    length = int(ev.uniform(whole_number(ev, points, term.args[2], 2, MAX_LIST_LENGTH, hint)))
    ev.make_room(length)
    share = positions_up_to(length) / (length - 1)
    return ev.finite(zero_if_noise(start * (1 - share) + end * share, start * (1 - share)), term)


def _index_type(call: Call) -> Type:
    owner, *positions = call.args
    element = one_of(owner)
    for position in positions:
        plain(need(position, "number", single=True), "a position")
    return owner.type if positions[1:] else element


@builtin("[..]", rule=_index_type, form="index")
def INDEX(ev: Evaluator, term: Call) -> Value:
    """One element, or with two positions a slice."""
    owner, *positions = ev.whole(term)
    length = len(not_empty(rows_of(owner), term.args[0]))
    hint = f"the first of the {length} elements is `[1]`"
    first, *rest = (
        whole_number(ev, position, arg, 1, length, hint)
        for position, arg in zip(positions, term.args[1:], strict=True)
    )
    if not rest:
        return take(owner, first - 1)
    backwards = Problem("this slice ends before it starts", "`reverse` turns a list round")
    ev.refuse(rest[0] < first, term, lambda _: backwards)
    return take(owner, positions_up_to(max(int(ev.uniform(rest[0] - first)) + 1, 0)) + (first - 1))


def _extreme_type(call: Call) -> Type:
    if len(call.args) == 1:
        a_list(call.args[0])
    args, element = common("compare", [need(arg, "number") for arg in call.args])
    call.take(args)
    return element if len(args) == 1 else shaped(element, *args)


def _extreme(name: str, summary: str, pick: np.ufunc) -> Builtin:
    @builtin(f"{name}(a, b)", summary, _extreme_type, counts=(1, MANY), by_element=True)
    def compute(ev: Evaluator, term: Call) -> Value:
        if len(term.args) > 1:
            return ev.finite(reduce(pick, ev.operands(term)), term)
        return single(pick.reduce(not_empty(ev.whole(term)[0], term.args[0]), axis=0))

    return compute


MIN = _extreme("min", "The smallest of several values, or of one list.", np.minimum)
MAX = _extreme("max", "The largest of several values, or of one list.", np.maximum)


def _mean_type(call: Call) -> Type:
    finished(call.args[0])
    return a_list(call.args[0]).element


def _sum_type(call: Call) -> Type:
    if is_on_a_scale(call.args[0]):
        return weighed(call, a_list(call.args[0]).number)
    return _mean_type(call)


def _total(values: Value) -> Value:
    # Each case is summed along a row of its own, in the order that a run of it alone would take.
    by_case = np.ascontiguousarray(values.T)
    return zero_if_noise(by_case.sum(axis=1), abs(by_case).sum(axis=1))


@builtin("sum(list)", "The sum of a list.", _sum_type, form="large", sign="∑")
def SUM(ev: Evaluator, term: Call) -> Value:
    return ev.finite(single(_total(ev.whole(term)[0])), term)


@builtin("mean(list)", "The arithmetic mean of a list.", _mean_type)
def MEAN(ev: Evaluator, term: Call) -> Value:
    values = not_empty(ev.whole(term)[0], term.args[0])
    return ev.finite(single(_total(values) / len(values)), term)


def _length_type(call: Call) -> Type:
    one_of(call.args[0])
    return _COUNT


@builtin("len(list)", "The number of elements or rows.", _length_type)
def LEN(ev: Evaluator, term: Call) -> Value:
    return np.float64(len(rows_of(ev.whole(term)[0])))


def _of_conditions(result: Type, call: Call) -> Type:
    a_list(need(call.args[0], "truth"))
    return result


@builtin("count(conditions)", "How many conditions of a list hold.", partial(_of_conditions, _COUNT))
def COUNT(ev: Evaluator, term: Call) -> Value:
    return single(ev.whole(term)[0].sum(axis=0, dtype=np.float64))


@builtin("any(conditions)", "Whether at least one condition of a list holds.", partial(_of_conditions, TRUTH))
def ANY(ev: Evaluator, term: Call) -> Value:
    return single(ev.whole(term)[0].any(axis=0))


@builtin("all(conditions)", "Whether every condition of a list holds.", partial(_of_conditions, TRUTH))
def ALL(ev: Evaluator, term: Call) -> Value:
    return single(not_empty(ev.whole(term)[0], term.args[0]).all(axis=0))
