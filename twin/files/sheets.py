"""Tables as CSV and xlsx, in which users' text cannot become a formula."""

import io
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import polars as pl

from twin.errors import InputError

SHEET_ROWS = 1_048_575
_PAGE_COLUMNS, _COLUMN_WIDTH = 6, 24
_FORMULA = r"^(\s*[=+\-@]|[\t\r])"


class Line(NamedTuple):
    """A row of a sheet that is meant for reading. A single cell is a paragraph across the page."""

    cells: Sequence[str]
    bold: bool = False


def csv(frame: pl.DataFrame, title: str = "") -> bytes:
    """With a byte-order mark, by which spreadsheets know UTF-8."""
    buffer = io.BytesIO()
    guarded = frame.with_columns(pl.col(pl.String).str.replace(_FORMULA, "'$1"))
    guarded.columns = pl.Series(frame.columns).str.replace(_FORMULA, "'$1").to_list()
    buffer.write(("\ufeff" + (title and f'"{title}"\n')).encode())
    guarded.write_csv(buffer, datetime_format="%Y-%m-%d %H:%M:%S")
    return buffer.getvalue()


def _write_summary(book: Any, lines: Sequence[Line]) -> None:
    sheet = book.add_worksheet("Summary")
    looks = [book.add_format({"bold": bold, "text_wrap": True, "valign": "top"}) for bold in (False, True)]
    sheet.set_column(0, max(_PAGE_COLUMNS, *(len(line.cells) for line in lines)) - 1, _COLUMN_WIDTH)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    for number, (cells, bold) in enumerate(lines):
        if len(cells) == 1:
            sheet.merge_range(number, 0, number, _PAGE_COLUMNS - 1, "", looks[bold])
            # Spreadsheets do not fit a row's height to merged cells.
            sheet.set_row(number, min(15 * (1 + len(cells[0]) // (_PAGE_COLUMNS * _COLUMN_WIDTH)), 409))
        for column, cell in enumerate(cells):
            sheet.write_string(number, column, cell, looks[bold])


def xlsx(tables: Mapping[str, pl.DataFrame], summary: Sequence[Line] = ()) -> bytes:
    import xlsxwriter

    buffer = io.BytesIO()
    options = {
        "in_memory": True,
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "default_date_format": "yyyy-mm-dd hh:mm",
    }
    with xlsxwriter.Workbook(buffer, options) as book:
        if summary:
            _write_summary(book, summary)
        bold = book.add_format({"bold": True})
        for name, frame in tables.items():
            if frame.height > SHEET_ROWS:
                raise InputError(
                    f"table {name!r} has {frame.height:,} rows, more than a sheet holds; export it as CSV"
                )
            sheet = book.add_worksheet(name)
            # write() takes text of the form {=…} for an array formula, whatever the options say.
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
            sheet.write_row(0, 0, frame.columns, bold)
            for number, row in enumerate(frame.iter_rows(), 1):
                sheet.write_row(number, 0, row)
            sheet.freeze_panes(1, 0)
            sheet.autofit(400)
    return buffer.getvalue()
