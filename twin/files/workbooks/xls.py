"""The sheets of an xls file. Its records are those of [MS-XLS], section 2.4, and go by their names there."""

import datetime
import re
import struct
from collections.abc import Callable, Iterator
from contextlib import suppress

from twin.files.workbooks import grid
from twin.files.workbooks.grid import Area, Filling, Sheet, SizeBudget, Survey

_BOF, _EOF, _CONTINUE, _FILE_PASS, _CODE_PAGE, _DATE_1904 = 0x809, 0x0A, 0x3C, 0x2F, 0x42, 0x22
_BOUND_SHEET, _SST, _FORMAT, _XF, _ROW, _MERGE_CELLS = 0x85, 0xFC, 0x41E, 0xE0, 0x208, 0xE5
_NUMBER, _RK, _MUL_RK, _BOOL_ERR, _FORMULA, _STRING = 0x203, 0x27E, 0xBD, 0x205, 0x06, 0x207
_LABEL_SST, _LABEL, _RICH_LABEL = 0xFD, 0x204, 0xD6
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_BUILT_IN_TIMES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}


def read(content: bytes, is_wanted: Callable[[str], bool], budget: SizeBudget) -> list[Sheet]:
    """Not by fastexcel, which on opening allocates every sheet's rectangle, and any size that is declared."""
    book = _Book(_stream(content))
    starts = sorted(book.surveys)
    ends = dict(zip(starts, [*starts[1:], len(book.stream)], strict=False))
    sheets = (
        book.sheet(book.stream[start : ends[start]], Filling(survey, budget))
        for start, survey in book.surveys.items()
        if is_wanted(survey.title)
    )
    return [sheet for sheet in sheets if sheet]


def _records(stream: bytes) -> Iterator[tuple[int, list[bytes]]]:
    """Each with the bodies of those that continue it, up to the end of the first sheet."""
    at = depth = 0  # A chart is a run of records nested in that of its sheet.
    while at < len(stream):
        kind, bodies = struct.unpack_from("<H", stream, at)[0], list[bytes]()
        while not bodies or stream[at : at + 2] == _CONTINUE.to_bytes(2, "little"):
            (size,) = struct.unpack_from("<H", stream, at + 2)
            bodies.append(stream[at + 4 : at + 4 + size])
            at += 4 + size
        depth += (kind == _BOF) - (kind == _EOF)
        if depth <= 0 and kind == _EOF:
            return
        if depth <= 0:
            break
        if depth == 1:
            yield kind, bodies
    raise ValueError("a sheet is cut short")


class _Texts:
    """Reads strings that may run on from one body into the next. Excel 95 has a `code_page` for them."""

    def __init__(self, bodies: list[bytes], at: int, code_page: str | None) -> None:
        self.left, self.at, self.code_page = bodies[::-1], at, code_page

    def has_more(self) -> bool:
        while self.left and self.at >= len(self.left[-1]):
            self.at -= len(self.left.pop())
        return bool(self.left)

    def _number(self, size: int) -> int:
        if not self.has_more():
            raise ValueError("a text is cut short")
        self.at += size
        return int.from_bytes(self.left[-1][self.at - size : self.at], "little")

    def read(self, size_of_length: int = 2) -> str:
        length = self._number(size_of_length)
        if self.code_page:
            return self.left[-1][self.at : self.at + length].decode(self.code_page, "replace")
        flags = self._number(1) if length or self.has_more() else 0
        styling = (4 * self._number(2) if flags & 8 else 0) + (self._number(4) if flags & 4 else 0)
        wide = b""
        while len(wide) < 2 * length:
            if self.at >= len(self.left[-1]):
                flags = self._number(1)
            piece = self.left[-1][self.at : self.at + (2 * length - len(wide)) // (2 - flags % 2)]
            wide += piece if flags & 1 else piece.decode("latin-1").encode("utf-16-le")
            self.at += len(piece)
        self.at += styling
        return wide.decode("utf-16-le", "replace")


class _Book:
    def __init__(self, stream: bytes) -> None:
        self.stream, self.day_zero = stream, grid.DAY_ZERO_1900
        self.surveys: dict[int, Survey] = {}
        """By where each sheet begins."""
        self.strings: list[str] = []
        self.code_page = None if stream[4:6] == b"\0\6" else "cp1252"
        is_time, styles = dict.fromkeys(_BUILT_IN_TIMES, True), []
        for kind, bodies in _records(stream):
            body = bodies[0]
            first = int.from_bytes(body[:2], "little")
            if kind == _FILE_PASS:
                raise grid.UnreadableError("is locked with a password; save it without one")
            if kind == _CODE_PAGE and self.code_page:
                self.code_page = {10000: "mac_roman", 32768: "mac_roman", 32769: "cp1252"}.get(
                    first, f"cp{first}"
                )
            elif kind == _DATE_1904 and first:
                self.day_zero = grid.DAY_ZERO_1904
            elif kind == _BOUND_SHEET and body[5] == 0:
                title = _Texts(bodies, 6, self.code_page).read(1)
                self.surveys[int.from_bytes(body[:4], "little")] = Survey(title, not body[4] & 3)
            elif kind == _FORMAT:
                is_time[first] = _shows_time(
                    _Texts(bodies, 2, self.code_page).read(1 if self.code_page else 2)
                )
            elif kind == _XF:
                styles.append(int.from_bytes(body[2:4], "little"))
            elif kind == _SST:
                texts = _Texts(bodies, 8, None)
                while texts.has_more() and len(self.strings) < int.from_bytes(body[4:8], "little"):
                    self.strings.append(texts.read())
        self.time_styles = {style for style, look in enumerate(styles) if is_time.get(look)}

    def sheet(self, stream: bytes, filling: Filling) -> Sheet | None:
        row = column = 0
        for kind, bodies in _records(stream):
            body = bodies[0]
            if kind == _ROW:
                filling.survey.hidden_rows += bool(body[12] & 0x20)
            elif kind == _MERGE_CELLS:
                filling.survey.merged += map(Area._make, struct.iter_unpack("<4H", body[2:]))
            elif kind == _STRING:  # The result of the formula before it.
                filling.put(row, column, _Texts(bodies, 0, self.code_page).read(), is_text=True)
            elif kind in (_LABEL, _RICH_LABEL):
                row, column = struct.unpack_from("<HH", body)
                filling.put(row, column, _Texts(bodies, 6, self.code_page).read(), is_text=True)
            elif kind == _LABEL_SST:
                row, column, _, index = struct.unpack_from("<HHHI", body)
                filling.put(row, column, self.strings[index], is_text=True)
            elif kind in (_NUMBER, _RK, _MUL_RK, _BOOL_ERR, _FORMULA):
                row, column = struct.unpack_from("<HH", body)
                for step, cell in enumerate(self._values(kind, body[4:])):
                    filling.put(row, column + step, cell)
        return filling.sheet(self.day_zero)

    def _values(self, kind: int, body: bytes) -> list[str]:
        if kind in (_RK, _MUL_RK):
            packed = struct.iter_unpack("<Hi", body[: len(body) // 6 * 6])
            return [self._shown(style, _unpacked(number)) for style, number in packed]
        if kind == _BOOL_ERR:
            return [_flag_text(body[2], is_error=bool(body[3]))]
        if kind == _FORMULA and body[8:10] == b"\xff\xff":
            return [_flag_text(body[4], is_error=body[2] == 2)] if body[2] in (1, 2) else []
        return [self._shown(*struct.unpack_from("<Hd", body))]

    def _shown(self, style: int, number: float) -> str:
        if style in self.time_styles:
            with suppress(OverflowError, ValueError):
                if (span := datetime.timedelta(days=number)) < grid.LONGEST_DURATION:
                    return grid.clock_text(span.total_seconds())
                return grid.moment_text(self.day_zero + span)
        return grid.number_text(number)


def _shows_time(number_format: str) -> bool:
    signs = re.sub(r'(?i)"[^"]*"|[\\_*].|\[(?![hms]+\])[^\[\]]*\]', "", number_format)
    return bool(re.search("(?i)[dmyhs]", signs.partition(";")[0]))


def _flag_text(value: int, *, is_error: bool) -> str:
    return _ERRORS.get(value, "#VALUE!") if is_error else str(bool(value)).lower()


def _unpacked(packed: int) -> float:
    """An RkNumber: a whole number or the top of a float, perhaps in hundredths."""
    number = packed >> 2 if packed & 2 else struct.unpack("<d", struct.pack("<4xi", packed & ~3))[0]
    return float(number) / (100 if packed & 1 else 1)


def _stream(content: bytes) -> bytes:
    """The workbook within a compound file, laid out as in [MS-CFB]."""

    def numbers(block: bytes) -> list[int]:
        return [number for (number,) in struct.iter_unpack("<i", block)]

    def chain(store: bytes, links: list[int], at: int, size: int) -> bytes:
        blocks: list[bytes] = []
        while at >= 0 and len(blocks) * size < len(store):  # A damaged chain may run in a circle.
            blocks.append(store[at * size : (at + 1) * size])
            at = links[at]
        return b"".join(blocks)

    size = 4096 if content[30] == 12 else 512
    sectors = content[size:]
    first_entry, _, small_below, first_small_link, _, more = struct.unpack_from("<6i", content, 48)
    link_sectors = numbers(content[76:512])
    while more >= 0 and len(link_sectors) * size < len(sectors):
        *further, more = numbers(sectors[more * size : (more + 1) * size])
        link_sectors += further
    links = numbers(
        b"".join(sectors[at * size : (at + 1) * size] for at in dict.fromkeys(link_sectors) if at >= 0)
    )
    entries = list(struct.iter_unpack("<64s52xiI4x", chain(sectors, links, first_entry, size)))
    for wanted in ("workbook", "book"):
        for title, first, length in entries:
            if title.decode("utf-16-le", "replace").partition("\0")[0].lower() != wanted:
                continue
            if length >= small_below:
                return chain(sectors, links, first, size)
            small_links = numbers(chain(sectors, links, first_small_link, size))
            return chain(chain(sectors, links, entries[0][1], size), small_links, first, 64)
    raise ValueError("it holds no sheets, or is locked with a password")
