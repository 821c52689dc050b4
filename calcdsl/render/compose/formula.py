"""A term as mathematics. Every bracket follows from the tree."""

from collections.abc import Callable, Iterable
from enum import IntEnum
from typing import assert_never

from calcdsl.eval.builtins.arithmetic import MULTIPLY, NEGATE
from calcdsl.eval.builtins.elementary import HYPOT, as_root
from calcdsl.eval.builtins.interpolation import INTERP, INTERP2
from calcdsl.eval.builtins.lookup import LOOKUP
from calcdsl.eval.builtins.matrices.elements import MATRIX
from calcdsl.eval.builtins.matrices.functions import CROSS, DOT, INVERSE, LINSOLVE, TRANSPOSE
from calcdsl.eval.builtins.recurrence import columns_of, indices, previous, unnamed
from calcdsl.eval.builtins.sequences import LAST
from calcdsl.eval.builtins.tables import EXTEND, FILTER, FIRST, REVERSE, SORT, TABLE, new_columns
from calcdsl.eval.ir import terms as t
from calcdsl.eval.ir.statements import Function, function_in
from calcdsl.eval.ir.terms import Args, Term, written_name
from calcdsl.language import Language
from calcdsl.render import mathtree as m
from calcdsl.render.compose.matrices import grid, matrix_value
from calcdsl.render.compose.numbers import MINUS, TIMES, measure_math, unit_math
from calcdsl.render.compose.substitution import is_printed_bare, to_digits
from calcdsl.render.compose.symbols import indexed_symbol, symbol_math
from calcdsl.render.math_rewriting import on_one_level
from calcdsl.render.mathtree import Math
from calcdsl.syntax import nodes as n
from calcdsl.units.unit import Unit

EQUALS = m.Operator("=", "relation")
PLUS_MINUS = m.Operator("±", "sum")
_SIGNS = {"<=": "≤", ">=": "≥", "==": "=", "!=": "≠"}
_PLUS, _DASH = m.Operator("+", "sum"), m.Operator("−", "sum")
_KNOWN_DIGITS = 6


class Binding(IntEnum):
    """How tightly what is printed holds together."""

    CHOICE = 0
    OR = 1
    AND = 2
    RELATION = 3
    SIGNED = 4
    """Starts with a minus or a ∑, so it needs brackets after any operator."""
    SUM = 5
    PRODUCT = 6
    FACTOR = 7
    """A fraction, a power or a number with a unit: whole in a product, but not under an exponent."""
    ATOM = 8


Printed = tuple[Math, Binding]


def row(*items: Math) -> Math:
    flat: list[Math] = []
    for item in items:
        flat += item.items if type(item) is m.Row else (item,)
    return flat[0] if len(flat) == 1 else m.Row(tuple(flat))


def equal(symbol: Math, value: Math) -> tuple[Math]:
    return (m.Row((symbol, EQUALS, value)),)


def joined(parts: Iterable[Math], between: Math) -> m.Row:
    return m.Row(tuple(item for part in parts for item in (between, part))[1:])


class Printer:
    """`name_of` prints what has a name: a quantity, a function, a column or a cell."""

    def __init__(
        self, language: Language, name_of: Callable[[Term], Math | None], bare: bool = False
    ) -> None:
        """`bare` leaves out the units of numbers that are all in one coherent system."""
        self.language = language
        self.separator = m.Operator(";" if language.decimal == "," else ",", "separator")
        self._name_of = name_of
        self._bare = bare
        self._of_steps: dict[n.Name, Math] = {}
        self._numbers: dict[tuple[str, Unit], Printed] = {}

    def math(self, term: Term) -> Math:
        return self._print(term)[0]

    def text(self, value: object) -> Math:
        return m.Letters(self.language.compose["quoted"].format(text=value))

    def truth(self, value: object) -> Math:
        return m.Letters(self.language.compose["true" if value else "false"])

    def _inside(self, term: Term, least: Binding) -> Math:
        math, binding = self._print(term)
        return m.Fenced(math) if binding < least else math

    def _print(self, term: Term) -> Printed:
        if isinstance(term, t.Call):
            return self._product(term) if term.form == "times" else self._call(term)
        if isinstance(term, t.Literal):
            return self._literal(term)
        if isinstance(term, t.Reference):
            own = None if isinstance(term.target, Function) else self._name_of(term)
            return own or symbol_math(term.target.name), Binding.ATOM
        if isinstance(term, t.Variable) and term.parameter in self._of_steps:
            return self._of_steps[term.parameter], Binding.ATOM
        if isinstance(term, (t.Instance, t.Variable, t.Free)):
            return self._name_of(term) or symbol_math(written_name(term)), Binding.ATOM
        if isinstance(term, t.Field):
            return self._name_of(term) or self._with_owner(term), Binding.ATOM
        if isinstance(term, t.Compare):
            return self._chain(term.relations, term.args), Binding.RELATION
        if isinstance(term, t.If):
            return self._choice(term), Binding.CHOICE
        if isinstance(term, t.Apply):
            callee = term.args[0]
            name = (self._name_of(callee) if function_in(callee) else None) or symbol_math(
                written_name(callee), False
            )
            return self.applied(name, map(self.math, term.args[1:])), Binding.FACTOR
        if isinstance(term, t.Lambda):
            return self._print(term.body)
        if isinstance(term, t.Named):
            return row(symbol_math(term.name.name), EQUALS, self.math(term.args[0])), Binding.RELATION
        if isinstance(term, t.File):
            return self.text(term.table.label), Binding.ATOM
        if isinstance(term, t.Known) and term.type.rank and term.unit:
            math = matrix_value(term.value, term.type, term.least_digits or _KNOWN_DIGITS, self.language)
            return math, Binding.ATOM if isinstance(math, m.Grid) else Binding.FACTOR
        if isinstance(term, t.Known):
            return (
                self._print(to_digits(term, _KNOWN_DIGITS)) if term.unit else (m.Letters("…"), Binding.ATOM)
            )
        assert_never(term)

    def _call(self, term: t.Call) -> Printed:
        args, sign, form = term.args, term.builtin.sign, term.builtin.form
        # Inline mathematics may give a function any number of arguments.
        if term.at and len(args) not in term.builtin.counts:
            form = "word"
        match form:
            case "times" | "over":
                return self._product(term)
            case "plus" | "minus":
                left, binding = self._print(args[0])
                if binding < Binding.SIGNED or _is_put_in_negative(args[0], term):
                    left, binding = m.Fenced(left), Binding.ATOM
                has_limits = args[1].form == "large" and any(a.form == "each" for a in args[1].args)
                right = self._inside(args[1], Binding.SIGNED if has_limits else Binding.PRODUCT)
                return row(left, _PLUS if form == "plus" else _DASH, right), min(binding, Binding.SUM)
            case "power":
                return m.Scripts(
                    self._inside(args[0], Binding.ATOM), sup=self._exponent(args[1])
                ), Binding.FACTOR
            case "negation":
                return row(MINUS, self._inside(args[0], Binding.PRODUCT)), Binding.SIGNED
            case "constant":
                return m.Letters(sign), Binding.ATOM
            case "unseen":
                return self._print(args[0])
            case "radical":
                index = m.Digits(sign) if sign else self._exponent(args[1]) if args[1:] else None
                return m.Radical(self.math(args[0]), index), Binding.FACTOR
            case "fence" if len(args) == 1:
                return m.Fenced(self.math(args[0]), *sign), Binding.ATOM
            case "each":
                return m.Fenced(self._each(term), "[", "]"), Binding.ATOM
            case "steps":
                return self._steps(term), Binding.CHOICE
            case "range":
                first, last = (self._inside(arg, Binding.SIGNED) for arg in args)
                return joined((first, m.Letters("…"), last), self.separator), Binding.RELATION
            case "large" if args[0].form == "each":
                formula, items = args[0].args
                if items.form != "range":
                    return self.large(sign, self._runs(formula, items), None, formula)
                first, last = map(self.math, items.args)
                return self.large(sign, row(self.variable(formula), EQUALS, first), last, formula)
            case "large":
                return row(m.Operator(sign, "large"), self._inside(args[0], Binding.FACTOR)), Binding.SIGNED
            case "calculus":
                return self._calculus(term)
            case "not":
                return row(
                    m.Letters(self.language.compose[form]), m.Space(0.2), m.Fenced(self.math(args[0]))
                ), Binding.RELATION
            case "and" | "or":
                binding = Binding.AND if form == "and" else Binding.OR
                sides = (self._inside(arg, binding if arg.form == form else Binding.RELATION) for arg in args)
                return joined(sides, m.Operator(self.language.compose[form], "relation")), binding
            case "band":
                equal = self._chain(("==",), args[:2]).items
                return m.Row((*equal, PLUS_MINUS, self._inside(args[2], Binding.PRODUCT))), Binding.RELATION
            case "list":
                if (unit := common_unit(term)) and unit.parts:
                    return self.numbers(typed_digits(term), unit), Binding.FACTOR
                return self.bracketed(map(self.math, args)), Binding.ATOM
            case "index":
                between = self.separator if sign else m.Letters("…")
                positions = joined((self._inside(arg, Binding.SUM) for arg in args[1:]), between)
                return m.Row((self._owner(args[0]), m.Fenced(positions, "[", "]"))), Binding.ATOM
            case "word" if term.calls(HYPOT) and args[1:]:
                return self._print(as_root(term))
            case "matrix":
                return self._algebra(term)
            case "word" | "columns" | "fence":
                return self._word(term), Binding.FACTOR
        assert_never(form)

    def variable(self, formula: Term) -> Math:
        """The one that a Lambda binds."""
        return symbol_math(t.formula_of(formula).parameters[0].name)

    def large(self, sign: str, below: Math, above: Math | None, body: Term, *after: Math) -> Printed:
        """∑, ∏ or ∫ with its limits. `after` is for an integral's dx."""
        inner, binding = self._print(body)
        if binding < Binding.PRODUCT and t.body_of(body).form != "large":
            inner = m.Fenced(inner)
        limits = on_one_level(below), on_one_level(above) if above else None
        return row(m.Scripts(m.Operator(sign, "large"), *limits), inner, *after), Binding.SIGNED

    def _calculus(self, term: t.Call) -> Printed:
        formula, *limits = term.args
        variable, ends = self.variable(formula), [self.math(limit) for limit in limits]
        d = m.Letters("d")
        if term.builtin.sign:
            integral = self.large(term.builtin.sign, ends[0], ends[1], formula, m.Space(0.17), d, variable)
            return integral[0], Binding.FACTOR
        if len(ends) == 1:
            slope = row(m.Fraction(d, row(d, variable)), m.Space(0.1), self._inside(formula, Binding.FACTOR))
            place = on_one_level(row(variable, EQUALS, ends[0]))
            return m.Scripts(m.Fenced(slope, "[", "]"), sub=place), Binding.FACTOR
        between = joined((ends[0], variable, ends[1]), m.Operator("≤", "relation"))
        return self.large(term.builtin.name.replace("arg", "arg "), between, None, formula)

    def _each(self, each: Term) -> Math:
        word = m.Operator(self.language.compose["for"], "relation")
        return row(self.math(each.args[0]), word, self._runs(*each.args))

    def _steps(self, term: Term) -> Math:
        """A line for each column, with its start beside it."""
        (step, first), columns, rows = indices(term), columns_of(term), []
        for name, _, _ in columns:
            self._of_steps[name] = indexed_symbol(name.name, step, True)
            self._of_steps[previous(name)] = indexed_symbol(name.name, step, True, "−1")
        for name, start, formula in columns:
            own, rule = self._of_steps[name], self.math(unnamed(formula.body))
            begins = [indexed_symbol(name.name, first), EQUALS, self.math(unnamed(start))] if start else []
            rows.append((row(own, EQUALS, rule), m.Row(tuple(begins))))
        runs = self._runs(columns[0].formula, term.args[0])
        return m.Piecewise(
            (*rows, (row(m.Letters(self.language.compose["for"]), m.Space(0.35), runs), m.Row(())))
        )

    def _runs(self, formula: Term, items: Term) -> Math:
        relation = EQUALS if items.form == "range" else m.Operator("∈", "relation")
        return row(self.variable(formula), relation, self.math(items))

    def _algebra(self, term: t.Call) -> Printed:
        if term.calls(CROSS):
            factors = (self._inside(arg, Binding.FACTOR) for arg in term.args)
            return joined(factors, m.Operator("×", "product")), Binding.SUM
        if term.calls(TRANSPOSE, DOT, INVERSE, LINSOLVE):
            mark = m.Letters("T") if term.calls(TRANSPOSE, DOT) else row(MINUS, m.Digits("1"))
            raised = m.Scripts(self._inside(term.args[0], Binding.ATOM), sup=mark)
            if not term.args[1:]:
                return raised, Binding.FACTOR
            return row(raised, TIMES, self._inside(term.args[1], Binding.FACTOR)), Binding.PRODUCT
        rows = [each.args for each in term.args] if term.calls(MATRIX) else [(arg,) for arg in term.args]
        if len({len(each) for each in rows}) > 1:  # in a text, which is not checked
            return self.bracketed(map(self.math, term.args)), Binding.ATOM
        unit = common_unit(term.with_args(sum(rows, ())))

        def cell(i: int, j: int) -> Math:
            item = rows[i][j]
            if unit and isinstance(item, t.Literal):
                return measure_math(item.digits, None, self.language)
            return self.math(sign_in_front(item))

        math = grid((len(rows), len(rows[0])), cell, unit, self.language, is_typed=True)
        return math, Binding.ATOM if isinstance(math, m.Grid) else Binding.FACTOR

    def _literal(self, term: t.Literal) -> Printed:
        if not term.digits:
            return (self.text if term.type.kind == "text" else self.truth)(term.value), Binding.ATOM
        key = term.digits, term.unit
        if key not in self._numbers:
            self._numbers[key] = self._number(*key)
        return self._numbers[key]

    def _number(self, digits: str, unit: Unit) -> Printed:
        bare = self._bare and is_printed_bare(unit)
        math = measure_math(digits, None if bare else unit, self.language)
        if digits.startswith("-"):
            return math, Binding.SIGNED
        return math, Binding.ATOM if isinstance(math, m.Digits) else Binding.FACTOR

    def _product(self, term: Term) -> Printed:
        left, right = term.args
        if term.form == "times":
            first, binding = self._print(left)
            # A leading minus may stay outside the product, but a sum or a ∑ may not.
            if binding < Binding.PRODUCT and not _starts_with_negation(left):
                first, binding = m.Fenced(first), Binding.ATOM
            return row(first, TIMES, self._inside(right, Binding.FACTOR)), min(binding, Binding.PRODUCT)
        if left.form == "over":
            below = t.Call(MULTIPLY, (left.args[1], right), term.type, term.span)
            return self._product(term.with_args((left.args[0], below)))
        # `a/b*c/d` is written as two fractions, as it is by hand.
        factors: list[Term] = []
        rest = left
        while rest.form == "times":
            rest, last = rest.args
            factors.insert(0, last)
        if rest.form == "over" and factors:
            above = factors[0]
            for factor in factors[1:]:
                above = t.Call(MULTIPLY, (above, factor), term.type, term.span)
            return self._product(
                t.Call(MULTIPLY, (rest, term.with_args((above, right))), term.type, term.span)
            )
        return m.Fraction(self._storey(left), self._storey(right)), Binding.FACTOR

    def _storey(self, term: Term) -> Math:
        """Two bars of one length would not say which division comes first."""
        math = self._print(term)[0]
        return m.Fenced(math) if type(math) in (m.Fraction, m.Piecewise) else math

    def _exponent(self, term: Term) -> Math:
        math = self.math(term)
        if isinstance(math, m.Fraction) and all(
            isinstance(p, m.Digits | m.Letters) for p in (math.numerator, math.denominator)
        ):
            return m.Row((math.numerator, m.Operator("/", "product"), math.denominator))
        return m.Fenced(math) if term.form == "power" else math

    def _chain(self, relations: tuple[str, ...], sides: Args) -> m.Row:
        items = [self._inside(sides[0], Binding.SIGNED)]
        for relation, side in zip(relations, sides[1:], strict=True):
            items += (
                m.Operator(_SIGNS.get(relation, relation), "relation"),
                self._inside(side, Binding.SIGNED),
            )
        return m.Row(tuple(items))

    def _choice(self, term: Term) -> Math:
        words, rows = self.language.compose, []
        while isinstance(term, t.If):
            value, condition = self.math(term.args[1]), self.math(term.args[0])
            rows.append((value, m.Row((m.Letters(words["if"]), m.Space(0.35), condition))))
            term = term.args[2]
        return m.Piecewise((*rows, (self.math(term), m.Letters(words["otherwise"]))))

    def applied(self, name: Math, arguments: Iterable[Math]) -> Math:
        return m.Row((name, m.Fenced(joined(arguments, self.separator))))

    def bracketed(self, items: Iterable[Math]) -> Math:
        return m.Fenced(joined(items, self.separator), "[", "]")

    def numbers(self, texts: list[str], unit: Unit) -> Math:
        """A list with one unit after it. An empty text stands for the elements left out."""
        items = self.bracketed(
            measure_math(text, None, self.language) if text else m.Letters("…") for text in texts
        )
        return m.Row((items, m.Space(0.22), unit_math(unit, self.language.decimal))) if unit.parts else items

    def _with_owner(self, term: t.Field) -> Math:
        return m.Row(
            (self._owner(term.owner), m.Letters("."), symbol_math(term.name, term.type.kind == "number"))
        )

    def _axis(self, term: Term) -> Math:
        return self._with_owner(term) if isinstance(term, t.Field) and term.type.is_list else self.math(term)

    def _owner(self, term: Term) -> Math:
        is_call = isinstance(term, t.Apply) or term.calls(
            LOOKUP, FIRST, FILTER, SORT, REVERSE, TABLE, EXTEND, LAST
        )
        return self.math(term) if is_call else self._inside(term, Binding.ATOM)

    def _word(self, term: t.Call) -> Math:
        builtin = term.builtin
        word = self.language.compose.get(f"function_{builtin.name}") or builtin.name
        name: Math = m.Letters(word)
        if builtin.form == "word" and builtin.sign:
            word, _, index = builtin.sign.partition("_")
            name = m.Scripts(m.Letters(word), sub=m.Digits(index)) if index else m.Letters(word)
        arguments = list(map(self._axis if term.calls(INTERP, INTERP2) else self.math, term.args))
        if len(term.args) == 1 and term.args[0].form == "each":
            arguments = [self._each(term.args[0])]
        elif len(term.args) == 3 and isinstance(formula := term.args[0], t.Lambda):
            within = row(self.variable(formula), m.Operator("∈", "relation"), self.bracketed(arguments[1:]))
            arguments = [arguments[0], within]
        columns = new_columns(term) if builtin.form == "columns" and term.type.columns else {}
        for at, (column, value) in enumerate(columns.items(), len(arguments) - len(columns)):
            if value.span.text.rpartition(".")[2] != column:
                arguments[at] = m.Row(
                    (symbol_math(column, value.type.kind == "number"), EQUALS, arguments[at])
                )
        return self.applied(name, arguments)


def common_unit(items: Term) -> Unit | None:
    """Of a list that holds only typed numbers."""
    units = {item.unit if isinstance(item, t.Literal) and item.digits else None for item in items.args}
    return units.pop() if len(units) == 1 else None


def typed_digits(items: Term) -> list[str]:
    return [item.digits for item in items.args if isinstance(item, t.Literal)]


def _is_put_in_negative(term: Term, parent: Term) -> bool:
    """A negative number in the place of a symbol gets brackets even where it leads."""
    if not (isinstance(term, t.Literal) and term.digits.startswith("-")):
        return False
    return term.span.start - parent.span.start not in (0, 1) or term.span.text[:1].isalpha()


def sign_in_front(term: Term) -> Term:
    """In a matrix or an equation of a system, `-6*L` goes without brackets."""
    if term.form in ("times", "over"):
        return term.with_args((sign_in_front(term.args[0]), term.args[1]))
    if isinstance(term, t.Literal) and term.digits.startswith("-"):
        size = t.Literal(term.type, term.span, None, term.digits[1:], term.unit)
        return t.Call(NEGATE, (size,), term.type, term.span)
    return term


def _starts_with_negation(term: Term) -> bool:
    while term.form == "times":
        term = term.args[0]
    return term.form == "negation"
