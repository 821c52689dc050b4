"""Writes the PDFs for veraPDF into the folder named: the bundled reports, signed ones and the hard cases."""

import io
import os
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

from PIL import Image, ImageDraw

from calcdsl.cli import main

ROOT = Path(__file__).resolve().parents[2]


def calcdsl(*arguments: object) -> None:
    """A failing check is no obstacle here, and the hard cases are meant to draw warnings."""
    with redirect_stdout(said := io.StringIO()), redirect_stderr(said):
        status = main(list(map(str, arguments)))
    if status > (arguments[0] == "build"):
        sys.exit(said.getvalue())


def make_stamped(output: Path, scratch: Path) -> None:
    """With round stamps and long-term validation data."""
    from local_authority import running_authority
    from signing_keys import NAMES

    (sheet := scratch / "stamped.calc").write_text("---\nstamp: round\n---\na = 2 mm\ncheck a < 3 mm\n")
    calcdsl("build", sheet, "-o", output, "--format", "pdf")
    ring = Image.new("RGBA", (400, 400))
    ImageDraw.Draw(ring).ellipse((0, 0, 399, 399), outline="blue", width=10)
    ring.save(scratch / "ring.png")
    with running_authority() as local:
        more = ("--stamp", scratch / "ring.png", "--long-term", "--timestamp-url", f"{local.url}/stamp")
        for role, kind in (("author", "crl"), ("approver", "ocsp")):
            key = local.issue(NAMES[role], kind).write_key(scratch / f"{kind}.p12")
            calcdsl("sign", output / "stamped.pdf", "--key", key, "--role", role, *more)


def make(output: Path, scratch: Path) -> None:
    sys.path.insert(0, str(ROOT / "tests"))
    from pdfa_cases import CASES
    from signing_keys import NAMES, PASSPHRASE, Holder, authority

    calcdsl("build", ROOT / "sheets", "-o", output, "--format", "pdf")

    os.environ["CALCDSL_PASSPHRASE"] = PASSPHRASE
    signed, issuer = output / "signed.pdf", authority()
    signed.write_bytes((output / "spring.pdf").read_bytes())
    for role, name in NAMES.items():
        key = Holder(name, issuer).write_key(scratch / f"{role}.p12")
        calcdsl("sign", signed, "--key", key, "--role", role)
    make_stamped(output, scratch)

    for case, files in CASES.items():
        (folder := scratch / case).mkdir()
        for name, content in files.items():
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        calcdsl("build", folder / "s.calc", "-o", folder, "--format", "pdf")
        (output / f"{case}.pdf").write_bytes((folder / "s.pdf").read_bytes())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        make(Path(sys.argv[1]), Path(temporary))
