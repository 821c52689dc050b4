"""What a report must say of a quantity: as an equation, or as a row of a table."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from calcdsl.eval.builtins.lookup import LOOKUP
from calcdsl.eval.builtins.roots import ROOT_OF
from calcdsl.eval.builtins.tables import FIRST
from calcdsl.eval.ir.statements import Quantity
from calcdsl.eval.ir.terms import Field, File, Lambda, Reference
from calcdsl.eval.ir.types import Number, Type, brief, display_unit
from calcdsl.eval.values.shapes import Value
from calcdsl.stamp.verify.claims.formulas import EQUALS, Formulas
from calcdsl.stamp.verify.claims.patterns import (
    Pattern,
    both,
    chain,
    either,
    joined,
    maybe,
    measure,
    measures,
    repeated,
    sign,
    unit,
    words,
)
from calcdsl.stamp.verify.claims.prose import Place, cell, described
from calcdsl.stamp.verify.claims.recomputed import Recomputed, symbol
from calcdsl.syntax import nodes as n

DASH = sign("–")
_WORDS = sign(r"([^\W\d_]++[:\s]*+)+")


@dataclass
class Claim:
    what: str
    forms: list[list[Pattern]]
    """A passage must hold each pattern of one form, in any order."""
    place: Place = "in turn"
    hint: n.Words | None = None
    """Words that it holds, to find it quickly."""
    extras: list[Pattern] = field(default_factory=list)
    notes: Callable[[], Iterable[Pattern]] | None = None
    """What the notes below it may say."""
    is_heading: bool = False
    is_in_note: bool = False
    """Its one pattern stands among other notes, which the claim above them accounts for."""


def name_of(sheet: Recomputed, quantity: Quantity) -> tuple[Pattern, list[Pattern]]:
    """The symbol, or the expression that a table shows, and the description if there is one."""
    if quantity.is_named:
        return sheet.symbol(quantity), described(quantity, sheet)
    (node,), targets = quantity.written.values(), (None, *n.targets(quantity.syntax))
    shown = either(*(Formulas(sheet).result(node, target) for target in targets))
    is_converted = len(quantity.needs) == 1 and isinstance(node, Reference | Field)
    return shown, [maybe(*name_of(sheet, quantity.needs[0])[1])] if is_converted else []


def unit_cell(type_: Type, *more: Pattern) -> Pattern:
    shown = display_unit(type_)
    return cell(chain(unit(shown) if shown.parts else maybe(DASH), *more))


def range_of(sheet: Recomputed, quantity: Quantity) -> list[Pattern]:
    ends = sheet.outcome.range_of(quantity) or ()
    values = (sheet.value(end, quantity.type, quantity.options.digits) for end in ends)
    return [joined(values, _WORDS)] if ends else []


def _forms(
    sheet: Recomputed, name: Pattern, value: Value, type_: Type, digits: int | None, *more: Pattern
) -> list[list[Pattern]]:
    """As an equation, or in cells. `more` follows the unit."""
    shown = chain(sheet.value(value, type_, digits), *more)
    forms = [[chain(name, EQUALS, shown)], [cell(name), cell(shown if np.all(value == value) else DASH)]]
    if type_.kind == "number":
        amount = sheet.amount(value, type_, digits)
        number = measures(amount, bare=True) if np.ndim(value) else measure(amount, amount.unit)
        forms.append([cell(name), cell(number if np.all(value == value) else DASH), unit_cell(type_, *more)])
    return forms


def row_claim(sheet: Recomputed, quantity: Quantity, digits: int | None = None, head: str = "") -> Claim:
    statement, type_, value = quantity.syntax, quantity.type, sheet.outcome.values[quantity]
    (name, own), digits = name_of(sheet, quantity), digits or quantity.options.digits
    own = [words(head)] if head else own
    more = sheet.tolerance(quantity) or maybe(EQUALS, sheet.value(value, type_, digits))
    forms = _forms(sheet, name, value, type_, 0 if quantity.is_input else digits, more)
    if own and type_.kind != "number":
        forms.append([cell(sheet.value(value, type_))])
    extras = []
    if isinstance(statement, n.Definition) and quantity.is_input:
        typed = Formulas(sheet).result(quantity.formulas[0], statement.target)
        if quantity in sheet.outcome.settings:
            extras.append(chain(_WORDS, typed, sign(r"\)")))
        else:
            forms.append([cell(name), cell(chain(typed, more))])
    is_single = not (type_.rank or type_.columns)
    what = f"`{quantity.name}`" + (f", which is {brief(value, type_)}" if is_single else "")
    forms = [[*own, *form] for form in forms]
    return Claim(
        what,
        forms,
        "in turn",
        None if head or isinstance(statement, n.Show) else statement.words,
        extras,
        lambda: range_of(sheet, quantity),
    )


def definition_claims(formulas: Formulas, quantity: Quantity) -> Iterator[Claim]:
    sheet, node, target = formulas.sheet, quantity.formulas[0], next(iter(n.targets(quantity.syntax)), None)
    claim, kind, (name, own) = row_claim(sheet, quantity), quantity.type.kind, name_of(sheet, quantity)
    is_optional = False
    is_read = isinstance(quantity.term, Field) or quantity.term.calls(LOOKUP, FIRST, ROOT_OF)
    if isinstance(quantity.term, File):
        claim.forms, is_optional = [own], quantity.options.hidden or not own
    elif not quantity.is_input:
        formula = formulas.result(node, target)
        numbers = replace(formulas, parts=sheet.parts(quantity)).result(node, target)
        result = sheet.value(sheet.outcome.values[quantity], quantity.type, quantity.options.digits)
        # A note may say what is read or found, and a formula that is its own result is printed once.
        worked = chain((maybe if is_read else chain)(EQUALS, formula), maybe(EQUALS, numbers))
        ending = chain() if kind == "table" else repeated(chain(EQUALS, result))
        equation = chain(name, either(chain(worked, ending), chain(EQUALS, both(formula, result))))
        if node.calls(ROOT_OF) and isinstance(node.args[0], Lambda):
            ways = formulas, replace(formulas, parts=sheet.parts(quantity))
            written, put_in = (chain(way.of(node.args[0]), EQUALS, sign(r"0\s*⇒(\s*⇒)?")) for way in ways)
            equation = chain(written, maybe(put_in), name, EQUALS, result)
        claim.forms = [[*own, equation], *(claim.forms if is_read else ())]
        claim.notes = lambda: _notes(sheet, quantity)
        is_optional |= is_read and kind == "row" and not own  # its cells may tell all about it
    yield replace(claim, place="optional") if is_optional else claim
    for column, value, type_ in sheet.cells(quantity):
        owned = chain(maybe(name, sign(r"\.")), symbol(column))
        yield Claim(column, _forms(sheet, owned, value, type_, None), "optional")


def _notes(sheet: Recomputed, quantity: Quantity) -> Iterator[Pattern]:
    yield from range_of(sheet, quantity)
    if quantity.type.is_list:
        yield sheet.count(len(sheet.outcome.values[quantity]))
    for need in quantity.needs if quantity.type.kind == "matrix" else ():
        if isinstance(need.type, Number):
            value = sheet.value(sheet.outcome.values[need], need.type, need.options.digits)
            yield chain(sheet.symbol(need), EQUALS, value)
    for origin in (quantity, *(need for need in quantity.needs if need.type.kind == "row")):
        yield from sheet.parts(origin).quotations()
        for column, value, type_ in sheet.cells(origin):
            yield chain(symbol(column), EQUALS, sheet.value(value, type_))
