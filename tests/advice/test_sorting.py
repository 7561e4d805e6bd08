"""Each part of the mixture is found in a simulated log that has it, and seldom in one that has not."""

import datetime
from dataclasses import replace

import polars as pl
import pytest

import twin
from tests.advice.plants import PLANTS
from tests.advice.truths import Damage, Make, Part, Trips, exponential, weibull, write_log
from twin.records.history.outline import Outline
from twin.records.sorting.practice import interval_of, restarting_modes
from twin.records.sorting.sort import sort_stops

WEAR = Part("Bearing", weibull(3, 7000), 120, 130_000)
CLEAN = replace(
    PLANTS["gamma-wear"], makes=(Make(5, (WEAR,)),), today=8000, trips=(Trips("Controls", 4, 6, 3000),)
)


@pytest.fixture
def sort(tmp_path):
    def of(plant, seed=1):
        write_log(plant, seed, tmp_path / "log.csv")
        outline = Outline(twin.read_log(tmp_path / "log.csv"))
        return sort_stops(outline.history(), outline.overhauls)

    return of


def test_a_clean_log_is_seldom_sorted(sort):
    # Five tests at about 1% each: three alarms in twelve logs would come once in fifty.
    logs = [sort(CLEAN, seed) for seed in range(12)]
    assert sum(bool(found.in_words()) for found in logs) <= 2
    assert not any(restarting_modes(found.stops) for found in logs)


@pytest.mark.parametrize("time_of_day", [True, False])
def test_units_that_stop_together_are_one_common_cause(sort, time_of_day):
    dips = Trips("Controls", 2, 6, 3000, together=(0, 1, 2))
    (group,) = sort(replace(CLEAN, trips=(*CLEAN.trips, dips), time_of_day=time_of_day)).joint.values()
    assert group.units == ["K-1", "K-2", "K-3"]
    assert group.trips == pytest.approx(16, abs=3 * 4)


def test_repeat_trips_under_no_cause_go_to_the_repair_that_they_follow(sort):
    parts = replace(WEAR, damages=Damage("Relay", 0.5, 40)), Part("Relay", exponential(1e12), 6, 3000)
    found = sort(replace(CLEAN, makes=(Make(5, parts),), causes=False))
    repairs = found.own.filter(mode="long stops").height
    assert set(found.stops["job"].drop_nulls()) == {"long stops"}
    assert found.stops["job"].count() == pytest.approx(repairs / 2, abs=3 * (repairs / 4) ** 0.5)


def test_chains_of_trips_give_no_more_rework_than_there_were_repairs(sort):
    found = sort(PLANTS["trip-chains"])
    assert 0 < found.stops.filter(job="long stops").height <= found.own.filter(mode="long stops").height


def test_long_stops_with_no_cause_are_those_that_wore_out(sort):
    named, unnamed = (sort(replace(CLEAN, causes=causes)).own for causes in (True, False))
    assert ((named["mode"] == "Bearing") == (unnamed["mode"] == "long stops")).mean() > 0.98


def test_a_rare_dear_cause_keeps_its_mode_and_rare_cheap_ones_are_pooled(sort):
    rare = [Trips(f"Small {number}", 0.04, 6, 3000) for number in range(4)]
    found = sort(replace(CLEAN, trips=(*CLEAN.trips, *rare, Trips("Fire", 0.06, 900, 2e6))), seed=2)
    counts = dict(found.own["mode"].value_counts().rows())
    assert 0 < counts["Fire"] < 5
    assert counts["other failures"] > 1


def test_a_bad_unit_is_named_and_its_trips_are_no_rework(sort):
    found = sort(replace(CLEAN, trips=(*CLEAN.trips, Trips("Fuel", 9, 20, 15_000, together=(3,)))))
    assert [(one.unit, one.mode) for one in found.bad_units] == [("K-4", "Fuel")]
    assert not found.stops["job"].count()


def test_a_wear_out_that_begins_in_the_log_is_dated(sort):
    assert abs(sort(PLANTS["sour-gas"]).changed_on - datetime.datetime(2017, 1, 1)).days < 365


def test_ageing_is_no_change(sort):
    as_old = replace(WEAR, renewal_chance=0)
    assert not sort(replace(CLEAN, makes=(Make(2, (as_old,)),), today=25_000, years=6)).changes


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_an_exchange_restarts_an_interval_that_slips(sort, seed):
    stops = sort(PLANTS["exchange"], seed).stops
    assert restarting_modes(stops) == ["Hot section"]
    error = 0.25 / stops.filter(pl.col("type") == "overhaul").height ** 0.5
    assert interval_of(stops, "units", ["Hot section"]).every == pytest.approx(24_000, rel=3 * error)
