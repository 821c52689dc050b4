"""Warns of a case whose text just misses one that the sheet compares it with, and so falls into `else`."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import islice

from calcdsl.diagnostics import Problem
from calcdsl.eval.ir.program import Step
from calcdsl.eval.ir.statements import Quantity, quantity_in
from calcdsl.eval.ir.terms import Compare, is_text, terms_reached
from calcdsl.eval.values.shapes import Value
from calcdsl.warning_codes import warning

_MOST_TEXTS, _MOST_ROWS = 100, 50_000


def _is_slip(text: str, meant: str) -> bool:
    """`S275` beside `S235`, and `class A` beside `class B`, are other things."""
    if not (text.isalpha() and 5 <= len(text) <= 40 and abs(len(text) - len(meant)) <= 1):
        return False
    is_other_case = text.casefold() == meant.casefold()  # which has a warning of its own
    return text[0] == meant[0] and not is_other_case and SequenceMatcher(None, text, meant).ratio() >= 0.85


def misspelt(quantity: Quantity, texts: Value, steps: Sequence[Step]) -> Iterator[Problem]:
    comparisons = (
        term for _, term in terms_reached(step.term for step in steps) if isinstance(term, Compare)
    )
    sides = (arg for term in comparisons if quantity in map(quantity_in, term.args) for arg in term.args)
    known = {str(side.value): side for side in (*sides, quantity.term) if is_text(side)}
    for text in islice(dict.fromkeys(map(str, texts[:_MOST_ROWS])), _MOST_TEXTS):
        if text not in known and (meant := next((each for each in known if _is_slip(text, each)), None)):
            hint = "correct it, or list the allowed texts with `@choices`"
            related = [(known[meant].span, "here")]
            yield warning("misspelt-text", hint, related=related, text=text, meant=meant)
