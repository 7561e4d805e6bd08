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
    deliveries: BoundedList[float]  # The times at which ordered parts arrive, with the next one at the end.
    repairs: BoundedList[Job]  # The jobs that wait for a part. Repairs are served before tasks.
    tasks: BoundedList[Job]
    marked: bool  # Whether it is on the agenda.
    cost: float
    holding: float
    used: float = total()
    stockouts: float = total()
    shelved: float = total()  # Part-hours on the shelf.
    waited: float = total()  # Job-hours in the queue.
    stock_topic: int
    order_topic: int

    def __init__(self, plant: Plant, name: str, spec: resources.Spare) -> None:
        self.plant = plant
        self.key = (name,)
        self.alarm = plant.alarm(self)
        self.since = plant.now
        self.stock = spec.stock
        self.cost = spec.cost
        self.holding = spec.holding
        given = plant.scenario.state and plant.scenario.state.spares.get(name)
        self.deliveries = BoundedList(max(spec.stock, given.stock if given else 0) + plant.most_jobs)
        self.repairs = BoundedList(plant.most_jobs)
        self.tasks = BoundedList(plant.most_jobs)
        self.stock_topic = plant.names.number(name, "stock")
        self.order_topic = plant.names.number(name, "on_order")

    def order(self, job: Job) -> None:
        """Queue a job for a part, and order a replacement at once."""
        self.update_totals()
        self.used += 1
        self.plant.ledger.pay(PARTS, self.cost, self.plant.now)
        queue = self.repairs if job.is_repair else self.tasks
        queue.append(job)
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
        """Give parts to the waiting jobs, and count a stock-out for each job that is newly left without."""
        self.update_totals()
        self.marked = False
        while self.stock and self.waiting():
            self.stock -= 1
            served = self.repairs if self.repairs else self.tasks
            job = served.pop(0)
            job.is_short = False
            job.take_part()
        for queue in (self.repairs, self.tasks):
            for job in queue:
                if not job.is_short:
                    self.stockouts += 1
                    job.is_short = True
        self.plant.note(self.stock_topic, self.stock)
        self.plant.note(self.order_topic, len(self.deliveries))

    def update_totals(self) -> None:
        now = self.plant.now
        self.shelved += self.stock * (now - self.since)
        self.waited += self.waiting() * (now - self.since)
        self.plant.ledger.accrue(HOLDING, self.stock * self.holding, self.since, now)
        self.since = now
