"""A house style's template. It may come from a stranger, so it only arranges text: it cannot compute,
read, fetch or run anything, nor leave out what a signer must see."""

from collections.abc import Mapping
from html import escape
from html.parser import HTMLParser
from typing import Any

from jinja2 import TemplateError, TemplateNotFound, TemplateSyntaxError, nodes

from calcdsl.diagnostics import Problem, either, nearest
from calcdsl.render.markup.sandbox import BUILT_IN, SLOT, environment

_LONGEST_SOURCE = 100_000
_LONGEST_OUTPUT = 1_000_000
_DEEPEST_NESTING = 40
_REQUIRED_PARTS = ("verdict", "signatures", "fingerprint", "notices")
_BLOCKS = ("title_block", "letterhead", "title", "identity", "history", "before", "after")
_FILTERS = ("upper", "lower", "capitalize", "title", "trim", "default", "length", "first", "last")
_NODES = (
    *(nodes.Output, nodes.TemplateData, nodes.Extends, nodes.Block, nodes.If, nodes.For),
    *(nodes.Name, nodes.Const, nodes.Getattr, nodes.Getitem, nodes.Filter, nodes.Test, nodes.Call),
    *(nodes.Compare, nodes.Operand, nodes.And, nodes.Or, nodes.Not, nodes.CondExpr),
)
_EMPTY_TAGS = ("br", "hr", "col")
_TAGS = (
    *("div", "span", "p", "header", "footer", "main", "section", "address", "h1", "h2", "h3", "a"),
    *("b", "i", "em", "strong", "small", "sub", "sup", "ul", "ol", "li", "dl", "dt", "dd"),
    *("table", "colgroup", "thead", "tbody", "tfoot", "tr", "th", "td", *_EMPTY_TAGS),
)
_ATTRIBUTES = ("class", "lang", "title", "colspan", "rowspan", "href")


def _problem(message: str, hint: str, line: int | None = None) -> Problem:
    place = f", line {line}" if line else ""
    return Problem(f"the house style's template{place}: {message}", hint)


def run_house_template(source: str, context: Mapping[str, Any]) -> str:
    if len(source) > _LONGEST_SOURCE:
        raise _problem(f"it is longer than {_LONGEST_SOURCE} characters", "shorten it")
    try:
        tree = environment().parse(source)
        _vet(tree, context)
        chunks, length = [], 0
        for chunk in environment().from_string(tree).generate(context):
            chunks.append(chunk)
            length += len(chunk)
            if length > _LONGEST_OUTPUT:
                raise _problem(f"it writes more than {_LONGEST_OUTPUT} characters", "shorten its loops")
    except TemplateNotFound as error:
        raise _problem(f"it cannot read `{error.name}`", f'only "{BUILT_IN}" can be extended') from None
    except TemplateSyntaxError as error:
        raise _problem(str(error.message), "correct the template's Jinja syntax", error.lineno) from None
    except (TemplateError, TypeError, ValueError, LookupError, SyntaxError, RecursionError) as error:
        raise _problem(str(error), f"a template can use {either(context, 'and')}") from None

    rewriter = _Rewriter()
    rewriter.feed("".join(chunks))
    frame = rewriter.finished()
    placed = SLOT.findall(frame)
    if "calculation" not in placed:
        hint = f'start it with {{% extends "{BUILT_IN}" %}}, or print {{{{ calculation }}}}'
        raise _problem("it leaves out the calculation", hint)
    for name in context:
        if placed.count(name) > 1 and name != "logo":
            raise _problem(f"it prints `{name}` more than once", "print each part once")
    return "".join(context[name] for name in _REQUIRED_PARTS if name not in placed) + frame


def _vet(tree: nodes.Template, context: Mapping[str, Any]) -> None:
    """Jinja's sandbox guards objects, but not time or memory. Without arithmetic, calls, assignments and
    nested loops, the work is bounded."""
    known = {*context, "super", "loop"} | {n.name for n in tree.find_all(nodes.Name) if n.ctx == "store"}
    extends = tree.find(nodes.Extends) is not None
    for node in tree.find_all(nodes.Node):
        if isinstance(node, nodes.Name) and node.name not in known:
            hint = f"write {either(nearest(node.name, context) or context)}"
            raise _problem(f"there is no `{node.name}`", hint, node.lineno)
        if isinstance(node, nodes.Block) and extends and node.name not in _BLOCKS:
            raise _problem(f"there is no block `{node.name}`", f"write {either(_BLOCKS)}", node.lineno)
        if isinstance(node, nodes.Filter) and node.name not in _FILTERS:
            raise _problem(f"the filter `{node.name}` is not allowed", f"use {either(_FILTERS)}", node.lineno)
        if isinstance(node, nodes.For) and not _is_plain_loop(node):
            hint = "write {% for entry in history %}, with no loop or block inside"
            raise _problem("this loop is not allowed", hint, node.lineno)
        is_foreign_call = isinstance(node, nodes.Call) and node.node != nodes.Name("super", "load")
        is_foreign_test = isinstance(node, nodes.Test) and node.name not in ("defined", "undefined")
        if is_foreign_call or is_foreign_test or not isinstance(node, _NODES):
            hint = "a template can print values and use extends, block, super(), if and for"
            raise _problem(f"`{type(node).__name__.lower()}` is not allowed", hint, node.lineno)


def _is_plain_loop(loop: nodes.For) -> bool:
    nests = any(loop.find(kind) for kind in (nodes.For, nodes.Block, nodes.Call))
    return loop.iter == nodes.Name("history", "load") and not loop.recursive and not nests


class _Rewriter(HTMLParser):
    """Writes the markup anew from what it understood, so that a browser can read nothing else into it."""

    def __init__(self) -> None:
        super().__init__()
        self._html: list[str] = []
        self._open: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag not in _TAGS:
            raise _problem(f"<{tag}> is not allowed", f"it writes the page's body, with {', '.join(_TAGS)}")
        written = ""
        for name, value in attrs:
            value = value or ""
            if name not in _ATTRIBUTES:
                raise _problem(
                    f"the attribute `{name}` is not allowed", "give a class, and style it in the CSS"
                )
            if SLOT.search(value):
                raise _problem(f"a part of the report stands in the attribute `{name}`", "print it as text")
            if name == "href" and not value.startswith(("https://", "http://", "mailto:", "#")):
                raise _problem(f"the link `{value}` is not allowed", "link to http, https, mailto or #")
            if name.endswith("span") and not (len(value) <= 2 and value.isdecimal()):
                raise _problem(f"`{name}` is `{value}`", "write a number below 100")
            written += f' {name}="{escape(value)}"'
        self._html.append(f"<{tag}{written}>")
        if tag not in _EMPTY_TAGS:
            self._open.append(tag)
        if len(self._open) > _DEEPEST_NESTING:
            raise _problem("its elements are nested too deeply", "close each element")

    def handle_endtag(self, tag: str) -> None:
        while tag in self._open:
            closed = self._open.pop()
            self._html.append(f"</{closed}>")
            if closed == tag:
                break

    def handle_data(self, data: str) -> None:
        self._html.append(escape(data, quote=False))

    def finished(self) -> str:
        self.close()
        return "".join(self._html) + "".join(f"</{tag}>" for tag in reversed(self._open))
