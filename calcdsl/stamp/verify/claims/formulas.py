"""A formula as a pattern of its symbols and operations, in whichever look they are printed.

Brackets must stand where the order of operations needs them, and may stand around any part.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from itertools import groupby
from typing import assert_never

from calcdsl.eval.program import Module
from calcdsl.stamp.format import FUNCTION_SPELLINGS
from calcdsl.stamp.verify.claims.patterns import (
    Pattern,
    Text,
    chain,
    either,
    grouped,
    joined,
    listed,
    maybe,
    repeated,
    sign,
    words,
)
from calcdsl.stamp.verify.claims.recomputed import Parts, Recomputed, symbol
from calcdsl.syntax import nodes as n

EQUALS = sign(r"[=≈](\s*[=≈])?")
RELATIONS = {
    name: sign(rf"({signs})(\s*\1)?")
    for name, signs in {"<": "<", "<=": "≤", ">": ">", ">=": "≥", "==": "=", "=": "=", "!=": "≠"}.items()
}
_TIMES, _OVER, _COMMA, _RAISED = sign("[·×]"), sign("/"), sign("[,;]"), sign(r"\^")
_SIGNS = {"+": sign(r"\+"), "-": sign("−")}
_FENCES = {"abs": "||", "ceil": "⌈⌉", "floor": "⌊⌋"}
_BRACE, _WORD = maybe(repeated(sign("[{⋮]"))), sign(r"[^\W\d_]{2,}(-[^\W\d_]+)?")
_LONGEST_WRITTEN_OUT = 100


class Binding(IntEnum):
    OR, AND, RELATION, SUM, PRODUCT, FACTOR, ATOM = range(7)


_BINDINGS = {"or": Binding.OR, "and": Binding.AND, "+": Binding.SUM, "-": Binding.SUM, "^": Binding.FACTOR}


@dataclass(frozen=True)
class Formulas:
    """With `parts`, the numbers are put in."""

    sheet: Recomputed
    module: Module
    parts: Parts | None = None
    local: Mapping[str, "tuple[n.Expr, Formulas] | None"] = field(default_factory=dict)
    """A function's parameters, with what a call gives for them."""

    def result(self, node: n.Expr, target: n.UnitText | None) -> Pattern:
        """An arrow between rpm and min^-1 shows as a factor of one revolution."""
        one = n.Number(node.span, "1", n.UnitText(node.span, "rev", False))
        turned = (
            [n.Binary(node.span, self.sheet.turning(target), node, one)] if self.sheet.turning(target) else []
        )
        return either(*map(self.of, (node, *turned)))

    def of(self, node: n.Expr, least: Binding = Binding.OR) -> Pattern:
        def follow(text: Text, places: set[int]) -> set[int]:
            pattern, binding = self._read(node, least)
            ends = grouped(pattern, binding < least)(text, places)
            if self.parts and not isinstance(node, n.Number | n.Comparison):
                ends |= self._number(self.parts.value_at(node), least)(text, places)
            if (
                self.parts
                and isinstance(node, n.Call | n.Index | n.Choice)
                and not self.parts.values_at(node)
            ):
                ends |= replace(self, parts=None).of(node, least)(text, places)  # a list stays as it is
            return ends

        return chain(follow)

    def _number(self, number: Pattern, least: Binding) -> Pattern:
        """Under an exponent, only plain digits need no brackets."""
        plain = chain(sign(r"(?=[0-9][0-9 .,]*\s*\^)"), number)
        return either(plain, grouped(number, True)) if least == Binding.ATOM else grouped(number)

    def _read(self, node: n.Expr, least: Binding) -> tuple[Pattern, Binding]:
        match node:
            case n.Number():
                return self._number(self.sheet.typed(node, bool(self.parts)), least), Binding.ATOM
            case n.Text() | n.Truth():
                return self.sheet.word_value(node.value), Binding.ATOM
            case n.Name() | n.Field():
                return self._named(node, least), Binding.ATOM
            case n.Group(inner=inner) | n.Unary(operator="+", operand=inner):
                return self.of(inner, least), Binding.ATOM
            case n.Unary(operator="not"):
                return chain(self.sheet.word("not"), self.of(node.operand, Binding.ATOM)), Binding.RELATION
            case n.Unary():
                return chain(_SIGNS["-"], self.of(node.operand, Binding.PRODUCT)), Binding.FACTOR
            case n.Binary(operator="*" | "/"):
                return self._product(node), Binding.PRODUCT
            case n.Binary(operator="^"):
                exponent = grouped(self.of(node.right), True)
                return chain(self.of(node.left, Binding.ATOM), _RAISED, exponent), Binding.FACTOR
            case n.Binary():
                binding, between = _BINDINGS[node.operator], _SIGNS.get(node.operator)
                right = self.of(node.right, Binding.PRODUCT if node.operator == "-" else binding)
                return chain(
                    self.of(node.left, binding), between or self.sheet.word(node.operator), right
                ), binding
            case n.Comparison():
                first, *others = (self.of(operand, Binding.SUM) for operand in node.operands)
                links = map(chain, (RELATIONS[relation] for relation in node.relations), others)
                return chain(first, *links), Binding.RELATION
            case n.Choice():
                return self._choice(node, least), Binding.ATOM
            case n.Named():
                return chain(
                    maybe(symbol(node.name.name), EQUALS), self.result(node.value, node.target)
                ), Binding.ATOM
            case n.Call():
                return self._call(node, least), Binding.ATOM
            case n.Index():
                ends = joined((self.of(end) for end in (node.first, node.last) if end), sign(r"\.\.\.?"))
                return chain(
                    self.of(node.owner, Binding.FACTOR), sign(r"\["), ends, sign(r"\]")
                ), Binding.ATOM
            case n.Items():
                items = listed(len(node.items), lambda at: self.of(node.items[at]))
                return either(items, self.sheet.typed_list(node)), Binding.ATOM
            case _:
                assert_never(node)

    def _home(self, node: n.Name | n.Field) -> tuple[Module | None, str]:
        if isinstance(node, n.Name):
            return (None if node.name in self.local else self.module), node.name
        owner = node.owner.span.text
        return (None if owner in self.local else self.module.uses.get(owner)), node.field.name

    def _named(self, node: n.Name | n.Field, least: Binding) -> Pattern:
        module, name = self._home(node)
        if isinstance(node, n.Name) and (given := self.local.get(name)):
            parts = self.parts and given[1].parts and replace(given[1].parts, element=self.parts.element)
            return replace(given[1], parts=parts).of(given[0], least)
        if self.parts and self.parts.values_at(node) and name not in ("pi", "π"):
            return either()
        if module and (named := module.quantities.get(name) or module.functions.get(name)):
            return self.sheet.symbol(named)
        owner = [maybe(self.of(node.owner, Binding.FACTOR), sign(r"\."))] if isinstance(node, n.Field) else []
        return chain(*owner, symbol(name))

    def _product(self, node: n.Expr) -> Pattern:
        """`a/b*c/d` may be two fractions, and `a/b/c` one."""
        product, factors = node, list[tuple[bool, n.Expr]]()
        while isinstance(inner := _ungrouped(node), n.Binary) and inner.operator in "*/":
            factors.insert(0, (inner.operator == "/", inner.right))
            node = inner.left
        runs = [
            [f for _, f in run] for _, run in groupby([(False, node), *factors], lambda factor: factor[0])
        ]
        fractions = []
        for above, below in zip(runs[::2], [*runs[1::2], []], strict=False):
            stacked = chain(_OVER, grouped(self._factors(below), True)) if below[1:] else either()
            divided = chain(*(chain(_OVER, self.of(factor, Binding.FACTOR)) for factor in below))
            fractions.append(grouped(chain(self._factors(above), either(stacked, divided))))
        if self.parts and runs[1:] and self._may_be_written_as_fraction(inner):
            return either(joined(fractions, _TIMES), self.parts.working(product))
        return joined(fractions, _TIMES)

    def _may_be_written_as_fraction(self, node: n.Expr) -> bool:
        """Which then shares its bar with the divisors that follow."""
        if isinstance(node, n.Call):
            module, name = self._home(node.callee)
            return name in ("mean", "interp2") or bool(module and name in module.functions)
        given = self.local.get(node.span.text)
        return isinstance(node, n.Choice) or bool(
            given and not isinstance(given[0], n.Name | n.Field | n.Number)
        )

    def _factors(self, factors: Sequence[n.Expr]) -> Pattern:
        first = self.of(factors[0], Binding.PRODUCT)
        return grouped(chain(first, _TIMES, self._factors(factors[1:]))) if factors[1:] else first

    def _choice(self, node: n.Choice, least: Binding) -> Pattern:
        if self.parts and (truths := set(map(bool, self.parts.values_at(node.condition)))):
            return either(*(self.of(node.then if truth else node.otherwise, least) for truth in truths))
        rows, rest = [], _ungrouped(node)
        while isinstance(choice := _ungrouped(rest), n.Choice):
            rows += [self.of(choice.then), _BRACE, _WORD, self.of(choice.condition), _BRACE]
            rest = choice.otherwise
        return chain(sign(r"\{"), _BRACE, *rows, self.of(rest), _BRACE, _WORD)

    def _call(self, node: n.Call, least: Binding) -> Pattern:
        (module, name), given = self._home(node.callee), node.arguments
        arguments = [self.of(argument) for argument in given]
        in_brackets = grouped(joined(arguments, _COMMA), True)
        if function := module and module.functions.get(name):
            called, statement = chain(self.sheet.symbol(function), in_brackets), function.statement
            local = {
                p.name: (argument, self) for p, argument in zip(statement.parameters, given, strict=False)
            }
            inside = replace(self, module=function.module, local=local)
            body = either(inside.of(statement.value, least), inside.result(statement.value, statement.target))
            return either(called, body) if self.parts else called
        names = either(symbol(name), *map(words, FUNCTION_SPELLINGS.get(name, ())))
        forms = [chain(names, in_brackets)]
        if name in ("sqrt", "cbrt", "root") and given:
            degree = arguments[1] if given[1:] else sign("2" if name == "sqrt" else "3")
            index = chain(sign(r"[_^]?"), grouped(degree)) if name != "sqrt" else chain()
            power = grouped(chain(sign("1"), _OVER, grouped(degree)), True)
            forms += [
                chain(index, sign("√"), grouped(arguments[0], True)),
                chain(self.of(given[0], Binding.ATOM), _RAISED, power),
            ]
        elif name in _FENCES and len(given) == 1:
            forms.append(chain(words(_FENCES[name][0]), arguments[0], words(_FENCES[name][1])))
        elif name == "sum" and given:
            forms.append(chain(sign("∑"), self.of(given[0], Binding.PRODUCT)))
        elif name == "table" and given and isinstance(given[0], n.Text):
            forms.append(arguments[0])
        return either(*forms, *(self._written_out(node, name, names, self.parts) if self.parts else ()))

    def _written_out(self, node: n.Call, name: str, names: Pattern, parts: Parts) -> Iterator[Pattern]:
        def element(of: n.Expr, at: int, least: Binding = Binding.SUM) -> Pattern:
            return replace(self, parts=replace(parts, element=at)).of(of, least)

        def difference(a: Pattern, b: Pattern) -> Pattern:
            return grouped(chain(a, _SIGNS["-"], b), True)

        match name, node.arguments:
            case "sum" | "mean" | "min" | "max", (items,):
                for count in (count for count in parts.lengths_at(items) if count <= _LONGEST_WRITTEN_OUT):
                    each = [element(items, at) for at in range(count)]
                    total = joined(each, _SIGNS["+"])
                    mean = chain(grouped(total, count > 1), _OVER, grouped(self.sheet.count(count)))
                    yield {"sum": total, "mean": mean}.get(name, each[0] if count == 1 else either())
                    yield chain(
                        names, grouped(either(joined(each, _COMMA), listed(count, each.__getitem__)), True)
                    )
            case "interp", (point, xs, ys):
                for at in parts.neighbours(point, xs):
                    x0, x1, y0, y1 = (element(axis, end) for axis in (xs, ys) for end in (at, at + 1))
                    share = chain(difference(self.of(point, Binding.SUM), x0), _OVER, difference(x1, x0))
                    yield chain(y0, _SIGNS["+"], difference(y1, y0), _TIMES, grouped(share))
            case "interp2", _:
                yield parts.working(node)


def _ungrouped(node: n.Expr) -> n.Expr:
    while isinstance(node, n.Group) or (isinstance(node, n.Unary) and node.operator == "+"):
        node = node.inner if isinstance(node, n.Group) else node.operand
    return node
