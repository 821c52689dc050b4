"""A sheet's text as its report's document, and that document as plain text."""

from sheet_helpers import result_of

from calcdsl.language import language
from calcdsl.render.compose import compose
from calcdsl.render.plain import plain


def document_of(text, files=None, lang=None, **overrides):
    result = result_of(text, files, **overrides)
    assert result.verdict != "error", result.diagnostics
    return compose(result._outcome, lang)


def blocks(document, kind):
    return [block for block in document.blocks if isinstance(block, kind)]


def words(text, lang="en"):
    """Of a text or a formula, with every kind of space as one plain space."""
    return " ".join(plain(text if isinstance(text, tuple) else (text,), language(lang)).split())


def notes(block):
    return [words(note) for note in block.notes]


def heads(table):
    return [words(column.head) for column in table.columns]


def cells(table):
    return [[words(cell) for cell in row.cells] for row in table.rows]
