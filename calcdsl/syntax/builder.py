"""Makes nodes while Lark parses. Each method is named after a rule of the grammar."""

import re
from typing import Any, NamedTuple

from calcdsl.diagnostics import Problem, Source, Span
from calcdsl.patterns import regex
from calcdsl.syntax import nodes as n
from calcdsl.syntax.notation import name_as_typed
from calcdsl.units.registry import SUPERSCRIPTS

_RELATIONS = {"≤": "<=", "≥": ">=", "≠": "!="}
_OPERATORS = {"∗": "*", "∕": "/"}
_UNGROUP = str.maketrans({" ": None, "_": None, ",": ".", "E": "e"})
_ESCAPE = regex(r'\\(["\\])')


class Notes(NamedTuple):
    text: n.Text | None
    options: tuple[n.Option, ...]


class Token(str):
    """What is needed of Lark's, which comes only on the way to an error."""

    __slots__ = ("start_pos", "type", "value")
    start_pos: int
    type: str
    value: str


class Builder:
    """Statement rules give their parts as a list; `parser` makes the statements."""

    source_file: Source
    offset: int

    def __default__(self, data: str, children: list[Any], meta: Any) -> Any:
        # Lark's helper rules for `*` must stay trees, which it splices into their parents.
        from lark import Tree

        return Tree(data, children) if data.startswith("_") else children

    def _span(self, token: Token) -> Span:
        start = self.offset + token.start_pos
        # Twice as quick as `Span(...)`, and this runs for every token.
        return tuple.__new__(Span, (self.source_file, start, start + len(token)))

    def _unit(self, token: Token | None, bare: bool = False) -> n.UnitText | None:
        if token is None:
            return None
        start = self._span(token).start + len(token) - len(token.lstrip())
        span = Span(self.source_file, start, start + len(token.strip()))
        bracketed = span.text.startswith("[")
        text = span.text[1:-1].strip() if bracketed else span.text
        return n.UnitText(span, text.replace("º", "°").replace("˚", "°"), bare and not bracketed)

    def number(self, parts: list[Any]) -> n.Number:
        span, unit = self._span(parts[0]), self._unit(parts[1], bare=True)
        return n.Number(span.to(unit.span) if unit else span, parts[0].translate(_UNGROUP), unit)

    def name(self, parts: list[Any]) -> n.Name:
        span = self._span(parts[0])
        return n.Name(span, name_as_typed(parts[0].value, span))

    def fraction(self, parts: list[Any]) -> n.Number:
        *whole, above, below = map(int, re.findall("[0-9]+", parts[0]))
        unit = self._unit(parts[1], bare=True)
        assert unit
        return n.Number(self._span(parts[0]).to(unit.span), f"{sum(whole) + above / below:.15g}", unit)

    def radical(self, parts: list[Any]) -> n.Call:
        sign, under = self._span(parts[0]), parts[1]
        span = sign.to(under.span)
        if isinstance(under, n.Number) and under.unit:
            digits, unit = under.span.before(under.unit.span).text.strip(), under.unit.span.text
            fixes = [f"√({under.span.text})", f"√{digits}*(1 {unit})"]
            hint = f"write `{fixes[0]}` or `{fixes[1]}`"
            raise Problem(f"`{span.text}` can be read in two ways", hint, span, fixes=fixes)
        return n.Call(span, n.Name(sign, "sqrt"), (under,))

    def text(self, parts: list[Any]) -> n.Text:
        span = self._span(parts[0])
        return n.Text(span, _ESCAPE.sub(r"\1", span.text[1:-1]))

    def truth(self, parts: list[Any]) -> n.Truth:
        return n.Truth(self._span(parts[0]), parts[0] == "true")

    def group(self, parts: list[Any]) -> n.Group:
        return n.Group(self._span(parts[0]).to(self._span(parts[2])), parts[1])

    def unary(self, parts: list[Any]) -> n.Expr:
        operator, operand = parts
        span = self._span(operator).to(operand.span)
        # The sign belongs to the literal: -20 °C is not the negative of 293.15 K.
        if operator != "not" and isinstance(operand, n.Number) and operand.digits[0] != "-":
            return n.Number(span, operator.strip("+") + operand.digits, operand.unit)
        return n.Unary(span, operator.value, operand)

    def binary(self, parts: list[Any]) -> n.Binary:
        left, operator, right = parts
        return n.Binary(left.span.to(right.span), _OPERATORS.get(operator, operator.value), left, right)

    def raised(self, parts: list[Any]) -> n.Binary:
        exponent = n.Number(self._span(parts[1]), parts[1].translate(SUPERSCRIPTS))
        return n.Binary(parts[0].span.to(exponent.span), "^", parts[0], exponent)

    def comparison(self, parts: list[Any]) -> n.Comparison:
        relations = tuple(_RELATIONS.get(token, token.value) for token in parts[1::2])
        return n.Comparison(parts[0].span.to(parts[-1].span), relations, tuple(parts[::2]))

    def choice(self, parts: list[Any]) -> n.Choice:
        return n.Choice(self._span(parts[0]).to(parts[3].span), *parts[1:])

    def field(self, parts: list[Any]) -> n.Field:
        name = self.name(parts[1:])
        return n.Field(parts[0].span.to(name.span), parts[0], name)

    def call(self, parts: list[Any]) -> n.Call:
        callee, opening, arguments, closing = parts
        if not isinstance(callee, n.Name | n.Field):
            raise Problem(
                "an operator is missing before this bracket",
                "there is no implied multiplication: write `*`",
                self._span(opening),
                fixes=["*("],
            )
        return n.Call(callee.span.to(self._span(closing)), callee, tuple(arguments or ()))

    def binder(self, parts: list[Any]) -> tuple[n.Name, str, tuple[n.Expr, ...]]:
        return self.name(parts), str(parts[1]), tuple(part for part in parts[2:] if part is not None)

    def between(self, parts: list[Any]) -> tuple[n.Name, str, tuple[n.Expr, ...]]:
        return self.binder([parts[0], "from", *parts[1:]])

    def each(self, parts: list[Any]) -> n.For:
        return n.For(self._span(parts[0]).to(self._span(parts[3])), parts[1], *parts[2])

    def bound_call(self, parts: list[Any]) -> n.Call:
        callee, opening, (body, *others), binder, closing = parts
        if all(isinstance(each, n.Named) for each in (body, *others)):
            body = n.Items(body.span.to((body, *others)[-1].span), (body, *others), None)
        elif others:
            hint = "put the list in brackets of its own, as in `f(a, [2*x for x in xs])`"
            raise Problem("`for` takes all that these brackets hold", hint, body.span.to(others[-1].span))
        return self.call([callee, opening, [n.For(body.span.to(binder[2][-1].span), body, *binder)], closing])

    def index(self, parts: list[Any]) -> n.Index:
        return n.Index(parts[0].span.to(self._span(parts[3])), parts[0], parts[2], None)

    def slice(self, parts: list[Any]) -> n.Index:
        return n.Index(parts[0].span.to(self._span(parts[4])), parts[0], parts[2], parts[3])

    def element(self, parts: list[Any]) -> n.Index:
        return self.slice(parts)._replace(is_element=True)

    def items(self, parts: list[Any]) -> n.Items:
        opening, items, closing, unit_token = parts
        unit = self._unit(unit_token, bare=True)
        items = [_with_unit(item, unit) for item in items] if unit else items
        return n.Items(self._span(opening).to(unit.span if unit else self._span(closing)), tuple(items), unit)

    def named(self, parts: list[Any]) -> n.Named:
        name, target = self.name(parts), self._unit(parts[2])
        return n.Named(name.span.to((target or parts[1]).span), name, parts[1], target)

    def started(self, parts: list[Any]) -> n.Named:
        return self.named([parts[0], *parts[2:]])._replace(start=parts[1])

    def in_unit(self, parts: list[Any]) -> n.Named:
        """`P -> kW` is named after itself."""
        value, target = parts[0], self._unit(parts[1])
        assert target
        return n.Named(value.span.to(target.span), n.Name(value.span, value.span.text), value, target)

    def option(self, parts: list[Any]) -> n.Option:
        span = self._span(parts[0])
        return n.Option(
            span.to(self._span(parts[3])) if parts[3] else span, parts[0][1:], tuple(parts[2] or ())
        )

    def notes(self, parts: list[Any]) -> Notes:
        return Notes(self.text(parts) if parts[0] else None, tuple(parts[1:]))

    def shown(self, parts: list[Any]) -> tuple[n.Expr, n.UnitText | None]:
        return parts[0], self._unit(parts[1])

    def curve(self, parts: list[Any]) -> n.Curve:
        return n.Curve(parts[0], self._unit(parts[1]), parts[2], self._unit(parts[3]))

    def parameters(self, parts: list[Any]) -> tuple[n.Name, ...]:
        return tuple(self.name([token]) for token in parts)

    def leaf(self, part: Any) -> Any:
        """The node for a token that stands directly in a statement."""
        if (kind := getattr(part, "type", None)) is None:
            return part
        if kind == "TARGET":
            return self._unit(part)
        return {"NAME": self.name, "TEXT": self.text}.get(kind, lambda _: part)([part])


def _with_unit(item: n.Expr, unit: n.UnitText) -> n.Expr:
    if not isinstance(item, n.Number | n.Items) or item.unit:
        raise Problem(
            "a unit after a list needs plain numbers inside it",
            f"write `[1, 2] {unit.text}`, or give each element its own unit",
            item.span,
        )
    if isinstance(item, n.Items):
        item = item._replace(items=tuple(_with_unit(each, unit) for each in item.items))
    return item._replace(unit=unit)
