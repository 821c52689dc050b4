"""Measures calcdsl beside its peers, and prints the table of docs/speed.md.

Usage: run.py [html] [pdf] [cases] [calculus] [equations] [scaling] [folder] [preview]
"""

import compileall
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import NamedTuple

import workloads

HERE = Path(__file__).resolve().parent
CALCDSL = [sys.executable, "-m", "calcdsl"]
RUNS = 5
PATIENCE = 20
"""Seconds after which a command gets no further run."""


class Measured(NamedTuple):
    seconds: float
    megabytes: float
    output: str = ""


def once(command):
    with tempfile.TemporaryFile("w+") as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            raise SystemExit(f"failed: {' '.join(map(str, command))}")
        output.seek(0)
        return Measured(
            seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6, output.read()
        )


def side_by_side(*commands):
    """Medians of runs taken in turn, so that a busy moment hits all alike. A first run warms the caches."""
    series = [[] for _ in commands]
    for _ in range(RUNS + 1):
        for command, runs in zip(commands, series, strict=True):
            if sum(run.seconds for run in runs) < PATIENCE:
                runs.append(once(command))
    counted = [runs[1:] or runs for runs in series]
    return [
        Measured(statistics.median(run.seconds for run in runs), max(run.megabytes for run in runs))
        for runs in counted
    ]


def written(name, text):
    Path(name).write_text(text, "utf-8")
    return name


def building(count, form, sheet=workloads.calcdsl_sheet):
    return [*CALCDSL, "build", written(f"{sheet.__name__}{count}.calc", sheet(count)), "--format", form]


def python(name, text):
    return [sys.executable, written(f"run_{name}.py", text)]


def report(work, measured, ratio, target, met):
    print(f"| {work} | {measured} | {ratio} | {target} | {'met' if met else '**missed**'} |", flush=True)


def html():
    for count, targets in ((40, (1, 5)), (1000, (8, 40))):
        peers = {
            "efficalc": workloads.efficalc_program(count),
            "handcalcs": workloads.handcalcs_program(count),
        }
        ours, *theirs = side_by_side(building(count, "html"), *(python(*peer) for peer in peers.items()))
        for name, peer, target in zip(peers, theirs, targets, strict=True):
            ratio = peer.seconds / ours.seconds
            times = f"{ours.seconds:.2f} s; {name} {peer.seconds:.2f} s"
            report(
                f"{count:,} equations to HTML", times, f"{ratio:.2f} × faster", f"{target} ×", ratio >= target
            )


def pdf():
    written("document.typ", workloads.typst_document(600))
    for count, name, program, target in (
        (60, "WeasyPrint, one line", workloads.WEASYPRINT_PROGRAM, 2),
        (600, "Typst", workloads.TYPST_PROGRAM, 6),
    ):
        ours, peer = side_by_side(building(count, "pdf"), python("peer", program))
        ratio = ours.seconds / peer.seconds
        times = f"{ours.seconds:.2f} s, {ours.megabytes:.0f} MB; {name} {peer.seconds:.2f} s"
        met = ratio <= target and ours.megabytes < 500
        report(f"{count} equations to PDF", times, f"{ratio:.2f} × the time", f"{target} ×, 500 MB", met)


def yoke(count):
    run = once([sys.executable, HERE / "yoke_cases.py", str(count)])
    times = json.loads(run.output)
    return Measured(times["calcdsl"], run.megabytes), times["numpy"]


def cases():
    ours, by_hand = yoke(1_000_000)
    ratio = ours.seconds / by_hand
    times = f"{ours.seconds:.3f} s, {ours.megabytes:.0f} MB; numpy {by_hand:.3f} s"
    report(
        "1,000,000 cases",
        times,
        f"{ratio:.2f} × the time",
        "1.5 ×, 1 GB",
        ratio <= 1.5 and ours.megabytes < 1000,
    )


def calculus():
    def timed(work):
        return json.loads(once([sys.executable, HERE / "calculus.py", work]).output)

    for kind in ("kinked", "smooth"):
        times = timed(kind)
        ratio = times["peer"] / times["calcdsl"]
        measured = f"{times['calcdsl']:.3f} s; SciPy {times['peer']:.2f} s"
        report(
            f"10,000 cases of a {kind} integral and a root",
            measured,
            f"{ratio:.1f} × faster",
            "10 ×",
            ratio >= 10,
        )
    seconds = timed("beam")["calcdsl"]
    work = "largest deflection of five spans by the force method"
    report(work, f"{seconds:.2f} s", f"{seconds / 2:.2f} × the target", "2 s", seconds <= 2)


def equations():
    times = json.loads(once([sys.executable, HERE / "equations.py"]).output)
    ours, peer = 1000 * times["calcdsl"], 1000 * times["numpy"]
    report(
        "500 equations",
        f"{ours:.1f} ms; numpy {peer:.1f} ms",
        f"{ours / peer:.2f} × the time",
        "2 ×",
        ours <= 2 * peer,
    )


def checking_rows(count):
    written(f"rows{count}.csv", workloads.rows_table(count))
    return [
        *CALCDSL,
        "check",
        written(f"rows{count}.calc", workloads.ROWS_SHEET.replace("rows.", f"rows{count}.")),
    ]


def printed_rows(count):
    return f'parts = table("{written(f"rows{count}.csv", workloads.rows_table(count))}")\nshow parts\n'


def tenfold():
    for work, count, command in (
        ("equations to HTML", 1000, partial(building, form="html")),
        ("equations to PDF", 300, partial(building, form="pdf")),
        ("checks to PDF", 100, partial(building, form="pdf", sheet=workloads.checks_sheet)),
        ("paragraphs to PDF", 100, partial(building, form="pdf", sheet=workloads.prose_sheet)),
        ("printed rows to PDF", 500, partial(building, form="pdf", sheet=printed_rows)),
        ("computed rows", 50_000, checking_rows),
    ):
        yield f"{count:,} → {10 * count:,} {work}", side_by_side(command(count), command(10 * count))
    yield "100,000 → 1,000,000 cases", (yoke(100_000)[0], yoke(1_000_000)[0])


def scaling():
    for work, (small, large) in tenfold():
        slower, larger = large.seconds / small.seconds, large.megabytes / small.megabytes
        times = (
            f"{small.seconds:.3g} → {large.seconds:.3g} s, {small.megabytes:.0f} → {large.megabytes:.0f} MB"
        )
        report(
            work,
            times,
            f"{slower:.1f} × the time, {larger:.1f} × the memory",
            "12 ×",
            max(slower, larger) <= 12,
        )


def folder():
    """The same command, free to use all cores and held to one."""
    if not hasattr(os, "sched_setaffinity"):
        print("| a folder of sheets | not measured: only Linux can hold a process to one core | | | |")
        return
    os.mkdir("sheets")
    for number in range(8):
        written(f"sheets/s{number}.calc", workloads.calcdsl_sheet(200 + number))
    cores, build = os.sched_getaffinity(0), [*CALCDSL, "build", "sheets"]
    held = f"import os, sys; os.sched_setaffinity(0, [{min(cores)}]); os.execv(sys.argv[1], sys.argv[1:])"
    together, in_turn = side_by_side(build, [sys.executable, "-c", held, *build])
    ratio = in_turn.seconds / together.seconds
    times = f"{together.seconds:.2f} s on {len(cores)} cores; one after another {in_turn.seconds:.2f} s"
    report("8 sheets of 200 equations to HTML and PDF", times, f"{ratio:.2f} × faster", "faster", ratio > 1)


def preview():
    import preview as in_browser

    measured = in_browser.measure()
    median, slowest = (1000 * measured[f"{name}_seconds"] for name in ("median", "slowest"))
    times = f"{median:.0f} ms, the slowest {slowest:.0f} ms"
    report("a save to the new page", times, f"{median / 200:.2f} × the target", "200 ms", median <= 200)


PARTS = {part.__name__: part for part in (html, pdf, cases, calculus, equations, scaling, folder, preview)}

if __name__ == "__main__":
    if not set(sys.argv[1:]) <= set(PARTS):
        raise SystemExit(__doc__)
    # As an installed package is, and as the peers are.
    compileall.compile_dir(HERE.parent / "calcdsl", quiet=1)
    print("| work | measured | ratio | target | |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[1:] or PARTS:
            PARTS[name]()
