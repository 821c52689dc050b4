"""Projects whose pictures, styles and characters try to break PDF/A. scripts/conformance validates them."""

import io
import struct
from base64 import b64encode

from PIL import Image

# Characters for private use, from the last plane: no installed font can be expected to have them.
NOWHERE = [chr(0x10FF00 + offset) for offset in range(12)]
YELLOW_AND_CYAN = ((0, 0, 255, 0), (255, 0, 0, 0))


def saved(picture, kind, **options):
    picture.save(output := io.BytesIO(), kind, **options)
    return output.getvalue()


def halves(mode, left, right):
    picture = Image.new(mode, (64, 32), left)
    picture.paste(Image.new(mode, (32, 32), right), (32, 0))
    return picture


def cmyk_jpeg(**options):
    """Yellow beside cyan. Pillow writes it as Photoshop does: inverted, with Adobe's marker."""
    return saved(halves("CMYK", *YELLOW_AND_CYAN), "JPEG", quality=100, **options)


def unmarked_cmyk_jpeg():
    inverted = (tuple(255 - ink for ink in colour) for colour in YELLOW_AND_CYAN)
    data = saved(halves("CMYK", *inverted), "JPEG", quality=100)
    start = data.index(b"\xff\xee")
    return data[:start] + data[start + 2 + int.from_bytes(data[start + 2 : start + 4]) :]


def turned_cmyk_jpeg():
    """To be shown a quarter turn clockwise, so yellow above cyan."""
    exif = Image.Exif()
    exif[0x0112] = 6
    return cmyk_jpeg(exif=exif)


def grey_press_profile():
    """An ICC profile of a press whose cyan prints black, and whose other inks leave the paper white."""

    def fixed(*numbers):
        return b"".join(struct.pack(">i", round(number * 65536)) for number in numbers)

    white, ramp = fixed(0.9642, 1, 0.8249), bytes(range(256))
    corners = bytes((255, 128, 128)) * 8 + bytes((0, 128, 128)) * 8  # in Lab; cyan varies slowest
    table = b"mft1\0\0\0\0\4\3\2\0" + fixed(1, 0, 0, 0, 1, 0, 0, 0, 1) + ramp * 4 + corners + ramp * 3
    tags = struct.pack(">I4sII4sII", 2, b"wtpt", 156, 20, b"A2B0", 176, len(table))
    header = struct.pack(
        ">I4xI12s12x4s28x12s48x", 176 + len(table), 0x02100000, b"prtrCMYKLab ", b"acsp", white
    )
    return header + tags + b"XYZ \0\0\0\0" + white + table


def data_url(data):
    return f"data:image/jpeg;base64,{b64encode(data).decode()}"


def svg(body, view="0 0 64 32"):
    return f'<svg xmlns="http://www.w3.org/2000/svg" width="64" height="32" viewBox="{view}">{body}</svg>'


def with_figure(name, content):
    return {"s.calc": f"> ![Picture]({name})\n", name: content}


def with_drawing(body, **options):
    return with_figure("drawing.svg", svg(body, **options))


def with_css(css, sheet="# Section\n> - one\n> - two\n"):
    return {"s.calc": sheet, "calcdsl.toml": '[style]\ncss = "house.css"', "house.css": css}


def nested(group, depth):
    """Each group holds the next one, and after it a shape of its own."""
    return group * depth + '<rect width="9" height="9"/></g>' * depth


GRADIENT = '<linearGradient id="g"><stop stop-color="{}"/><stop offset="1" stop-color="{}"/></linearGradient>'
PAINTED = '<rect width="64" height="32" fill="url(#g)"/>'

UNKNOWN_CHARACTERS = {
    "s.calc": f"""\
---
title: Title {NOWHERE[0]}
---
# Heading {NOWHERE[1]}
> Prose a{NOWHERE[2]}b, **bold {NOWHERE[2]}**.
>
> ![Drawing](drawing.svg)
漢 = 2 mm "Description {NOWHERE[3]}"
y = 3*漢/4 "Derived {NOWHERE[4]}"
t = table("t.csv")
show t
plot t.x against t.name @axes("Axis {NOWHERE[5]}", "Length")
check y < 2 mm
""",
    "t.csv": f"name,x [mm]\nplain,1\ncell {NOWHERE[6]},2\n",
    "drawing.svg": svg(f'\n<text y="20">a&#x{ord(NOWHERE[7]):X};b</text>'),
}

CASES = {
    "cmyk": with_figure("a.jpg", cmyk_jpeg()),
    "cmyk-progressive": with_figure("a.jpg", cmyk_jpeg(progressive=True)),
    "cmyk-unmarked": with_figure("a.jpg", unmarked_cmyk_jpeg()),
    "cmyk-turned": with_figure("a.jpg", turned_cmyk_jpeg()),
    "cmyk-profile": with_figure("a.jpg", cmyk_jpeg(icc_profile=grey_press_profile())),
    "cmyk-damaged-profile": with_figure("a.jpg", cmyk_jpeg(icc_profile=b"no profile")),
    "cmyk-logo": {"s.calc": "a = 1", "calcdsl.toml": '[style]\nlogo = "a.jpg"', "a.jpg": cmyk_jpeg()},
    "cmyk-in-drawing": with_drawing(f'<image width="64" height="32" href="{data_url(cmyk_jpeg())}"/>'),
    "cmyk-in-css": with_css(f"h1::after {{ content: url({data_url(cmyk_jpeg())}) }}"),
    "cmyk-background": with_css(f"h1 {{ background: url({data_url(cmyk_jpeg())}) }}"),
    "cmyk-colour-in-drawing": with_drawing(
        '<rect width="32" height="32" fill="device-cmyk(0 0 1 0)"/>'
        '<path d="M32 16h32" stroke-width="32" stroke="device-cmyk(1 0 0 0)"/>'
    ),
    "cmyk-colour-in-css": with_css("h1 { color: device-cmyk(1 0 0 0.2) }"),
    "cmyk-gradient-in-drawing": with_drawing(GRADIENT.format("device-cmyk(0 0 1 0)", "red") + PAINTED),
    "grey-16-bit": with_figure("a.png", saved(halves("I;16", 0x4000, 0xC000), "PNG")),
    "grey-16-bit-clear": with_figure(
        "a.png", saved(halves("I;16", 0x4000, 0xC000), "PNG", transparency=0xC000)
    ),
    **{
        f"png-{mode}": with_figure("a.png", saved(halves(mode, 0, 1), "PNG"))
        for mode in ("1", "P", "LA", "RGBA")
    },
    "grey-jpeg": with_figure("a.jpg", saved(halves("L", 0, 200), "JPEG")),
    "other-colour-spaces": with_css(
        "h1 { color: lab(40 30 20) } h2 { color: oklch(0.5 0.1 200); opacity: 0.5 }"
    ),
    "gradient-hint": with_css("h1 { background: linear-gradient(red, 100%, transparent) }"),
    "transparency": with_drawing(
        GRADIENT.format("red", "transparent") + '<mask id="m"><circle r="30" fill="white"/></mask>'
        '<pattern id="p" width="9" height="9" patternUnits="userSpaceOnUse"><text y="8">p</text></pattern>'
        f'<g opacity="0.5" mask="url(#m)">{PAINTED}<circle r="20" fill="url(#p)"/></g>'
    ),
    "blending": with_drawing(
        "".join(
            f'<filter id="{mode}"><feBlend mode="{mode}"/></filter><circle r="9" filter="url(#{mode})"/>'
            for mode in ("multiply", "color-dodge", "plus-lighter")
        )
    ),
    "deep-groups": with_drawing(nested("<g>", 60)),
    "deep-lists": {"s.calc": "".join(f"> {'  ' * depth}- item\n" for depth in range(25))},
    "huge-numbers": with_drawing(
        '<path d="M-1e10 5H1e10" stroke="red"/><g opacity="0.5"><circle r="4e9"/></g>'
    ),
    "tiny-type": with_drawing('<text y="0.1" font-size="0.07">Wall 12,5</text>', view="0 0 0.4 0.2"),
    "bold-signs": {"s.calc": "# Signs ∰ ⨁ x̄ ☃\n> *Slanted ∰ ⨁ ☃*\n"},
    "printer-marks": with_css("@page { marks: crop cross; bleed: 5mm }"),
    "unknown-characters": UNKNOWN_CHARACTERS,
    "unknown-characters-in-css": with_css(
        f'h1::after {{ content: "\\{ord(NOWHERE[0]):x}\\1 \\600" }} li {{ list-style: cjk-ideographic }}'
    ),
}

# These cannot be mended, so their PDFs must not claim to be PDF/A.
BEYOND_THE_LIMITS = {
    "deep-transforms": with_drawing(nested('<g transform="translate(1 0)">', 60)),
    "long-heading": {"s.calc": f"# {'Žluťoučký kůň ' * 1200}\n"},
    "long-link": {"s.calc": f"> [link](https://example.org/{'a' * 33000})\n"},
}
