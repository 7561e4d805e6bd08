"""Planning and records give what the simulation would, since they read the same model."""

import datetime

import pytest

import twin
from tests.support import exponential, machine, scenario

WEEKDAYS = {"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}
ON_CALL = {"shift": WEEKDAYS, "on_call": {"rate": "100 /h"}}


@pytest.fixture
def log_of(tmp_path):
    def write(*rows):
        path = tmp_path / "log.csv"
        path.write_text("\n".join(["unit,start,end,type,mode", *rows]))
        return path

    return write


def served(crew, travel, **sections):
    unit = machine(exponential(1000), 50, mode={"crew": "c"}, travel=travel)
    return scenario(horizon="7 d", crews={"c": crew}, equipment={"g": unit}, **sections)


@pytest.mark.parametrize(
    ("crew", "travel", "row", "worked"),
    [
        (ON_CALL, {"c": "4 h"}, "failure,trip", 48),
        (ON_CALL | {"travel": "1 h"}, {}, "failure,trip", 51),
        ({"shift": WEEKDAYS, "travel": "9 h"}, {"c": "0.5 h"}, "failure,trip", 1.5),
        # A task keeps to the shift, and its unit stops only when the team is there.
        (ON_CALL | {"travel": "1 h"}, {}, "planned,wash", 2),
    ],
)
def test_the_work_done_from_friday_afternoon_to_sunday_evening(log_of, crew, travel, row, worked):
    wash = {"equipment": "g", "clock": "running", "every": "900 h", "duration": "9 h", "crew": "c"}
    plant = served(crew, travel, policies={"p": {"tasks": {"wash": wash}}})
    log = log_of(f"g-1,2024-03-01 14:00,,{row}")
    now = twin.from_log(plant, log, since="2024-01-01", at="2024-03-03 18:00")
    assert now.unit_states["g-1"].down.worked == pytest.approx(worked)


@pytest.mark.parametrize(
    ("crew", "travel", "is_kept"),
    [
        ({}, {"c": "4 h"}, True),
        ({"travel": "4 h"}, {"c": "0 h"}, False),
        ({"shift": WEEKDAYS}, {}, True),
        (ON_CALL, {}, False),
    ],
)
def test_a_repair_is_not_fitted_to_outages_that_hold_what_the_twin_adds(log_of, crew, travel, is_kept):
    days = [datetime.date(2024, 1, 1) + datetime.timedelta(9 * n + n * n % 7) for n in range(30)]
    log = log_of(*(f"g-1,{day} 01:00,{day} {10 + day.day % 9}:00,failure,trip" for day in days))
    fitted = twin.fit(log, scenario=served(crew, travel)).scenario
    assert (fitted.equipment["g"].failures["trip"].repair.expected == 50) == is_kept


@pytest.mark.parametrize(
    ("clock", "due_in", "times"),
    [
        ("calendar", "19 d", 2),
        ("calendar", "20 d", 1),
        ("calendar", "21 d", 1),  # while the overhaul is under way
        ("calendar", "23 d", 2),
        ("running", "19 d", 2),
        ("running", "20 d", 1),
        ("running", "23 d", 1),  # the overhaul restarts its clock
    ],
)
def test_a_schedule_drops_the_included_tasks_that_the_twin_drops(clock, due_in, times):
    task = {"equipment": "g", "clock": clock, "slip": "0 d"}
    tasks = {
        "overhaul": task | {"every": "300 d", "first": "20 d", "duration": "2 d", "includes": ["service"]},
        "service": task | {"every": "40 d", "first": due_in, "duration": "4 h"},
    }
    plant = scenario(
        horizon="80 d",
        equipment={"g": machine()},
        blocks={"s": {"of": "g"}},
        policies={"p": {"tasks": tasks}},
    )
    result = twin.schedule(plant, replications=1)
    assert sum(job.startswith("service") for job in result["plan"]["job"]) == times
    assert twin.run(plant, replications=1)["events"].filter(event="task", cause="service").height == times


@pytest.mark.parametrize(
    ("rows", "hours"),
    [
        (["a-1,2024-01-02,2024-01-04,failure,trip"], [192, 240, 48, 0, 0, 0]),
        # With two units down the first shop gives half, so the second takes over for that day.
        (
            ["a-1,2024-01-02,2024-01-04,failure,trip", "a-2,2024-01-03,2024-01-05,failure,trip"],
            [192, 192, 72, 24, 24, 0],
        ),
    ],
)
def test_a_reserve_shop_runs_only_when_the_first_cannot_cover_its_own_loss(log_of, rows, hours):
    shop = {"need": 2, "standby": "cold", "rotation": "lead"}
    plant = scenario(
        horizon="10 d",
        equipment={kind: machine(exponential(2000), count=3) for kind in "ab"},
        blocks={
            "first": shop | {"of": "a"},
            "second": shop | {"of": "b"},
            "station": shop | {"of": ["first", "second"], "need": 1},
        },
    )
    log = log_of(*rows, "b-3,2024-01-09 00:00,2024-01-09 01:00,planned,wash")
    states = twin.from_log(plant, log, since="2024-01-01", at="2024-01-11").unit_states
    assert [states[unit].running_hours for unit in plant.equipment_of] == pytest.approx(hours)


def test_a_repair_stays_open_beside_a_task_that_joins_it(log_of):
    wash = {"equipment": "g", "clock": "running", "every": "900 h", "duration": "9 h", "during_repair": True}
    plant = served({}, {}, policies={"p": {"tasks": {"wash": wash}}})
    log = log_of("g-1,2024-01-02,,failure,trip", "g-1,2024-01-03,,planned,wash")
    state = twin.from_log(plant, log, since="2024-01-01", at="2024-01-04").unit_states["g-1"]
    assert (state.running_hours, state.down.cause, state.down.worked) == (24, "trip", 48)


def test_a_reserve_with_no_row_runs_only_while_it_is_needed(log_of):
    plant = scenario(
        horizon="10 d",
        equipment={kind: machine(exponential(2000)) for kind in "ab"},
        blocks={"s": {"of": ["a", "b"], "standby": "cold", "rotation": "lead"}},
    )
    log = log_of("a-1,2024-01-02,2024-01-04,failure,trip")
    states = twin.from_log(plant, log, since="2024-01-01", at="2024-01-11").unit_states
    assert [states[unit].running_hours for unit in plant.equipment_of] == [192, 48]
