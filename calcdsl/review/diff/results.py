"""The results that moved: old, new, per cent and cause."""

from collections.abc import Iterator

import numpy as np

from calcdsl.eval.ir.statements import Quantity
from calcdsl.eval.ir.terms import File
from calcdsl.eval.ir.types import NUMERIC, Type, display_unit
from calcdsl.eval.outcome import Outcome
from calcdsl.eval.values.matrices import in_units, units_in_words
from calcdsl.eval.values.shapes import Value, has_elements
from calcdsl.eval.values.tables import Row, Table
from calcdsl.review.diff.causes import UNCAUSED_NOISE, Causes
from calcdsl.review.diff.edits import place_of
from calcdsl.review.diff.findings import Finding, Version
from calcdsl.review.diff.matching import Matching
from calcdsl.review.value_words import (
    DIGITS,
    differ,
    digits_to_tell,
    in_words,
    largest_change,
    listed,
    measured,
    plain,
    range_in_words,
    row_keys,
)


def move(
    name: str, old: tuple[Value, Type], new: tuple[Value, Type], places: list[tuple[str, int]]
) -> Finding:
    """Both values are in the new one's unit where they can be."""
    (first, before), (second, after) = old, new
    alike = before.kind == after.kind == "number" and before.number.dimension == after.number.dimension
    at, percent = largest_change(first, second)
    # 200 rpm are not to be printed as 1257 min^-1.
    shared = alike and display_unit(before).turns == display_unit(after).turns
    digits = (
        digits_to_tell(first, second, display_unit(after), at) if alike or after.kind == "matrix" else DIGITS
    )
    versions = []
    for value, type_, place in ((first, after if shared else before, places[0]), (second, after, places[1])):
        unit, is_number = display_unit(type_), type_.kind == "number"
        data = {"value": plain(_shown(value, type_)), "unit": unit.text}
        if type_.kind == "matrix":
            data |= units_in_words(value, type_)
        typeset = measured(value, unit, digits, at) if is_number else None
        versions.append(
            Version(in_words(value, type_, digits, at), *place, data | {"si": plain(value)}, typeset)
        )
    # A share of a temperature in °C would depend on the scale.
    has_share = alike and not display_unit(after).zero
    detail = f"most in element {at + 1}" if has_elements(second) and has_share and percent else ""
    return Finding("result", "moved", name, versions[0], versions[1], detail, percent if has_share else None)


def _shown(value: Value, type_: Type) -> Value:
    return in_units(value, type_) if type_.kind in NUMERIC else value


def moved_results(matching: Matching, causes: Causes) -> Iterator[Finding]:
    before, after = matching.old.outcome, matching.new.outcome
    for old, new, item in matching.pairs("quantity"):
        if not (old and new and (first := old.quantity) and (second := new.quantity)):
            continue
        if first in causes.moved and not (first.is_input and second.is_input):
            for finding in _moves(item.name, before, first, after, second):
                finding.causes = causes.moved[second]
                yield finding


def _moves(name: str, before: Outcome, old: Quantity, after: Outcome, new: Quantity) -> Iterator[Finding]:
    first, second = before.values[old], after.values[new]
    places = [place_of(old), place_of(new)]
    if old.type.columns or new.type.columns:
        texts = _rows(first, old.type), _rows(second, new.type)
        if texts[0] != texts[1] and not isinstance(new.term, File):
            versions = Version(texts[0], *places[0]), Version(texts[1], *places[1])
            yield Finding("result", "moved", name, *versions)
        if isinstance(first, Table) and isinstance(second, Table):
            old_types, new_types = dict(old.type.columns), dict(new.type.columns)
            for column in (column for column in second.computed if column in first.computed):
                values = first.computed[column], second.computed[column]
                if column in old_types and column in new_types and differ(*values):
                    sides = (values[0], old_types[column]), (values[1], new_types[column])
                    yield move(f"{name}.{column}", *sides, places)
        return
    finding = move(name, (first, old.type), (second, new.type), places)
    ranges = before.range_of(old), after.range_of(new)
    if any(ranges) and not (before.has_errors or after.has_errors):
        assert finding.old and finding.new
        shared = (old.type.number.dimension, old.unit.turns) == (new.type.number.dimension, new.unit.turns)
        type_ = new.type if shared and old.type.kind == new.type.kind == "number" else old.type
        words = []
        for version, ends, shown_in in ((finding.old, ranges[0], type_), (finding.new, ranges[1], new.type)):
            words.append(range_in_words(ends, shown_in) if ends else "none")
            if ends and version.data is not None:
                version.data.update(
                    min=plain(_shown(ends[0], shown_in)), max=plain(_shown(ends[1], shown_in))
                )
        if not (ranges[0] and ranges[1]) or differ(np.array(ranges[0]), np.array(ranges[1]), UNCAUSED_NOISE):
            finding.detail = "; ".join(filter(None, [finding.detail, f"range {words[0]} → {words[1]}"]))
    yield finding


def _rows(value: Value, type_: Type) -> str:
    if isinstance(value, Table):
        return f"{in_words(value, type_)}: {listed(row_keys(value, type_))}"
    return in_words(value, type_) if isinstance(value, Row) or not type_.columns else ""
