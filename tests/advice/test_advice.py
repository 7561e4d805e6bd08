"""From a log to advice, on plants that the twin's model does not contain. `make bench` has them all."""

import json

import numpy as np
import pytest

import twin
from tests.advice.plants import PLANTS
from tests.advice.scoring import score, verdicts
from tests.advice.truths import write_log
from tests.support import PLANTS as FILES
from tests.support import shared_data
from twin.records.history.outline import Outline
from twin.scenario.loading.writer import as_workbook
from twin.studies.advice.frame import Frame
from twin.studies.advice.given import Given


def new(cli, log, *options):
    done = cli("new", "plant.yaml", "--from-log", log, *options, "--json")
    assert done.code == 0, done.err
    return json.loads(done.out)


def test_advice_does_no_harm_and_wins_most_of_the_saving():
    names = ("kijima", "trip-chains", "no-wear", "left-alone")
    total = score([verdict for name in names for verdict in verdicts(PLANTS[name], seeds=(1,))])
    assert total.harm == 0
    assert total.share_won > 0.6


def test_the_register_gives_todays_practice_and_state():
    made = twin.new_plant(FILES / "stop-register.xlsx", lost_output=3000)
    plant = twin.loads(twin.dumps(made.scenario))
    assert [task.every.expected for task in plant.policies["today"].tasks.values()] == [20_000, 20_000]
    assert {season.begins: season.need["station"] for season in plant.seasons.values()} == {
        (4, 1): 4,
        (11, 1): 5,
    }
    assert str(plant.start) == "2026-11-05 15:00:00"
    # Its last engine exchange was 2,757 running hours ago.
    assert plant.unit_states["TC-1"].since["overhaul of Alpha 15"] == pytest.approx(2757)
    rare = plant.equipment["Beta 13"].failures["Hot section"]
    assert rare.includes == ("overhaul of Beta 13",)
    assert rare.life.shape > 2  # two failures of its own could not show that
    assert (
        "Beta 13 had 2 failures of Hot section, too few alone, so it borrows from Alpha 15."
        in made.info["found"]
    )


def test_the_register_with_no_causes_gets_an_interval_near_the_best(cli):
    options = ("--ignore", "System at fault", "--ignore", "Make")
    answer = new(cli, FILES / "stop-register.xlsx", *options, "--lost-output", 0)
    assert 10_000 <= answer["intervals"]["units"] <= 20_000 == answer["intervals_today"]["units"]
    assert set(twin.load("plant.yaml").policies) == {"today", answer["best"]}


def test_a_table_of_lives_gets_the_best_age_for_replacement(cli, tmp_path):
    lives = 10_000 * np.random.default_rng(1).weibull(3, 80)
    (tmp_path / "lives.csv").write_text("hours,failed\n" + "".join(f"{life:.0f},1\n" for life in lives))
    assert "--repair-cost" in cli("new", "plant.yaml", "--from-log", "lives.csv").err
    assert "--overhaul-cost" in cli("new", "plant.yaml", "--from-log", "lives.csv", "--repair-cost", 5000).err
    answer = new(cli, "lives.csv", "--repair-cost", 5000, "--overhaul-cost", 1000)
    # By the formula, 5,000 h is best, and these ends cost a tenth more.
    assert 3500 < answer["intervals"]["units"] < 7200
    assert answer["answer"] == "change"


def test_real_engines_go_to_an_interval(cli):
    log = shared_data("failure-logs/offroad_engines.csv")
    answer = new(cli, log, "--repair-cost", 60_000, "--overhaul-cost", 20_000)
    seen = [row for row in answer["cost_curve"] if row["seen"]]
    advised = next(row for row in seen if row["is_advised"])
    assert advised["seen"] < 1.1 * min(row["seen"] for row in seen)
    assert advised["seen_low"] < advised["cost"] < advised["seen_high"]


def test_a_demand_follows_the_seasons_that_the_standby_shows():
    outline = Outline(twin.read_log(FILES / "stop-register.xlsx", ignore="Make"))
    given = Given("x", None, "50 MW", {"units": "10 MW"}, 0, None, None, None, None, None, None, {})
    seasons = Frame(outline, given).plant().seasons
    assert [season.demand["station"].mean for season in seasons.values()] == [40, 50]


def test_a_plant_reads_its_own_log_as_it_was_sorted(tmp_path):
    write_log(PLANTS["shared-feeder"], 1, log := tmp_path / "log.csv")
    made = twin.new_plant(log, need=PLANTS["shared-feeder"].need, lost_output=100)
    plant = twin.loads(as_workbook(made.scenario))
    again = twin.fit(log, scenario=plant)
    for mode in ("long stops", "short stops", "joint trips"):
        counts = (result.figure(mode, "failures")["mean"] for result in (made, again))
        assert next(counts) == pytest.approx(next(counts), rel=0.1)
    assert any("had run for an unknown time" in note for note in again.notes)
    states = twin.from_log(plant, log).unit_states
    assert [state.since for state in states.values()] == [state.since for state in plant.unit_states.values()]
    assert not any("taken to renew the whole unit" in note for note in again.notes)


def test_a_change_in_the_plant_holds_for_later_fits(tmp_path):
    write_log(PLANTS["sour-gas"], 1, log := tmp_path / "log.csv")
    made = twin.new_plant(log, need=6, lost_output=100)
    again = twin.fit(log, scenario=twin.loads(twin.dumps(made.scenario)))
    assert again.figure("Corrosion", "failures")["mean"] == made.figure("Corrosion", "failures")["mean"]
    assert made.figure("all", "running_hours")["mean"] < 0.6 * 6 * 10 * 8760
