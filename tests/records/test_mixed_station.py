"""Derates, hidden failures, signs and a demand: from the twin to a log, and back."""

import datetime

import polars as pl
import pytest

import twin
from dashboards import mimic, monitor, policy_form
from twin.results import plant_view
from twin.studies.unit_readings import Replay

_HEAD = "unit,start,end,type,mode\n"
_BY_HAND = """small-1,2027-01-04 00:00,2027-01-05 00:00,standby,
small-1,2027-01-06 00:00,2027-01-06 01:00,planned,round
small-1,2027-01-07 00:00,,partial,fouling
small-2,2027-01-05 00:00,,standby,
small-2,2027-01-06 00:00,2027-01-06 01:00,planned,round
large-1,2027-01-05 00:00,2027-01-05 08:00,planned,service
"""


def fitted(folder, policy, *, without=None):
    path = folder / "log.csv"
    twin.export_log("mixed-station", policy=policy).filter(
        pl.col("type").ne_missing(pl.lit(without, pl.String))
    ).write_csv(path, datetime_format="%Y-%m-%d %H:%M:%S")
    return twin.fit(path, scenario="mixed-station", policy=policy, since="2027-01-04")


def life(plant, kind, mode):
    return plant.equipment[kind].failures[mode].life


def test_the_round_trip_recovers_what_a_log_can_tell_and_keeps_the_rest(tmp_path):
    result, plant = fitted(tmp_path, "vibration-rounds"), twin.load("mixed-station")
    for kind in ("small", "large"):
        for mode, metric, truth in (
            ("fouling", "weibull_shape", 2),
            ("fouling", "weibull_scale", 5000),
            ("controls", "mttr", 8),
        ):
            row = result.metrics.filter(subject=f"{kind}.{mode}", metric=metric).row(0, named=True)
            assert row["low"] < truth < row["high"]
        for mode in ("bearings", "fuel-valve"):
            assert life(result.scenario, kind, mode) == life(plant, kind, mode)
    assert "on warning signs" in " ".join(result.notes)
    assert result.info["last_check"]["agrees"]


@pytest.mark.parametrize(("without", "why"), [("standby", "under a demand"), ("partial", "derates began")])
def test_a_log_that_lacks_rows_keeps_the_life(tmp_path, without, why):
    result = fitted(tmp_path, "yearly-service", without=without)
    assert life(result.scenario, "small", "fouling") == life(twin.load("mixed-station"), "small", "fouling")
    assert any("was kept for" in note and why in note for note in result.notes)


def test_the_state_from_a_log_by_hand(tmp_path):
    (path := tmp_path / "log.csv").write_text(_HEAD + _BY_HAND)
    result = twin.forecast(
        "mixed-station", log=path, since="2027-01-04", at="2027-01-10", horizon="1 yr", replications=4
    )
    states = result.scenario.unit_states
    one = states["small-1"]
    assert one.derated == ("fouling",)
    assert (one.hours_run, one.age_of("bearings"), one.since["service"]) == (120, 130, 130)
    assert (one.age_of("fuel-valve"), one.unseen_for["fuel-valve"]) == (144, 120)
    assert (states["small-2"].status, states["small-2"].unseen_for["fuel-valve"]) == ("standby", 144)
    assert states["large-1"].unseen_for["fuel-valve"] == 112
    june = (datetime.date(2027, 6, 1) - datetime.date(2027, 1, 10)).days
    assert sorted(result["tasks"]["due_in"]) == [24 * (june + 7 * place) for place in range(5)]


def test_monitor_shows_flaws_and_the_demand():
    history = twin.watch("mixed-station", policy="vibration-rounds", set={"horizon": "4 yr"})
    plant, events, outputs = history.scenario, history["events"], history["outputs"]
    for strength, words in ((0.88, "derated to 88%"), (0.0, "failed unseen")):
        time = outputs.filter(quantity="strength", value=strength)["time"][0]
        shown = str(mimic.diagram(plant, plant_view.scene_at(events, outputs, time)))
        assert words in shown
        assert "rated 16 Mm³/d" in shown
        assert "running: " not in shown
    found = events.filter(event="found")["time"][0]
    *_, delivery, _, gantt = monitor._picture(history, found, 8760, Replay(plant), "blocks", None)
    assert [trace.name for trace in delivery.data] == ["delivered", "demand"]
    assert "failed unseen" in [trace.name for trace in gantt.data]


def test_the_policy_form_takes_dates_and_tasks_with_no_clock():
    plant = twin.load("mixed-station").under("vibration-rounds")
    fields = policy_form.given(plant)
    assert fields["tasks.service.dates"] == "06-01"
    assert "tasks.bearing-change.every" not in fields
    assert "on dates" in str(policy_form.Form(plant, "key").tasks())
    changes = policy_form.changes(plant, fields | {"tasks.service.dates": "07-01"}, {})
    assert changes == {"tasks.service.dates": "07-01"}
