"""When a team sets out for a task, stops the unit and is done. Journeys and work take their means."""

from typing import NamedTuple

from twin.model.resolved import unit_of
from twin.plant.clock import TICK
from twin.plant.rota import Rota, Shifts
from twin.scenario.maintenance.policies import Task
from twin.scenario.model import Scenario


class Visit(NamedTuple):
    """Of a team at one unit, in hours from the scenario's start."""

    sets_out: float
    stops: float
    ends: float


class CrewCalendars:
    def __init__(self, plant: Scenario) -> None:
        self.plant = plant
        self.rotas = {
            name: Shifts(crew.shift, plant.start) if crew.shift else Rota()
            for name, crew in plant.crews.items()
        }

    def visit(self, task: Task, unit: str, time: float) -> Visit:
        """The earliest from `time` on, if a team is free."""
        work = task.duration.expected
        if not task.crew:
            return Visit(time, time, time + work)
        logistics = unit_of(self.plant, unit).logistics(task)
        rota = self.rotas[task.crew]
        time = rota.opens(time)
        needed = logistics.shift_needed(task.duration)
        if rota.done_at(time, needed) > time + needed + TICK:
            time = rota.opens(rota.stretch_from(time)[1])
        stops = rota.opens(rota.done_at(time, logistics.travel.expected))
        return Visit(time, stops, rota.done_at(stops, work))
