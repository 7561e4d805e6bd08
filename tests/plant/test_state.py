"""Starting from a state, and stepping into a running plant."""

import datetime
import math

import pytest

import twin
from tests.random_plants import WITH_REWORK, random_plant
from tests.support import (
    assert_near,
    machine,
    mean,
    play,
    played_until,
    problems,
    scenario,
    steps,
    timeline,
    total,
    totals_of,
)
from twin.plant.snapshot import snapshot
from twin.results.totals import STATES
from twin.scenario.start.opening import starting_at

SHOP = {"shop": {"of": ["g"], "standby": "cold"}}
TASK = {"equipment": "g", "clock": "running", "every": "100 h", "duration": "5 h"}


def test_age_shortens_the_life_and_the_way_to_a_task():
    units = {"g-1": {"age": "70 h"}, "g-2": {"age": "190 h", "since": {"t": "10 h"}}}
    result = play(
        60,
        equipment={"g": machine(200, count=2)},
        policies={"p": {"tasks": {"t": TASK}}},
        state={"units": units},
    )
    assert timeline(result, "g-1") == [(0, "running"), (30, "maintenance"), (35, "running")]
    assert timeline(result, "g-2") == [(0, "running"), (10, "repair"), (20, "running")]
    assert total(result, "g", "running_hours") == 105


def test_a_repair_goes_on_without_a_new_journey_and_counts_no_failure():
    unit = machine(500, 30, count=2, mode={"crew": "c", "cost": 5})
    units = {"g-1": {"down": {}}, "g-2": {"down": {"worked": "12 h"}}}
    result = play(100, equipment={"g": unit}, crews={"c": {"travel": "3 h"}}, state={"units": units})
    assert timeline(result, "g-2") == [(0, "repair"), (18, "running")]
    assert timeline(result, "g-1") == [(0, "waiting"), (21, "repair"), (51, "running")]
    assert total(result, "g", "failures") == total(result, "total", "cost_rate") == 0


def test_stock_orders_and_who_runs():
    units = {"g-1": {"down": {"needs_part": True}}, "g-3": {"status": "running", "running_hours": "90 h"}}
    result = play(
        100,
        equipment={"g": machine(500, count=3, mode={"spare": "s"})},
        spares={"s": {"stock": 1, "lead": "80 h"}},
        blocks=SHOP,
        state={"units": units, "spares": {"s": {"stock": 0, "arrivals": ["20 h"]}}},
    )
    assert timeline(result, "g-1") == [(0, "waiting"), (20, "repair"), (30, "standby")]
    assert timeline(result, "g-3") == [(0, "running")]
    assert steps(result, "s", "stock") == [(0, 0), (80, 1)]


def test_calendar_dates_do_not_move_with_the_start():
    policies = {"p": {"tasks": {"t": TASK | {"clock": "calendar"}}}}
    result = play(
        60,
        start="2001-01-11",
        equipment={"g": machine()},
        policies=policies,
        state={"calendar_from": "2001-01-01"},
    )
    assert timeline(result, "g-1") == [(0, "running")]
    result = play(
        70,
        start="2001-01-11",
        equipment={"g": machine()},
        policies=policies,
        state={"calendar_from": "2001-01-01"},
    )
    assert timeline(result, "g-1")[1] == (60, "maintenance")


def test_remaining_lives_and_repairs_are_conditional():
    life = {"law": "weibull", "shape": 3, "scale": "1000 h"}
    units = {"g-1": {"age": "900 h"}, "g-2": {"down": {"worked": "30 h"}}}
    unit = machine(life, {"law": "uniform", "min": "0 h", "max": "50 h"}, count=2)
    plant = scenario(
        horizon="100 h", equipment={"g": unit}, blocks={"s": {"of": ["g-1"]}}, state={"units": units}
    )
    result = twin.run(plant, replications=2000)
    assert_near(result, "s", "reliability", math.exp(0.9**3 - 1))
    assert_near(result, "g-2", "repair_hours", 10 * 87.6)


def test_wear_from_a_measured_loss():
    valves = {"loss": "4 %", "after": "100 h", "fails_at": "8 %", "repair": "1 h", "spread": "50 %"}
    state = {"units": {"g": {"wear": {"valves": {"hours": "50 h", "loss": "4 %"}}}}}
    result = play(50.5, equipment={"g": machine(wear={"valves": valves})}, state=state)
    assert timeline(result, "g-1") == [(0, "running"), (50, "repair")]


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ({"units": {"g-1": {"age": {"tirp": "1 h"}}}}, "did you mean 'trip'"),
        ({"units": {"g-1": {"since": {"t": "1 h"}}}}, "unknown task"),
        ({"units": {"g-1": {"down": {"needs_part": True}}}}, "takes a spare"),
        ({"units": {"g-9": {}}}, "unknown equipment or unit"),
    ],
)
def test_a_state_that_cannot_be_is_refused(state, words):
    assert words in problems(horizon="1 yr", equipment={"g": machine(100)}, state=state)


@pytest.mark.parametrize("seed", [*range(60), *WITH_REWORK[:10]])
def test_a_snapshot_reopens_with_the_same_units_down_and_the_same_ages(seed):
    plant = scenario(**random_plant(seed)).under()
    before = played_until(plant, 3000.5, seed)
    moment = plant.start + datetime.timedelta(hours=3000.5)
    after = played_until(twin.load(plant, set=starting_at(plant, moment, snapshot(before))), 0, seed, 1)
    for name, unit in before.named_units.items():
        again = after.named_units[name]
        unit.catch_up()
        assert again.running_hours() == pytest.approx(unit.running_hours(), abs=1e-5)
        assert [-mode.born for mode in again.modes] == pytest.approx(
            [unit.age - m.born for m in unit.modes], abs=1e-5
        )
        assert again.fit == unit.fit or not (unit.job.is_repair or unit.job.begun)
    totals = totals_of(after.scenario, seed, 1)
    for name in after.named_units:
        assert sum(totals[name, state] for state in STATES) == pytest.approx(plant.horizon)


def test_the_twin_goes_on_from_an_action_and_leaves_the_past_alone():
    plain = twin.watch("gk1-station-c", set={"horizon": "1 yr"})
    running = plain["events"].filter(plain["events"]["time"] < 500, unit="gpu-1")["state"][-1]
    assert running in ("running", "standby")
    action = twin.Action(500, "gpu-1", "trip", "bearings")
    tripped = twin.watch("gk1-station-c", [action], set={"horizon": "1 yr"})["events"]
    assert tripped.filter(tripped["time"] <= 500).equals(
        plain["events"].filter(plain["events"]["time"] <= 500)
    )
    assert tripped.filter(tripped["time"] > 500).row(0)[3:] == ("gpu-1", "failure", "waiting", "bearings")


def test_the_outlook_of_a_stop_is_its_lost_hours():
    plant = scenario(horizon="1 yr", equipment={"g": machine()}, blocks=SHOP)
    result = twin.outlook(plant, [twin.Action(100, "g-1", "maintain", hours=72)], replications=2)
    assert mean(result, "shop", "availability", "without") == 1
    assert mean(result, "shop", "availability_change", "with") == pytest.approx(-0.1, abs=1e-6)
    with pytest.raises(twin.InputError, match="down already"):
        twin.watch(plant, [twin.Action(hour, "g-1", "maintain", hours=72) for hour in (100, 110)])
