"""The sheets of xlsx, xls and ods files as text, with what fastexcel would pass over in silence."""

import datetime
import io
import re
import struct
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple
from xml.etree import ElementTree

import fastexcel
import polars as pl

from twin import limits
from twin.errors import InputError, Problem, unknown
from twin.files import text
from twin.files.text import is_workbook as is_workbook

UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula that was saved without its result."""
_DAY_ZERO_1900, _DAY_ZERO_1904 = datetime.datetime(1899, 12, 30), datetime.datetime(1904, 1, 1)
# A date and a duration are both a count of days. This one is 44 years, or a date in the 1940s.
_LONGEST_DURATION = datetime.timedelta(days=16_000)
_MOMENT = r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d"
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_DAMAGE = (
    fastexcel.FastExcelError, zipfile.BadZipFile, zlib.error, ElementTree.ParseError, struct.error,
    LookupError, EOFError, NotImplementedError,
)  # fmt: skip


class Area(NamedTuple):
    """Rows and columns count from 0, and the last ones belong to it."""

    top: int
    bottom: int
    left: int
    right: int


@dataclass
class _Survey:
    """What a sheet holds beside its values."""

    hidden_rows: int = 0
    merged: list[Area] = field(default_factory=list)
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    """By row and column, where the file could not be made to give them as text."""


class _Prepared(NamedTuple):
    content: bytes
    is_1904: bool
    surveys: dict[str, _Survey]


@dataclass(frozen=True)
class Sheet:
    title: str
    cells: pl.DataFrame
    """From the sheet's first row, and from its first column in use."""
    first_column: int
    merged: list[Area]
    """As places in `cells`."""
    day_zero: datetime.datetime
    notes: tuple[str, ...]


def read_sheet(content: bytes, name: str, title: str | None, merit: Callable[[pl.DataFrame], int]) -> Sheet:
    """The sheet of that title, or else the one of most merit."""
    try:
        prepared = _prepare(content, name)
        book = fastexcel.read_excel(prepared.content)
        if title is not None and title not in book.sheet_names:
            raise InputError(Problem(unknown("sheet", title, book.sheet_names), name))
        load = partial(book.load_sheet, header_row=None, skip_rows=0)
        title, cells, first_column, notes = _choose(load, [title] if title else book.sheet_names, merit, name)
        cells = _exact(cells, lambda dtype: load(title, dtypes=dtype).to_polars())
    except _DAMAGE as error:
        raise _damaged(error, name) from None
    return _surveyed(prepared, title, cells, first_column, notes)


def read_sheets(content: bytes, name: str, is_wanted: Callable[[str], bool] = bool) -> list[Sheet]:
    """Every sheet that is not empty, or those whose titles are wanted."""
    try:
        prepared, sheets = _prepare(content, name), []
        book = fastexcel.read_excel(prepared.content)
        for title in filter(is_wanted, book.sheet_names):
            load = partial(book.load_sheet, title, header_row=None, skip_rows=0)
            if not (cells := (sheet := load(dtypes="string")).to_polars()).is_empty():
                cells = _exact(cells, partial(_loaded_as, load))
                sheets.append(
                    _surveyed(prepared, title, cells, sheet.available_columns()[0].absolute_index, [])
                )
    except _DAMAGE as error:
        raise _damaged(error, name) from None
    return sheets


def _loaded_as(load: Callable[..., fastexcel.ExcelSheet], dtype: fastexcel.DType) -> pl.DataFrame:
    return load(dtypes=dtype).to_polars()


def _damaged(error: Exception, name: str) -> InputError:
    reason = str(error).partition("\n")[0]
    return InputError(Problem(f"is not a workbook that can be read: {reason}", name))


def _surveyed(
    prepared: _Prepared, title: str, cells: pl.DataFrame, first_column: int, notes: list[str]
) -> Sheet:
    survey = prepared.surveys.get(title, _Survey())
    for (row, column), error_text in survey.errors.items():
        cells[row, column - first_column] = error_text
    if survey.hidden_rows:
        notes.append(f"Rows that are hidden or filtered out were read too: {survey.hidden_rows:,} of them.")
    merged = [Area(a.top, a.bottom, a.left - first_column, a.right - first_column) for a in survey.merged]
    day_zero = _DAY_ZERO_1904 if prepared.is_1904 else _DAY_ZERO_1900
    return Sheet(title, cells, first_column, merged, day_zero, tuple(notes))


def _choose(
    load: Callable[..., fastexcel.ExcelSheet],
    titles: list[str],
    merit: Callable[[pl.DataFrame], int],
    name: str,
) -> tuple[str, pl.DataFrame, int, list[str]]:
    merits: dict[str, tuple[int, bool]] = {}
    best = None
    for title in titles:
        sheet = load(title, dtypes="string")
        if not (cells := sheet.to_polars()).is_empty():
            merits[title] = merit(cells), sheet.visible == "visible"
            if best is None or merits[title] > merits[best[0]]:
                best = title, cells, sheet.available_columns()[0].absolute_index
    if best is None:
        raise InputError(Problem("is empty", name))
    top_merit, is_visible = merits[best[0]]
    if top_merit and len(rivals := [title for title in merits if merits[title] == merits[best[0]]]) > 1:
        message = "several sheets could be meant; name one with --sheet, or in a scenario with 'sheet': "
        raise InputError(Problem(message + ", ".join(rivals), name))
    note = f"{'Sheet' if is_visible else 'The hidden sheet'} {best[0]!r} was read, and no other."
    return *best, [note] if len(merits) > 1 else []


def _exact(cells: pl.DataFrame, load_as: Callable[[fastexcel.DType], pl.DataFrame]) -> pl.DataFrame:
    """As text, fastexcel gives a duration as a date and a number to nine decimals.

    Asking for another type parses the sheet again, so that is done only where a cell calls for it.
    """

    def holding(pattern: str) -> list[str]:
        return [column.name for column in cells if column.str.contains(pattern).any()]

    if names := holding(r"^(18|19[0-4])\d+-\d\d-\d\d \d\d:"):
        spans = load_as("duration")
        cells = cells.with_columns(_clock_text(spans[name]).fill_null(cells[name]) for name in names)
    if names := holding(small := r"^-?0\.000\d+$"):
        values = load_as("float")
        cells = cells.with_columns(
            pl.when(pl.col(name).str.contains(small)).then(values[name].cast(pl.String)).otherwise(name)
            for name in names
        )
    # A series of times filled down a column drifts, so that 13:00 is held as 12:59:59.999.
    for name in holding(rf"^{_MOMENT}\.\d+$|^[\d-]{{10}}T[\d:]{{8}}$"):
        written = pl.col(name).str.extract(rf"^({_MOMENT}(?:\.\d+)?)$").str.replace("T", " ")
        moment = written.str.to_datetime("%Y-%m-%d %H:%M:%S%.f", strict=False).dt.round("1s")
        cells = cells.with_columns(moment.dt.strftime("%Y-%m-%d %H:%M:%S").fill_null(pl.col(name)))
    return cells


def _clock_text(spans: pl.Series) -> pl.Series:
    span = pl.first()
    seconds = (span.dt.total_milliseconds().abs() + 500) // 1000
    sign = pl.when(span.dt.total_milliseconds() <= -500).then(pl.lit("-")).otherwise(pl.lit(""))
    minute, second = (part.cast(pl.String).str.zfill(2) for part in (seconds // 60 % 60, seconds % 60))
    written = pl.when(span < _LONGEST_DURATION).then(
        pl.format("{}{}:{}:{}", sign, seconds // 3600, minute, second)
    )
    return spans.to_frame().select(written.alias(spans.name)).to_series()


def _prepare(content: bytes, name: str) -> _Prepared:
    if not content.startswith(b"PK"):
        return _prepare_xls(content, name)
    archive = zipfile.ZipFile(io.BytesIO(content))
    text.refuse_oversize(sum(entry.file_size for entry in archive.infolist()) // 5, limits.TABLE_BYTES, name)
    if any(entry.flag_bits & 1 for entry in archive.infolist()):
        raise InputError(Problem("is locked with a password; save it without one", name))
    parts = {part.lower().replace("\\", "/"): part for part in archive.namelist()}
    if "xl/workbook.xml" in parts:
        return _prepare_xlsx(content, archive, parts)
    if "content.xml" in parts:
        return _prepare_ods(archive)
    if "xl/workbook.bin" in parts:
        raise InputError(Problem("is an xlsb file, whose error cells cannot be seen; save it as xlsx", name))
    raise InputError(Problem("is not a workbook that can be read: it is an archive of other files", name))


def _pieces(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A part's XML, cut only between rows, since a sheet may unpack to a gigabyte."""
    held: list[bytes] = []
    with archive.open(part) as file:
        while block := file.read(1 << 20):
            whole, end, rest = block.rpartition(b"row>")
            if end:
                yield b"".join([*held, whole, end])
                held = []
            held.append(rest)
    yield b"".join(held)


def _rewritten(archive: zipfile.ZipFile, menders: Mapping[str, Callable[[bytes], bytes]]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as copy:
        for part in dict.fromkeys(archive.namelist()):
            with copy.open(part, "w") as file:
                file.writelines(map(menders.get(part, bytes), _pieces(archive, part)))
    return buffer.getvalue()


def _prepare_xlsx(content: bytes, archive: zipfile.ZipFile, parts: Mapping[str, str]) -> _Prepared:
    """Error cells are turned into text cells, which fastexcel then puts in their right places."""
    book, links = (
        ElementTree.fromstring(archive.read(parts[part]))
        for part in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )

    def is_set(element: str, flag: str) -> bool:
        return any(found.get(flag) in ("1", "true") for found in book.iterfind("{*}" + element))

    targets = {link.get("Id"): link.get("Target", "").lower() for link in links}
    surveys, menders = {}, {}
    for sheet in book.iterfind("{*}sheets/{*}sheet"):
        target = targets.get(next((value for key, value in sheet.items() if key.endswith("}id")), ""), "")
        if part := parts.get("xl/" + target.removeprefix("/").removeprefix("xl/")):
            surveys[sheet.get("name", "")], mender = _survey_xlsx(
                archive, part, is_set("calcPr", "fullCalcOnLoad")
            )
            if mender:
                menders[part] = mender
    mended = _rewritten(archive, menders) if menders else content
    return _Prepared(mended, is_set("workbookPr", "date1904"), surveys)


def _survey_xlsx(
    archive: zipfile.ZipFile, part: str, awaits_calculation: bool
) -> tuple[_Survey, Callable[[bytes], bytes] | None]:
    with archive.open(part) as file:
        root = re.search(rb"<(\w+:)worksheet\b", file.read(2000))
    prefix = root[1] if root else b""

    def pattern(source: bytes) -> re.Pattern[bytes]:
        """Here ~ stands for the prefix that some programs give every tag."""
        return re.compile(source.replace(b"~", prefix))

    formula = rb"<~f\b(?:[^>]*/>|[^>]*>[^<]*</~f>)\s*+"
    any_formula, no_result = pattern(rb"<~f[ >/]"), pattern(formula + rb"(?!<~v\b[^>/]*>[^<]|<~is\b)")
    real_result = pattern(formula + rb"<~v\b[^>/]*>(?!0?<)")
    formula_cell = pattern(rb"<~c\b([^>]*)(?<!/)>\s*" + formula + rb"(<~v\b[^>]*/>|<~v\b[^>]*>([^<]*)</~v>)?")
    hidden = pattern(rb"""<~row\b[^>]*\shidden=["'](?:1|true)""")
    merged = pattern(rb"""<~mergeCell\s[^>]*ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})""")
    cell_type = re.compile(rb"""\st=["'](\w+)["']""")
    error_type = pattern(rb"""(<~c\b[^>]*\st=["'])e(?=["'])""")

    def has_errors(piece: bytes) -> bool:
        return b't="e"' in piece or b"t='e'" in piece

    def mark_formula(cell: re.Match[bytes], no_results: bool) -> bytes:
        is_empty_text = cell[2] and cell_type.findall(cell[1]) == [b"str"]
        if is_empty_text or b"inlineStr" in cell[1] or (cell[3] and not no_results):
            return cell[0]
        marked = b'<~c%s t="str"><~v>%s</~v>'.replace(b"~", prefix)
        return marked % (cell_type.sub(b"", cell[1]), UNCALCULATED.encode())

    def mend(piece: bytes, no_results: bool = False) -> bytes:
        if no_results or no_result.search(piece):
            piece = formula_cell.sub(lambda cell: mark_formula(cell, no_results), piece)
        return error_type.sub(rb"\1str", piece) if has_errors(piece) else piece

    survey, has_formulas, has_results, needs_mending = _Survey(), False, False, False
    for piece in _pieces(archive, part):
        needs_mending = needs_mending or has_errors(piece)
        if any_formula.search(piece):
            has_formulas = True
            has_results = has_results or bool(real_result.search(piece))
            needs_mending = needs_mending or mend(piece) != piece
        if b"hidden=" in piece:
            survey.hidden_rows += len(hidden.findall(piece))
        if b"mergeCell" in piece:
            survey.merged += (
                Area(int(top) - 1, int(bottom) - 1, _column_index(left), _column_index(right))
                for left, top, right, bottom in merged.findall(piece)
            )
    # A program that cannot calculate stores 0 for every formula, and asks for a calculation on opening.
    no_results = awaits_calculation and has_formulas and not has_results
    return survey, partial(mend, no_results=no_results) if needs_mending or no_results else None


def _column_index(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters))) - 1


def _prepare_ods(archive: zipfile.ZipFile) -> _Prepared:
    """Error cells and durations, which fastexcel both reads as empty, are turned into text cells."""
    special = re.compile(
        rb'<table:table-cell\b([^>]*(?:table:formula=|value-type="(?:error|time)")[^>]*?)(/?)>'
        rb"(?=(?:\s*<text:p>([^<]*))?)"
    )
    values = re.compile(rb'\s(?:office|calcext):[\w-]*value[\w-]*="[^"]*"')

    def as_text(cell: re.Match[bytes]) -> bytes:
        attributes, shown = cell[1], cell[3] or b""
        if span := re.search(
            rb'time-value="(-?)P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?"', attributes
        ):
            days, hours, minutes, seconds = (float(part or 0) for part in span.groups()[1:])
            whole = round(((days * 24 + hours) * 60 + minutes) * 60 + seconds)
            shown = b"%s%d:%02d:%02d" % (span[1], whole // 3600, whole // 60 % 60, whole % 60)
        elif not shown and b"value-type" not in attributes and cell[2]:
            shown = UNCALCULATED.encode()
        elif b'value-type="error"' not in attributes and not shown.startswith((b"#", b"Err:")):
            return cell[0]
        opening = b'<table:table-cell%s office:value-type="string" office:string-value="%s"%s>'
        return opening % (values.sub(b"", attributes), shown.replace(b'"', b"&quot;"), cell[2])

    is_1904 = any(b'table:date-value="1904-01-01' in piece for piece in _pieces(archive, "content.xml"))
    return _Prepared(_rewritten(archive, {"content.xml": partial(special.sub, as_text)}), is_1904, {})


def _prepare_xls(content: bytes, name: str) -> _Prepared:
    """The records are those of [MS-XLS], section 2.4."""
    titles = fastexcel.read_excel(content).sheet_names
    stream = _xls_stream(content, name)

    def records(at: int) -> Iterator[tuple[int, bytes]]:
        depth = 0  # A chart is a run of records nested in that of its sheet.
        while at + 4 <= len(stream):
            kind, size = struct.unpack_from("<HH", stream, at)
            if not (depth := depth + (kind == 0x809) - (kind == 0x0A)):
                return
            if depth == 1:
                yield kind, stream[at + 4 : at + 4 + size]
            at += 4 + size

    starts = [int.from_bytes(body[:4], "little") for kind, body in records(0) if kind == 0x85]  # BoundSheet8
    surveys = {title: _Survey() for title in titles}
    for survey, start in zip(surveys.values(), starts, strict=False):
        for kind, body in records(start):
            if kind == 0x205 and body[7]:  # BoolErr
                survey.errors[struct.unpack_from("<HH", body)] = _XLS_ERRORS.get(body[6], "#VALUE!")
            elif kind == 0x06 and body[6] == 2 and body[12:14] == b"\xff\xff":  # Formula
                survey.errors[struct.unpack_from("<HH", body)] = _XLS_ERRORS.get(body[8], "#VALUE!")
            elif kind == 0x208:  # Row
                survey.hidden_rows += bool(body[12] & 0x20)
            elif kind == 0xE5:  # MergeCells
                survey.merged += map(Area._make, struct.iter_unpack("<4H", body[2:]))
    return _Prepared(content, (0x22, b"\1\0") in records(0), surveys)  # Date1904


def _xls_stream(content: bytes, name: str) -> bytes:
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
    links = numbers(b"".join(sectors[at * size : (at + 1) * size] for at in link_sectors if at >= 0))
    entries = list(struct.iter_unpack("<64s52xiI4x", chain(sectors, links, first_entry, size)))
    for wanted in ("workbook", "book"):
        for title, first, length in entries:
            if title.decode("utf-16-le", "replace").partition("\0")[0].lower() != wanted:
                continue
            if length >= small_below:
                return chain(sectors, links, first, size)
            small_links = numbers(chain(sectors, links, first_small_link, size))
            return chain(chain(sectors, links, entries[0][1], size), small_links, first, 64)
    raise InputError(Problem("is not a workbook that can be read: it holds no sheets", name))
