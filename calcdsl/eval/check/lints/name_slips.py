"""Warnings of names that do not mean what their author may think."""

from collections.abc import Iterator

from calcdsl.diagnostics import Problem
from calcdsl.eval.ir.program import ancestors
from calcdsl.eval.ir.statements import Function, Module, Quantity, nested, quantity_in
from calcdsl.eval.ir.terms import Literal, written_name
from calcdsl.patterns import regex
from calcdsl.units.registry import is_unit, parse_unit, symbols
from calcdsl.warning_codes import warning

_LEAST_FACTOR, _MOST_FACTOR = 0.1, 30
_LONG = regex(r"(?:[LlH](?:_\w+|\d*) |.*\b(?i:length|span|distance|délka|rozpětí|vzdálenost)\b)")
_OF_TEETH = regex(r"b(_?[w12])?|h_?[af]\d?")


def of_names(module: Module) -> Iterator[Problem]:
    yield from _factors_read_as_amounts(module)
    for function in module.checked(Function):
        yield from _unreached(function)


def _is_like_its_unit(quantity: Quantity) -> bool:
    """As a force `N` in kN, or a module `m` in mm. Any other mix-up ends in an error of dimension."""
    if quantity.name not in symbols() or quantity.type.kind != "number" or not is_unit(quantity.name):
        return False
    unit = parse_unit(quantity.name)
    return unit.dimension == quantity.unit.dimension and unit.factor != quantity.unit.factor


def _uses_metres(module: Module) -> bool:
    """Whether some input in `m` can be no multiple of a gear's module."""
    return any(
        isinstance(q.term, Literal)
        and q.unit.text == "m"
        and (_LONG.match(f"{name} {q.description}") or abs(q.term.value) > _MOST_FACTOR)
        and not _OF_TEETH.fullmatch(name)
        for name, q in module.inputs.items()
    )


def _factors_read_as_amounts(module: Module) -> Iterator[Problem]:
    names = {name for name, quantity in module.quantities.items() if _is_like_its_unit(quantity)}
    has_metres = "m" in names and _uses_metres(module)
    for statement in nested(module.body) if names else ():
        terms = [term for formula in statement.formulas for term in formula.walk()]
        is_of_teeth = any(map(_OF_TEETH.fullmatch, (statement.name, *map(written_name, terms))))
        meant = {statement.name, "m"} if has_metres and not is_of_teeth else {statement.name}
        for term in (term for term in terms if isinstance(term, Literal) and term.digits):
            unit = term.typed_unit
            is_named = unit and unit.bare and unit.text in names - meant
            if unit and is_named and _LEAST_FACTOR <= abs(float(term.digits)) <= _MOST_FACTOR:
                number, name = term.span.before(unit.span).text, unit.text
                fixes = [f"{number}*{name}", f"{number} [{name}]"]
                hint = f"write `{fixes[0]}` for the product, or `{fixes[1]}` for the unit"
                yield warning("unit-or-name", hint, term.span, fixes=fixes, value=term.span.text, name=name)


def _unreached(function: Function) -> Iterator[Problem]:
    """In `s(d) = F/A`, the `A` stays that of the sheet's own `d`."""
    named = function.module.quantities
    hidden = {named[each.name] for each in function.syntax.parameters if each.name in named}
    for term in function.formulas[0].walk() if hidden else ():
        used = quantity_in(term)
        if used and (source := next((each for each in ancestors([used]) if each in hidden), None)):
            hint = (
                f"make it a function too, `{used.name}({source.name}) = …`; "
                "if it is meant to stay as it is, give the parameter another name"
            )
            yield warning("parameter-not-followed", hint, term.span, name=used.name, parameter=source.name)
