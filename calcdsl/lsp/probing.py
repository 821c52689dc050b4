"""Types and values of terms that are not part of the program, such as the half of a typed line."""

from contextlib import suppress

from calcdsl.diagnostics import Problem, Source, Span
from calcdsl.eval.check.names import Resolver
from calcdsl.eval.check.typer import Session, Typer
from calcdsl.eval.ir.program import ancestors
from calcdsl.eval.ir.statements import Function, Module, function_in, needs_of, quantity_in
from calcdsl.eval.ir.terms import Apply, Call, Free, Lambda, Literal, Reference, Term, Variable
from calcdsl.eval.ir.types import describe, type_of_unit
from calcdsl.eval.run.frames import one_case
from calcdsl.eval.values.evaluator import value_or_none
from calcdsl.eval.values.monitor import Effort
from calcdsl.eval.values.shapes import Value
from calcdsl.files.loader import Loader
from calcdsl.lsp.symbols import terms_in
from calcdsl.syntax import nodes as n
from calcdsl.syntax.fragment import parse_fragment
from calcdsl.units.registry import parse_unit


def expression_of(module: Module, text: str) -> Term | None:
    try:
        node: n.Expr = parse_fragment("live_value", Span(Source("", text), 0, len(text)))[0]
    except Problem:
        return None
    resolver = Resolver(module)
    resolver.start(is_sketch=True)
    return resolver.term(node)


def _can_be_checked(term: Term, bound: tuple[n.Name, ...] = ()) -> bool:
    args = term.args
    if isinstance(term, Lambda):
        return _can_be_checked(term.body, bound + term.parameters)
    if isinstance(term, Variable) and term.parameter in bound:
        return True
    if isinstance(term, Reference | Variable | Free):
        return bool((quantity := quantity_in(term)) and quantity.is_checked)
    if isinstance(term, Literal):
        return not term.unknown_unit
    if isinstance(term, Call) and term.at and len(args) not in term.builtin.counts:
        return False
    if isinstance(term, Apply) or (
        isinstance(term, Call) and term.builtin.takes == "function" and not isinstance(args[0], Lambda)
    ):
        function, args = function_in(args[0]), args[1:]
        if not (function and function.is_checked):
            return False
        if isinstance(term, Apply) and len(args) != len(function.syntax.parameters):
            return False
    return all(_can_be_checked(arg, bound) for arg in args)


def term_of(loader: Loader, module: Module, written: Term | None) -> Term | None:
    """None if it has an error, or needs something that has one."""
    with suppress(Problem):
        return Typer(Session(loader), module).term(written) if written and _can_be_checked(written) else None
    return None


def argument_for(module: Module, function: str, position: int) -> Term | None:
    """What the sheet's first call of a function passes at `position`."""
    calls = terms_in(statement for statement in module.body if not isinstance(statement, Function))
    passing = (call.args for call in calls if isinstance(call, Apply) and call.args[0].span.text == function)
    return next((args[position + 1] for args in passing if position + 1 < len(args)), None)


def value_of(term: Term) -> Value | None:
    """Evaluates only what the term needs."""
    return value_or_none(term, one_case(ancestors(needs_of(term)), {}, Effort()).values)


def unit_kind(text: str) -> str | None:
    """`a force`."""
    try:
        return describe(type_of_unit(parse_unit(text))).partition(", ")[0]
    except Problem:
        return None
