"""Splitting a text into rows and cells."""

import csv
import io
import re
from collections.abc import Sequence
from itertools import compress, islice

from calcdsl.diagnostics import Problem, Source
from calcdsl.files.decoding import decode
from calcdsl.files.grid import Grid, refuse_oversized
from calcdsl.files.numerals import is_numeral

_DECLARATION = re.compile(r'"?sep=([^\w\n"])"?[,;\t ]*$', re.IGNORECASE | re.MULTILINE)
_QUOTED = re.compile(r'(?:^|(?<=[,;\t|])) ?"(?:[^"]|"")*+"', re.MULTILINE)
_PADDING_TABS = re.compile(r"(?<=[,;])\t+")
_MARKUP = re.compile(r"\s*<(?:\?xml|!doctype|html|table)", re.IGNORECASE)


def csv_grid(data: bytes, name: str) -> Grid:
    source, notes = decode(data, name)
    text = source.text
    if _MARKUP.match(text):
        raise Problem(
            f"`{name}` is a web page or XML, not a table",
            "open it in a spreadsheet and save it as CSV or XLSX",
        )
    if declared := _DECLARATION.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _separator(text)
    line_count = text.count("\n")
    refuse_oversized(name, line_count - 1, 0, line_count + text.count(separator or "\0"))
    rows, lines = _split(text, separator, source)
    filled = list(map(bool, map(str.strip, map("".join, rows))))
    numbers: Sequence[int] = range(0 if declared else 1, len(rows) + (not declared))
    if not all(filled):
        rows, lines = list(compress(rows, filled)), list(compress(lines, filled))
        numbers = list(compress(numbers, filled))
    return Grid(rows, lines, numbers, separator, lambda: source, notes)


def _separator(text: str) -> str:
    """The sign that most lines have. A comma yields to the others, since numbers hold commas too."""
    sample = _QUOTED.sub("q", text.lstrip()[:200_000])
    lines = list(islice(filter(str.strip, sample.split("\n")), 200))
    first_with_comma = next((index for index, line in enumerate(lines) if "," in line), 0)
    counts = {
        "\t": sum("\t" in _PADDING_TABS.sub("", line).strip(" ") for line in lines),
        ";": sum(";" in line for line in lines),
        ",": sum("," in line for line in lines),
        "|": sum("|" in line for line in lines),
    }
    if first_with_comma and is_numeral(lines[first_with_comma]):
        # No heading has a comma, so these are the decimal commas of one column.
        counts[","] = 0
    best = max(counts, key=counts.__getitem__)
    return best if counts[best] else ""


def _split(
    text: str, separator: str, source: Source, tidied: bool = False
) -> tuple[list[list[str]], list[int]]:
    # Decoding has refused U+001F, so as a separator it leaves each line whole.
    delimiter = separator or "\x1f"
    stream = io.TextIOWrapper(io.BytesIO(text.encode()), "utf-8")  # StringIO takes four bytes a character.
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=True)
    rows, lines, line = [], [], 1
    try:
        for row in reader:
            rows.append(row)
            lines.append(line)
            line = reader.line_num + 1
    except csv.Error as error:
        if "expected after" in str(error) and not tidied:
            spaces_after_quote = re.compile(rf'"[ \u00a0]+(?={re.escape(delimiter)}|$)', re.MULTILINE)
            return _split(spaces_after_quote.sub('"', text), separator, source, tidied=True)
        span = source.line_span(line)
        if "field limit" in str(error) and '"' not in span.text:
            message = f"a cell is longer than the limit of {csv.field_size_limit():,} characters"
            raise Problem(message, "check that this file is a table", span) from None
        raise Problem(
            "a quote opens a cell in this row, and no quote closes it at the cell's end",
            'close the quote; inside a quoted cell, write a quote twice: `"1/2"" pipe"`',
            span,
        ) from None
    return rows, lines
