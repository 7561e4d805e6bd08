import pytest

import twin
from twin.results.plant_view import scene_at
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
