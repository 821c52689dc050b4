"""The time from a save to the new page, in Chromium. Run it alone with `python benchmarks/preview.py`."""

import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from calcdsl.diagnostics import Span
from calcdsl.eval.compiler import compile_sheet
from calcdsl.eval.ir.program import dependents
from calcdsl.files.bundled import bundled_folder
from calcdsl.files.loader import open_project
from calcdsl.syntax import nodes as n

_SAVES = 20
_PAUSE = 0.3
_CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
# A task queued from an animation frame runs once that frame is laid out and painted.
_AWAIT_NEXT_PAGE = """() => {
  window.painted = new Promise((done) => {
    const observer = new MutationObserver(() => {
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => done(Date.now())));
    });
    observer.observe(document.documentElement, { attributeFilter: ["data-version"] });
    setTimeout(() => done(null), 30000);
  });
}"""


def measure() -> dict[str, float]:
    """Seconds, for the largest bundled sheet: the median and the slowest of 20 saves. Each save changes
    the input that most results depend on; the clock runs from the write to the painted frame."""
    with tempfile.TemporaryDirectory() as folder:
        sheets = Path(shutil.copytree(bundled_folder("sheets"), Path(folder, "sheets")))
        times = time_saves(max(sheets.glob("*.calc"), key=lambda sheet: sheet.stat().st_size))
    return {"median_seconds": statistics.median(times), "slowest_seconds": max(times)}


def time_saves(sheet: Path, saves: int = _SAVES) -> list[float]:
    """It writes to `sheet`."""
    digits, value = _busiest_input(sheet)
    text, times = digits.source.text, []
    with _served(sheet) as url, _page(url) as page:
        fingerprint = page.frame_locator("#report").locator(".fingerprint")
        for count in range(1, saves + 1):
            edited = f"{text[: digits.start]}{value * (1 + count / 2000):.6g} {text[digits.end :]}"
            before = fingerprint.inner_text()
            page.evaluate(_AWAIT_NEXT_PAGE)
            time.sleep(_PAUSE)
            saved = time.time()
            sheet.write_text(edited, "utf-8")
            painted = page.evaluate("window.painted")
            if painted is None or fingerprint.inner_text() == before:
                raise RuntimeError(f"save {count} of {sheet.name} gave no new report")
            times.append(painted / 1000 - saved)
    return times


def _busiest_input(sheet: Path) -> tuple[Span, float]:
    program = compile_sheet(*open_project(sheet))
    candidates = []
    for quantity in program.main.inputs.values():
        assert isinstance(quantity.syntax, n.Definition)
        number = quantity.syntax.value
        if isinstance(number, n.Number) and number.unit and float(number.digits):
            digits = number.span._replace(end=number.unit.span.start)
            candidates.append((len(dependents(program.steps, [quantity])), digits, float(number.digits)))
    return max(candidates, key=lambda candidate: candidate[0])[1:]


@contextmanager
def _served(sheet: Path) -> Iterator[str]:
    command = [sys.executable, "-m", "calcdsl", "serve", str(sheet), "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            yield re.findall(r"http://\S+", server.stdout.readline())[-1]
        finally:
            server.terminate()


@contextmanager
def _page(url: str) -> Iterator[Page]:
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_CHROMIUM_FLAGS)
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        page.goto(url)
        page.wait_for_selector("#pdf:enabled")
        yield page
        browser.close()


if __name__ == "__main__":
    for name, seconds in measure().items():
        print(f"{name}: {seconds:.3f}")
