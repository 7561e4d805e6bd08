"""The table reader gives the cells that a person sees in the file, or refuses."""

import base64
import datetime
import io
import random
import zipfile
import zlib

import pytest
import xlsxwriter

from twin.errors import InputError
from twin.files import tables
from twin.files.cell_text import plain
from twin.files.tables import ROW, numbers, read_table
from twin.scenario.values.amounts import column_of

KNOWN = {"unit", "start", "end", "type", "event", "failure", "hours", "load", "from", "to", "station"}
LOG = [
    ("unit", "start", "end", "type"),
    ("A", "2024-01-05", "2024-01-06", "failure"),
    ("B", "2024-02-05", None, "planned"),
    ("A", "2024-03-05", "2024-03-07", "failure"),
]


def read(content):
    content = content.encode() if isinstance(content, str) else content
    return read_table(content, "t", is_heading=lambda cell: plain(cell) in KNOWN)


def records(table):
    return table.cells.drop(ROW).rows()


def as_csv(rows, separator=","):
    return "".join(separator.join(str(cell or "") for cell in row) + "\n" for row in rows)


def workbook(rows, corner=(0, 0), finish=None, **options):
    """A cell is a value, a (value, format) pair, or an error's text."""
    with xlsxwriter.Workbook(buffer := io.BytesIO(), options) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate(rows, corner[0]):
            for column, cell in enumerate(cells, corner[1]):
                if isinstance(cell, tuple):
                    sheet.write(row, column, cell[0], book.add_format({"num_format": cell[1]}))
                elif str(cell).startswith("#"):
                    sheet.write_formula(row, column, "=1/0", None, cell)
                else:
                    sheet.write(row, column, cell)
        if finish:
            finish(book, sheet)
    return buffer.getvalue()


def archive(parts):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as file:
        for name, content in parts.items():
            file.writestr(name, content)
    return buffer.getvalue()


def edited(content, old, new):
    source = zipfile.ZipFile(io.BytesIO(content))
    assert old in source.read("xl/worksheets/sheet1.xml")
    return archive({name: source.read(name).replace(old, new) for name in source.namelist()})


@pytest.mark.parametrize("corner", [(0, 0), (3, 2), (1, 30)])
def test_error_cells_keep_their_text_and_place(corner):
    table = read(workbook([("unit", "hours", "x"), ("A", "#N/A", 1), ("#REF!", 2, "#DIV/0!")], corner))
    errors = [(corner[0] + 2, "hours", "#N/A"), (corner[0] + 3, "unit", "#REF!")]
    assert table.error_cells(["unit", "hours"]) == errors
    with pytest.raises(InputError, match=f"t:{corner[0] + 2}: hours: .* #N/A"):
        table.refuse_error_cells(["hours"])


def test_an_error_in_an_unused_column_is_no_fault_even_if_it_is_a_new_one():
    content = edited(workbook([("load", "x"), (5, "#REF!"), (6, 1)]), b"#REF!", b"#SPILL!")
    assert read(content).error_cells(["x"]) == [(2, "x", "#SPILL!")]
    assert column_of(content, "t", "load", None)[0] == (5, 6)


def test_a_load_profile_does_not_close_up_over_an_error():
    with pytest.raises(InputError, match=r"t:3: load: .* #N/A"):
        column_of(workbook([["load"], [5], ["#N/A"], [7]]), "t", "load", None)


@pytest.mark.parametrize("stored", [b"<v>0</v>", b"<v></v>", b"<v/>", b""])
def test_a_formula_that_was_never_calculated_is_refused(stored):
    with pytest.raises(InputError, match="t:3: load: holds a formula with no stored result"):
        column_of(
            edited(workbook([["load"], [5], ["=A2+1"]]), b"<v>0</v></c></row></", stored + b"</c></row></"),
            "t",
            "load",
            None,
        )


def test_calculated_formulas_may_give_zero_or_empty_text():
    def formulas(_, sheet):
        for row, result in enumerate((0, 4, "gap"), 1):
            sheet.write_formula(row, 1, "=Z1", None, result)

    table = read(edited(workbook([("unit", "hours"), "A", "B", "C"], finish=formulas), b">gap<", b"><"))
    assert records(table) == [("A", "0"), ("B", "4"), ("C", None)]


def test_errors_in_a_csv_in_any_language_and_only_twenty_are_listed():
    errors = ["#N/A", "#NAME?", "#ДЕЛ/0!", "#Н/Д", "#NV", "#WERT!", "#¡VALOR!", "#N/D!", "Err:502", "#####"]
    table = read("\n".join(["unit", "#1", "#A", "#", "N/A", "see #REF!", *errors * 3]))
    assert [cell for *_, cell in table.error_cells(["unit"])] == errors * 3
    with pytest.raises(InputError, match="and 10 more") as raised:
        table.refuse_error_cells(["unit"])
    assert len(raised.value.problems) == 21


@pytest.mark.parametrize("is_1904", [False, True])
def test_both_date_systems_give_the_same_cells(is_1904):
    noon = 45317.5 - 1462 * is_1904
    expected = {
        (noon, "dd.mm.yyyy hh:mm"): "2024-01-26 12:00:00",
        (noon - 2e-8, "dd.mm.yyyy"): "2024-01-26 12:00:00",
        (0, "hh:mm"): "0:00:00",
        (0.27083333, "hh:mm"): "6:30:00",
        (1.25, "[h]:mm"): "30:00:00",
        (59.5, "[h]:mm"): "1428:00:00",
        (60.5, "[h]:mm"): "1452:00:00",
        (5000 + 1 / 86400, "[h]:mm:ss"): "120000:00:01",
        (-0.25, "[h]:mm"): "-6:00:00",
        (1.23456789e-7, "0.00"): "1.23456789e-7",
        (0.85, "0%"): "0.85",
        (True, "General"): "true",
        ("1900-01-01 06:00:00", "@"): "1900-01-01 06:00:00",
    }
    table = read(
        workbook([("start", "end"), *((cell, noon) for cell in expected)], (2, 1), date_1904=is_1904)
    )
    assert table.cells["start"].to_list() == list(expected.values())
    serial = datetime.timedelta(days=numbers(table, "end")[0])
    assert table.day_zero + serial == datetime.datetime(2024, 1, 26, 12)


def test_an_xls_file_gives_its_errors_date_system_hidden_rows_and_merged_cells():
    packed = (
        "eNrtWE1oE1EQ/t7upvmxP0lMhVYooWLV2ot4EaGuLWhPlupF8Qeb2kBKbSKxBfWg1ZqjIHhSvBTqwUvViz8oojcPQkUPgiAkii"
        "dPgqKHNuvM7G5NY4QGbDGy3/LmzZs3773Zmfe3+2oukp++11pAGXZBR9EKoq5EpigF3UIYVG9ZzLp5gJLloaYQDFAg63x43PDS"
        "zzHkeBeg4a7xnCjwgdJRnEJ/Jp2MryJ6xYaEYhu6lUFzT8NNSo1oEbuiQk8IXSv0jug+EbpbJFeEdpNuXh3GnNnfucOZx4e0dq"
        "pT1BvTB9LmnWhvQzNe8Dy+cFXZuj70ZEcSJ2usos2oxwwopH3JdDLL5TW4xdE9kjq2c2wsjxgVZvDNigNf3TX9LO7JV1euQPIf"
        "S+X+P8gDFMBy+TXNACZhDSqeyDnanqOGPQ+SXEj57EJiHhvAvM/exs+Q0kR6ZJyKqcxE9jSJeij1hniHlx0hvGRHaJB1Uk90GE"
        "3CR2S1hMmo+dtfXu8bGjCPi2RSTgH7rNjIxsHCRW5BjRsXa2zaKS22Cr0kva4XvlVojIylvGOg2WH2TonOZantoHG2C96Ym0r4"
        "zcTnPu9/2Jb7aG4hfravcC42+9acRjv5Y5ja8zOFLtWlblxnPDLdXDm7ynuhLb/tMAEt7NhuOQdiExYQEjZin5paFPdZlXagX1"
        "hpr6rFwOo16lV+A73Mq0r8wTV2SXO8w/paBX3bf+yB8xqXNBr3u7L19RL9OOk/pXfQnf5ZW5feQ07vRoXeDdHmGp8WoJz1/eqT"
        "Y5ku1kr0USn6Hjx48ODBgwcP/w74fmXfpmDfbpy7qd/5r7NAqej9JvlvcQAZesbps3IP0pRncbaq+bMOPuX2pZbZxv1fyDhIo2"
        "cxiiGxY7Tq+UvfFqr0fZbdMPz3llC14xersXOFx/8JLl79ng=="
    )
    table = read(zlib.decompress(base64.b64decode(packed)))
    assert table.cells.rows() == [("A", "30:00:00", 3), ("A", "2", 4), ("B", "#DIV/0!", 5)]
    assert table.day_zero.year == 1904
    assert any("hidden" in note for note in table.notes)


def test_an_ods_file_gives_its_errors_and_durations():
    cells = [
        'office:value-type="string"><text:p>hours</text:p>',
        'office:value-type="time" office:time-value="PT30H15M00S"><text:p>30:15</text:p>',
        'table:formula="of:=1/0" office:value-type="string" office:string-value="" '
        'calcext:value-type="error"><text:p>#DIV/0!</text:p>',
        'table:formula="of:=1+2" office:value-type="float" office:value="3"><text:p>3.0</text:p>',
        'office:value-type="date" office:date-value="2024-01-02T03:04:05">',
    ]
    rows = "".join(
        f"<table:table-row><table:table-cell {c}</table:table-cell></table:table-row>" for c in cells
    )
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f'<table:table table:name="a">{rows}</table:table>',
    }
    assert records(read(archive(parts))) == [("30:15:00",), ("#DIV/0!",), ("3",), ("2024-01-02 03:04:05",)]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (archive({"xl/workbook.bin": ""}), "save it as xlsx"),
        (archive({"xl/workbook.xml": "<"}), "not a workbook"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "not a workbook"),
        (workbook([]), "is empty"),
    ],
    ids=["xlsb", "damaged xlsx", "damaged xls", "empty"],
)
def test_workbooks_that_are_refused(content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("above", [[], [["Outages of 2024"], []], [[None, "0", "1", "2"]]])
@pytest.mark.parametrize("order", [(0, 1, 2, 3), (3, 0, 1, 2), (2, 1, 3, 0)])
@pytest.mark.parametrize("save", [as_csv, lambda rows: as_csv(rows, ";"), workbook])
def test_a_sideways_table_is_turned(above, order, save):
    table = read(save([*above, *([row[at] for row in LOG] for at in order)]))
    assert table.cells.select(LOG[0]).rows() == LOG[1:]
    assert len(table.headings) == 4
    assert "sideways" in table.notes[0]
    assert str(table.problem("is odd", table.cells[ROW][1], "end")) == "t: column 3: end: is odd"


def test_a_sideways_sheet_counts_columns_from_a():
    with pytest.raises(InputError, match=r"t: column 6: load: .* #N/A"):
        column_of(workbook([("hour", 1, 2, 3), ("load", 5, "#N/A", 7)], (2, 3)), "t", "load", None)


def test_a_year_of_hours_may_lie_sideways():
    rows = [["time", *["2024-01-01 00:00:00"] * 8760], ["load", *(f"{n},5" for n in range(8760))]]
    assert column_of(as_csv(rows, ";").encode(), "t", "load", None)[0] == tuple(n + 0.5 for n in range(8760))


@pytest.mark.parametrize(
    "written",
    [
        "event,hours\nstart,0\nfailure,100\nend,200",
        "event,when\nstart,2024-01-01\nfailure,2024-02-01\nend,2024-03-01",
        "event,when,who\nstart,2024-01-01,Ann\nfailure,2024-02-01,Bob\nend,2024-03-01,Ann",
        "type,hours,cost\nfailure,100,5\nend,200,6",
        "type,a,b\nfailure,100,5\nfailure,150,5\nend,200,6",
        "Station,North\nFrom,2024-01-01\nTo,2024-12-31\nunit,hours\nA,5\nB,6",
        "From,2024-01-01,To,2024-12-31\nunit,start,end\nA,2024-01-05,2024-01-06\nB,2024-02-05,open",
        "name,least,most\nload,5,6\nwind,1,2",
    ],
)
def test_an_ordinary_table_is_never_turned(written):
    assert not read(written).sideways


def test_merged_words_fill_their_records_and_hidden_rows_are_told():
    def finish(_, sheet):
        sheet.merge_range("B2:B4", "A")
        sheet.merge_range("D2:D3", "")
        sheet.write("D2", 900)
        sheet.set_row(2, options={"hidden": True})

    rows = [("unit", "hours", "cost", "text"), (None, 5), (None, 6), (None, None, None, "goes on")]
    table = read(workbook(rows, (0, 1), finish))
    assert records(table) == [("A", "5", "900", None), ("A", "6", None, None), (None, None, None, "goes on")]
    assert [note.split()[0] for note in table.notes] == ["Rows", "Words", "A"]


def test_two_visible_sheets_with_the_column_must_be_told_apart():
    def second(book, _):
        book.add_worksheet("other").write_column(0, 0, ["load", 9])

    def hidden_second(book, sheet):
        second(book, sheet)
        book.worksheets()[1].hide()

    with pytest.raises(InputError, match="several sheets"):
        read(content := workbook([["load"], [5]], finish=second))
    assert column_of(content, "t", "load", "other")[0] == (9,)
    assert records(read(workbook([["load"], [5]], finish=hidden_second))) == [("5",)]


def test_a_trailing_minus():
    table = read("unit;load\nA;1.234,50-\nB;7-\nC;2,5\nD;-3-\nE;-")
    assert numbers(table, "load").to_list() == [-1234.5, -7, 2.5, None, None]


@pytest.mark.parametrize("headings", ["unit", "unit,start,end", "unit\tstart"])
def test_polars_and_the_csv_module_read_alike(headings, monkeypatch):
    draw = random.Random(1)
    signs = ["a", "5", " ", "é", "#", "\ufeff", "\x0b", ",", "\t", "\n", "\n", '"', ',"a,""b"', '\n""']
    files = [f"title\n{headings}\n" + "".join(draw.choices(signs, k=draw.randrange(25))) for _ in range(200)]

    def outcome(file):
        try:
            table = read(file)
        except InputError as error:
            return str(error)
        return table.cells.rows(), table.headings, table.overlong

    monkeypatch.setattr(tables, "_CHUNK_LETTERS", 8)
    fast = list(map(outcome, files))
    monkeypatch.setattr(tables, "_regular_rows", lambda _, start, number, *__: ([], start, number))
    assert fast == list(map(outcome, files))
