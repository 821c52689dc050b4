"""What the keywords and the units are, in a few words."""

from calcdsl.diagnostics import Problem
from calcdsl.eval.ir.types import describe, type_of_unit
from calcdsl.units.registry import parse_unit

STATEMENTS = {
    "check": 'check tau <= tau_A "label"',
    "require": 'require 4 <= i <= 16 "label"',
    "expect": "expect d = 14.67 mm",
    "use": 'use "lib/bolts.calc" as bolts',
    "source": 'source key "Author. Title. Year."',
    "show": 'show t "caption"',
    "cases": 'cases fleet show a, b "caption"',
    "plot": 'plot y against x "caption"',
    "solve": 'solve "caption" {',
}


def unit_kind(text: str) -> str | None:
    """`a force`."""
    try:
        return describe(type_of_unit(parse_unit(text))).partition(", ")[0]
    except Problem:
        return None
