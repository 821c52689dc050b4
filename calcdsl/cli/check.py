import argparse
import json
import sys
from functools import partial
from pathlib import Path

from calcdsl.cli.arguments import add_set, add_sheets, add_strict, find_sheets, overrides_of
from calcdsl.cli.each_sheet import STATUS, Done, for_each_sheet
from calcdsl.cli.terminal import has_colour

# Below this, starting the other processes takes longer than the sheets do.
_FEWEST_IN_PARALLEL = 12


def configure(parser: argparse.ArgumentParser) -> None:
    add_sheets(parser)
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object for each sheet, one a line"
    )
    add_set(parser)
    add_strict(parser)
    parser.epilog = 'Example: calcdsl check spring.calc --set "d=13 mm"'


def run(arguments: argparse.Namespace) -> int:
    sheets = find_sheets(arguments.sheets)
    work = partial(_check, arguments, overrides_of(arguments.set), has_colour(sys.stdout))
    return for_each_sheet(work, sheets, parallel=len(sheets) >= _FEWEST_IN_PARALLEL)


def _check(arguments: argparse.Namespace, overrides: dict[str, str], colour: bool, sheet: Path) -> Done:
    from calcdsl.api.sheet import load
    from calcdsl.cli.summary import check_lines, verdict_line

    result = load(sheet, strict=arguments.strict).evaluate(overrides)
    if arguments.json:
        return Done(STATUS[result.verdict], json.dumps(result.to_json(), allow_nan=False))
    lines = [verdict_line(result, colour), *check_lines(result, colour)]
    return Done(STATUS[result.verdict], "\n".join(lines), result.diagnostics)
