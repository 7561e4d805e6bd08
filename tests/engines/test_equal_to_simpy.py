"""The same events in the same order, and the same totals."""

import datetime

import pytest
from polars.testing import assert_frame_equal

import twin
from tests.random_plants import WITH_REWORK, random_plant
from tests.support import PLANTS, machine, played_until, scenario
from twin.engines.compiled import engine
from twin.plant.crew import Team
from twin.plant.snapshot import snapshot
from twin.sampling.engine_check import compare_engines
from twin.scenario.start.opening import starting_at

SOURCES = [*twin.list_examples()["name"], *sorted(PLANTS.glob("*.yaml"))]


def differences(plant, seed=1, monthly=False):
    return compare_engines(plant, seed, 1, monthly=monthly)["difference"].drop_nulls().to_list()


@pytest.mark.parametrize("source", SOURCES, ids=lambda source: getattr(source, "stem", source))
def test_bundled_and_reference_scenarios(source):
    whole = twin.load(source)
    whole = twin.planned(whole) if whole.supply_study or whole.fleet_study else whole
    assert [found for policy in whole.policy_names for found in differences(whole.under(policy))] == []


@pytest.mark.parametrize("first", [*range(0, 400, 20), WITH_REWORK.start])
def test_random_plants(first):
    for seed in range(first, first + 20):
        assert differences(scenario(**random_plant(seed)).under(), seed, monthly=seed % 2 == 0) == [], seed


@pytest.mark.parametrize("seed", [*range(60), 492, 618, 669, *WITH_REWORK[:10]])
def test_random_plants_from_a_state(seed):
    plant = scenario(**random_plant(seed)).under()
    played = played_until(plant, 2000.5, seed)
    state = snapshot(played)
    if seed % 2:
        # As a log would give it: hours since each task, and no measured wear.
        for unit in state["units"].values():
            unit["since"], unit["wear"] = (
                unit.pop("due_in"),
                {name: part["hours"] for name, part in unit["wear"].items()},
            )
        del state["spares"]
    assert (
        differences(
            twin.load(plant, set=starting_at(plant, plant.start + datetime.timedelta(hours=2000.5), state)),
            seed,
        )
        == []
    )


def test_whole_results_are_equal():
    ours, theirs = (
        twin.run("ugs-station", set={"horizon": "2 yr"}, policy="on-condition", replications=8, engine=name)
        for name in ("simpy", "compiled")
    )
    assert (ours.info["engine"], theirs.info["engine"], ours.info["events"]) == (
        "simpy",
        "compiled",
        theirs.info["events"],
    )
    for table in ("events", "outputs", "fill_dates", "years"):
        assert_frame_equal(ours[table], theirs[table], rel_tol=1e-8, abs_tol=1e-4)


def test_a_log_that_outgrows_its_room_is_played_again(monkeypatch):
    monkeypatch.setattr(engine, "expected_events", lambda plant: 0)
    assert differences(twin.load("gk1-to-power").under("overhauls")) == []


def test_the_comparison_can_fail(monkeypatch, cli):
    take = Team.take

    def dawdle(team, job):
        job.work_left += 0.001
        take(team, job)

    monkeypatch.setattr(Team, "take", dawdle)
    finished = cli("validate", PLANTS / "three-plus-one.yaml", "--engines", "-n", 2)
    assert finished.code == 1
    assert "engines DIFFER" in finished.out


@pytest.mark.parametrize("name", ["simpy", "compiled"])
def test_a_loop_in_zero_time_is_stopped(name):
    unit = machine(10, 1, start_failure={"probability": 1, "repair": "0 h"})
    with pytest.raises(
        twin.InputError, match="no time passes at 11 h, most of them 'start_failure' of 'g-1'"
    ):
        twin.run(scenario(horizon="1 d", equipment={"g": unit}), engine=name)
