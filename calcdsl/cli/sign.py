import argparse
import getpass
import os
import sys
import unicodedata
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

from calcdsl.cli.terminal import print_diagnostics
from calcdsl.diagnostics import Problem
from calcdsl.plain_text import printable
from calcdsl.stamp.format import ROLES

if TYPE_CHECKING:
    from calcdsl.stamp.manifest import Manifest
    from calcdsl.stamp.sign.signing import Request

_INSTALL_IT = 'run `pip install "calcdsl[sign]"`'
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


class _Refusal(Problem):
    """Of a report that fails or does not verify, which has an exit status of its own."""


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "pdfs", type=Path, nargs="+", metavar="PDF", help="reports that `calcdsl build` wrote"
    )
    key = parser.add_mutually_exclusive_group(required=True)
    key.add_argument("--key", type=Path, metavar="FILE.p12", help="your key and certificate")
    key.add_argument("--pkcs11", metavar="MODULE", help="the driver of a token that holds them")
    parser.add_argument("--token", metavar="LABEL", help="which token, if there are several")
    parser.add_argument(
        "--certificate", metavar="LABEL", help="which of its certificates, if there are several"
    )
    parser.add_argument("--role", type=_role, required=True, help="author, checker or approver")
    parser.add_argument(
        "--stamp", type=Path, metavar="IMAGE", help="a round stamp, to be placed 36 mm across"
    )
    parser.add_argument("-o", "--output", type=Path, metavar="PDF", help="default: the report itself")
    parser.add_argument(
        "--force", action="store_true", help="sign although the report's verdict is a failure"
    )
    parser.add_argument("--timestamp-url", type=_url, metavar="URL", help="an RFC 3161 time-stamp server")
    parser.add_argument(
        "--long-term", action="store_true", help="add long-term validation data (PAdES B-LTA)"
    )
    parser.add_argument(
        "--authority",
        type=Path,
        action="append",
        default=[],
        metavar="CERT",
        help="for --long-term, a root certificate that does not come with the key; may be repeated",
    )
    parser.epilog = (
        "The passphrase comes from CALCDSL_PASSPHRASE and the PIN from CALCDSL_PIN, or else from a prompt."
    )


def run(arguments: argparse.Namespace) -> int:
    from calcdsl.stamp.pdf_file import has_pyhanko

    if not has_pyhanko():
        raise Problem("signing needs pyHanko, which is not installed", _INSTALL_IT)
    paths = list({os.path.abspath(path): path for path in arguments.pdfs}.values())
    _check_options(arguments, len(paths))
    request, statuses = _request(arguments), [0]

    @contextmanager
    def going_on(path: Path) -> Iterator[None]:
        try:
            yield
        except Problem as problem:
            print_diagnostics(
                [Problem(f"`{path}` is not signed: {problem.message}", problem.hint).diagnostic("")]
            )
            statuses.append(1 if isinstance(problem, _Refusal) else 2)

    # All notes on the reports come before the question for the passphrase.
    reports = {}
    for path in paths:
        with going_on(path):
            reports[path] = _fit_to_sign(path, request, arguments.force)
    if reports:
        with _signer(arguments) as signer:
            for path, (content, manifest) in reports.items():
                with going_on(path):
                    _sign(content, manifest, signer, request, arguments.output or path)
    return max(statuses)


def _check_options(arguments: argparse.Namespace, count: int) -> None:
    needs = {
        "token": "pkcs11",
        "certificate": "pkcs11",
        "authority": "long_term",
        "long_term": "timestamp_url",
    }
    for pair in needs.items():
        if getattr(arguments, pair[0]) and not getattr(arguments, pair[1]):
            given, lacking = (f"`--{name.replace('_', '-')}`" for name in pair)
            raise Problem(f"{given} needs {lacking}", f"add {lacking}, or leave out {given}")
    if output := arguments.output:
        if count > 1:
            raise Problem(
                "`-o` names one file, and there are several reports", "leave it out to replace each"
            )
        for what, path in (("key", arguments.key), ("stamp", arguments.stamp)):
            if path and output.exists() and path.exists() and output.samefile(path):
                raise Problem(f"`{output}` is the {what}", "give `-o` the name of a PDF")


def _request(arguments: argparse.Namespace) -> "Request":
    from calcdsl.stamp.sign.certificates import load_trusted, read_file
    from calcdsl.stamp.sign.round_stamp import round_stamp
    from calcdsl.stamp.sign.signing import Request

    return Request(
        arguments.role,
        round_stamp(read_file(arguments.stamp), arguments.stamp) if arguments.stamp else None,
        arguments.timestamp_url,
        load_trusted(arguments.authority) if arguments.long_term else None,
    )


def _fit_to_sign(path: Path, request: "Request", force: bool) -> tuple[bytes, "Manifest"]:
    from calcdsl.cli.summary import reservations
    from calcdsl.cli.verify import page_notes, verified
    from calcdsl.language import language
    from calcdsl.stamp.pdf_file import read_pdf_bytes
    from calcdsl.stamp.sign.signing import place_for

    content = read_pdf_bytes(path)
    found = verified(path, content)
    if faults := found.faults:
        raise _Refusal(f"it does not verify: {faults[0]}", "`calcdsl verify` tells more; build it again")
    if found.outcome and found.outcome.verdict == "fail" and not force:
        word = language(found.manifest.lang).words["fail"]
        raise _Refusal(f"its verdict is {word}", "add `--force` to sign it all the same")
    for signature in found.sign_off.signatures:
        if signature.role == request.role:
            raise Problem(
                f"{signature.signer} has already signed it as {request.role}", "choose another role"
            )
    place_for(request, content, found.manifest)
    if found.outcome and (beside := reservations(found.outcome, colour=False)):
        word = language(found.manifest.lang).words[found.outcome.verdict]
        print(f"{printable(str(path))}: note: its verdict is {word}{beside}", file=sys.stderr)
    for note in page_notes(found):
        print(printable(f"{path}: note: {note}"), file=sys.stderr)
    return content, found.manifest


def _signer(arguments: argparse.Namespace) -> AbstractContextManager[Any]:
    from calcdsl.stamp.sign.certificates import load_signer

    if key := arguments.key:
        return nullcontext(load_signer(key, lambda: _secret("CALCDSL_PASSPHRASE", f"Passphrase of {key}")))
    try:
        from calcdsl.stamp.sign.token_key import token_signer
    except ImportError:
        raise Problem("a token needs python-pkcs11, which is not installed", _INSTALL_IT) from None
    return token_signer(
        arguments.pkcs11,
        arguments.token,
        arguments.certificate,
        lambda token: _secret("CALCDSL_PIN", f"PIN of {token}"),
    )


def _sign(content: bytes, manifest: "Manifest", signer: Any, request: "Request", output: Path) -> None:
    from calcdsl.cli.verify import verified
    from calcdsl.files.writing import write_atomically
    from calcdsl.stamp.sign.certificates import name_of
    from calcdsl.stamp.sign.signing import signed

    content = signed(content, manifest, signer, request)
    # The pages were compared before signing, and a signature only adds to them.
    found = verified(output, content, compare=False)
    if faults := found.faults:
        raise Problem(f"the signed report would not verify: {faults[0]}", "nothing was written")
    write_atomically(output, content)
    print(printable(f"{output}: signed by {name_of(signer.signing_cert)} as {request.role}"), flush=True)
    for remark in found.sign_off.remarks:
        print(printable(f"{output}: {remark}"), file=sys.stderr)


def _secret(variable: str, question: str) -> str | None:
    if variable in os.environ:
        return os.environ[variable]
    try:
        return getpass.getpass(printable(f"{question}: ")) if sys.stdin.isatty() else None
    except EOFError:
        return None
