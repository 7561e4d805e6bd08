"""Random plants are simulated, and their exported logs are read back to the twin's own state."""

import datetime

import polars as pl
import pytest

import twin
from tests.random_plants import WITH_REWORK, random_plant
from tests.support import played_until, scenario
from twin.plant.snapshot import snapshot
from twin.results.totals import STARTING
from twin.scenario.start.opening import starting_at

HOURS = 1500.3
SEEDS = [*range(4), *WITH_REWORK[:4]]


def about(hours):
    """A log is kept to the second."""
    return pytest.approx(hours, abs=0.05)


def changed(data, **changes):
    """With a function applied to each value of a key, wherever it stands; None removes the key."""
    if isinstance(data, list):
        return [changed(item, **changes) for item in data]
    if not isinstance(data, dict):
        return data
    return {
        key: changes[key](value) if key in changes else changed(value, **changes)
        for key, value in data.items()
        if changes.get(key, True)
    }


def without_unlogged_stops(data):
    """Without what stops or calls a unit at moments that neither the outages nor the scenario tell."""
    removed = ("start_time", "spread", "storage", "inject", "withdraw", "warm_air", "opportunity", "derates")
    for equipment in data["equipment"].values():
        for mode in equipment["failures"].values():
            mode.pop("defer", None)
        if "power" in equipment:
            equipment["power"] = "1100 kW"
    for season in data.get("seasons", {}).values():
        season.pop("demand", None)
    return changed(data, demand=lambda _: "30 MW", **dict.fromkeys(removed))


def without_unlogged_waits(data):
    """A log tells neither how long a job queued for a team or a part, nor how long its journey took."""
    for crew in data["crews"].values():
        crew |= {"size": 40, "travel": "2 h"}
    for equipment in data["equipment"].values():
        equipment["travel"] = {"c0": "5 h"}
    return changed(data, spare=None, set=None)


def round_trip(data, seed, folder, *, with_standby=True):
    """For each unit: itself in the twin, its true state, and the state that the log gives."""
    plant = scenario(**data | {"horizon": f"{HOURS} h", "warmup": "0 h"}).under()  # no log covers a warm-up
    log = twin.export_log(plant, seed=seed)
    if not with_standby:
        log = log.filter(pl.col("type") != "standby")
    log.write_csv(folder / "log.csv", datetime_format="%Y-%m-%d %H:%M:%S")
    now = plant.start + datetime.timedelta(hours=HOURS)
    played = played_until(plant, HOURS, seed)
    true = twin.load(plant, set=starting_at(plant, now, snapshot(played))).unit_states
    read = twin.from_log(plant, folder / "log.csv", since=plant.start, at=now).unit_states
    return [(unit, true[unit.name], read[unit.name]) for unit in played.units]


@pytest.mark.parametrize("seed", SEEDS)
def test_a_log_gives_the_running_hours_and_the_status_under_every_key(seed, tmp_path):
    for unit, true, read in round_trip(random_plant(seed), seed, tmp_path):
        assert read.running_hours == about(true.running_hours), unit.name
        if not true.down:  # work under way that will end a derate counts as done already
            assert read.derated == true.derated, unit.name
        assert bool(read.down) == bool(true.down), unit.name
        if true.down and unit.job.is_repair:  # a task under way comes back as a one-off outage
            assert read.down.cause == true.down.cause, unit.name
        if true.status and unit.state != STARTING:
            assert (read.status or "running") == true.status, unit.name


@pytest.mark.parametrize("seed", SEEDS)
def test_a_log_gives_the_ages_and_the_work_done(seed, tmp_path):
    data = without_unlogged_waits(without_unlogged_stops(random_plant(seed)))
    # A start that is called off at once leaves no row, and a task beside a repair is logged with its end.
    data = changed(data, start_hours=None, during_repair=None)
    for unit, true, read in round_trip(data, seed, tmp_path):
        if true.down:
            assert read.down.worked == about(true.down.worked), unit.name
        # The log's state counts a task under way as done already.
        if not (unit.planner and any(task.begun for task in unit.planner.tasks)):
            for mode in true.age:
                assert read.age_of(mode) == about(true.age_of(mode)), (unit.name, mode)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_outages_alone_give_the_running_hours(seed, tmp_path):
    # Until a hidden failure is found, it can cost other units their power, or keep a reserve running.
    data = without_unlogged_stops(random_plant(seed))
    data = changed(data, hidden=None)
    for task in data.get("policies", {}).get("plan", {}).get("tasks", {}).values():
        if "finds" in task and "then" not in task:  # it tested for such a failure
            for key in ("finds", "chance", "online"):
                task.pop(key, None)
    for unit, true, read in round_trip(data, seed, tmp_path, with_standby=False):
        assert read.running_hours == about(true.running_hours), unit.name
