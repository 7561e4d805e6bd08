"""Histories of tasks, shifts and spares, worked by hand."""

import math

import pytest

from tests.support import machine, mean, play, steps, timeline, total

R, S, W, F, M = "running", "standby", "waiting", "repair", "maintenance"


def task(every, duration=10, clock="running", equipment="g", **keys):
    return {
        "equipment": equipment,
        "clock": clock,
        "every": f"{every} h",
        "duration": f"{duration} h",
        **keys,
    }


def under(hours, g, tasks, *, others=None, **sections):
    return play(hours, equipment={"g": g, **(others or {})}, policies={"p": {"tasks": tasks}}, **sections)


def starts(result, event="task", **where):
    return [round(time, 6) for time in result["events"].filter(event=event, **where)["time"]]


@pytest.mark.parametrize(("clock", "times"), [("running", [115, 240]), ("age", []), ("calendar", [100, 200])])
def test_each_clock(clock, times):
    result = under(260, machine(70, 15), {"t": task(100, clock=clock, restores=0)})
    # Calendar: the failure at 165 is repaired by 180. Age: each repair restarts the clock.
    assert starts(result) == times


def test_the_age_clock_rings_when_no_failure_comes_first():
    assert starts(under(330, machine(150), {"t": task(100, clock="age")})) == [100, 210, 320]


def test_tasks_due_during_a_repair_follow_it_once_and_without_a_start():
    g = machine(90, 250, start_failure={"probability": 1, "repair": "500 h"})
    result = under(390, g, {"t": task(100, clock="calendar")})
    assert timeline(result, "g-1") == [(0, R), (90, F), (340, M), (350, F)]


def test_first_sets_the_first_interval():
    assert starts(under(200, machine(), {"t": task(100, first="30 h")})) == [30, 140]


@pytest.mark.parametrize(
    ("keys", "times"),
    [
        ({"stagger": True}, [30, 60, 90]),
        ({"stagger": True, "first": "5 h"}, [5, 35, 65]),
        ({"stagger": "4 h"}, [90, 94, 98]),
    ],
)
def test_stagger(keys, times):
    result = under(100, machine(count=3), {"t": task(90, clock="calendar", **keys)})
    assert [starts(result, unit=f"g-{number}")[0] for number in (1, 2, 3)] == times


def test_every_may_be_a_law():
    result = under(
        1000, machine(), {"t": task(1, 0) | {"every": {"law": "empirical", "values": ["30 h", "70 h"]}}}
    )
    times = starts(result)
    assert {later - earlier for earlier, later in zip([0, *times], times, strict=False)} == {30, 70}


def test_restores_and_modes():
    g = {"kind": "gpu", "failures": {name: {"life": "150 h", "repair": "0 h"} for name in "ab"}}
    result = under(205, g, {"t": task(1000, first="100 h", restores=0.4, modes=["b"])})
    assert (starts(result, "failure", cause="a"), starts(result, "failure", cause="b")) == ([160], [200])


def test_a_greater_task_includes_the_work_and_resets_the_clock_of_the_lesser():
    g = {"kind": "gpu", "failures": {"seal": {"life": "120 h", "repair": "1 h"}}}
    tasks = {
        "a": task(100, 1),
        "b": task(200, 5, includes=["a"], restores=0),
        "c": task(400, 20, includes="b", restores=0),
    }
    result = under(540, g, tasks)
    assert result["events"].filter(event="task").select("time", "cause").rows() == [
        (100, "a"), (201, "b"), (306, "a"), (407, "c"), (527, "a"),
    ]  # fmt: skip
    assert total(result, "g", "failures") == 0


@pytest.mark.parametrize(("defer", "begins"), [("0 h", 100), ("15 h", 115), ("50 h", 120)])
def test_defer_waits_for_the_reserve_up_to_its_limit(defer, begins):
    blocks = {"shop": {"of": ["g", "other"]}}
    result = under(
        150, machine(), {"t": task(100, defer=defer)}, others={"other": machine(90, 30)}, blocks=blocks
    )
    assert starts(result) == [begins]


def test_two_deferred_tasks_do_not_count_on_the_same_reserve():
    result = under(
        150,
        machine(count=3),
        {"t": task(100, clock="calendar", defer="40 h", crew="c")},
        crews={"c": {"size": 3, "travel": "2 h"}},
        blocks={"shop": {"of": ["g"], "need": 2, "standby": "cold"}},
    )
    assert starts(result) == [102, 114, 126]
    assert steps(result, "shop") == [(0, 1)]


def test_a_deferred_task_is_put_off_again_if_the_reserve_fails_while_the_team_travels():
    result = under(
        150,
        machine(),
        {"t": task(100, defer="45 h", crew="c")},
        others={"other": machine(103, 20)},
        crews={"c": {"travel": "5 h"}},
        blocks={"shop": {"of": ["g", "other"]}},
    )
    assert starts(result) == [128]


@pytest.mark.parametrize(
    ("clock", "life", "times"), [("running", 85, [90]), ("running", 75, [105]), ("calendar", 85, [90])]
)
def test_opportunity(clock, life, times):
    result = under(150, machine(life, 5), {"t": task(100, clock=clock, opportunity="80 %")})
    assert starts(result) == times


def test_an_opportunity_keeps_the_unit_down_for_the_teams_journey():
    result = under(
        110, machine(85, 5), {"t": task(100, opportunity=0.8, crew="c")}, crews={"c": {"travel": "2 h"}}
    )
    assert timeline(result, "g-1") == [(0, R), (85, F), (90, W), (92, M), (102, R)]


def test_the_team_that_repaired_the_unit_takes_the_opportunity_without_a_journey():
    unit, tasks = machine(85, 5, mode={"crew": "c"}), {"t": task(100, opportunity=0.8, crew="c")}
    result = under(110, unit, tasks, crews={"c": {"travel": "2 h"}})
    assert timeline(result, "g-1") == [(0, R), (85, W), (87, F), (92, M), (102, R)]


def test_no_opportunity_without_a_free_team():
    others = {"busy": machine(80, 15, mode={"crew": "c"})}
    result = under(
        120, machine(85, 5), {"t": task(100, opportunity=0.8, crew="c")}, others=others, crews={"c": {}}
    )
    assert starts(result) == [105]


def test_a_one_off_outage_renews_nothing():
    outages = [{"unit": "g-1", "date": "2001-01-03", "duration": "1 d", "cost": 5}]
    result = play(130, equipment={"g": machine(100)}, policies={"p": {"outages": outages}})
    assert timeline(result, "g-1") == [(0, R), (48, M), (72, R), (124, F)]
    assert total(result, "total", "task_cost") == 5


def test_the_unit_works_on_until_the_team_is_there_and_a_failure_comes_first():
    crews = {"c": {"travel": "5 h", "rate": "1 /h", "callout": 100}}
    result = under(150, machine(103, 20, mode={"crew": "c"}), {"t": task(100, crew="c")}, crews=crews)
    assert timeline(result, "g-1") == [(0, R), (103, W), (108, F), (128, R), (133, M), (143, R)]
    assert total(result, "total", "labour_cost") == 3 * 100 + 3 + 25 + 15


def test_repairs_go_before_tasks():
    others = {"a": machine(90, 20, mode={"crew": "c"}), "b": machine(105, 7, mode={"crew": "c"})}
    assert starts(under(150, machine(), {"t": task(100, crew="c")}, others=others, crews={"c": {}})) == [117]


@pytest.mark.parametrize("preempt", [True, False])
def test_preemption(preempt):
    others = {"a": machine(104, 20, mode={"crew": "c"})}
    result = under(
        150, machine(), {"t": task(100, crew="c", cost=9)}, others=others, crews={"c": {"preempt": preempt}}
    )
    interrupted = [(0, R), (100, M), (104, W), (124, M), (130, R)]
    assert timeline(result, "g-1") == (interrupted if preempt else [(0, R), (100, M), (110, R)])
    assert (total(result, "g", "tasks"), total(result, "c", "jobs"), total(result, "total", "task_cost")) == (
        1,
        2,
        9,
    )


def test_a_night_shift_crosses_midnight_and_the_weekend():
    shift = {"days": ["sun", "mon"], "from": "22:00", "to": "06:00"}
    crews = {"c": {"shift": shift, "travel": "1 h", "rate": "10 /h"}}
    # Fails on Monday at 03:00, in Sunday's shift: 1 h of travel, then 2 h, 8 h and 3 h of work.
    result = play(171, crews=crews, equipment={"g": machine(3, 13, mode={"crew": "c"})})
    assert timeline(result, "g-1") == [(0, R), (3, W), (4, F), (169, R)]
    assert total(result, "total", "labour_cost") == 140
    assert mean(result, "c", "shift_utilisation") == pytest.approx(14 / 19)


def test_work_that_fills_the_shift_ends_that_day():
    crews = {"c": {"shift": {"from": "08:10", "to": "16:20"}}}
    result = play(17, crews=crews, equipment={"g": machine(1, "490 min", mode={"crew": "c"})})
    assert timeline(result, "g-1")[-1] == (round(16 + 1 / 3, 6), R)


def test_a_stock_out_makes_the_unit_wait_before_it_takes_a_team():
    spares = {"rotor": {"stock": 1, "lead": "150 h", "cost": 1000, "holding": "1 /h"}}
    g = machine(100, 10, mode={"spare": "rotor", "crew": "c"})
    result = play(300, spares=spares, crews={"c": {}}, equipment={"g": g})
    assert timeline(result, "g-1") == [(0, R), (100, F), (110, R), (210, W), (250, F), (260, R)]
    assert [total(result, "rotor", metric) for metric in ("used", "stockouts")] == [2, 1]
    assert [total(result, "total", f"{part}_cost") for part in ("parts", "holding")] == [2000, 100]
    assert (mean(result, "rotor", "mean_wait"), mean(result, "c", "mean_wait")) == (20, 0)


def test_a_unit_runs_on_while_its_task_waits_for_a_part():
    result = under(
        150, machine(), {"t": task(100, spare="kit")}, spares={"kit": {"stock": 0, "lead": "30 h"}}
    )
    assert timeline(result, "g-1") == [(0, R), (130, M), (140, R)]


def test_npv_discounts_sums_and_flows():
    blocks = {"shop": {"of": ["g"], "downtime_cost": "500 /yr"}}
    result = play(
        3 * 8760, discount="10 %", equipment={"g": machine(2 * 8760, 8760, mode={"cost": 121})}, blocks=blocks
    )
    assert mean(result, "total", "repair_npv") == pytest.approx(100)
    assert mean(result, "total", "downtime_npv") == pytest.approx(500 * (1.1**-2 - 1.1**-3) / math.log(1.1))
