import pytest

import twin
from tests.support import machine, scenario
from twin.results.plant_view import scene_at
from twin.studies.seen_output import ObservedPlant
from twin.studies.unit_readings import Replay


def test_a_unit_is_expected_back_by_its_distribution_and_not_by_its_draw():
    history = twin.watch("gk1-to-power", set={"horizon": "1 yr"})
    replay, events = Replay(history.scenario), history["events"]
    for time in events.filter(unit="turbine-1", event="failure")["time"].reverse():
        readings = replay.readings(time)
        assert readings["turbine-1"].back_in == pytest.approx(40, rel=0.01)
        states = scene_at(events, history["outputs"], time).units
        down = {unit for unit, (state, _) in states.items() if state in ("waiting", "repair")}
        assert down == {unit for unit, reading in readings.items() if reading.tripped}


def test_a_repair_gets_the_part_that_is_already_on_order():
    plant = scenario(
        horizon="1 yr",
        spares={"core": {"stock": 1, "lead": "120 d"}},
        equipment={"g": machine(1e6, 50, count=3, mode={"spare": "core"})},
    )
    actions = [twin.Action(time, f"g-{n}", "trip") for n, time in ((1, 100), (2, 1000), (3, 1100))]
    history = twin.watch(plant, actions)
    readings = Replay(history.scenario, actions).readings(1200)
    for unit, ordered in (("g-2", 100), ("g-3", 1000)):
        assert 1200 + readings[unit].back_in == pytest.approx(ordered + 120 * 24 + 50, abs=0.01)


def test_the_units_that_run_give_the_outputs_of_the_history():
    history = twin.watch("gk1-pipeline", set={"horizon": "1 yr"})
    seen = ObservedPlant(history.scenario, history.scenario)
    for time in history["events"].filter(event="failure")["time"][:25]:
        scene = scene_at(history["events"], history["outputs"], time)
        outputs = seen.outputs([unit for unit, (state, _) in scene.units.items() if state == "running"])
        assert outputs == pytest.approx({block: scene.values[block, "output"] for block in outputs})
