"""The model of a scenario, which is built when it is first asked for and kept as long as the scenario."""

import weakref
from dataclasses import dataclass

from twin.model.blocks import BlockModel, resolve_block
from twin.model.units import UnitModel, resolve_unit
from twin.scenario.model import Scenario


@dataclass(frozen=True)
class PlantModel:
    units: dict[str, UnitModel]
    blocks: dict[str, BlockModel]

    def size_of(self, member: str, season: str) -> float:
        """What a unit or a block gives at full output, toward the demand of the block around it."""
        block = self.blocks.get(member)
        if block and block.spec.demand:
            return block.target_in(season)
        capacity = block.spec.capacity if block else self.units[member].equipment.capacity
        return capacity.size if capacity else 1.0


# By the scenario's identity, since a scenario holds dicts and has no hash.
_models: dict[int, PlantModel] = {}


def model_of(scenario: Scenario) -> PlantModel:
    """Under the scenario's first policy."""
    key = id(scenario)
    if key not in _models:
        units = {name: resolve_unit(scenario, name) for name in scenario.equipment_of}
        blocks = {name: resolve_block(scenario, name) for name in scenario.blocks}
        _models[key] = PlantModel(units, blocks)
        weakref.finalize(scenario, _models.pop, key, None)
    return _models[key]


def unit_of(scenario: Scenario, name: str) -> UnitModel:
    return model_of(scenario).units[name]
