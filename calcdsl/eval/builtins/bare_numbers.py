"""The two edges of an empirical formula: a value to its bare number, and the result back to a value."""

from functools import lru_cache

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.declare import builtin
from calcdsl.eval.ir.terms import Builtin, Call, Term, quote
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.shapes import Value
from calcdsl.units.unit import Unit

_BARE, _RESULT = "bare number", "empirical result"


@lru_cache(maxsize=256)
def bare_in(unit: Unit, scale: float) -> Builtin:
    """`scale` is the 2π between a speed that counts revolutions and one that measures them."""

    def compute(ev: Evaluator, term: Call) -> Value:
        operands = ev.operands(term)
        return ev.finite(unit.from_si(operands[0] * scale), term, operands)

    return builtin(_BARE, form="unseen", by_element=True)(compute)


@lru_cache(maxsize=256)
def result_in(unit: Unit) -> Builtin:
    def compute(ev: Evaluator, term: Call) -> Value:
        operands = ev.operands(term)
        value = ev.finite(unit.to_si(operands[0]), term, operands)
        if unit.zero:
            hint = "for a difference of temperatures, write `-> K` or `-> Δ°F`"
            ev.refuse(value < 0, term, lambda _: Problem(f"{quote(term)} is below absolute zero", hint))
        return value

    return builtin(_RESULT, form="unseen", by_element=True)(compute)


def is_bare(term: Term) -> bool:
    return isinstance(term, Call) and term.builtin.name == _BARE


def is_empirical(term: Term) -> bool:
    """Of a whole checked formula."""
    return isinstance(term, Call) and term.builtin.name == _RESULT
