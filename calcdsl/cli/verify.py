import argparse
import contextlib
import io
import shlex
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from calcdsl.cli.terminal import has_colour, print_diagnostics
from calcdsl.diagnostics import Problem
from calcdsl.plain_text import printable, styled

if TYPE_CHECKING:
    from calcdsl.eval.outcome import Outcome
    from calcdsl.stamp.verify.verification import Verification

_MOST_LINES = 12


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "pdfs", type=Path, nargs="+", metavar="PDF", help="reports that `calcdsl build` wrote"
    )
    parser.add_argument("--against", type=Path, metavar="SHEET", help="also compare it with today's sheet")
    parser.add_argument(
        "--trust",
        type=Path,
        action="append",
        default=[],
        metavar="CERT",
        help="require signatures by, or under, this certificate (PEM or DER); may be repeated",
    )
    parser.add_argument("--extract", type=Path, metavar="DIR", help="write the report's sources into DIR")
    parser.epilog = (
        "Exit status: 0 verified, whatever the report's own verdict; 1 not verified; 2 not readable. "
        "Of several files, the highest."
    )


def verified(
    path: Path, content: bytes, trusted: Sequence[Path] = (), compare: bool = True
) -> "Verification":
    from calcdsl.stamp.sign.sign_off import trusted_certificates
    from calcdsl.stamp.verify.verification import verify

    certificates = trusted_certificates(trusted)
    try:
        return verify(content, certificates, compare=compare)
    except Problem as problem:
        raise Problem(f"`{path}` cannot be verified: {problem.message}", problem.hint) from None


def run(arguments: argparse.Namespace) -> int:
    from calcdsl.stamp.sign.sign_off import trusted_certificates

    if len(arguments.pdfs) == 1:
        return _verify(arguments.pdfs[0], arguments)
    if arguments.extract:
        raise Problem("`--extract` takes the sources of one report", "name one PDF, and a folder for each")
    trusted_certificates(arguments.trust)  # a fault of theirs is told once
    statuses = []
    for path in arguments.pdfs:
        try:
            statuses.append(_verify(path, arguments))
        except Problem as problem:
            print(
                f"{printable(str(path))}: {styled('NOT READABLE', 'red', has_colour(sys.stdout))}", flush=True
            )
            print_diagnostics([problem.diagnostic("")])
            statuses.append(2)
        print()
    print(f"{statuses.count(0)} of {len(statuses)} reports verified")
    return max(statuses)


def _verify(path: Path, arguments: argparse.Namespace) -> int:
    from calcdsl.stamp.pdf_file import read_pdf_bytes

    verification = verified(path, read_pdf_bytes(path), arguments.trust)
    colour, holds = has_colour(sys.stdout), not verification.faults
    compared, status = io.StringIO(), 0
    if arguments.against and verification.outcome:
        with contextlib.redirect_stdout(compared):
            status = _against(verification.outcome, arguments.against, colour)
    stale = f"; {styled('it does not match the sheet', 'red', colour)}" if status == 1 else ""
    print(f"{printable(str(path))}: {_headline(verification, holds, colour)}{stale}")
    for label, lines in _sections(verification):
        more = [f"… and {len(lines) - _MOST_LINES} more"] * (len(lines) > _MOST_LINES)
        for at, line in enumerate([*lines[:_MOST_LINES], *more]):
            print(f"  {styled(f'{label * (at == 0):<12}', 'bold', colour)}{printable(line)}")
    if arguments.extract:
        _extract(verification, arguments.extract)
    print(compared.getvalue(), end="")
    return max(status, 0 if holds else 1)


def _headline(verification: "Verification", holds: bool, colour: bool) -> str:
    from calcdsl.cli.summary import reservations
    from calcdsl.language import language

    if not holds or not verification.outcome:
        return styled("NOT VERIFIED", "red", colour)
    verdict = verification.outcome.verdict
    word = language(verification.manifest.lang).words[verdict]
    beside = "; it is a draft" * (verification.outcome.program.main.settings.status == "draft")
    beside += reservations(verification.outcome, colour)
    if verdict == "fail":
        return f"verified; the report is authentic, and its verdict is {styled(word, 'red', colour)}{beside}"
    said = "it has no checks" if verdict == "none" else f"its verdict is {word}"
    return f"{styled('verified', 'green', colour)}; {said}{beside}"


def _sections(verification: "Verification") -> Iterator[tuple[str, list[str]]]:
    manifest, outcome = verification.manifest, verification.outcome
    skipped = ["not compared, since the sources cannot be relied on"]
    yield "cause", [verification.cause] * bool(verification.cause)
    yield "fingerprint", [manifest.fingerprint]
    others = len(manifest.files) + len(manifest.bundled) - 1
    files = manifest.sheet + (f" and {others} more file{'s' * (others > 1)}" if others else "")
    yield "sources", verification.source_faults or [f"{files}, intact"]
    yield "overridden", [f"{name} = {text}" for name, text in manifest.overrides.items()]
    yield "results", verification.result_faults or (["recomputed, and as attached"] if outcome else skipped)
    agree = ["the printed numbers, units and verdicts are those recomputed", *page_notes(verification)]
    yield "pages", verification.page_faults or (agree if outcome else skipped)
    yield "signatures", list(verification.sign_off.lines)


def page_notes(verification: "Verification") -> list[str]:
    """What a reader should know about the pages of a report that verifies."""
    notes = []
    if verification.outcome and verification.outcome.program.main.settings.style.keys() & {"css", "template"}:
        notes.append("the report has a house style, which can move or cover text")
    if names := verification.unprinted:
        notes.append(f"note: it rests on hidden definitions that it does not print: {', '.join(names)}")
    if verification.not_compared:
        notes.append(f"not compared: {verification.not_compared}")
    return notes


def _extract(verification: "Verification", folder: Path) -> None:
    from calcdsl.stamp.verify.extraction import BUNDLED_FOLDER, extract, outdated_tables

    manifest, sources = verification.manifest, verification.sources
    if verification.source_faults:
        print("nothing was extracted, since the sources are not intact")
        return
    count = len(extract(sources, folder))
    command = ["calcdsl", "build", str(folder / sources.sheet)]
    if verification.outcome and verification.outcome.program.main.settings.lang != manifest.lang:
        command += ["--lang", manifest.lang]
    command += [word for name, text in manifest.overrides.items() for word in ("--set", f"{name}={text}")]
    print(printable(f"extracted {count} file{'s' * (count > 1)}; to build them: {shlex.join(command)}"))
    if tables := outdated_tables(sources):
        print(printable(f"the fingerprint will differ, as this release has another {', '.join(tables)}"))
        print(printable(f"the report's own tables are in {folder / BUNDLED_FOLDER}"))


def _against(reported: "Outcome", sheet: Path, colour: bool) -> int:
    from calcdsl.eval.compiler import compile_sheet
    from calcdsl.eval.outcome import run as evaluate
    from calcdsl.files.loader import open_project
    from calcdsl.review.diff.comparison import compare
    from calcdsl.review.formats.terminal import as_text
    from calcdsl.stamp.sources import changed_files

    program, name = compile_sheet(*open_project(sheet)), printable(str(sheet))
    # An input that the sheet no longer has shows in the comparison.
    today = evaluate(
        program,
        {key: text for key, text in reported.overrides.items() if key in program.main.inputs},
        strict=False,
    )
    if today.has_errors:
        print(f"\n{name} has an error, and cannot be compared with the report")
        print_diagnostics(today.diagnostics)
        return 2
    changed = changed_files(reported.program, program)
    with_overrides = ", with the report's overrides" if reported.overrides else ""
    if not changed:
        print(f"\nthe report {styled('matches', 'green', colour)} {name}{with_overrides}")
        return 0
    comparison, files = compare(reported, today), printable(", ".join(changed))
    # The comparison reads sheets and tables, and cannot tell what a picture or a style now shows.
    if comparison.is_empty and all(path.lower().endswith((".calc", ".csv")) for path in changed):
        print(f"\nthe report {styled('matches', 'green', colour)} {name} in meaning{with_overrides}")
        print(f"its fingerprint differs, because of the comments or layout of {files}")
        return 0
    print(f"\nthe report {styled('does not match', 'red', colour)} {name}{with_overrides}; changed: {files}")
    if not comparison.is_empty:
        print(f"\n{as_text(comparison, colour).rstrip()}")
    return 1
