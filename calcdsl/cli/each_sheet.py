"""Does a command's work on each sheet, on all cores, and prints what comes of it."""

import gc
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from calcdsl.cli.terminal import Progress, print_diagnostics
from calcdsl.diagnostics import Diagnostic, Problem, defect

STATUS = {"pass": 0, "none": 0, "fail": 1, "error": 2}


class Done(NamedTuple):
    """What the work on one sheet has to say."""

    status: int
    output: str = ""
    diagnostics: tuple[Diagnostic, ...] = ()


def for_each_sheet(work: Callable[[Path], Done], sheets: Sequence[Path], parallel: bool) -> int:
    """Prints what each has to say, in their order, and gives the worst status."""
    progress, status = Progress(len(sheets)), 0
    progress.show(0)
    for count, done in enumerate(_results(work, sheets, parallel), 1):
        progress.clear()
        print_diagnostics(done.diagnostics)
        if done.output:
            print(done.output, flush=True)
        progress.show(count)
        status = max(status, done.status)
    progress.clear()
    return status


def _results(work: Callable[[Path], Done], sheets: Sequence[Path], parallel: bool) -> Iterator[Done]:
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    if not parallel or min(cores, len(sheets)) < 2:
        yield from (_guarded(work, sheet) for sheet in sheets)
        return
    from concurrent.futures import ProcessPoolExecutor
    from concurrent.futures.process import BrokenProcessPool

    pool = ProcessPoolExecutor(min(cores, len(sheets), 60))
    try:
        for sheet, future in [(sheet, pool.submit(_guarded, work, sheet)) for sheet in sheets]:
            try:
                yield future.result()
            except BrokenProcessPool:
                # One killed worker fails all that were waiting, so each gets a process of its own.
                with ProcessPoolExecutor(1) as alone:
                    retried = alone.submit(_guarded, work, sheet)
                    yield (
                        _crashed(sheet, "its process was killed") if retried.exception() else retried.result()
                    )
    finally:
        pool.shutdown(cancel_futures=True)


def _guarded(work: Callable[[Path], Done], sheet: Path) -> Done:
    try:
        # The collector is off while a sheet is worked on, so the last one's remains go now.
        gc.collect(0)
        return work(sheet)
    except Problem as problem:
        return Done(2, diagnostics=(problem.diagnostic(str(sheet)),))
    except Exception as error:
        # A defect of ours must neither stop the other sheets nor pass for a failed check.
        return _crashed(sheet, error)


def _crashed(sheet: Path, cause: Exception | str) -> Done:
    return Done(2, diagnostics=(defect(cause).diagnostic(str(sheet)),))
