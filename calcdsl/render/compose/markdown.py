"""The Markdown of prose: CommonMark with tables, strikethrough and footnotes, and without raw HTML."""

import re

from markdown_it import MarkdownIt
from markdown_it.common.normalize_url import normalizeLink
from markdown_it.rules_inline import StateInline
from mdit_py_plugins.footnote import footnote_plugin

_TIMES = re.compile(r"(?<=[\w)\ue001])\*(?=[\w(\ue000])")


class Parser(MarkdownIt):
    def __init__(self, deepest: int) -> None:
        super().__init__("commonmark", {"html": False, "maxNesting": deepest})
        # `[1]: Author` would vanish as the definition of a link.
        self.enable(["table", "strikethrough"]).disable("reference")
        self.inline.ruler.before("emphasis", "times", _times)
        self.use(footnote_plugin, inline=False, move_to_end=False, always_match_refs=True)

    # Link targets stay as typed: they are judged after the live values are put into them.
    def validateLink(self, url: str) -> bool:
        return True

    def normalizeLink(self, url: str) -> str:
        return url

    def normalizeLinkText(self, link: str) -> str:
        return link

    def encoded(self, url: str) -> str:
        # A stray bracket in the host would make the PDF writer's URL parser raise.
        return normalizeLink(url).replace("[", "%5B").replace("]", "%5D")


def _times(state: StateInline, silent: bool) -> bool:
    """The star in `2*3*4` or `b*(h + 1)` multiplies, and starts no emphasis."""
    if not _TIMES.match(state.src, state.pos):
        return False
    if not silent:
        state.pending += "*"
    state.pos += 1
    return True
