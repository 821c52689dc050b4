"""The `@options` that follow a statement."""

from typing import Any, NamedTuple

from calcdsl.diagnostics import Problem, either, nearest
from calcdsl.syntax import nodes as n

MOST_DIGITS = 15
STYLES = {"line": "line", "points": "points", "line_points": "line-points", "bars": "bars"}


class Options(NamedTuple):
    digits: int | None = None
    hidden: bool = False
    accept: str = ""
    assumed: bool = False
    empirical: bool = False
    symbol: str | None = None
    label: n.Name | None = None
    choices: tuple[n.Expr, ...] = ()
    columns: tuple[n.Name, ...] = ()
    heads: tuple[n.Text, ...] = ()
    legend: tuple[n.Text, ...] = ()
    axes: tuple[n.Text, ...] = ()
    style: tuple[str, ...] = ()


NO_OPTIONS = Options()
EXAMPLES = {
    "digits": "@digits(5)",
    "hidden": "@hidden",
    "assumed": "@assumed",
    "empirical": "@empirical(P -> kW, n -> rpm)",
    "accept": '@accept("reason")',
    "symbol": '@symbol("Delta_l_new")',
    "source": "@source(key)",
    "label": "@label(key)",
    "choices": '@choices("A", "B")',
    "columns": "@columns(a, b)",
    "heads": '@heads("First", "Second")',
    "legend": '@legend("First", "Second")',
    "axes": '@axes("Time", "Stress")',
    "style": f"@style({' | '.join(STYLES)})",
    "limit": '@limit(tau_A, "label")',
    "x_limit": '@x_limit(d_v, "label")',
    "mark": '@mark(d, tau, "label")',
}
ANNOTATIONS = ("limit", "x_limit", "mark")
WITH_VALUES = (*ANNOTATIONS, "choices", "empirical")
"""The options whose arguments are expressions."""
_OWN: dict[type, tuple[str, ...]] = {
    n.Definition: ("digits", "hidden", "assumed", "symbol", "source", "choices", "empirical"),
    n.Unknown: ("digits", "symbol"),
    n.Function: ("symbol", "source", "empirical"),
    n.Criterion: ("digits", "source", "label"),
    n.Solve: ("source", "label"),
    n.Show: ("digits", "source", "label", "columns", "heads"),
    n.Cases: ("digits", "source", "label", "columns", "heads"),
    n.Plot: ("source", "label", "legend", "axes", "style", *ANNOTATIONS),
    n.Equation: (),
    n.Use: (),
}
ALLOWED = {kind: (*own, "accept") for kind, own in _OWN.items()}


def read_options(statement: n.Statement) -> Options:
    if not statement.options:
        return NO_OPTIONS
    allowed = ALLOWED.get(type(statement), ())
    found: dict[str, Any] = {}
    for option in statement.options:
        if option.name not in allowed:
            close = [f"@{name}" for name in nearest(option.name, allowed) or allowed]
            hint = f"use {either(close)}" if close else "this statement takes none"
            raise Problem(f"`@{option.name}` is not an option of this statement", hint, option.span)
        if option.name in found:
            raise Problem(f"`@{option.name}` is given twice", "keep one of them", option.span)
        if option.name not in ANNOTATIONS:
            found[option.name] = _value(option)
    # The resolver has linked the statement to its sources.
    found.pop("source", None)
    return Options(**found)


def keys_in(statement: n.Statement, option: str) -> list[n.Name]:
    found = statement.option(option)
    return [key for key in found.arguments if isinstance(key, n.Name)] if found else []


def malformed(option: n.Option) -> Problem:
    return Problem(
        f"`@{option.name}` is not written so", f"write it as `{EXAMPLES[option.name]}`", option.span
    )


def _value(option: n.Option) -> Any:
    arguments = option.arguments
    kinds = {type(argument) for argument in arguments}
    match option.name, arguments:
        case "hidden" | "assumed", ():
            return True
        case "empirical", _ if all(isinstance(a, n.Named) and a.name.span == a.value.span for a in arguments):
            return True
        case "digits", (n.Number(digits=digits, unit=None),) if digits in map(str, range(1, MOST_DIGITS + 1)):
            return int(digits)
        case "symbol" | "accept", (n.Text(value=text),) if text.strip():
            return text.strip()
        case "label", (n.Name() as key,):
            return key
        case "source" | "columns", _ if kinds == {n.Name}:
            return arguments
        case "choices", _ if kinds in ({n.Text}, {n.Number}):
            return arguments
        case "heads" | "legend", _ if kinds == {n.Text}:
            return arguments
        case "axes", (n.Text(), n.Text()):
            return arguments
        case "style", _ if arguments and all(argument.span.text in STYLES for argument in arguments):
            return tuple(STYLES[argument.span.text] for argument in arguments)
    raise malformed(option)
