import datetime
import json

import pytest

import twin
from tests.support import PLANTS, assert_near, machine, mean, played_until, scenario, timeline, total
from twin.plant.snapshot import snapshot

TASK = {"equipment": "g", "clock": "running", "every": "300 h", "duration": "48 h"}


def log(*rows):
    return twin.read_log(("unit,start,end,type,mode\n" + "\n".join(rows)).encode())


def test_the_chance_of_getting_through():
    result = twin.forecast(
        PLANTS / "three-units.yaml", log=PLANTS / "outages.csv", at="2026-01-01", horizon="14d"
    )
    assert_near(result, "shop", "reliability", 0.64627663)
    assert list(result["units"]["chance_of_failure"]) == sorted(
        result["units"]["chance_of_failure"], reverse=True
    )


def test_work_under_way_and_tasks_falling_due_without_a_look_ahead():
    plant = scenario(
        start="2021-01-01",
        horizon="1 yr",
        equipment={"g": machine(9000, 30, count=3)},
        policies={"p": {"tasks": {"t": TASK}}},
    )
    records = log(
        "g-1,2021-01-10 14:00,2021-01-11 01:00,failure,",
        "g-2,2021-01-10 00:00,,planned,t",
        "g-3,2021-01-02 00:00,2021-01-03 00:00,planned,T",
        "g-3,2021-01-12 00:00,2021-01-13 00:00,failure,",
    )
    result = twin.forecast(plant, log=records, at="2021-01-11", horizon="110 h", replications=1)
    assert timeline(result, "g-1")[:2] == [(0, "repair"), (20, "running")]
    assert timeline(result, "g-2") == [(0, "maintenance"), (24, "running")]
    assert timeline(result, "g-3") == [(0, "running"), (108, "maintenance")]
    assert result["tasks"].filter(unit="g-3").row(0) == ("g-3", "t", 192, 1, 108, "2021-01-15")


@pytest.mark.parametrize("hours", [9000.5, 31000.5, 44444.5])
def test_the_state_from_an_exported_log_is_the_twins_own(hours, tmp_path):
    plant = twin.load("gk1-station-c", set={"horizon": "6 yr"}).under("running-hours")
    twin.export_log(plant, path := tmp_path / "log.csv")
    played = played_until(plant, hours, 1)
    at = plant.start + datetime.timedelta(hours=hours)
    true = twin.load(plant, set={"start": str(at), "state": snapshot(played)}).unit_states
    for unit, state in twin.from_log(plant, path, at=at).unit_states.items():
        if not (state.down or true[unit].down):
            assert state.age == pytest.approx(true[unit].age, abs=0.1) or unit.startswith("breaker")
        assert bool(state.down) == bool(true[unit].down)


def test_overhaul_now_or_after_the_winter(cli, tmp_path):
    stop = {"unit": "gpu", "duration": "1 h", "restores": 1}
    policies = {
        name: {"outages": [stop | {"date": date}]}
        for name, date in (("later", "2026-04-01"), ("now", "2026-01-01"))
    }
    (tmp_path / "plant.yaml").write_text(
        twin.dumps(twin.load(PLANTS / "three-units.yaml", set={"policies": policies}))
    )
    asked = "compare", "plant.yaml", "--log", PLANTS / "outages.csv", "--at", "2026-01-01", "--horizon", "30d"
    assert "now has the most output" in cli(*asked, "--end-of-life").out
    assert json.loads(cli(*asked, "--json").out)["judged_over"] > 90 * 24


def test_a_backtest_sets_actual_months_beside_the_forecast(tmp_path):
    plant = scenario(start="2021-01-01", horizon="1 yr", equipment={"g": machine(230, 10, power="2 MW")})
    twin.export_log(plant, path := tmp_path / "log.csv")
    (actuals := tmp_path / "months.csv").write_text("Month;Power, kW\n09.2021;1000,0\n12.2020;5")
    result = twin.backtest(plant, path, at="2021-09-01", until="2021-12-01", actuals=actuals, replications=2)
    assert result["deviations"].filter(metric="failures").row(0)[2:5] == (9, 9, 0)
    assert result["backtest"].filter(metric="energy")["deviation_percent"][0] == pytest.approx(
        100 * (2 * 690 / 720 - 1)
    )
    assert "2020-12" in " ".join(result.notes)
    assert mean(result, "g", "mttr") == pytest.approx(10)


def test_a_repair_leaves_a_running_clock_and_strange_names_are_noted():
    plant = scenario(
        start="2021-01-01",
        horizon="1 yr",
        equipment={"g": machine(9000, count=2)},
        policies={"p": {"tasks": {"t": TASK}}},
    )
    records = log(
        "g-1,2021-01-05 00:00,2021-01-06 00:00,failure,sensor",
        "g-2,2021-01-10 00:00,2021-01-11 00:00,planned,refit",
    )
    result = twin.forecast(plant, log=records, at="2021-01-11", horizon="110 h", replications=1)
    assert timeline(result, "g-1") == [(0, "running"), (84, "maintenance")]
    remarks = dict(result["remarks"].rows())
    assert "taken as trip" in remarks[2]
    assert "counts as every task" in remarks[3]


@pytest.mark.parametrize(
    ("headings", "words"),
    [
        ('"fuel plan, Mm3","fuel actual, Mm3"', "keep only the actual"),
        ('"fuel, 10^6 m3",note', "no multiple that is known"),
    ],
)
def test_actuals_that_could_be_misread_are_refused(headings, words, tmp_path):
    (path := tmp_path / "actuals.csv").write_text(f"month,{headings}\n2025-02,1,2")
    with pytest.raises(twin.InputError, match=words):
        twin.backtest(PLANTS / "three-units.yaml", PLANTS / "outages.csv", at="2025-01-01", actuals=path)


def test_a_demand_that_follows_a_series_keeps_its_dates():
    """Only the second week asks for more than the unit gives. On its Saturday noon 36 h are left."""
    block = {"of": ["gpu"], "demand": {"peak": "20 MW", "weekly": [40, 100, 40, 40]}}
    plant = scenario(
        start="2027-01-04",
        horizon="1 yr",
        equipment={"gpu": machine(capacity="10 MW")},
        blocks={"shop": block},
        state={"units": {"gpu": {"age": "1 h"}}},
    )
    result = twin.forecast(plant, at="2027-01-16 12:00", horizon="5 d", replications=2)
    assert total(result, "shop", "not_delivered") == pytest.approx(36 * 10)
