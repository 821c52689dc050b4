"""Whatever is broken or rewritten to fit must still compute the same number."""

from xml.etree import ElementTree

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from math_samples import (
    EQUALS,
    MINUS,
    NEGATIVE,
    OVERSIZED,
    PLUS,
    SLASH,
    TIMES,
    equation,
    long_sum,
    product,
    row,
    squared,
    symbol,
)

from calcdsl.render.html.mathml import display_mathml
from calcdsl.render.mathtree import Digits, Fenced, Fraction, Linked, Radical, Row
from calcdsl.render.pdf.typeset.breaking import break_lines
from calcdsl.render.pdf.typeset.layout import DISPLAY, style_for
from calcdsl.render.plain import plain_text

SIGNS = str.maketrans({"−": "-", "·": "*", "^": "**", "²": "**2"})


def calculate(text):
    return eval(text.translate(SIGNS), {"__builtins__": {}})


def operand(tree):
    return Fenced(tree) if isinstance(tree, Row) else tree


def combine(kind, left, right):
    """A (tree, value) pair from two others. The value never comes from the tree."""
    (a, x), (b, y) = left, right
    assume(1e-3 < abs(x) < 1e9 and 1e-3 < abs(y) < 1e9)
    return {
        "plus": (row(a, PLUS, operand(b)), x + y),
        "minus": (row(a, MINUS, operand(b)), x - y),
        "times": (row(operand(a), TIMES, operand(b)), x * y),
        "slash": (row(operand(a), SLASH, operand(b)), x / y),
        "slash times": (row(operand(a), SLASH, operand(b), TIMES, operand(b)), x),
        "fraction": (Fraction(a, b), x / y),
        "linked": (Linked(Fraction(a, b), "target"), x / y),
        "negative": (row(NEGATIVE, operand(a)), -x),
        "square": (squared(Fenced(a)), x * x),
        "root": (Radical(a if x > 0 else row(NEGATIVE, operand(a))), abs(x) ** 0.5),
    }[kind]


KINDS = ["plus", "minus", "times", "slash", "slash times", "fraction", "linked", "negative", "square", "root"]
NUMBERS = st.integers(1_000_000, 9_999_999).map(lambda n: (Digits(f"{n / 1e6:.6f}"), n / 1e6))


def expressions(depth):
    if not depth:
        return NUMBERS
    inner = expressions(depth - 1)
    return st.builds(combine, st.sampled_from(KINDS), inner, inner)


def read_box(box):
    """What a reader sees, judged only by glyphs, rules and their places."""
    if box.glyphs:
        return "".join(glyph.text for glyph in box.glyphs).strip()
    texts = [read_box(child) for _, _, child in box.children]
    if any(child.filled for _, _, child in box.children):
        return f"(({texts[2]})**0.5)" if texts[0] == "√" else f"(({texts[0]})/({texts[2]}))"
    if len(texts) == 2 and texts[0] and texts[1] and box.children[0][1] == 0 < box.children[1][1]:
        return f"{texts[0]}**({texts[1]})"
    return "".join(texts)


def read_element(element):
    parts = [read_element(child) for child in element]
    shapes = {"mfrac": "(({})/({}))", "msqrt": "(({})**0.5)", "msup": "{}**({})"}
    return (
        shapes[element.tag].format(*parts) if element.tag in shapes else (element.text or "") + "".join(parts)
    )


def read_lines(tree, width):
    return [read_box(line) for line in break_lines(tree, style_for(DISPLAY), width)]


@settings(derandomize=True, deadline=None, max_examples=250)
@given(expressions(4), st.floats(9, 40))
def test_every_form_computes_the_same_number(expression, width):
    tree, value = expression
    expected = pytest.approx(value, rel=1e-6, abs=1e-6)
    assert calculate("".join(read_lines(tree, width))) == expected
    assert calculate(read_element(ElementTree.fromstring(f"<p>{display_mathml(tree)}</p>"))) == expected
    assert calculate(plain_text(tree).replace("√", "(lambda x: x**0.5)")) == expected


def test_an_equals_sign_is_repeated_at_a_break_and_a_minus_is_not():
    tree = row(symbol("a"), EQUALS, Digits("1111111111"), MINUS, Digits("2222222222"), EQUALS, Digits("3"))
    assert read_lines(tree, 10) == ["a=1111111111", "−2222222222=", "=3"]


def test_a_line_breaks_at_a_relation_before_a_sum():
    part = row(Digits("11111"), PLUS, Digits("22222"))
    assert read_lines(equation(symbol("a"), part, part), 14) == ["a=11111+22222=", "=11111+22222"]


def test_a_rewritten_fraction_keeps_the_next_factor_out_of_its_denominator():
    text = "".join(read_lines(OVERSIZED["denominator"], 38))
    assert text.startswith("q=(a/(101,5kN+")
    assert text.endswith("114,5kN))·c")


def test_a_rewritten_fraction_that_divides_is_bracketed():
    text = "".join(read_lines(product(row(symbol("c"), SLASH, Fraction(long_sum(20), symbol("b")))), 38))
    assert text.startswith("c/((101,5kN")
    assert text.endswith(")/b)")
