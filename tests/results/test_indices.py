"""The IEEE 762 indices of simulated plants."""

import json

import polars as pl
import pytest

import twin
from tests.random_plants import random_plant
from tests.support import PLANTS, assert_near, exponential, machine, mean, scenario
from twin.presentation.tables.index_tables import by_year
from twin.results.indices import INDICES

both_engines = pytest.mark.parametrize("engine", ["simpy", "compiled"])
COLD = {"shop": {"of": ["g"], "standby": "cold"}}


def played(engine, hours, **sections):
    return twin.run(scenario(horizon=f"{hours} h", **sections), replications=2, engine=engine, yearly=True)


def indices(result, subject):
    return [mean(result, subject, name) for name in INDICES]


@both_engines
def test_waiting_is_forced_a_task_is_planned_and_each_restart_counts(engine):
    # Runs to 100, waits to 105, is repaired by 125, runs to 150, has its task to 160 and runs on.
    task = {"equipment": "g", "clock": "calendar", "every": "150 h", "duration": "10 h"}
    result = played(
        engine,
        200,
        crews={"c": {"size": 1, "travel": "5 h"}},
        equipment={"g": machine(100, 20, mode={"crew": "c"})},
        policies={"p": {"tasks": {"t": task}}},
    )
    expected = pytest.approx([165 / 200, 175 / 200, 165 / 200, 25 / 190, 2 * 8760 / 200, 1])
    assert indices(result, "g-1") == expected
    assert list(result["indices"].row(0)[4:]) == expected


@both_engines
def test_a_starting_reserve_is_available_but_not_in_service(engine):
    # g-1 runs to 100, is repaired by 130 and starts from 204 to 208.
    # g-2 runs from 104 to 204 and is repaired by 234.
    result = played(engine, 260, equipment={"g": machine(100, 30, count=2, start_time="4 h")}, blocks=COLD)
    assert indices(result, "g-1") == pytest.approx([230 / 260, 230 / 260, 152 / 260, 30 / 182, 8760 / 260, 1])
    whole = pytest.approx([460 / 520, 460 / 520, 252 / 520, 60 / 312, 2 * 8760 / 260, 1])
    assert indices(result, "g") == whole
    assert list(result["indices"].filter(subject="g").row(0)[4:]) == whole


@both_engines
def test_failed_starts_are_tried_starts(engine):
    # Fails at 100; starts fail at 110, 150 and 190.
    g = machine(100, 10, start_failure={"probability": 1, "repair": "40 h"})
    result = played(engine, 200, equipment={"g": g})
    assert indices(result, "g") == pytest.approx([0.5, 0.5, 0.5, 0.5, 3 * 8760 / 200, 0])


@both_engines
def test_an_outage_over_new_year_is_split_and_the_warm_up_left_out(engine):
    # From 48 h before the new year: down from 40 to 70 h, and from 170 h. The warm-up has a restart too.
    result = played(engine, 180, start="2023-12-30", warmup="190 h", equipment={"g": machine(100, 30)})
    assert result["indices"].columns == ["policy", "subject", "year", "hours", *INDICES]
    old, new = (row[2:] for row in result["indices"].filter(subject="g-1").rows())
    assert old == pytest.approx((2023, 48, 40 / 48, 40 / 48, 40 / 48, 8 / 48, 0, None))
    assert new == pytest.approx((2024, 132, 100 / 132, 100 / 132, 100 / 132, 32 / 132, 8760 / 132, 1))


@both_engines
def test_starting_reliability_is_the_chance_that_a_start_succeeds(engine):
    result = twin.run(PLANTS / "start-failure.yaml", replications=40, engine=engine)
    assert_near(result, "gpu", "starting_reliability", 0.9)


@both_engines
@pytest.mark.parametrize("seed", range(12))
def test_the_years_add_up_to_the_whole(engine, seed):
    plant = scenario(**random_plant(seed) | {"start": "2023-12-01"})
    result = twin.run(plant, replications=5, seed=seed, engine=engine, yearly=True, monthly=seed % 2 == 0)
    for (subject,), years in result["indices"].group_by("subject"):
        units = len(plant.units.get(subject, [subject]))
        assert years.height > 1
        assert years["hours"].sum() == pytest.approx(units * plant.horizon)
        for name in ("availability_factor", "reliability_factor", "service_factor", "starts"):
            weighted = (years[name] * years["hours"]).sum() / years["hours"].sum()
            assert weighted == pytest.approx(mean(result, subject, name), abs=1e-9)
        if starts := (years["starts"] * years["hours"]).sum():
            good = (years["starting_reliability"] * years["starts"] * years["hours"]).sum()
            assert good / starts == pytest.approx(mean(result, subject, "starting_reliability"))


@both_engines
@pytest.mark.parametrize("seed", range(12))
def test_an_index_called_exact_is_the_same_in_every_replication(engine, seed):
    result = twin.run(scenario(**random_plant(seed)), replications=10, engine=engine)
    exact = result.metrics.filter(pl.col("metric").is_in(list(INDICES)), se=0)
    values = result["replications"].join(exact, on=["subject", "metric"])
    assert ((values["value"] - values["mean"]).abs().max() or 0) < 1e-9


def test_what_the_plant_rules_out_is_exact_and_what_is_only_unseen_is_not():
    risky = {"start_failure": {"probability": 1e-9, "repair": "1 h"}}
    equipment = {
        "g": machine(exponential(500)),
        "sound": machine(**risky),
        "r": machine(exponential(500), **risky),
    }
    result = twin.run(scenario(horizon="1 yr", equipment=equipment), replications=20)
    assert indices(result, "sound") == pytest.approx([1, 1, 1, 0, 0, None])
    assert [result.figure("sound", name)["se"] for name in INDICES] == [0, 0, 0, 0, 0, None]
    assert result.figure("g", "starting_reliability")["se"] == 0
    unseen, tried = result.figure("r", "starting_reliability"), 20 * mean(result, "r", "starts")
    assert (unseen["mean"], unseen["se"], unseen["high"]) == (1, None, 1)
    assert unseen["low"] == pytest.approx(tried / (tried + 1.96**2), abs=1e-5)  # Wilson's bound


def test_the_table_comes_when_asked_or_with_the_months_and_is_refused_when_huge():
    plant = scenario(horizon="1 yr", equipment={"g": machine(100)})
    asked = [{}, {"monthly": True}, {"monthly": True, "yearly": False}]
    assert ["indices" in twin.run(plant, replications=1, **keys).tables for keys in asked] == [
        False,
        True,
        False,
    ]
    with pytest.raises(twin.InputError, match="limit of 200,000 unit-years"):
        twin.run(scenario(horizon="5000 yr", equipment={"g": machine(count=50)}), yearly=True)
    with pytest.raises(twin.InputError, match="simulates none"):
        twin.run(PLANTS / "fleet.yaml", yearly=True)


def test_the_command_shows_and_exports_them(cli):
    arguments = "run", PLANTS / "start-failure.yaml", "--replications", 3, "--yearly"
    shown = cli(*arguments).out
    assert all(f"Indices by {what}" in shown for what in ("equipment", "unit", "year"))
    assert len(json.loads(cli(*arguments, "--json").out)["indices"]) == 3 * 20


def test_a_log_is_listed_by_its_whole_and_with_gaps():
    table = pl.DataFrame(
        {"subject": ["g", "all"], "year": 2020, "hours": 8784.0} | {name: [0.5, None] for name in INDICES}
    )
    assert [text_table.rows for text_table in by_year(table)] == [[["all", "2020", "8,784", *"––––––"]]]
