"""What a job on one unit waits for: its crew, the crew's journey and working hours, and its part."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass

from twin.scenario.maintenance.policies import Task
from twin.scenario.station.equipment import Equipment
from twin.scenario.station.resources import WEEK, Crew, Shift
from twin.scenario.station.work import Work
from twin.scenario.values.distributions import NO_TIME, Law


@dataclass(frozen=True)
class Logistics:
    crew: Crew | None
    travel: Law
    shift: Shift | None
    """The hours in which this job is worked on. None if that is around the clock."""
    needs_part: bool

    def working_hours(self, first: datetime.datetime, last: datetime.datetime) -> float:
        if self.shift:
            return self.shift.hours_between(first, last)
        return (last - first) / datetime.timedelta(hours=1)

    @property
    def elapsed_per_working_hour(self) -> float:
        """On average over a week."""
        return WEEK / (self.shift.hours * len(set(self.shift.days))) if self.shift else 1.0

    def shift_needed(self, duration: Law) -> float:
        """The hours that must be left of the shift before a team sets out to stop a fit unit."""
        shift = self.crew.shift if self.crew else None
        if not shift or shift.late_starts:
            return 0.0
        usual = self.travel.expected + duration.expected
        return usual if usual <= shift.hours else shift.hours / 2

    @property
    def delays(self) -> list[str]:
        """In words, what makes an outage last longer than its hands-on work."""
        causes = {"nights": self.shift, "travel": self.travel.expected, "waits for parts": self.needs_part}
        return [name for name, applies in causes.items() if applies]


def travel_time(crews: Mapping[str, Crew], equipment: Equipment, crew: str | None) -> Law:
    """The equipment's own time, which a station's `travel` also sets, goes before the crew's."""
    return equipment.travel.get(crew, crews[crew].travel) if crew else NO_TIME


def logistics_of(crews: Mapping[str, Crew], equipment: Equipment, work: Work) -> Logistics:
    crew = crews[work.crew] if work.crew else None
    shift = crew.shift if crew else None
    if crew and crew.on_call and not isinstance(work, Task):
        shift = None  # a crew on call repairs at any hour, but keeps its tasks to the shift
    return Logistics(crew, travel_time(crews, equipment, work.crew), shift, bool(work.spare))
