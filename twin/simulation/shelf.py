"""The stock of one spare part, reordered one for one."""

from __future__ import annotations

from collections import deque
from heapq import heappop, heappush
from typing import TYPE_CHECKING

from simpy.events import ProcessGenerator

from twin.scenario.station import resources
from twin.simulation.causes import Job
from twin.simulation.clock import TICK

if TYPE_CHECKING:
    from twin.simulation.plant import Plant


class Shelf:
    def __init__(self, plant: Plant, name: str, spec: resources.Spare) -> None:
        self.plant, self.clock, self.name, self.spec = plant, plant.clock, name, spec
        self.alarm = plant.clock.alarm()
        self.stock, self.since = spec.stock, plant.clock.now
        self.deliveries: list[float] = []
        self.repairs: deque[Job] = deque()
        self.tasks: deque[Job] = deque()
        self.short: set[Job] = set()
        self.used = self.stockouts = 0
        self.shelved = self.waited = 0.0
        plant.clock.process(self.receive())
        self._mark()

    def receive(self) -> ProcessGenerator:
        while True:
            yield self.alarm.wait()
            self._book_time()
            while self.deliveries and self.deliveries[0] <= self.clock.now + TICK:
                heappop(self.deliveries)
                self.stock += 1
            if self.deliveries:
                self.alarm.set(self.deliveries[0])
            self._mark()

    def call_out(self, job: Job) -> None:
        """Ask for a part, which orders another at once."""
        now = self.clock.now
        self._book_time()
        self.used += 1
        self.plant.ledger.pay("parts", self.spec.cost, now)
        (self.repairs if job.is_repair else self.tasks).append(job)
        self.expect(now + next(job.leads))
        self._mark()

    def expect(self, delivery: float) -> None:
        heappush(self.deliveries, delivery)
        self.alarm.set(self.deliveries[0])

    @property
    def has_one_to_spare(self) -> bool:
        return self.stock > len(self.repairs) + len(self.tasks)

    def hand_out(self) -> None:
        self._book_time()
        while self.stock and (queue := self.repairs or self.tasks):
            self.stock -= 1
            job = queue.popleft()
            self.short.discard(job)
            job.take_part()
        left_short = {*self.repairs, *self.tasks}
        self.stockouts += len(left_short - self.short)
        self.short = left_short
        if log := self.plant.log:
            log.value(self.clock.now, self.name, "stock", self.stock)
            log.value(self.clock.now, self.name, "on_order", len(self.deliveries))

    def _mark(self) -> None:
        self.plant.busy_shelves.append(self)
        self.plant.unsettled = True

    def _book_time(self) -> None:
        now = self.clock.now
        self.shelved += self.stock * (now - self.since)
        self.waited += (len(self.repairs) + len(self.tasks)) * (now - self.since)
        self.plant.ledger.accrue("holding", self.stock * self.spec.holding, self.since, now)
        self.since = now

    def totals(self) -> dict[str, float]:
        self._book_time()
        return {
            "used": self.used,
            "stockouts": self.stockouts,
            "shelved": self.shelved,
            "waited": self.waited,
        }
