"""An unknown's value, and the range that holds it."""

from functools import partial

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.declare import builtin
from calcdsl.eval.ir.statements import Quantity
from calcdsl.eval.ir.terms import Builtin, Call
from calcdsl.eval.ir.types import brief
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.noise import holds
from calcdsl.eval.values.shapes import Pick, Value, single


def range_in_words(unknown: Quantity, low: Value, high: Value) -> str:
    return f"from {brief(low, unknown.type)} to {brief(high, unknown.type)}"


def ends_of(ev: Evaluator, unknown: Quantity, low: Value, high: Value) -> tuple[Value, Value]:
    def explain(pick: Pick) -> Problem:
        words = range_in_words(unknown, pick(low), pick(high))
        span = unknown.ends[0].span.to(unknown.ends[1].span)
        message = f"the range of `{unknown.name}` does not rise: {words}"
        return Problem(message, "put its lower end first", span)

    ev.refuse(np.logical_not(holds("<", low, high)), unknown.ends[0], explain)
    return low, high


def unknown_at(position: int, unknown: Quantity) -> Builtin:
    """Takes the solution of a block, and for a linear one the ends of the range that must hold it."""
    return builtin("unknown")(partial(_unknown, position, unknown))


def _unknown(position: int, unknown: Quantity, ev: Evaluator, term: Call) -> Value:
    value = single(ev.value(term.args[0])[position])
    if term.args[1:]:
        low, high = ends_of(ev, unknown, *map(ev.value, term.args[1:]))
        ev.refuse(
            holds("<", value, low) | holds(">", value, high),
            term,
            lambda pick: Problem(
                f"the only solution has {unknown.name} = {brief(pick(value), unknown.type)}, "
                f"outside its range {range_in_words(unknown, pick(low), pick(high))}",
                "check the equations and the inputs, or widen the range",
            ),
        )
    return value
