"""The form of a sheet's inputs, filled with what one tab has typed."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.ir.program import Program
from calcdsl.eval.ir.statements import Quantity
from calcdsl.eval.ir.terms import Term
from calcdsl.eval.overrides import read_setting
from calcdsl.eval.values.evaluator import literal_value
from calcdsl.files.keys import normal_key
from calcdsl.preview import entries

TOLERANCE = "±"
"""After an input's name, the key of its tolerance's box."""


@dataclass
class Entry:
    key: str
    sheet: entries.Box
    typed: str | None

    @property
    def text(self) -> str:
        """An empty box stands for the sheet's value."""
        return (self.typed or "").strip() or self.sheet.text

    @property
    def is_edited(self) -> bool:
        return self.text != self.sheet.text

    @property
    def own_unit(self) -> bool:
        return bool(self.sheet.unit_code) and entries.has_own_unit(self.text)


@dataclass
class Field:
    quantity: Quantity
    value: Entry
    tolerance: Entry | None
    options: list[str] = field(default_factory=list)
    setting: str | None = None
    """The override, if what is typed is good and differs from the sheet."""
    problem: Problem | None = None

    def offer(self, options: list[str]) -> None:
        """What the sheet has, and what is chosen, stay on offer in their own spelling."""
        is_key = self.quantity.type.kind == "text" and not self.quantity.options.choices
        offered = {normal_key(option): option for option in options} if is_key else {}
        self.options = list(dict.fromkeys(options))
        for own in (self.value.sheet.text, self.value.text):
            if own not in self.options:
                twin = offered.pop(normal_key(own), None)
                if twin is None or twin == self.value.sheet.text:
                    self.options.insert(0, own)
                else:
                    self.options[self.options.index(twin)] = own


class Form:
    def __init__(self, program: Program, typed: Mapping[str, str]) -> None:
        self._decimal = "," if program.main.settings.decimal_comma else "."
        self.fields = {quantity: self._field(quantity, typed) for quantity in program.main.inputs.values()}
        keys = {entry.key for f in self.fields.values() for entry in (f.value, f.tolerance) if entry}
        self.orphans = {key: text for key, text in typed.items() if key not in keys and text.strip()}
        """Typed for inputs that the sheet no longer has."""

    @property
    def overrides(self) -> dict[str, str]:
        return {q.name: field.setting for q, field in self.fields.items() if field.setting is not None}

    @property
    def has_problems(self) -> bool:
        return any(field.problem for field in self.fields.values())

    def offer_keys(self, keys: Mapping[Quantity, list[str | float]]) -> None:
        for quantity, values in keys.items():
            if (field := self.fields.get(quantity)) and not field.options:
                field.offer([self._key_text(field, value) for value in values])

    def _key_text(self, field: Field, key: str | float) -> str:
        if isinstance(key, str):
            return key
        sheet = field.value.sheet
        number = sheet.unit.from_si(key)
        if np.isclose(number, float(sheet.text.replace(",", ".")), 1e-12, 0):
            return sheet.text
        return f"{number:.14g}".replace(".", self._decimal)

    def _field(self, quantity: Quantity, typed: Mapping[str, str]) -> Field:
        def entry(key: str, written: Term) -> Entry:
            return Entry(key, entries.box_of(written, self._decimal), typed.get(key))

        tolerance = entry(quantity.name + TOLERANCE, quantity.formulas[1]) if quantity.tolerance else None
        field = Field(quantity, entry(quantity.name, quantity.formulas[0]), tolerance)
        if quantity.type.kind == "truth" and not quantity.type.is_list:
            field.offer(["true", "false"])
        elif quantity.options.choices:
            unit = field.value.sheet.unit_code
            choices = (quantity.written[choice.span] for choice in quantity.options.choices)
            boxes = [entries.box_of(choice, self._decimal) for choice in choices]
            texts = [b.text if b.unit_code == unit else entries.with_unit(b.text, b.unit_code) for b in boxes]
            field.offer(texts)
        if field.value.is_edited or (tolerance and tolerance.is_edited):
            _read(field)
        return field


def _read(field: Field) -> None:
    quantity, text, unit = field.quantity, field.value.text, field.value.sheet.unit_code
    if field.tolerance and entries.has_tolerance(text):
        field.problem = Problem("the tolerance has a box of its own", "type it there")
        return
    if quantity.type.is_list:
        text = entries.list_setting(text, unit)
    elif quantity.type.kind == "matrix":
        text = " ".join(text.split())
    elif quantity.type.kind == "number":
        text = entries.number_setting(text, unit)
    if field.tolerance and field.tolerance.is_edited:
        text += f" ± {entries.with_unit(field.tolerance.text, field.tolerance.sheet.unit_code)}"
    try:
        setting = read_setting(quantity, text)
    except Problem as problem:
        # The field already says which input and which text are meant.
        opening = f"cannot set `{quantity.name}` to `{text[:80]}`: "
        field.problem = Problem(problem.message.removeprefix(opening), problem.hint)
        return
    same_value = np.array_equal(setting.value, literal_value(quantity.term))
    if not same_value or setting.tolerance is not quantity.tolerance:
        field.setting = text
