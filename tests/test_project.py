"""What the README and the architecture note say of the project as a whole."""

import ast
import graphlib
import re

import pytest
from sheet_helpers import ROOT, SHEETS

from calcdsl.units.turning import Turning

LAYERS = [
    {"_version", "collector", "diagnostics", "limits", "plain_text"},
    {"language", "units", "files"},
    {"syntax", "fingerprint"},
    {"eval"},
    {"records"},
    {"render"},
    {"review", "stamp", "starters"},
    {"api"},
    {"cli", "preview", "lsp", "__init__", "__main__"},
]
LAYER_OF = {name: level for level, names in enumerate(LAYERS) for name in names}
PACKAGE = ROOT / "calcdsl"


def test_the_readme_shows_the_bundled_example():
    assert (SHEETS / "beam.calc").read_text("utf-8") in (ROOT / "README.md").read_text("utf-8")


@pytest.mark.parametrize(
    "part", sorted({path.relative_to(PACKAGE).parts[0] for path in PACKAGE.rglob("*.py")})
)
def test_imports_point_backwards(part):
    own = LAYER_OF[part.removesuffix(".py")]
    paths = [PACKAGE / part] if part.endswith(".py") else (PACKAGE / part).rglob("*.py")
    forward = [
        f"{path.name}: {node.module}"
        for path in paths
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("calcdsl.")
        if LAYER_OF[node.module.split(".")[1]] > own
    ]
    assert forward == []


MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}
STAGES = [
    "settings",
    "ir",
    "turning",
    "values",
    "builtins",
    "check",
    "compiler",
    "overrides",
    "run",
    "outcome",
]


def imported_by(module):
    """Also inside functions, and for the type checker."""
    for node in ast.walk(ast.parse(MODULES[module].read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            named = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from {name if name in MODULES else node.module for name in named} & MODULES.keys()
        elif isinstance(node, ast.Import):
            yield from {alias.name for alias in node.names} & MODULES.keys()


def test_no_import_goes_in_a_circle():
    order = list(
        graphlib.TopologicalSorter({name: set(imported_by(name)) for name in MODULES}).static_order()
    )
    assert order.index("calcdsl.eval.ir.terms") < order.index("calcdsl.eval.ir.statements")


def test_the_stages_of_the_core_import_backwards():
    stage = {name: STAGES.index(name.split(".")[2]) for name in MODULES if name.startswith("calcdsl.eval.")}
    assert [
        (name, used) for name in stage for used in imported_by(name) if stage.get(used, 0) > stage[name]
    ] == []


def test_only_the_rules_of_turning_read_its_facts():
    fields = "|".join(Turning._fields)
    reading = re.compile(rf"\.turning\.(?:{fields}|spin)\b|= \w+\.turning$", re.MULTILINE)
    readers = {name for name, path in MODULES.items() if reading.search(path.read_text("utf-8"))}
    assert {name.rpartition(".")[0] for name in readers} == {"calcdsl.eval.turning"}
