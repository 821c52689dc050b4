"""An input as it stands in the form's boxes, and what is typed there as a setting."""

import re
from typing import NamedTuple

from calcdsl.eval.ir.terms import Literal, Term
from calcdsl.syntax.lines import one_line
from calcdsl.units.unit import ONE, Unit

_NUMBER = r"[-+−–]?[\d.,][\d\s_.,]*(?:[eE][-+−]?\d+)?"
_BARE = re.compile(_NUMBER)
_WITH_UNIT = re.compile(rf"({_NUMBER})(.*)", re.DOTALL)
_PLUS_MINUS = re.compile(r"±|\+/?-")
_SEPARATOR = re.compile(r";\s*|,\s+|[\n\t]")


class Box(NamedTuple):
    text: str
    unit: Unit = ONE
    """It stands beside the box, and is that of a number typed without one."""
    unit_code: str = ""
    """The same as it is typed."""


def box_of(written: Term, decimal: str) -> Box:
    """For a literal, or a list of them."""
    if written.form == "matrix":
        return Box(one_line(written.span))
    if not isinstance(written, Literal):
        return _box_of_several(written.args, decimal)
    if written.type.kind == "text":
        return Box(str(written.value))
    if written.type.kind == "truth":
        return Box("true" if written.value else "false")
    unit_code = written.typed_unit.span.text if written.typed_unit else ""
    return Box(written.digits.replace(".", decimal), written.unit, unit_code)


def _box_of_several(items: tuple[Term, ...], decimal: str) -> Box:
    if any(item.type.kind != "number" for item in items):
        return Box("; ".join(item.span.text for item in items))
    boxes = [box_of(item, decimal) for item in items]
    if len({box.unit_code for box in boxes}) == 1:
        return boxes[0]._replace(text="; ".join(box.text for box in boxes))
    return Box("; ".join(with_unit(box.text, box.unit_code) for box in boxes))


def with_unit(text: str, unit: str) -> str:
    return f"{text} {unit}" if unit and _BARE.fullmatch(text) else text


def has_tolerance(text: str) -> bool:
    return bool(_PLUS_MINUS.search(text))


def has_own_unit(text: str) -> bool:
    """Then the unit beside the box does not apply."""
    value = _PLUS_MINUS.split(text)[0]
    return any(_BARE.match(item) and not _BARE.fullmatch(item) for item in _items(value.strip("[] ")))


def number_setting(text: str, unit: str) -> str:
    value, *tolerances = (part.strip() for part in _PLUS_MINUS.split(text, maxsplit=1))
    if not tolerances:
        return with_unit(value, unit)
    # In `13 ± 0.5 cm` the 13 may be centimetres, so it is left to be refused.
    if _BARE.fullmatch(value) and (_BARE.fullmatch(tolerances[0]) or tolerances[0].endswith("%")):
        return f"{with_unit(value, unit)} ± {with_unit(tolerances[0], unit)}"
    return text


def list_setting(text: str, unit: str) -> str:
    """The brackets are optional, and a unit after the last number is that of all."""
    if text.startswith("[") and (not text.endswith("]") or text.count("]") > 1):
        return " ".join(text.split())
    inner = text[1:-1] if text.startswith("[") else text
    if '"' in inner or "„" in inner:
        return f"[{' '.join(inner.splitlines())}]"
    items = _items(inner)
    if items and all(map(_BARE.fullmatch, items[:-1])) and (last := _WITH_UNIT.fullmatch(items[-1])):
        return f"[{'; '.join([*items[:-1], last[1].strip()])}] {last[2].strip() or unit}".rstrip()
    return f"[{'; '.join(items)}]"


def _items(text: str) -> list[str]:
    """An empty cell in a pasted column stays, to be refused."""
    return [item.strip() for item in _SEPARATOR.split(text.strip().rstrip(";"))]
