"""The stock of one spare part, reordered one for one."""

from __future__ import annotations

from typing import TYPE_CHECKING

from twin.plant.clock import TICK, Alarm, Process
from twin.plant.jobs import Job
from twin.plant.ledger import HOLDING, PARTS
from twin.plant.structs import BoundedList, total
from twin.scenario.station import resources

if TYPE_CHECKING:
    from twin.plant.plant import Plant


class Shelf(Process):
    plant: Plant
    alarm: Alarm
    stock: int
    since: float
    deliveries: BoundedList[float]
    """The latest first."""
    repairs: BoundedList[Job]
    tasks: BoundedList[Job]
    marked: bool
    cost: float
    holding: float
    used: float = total()
    stockouts: float = total()
    shelved: float = total()
    waited: float = total()
    """Part-hours on the shelf, and job-hours in the queue."""
    stock_topic: int
    order_topic: int

    def __init__(self, plant: Plant, name: str, spec: resources.Spare) -> None:
        self.plant, self.key, self.alarm, self.since = plant, (name,), plant.alarm(self), plant.now
        self.stock, self.cost, self.holding = spec.stock, spec.cost, spec.holding
        given = plant.scenario.state and plant.scenario.state.spares.get(name)
        self.deliveries = BoundedList(max(spec.stock, given.stock if given else 0) + plant.most_jobs)
        self.repairs, self.tasks = BoundedList(plant.most_jobs), BoundedList(plant.most_jobs)
        self.stock_topic = plant.names.number(name, "stock")
        self.order_topic = plant.names.number(name, "on_order")

    def order(self, job: Job) -> None:
        """Ask for a part, which orders another at once."""
        self.update_totals()
        self.used += 1
        self.plant.ledger.pay(PARTS, self.cost, self.plant.now)
        (self.repairs if job.is_repair else self.tasks).append(job)
        self.expect(self.plant.now + job.leads.draw())
        self.mark()

    def expect(self, delivery: float) -> None:
        place = len(self.deliveries)
        while place and self.deliveries[place - 1] < delivery:
            place -= 1
        self.deliveries.insert(place, delivery)
        self.alarm.set(self.deliveries[len(self.deliveries) - 1])

    def wake(self) -> None:
        self.update_totals()
        while self.deliveries:
            delivery = self.deliveries[len(self.deliveries) - 1]
            if delivery > self.plant.now + TICK:
                self.alarm.set(delivery)
                break
            self.deliveries.pop(len(self.deliveries) - 1)
            self.stock += 1
        self.mark()

    def mark(self) -> None:
        if not self.marked:
            self.marked = True
            self.plant.agenda.add_shelf(self)

    def waiting(self) -> int:
        return len(self.repairs) + len(self.tasks)

    def hand_out(self) -> None:
        self.update_totals()
        self.marked = False
        while self.stock and self.waiting():
            self.stock -= 1
            job = (self.repairs if self.repairs else self.tasks).pop(0)
            job.is_short = False
            job.take_part()
        for queue in (self.repairs, self.tasks):
            for job in queue:
                self.stockouts += not job.is_short
                job.is_short = True
        self.plant.note(self.stock_topic, self.stock)
        self.plant.note(self.order_topic, len(self.deliveries))

    def update_totals(self) -> None:
        now = self.plant.now
        self.shelved += self.stock * (now - self.since)
        self.waited += self.waiting() * (now - self.since)
        self.plant.ledger.accrue(HOLDING, self.stock * self.holding, self.since, now)
        self.since = now
