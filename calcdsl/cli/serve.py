import argparse
import gc
import os
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from calcdsl.diagnostics import Problem
from calcdsl.limits import THREAD_STACK_BYTES
from calcdsl.plain_text import printable

if TYPE_CHECKING:
    from calcdsl.preview.server import Server

_USUAL_PORT = 8765
# At Python's own rate the collector would run many times in each update.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def _port(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) <= 65535):
        raise argparse.ArgumentTypeError("use a number from 0 to 65535")
    return int(text)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("sheet", type=Path, metavar="SHEET", help="a .calc file, or a folder of them")
    parser.add_argument(
        "--port",
        type=_port,
        metavar="N",
        help=f"0 takes a free one (default: {_USUAL_PORT}, or a free one if that is in use)",
    )
    parser.add_argument("--no-open", action="store_true", help="do not open a browser")
    parser.epilog = "Only this machine can reach the preview, and it writes to no sheet. Ctrl-C ends it."


def run(arguments: argparse.Namespace) -> int:
    target: Path = arguments.sheet
    if not os.path.isdir(target):
        from calcdsl.files.loader import open_project

        loader, path = open_project(target)
        loader.read(path)
    with suppress(KeyboardInterrupt), _listening(arguments.port) as server:
        print(f"Serving {printable(str(target))} at {server.url} (Ctrl-C ends it)", flush=True)
        threading.stack_size(THREAD_STACK_BYTES)
        if not arguments.no_open and sys.stdout.isatty():
            _open_browser(server.url)
        from calcdsl.preview.routes import Routes

        routes = Routes(target)
        server.answer = routes.answer
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        threading.Thread(target=routes.warm_up, daemon=True).start()
        server.serve_forever()
    return 0


def _listening(port: int | None) -> "Server":
    from calcdsl.preview.server import Server

    if port is None:
        with suppress(Problem):
            return Server(_USUAL_PORT)
    return Server(port or 0)


def _open_browser(url: str) -> None:
    import webbrowser

    # With no desktop, a text browser would take over the terminal.
    has_desktop = any(os.environ.get(name) for name in ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"))
    if has_desktop or sys.platform in ("win32", "darwin"):
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
