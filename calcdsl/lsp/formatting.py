"""The one layout, as edits of single lines where that can be done."""

from lsprotocol import types as lsp

from calcdsl.diagnostics import Problem
from calcdsl.lsp.workspace import Analysis
from calcdsl.syntax.layout import format_sheet


def formatting_edits(analysis: Analysis, params: lsp.DocumentFormattingParams) -> list[lsp.TextEdit]:
    """None for a sheet that does not parse. Line ends and a byte order mark stay as they are."""
    text, source = analysis.text, analysis.main.tree.source
    if source.text != text.source.text:
        return []
    try:
        new = format_sheet(source, analysis.main.settings.decimal_comma).split("\n")
    except Problem:
        return []
    old = source.text.split("\n")
    if len(old) == len(new):
        changed = (line for line in range(len(old)) if old[line] != new[line])
        return [lsp.TextEdit(text.whole_line(line + 1), new[line]) for line in changed]
    # At least one line is left on both sides, so that the edit needs no line end of its own.
    most = min(len(old), len(new)) - 1
    head = next((line for line in range(most) if old[line] != new[line]), most)
    tail = next((line for line in range(most - head) if old[-1 - line] != new[-1 - line]), most - head)
    place = lsp.Range(text.whole_line(head + 1).start, text.whole_line(len(old) - tail).end)
    return [lsp.TextEdit(place, text.line_end.join(new[head : len(new) - tail]))]
