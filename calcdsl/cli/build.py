import argparse
import sys
from functools import partial
from pathlib import Path

from calcdsl.cli.arguments import add_set, add_sheets, add_strict, find_sheets, overrides_of
from calcdsl.cli.each_sheet import STATUS, Done, for_each_sheet
from calcdsl.cli.terminal import has_colour
from calcdsl.diagnostics import Problem
from calcdsl.language import languages
from calcdsl.plain_text import printable

_FORMATS = ("html", "pdf")


def _formats(text: str) -> list[str]:
    formats = [name.strip().lower() for name in text.split(",")]
    if not set(formats) <= set(_FORMATS):
        raise argparse.ArgumentTypeError("use html, pdf or html,pdf")
    return [name for name in _FORMATS if name in formats]


def configure(parser: argparse.ArgumentParser) -> None:
    add_sheets(parser)
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("build"),
        metavar="DIR",
        help="the reports' folder (default: build)",
    )
    parser.add_argument("--format", type=_formats, default=_FORMATS, metavar="html,pdf", help="default: both")
    parser.add_argument("--lang", choices=languages(), help="the report's language (default: the sheet's)")
    add_set(parser)
    add_strict(parser)
    parser.epilog = (
        "A failing sheet still gets its report. A sheet with an error leaves the old one as it was."
    )


def run(arguments: argparse.Namespace) -> int:
    sheets = find_sheets(arguments.sheets)
    by_stem: dict[str, Path] = {}
    for sheet in sheets:
        if (other := by_stem.setdefault(sheet.stem.casefold(), sheet)) is not sheet:
            hint = "build them one at a time, each with its own `-o`"
            raise Problem(f"`{other}` and `{sheet}` would write the same report", hint)
    work = partial(_build, arguments, overrides_of(arguments.set), has_colour(sys.stdout))
    return for_each_sheet(work, sheets, parallel=True)


def _build(arguments: argparse.Namespace, overrides: dict[str, str], colour: bool, sheet: Path) -> Done:
    from calcdsl.api.errors import SheetError
    from calcdsl.api.sheet import load
    from calcdsl.cli.summary import check_lines, verdict_line
    from calcdsl.files.writing import write_all_atomically

    result, lang = load(sheet, strict=arguments.strict).evaluate(overrides), arguments.lang
    failed = check_lines(result, colour, only_failed=True, lang=lang)
    if result.verdict == "error":
        lines = [f"{verdict_line(result, colour)}; no report was written", *failed]
        return Done(2, "\n".join(lines), result.diagnostics)
    diagnostics = list(result.diagnostics)
    try:
        files = {
            arguments.output / f"{sheet.stem}.{name}": result.pdf(lang=lang, on_warning=diagnostics.append)
            if name == "pdf"
            else result.html(lang=lang).encode()
            for name in arguments.format
        }
    except SheetError as error:
        return Done(
            2, f"{printable(str(sheet))}: no report was written", result.diagnostics + error.diagnostics
        )
    written, remark = list(files), ""
    if (pdf := arguments.output / f"{sheet.stem}.pdf") in files:
        from calcdsl.stamp.write.signed_backup import keeping_signatures

        kept, remark = keeping_signatures(pdf, files.pop(pdf))
        files |= kept
        written = [path for path in written if path in files]
    write_all_atomically(files)
    lines = [verdict_line(result, colour, lang), *failed]
    said = (written and f"wrote {', '.join(map(str, written))}", remark)
    lines += [printable(f"  {line}") for line in said if line]
    return Done(STATUS[result.verdict], "\n".join(lines), tuple(diagnostics))
