"""Checking that an SVG is a still drawing that needs nothing outside itself."""

import base64
import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NoReturn
from urllib.parse import unquote, unquote_to_bytes
from xml.parsers import expat

from calcdsl.diagnostics import Problem, Source, Span
from calcdsl.files.decoding import unhidden
from calcdsl.files.grid import shortened

MAX_DEPTH = 100
MAX_DRAWN_ELEMENTS = 2_000_000

_SVG, _XHTML = "http://www.w3.org/2000/svg", "http://www.w3.org/1999/xhtml"
_XML_BASE = "http://www.w3.org/XML/1998/namespace base"
_PLAIN = "save the drawing as plain SVG, or as PNG"
_EMBED = "embed pictures as PNG or JPEG, turn text into paths and remove links, or save the drawing as PNG"
_RASTER = re.compile(r"data:image/(?:png|jpe?g)(;base64)?,", re.IGNORECASE)
_CSS_ESCAPE = re.compile(r"\\(?:([0-9a-fA-F]{1,6})\s?|(.))", re.DOTALL)
_CSS_URL = re.compile(r"""url\([\s'"]*([^)'"]*)""", re.IGNORECASE)
_CSS_FETCH = re.compile(r"@import|@color-profile|\b(?:image|image-set|src)\(", re.IGNORECASE)
# Illustrator names its namespaces by entities of this form, which can neither nest nor fetch.
_NAMESPACE_ENTITY = re.compile(r"ns_\w+ http://(?:ns\.adobe\.com|www\.w3\.org)/[\w./]{0,60}")


def check_svg(data: bytes, name: str) -> list[bytes]:
    """Returns the raster pictures that are embedded in it."""
    return _Checker(data, name).run()


@dataclass(eq=False)
class _Element:
    tag: str
    children: list["_Element"] = field(default_factory=list)
    uses: list[str] = field(default_factory=list)


class _Checker:
    def __init__(self, data: bytes, name: str) -> None:
        self._data, self._name = data, name
        self._open = [_Element("")]
        self._by_id: defaultdict[str, list[_Element]] = defaultdict(list)
        self._sizes: dict[_Element, int] = {}
        self._count = 0
        self._css: list[str] = []
        self._rasters: list[bytes] = []
        self._parser = parser = expat.ParserCreate(namespace_separator=" ")
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = self._entity
        parser.SkippedEntityHandler = self._skipped_entity
        parser.AttlistDeclHandler = lambda *_: self._refuse("declares attributes in its DOCTYPE", _PLAIN)
        parser.ProcessingInstructionHandler = self._instruction

    def run(self) -> list[bytes]:
        try:
            self._parser.Parse(self._data, True)
        except (expat.ExpatError, ValueError, LookupError) as error:
            cause = (
                expat.ErrorString(error.code) if isinstance(error, expat.ExpatError) else "unknown encoding"
            )
            self._refuse(f"is damaged: {cause}", "export it again")
        self._drawn_size(self._open[0], 0)
        return self._rasters

    def _refuse(self, cause: str, hint: str) -> NoReturn:
        # Exported drawings are often one huge line, which a message should not quote.
        lines = self._data.splitlines()[: self._parser.CurrentLineNumber] or [b""]
        shown = unhidden(lines[-1][:200].decode(errors="replace"))
        source = Source(self._name, "\n" * (len(lines) - 1) + shown)
        span = Span(source, len(lines) - 1, len(source.text))
        raise Problem(unhidden(f"the SVG {cause}"), hint, span)

    def _entity(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        if is_parameter or not _NAMESPACE_ENTITY.fullmatch(f"{name} {value}"):
            self._refuse(f"declares the entity `{shortened(name)}`", _PLAIN)

    def _skipped_entity(self, name: str, _is_parameter: bool) -> None:
        self._refuse(f"uses the entity `{shortened(name)}`", _PLAIN)

    def _instruction(self, target: str, _content: str) -> None:
        if target.lower() == "xml-stylesheet":
            self._refuse("refers to a style sheet outside itself", _PLAIN)

    def _start(self, qualified: str, attributes: dict[str, str]) -> None:
        namespace, _, tag = qualified.rpartition(" ")
        if len(self._open) == 1 and tag != "svg":
            raise Problem(f"`{self._name}` is a web page or other XML, not an SVG picture", _PLAIN)
        if len(self._open) == 1 and namespace != _SVG:
            self._refuse(
                "lacks its namespace, so browsers would not show it", f'add `xmlns="{_SVG}"` to `<svg>`'
            )
        if tag.lower() in ("script", "handler"):
            self._refuse("holds a script", _PLAIN)
        if tag.lower() == "foreignobject" or namespace == _XHTML:
            self._refuse(
                "holds a `foreignObject` or HTML, which a PDF cannot show",
                "export it with plain text labels and without editing data, or as PNG",
            )
        element = _Element(tag)
        self._open[-1].children.append(element)
        self._open.append(element)
        self._count += 1
        self._check_size(self._count, len(self._open))
        for key, value in attributes.items():
            self._attribute(key, value)

    def _attribute(self, qualified: str, value: str) -> None:
        namespace, _, key = qualified.rpartition(" ")
        if key.lower().startswith("on") and not namespace:
            self._refuse(f"holds a script in `{shortened(key)}`", _PLAIN)
        if key == "attributeName" and re.search("^on|href|src", value.strip(), re.IGNORECASE):
            self._refuse("animates a link or a script", _PLAIN)
        if key in ("href", "src") or qualified == _XML_BASE:
            self._reference(value)
        elif qualified == "id":
            self._by_id[value].append(self._open[-1])
        elif "(" in value and not namespace and not key.startswith(("data-", "aria-")):
            self._style(value)

    def _text(self, text: str) -> None:
        if self._open[-1].tag == "style":
            self._css.append(text)

    def _end(self, _qualified: str) -> None:
        if self._open[-1].tag == "style":
            self._style("".join(self._css))
            self._css.clear()
        self._open.pop()

    def _style(self, css: str) -> None:
        css = _CSS_ESCAPE.sub(lambda found: found[2] or chr(min(int(found[1], 16), 0x7F)), css)
        if fetch := _CSS_FETCH.search(css):
            self._refuse(f"refers to something outside itself with `{fetch[0].rstrip('(')}`", _EMBED)
        for target in _CSS_URL.findall(css):
            self._reference(target)

    def _reference(self, target: str) -> None:
        target = target.strip(" \t\r\n")
        if target.startswith("#"):
            if self._open[-1].tag == "image":
                self._refuse("has an `image` that refers to the drawing itself", _EMBED)
            if self._open[-1].tag not in ("a", "style"):
                self._open[-1].uses.append(unquote(target[1:]))
        elif raster := _RASTER.match(target):
            content = unquote_to_bytes(target[raster.end() :])
            try:
                self._rasters.append(base64.b64decode(content + b"==") if raster[1] else content)
            except ValueError:
                self._refuse("holds a damaged picture", "export it again")
        elif target.lower().startswith("data:"):
            self._refuse(
                f"embeds `{shortened(re.split('[;,]', target, maxsplit=1)[0])}`, not a PNG or JPEG", _EMBED
            )
        else:
            self._refuse(f"refers to `{shortened(target)}`, which is outside itself", _EMBED)

    def _drawn_size(self, element: _Element, depth: int) -> int:
        """A group that uses another twice, which uses a third twice, doubles the work at each step."""
        if element not in self._sizes:
            self._check_size(0, depth)
            used = (target for name in element.uses for target in self._by_id.get(name, ()))
            size = 1
            for part in (*element.children, *used):
                size += self._drawn_size(part, depth + 1)
                self._check_size(size, depth)
            self._sizes[element] = size
        return self._sizes[element]

    def _check_size(self, elements: int, depth: int) -> None:
        if depth > MAX_DEPTH:
            self._refuse(f"refers to itself in a circle, or nests deeper than {MAX_DEPTH} levels", _PLAIN)
        if elements > MAX_DRAWN_ELEMENTS:
            self._refuse(f"draws more than the limit of {MAX_DRAWN_ELEMENTS:,} elements", "save it as PNG")
