"""The one declaration of an operator or a function."""

import re
from collections.abc import Callable
from typing import Protocol, TypeAlias

from calcdsl.diagnostics import Span
from calcdsl.eval.ir.file_table import FileTable
from calcdsl.eval.ir.statements import Quantity
from calcdsl.eval.ir.terms import Args, Builtin, Call, Form, Takes, Term
from calcdsl.eval.ir.types import NUMBER, Type
from calcdsl.eval.values.evaluator import Evaluator
from calcdsl.eval.values.shapes import Value
from calcdsl.syntax import nodes as n

Compute: TypeAlias = Callable[[Evaluator, Call], Value]
MANY = 10**6
DECLARED: dict[str, Builtin] = {}
"""The functions of the families that are imported so far; `catalogue` has them all."""
BINDERS: dict[tuple[str, str], Builtin] = {}
"""By name and by the word after `for x`: those that take a formula with `from a to b` or `at a`."""


class Checker(Protocol):
    """What the typer offers to a function that takes more than values."""

    def term(self, written: Term) -> Term: ...

    def result(self, written: Term, target: n.UnitText | None, defined: Quantity | None = None) -> Term: ...

    def function(
        self, written: Term, types: tuple[Type, ...], call: Span, target: n.UnitText | None = None
    ) -> Term: ...

    def open_table(self, name: Span, texts: list[str]) -> FileTable: ...


def builtin(
    usage: str,
    summary: str = "",
    rule: Callable[[Call], Type] | None = None,
    *,
    special: Callable[[Checker, Call], Term] | None = None,
    counts: tuple[int, int] | None = None,
    form: Form = "word",
    sign: str = "",
    by_element: bool = False,
    takes: Takes = "",
) -> Callable[[Compute], Builtin]:
    """Decorates the code that computes a value. A `usage` with brackets declares a function by that name.

    `rule` gives the type of a call whose arguments are checked; `special` checks a written call by itself.
    `counts` are the least and the most arguments, if not as in `usage`. `form` and `sign` say how it prints:
    a word's sign is its printed name, with a subscript after `_`. A function `by_element` is printed with
    its numbers put in, and `takes` tells of its first argument: an angle is printed in degrees, a ratio
    in radians, and a function is given by its name.

    A usage such as `integral(y for x from a to b)` or `derivative(y for x at a)` declares that form, whose
    arguments are a Lambda and the limits. A function of plain arguments may have the same name.
    """
    name, is_function, parameters = usage.partition("(")
    binds = re.search(r" for \w+ (from|at) ", parameters)
    count = (3 if binds[1] == "from" else 2) if binds else parameters.count(",") + 1
    least, most = counts or (count, count)
    allowed = range(least, most + 1)

    def declare(compute: Compute) -> Builtin:
        made = Builtin(name, usage, summary, allowed, rule, special, compute, form, sign, by_element, takes)
        if binds:
            BINDERS[name, binds[1]] = made
            DECLARED.setdefault(name, made)
        elif is_function:
            DECLARED[name] = made
        return made

    return declare


def checked_call(operation: Builtin, args: Args, span: Span) -> Call:
    """Raises a Problem if the checked `args` do not fit."""
    call = Call(operation, args, NUMBER, span)
    assert operation.rule
    call.type = operation.rule(call)
    return call
