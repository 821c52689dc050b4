"""Cut a bundled TrueType font down to some glyphs, for embedding in a PDF.

Outlines are copied as bytes and keep their numbers, which is far quicker than a general subsetter.
"""

import struct
from collections.abc import Iterable, Iterator
from io import BytesIO

from fontTools.ttLib.sfnt import SFNTReader, SFNTWriter

_COPIED_TABLES = ("cvt ", "fpgm", "prep", "hhea", "maxp", "head")
_LONG_OFFSETS = slice(50, 52)  # head.indexToLocFormat
_GLYPH_COUNT = slice(4, 6)  # maxp.numGlyphs
_METRICS_COUNT = slice(34, 36)  # hhea.numberOfHMetrics


def subset_font(font: bytes, numbers: Iterable[int]) -> bytes:
    reader = SFNTReader(BytesIO(font))
    tables = {tag: bytearray(reader[tag]) for tag in _COPIED_TABLES if tag in reader}
    outlines, locations, widths = reader["glyf"], reader["loca"], reader["hmtx"]
    entry, factor = (">2I", 1) if any(tables["head"][_LONG_OFFSETS]) else (">2H", 2)

    kept: dict[int, bytes] = {}
    pending = [0, *numbers]
    while pending:
        number = pending.pop()
        if number not in kept:
            start, end = struct.unpack_from(entry, locations, number * 4 // factor)
            kept[number] = outlines[start * factor : end * factor]
            pending.extend(_components(kept[number]))

    count, full_metrics = max(kept) + 1, int.from_bytes(tables["hhea"][_METRICS_COUNT])
    glyf, hmtx, offsets = bytearray(), bytearray(4 * count), [0]
    for number in range(count):
        if number in kept:
            glyf += kept[number] + bytes(-len(kept[number]) % 4)
            # Glyphs past the full records share the last advance and store only their side bearing.
            advance = 4 * min(number, full_metrics - 1)
            bearing = advance + 2 + 2 * max(0, number - full_metrics + 1)
            hmtx[4 * number : 4 * number + 4] = widths[advance : advance + 2] + widths[bearing : bearing + 2]
        offsets.append(len(glyf))
    tables |= {"glyf": glyf, "hmtx": hmtx, "loca": bytearray(struct.pack(f">{count + 1}I", *offsets))}
    tables["head"][_LONG_OFFSETS] = b"\0\1"
    tables["maxp"][_GLYPH_COUNT] = tables["hhea"][_METRICS_COUNT] = count.to_bytes(2)

    output = BytesIO()
    writer = SFNTWriter(output, len(tables), reader.sfntVersion)
    for tag in sorted(tables):
        writer[tag] = bytes(tables[tag])
    writer.close()
    return output.getvalue()


def _components(outline: bytes) -> Iterator[int]:
    """The glyphs that a composite one, such as š, is made of."""
    more, position = bool(outline) and struct.unpack_from(">h", outline)[0] < 0, 10
    while more:
        flags, number = struct.unpack_from(">2H", outline, position)
        yield number
        offset_size = 4 if flags & 0x01 else 2
        transform_size = 2 if flags & 0x08 else 4 if flags & 0x40 else 8 if flags & 0x80 else 0
        more, position = bool(flags & 0x20), position + 4 + offset_size + transform_size
