import argparse
import getpass
import os
import sys
import unicodedata
from pathlib import Path

from calcdsl.cli.terminal import print_diagnostics
from calcdsl.diagnostics import Problem
from calcdsl.plain_text import printable
from calcdsl.stamp.format import ROLES

_OTHER_NAMES = {
    "author": ("prepared", "autor", "vypracoval", "vypracovala"),
    "checker": ("checked", "kontroloval", "kontrolovala"),
    "approver": ("approved", "schvalil", "schvalila"),
}


def _role(text: str) -> str:
    word = unicodedata.normalize("NFD", text).encode("ascii", "ignore").decode().lower()
    for role in ROLES:
        if word == role or word in _OTHER_NAMES[role]:
            return role
    raise argparse.ArgumentTypeError("use author, checker or approver")


def _url(text: str) -> str:
    if not text.lower().startswith(("http://", "https://")):
        raise argparse.ArgumentTypeError("give an address that starts with http:// or https://")
    return text


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("pdf", type=Path, metavar="PDF", help="a report that `calcdsl build` wrote")
    parser.add_argument(
        "--key", type=Path, required=True, metavar="FILE.p12", help="your key and certificate"
    )
    parser.add_argument("--role", type=_role, required=True, help="author, checker or approver")
    parser.add_argument("-o", "--output", type=Path, metavar="PDF", help="default: the report itself")
    parser.add_argument(
        "--force", action="store_true", help="sign although the report's verdict is a failure"
    )
    parser.add_argument("--timestamp-url", type=_url, metavar="URL", help="an RFC 3161 time-stamp server")
    parser.epilog = "The passphrase comes from CALCDSL_PASSPHRASE, or else from a prompt."


def run(arguments: argparse.Namespace) -> int:
    from calcdsl.stamp.pdf_file import has_pyhanko, read_pdf_bytes

    if not has_pyhanko():
        raise Problem("signing needs pyHanko, which is not installed", 'run `pip install "calcdsl[sign]"`')
    from calcdsl.cli.verify import page_notes, verified
    from calcdsl.files.writing import write_atomically
    from calcdsl.language import language
    from calcdsl.stamp.sign.certificates import load_signer, name_of
    from calcdsl.stamp.sign.signing import signed

    path, role, output = arguments.pdf, arguments.role, arguments.output or arguments.pdf
    content = read_pdf_bytes(path)
    before = verified(path, content)
    if faults := before.faults:
        return _refused(
            f"`{path}` does not verify: {faults[0]}", "`calcdsl verify` tells more; build it again"
        )
    if before.outcome and before.outcome.verdict == "fail" and not arguments.force:
        word = language(before.manifest.lang).words["fail"]
        return _refused(f"the verdict of `{path}` is {word}", "add `--force` to sign it all the same")
    for signature in before.sign_off.signatures:
        if signature.role == role:
            raise Problem(f"{signature.signer} has already signed `{path}` as {role}", "choose another role")
    if output.exists() and arguments.key.exists() and output.samefile(arguments.key):
        raise Problem(f"`{output}` is the key", "give `-o` the name of a PDF")
    for note in page_notes(before):
        print(printable(f"note: {note}"), file=sys.stderr)

    signer = load_signer(arguments.key, lambda: _passphrase(arguments.key))
    content = signed(content, before.manifest, signer, role, arguments.timestamp_url)
    if faults := verified(path, content, redraw=False).faults:
        raise Problem(f"the signed report would not verify: {faults[0]}", "nothing was written")
    write_atomically(output, content)
    print(printable(f"{output}: signed by {name_of(signer.signing_cert)} as {role}"))
    return 0


def _refused(message: str, hint: str) -> int:
    print_diagnostics([Problem(f"not signed: {message}", hint).diagnostic("")])
    return 1


def _passphrase(key: Path) -> str | None:
    if "CALCDSL_PASSPHRASE" in os.environ:
        return os.environ["CALCDSL_PASSPHRASE"]
    try:
        return getpass.getpass(f"Passphrase of {printable(str(key))}: ") if sys.stdin.isatty() else None
    except EOFError:
        return None
