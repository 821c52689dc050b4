"""Warnings of descriptions that say something else than their statement does."""

import math
from collections.abc import Iterator

from calcdsl.diagnostics import Problem
from calcdsl.eval.ir.statements import Criterion, Module, Quantity, code_of
from calcdsl.patterns import regex
from calcdsl.units.registry import is_unit, parse_unit
from calcdsl.warning_codes import warning

_UNIT_AT_THE_END = regex(r"\[([^\[\]@]{1,20})\]\W*$")
_LIMIT = regex(r"\b([^\W\d]\w*) ?/ ?([0-9]{3,4})\b")
_BOUND = regex(r"([<>])=? ?([0-9]+\.[0-9]+)\s*$")
_BOUNDED = regex(r"(?i)^(safety( factor)?|utili[sz]ation|(součinitel )?bezpečnosti?|využití) ?$")
# Not any "than": "less than L/250" states the limit.
_CONTRAST = regex(
    r"(?i)\b((stricter|tighter|looser|rather) than|instead of|přísnější než|(na)?místo|oproti|not|nikoliv?)"
    r" (the )?(usual |obvykl\w+ )?$"
)


def _repeated_checks(module: Module) -> Iterator[Problem]:
    """A line was copied, and only its label was changed."""
    first_with: dict[str, Criterion] = {}
    for check in (each for each in module.checked(Criterion) if each.keyword == "check" and each.description):
        other = first_with.setdefault("".join(code_of(check).split()), check)
        if other.description != check.description:
            hint, related = "give it its own condition", [(other.term.span, "the same condition")]
            yield warning("repeated-check", hint, check.term.span, related=related, line=other.span.line)


def of_descriptions(module: Module) -> Iterator[Problem]:
    yield from _repeated_checks(module)
    statements: list[Quantity | Criterion] = [*module.quantities.values(), *module.checked(Criterion)]
    for statement in statements:
        text = statement.description
        if "[" in text and isinstance(statement, Quantity) and statement.type.kind == "number":
            yield from _of_unit(statement, text)
        if "/" in text:
            yield from _of_limit(statement, text)
        if isinstance(statement, Criterion) and (">" in text or "<" in text):
            yield from _of_bound(statement, text)


def _of_bound(check: Criterion, text: str) -> Iterator[Problem]:
    """As `>= 1.5` over a check of `>= 1.1`. A stricter check keeps the promise."""
    said, used = _BOUND.search(text), _BOUND.search(check.term.span.text)
    if not (said and used and said[1] == used[1]) or any(q.type.kind != "number" for q in check.needs):
        return
    is_laxer = float(used[2]) < float(said[2]) if said[1] == ">" else float(used[2]) > float(said[2])
    # After a symbol, as in "for h/b > 1.2", the bound may tell when the check applies.
    if is_laxer and _BOUNDED.search(text[: said.start()]):
        yield warning("limit-in-description", "correct one of them", check.span, said=said[0], used=used[0])


def _of_unit(quantity: Quantity, text: str) -> Iterator[Problem]:
    """A spreadsheet has the unit in the label, and a bare number beside it."""
    found = _UNIT_AT_THE_END.search(text)
    if not (found and is_unit(found[1])) or found[1].isdigit():
        return
    said, own = parse_unit(found[1]), quantity.unit
    # Speeds in rpm are often called min^-1.
    ratio = float(own.factor / said.factor)
    is_alike = math.isclose(ratio, 1) or (own.turns and math.isclose(ratio, math.tau))
    if said.dimension != own.dimension or not is_alike:
        way = f"give the number its unit, `… {found[1]}`" if quantity.is_input else f"add `-> {found[1]}`"
        hint = f"{way}; the report prints the unit, so the description needs none"
        yield warning("unit-in-description", hint, quantity.span, name=quantity.name, unit=found[1])


def _of_limit(statement: Quantity | Criterion, text: str) -> Iterator[Problem]:
    """As `L/400` over a check of `L/250`."""
    codes = [code_of(each) for each in (statement, *statement.needs) if each.name or each is statement]
    used = [match for code in codes for match in _LIMIT.finditer(code)]
    said = [match for match in _LIMIT.finditer(text) if not _CONTRAST.search(text[: match.start()][-60:])]
    if said and used and not {match[2] for match in said} & {match[2] for match in used}:
        yield warning(
            "limit-in-description", "correct one of them", statement.span, said=said[0][0], used=used[0][0]
        )
