"""Text and mathematics on one line without markup, for bookmarks, attributes and messages."""

from typing import assert_never

from calcdsl.language import Language
from calcdsl.render import document as d
from calcdsl.render import mathtree as m
from calcdsl.render.math_rewriting import as_lists, breakable_items, operator_spaces, row_items
from calcdsl.render.mathtree import Math

_RAISED = str.maketrans("0123456789−-", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻")


def plain(text: d.Text, language: Language) -> str:
    return "".join([_plain_piece(piece, language) for piece in text])


def _plain_piece(piece: d.Inline, language: Language) -> str:
    match piece:
        case str():
            return piece
        case d.Link() | d.Utilisation():
            return piece.text
        case d.Stamp(verdict):
            return language.words[verdict]
        case d.Styled() | d.Hyperlink():
            return plain(piece.text, language)
        case d.FootnoteCall(number):
            return f"{number})"
        case d.LineBreak():
            return " "
    return plain_text(piece)


def plain_text(math: Math) -> str:
    """Unambiguous text such as `σ_red = √(σ² + 3 · τ²)`."""
    return _plain(math, False).strip()


def _plain(math: Math, compact: bool) -> str:
    match math:
        case m.Letters() | m.Digits():
            return math.text
        case m.Operator(text):
            before, after = operator_spaces(math, compact)
            return " " * (before > 0.1) + text + " " * (after > 0.1)
        case m.Space(em):
            return " " * (em > 0)
        case m.Row() | m.Fraction():
            items = breakable_items(math, lambda item: not isinstance(item, m.Fraction | m.Linked))
            return "".join([_plain(item, compact) for item in items])
        case m.Measure(number, unit, tight):
            return _plain(number, compact) + " " * (not tight) + _plain(unit, True)
        case m.Fenced(body, opening, closing):
            return opening + _plain(body, compact) + closing
        case m.Linked(body):
            return _plain(body, compact)
        case m.Radical(body, index):
            if index is None:
                return f"√({_plain(body, compact)})"
            degree = _plain(index, True)
            if degree in ("3", "4"):
                return f"{'∛' if degree == '3' else '∜'}({_plain(body, compact)})"
            return f"(({_plain(body, compact)})^(1/({degree})))"
        case m.Scripts(base, sub, sup):
            text = _plain(m.Fenced(base) if isinstance(base, m.Fraction | m.Radical) else base, compact)
            text, space = text.rstrip(), " " * text.endswith(" ")
            if sub is not None:
                text += "_" + _script(sub, ",")
            if sup is not None:
                exponent = _plain(sup, True)
                whole = exponent.lstrip("−-").isdecimal()
                text += exponent.translate(_RAISED) if whole else "^" + _script(sup, "")
            return text + space
        case m.Grid():
            return _plain(as_lists(math), compact)
        case m.Piecewise(rows):
            cases = [
                f"{_plain(value, compact)} {_plain(condition, compact).strip()}" for value, condition in rows
            ]
            return "{" + "; ".join(cases) + "}"
    assert_never(math)


def _script(math: Math, harmless: str) -> str:
    items = [item for item in row_items(math) if not (isinstance(item, m.Operator) and item.text == harmless)]
    single = len(items) == 1 or harmless
    bare = single and all(isinstance(item, m.Letters | m.Digits | m.Linked | m.Fenced) for item in items)
    return _plain(math, True) if bare else f"({_plain(math, True)})"
