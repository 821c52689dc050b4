"""A formula with its numbers put in, to as many digits as it takes to give the printed result."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.arithmetic import ADD, DIVIDE, MULTIPLY, SUBTRACT
from calcdsl.eval.builtins.bare_numbers import is_bare, is_empirical
from calcdsl.eval.builtins.bound import element_at
from calcdsl.eval.builtins.interpolation import INTERP, INTERP2, bracket_in_one, brackets_in_two
from calcdsl.eval.builtins.lists import LIST, MAX, MEAN, MIN, SUM
from calcdsl.eval.builtins.matrices.elements import MATRIX
from calcdsl.eval.builtins.matrices.gate import is_algebra
from calcdsl.eval.builtins.operands import one_of
from calcdsl.eval.builtins.sequences import PRODUCT
from calcdsl.eval.builtins.temperatures import without_scale
from calcdsl.eval.check.literals import last_digit
from calcdsl.eval.ir import terms as t
from calcdsl.eval.ir.options import MOST_DIGITS
from calcdsl.eval.ir.statements import Quantity, quantity_in
from calcdsl.eval.ir.terms import Term, formula_of, written_out
from calcdsl.eval.ir.types import NUMBER, Number, display_unit
from calcdsl.eval.overrides import Setting
from calcdsl.eval.turning.algebra import needs_radians
from calcdsl.eval.values.evaluator import Evaluator, Values
from calcdsl.eval.values.matrices import from_units, in_units
from calcdsl.eval.values.monitor import Effort
from calcdsl.eval.values.shapes import Value, has_elements, picker, single
from calcdsl.render.compose.numbers import rounded
from calcdsl.units.choice import compose
from calcdsl.units.dimension import Dimension
from calcdsl.units.registry import parse_unit
from calcdsl.units.unit import ONE, Unit

LONGEST_WRITTEN_LIST = 12
_HEAVIEST_WRITTEN_CALL = 120
_HEAVIEST_ROW, _MOST_ROWS_PUT_IN, _MOST_PUT_IN = 16, 6, 16
_OPERATORS = frozenset(("plus", "minus", "times", "over", "power"))
_SYSTEMS = {"N-mm": "mm", "SI": "m"}


class Branch(NamedTuple):
    condition: Term
    taken: bool
    element: int | None
    chain_goes_on: bool = False


def is_printed_bare(unit: Unit) -> bool:
    """Angles, times, speeds of turning and temperatures keep their unit among bare numbers too."""
    return bool(unit.dimension.length or unit.dimension.mass)


def coherent_unit(dimension: Dimension, system: str) -> Unit:
    mass = dimension.mass
    rest = *zip(("K", "A", "mol"), dimension[3:6], strict=True), *dimension.own
    return compose(
        [("N", mass), (_SYSTEMS[system], dimension.length - mass), ("s", dimension.time + 2 * mass), *rest]
    )


class Substitution:
    def __init__(
        self, values: Values, typed: Callable[[Quantity], Term | None], effort: Effort, system: str = "units"
    ) -> None:
        """`typed` gives the literal that a quantity's value was typed as, if there is one."""
        self.ev = Evaluator(values, effort)
        self._typed = typed
        self._system = system
        self.branches: list[Branch] = []
        """The conditions that were met on the way."""

    def value(self, term: Term, element: int | None = None) -> Value:
        value = self.ev.value(term)
        return value if element is None or not has_elements(value) else picker(element, 0)(value)

    def leaf(self, term: Term, element: int | None = None, in_radians: bool = False) -> Term:
        """`term` as one number."""
        source = quantity_in(term)
        typed = (self._typed(source) if source else None) or term
        if element is not None and typed.calls(LIST):
            typed = typed.args[element]
        is_arc = in_radians and source and source.type.number.is_angle and source.unit.text != "rad"
        if isinstance(typed, t.Literal) and self._keeps(typed.unit) and not is_arc:
            return typed
        type_, value = source.type if source else term.type, self.value(term, element)
        if type_.kind != "number":
            return t.Literal(type_.element, term.span, single(value))
        is_exact = isinstance(typed, t.Literal) and not is_arc
        digits = MOST_DIGITS if is_exact else (source.options.digits if source else None) or 0
        unit = parse_unit("rad") if in_radians and type_.number.is_angle else display_unit(type_)
        unit = unit if self._keeps(unit) else coherent_unit(unit.dimension, self._system)
        return t.Known(type_.element, term.span, float(value), unit, digits)

    def _keeps(self, unit: Unit) -> bool:
        if self._system == "units" or not is_printed_bare(unit):
            return True
        return unit.factor == coherent_unit(unit.dimension, self._system).factor

    def put_in(self, term: Term, element: int | None = None, in_radians: bool = False) -> Term:
        """A list stays a symbol, unless `element` says which of its values is meant."""
        args = term.args
        if type(term.type) is Number:  # most terms, which need none of the tests below
            if type(term) in (t.Reference, t.Literal):
                return self.leaf(term, element, in_radians)
            if term.form in _OPERATORS and type(args[0].type) is type(args[1].type) is Number:
                arc = needs_radians(term, in_radians)
                return term.with_args(
                    (self.put_in(args[0], element, arc), self.put_in(args[1], element, arc))
                )
        if is_bare(term):
            return term if term.type.is_list and element is None else self._bare(term, element)
        if element is None and self._system == "units" and is_algebra(term):
            return self._algebra(term)
        if isinstance(term, t.Apply) and term.type.kind == "matrix":
            return term.with_args((args[0], *map(self._operand, args[1:])))
        if len(args) == 1 and term.calls(SUM, PRODUCT, MEAN, MIN, MAX):
            return self._reduction(term)
        if term.builtin.by_element if isinstance(term, t.Call) else isinstance(term, t.Compare):
            arc = needs_radians(term, in_radians)
            return term.with_args(tuple([self.put_in(arg, element, arc) for arg in args])) if args else term
        if term.form == "unseen":
            return self.put_in(args[0], element)
        if isinstance(term, t.If) and (element is not None or not args[0].type.is_list):
            taken = bool(self.value(args[0], element))
            self.branches.append(Branch(args[0], taken, element, isinstance(args[2], t.If)))
            return self.put_in(args[1 if taken else 2], element, in_radians)
        if term.form == "each" and element is not None and term.type.is_list and _can_be_written_out(term):
            return self._one_of_each(term, element, in_radians)
        if term.type.kind in ("table", "row", "function", "matrix") or (
            term.type.is_list and element is None
        ):
            return term
        if isinstance(term, t.Apply) and term.type.number.temperature != "kelvin":
            return self._written_out(term, element)
        if args and term.calls(INTERP, INTERP2) and not term.type.is_list:
            return self._interpolation(term) if term.calls(INTERP) else self._interpolation_in_two(term)
        return self.leaf(term, element, in_radians)

    def _algebra(self, term: Term) -> Term:
        if not term.calls(MATRIX):
            return term.with_args(tuple(map(self._operand, term.args)))
        rows = [row.with_args(tuple(map(self.put_in, row.args))) for row in term.args]
        widths = (max(cell.weight for cell in column) for column in zip(*(r.args for r in rows), strict=True))
        return term.with_args(tuple(rows)) if sum(widths) <= _HEAVIEST_ROW else term

    def _operand(self, term: Term) -> Term:
        """A vector or a matrix is put in if it is small."""
        if term.type.kind not in ("number", "matrix") or not term.type.rank or is_algebra(term):
            return self.put_in(term)
        value = self.value(term)
        if len(value) > _MOST_ROWS_PUT_IN or np.size(value) > _MOST_PUT_IN or term.type.number.temperature:
            return self.put_in(term)
        source = quantity_in(term)
        digits = MOST_DIGITS if source and source.is_input else 0
        return t.Known(term.type, term.span, value, display_unit(term.type.number), digits)

    def formula_for(self, each: Term, element: int) -> Term:
        """That of a comprehension, with one element in the place of its variable."""
        formula, items = formula_of(each.args[0]), each.args[1]
        value = element_at(self.value(items), element)
        # Whether an angle is put in as an arc depends on where it stands.
        typed = None if items.type.columns or items.type.number.is_angle else self.leaf(items, element)
        typed = to_digits(typed, MOST_DIGITS) if typed and items.form == "range" else typed
        given = typed if isinstance(typed, t.Literal) else t.Known(one_of(items), items.span, value)
        return t.substituted(formula.body, lambda use: given if use.parameter in formula.parameters else use)

    def _one_of_each(self, term: Term, element: int, in_radians: bool) -> Term:
        branches = list(self.branches)
        numbers, self.branches = self.put_in(self.formula_for(term, element), None, in_radians), branches
        return numbers

    def around_variables(self, term: Term, in_radians: bool = False) -> Term:
        """With the numbers that are the same for all values of a bound variable."""
        is_single = term.type.kind in ("number", "text", "truth") and not term.type.rank
        # What needs a variable has no value.
        with suppress(Problem, KeyError):
            if is_bare(term):
                return self.put_in(term)
            if is_single and isinstance(term, t.Reference | t.Known | t.Field | t.Literal):
                return self.leaf(term, None, in_radians)
            if isinstance(term, t.If) and not term.args[0].type.is_list:
                taken = bool(self.value(term.args[0]))
                return self.around_variables(term.args[1 if taken else 2], in_radians)
        args = tuple(self.around_variables(arg, needs_radians(term, in_radians)) for arg in term.args)
        return term if args == term.args else term.with_args(args)

    def _too_long(self, term: Term) -> Term:
        """A ∑ keeps its sign, with numbers in its limits and its formula."""
        is_plain = not any(isinstance(part, t.If) or part.form == "steps" for part in term.walk())
        if term.form == "large" and term.args[0].form == "each" and is_plain:
            numbers = self.around_variables(term)
            if numbers is not term and not any(isinstance(p, t.Known) and not p.unit for p in numbers.walk()):
                return numbers
        return self.leaf(term)

    def _bare(self, term: Term, element: int | None) -> Term:
        """What was typed is not rounded, unless another unit has made it long."""
        value, source = float(self.value(term, element)), self.leaf(without_scale(term.args[0]), element)
        digits = source.least_digits if isinstance(source, t.Known) else MOST_DIGITS
        is_long = digits == MOST_DIGITS and len(rounded(value, digits)) >= MOST_DIGITS - 2
        return t.Known(NUMBER, term.span, value, ONE, 0 if is_long else digits)

    def _reduction(self, term: Term) -> Term:
        (items,) = term.args
        count = len(self.value(items))
        is_long = not 0 < count <= LONGEST_WRITTEN_LIST or count * items.weight > _HEAVIEST_WRITTEN_CALL
        if is_long or (items.form == "each" and not _can_be_written_out(items)):
            return self._too_long(term)
        parts = tuple(self.put_in(items, element) for element in range(count))
        if term.calls(MIN, MAX):
            return term.with_args(parts) if count > 1 else parts[0]
        if term.type.number.temperature == "absolute":
            return term.with_args((t.Call(LIST, parts, items.type, term.span),))
        if term.calls(PRODUCT):
            return reduce(partial(_made, MULTIPLY), parts)
        total = reduce(partial(_made, ADD), parts)
        divisor = t.Literal(NUMBER, term.span, np.float64(count), str(count))
        return total if term.calls(SUM) else _made(DIVIDE, total, divisor)

    def _written_out(self, term: Term, element: int | None) -> Term:
        formula = formula_of(term.args[0])
        if is_empirical(formula.body) and term.type.is_list:
            return self.leaf(term, element)
        # Bare numbers would not fit among the caller's values with units.
        if formula.body.weight > _HEAVIEST_WRITTEN_CALL or is_empirical(formula.body):
            return term.with_args(tuple(arg if arg.type.is_list else self.put_in(arg) for arg in term.args))
        uses = [part.parameter for part in formula.body.walk() if isinstance(part, t.Variable)]
        # An argument that the formula needs several times is worked out once.
        arguments = tuple(
            t.Known(arg.type, arg.span, self.value(arg))
            if uses.count(name) > 1 and arg.args and arg.type.kind == "number"
            else arg
            for name, arg in zip(formula.parameters, term.args[1:], strict=True)
        )
        return self.put_in(written_out(term, arguments), element)

    def _elements(self, term: Term, *positions: Value) -> list[Term]:
        return [self.leaf(term, int(position)) for position in positions]

    def _interpolation(self, term: Term) -> Term:
        point, axis, values = term.args
        below, above, share = bracket_in_one(self.ev, term, self.value(point), self.value(axis))
        (x0, x1), (y0, y1) = self._elements(axis, below, above), self._elements(values, below, above)
        if share in (0, 1):
            return y1 if share else y0
        slope = _made(DIVIDE, _made(SUBTRACT, self.put_in(point), x0), _made(SUBTRACT, x1, x0))
        return _made(ADD, y0, _made(MULTIPLY, _made(SUBTRACT, y1, y0), slope))

    def _interpolation_in_two(self, term: Term) -> Term:
        points, axes, values = term.args[:2], term.args[2:4], term.args[4]
        lower, upper, _ = brackets_in_two(self.ev, term, [*map(self.value, points)], [*map(self.value, axes)])
        if (
            lower.below == lower.above
            or lower.below == upper.below
            or term.type.number.temperature == "absolute"
        ):
            return self.leaf(term)
        x, y = map(self.leaf, points)
        x0, x1 = self._elements(axes[0], lower.below, lower.above)
        y0, y1 = self._elements(axes[1], lower.below, upper.below)
        corners = self._elements(values, lower.below, lower.above, upper.below, upper.above)
        widths = _made(SUBTRACT, x1, x), _made(SUBTRACT, x, x0)
        areas = [(dx, dy) for dy in (_made(SUBTRACT, y1, y), _made(SUBTRACT, y, y0)) for dx in widths]
        parts = [
            _made(MULTIPLY, _made(MULTIPLY, z, dx), dy) for z, (dx, dy) in zip(corners, areas, strict=True)
        ]
        whole = _made(MULTIPLY, _made(SUBTRACT, x1, x0), _made(SUBTRACT, y1, y0))
        return _made(DIVIDE, reduce(partial(_made, ADD), parts), whole)

    def with_enough_digits(self, numbers: Term, digits: int, good: Callable[[Term, int], bool]) -> Term:
        """`good` takes the rounded numbers, and how many digits they have beyond `digits`."""
        for count in range(digits, MOST_DIGITS + 1):
            attempt = to_digits(numbers, count)
            try:
                if attempt is numbers or good(attempt, count - digits):
                    break
            except Problem:
                continue
        return attempt

    def giving(self, numbers: Term, value: float, unit: Unit, digits: int) -> Term:
        printed = rounded(unit.from_si(value), digits)

        def good(attempt: Term, spare: int) -> bool:
            shown = float(unit.from_si(self.value(attempt)))
            # A result right between two printed values would never settle.
            at_a_tie = spare >= 4 and abs(shown - float(printed)) <= 0.501 * _last_place(printed, digits)
            return at_a_tie or rounded(shown, digits) == printed

        return self.with_enough_digits(numbers, digits, good)


def _can_be_written_out(each: Term) -> bool:
    """One within another would fill a page."""
    body = each.args[0].args[0]
    is_nested = any(isinstance(part, t.Lambda) for _, part in t.terms_reached([body]))
    return body.weight <= _HEAVIEST_WRITTEN_CALL and not is_nested


def _last_place(printed: str, digits: int) -> float:
    return min(last_digit(printed), abs(float(printed)) * 10.0 ** (1 - digits))


def _made(operator: t.Builtin, left: Term, right: Term) -> Term:
    return t.Call(operator, (left, right), NUMBER, left.span)


def to_digits(term: Term, digits: int) -> Term:
    """`term` itself, if it has nothing to round."""
    if isinstance(term, t.Known) and term.unit and term.type.rank:
        digits, exact = max(digits, term.least_digits), in_units(term.value, term.type)
        shown = np.reshape([float(rounded(each, digits)) for each in exact.ravel().tolist()], exact.shape)
        return t.Known(term.type, term.span, from_units(shown, term.type), term.unit, digits)
    if type(term) is t.Literal:
        return term
    if isinstance(term, t.Known) and (unit := term.unit):
        text = rounded(unit.from_si(term.value), max(digits, term.least_digits))
        return t.Literal(term.type, term.span, np.float64(unit.to_si(float(text))), text, unit)
    if not term.args:
        return term
    args = tuple([to_digits(arg, digits) for arg in term.args])
    return term if args == term.args else term.with_args(args)


def typed_literal(quantity: Quantity, settings: Mapping[Quantity, Setting]) -> Term | None:
    if not quantity.is_input:
        return None
    term = without_scale((settings.get(quantity) or quantity).term)
    return term if isinstance(term, t.Literal) or term.calls(LIST) else None
