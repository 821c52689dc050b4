"""A short math tree as ordinary text with <var>, <sub> and <sup>."""

from html import escape
from typing import assert_never

from calcdsl.render import mathtree as m
from calcdsl.render.math_rewriting import operator_spaces
from calcdsl.render.mathtree import Math
from calcdsl.render.widths import rough_width

_SIMPLE_EM = 24.0
_NO_BREAK_SPACE = "\u00a0"


def simple_html(math: Math) -> str | None:
    """Text markup for a short tree that needs no layout in two dimensions, otherwise None."""
    return _html(math, False) if rough_width(math) <= _SIMPLE_EM else None


def _html(math: Math, compact: bool) -> str | None:
    match math:
        case m.Letters(text, italic):
            return f"<var>{escape(text)}</var>" if italic else escape(text)
        case m.Digits(text):
            return escape(text).replace(" ", "\u202f")
        case m.Operator(text, role) if role != "large":
            before, after = operator_spaces(math, compact)
            space = "\u202f" if role == "product" else _NO_BREAK_SPACE
            return (
                space * (before > 0.1) + escape(text) + (space if role == "product" else " ") * (after > 0.1)
            )
        case m.Space(em):
            return "" if em <= 0 else "\u202f" if em < 0.2 else _NO_BREAK_SPACE
        case m.Row(items):
            return _joined(*[_html(item, compact) for item in items])
        case m.Measure(number, unit, tight):
            return _joined(_html(number, compact), "" if tight else _NO_BREAK_SPACE, _html(unit, True))
        case m.Fenced(body, opening, closing):
            return _joined(escape(opening), _html(body, compact), escape(closing))
        case m.Linked(body):
            return _html(body, compact)
        case m.Scripts(base, sub, None) if sub is not None:
            return _joined(_html(base, compact), "<sub>", _html(sub, True), "</sub>")
        case m.Scripts(base, None, sup) if sup is not None:
            is_stacked = isinstance(base.body if isinstance(base, m.Linked) else base, m.Scripts)
            return None if is_stacked else _joined(_html(base, compact), "<sup>", _html(sup, True), "</sup>")
        case m.Operator() | m.Scripts() | m.Fraction() | m.Radical() | m.Piecewise() | m.Grid():
            return None
    assert_never(math)


def _joined(*parts: str | None) -> str | None:
    return None if None in parts else "".join(filter(None, parts))
