"""A pipeline as Monitor shows it, and the outlook after a trip."""

import datetime

import pytest

import twin
from tests.support import PLANTS, mean, total
from twin.presentation.line_words import prospects
from twin.studies.line_readings import LinePast, station_changes
from twin.studies.unit_readings import Replay

LINE = twin.load(PLANTS / "short-line.yaml")
HOUR = datetime.timedelta(hours=1)


def trip(time, unit="b-1", cause="trip"):
    return twin.Action(time, unit, "trip", cause)


def view(actions, time, plant=LINE):
    history = twin.watch(plant, actions)
    past = LinePast(history.scenario, station_changes(plant, history["outputs"]))
    return past.view("main", (0.0, time), Replay(history.scenario, actions).readings(time))


def test_the_warning_counts_down_whatever_shortages_came_before():
    lasts = mean(twin.analyse(LINE), "main/east", "survival_time")
    actions = [trip(100), trip(500)]
    steady, tripped, later, short = (view(actions, time) for time in (499, 500.001, 501, 515))
    route = LINE.routes["main"]
    arriving = [bar for _, _, bar in route.pressures(route.mean_demands, route.powers)]
    shown = [steady.stations["west"][0], steady.stations["east"][0], steady.deliveries["city"].pressure]
    assert shown == pytest.approx(arriving, abs=0.05)
    assert steady.stations["east"][1] == pytest.approx(70, abs=0.05)
    assert prospects(steady).startswith("city keeps its pressure throughout")
    assert later.deliveries["city"].turns_in == pytest.approx(lasts - 1, abs=0.05)
    assert prospects(tripped) == f"city keeps its pressure for {lasts:.1f} h; the repair is expected in 20 h."
    assert prospects(short).startswith("city is short now, by")


def test_a_line_with_no_pack_is_short_at_once():
    plant = twin.load(LINE, set={"pipelines.main.line_pack": False})
    assert view([trip(100)], 100.001, plant).deliveries["city"].is_short


def test_a_trip_with_a_short_repair_loses_no_gas():
    result = twin.outlook(LINE, [trip(100, cause="blip")], replications=2)
    assert (mean(result, "main", "no_shortage", "with"), mean(result, "main", "unserved", "with")) == (1, 0)


@pytest.mark.parametrize(
    "actions",
    [
        [trip(100, "a-1"), trip(110, "b-1")],
        [trip(100, "a-1"), trip(110, "a-2")],
        [trip(100, "a-1"), trip(115, "a-2")],
    ],
)
def test_the_outlook_loses_the_gas_that_the_history_goes_on_to_lose(actions):
    """In the later cases the station has been drawing on the pack since before its last trip."""
    plant = twin.load(
        LINE, set={"pipelines.main.stations.west.power": "12 MW", "pipelines.main.full_transient": True}
    )
    stops = [{"unit": a.unit, "date": str(plant.start + a.time * HOUR), "duration": "20 h"} for a in actions]

    def lost(until):
        run = twin.run(plant, set={"outages": stops, "horizon": f"{until} h"}, replications=1)
        return total(run, "main", "unserved")

    ahead = mean(twin.outlook(plant, actions, replications=2), "main", "unserved", "with") * 720 / 8760
    assert ahead == pytest.approx(lost(500) - lost(actions[-1].time), rel=0.005)
