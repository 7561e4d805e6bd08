"""When a job really begins and ends, through shifts and the wait for parts, if nothing fails meanwhile.

Journeys, work and lead times take their means. Times are in hours from the scenario's start.
"""

import datetime
from collections.abc import Mapping
from heapq import heappop, heappush, heapreplace
from typing import NamedTuple

from twin.model.resolved import unit_of
from twin.planning.outage_jobs import DAY, Days, Job, midnight
from twin.planning.visits import CrewCalendars, Visit
from twin.scenario.model import Scenario
from twin.scenario.start import opening


class Slot(NamedTuple):
    called: float
    """The job's date in the policy. Its part is ordered then."""
    begins: float
    ends: float


class Timetable:
    def __init__(self, plant: Scenario, down_until: Mapping[str, float]) -> None:
        self.plant, self.down_until, self.midnight = plant, down_until, midnight(plant)
        self.calendars = CrewCalendars(plant)
        self.supply = {name: _supply(plant, name) for name in plant.spares}

    def moment(self, hours: float) -> datetime.datetime:
        return self.plant.start + datetime.timedelta(seconds=round(3600 * min(hours, 1e6)))

    def date_of(self, day: int) -> datetime.date:
        return self.plant.start.date() + datetime.timedelta(day)

    def notice(self, job: Job) -> float:
        """By how long its order must come before it: the lead time of a part that is never in stock."""
        name = job.task.spare
        return self.plant.spares[name].lead.expected if name and not self.supply[name] else 0.0

    def opens(self, job: Job, day: int) -> float:
        """The first moment at which it may begin, if it is given this day."""
        if job.is_fixed:
            return (job.task.first or 0.0) + self.notice(job)
        shift = self.plant.crews[job.task.crew].shift if job.task.crew else None
        return max(self.midnight + DAY * day + (shift.begins if shift else 0.0), 0.0)

    def visits(self, job: Job, day: int) -> list[Visit]:
        """For each of its units, if the job had the crew to itself."""
        teams = self.plant.crews[job.task.crew].size if job.task.crew else len(job.units)
        free_at, found = [self.opens(job, day)] * min(teams, len(job.units)), []
        opens, parts = free_at[0], self.supply.get(job.task.spare or "")
        for count, unit in enumerate(job.units):
            # Units beyond the stock wait for the parts that the job itself orders.
            lead = (
                self.plant.spares[job.task.spare or ""].lead.expected
                if parts and count >= len(parts)
                else 0.0
            )
            found.append(self.calendars.visit(job.task, unit, max(free_at[0], opens + lead)))
            heapreplace(free_at, found[-1].ends)
        return found

    def slots(self, days: Days) -> dict[Job, Slot]:
        """In the order of their days, each job waits for its part, its unit and a team."""
        parts = {name: list(times) for name, times in self.supply.items()}
        teams = {name: [0.0] * crew.size for name, crew in self.plant.crews.items()}
        unit_free, found = dict(self.down_until), {}
        for job in sorted(days, key=lambda job: (self.opens(job, days[job]), not job.is_fixed, job.name)):
            spare, notice, visits = job.task.spare, self.notice(job), list[Visit]()
            shelf = parts[spare] if spare and not notice else []
            called, free_at = job.task.first if job.is_fixed else None, teams.get(job.task.crew or "", [0.0])
            for unit in job.units:
                part = heappop(shelf) if shelf else notice
                ready = max(self.opens(job, days[job]), part, unit_free.get(unit, 0.0), free_at[0])
                visits.append(visit := self.calendars.visit(job.task, unit, ready))
                called = visit.sets_out - notice if called is None else called
                unit_free[unit] = visit.ends
                if job.task.crew:
                    heapreplace(free_at, visit.ends)
                if spare and not notice:
                    heappush(shelf, called + self.plant.spares[spare].lead.expected)
            found[job] = Slot(called or 0.0, visits[0].sets_out, max(visit.ends for visit in visits))
        return found


def _supply(plant: Scenario, name: str) -> list[float]:
    """When each part that is on the shelf or on order is there, after those that repairs wait for."""
    spare, given = plant.spares[name], plant.state.spares.get(name) if plant.state else None
    awaited = sum(
        unit_of(plant, unit).repairs[opening.cause_of(plant, unit, state) or ""].spare == name
        for unit, state in plant.unit_states.items()
        if state.down and state.down.needs_part
    )
    stock = given.stock if given else 0 if awaited else spare.stock
    on_order = max(spare.stock - stock + awaited, 0)
    arrivals = [*sorted(given.arrivals if given else ()), *[spare.lead.expected] * on_order][:on_order]
    return sorted([0.0] * stock + arrivals)[awaited:]
