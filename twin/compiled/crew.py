"""Teams take jobs, travel and work."""

from twin.compiled.clock import set_alarm
from twin.compiled.draws import next_duration
from twin.compiled.ledger import LABOUR, TASKS, log_value, pay
from twin.compiled.lists import insert, take
from twin.compiled.model import INTERRUPTED, TASK, TICK, WORK, Crew, Job, Team
from twin.compiled.requests import book_team, leave
from twin.compiled.rota import done_at, opens
from twin.compiled.structs import nobody
from twin.compiled.task import drop_active, in_season, is_deferred
from twin.compiled.unit import come_back, enter, finish_job, stop_for
from twin.jit import helper, inlined
from twin.results.totals import MAINTENANCE, REPAIR, WAITING


@inlined
def _begin(job: Job) -> None:
    unit, task = job.unit, job.task
    if not task:
        enter(unit, REPAIR, job, 0.0, WORK)
    elif task.begun:
        stop_for(unit, job, MAINTENANCE, WORK)
    else:
        task.begun, task.due, task.early, task.ordered, task.has_part = True, False, False, False, False
        job.count += 1
        job.work_left = next_duration(job.durations)
        pay(unit.plant, TASKS, job.cost)
        stop_for(unit, job, MAINTENANCE, TASK)


@helper
def work_alone(job: Job) -> None:
    _begin(job)
    set_alarm(job.unit.plant, job.unit.alarm, job.unit.since + job.work_left)


@helper
def _may_begin(job: Job) -> bool:
    unit, task = job.unit, job.task
    if task.begun or (in_season(task) and (unit.job is job or not is_deferred(task))):
        return True
    drop_active(task.planner)
    if unit.job is job:
        unit.job = nobody(job)
        come_back(unit)
    return False


@inlined
def _arrive(team: Team) -> None:
    job, team.travelling = team.job, False
    if job.task and not _may_begin(job):
        leave(team)
        return
    _begin(job)
    set_alarm(team.crew.plant, team.alarm, done_at(team.crew.rota, team.since, job.work_left))


@inlined
def wake_team(team: Team) -> None:
    unit = team.job.unit
    if team.travelling:
        book_team(team)
        _arrive(team)
    else:
        leave(team)
        finish_job(unit)


@inlined
def _send(crew: Crew, job: Job) -> None:
    plant, team = crew.plant, take(crew.free, len(crew.free) - 1)
    crew.waited += plant.now - job.queued_at
    if not job.interrupted:
        crew.jobs += 1
        pay(plant, LABOUR, crew.callout)
    crew.departures += 1
    team.job, team.since, team.departure = job, plant.now, crew.departures
    travel = 0.0 if job.team_is_there else next_duration(job.travels)
    job.interrupted = job.team_is_there = False
    if travel:
        team.travelling = True
        set_alarm(plant, team.alarm, opens(crew.rota, done_at(crew.rota, plant.now, travel)))
    else:
        _arrive(team)


@helper
def _interrupt_a_task(crew: Crew) -> bool:
    latest = nobody(crew.teams[0])
    for team in crew.teams:
        if team.job and not team.job.is_repair and (not latest or team.departure > latest.departure):
            latest = team
    if not latest:
        return False
    task, working = latest.job, not latest.travelling
    leave(latest)
    if working:
        enter(task.unit, WAITING, task, 0.0, INTERRUPTED)
    task.interrupted, task.queued_at = True, crew.plant.now
    insert(crew.tasks, 0, task)
    return True


@inlined
def assign(crew: Crew) -> None:
    plant = crew.plant
    begins = opens(crew.rota, plant.now) if crew.rota and len(crew.repairs) + len(crew.tasks) else plant.now
    if begins > plant.now + TICK:
        set_alarm(plant, crew.alarm, begins)
    else:
        while crew.repairs and (crew.free or (crew.preempt and _interrupt_a_task(crew))):
            _send(crew, take(crew.repairs, 0))
        while crew.tasks and crew.free:
            _send(crew, take(crew.tasks, 0))
    log_value(plant, crew.topic, float(len(crew.repairs) + len(crew.tasks)))
    log_value(plant, crew.topic + 1, float(len(crew.teams) - len(crew.free)))
