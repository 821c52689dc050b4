"""A formula as a pattern of its symbols and operations, in whichever look they are printed.

Brackets must stand where the order of operations needs them, and may stand around any part.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from itertools import groupby
from typing import assert_never

from calcdsl.eval.builtins.arithmetic import DIVIDE, MULTIPLY
from calcdsl.eval.builtins.elementary import HYPOT, as_root
from calcdsl.eval.builtins.interpolation import INTERP2
from calcdsl.eval.builtins.lists import MEAN
from calcdsl.eval.builtins.matrices.elements import MATRIX
from calcdsl.eval.builtins.matrices.functions import CROSS, DOT, INVERSE, LINSOLVE, TRANSPOSE
from calcdsl.eval.builtins.recurrence import columns_of, indices, previous, unnamed
from calcdsl.eval.builtins.tables import TABLE
from calcdsl.eval.check.literals import unit_of
from calcdsl.eval.ir import terms as t
from calcdsl.eval.ir.file_table import table_label
from calcdsl.eval.ir.statements import function_in, quantity_in
from calcdsl.eval.ir.terms import Term
from calcdsl.eval.ir.types import NUMBER
from calcdsl.stamp.format import FUNCTION_SPELLINGS
from calcdsl.stamp.verify.claims.matrices import grid
from calcdsl.stamp.verify.claims.patterns import (
    Amount,
    Pattern,
    Text,
    chain,
    either,
    grouped,
    joined,
    listed,
    maybe,
    measure,
    repeated,
    sign,
    words,
)
from calcdsl.stamp.verify.claims.patterns import unit as unit_pattern
from calcdsl.stamp.verify.claims.recomputed import Parts, Recomputed, symbol
from calcdsl.syntax import nodes as n
from calcdsl.units.dimension import RATE
from calcdsl.units.registry import parse_unit
from calcdsl.units.unit import ONE

EQUALS = sign(r"[=≈](\s*[=≈])?")
RELATIONS = {
    name: sign(rf"({signs})(\s*\1)?")
    for name, signs in {"<": "<", "<=": "≤", ">": ">", ">=": "≥", "==": "=", "=": "=", "!=": "≠"}.items()
}
_TIMES, _OVER, _COMMA, _RAISED = sign("[·×]"), sign("/"), sign("[,;]"), sign(r"\^")
_PLUS, _MINUS = sign(r"\+"), sign("−")
_BRACE, _WORD = maybe(repeated(sign("[{⋮]"))), sign(r"[^\W\d_]{2,}(-[^\W\d_]+)?")
_LONGEST_WRITTEN_OUT = 100


class Binding(IntEnum):
    OR, AND, RELATION, SUM, PRODUCT, FACTOR, ATOM = range(7)


@dataclass(frozen=True)
class Formulas:
    """With `parts`, the numbers are put in."""

    sheet: Recomputed
    parts: Parts | None = None
    local: Mapping[n.Name, "tuple[Term, Formulas] | None"] = field(default_factory=dict)
    """A function's parameters, with what a call gives for them."""
    indexed: Mapping[n.Name, Pattern] = field(default_factory=dict)
    """The symbols of a recurrence's columns."""

    def result(self, node: Term, target: n.UnitText | None) -> Pattern:
        """An arrow between rpm and min^-1, or after mm/rev times min^-1, shows as a factor of 1 rev."""
        unit = unit_of(target) if target else ONE
        one = t.Literal(NUMBER, node.span, None, "1", parse_unit("rev"))
        turned = t.Call(
            MULTIPLY if unit.turns or unit.dimension != RATE else DIVIDE, (node, one), NUMBER, node.span
        )
        return either(self.of(node), self.of(turned)) if unit.dimension.time in (-1, -3) else self.of(node)

    def of(self, node: Term, least: Binding = Binding.OR) -> Pattern:
        def follow(text: Text, places: set[int]) -> set[int]:
            pattern, binding = self._read(node, least)
            ends = grouped(pattern, binding < least)(text, places)
            if self.parts and not isinstance(node, t.Literal | t.Compare):
                ends |= self._number(self.parts.value_at(node), least)(text, places)
            may_stay = (
                node.at or node.form in ("index", "matrix")
                if isinstance(node, t.Call)
                else isinstance(node, t.Apply | t.If)
            )
            if self.parts and may_stay and not self.parts.values_at(node):
                ends |= replace(self, parts=None).of(node, least)(text, places)  # a list stays as it is
            return ends

        return chain(follow)

    def _number(self, number: Pattern, least: Binding) -> Pattern:
        """Under an exponent, only plain digits and a matrix need no brackets."""
        plain = chain(sign(r"(?=([0-9][0-9 .,]*|\[[^\[\]]*\])\s*\^)"), number)
        return either(plain, grouped(number, True)) if least == Binding.ATOM else grouped(number)

    def _read(self, node: Term, least: Binding) -> tuple[Pattern, Binding]:
        match node:
            case t.Literal() if node.digits:
                return self._number(self.sheet.typed(node, bool(self.parts)), least), Binding.ATOM
            case t.Literal():
                return self.sheet.word_value(node.value), Binding.ATOM
            case t.Reference() | t.Variable() | t.Free() | t.Field():
                return self._named(node, least), Binding.ATOM
            case t.Call():
                return self._operation(node, least)
            case t.Compare():
                first, *others = (self.of(operand, Binding.SUM) for operand in node.args)
                links = map(chain, (RELATIONS[relation] for relation in node.relations), others)
                return chain(first, *links), Binding.RELATION
            case t.If():
                return self._choice(node, least), Binding.ATOM
            case t.Named():
                value = self.result(node.args[0], node.target)
                return chain(maybe(symbol(node.name.name), EQUALS), value), Binding.ATOM
            case t.Apply():
                return self._applied(node, least), Binding.ATOM
            case t.Lambda():
                local = {**self.local, **dict.fromkeys(node.parameters)}
                numbers = [replace(self.parts, element=None)] if self.parts else []
                ways = (replace(self, parts=parts, local=local) for parts in (None, *numbers))
                return either(*(way.of(node.body, least) for way in ways)), Binding.ATOM
            case t.Known() | t.Instance() | t.File():
                raise AssertionError("no formula is written so")
        assert_never(node)

    def _operation(self, node: t.Call, least: Binding) -> tuple[Pattern, Binding]:
        args, form = node.args, node.builtin.form
        match form:
            case "unseen":
                return self.of(args[0], least), Binding.ATOM
            case "constant":
                return symbol(node.builtin.name), Binding.ATOM
            case "not":
                return chain(self.sheet.word(form), self.of(args[0], Binding.ATOM)), Binding.RELATION
            case "negation":
                return chain(_MINUS, self.of(args[0], Binding.PRODUCT)), Binding.FACTOR
            case "times" | "over":
                return self._product(node), Binding.PRODUCT
            case "power":
                return chain(
                    self.of(args[0], Binding.ATOM), _RAISED, grouped(self.of(args[1]), True)
                ), Binding.FACTOR
            case "plus" | "minus":
                between, right = (_PLUS, Binding.SUM) if form == "plus" else (_MINUS, Binding.PRODUCT)
                return chain(self.of(args[0], Binding.SUM), between, self.of(args[1], right)), Binding.SUM
            case "and" | "or":
                binding = Binding.AND if form == "and" else Binding.OR
                return joined((self.of(arg, binding) for arg in args), self.sheet.word(form)), binding
            case "index":
                ends = joined(map(self.of, args[1:]), _COMMA if node.builtin.sign else sign(r"\.\.\.?"))
                return chain(self.of(args[0], Binding.FACTOR), sign(r"\["), ends, sign(r"\]")), Binding.ATOM
            case "list":
                items = listed(len(args), lambda at: self.of(args[at]))
                return either(items, self.sheet.typed_list(args)), Binding.ATOM
            case "each":
                inside = self.parts.inside(node) if self.parts else ()
                one = (replace(self, parts=parts).of(args[0].args[0], least) for parts in inside)
                return either(chain(sign(r"\["), self._each(node), sign(r"\]")), *one), Binding.ATOM
            case "steps":
                return self._steps(node), Binding.ATOM
            case "calculus":
                return self._calculus(node)
            case "range":
                return joined((self.of(args[0]), sign(r"\.\.\."), self.of(args[1])), _COMMA), Binding.ATOM
            case "matrix":
                return self._algebra(node)
            case "word" | "columns" | "fence" | "radical" | "large" | "band":
                return self._call(node), Binding.ATOM
        assert_never(form)

    def large(self, mark: str, below: Pattern, above: Pattern | None, body: Term) -> Pattern:
        """∑, ∏ or ∫ with its limits."""
        upper = [_RAISED, grouped(above, True)] if above else []
        return chain(sign(mark), sign("_"), grouped(below, True), *upper, self.of(body, Binding.PRODUCT))

    def _calculus(self, node: t.Call) -> tuple[Pattern, Binding]:
        formula, *limits = node.args
        inside = replace(self, local={**self.local, **dict.fromkeys(t.formula_of(formula).parameters)})
        variable, ends, body = _variable(formula), [*map(self.of, limits)], formula.args[0]
        step = chain(sign("d"), variable)
        if node.builtin.sign:
            return chain(inside.large(node.builtin.sign, ends[0], ends[1], body), step), Binding.FACTOR
        if len(ends) == 1:
            slope = chain(
                grouped(chain(grouped(sign("d")), _OVER, grouped(step))), inside.of(body, Binding.FACTOR)
            )
            place = grouped(chain(variable, EQUALS, ends[0]), True)
            return chain(sign(r"\["), slope, sign(r"\]"), sign("_"), place), Binding.FACTOR
        between = joined((ends[0], variable, ends[1]), sign("≤"))
        return inside.large(node.builtin.name.replace("arg", r"arg\s*"), between, None, body), Binding.SUM

    def _each(self, each: Term) -> Pattern:
        return chain(self.of(each.args[0]), _WORD, self._runs(*each.args))

    def _steps(self, node: Term) -> Pattern:
        (step, first), columns, rows = indices(node), columns_of(node), []
        indexed = dict(self.indexed)
        for name, _, _ in columns:
            indexed |= {name: symbol(f"{name.name}_{step}"), previous(name): symbol(f"{name.name}_{step}−1")}
        local = {**self.local, **dict.fromkeys(columns[-1].formula.parameters)}
        inside = replace(self, parts=None, local=local, indexed=indexed)
        for name, start, formula in columns:
            assert isinstance(formula.body, t.Named)
            rows += [indexed[name], EQUALS, inside.result(unnamed(formula.body), formula.body.target), _BRACE]
            rows += (
                [symbol(f"{name.name}_{first}"), EQUALS, inside.of(unnamed(start)), _BRACE] if start else []
            )
        return chain(sign(r"\{"), _BRACE, *rows, _WORD, inside._runs(columns[0].formula, node.args[0]))

    def _runs(self, formula: Term, items: Term) -> Pattern:
        return chain(_variable(formula), sign("[=∈]"), self.of(items))

    def _algebra(self, node: t.Call) -> tuple[Pattern, Binding]:
        if node.at and len(node.args) not in node.builtin.counts:  # in a text
            return self._call(node), Binding.ATOM
        if node.calls(CROSS):
            return joined((self.of(arg, Binding.FACTOR) for arg in node.args), sign("×")), Binding.SUM
        if node.calls(TRANSPOSE, DOT, INVERSE, LINSOLVE):
            mark = grouped(sign("T" if node.calls(TRANSPOSE, DOT) else r"−\s*1"), True)
            right = [chain(sign("·"), self.of(arg, Binding.FACTOR)) for arg in node.args[1:]]
            raised = chain(self.of(node.args[0], Binding.ATOM), _RAISED, mark, *right)
            return raised, Binding.PRODUCT if right else Binding.FACTOR
        rows = [row.args for row in node.args] if node.calls(MATRIX) else [(arg,) for arg in node.args]
        if len({len(row) for row in rows}) > 1:
            return listed(len(rows), lambda at: self.of(node.args[at])), Binding.ATOM
        forms = [grid(len(rows), len(rows[0]), lambda i, j: self.of(rows[i][j]))]
        typed = [[cell for cell in row if isinstance(cell, t.Literal) and cell.digits] for row in rows]
        units = {cell.unit for row in typed for cell in row}
        if len(units) == 1 and sum(map(len, typed)) == sum(map(len, rows)):
            (unit,) = units
            bare = grid(
                len(rows),
                len(rows[0]),
                lambda i, j: measure(Amount(unit.to_si(float(typed[i][j].digits)), unit), unit),
            )
            forms.append(chain(bare, unit_pattern(unit)))
        return either(*forms), Binding.ATOM

    def _named(self, node: Term, least: Binding) -> Pattern:
        if isinstance(node, t.Variable) and node.parameter in self.indexed:
            return self.indexed[node.parameter]
        if isinstance(node, t.Variable) and (given := self.local.get(node.parameter)):
            parts = self.parts and given[1].parts and replace(given[1].parts, element=self.parts.element)
            return replace(given[1], parts=parts).of(given[0], least)
        if self.parts and self.parts.values_at(node):
            return either()
        own, named = symbol(t.written_name(node)), quantity_in(node) or function_in(node)
        if isinstance(node, t.Variable) and node.parameter not in self.local:
            # In a function's description, 0.1.0 printed the symbol of the quantity that the parameter hides.
            hidden = (m.quantities.get(node.parameter.name) for m in self.sheet.outcome.program.modules)
            return either(own, *map(self.sheet.symbol, filter(None, hidden)))
        if isinstance(node, t.Field):
            return chain(maybe(self.of(node.owner, Binding.FACTOR), sign(r"\.")), own)
        return self.sheet.symbol(named) if named else own

    def _product(self, node: Term) -> Pattern:
        """`a/b*c/d` may be two fractions, and `a/b/c` one."""
        product, factors = node, list[tuple[bool, Term]]()
        while (inner := _unsigned(node)).form in ("times", "over"):
            factors.insert(0, (inner.form == "over", inner.args[1]))
            node = inner.args[0]
        runs = [
            [f for _, f in run] for _, run in groupby([(False, node), *factors], lambda factor: factor[0])
        ]
        fractions = []
        for above, below in zip(runs[::2], [*runs[1::2], []], strict=False):
            stacked = chain(_OVER, grouped(self._factors(below), True)) if below[1:] else either()
            divided = chain(*(chain(_OVER, self.of(factor, Binding.FACTOR)) for factor in below))
            fractions.append(grouped(chain(self._factors(above), either(stacked, divided))))
        if self.parts and runs[1:] and self._may_be_written_as_fraction(inner):
            return either(joined(fractions, _TIMES), self.parts.arithmetic(product))
        return joined(fractions, _TIMES)

    def _may_be_written_as_fraction(self, node: Term) -> bool:
        """Which then shares its bar with the divisors that follow."""
        if isinstance(node, t.Variable) and (given := self.local.get(node.parameter)):
            return bool(given[0].args) and not isinstance(given[0], t.Field)
        return isinstance(node, t.Apply | t.If) or node.calls(MEAN, INTERP2)

    def _factors(self, factors: Sequence[Term]) -> Pattern:
        first = self.of(factors[0], Binding.PRODUCT)
        return grouped(chain(first, _TIMES, self._factors(factors[1:]))) if factors[1:] else first

    def _choice(self, node: Term, least: Binding) -> Pattern:
        if self.parts and (truths := set(map(bool, self.parts.values_at(node.args[0])))):
            return either(*(self.of(node.args[1 if truth else 2], least) for truth in truths))
        rows = []
        while isinstance(choice := _unsigned(node), t.If):
            condition, then, node = choice.args
            rows += [self.of(then), _BRACE, _WORD, self.of(condition), _BRACE]
        return chain(sign(r"\{"), _BRACE, *rows, self.of(node), _BRACE, _WORD)

    def _applied(self, node: t.Apply, least: Binding) -> Pattern:
        (callee, *given), function = node.args, function_in(node.args[0])
        name = self.sheet.symbol(function) if function else symbol(t.written_name(callee))
        called = chain(name, grouped(joined(map(self.of, given), _COMMA), True))
        if not (function and self.parts) or function.options.empirical:
            return called
        formula = function.formula
        inside = replace(
            self, local={p: (each, self) for p, each in zip(formula.parameters, given, strict=True)}
        )
        return either(
            called, inside.of(formula.body, least), inside.result(formula.body, function.syntax.target)
        )

    def _call(self, node: t.Call) -> Pattern:
        name, given, mark = node.builtin.name, node.args, node.builtin.sign
        arguments = [self.of(argument) for argument in given]
        names = either(symbol(name), *map(words, FUNCTION_SPELLINGS.get(name, ())))
        forms = [chain(names, grouped(joined(arguments, _COMMA), True))]
        if len(given) == 1 and given[0].form == "each":
            forms.append(chain(names, grouped(self._each(given[0]), True)))
        elif len(given) == 3 and isinstance(given[0], t.Lambda):
            within = chain(_variable(given[0]), sign(r"∈\s*\["), joined(arguments[1:], _COMMA), sign(r"\]"))
            forms.append(chain(names, grouped(chain(arguments[0], _COMMA, within), True)))
        if node.form == "radical" and given:
            degree = arguments[1] if given[1:] else sign(mark or "2")
            index = chain(sign(r"[_^]?"), grouped(degree)) if name != "sqrt" else chain()
            forms.append(chain(index, sign("√"), grouped(arguments[0], True)))
            power = grouped(chain(sign("1"), _OVER, grouped(degree)), True)
            forms.append(chain(self.of(given[0], Binding.ATOM), _RAISED, power))
        elif node.form == "fence" and len(given) == 1:
            # Each piece of a tall ‖ reads as one.
            ends = [repeated(sign(end)) if end == "‖" else words(end) for end in mark]
            forms.append(chain(ends[0], arguments[0], ends[1]))
        elif node.form == "large" and given and given[0].form == "each":
            formula, items = given[0].args
            if items.form == "range":
                first = chain(_variable(formula), EQUALS, self.of(items.args[0]))
                forms.append(self.large(mark, first, self.of(items.args[1]), formula))
            else:
                forms.append(self.large(mark, self._runs(formula, items), None, formula))
        elif node.form == "large" and given:
            forms.append(chain(sign(mark), self.of(given[0], Binding.PRODUCT)))
        elif node.calls(HYPOT) and given:
            forms.append(self.of(as_root(node)))
        elif node.calls(TABLE) and given and t.is_text(given[0]):
            path, *part = (str(each.value) for each in given if t.is_text(each))
            forms += [arguments[0], self.sheet.word_value(table_label(path, part))]
        return either(*forms, *(self._written_out(node, name, names, self.parts) if self.parts else ()))

    def _written_out(self, node: t.Call, name: str, names: Pattern, parts: Parts) -> Iterator[Pattern]:
        def element(of: Term, at: int, least: Binding = Binding.SUM) -> Pattern:
            return replace(self, parts=replace(parts, element=at)).of(of, least)

        def difference(a: Pattern, b: Pattern) -> Pattern:
            return grouped(chain(a, _MINUS, b), True)

        match name, node.args:
            case "sum" | "mean" | "min" | "max", (items,):
                for count in (count for count in parts.lengths_at(items) if count <= _LONGEST_WRITTEN_OUT):
                    each = [element(items, at) for at in range(count)]
                    total = joined(each, _PLUS)
                    mean = chain(grouped(total, count > 1), _OVER, grouped(self.sheet.count(count)))
                    yield {"sum": total, "mean": mean}.get(name, each[0] if count == 1 else either())
                    yield chain(
                        names, grouped(either(joined(each, _COMMA), listed(count, each.__getitem__)), True)
                    )
            case "product", (items,):
                for count in (count for count in parts.lengths_at(items) if count <= _LONGEST_WRITTEN_OUT):
                    yield joined((element(items, at, Binding.PRODUCT) for at in range(count)), _TIMES)
            case "interp", (point, xs, ys):
                for at in parts.neighbours(point, xs):
                    x0, x1, y0, y1 = (element(axis, end) for axis in (xs, ys) for end in (at, at + 1))
                    share = chain(difference(self.of(point, Binding.SUM), x0), _OVER, difference(x1, x0))
                    yield chain(y0, _PLUS, difference(y1, y0), _TIMES, grouped(share))
            case "interp2", _:
                yield parts.arithmetic(node)


def _variable(formula: Term) -> Pattern:
    return symbol(t.formula_of(formula).parameters[0].name)


def _unsigned(node: Term) -> Term:
    return _unsigned(node.args[0]) if node.form == "unseen" else node
