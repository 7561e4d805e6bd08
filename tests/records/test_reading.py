import datetime
import io

import polars as pl
import pytest
import xlsxwriter

import twin
from tests.support import PLANTS, machine, mean, scenario, shared_data

ROWS = [
    (
        "gpu-1",
        datetime.datetime(2021, 1, 30, 15, 55),
        datetime.datetime(2021, 2, 1, 6, 10),
        "failure",
        1234.5,
    ),
    ("gpu-2", datetime.datetime(2021, 3, 4, 0, 5), datetime.datetime(2021, 3, 5, 12, 0), "planned", 20.25),
]
HEADINGS = ("unit", "start", "end", "type", "cost")


def read(text, **options):
    return twin.read_log(text if isinstance(text, bytes) else text.encode(), **options)


def log(*rows):
    return "unit,start,end,type\n" + "\n".join(rows)


@pytest.mark.parametrize(
    "spelling",
    [
        "%Y-%m-%dT%H:%M:%S",
        "%d.%m.%Y %H:%M",
        "%d/%m/%y %H:%M",
        "%m/%d/%Y %I:%M %p",
        "%d %b %Y %H:%M",
        "%A, %B %d, %Y %I:%M %p",
        "%Y/%m/%d %H:%M:%S.000",
        "%Y%m%dT%H%M%S",
        "%Y-%m-%d %H:%M+02:00",
        "%d-%b-%y %H:%M",
    ],
)
@pytest.mark.parametrize(("separator", "encoding"), [(";", "cp1251"), ("\t", "utf-16"), (",", "utf-8-sig")])
def test_a_log_reads_the_same_however_it_was_saved(spelling, separator, encoding):
    lines = [["Журнал зупинок"], [], [name.upper() for name in HEADINGS]]
    for unit, start, end, kind, cost in ROWS:
        dates = [f'"{moment:{spelling}}"' for moment in (start, end)]
        lines += [
            [f" {unit} ", *dates, kind.title(), str(cost).replace(".", "," if separator == ";" else ".")],
            [],
        ]
    content = "\r\n".join(separator.join(cells) for cells in lines).encode(encoding)
    assert read(content).rows.select(HEADINGS).rows() == ROWS


def test_a_workbook_with_a_title_and_real_dates():
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "dd.mm.yyyy hh:mm"}) as book:
        book.add_worksheet("cover").write(0, 0, "Station C")
        sheet = book.add_worksheet("log")
        sheet.write(1, 0, "Outages")
        for place, cells in enumerate([HEADINGS, *ROWS], 3):
            sheet.write_row(place, 1, cells)
    rows = read(buffer.getvalue()).rows
    assert (rows.select(HEADINGS).rows(), list(rows["row"])) == (ROWS, [5, 6])


def test_dates_and_times_in_separate_columns_and_summer_time():
    rows = read("Агрегат;Дата початку;Час початку;Тип\nГПА-1;30 січня 2021 р.;15:55;Відмова").rows
    assert rows["start"][0] == ROWS[0][1]
    records = read(log("a,2021-03-28T00:00+02:00,2021-03-28T12:00+03:00,failure"))
    assert mean(twin.fit(records), "all", "mttr") == 11


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (
            log("a,03/04/2021,05/04/2021,failure"),
            "log:2: start: '03/04/2021' could have the day or the month first",
        ),
        (log("a,2021-02-03,2021-02-01,failure"), "log:2: its end, 2021-02-01, is before its start"),
        (log("a,2021-02-30,,failure"), "log:2: the start, '2021-02-30', is not a date"),
        (log("a,2021-02-03,,mishap"), "unknown type 'mishap'"),
        (log('a,"2021-02-03,,failure'), "log:2: a quoted cell"),
        ('hours,failed\n"1,234",1', "could hold a decimal or a thousands separator"),
        ("what,when\na,b", "--column start=HEADING"),
        ("", "is empty"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(text, words):
    with pytest.raises(twin.InputError) as refusal:
        read(text)
    assert words in str(refusal.value)


def test_no_row_goes_in_silence():
    text = log(
        "a,2021-01-10,2021-01-12,failure",
        "a,2021-01-10,2021-01-12,failure",
        "A,2021-01-11,2021-01-13,failure",
        "a,2021-01-12,2021-01-15,planned",
        "a,2021-01-25,2021-01-20,failure",
        ",2021-01-26,2021-01-27,failure",
        "a,2021-03-01,2021-03-02,failure",
    )
    result = twin.fit(read(text, skip_bad_rows=True), since="2021-01-01", until="2021-02-01")
    assert sorted({*result["remarks"]["row"]}) == [3, 4, 5, 6, 7, 8]
    assert [mean(result, "all", name) for name in ("failures", "mttr", "running_hours")] == [1, 72, 26 * 24]


def test_an_unknown_tag_is_refused_with_its_row():
    plant = scenario(horizon="1 yr", equipment={"gpu": machine(100, count=2)})
    with pytest.raises(twin.InputError, match="log:3: unknown unit 'gpu1'; did you mean 'gpu-1'"):
        twin.from_log(plant, read(log("GPU-2,2021-01-10,2021-01-12,failure", "gpu1,2021-01-10,,failure")))


def test_the_hour_meter_replaces_the_calendar():
    text = (
        "unit,start,end,type,running "
        "hours\na,2021-01-02,2021-01-03,failure,9024\na,2021-02-01,2021-02-02,failure,9100"
    )
    assert mean(twin.fit(read(text), since="2021-01-01", until="2021-02-03"), "all", "running_hours") == 124


def test_the_same_log_as_a_ukrainian_spreadsheet_saves_it():
    plain, saved = (
        twin.fit(PLANTS / name, since="2021-01-01", until="2026-01-01")
        for name in ("outages.csv", "outages-as-saved.csv")
    )
    assert mean(plain, "all", "weibull_shape") == pytest.approx(1.839215322, rel=1e-6)
    assert saved.metrics["mean"].to_numpy() == pytest.approx(
        plain.metrics["mean"].to_numpy(), rel=1e-6, nan_ok=True
    )


@pytest.mark.parametrize(
    "name", ["W1-2_pump_mwos.csv", "excavators_2_lines_removed.csv", "query_urgent_market_messages_DE.csv"]
)
def test_plant_files_are_read_with_every_row_accounted_for(name):
    answers = {"observed": "reported", "types": {"Preventative": "minor"}}
    if "market" in name:
        answers["ignore"] = ["unavailable_capacity", "available_capacity"]
    result = twin.fit(records := twin.read_log(shared_data(f"plant-files/{name}"), **answers))
    assert mean(result, "all", "failure_rate") > 0
    assert ("repair times are missing" in " ".join(result.notes)) == ("market" not in name)
    written = pl.read_csv(
        records.name, separator=";" if "market" in name else ",", infer_schema=False, encoding="utf8-lossy"
    )
    assert len({*records.rows["row"], *result["remarks"]["row"]}) == written.height


@pytest.mark.parametrize(
    "text",
    [
        "unit,Malfunct. start,at (Time),Malfunct.end,to (Time)\ng,12.04.2018,14:10:00,14.04.2018,04:18:00",
        "unit,Start,,End,\n,date,time,date,time\ng,12.04.2018,14:10,14.04.2018,04:18",
        "unit,start,duration\ng,2018-04-12 14:10,38:08",
        "unit,start,duration\ng,2018-04-12 14:10,1900-01-01 14:08:00",
        "unit,start,duration\ng,2018-04-12 14:10,1 days 14:08:00",
        'unit,start,duration\ng,2018-04-12 14:10,"1 day, 14:08:00"',
        "unit,start,duration\ng,2018-04-12 14:10,P1DT14H8M",
        "unit,start,duration\ng,2018-04-12 14:10,PT2288M",
        "unit,start,duration\ng,2018-04-12 14:10,1d 14h 8min",
        "unit,start,Downtime (s)\ng,2018-04-12 14:10,137280",
        "Asset,start,Breakdown dur.,Unit\ng,2018-04-12 14:10,2288,MIN",
        "unit,start,Duration (dd:hh:mm)\ng,2018-04-12 14:10,01:14:08",
        "ASSETNUM,ACTSTART,ACTFINISH,WORKTYPE\ng,2018-04-12 14:10,2018-04-14 04:18,CM",
        "unit,start,end\ng,1523542200,1523679480",
        "unit,start,end,type\ng,12-APR-18 14.10.00,14-APR-18 04.18.00,Unplanned maintenance",
        "unit,start,end,type\ng,2018-04-12 14:10,2018-04-14 04:18,Позаплановий ремонт",
    ],
)
def test_times_as_plant_systems_write_them(text):
    assert read(text).rows.select("start", "end", "type").rows() == [
        (datetime.datetime(2018, 4, 12, 14, 10), datetime.datetime(2018, 4, 14, 4, 18), "failure")
    ]


def test_stray_quotes_do_not_swallow_rows_and_a_long_comment_is_kept():
    text = 'unit,start,note\ng,2021-01-01,"6 valve\ng,2021-02-01,ok\ng,2021-03-01,pipe 8"'
    with pytest.raises(twin.InputError, match="log:2: a quote opens here and closes on line 4"):
        read(text)
    assert read('unit,start,note\ng,2021-01-01,"valve,\nseal, pipe on 2021-01-02"').rows.height == 1


def test_merged_unit_cells_are_refused():
    rows = (f"{'g' * (day == 1)},2021-01-{day:02},,failure" for day in range(1, 20))
    with pytest.raises(twin.InputError, match="log:3: most rows name no unit"):
        read(log(*rows))


def test_spellings_of_a_tag_are_one_unit_and_stations_keep_theirs_apart():
    def units(text):
        result = twin.fit(read(text), since="2021-01-01", until="2021-01-11")
        return mean(result, "all", "running_hours") / 240

    assert units("unit,start\nGPA-1,2021-01-02\nGPA 1,2021-01-03\nGPA01,2021-01-04\nGPA-11,2021-01-05") == 2
    assert units("station,unit,start\nNorth,GPA-1,2021-01-02\nSouth,GPA-1,2021-01-03") == 2


def test_units_and_years_without_a_record_are_named():
    plant = scenario(start="2010-01-01", horizon="1 yr", equipment={"g": machine(500, count=2)})
    rows = (f"g-1,2021-{month:02}-01,2021-{month:02}-02,failure" for month in range(1, 13))
    notes = " ".join(twin.fit(read(log(*rows)), scenario=plant).notes)
    assert "no row for g-2" in notes
    assert "No outage begins from 2010-01-01 to 2021-01-01" in notes


def test_a_short_year_that_could_come_first_is_asked_about():
    text = "unit,start\ng,21-01-03 08:00\ng,21-01-14 08:00\ng,21-02-25 08:00"
    with pytest.raises(twin.InputError, match="could have the year first"):
        read(text)
    assert read(text, dates="ymd").rows["start"].dt.day().to_list() == [3, 14, 25]


def test_a_log_with_no_unit_column_says_that_it_is_taken_as_one_unit():
    log = "Kit,start,end\nA,2021-01-01,2021-01-02\nB,2021-03-01,2021-03-02"
    assert "those of one unit" in " ".join(twin.fit(read(log, ignore="Kit")).notes)
    assert "those of one unit" not in " ".join(twin.fit(read(log, columns={"unit": "Kit"})).notes)
