"""Warnings: plain numbers that convert units by hand, as the formulas of handbooks do."""

import math

from calcdsl.diagnostics import Problem
from calcdsl.eval.builtins.bare_numbers import is_empirical
from calcdsl.eval.builtins.operands import is_share
from calcdsl.eval.check.lints.calculator import SUSPECTS, UNFOLD_IT, Factor, Reading, conversions
from calcdsl.eval.check.lints.folded_numbers import folded, is_suspect
from calcdsl.eval.check.lints.unit_left_out import is_described_in_per_cent, per_cent_as_number
from calcdsl.eval.check.literals import unit_of
from calcdsl.eval.ir import terms as t
from calcdsl.eval.ir.statements import Quantity, function_in, quantity_in
from calcdsl.eval.ir.terms import Term, written_name, written_out
from calcdsl.eval.ir.types import display_unit
from calcdsl.patterns import regex
from calcdsl.units.dimension import LENGTH, PLAIN
from calcdsl.units.registry import is_first_unit, parse_unit
from calcdsl.units.unit import Unit
from calcdsl.warning_codes import warning

# `e_0 = L/1000` and `L_m = L/1000` differ in nothing but the name.
_WORDS = regex(r"(?i).*(lim|dov|adm|allow|perm|defl|sag|imp|ecc|tol|strain|gap|bow|camber|total|celk).*")
_SMALL = regex(r"([efwδεΔ]|[dD]elta|eps|epsilon)(_.*|0|max|min)?|[uvy](_.*|max)")
_COEFFICIENT = regex(
    r"([inzNμψφθ]|mu|psi|phi|theta)(_.*|\d*)|(?i:.*(cy[ck]l|count|num|bolts|teeth|ratio|slope).*)"
)
_MOST_WORK = 600


def _unit_in_name(name: str, term: Term) -> Unit | None:
    """`F_kN`."""
    suffix = name.rpartition("_")[2]
    unit = parse_unit(suffix) if "_" in name and suffix.isalpha() and is_first_unit(suffix) else None
    return unit if unit and unit.dimension == term.type.number.dimension != PLAIN else None


def _is_small(name: str) -> bool:
    return bool(_WORDS.fullmatch(name) or _SMALL.fullmatch(name))


def _is_explained(reading: Reading, name: str, has_unit: bool) -> bool:
    """Whether `name` is that of a count, a coefficient, a total, or a small share of something."""
    if not reading.values:
        return _is_small(name) or bool(_COEFFICIENT.fullmatch(name))
    if not reading.only_scales or _is_small(written_name(reading.measured[0][0])):
        return False
    if any(value.type.number.is_angle or is_share(value) for value, _ in reading.values):
        return False
    return bool(_WORDS.fullmatch(name)) or (_is_small(name) and not has_unit and reading.worth < 1)


def _plain_size(term: Term) -> float | None:
    """Of a typed plain number, or of a power of ten."""
    if isinstance(term, t.Literal):
        return float(term.value) if term.digits and not term.unit.parts else None
    exponent = _exponent(term) if term.form == "power" and term.args[0].span.text == "10" else 0
    return float(f"1e{exponent:.0f}") if exponent and not exponent % 1 else None


def _exponent(term: Term) -> float:
    """Of a power or a root, where it is known; else 0."""
    if term.form == "power":
        return float(term.args[1].type.number.constant or 0)
    name = term.builtin.name if isinstance(term, t.Call) else ""
    return {"sqrt": 1 / 2, "cbrt": 1 / 3, "abs": 1.0}.get(name, float(term.form == "negation"))


class ByHand:
    """Follows suspicious numbers through the names and the functions of a program."""

    def __init__(self) -> None:
        self._named: dict[t.Declared, Reading] = {}
        self._per_cents: set[t.Declared] = set()
        self._functions: dict[t.Instance, bool] = {}
        self._found: list[Problem] = []
        self._work_left = 0

    def of_formula(self, term: Term, unit: Unit | None, quantity: Quantity | None) -> list[Problem]:
        """For a whole formula, which is shown in `unit` and defines `quantity`."""
        self._found, self._work_left = [], _MOST_WORK
        if quantity and is_described_in_per_cent(quantity, term):
            self._per_cents.add(quantity)
        elif self._is_suspicious(term):
            name, reading = quantity.name if quantity else "", self._read(term)
            unit = unit or _unit_in_name(name, term)
            if not _is_explained(reading, name, unit is not None):
                self._judge(reading, term, unit)
                if quantity and not (unit or self._found) and (kept := reading.passed_on()).factors:
                    self._named[quantity] = kept
        return self._found

    def of_comparison(self, one: Term, other: Term) -> list[Problem]:
        self._found, self._work_left = [], _MOST_WORK
        if self._is_suspicious(one) or self._is_suspicious(other):
            self._side_by_side((one, other), is_sum=False)
        return self._found

    def _is_suspicious(self, formula: Term) -> bool:
        for term in formula.walk():
            if isinstance(term, t.Reference):
                if term.target in self._named or term.target in self._per_cents:
                    return True
            elif isinstance(term, t.Literal):
                if term.digits and not term.unit.parts and is_suspect(float(term.value)):
                    return True
            elif isinstance(term, t.Instance):
                if term not in self._functions:
                    self._functions[term] = self._is_suspicious(term.formula.body)
                if self._functions[term]:
                    return True
        return False

    def _judge(self, reading: Reading, term: Term, unit: Unit | None) -> None:
        if not reading.values:
            return
        if reading.measured and not any(each.size in (100, 0.01) for each in reading.factors):
            shares = (value for value, _ in reading.values if quantity_in(value) in self._per_cents)
            self._found += map(per_cent_as_number, shares)
        found = list(conversions(reading, term, unit)) if reading.factors else []
        for factor, hint in found or [(number, UNFOLD_IT) for number in folded(reading, term, unit)]:
            related = [] if factor.is_typed_here else [(term.span, "it takes effect here")]
            self._found.append(
                warning("conversion-by-hand", hint, factor.span, related=related, number=factor.span.text)
            )

    def _side_by_side(self, sides: t.Args, is_sum: bool) -> Reading | None:
        """Each is in the unit of the other. Gives the reading that they share, if they do."""
        one, other = readings = [self._read(side) for side in sides]
        for side, reading, beside, its in zip(sides, readings, sides[::-1], readings[::-1], strict=True):
            if not (reading.factors or reading.numbers):
                continue
            # A length over 1000 is a limit or an imperfection, unless beside a typed or an added length.
            source = quantity_in(beside)
            is_given = isinstance(beside, t.Literal) or (
                is_sum and source and source.is_input and not _is_small(source.name)
            )
            is_limit = side.type.number.dimension == LENGTH and reading.worth < 1 and not is_given
            self._judge(reading, side, None if its.factors or is_limit else display_unit(beside.type))
        return one if one.factors and one.worth == other.worth else None

    def _written_out(self, call: Term) -> Term | None:
        """Functions that call each other multiply the work, so a formula has only so much of it."""
        body = written_out(call, call.args[1:]) if call.weight <= self._work_left else None
        self._work_left -= body.weight if body else 0
        return body if self._work_left >= 0 else None

    def _read(self, term: Term) -> Reading:
        """Judges on the way what stands inside `term` and is no factor of it."""
        args = term.args
        if isinstance(term, t.Reference):
            known = self._named.get(term.target) or Reading((), ((term, 1),))
            return (
                known if known.values else Reading(tuple(f._replace(span=term.span) for f in known.factors))
            )
        if (size := _plain_size(term)) is not None or term.form == "constant":
            number = (Factor(term.span, math.pi if size is None else abs(size)),) if size != 0 else ()
            return Reading(number if size in SUSPECTS else (), (), number)
        if term.form in ("times", "over"):
            one, other = map(self._read, args)
            is_one_number = term.form == "times" and args[1].form == "power" and _plain_size(args[0])
            return one.times(other.passed_on() if is_one_number and not other.values else other, term.form)
        # The million of `(L/1e6)^(1/3)` is no factor of what stands around it.
        if (exponent := _exponent(term)) and (
            exponent == 1
            or term.type.number.dimension != PLAIN
            or _plain_size(args[0])
            or written_name(args[0])
        ):
            return self._read(args[0]).to_the(exponent)
        if (own := isinstance(term, t.Apply) and function_in(args[0])) and (body := self._written_out(term)):
            reading = self._read(body)
            if own.syntax.target:
                self._judge(reading, body, unit_of(own.syntax.target))
            elif own.name == "f" or not _is_explained(reading, own.name, False):
                return reading
        elif term.form in ("plus", "minus"):
            if shared := self._side_by_side(args, is_sum=True):
                return shared
        elif not (isinstance(term, t.Compare | t.Lambda) or is_empirical(term)):
            for arg in args:
                self._judge(self._read(arg), arg, None)
        return Reading((), ((term, 1),))
