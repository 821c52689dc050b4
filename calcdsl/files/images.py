"""Readying a picture for a report, where a damaged one would silently vanish."""

import io
import warnings
from contextlib import suppress
from typing import TYPE_CHECKING

from calcdsl import limits
from calcdsl.diagnostics import Problem
from calcdsl.files.decoding import binary_kind

if TYPE_CHECKING:
    from PIL.Image import Image
    from PIL.ImageFile import ImageFile

_PNG, _JPEG = b"\x89PNG\r\n\x1a\n", b"\xff\xd8\xff"


def read_image(data: bytes, name: str) -> tuple[str, bytes]:
    """The media type, told by the content, and the picture."""
    if data.startswith((_PNG, _JPEG)):
        _check_raster(data, name)
        return "image/png" if data.startswith(_PNG) else "image/jpeg", data
    if data[:1000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<"):
        from calcdsl.files.svg import check_svg

        pixels = 0
        for embedded in check_svg(data, name):
            pixels += _check_raster(embedded, name, pixels)
        return "image/svg+xml", data
    if data.startswith(b"version https://git-lfs"):
        raise Problem(f"`{name}` is a Git LFS pointer, not the picture itself", "run `git lfs pull`")
    kind = binary_kind(data) if data else "empty"
    raise Problem(
        f"`{name}` is {kind + ', ' if kind else ''}not a PNG, JPEG or SVG picture",
        "export it in one of these formats",
    )


def _check_raster(data: bytes, name: str, pixels_so_far: int = 0) -> int:
    """The number of pixels of a picture that decodes whole."""
    from PIL import ImageFile

    # Importing WeasyPrint tells Pillow to accept half a picture.
    lenient, ImageFile.LOAD_TRUNCATED_IMAGES = ImageFile.LOAD_TRUNCATED_IMAGES, False
    try:
        with warnings.catch_warnings(action="ignore"), _opened(data) as picture:
            width, height = picture.size
            if pixels_so_far + width * height > limits.MAX_IMAGE_PIXELS:
                raise Problem(
                    f"`{name}` has more than the limit of {limits.MAX_IMAGE_PIXELS:,} pixels",
                    "scale it down: 2,000 pixels across fill a page sharply",
                )
            _opened(data).verify()
            picture.draft(None, (1, 1))
            picture.load()
    except Problem:
        raise
    except Exception:  # Pillow's decoders raise many kinds.
        raise Problem(f"the picture in `{name}` is damaged or cut short", "export or copy it again") from None
    finally:
        ImageFile.LOAD_TRUNCATED_IMAGES = lenient
    return width * height


def _opened(data: bytes) -> "ImageFile":
    from PIL import JpegImagePlugin, PngImagePlugin

    opener = PngImagePlugin.PngImageFile if data.startswith(_PNG) else JpegImagePlugin.JpegImageFile
    return opener(io.BytesIO(data))


def in_plain_colours(data: bytes) -> bytes:
    """A JPEG in CMYK, which PDF/A forbids beside RGB, as sRGB; a PNG in 16-bit grey, which WeasyPrint
    garbles, in 8 bits. Anything else stays as it is."""
    if not data.startswith((_PNG, _JPEG)):
        return data
    from PIL import ImageOps

    with warnings.catch_warnings(action="ignore"), _opened(data) as picture:
        if picture.mode not in ("CMYK", "I;16") or picture.width * picture.height > limits.MAX_IMAGE_PIXELS:
            return data
        ImageOps.exif_transpose(picture, in_place=True)
        plain = _in_srgb(picture) if picture.mode == "CMYK" else _in_8_bits(picture)
    # An sRGB profile made on the spot is dated by the clock.
    plain.info.clear()
    plain.save(output := io.BytesIO(), picture.format, quality=95, subsampling=0)
    return output.getvalue()


def _in_srgb(picture: "Image") -> "Image":
    from PIL import ImageChops, ImageCms

    # Pillow takes every CMYK JPEG to be inverted, and only those with Adobe's marker are.
    inks = picture if "adobe" in picture.info else ImageChops.invert(picture)
    # As in a browser, a profile that is missing or damaged leaves the inks to be taken as ideal.
    with suppress(ImageCms.PyCMSError):
        press = io.BytesIO(picture.info.get("icc_profile") or b"")
        return ImageCms.buildTransform(press, ImageCms.createProfile("sRGB"), "CMYK", "RGB").apply(inks)
    return inks.convert("RGB")


def _in_8_bits(picture: "Image") -> "Image":
    levels = picture.convert("I")
    grey = levels.point([level >> 8 for level in range(1 << 16)], "L")
    if (clear := picture.info.get("transparency")) is not None:
        grey.putalpha(levels.point([255 * (level != clear) for level in range(1 << 16)], "L"))
    return grey
