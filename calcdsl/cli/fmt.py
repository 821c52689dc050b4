import argparse
import os
from functools import partial
from pathlib import Path

from calcdsl.cli.arguments import add_sheets, find_sheets
from calcdsl.cli.each_sheet import Done, for_each_sheet
from calcdsl.diagnostics import Problem, Source, errors_in
from calcdsl.files.decoding import composed, decode
from calcdsl.plain_text import printable

_ENCODINGS = ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be", "cp1250", "cp1252")


def configure(parser: argparse.ArgumentParser) -> None:
    add_sheets(parser)
    parser.add_argument("--check", action="store_true", help="write nothing; exit 1 if a sheet would change")
    parser.epilog = "Only white space changes. A sheet that does not parse is left as it is."


def run(arguments: argparse.Namespace) -> int:
    return for_each_sheet(partial(_format, arguments.check), find_sheets(arguments.sheets), parallel=False)


def _format(only_check: bool, sheet: Path) -> Done:
    from calcdsl.eval.settings import read_settings
    from calcdsl.files.loader import open_project
    from calcdsl.files.writing import write_atomically
    from calcdsl.syntax.layout import format_sheet
    from calcdsl.syntax.parser import parse_sheet

    loader, path = open_project(sheet)
    source = loader.text(path)[0]
    decimal_comma = read_settings(loader, path, source)[0].decimal_comma
    name = printable(source.name)
    if errors := errors_in(parse_sheet(source, decimal_comma).diagnostics):
        return Done(2, f"{name}: does not parse, and is left as it is", errors)
    text = format_sheet(source, decimal_comma)
    if text == source.text:
        return Done(0)
    if only_check:
        return Done(1, f"{name}: would be reformatted")
    target = Path(os.path.realpath(loader.location(path)))
    if not os.access(target, os.W_OK):
        raise Problem("the sheet is read-only", "allow writing to it, or use `--check`")
    write_atomically(target, _saved_like(loader.files[path], source, text))
    return Done(0, f"{name}: reformatted")


def _saved_like(data: bytes, source: Source, text: str) -> bytes:
    """`text` with the encoding, the byte order mark and the commonest line end of `data`."""
    for encoding in _ENCODINGS:
        try:
            old = data.decode(encoding)
            if composed(old.strip("\ufeff\x1a")).split() != source.text.split():
                continue
            both = old.count("\r\n")
            ends = {"\n": old.count("\n") - both, "\r\n": both, "\r": old.count("\r") - both}
            mark = "\ufeff" if old.startswith("\ufeff") else ""
            new = (mark + text.replace("\n", max(ends, key=ends.__getitem__))).encode(encoding)
        except UnicodeError:
            continue
        # An encoding without a mark is inferred from the bytes, which are others now.
        if decode(new, source.name)[0].text == text:
            return new
    raise Problem("the sheet cannot be written back in its own encoding", "save it as UTF-8 first")
