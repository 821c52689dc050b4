"""What is under the pointer: its description, formula and value."""

import re
from typing import NamedTuple, assert_never

from lsprotocol import types as lsp

from calcdsl.diagnostics import Span
from calcdsl.eval.builtins.catalogue import CONSTANTS, FUNCTIONS
from calcdsl.eval.ir.statements import Criterion, Function, Module, Quantity, Use, code_of
from calcdsl.eval.ir.terms import Field, Term, Variable, formula_of
from calcdsl.eval.ir.types import NUMBER, Type, describe
from calcdsl.lsp.one_line import OneLine
from calcdsl.lsp.probing import argument_for, term_of, unit_kind, value_of
from calcdsl.lsp.symbols import Occurrence, terms_in
from calcdsl.lsp.workspace import Analysis
from calcdsl.plain_text import abridged
from calcdsl.syntax import nodes as n
from calcdsl.syntax.lines import one_line

_MARKUP = re.compile(r"[\\`*_{}\[\]<>#!|~$&]|(?<=^)[-+]|(?<=\d)\.(?= )|:(?=//)")
_LONGEST_FORMULA = 600
_MOST_COLUMNS = 20


class Card(NamedTuple):
    description: str = ""
    code: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def content(self, markdown: bool) -> lsp.MarkupContent:
        """A sheet's words stay text: they bring no link and no picture into the editor."""
        code, texts = "\n".join(self.code), [self.description, *self.notes]
        if markdown:
            fence = "`" * max([3, *(len(ticks) + 1 for ticks in re.findall("`+", code))])
            code = code and f"{fence}calc\n{code}\n{fence}"
            texts = [_MARKUP.sub(r"\\\g<0>", text) for text in texts]
        kind = lsp.MarkupKind.Markdown if markdown else lsp.MarkupKind.PlainText
        return lsp.MarkupContent(kind, "\n\n".join(filter(None, [texts[0], code, *texts[1:]])))


def hover(analysis: Analysis, offset: int, markdown: bool) -> lsp.Hover | None:
    occurrence = analysis.index.at(offset)
    if occurrence and (card := _card(analysis, occurrence)):
        return lsp.Hover(card.content(markdown), analysis.text.range(occurrence.span))
    for criterion in analysis.main.checked(Criterion):
        span = criterion.span
        if span.start <= offset <= span.end:
            card = _criterion(analysis, criterion)
            return lsp.Hover(card.content(markdown), analysis.text.range(span))
    return None


def short_line(span: Span) -> str:
    return _short(one_line(span))


def _short(text: str) -> str:
    return text if len(text) <= _LONGEST_FORMULA else f"{text[:_LONGEST_FORMULA]} …"


def owner_of(module: Module, occurrence: Occurrence) -> Term | None:
    """A column's table; for a parameter, what the function's first call passes."""
    owner, function = occurrence.owner, occurrence.function
    if isinstance(owner, Variable) and (items := _items_of(module, owner.parameter)):
        return owner_of(module, occurrence._replace(owner=items))
    if isinstance(owner, Variable) and function and owner.parameter in function.syntax.parameters:
        return argument_for(module, function.name, function.syntax.parameters.index(owner.parameter))
    return owner


def _items_of(module: Module, variable: n.Name) -> Term | None:
    """What a bound variable runs over."""
    for term in terms_in(module.body):
        if term.form in ("each", "steps"):
            formula, items = term.args if term.form == "each" else (term.args[-1], term.args[0])
            if formula_of(formula).parameters[0] == variable:
                return items
    return None


def _variable(module: Module, name: n.Name) -> Card:
    items = _items_of(module, name)
    code = (f"for {name.name} in {short_line(items.span)}",) if items else ()
    return Card("A variable of this formula alone", code)


def _card(analysis: Analysis, occurrence: Occurrence) -> Card | None:
    kind, name, module, scope, bound_at = occurrence.symbol
    match kind:
        case "name":
            assert module
            card, origin = _declared(analysis, module, name), f"From {module.path}"
            return card if module is analysis.main else card._replace(notes=(*card.notes, origin))
        case "label":
            statement = analysis.main.labels[name]
            if isinstance(statement, Criterion):
                return _criterion(analysis, statement)
            return Card(statement.description, notes=(f"Line {statement.span.line}",))
        case "parameter":
            if module and bound_at:
                return _variable(module, n.Name(bound_at, name))
            return Card(f"A parameter of {scope.name}", (scope.signature,)) if scope else None
        case "builtin":
            return Card(FUNCTIONS[name].summary, (FUNCTIONS[name].usage,))
        case "unit" if words := unit_kind(name):
            return Card(f"{name}: the unit of {words}")
        case "column":
            return _column(analysis, occurrence)
        case "unit" | "free":
            return Card("The constant π") if name in CONSTANTS else None
    assert_never(kind)


def _declared(analysis: Analysis, module: Module, name: str) -> Card:
    statement = module.declared[name]
    description = statement.description
    if isinstance(statement, Function):
        return Card(description, (f"{statement.signature} = {_short(code_of(statement))}",))
    if isinstance(statement, Use):
        title = module.uses[name].settings.texts.get("title", "") if name in module.uses else ""
        return Card(title, (short_line(statement.span),))
    steps = [_short(code_of(statement))] if statement.formulas else []
    quantity = module.quantities.get(name)
    if quantity not in analysis.outcome.values or not quantity:
        note = "No value: it has an error, or needs something that has one."
        return Card(description, (" = ".join([name, *steps]),), (note,))
    return _quantity(analysis, quantity, steps)._replace(description=description)


def _quantity(analysis: Analysis, quantity: Quantity, steps: list[str]) -> Card:
    one, type_ = OneLine(analysis.outcome), quantity.type
    if not quantity.is_input or n.targets(quantity.syntax):
        steps += filter(None, [one.substituted(quantity), one.value(quantity)])
    leads = [quantity.name, *[" " * len(quantity.name)] * len(steps)]
    code = tuple(f"{lead} = {step}" for lead, step in zip(leads, dict.fromkeys(steps), strict=False))
    notes = [_kind(type_) + " (an input)" * quantity.is_input]
    if ends := one.range(quantity):
        notes.append(f"Over the tolerances: {ends}")
    if type_.columns:
        notes.append(f"Columns: {abridged([name for name, _ in type_.columns], _MOST_COLUMNS)}")
    return Card("", code, tuple(notes))


def _kind(type_: Type) -> str:
    words = describe(type_)
    return words[0].upper() + words[1:]


def _column(analysis: Analysis, occurrence: Occurrence) -> Card | None:
    owner, name, span = owner_of(analysis.main, occurrence), occurrence.symbol.name, occurrence.span
    term = term_of(analysis.loader, analysis.main, owner and Field(owner, name, NUMBER, span, span))
    if not term or not owner:
        return None
    value = value_of(term)
    # Six digits, as the report prints the cells that it uses.
    shown = "" if value is None else f" = {OneLine(analysis.outcome).plain(value, term, term.type, 6)}"
    return Card("", (f"{short_line(owner.span)}.{name}{shown}",), (_kind(term.type),))


def _criterion(analysis: Analysis, statement: Criterion) -> Card:
    condition, judged = _short(code_of(statement)), analysis.outcome.criteria.get(statement)
    if not judged:
        note = "No verdict: something that it needs has an error."
        return Card(statement.description, (condition,), (note,))
    one = OneLine(analysis.outcome)
    code = filter(None, [condition, one.numbers(judged)])
    return Card(statement.description, tuple(code), (one.verdict(judged),))
