"""The one reader of CSV files and workbooks: cells as text, under the row that holds their headings."""

import csv
import datetime
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice, zip_longest

import polars as pl

from twin import limits
from twin.errors import InputError, Problem, unknown
from twin.files import text, workbooks
from twin.files.cell_text import DATE, NUMERIC, kind_of, plain
from twin.files.sideways import Corner, sideways_corner

ROW = "\0row"
ERROR_CELL = (
    r"(?i)^(?:#(?:N/A|N/D|N/B|N/V|NV|I/T|Н/Д|SAKNAS|PUUTTUU|HIÁNYZIK|YOK|NEDOSTUPNÝ|NENÍ_K_DISPOZICI"
    r"|GETTING_DATA|#{2,})!?|#[¡¿]?\p{L}[\p{L}_./]*(?:/0)?[!?]|(?:Err|Fehler|Ошибка|Помилка):\s?[57]\d\d)$"
)
"""A whole cell that a spreadsheet shows in place of a value, in any language: #N/A, #REF!, #ДЕЛ/0!, ####."""
_MOST_PROBLEMS = 20
_TOP_ROWS = 40
_MOST_COLUMNS = 2000
_TOP_COLUMNS = 200
_CHUNK_LETTERS = 2_000_000


@dataclass(frozen=True)
class Table:
    name: str
    cells: pl.DataFrame
    """Trimmed text or null under each heading, and each row's number in the file under ROW."""
    overlong: tuple[int, ...] = ()
    """Rows with more cells than headings, which are not among the `cells`."""
    separator: str = ""
    notes: tuple[str, ...] = ()
    day_zero: datetime.datetime = datetime.datetime(1899, 12, 30)
    """The day from which a date written as a bare number counts."""
    sideways: bool = False
    """The file holds one record in each column, so ROW and `overlong` count its columns."""

    @property
    def headings(self) -> list[str]:
        return [name for name in self.cells.columns if name != ROW]

    def place(self, row: int) -> str:
        """Where a record stands in the file, as "row 5" or "column 5"."""
        return f"{'column' if self.sideways else 'row'} {row}"

    def problem(self, message: str, row: int | None = None, heading: str | None = None) -> Problem:
        if self.sideways and row:
            return Problem(message, self.name, None, ": ".join(filter(None, (self.place(row), heading))))
        return Problem(message, self.name, row, heading)

    def heading_like(self, name: str) -> str:
        """The heading that a user means, in any letter case."""
        found = [h for h in self.headings if h == name] or [
            h for h in self.headings if plain(h) == plain(name)
        ]
        if not found:
            raise InputError(self.problem(unknown("column", name, self.headings)))
        return found[0]

    def error_cells(self, headings: Iterable[str]) -> list[tuple[int, str, str]]:
        """The row, heading and text of each cell under these headings that holds a spreadsheet's error."""
        found = [
            (row, heading, cell)
            for heading in dict.fromkeys(headings)
            for row, cell in self.cells.select(ROW, pl.nth(self.cells.columns.index(heading)))
            .filter(self.cells[heading].str.contains(ERROR_CELL))
            .rows()
        ]
        return sorted(found, key=lambda error: error[0])

    def refuse_error_cells(self, headings: Iterable[str]) -> None:
        errors = self.error_cells(headings)
        problems = [
            self.problem(error_message(cell), row, heading) for row, heading, cell in errors[:_MOST_PROBLEMS]
        ]
        if len(errors) > _MOST_PROBLEMS:
            problems.append(self.problem(f"and {len(errors) - _MOST_PROBLEMS:,} more cells with errors"))
        if problems:
            raise InputError(*problems)


def error_message(cell: str) -> str:
    if cell == workbooks.UNCALCULATED:
        return "holds a formula with no stored result; recalculate the workbook in a spreadsheet and save it"
    return f"holds the spreadsheet error {cell} in place of a value"


def read_table(
    content: bytes, name: str, *, is_heading: Callable[[str], bool], sheet: str | None = None
) -> Table:
    text.refuse_oversize(len(content), limits.TABLE_BYTES, name)
    if workbooks.is_workbook(content):
        return _from_workbook(content, name, is_heading, sheet)
    written = text.decode(content, name)
    separator = _separator(written, is_heading)
    top = list(islice(rows := _records(written, separator, name), _TOP_ROWS))
    if corner := sideways_corner([cells[:_TOP_COLUMNS] for _, cells in top], is_heading):
        lines = [cells for _, cells in islice(chain(top, rows), _MOST_COLUMNS + 1)]
        return replace(_turned(lines, corner, name), separator=separator)
    _refuse_too_wide(top, name)
    place = _heading_row([cells for _, cells in top], is_heading, name)
    headings = top[place][1]
    number = top[place + 1][0] if top[place + 1 :] else written.count("\n") + 2
    start = sum(map(len, islice(_lines(written), number - 1)))
    parts, start, number = _regular_rows(written, start, number, len(headings), separator)
    rest, overlong = _any_rows(_records(written, separator, name, start, number), len(headings), name)
    return Table(name, _headed(pl.concat([*parts, rest]), headings), tuple(overlong), separator)


def _refuse_too_wide(rows: Iterable[tuple[int, list[str]]], name: str) -> None:
    for number in (number for number, cells in rows if len(cells) > _MOST_COLUMNS):
        raise InputError(Problem(f"has more than the limit of {_MOST_COLUMNS:,} columns", name, number))


def _any_rows(rows: Iterator[tuple[int, list[str]]], width: int, name: str) -> tuple[pl.DataFrame, list[int]]:
    parts, overlong = list[pl.DataFrame](), list[int]()
    while (chunk := list(islice(rows, min(20_000, 1_000_000 // width)))) or not parts:
        longer = [row for row in chunk if len(row[1]) > width]
        _refuse_too_wide(longer, name)
        overlong += (number for number, cells in longer if any(map(str.strip, cells[width:])))
        columns = islice(zip_longest(*(cells for _, cells in chunk), [None] * width), width)
        data = {str(at): pl.Series(cells[:-1], dtype=pl.String) for at, cells in enumerate(columns)}
        part = pl.DataFrame(data | {ROW: pl.Series([number for number, _ in chunk], dtype=pl.Int64)})
        parts.append(_trimmed(part))
    cells = pl.concat(parts)
    return cells.filter(~pl.col(ROW).is_in(overlong)) if overlong else cells, overlong


def _regular_rows(
    written: str, start: int, number: int, width: int, separator: str
) -> tuple[list[pl.DataFrame], int, int]:
    """Rows by polars while it reads like the csv module; then the offset and line where it stopped."""
    if separator not in "\t;,|":
        return [], start, number
    whole_cells_quoted = rf'\A(?:(?:"(?:[^"\n]|"")*"|[^"\n{separator}]*)[\n{separator}])*\z'
    header, parts = separator.join(map(str, range(width))) + "\n", []
    while start < len(written):
        end = written.find("\n", start + _CHUNK_LETTERS) + 1 or len(written)
        chunk = header + written[start:end].removesuffix("\n") + "\n"
        if '"' in chunk and not pl.Series([chunk]).str.contains(whole_cells_quoted).item():
            break
        try:
            part = pl.read_csv(chunk.encode(), separator=separator, infer_schema=False)
        except pl.exceptions.PolarsError:
            break
        if part.shape != (chunk.count("\n") - 1, width):
            break
        parts.append(_trimmed(part.with_columns(pl.int_range(number, number + part.height).alias(ROW))))
        start, number = end, number + part.height
    return parts, start, number


def _lines(written: str, start: int = 0) -> Iterator[str]:
    return (found[0] for found in re.compile(r"[^\n]*\n|[^\n]+").finditer(written, start))


def _records(
    written: str, separator: str, name: str, start: int = 0, number: int = 1
) -> Iterator[tuple[int, list[str]]]:
    """From the offset `start`, where line `number` begins."""
    reader = csv.reader(
        _lines(written, start), delimiter=separator, strict=True, skipinitialspace=separator != "\t"
    )
    lines_before = number - 1
    try:
        for cells in reader:
            last = lines_before + reader.line_num
            if last > number and _holds_a_row(cells, separator):
                message = f"a quote opens here and closes on line {last}, taking in the rows between"
                raise InputError(Problem(message, name, number))
            yield number, cells
            number = last + 1
    except csv.Error:
        raise InputError(
            Problem("a quoted cell is not closed, or goes on after its quote", name, number)
        ) from None


def _holds_a_row(cells: list[str], separator: str) -> bool:
    """Two stray quotes, as in 6" pipe, make one cell of all that lies between them."""
    lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(line.count(separator) >= max(len(cells) - 1, 2) and DATE.search(line) for line in lines)


def _separator(written: str, is_heading: Callable[[str], bool]) -> str:
    # A sideways table has long lines, and its headings at the start of each.
    starts = (
        line if len(line) < 20_000 else line[:20_000] + '"' * (line.count('"', 0, 20_000) % 2) + "\n"
        for line in islice(_lines(written), 400)
    )
    head = "".join(starts)[:130_000]
    if declared := re.match(r'"?sep=([^\n"])', head):
        return declared[1]

    def merit(separator: str) -> tuple[int, int]:
        rows = [row for row in islice(csv.reader(_lines(head), delimiter=separator), 200) if row]
        width, count = max(Counter(map(len, rows)).items(), key=lambda item: item[1], default=(1, 0))
        # A lone column of decimal commas is not two columns: its heading has no comma.
        headed = any(
            len(row) >= width and not any(NUMERIC.fullmatch(cell.strip()) for cell in row) for row in rows
        )
        known = max((sum(map(is_heading, row)) for row in rows[:_TOP_ROWS]), default=0)
        return known - (width > 1 and not headed), count * (width > 1)

    return max("\t;,|", key=merit)


def _heading_row(top: list[list[str]], is_heading: Callable[[str], bool], name: str) -> int:
    """The row with the most headings that we know; failing that, the first full row of words."""
    filled = [[cell.strip() for cell in row if cell and cell.strip()] for row in top]
    if not any(filled):
        raise InputError(Problem("is empty", name))
    usual = Counter(len(row) for row in filled if row).most_common(1)[0][0]

    def merit(place: int) -> tuple[int, bool]:
        row = filled[place]
        if not row or any(NUMERIC.fullmatch(cell) and not is_heading(cell) for cell in row[1:] or row):
            return -1, False
        return len({plain(cell) for cell in row if is_heading(cell)}), len(row) >= usual

    place = max(range(len(top)), key=merit)
    if merit(place)[0] < 0:
        raise InputError(Problem("has no row of headings; add one that names the columns", name, 1))
    return place


def _trimmed(cells: pl.DataFrame) -> pl.DataFrame:
    # A spreadsheet export guards text that looks like a formula with an apostrophe.
    trimmed = pl.exclude(ROW).str.strip_chars().str.replace(r"^'([=+\-@])", "$1").replace("", None)
    return cells.with_columns(trimmed).filter(pl.any_horizontal(pl.exclude(ROW).is_not_null()))


def _headed(cells: pl.DataFrame, headings: Iterable[str | None]) -> pl.DataFrame:
    names: list[str] = []
    for place, heading in enumerate(headings, 1):
        heading = " ".join((heading or "").split()) or f"column {place}"
        names.append(f"{heading} ({place})" if heading in names else heading)
    cells.columns = [*names, ROW]
    return cells


def _turned(lines: Sequence[Sequence[str | None]], corner: Corner, name: str, first_column: int = 0) -> Table:
    if len(lines) > _MOST_COLUMNS:
        raise InputError(Problem(f"lies sideways, with more than the limit of {_MOST_COLUMNS:,} rows", name))
    fields = {
        number: line[corner.column :]
        for number, line in enumerate(lines[corner.row :], corner.row + 1)
        if any(cell and cell.strip() for cell in line[corner.column :])
    }
    width, start = max(map(len, fields.values())), first_column + corner.column + 1
    columns = {
        str(number): pl.Series(line[1:], dtype=pl.String).extend_constant(None, width - len(line))
        for number, line in fields.items()
    }
    cells = pl.DataFrame(columns | {ROW: pl.int_range(start + 1, start + width, eager=True)})
    headings = [(line[0] or "").strip() or f"row {number}" for number, line in fields.items()]
    note = "The table lies sideways, with its headings down a column, so each column was read as a record."
    return Table(name, _headed(_trimmed(cells), headings), notes=(note,), sideways=True)


def _from_workbook(content: bytes, name: str, is_heading: Callable[[str], bool], title: str | None) -> Table:
    def top(cells: pl.DataFrame) -> list[list[str]]:
        return [[cell or "" for cell in row] for row in cells.head(_TOP_ROWS).rows()]

    def corner_of(cells: pl.DataFrame) -> Corner | None:
        return sideways_corner(top(cells[:, :_TOP_COLUMNS]), is_heading)

    def known_headings(cells: pl.DataFrame) -> int:
        lines = [[row[corner.column] for row in top(cells)]] if (corner := corner_of(cells)) else top(cells)
        return max(len({plain(cell) for cell in line if is_heading(cell)}) for line in lines)

    sheet = workbooks.read_sheet(content, name, title, known_headings)
    if corner := corner_of(sheet.cells):
        table = _turned(sheet.cells.head(_MOST_COLUMNS + 1).rows(), corner, name, sheet.first_column)
        merged = [a for a in sheet.merged if a.top >= corner.row and corner.column < a.left < a.right]
        notes = [*table.notes, *["Merged cells count only for their first column."] * bool(merged)]
        return replace(table, notes=(*sheet.notes, *notes), day_zero=sheet.day_zero)
    place = _heading_row(top(sheet.cells), is_heading, name)
    cells, notes = _fill_merged(sheet.cells, [a for a in sheet.merged if place < a.top < a.bottom])
    cells = cells.with_columns(pl.int_range(1, pl.len() + 1).alias(ROW)).slice(place + 1)
    headed = _headed(_trimmed(cells), sheet.cells.row(place))
    return Table(name, headed, notes=(*sheet.notes, *notes), day_zero=sheet.day_zero)


def _fill_merged(cells: pl.DataFrame, areas: list[workbooks.Area]) -> tuple[pl.DataFrame, list[str]]:
    """A word merged over several records belongs to each. A figure would count several times, so it stays."""
    areas = [area for area in areas if area.top < cells.height and 0 <= area.left < cells.width]
    if not areas:
        return cells, []
    # A row with no figure of its own only continues the record above it.
    is_record = cells.select(pl.any_horizontal(pl.all().str.contains(r"^\s*-?\d"))).to_series().to_list()
    words: dict[int, dict[int, str]] = {}
    figures = []
    for area in areas:
        if (cell := cells.item(area.top, area.left)) and kind_of(cell.strip()) == "word":
            rows = range(area.top + 1, min(area.bottom + 1, cells.height))
            words.setdefault(area.left, {}).update({row: cell for row in rows if is_record[row]})
        elif cell:
            figures.append(area.top + 1)
    cells = cells.with_columns(
        cells.to_series(column).clone().scatter(list(by_row), list(by_row.values()))
        for column, by_row in words.items()
        if by_row
    )
    notes = ["Words in merged cells were taken for every row that they span."] * any(words.values())
    if figures:
        notes.append(
            f"A number or date in merged cells counts only for its first row, as in row {min(figures)}."
        )
    return cells, notes


def numbers(table: Table, heading: str) -> pl.Series:
    """Null where a cell is no number. Decimal points and commas are told apart by the whole column."""
    cells = table.cells[heading].str.replace_all(r"[\s'’]|^[$€£₴]|[$€£₴]$", "").str.replace("−", "-")
    if cells.str.ends_with("-").any():  # SAP writes the minus last.
        cells = cells.str.replace(r"^([\d.,]*\d)-$", "-$1")

    def any_is(pattern: str) -> bool:
        return bool(cells.str.contains(pattern).any())

    grouped = r"^[-+]?[1-9]\d{{0,2}}({0}\d{{3}})+$"
    unsure = {mark: cells.str.contains(grouped.format(f"[{mark}]")) for mark in ",."}
    decimal = {
        mark: bool((cells.str.contains(rf"\d[{mark}]\d+([eE][-+]?\d+)?$") & ~unsure[mark]).any())
        for mark in ",."
    }
    comma = decimal[","] or any_is(r"^[-+]?\d+(\.\d{3}){2,}$")
    point = decimal["."] or any_is(r"^[-+]?\d+(,\d{3}){2,}$")
    # A workbook's own numbers have a decimal point, whatever the text cells among them have.
    point = point or (decimal[","] and not table.separator and bool(unsure["."].any()))
    doubtful = unsure[","] | (unsure["."] & (table.separator == ";"))
    if comma and point:
        doubtful = cells.str.contains(r",\d+$")
    if comma == point and doubtful.any():
        row, cell = table.cells.filter(doubtful).select(ROW, heading).row(0)
        message = f"{cell!r} could hold a decimal or a thousands separator; write plain numbers, as 1234.5"
        raise InputError(table.problem(message, row, heading))
    thousands, decimals = (".", ",") if comma else (",", ".")
    whole_groups = cells.str.contains(
        rf"^[-+]?\d{{1,3}}([{thousands}]\d{{3}})+([{decimals}]\d*)?$"
    ).fill_null(False)
    cells = cells.str.replace_all(thousands, "", literal=True).zip_with(whole_groups, cells)
    values = cells.str.replace(decimals, ".", literal=True).cast(pl.Float64, strict=False)
    return values.set(values.is_infinite().fill_null(False) | values.is_nan().fill_null(False), None)
