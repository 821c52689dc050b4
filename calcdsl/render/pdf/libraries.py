"""Loads WeasyPrint, or says how to install the system libraries that it needs."""

import contextlib
import io
import platform
import sys
import warnings
from collections.abc import Iterator
from typing import Any

from calcdsl.diagnostics import Problem

_LIBRARIES = ("gobject", "pango", "harfbuzz", "fontconfig")
_DEBIAN = "sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0"
_LINUX = {
    "debian": _DEBIAN,
    "ubuntu": _DEBIAN,
    "fedora": "sudo dnf install pango",
    "rhel": "sudo dnf install pango",
    "arch": "sudo pacman -S pango",
    "alpine": "sudo apk add pango harfbuzz-subset fontconfig",
    "suse": "sudo zypper install libpango-1_0-0 libharfbuzz-subset0",
}


def install_advice() -> str:
    if sys.platform == "darwin":
        return "run `brew install pango`, then `export DYLD_FALLBACK_LIBRARY_PATH=$(brew --prefix)/lib`"
    if sys.platform == "win32":
        return (
            "install MSYS2, run `pacman -S mingw-w64-ucrt-x86_64-pango` in its shell, "
            "then `set WEASYPRINT_DLL_DIRECTORIES=C:\\msys64\\ucrt64\\bin`"
        )
    try:
        release = platform.freedesktop_os_release()
    except OSError:
        release = {}
    for family in f"{release.get('ID', '')} {release.get('ID_LIKE', '')}".split():
        if family in _LINUX:
            return f"run `{_LINUX[family]}`"
    return "install Pango with the system's package manager"


@contextlib.contextmanager
def _without_library_search() -> Iterator[None]:
    """WeasyPrint tries several names for each library, and on Linux each miss runs ldconfig, gcc and ld.
    The right name is among them, and the dynamic loader finds it unaided."""
    import ctypes.util

    search = ctypes.util.find_library

    def find_library(name: str) -> str | None:
        return None if name.removeprefix("lib").startswith(_LIBRARIES) else search(name)

    ctypes.util.find_library = find_library
    try:
        yield
    finally:
        ctypes.util.find_library = search


def load_weasyprint() -> Any:
    if sys.platform == "linux" and "weasyprint" not in sys.modules:
        with contextlib.suppress(Problem), _without_library_search():
            return _imported()
        for name in [name for name in sys.modules if name.startswith("weasyprint.")]:
            del sys.modules[name]
    return _imported()


def _imported() -> Any:
    try:
        # WeasyPrint prints advice of its own before it raises.
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            import weasyprint
    except OSError:
        raise Problem(
            "a PDF needs the Pango system libraries, and they could not be loaded",
            f"{install_advice()}; or build with `--format html`, which does not need them",
        ) from None
    return weasyprint
