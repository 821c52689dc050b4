"""The small lines under a formula: where its values come from, and which branch it took."""

from collections.abc import Iterator
from itertools import pairwise
from typing import TypeGuard

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.interpolation import INTERP, INTERP2
from calcdsl.eval.builtins.logic import AND, NOT, OR
from calcdsl.eval.builtins.lookup import LOOKUP
from calcdsl.eval.builtins.roots import ROOT_OF
from calcdsl.eval.builtins.tables import FIRST
from calcdsl.eval.builtins.temperatures import without_scale
from calcdsl.eval.check.literals import unit_of
from calcdsl.eval.ir import terms as t
from calcdsl.eval.ir.options import MOST_DIGITS
from calcdsl.eval.ir.statements import Function, Quantity, Statement, function_in, named_units, quantity_in
from calcdsl.eval.ir.terms import Term, compares_numbers, formula_of, terms_reached
from calcdsl.eval.ir.types import TRUTH
from calcdsl.eval.values.tables import Row, Table
from calcdsl.render.compose.context import Context, listed
from calcdsl.render.compose.formula import EQUALS
from calcdsl.render.compose.substitution import Branch, Substitution, to_digits
from calcdsl.render.compose.symbols import symbol_math
from calcdsl.render.document import Link, Text
from calcdsl.render.mathtree import Digits, Fenced, Letters, Math
from calcdsl.render.mathtree import Row as MathRow
from calcdsl.syntax.nodes import targets

_MOST_BRANCHES = 4
_WITH_AN_ORIGIN = frozenset((t.Instance, t.Field, t.Lambda))


def table_name(context: Context, term: Term, table: Table) -> Text:
    shown = context.outline.shown_in.get(named) if (named := quantity_in(term)) else None
    if shown:
        place = context.outline.places[shown]
        return (Link(place.number, place.anchor),)
    if table.file is None:
        return (context.printer.math(term),)
    title = context.words["quoted"].format(text=context.table_title(table.file))
    return (f"{title} ", context.cite_table(table.file))


def key_of(context: Context, row: Row, term: Term) -> Math:
    """The row's first cell."""
    name, type_ = term.type.columns[0]
    table = row.as_table()
    cells = table.typed_cells(name)
    if cells and not (type_.number.unit and np.isfinite(table.column(name)[0, 0])):
        return Letters(cells[0])
    return context.value_math(table.column(name)[0, 0], type_, 15 if cells else context.digits(None))


def _taken_parts(subst: Substitution, term: Term) -> Iterator[Term]:
    """Without the branches that were not evaluated."""
    yield term
    args = term.args
    if isinstance(term, t.Lambda):
        # Only the functions that it calls are the same for all values of its variable.
        yield from (part for part in term.walk() if isinstance(part, t.Apply))
        return
    if isinstance(term, t.If) and not args[0].type.is_list:
        args = (args[0], args[1 if subst.value(args[0]) else 2])
    for arg in args:
        yield from _taken_parts(subst, arg)


def origin_notes(context: Context, subst: Substitution, formula: Term) -> list[Text]:
    notes: dict[Text, None] = {}
    functions: dict[Text, None] = {}
    if not [term for term in formula.walk() if type(term) in _WITH_AN_ORIGIN or term.type.columns]:
        return []
    for term in _taken_parts(subst, formula):
        if term.args and (function := function_in(term.args[0])) and (link := context.link(function)):
            functions[(link,)] = None
        try:
            if note := _origin(context, subst, term):
                notes[note] = None
        except Problem:
            # It lies behind an `and` or an `or` that never got to it.
            continue
    used = [context.phrase("by_formula", references=listed(functions))] if functions else []
    return [*notes, *used, *_method_notes(context, formula)]


def _origin(context: Context, subst: Substitution, term: Term) -> Text | None:
    printer, args = context.printer, term.args
    if term.calls(LOOKUP, FIRST) and args[0].type.columns and term.type.kind == "row":
        row: Row = subst.value(term)
        table, key = table_name(context, args[0], row.table), key_of(context, row, term)
        if term.calls(LOOKUP):
            return context.phrase("looked_up", table=table, key=key)
        condition = condition_with_numbers(context, subst, Branch(args[1], True, int(row.position)))
        return context.phrase("first_row", table=table, condition=condition, key=key)
    if term.calls(INTERP, INTERP2) and isinstance(args[-1], t.Field):
        owner = args[-1].args[0]
        return context.phrase("interpolated", table=table_name(context, owner, subst.value(owner)))
    if term.calls(ROOT_OF):
        unknown = symbol_math(formula_of(args[0]).parameters[0].name)
        low, high = (printer.math(to_digits(subst.leaf(end), context.digits(None))) for end in args[1:])
        if isinstance(args[0], t.Lambda):
            return context.phrase("root_over", variable=unknown, low=low, high=high)
        equation = MathRow((printer.math(args[0]), Fenced(unknown), EQUALS, Digits("0")))
        return context.phrase("root", equation=equation, low=low, high=high)
    return None


def _method_notes(context: Context, formula: Term) -> list[Text]:
    """Also of the functions that it calls."""
    terms = (term for _, term in terms_reached([formula]))
    names = (term.builtin.name for term in terms if isinstance(term, t.Call) and term.form == "calculus")
    methods = dict.fromkeys(name if name in ("integral", "derivative") else "extremum" for name in names)
    return [context.phrase(f"method_{method}") for method in methods]


def column_notes(context: Context, subst: Substitution, formula: Term) -> list[Text]:
    """Names the files whose columns a formula reads, where no other note does."""
    owners = [term.owner for term in formula.walk() if isinstance(term, t.Field)]
    owners += [term.args[term.form == "each"] for term in formula.walk() if term.form in ("each", "steps")]
    if not owners or any(term.calls(LOOKUP, FIRST, INTERP, INTERP2) for term in formula.walk()):
        return []
    files = {
        q.term.table: owner for owner in owners if (q := quantity_in(owner)) and isinstance(q.term, t.File)
    }
    names = (table_name(context, owner, subst.value(owner)) for owner in files.values())
    return [context.phrase("from_table", table=name) for name in names]


def condition_numbers(context: Context, subst: Substitution, branch: Branch, digits: int) -> Term | None:
    """The condition with a value for each side, to as many digits as show its truth."""

    def sides(term: Term) -> Term:
        if isinstance(term, t.Compare):
            return term.with_args(tuple(subst.leaf(without_scale(arg), branch.element) for arg in term.args))
        if term.calls(AND, OR, NOT):
            return term.with_args(tuple(map(guarded, term.args)))
        return subst.leaf(term, branch.element)

    def guarded(term: Term) -> Term:
        try:
            return sides(term)
        except Problem:
            return term

    try:
        numbers = sides(branch.condition)
    except Problem:
        return None
    truths = link_truths(subst, to_digits(numbers, MOST_DIGITS))
    return subst.with_enough_digits(numbers, digits, lambda attempt, _: link_truths(subst, attempt) == truths)


def is_put_in(term: Term) -> TypeGuard[t.Compare]:
    return isinstance(term, t.Compare) and all(isinstance(arg, t.Literal) for arg in term.args)


def link_truths(subst: Substitution, condition: Term) -> list[bool]:
    """Whether each single comparison between printed numbers holds."""
    return [
        bool(subst.value(t.Compare((relation,), pair, TRUTH, term.span)))
        for term in condition.walk()
        if is_put_in(term)
        for relation, pair in zip(term.relations, pairwise(term.args), strict=True)
    ]


def condition_with_numbers(context: Context, subst: Substitution, branch: Branch) -> Text:
    condition = branch.condition
    text: Text = (context.printer.math(condition),)
    if not any(map(compares_numbers, condition.walk())):
        return text
    numbers = condition_numbers(context, subst, branch, context.digits(None))
    return (*text, " (", context.printer.math(numbers), ")") if numbers else text


def condition_steps(
    context: Context, subst: Substitution, named: Quantity, element: int | None
) -> list[Math]:
    """A named condition as its symbol, its formula, its numbers and its truth, to be set between `=`."""
    term, value = named.term, subst.ev.values[named]
    element = element if term.type.is_list else None
    forms, is_compound = [term], isinstance(term, t.Compare) or term.calls(AND, OR, NOT)
    if is_compound and (element is not None or not term.type.is_list):
        digits = context.digits(named.options.digits)
        forms += filter(None, [condition_numbers(context, subst, Branch(term, True, element), digits)])
    steps = [Fenced(math) if is_compound else math for math in map(context.printer.math, forms)]
    truth = context.value_math(value if element is None else value[element, 0], term.type, 0)
    return list(dict.fromkeys([context.symbol(named), *steps, truth]))


def branch_notes(context: Context, subst: Substitution) -> list[Text]:
    """Of an `else if` chain, only the condition that holds, if one does."""
    branches = [branch for branch in subst.branches if branch.element is None]
    shown = [branch for branch in branches if branch.taken or not branch.chain_goes_on]
    texts = ((each.taken, condition_with_numbers(context, subst, each)) for each in shown[:_MOST_BRANCHES])
    notes = (context.phrase("holds" if taken else "does_not_hold", condition=text) for taken, text in texts)
    return list(dict.fromkeys(notes))


def range_notes(context: Context, quantity: Quantity) -> list[Text]:
    if not (ends := context.outcome.range_of(quantity)):
        return []
    digits = context.digits(quantity.options.digits)
    low, high = (context.value_math(end, quantity.type, digits) for end in ends)
    return [context.phrase("range", low=low, high=high)]


def empirical_notes(context: Context, statement: Statement) -> list[Text]:
    if not (statement.options.empirical and isinstance(statement, Quantity | Function)):
        return []
    named = [(context.printer.math(value), unit) for value, unit in named_units(statement)]
    named += [(context.symbol(statement), unit) for unit in targets(statement.syntax)]
    units = listed((symbol, "\u00a0[", *context.unit(unit_of(unit)), "]") for symbol, unit in named)
    return [context.phrase("empirical", units=units)] if named else []
