"""The one reader of CSV files and workbooks: cells as text, under the row that holds their headings."""

import datetime
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice, zip_longest

import polars as pl

from twin import limits
from twin.errors import InputError, Problem, unknown
from twin.files import text, workbooks
from twin.files.cell_text import NUMERIC, kind_of, plain
from twin.files.delimited import LONGEST_LINE, TOP_ROWS, lines_of, records_of, separator_of
from twin.files.questions import Choice, question
from twin.files.sideways import Corner, sideways_corner
from twin.files.written_numbers import read_numbers

ROW = "\0row"
ERROR_CELL = (
    r"(?i)^(?:#(?:N/A|N/D|N/B|N/V|NV|I/T|Н/Д|SAKNAS|PUUTTUU|HIÁNYZIK|YOK|NEDOSTUPNÝ|NENÍ_K_DISPOZICI"
    r"|GETTING_DATA|#{2,})!?|#[¡¿]?\p{L}[\p{L}_./]*(?:/0)?[!?]|(?:Err|Fehler|Ошибка|Помилка):\s?[57]\d\d)$"
)
"""A whole cell that a spreadsheet shows in place of a value, in any language: #N/A, #REF!, #ДЕЛ/0!, ####."""
_MOST_PROBLEMS = 20
_MOST_COLUMNS = 2000
_TOO_WIDE = f"has more than the limit of {_MOST_COLUMNS:,} columns"
_TOP_COLUMNS = 200
_SAMPLE_ROWS = 300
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
    dotted_text: frozenset[str] = frozenset()
    """A workbook's cells such as 1.234 that are stored as text."""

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


Rivals = Callable[
    [Mapping[str, Table], list[str], Callable[[str], bool], Callable[[str], Table]], dict[str, str]
]
"""From the tops of sheets, the titles of those with most known headings, and a way to read a whole sheet:
all that could be meant, the likeliest first, each with a few words on what it holds."""


def read_table(
    content: bytes,
    name: str,
    *,
    is_heading: Callable[[str], bool],
    sheet: str | None = None,
    rivals: Rivals | None = None,
) -> Table:
    text.refuse_oversize(len(content), limits.TABLE_BYTES, name)
    if workbooks.is_workbook(content):
        return _from_workbook(content, name, is_heading, sheet, rivals)
    written = text.decode(content, name)
    separator = separator_of(written, is_heading)
    top = list(islice(rows := records_of(written, separator, name), TOP_ROWS))
    if corner := sideways_corner([cells[:_TOP_COLUMNS] for _, cells in top], is_heading):
        lines = [cells for _, cells in islice(chain(top, rows), _MOST_COLUMNS + 1)]
        return replace(_turned(lines, corner, name), separator=separator)
    _refuse_too_wide(top, name)
    place = _heading_row([cells for _, cells in top], is_heading, name)
    headings = top[place][1]
    _refuse_mostly_empty(len(headings), written.count("\n") - 2 * written.count("\n\n"), len(written), name)
    number = top[place + 1][0] if top[place + 1 :] else written.count("\n") + 2
    start = sum(map(len, islice(lines_of(written), number - 1)))
    parts, start, number = _regular_rows(written, start, number, len(headings), separator)
    rest, overlong = _any_rows(records_of(written, separator, name, start, number), len(headings), name)
    return Table(name, _headed(pl.concat([*parts, rest]), headings), tuple(overlong), separator)


def _refuse_too_wide(rows: Iterable[tuple[int, list[str]]], name: str) -> None:
    for number in (number for number, cells in rows if len(cells) > _MOST_COLUMNS):
        raise InputError(Problem(_TOO_WIDE, name, number))


def _refuse_mostly_empty(width: int, height: int, letters: int, name: str) -> None:
    """One long line would make every other as long in memory."""
    if width * height > limits.EMPTY_CELLS + 2 * letters:
        message = f"has a line of {width:,} cells, and most of its {height:,} lines are far shorter"
        raise InputError(Problem(message, name))


def _any_rows(rows: Iterator[tuple[int, list[str]]], width: int, name: str) -> tuple[pl.DataFrame, list[int]]:
    parts, overlong = list[pl.DataFrame](), list[int]()
    rows = (row for row in rows if row[1])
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
        if chunk.count("\n") * width > 2 * len(chunk) or len(chunk) > LONGEST_LINE:
            break  # Such lines are not regular, and polars would fill them up before it says so.
        try:
            part = pl.read_csv(chunk.encode(), separator=separator, infer_schema=False)
        except pl.exceptions.PolarsError:
            break
        if part.shape != (chunk.count("\n") - 1, width):
            break
        parts.append(_trimmed(part.with_columns(pl.int_range(number, number + part.height).alias(ROW))))
        start, number = end, number + part.height
    return parts, start, number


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
    trimmed = trimmed.str.normalize("NFC")  # macOS stores accents apart from their letters.
    return cells.with_columns(trimmed).filter(pl.any_horizontal(pl.exclude(ROW).is_not_null()))


def _headed(cells: pl.DataFrame, headings: Iterable[str | None]) -> pl.DataFrame:
    names: list[str] = []
    for place, heading in enumerate(headings, 1):
        heading = " ".join((heading or "").split()) or f"column {place}"
        names.append(f"{heading} ({place})" if heading in names else heading)
    cells.columns = [*names, ROW]
    return cells


def _turned(
    lines: Sequence[Sequence[str | None]], corner: Corner, name: str, places: Sequence[int] | None = None
) -> Table:
    """`places` are those of the lines' cells in their sheet."""
    if len(lines) > _MOST_COLUMNS:
        raise InputError(Problem(f"lies sideways, with more than the limit of {_MOST_COLUMNS:,} rows", name))
    fields = {
        number: line[corner.column :]
        for number, line in enumerate(lines[corner.row :], corner.row + 1)
        if any(cell and cell.strip() for cell in line[corner.column :])
    }
    width = max(map(len, fields.values()))
    _refuse_mostly_empty(width, len(fields), sum(map(len, lines)), name)
    places = (places or range(corner.column + width))[corner.column + 1 :]
    columns = {
        str(number): pl.Series(line[1:], dtype=pl.String).extend_constant(None, width - len(line))
        for number, line in fields.items()
    }
    cells = pl.DataFrame(columns | {ROW: pl.Series(places, dtype=pl.Int64) + 1})
    headings = [(line[0] or "").strip() or f"row {number}" for number, line in fields.items()]
    note = "The table lies sideways, with its headings down a column, so each column was read as a record."
    return Table(name, _headed(_trimmed(cells), headings), notes=(note,), sideways=True)


def _from_workbook(
    content: bytes, name: str, is_heading: Callable[[str], bool], title: str | None, rivals: Rivals | None
) -> Table:
    titles: list[str] = []

    def is_wanted(found: str) -> bool:
        titles.append(found)
        return title in (None, found)

    sheets = workbooks.read_sheets(content, name, is_wanted)
    if title is not None and title not in titles:
        raise InputError(Problem(unknown("sheet", title, titles), name))
    if not sheets:
        raise InputError(Problem("is empty", name))
    if len(sheets) == 1:
        return _from_sheet(sheets[0], name, is_heading)
    table = _from_sheet(sheet := _chosen(sheets, name, is_heading, rivals), name, is_heading)
    note = f"{'Sheet' if sheet.is_visible else 'The hidden sheet'} {sheet.title!r} was read, and no other."
    return replace(table, notes=(note, *table.notes))


def _top(cells: pl.DataFrame) -> list[list[str]]:
    return [[cell or "" for cell in row] for row in cells.head(TOP_ROWS).rows()]


def _corner(sheet: workbooks.Sheet, is_heading: Callable[[str], bool]) -> Corner | None:
    return sideways_corner(_top(sheet.cells[:, :_TOP_COLUMNS]), is_heading)


def _chosen(
    sheets: list[workbooks.Sheet], name: str, is_heading: Callable[[str], bool], rivals: Rivals | None
) -> workbooks.Sheet:
    """The one with most headings that we know, unless another could be meant."""

    def merit(sheet: workbooks.Sheet) -> tuple[int, bool]:
        lines = _top(sheet.cells)
        if corner := _corner(sheet, is_heading):
            lines = [[row[corner.column] for row in lines]]
        known = max(len({plain(cell) for cell in line if cell and is_heading(cell)}) for line in lines)
        return known, sheet.is_visible

    merits = {sheet.title: merit(sheet) for sheet in sheets}
    most_known, is_visible = most = max(merits.values())
    best = [title for title in merits if merits[title] == most][: None if most_known else 1]
    tops: dict[str, Table] = {}
    for sheet in sheets:
        if sheet.is_visible or not is_visible:
            with suppress(InputError):  # Notes need not be a table.
                top = replace(sheet, cells=sheet.cells.head(_SAMPLE_ROWS))
                tops[sheet.title] = _from_sheet(top, name, is_heading)
    by_title, meant = {sheet.title: sheet for sheet in sheets}, dict.fromkeys(best, "")
    if rivals and tops:
        best = [title for title in best if title in tops] or list(tops)[:1]
        meant = rivals(tops, best, is_heading, lambda title: _from_sheet(by_title[title], name, is_heading))
    if len(meant) > 1:
        raise InputError(_sheet_question(meant, tops, name))
    return by_title[next(iter(meant))]


def _sheet_question(titles: Mapping[str, str], tops: Mapping[str, Table], name: str) -> Problem:
    rows = [
        f"{title}: " + ", ".join((cell or "")[:30] for cell in row[:8])
        for title in islice(titles, 4)
        if title in tops
        for row in (tops[title].headings, *tops[title].cells.drop(ROW).head(2).rows())
    ]
    choices = [
        Choice(f"the sheet {title!r}" + (f", with {held}" if held else ""), {"sheet": title})
        for title, held in titles.items()
    ]
    return question("There are several sheets that could be meant. Which is it?", choices, name, rows=rows)


def _from_sheet(sheet: workbooks.Sheet, name: str, is_heading: Callable[[str], bool]) -> Table:
    if corner := _corner(sheet, is_heading):
        table = _turned(sheet.cells.head(_MOST_COLUMNS + 1).rows(), corner, name, sheet.layout.columns)
        if any(a.top >= corner.row and corner.column < a.left < a.right for a in sheet.merged):
            table = replace(table, notes=(*table.notes, "Merged cells count only for their first column."))
    else:
        if sheet.cells.width > _MOST_COLUMNS:
            raise InputError(Problem(_TOO_WIDE, name, key=f"sheet {sheet.title!r}"))
        place = _heading_row(_top(sheet.cells), is_heading, name)
        numbers = pl.Series(ROW, sheet.layout.rows[: sheet.cells.height], pl.Int64) + 1
        cells, notes = _fill_merged(
            sheet.cells, [a for a in sheet.merged if place < a.top < a.bottom], numbers
        )
        cells = _trimmed(cells.with_columns(numbers).slice(place + 1))
        table = Table(name, _headed(cells, sheet.cells.row(place)), notes=tuple(notes))
    if sheet.hidden_rows:
        note = f"Rows that are hidden or filtered out were read too: {sheet.hidden_rows:,} of them."
        table = replace(table, notes=(note, *table.notes))
    return replace(table, day_zero=sheet.day_zero, dotted_text=sheet.dotted_text)


def _fill_merged(
    cells: pl.DataFrame, areas: list[workbooks.Area], numbers: pl.Series
) -> tuple[pl.DataFrame, list[str]]:
    """A word merged over several records belongs to each. A figure would count several times, so it stays."""
    areas = [area for area in areas if area.top < cells.height]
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
            figures.append(numbers[area.top])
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
    values, doubtful = read_numbers(table.cells[heading], table.separator, table.dotted_text)
    if doubtful.any():
        row, cell = table.cells.filter(doubtful).select(ROW, heading).row(0)
        message = f"{cell!r} could hold a decimal or a thousands separator; write plain numbers, as 1234.5"
        raise InputError(table.problem(message, row, heading))
    return values
