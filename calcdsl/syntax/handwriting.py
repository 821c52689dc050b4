"""What paper writes for a range, a fraction, a thousand or a diameter, and a sheet reads otherwise."""

import re
from collections.abc import Iterator

from calcdsl.diagnostics import Problem, Span
from calcdsl.patterns import regex
from calcdsl.syntax import nodes as n
from calcdsl.warning_codes import warning

_GROUPED = regex(r"[-−]?[1-9]\d{0,2}\.\d{3}(?![\d_]|[eE][-+]?\d)")
_ONE_VALUE = "choose one value, or give the middle and a tolerance, as in `2 ± 0.5`"


def _sign(node: n.Binary) -> str:
    """As typed, with its spaces."""
    return node.span.source.text[node.left.span.end : node.right.span.start]


def _unit(number: n.Number) -> str:
    return number.unit.text if number.unit else ""


def _rises(low: n.Expr, high: n.Expr) -> bool:
    return (
        isinstance(low, n.Number)
        and isinstance(high, n.Number)
        and _unit(low) in ("", _unit(high))
        and 0 < float(low.digits) < float(high.digits)
    )


def _is_fit(shaft: n.Number, hole: n.Number) -> bool:
    """A shaft less its hole, unless it defines a diameter: then these are its limits."""
    source, start = shaft.span.source.text, shaft.span.start
    is_diameter = re.match(r"\s*[dD](_\w+|\d*)\s*=", source[source.rfind("\n", 0, start) + 1 : start])
    is_close = float(shaft.digits) > 0.99 * float(hole.digits)
    return is_close and _unit(shaft) in ("mm", "in") and not is_diameter


def _computed(node: n.Binary, hint: str) -> Problem:
    return warning("computed-notation", hint, node.span, text=node.span.text)


def of_quotient(node: n.Binary) -> Iterator[Problem]:
    last, below = node.left, node.right
    if not isinstance(below, n.Number):
        return
    while isinstance(last, n.Binary) and last.operator in "*/":
        last = last.right
    if _rises(last, below) and "÷" in _sign(node):
        yield _computed(node, f"{_ONE_VALUE}; to divide, write `/`")
    elif isinstance(last, n.Binary) and last.operator == "^" and isinstance(last.right, n.Number):
        # `h^2/3` and `L^3/2` are as often right.
        above = last.right.digits
        if (above in ("1", "-1") or (above, below.digits) == ("10", "3")) and last.left.span.text != "10":
            span = last.right.span.to(below.span)
            fix = f"({span.text})"
            yield warning("fraction-in-exponent", f"write `^{fix}`", span, fixes=[fix], text=span.text)


def of_whole(node: n.Expr) -> Iterator[Problem]:
    """For a formula, or all that stands in a bracket."""
    if not isinstance(node, n.Binary) or node.operator not in "+-":
        return
    left, right, sign = node.left, node.right, _sign(node)
    if not isinstance(left, n.Number) or not isinstance(right, n.Number):
        return
    is_tight = not sign.endswith(" ")
    is_arithmetic = left.digits == "1" or (not right.unit and (left.digits + right.digits).isdecimal())
    may_be_negative = is_arithmetic or re.match("°[CF]|deg[CF]|K$", _unit(right))
    if node.operator == "-" and is_tight and (_unit(left), _unit(right)[:2]) == ("ft", "in"):
        yield _computed(node, f"write `{left.span.text} + {right.span.text}`, or put spaces around the minus")
    elif is_tight and sign[0] == " " and left.unit and float(right.digits) < float(left.digits) / 20:
        yield _computed(node, "a tolerance is symmetric, as in `40.1 mm ± 0.1 mm`; a sum has spaces")
    elif (
        node.operator == "-"
        and _rises(left, right)
        and (is_tight or not (may_be_negative or _is_fit(left, right)))
    ):
        yield _computed(node, f"{_ONE_VALUE}; to subtract, name the two values")


def of_czech_number(node: n.Number) -> Iterator[Problem]:
    """A point before three digits, where the sheet's language writes decimal commas."""
    span = node.span
    if not (match := _GROUPED.match(span.text)):
        return
    text, source = match[0], span.source.text
    # In an `expect`, trailing zeros give the precision.
    is_expected = source[source.rfind("\n", 0, span.start) + 1 : span.start].lstrip().startswith("expect")
    if text.endswith("00" if not node.unit else "0") and not is_expected:
        fixes = [text.replace(".", " "), text.replace(".", ",")]
        hint = f"write `{fixes[0]}` or `{fixes[1]}`"
        yield warning("point-for-thousands", hint, span.part(0, len(text)), fixes=fixes, number=text)


def diameter_sign(place: Span) -> Problem:
    size = place.text[1:].strip()
    size += " mm" * size[-1:].isdigit()
    hint = f"write `{size or 'd = 35 mm'}`; the description can say that it is a diameter"
    return Problem(f"a value takes no `{place.text[0]}`", hint, place, fixes=[size] if size else [])
