"""Failures that do not stop a unit: it runs on with less output, or nobody knows that it has failed."""

from __future__ import annotations

from math import inf
from typing import TYPE_CHECKING

from twin.plant.clock import Alarm, Process
from twin.plant.jobs import Job
from twin.plant.journal import FAILURE
from twin.plant.ledger import REPAIRS
from twin.plant.mode import Mode
from twin.plant.structs import Struct, total
from twin.scenario.station.equipment import FailureMode

if TYPE_CHECKING:
    from twin.plant.task import Task
    from twin.plant.unit import Unit


class TimeInFault(Struct):
    flawed: float = total()  # The hours from a failure until the work on it begins.
    since: float


class DegradedOrHidden(Mode):
    is_present: bool
    loss: float = 1.0  # The share of the unit's output that the failure takes away.
    booked_to: Job  # The job under which its failures and lost output are counted.
    time: TimeInFault

    def __init__(self, unit: Unit, name: str, spec: FailureMode) -> None:
        super().__init__(unit, name, spec)
        self.booked_to = self
        self.time = TimeInFault()
        self.time.key = self.key

    def appear(self) -> None:
        self.is_present = True
        self.fails_at = inf
        self.time.since = self.unit.plant.now
        self.unit.update_strength()

    def note(self) -> None:
        """Count the failure, and write it in the journal."""
        unit = self.unit
        plant = self.unit.plant
        self.booked_to.count += 1
        if plant.journal:
            plant.journal.event(plant.now, unit.number, FAILURE, unit.state, self.number)

    def update_totals(self) -> None:
        if self.is_present:
            self.time.flawed += self.unit.plant.now - self.time.since
            self.time.since = self.unit.plant.now

    def clear(self) -> None:
        """End the failure, because work on it has begun."""
        self.update_totals()
        self.is_present = False
        self.unit.update_strength()

    def restore(self, share: float) -> None:
        """A task that renews the part takes its failure away too. A partial one does nothing for a failed
        part.
        """
        if self.is_present and share == 1:
            self.clear()
            self.forget()
            self.set_age(0.0, self.next_hazard())
            self.begin_life()
        elif not (self.is_present or self.unit.job is self.booked_to):
            self.take_age(share)

    def forget(self) -> None:
        """Cancel the repair, which a renewal has made needless."""


class Derate(DegradedOrHidden):
    """A degraded failure. The unit runs on until the work begins, so its repair is planned like a task."""

    deferred_repair: Task

    def __init__(self, unit: Unit, name: str, spec: FailureMode) -> None:
        super().__init__(unit, name, spec)
        self.loss = spec.derates or 0.0
        unit.causes.remove(self)

    def strike(self) -> None:
        self.note()
        self.unit.plant.ledger.pay(REPAIRS, self.cost, self.unit.plant.now)
        self.appear()
        self.deferred_repair.fall_due()
        self.unit.watch_again()

    def forget(self) -> None:
        self.deferred_repair.reset()


class Hidden(DegradedOrHidden, Process):
    """A hidden failure. It ages by the calendar and not with the unit, and so has an alarm of its own."""

    alarm: Alarm
    last_seen: float  # When it was last known to be sound.

    def __init__(self, unit: Unit, name: str, spec: FailureMode) -> None:
        super().__init__(unit, name, spec)
        self.by_calendar = True
        self.alarm = unit.plant.alarm(self)
        self.last_seen = unit.plant.now

    def watch(self) -> None:
        self.alarm.set(max(self.fails_at, self.unit.plant.now))

    def wake(self) -> None:
        self.strike()

    def strike(self) -> None:
        if not (self.is_present or self.unit.job is self):
            self.alarm.cancel()
            self.note()
            self.appear()

    def reveal(self) -> None:
        self.last_seen = self.unit.plant.now
        if self.is_present:
            self.unit.found.discard(self)
            self.unit.found.append(self)

    def forget(self) -> None:
        self.unit.found.discard(self)


def mode_of(unit: Unit, name: str, spec: FailureMode) -> Mode:
    if spec.hidden:
        return Hidden(unit, name, spec)
    return Derate(unit, name, spec) if spec.derates else Mode(unit, name, spec)
