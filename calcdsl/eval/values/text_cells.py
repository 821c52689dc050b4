"""Cells that a comparison of texts passes over, though a reader would count them."""

from collections.abc import Iterator, Sequence

import numpy as np

from calcdsl.diagnostics import Problem
from calcdsl.eval.ir.terms import Field, Reference, Term, quote, written_name
from calcdsl.eval.values.shapes import Value
from calcdsl.files.keys import CASE_MATTERS, normal_key
from calcdsl.patterns import regex
from calcdsl.warning_codes import warning

_DITTO = regex(
    r"""(?i)[-–— ]*(["“”„〃]|''|,,|//)[-–— ]*|[-–—] ?(\|\||ii) ?[-–—]|(dtto|dito|ditto|detto)\.?"""
)
_REMARKS = regex("(?i)note|remark|comment|pozn|koment")
_MOST_COMPARED = 1000
_FILL_IN = "write the text in every row; merged cells fill only their first"


def passed_over(column: Term, values: Value, others: Value) -> Iterator[Problem]:
    if column.type.kind != "text" or not (column.type.is_list or isinstance(column, Field)):
        return
    cells = np.ravel(values[:, 0] if np.ndim(values) > 1 else values).tolist()
    distinct, wanted = dict.fromkeys(cells), set(np.ravel(others)[:_MOST_COMPARED].tolist())
    texts = [text for text in list(distinct)[:_MOST_COMPARED] if text not in wanted]
    if ditto := next(filter(_DITTO.fullmatch, texts), None):
        yield warning("ditto-cell", _FILL_IN, column.span, column=quote(column), cell=ditto)
    if not column.type.is_list:
        return
    # A column of flags or remarks is empty on purpose.
    if "" in distinct and "" not in wanted and not _REMARKS.search(written_name(column)):
        is_grouping = cells[0] or cells.count("") * 2 < len(cells)
        if is_grouping and len(distinct) > 2:
            yield warning("empty-text", _FILL_IN, column.span, column=quote(column))
    keys = {normal_key(text): text for text in sorted(wanted)}
    for text in texts:
        key = normal_key(text)
        if key in keys and not (keys[key] in distinct and CASE_MATTERS.fullmatch(key)):
            yield warning("texts-differ-in-case", "spell both alike", column.span, one=text, other=keys[key])
            return


def near_misses(sides: Sequence[Term], a: Value, b: Value) -> Iterator[tuple[str, str]]:
    """Single texts that differ only in letter case or spaces, in any of the cases."""
    if isinstance(a, str) and isinstance(b, str):
        if a != b and normal_key(a) == normal_key(b):
            yield a, b
    elif all(side.type.kind == "text" and not side.type.rank for side in sides) and not any(
        isinstance(side, Reference) and side.type.choices for side in sides
    ):
        ones, others = (list(dict.fromkeys(np.ravel(each).tolist()))[:_MOST_COMPARED] for each in (a, b))
        keys = {normal_key(text): text for text in others}
        for one in ones:
            other = keys.get(key := normal_key(one), one)
            is_meant = CASE_MATTERS.fullmatch(key) and (other in ones or one in others)
            if one != other and not is_meant and np.any((a == one) & (b == other)):
                yield one, other
                return
