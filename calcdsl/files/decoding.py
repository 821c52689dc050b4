"""Bytes to text, for files as editors and spreadsheets save them."""

import codecs
import re
import unicodedata

from calcdsl.diagnostics import Diagnostic, Problem, Source, Span
from calcdsl.patterns import regex
from calcdsl.warning_codes import warning

_SAVE_AS_UTF8 = "open the file in the program that wrote it and save it as UTF-8"

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32-LE"),
    (codecs.BOM_UTF32_BE, "UTF-32-BE"),
    (codecs.BOM_UTF16_LE, "UTF-16-LE"),
    (codecs.BOM_UTF16_BE, "UTF-16-BE"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_SIGNATURES = (
    (b"%PDF-", "a PDF document"),
    (b"{\\rtf", "a rich-text (RTF) document"),
    (b"\xd0\xcf\x11\xe0", "an old or password-protected Word or Excel file"),
    (b"\x89PNG", "a PNG picture"),
    (b"\xff\xd8\xff", "a JPEG picture"),
    (b"GIF89a", "a GIF picture"),
    (b"\x1f\x8b", "a gzip archive"),
)
_ZIP_MEMBERS = (
    (b"word/document", "a Word document"),
    (b"xl/workbook", "an Excel workbook"),
    (b"opendocument.spreadsheet", "an OpenDocument workbook"),
    (b"opendocument.text", "an OpenDocument text"),
)
_BEYOND_LATIN = regex("[^\x00-\u02ff]")
_COMPOSABLE = regex(".?[^\x00-\u02ff]{1,500}")
_FORBIDDEN = regex("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ue000\ue001]")

# Latin letters, Greek letters and signs in UTF-8. Czech in Windows-1250 never gives these bytes.
_UTF8_SEQUENCE = re.compile(rb"[\xc2-\xc5\xce\xcf][\x80-\xbf]|\xe2[\x80-\xbf]{2}")
# The reverse: `VÝŠKA` and `ÚŽLABÍ` in Windows-1250 start with valid UTF-8 for Syriac and Arabic.
_UTF8_BY_CHANCE = regex("[\u034a\u034e\u0680-\u06bf\u0740-\u077f][A-Za-z]")
_CZECH = "áčďéěíňóřšťúůýž"
_LETTERS = _CZECH + "äôľĺöüëőű"
_SIGNS = "\u00a0\u00ad°±µ·×÷§€‰„“”‘’–—…•™ß"
_UNLIKELY_IN_1250 = regex(
    "|".join(
        (
            rf"[^\x00-\x7f{_LETTERS}{_LETTERS.upper()}{_SIGNS}©®«»‚]",
            r"[©®«‚][^\W\d]|[^\W\d][»][^\W\d]",  # Š, Ž, ť in ISO 8859-2, é in code page 852
            r"(?<![^\W\d])[ŘřľĽ](?![^\W\d]{2})",  # Ø, ø, ¾, ¼ in Windows-1252
            rf"(?<=[a-z])[{_LETTERS.upper()}]",
            r"[^\W\d\x00-\x7f]{6}",  # Cyrillic or Greek
        )
    )
)
_POLISH = str.maketrans("ąćęłńśźżĄĆĘŁŃŚŹŻ", "acelnszzACELNSZZ")
_LIKELY_IN_1252 = regex(rf"[\x00-\x7f{_SIGNS}²³¼½¾Øøº£©®äöüÄÖÜé]*")


def decode(data: bytes, name: str) -> tuple[Source, list[Diagnostic]]:
    """The text in NFC with `\\n` line ends, and a note if its encoding had to be inferred."""
    if kind := binary_kind(data):
        raise Problem(f"`{name}` is {kind}, not plain text", "save it as plain text in UTF-8")
    encoding = _declared_encoding(data)
    if encoding is None and data.count(0, 0, 4096) > 1:
        raise Problem(f"`{name}` is a binary file, not plain text", "save it as plain text in UTF-8")
    try:
        text = data.decode(encoding or "UTF-8")
    except UnicodeDecodeError as error:
        if encoding or _UTF8_SEQUENCE.search(data):
            raise _damaged(data, name, encoding or "UTF-8", error.start) from None
        source, notes = _from_code_page(data, name)
    else:
        by_chance = not encoding and not text.isascii() and _UTF8_BY_CHANCE.search(text)
        if by_chance and not _UNLIKELY_IN_1250.search(data.decode("cp1250", "replace")):
            source, notes = _from_code_page(data, name)
        else:
            source, notes = _source(text, name), []
    refuse_hidden_characters(source)
    if (lost := source.text.find("\ufffd")) >= 0:
        notes.append(
            warning("lost-character", "type it again", Span(source, lost, lost + 1)).diagnostic(name)
        )
    return source, notes


def binary_kind(data: bytes) -> str | None:
    """What the file is, in words, if it starts like a well-known format that is not plain text."""
    if data.startswith(b"PK\x03\x04"):
        return next((kind for member, kind in _ZIP_MEMBERS if member in data), "a ZIP archive")
    return next((kind for start, kind in _SIGNATURES if data.startswith(start)), None)


def composed(text: str) -> str:
    """NFC, piece by piece: over an endless run of accents it would take quadratic time."""
    if text.isascii() or not _BEYOND_LATIN.search(text):
        return text
    return _COMPOSABLE.sub(lambda piece: unicodedata.normalize("NFC", piece[0]), text)


def unhidden(text: str) -> str:
    """`text` with a visible mark for each character that could steer a terminal."""
    return _FORBIDDEN.sub("\ufffd", text)


def _declared_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:4096]
    if len(start) < 4 or 0 not in start:
        return None
    zeros = [start[offset::4].count(0) / len(start[offset::4]) > 0.5 for offset in range(4)]
    patterns: dict[tuple[int, ...], str] = {
        (0, 1, 1, 1): "UTF-32-LE",
        (1, 1, 1, 0): "UTF-32-BE",
        (0, 1, 0, 1): "UTF-16-LE",
        (1, 0, 1, 0): "UTF-16-BE",
    }
    if tuple(zeros) in patterns:
        return patterns[tuple(zeros)]
    # Fewer zeros, as in a text with many Czech or Greek letters.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(1, len(start) // 8) and min(even, odd) == 0:
        return "UTF-16-BE" if even else "UTF-16-LE"
    return None


def _source(text: str, name: str) -> Source:
    # DOS programs end a file with Ctrl+Z.
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return Source(name, composed(text))


def _place(source: Source, offset: int) -> Span:
    return Span(Source(source.name, unhidden(source.text)), offset, min(offset + 1, len(source.text)))


def _damaged(data: bytes, name: str, encoding: str, at: int) -> Problem:
    before = _source(data[:at].decode(encoding, "replace"), name)
    return Problem(
        f"the file is {encoding}, but is damaged here or goes on in another encoding",
        "type the marked character again and save the file as UTF-8",
        _place(_source(data.decode(encoding, "replace"), name), len(before.text)),
    )


def _from_code_page(data: bytes, name: str) -> tuple[Source, list[Diagnostic]]:
    source, page = _source(data.decode("cp1250", "replace"), name), "Windows-1250"
    is_polish = "ę" in source.text and ("ż" in source.text or "ś" in source.text)
    unlikely = _UNLIKELY_IN_1250.search(source.text.translate(_POLISH) if is_polish else source.text)
    if not unlikely and not re.search("[šžťŠŽŤ]", source.text):
        unlikely = re.search("ľ", source.text)  # ž in ISO 8859-2
    if unlikely:
        western = data.decode("cp1252", "replace")
        # Between letters, these are the ž, ł and ě of Central European code pages.
        if not _LIKELY_IN_1252.fullmatch(western) or re.search("[³¼½¾][a-z]|[a-z][Ø¾]|[a-z]ø[a-z]", western):
            raise Problem(
                "the file is neither UTF-8 nor Windows-1250, so its letters and signs cannot be told",
                _SAVE_AS_UTF8,
                _place(source, unlikely.start()),
            )
        source, page = _source(western, name), "Windows-1252"
    first = re.search(r"[^\x00-\x7f]", source.text)
    note = Problem(
        f"the file is not UTF-8, and was read as {page}",
        "check its accented letters and signs, or save it as UTF-8",
        _place(source, first.start() if first else 0),
    )
    return source, [note.diagnostic(name, "note")]


def refuse_hidden_characters(source: Source) -> None:
    if found := _FORBIDDEN.search(source.text):
        character = found[0]
        if character in "\u2028\u2029":
            kind = "a line break that only some programs show"
        elif character in "\ue000\ue001":
            kind = "a private-use character"
        elif character > "\u2029":
            kind = "an invisible character that changes the direction of text"
        else:
            kind = "an invisible control character"
        raise Problem(
            f"the file holds U+{ord(character):04X}, {kind}",
            "delete it: it can make the text look different from what is computed",
            _place(source, found.start()),
        )
