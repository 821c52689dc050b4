"""Linear interpolation in one variable and in two. Nothing is extrapolated."""

from typing import NamedTuple

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.declare import builtin
from calcdsl.eval.builtins.operands import a_list, common, finished, need, not_empty
from calcdsl.eval.ir.terms import Call, Term, quote, shaped
from calcdsl.eval.ir.types import Type, brief
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.noise import equal, holds, zero_if_noise
from calcdsl.eval.values.shapes import Value, gather, single


class Bracket(NamedTuple):
    """Positions on an axis around a point, and how far the point is from the first to the second."""

    below: Value
    above: Value
    share: Value


def _bracket(ev: Evaluator, axis: Value, point: Value, axis_term: Term, point_term: Term) -> Bracket:
    """`axis` rises."""
    type_ = point_term.type
    ev.refuse(
        holds("<", point, axis[0]) | holds(">", point, axis[-1]),
        point_term,
        lambda pick: Problem(
            f"{quote(point_term)} is {brief(pick(point), type_)}, outside the range of {quote(axis_term)}, "
            f"{brief(axis[0], type_)} to {brief(axis[-1], type_)}",
            "nothing is extrapolated: add rows that cover the value, or check the input",
        ),
    )
    above = np.clip(np.searchsorted(axis, point), min(1, len(axis) - 1), len(axis) - 1)
    below = np.maximum(above - 1, 0)
    share = (point - axis[below]) / (axis[above] - axis[below])
    share = np.where(equal(point, axis[below]), 0.0, np.where(equal(point, axis[above]), 1.0, share))
    return Bracket(below, above, single(share))


def _between(first: Value, second: Value, share: Value) -> Value:
    return zero_if_noise(first * (1 - share) + second * share, first * (1 - share))


def bracket_in_one(ev: Evaluator, term: Term, point: Value, axis: Value) -> Bracket:
    axis_term = term.args[1]
    axis = ev.uniform(not_empty(axis, axis_term))
    order = np.arange(len(axis))[:: 1 if axis[0] <= axis[-1] else -1]
    rising = axis[order]
    if (wrong := np.flatnonzero(~holds(">", rising[1:], rising[:-1]))).size:
        at = rising[wrong[0] + 1]
        fault = "repeats" if np.count_nonzero(equal(axis, at)) > 1 else "is out of order at"
        raise Problem(
            f"{quote(axis_term)} {fault} {brief(at, axis_term.type)}",
            "`interp` needs values that only rise or only fall: correct the table, or `sort` it",
            axis_term.span,
        )
    below, above, share = _bracket(ev, rising, point, axis_term, term.args[0])
    return Bracket(order[below], order[above], share)


def _interpolated_type(call: Call) -> Type:
    variables, values = len(call.args) // 2, call.args[-1]
    pairs = []
    for point, axis in zip(call.args[:variables], call.args[variables:], strict=False):
        a_list(axis)
        pairs.append(common("interpolate between", [need(point, "number"), need(axis, "number")])[0])
    points, axes = zip(*pairs, strict=True)
    call.take((*points, *axes, values))
    finished(values)
    return shaped(a_list(values).element.but(zero=False), *points)


@builtin("interp(x, t.x, t.y)", "Linear interpolation between the points of two lists.", _interpolated_type)
def INTERP(ev: Evaluator, term: Call) -> Value:
    point = ev.value(term.args[0])
    axis, values = ev.whole(term.with_args(term.args[1:]))
    ev.same_length(term.args[1:], (axis, values))
    below, above, share = bracket_in_one(ev, term, point, axis)
    return ev.finite(_between(gather(values, below), gather(values, above), share), term)


def brackets_in_two(
    ev: Evaluator, term: Term, points: list[Value], axes: list[Value]
) -> tuple[Bracket, Bracket, Value]:
    """The table's rows around x at the lower and at the upper y, and the share in y."""
    (xs, column), (ys, row) = (
        np.unique(ev.uniform(not_empty(axis, arg)), return_inverse=True)
        for axis, arg in zip(axes, term.args[2:4], strict=True)
    )
    places = column * len(ys) + row
    if len(places) != len(xs) * len(ys) or len(np.unique(places)) != len(places):
        raise Problem(
            f"the {len(places)} rows are not a full grid of {len(xs)} × {len(ys)} points",
            f"`interp2` needs one row for each pair of {quote(term.args[2])} and {quote(term.args[3])}",
            term.span,
        )
    rows = np.argsort(places).reshape(len(xs), len(ys))
    x = _bracket(ev, xs, points[0], term.args[2], term.args[0])
    y = _bracket(ev, ys, points[1], term.args[3], term.args[1])
    lower, upper = (Bracket(rows[x.below, side], rows[x.above, side], x.share) for side in (y.below, y.above))
    return lower, upper, y.share


@builtin(
    "interp2(x, y, t.x, t.y, t.z)",
    "Bilinear interpolation in a table with a row for each point of a grid.",
    _interpolated_type,
)
def INTERP2(ev: Evaluator, term: Call) -> Value:
    points = ev.operands(term.with_args(term.args[:2]))
    *axes, values = ev.whole(term.with_args(term.args[2:]))
    ev.same_length(term.args[2:], (*axes, values))
    *sides, share = brackets_in_two(ev, term, points, axes)
    lower, upper = (
        _between(gather(values, side.below), gather(values, side.above), side.share) for side in sides
    )
    return ev.finite(_between(lower, upper, share), term)
