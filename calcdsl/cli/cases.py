import argparse
import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from calcdsl.cli.arguments import add_set, add_strict, overrides_of
from calcdsl.cli.terminal import print_diagnostics
from calcdsl.diagnostics import Problem
from calcdsl.plain_text import heading, printable

if TYPE_CHECKING:
    from calcdsl.api.cases import Cases

_FORMATS = ("csv", "json", "xlsx")
_MOST_ROW_ERRORS = 100


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sheet", type=Path, metavar="SHEET")
    parser.add_argument(
        "table", type=Path, metavar="TABLE", help="CSV, XLSX or ODS; a column named as an input sets it"
    )
    parser.add_argument("--show", metavar="a,b", help="the results to write (default: all single values)")
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="a .csv, .json or .xlsx file")
    parser.add_argument("--format", choices=_FORMATS, help="default: by the ending of FILE, else csv")
    parser.add_argument("--worksheet", metavar="NAME", help="which worksheet of a workbook to read")
    add_set(parser)
    add_strict(parser)
    parser.epilog = "Example: calcdsl cases yoke.calc fleet.csv --show k_1,k_2 -o results.xlsx"


def run(arguments: argparse.Namespace) -> int:
    import numpy as np

    from calcdsl.api.sheet import load
    from calcdsl.files.writing import write_atomically

    output: Path | None = arguments.output
    form = arguments.format or (output.suffix.lower()[1:] if output else "csv")
    if form not in _FORMATS or (form == "xlsx" and not output):
        raise Problem(
            "the results cannot be written so", "give `-o` a file ending in `.csv`, `.json` or `.xlsx`"
        )
    if output and os.path.realpath(output) in map(os.path.realpath, (arguments.table, arguments.sheet)):
        raise Problem(f"the results would replace `{output}`", "give `-o` another file")
    show = [name.strip() for name in arguments.show.split(",")] if arguments.show else None
    cases = load(arguments.sheet, strict=arguments.strict).cases(
        arguments.table, show=show, overrides=overrides_of(arguments.set), worksheet=arguments.worksheet
    )
    data = _encoded(cases, form)
    if output:
        write_atomically(output, data)
    elif sys.stdout.isatty():
        print("\n".join(map(printable, data.decode().splitlines())))
    else:
        sys.stdout.buffer.write(data)
    errors = np.flatnonzero(cases.verdicts == "error")
    failures = np.count_nonzero(cases.verdicts == "fail")
    print_diagnostics([*cases.diagnostics, *filter(None, map(cases.error, errors[:_MOST_ROW_ERRORS]))])
    if output or len(errors):
        passes = len(cases) - failures - len(errors)
        print(
            f"{len(cases)} cases: {passes} pass, {failures} fail, {len(errors)} with an error",
            file=sys.stderr,
        )
    return 2 if len(errors) else 1 if failures else 0


def _columns(cases: "Cases") -> Iterator[tuple[str, list[Any]]]:
    assert cases._file
    inputs = cases._outcome.program.main.inputs
    taken = {"verdict", "error", *(heading(name, unit) for name, unit in cases.units.items())}
    for column in cases._file.data.columns:
        cells: list[Any] = column.cells
        # Labels stay as typed: positions `2,3` are not the number 2.3.
        if column.unit or (column.name in inputs and inputs[column.name].type.kind == "number"):
            numbers = column.numbers.tolist()
            cells = [
                number if number == number else cell for number, cell in zip(numbers, cells, strict=True)
            ]
        given = heading(column.heading, column.unit)
        yield f"given {given}" if given in taken else given, cells
    for name, unit in cases.units.items():
        values = (value.item() if hasattr(value, "item") else value for value in cases[name].tolist())
        yield heading(name, unit), [value if value == value else None for value in values]
    yield "verdict", cases.verdicts.tolist()


def _encoded(cases: "Cases", form: str) -> bytes:
    from calcdsl.files.table_writer import csv_bytes, xlsx_bytes

    head, columns = zip(*_columns(cases), strict=True)
    rows = zip(*columns, strict=True)
    if form != "json":
        return (csv_bytes if form == "csv" else xlsx_bytes)(head, rows)
    objects = [dict(zip(head, row, strict=True)) for row in rows]
    for row, fields in enumerate(objects):
        if error := cases.error(row):
            fields["error"] = error.message
    return ("[\n" + ",\n".join(json.dumps(fields, allow_nan=False) for fields in objects) + "\n]\n").encode()
