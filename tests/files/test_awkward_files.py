"""Files that are huge in name only, hold several tables, or are written in another way than ours."""

import re
import struct

import pytest

import twin
from tests.files import books
from twin import InputError
from twin.files import text, workbooks
from twin.files.tables import ROW, numbers
from twin.records.reading.log import open_table
from twin.scenario.loading import workbook

LOG = [
    ("Unit", "Start", "End"),
    *((f"K-{n % 2}", f"202{n}-03-1{n} 08:00", f"202{n}-03-2{n} 09:00") for n in range(6)),
]
SHEET = "xl/worksheets/sheet1.xml"
FORMATS = pytest.mark.parametrize("save", [books.xlsx, books.xls, books.ods])


def saved(save=books.xlsx, **sheets):
    return save({title: books.placed(rows) for title, rows in sheets.items()})


def edited(content, part, pattern, new):
    parts = books.unzipped(content)
    parts[part], count = re.subn(pattern, new, parts[part])
    assert count
    return books.zipped(parts)


def rows_of(content):
    return open_table(content, "t").cells.drop(ROW).rows()


@FORMATS
def test_a_stray_cell_costs_one_row_and_one_column(save):
    last = 65_535 if save is books.xls else 1_048_575
    content = save({"Log": books.placed(LOG) | {(last, 16_383): "x"}, "Notes": {(0, 0): 1, (last, 99): 2}})
    table = open_table(content, "t")
    assert table.cells.drop(ROW).rows() == [*((*row, None) for row in LOG[1:]), (None, None, None, "x")]
    assert table.cells[ROW].to_list() == [2, 3, 4, 5, 6, 7, last + 1]


def test_a_plants_stray_cell_is_named():
    content = workbook.write(twin.load("mixed-station").document.data)
    stray = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    with pytest.raises(InputError, match="cell XFD1048576: is under no heading"):
        twin.loads(edited(content, SHEET, b"</sheetData>", stray), name="plant.xlsx")


@pytest.mark.parametrize("save", [books.xls, books.ods])
def test_scattered_cells_are_refused(save):
    with pytest.raises(InputError, match=r"2,400 cells scattered .* CNH2400"):
        rows_of(save({"Log": {(n, n): 1 for n in range(2400)}}))


@pytest.mark.parametrize(
    ("part", "pattern", "new"),
    [
        (SHEET, rb' r="\w+"', b""),
        (SHEET, rb'<c r="(\w+)"', rb"<c r = '\1'"),
        (SHEET, b"A1:C7", b"A1:XFD1048576"),
        (SHEET, b"</sheetData>", b'<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'),
        (SHEET, b"</sheetData>", b"</sheetData>" + b'<mergeCell ref="A7:XFD1048576"/>' * 999),
        ("xl/sharedStrings.xml", rb'uniqueCount="\d+"', b'uniqueCount="99999999999999"'),
    ],
    ids=["no places", "odd places", "dimension", "styled corner", "merged", "count of strings"],
)
def test_what_a_sheet_only_declares_changes_nothing(part, pattern, new):
    assert rows_of(edited(saved(Log=LOG), part, pattern, new)) == LOG[1:]


def test_bombs_are_refused():
    content = books.zipped({"content.xml": "a"})
    at = content.index(b"PK\1\2") + 24
    with pytest.raises(InputError, match="unpacks to 2,000 MB"):
        rows_of(content[:at] + struct.pack("<I", 2 * 10**9) + content[at + 4 :])
    with pytest.raises(InputError, match="repeats its cells"):
        rows_of(saved(Log=[["x" * 32_000] * 10] * 700))
    repeated = (
        '<table:table table:name="a"><table:table-row table:number-rows-repeated="1048576">'
        f'<table:table-cell office:string-value="{"x" * 9999}" table:number-columns-repeated="16384"/>'
        "</table:table-row></table:table>"
    )
    with pytest.raises(InputError, match="repeats its cells"):
        rows_of(books.ods_of(repeated))


@pytest.mark.parametrize(
    ("written", "message"),
    [
        ("unit,start\n" + "," * 6_000_000, "t:2: has a line of more than"),
        ("unit,start\n" + "a," * 9000, "t:2: has more than the limit of 2,000 columns"),
        ("unit,start\n" + "a" * 200_000 + ",1", "t:2: a cell is longer than"),
        ("unit,start" + ",x" * 1900 + "\nA,1" * 9000, "lines are far shorter"),
    ],
    ids=["line", "columns", "cell", "headings"],
)
def test_a_csv_with_one_enormous_row(written, message):
    with pytest.raises(InputError, match=message):
        rows_of(written.encode())


def test_an_ods_file_gives_merged_cells_and_no_comments():
    rows = (
        '<table:table-row><table:table-cell table:number-rows-spanned="9999999"><office:annotation>'
        "<text:p>ask</text:p></office:annotation><text:p>K<text:s/><text:span>1</text:span></text:p>"
        '</table:table-cell></table:table-row><table:table-row table:visibility="filter" '
        'table:number-rows-repeated="2"><table:covered-table-cell/><table:table-cell office:value="5"/>'
        "</table:table-row>"
    )
    (sheet,) = workbooks.read_sheets(books.ods_of(f'<table:table table:name="a">{rows}</table:table>'), "t")
    assert sheet.cells.rows() == [("K 1", None), (None, "5"), (None, "5")]
    assert (sheet.merged, sheet.hidden_rows) == ([(0, 2, 0, 0)], 2)


def test_an_xls_text_may_run_on_in_another_width_and_numbers_may_be_packed():
    shared = books.record(0xFC, struct.pack("<IIHBH", 2, 2, 4, 8, 1) + b"ab")
    shared += books.record(0x3C, b"\1" + "вг".encode("utf-16-le") + bytes(4) + b"\1\0\0z")
    cells = b"".join(books.record(0xFD, struct.pack("<3HI", 0, n, 0, n)) for n in (0, 1))
    cells += books.record(0xBD, struct.pack("<HHHiHiH", 1, 0, 0, -1234 << 2 | 3, 0, 0x3FF80000, 1))
    (sheet,) = workbooks.read_sheets(books.xls_of({"a": cells}, shared), "t")
    assert sheet.cells.rows() == [("abвг", "z"), ("-12.34", "1.5")]


UNITS = [("Unit", "Date", "Type"), *((f"P-{n}", f"201{n}-02-1{n}", "pump") for n in range(8))]
FOREIGN = [("Qq", "Ww", "Zz"), *LOG[1:]]


@pytest.mark.parametrize(
    ("sheets", "titles"),
    [
        ({"Units": UNITS, "Stops": FOREIGN}, ["Stops", "Units"]),
        ({"Units": UNITS, "Stops": [row[:2] for row in FOREIGN]}, ["Stops", "Units"]),
        ({"North": [(*row, "Cause") for row in LOG[:1]] + LOG[1:], "South": LOG}, ["North", "South"]),
    ],
)
def test_sheets_that_could_be_the_log_are_asked_about(sheets, titles):
    with pytest.raises(InputError) as raised:
        twin.read_log(saved(**sheets))
    asked = raised.value.problems[0]
    assert [choice.options for choice in asked.choices] == [{"sheet": title} for title in titles]
    assert "K-0, 2020-03-10 08:00" in asked.rows[1]


def test_notes_lists_and_pivots_beside_a_log_raise_no_question():
    content = saved(
        Notes=[("Date", "By", "Change"), *((f"2024-01-1{n}", "planner", f"row {n}") for n in range(5))],
        Units=[("Unit", "Built", "Last"), *((f"K-{n}", f"200{n}-05-06", "2023-04-05") for n in range(4))],
        Log=LOG,
        Pivot=[("Month", "Unit", "Downtime"), *((f"2024-0{n}-01", "K-1", n) for n in range(1, 7))],
        Meters=[("Unit", "Date", "Reading"), *(("K-1", f"2024-0{n}-17", n) for n in range(1, 7))],
    )
    assert rows_of(content) == LOG[1:]


@FORMATS
@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ([1.234, "2,5", "1.234,5", "1,234.5"], [1.234, 2.5, 1234.5, 1234.5]),
        (["1'234.5", "1\xa0234,5", "1\u202f234", "'12", " ７ "], [1234.5, 1234.5, 1234, 12, 7]),
        (["1.250", "2,5", 3.125], [1250, 2.5, 3.125]),
        (["nan", "inf", 1e308, 4], [None, None, None, 4]),
        (["1.250", "2.5"], [1.25, 2.5]),
        (["12.500", 9000], [12_500, 9000]),
        (["1,250", 950.5], [1250, 950.5]),
        (["1,250", 2.5], [1.25, 2.5]),
    ],
)
def test_numbers_stored_as_text(save, cells, values):
    table = open_table(saved(save, Log=[["cost"], *([cell] for cell in cells)]), "t")
    assert numbers(table, "cost").to_list() == values


@pytest.mark.parametrize("cell", ["1,250", "1.250"])
def test_a_text_that_nothing_settles_is_refused(cell):
    with pytest.raises(InputError, match=f"t:2: cost: '{cell}' could hold"):
        numbers(open_table(saved(Log=[["cost"], [cell], [40]]), "t"), "cost")


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("gbk", "设备,开始时间,类型\n1号机组,2024-01-01,轴承损坏"),
        ("gbk", "unit,type\nA,故障\nB,计划检修"),
        ("cp932", "設備,開始日時,種別\n1号機,2024-01-01,ﾎﾟﾝﾌﾟ点検 ベアリング"),
        ("cp932", "unit,type\nA,故障"),
        ("cp949", "설비,시작일시,종류\n압축기,2024-01-01,베어링 고장"),
        ("cp1251", "unit,type\nКС,ПЛАН\nКС,РЕЗЕРВ"),
        ("cp1252", "unit,type\nA,it’s the “seal”s"),
    ],
)
def test_code_pages(encoding, words):
    assert text.decode(words.encode(encoding), "t") == words


def test_a_name_is_one_however_its_accent_is_stored():
    assert rows_of("unit\nK\u00e9\nKe\u0301".encode()) == [("K\u00e9",)] * 2


def test_an_offset_that_no_clock_has_is_a_bad_date():
    with pytest.raises(InputError, match="is not a date"):
        twin.read_log(b"unit,start\nA,2024-03-01T00:00+99:99")


@pytest.mark.parametrize("hours", ["1e9", "1e12", "1e99"])
def test_a_duration_beyond_the_calendar_is_a_bad_row(hours):
    with pytest.raises(InputError, match="log:3: it lasts over a hundred years"):
        twin.read_log(f"unit,start,duration\nA,2024-03-01,5\nA,2024-04-01,{hours}".encode())
