import argparse
import io
import os
import sys

from calcdsl.cli.terminal import has_colour, print_diagnostics
from calcdsl.diagnostics import Problem
from calcdsl.plain_text import printable

_USAGE = """\
calcdsl diff OLD NEW         two sheets, or two folders
       calcdsl diff REV [PATH…]     a git revision and the work tree
       calcdsl diff A..B [PATH…]    two revisions; A...B starts where B left A"""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.usage = _USAGE
    parser.add_argument("operands", nargs="+", help=argparse.SUPPRESS)
    parser.add_argument(
        "--format", choices=("text", "markdown", "html", "json"), default="text", help="default: text"
    )
    parser.epilog = "Exit status: 1 if a check newly fails or was removed; 2 if the new side has an error."


def run(arguments: argparse.Namespace) -> int:
    from calcdsl.review.versions.operands import is_difftool_call, is_driver_call

    words = arguments.operands
    if len(words) == 1 and "GIT_DIFF_PATH_TOTAL" in os.environ and os.path.lexists(words[0]):
        print(f"{printable(words[0])} is unmerged.")
        return 0
    if not is_driver_call(words) and not is_difftool_call(words):
        return _print_review(words, arguments.format)
    # Git stops the whole diff when its driver exits with anything but 0.
    try:
        status = _print_review(words, arguments.format)
        print()
    except Problem as problem:
        print_diagnostics([problem.diagnostic("")])
        status = 2
    return 0 if is_driver_call(words) else status


def _print_review(words: list[str], form: str) -> int:
    from calcdsl.review.versions.operands import review_of

    try:
        review = review_of(words)
    except Problem:
        raise
    except Exception as error:
        # Python would exit with 1, which means that a check fails.
        hint = "unless memory ran out, this is a defect of calcdsl: please report it with both versions"
        raise Problem(f"the comparison failed ({type(error).__name__}: {error})", hint) from None
    if form != "text" and isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    if form == "json":
        from calcdsl.review.formats.json_form import as_json

        print(as_json(review))
    elif form == "markdown":
        from calcdsl.review.formats.markdown import as_markdown

        print(as_markdown(review))
    elif form == "html":
        from calcdsl.review.formats.redline import as_html

        print(as_html(review))
    else:
        from calcdsl.review.formats.terminal import review_as_text

        print(review_as_text(review, has_colour(sys.stdout)))
    return review.exit_status
