"""Unlike units, flaws, inspections, dates and crews' hours, each worked by hand."""

import datetime

import pytest

import twin
from tests.support import machine, mean, play, problems, scenario, steps, timeline, total


def tasks(**named):
    return {"p": {"tasks": {name: {"equipment": "g"} | task for name, task in named.items()}}}


def each(hours, **keys):
    return {"clock": "calendar", "every": f"{hours} h", "duration": "0 h"} | keys


ALONE = {"s": {"of": "g"}}
UNLIKE = {"big": machine(100, 20, capacity="25 MW"), "small": machine(count=2, capacity="10 MW")}
DAYS = {"days": ["mon", "tue", "wed", "thu", "fri"], "from": "08:00", "to": "16:00"}


def test_reserves_are_called_until_the_demand_is_met_and_what_is_missing_has_a_price():
    block = {
        "of": ["big", "small"],
        "demand": "30 MW",
        "standby": "cold",
        "rotation": "lead",
        "shortage_cost": "2 /MWh",
    }
    result = play(150, equipment=UNLIKE, blocks={"s": block})
    assert timeline(result, "small-2") == [(0, "standby"), (100, "running"), (120, "standby")]
    assert steps(result, "s") == [(0, 1), (100, 0.666667), (120, 1)]
    assert (total(result, "s", "not_delivered"), total(result, "total", "downtime_cost")) == (200, 400)
    assert mean(result, "big.trip", "criticality") == 1


def test_a_demand_that_changes_stops_and_starts_units_and_may_exceed_them_all():
    demand = {"peak": "50 MW", "daily": [40, 20, 0, 100, 40, 40, 40]}
    result = play(
        96,
        equipment={"g": machine(count=2, capacity="10 MW")},
        blocks={"s": {"of": "g", "demand": demand, "standby": "cold", "rotation": "order"}},
    )
    assert timeline(result, "g-1") == [(0, "running"), (48, "standby"), (72, "running")]
    assert timeline(result, "g-2") == [(0, "running"), (24, "standby"), (72, "running")]
    assert [
        mean(result, "s", name) for name in ("availability", "production_availability", "criticality")
    ] == pytest.approx([2 / 3, 50 / 80, 1])


def test_a_season_has_its_own_demand_and_a_member_block_counts_for_its_own():
    equipment = {"g": machine(10, 1000, capacity="10 MW"), "h": machine(count=2, capacity="4 MW")}
    blocks = {"inner": {"of": "h", "demand": "6 MW"}, "train": {"series": "g", "capacity": "10 MW"}}
    blocks["s"] = {"of": ["inner", "train"], "demand": "12 MW"}
    seasons = {"a": {"from": "01-01"}, "b": {"from": "01-02", "demand": {"s": "8 MW"}}}
    assert steps(play(48, equipment=equipment, blocks=blocks, seasons=seasons), "s") == [
        (0, 1),
        (10, 0.5),
        (24, 0.75),
    ]


def test_capacity_follows_the_air_by_month_or_from_a_file(tmp_path):
    unit = machine(capacity="100 MW", warm_air={"loss": "1 %", "most_gain": "5 %"})
    plant = {"equipment": {"g": unit}, "blocks": {"s": {"of": "g", "demand": "200 MW"}}}
    by_month = play(1500, air_temperature=["-5 °C", "35 °C", *["15 °C"] * 10], **plant)
    assert steps(by_month, "s") == [(0, 0.525), (744, 0.4), (1416, 0.5)]
    (tmp_path / "air.csv").write_text("T\n-5\n35\n35\n")
    (path := tmp_path / "plant.yaml").write_text(twin.dumps(by_month.scenario))
    air = {"file": "air.csv", "column": "T", "unit": "°C", "step": "1 d"}
    found = twin.run(path, set={"air_temperature": air, "horizon": "4 d"}, replications=1)
    assert steps(found, "s") == [(0, 0.525), (24, 0.4), (72, 0.525)]


def test_a_derated_unit_runs_on_and_ages_until_the_work_begins():
    unit = machine(100, 10, mode={"derates": "30 %", "crew": "c", "cost": 7})
    unit["failures"]["other"] = {"life": "130 h", "repair": "5 h"}
    result = play(200, equipment={"g": unit}, blocks=ALONE, crews={"c": {"travel": "20 h"}})
    assert steps(result, "s") == [(0, 1), (100, 0.7), (120, 0), (130, 1), (140, 0), (145, 1)]
    figures = [total(result, "g.trip", name) for name in ("failures", "derated_hours", "down_hours")]
    assert (figures, total(result, "total", "repair_cost")) == ([1, 20, 10], 7)
    assert mean(result, "g.trip", "criticality") == pytest.approx(16 / 21)


def test_a_deferred_repair_waits_for_the_reserve_or_its_deadline():
    equipment = {"g": machine(100, 10, mode={"derates": "30 %", "defer": "50 h"})}
    assert steps(play(200, equipment=equipment, blocks=ALONE), "s") == [
        (0, 1),
        (100, 0.7),
        (150, 0),
        (160, 1),
    ]
    result = play(200, equipment=equipment | {"h": machine(90, 30)}, blocks={"s": {"of": ["g", "h"]}})
    assert timeline(result, "g-1") == [(0, "running"), (120, "repair"), (130, "running")]


def test_a_task_that_renews_the_mode_takes_a_derate_away():
    unit = machine(100, 10, mode={"derates": "30 %", "defer": "500 h"})
    result = play(200, equipment={"g": unit}, blocks=ALONE, policies=tasks(wash=each(130, duration="2 h")))
    assert steps(result, "s") == [(0, 1), (100, 0.7), (130, 0), (132, 1)]


def test_a_hidden_failure_lasts_until_a_test_finds_it():
    unit = machine(70, 10, mode={"hidden": True})
    result = play(
        160, equipment={"g": unit}, blocks=ALONE, policies=tasks(test=each(50, finds="trip", duration="2 h"))
    )
    assert steps(result, "s") == [(0, 1), (50, 0), (52, 1), (70, 0), (112, 1), (150, 0), (152, 1)]
    assert [total(result, "g.trip", name) for name in ("failures", "hidden_hours", "down_hours")] == [
        1,
        32,
        10,
    ]


def test_a_hidden_mode_ages_on_standby_and_a_call_fails_on_it():
    equipment = {"a": machine(100, 50), "g": machine(70, 10, mode={"hidden": True})}
    result = play(
        140, equipment=equipment, blocks={"s": {"of": ["a", "g"], "standby": "cold", "rotation": "order"}}
    )
    assert timeline(result, "g-1") == [(0, "standby"), (100, "repair"), (110, "running")]


def test_a_hidden_failure_that_nothing_finds_is_cautioned_with_its_line():
    text = (
        "format: 1\nhorizon: 1 yr\nequipment:\n  g:\n    kind: other\n    failures:\n      stuck: "
        "{life: 9 h, repair: 1 h, hidden: true}\n"
    )
    assert (
        "nothing ever finds the hidden failure 'stuck' of g-1 (line 7)" in twin.run(twin.loads(text)).notes[0]
    )


@pytest.mark.parametrize(
    ("every", "expected"),
    [(45, [(90, "maintenance"), (95, "running")]), (55, [(100, "repair"), (110, "running")])],
)
def test_a_round_within_the_warning_has_the_part_changed(every, expected):
    policy = tasks(
        round=each(every, finds="trip", then="change"), change={"modes": "trip", "duration": "5 h"}
    )
    result = play(170, equipment={"g": machine(100, 10, mode={"warning": "20 h"})}, policies=policy)
    assert timeline(result, "g-1")[1:] == expected


def test_the_change_is_dropped_if_the_failure_comes_first():
    change = {"modes": "trip", "duration": "5 h", "crew": "c"}
    policy = tasks(round=each(90, finds="trip", then="change"), change=change)
    result = play(
        170,
        equipment={"g": machine(100, 10, mode={"warning": "20 h"})},
        policies=policy,
        crews={"c": {"travel": "30 h"}},
    )
    assert (total(result, "g.trip", "failures"), total(result, "g.change", "tasks")) == (1, 0)


def test_a_test_that_can_miss_takes_more_tries():
    plant = scenario(
        horizon="1000 h",
        equipment={"g": machine(5, 10_000, mode={"hidden": True})},
        policies=tasks(test=each(10, finds="trip", chance="25 %")),
    )
    row = twin.run(plant, replications=1000).figure("g.trip", "hidden_hours")
    assert abs(row["mean"] - 35 * 8.76) < 4 * row["se"]


def test_an_online_round_takes_a_team_and_leaves_the_unit_running():
    look = {
        "clock": "running",
        "every": "40 h",
        "duration": "3 h",
        "finds": "trip",
        "online": True,
        "crew": "c",
    }
    result = play(
        100,
        equipment={"g": machine(70, 10, mode={"hidden": True})},
        policies=tasks(look=look),
        crews={"c": {"rate": "1 /h"}},
    )
    assert timeline(result, "g-1") == [(0, "running"), (83, "repair"), (93, "running")]
    assert total(result, "total", "labour_cost") == 6


def test_starts_count_as_running_hours_for_ages_and_clocks():
    service = {"clock": "running", "every": "60 h", "duration": "1 h", "restores": 0}
    result = play(125, equipment={"g": machine(100, 10, start_hours="15 h")}, policies=tasks(service=service))
    stops = [(time, state) for time, state in timeline(result, "g-1") if state != "running"]
    assert stops == [(60, "maintenance"), (86, "repair"), (101, "maintenance")]


def test_fuel_and_vented_gas_have_their_emissions_and_prices():
    gas = {
        "price": "2 /m3",
        "co2": "2 kg/m3",
        "methane": "0.5 kg/m3",
        "co2_price": "100 /t",
        "methane_price": "1000 /t",
    }
    result = play(150, equipment={"g": machine(100, 10, fuel_use="50 m3/h", vent="400 m3")}, gas=gas)
    assert [total(result, "g", name) for name in ("fuel", "vented", "co2", "methane")] == [7000, 400, 14, 0.2]
    assert [total(result, "total", f"{part}_cost") for part in ("gas", "emissions")] == [14_800, 1600]


def test_real_dates_do_not_drift():
    policy = tasks(
        service={"dates": "06-01 08:00", "duration": "1 h"}, check={"dates": "each-31", "duration": "1 h"}
    )
    result = play(21 * 8766, start="2027-01-01", equipment={"g": machine()}, policies=policy)

    def dates(name):
        times = result["events"].filter(event="task", cause=name)["time"]
        return [result.scenario.start + datetime.timedelta(hours=time) for time in times]

    assert dates("service") == [datetime.datetime(year, 6, 1, 8) for year in range(2027, 2048)]
    assert {(date + datetime.timedelta(1)).day for date in dates("check")} == {1}
    assert len(dates("check")) == 21 * 12


@pytest.mark.parametrize("due", [each(48), {"dates": ["12-30", "01-03", "01-05"], "duration": "0 h"}])
@pytest.mark.parametrize(("asked", "failures"), [(True, 0), (False, 1)])
def test_calendar_tasks_run_in_the_warmup_if_asked(due, asked, failures):
    result = play(
        100, warmup="60 h", tasks_in_warmup=asked, equipment={"g": machine(100, 1)}, policies=tasks(renew=due)
    )
    assert total(result, "g", "failures") == failures


@pytest.mark.parametrize(("late", "stop"), [({}, (15.9, 82.9)), ({"late_starts": False}, (80, 83))])
def test_a_task_waits_for_a_shift_that_it_fits_into(late, stop):
    policy = tasks(service=each(9000, first="15.9 h", duration="3 h", crew="c"))
    result = play(
        120,
        start="2027-01-08",
        equipment={"g": machine()},
        crews={"c": {"shift": DAYS | late}},
        policies=policy,
    )
    assert timeline(result, "g-1")[1:] == [(stop[0], "maintenance"), (stop[1], "running")]
    assert any("late_starts" in note for note in result.notes) == (not late)


def test_a_crew_on_call_repairs_at_night_at_its_own_rate_and_each_team_has_a_standing_cost():
    crew = {
        "size": 2,
        "shift": DAYS,
        "rate": "10 /h",
        "on_call": {"rate": "100 /h", "callout": 7},
        "standing_cost": "1 /h",
    }
    result = play(40, equipment={"g": machine(28, 6, mode={"crew": "c"})}, crews={"c": crew})
    assert timeline(result, "g-1")[1:] == [(28, "repair"), (34, "running")]
    assert (total(result, "c", "overtime_hours"), total(result, "total", "labour_cost")) == (
        4,
        400 + 20 + 7 + 80,
    )


def test_equipment_has_its_own_journey():
    unit = machine(100, 10, mode={"crew": "c"}, travel={"c": "7 h"})
    result = play(150, equipment={"g": unit}, crews={"c": {"travel": "1 h"}})
    assert timeline(result, "g-1")[1:] == [(100, "waiting"), (107, "repair"), (117, "running")]


@pytest.mark.parametrize(
    ("hours", "keys", "teams", "back"),
    [
        (15, {}, 2, 135),
        (15, {"during_repair": True}, 2, 120),
        (30, {"during_repair": True}, 2, 130),
        (15, {"during_repair": True}, 1, 135),
    ],
)
@pytest.mark.parametrize("work", [{"crew": "c"}, {}])
def test_a_task_during_a_repair_costs_only_the_longer_of_the_two(hours, keys, teams, back, work):
    task = {
        "clock": "running",
        "every": "150 h",
        "duration": f"{hours} h",
        "opportunity": "50 %",
        **keys,
        **work,
    }
    result = play(
        200,
        equipment={"g": machine(100, 20, mode=work)},
        crews={"c": {"size": teams}},
        policies=tasks(t=task),
    )
    assert timeline(result, "g-1")[-1] == (120 if teams == 1 and not work else back, "running")
    assert total(result, "g.t", "tasks") == 1
    assert any("during_repair" in note for note in result.notes) == (not keys)


@pytest.mark.parametrize(("keys", "fails"), [({}, 160), ({"first_life": True}, 220)])
def test_an_overhaul_can_bring_back_the_first_life(keys, fails):
    unit = machine(100, 0, mode={"life_after_repair": "40 h"})
    result = play(230, equipment={"g": unit}, policies=tasks(overhaul=each(9000, first="120 h", **keys)))
    assert result["events"].filter(event="failure")["time"][:2].to_list() == [100, fails]
    assert any("first_life" in note for note in result.notes) == (not keys)


def test_a_state_has_derates_and_hidden_modes_that_may_have_failed():
    unit = machine(100, 10, mode={"derates": "30 %", "defer": "5 h"})
    assert steps(
        play(50, equipment={"g": unit}, blocks=ALONE, state={"units": {"g": {"derated": "trip"}}}), "s"
    ) == [(0, 0.7), (5, 0), (15, 1)]
    hidden = machine({"law": "exponential", "mean": "1000 h"}, mode={"hidden": True})
    plant = scenario(
        horizon="1 min",
        equipment={"g": hidden},
        blocks=ALONE,
        state={"units": {"g": {"unseen_for": {"trip": "693.15 h"}}}},
    )
    row = twin.run(plant, replications=1000).figure("s", "availability")
    assert abs(row["mean"] - 0.5) < 4 * row["se"]


def test_the_search_finds_the_test_interval_of_the_formula():
    valve = machine({"law": "exponential", "mean": "20000 h"}, 0, mode={"hidden": True})
    blocks = {"s": {"of": "g", "downtime_cost": "10 /h"}}
    plant = scenario(
        horizon="40 yr",
        equipment={"g": valve},
        blocks=blocks,
        policies=tasks(test=each(500, finds="trip", cost=250)),
    )
    row = twin.optimise(
        plant, {(path := "policies.p.tasks.test.every"): "200h..5000h"}, replications=160
    ).figure(path, "optimum")
    assert 800 < row["mean"] < 1280  # sqrt(2 · 250 · 20,000 / 10) = 1,000 h


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"equipment": {"g": machine(capacity="3 km")}}, "is not a flow of gas"),
        (
            {
                "equipment": {"g": machine(capacity="16 MW")},
                "blocks": {"s": {"of": "g", "demand": "9 Mm3/d"}},
            },
            "g.capacity: is a power, but the demand of 's' is a flow of gas",
        ),
        ({"blocks": {"s": {"of": "g", "demand": "9 MW"}}}, "needs a 'capacity'"),
        ({"blocks": {"s": {"of": "g", "shortage_cost": "1 /m3"}}}, "is a price on a 'demand'"),
        ({"equipment": {"g": machine(capacity="1 MW", warm_air={"loss": "1 %"})}}, "'air_temperature'"),
        (
            {"policies": tasks(look=each(9, finds="trip", then="chnge"), change={"duration": "1 h"})},
            "did you mean 'change'",
        ),
        ({"policies": tasks(look=each(9, finds="trip"))}, "nothing follows the signs"),
        ({"policies": tasks(change={"duration": "1 h"})}, "would never fall due"),
        ({"policies": tasks(t={"dates": "02-30", "duration": "1 h"})}, "is not a month and day"),
        ({"policies": tasks(t=each(9, dates="02-03"))}, "no meaning beside 'dates'"),
        ({"crews": {"c": {"on_call": {"rate": "1 /h"}}}}, "always on duty"),
    ],
)
def test_what_cannot_be_is_refused_with_its_line(sections, words):
    said = problems(
        **{"horizon": "1 yr", "equipment": {"g": machine(10, mode={"warning": "1 h"})}} | sections
    )
    assert words in said
    assert said.startswith("scenario:1")


def test_a_derated_unit_is_not_stopped_at_the_end_of_a_shift_either():
    unit = machine(15, 3, mode={"derates": "1 %", "crew": "c"})
    result = play(
        90, start="2027-01-08", equipment={"g": unit}, crews={"c": {"shift": DAYS | {"late_starts": False}}}
    )
    assert timeline(result, "g-1")[1:] == [(80, "repair"), (83, "running")]


def test_a_task_that_falls_due_during_a_repair_joins_it():
    task = each(9000, first="105 h", duration="15 h", during_repair=True)
    assert timeline(play(150, equipment={"g": machine(100, 10)}, policies=tasks(t=task)), "g-1")[-1] == (
        120,
        "running",
    )


def test_a_state_can_have_a_follow_up_coming():
    policy = tasks(round=each(900, finds="trip", then="change"), change={"modes": "trip", "duration": "1 h"})
    state = {"units": {"g": {"due_in": {"change": "5 h"}}}}
    result = play(50, equipment={"g": machine(100, mode={"warning": "9 h"})}, policies=policy, state=state)
    assert timeline(result, "g-1")[1] == (5, "maintenance")


def test_a_hidden_failure_that_only_a_call_finds_is_cautioned():
    blocks = {"s": {"of": "g", "standby": "cold"}}
    result = play(9, equipment={"g": machine(100, count=2, mode={"hidden": True})}, blocks=blocks)
    assert "only a call from standby finds" in result.notes[0]
