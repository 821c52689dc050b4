"""Writes the table of codes at the end of docs/warnings.md from calcdsl/lang/warnings."""

import re
from pathlib import Path

from calcdsl.warning_codes import catalogue

PAGE = Path(__file__).parent.parent / "docs" / "warnings.md"
HEAD = "| code | message |\n|---|---|\n"


def page():
    messages = {
        code: re.sub(r"\{(\w+)\}", r"‹\1›", texts["en"]) for code, texts in sorted(catalogue().items())
    }
    rows = "".join(f"| `{code}` | {message} |\n" for code, message in messages.items())
    return PAGE.read_text("utf-8").partition(HEAD)[0] + HEAD + rows


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
