"""The sandbox in which the built-in template and a house style's run."""

from contextlib import suppress
from functools import cache
from pathlib import Path

from jinja2 import FileSystemBytecodeCache, FunctionLoader
from jinja2.bccache import Bucket
from jinja2.sandbox import ImmutableSandboxedEnvironment

from calcdsl.files.cache import cache_folder
from calcdsl.patterns import regex

BUILT_IN = "report.html"
# A template sees only such a slot for each part, so it can place a part but not alter it.
SLOT = regex("\ue002([a-z]+)\ue003")


class _CompiledTemplates(FileSystemBytecodeCache):
    """A cache that is damaged, or on a full disk, only costs time."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(Exception):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            super().dump_bytecode(bucket)


def _source(name: str) -> str | None:
    return Path(__file__).with_name(BUILT_IN).read_text("utf-8") if name == BUILT_IN else None


@cache
def environment() -> ImmutableSandboxedEnvironment:
    folder = cache_folder()
    sandbox = ImmutableSandboxedEnvironment(
        loader=FunctionLoader(_source),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        bytecode_cache=_CompiledTemplates(str(folder), "template-%s.cache") if folder else None,
    )
    sandbox.globals.clear()
    return sandbox
