"""A math tree as MathML Core."""

import re
from functools import lru_cache
from html import escape
from typing import assert_never

from calcdsl.patterns import regex
from calcdsl.render import mathtree as m
from calcdsl.render.math_rewriting import (
    UNIT_SPACE,
    breakable_items,
    has_limits_around,
    operator_spaces,
    row_items,
    stack_scripts,
)
from calcdsl.render.mathtree import Math
from calcdsl.render.plain import plain_text
from calcdsl.render.widths import rough_width

# Browsers ignore `href` on MathML, so a link is an empty HTML anchor laid over its symbol.
MATH_CSS = f"""\
math{{font-family:"STIX Two Math","STIX Two Text",math;font-style:normal;font-weight:400}}
math[displaystyle]{{padding:.2em 0}}
math .w{{font-family:"STIX Two Text","STIX Two Math",serif;font-style:italic;padding-right:.06em}}
math mtext,math mi{{white-space:pre}}
math mfrac{{padding:0 .1em}}
math .q>.u{{margin-left:{UNIT_SPACE}em}}
math .q>.u[data-tight]{{margin-left:0}}
math mtd{{text-align:left;text-align:-webkit-left;padding:.2em 0 .2em .15em}}
math mtd+mtd{{padding-left:1em}}
math .m>mtr>mtd{{text-align:center;text-align:-webkit-center;padding:.15em .45em}}
math .s{{font-size:82%}}
math .l{{position:relative;border-radius:.15em}}
math .l>.a,math .l>.a>a{{position:absolute;left:0;top:0;width:100%;height:100%}}
math .l:hover{{background:rgba(70,130,220,.16)}}
"""

_RECURRING = frozenset((m.Letters, m.Digits, m.Operator, m.Measure, m.Linked))
_MOST_REMEMBERED = 8192
_remembered: dict[bool, dict[int, tuple[Math, str]]] = {False: {}, True: {}}

_COLUMN_EM = 34.0  # about 640 px
_PHONE_EM = 15.0
_MATH_ITALIC = regex("[A-Za-zΑ-Ωα-ωϑϕϖϰϱϵ]")
_CONTROL = regex("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")


def inline_mathml(math: Math) -> str:
    """One <math> element in text style."""
    return f"<math>{_markup(math)}</math>"


def display_mathml(math: Math) -> str:
    """Sibling <math> elements in display style, between which a browser may wrap the line."""
    return "".join(f'<math displaystyle="true">{chunk}</math>' for chunk in _chunks(math))


def _fits(math: Math) -> bool:
    return rough_width(math) <= _COLUMN_EM


def _chunks(math: Math) -> list[str]:
    chunks = []
    for part in _split(row_items(math), "relation"):
        terms = _measured_terms(part)
        width = sum(own for _, own in terms)
        if width > _COLUMN_EM:
            terms = _measured_terms(breakable_items(m.Row(tuple(part)), _fits))
        for term, own in terms if width > _PHONE_EM else [(part, width)]:
            chunks += _term_chunks(term, own)
    return [chunk for chunk in chunks if chunk]


def _measured_terms(items: list[Math]) -> list[tuple[list[Math], float]]:
    return [(term, sum(map(rough_width, term))) for term in _split(items, "sum")]


def _term_chunks(term: list[Math], width: float) -> list[str]:
    # A browser takes the last break that fits, so a product that can stay whole offers none.
    if width <= _COLUMN_EM * 0.6 or (width <= _COLUMN_EM and any(map(_is_tall, term))):
        return ["".join([_markup(item) for item in term])]
    chunks = [""]
    for item in term:
        role = item.role if isinstance(item, m.Operator) else None
        if role == "product":
            chunks.append("")
        first, *others = [_markup(item)] if _fits(item) else _opened(item)
        chunks[-1] += first
        chunks += others
        if role == "separator":
            chunks.append("")
    return chunks


def _split(items: list[Math], role: str) -> list[list[Math]]:
    parts: list[list[Math]] = [[]]
    for item in items:
        if parts[-1] and type(item) is m.Operator and item.role == role:
            parts.append([])
        parts[-1].append(item)
    return parts


def _opened(item: Math) -> list[str]:
    """The chunks of an item wider than the column. Its brackets then stand in different chunks."""
    if isinstance(item, m.Letters):
        return [
            _letters(piece, item.italic) for piece in re.findall(r"(?s).{1,24}(?:\s|$)|.{1,24}", item.text)
        ]
    fenced = item.base if isinstance(item, m.Scripts) else item
    if isinstance(item, m.Scripts) and item.sub is not None and not isinstance(fenced, m.Fenced):
        below = _chunks(item.sub)
        chunks = [f"<msub><mrow></mrow><mrow>{chunk}</mrow></msub>" for chunk in below]
        if chunks and item.sup is not None:
            chunks[-1] = _scripts(chunks[-1], m.Scripts(item.base, None, item.sup))
        return _chunks(item.base) + chunks or [""]
    if not isinstance(fenced, m.Fenced):
        return [_markup(item)]
    # Chromium ignores `minsize` on a bracket that carries scripts.
    tall = item is fenced and any(
        _is_tall(part) for part in breakable_items(fenced.body, _fits) if _fits(part)
    )
    size = 'stretchy="true" symmetric="true" minsize="2.1em" maxsize="2.1em"' if tall else 'stretchy="false"'
    closing = _fence(fenced.close, "postfix", size)
    chunks = _chunks(fenced.body) or [""]
    chunks[0] = _fence(fenced.open, "prefix", size) + chunks[0]
    chunks[-1] += _scripts(closing, item) if isinstance(item, m.Scripts) else closing
    return chunks


def _markup(math: Math, compact: bool = False) -> str:
    """Exactly one element. The commonest kinds come first, since a `match` is slow."""
    remembered = _remembered[compact]
    if type(math) is m.Row:
        items = [known[1] if (known := remembered.get(id(i))) else _markup(i, compact) for i in math.items]
        return f"<mrow>{''.join(items)}</mrow>"
    if type(math) in _RECURRING:
        # The same few objects come back in every formula. Holding each keeps its id from being reused.
        if (known := remembered.get(id(math))) is None:
            if len(remembered) > _MOST_REMEMBERED:
                remembered.clear()
            known = remembered[id(math)] = (math, _element(math, compact))
        return known[1]
    if type(math) is m.Fraction:
        return f"<mfrac>{_markup(math.numerator, compact)}{_markup(math.denominator, compact)}</mfrac>"
    if type(math) is m.Fenced:
        size = 'stretchy="true" symmetric="true"' if _is_tall(math.body) else 'stretchy="false"'
        left, right = _fence(math.open, "prefix", size), _fence(math.close, "postfix", size)
        return f"<mrow>{left}{_markup(math.body, compact)}{right}</mrow>"
    return _element(math, compact)


def _element(math: Math, compact: bool) -> str:
    match math:
        case m.Letters():
            return _letters(math.text, math.italic)
        case m.Digits():
            return f"<mn>{_text(math.text)}</mn>"
        case m.Operator():
            return _operator(math, compact)
        case m.Row() | m.Fraction() | m.Fenced():
            return _markup(math, compact)
        case m.Measure():
            unit = "".join([_markup(item, True) for item in row_items(math.unit)])
            number, spacing = _markup(math.number, compact), ' data-tight=""' if math.tight else ""
            return f'<mrow class="q">{number}<mrow class="u"{spacing}>{unit}</mrow></mrow>'
        case m.Scripts():
            stacked = stack_scripts(math)
            if isinstance(stacked, m.Linked):
                return _markup(stacked, compact)
            return _scripts(_markup(stacked.base, compact), stacked)
        case m.Linked():
            link = f'<a href="#{_text(math.anchor)}" aria-label="{_text(plain_text(math.body))}"></a>'
            return f'<mrow class="l">{_markup(math.body, compact)}<mtext class="a">{link}</mtext></mrow>'
        case m.Radical(body, index):
            if index is None:
                return f"<msqrt>{_markup(body, compact)}</msqrt>"
            return f"<mroot>{_markup(body, compact)}{_markup(index, True)}</mroot>"
        case m.Space(em):
            return f'<mspace width="{em:g}em"></mspace>'
        case m.Grid(lines):
            cells = ("".join([f"<mtd>{_markup(cell)}</mtd>" for cell in line]) for line in lines)
            table = f'<mtable class="m" displaystyle="true"><mtr>{"</mtr><mtr>".join(cells)}</mtr></mtable>'
            left, right = _fence("[", "prefix", 'stretchy="true"'), _fence("]", "postfix", 'stretchy="true"')
            size = ' class="s"' * math.small
            return f"<mrow{size}>{left}{table}{right}</mrow>"
        case m.Piecewise(rows):
            table = "".join([f"<mtr>{_cell(value)}{_cell(condition)}</mtr>" for value, condition in rows])
            return f'<mrow><mo stretchy="true">{{</mo><mtable displaystyle="true">{table}</mtable></mrow>'
    assert_never(math)


def _is_tall(math: Math) -> bool:
    """Whether brackets around it have to grow."""
    if type(math) is m.Operator:
        return math.role == "large"
    if type(math) is m.Row:
        return any(map(_is_tall, math.items))
    if type(math) is m.Linked or type(math) is m.Fenced:
        return _is_tall(math.body)
    if type(math) is m.Measure:
        return _is_tall(math.number)
    if type(math) is m.Scripts:
        return _is_tall(math.base) or (math.sup is not None and _is_tall(math.sup))
    if isinstance(math, (m.Letters, m.Digits, m.Space)):
        return False
    if isinstance(math, (m.Fraction, m.Piecewise, m.Radical, m.Grid)):
        return True
    assert_never(math)


def _cell(math: Math) -> str:
    """A cell of a Piecewise. A browser cannot wrap it, so a long one is set in several rows."""
    if rough_width(math) <= _COLUMN_EM * 0.6:
        return f"<mtd>{_markup(math)}</mtd>"
    lines, used = [""], 0.0
    for chunk in _chunks(math):
        width = 0.55 * len(re.sub("<[^>]*>", "", chunk)) + 0.4 * chunk.count("<mo")
        if lines[-1] and used + width > _COLUMN_EM * 0.6:
            lines.append("")
            used = 0.0
        lines[-1] += chunk
        used += width
    rows = "".join(f"<mtr><mtd>{line}</mtd></mtr>" for line in lines)
    return f'<mtd><mtable class="lines" displaystyle="true">{rows}</mtable></mtd>'


def _scripts(base: str, scripts: m.Scripts) -> str:
    present = [script for script in (scripts.sub, scripts.sup) if script is not None]
    if not present:
        return base
    below, above = ("under", "over") if has_limits_around(scripts) else ("sub", "sup")
    tag = "m" + below * (scripts.sub is not None) + above * (scripts.sup is not None)
    return f"<{tag}>{base}{''.join([_markup(script, True) for script in present])}</{tag}>"


@lru_cache(maxsize=64)
def _fence(text: str, form: str, size: str) -> str:
    return f'<mo form="{form}" {size}>{_text(text)}</mo>'


def _operator(operator: m.Operator, compact: bool) -> str:
    before, after = operator_spaces(operator, compact)
    rigid = ' stretchy="false"' if operator.text in "/^|" else ""
    return f'<mo lspace="{before:g}em" rspace="{after:g}em"{rigid}>{_text(operator.text)}</mo>'


@lru_cache(maxsize=4096)
def _letters(text: str, italic: bool) -> str:
    if italic:
        # A browser slants only a lone Latin or Greek letter; words and accents need the text italic.
        return f"<mi>{text}</mi>" if _MATH_ITALIC.fullmatch(text) else f'<mi class="w">{_text(text)}</mi>'
    # Between two <mtext>, an operator counts as embellished, and loses the space around it.
    if not text.isalnum() and not (len(text) > 2 and text[0] in "„“"):
        return f"<mtext>{_text(text)}</mtext>"
    upright = ' mathvariant="normal"' if len(text) == 1 else ""
    return f"<mi{upright}>{_text(text)}</mi>"


@lru_cache(maxsize=4096)
def _text(text: str) -> str:
    return escape(_CONTROL.sub("\ufffd", text))
