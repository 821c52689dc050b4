"""Chooses what to offer at the cursor."""

import re
from collections.abc import Iterable
from typing import NamedTuple, assert_never

from lsprotocol import types as lsp
from lsprotocol.types import CompletionItemKind as Kind

from calcdsl.diagnostics import Span
from calcdsl.eval.ir.options import ALLOWED, EXAMPLES, STYLES
from calcdsl.eval.ir.terms import Term
from calcdsl.eval.settings import HEADER_KEYS
from calcdsl.lsp import offers
from calcdsl.lsp.cursor import Cursor, cursor_at, open_bracket, operand_start
from calcdsl.lsp.offers import Offer
from calcdsl.lsp.probing import argument_for, expression_of
from calcdsl.lsp.symbols import NAME
from calcdsl.lsp.workspace import Analysis
from calcdsl.syntax import nodes as n
from calcdsl.syntax.lines import clean_line, keyword_of

TRIGGERS = (".", '"', "@", "{", "/", " ")
_MOST_OFFERS = 2000
_LOOK_BACK = 400
_TABLE_FILES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_PICTURES = (".png", ".jpg", ".jpeg", ".svg")
_WORD = re.compile(rf"(?:°[CF]?|[%‰]|{NAME})?\Z")
_NUMBER = r"(?<![\w.])[\d_]*\.?\d+(?:[eE][-+]?\d+)?"
_UNIT_SO_FAR = r"(?:(?:[^\s\d*/()\[\],;+=<>-][^\s*/()\[\],;+=<>]*|1)(?:-\d)?[*/]\(?)"
_AFTER_NUMBER = re.compile(rf"(?:{_NUMBER}|(?<![\w)\]])\[[-\d\s.,;_eE]+\]) ?(?P<more>{_UNIT_SO_FAR}+)?\Z")
_IN_UNIT = re.compile(rf"(?:{_NUMBER}|\] )\s*\[[^\[\]]*\Z|=\s*\?[^\"@]*\Z")
_IN_TARGET = re.compile(
    r"(?:->|→)(?P<unit>(?:(?!\s(?:against|from)\s)[^\"@,;()]|\([^()]*\))*(?:\([^()]*)?)\Z"
)
_CLAUSES = {"plot": ("against", "from", "to"), "cases": ("show",), "use": ("as",)}
_STATEMENT_FORMS = {
    "check": 'check tau <= tau_A "label"',
    "require": 'require 4 <= i <= 16 "label"',
    "expect": "expect d = 14.67 mm",
    "use": 'use "lib/bolts.calc" as bolts',
    "source": 'source key "Author. Title. Year."',
    "show": 'show t "caption"',
    "cases": 'cases fleet show a, b "caption"',
    "plot": 'plot y against x "caption"',
    "solve": 'solve "caption" {',
}
_STATEMENTS: dict[str, type] = {
    **dict.fromkeys(("check", "require", "expect"), n.Criterion),
    **{kind.__name__.lower(): kind for kind in (n.Solve, n.Show, n.Cases, n.Plot, n.Use)},
    "source": n.Citation,
}


class Choice(NamedTuple):
    offers: Iterable[Offer] = ()
    typed: str = ""
    """What stands before the cursor, and is replaced."""
    rest: str = ""
    """The same after the cursor."""
    invited_by: str = ""
    """The characters at which it opens without being asked for."""


def completions(analysis: Analysis, params: lsp.CompletionParams) -> lsp.CompletionList:
    source, offset = analysis.text.source, analysis.text.offset(params.position)
    trigger = params.context.trigger_character if params.context else None
    choice = _choice(analysis, cursor_at(source, offset))
    if trigger and trigger not in choice.invited_by:
        return lsp.CompletionList(is_incomplete=False, items=[])
    found = list(choice.offers)
    # A prime or a comma that is typed already belongs to the word, if an offer goes on from it.
    before = source.text[max(offset - _LOOK_BACK, 0) : offset]
    marked = (offer.label for offer in found if offer.label in analysis.main.tree.marked_names)
    starts = (label[:end] for label in marked for end in range(len(choice.typed) + 1, len(label) + 1))
    begun = (start for start in starts if re.search(rf"(?<!\w){re.escape(start)}\Z", before))
    choice = choice._replace(typed=max(begun, key=len, default=choice.typed))
    is_cut = len(found) > _MOST_OFFERS
    if is_cut:
        found = [offer for offer in found if offer.label.casefold().startswith(choice.typed.casefold())]
    place = analysis.text.range(Span(source, offset - len(choice.typed), offset + len(choice.rest)))
    items = [
        lsp.CompletionItem(
            label=offer.label,
            kind=offer.kind,
            detail=offer.detail or None,
            documentation=offer.description or None,
            sort_text=f"{count:04}",
            text_edit=lsp.TextEdit(place, offer.text or offer.label),
        )
        for count, offer in enumerate(found[:_MOST_OFFERS])
    ]
    return lsp.CompletionList(is_incomplete=is_cut, items=items)


def _last_word(text: str) -> str:
    match = _WORD.search(text[-_LOOK_BACK:])
    return match[0] if match else ""


def _in_header(analysis: Analysis, cursor: Cursor) -> Choice:
    key, colon, value = cursor.before.partition(":")
    if colon:
        values = offers.words(offers.HEADER_VALUES.get(key.strip(), ()), Kind.EnumMember)
        return Choice(values, value.lstrip(), invited_by=" ")
    given = {line.key.name for line in analysis.main.tree.header} - {"history", key.strip()}
    ending = "" if ":" in cursor.after else ": "
    keys = [Offer(name, Kind.Property, text=name + ending) for name in HEADER_KEYS if name not in given]
    return Choice(keys, key.lstrip())


def _in_words(analysis: Analysis, cursor: Cursor) -> Choice:
    module = analysis.main
    before = re.sub(r"\\.|`[^`]*`", lambda hidden: " " * len(hidden[0]), cursor.before.rpartition("\n")[2])
    if key := re.search(r"\[@([^\s\[\]]*)\Z", before):
        named = (offer for offer in offers.names(module) if offer.kind != Kind.Module)
        return Choice([*offers.labels(module), *named], key[1], invited_by="@")
    if path := re.search(r"^\s*>\s*!\[.*\]\(([^()]*)\Z", before):
        return Choice(offers.files(analysis, path[1], _PICTURES), path[1], invited_by="/")
    if live := re.search(r"(?<!\))\{([^{}#$]*)\Z", before):
        inside = Cursor("code", live[1], cursor.after, clean_line(live[1])[0])
        names = Choice(offers.names(module, values_only=True), _last_word(live[1]), invited_by="{")
        return _unit_or_member(analysis, inside) or names
    if before.count("$") % 2:
        math = before.rpartition("$")[2]
        inside = Cursor("code", math, cursor.after, clean_line(math)[0])
        return _unit_or_member(analysis, inside) or Choice(_operands(analysis, cursor), _last_word(math))
    return Choice()


def _in_text(analysis: Analysis, cursor: Cursor) -> Choice:
    quote = cursor.code.rindex('"')
    typed = cursor.before[quote + 1 :]
    found = _texts(analysis, cursor, cursor.code[:quote].rstrip(), typed)
    if found is None:
        return _in_words(analysis, cursor._replace(before=typed))
    # Only a text that the next quote closes: an unclosed one must not swallow a description.
    rest = re.match(r'[^"]*(?=")', cursor.after) if cursor.after.count('"') % 2 else None
    return Choice(found, typed, rest[0] if rest else "", '"/')


def _texts(analysis: Analysis, cursor: Cursor, code: str, typed: str) -> Iterable[Offer] | None:
    """What fits between the quotes that open after `code`; None for a description."""
    module = analysis.main
    if code == "use":
        return offers.files(analysis, typed, (".calc",))
    if defined := re.fullmatch(rf"({NAME})\s*=\s*(?:\[\s*(?:\"_*\"\s*[,;]\s*)*)?", code):
        name = defined[1]
        return offers.choices(module, name, cursor.after) or offers.keys_for_input(analysis, name)
    if code.endswith(("==", "!=", "≠")):
        left = code.rstrip("=!≠").rstrip()
        name = cursor.before[operand_start(left) : len(left)]
        known = offers.choices(module, name) or offers.keys_for_input(analysis, name)
        return known or offers.column_texts(analysis, expression_of(module, name))
    if not (bracket := open_bracket(code)):
        return None
    if code[bracket[0]] == "[":
        bracket = open_bracket(code[: bracket[0]]) or bracket
    start, separators = bracket
    callee = expression_of(module, code[operand_start(code[:start]) : start])
    name = callee.span.text if callee else ""
    if name == "table" and not separators:
        return [*offers.bundled_tables(analysis), *offers.files(analysis, typed, _TABLE_FILES)]
    if name == "lookup" and len(separators) == 1:
        return offers.keys(analysis, module, _operand(analysis, cursor, start + 1, separators[0]))
    return offers.keys_for_argument(analysis, callee, len(separators)) if callee else []


def _operand(analysis: Analysis, cursor: Cursor, start: int, end: int) -> Term | None:
    """A parameter stands for what the function's first call passes."""
    node = expression_of(analysis.main, cursor.before[start:end].replace("\n", " "))
    function, parameters = cursor.function or ("", [])
    if node and (items := cursor.variables.get(node.span.text)):
        node = expression_of(analysis.main, items)
    if node and node.span.text in parameters:
        return argument_for(analysis.main, function, parameters.index(node.span.text))
    return node


def _unit_or_member(analysis: Analysis, cursor: Cursor) -> Choice | None:
    typed = _last_word(cursor.code)
    code = cursor.code[: len(cursor.code) - len(typed)]
    tail = code[-_LOOK_BACK:]
    if target := _IN_TARGET.search(tail):
        if re.search(r"[\w)\]°%]\s+\Z", target["unit"]):
            return Choice(offers.words(_CLAUSES.get(keyword_of(code), ())), typed)
        return Choice(offers.units(), typed, invited_by="" if target["unit"].strip() else " ")
    if _IN_UNIT.search(tail):
        return Choice(offers.units(), typed)
    if code.endswith(".") and not code.endswith(".."):
        owner = _operand(analysis, cursor, operand_start(code[:-1]), len(code) - 1)
        return Choice(offers.members(analysis, owner), typed, invited_by=".")
    if number := _AFTER_NUMBER.search(tail):
        # `3 kN*y` may go on with a name, and `if x > 5 then` with a keyword.
        others = _operands(analysis, cursor) if number["more"] else _keywords(cursor)
        if not number["more"] and not typed and not code.endswith(" "):
            return Choice()
        return Choice([*offers.units(), *others], typed)
    return None


def _keywords(cursor: Cursor) -> list[Offer]:
    choice = ("then", "else") if re.search(r"\bif\b", cursor.code) else ()
    if re.search(rf"\bfor\s+{NAME}\s+\w*\Z", cursor.code):
        return offers.words(("in", "from", "at"))
    bound = ("to",) if re.search(r"\bfor\s+\w+\s+from\b[^()]*\Z", cursor.code) else ("for",)
    clauses = bound if open_bracket(cursor.code) else ()
    return offers.words((*_CLAUSES.get(keyword_of(cursor.code), ()), *choice, "and", "or", *clauses))


def _operands(analysis: Analysis, cursor: Cursor) -> list[Offer]:
    parameters = cursor.function[1] if cursor.function else []
    defined = re.match(rf"({NAME})\s*(?:\([^()]*\)\s*)?=(?!=)", cursor.code)
    hidden = {*parameters, *cursor.variables, defined[1] if defined else ""}
    return [
        *(Offer(name, Kind.Variable, "a variable of this formula") for name in cursor.variables),
        *(Offer(name, Kind.Variable, "a parameter") for name in parameters),
        *(offer for offer in offers.names(analysis.main) if offer.label not in hidden),
        *offers.builtins(analysis.main),
        *offers.words(("if", "not")),
    ]


def _options(cursor: Cursor) -> list[Offer]:
    is_unknown = re.match(r"\w+\s*=\s*\?", cursor.code)
    kind = n.Unknown if is_unknown else n.Function if cursor.function else n.Definition
    allowed = ALLOWED.get(_STATEMENTS.get(keyword_of(cursor.code), kind), ())
    return [Offer(name, Kind.Property, EXAMPLES[name]) for name in allowed]


def _option_arguments(analysis: Analysis, cursor: Cursor, option: str) -> Iterable[Offer]:
    if option == "source":
        return offers.labels(analysis.main, only_sources=True)
    if option == "columns":
        start = len(keyword_of(cursor.code))
        ends = (end.start() for end in re.finditer(r'\bshow\b|["@]', cursor.code) if end.start() > start)
        end = next((end for end in ends if not open_bracket(cursor.code[:end])), start)
        return offers.members(analysis, _operand(analysis, cursor, start, end))
    return offers.words(STYLES if option == "style" else (), Kind.EnumMember)


def _in_code(analysis: Analysis, cursor: Cursor) -> Choice:
    typed = _last_word(cursor.code)
    code = cursor.code[: len(cursor.code) - len(typed)]
    if code.endswith("@"):
        return Choice(_options(cursor), typed, invited_by="@")
    if option := re.search(r"@(source|columns|style|label|digits|symbol)\([^()]*\Z", code):
        return Choice(_option_arguments(analysis, cursor, option[1]), typed)
    if not code.strip():
        statements = [Offer(word, Kind.Keyword, form) for word, form in _STATEMENT_FORMS.items()]
        # An equation of a `solve` block starts with a name.
        names = (offer for offer in offers.names(analysis.main) if offer.label != typed)
        return Choice([*statements, *names], typed)
    if keyword_of(code) in ("use", "source"):
        return Choice(offers.words(["as"] if re.fullmatch(r'use\s*"_*"\s*', code) else ()), typed)
    if choice := _unit_or_member(analysis, cursor):
        return choice
    if re.search(rf"[\w)\]]\s+for\s+(?:{NAME}\s+(in|at)\s+)?\Z", code):
        return Choice(() if code.rstrip().endswith("for") else _operands(analysis, cursor), typed)
    follows_operand = re.search(
        r"(?:[)\]\"°%]|\b(?!(?:if|then|else|and|or|not|against|from|to|show)\s)\w+)\s+\Z", code
    )
    if follows_operand and code.strip() != keyword_of(code):
        return Choice(_keywords(cursor), typed)
    return Choice(_operands(analysis, cursor), typed)


def _choice(analysis: Analysis, cursor: Cursor) -> Choice:
    match cursor.place:
        case "header":
            return _in_header(analysis, cursor)
        case "words":
            return _in_words(analysis, cursor)
        case "text":
            return _in_text(analysis, cursor)
        case "code":
            return _in_code(analysis, cursor)
        case "comment":
            return Choice()
    assert_never(cursor.place)
