"""Tables as CSV and xlsx, in which users' text cannot become a formula."""

import io
from collections.abc import Mapping

import polars as pl

from twin.errors import InputError

SHEET_ROWS = 1_048_575
_FORMULA = r"^(\s*[=+\-@]|[\t\r])"


def csv(frame: pl.DataFrame, title: str = "") -> bytes:
    """With a byte-order mark, by which spreadsheets know UTF-8."""
    buffer = io.BytesIO()
    guarded = frame.with_columns(pl.col(pl.String).str.replace(_FORMULA, "'$1"))
    guarded.columns = pl.Series(frame.columns).str.replace(_FORMULA, "'$1").to_list()
    buffer.write(("\ufeff" + (title and f'"{title}"\n')).encode())
    guarded.write_csv(buffer, datetime_format="%Y-%m-%d %H:%M:%S")
    return buffer.getvalue()


def xlsx(tables: Mapping[str, pl.DataFrame]) -> bytes:
    import xlsxwriter

    buffer = io.BytesIO()
    options = {
        "in_memory": True,
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "default_date_format": "yyyy-mm-dd hh:mm",
    }
    with xlsxwriter.Workbook(buffer, options) as book:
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
