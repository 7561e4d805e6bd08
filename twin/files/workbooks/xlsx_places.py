"""Where the cells of an xlsx sheet lie.

fastexcel allocates the whole rectangle that they span, so cells that lie far apart are first moved together.
"""

import re
import string
from collections.abc import Callable, Iterator
from functools import lru_cache

import polars as pl

from twin.files.workbooks.grid import Layout, SizeBudget, column_letters, is_compact

Pieces = Callable[[], Iterator[bytes]]
"""Gives a sheet's XML anew at each call."""
_TAG = re.compile(rb"""<((?:[^\s<>:/]*:)?)(c|row)(?=[\s/>])((?:[^<>"']++|"[^"<]*+"|'[^'<]*+')*+)(>?)""")
_PLACE = re.compile(rb"""(?<![\w:])r\s*=\s*["']([A-Za-z]{0,3})(\d{1,9})["']""")
_ANY_PLACE = re.compile(rb"(?<![\w:])r\s*=")


def as_series(piece: bytes) -> pl.Series:
    return pl.Series([piece.decode(errors="replace")])


@lru_cache(maxsize=20_000)
def column_index(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters.upper()))) - 1


def placed(pieces: Pieces, title: str, budget: SizeBudget) -> tuple[Layout, Iterator[bytes]] | None:
    """XML that is safe to load, with the places that its rows and columns had. None if no cell is filled."""
    if layout := _compact_layout(pieces):
        return layout, pieces()
    rows, columns, filled, walk = set[int](), set[int](), 0, _Walk()
    for piece in pieces():
        for tag in _TAG.finditer(piece):
            if walk.is_filled(tag):
                rows.add(walk.row)
                columns.add(walk.column)
                filled += 1
    if not filled:
        return None
    layout = budget.layout(title, rows, columns, filled)
    return layout, _moved(pieces, layout)


def _compact_layout(pieces: Pieces) -> Layout | None:
    """The quick way, for a sheet whose cells all state their places as spreadsheets write them."""
    others = r'(?: (?:s|t|cm|vm|ph)="\w*")*'
    usual = rf'<(?:\w+:)?c{others} r="[A-Z]{{1,3}}[1-9][0-9]{{0,6}}"{others} ?/?>'
    height, filled, letters = 0, 0, set[str]()
    for piece in map(as_series, pieces()):
        tags = piece.str.extract_all(usual)[0]
        if len(tags) != piece.str.count_matches(r"[<:]c[\s/>]")[0]:
            return None
        places = tags.filter(~tags.str.ends_with("/>")).str.split(' r="').list.last()
        places = places.str.split('"').list.first()
        letters.update(places.str.strip_chars_end(string.digits).unique())
        rows = places.str.strip_chars_start(string.ascii_uppercase).cast(pl.Int64)
        height = max([height, *rows.top_k(1)])
        filled += len(places)
    width = max((column_index(name.encode()) + 1 for name in letters), default=0)
    return (
        Layout(range(height), range(width))
        if filled and is_compact(height, width, len(letters), filled)
        else None
    )


def _moved(pieces: Pieces, layout: Layout) -> Iterator[bytes]:
    rows = {row: place + 1 for place, row in enumerate(layout.rows)}
    columns = {column: column_letters(place).encode() for place, column in enumerate(layout.columns)}
    walk = _Walk()

    def moved(tag: re.Match[bytes]) -> bytes:
        is_filled = walk.is_filled(tag)
        if tag[2] == b"row":
            return tag[0]
        place = b"%s%d" % (columns[walk.column], rows[walk.row]) if is_filled else b"A1"
        return b'<%sc r="%s"%s>' % (tag[1], place, _PLACE.sub(b"", tag[3]))

    return (_TAG.sub(moved, piece) for piece in pieces())


class _Walk:
    """A row or a cell that does not state its place follows the one before it."""

    def __init__(self) -> None:
        self.row = self.column = -1

    def is_filled(self, tag: re.Match[bytes]) -> bool:
        """Steps to this row or cell."""
        places = _PLACE.findall(tag[3])
        if not tag[4] or len(places) != len(_ANY_PLACE.findall(tag[3])):
            raise ValueError(f"the place of a cell after row {self.row + 1} is damaged")
        letters, number = places[0] if places else (b"", b"")
        if tag[2] == b"row":
            self.row = int(number) - 1 if number else self.row + 1
            self.column = -1
            return False
        self.row = max(int(number) - 1 if number else self.row, 0)
        self.column = column_index(letters) if letters else self.column + 1
        return not tag[3].endswith(b"/") and not tag.string.startswith(b"</", tag.end())
