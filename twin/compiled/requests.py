"""Asking for teams and parts, and letting them go."""

from twin.compiled.clock import cancel, mark_crew, mark_shelf, set_alarm
from twin.compiled.draws import next_duration
from twin.compiled.ledger import HOLDING, LABOUR, PARTS, accrue, pay
from twin.compiled.lists import drop, insert, push
from twin.compiled.model import Crew, Job, Shelf, Team
from twin.compiled.rota import hours_until, next_stretch
from twin.compiled.structs import nobody
from twin.jit import helper, inlined


@helper
def call_out(crew: Crew, job: Job) -> None:
    job.queued_at = crew.plant.now
    push(crew.repairs if job.is_repair else crew.tasks, job)
    mark_crew(crew)


@inlined
def book_team(team: Team) -> None:
    if not team.job:
        return
    crew, rota, since, now = team.crew, team.crew.rota, team.since, team.crew.plant.now
    hours = hours_until(rota, now) - hours_until(rota, since) if rota else now - since
    crew.worked += hours
    if not team.travelling:
        team.job.work_left = max(team.job.work_left - hours, 0.0)
    if crew.rate:
        _pay_labour(crew, since)
    team.since = now


@helper
def _pay_labour(crew: Crew, since: float) -> None:
    now = crew.plant.now
    while since < now:
        begin, end = next_stretch(crew.rota, since) if crew.rota else (since, now)
        accrue(crew.plant, LABOUR, crew.rate, begin, min(end, now))
        since = end


@inlined
def leave(team: Team) -> None:
    book_team(team)
    crew, team.job = team.crew, nobody(team.job)
    cancel(crew.plant, team.alarm)
    push(crew.free, team)
    if crew.repairs or crew.tasks or crew.plant.log_room:
        mark_crew(crew)


@helper
def call_off_team(crew: Crew, task: Job) -> None:
    if not drop(crew.tasks, task):
        for team in crew.teams:
            if team.job is task:
                leave(team)
    task.interrupted = False
    mark_crew(crew)


@helper
def book_shelf(shelf: Shelf) -> None:
    plant = shelf.plant
    shelf.shelved += shelf.stock * (plant.now - shelf.since)
    shelf.waited += (len(shelf.repairs) + len(shelf.tasks)) * (plant.now - shelf.since)
    accrue(plant, HOLDING, shelf.stock * shelf.holding, shelf.since, plant.now)
    shelf.since = plant.now


@helper
def expect(shelf: Shelf, delivery: float) -> None:
    place = len(shelf.deliveries)
    while place and shelf.deliveries[place - 1] < delivery:
        place -= 1
    insert(shelf.deliveries, place, delivery)
    set_alarm(shelf.plant, shelf.alarm, shelf.deliveries[len(shelf.deliveries) - 1])


@helper
def order(shelf: Shelf, job: Job) -> None:
    book_shelf(shelf)
    shelf.used += 1
    pay(shelf.plant, PARTS, shelf.cost)
    push(shelf.repairs if job.is_repair else shelf.tasks, job)
    expect(shelf, shelf.plant.now + next_duration(job.leads))
    mark_shelf(shelf)
