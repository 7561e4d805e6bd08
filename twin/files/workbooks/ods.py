"""The sheets of an ods file, as laid out in OpenDocument 1.3, part 3, section 9."""

import datetime
import re
from collections.abc import Callable
from contextlib import suppress
from xml.parsers import expat

from twin.files.workbooks import grid
from twin.files.workbooks.archive import Archive
from twin.files.workbooks.grid import Area, Filling, Sheet, SizeBudget, Survey

_CELLS = ("table:table-cell", "table:covered-table-cell")
_SPAN = re.compile(r"(-?)P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_SPACES = {"text:s": " ", "text:tab": "\t", "text:line-break": "\n"}
Attributes = dict[str, str]


def read(archive: Archive, is_wanted: Callable[[str], bool], budget: SizeBudget) -> list[Sheet]:
    """Not by fastexcel, which spells out every repeat of an empty row or cell that lies before a full one."""
    if any(b"encryption-data" in piece for piece in archive.pieces("meta-inf/manifest.xml")):
        raise grid.UnreadableError("is locked with a password; save it without one")
    reader, parser = _Reader(is_wanted, budget), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = reader.open
    parser.EndElementHandler = reader.close
    parser.CharacterDataHandler = reader.write
    for piece in archive.pieces("content.xml"):
        parser.Parse(piece)
    parser.Parse(b"", True)
    return reader.sheets


class _Reader:
    def __init__(self, is_wanted: Callable[[str], bool], budget: SizeBudget) -> None:
        self.is_wanted, self.budget = is_wanted, budget
        self.sheets: list[Sheet] = []
        self.day_zero = grid.DAY_ZERO_1900
        self.style = ""
        self.hidden_styles: set[str] = set()
        self.filling: Filling | None = None
        self.row = self.column = self.depth = 0
        self.row_repeats = 1
        self.row_is_hidden = self.row_is_filled = self.in_paragraph = False
        self.cell: Attributes | None = None
        self.shown: list[str] = []

    def open(self, tag: str, attributes: Attributes) -> None:
        if self.cell is not None:
            self._open_in_cell(tag, attributes)
        elif tag in _CELLS:
            self.cell, self.shown = attributes, []
        elif tag == "table:table-row":
            self.column, self.row_is_filled = 0, False
            self.row_repeats = _count(attributes, "table:number-rows-repeated")
            self.row_is_hidden = attributes.get("table:visibility", "visible") != "visible"
        elif tag == "table:table":
            title = attributes.get("table:name", "")
            survey = Survey(title, attributes.get("table:style-name") not in self.hidden_styles)
            self.filling = Filling(survey, self.budget) if self.is_wanted(title) else None
            self.row = 0
        elif tag == "style:style":
            self.style = attributes.get("style:name", "")
        elif attributes.get("table:display") == "false":
            self.hidden_styles.add(self.style)
        elif attributes.get("table:date-value", "").startswith("1904-01-01"):
            self.day_zero = grid.DAY_ZERO_1904

    def _open_in_cell(self, tag: str, attributes: Attributes) -> None:
        """Deeper paragraphs are those of comments and drawings."""
        self.depth += 1
        if self.depth == 1 and tag == "text:p":
            self.in_paragraph = True
            self.write("\n" if self.shown else "")
        elif tag in _SPACES:
            self.write(_SPACES[tag] * min(_count(attributes, "text:c"), 100))

    def write(self, words: str) -> None:
        if self.in_paragraph:
            self.budget.take(0, len(words))
            self.shown.append(words)

    def close(self, tag: str) -> None:
        if self.depth:
            self.depth -= 1
            self.in_paragraph &= self.depth > 0
        elif self.cell is not None:
            self._close_cell(self.cell)
            self.cell = None
        elif tag == "table:table-row":
            self.row += self.row_repeats
            if self.filling and self.row_is_hidden and self.row_is_filled:
                self.filling.survey.hidden_rows += self.row_repeats
        elif tag == "table:table" and self.filling:
            if sheet := self.filling.sheet(self.day_zero):
                self.sheets.append(sheet)
            self.filling = None

    def _close_cell(self, cell: Attributes) -> None:
        left = self.column
        self.column += _count(cell, "table:number-columns-repeated")
        if not self.filling or not (written := _text_of(cell, self.shown)):
            return
        self.row_is_filled = True
        is_text = cell.get("office:value-type") == "string"
        for row in range(self.row, self.row + self.row_repeats):
            for column in range(left, self.column):
                self.filling.put(row, column, written, is_text=is_text)
        down, across = _count(cell, "table:number-rows-spanned"), _count(cell, "table:number-columns-spanned")
        if down * across > 1:
            self.filling.survey.merged.append(Area(self.row, self.row + down - 1, left, left + across - 1))


def _count(attributes: Attributes, name: str) -> int:
    return max(int(attributes[name]), 1) if name in attributes else 1


def _text_of(cell: Attributes, paragraphs: list[str]) -> str:
    shown, is_formula = "".join(paragraphs), "table:formula" in cell
    if cell.get("calcext:value-type") == "error" or (is_formula and re.match(r"#[^#]|Err:", shown)):
        return shown or "#VALUE!"
    if "office:value" in cell:
        return grid.number_text(float(cell["office:value"]))
    if date := cell.get("office:date-value"):
        with suppress(ValueError, OverflowError):
            return grid.moment_text(datetime.datetime.fromisoformat(date)) if "T" in date else date
        return date
    if span := _SPAN.fullmatch(cell.get("office:time-value", "")):
        days, hours, minutes, seconds = (float(part or 0) for part in span.groups()[1:])
        return grid.clock_text((-1 if span[1] else 1) * (((days * 24 + hours) * 60 + minutes) * 60 + seconds))
    if is_formula and not paragraphs and "office:value-type" not in cell:
        return grid.UNCALCULATED
    return cell.get("office:boolean-value") or cell.get("office:string-value") or shown
