"""Each unit with its equipment, its repairs and its tasks."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from twin.model.work import Logistics, logistics_of
from twin.scenario.maintenance.policies import Task
from twin.scenario.model import Scenario
from twin.scenario.start.opening import repairs_of
from twin.scenario.station.equipment import Equipment
from twin.scenario.station.resources import Crew
from twin.scenario.station.work import Work


@dataclass(frozen=True)
class UnitModel:
    name: str
    kind: str
    """The name of its equipment."""
    equipment: Equipment
    repairs: dict[str, Any]
    """By cause: its failure modes, the wear parts that can break, a failed start, and rework."""
    tasks: dict[str, Task]
    crews: Mapping[str, Crew]

    @property
    def jobs(self) -> dict[str, Any]:
        """All that the unit can be down for, apart from common causes."""
        return self.repairs | self.tasks

    def logistics(self, work: Work) -> Logistics:
        return logistics_of(self.crews, self.equipment, work)


def resolve_unit(scenario: Scenario, name: str) -> UnitModel:
    kind = scenario.equipment_of[name]
    tasks = scenario.tasks_of.get(name, {})
    return UnitModel(name, kind, scenario.equipment[kind], repairs_of(scenario, name), tasks, scenario.crews)
