"""Histories worked by hand."""

import pytest

import twin
from tests.support import exponential, machine, mean, play, scenario, steps, timeline, total


def test_a_cold_reserve_takes_over_without_an_outage():
    result = play(
        260, equipment={"g": machine(100, 30, count=2)}, blocks={"shop": {"of": ["g"], "standby": "cold"}}
    )
    assert timeline(result, "g-1") == [(0, "running"), (100, "repair"), (130, "standby"), (200, "running")]
    assert timeline(result, "g-2") == [(0, "standby"), (100, "running"), (200, "repair"), (230, "standby")]
    assert steps(result, "shop") == [(0, 1)]
    assert mean(result, "shop", "outage_frequency") == 0
    assert mean(result, "shop", "mean_outage") is None
    assert mean(result, "shop", "full_readiness") == pytest.approx(200 / 260)


def test_one_team_serves_in_order_of_arrival():
    work = {"crew": "c", "cost": 7}
    result = play(
        200,
        crews={"c": {"size": 1}},
        equipment={
            "a": machine(110, 20, mode=work),
            "b": machine(100, 30, mode=work),
            "z": machine(105, 5, mode=work),
        },
    )
    assert timeline(result, "z-1") == [(0, "running"), (105, "waiting"), (130, "repair"), (135, "running")]
    assert timeline(result, "a-1") == [(0, "running"), (110, "waiting"), (135, "repair"), (155, "running")]
    assert mean(result, "c", "mean_wait") == pytest.approx(50 / 3)
    assert mean(result, "c", "utilisation") == pytest.approx(55 / 200)
    assert total(result, "total", "cost_rate") == 21


def test_a_repair_leaves_the_other_modes_ages_alone():
    modes = {"a": {"life": "100 h", "repair": "10 h"}, "b": {"life": "150 h", "repair": "5 h"}}
    result = play(220, equipment={"g": {"kind": "gpu", "failures": modes}})
    assert result["events"].filter(event="failure").select("time", "cause").rows() == [
        (100, "a"),
        (160, "b"),
        (215, "a"),
    ]


@pytest.mark.parametrize(
    ("keys", "failures"),
    [
        ({"restores": 0.5}, [100, 150, 200]),
        ({"restores": 0.5, "kijima": 1}, [100, 150, 175, 187.5]),
        ({"life_after_repair": "40 h"}, [100, 140, 180]),
    ],
)
def test_imperfect_repair(keys, failures):
    result = play(failures[-1] + 1, equipment={"g": machine(100, 0, mode=keys)})
    assert result["events"].filter(event="failure")["time"].to_list() == failures


def test_no_power_stops_the_shop_and_its_ageing():
    result = play(
        150,
        equipment={"g": machine(100, 5), "tg": machine(80, 30)},
        blocks={
            "power": {"of": ["tg"]},
            "shop": {"of": ["g"], "powered_by": "power", "downtime_cost": "2 /h"},
        },
    )
    assert timeline(result, "g-1") == [
        (0, "running"),
        (80, "standby"),
        (110, "running"),
        (130, "repair"),
        (135, "running"),
    ]
    assert mean(result, "tg", "criticality") == pytest.approx(30 / 35)
    assert total(result, "total", "downtime_cost") == 70


def test_a_switch_over_in_the_supply_does_not_restart_the_shop():
    never_starts = {"probability": 1, "repair": "5 h"}
    result = play(
        300,
        equipment={"g": machine(start_failure=never_starts), "tg": machine(80, 30, count=2)},
        blocks={"power": {"of": ["tg"], "standby": "cold"}, "shop": {"of": ["g"], "powered_by": "power"}},
    )
    assert timeline(result, "g-1") == [(0, "running")]


def test_a_start_is_tried_again_after_each_repair():
    result = play(125, equipment={"g": machine(100, 10, start_failure={"probability": 1, "repair": "6 h"})})
    assert result["events"].filter(event="failure")["time"].to_list() == [100, 110, 116, 122]


def test_start_time_delays_output_and_takes_the_blame():
    result = play(
        150,
        equipment={"g": machine(100, 30, count=2, start_time="2 h")},
        blocks={"s": {"of": ["g"], "standby": "cold"}},
    )
    assert steps(result, "s") == [(0, 1), (100, 0), (102, 1)]
    assert mean(result, "g.starting", "criticality") == pytest.approx(0.5)


def test_lead_hands_back_once_the_leader_gives_output():
    result = play(
        200,
        equipment={"a": machine(100, 30, start_time="2 h"), "b": machine()},
        blocks={"s": {"of": ["a", "b"], "standby": "cold", "rotation": "lead"}},
    )
    assert timeline(result, "b-1") == [(0, "standby"), (100, "running"), (132, "standby")]
    assert steps(result, "s") == [(0, 1)]


@pytest.mark.parametrize(("rotation", "third_runs"), [("order", False), ("least_hours", True)])
def test_rotation_picks_the_reserve(rotation, third_runs):
    shop = {"of": ["g"], "standby": "cold", "rotation": rotation}
    result = play(250, equipment={"g": machine(100, 30, count=3)}, blocks={"s": shop})
    assert total(result, "g-3", "running_hours") == 50 * third_runs


def test_a_warm_reserve_ages_and_fails_on_standby():
    result = play(
        430,
        equipment={"a": machine(), "b": machine(100, 20)},
        blocks={"s": {"of": ["a", "b"], "standby": "25 %"}},
    )
    assert timeline(result, "b-1") == [(0, "standby"), (400, "repair"), (420, "standby")]


def test_the_odd_unit_of_a_pair_stands_by():
    result = play(
        140,
        equipment={"a": machine(100, 20), "b": machine(count=3)},
        blocks={"s": {"of": ["a", "b"], "need": 4, "stages": 2, "standby": "cold"}},
    )
    assert steps(result, "s") == [(0, 1), (100, 0.5), (120, 1)]
    assert timeline(result, "b-3") == [(0, "running"), (100, "standby"), (120, "running")]
    assert mean(result, "a", "criticality") == 1


@pytest.mark.parametrize(("interlock", "second_failure"), [(False, 110), (True, 130)])
def test_an_interlock_stops_the_others_ageing(interlock, second_failure):
    result = play(
        135,
        equipment={"a": machine(100, 20), "b": machine(110, 2)},
        blocks={"s": {"series": ["a", "b"], "interlock": interlock}},
    )
    assert timeline(result, "b-1")[-2] == (second_failure, "repair")


def test_a_reserve_block_is_judged_only_when_needed_or_broken():
    result = play(
        150,
        equipment={"a": machine(100, 20), "b": machine(), "c": machine()},
        blocks={
            "main": {"series": ["a", "b"]},
            "spare": {"series": ["c"]},
            "s": {"of": ["main", "spare"], "standby": "cold"},
        },
    )
    assert timeline(result, "b-1") == [(0, "running"), (100, "standby")]
    assert mean(result, "main", "availability") == pytest.approx(100 / 120)
    assert mean(result, "spare", "availability") == mean(result, "s", "availability") == 1


def test_a_common_cause_holds_units_while_their_own_repairs_go_on():
    result = play(
        150,
        equipment={"a": machine(90, 15), "b": machine(110, 5)},
        common_causes={"storm": {"life": "100 h", "repair": "20 h", "units": ["a", "b"]}},
    )
    assert timeline(result, "a-1") == [(0, "running"), (90, "repair"), (120, "running")]
    assert timeline(result, "b-1") == [
        (0, "running"),
        (100, "repair"),
        (120, "running"),
        (130, "repair"),
        (135, "running"),
    ]
    assert total(result, "storm", "failures") == 1


def test_warm_up_and_horizon_cut_outages_without_losing_or_doubling_them():
    result = play(110, warmup="105 h", equipment={"g": machine(100, 20)}, blocks={"s": {"of": ["g"]}})
    assert steps(result, "s") == [(0, 0), (15, 1)]
    assert (total(result, "g", "failures"), total(result, "s", "outage_frequency")) == (0, 0)
    assert total(result, "g", "repair_hours") == 15


def test_a_loop_in_zero_time_is_refused():
    with pytest.raises(twin.InputError, match=r"no time passes.*start_failure"):
        play(200, equipment={"g": machine(100, 1, start_failure={"probability": 1, "repair": "0 h"})})


def test_another_unit_leaves_the_draws_alone_and_the_seed_does_not():
    def history(seed, **more):
        plant = scenario(horizon="1 yr", equipment={"g": machine(exponential(500), exponential(20)), **more})
        return timeline(twin.run(plant, replications=1, seed=seed), "g-1")

    assert history(1) == history(1, a=machine(exponential(100))) != history(2)
