"""Planned work, silences, odd dates and rows before the period: what each does to time and to ages."""

import datetime

import polars as pl
import pytest

import twin
from twin.files.questions import Question, with_answer
from twin.records.history.dated import from_outages
from twin.records.history.outline import Outline

DAY_ONE = datetime.datetime(2020, 1, 6, 8)


def row(unit, day, hours, kind, cost="", cause=""):
    start = DAY_ONE + datetime.timedelta(days=day)
    end = "" if hours is None else f"{start + datetime.timedelta(hours=hours):%Y-%m-%d %H:%M}"
    return f"{unit},{start:%Y-%m-%d %H:%M},{end},{kind},{cause},{cost}"


def log(*rows):
    return "\n".join(["Unit,Start,End,Type,Cause,Cost", *rows]).encode()


def asked(source, **options):
    """The one question, and the records as its likely answer reads them."""
    with pytest.raises(twin.InputError) as refusal:
        twin.read_log(source, **options)
    (question,) = refusal.value.problems
    assert isinstance(question, Question)
    assert question.rows
    readings = [twin.read_log(source, **with_answer(options, one.options)) for one in question.choices]
    return question, readings[0]


def hours_run(records, since=None, until=None):
    ends = from_outages(records, None, since, until).events.filter(type="end")
    return dict(ends.select("unit", "clock").rows())


def failures(hours=24):
    return [row("K-1", day, hours, "Failure", 20000) for day in range(17, 1800, 200)]


def planned(every, hours, cost="", cause="", first=3):
    return [row("K-1", day, hours, "Planned", cost, cause) for day in range(first, 1800, every)]


def renewals(records):
    return records.rows.filter(~pl.col("minor"), type="planned").height


@pytest.mark.parametrize(
    ("work", "renewing"),
    [
        (planned(30, 2, 200, "PM"), 0),
        (planned(30, 24), 0),
        (planned(365, 3, 300), 0),
        (planned(365, 20, 3000), 5),  # shorter and far cheaper than a failure, and still an overhaul
        (planned(365, 6, 25000), 5),
        (planned(365, 2, 200, "Overhaul"), 5),
        (planned(30, 2) + planned(400, 60, first=15), 5),
        (planned(180, 24, 2000, "Type A") + planned(900, 300, 90000, "Overhaul", first=50), 2),
        ([one for day in range(5) for one in planned(365, 9, first=day)], 25),  # five day shifts each
    ],
)
def test_planned_work_renews_only_where_that_is_plausible(work, renewing):
    records = twin.read_log(log(*failures(), *work))
    assert renewals(records) == renewing
    assert ("Routine work" in str(records.reading)) == (renewing < len(work))


def test_the_user_overrules_what_is_routine():
    assert (
        renewals(twin.read_log(log(*failures(), *planned(30, 2, 200, "PM")), types={"PM": "planned"})) == 60
    )


def test_work_orders_with_no_duration_are_routine_if_frequent_and_else_asked_about():
    assert renewals(twin.read_log(log(*failures(None), *planned(60, None, 30000)))) == 0
    question, likely = asked(log(*failures(None), *planned(200, None, 4000)))
    assert "'Planned'" in question.text
    assert renewals(likely) == 0


def test_a_new_plant_tells_services_from_overhauls_of_the_same_name():
    outline = Outline(twin.read_log(log(*failures(), *planned(30, 2), *planned(400, 60, first=15))))
    counts = dict(outline.records.rows["task"].drop_nulls().value_counts().rows())
    assert counts == {"overhaul of units": 5, "routine work of units": 60}


def reported(unit, year):
    return [
        f"{unit},{year}-01-01 00:00,{year}-06-01 00:00,RS,,",
        f"{unit},{year}-07-01 00:00,{year}-07-02 00:00,U1,,",
        f"{unit},{year}-07-02 00:00,{year + 1}-01-01 00:00,RS,,",
    ]


@pytest.mark.parametrize("years", [[2021], [2022], [2023], [2021, 2023]])
def test_a_unit_runs_only_in_the_years_for_which_it_reports_its_standby(years):
    pairs = [*(("K-1", year) for year in (2021, 2022, 2023)), *(("K-2", year) for year in years)]
    question, likely = asked(log(*(one for pair in pairs for one in reported(*pair))))
    assert "K-2" in question.text
    assert hours_run(likely) == {"K-1": 2160, "K-2": 720 * len(years)}


STEADY = [row("K-1", day, 0, "Failure") for day in range(0, 2001, 50)]


def test_a_unit_that_joins_a_log_of_failures_counts_from_its_first_row():
    _, likely = asked(log(*STEADY, *(row("K-2", day, 0, "Failure") for day in range(1200, 2001, 50))))
    assert hours_run(likely) == {"K-1": 2000 * 24, "K-2": 800 * 24}
    assert from_outages(likely, None, None, None).events.filter("counts", unit="K-2").height == 16


@pytest.mark.parametrize("days", [[30], [30, 200, 420], range(30, 42)])
def test_a_sound_unit_keeps_its_time_even_after_one_bad_fortnight(days):
    records = twin.read_log(log(*STEADY, *(row("K-2", day, 0, "Failure") for day in days)))
    assert hours_run(records)["K-2"] == 2000 * 24


def test_one_unit_of_many_that_leaves_is_stated_and_not_asked_about():
    rows = [row(f"K-{n}", day, 0, "Failure") for n in range(8) for day in range(0, 2001 if n else 1001, 50)]
    records = twin.read_log(log(*rows))
    assert "K-0 after 2022-10-02" in str(records.reading)
    assert hours_run(records)["K-0"] == 1000 * 24


def test_rows_that_are_not_picked_show_that_a_unit_is_still_in_the_log():
    rows = (row("K-2", day, 0, "Failure", cause="seal" if day < 800 else "oil") for day in range(0, 2001, 50))
    assert hours_run(twin.read_log(log(*STEADY, *rows), where="Cause!=oil"))["K-2"] == 2000 * 24


def test_a_units_own_dates_of_observation_hold():
    source = log(*STEADY, row("K-2", 30, 0, "Failure"), row("K-2", 900, 0, "Failure"))
    history = from_outages(twin.read_log(source, observed="k2=..2020-04-15 08:00"), None, None, None)
    assert history.events.filter(unit="K-2")["type"].to_list() == ["failure", "absent", "end"]
    assert history.events["clock"][-1] == 100 * 24
    assert history.present_states()["K-2"] == "unknown"
    with pytest.raises(twin.InputError, match="unknown unit 'K-9'"):
        twin.read_log(source, observed="K-9=..2021-01-01")


def test_renewals_before_the_period_give_its_ages(tmp_path):
    rows = [
        row("k-1", 0, 0, "Failure", cause="seal"),
        row("k-1", 100, 24, "Planned", cause="overhaul"),
        row("k-1", 151, 24, "Failure", cause="seal"),
        row("k-1", 230, 2, "Planned", cause="wash"),
    ]
    records, since = twin.read_log(log(*rows)), DAY_ONE + datetime.timedelta(days=200)
    ages = from_outages(records, None, since, None).ages
    assert ages.lived("k-1", "seal") == (98 * 24, 48 * 24)
    life = "{distribution: weibull, shape: 3, scale: 9000 h}"
    (tmp_path / "plant.yaml").write_text(f"""
format: 1
horizon: 1 yr
equipment:
  k:
    kind: gpu
    tags: [k-1]
    failures:
      seal: {{life: {life}, repair: 24 h}}
      rotor: {{life: {life}, repair: 24 h}}
policies:
  today:
    tasks:
      overhaul: {{equipment: k, clock: running, every: 8000 h, duration: 24 h}}
""")
    state = twin.from_log(tmp_path / "plant.yaml", records, since=since).unit_states["k-1"]
    assert state.age == {"seal": 78 * 24, "rotor": 128 * 24}
    assert state.since == {"overhaul": 128 * 24}


def test_a_renewal_before_years_of_silence_gives_no_age():
    rows = [row("K-1", -2000, 24, "Planned", cause="overhaul"), *STEADY]
    assert from_outages(twin.read_log(log(*rows)), None, DAY_ONE, None).ages.exactly("K-1", None) is None


def test_a_date_far_from_the_others_is_asked_about_unless_it_stands_for_none():
    question, likely = asked(log(*STEADY, "K-1,2002-03-04 10:00,2002-03-04 12:00,Failure,,"))
    assert "2002-03-04" in question.text
    zeros = [
        "K-1,1970-01-01 00:00,2021-03-04 12:00,Failure,,",
        "K-1,2021-03-04 12:00,1900-01-01 00:00,Failure,,",
    ]
    records = twin.read_log(log(*STEADY, *zeros))
    assert (likely.rows.height, records.rows.height) == (len(STEADY), len(STEADY) + 1)
    assert hours_run(likely) == hours_run(records) == {"K-1": 2000 * 24}


@pytest.mark.parametrize(
    ("start", "end", "zone", "hours"),
    [
        ("2024-10-26 22:00", "2024-10-27 06:00", "Europe/Kyiv", 9),
        ("2024-03-30 22:00", "2024-03-31 06:00", "Europe/Kyiv", 7),
        ("2024-03-30 22:00", "2024-03-31 03:30", "Europe/Kyiv", 5.5),
        ("2024-11-03 01:45", "2024-11-03 01:15", "America/Chicago", 0.5),
        ("2024-11-03 01:45", "2024-11-03 01:15", None, 0.5),
    ],
)
def test_an_outage_lasts_as_long_across_a_change_of_the_clocks(start, end, zone, hours):
    rows = twin.read_log(log(f"K-1,{start},{end},Failure,,"), time_zone=zone).rows
    assert rows["end"][0] - rows["start"][0] == datetime.timedelta(hours=hours)


def test_offsets_and_typed_dates_go_to_the_zones_clock():
    records = twin.read_log(log("K-1,2024-07-01T09:00Z,2024-07-01T10:00Z,Failure,,"), time_zone="europe/kyiv")
    assert records.rows["start"][0] == records.moment("--at", "2024-07-01 12:00")
    assert records.rows["start"][0] == datetime.datetime(2024, 7, 1, 11)
    with pytest.raises(twin.InputError, match="did you mean 'Europe/Berlin'"):
        twin.read_log(log(), time_zone="Europe/Berlim")


def export(*readings):
    return "\n".join(["Time,Speed A", *readings]).encode()


@pytest.mark.parametrize(
    "readings",
    [
        ["01:00,7000", "02:00,7000", "02:30,7000", "02:00,0", "02:30,0", "03:30,0"],
        ["03:30,0", "02:30,0", "02:00,0", "02:30,7000", "02:00,7000", "01:00,7000"],
        ["01:00,7000", "02:00,7000", "02:00,0", "03:00,0"],
    ],
)
def test_a_short_export_with_a_repeated_hour_is_asked_for_its_zone(readings):
    _, likely = asked(export(*(f"2024-10-27 {one}" for one in readings)), running="Speed *>5000")
    assert hours_run(likely) == {"A": 2}


def test_a_long_export_keeps_the_order_of_its_repeated_hour():
    readings = ["10-01 00:00,7000", "10-27 02:40,0", "10-27 02:10,7000", "11-01 00:00,0"]
    records = twin.read_log(export(*(f"2024-{one}" for one in readings)), running="Speed *>5000")
    assert hours_run(records)["A"] == pytest.approx(31 * 24, abs=1)


def test_an_export_with_two_columns_of_times_is_asked_which_counts():
    source = b"Local,UTC,Speed A\n2025-03-01 06:00,2025-03-01 04:00,7000\n2025-03-02 06:00,2025-03-02 04:00,0"
    _, likely = asked(source, running="Speed *>5000")
    assert likely.signals.first.hour == 6
    with pytest.raises(twin.InputError, match="keep only one"):
        twin.read_log(log(row("A", 0, 1, "Failure")), historian=source, running="Speed *>5000")


def test_a_zero_date_in_an_export_is_set_aside():
    source = export("1970-01-01 00:00,7000", "2025-03-01 06:00,7000", "2025-03-02 06:00,0")
    assert hours_run(twin.read_log(source, running="Speed *>5000")) == {"A": 24}


def test_the_likely_order_of_day_and_month_makes_outages_short():
    question, likely = asked(
        log("K-1,03/04/2021,03/05/2021,Failure,,", "K-1,05/06/2021,05/08/2021,Failure,,")
    )
    assert question.choices[0].options == {"dates": "mdy"}
    assert likely.rows["start"][0] == datetime.datetime(2021, 3, 4)
