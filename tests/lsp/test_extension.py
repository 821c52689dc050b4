"""The VS Code extension's files. Its grammar has tests of its own, which `npm test` runs."""

import json
import re

from sheet_helpers import ROOT

from calcdsl.eval.builtins.catalogue import FUNCTIONS
from calcdsl.syntax.lines import KEYWORDS

FOLDER = ROOT / "editors" / "vscode"
MANIFEST = json.loads((FOLDER / "package.json").read_text("utf-8"))


def test_the_grammar_knows_every_statement():
    (grammar,) = MANIFEST["contributes"]["grammars"]
    rules = json.loads((FOLDER / grammar["path"]).read_text("utf-8"))["repository"]
    assert f"({'|'.join(KEYWORDS)})" in rules["statement"]["patterns"][0]["match"]


def test_the_grammar_marks_every_function():
    (grammar,) = MANIFEST["contributes"]["grammars"]
    rules = json.loads((FOLDER / grammar["path"]).read_text("utf-8"))["repository"]
    patterns = (pattern for rule in rules.values() for pattern in rule.get("patterns", ()))
    (call,) = (pattern["match"] for pattern in patterns if pattern.get("name") == "entity.name.function.calc")
    in_ascii = re.compile(call.replace(r"\p{L}", "A-Za-z").replace(r"\p{M}", ""))
    assert [in_ascii.match(function.usage)[0] for function in FUNCTIONS.values()] == list(FUNCTIONS)


def test_an_untrusted_workspace_sets_nothing():
    settings = MANIFEST["contributes"]["configuration"]["properties"]
    assert MANIFEST["capabilities"]["untrustedWorkspaces"]["restrictedConfigurations"] == list(settings)


def test_the_lock_file_works_with_any_registry():
    packages = json.loads((FOLDER / "package-lock.json").read_text("utf-8"))["packages"]
    assert packages[""]["dependencies"] == MANIFEST["dependencies"]
    assert [name for name, package in packages.items() if "resolved" in package] == []
