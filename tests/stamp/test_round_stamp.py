import io

import pypdf
from sheet_helpers import result_of

SHEET = "a = 2 mm\ncheck a < 3 mm"
MM = 72 / 25.4


def test_the_title_block_keeps_room_only_on_request():
    def verdict_height(sheet):
        heights = []
        page = pypdf.PdfReader(io.BytesIO(result_of(sheet).pdf())).pages[0]
        page.extract_text(
            visitor_text=lambda text, cm, tm, *_: "PASS" in text and heights.append(cm[5] + cm[3] * tm[5])
        )
        return max(heights)

    lowered = verdict_height(SHEET) - verdict_height(f"---\nstamp: round\n---\n{SHEET}")
    assert 36 < lowered / MM < 40
