"""Warnings of symbols that a reader of the page would take for something else."""

import math
import re
from collections.abc import Iterator

from calcdsl.diagnostics import Problem
from calcdsl.eval.check.lints.formulas import FIRST_RELEASED
from calcdsl.eval.ir.statements import Function, Module, Quantity, code_of, nested, quantity_in
from calcdsl.eval.ir.terms import Lambda, Literal, Term
from calcdsl.eval.values.evaluator import value_or_none
from calcdsl.patterns import regex
from calcdsl.syntax.spelling import look_of
from calcdsl.warning_codes import warning

_ANOTHER = 'give it another name or another `@symbol("…")`'
_WORD = regex(r"[^\W\d_¹²³]+[0-9]*")
_RELATION = regex("[=<>≤≥≠≈⩽⩾]")
_OPERATION = regex(r"[\w)]\s*[+*·⋅∙×^]\s*[\w(]|√")
_MAYBE_OPERATION = regex(r"^[0-9]|[-−–/⁄∕÷:|¹²³]\s*[\w(]|[¹²³]|\w[ (]+\w")
"""`L/D`, `2a` and `cos φ` are honest symbols, unless they are made of the sheet's other symbols."""


def printed(named: Quantity | Function) -> str:
    return named.options.symbol or named.name


def of_symbols(module: Module) -> Iterator[Problem]:
    functions = module.checked(Function)
    yield from _twins(functions)
    yield from _twins(list(module.quantities.values()))
    formulas = [(function.formula, function.span) for function in functions]
    for statement in (each for each in nested(module.body) if each.is_checked and "for" in each.span.text):
        terms = (term for formula in statement.formulas for term in formula.walk())
        formulas += [(term, statement.span) for term in terms if isinstance(term, Lambda)]
    for formula, span in formulas:
        parameters = {look_of(name.name): name.name for name in formula.parameters}
        for quantity in dict.fromkeys(filter(None, map(quantity_in, formula.walk()))):
            if quantity.module is module and (twin := parameters.get(look_of(printed(quantity)))):
                yield warning("same-symbol", _ANOTHER, span, name=twin, other=quantity.name)
    everything: list[Quantity | Function] = [*module.quantities.values(), *functions]
    for named in everything:
        if (named.options.symbol or len(named.name) == 1) and (code := _pose(named)):
            yield warning(code, _ANOTHER, named.span, name=named.name, symbol=printed(named))


def _twins(all_named: list[Quantity] | list[Function]) -> Iterator[Problem]:
    first_with: dict[str, Quantity | Function] = {}
    for named in all_named:
        other = first_with.setdefault(look_of(printed(named)), named)
        if other is not named and _original(other) is not _original(named):
            related = [(other.span, f"`{other.name}` is defined here")]
            yield warning(
                "same-symbol", _ANOTHER, named.span, related=related, name=named.name, other=other.name
            )


def _original(named: Quantity | Function) -> Quantity | Function:
    """A quantity in another unit is still the same one."""
    while isinstance(named, Quantity) and (source := quantity_in(named.term)):
        named = source
    return named


def _pose(named: Quantity | Function) -> str:
    """The code of the warning, if there is cause for one. What is lowered cannot pass for a formula."""
    symbol = printed(named)
    base, _, lowered = symbol.partition("_")
    words, look = {look_of(word) for word in _WORD.findall(base) if word[0].isalpha()}, look_of(symbol)
    if look == "e":
        # Also an eccentricity, but that has no exponent with a name in it.
        is_posing = any(not isinstance(exponent, Literal) for exponent in _exponents_of(named))
        return "symbol-like-constant" if is_posing and not _is_near(named, math.e) else ""
    if words <= {"π"} and (any(map(str.isnumeric, base)) or (words and not lowered)):
        number = re.fullmatch("[0-9]+([.,][0-9]+)?", look)
        value = math.pi if look == "π" else float(look.replace(",", ".")) if number else math.nan
        return "" if _is_near(named, value) else "symbol-like-constant"
    is_formula = bool(_RELATION.search(symbol) or _OPERATION.search(base))
    if not is_formula and _MAYBE_OPERATION.search(base):
        others = {look_of(printed(q)).partition("_")[0] for q in named.module.quantities.values()}
        is_formula = bool(words & others) and all(map(FIRST_RELEASED.fullmatch, words - {*others, "π"}))
    return "symbol-like-formula" if is_formula and not _is_own_formula(named) else ""


def _exponents_of(named: Quantity | Function) -> list[Term]:
    terms = (
        term
        for statement in nested(named.module.body)
        for formula in statement.written.values()
        for term in formula.walk()
    )
    return [term.args[1] for term in terms if term.form == "power" and quantity_in(term.args[0]) is named]


def _is_near(named: Quantity | Function, constant: float) -> bool:
    is_plain = isinstance(named, Quantity) and named.type.kind == "number" and not named.type.is_list
    value = value_or_none(named.term, {}) if isinstance(named, Quantity) and is_plain else None
    return value is not None and math.isclose(value, constant, rel_tol=0.001)


def _is_own_formula(named: Quantity | Function) -> bool:
    """As `L/D` for `L/D`. A symbol gets no brackets, so a sum or the base of a power would be misread."""
    symbol, code = (
        _WORD.sub(lambda word: look_of(word[0]), re.sub("[·⋅×]", "*", text)).replace(" ", "")
        for text in (printed(named), code_of(named))
    )
    return symbol == code and not re.search("[-+=<>≤≥_]", code) and not _exponents_of(named)
