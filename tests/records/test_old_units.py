"""Logs that begin with old units, and logs that do not say when units stood in reserve."""

import datetime

import polars as pl
import pytest

import twin
from tests.support import assert_near, machine, mean, scenario

NEW, CUT, END = (datetime.datetime(year, 1, 1) for year in (2001, 2020, 2026))
HOURS = (END - NEW) / datetime.timedelta(hours=1)


def weibull(shape, scale):
    return {"law": "weibull", "shape": shape, "scale": f"{scale} h"}


def as_records(log, **options):
    return twin.read_log(log.write_csv(datetime_format="%F %T").encode(), **options)


def with_meter(log):
    lasted = (pl.col("end") - pl.col("start")).dt.total_seconds() / 3600
    since_new = (pl.col("start") - NEW).dt.total_seconds() / 3600
    meter = since_new - lasted.cum_sum().shift(fill_value=0).over("unit")
    return log.with_columns(running_hours=meter.round(2))


def last_six_years(scale, restores, *, seed=1, count=30, **sections):
    unit = machine(weibull(3.5, scale), 50, count=count, mode={"restores": restores})
    plant = scenario(horizon=f"{HOURS} h", equipment={"g": unit}, **sections)
    return plant, with_meter(twin.export_log(plant, seed=seed)).filter(pl.col("start") >= CUT)


def assert_true_life(result, scale, prefix="weibull"):
    assert_near(result, "all", f"{prefix}_shape", 3.5)
    assert_near(result, "all", f"{prefix}_scale", scale)


@pytest.mark.parametrize(
    ("source", "scale", "restores"),
    [
        *((source, 9000, 1) for source in ("meter", "commissioning", "state")),
        *((source, 70_000, 0) for source in ("meter", "commissioning", "state")),
        ("meter", 60_000, 1),
        ("state", 60_000, 1),
        ("commissioning", 220_000, 1),
    ],
)
def test_the_last_six_years_of_25_give_the_true_life(scale, restores, source):
    plant, log = last_six_years(scale, restores, count=30 if scale < 1e5 else 150)
    options, state = {"commissioned": NEW} if source != "state" else {}, {}
    if source != "meter":
        log = log.drop("running_hours")
    if source == "state":
        hours = (CUT - NEW) / datetime.timedelta(hours=1)
        state = {"start": str(CUT), "state": {"units": {"g": {"running_hours": f"{hours} h"}}}}
    result = twin.fit(as_records(log, **options), since=CUT, until=END, scenario=twin.load(plant, set=state))
    assert_true_life(result, scale)
    assert result.info["last_check"]["agrees"], result["check"]
    assert source in " ".join(result.info["reading"]["text"])


def test_the_power_law_needs_no_scenario_and_as_new_lives_need_no_ages():
    _, log = last_six_years(70_000, 0)
    assert_true_life(twin.fit(as_records(log, commissioned=NEW), since=CUT, until=END), 70_000, "power_law")
    _, log = last_six_years(30_000, 1)
    result = twin.fit(as_records(log.drop("running_hours")), until=END)
    assert_true_life(result, 30_000)
    assert mean(result, "all", "exponential_mean") == pytest.approx(mean(result, "all", "mtbf"), rel=1e-4)


def test_overhauls_before_the_log_are_allowed_for():
    task = {"equipment": "g", "clock": "running", "every": "20000 h", "duration": "90 h", "stagger": True}
    _, log = last_six_years(22_000, 1, count=60, policies={"p": {"tasks": {"overhaul": task}}})
    assert_true_life(twin.fit(as_records(log), since=CUT, until=END), 22_000)


def test_rows_before_the_period_show_that_the_units_were_not_new():
    plant = scenario(horizon=f"{HOURS} h", equipment={"g": machine(weibull(3.5, 50_000), count=40)})
    assert_true_life(twin.fit(as_records(twin.export_log(plant)), since=CUT, until=END), 50_000)


@pytest.mark.parametrize("source", ["meter", "commissioning", "state", "later state"])
def test_a_forecast_counts_the_hours_before_the_log(source):
    begins, at = datetime.datetime(2025, 1, 1), datetime.datetime(2025, 2, 1)
    states = {"state": (begins, 30_000), "later state": (at, 30_744)}
    start, age = states.get(source, (begins, None))
    plant = scenario(
        start=str(start),
        horizon="1 yr",
        equipment={"g": machine(weibull(3.5, 36_000))},
        **({"state": {"units": {"g": {"age": f"{age} h"}}}} if age else {}),
    )
    text = (
        "unit,start,end,type,hour "
        f"meter\ng,2025-01-02,2025-01-02,standby,{30_024 if source == 'meter' else ''}"
    )
    born = begins - datetime.timedelta(hours=30_000) if source == "commissioning" else None
    today = twin.from_log(plant, twin.read_log(text.encode(), commissioned=born), at=at, since=begins)
    assert today.unit_states["g-1"].age_of("trip") == pytest.approx(30_744)


def test_a_forecast_does_not_give_a_short_lived_part_the_age_of_its_unit():
    plant = scenario(horizon="1 yr", equipment={"g": machine(weibull(3.5, 5000))})
    records = twin.read_log(b"unit,start,end,type,hour meter\ng,2025-01-02,2025-01-02,standby,150000")
    today = twin.from_log(plant, records, at="2025-01-03")
    # The stationary age is E[T^2] / (2 E[T]).
    assert today.unit_states["g-1"].age_of("trip") == pytest.approx(2475, rel=0.01)
    assert "is given a likely age" in " ".join(today.document.notes)


def test_time_before_commissioning_does_not_count():
    text = (
        "unit,start,end,Commissioning "
        "date\na,2021-03-01,2021-03-02,2021-01-01\nb,2021-03-01,2021-03-03,2021-02-01"
    )
    result = twin.fit(twin.read_log(text.encode()), since="2021-01-01", until="2021-04-01")
    assert mean(result, "all", "running_hours") == (90 + 59 - 3) * 24
    assert mean(result, "all", "availability_factor") == pytest.approx(1 - 3 / 149)


@pytest.mark.parametrize("rotation", ["least_hours", "order", "lead"])
def test_the_scenarios_need_gives_the_running_time_that_standby_rows_would(rotation):
    plant = twin.load("gk1-station-c", set={"horizon": "12 yr", "blocks.shop.rotation": rotation})
    log = twin.export_log(plant, policy="running-hours")
    whole, bare = (
        twin.fit(as_records(rows), scenario=plant, policy="running-hours")
        for rows in (log, log.filter(pl.col("type") != "standby"))
    )
    for subject, metric in [
        ("gpu", "running_hours"),
        ("gpu.seals", "weibull_shape"),
        ("gpu.seals", "weibull_scale"),
    ]:
        assert mean(bare, subject, metric) == pytest.approx(mean(whole, subject, metric), rel=0.02)
    assert "running time of gpu is worked out from the scenario's need" in " ".join(bare.notes)
    assert bare.info["last_check"]["agrees"]


def test_a_log_that_contradicts_the_rotation_shares_the_running_evenly():
    def plant(rotation):
        block = {"of": ["g"], "standby": "cold", "rotation": rotation}
        return scenario(
            horizon="10 yr", equipment={"g": machine(weibull(2, 900), count=2)}, blocks={"s": block}
        )

    log = twin.export_log(plant("least_hours")).filter(type="failure")
    result = twin.fit(as_records(log), since=NEW, scenario=plant("lead"))
    assert "shared the running evenly" in " ".join(result.notes)
    assert result["units"]["service_factor"].to_list() == pytest.approx([0.5, 0.5], abs=0.01)


def test_the_meter_gives_the_running_time_beyond_its_last_reading_too():
    rows = (f"a,2021-01-{day},2021-01-{day},{9000 + 6 * day}" for day in (11, 16, 21))
    records = twin.read_log(("unit,start,end,hour meter\n" + "\n".join(rows)).encode())
    assert mean(twin.fit(records, since="2021-01-01", until="2021-01-31"), "all", "running_hours") == 180


def test_a_fitted_scenario_that_misses_its_log_says_so_first(cli, tmp_path):
    twin.export_log("gk1-station-c", tmp_path / "log.csv", policy="running-hours", set={"horizon": "10 yr"})
    finished = cli("fit", "log.csv", "--scenario", "gk1-station-c")
    assert "The fitted scenario does not reproduce the log" in finished.out.partition("was read as")[0]
    result = twin.fit("log.csv", scenario="gk1-station-c")
    assert "fit under the policy that the log was kept under" in result.notes[0]
    assert twin.fit("log.csv", scenario="gk1-station-c", policy="running-hours").info["last_check"]["agrees"]
