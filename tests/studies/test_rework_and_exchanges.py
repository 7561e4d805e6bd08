"""Rework, and repairs that include a task, through logs, schedules, workbooks and words."""

import datetime

import pytest

import twin
from tests.plant.test_rework import rework, with_modes
from tests.plant.test_task_timelines import task
from tests.studies.test_forecast import log
from tests.support import exponential, played_until, scenario, timeline, total
from twin.plant.snapshot import snapshot
from twin.presentation.scenario_words import doubts_in_words, plant_in_words, policy_in_words
from twin.records.history.dated import from_outages
from twin.records.history.spells import clock_of
from twin.records.history.tasks import Tasks
from twin.scenario.loading import editing
from twin.scenario.loading.writer import as_workbook


def station(engine=1e6, every=1000, after_overhaul=None, **sections):
    g = with_modes(
        engine=(engine, 48, {"includes": ["overhaul"], "restores": 0.5}),
        seal=(sections.pop("seal", 1e6), 24, {"rework": rework(exponential(100), probability=0.4, cost=7)}),
    )
    overhaul = task(every, 24, cost=5000, rework=after_overhaul or rework(30, probability=0))
    plant = {
        "start": "2021-01-01",
        "horizon": "60 d",
        "equipment": {"g": g},
        "blocks": {"s": {"of": "g", "downtime_cost": "100 /h"}},
        "policies": {"p": {"tasks": {"overhaul": overhaul}}, "never": {}},
    }
    return scenario(**plant | sections)


EXCHANGE = "g-1,2021-02-01 00:00,2021-02-03 00:00,failure,engine"


def test_an_exchange_in_the_log_restarts_the_overhauls_clock_and_renews_what_that_renews():
    plant = twin.from_log(station(every=1008), log(EXCHANGE), at="2021-02-03 08:00", since="2021-01-01")
    state = plant.unit_states["g-1"]
    assert (state.since, state.age) == ({"overhaul": 8}, {"engine": 8, "seal": 8})
    assert twin.schedule(plant, replications=2, engine="simpy")["plan"]["due"].to_list() == ["2021-03-17"]


def test_an_exchange_under_way_puts_the_overhaul_a_whole_interval_on():
    plant = twin.from_log(station(every=1008), log(EXCHANGE), at="2021-02-02", since="2021-01-01")
    assert plant.unit_states["g-1"].since == {"overhaul": 744}
    result = twin.schedule(plant, replications=2, engine="simpy")
    assert result["plan"]["due"].to_list() == ["2021-03-17"]
    assert result.figure("g", "tasks", "scheduled")["mean"] == result.figure("g", "tasks", "as-due")["mean"]


@pytest.mark.parametrize(("mode", "exits"), [("seal", [744, 240, 120]), ("engine", [744, 0, 360])])
def test_an_exchange_ends_the_lives_that_are_fitted(mode, exits):
    plant, records = station(), log(EXCHANGE, "g-1,2021-02-13 00:00,2021-02-14 00:00,failure,seal")
    history = from_outages(records, plant, plant.start, datetime.datetime(2021, 2, 19))
    clock = clock_of(history.events, mode, Tasks(history.events, plant), history.ages)
    assert clock.ages()[1].tolist() == exits
    # Even if its own repair were as old.
    assert clock.ages(0.0)[1][-1] == 360


def test_the_log_shows_the_hours_since_a_job_until_its_fault_has_tripped_the_unit():
    records = log(
        "g-1,2021-01-02 00:00,2021-01-03 00:00,planned,overhaul",
        "g-1,2021-01-05 00:00,2021-01-06 00:00,failure,seal",
        "g-1,2021-01-06 00:00,2021-01-06 03:00,failure,Rework after overhaul",
    )

    def at(moment):
        return twin.from_log(station(), records, at=moment, since="2021-01-01")

    def faults(moment):
        return {job: fault.ran for job, fault in at(moment).unit_states["g-1"].rework.items()}

    assert faults("2021-01-04") == {"overhaul": 24}
    assert faults("2021-01-07") == {"seal": 21}
    down = twin.run(at("2021-01-06 01:00"), policy="never", replications=1)
    assert timeline(down, "g-1")[:2] == [(0, "repair"), (2, "running")]


@pytest.mark.parametrize("hours", [3000.5, 5000.5, 8000.5])
def test_the_state_from_an_exported_log_is_the_twins_own(hours, tmp_path):
    plant = station(exponential(1500), seal=exponential(300), after_overhaul=rework(30), horizon="1 yr")
    twin.export_log(plant, path := tmp_path / "log.csv")
    assert ",failure,rework after seal,3.0,7.0" in path.read_text()
    at = plant.start + datetime.timedelta(hours=hours)
    known = snapshot(played_until(plant.under(), hours))
    true = twin.load(plant, set={"start": str(at), "state": known}).unit_states["g-1"]
    read = twin.from_log(plant, path, at=at, since=plant.start).unit_states["g-1"]
    assert (true.down, read.down) == (None, None)
    assert read.age == pytest.approx(true.age, abs=0.01)
    assert 1000 - read.since["overhaul"] == pytest.approx(true.due_in["overhaul"], abs=0.01)
    ran = [{job: fault.ran for job, fault in state.rework.items()} for state in (read, true)]
    assert ran[0] == pytest.approx(ran[1], abs=0.01)


def test_a_schedule_keeps_the_rework_of_its_jobs_and_drops_a_job_that_an_exchange_has_done():
    state = {"units": {"g": {"due_in": {"overhaul": "240 h"}, "rework": {"overhaul": "25 h"}}}}
    for engine, tasks, failures in ((1e6, 1, 2), (200, 0, 3)):
        plant = station(engine, after_overhaul=rework(30), state=state, horizon="20 d")
        result = twin.schedule(plant, slip="0 d", replications=2, engine="simpy")
        saved = twin.loads(twin.dumps(result.scenario))
        for policy in ("scheduled", "as-due"):
            played = twin.run(saved, policy=policy, replications=1)
            assert (total(played, "g", "tasks"), total(played, "g", "failures")) == (tasks, failures)


def test_the_keys_have_columns_that_go_there_and_back():
    life = {"distribution": "weibull", "shape": 0.8, "mean": "48 h"}
    plant = station(after_overhaul=rework(life, probability={"between": [0.1, 0.3]}, cost=9))
    assert repr(twin.loads(as_workbook(plant), name="plant.xlsx").under()) == repr(plant.under())
    rows = editing.rows_of(plant)
    assert rows["Failure modes"][0]["Includes tasks"] == "overhaul"
    assert rows["Tasks"][0]["Rework: trips after (h)"] == "weibull; shape 0.8; mean 48 h"
    rows["Tasks"][0]["Rework: repair (h)"] = "12"
    assert editing.edited(plant, rows).tasks["overhaul"].rework.repair.expected == 12
    rows["Failure modes"][0]["Includes tasks"] = "overhual"
    assert editing.edited(plant, rows)[0].cell == ("Failure modes", 0, "Includes tasks")


def test_the_keys_in_words():
    plant = station(after_overhaul=rework(30, probability={"between": [0.1, 0.3], "estimate": 0.2}))
    said = " ".join([*policy_in_words(plant, "p"), *plant_in_words(plant), *doubts_in_words(plant, ["p"])])
    assert "A repair of g (engine) includes the work of overhaul." in said
    assert "It leaves a fault with a chance of 20%, which trips the unit after 30 running hours;" in said
    assert "A repair of g (seal) leaves a fault with a chance of 40%" in said
    assert "The chance of rework after the overhaul lies between 10% and 30%." in said
    assert "includes" not in " ".join(policy_in_words(plant, "never"))
