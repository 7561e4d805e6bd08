"""What must hold on any line."""

import numpy as np
import pytest

import twin
from tests.pipeline.cases import failing_trunk
from tests.random_lines import random_line, random_outages
from tests.support import exponential, mean
from twin.pipeline import player
from twin.pipeline.chronology import Line
from twin.pipeline.grid import COARSE, FINE
from twin.pipeline.history import history, settled_takes
from twin.sampling.engine_check import compare_engines
from twin.scenario.pipeline.steady_flow import steady_flow

SEEDS = range(60)
A_HAIR = 1e-3
"""In bar: a limit gives a millionth at the greatest demand, and a starting station draws far more."""


@pytest.mark.parametrize("seed", SEEDS)
def test_gas_is_conserved_and_no_limit_is_passed(seed):
    plant = random_line(seed, varies=seed % 3)
    line = plant.pipelines["line"]
    for fineness in (COARSE, FINE):
        found = history(plant, "line", random_outages(seed, plant), 100, sampled_from=0, fineness=fineness)
        delivered = found.demanded - sum(found.unserved.values())
        assert found.entered - found.packed == pytest.approx(delivered, abs=1e-6 * found.demanded)
        for km, pressures in zip(found.km, found.pressures.T, strict=True):
            sent = [station.discharge for station in line.stations.values() if station.at <= km]
            assert pressures.max() <= max([line.inlet.pressure, *sent]) + A_HAIR
        for name, delivery in line.deliveries.items():
            takes, demands = found.takes[name], found.demands[name]
            # Of parts that stand together, the first has the highest pressure.
            pressures = found.pressures[:, np.argmax(np.isclose(found.km, delivery.at))]
            assert ((takes >= 0) & (takes <= demands)).all()
            assert (pressures[takes > 1e-4 * demands.max()] >= delivery.least_pressure - A_HAIR).all()


@pytest.mark.parametrize("seed", range(12))
def test_stations_keep_their_limits_at_every_step(seed, monkeypatch):
    """Under CPython, where every list checks its bounds too."""
    plant = random_line(seed, varies=seed % 2)
    line, sample, checked = Line(plant, "line", COARSE), Line._sample, []

    def check(self, always):
        for station in self.stations:
            own, nodes = station.compressor, self.grid.nodes
            suction, discharge = own.suction.pressure, nodes[nodes.index(own.suction) + 1].pressure
            assert own.suction.flow >= -1e-5 * self.grid.scale
            assert suction <= discharge + A_HAIR
            if discharge > suction + A_HAIR and own.suction.flow > 1e-4 * self.grid.scale:
                assert own.least_suction - A_HAIR <= suction
                assert discharge <= min(own.discharge, own.greatest_ratio * suction) + A_HAIR
                assert (
                    own.suction.flow * own.head * ((discharge / suction) ** own.exponent - 1)
                    <= 1.01 * own.power
                )
                checked.append(own)
        sample(self, always)

    monkeypatch.setattr(Line, "_sample", check)
    levels, rows = np.ones(len(plant.blocks)), [(0, driver, 1) for driver in range(len(plant.blocks))]
    for time, block, output in random_outages(seed, plant, 4):
        rows.append((time, driver := int(block[-1]), output - levels[driver]))
        levels[driver] = output
    rows = np.array(rows, float)
    line.timeline.row, line.timeline.last_row, line.end = (
        rows.ctypes.data,
        rows.ctypes.data + rows.nbytes,
        60.0,
    )
    line.play()
    compiled = player.Player(plant, "line", Line(plant, "line", COARSE))
    compiled.play(rows, 60.0)
    assert checked
    assert line.accumulators.entered.value == pytest.approx(
        compiled.value_of(compiled.line.accumulators.entered, "value")
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_a_long_outage_settles_at_the_steady_flow(seed):
    plant = random_line(seed, line_pack=bool(seed % 4))
    route = plant.routes["line"]
    for station, takes in settled_takes(plant, "line").items():
        steady = steady_flow(route, route.mean_demands, route.powers | {station: 0.0})
        assert takes == pytest.approx(steady.takes, abs=1e-4 * sum(route.mean_demands.values()))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_shorter_repair_never_loses_more_gas(seed):
    plant = random_line(seed, varies=seed % 2)
    block, lost = sorted(plant.blocks)[seed % len(plant.blocks)], []
    for hours in (0.5, 2, 8, 32):
        found = history(plant, "line", [(5, block, 0), (5 + hours, block, 1)], 200, fineness=COARSE)
        lost.append(sum(found.unserved.values()))
    assert np.diff(lost).min() >= -1e-6 * found.demanded


@pytest.mark.parametrize(
    "demand",
    ["daily", "hourly", {"distribution": "uniform", "min": "30 Mm3/d", "max": "47 Mm3/d", "step": "1 d"}],
)
def test_skipping_the_usual_history_changes_nothing(demand):
    plant = failing_trunk(demand, 10, "1 yr")
    result = twin.run(plant, replications=2, seed=3)
    outputs = (
        result["outputs"].filter(quantity="output", replication=1).select("time", "subject", "value").rows()
    )
    whole = history(plant, "main", outputs, 8760, seed=3, replication=1, fineness=COARSE)
    skipping = result["replications"].filter(subject="main", metric="unserved", replication=1)["value"][0]
    assert skipping > 0
    assert skipping == pytest.approx(whole.unserved["city"], rel=0.002)


@pytest.mark.parametrize("seed", range(6))
def test_both_engines_drive_a_line_alike_and_all_blame_is_placed(seed):
    plant = random_line(seed + 20, life=exponential(100), repair=exponential(40), hours=1000)
    assert compare_engines(plant, 1, 2)["difference"].null_count() == 2
    result = twin.run(plant, replications=2)
    if mean(result, "line", "unserved"):
        for name, station in plant.pipelines["line"].stations.items():
            cause = f"{station.by.replace('shop', 'gpu')}.trip"
            assert mean(result, cause, "shortfall_share") == pytest.approx(
                mean(result, f"line/{name}", "shortfall_share")
            )
