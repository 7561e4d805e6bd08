"""Faults that jobs leave, and repairs that include tasks: histories worked by hand."""

import math

import pytest

import twin
from tests.plant.test_task_timelines import F, M, R, S, W, starts, task, under
from tests.support import assert_near, exponential, machine, play, problems, scenario, timeline, total
from twin.sampling.long_run import ageing_for_ever
from twin.scenario.maintenance.ages import greatest_age

WEIBULL = {"distribution": "weibull", "shape": 3, "scale": "1000 h"}


def rework(life, repair=3, probability=1, **keys):
    life = life if isinstance(life, dict) else f"{life} h"
    return {"probability": probability, "life": life, "repair": f"{repair} h", **keys}


def with_modes(**modes):
    """Each mode is its life, its repair and any further keys."""
    failures = {
        name: {"life": life if isinstance(life, dict) else f"{life} h", "repair": f"{repair} h", **keys}
        for name, (life, repair, keys) in modes.items()
    }
    return {"kind": "gpu", "failures": failures}


def test_a_fault_trips_the_unit_once_renews_nothing_and_has_its_own_cause_and_cost():
    result = play(250, equipment={"g": machine(100, 10, mode={"rework": rework(20, cost=7), "cost": 100})})
    assert timeline(result, "g-1") == [
        *[(0, R), (100, F), (110, R), (130, F), (133, R)],
        *[(213, F), (223, R), (243, F), (246, R)],
    ]
    assert starts(result, "failure", cause="rework after trip") == [130, 243]
    assert (total(result, "g", "failures"), total(result, "g.rework after trip", "down_hours")) == (4, 6)
    assert total(result, "total", "repair_cost") == 214


def test_doing_the_job_again_replaces_the_fault_and_another_job_does_not():
    assert not starts(
        play(900, equipment={"g": machine(100, mode={"rework": rework(101)})}),
        cause="rework after trip",
        event="failure",
    )
    result = under(190, machine(110, 5), {"t": task(100, restores=0, rework=rework(30))})
    assert timeline(result, "g-1")[1:] == [(100, M), (110, R), (120, F), (125, R), (145, F), (148, R)]


def test_a_fault_counts_only_the_hours_that_are_run():
    g = machine(100, 10, mode={"rework": rework(20)}, start_hours="5 h")
    blocks = {"b": {"of": ["g", "h"], "standby": "50 %", "rotation": "order"}}
    result = play(175, equipment={"g": g, "h": machine(100, 500)}, blocks=blocks)
    # The reserve has aged by 50 h when it takes over, so it fails at 150.
    assert timeline(result, "g-1") == [(0, R), (100, F), (110, S), (150, R), (170, F), (173, R)]


def test_rework_takes_the_jobs_crew_but_not_its_spare():
    g = machine(100, 10, mode={"rework": rework(20), "crew": "c", "spare": "p"})
    result = play(
        150, equipment={"g": g}, crews={"c": {"travel": "2 h"}}, spares={"p": {"stock": 1, "lead": "1 yr"}}
    )
    assert timeline(result, "g-1")[1:] == [(100, W), (102, F), (112, R), (132, W), (134, F), (137, R)]


def test_a_look_at_a_running_unit_and_the_repair_of_a_derate_may_leave_a_fault():
    look = task(100, 4, "calendar", finds="trip", online=True, rework=rework(6))
    assert starts(under(150, machine(900, mode={"hidden": True}), {"t": look}), "failure") == [110]
    g = machine(100, 10, mode={"derates": 0.5, "rework": rework(6)})
    assert starts(play(150, equipment={"g": g}), "failure") == [100, 116]


def test_the_share_of_jobs_that_leave_a_fault_may_be_in_doubt():
    doubted = rework(1, 0, {"between": [0.1, 0.9]}, cost={"between": [50, 200]})
    plant = scenario(horizon="1 yr", equipment={"g": machine(87, 0, mode={"rework": doubted})})
    results = [twin.run(plant, replications=80, engine=name) for name in ("simpy", "compiled")]
    assert results[0].metrics["mean"].to_list() == pytest.approx(results[1].metrics["mean"].to_list())
    assert_near(results[0], "g.rework after trip", "failures", 50)
    counts = results[0]["replications"].filter(subject="g", metric="failures")["value"]
    assert counts.std() > 15  # chance alone would give 5


EXCHANGE = with_modes(engine=(70, 20, {"includes": "t"}), seal=(80, 1, {}))


def test_a_repair_does_the_work_of_the_task_that_it_includes_and_restarts_its_clock():
    result = under(260, EXCHANGE, {"t": task(75, cost=50)})
    assert timeline(result, "g-1") == [(0, R), (70, F), (90, R), (160, F), (180, R), (250, F)]
    assert total(result, "total", "task_cost") == 0


def test_without_the_task_it_is_an_ordinary_repair():
    result = under(150, EXCHANGE, {})
    assert starts(result, "failure") == [70, 100]
    assert "taken as an ordinary repair" in " ".join(result.notes)


def test_a_task_with_no_clock_serves_the_repairs_alone_with_the_tasks_that_it_includes():
    tasks = {"t": {"equipment": "g", "duration": "9 h", "restores": 0, "includes": "u"}, "u": task(75)}
    result = under(200, EXCHANGE, tasks)
    assert (starts(result, "failure"), starts(result)) == ([70, 160], [])


@pytest.mark.parametrize("keys", [{}, {"during_repair": True}, {"opportunity": 0.5, "every": "100 h"}])
def test_an_included_calendar_task_is_not_done_again_for_the_same_stop(keys):
    assert starts(under(155, EXCHANGE, {"t": task(80, clock="calendar") | keys})) == []


@pytest.mark.parametrize(("own", "by_task", "second"), [(0, 1, 200), (0.5, 0.25, 150), (0.25, 0.5, 150)])
def test_the_greater_of_the_repairs_share_and_the_tasks_holds(own, by_task, second):
    g = machine(100, 0, mode={"restores": own or 0.01, "includes": "t"})
    assert starts(under(201, g, {"t": task(999, restores=by_task)}), "failure")[:2] == [100, second]


def test_an_included_task_gives_back_the_first_life_and_finds_hidden_failures():
    g = with_modes(
        engine=(100, 0, {"includes": ["t", "look"], "life_after_repair": "30 h"}),
        relay=(90, 5, {"hidden": True}),
    )
    tasks = {"t": task(999, modes="engine", first_life=True), "look": task(999, finds="relay")}
    result = under(210, g, tasks)
    assert (starts(result, "found")[0], starts(result, "failure", cause="engine")) == (100, [100, 205])


def test_a_repair_cancels_only_the_next_outage_that_stands_for_its_task():
    outages = [
        {"unit": "g", "date": f"2001-01-{day}", "duration": "1 h", "stands_for": "t"} for day in ("09", "10")
    ]
    policy = {"tasks": {"t": {"equipment": "g", "duration": "1 h"}}, "outages": outages}
    assert starts(play(240, equipment={"g": EXCHANGE}, policies={"p": policy})) == [216]


# A starting state.


def from_state(hours, g, own, **sections):
    return scenario(horizon=f"{hours} h", equipment={"g": g}, state={"units": {"g": own}}, **sections)


def test_a_state_gives_a_fault_that_is_left_or_a_unit_down_for_rework():
    g = machine(100, mode={"rework": rework(20, probability=0.01)})
    left = twin.run(from_state(50, g, {"rework": {"trip": {"ran": "15 h", "known": True}}}), replications=1)
    assert timeline(left, "g-1") == [(0, R), (5, F), (8, R)]
    down = from_state(50, g, {"down": {"cause": "rework after trip", "worked": "1 h"}, "age": "60 h"})
    assert timeline(twin.run(down, replications=1), "g-1") == [(0, F), (2, R), (42, F)]


def test_hours_without_a_trip_make_a_fault_less_likely():
    g = machine(1e6, mode={"rework": rework(exponential(48), probability=0.6)})
    result = twin.run(from_state(8760, g, {"rework": {"trip": "48 h"}}), replications=2000, engine="compiled")
    assert_near(result, "g", "failures", 0.6 / math.e / (0.4 + 0.6 / math.e))


@pytest.mark.parametrize(
    ("own", "history"),
    [
        ({"rework": {"t": "15 h"}}, [(0, R), (5, F), (8, R)]),
        ({"down": {"cause": "rework after t"}}, [(0, F), (3, R)]),
    ],
)
def test_a_tasks_fault_stays_under_a_policy_without_the_task(own, history):
    policies = {"p": {"tasks": {"t": task(500, rework=rework(20))}}, "never": {}}
    plant = from_state(110, EXCHANGE, own | {"due_in": {"t": "30 h"}}, policies=policies)
    result = twin.run(plant, policy="never", replications=1)
    assert timeline(result, "g-1")[: len(history)] == history
    assert (starts(result), starts(result, "failure", cause="seal")) == ([], [103])


# What other parts make of the keys.


@pytest.mark.parametrize(
    ("mode", "sections", "words"),
    [
        ({"rework": rework(5, probability=1.5)}, {}, "rework.probability"),
        ({"rework": rework(0)}, {}, "rework.life"),
        ({"rework": rework(5, crew="c")}, {}, "crew"),
        ({"includes": "trip"}, {}, "'trip' is no task"),
        ({"includes": "overhual"}, {"policies": {"p": {"tasks": {"overhaul": task(9)}}}}, "mean 'overhaul'?"),
        ({"rework": rework(5)}, {"policies": {"p": {"tasks": {"rework after trip": task(9)}}}}, "rename"),
        ({}, {"state": {"units": {"g": {"rework": {"trap": "1 h"}}}}}, "mean 'trip'?"),
        ({}, {"state": {"units": {"g": {"rework": {"trip": {"known": True}}}}}}, "has no 'rework'"),
    ],
)
def test_what_cannot_be_is_refused(mode, sections, words):
    assert words in problems(horizon="1 yr", equipment={"g": machine(100, mode=mode)}, **sections)


@pytest.mark.parametrize(("kind", "standby"), [({}, "hot"), ({}, "cold"), ({"derates": 0.5}, "hot")])
def test_the_formulas_state_a_gap(kind, standby):
    block = {"of": ["g"], "standby": standby}
    g = machine(exponential(100), exponential(5), count=2, mode={"rework": rework(exponential(5)), **kind})
    result = twin.analyse(scenario(horizon="1 yr", equipment={"g": g}, blocks={"b": block}))
    assert result.metrics.is_empty()
    assert "may need rework" in str(result.to_dict())


def test_an_including_repair_bounds_the_age_of_what_it_renews():
    g = with_modes(engine=(WEIBULL, 1, {"includes": "t"}), casing=(WEIBULL, 1, {"restores": 0}))
    policies = {"p": {"tasks": {"t": {"equipment": "g", "duration": "1 h"}}}, "never": {}}
    plant = scenario(horizon="1 yr", equipment={"g": g}, policies=policies)
    renewing, never = plant.under("p"), plant.under("never")
    assert greatest_age(renewing, "g-1", "casing") == pytest.approx(1000 * math.log(50) ** (1 / 3))
    assert greatest_age(never, "g-1", "casing") == 8760
    assert (ageing_for_ever([renewing]), ageing_for_ever([never])) == (None, "g (casing)")
