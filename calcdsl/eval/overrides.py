"""Values put in place of a sheet's inputs."""

import unicodedata
from itertools import chain
from typing import NamedTuple

import numpy as np

from calcdsl.diagnostics import Problem, Source, Span, either, nearest, suggestion
from calcdsl.eval.builtins.matrices.cells import stretched
from calcdsl.eval.builtins.operands import need
from calcdsl.eval.check import statements
from calcdsl.eval.check.conversion import converted
from calcdsl.eval.check.literals import written_literal
from calcdsl.eval.check.names import Resolver
from calcdsl.eval.check.typer import Session, Typer
from calcdsl.eval.ir.statements import Module, Quantity
from calcdsl.eval.ir.terms import Literal, Term
from calcdsl.eval.ir.types import Mixed, Type, cells_of, describe
from calcdsl.eval.settings import Settings
from calcdsl.eval.turning import algebra, refusals
from calcdsl.eval.values.evaluator import literal_value
from calcdsl.eval.values.shapes import Value
from calcdsl.files.loader import MemoryLoader
from calcdsl.syntax import nodes as n
from calcdsl.syntax.ambiguity import refuse_ambiguous
from calcdsl.syntax.fragment import parse_fragment
from calcdsl.units.dimension import PLAIN
from calcdsl.warning_codes import warning

_TRUTHS = dict.fromkeys(("true", "yes", "ano", "pravda", "1"), True) | dict.fromkeys(
    ("false", "no", "ne", "nepravda", "0"), False
)


class Setting(NamedTuple):
    text: str
    """As it was given."""
    term: Term
    value: Value
    tolerance: Literal | None
    """Its own, or else the input's."""


def input_named(module: Module, name: str) -> Quantity:
    name = unicodedata.normalize("NFC", name).translate(str.maketrans("µ′’", "μ''"))
    inputs = module.inputs
    if name in inputs:
        return inputs[name]
    if statement := module.declared.get(name):
        hint = "an input is a definition whose right side is a literal; set one that it is computed from"
        raise Problem(f"`{name}` cannot be set: it is not an input", hint, statement.span)
    close = nearest(name, inputs)
    known = f"the inputs are {either(list(inputs)[:30], 'and')}" if inputs else "the sheet has no inputs"
    raise Problem(f"there is no input `{name}` to set", suggestion(close, known))


def refuse_misfit(quantity: Quantity, type_: Type) -> None:
    """The sheet was checked for the input's own type, so another value must mean the same."""
    given, wanted, unit = type_.number, quantity.type.number, quantity.unit.text
    words = f"`{quantity.name}` is {describe(quantity.type)}, and this is {describe(type_)}"
    if (type_.kind, type_.rank) != (quantity.type.kind, quantity.type.rank):
        raise Problem(words, f"the sheet has `{quantity.term.span.text[:60]}`")
    if type_.kind == "matrix":
        return _refuse_other_cells(quantity, type_, words)
    if given.zero and not wanted.dimension.temperature:
        return
    if given.dimension != wanted.dimension or (
        wanted.dimension == PLAIN and not algebra.same_angle(given, wanted)
    ):
        raise Problem(words, f"give it in a unit such as `{unit}`" if unit else "leave the unit out")
    if given.temperature == "absolute" and wanted.temperature != "absolute":
        hint = "give it in K, or type the input in °C in the sheet"
        raise Problem(f"`{quantity.name}` is in {unit}, and may be a difference of temperatures", hint)
    refusals.refuse_other_speed(given, wanted, words)


def _refuse_other_cells(quantity: Quantity, type_: Type, words: str) -> None:
    given, wanted = cells_of(type_), cells_of(quantity.type)
    rows, columns = max(len(given), len(wanted)), max(len(given[0]), len(wanted[0]))
    if any(len(cells) not in (1, rows) or len(cells[0]) not in (1, columns) for cells in (given, wanted)):
        raise Problem("its size differs", "keep the size, or change it in the sheet itself")
    for new, old in zip(*(chain(*stretched(cells, rows, columns)) for cells in (given, wanted)), strict=True):
        if old.zero and not new.zero:
            raise Problem("the sheet was checked for its bare zeros", "keep them, or change the sheet itself")
        if not new.zero:
            if new.dimension != old.dimension or (
                old.dimension == PLAIN and not algebra.same_angle(new, old)
            ):
                raise Problem(words, f"the sheet has `{quantity.term.span.text[:60]}`")
            refusals.refuse_other_speed(new, old, words)


def looks_like_per_cent(quantity: Quantity, given: Type, value: Value) -> Problem | None:
    if quantity.unit.text == "%" and given.number.unit is None and np.any(abs(value) > 1):
        largest = np.nanmax(abs(value))
        number, per_cent = f"{largest:g}", f"{100 * largest:g}"
        hint = "add the `%` if per cent are meant"
        return warning("plain-for-per-cent", hint, name=quantity.name, number=number, per_cent=per_cent)
    # As 85 for an input of 0.9. A sweep that gets there by steps is meant.
    share = float(quantity.type.number.constant or 0)
    if 0 < share < 1 and not (quantity.unit.parts or given.number.unit):
        far = np.ravel(value)[np.ravel(value) > 4 * share]
        if far.size and far.min() >= 30 * share and 1 < far.max() <= min(100, 300 * share):
            hint = f"give it the `%`, or a share such as {share:g}"
            return warning("per-cent-as-number", hint, value=f"`{quantity.name} = {far[0]:g}`")
    return None


def read_setting(quantity: Quantity, text: str) -> Setting:
    """Raises a Problem without a place."""
    try:
        return _read(quantity, text)
    except Problem as problem:
        raise Problem(
            f"cannot set `{quantity.name}` to `{text[:80]}`: {problem.message}", problem.hint
        ) from None


def _read(quantity: Quantity, given: str) -> Setting:
    text = unicodedata.normalize("NFC", given).strip()
    if any(unicodedata.category(letter) in ("Cc", "Cf", "Cs", "Co") for letter in text):
        raise Problem("it holds a control character", "type it again")
    span = Span(Source(quantity.name, text), 0, len(text))
    kind, is_list = quantity.type.kind, quantity.type.is_list
    typer = Typer(Session(MemoryLoader({})), quantity.module)
    term: Term
    width = None
    if kind == "text" and not is_list:
        quoted = len(text) > 1 and text[0] in '"„“' and text[-1] in '"“”'
        term = written_literal(n.Text(span, text[1:-1] if quoted else text))
    elif kind == "truth" and not is_list:
        if text.casefold() not in _TRUTHS:
            raise Problem("it is a condition", "use `true` or `false`")
        term = written_literal(n.Truth(span, _TRUTHS[text.casefold()]))
    else:
        node, width = parse_fragment("setting", span)
        refuse_ambiguous(node, quantity.module.settings.decimal_comma)
        if not n.is_literal(node):
            raise Problem("it is not a literal", f"give a value such as `{quantity.term.span.text[:60]}`")
        term = typer.term(_written(node))
        if algebra.revolutions_between(term.type.number, quantity.type.number):
            term = converted(term, quantity.unit, span)
    refuse_misfit(quantity, term.type)
    if quantity.choices:
        statements.refuse_other_choice(term, quantity.choices)
    tolerance = quantity.tolerance
    if width:
        need(term, "number", single=True)
        tolerance = statements.tolerance_of(typer, quantity.term, _written(width))
    value = literal_value(term)
    if isinstance(quantity.type, Mixed) and value.shape != literal_value(quantity.term).shape:
        raise Problem("its size differs", "keep the size, or change it in the sheet itself")
    return Setting(given, term, value, tolerance)


def _written(node: n.Expr) -> Term:
    """Outside the sheet, no name can be mistaken for a unit."""
    resolver = Resolver(Module("", n.SheetTree(node.span.source, (), (), ()), Settings()))
    term = resolver.term(node)
    if resolver.problems and n.is_literal(node):
        raise resolver.problems[0]
    return term
