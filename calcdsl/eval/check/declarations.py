"""Makes a sheet's statements, and enters their names and labels."""

from typing import assert_never

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.catalogue import CONSTANTS
from calcdsl.eval.ir import statements as s
from calcdsl.eval.ir.statements import Module, Statement, nested
from calcdsl.syntax import nodes as n

RESERVED = ("if", "then", "else", "and", "or", "not", "true", "false", *CONSTANTS)


def _statement(module: Module, syntax: n.Statement) -> Statement:
    match syntax:
        case n.Definition() | n.Unknown():
            quantity = s.Quantity(module, syntax, syntax.name)
            is_input = isinstance(syntax, n.Definition) and n.is_literal(syntax.value)
            quantity.role = "input" if is_input else "unknown" if isinstance(syntax, n.Unknown) else "formula"
            return quantity
        case n.Criterion():
            return s.Criterion(module, syntax)
        case n.Function():
            return s.Function(module, syntax, syntax.name)
        case n.Use():
            return s.Use(module, syntax, syntax.name)
        case n.Solve():
            inner: list[n.Statement] = [*syntax.unknowns, *syntax.equations]
            return s.System(module, syntax).containing([_statement(module, each) for each in inner])
        case n.Equation():
            return s.Equation(module, syntax)
        case n.Show():
            return s.Show(module, syntax)
        case n.Cases():
            return s.Cases(module, syntax)
        case n.Plot():
            return s.Plot(module, syntax)
        case n.Figure():
            return s.Figure(module, syntax, label=syntax.label)
        case n.Heading():
            return s.Heading(module, syntax, label=syntax.label)
        case n.Citation():
            return s.Citation(module, syntax, label=syntax.key)
        case n.Prose():
            return s.Prose(module, syntax)
        case n.Broken():
            return s.Broken(module, syntax).containing(
                [s.Broken(module, syntax, name) for name in syntax.names]
            )
    assert_never(syntax)


def declare(module: Module) -> tuple[list[Problem], set[Statement]]:
    """Gives what is wrong, and the statements that are not to be checked."""
    module.body = [_statement(module, syntax) for syntax in module.tree.statements]
    problems: list[Problem] = []
    refused: set[Statement] = set()
    # What a line that did not parse seems to define gives way to any real definition.
    for statement in sorted(nested(module.body), key=lambda statement: isinstance(statement, s.Broken)):
        if (key := statement.label_key) and (
            first := module.labels.setdefault(key.name, statement)
        ) is not statement:
            message = f"the key `{key.name}` is already used, on line {first.span.line}"
            problems.append(Problem(message, "choose another", key.span))
        if not (name := statement.declares):
            continue
        if isinstance(statement, s.Broken):
            module.declared.setdefault(name.name, statement)
        elif name.name in RESERVED:
            problems.append(Problem(f"`{name.name}` is built in", "choose another name", name.span))
            refused.add(statement)
        elif (first := module.declared.setdefault(name.name, statement)) is not statement:
            place = (first.declares or first).span
            message = f"`{name.name}` is already defined, on line {place.line}"
            hint = "a name is defined once: rename one of them, or delete one"
            problems.append(Problem(message, hint, name.span, related=[(place, "the first definition")]))
            refused |= {statement, first}
    return problems, refused
