"""Warns of a list that is passed to a function which was written for one value, and reduces over lists.

With `M(x) = sum(w*abs(x - a))`, `M(a)` pairs each x with one load, and gives one number for all places.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.interpolation import INTERP, INTERP2
from calcdsl.eval.builtins.lookup import LOOKUP
from calcdsl.eval.ir import terms as t
from calcdsl.eval.ir.statements import function_in, quantity_in
from calcdsl.eval.ir.terms import Term, formula_of, quote
from calcdsl.syntax import nodes as n
from calcdsl.warning_codes import warning


class _Mix(NamedTuple):
    """What the elements of a list inside the function are computed from."""

    given: bool = False
    own: tuple[Term, ...] = ()
    weighted_only: bool = True
    """The argument has met the sheet's lists only as a factor, as in `sum(F*a)`."""


class _Reductions:
    def __init__(self) -> None:
        self.found: list[_Mix] = []
        self._calls: dict[object, _Mix] = {}

    def of_call(self, function: Term, arguments: tuple[_Mix, ...]) -> _Mix:
        if (function, arguments) not in self._calls:
            formula = formula_of(function)
            scope = dict(zip(formula.parameters, arguments, strict=True))
            self._calls[function, arguments] = self._mix(formula.body, scope)
        return self._calls[function, arguments]

    def _mix(self, term: Term, scope: dict[n.Name, _Mix]) -> _Mix:
        if isinstance(term, t.Variable):
            return scope.get(term.parameter, _Mix())
        if isinstance(term, t.Apply):
            return self.of_call(term.args[0], tuple(self._mix(arg, scope) for arg in term.args[1:]))
        parts = [self._mix(arg, scope) for arg in term.args]
        if term.calls(INTERP, INTERP2, LOOKUP):
            parts = parts[1:] if term.calls(LOOKUP) else parts[: len(parts) // 2]
        given = any(part.given for part in parts)
        own = tuple(dict.fromkeys(each for part in parts for each in part.own))
        meets = given and any(part.own and not part.given for part in parts)
        is_factor = term.form in ("times", "over") or not meets
        mix = _Mix(given, own, is_factor and all(part.weighted_only for part in parts))
        if not term.type.is_list and term.type.kind != "table":
            self.found += [mix] * given
            return _Mix()
        return mix if given or (own and not isinstance(term, t.Field)) else _Mix(own=(term,))


def _identity(term: Term) -> object:
    """The same for all mentions of one list or column."""
    if quantity := quantity_in(term):
        return _identity(quantity.term) if isinstance(quantity.term, t.Reference | t.Field) else quantity
    return (_identity(term.owner), term.name) if isinstance(term, t.Field) else term


def paired_arguments(calls: Iterable[Term]) -> Iterator[Problem]:
    """For when all calls are checked."""
    for call in calls:
        function, *arguments = call.args
        for at, argument in enumerate(arguments):
            inside = [term for term in argument.walk() if term.type.is_list]
            # The list of an enclosing function is judged at the call of that one.
            if argument.type.is_list and not any(isinstance(term, t.Variable) for term in inside):
                yield from _of_argument(call, function, at, {_identity(term) for term in inside})


def _of_argument(call: Term, function: Term, at: int, lists: set[object]) -> Iterator[Problem]:
    reductions, own, arguments = _Reductions(), function_in(function), call.args[1:]
    # A list that is passed twice, as in `M(a, w, a)`, is once the sheet's own.
    twins = [arg for arg in arguments[at + 1 :] if _identity(arg) == _identity(arguments[at])]
    mixes = (_Mix(each == at, (arg,) * (arg in twins)) for each, arg in enumerate(arguments))
    reductions.of_call(function, tuple(mixes))
    # A function that reduces its argument alone, as by `len(x)`, was written for a list.
    if not own or not all(mix.own for mix in reductions.found):
        return
    takes_one = any(not types[at].is_list for types in own.instances)
    for mix in reductions.found:
        if takes_one or not mix.weighted_only or (not twins and lists & set(map(_identity, mix.own))):
            hint = (
                "call it with one value at a time, as in `[f(s) for s in x]`; "
                "if the lists are meant to be paired, make them all its arguments"
            )
            paired = ", ".join(dict.fromkeys(map(quote, mix.own[:4])))
            given = quote(arguments[at])
            yield warning("paired-argument", hint, call.span, argument=given, name=own.name, lists=paired)
            return
