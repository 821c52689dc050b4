import argparse
import sys
from pathlib import Path

from calcdsl.cli.arguments import add_set, overrides_of
from calcdsl.cli.terminal import has_colour, print_diagnostics


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sheet", type=Path, metavar="SHEET")
    parser.add_argument(
        "name", metavar="NAME", help="a name, row.cell, or a check's label, @label key or line"
    )
    add_set(parser)
    parser.epilog = "Example: calcdsl explain spring.calc tau_8"


def run(arguments: argparse.Namespace) -> int:
    from calcdsl.eval.compiler import compile_sheet
    from calcdsl.eval.ir.statements import Criterion
    from calcdsl.eval.outcome import run as evaluate
    from calcdsl.files.loader import open_project
    from calcdsl.review.explain.dependents import dependent_lines
    from calcdsl.review.explain.targets import find_target
    from calcdsl.review.explain.tree import Explanation

    outcome = evaluate(compile_sheet(*open_project(arguments.sheet)), overrides_of(arguments.set))
    print_diagnostics(outcome.diagnostics)
    if outcome.has_errors and not outcome.program.main.tree.statements:
        return 2
    target, column = find_target(outcome.program.main, arguments.name)
    colour = has_colour(sys.stdout)
    lines = list(Explanation(outcome, target, colour).lines(column))
    if not isinstance(target, Criterion):
        lines += dependent_lines(outcome, target, colour)
    print("\n".join(lines).rstrip())
    judged = outcome.judgement(target) if isinstance(target, Criterion) else None
    return 2 if outcome.has_errors else int(bool(judged and not judged.passed))
