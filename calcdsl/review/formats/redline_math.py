"""The two sides of a finding as mathematics, with the parts that differ marked."""

import re
from collections.abc import Iterator
from difflib import SequenceMatcher

from calcdsl.eval.builtins.logic import BAND
from calcdsl.eval.ir.statements import Criterion, Equation, Function, Quantity, function_in, quantity_in
from calcdsl.eval.ir.terms import Term
from calcdsl.language import language
from calcdsl.render import mathtree as m
from calcdsl.render.compose.formula import EQUALS, PLUS_MINUS, Printer, joined, row
from calcdsl.render.compose.numbers import measure_math
from calcdsl.render.compose.symbols import symbol_math
from calcdsl.render.html.mathml import display_mathml
from calcdsl.review.diff.items import Item
from calcdsl.review.value_words import Measured

_LEAF = re.compile(r"<(mi|mn|mo|mtext)\b[^>]*>([^<]*)</\1>")
_MOST_LEAVES = 2000


def _printer() -> Printer:
    def name_of(term: Term) -> m.Math | None:
        if function := function_in(term):
            return symbol_math(function.name, False)
        if not (quantity := quantity_in(term)):
            return None
        symbol = symbol_math(quantity.name, quantity.type.kind == "number")
        owner, dot, _ = term.span.text.rpartition(".")
        return m.Row((m.Letters(owner + dot), symbol)) if dot else symbol

    return Printer(language("en"), name_of)


def math_of(subject: object) -> m.Math | None:
    """None for what is shown as text."""
    printer = _printer()
    if isinstance(subject, Measured):
        if subject.is_list or not all(subject.numbers):
            return printer.numbers(subject.numbers, subject.unit)
        return measure_math(subject.numbers[0], subject.unit, printer.language)
    statement = subject.statement if isinstance(subject, Item) else None
    if statement and statement.options.empirical:  # its text shows the units too
        return None
    match statement if statement and statement.is_checked else None:
        case Function(name=name, formula=formula):
            head = printer.applied(
                symbol_math(name, False), (symbol_math(each.name) for each in formula.parameters)
            )
            return row(head, EQUALS, printer.math(formula.body))
        case Quantity(role="input" | "formula") as quantity:
            width = (PLUS_MINUS, printer.math(quantity.tolerance)) if quantity.tolerance else ()
            symbol = symbol_math(quantity.name, quantity.type.kind == "number")
            return row(symbol, EQUALS, printer.math(quantity.term), *width)
        case Equation(sides=sides):
            return row(*joined(map(printer.math, sides), EQUALS).items)
        case Criterion(term=term) as criterion:
            if term.calls(BAND) and not criterion.syntax.tolerance:
                return row(printer.math(term.args[0]), EQUALS, printer.math(term.args[1]))
            return printer.math(term)
    return None


def differences(old: list[str], new: list[str]) -> tuple[set[int], set[int]]:
    """The places in each that the other lacks."""
    blocks = (
        SequenceMatcher(None, old, new).get_matching_blocks() if len(old) + len(new) < _MOST_LEAVES else []
    )
    return (
        set(range(len(old))) - {a + at for a, _, size in blocks for at in range(size)},
        set(range(len(new))) - {b + at for _, b, size in blocks for at in range(size)},
    )


def marked(old: m.Math, new: m.Math) -> Iterator[str]:
    markups = display_mathml(old), display_mathml(new)
    leaves = ([leaf[2] for leaf in _LEAF.finditer(markup)] for markup in markups)
    for markup, places in zip(markups, differences(*leaves), strict=True):
        pieces, done = [], 0
        for at, leaf in enumerate(_LEAF.finditer(markup)):
            if at in places:
                pieces.append(f"{markup[done : leaf.end(1)]} data-differs")
                done = leaf.end(1)
        yield "".join(pieces) + markup[done:]
