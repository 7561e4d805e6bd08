"""A plant as a workbook."""

import datetime
import io
import zipfile

import pytest
import xlsxwriter

import twin
from twin.files import sheets, workbooks
from twin.scenario.loading import tables, workbook
from twin.scenario.loading.reader import bundled
from twin.scenario.loading.stations import folded
from twin.scenario.loading.writer import as_workbook


def figures(scenario):
    """Also the order of entries, by which ties are broken."""
    return [repr(scenario.under(policy)) for policy in scenario.policy_names]


def resaved(content, change):
    """`change` alters a sheet's rows in place."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        shown = {datetime.datetime: "yyyy-mm-dd", datetime.time: "hh:mm"}
        for sheet in reversed(workbooks.read_sheets(content, "x")):
            change(sheet.title, rows := [list(row) for row in sheet.cells.rows()])
            new = book.add_worksheet(sheet.title)
            for number, row in enumerate(rows):
                for index, value in enumerate(row):
                    new.write(
                        number,
                        index,
                        value,
                        book.add_format({"num_format": shown.get(type(value), "General")}),
                    )
    return buffer.getvalue()


@pytest.fixture(scope="module")
def station():
    return twin.load("mixed-station")


@pytest.mark.parametrize("name", bundled())
def test_every_station_goes_there_and_back(name, tmp_path):
    original = twin.load(name)
    assert figures(twin.load(twin.new(tmp_path / "plant.xlsx", example=name))) == figures(original)
    data = folded(original.document)
    assert tables.with_edits(data, tables.from_rows(tables.as_rows(data), "", str)[0]) == data


def test_it_survives_resaving(station):
    typed = {
        "7 %": 0.07,
        "2027-01-04": datetime.datetime(2027, 1, 4),
        "07:00": datetime.time(7),
        "no": False,
        "yes": True,
    }

    def change(title, rows):
        turned = [[typed.get(text, text) for text in reversed(row)] for row in rows]
        rows[:] = [["Our station"], [], turned[0], [], *turned[1:]]

    assert figures(twin.loads(resaved(as_workbook(station), change), name="x.xlsx")) == figures(station)


@pytest.mark.parametrize(
    ("title", "row", "column", "text", "message"),
    [
        ("Equipment", 1, 2, "three", "sheet 'Equipment', cell C2, Number of units: 'three' is not a whole"),
        ("Failure modes", 2, 0, "smal", "cell A3, Equipment: unknown equipment 'smal'; did you mean 'small'"),
        ("Failure modes", 1, 5, 2, "cell F2, Life: shape: does not go with the chosen distribution"),
        ("Blocks", 1, 1, None, "cell A2, Block: give either “Members in series” or “Members in parallel”"),
        ("Crews", 0, 2, "Travel (d)", "cell C1: unknown heading 'Travel (d)'"),
        ("Crews", 1, 1, "#REF!", "cell B2: holds #REF!"),
    ],
)
def test_errors_name_sheet_and_cell(station, title, row, column, text, message):
    def change(own, rows):
        if own == title:
            rows[row][column] = text

    with pytest.raises(twin.InputError) as error:
        twin.loads(resaved(as_workbook(station), change), name="x.xlsx")
    assert message in str(error.value)


def test_text_stays_text(station):
    odd = twin.load(
        station, set={"name": "=1+1", "description": "{=A1}", "assumptions": ["a: b", "[x", "007"]}
    )
    content = as_workbook(odd)
    archive = zipfile.ZipFile(io.BytesIO(content))
    assert not any(
        b"<f>" in archive.read(part) or b"<f " in archive.read(part) for part in archive.namelist()
    )
    assert figures(twin.loads(content)) == figures(odd)


def test_a_log_is_no_plant(station):
    log = sheets.xlsx({"Plant": twin.list_examples()})
    assert workbook.is_plant(as_workbook(station))
    assert not workbook.is_plant(log)
    assert not workbook.is_plant(b"PK\x03\x04 cut short")
