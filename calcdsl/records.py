"""An outcome as plain records and as JSON: what the API hands out, and what a stamped PDF attaches."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from calcdsl.diagnostics import Diagnostic
from calcdsl.eval.ir import statements
from calcdsl.eval.ir.terms import Literal
from calcdsl.eval.ir.types import display_unit
from calcdsl.eval.outcome import Outcome
from calcdsl.eval.run.cases import ROW_VERDICTS
from calcdsl.eval.run.checks import CheckOutcome
from calcdsl.eval.values.matrices import in_units, units_in_words
from calcdsl.eval.values.shapes import has_elements
from calcdsl.units.unit import Unit


@dataclass(frozen=True, kw_only=True)
class Quantity:
    """`value`, `min` and `max` are in `unit`. Each is a float, a list for a list, or a list of rows for a
    matrix; `value` and `si` may also be a text or a bool."""

    value: Any
    unit: str
    si: Any
    input: bool
    line: int
    description: str
    min: Any = None
    max: Any = None
    units: Any = None
    """Where the elements differ in dimension: the unit of each, laid out as `value` is. `unit` is empty."""


@dataclass(frozen=True, kw_only=True)
class Check:
    label: str
    passed: bool
    utilisation: float | None
    line: int
    failing: tuple[str, ...] = ()
    """For a list: the elements that fail, by their table's key or their position from 1."""
    governing: str | None = None
    failure_share: float | None = None
    """With tolerances: the share of the Monte Carlo samples that fail."""


def quantities_of(outcome: Outcome) -> dict[str, Quantity]:
    named = outcome.program.main.quantities.items()
    return {name: _quantity(outcome, q) for name, q in named if q in outcome.values and not q.type.columns}


def checks_of(outcome: Outcome, keyword: str) -> tuple[Check, ...]:
    return tuple(map(_check, outcome.judged(keyword)))


def outcome_json(outcome: Outcome) -> dict[str, Any]:
    return {
        "schema": 1,
        "sheet": outcome.program.main.tree.source.name,
        "verdict": outcome.verdict,
        "quantities": {
            name: _present(vars(q), "min", "max", "units") for name, q in quantities_of(outcome).items()
        },
        "checks": [_check_json(check) for check in checks_of(outcome, "check")],
        "expectations": [
            {"label": e.label, "passed": e.passed, "line": e.line} for e in checks_of(outcome, "expect")
        ],
        "cases": [
            {
                "label": statement.description,
                "line": statement.span.line,
                "verdicts": [ROW_VERDICTS[verdict] for verdict in run.verdicts],
                "governing": None if run.governing is None else run.governing + 1,
            }
            for statement, run in outcome.cases.items()
        ],
        "overrides": outcome.overrides,
        "diagnostics": [diagnostic_json(diagnostic) for diagnostic in outcome.diagnostics],
    }


def diagnostic_json(diagnostic: Diagnostic) -> dict[str, Any]:
    always = {
        name: getattr(diagnostic, name) for name in ("severity", "message", "hint", "file", "line", "column")
    }
    return always | {name: text for name in ("code", "accepted") if (text := getattr(diagnostic, name))}


def _plain(value: Any) -> Any:
    array = np.asarray(value)
    if array.dtype == object:
        return [str(item) for item in array.ravel()] if has_elements(array) else str(array.item())
    return array[..., 0].tolist() if has_elements(array) else array.item()


def _quantity(outcome: Outcome, quantity: statements.Quantity) -> Quantity:
    setting = outcome.settings.get(quantity)
    term = setting.term if setting else quantity.term
    unit: Unit = display_unit(term.type) if setting and not term.type.number.zero else quantity.unit
    si = outcome.values[quantity]
    value = _plain(unit.from_si(si) if quantity.type.kind == "number" else si)
    typed = term.args if term.type.is_list else (term,)
    numbers = [float(t.digits) for t in typed if isinstance(t, Literal) and t.digits and t.unit is unit]
    if quantity.is_input and len(numbers) == len(typed):
        # The way to SI and back may change the last bit of what was typed.
        value = numbers if term.type.is_list else numbers[0]
    shown, units = unit.from_si, {"unit": unit.text}
    if quantity.type.kind == "matrix":
        shown, units = partial(in_units, type_=quantity.type), units_in_words(si, quantity.type)
        value = _plain(shown(si))
    ends = outcome.range_of(quantity)
    low, high = (_plain(shown(end)) for end in ends) if ends else (None, None)
    return Quantity(
        value=value,
        si=_plain(si),
        input=quantity.is_input,
        line=quantity.span.line,
        description=quantity.description,
        min=low,
        max=high,
        **units,
    )


def _check(outcome: CheckOutcome) -> Check:
    return Check(
        label=outcome.criterion.label,
        passed=outcome.passed,
        utilisation=outcome.utilisation,
        line=outcome.criterion.span.line,
        failing=tuple(outcome.elements[at] for at in outcome.failing),
        governing=None if outcome.governing is None else outcome.elements[outcome.governing],
        failure_share=outcome.worst.failure_share if outcome.worst else None,
    )


def _check_json(check: Check) -> dict[str, Any]:
    failing = None if check.governing is None else list(check.failing)
    return _present(vars(check) | {"failing": failing}, "failing", "governing", "failure_share")


def _present(fields: dict[str, Any], *optional: str) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None or name not in optional}
