"""What a plant gives when just the units that are seen to run do, by the blocks' own rules."""

import threading
from collections.abc import Collection, Mapping

from twin.engines.simpy.engine import opened_plant
from twin.model.resolved import model_of
from twin.sampling.options import DEFAULT_SEED
from twin.scenario.model import Scenario
from twin.studies.unit_readings import readings_of


class ObservedPlant:
    """A plant at its first instant, which is only looked at and never played."""

    def __init__(self, scenario: Scenario, whole: Scenario) -> None:
        """`scenario` begins now. Demands go by the calendar of the `whole` one that it was cut from."""
        self._plant = plant = opened_plant(scenario, DEFAULT_SEED, 0)
        self.readings, self._lock = readings_of(plant), threading.Lock()
        self._supplies = {name: block.supply for name, block in plant.named_blocks.items()}
        season = sorted(scenario.seasons)[plant.seasons.present()] if plant.seasons else ""
        for name, block in plant.named_blocks.items():
            if block.need and (amount := model_of(whole).blocks[name].demand_in(season)):
                size = amount.mean
                if amount.step and not amount.law:
                    size = amount.values[
                        int(whole.hours_to(scenario.start) // amount.step) % len(amount.values)
                    ]
                block.size, block.target, block.need = size, size, int(size > 0)

    def outputs(self, giving: Collection[str], proven: Collection[str] = ()) -> dict[str, float]:
        """Of each block. The `proven` units are seen to run, so they have power whatever its state."""
        plant, structure = self._plant, self._plant.scenario.structure
        powered, blocks = {name for unit in proven for name in structure.around(unit)}, plant.named_blocks
        with self._lock:
            for unit in plant.units:
                unit.fit = unit.name in giving
            for name, block in blocks.items():
                block.supply = None if name in powered else self._supplies[name]
            return {name: block.could_give() if block.need else 0.0 for name, block in blocks.items()}

    def values(self, outputs: Mapping[str, float]) -> dict[tuple[str, str], float]:
        """As in a scene. A store has the level that was stated, and its season's rate at this output."""
        plant, scenario = self._plant, self._plant.scenario
        values = {(unit.name, "strength"): unit.known_strength for unit in plant.units}
        for name, block in plant.named_blocks.items():
            parent = scenario.structure.parent.get(name)
            in_reserve = parent and scenario.blocks[parent].keeps_reserves and outputs[parent] == 1
            values[name, "output"] = outputs[name]
            values[name, "need"] = block.target if block.need and (outputs[name] or not in_reserve) else 0.0
        for name, store in plant.named_stores.items():
            values[name, "level"] = store.held
            values[name, "flow"] = store.rate * outputs[scenario.storage[name].by]
        return values
