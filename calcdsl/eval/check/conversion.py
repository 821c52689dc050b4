"""A formula after its arrow: `term -> unit`."""

from calcdsl.diagnostics import Problem, Span
from calcdsl.eval.builtins.arithmetic import DIVIDE, MULTIPLY
from calcdsl.eval.builtins.declare import checked_call
from calcdsl.eval.builtins.matrices.cells import each_cell, stand_in
from calcdsl.eval.builtins.operands import need, origins, weight_for_mass
from calcdsl.eval.builtins.temperatures import as_temperature
from calcdsl.eval.check.literals import checked_number
from calcdsl.eval.ir.terms import Term
from calcdsl.eval.ir.types import Number, cells_of, describe, one_unit, type_of_unit
from calcdsl.eval.turning import algebra, refusals
from calcdsl.patterns import regex
from calcdsl.units.dimension import TEMPERATURE
from calcdsl.units.registry import parse_unit
from calcdsl.units.unit import Unit

_RAISED_TORQUE = regex(r"(\w*N)([cm]?m)(\^?[23]|[²³])(?![\d.])")
# Only at the start: `rad*Nm^-1` is a compliance.
_PER_LENGTH = regex(r"([^\W\d]?N|daN)([cm]?m)(\^?\(?[-−][123]\)?|⁻[¹²³])(?![\d.])")


def hint_for_raised_torque(unit: str) -> str:
    """`kNm2` is (kN·m)². Empty for any other unit."""
    if "N" not in unit or not (match := _RAISED_TORQUE.search(unit) or _PER_LENGTH.match(unit)):
        return ""
    if match[0] in ("Nm3", "Nm^3", "Nm³"):
        return "a normal cubic metre is `m^3`, at the state that the sheet names"
    return f"write `{match[1]}*{match[2]}{match[3]}` to raise the length alone"


def _converted_matrix(term: Term, unit: Unit, span: Span) -> Term:
    """Where the dimensions are mixed, the other elements get units made of the same symbols."""
    is_mixed = not one_unit(term.type) and any(
        cell.dimension == unit.dimension and not cell.zero for row in cells_of(term.type) for cell in row
    )

    def shown(cell: Number) -> Number:
        if is_mixed and cell.zero:
            return cell
        if is_mixed and cell.dimension != unit.dimension:
            return cell._replace(unit=None, blocks=type_of_unit(unit).blocks)
        result = converted(stand_in(cell, term.span), unit, span)
        if result.args or unit.zero:
            raise Problem(f"a matrix cannot be turned into `{unit.text}`", "convert single elements", span)
        return result.type.number._replace(blocks=type_of_unit(unit).blocks)

    return term.with_type(each_cell(term.type, shown))


def converted(term: Term, unit: Unit, span: Span) -> Term:
    if term.type.kind == "matrix":
        return _converted_matrix(term, unit, span)
    type_, wanted = need(term, "number").type.number, type_of_unit(unit)
    if type_.dimension != unit.dimension and not (type_.zero and unit.dimension != TEMPERATURE):
        raise Problem(
            f"the value is {describe(type_)}, but `{span.text}` measures {describe(wanted)}",
            hint_for_raised_torque(unit.text)
            or weight_for_mass(type_, wanted)
            or "look for a missing factor or unit, in the formula and in the definitions that lead to it",
            span,
            related=[(term.span, describe(term.type)), *origins(term)],
        )
    refusals.refuse_hidden_factor(term, unit)
    if revolutions := refusals.revolutions_to_convert(term, unit):
        one = checked_number("1", parse_unit("ot" if "ot" in type_.blocks | wanted.blocks else "rev"), span)
        term = checked_call(MULTIPLY if revolutions > 0 else DIVIDE, (term, one), term.span)
    if unit.zero:
        term = as_temperature(term, wanted)
    elif type_.temperature == "difference":
        wanted = wanted._replace(temperature="difference")
    elif type_.temperature:
        if wanted.temperature:
            hint = "take a difference of two temperatures first"
            raise Problem(f"the value is a temperature, but `{unit.text}` measures differences", hint, span)
        wanted = wanted._replace(temperature="kelvin")
    else:
        wanted = algebra.shown_in(wanted, term.type.number, unit)
    blocks = wanted.blocks | (type_.blocks if unit.dimension.mass else frozenset())
    return term.with_type(
        term.type.holding(wanted._replace(unit=unit, blocks=blocks, bare=type_.bare and wanted.bare))
    )
