"""What the README and the architecture note say of the project as a whole."""

import ast
import graphlib
import re

import pytest
from sheet_helpers import ROOT, SHEETS

from calcdsl.units.turning import Turning

LAYERS = [
    {"_version", "collector", "diagnostics", "limits", "patterns", "plain_text"},
    {"language", "warning_codes", "units", "files"},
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


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


MODULES = {module_name(path): path for path in PACKAGE.rglob("*.py")}


def imports_of(module):
    """Of our own modules, also inside functions and for types alone."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            found |= {name if name in MODULES else node.module for name in names}
    return found & MODULES.keys()


def within(package):
    return {module for module in MODULES if f"{module}.".startswith(f"calcdsl.{package}.")}


FORMATS = ("html", "pdf")


@pytest.mark.parametrize("name", FORMATS)
def test_an_output_format_reads_only_the_document(name):
    reached, pending = set(), within(f"render.{name}")
    while pending:
        reached |= pending
        pending = {imported for module in pending for imported in imports_of(module)} - reached
    others = [f"render.{other}" for other in FORMATS if other != name]
    assert "calcdsl.render.document" in reached
    for package in ("syntax", "eval", "render.compose", *others):
        assert reached & within(package) == set()


def test_no_import_goes_in_a_circle():
    graph = {module: imports_of(module) for module in MODULES}
    assert graph.keys() == set(graphlib.TopologicalSorter(graph).static_order())


STAGES = "settings ir turning values builtins rows check compiler overrides run acceptance outcome"


def test_the_stages_of_the_core_import_backwards():
    stage = {name: STAGES.split().index(name.split(".")[2]) for name in within("eval") - {"calcdsl.eval"}}
    forward = [
        (name, used) for name in stage for used in imports_of(name) if stage.get(used, 0) > stage[name]
    ]
    assert forward == []


def test_only_the_rules_of_turning_read_its_facts():
    fields = "|".join(Turning._fields)
    reading = re.compile(rf"\.turning\.(?:{fields}|spin)\b|= \w+\.turning$", re.MULTILINE)
    readers = {name for name, path in MODULES.items() if reading.search(path.read_text("utf-8"))}
    assert readers and readers <= within("eval.turning")
