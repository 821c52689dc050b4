"""The picture of a round stamp, cut to its ring so that it can be printed at its true size."""

import io
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from calcdsl.diagnostics import Problem
from calcdsl.files.images import read_image

_PAPER = 200
"""Lighter than this, of 255, is no ink."""
_ROUNDNESS = 0.03
_MOST_PIXELS = 1200


def round_stamp(data: bytes, path: Path) -> Image.Image:
    if read_image(data, str(path))[0] == "image/svg+xml":
        raise Problem(f"`{path}` is an SVG picture", "export the stamp as PNG, some 1,000 pixels across")
    picture = ImageOps.exif_transpose(Image.open(io.BytesIO(data)))
    if picture.mode.startswith("I"):  # Pillow would clip 16 bits to 8
        picture = Image.fromarray((np.asarray(picture) >> 8).astype(np.uint8))
    picture = picture.convert("RGBA")
    on_paper = Image.alpha_composite(Image.new("RGBA", picture.size, "white"), picture)
    ink = on_paper.convert("L").point(lambda level: 255 * (level < _PAPER))
    if box := ink.getbbox():
        rows, columns = np.nonzero(np.asarray(ink := ink.crop(box)))
        reach = 2 * np.hypot(rows - (ink.height - 1) / 2, columns - (ink.width - 1) / 2).max()
    # Dust or a grey ground would count as part of the stamp, and make the ring too small.
    if not box or max(reach, *ink.size) > min(ink.size) * (1 + _ROUNDNESS):
        hint = "give a round one on white or transparent ground, with nothing outside its ring"
        raise Problem(f"`{path}` does not show a round stamp", hint)
    picture = picture.crop(box)
    picture.thumbnail((_MOST_PIXELS, _MOST_PIXELS))
    return picture
