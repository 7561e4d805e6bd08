"""A plant as an xlsx workbook, with a sheet for each table."""

import io
import re
import unicodedata
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from twin import limits
from twin.errors import InputError, KeyPath, Problem, nearest, unknown
from twin.scenario.loading import tables
from twin.scenario.loading.cells import Column
from twin.scenario.loading.columns import OTHER, PLANT, TABLES, VALUE, Table
from twin.scenario.loading.document import Place
from twin.scenario.loading.tables import Cell, Row

_SHEETS = TABLES | {OTHER.title: OTHER}
_NOTES = ("note", "notes", "comment", "comments", "remarks", "source")
_ERROR = re.compile(r"#(N/A|NAME\?|[A-Z/0]+!)|Err:\d+")
# A number that a spreadsheet, and our reader of it, give back digit for digit.
_EXACT = re.compile(r"-?(0|[1-9]\d{0,13}|(0|[1-9]\d{0,5})\.\d{0,7}[1-9])")
_ROWS_WITH_PICKS, _LONGEST_CELL = 2000, 32_767


def is_plant(content: bytes) -> bool:
    """Tells a plant's workbook from any other file, such as a log."""
    from twin.files import workbooks

    if workbooks.is_workbook(content):
        with suppress(InputError):
            sheets = workbooks.read_sheets(content, "", lambda title: _folded(title) == _folded(PLANT.title))
            return any(_heading_row(PLANT, list(sheet.cells.head(50).rows()))[1] >= 3 for sheet in sheets)
    return False


def read(content: bytes, name: str) -> tuple[dict[str, Any], dict[KeyPath, Place]]:
    from xlsxwriter.utility import xl_col_to_name

    from twin.files import workbooks

    sheets = workbooks.read_sheets(content, name)
    rows: tables.Rows = {}
    problems: list[Problem] = []
    layouts: dict[str, tuple[str, Sequence[int], dict[str, str]]] = {}
    titled = {_folded(sheet.title) for sheet in sheets}
    for sheet in sheets:
        table = _table_of(sheet.title, list(sheet.cells.head(50).rows()), titled)
        if table is None or table.title in rows:
            continue
        if sheet.cells.height * sheet.cells.width > 20 * limits.VALUES:
            raise InputError(Problem("has too many cells for a plant", name, key=f"sheet {sheet.title!r}"))
        grid = [[_cleaned(text) for text in line] for line in sheet.cells.rows()]
        for area in sheet.merged:  # A name merged down several rows stands for each.
            for line in grid[area.top + 1 : area.bottom + 1]:
                line[area.left] = grid[area.top][area.left]
        top = _heading_row(table, grid[:50])[0]
        headings, letters = _headings(table), dict[str, str]()
        numbers = [row + 1 for row in sheet.layout.rows[top + 1 :]]
        own: list[Row] = [{} for _ in grid[top + 1 :]]
        for index, written in enumerate(grid[top]):
            letter, heading = xl_col_to_name(sheet.layout.columns[index]), headings.get(_folded(written))
            texts = [line[index] for line in grid[top + 1 :]]
            where = f"sheet {sheet.title!r}, cell {letter}"
            if heading and heading not in letters:
                letters[heading] = letter
                for number, row, text in zip(numbers, own, texts, strict=True):
                    row[heading] = text
                    if _ERROR.fullmatch(text):
                        why = f"holds {text}; mend the formula, and save it with its result"
                        problems.append(Problem(why, name, key=f"{where}{number}"))
            elif any(texts) and not written:
                number = next(number for number, text in zip(numbers, texts, strict=True) if text)
                why = "is under no heading; clear it, or head its column Notes"
                problems.append(Problem(why, name, key=f"{where}{number}"))
            elif any(texts) and _folded(written) not in _NOTES:
                why = (
                    "this heading is given twice"
                    if heading
                    else unknown("heading", written, headings.values())
                )
                problems.append(
                    Problem(
                        f"{why} (a column headed Notes is not read)",
                        name,
                        key=f"{where}{sheet.layout.rows[top] + 1}",
                    )
                )
        rows[table.title], layouts[table.title] = own, (sheet.title, numbers, letters)
    if PLANT.title not in rows:
        why = (
            f"is not a plant: it has no sheet {PLANT.title!r}; `twin new plant.xlsx` writes one to start from"
        )
        raise InputError(Problem(why, name))
    if problems:
        raise InputError(*problems)

    def label(cell: Cell) -> str:
        title, numbers, letters = layouts.get(cell.table, (cell.table, (), {}))
        number = numbers[cell.row] if cell.row < len(numbers) else cell.row + 2
        where = f"cell {letters[cell.heading]}" if cell.heading in letters else "row "
        return f"sheet {title!r}, {where}{number}, {cell.heading}"

    return tables.from_rows(rows, name, label)


def _cleaned(text: str | None) -> str:
    return unicodedata.normalize("NFC", text or "").replace("\xa0", " ").strip()


def _folded(text: str | None) -> str:
    return re.sub(r"[\s_]+", "", unicodedata.normalize("NFKC", text or "")).casefold()


def _headings(table: Table) -> dict[str, str]:
    return {_folded(column.heading): column.heading for column in table.columns}


def _heading_row(table: Table, lines: list[Any]) -> tuple[int, int]:
    """The row with most of the table's headings, and how many it has."""
    known = _headings(table).keys()
    counts = [len(known & set(map(_folded, line))) for line in lines]
    return counts.index(max(counts)), max(counts)


def _table_of(title: str, lines: list[Any], titled: set[str]) -> Table | None:
    """By its title. A table that has no sheet of its title is looked for on the others, by its headings."""
    for table in _SHEETS.values():
        if _folded(table.title) == _folded(title):
            return table
    for table in _SHEETS.values():
        is_like = _heading_row(table, lines)[1] > 0.7 * len(table.columns) or nearest(title, [table.title])
        if _folded(table.title) not in titled and is_like and _heading_row(table, lines)[1] > 1:
            return table
    return None


def write(data: dict[str, Any]) -> bytes:
    import xlsxwriter

    rows, buffer = tables.as_rows(data), io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        head = book.add_format({"bold": True, "text_wrap": True, "valign": "top", "bg_color": "#D0E5F2"})
        # The text format keeps a spreadsheet from taking 06-01 for a date, or 007 for a number.
        as_text = book.add_format({"num_format": "@"})
        for title, table in _SHEETS.items():
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, len(table.keys))
            sheet.set_row(0, 48)
            for index, column in enumerate(table.columns):
                texts = [row.get(column.heading, "") for row in rows[title]]
                is_figure = column.kind in ("figure", "share")
                width = min(max([12, *map(len, texts)]) + 2, 90 if column is VALUE else 48)
                sheet.set_column(index, index, width, None if is_figure else as_text)
                sheet.write_string(0, index, column.heading, head)
                for number, text in enumerate(texts, 1):
                    if len(text) > _LONGEST_CELL:
                        raise InputError(
                            f"{text[:40]!r}… is longer than a cell holds; keep this plant as YAML"
                        )
                    if is_figure and _EXACT.fullmatch(text):
                        sheet.write_number(number, index, float(text))
                    elif text:
                        sheet.write_string(number, index, text)
                if source := _picks(column):
                    rule = {"validate": "list", "source": source, "error_type": "warning"}
                    sheet.data_validation(1, index, _ROWS_WITH_PICKS, index, rule)
    return buffer.getvalue()


def _picks(column: Column) -> list[str] | str:
    if column.names and column.kind != "list":
        return f"='{column.names}'!$A$2:$A${_ROWS_WITH_PICKS}"
    return list(column.picks)
