"""Small workbooks of each format, from sheets given as {title: {(row, column): text or number}}."""

import io
import struct
import zipfile
from xml.sax.saxutils import escape

import xlsxwriter


def placed(rows):
    return {(down, at): cell for down, row in enumerate(rows) for at, cell in enumerate(row) if cell != ""}


def zipped(parts):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as file:
        for name, content in parts.items():
            file.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, 1)
    return buffer.getvalue()


def unzipped(content):
    archive = zipfile.ZipFile(io.BytesIO(content))
    return {name: archive.read(name) for name in archive.namelist() if not name.startswith("docProps")}


def xlsx(sheets):
    with xlsxwriter.Workbook(buffer := io.BytesIO(), {"in_memory": True}) as book:
        for title, cells in sheets.items():
            sheet = book.add_worksheet(title)
            for place, cell in cells.items():
                sheet.write(*place, cell)
    return zipped(unzipped(buffer.getvalue()))


def ods_of(tables):
    return zipped({"META-INF/manifest.xml": "<manifest/>", "content.xml": f"<book>{tables}</book>"})


def ods(sheets):
    written = ""
    for title, cells in sheets.items():
        written += f'<table:table table:name="{title}"><table:table-row>'
        row = column = 0
        for (down, across), cell in sorted(cells.items()):
            if down > row:
                gap = f'<table:table-row table:number-rows-repeated="{down - row - 1}"/>'
                written += f"</table:table-row>{gap if down > row + 1 else ''}<table:table-row>"
                row, column = down, 0
            if across > column:
                written += f'<table:table-cell table:number-columns-repeated="{across - column}"/>'
            kind = '"string"' if isinstance(cell, str) else f'"float" office:value="{cell}"'
            written += f"<table:table-cell office:value-type={kind}><text:p>{escape(str(cell))}</text:p>"
            written += "</table:table-cell>"
            column = across + 1
        written += "</table:table-row></table:table>"
    return ods_of(written)


def record(kind, body=b""):
    return struct.pack("<HH", kind, len(body)) + body


def xls(sheets):
    def cell_record(place, cell):
        if isinstance(cell, str):
            return record(0x204, struct.pack("<4HB", *place, 0, len(cell), 1) + cell.encode("utf-16-le"))
        return record(0x203, struct.pack("<3Hd", *place, 0, cell))

    return xls_of(
        {title: b"".join(map(cell_record, cells, cells.values())) for title, cells in sheets.items()}
    )


def xls_of(sheets, shared=b""):
    """From the records of each sheet, and those that they share."""
    begin, end = record(0x809, b"\0\6" + bytes(14)), record(0x0A)
    at = len(begin + shared + end) + sum(12 + len(title) for title in sheets)
    index = bodies = b""
    for title, records in sheets.items():
        index += record(0x85, struct.pack("<I2xBx", at + len(bodies), len(title)) + title.encode())
        bodies += begin + records + end
    stream = begin + shared + index + end + bodies
    count = max(len(stream) // 512 + 1, 8)
    links = [-3, -2, *range(3, count + 2), -2]
    head = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1".ljust(48, b"\0") + struct.pack(
        "<8i", 1, 0, 4096, -2, 0, -2, 0, 0
    )
    entry = struct.pack("<64s52xiI4x", "Workbook".encode("utf-16-le"), 2, count * 512)
    sectors = (head, struct.pack(f"<{len(links)}i", *links), (bytes(128) + entry).ljust(512, b"\0"))
    return b"".join(sector.ljust(512, b"\xff") for sector in sectors) + stream.ljust(count * 512, b"\0")
