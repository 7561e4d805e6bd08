"""What rows and columns are taken to mean, and what is asked."""

import json

import numpy as np
import pytest

import twin
from tests.support import PLANTS, mean, shared_data

YEAR = {"since": "2024-01-01", "until": "2025-01-01"}


def read(*lines, **options):
    return twin.read_log("\n".join(lines).encode(), **options)


def figures(records, *names, subject="all", **options):
    result = twin.fit(records, **options)
    return [mean(result, subject, name) for name in names]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["unit,start,end,Repaired", "a,2024-01-01,2024-01-02,2024-01-05"], "--column end=Repaired"),
        (["unit,start,status", "a,2024-01-01,Z1", "a,2024-01-02,Z2"], '--where "status!=Z2'),
        (["unit,start,Breakdown", "a,2024-01-01,X", "a,2024-01-02,"], "--type X=failure"),
        (["unit,start,status", "a,2024-01-01,Draft", "a,2024-01-02,Cancelled"], "'Draft' take place"),
        (["unit,start", "a,2024-01-01", "b,2024-01-02", '"a, b",2024-01-03'], "names several units"),
        (["Serial,hours,mode", "a,100,wear", "b,900,"], "'(blank)' may be no failure"),
        (["Serial,hours,Remarks", "a,100,", "b,900,still running"], "--column type=Remarks"),
        (["unit,start,hours", "a,2024-01-01,5"], "--column duration=hours"),
        (["Asset,Machine,start", "a,x,2024-01-01", "a,y,2024-01-02"], "--column unit=Machine"),
        (["hours,failed,lot", "100,1,1", "200,0,3"], "--column count=lot"),
        (["age,failed,bought at", "1000,1,400", "2000,0,900"], '--column "entry_age=bought at"'),
        (["unit,hours,failed", "a,500,1", "a,200,0", "a,300,1"], "(--kind lives). Or"),
        (
            ["unit,Start,Stop", *(f"a,2024-01-0{d} 01:00,2024-01-0{d} 22:00" for d in range(1, 8))],
            "--kind runs",
        ),
        (["unit,start,duration", *(f"a,2024-01-0{d},90" for d in range(1, 8))], "--time-unit"),
        (["unit,Stop,Start", *(f"a,2024-01-0{d},2024-01-0{d + 1}" for d in range(1, 8))], "start=Stop"),
        (["unit,start,end", "a,2024-01-01,#N/A"], "log:2: end: holds the spreadsheet error"),
    ],
)
def test_a_question_names_the_option_that_settles_it(lines, words):
    with pytest.raises(twin.InputError) as refusal:
        read(*lines)
    assert words in str(refusal.value)


def test_each_command_says_first_how_it_read_the_log(cli):
    log, plant = PLANTS / "outages.csv", PLANTS / "three-units.yaml"
    start = ("--log", log, "--at", "2025-01-01", "-n", 4)
    vary = ("--vary", "blocks.shop.need=2,3")
    for command in [
        ("fit", log),
        ("forecast", plant, *start),
        ("backtest", plant, *start),
        ("optimise", plant, *start, *vary),
    ]:
        assert "was read as an outage log" in "".join(cli(*command).out.splitlines()[:5]), command
        reading = json.loads(cli(*command, "--json").out)["reading"]
        assert reading["columns"] == {role: role for role in ("unit", "start", "end", "type")}
        assert (reading["units"], reading["rows"]) == (
            ["gpu-1", "gpu-2", "gpu-3"],
            {"failure": 57, "planned": 13},
        )
    assert "Unused: no column" in str(twin.read_log(log).reading)


def test_a_column_is_judged_by_its_contents():
    records = read(
        "Unit,Asset,Status,From,To",
        "MW,K-1,Forced,2024-01-01,2024-01-02",
        "MW,K-2,Planned,2024-02-01,2024-02-02",
    )
    assert records.columns == {"unit": "Asset", "start": "From", "end": "To", "type": "Status"}
    assert records.reading.unused == ["Unit"]
    assert read("unit,time,status", "a,5,1", "a,9,0", "b,3,1", "b,9,0").kind == "events"
    assert read("unit,time,status", "a,5,1", "b,9,0").kind == "lives"


def test_one_date_with_two_times_of_day():
    assert figures(read("unit,Date,From,To", "a,2024-03-01,22:00,01:30"), "mttr", **YEAR) == [3.5]


def test_continued_rows_are_one_outage_whatever_they_give_as_the_cause():
    records = read(
        "unit,start,end,cause,work hours",
        "a,2024-03-01 12:00,2024-03-01 23:59,seal,2",
        "a,2024-03-02 00:00,2024-03-02 06:00,seal,3",
        "a,2024-03-02 06:00,2024-03-02 12:00,waiting for parts,0",
        "a,2024-03-02 12:00,2024-03-02 13:00,failed to start,1",
    )
    assert figures(records, "failures", "mean_downtime", "mttr", subject="seal", **YEAR) == [1, 24, 5]
    assert figures(records, "failures", "starting_reliability", **YEAR) == [2, 0.5]


def test_only_the_last_version_counts_and_a_dismissed_one_takes_the_event_with_it():
    lines = [
        "Event ID,Revision,Asset,Start,End,Status",
        "7,1,a,2024-03-01,2024-03-09,Active",
        "7,2,a,2024-03-01,2024-03-03,Active",
        "8,1,a,2024-05-01,2024-05-09,Active",
        "8,2,a,2024-05-01,2024-05-09,Dismissed",
    ]
    for where in (None, "Status=Active"):
        assert figures(read(*lines, where=where), "failures", "mttr", **YEAR) == [1, 48]


PICKED = [
    "Plant,Unit,Start,End,Reason,MW",
    "North,a,2024-02-01,2024-02-02,seal,5",
    "North,a,2024-04-01,2024-04-02,grid,16",
    "North,b,2024-06-01,2024-06-02,fuel,16",
    "South,c,2024-08-01,2024-08-02,seal,12.5",
]


@pytest.mark.parametrize(
    ("where", "failures", "units"),
    [
        ("reason=SEAL", 2, 3),
        ("Reason=seal,grid", 3, 3),
        (["Reason=seal", "Reason=fuel"], 3, 3),
        ("Reason!=seal,grid", 1, 3),
        (["Plant=North", "MW>=16"], 2, 2),
        ("MW<12.6", 2, 3),
        ("Start>2024-05-01", 2, 3),
        ({"Unit": ["a", "c"]}, 3, 2),
    ],
)
def test_where_picks_rows_and_keeps_the_time_of_units_that_had_none(where, failures, units):
    assert figures(read(*PICKED, where=where), "failures", "period_hours", **YEAR) == [failures, units * 8784]


def test_a_mistyped_value_is_not_passed_over():
    with pytest.raises(twin.InputError, match="did you mean 'seal'"):
        read(*PICKED, where="Reason=grid,saele")


def test_partial_outages_are_told_from_full_ones_once_the_columns_are_named():
    lines = [
        "unit,start,end,Lost MW,Rated MW",
        "a,2024-02-01,2024-02-03,4,16",
        "a,2024-04-01,2024-04-02,16,16",
    ]
    with pytest.raises(twin.InputError, match=r"Likely: .*lost_capacity=Lost MW.*rating=Rated MW"):
        read(*lines)
    records = read(*lines, columns={"lost_capacity": "Lost MW", "rating": "Rated MW"})
    names = ("failures", "mttr", "partial_outages", "derated_hours", "running_hours")
    assert figures(records, *names, **YEAR) == [1, 24, 1, 48, 8760]


def test_a_status_log():
    states = [
        ("01-01", "Running"),
        ("01-11", "Fault"),
        ("01-12", "Fault"),
        ("01-13", "Stopped"),
        ("01-15", "Running"),
    ]
    records = read("Time,Turbine,State", *(f"2024-{day},T1,{state}" for day, state in states))
    names = ("failures", "mttr", "standby_hours", "running_hours")
    assert figures(records, *names, until="2024-01-21") == [1, 48, 48, 16 * 24]


def test_a_list_of_runs_has_stops_and_no_failures():
    result = twin.fit(
        read("unit,Start,Stop", "a,2024-01-01,2024-01-04", "a,2024-01-05,2024-01-11", kind="runs")
    )
    assert mean(result, "all", "service_factor") == pytest.approx(0.9)
    assert "failures" not in result.metrics["metric"]


def test_counts_and_entry_ages_enter_the_likelihood():
    counted = read("hours,failed,Qty", "100,1,2", "300,1,3", "900,0,4")
    spelt_out = read("hours,failed", *["100,1"] * 2, *["300,1"] * 3, *["900,0"] * 4)
    assert figures(counted, "mtbf", "weibull_shape") == figures(spelt_out, "mtbf", "weibull_shape")
    late = read("Age at entry,age,failed", "900,1000,1", "0,300,1", "400,600,0")
    assert figures(late, "mtbf", "exponential_mean") == pytest.approx([300, 300])


def test_tied_failures_count_in_the_power_law():
    times = np.array([200, 600, 600, 800, 800, 800, 900])
    records = read("unit,hours,type", *(f"a,{time},failure" for time in times), "a,1000,end")
    assert figures(records, "power_law_shape") == pytest.approx([7 / np.log(1000 / times).sum()], rel=1e-5)


def test_the_failure_that_opens_a_log_is_not_counted():
    assert figures(read("unit,date", "a,2024-01-01", "a,2024-01-11", "a,2024-01-31"), "failures", "mtbf") == [
        2,
        360,
    ]
    assert figures(read("unit,hours,type", "a,0,failure", "a,70,failure", "a,100,end"), "mtbf") == [100]


def test_a_normal_life_is_shown_with_its_real_mean():
    hours = np.abs(np.random.default_rng(1).normal(300, 500, 400))
    result = twin.fit(read("hours,failed", *(f"{h},1" for h in hours)))
    assert mean(result, "all", "normal_mean") == pytest.approx(hours.mean(), rel=1e-4)
    assert mean(result, "all", "normal_sd") == pytest.approx(hours.std(), rel=1e-4)
    assert result["laws"].filter(law="normal")["parameters"][0].startswith(f"mean {hours.mean():.1f}"[:8])


@pytest.mark.parametrize(
    ("task", "types", "life", "words"),
    [
        ("compressor wash", {}, 2400, "taken to renew nothing"),
        ("seal change", {}, 1200, "only the failure modes that it names"),
        ("refit", {}, 1200, "taken to renew the whole unit"),
        ("refit", {"refit": "minor"}, 2400, "taken to renew nothing"),
        ("wash", {"wash": "planned"}, 1200, "taken to renew the whole unit"),
    ],
)
def test_what_planned_work_is_taken_to_renew_is_said(task, types, life, words):
    rows = [
        f"{unit},{row}"
        for unit in "abc"
        for row in (f"2024-02-20,planned,{task}", "2024-04-10,failure,seals")
    ]
    result = twin.fit(read("unit,date,type,mode", *rows, types=types), **YEAR)
    assert result["laws"].filter(subject="seals")["parameters"][0] == f"{life} h"
    assert words in " ".join(result.notes)


def test_indices_by_unit_and_year():
    records = read(
        "unit,start,end,type",
        "a,2022-12-31 12:00,2023-01-01 12:00,planned",
        "a,2023-12-30,2024-01-03,failure",
        "a,2024-01-02,2024-01-05,planned",
        "b,2024-03-01,2024-03-11,standby",
    )
    result = twin.fit(records, since="2023-01-01", until="2025-01-01", by="unit")
    rows = {(row["subject"], row["year"]): row for row in result["indices"].to_dicts()}
    assert rows["a", 2023]["availability_factor"] == pytest.approx(1 - 60 / 8760)
    assert rows["a", 2024]["reliability_factor"] == pytest.approx(1 - 48 / 8784)
    assert rows["a", 2024]["forced_outage_rate"] == pytest.approx(48 / (8784 - 48))
    assert rows["all", 2024]["service_factor"] == pytest.approx(1 - (96 + 240) / (2 * 8784))
    assert rows["all", 2024]["starts"] == pytest.approx(2 * 8760 / 8784)
    assert mean(result, "b", "availability_factor") == 1
    assert mean(result, "all", "starting_reliability") is None


def test_a_simulated_log_gives_the_indices_of_its_run(tmp_path):
    run = twin.run("gk1-station-c", policy="deferred", set={"horizon": "6 yr"}, replications=1)
    twin.export_log(run, path := tmp_path / "log.csv")
    result = twin.fit(path, since="2027-01-04", until="2033-01-02")
    for name in (
        "availability_factor",
        "service_factor",
        "forced_outage_rate",
        "starts",
        "starting_reliability",
    ):
        assert mean(result, "gpu", name) == pytest.approx(mean(run, "gpu", name), rel=0.01), name


def test_real_curtailment_reports():
    path = shared_data("plant-files/caiso_2024_13_gas_turbines.csv")
    records = twin.read_log(path, where="NATURE OF WORK=PLANT_TROUBLE")
    assert "may show partial" in str(records.reading)
    found = figures(records, "failures", "mttr", since="2023-12-01", until="2025-01-01")
    assert found == pytest.approx([99, 136.307], rel=1e-4)


@pytest.mark.parametrize(
    "lines",
    [
        ["hours,failed", "100,x", "300,x", "900,"],
        ["Serial,hours", "a,100", "b,300", "c,900+", "Total,1300"],
        ["Life (1000 h),failed", "0.1,1", "0.3,1", "0.9,0"],
        ["Hours,Failures,Suspensions", "100,1,0", "300,1,", "900,0,1"],
    ],
)
def test_lives_as_people_write_them(lines):
    assert figures(read(*lines), "failures", "mtbf") == pytest.approx([2, 650])


def test_lives_from_the_dates_of_fitting_and_removal():
    lines = ["Part,From,To,Event", "a,2024-01-01,2024-01-11,Failed", "b,2024-01-01,2024-01-21,Suspended"]
    with pytest.raises(twin.InputError, match="--kind lives"):
        read(*lines, columns={"unit": "Part"})
    assert figures(read(*lines, kind="lives"), "mtbf") == [720]


@pytest.mark.parametrize(
    ("lines", "question", "answer"),
    [
        (
            [
                "unit,time,Transition",
                *(f"a,2024-0{m}-0{d},{w}" for m in range(1, 6) for d, w in ((2, "Came"), (3, "Went"))),
            ],
            "--type Went=running",
            {"columns": {"type": "Transition"}, "types": {"Came": "failure", "Went": "running"}},
        ),
        (
            [
                "Message ID,unit,start,end",
                *(
                    f"M{m}_00{v},a,2024-0{m}-02,2024-0{m}-0{d}"
                    for m in range(1, 6)
                    for v, d in ((1, 9), (2, 3))
                ),
            ],
            '--column "version=Message ID"',
            {"columns": {"version": "Message ID"}},
        ),
        (
            [
                "unit,start,end,Reason",
                *(f"a,2024-0{m}-02,2024-0{m}-03,{'seal' if m < 6 else 'Annual PM'}" for m in range(1, 8)),
            ],
            "'Annual PM' may be no failure",
            {"types": {"annual pm": "planned"}},
        ),
        (
            [
                "unit,start,end,type",
                *(f"a,2024-0{m}-02,2024-0{m}-03,{'trip' * (m < 3)}" for m in range(1, 6)),
            ],
            "(blank)=failure",
            {"types": {"(blank)": "failure"}},
        ),
        (
            [
                "unit,Start,Stop,Stop type",
                *(f"a,2024-0{m}-02,2024-0{m + 1}-01,{'trip' if m < 6 else 'planned'}" for m in range(1, 7)),
            ],
            "--kind runs",
            {"kind": "runs"},
        ),
    ],
)
def test_the_named_option_leads_to_the_true_figures(lines, question, answer):
    with pytest.raises(twin.InputError) as refusal:
        read(*lines)
    assert question in str(refusal.value)
    assert figures(read(*lines, **answer), "failures", "mttr", **YEAR) == [5, 24]
