"""The state of a compiled plant. Fields mean what their namesakes in `twin.simulation` do.

All that is counted is a float, so that totals can be read off the words alike.
"""

from __future__ import annotations

from twin.compiled.law_model import Draws, Law
from twin.compiled.state_model import Opening
from twin.compiled.storage_model import Seasons, Store
from twin.compiled.structs import Struct

UNIT, TEAM, STORE, SEASONS, SHELF, COMMON_CAUSE, CREW, DATE, DEADLINE = range(9)
EVENTS = ("", "start", "stop", "run", "failure", "held", "fit", "work", "task", "interrupted")
QUIET, START, STOP, RUN, FAILURE, HELD, FIT, WORK, TASK, INTERRUPTED = range(10)
TICK = 1e-6
SLACK = 1e-9


class Alarm(Struct):
    kind: int
    owner: int
    """The owner's place in the plant's list of its kind."""


class Unit(Struct):
    plant: Plant
    block: Block
    alarm: int
    state: int
    since: float
    age: float
    pace: float
    fit: bool
    called: bool
    starts: float
    cause: Job
    job: Job
    next_mode: Mode
    blame_mark: float
    failure_factor: float
    hours: list[float]
    modes: list[Mode]
    held_by: list[Job]
    planner: Planner
    drive: Drive
    failed_start: Job
    slow_start: Job
    drivers: list[int]
    number: int
    causes: list[Job]
    start_risk: float
    start_hazards: Draws
    start_times: Draws
    factors: list[float]
    """By season."""


class Job(Struct):
    """Any cause of a unit's downtime; `mode`, `part` or `task` says which kind of job it is."""

    unit: Unit
    count: float
    hours: float
    blame: float
    durations: Draws
    work_left: float
    cost: float
    crew: Crew
    shelf: Shelf
    mode: Mode
    part: Part
    task: Task
    is_repair: bool
    number: int
    queued_at: float
    interrupted: bool
    team_is_there: bool
    is_short: bool
    travels: Draws
    leads: Draws


class Mode(Struct):
    job: Job
    fails_at: float
    born: float
    limit: float
    hazards: Draws
    life: Law
    life_after_repair: Law
    restores: float
    kijima: int
    age_after_repair: float


class Part(Struct):
    job: Job
    born: float
    breaks_at: float
    speed: float
    nominal_loss: float
    speeds: Draws
    loss: float
    cylinder_factor: float
    after: float
    exponent: float
    fails_at: float
    watchers: list[Task]


class Duty(Struct):
    scale: float
    exponent: float
    suction_empty: float
    suction_full: float
    discharge_empty: float
    discharge_full: float


class Drive(Struct):
    unit: Unit
    parts: list[Part]
    running: bool
    since: float
    energy: float
    wasted: float
    fuel: float
    power: float
    duty: Duty
    withdrawal: Duty
    store: Store
    fuel_use: float
    fuel_by_hour: bool


class Restoring(Struct):
    job: Job
    share: float


class Task(Struct):
    job: Job
    planner: Planner
    by_calendar: bool
    by_age: bool
    due: bool
    early: bool
    begun: bool
    ordered: bool
    has_part: bool
    is_ready: bool
    is_covered: bool
    due_since: float
    mark: float
    last_mark: float
    intervals: Draws
    lesser: list[Task]
    restores: list[Restoring]
    date_alarm: int
    deadline_alarm: int
    defer: float
    opportunity: float
    allowed: list[bool]
    """By season; empty for any."""
    first: float
    stagger: float
    spreads: bool
    place: int
    units: int
    watched: Part
    limit: float
    reading: float
    inspections: Draws
    errors: Draws
    error: float
    inspection_cost: float


class Planner(Struct):
    unit: Unit
    tasks: list[Task]
    by_hours: list[Task]
    active: Task
    marked: bool
    is_deferring: bool


class Member(Struct):
    """A unit or a block, as its block sees it."""

    unit: Unit
    block: Block
    share: float
    turn: int


class Block(Struct):
    plant: Plant
    running: int
    lacking: int
    out: int
    need: int
    output: float
    live: bool
    series: bool
    leads: bool
    runs_all: bool
    blame_per_unit: float
    out_since: float
    hours_out: list[float]
    deciders: list[Block]
    parent: Block
    supply: Block
    stages: int
    units: list[Unit]
    blocks: list[Block]
    short: list[Block]
    feeds: list[Block]
    stores: list[Store]
    drivers: list[int]
    meter: Meter
    marked: bool
    rank: int
    called: bool
    wanted: bool
    pace: float
    hot: bool
    interlock: bool
    decides: bool
    by_hours: bool
    reserve_pace: float
    members: list[Member]
    working: list[Member]
    reserves: list[Member]
    at_stake: list[Block]
    beneath: list[Block]
    """All that its output depends on, each after its own members and supply, and itself last."""
    could: float
    hours_run: float
    lack: float
    unready: float
    needs: list[int]
    """By season."""


class Meter(Struct):
    since: float
    output: float
    need: int
    was_short: bool
    needed: float
    demanded: float
    short: float
    partial: float
    lost: float
    falls: float
    downtime_cost: float
    topic: int
    """Its number in the log; related quantities follow it."""


class Rota(Struct):
    begins: list[float]
    ends: list[float]
    per_week: float
    offset: float


class Crew(Struct):
    plant: Plant
    repairs: list[Job]
    tasks: list[Job]
    teams: list[Team]
    free: list[Team]
    rota: Rota
    marked: bool
    is_next: bool
    alarm: int
    rate: float
    callout: float
    preempt: bool
    departures: int
    jobs: float
    waited: float
    worked: float
    on_duty: float
    topic: int


class Team(Struct):
    crew: Crew
    job: Job
    alarm: int
    travelling: bool
    since: float
    departure: int


class Shelf(Struct):
    plant: Plant
    alarm: int
    stock: int
    since: float
    deliveries: list[float]
    """The latest first."""
    repairs: list[Job]
    tasks: list[Job]
    marked: bool
    cost: float
    holding: float
    used: float
    stockouts: float
    shelved: float
    waited: float
    topic: int


class CommonCause(Struct):
    alarm: int
    active: bool
    calms: Draws
    repairs: Draws
    holds: list[Job]
    cost: float
    strikes: float


class Kind(Struct):
    """The units of one equipment, for the monthly readings."""

    units: list[Unit]
    failures: float
    down: float


class Plant(Struct):
    now: float
    end: float
    times: list[float]
    winners: list[int]
    leaves: int
    rung: int
    alarms: list[Alarm]
    unsettled: bool
    opening: bool
    busy_crews: int
    marked_blocks: list[Block]
    """The last to be reviewed first."""
    deferring: list[Planner]
    log: list[float]
    log_room: int
    jobs_done: float
    system: Block
    steps: int
    most_steps: int
    first_unit_alarm: int
    units: list[Unit]
    teams: list[Team]
    crews: list[Crew]
    blocks: list[Block]
    shelves: list[Shelf]
    stores: list[Store]
    common_causes: list[CommonCause]
    tasks: list[Task]
    kinds: list[Kind]
    streams: list[Draws]
    seasons: Seasons
    state: Opening
    busy_shelves: list[Shelf]
    marked_planners: list[Planner]
    releasing: list[Planner]
    under_way: list[Planner]
    bound_for: list[Unit]
    to_blame: list[Block]
    losses: list[float]
    timeline: list[float]
    timeline_room: int
    decay: float
    spent: list[float]
    present: list[float]
    energy_price: float
    fixed_cost: float
    month_ends: list[float]
    tallies_taken: int
    points: list[float]
    weights: list[float]
    blame: float
    events: float
    energy: float
    fuel: float
    trouble: int
    no_part: Part
