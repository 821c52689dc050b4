"""The outcome of a sheet as a document."""

import posixpath
from collections.abc import Iterator

import numpy as np

from calcdsl.eval.ir.statements import Quantity
from calcdsl.eval.outcome import Outcome
from calcdsl.fingerprint import fingerprint
from calcdsl.language import Language, language
from calcdsl.render.compose import appendices
from calcdsl.render.compose.body import blocks_of, image_of
from calcdsl.render.compose.context import Context, listed
from calcdsl.render.compose.formula import EQUALS
from calcdsl.render.compose.prose import TypedProse, with_parsed_prose
from calcdsl.render.compose.quantity_tables import description_of, needs_symbol
from calcdsl.render.document import Block, Document, Heading, HouseStyle, Revision, Text
from calcdsl.render.mathtree import Row
from calcdsl.warning_codes import message_in

_MOST_WARNINGS = 20


def compose(outcome: Outcome, lang: str | Language | None = None) -> Document:
    """For an outcome without errors."""
    main = outcome.program.main
    settings = main.settings
    context = Context(outcome, lang if isinstance(lang, Language) else language(lang or settings.lang))
    with np.errstate(all="ignore"):
        blocks = list(blocks_of(context, (each for each in main.body if not each.options.hidden)))
        blocks += list(appendices.summary(context, blocks))
        blocks += appendices.tolerances(context)
        blocks += _grounds(context)
        blocks += appendices.expectations(context)
        blocks += appendices.symbols(context)
        blocks += appendices.sources(context)
    texts = {key: text for key, text in settings.texts.items() if text}
    return Document(
        lang=context.language.code,
        header={"title": posixpath.splitext(posixpath.basename(main.path))[0], **texts},
        verdict=outcome.verdict,
        reservations="; ".join(_reservations(context)),
        fingerprint=fingerprint(outcome.program.loader, main.path, outcome.overrides),
        blocks=tuple(with_parsed_prose(blocks, context.language)),
        draft=settings.status == "draft",
        stamp_room=settings.stamp == "round",
        history=tuple(Revision(*entry) for entry in settings.history),
        notices=tuple(_notices(context)),
        style=_house_style(outcome),
    )


def _grounds(context: Context) -> Iterator[Block | TypedProse]:
    """What the results rest on, and the sheet's own text does not print."""
    if context.outline.auxiliary:
        yield appendices.heading(context, "auxiliary")
        yield from blocks_of(context, context.outline.auxiliary)
    if context.outline.borrowed:
        yield appendices.heading(context, "borrowed")
    for count, (module, statements) in enumerate(context.outline.borrowed.items(), 1):
        yield Heading(
            2, "", context.phrase("from_sheet", sheet=context.relative(module.path)), f"borrowed-{count}"
        )
        yield from blocks_of(context, statements)


def _overridden(context: Context, quantity: Quantity) -> Text:
    setting = Row((context.symbol(quantity, linked=True), EQUALS, context.value_of(quantity)))
    if needs_symbol(context, quantity):
        return (setting,)
    return (setting, " (", *description_of(context, quantity), ")")


def _notices(context: Context) -> Iterator[Text]:
    outcome = context.outcome
    if outcome.settings:
        values = (_overridden(context, quantity) for quantity in outcome.settings)
        yield context.phrase("overridden_notice", inputs=listed(values, "; "))
    loader = outcome.program.loader
    names = {loader.display(path): context.relative(path) for path in loader.files}
    warnings = [diagnostic for diagnostic in outcome.diagnostics if diagnostic.code]
    # The order of the diagnostics follows their paths, which depend on the current folder.
    warnings.sort(
        key=lambda each: (bool(each.accepted), names.get(each.file, each.file), each.line, each.column)
    )
    for warning in warnings[:_MOST_WARNINGS]:
        place = f"{names.get(warning.file, warning.file)}, ", *context.phrase("line", line=str(warning.line))
        message = context.portable(message_in(context.language, warning))
        key, reason = "accepted" if warning.accepted else "warning", warning.accepted.removesuffix(".")
        yield context.phrase(key, place=place, message=message, reason=reason)
    if len(warnings) > _MOST_WARNINGS:
        yield (f"… (+{len(warnings) - _MOST_WARNINGS})",)


def _reservations(context: Context) -> Iterator[str]:
    outcome, words = context.outcome, context.words
    accepted = sum(bool(diagnostic.accepted) for diagnostic in outcome.diagnostics)
    for key, count in (("warning_count", len(outcome.warnings)), ("accepted_count", accepted)):
        if count:
            yield words[key].format(count=count)
    yield from (words["failing_sheet"].format(sheet=sheet) for sheet in outcome.failing_sheets)


def _house_style(outcome: Outcome) -> HouseStyle:
    loader, paths = outcome.program.loader, outcome.program.main.settings.style
    logo = None
    if "logo" in paths:
        from calcdsl.files.images import read_image

        logo = image_of(*read_image(loader.read(paths["logo"]), paths["logo"]))
    css, template = (
        loader.text(paths[name])[0].text if name in paths else "" for name in ("css", "template")
    )
    return HouseStyle(logo, css, template)
