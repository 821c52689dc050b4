"""Prints each requirement of pyproject.toml pinned to its lower bound, as constraints for pip."""

import sys
import tomllib
from itertools import chain
from pathlib import Path

from packaging.requirements import Requirement

PYPROJECT = Path(__file__).resolve().parents[2] / "pyproject.toml"


def main() -> None:
    project = tomllib.loads(PYPROJECT.read_text("utf-8"))["project"]
    for requirement in map(
        Requirement, chain(project["dependencies"], *project["optional-dependencies"].values())
    ):
        bounds = [bound.version for bound in requirement.specifier if bound.operator in (">=", "==", "~=")]
        if bounds:
            print(f"{requirement.name}=={bounds[0]}")
        elif requirement.name != project["name"]:
            sys.exit(f"pyproject.toml gives `{requirement}` no lower bound")


if __name__ == "__main__":
    main()
