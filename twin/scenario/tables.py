"""The one reader of CSV, TSV and xlsx files: cells as text, under the row that holds their headings."""

import csv
import datetime
import io
import re
import unicodedata
import zipfile
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, zip_longest

import polars as pl

from twin.scenario import limits, text
from twin.scenario.errors import InputError, Problem, unknown

ROW = "\0row"
ERROR_CELL = (
    r"(?i)^(?:#(?:N/A|N/D|N/B|N/V|NV|I/T|Н/Д|SAKNAS|PUUTTUU|HIÁNYZIK|YOK|NEDOSTUPNÝ|NENÍ_K_DISPOZICI"
    r"|GETTING_DATA|#{2,})!?|#[¡¿]?\p{L}[\p{L}_./]*(?:/0)?[!?]|(?:Err|Fehler|Ошибка|Помилка):\s?[57]\d\d)$"
)
"""A whole cell that a spreadsheet shows in place of a value, in any language: #N/A, #REF!, #ДЕЛ/0!, ####."""
_MOST_PROBLEMS = 20
_TOP_ROWS = 40
_MOST_COLUMNS = 2000
_DATE = re.compile(r"\d[-./]\w{1,3}[-./]\d\d")
_NUMERIC = re.compile(r"[-+]?[\d.,:/ T-]*\d[\d.,:/ TZ+-]*")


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

    @property
    def headings(self) -> list[str]:
        return [name for name in self.cells.columns if name != ROW]

    def problem(self, message: str, row: int | None = None, heading: str | None = None) -> Problem:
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
            self.problem(f"holds the spreadsheet error {cell} in place of a value", row, heading)
            for row, heading, cell in errors[:_MOST_PROBLEMS]
        ]
        if len(errors) > _MOST_PROBLEMS:
            problems.append(self.problem(f"and {len(errors) - _MOST_PROBLEMS:,} more cells with errors"))
        if problems:
            raise InputError(*problems)


def plain(words: str) -> str:
    """For matching: small letters, with single spaces for all punctuation."""
    return re.sub(
        r"[\W_]+", " ", re.sub("['’ʼ]", "", unicodedata.normalize("NFKC", words)).casefold()
    ).strip()


def read_table(
    content: bytes, name: str, *, is_heading: Callable[[str], bool], sheet: str | None = None
) -> Table:
    text.refuse_oversize(len(content), limits.TABLE_BYTES, name)
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(content, name, is_heading, sheet)
    written = text.decode(content, name)
    separator = _separator(written, is_heading)
    top = list(islice(rows := _records(written, separator, name), _TOP_ROWS))
    place = _heading_row([cells for _, cells in top], is_heading, name)
    headings = top[place][1]
    parts, overlong = list[pl.DataFrame](), list[int]()
    chunk = top[place + 1 :]
    while chunk or not parts:
        overlong += (number for number, cells in chunk if any(map(str.strip, cells[len(headings) :])))
        columns = islice(zip_longest(*(cells for _, cells in chunk), [None] * len(headings)), len(headings))
        data = {str(at): pl.Series(cells[:-1], dtype=pl.String) for at, cells in enumerate(columns)}
        parts.append(pl.DataFrame(data | {ROW: pl.Series([number for number, _ in chunk], dtype=pl.Int64)}))
        chunk = list(islice(rows, 20_000))
    cells = pl.concat(parts).filter(~pl.col(ROW).is_in(overlong))
    return Table(name, _headed(cells, headings), tuple(overlong), separator)


def _lines(written: str) -> Iterator[str]:
    return (found[0] for found in re.finditer(r"[^\n]*\n|[^\n]+", written))


def _records(written: str, separator: str, name: str) -> Iterator[tuple[int, list[str]]]:
    reader, number = (
        csv.reader(_lines(written), delimiter=separator, strict=True, skipinitialspace=separator != "\t"),
        1,
    )
    try:
        for cells in reader:
            if len(cells) > _MOST_COLUMNS:
                raise InputError(
                    Problem(f"has more than the limit of {_MOST_COLUMNS:,} columns", name, number)
                )
            if reader.line_num > number and _holds_a_row(cells, separator):
                message = (
                    f"a quote opens here and closes on line {reader.line_num}, taking in the rows between"
                )
                raise InputError(Problem(message, name, number))
            yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(
            Problem("a quoted cell is not closed, or goes on after its quote", name, number)
        ) from None


def _holds_a_row(cells: list[str], separator: str) -> bool:
    """Two stray quotes, as in 6" pipe, make one cell of all that lies between them."""
    lines = (line for cell in cells for line in cell.split("\n")[1:])
    return any(line.count(separator) >= max(len(cells) - 1, 2) and _DATE.search(line) for line in lines)


def _separator(written: str, is_heading: Callable[[str], bool]) -> str:
    head = written[:100_000]
    if declared := re.match(r'"?sep=([^\n"])', head):
        return declared[1]

    def merit(separator: str) -> tuple[int, int]:
        rows = [row for row in islice(csv.reader(_lines(head), delimiter=separator), 200) if row]
        width, count = max(Counter(map(len, rows)).items(), key=lambda item: item[1], default=(1, 0))
        # A lone column of decimal commas is not two columns: its heading has no comma.
        headed = any(
            len(row) >= width and not any(_NUMERIC.fullmatch(cell.strip()) for cell in row) for row in rows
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
        if not row or any(_NUMERIC.fullmatch(cell) and not is_heading(cell) for cell in row[1:] or row):
            return -1, False
        return len({plain(cell) for cell in row if is_heading(cell)}), len(row) >= usual

    place = max(range(len(top)), key=merit)
    if merit(place)[0] < 0:
        raise InputError(Problem("has no row of headings; add one that names the columns", name, 1))
    return place


def _headed(cells: pl.DataFrame, headings: Iterable[str | None]) -> pl.DataFrame:
    names: list[str] = []
    for place, heading in enumerate(headings, 1):
        heading = " ".join((heading or "").split()) or f"column {place}"
        names.append(f"{heading} ({place})" if heading in names else heading)
    # A spreadsheet export guards text that looks like a formula with an apostrophe.
    trimmed = pl.exclude(ROW).str.strip_chars().str.replace(r"^'([=+\-@])", "$1").replace("", None)
    cells = cells.with_columns(trimmed).filter(pl.any_horizontal(pl.exclude(ROW).is_not_null()))
    cells.columns = [*names, ROW]
    return cells


def _workbook(content: bytes, name: str, is_heading: Callable[[str], bool], sheet: str | None) -> Table:
    import fastexcel

    try:
        if content.startswith(b"PK"):
            unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(content)).infolist())
            text.refuse_oversize(unpacked // 5, limits.TABLE_BYTES, name)
        book = fastexcel.read_excel(content)
        if sheet is not None and sheet not in book.sheet_names:
            raise InputError(Problem(unknown("sheet", sheet, book.sheet_names), name))

        def load(title: str, rows: int | None = None) -> pl.DataFrame:
            return book.load_sheet(
                title, header_row=None, skip_rows=0, n_rows=rows, dtypes="string"
            ).to_polars()

        tops = {title: load(title, _TOP_ROWS).rows() for title in ([sheet] if sheet else book.sheet_names)}
        merits = {
            t: max(sum(is_heading(cell or "") for cell in row) for row in top)
            for t, top in tops.items()
            if top
        }
        title = max(merits, key=merits.__getitem__, default=book.sheet_names[0])
        cells = load(title)
    except (fastexcel.FastExcelError, zipfile.BadZipFile) as error:
        reason = str(error).partition("\n")[0]
        raise InputError(Problem(f"is not a workbook that can be read: {reason}", name)) from None
    if sum(merit == merits[title] > 1 for merit in merits.values()) > 1:
        raise InputError(
            Problem("several sheets could be meant; name one with --sheet: " + ", ".join(merits), name)
        )
    place = _heading_row([[cell or "" for cell in row] for row in tops[title]], is_heading, name)
    cells = cells.with_columns(pl.int_range(1, pl.len() + 1).alias(ROW)).slice(place + 1)
    notes = (f"Sheet {title!r} was read, and no other.",) if len(merits) > 1 else ()
    return Table(name, _headed(cells, tops[title][place]), notes=notes)


def numbers(table: Table, heading: str) -> pl.Series:
    """Null where a cell is no number. Decimal points and commas are told apart by the whole column."""
    cells = table.cells[heading].str.replace_all(r"[\s'’]|^[$€£₴]|[$€£₴]$", "").str.replace("−", "-")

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
