"""The manual's examples run, and its links lead somewhere."""

import re
import runpy

import pytest
from sheet_helpers import ROOT, sheet_of

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCE = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.DOTALL | re.MULTILINE)


def examples():
    """A block with a path after its language is a file for the other blocks of its page."""
    for page in PAGES:
        blocks = FENCE.findall(page.read_text("utf-8"))
        files = {path: text for _, path, text in blocks if path}
        sheets = [text for kind, path, text in blocks if kind == "calc" and not path]
        for count, text in enumerate(sheets, 1):
            yield pytest.param(text, files, id=f"{page.stem}-{count}")


@pytest.mark.parametrize(("text", "files"), list(examples()))
def test_example_holds_and_renders(text, files):
    result = sheet_of(text, files).evaluate()
    assert [d.message for d in result.diagnostics] == []
    assert result.verdict in ("pass", "none")
    assert "</html>" in result.html()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_table_of_functions_is_that_of_the_declarations():
    page = runpy.run_path(str(ROOT / "tools" / "make_function_table.py"))["page"]()
    assert "| `atan2(y, x)` | The angle of the point (x, y), in any quadrant. |" in page
    assert (ROOT / "docs" / "functions.md").read_text("utf-8") == page, "run tools/make_function_table.py"
