"""What the text of one cell looks like, and its plain form for matching."""

import re
import unicodedata

DATE = re.compile(r"\d[-./]\w{1,3}[-./]\d\d")
NUMERIC = re.compile(r"[-+]?[.,:/ -]*\d[\d.,:/ TZ+'’\xa0\u202f-]*")

BLANK = "(blank)"
"""How options and a plant's file name an empty cell."""


def plain(words: str) -> str:
    """For matching: small letters, with single spaces for all punctuation."""
    return re.sub(
        r"[\W_]+", " ", re.sub("['’ʼ]", "", unicodedata.normalize("NFKC", words)).casefold()
    ).strip()


def kind_of(cell: str) -> str:
    if DATE.search(cell) or re.search(r"\d:\d\d|^\d\d? \w+\.? \d{4}|^\w+ \d\d?, \d{4}", cell):
        return "time"
    return "number" if NUMERIC.fullmatch(cell) else "word"
