"""Reads from a formula where it may stop being smooth, as other formulas of the same variable."""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from math import inf, pi
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.arithmetic import DIVIDE, SUBTRACT
from calcdsl.eval.builtins.bound import EACH
from calcdsl.eval.builtins.declare import BINDERS, builtin
from calcdsl.eval.ir import terms as t
from calcdsl.eval.ir.terms import Args, Call, Lambda, Term, formula_of, shaped
from calcdsl.eval.ir.types import NUMBER, ListOf, TableOf, display_unit
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.folding import at_points
from calcdsl.eval.values.shapes import Value
from calcdsl.syntax import nodes as n

_MOST_SWITCHES = 5000
CONSTANT, LINEAR, CURVED = range(3)
Names: TypeAlias = frozenset[n.Name]


class Switch(NamedTuple):
    """Something happens where the *level*, `term*scale + shift`, is a whole number up to `most` in size."""

    term: Term
    kind: Literal["edge", "pole", "swing"]
    """An `edge` is a step or a kink. At a `pole`, it also matters where the level comes nearest to zero.
    A `swing` is smooth, and matters only where it is so quick that samples could pass over it."""
    most: float = 0
    scale: float = 1
    shift: float = 0
    is_linear: bool = False


_OF_FIRST_ARGUMENT: dict[str, tuple[Literal["edge", "pole", "swing"], float, float, float]] = {
    "atan2": ("edge", 0, 1, 0),
    **dict.fromkeys(("tan", "tg", "sec"), ("edge", inf, 1 / pi, 0.5)),
    **dict.fromkeys(("cot", "cotg"), ("edge", inf, 1 / pi, 0)),
    **dict.fromkeys(("asin", "acos"), ("pole", 1, 1, 0)),
    **dict.fromkeys(("sin", "cos"), ("swing", inf, 1 / pi, 0)),
    **dict.fromkeys(("exp", "sinh", "cosh", "tanh", "atan", "arctg"), ("swing", 4, 1 / 8, 0)),
}


@builtin("each level")
def _EACH_LEVEL(ev: Evaluator, term: Call) -> Value:
    """An element without a level, as in a branch that is not taken, does not spoil the others."""
    function, items = ev.whole(term)
    return at_points(ev, function, [items], term, probing=True)


@builtin("probed")
def _PROBED(ev: Evaluator, term: Call) -> Value:
    return ev.probe(lambda: ev.value(term.args[0]))


@builtin("position")
def _POSITION(ev: Evaluator, term: Call) -> Value:
    """On the axis of an interpolation, where the table's rows are the whole numbers."""
    point, axis = ev.value(term.args[0]), np.unique(ev.uniform(ev.value(term.args[1])))
    if len(axis) < 2:
        return point * np.nan
    beyond = (point - np.clip(point, axis[0], axis[-1])) / (axis[-1] - axis[0])
    return np.interp(point, axis, np.arange(len(axis))) + np.clip(beyond, -0.5, 0.5)


@builtin("leads")
def _LEADS(ev: Evaluator, term: Call) -> Value:
    """Of each element of a list: by how much it is above the highest before it, and above the lowest."""
    items = ev.value(term.args[0])
    return np.concatenate([items[1:] - pick.accumulate(items)[:-1] for pick in (np.maximum, np.minimum)])


def _made(operation: t.Builtin, *args: Term) -> Term:
    return Call(operation, args, shaped(NUMBER, *args), args[0].span)


def _number(value: float, beside: Term) -> Term:
    return t.Known(NUMBER, beside.span, np.float64(value))


class _Reader:
    def __init__(self) -> None:
        self._names: dict[Term, Names] = {}
        self._degrees: dict[tuple[Term, tuple[int, ...]], int] = {}
        self._found: dict[tuple[Lambda, Names, bool], list[Switch]] = {}

    def names(self, term: Term) -> Names:
        """The variables that it needs."""
        if isinstance(term, t.Variable):
            return frozenset([term.parameter])
        if term not in self._names:
            inner = frozenset[n.Name]().union(*map(self.names, term.args))
            self._names[term] = inner - set(term.parameters) if isinstance(term, Lambda) else inner
        return self._names[term]

    def degree(self, term: Term, of: Mapping[n.Name, int]) -> int:
        """`of` has the degrees of the variables."""
        if not any(of.get(name) for name in self.names(term)):
            return CONSTANT
        if isinstance(term, t.Variable):
            return of[term.parameter]
        if isinstance(term, t.Apply) or term.calls(EACH, _EACH_LEVEL):
            function, given = term.args[0], tuple(self.degree(arg, of) for arg in term.args[1:])
            formula = formula_of(function)
            inside = dict(zip(formula.parameters, given, strict=True))
            if isinstance(function, Lambda):
                return self.degree(formula.body, {**of, **inside})
            if (function, given) not in self._degrees:
                self._degrees[function, given] = self.degree(formula.body, inside)
            return self._degrees[function, given]
        if term.form in ("plus", "minus", "negation", "list"):
            return max(self.degree(arg, of) for arg in term.args)
        if term.form == "times" or (term.form == "over" and not self.degree(term.args[1], of)):
            return min(CURVED, sum(self.degree(arg, of) for arg in term.args))
        return CURVED

    def within(self, term: Term, live: Names) -> Iterator[Switch]:
        """Those that depend on the `live` variables, each after those that it contains."""
        if not self.names(term) & live:
            return
        for arg in term.args:
            if not isinstance(arg, Lambda):
                yield from self.within(arg, live)
        if isinstance(term, t.Apply):
            yield from self._called(term, live, False)
        elif t.compares_numbers(term):
            yield from (Switch(_made(SUBTRACT, a, b), "edge") for a, b in pairwise(term.args))
        elif term.form == "steps":
            yield from self._steps(term, live)
        elif isinstance(term, Call) and any(isinstance(arg, Lambda) for arg in term.args):
            yield from self._bound(term, live)
        elif isinstance(term, Call):
            yield from self._own(term, live)

    def _own(self, term: Call, live: Names) -> Iterator[Switch]:
        name, args = term.builtin.name, term.args
        if term.form == "over":
            yield from self._zeros(args[1], live)
        elif term.form == "power":
            power = args[1].type.number.constant
            if power is None or power < 0 or power.denominator > 1:
                yield from self._zeros(args[0], live)
            yield Switch(args[1], "swing", 4, 1 / 8)
        elif name in ("sqrt", "cbrt", "root", "ln", "log10", "hypot"):
            for arg in args if name == "hypot" else args[:1]:
                yield from self._zeros(arg, live)
        elif name in ("abs", "sign"):
            yield Switch(args[0], "edge")
        elif name in _OF_FIRST_ARGUMENT:
            yield Switch(args[0], *_OF_FIRST_ARGUMENT[name])
        elif name in ("min", "max"):
            if len(args) == 1:
                yield Switch(_made(_LEADS, args[0]), "edge")
            for at in range(1, len(args)):
                before = _made(term.builtin, *args[:at]) if at > 1 else args[0]
                yield Switch(_made(SUBTRACT, before, args[at]), "edge")
        elif name in ("floor", "ceil", "round", "mod"):
            steps = _made(SUBTRACT, args[0], _number(float(display_unit(args[0].type).zero), term))
            steps = _made(DIVIDE, steps, args[1]) if args[1:] else steps
            yield Switch(steps, "edge", inf, shift=0.5 * (name == "round"))
        elif name in ("interp", "interp2"):
            for point, axis in zip(args[: len(args) // 2], args[len(args) // 2 :], strict=False):
                yield Switch(Call(_POSITION, (point, axis), shaped(NUMBER, point), term.span), "edge", inf)

    def _zeros(self, term: Term, live: Names) -> Iterator[Switch]:
        """Factor by factor, since most factors are linear, and need no search."""
        if not self.names(term) & live:
            return
        name = term.builtin.name if isinstance(term, Call) else ""
        if isinstance(term, t.Apply):
            yield from self._called(term, live, True)
        elif any(arg.type.kind == "matrix" or arg.type.rank > 1 for arg in term.args):
            yield Switch(term, "pole")
        elif isinstance(term, t.If) or term.form == "times":
            for part in term.args[-2:]:
                yield from self._zeros(part, live)
        elif term.form in ("over", "power", "negation", "radical") or name == "abs":
            yield from self._zeros(term.args[0], live)
        elif name != "exp":
            yield Switch(term, "pole")

    def _inside(self, formula: Lambda, live: Names, of_zeros: bool = False) -> list[Switch]:
        key = formula, live & self.names(formula.body), of_zeros
        if key not in self._found:
            found = (self._zeros if of_zeros else self.within)(formula.body, live)
            self._found[key] = [switch for switch in found if self.names(switch.term) & live]
            if len(self._found[key]) > _MOST_SWITCHES:
                message = (
                    f"this has more than {_MOST_SWITCHES} conditions, roots and divisors to look through"
                )
                raise Problem(message, "simplify the formula, or split it into several")
        return self._found[key]

    def _given(self, switch: Switch, parameters: tuple[n.Name, ...], arguments: Args) -> Switch:
        used = {p: arg for p, arg in zip(parameters, arguments, strict=True) if p in self.names(switch.term)}
        term = t.Apply((Lambda(tuple(used), switch.term), *used.values()), switch.term.type, switch.term.span)
        return switch._replace(term=term) if used else switch

    def _called(self, call: Term, live: Names, of_zeros: bool) -> Iterator[Switch]:
        formula, arguments = formula_of(call.args[0]), call.args[1:]
        moving = {p for p, arg in zip(formula.parameters, arguments, strict=True) if self.names(arg) & live}
        for switch in self._inside(formula, live | moving, of_zeros):
            yield self._given(switch, formula.parameters, arguments)

    def _steps(self, call: Term, live: Names) -> Iterator[Switch]:
        """Each level is one more column of the recurrence."""
        formulas = [arg for arg in call.args if isinstance(arg, Lambda)]
        own = formulas[-1].parameters
        moving = live | set(own if self.names(call.args[0]) & live else own[1:])
        for switch in (switch for formula in formulas for switch in self._inside(formula, moving)):
            term, name = switch.term, n.Name(switch.term.span, " level")
            if not self.names(term) & set(own):
                yield switch
                continue
            if term.type.rank:
                hint = "take single elements there, or work out that list outside `steps`"
                raise Problem("the breaks of a list inside `steps` cannot be found", hint, term.span)
            column = Lambda((*own, name), Call(_PROBED, (term,), NUMBER, term.span))
            table = call.with_args((*call.args, column), TableOf((*call.type.columns, (name.name, NUMBER))))
            yield switch._replace(term=t.Field(table, name.name, ListOf(NUMBER), term.span, term.span))

    def _bound(self, call: Call, live: Names) -> Iterator[Switch]:
        """Of a formula with a variable of its own."""
        formula, limits = next(arg for arg in call.args if isinstance(arg, Lambda)), call.args[1:]
        own = formula.parameters
        moves = any(self.names(limit) & live for limit in limits)
        for switch in self._inside(formula, live | set(own) if moves else live):
            term, function = switch.term, Lambda(own, switch.term)
            if not self.names(term) & set(own):
                yield switch
            elif call.calls(EACH):
                each = Call(_EACH_LEVEL, (function, *limits), ListOf(term.type), term.span)
                yield switch._replace(term=each)
            elif call.builtin in BINDERS.values() and len(own) == 1:
                # An inner break comes and goes at a limit, or where its level turns round.
                yield from (self._given(switch, own, (limit,)) for limit in limits)
                is_curved = self.degree(term, {own[0]: LINEAR}) == CURVED
                if is_curved and limits[1:] and not term.type.is_list and switch.most < inf:
                    for name in ("min", "max") if switch.kind != "pole" else ():
                        extreme = Call(BINDERS[name, "from"], (function, *limits), NUMBER, term.span)
                        yield switch._replace(term=extreme)

    def of(self, formula: Lambda) -> list[tuple[Switch, Lambda]]:
        variables = dict.fromkeys(formula.parameters, LINEAR)
        return [
            (
                switch._replace(is_linear=self.degree(switch.term, variables) <= LINEAR),
                Lambda(formula.parameters, switch.term),
            )
            for switch in self._inside(formula, frozenset(variables))
        ]


def switches_of(formula: Lambda) -> list[tuple[Switch, Lambda]]:
    """Each with its term as a function. Branches are read whether they are taken or not."""
    return _Reader().of(formula)
