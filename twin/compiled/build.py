"""A scenario's equipment, tasks and blocks as Structs, made in the order of `twin.simulation.plant`."""

from math import inf, log1p, nan
from typing import Any, TypeVar

from twin.compiled import model
from twin.compiled.law_model import Draws, Law
from twin.compiled.laws import as_struct
from twin.compiled.model import (
    Block,
    Crew,
    Job,
    Member,
    Meter,
    Mode,
    Part,
    Planner,
    Plant,
    Shelf,
    Task,
    Unit,
)
from twin.compiled.storage_model import Store
from twin.compiled.structs import Room, Struct
from twin.draws.streams import label
from twin.results.totals import RUNNING, STANDBY, STATES
from twin.scenario.maintenance import policies
from twin.scenario.model import Scenario
from twin.scenario.network import wiring
from twin.scenario.start.opening import calendar_offset
from twin.scenario.station import blocks, equipment
from twin.scenario.station.drive import Compression, ends
from twin.scenario.station.work import Work
from twin.scenario.values import distributions

Made = TypeVar("Made", bound=Struct)
_NEVER = distributions.Fixed.model_construct(hours=inf)


class Builder:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.begin = scenario, -scenario.warmup or 0.0
        self.structs: list[Struct] = []
        self.plant = self.make(Plant, alarms=[], streams=[], tasks=[], teams=[])
        self.topics: list[tuple[str, str]] = [(unit, "") for unit in sorted(scenario.equipment_of)]
        self.cause_names: list[str] = []
        self.jobs: dict[tuple[str, str], Job] = {}
        self.crews: dict[str, Crew] = {}
        self.shelves: dict[str, Shelf] = {}
        self.stores: dict[str, Store] = {}
        self.units: dict[str, Unit] = {}
        self.blocks: dict[str, Block] = {}
        self._laws: dict[distributions.Law, Law] = {}

    def make(self, struct: type[Made], /, **fields: Any) -> Made:
        self.structs.append(made := struct(**fields))
        return made

    def alarm(self, kind: int, owner: int) -> int:
        self.plant.alarms.append(self.make(model.Alarm, kind=kind, owner=owner))
        return len(self.plant.alarms) - 1

    def topic(self, subject: str, *quantities: str) -> int:
        self.topics += [(subject, quantity) for quantity in quantities]
        return len(self.topics) - len(quantities)

    def law(self, law: distributions.Law) -> Law:
        if law not in self._laws:
            self._laws[law] = self.make(Law, **as_struct(law))
        return self._laws[law]

    def draws(self, law: distributions.Law | None, *names: str) -> Draws:
        self.plant.streams.append(draws := self.make(Draws, counter=label(*names), law=law and self.law(law)))
        return draws

    def cause(self, unit: str, name: str, **fields: Any) -> Job:
        job = self.jobs[unit, name] = self.make(
            Job, unit=self.units[unit], number=len(self.cause_names), **{"is_repair": True} | fields
        )
        self.cause_names.append(name)
        self.units[unit].causes.append(job)
        return job

    def job(self, unit: str, name: str, work: Work, duration: distributions.Law, **fields: Any) -> Job:
        job = self.cause(
            unit, name, cost=work.cost, durations=self.draws(duration, unit, name, "work"), **fields
        )
        if work.crew:
            job.crew, job.travels = (
                self.crews[work.crew],
                self.draws(self.scenario.crews[work.crew].travel, unit, name, "travel"),
            )
        if work.spare:
            job.shelf, job.leads = (
                self.shelves[work.spare],
                self.draws(self.scenario.spares[work.spare].lead, unit, name, "lead"),
            )
        return job

    def add_unit(self, name: str) -> None:
        scenario, kind = self.scenario, self.scenario.equipment_of[name]
        spec, hours = scenario.equipment[kind], [0.0] * len(STATES)
        hours[RUNNING] = scenario.unit_states[name].hours_run if name in scenario.unit_states else 0.0
        unit = self.make(
            Unit,
            plant=self.plant,
            state=STANDBY,
            since=self.begin,
            fit=True,
            failure_factor=1.0,
            hours=hours,
            modes=[],
            causes=[],
        )
        unit.alarm, unit.number, self.units[name] = len(self.plant.alarms), len(self.units), unit
        self.plant.alarms.append(None)  # type: ignore[arg-type]  # units are found by their alarm's number
        if scenario.seasons:
            unit.factors = [season.factor_of(kind) for _, season in sorted(scenario.seasons.items())]
        if scenario.common_causes:
            unit.held_by = Room(len(scenario.common_causes))
        for mode_name, failure in sorted(spec.failures.items()):
            mode = self.make(
                Mode,
                restores=failure.restores,
                kijima=failure.kijima,
                hazards=self.draws(None, name, mode_name, "life"),
            )
            mode.life, mode.life_after_repair = (
                self.law(failure.life),
                self.law(failure.life_after_repair or failure.life),
            )
            mode.job = self.job(name, mode_name, failure, failure.repair, mode=mode)
            unit.modes.append(mode)
        if spec.has_drive:
            unit.drive = self._drive(name, spec)
        if risky := spec.start_failure:
            unit.failed_start = self.job(name, equipment.START_FAILURE, risky, risky.repair)
            unit.start_risk = -log1p(-risky.probability) if risky.probability < 1 else inf
            unit.start_hazards = self.draws(None, name, equipment.START_FAILURE)
        if spec.start_time.expected:
            unit.slow_start = self.cause(name, equipment.STARTING, is_repair=False)
            unit.start_times = self.draws(spec.start_time, name, equipment.STARTING)

    def _drive(self, name: str, spec: equipment.Equipment) -> model.Drive:
        drive, power = self.make(model.Drive, unit=self.units[name], since=self.begin, parts=[]), spec.power
        for part_name, wear in sorted(spec.wear.items()):
            speeds = (
                distributions.Lognormal.model_construct(mean=1.0, sd=wear.spread)
                if wear.spread
                else distributions.Fixed(hours=1.0)
            )
            figures = {
                key: getattr(wear, key) or 0.0
                for key in ("loss", "cylinder_factor", "after", "exponent", "fails_at")
            }
            part = self.make(
                Part,
                born=drive.unit.hours[RUNNING],
                watchers=[],
                speeds=self.draws(speeds, name, part_name, "speed"),
                **figures,
            )
            part.job = self.job(name, part_name, wear, wear.repair or distributions.NO_TIME, part=part)
            drive.parts.append(part)
        if spec.fuel_use:
            drive.fuel_use, drive.fuel_by_hour = spec.fuel_use.amount, spec.fuel_use.per == "h"
        if not isinstance(power, Compression):
            drive.power = power or 0.0
            return drive
        for field, duty in (("duty", power), ("withdrawal", power.withdrawal)):
            if duty:
                made = self.make(model.Duty, scale=power.scale(duty), exponent=power.exponent)
                (made.suction_empty, made.suction_full), (made.discharge_empty, made.discharge_full) = (
                    ends(duty.suction),
                    ends(duty.discharge),
                )
                setattr(drive, field, made)
        for store in self.scenario.stores_of(name)[:1]:
            drive.store = self.stores[store]
            drive.store.drives.append(drive)
        return drive

    def add_tasks(self, unit: str, specs: dict[str, policies.Task]) -> None:
        self.units[unit].planner = planner = self.make(Planner, unit=self.units[unit])
        tasks = {name: self._task(unit, name, spec, planner) for name, spec in specs.items()}
        spec = self.scenario.equipment[self.scenario.equipment_of[unit]]
        for name, task in tasks.items():
            task.lesser = [tasks[lesser] for lesser in policies.included(specs, name)]
            shares = {
                aged: policies.restored_share(specs, name, aged)
                for aged in (*sorted(spec.failures), *sorted(spec.wear))
            }
            task.restores = [
                self.make(model.Restoring, job=self.jobs[unit, aged], share=share)
                for aged, share in shares.items()
                if share
            ]
        planner.tasks, planner.by_hours = (
            list(tasks.values()),
            [task for task in tasks.values() if not task.by_calendar],
        )

    def _task(self, unit: str, name: str, spec: policies.Task, planner: Planner) -> Task:
        scenario, number = self.scenario, len(self.plant.tasks)
        task = self.make(
            Task,
            planner=planner,
            by_calendar=spec.clock == "calendar",
            by_age=spec.clock == "age",
            defer=spec.defer,
        )
        self.plant.tasks.append(task)
        task.job = self.job(unit, name, spec, spec.duration, task=task, is_repair=False)
        task.intervals, task.opportunity = (
            self.draws(spec.every or _NEVER, unit, name, "every"),
            spec.opportunity or 0.0,
        )
        task.first, task.spreads = nan if spec.first is None else spec.first, spec.stagger is True
        task.stagger, task.place, task.units = (
            float(spec.stagger),
            scenario.turns[name][unit],
            len(scenario.turns[name]),
        )
        by_date = task.by_calendar or spec.inspect
        task.last_mark = (
            calendar_offset(scenario) * bool(spec.every or spec.inspect)
            if by_date
            else planner.unit.hours[RUNNING]
        )
        if by_date:
            task.date_alarm = self.alarm(model.DATE, number)
        if spec.defer:
            task.deadline_alarm = self.alarm(model.DEADLINE, number)
        if spec.season:
            task.allowed = [season in spec.season for season in sorted(scenario.seasons)]
        if spec.above:
            task.limit, task.watched = spec.above, self.jobs[unit, spec.wear or ""].part
            task.watched.watchers.append(task)
        if inspection := spec.inspect:
            task.inspections, task.errors = (
                self.draws(inspection.every, unit, name, "every"),
                self.draws(None, unit, name, "error"),
            )
            task.error, task.inspection_cost = inspection.error, inspection.cost
        return task

    def add_blocks(self) -> None:
        scenario, structure, named = self.scenario, self.scenario.structure, self.blocks
        for name in structure.order:
            named[name] = self._block(name, scenario.blocks[name])
        named[""] = self._block("", blocks.Block.model_construct(of=()))
        self._adopt(named[""], [unit for unit in self.units if unit not in structure.parent])
        for name in structure.order:
            block, spec, affected = named[name], scenario.blocks[name], structure.affected_by(name)
            self._adopt(block, list(structure.members[name]))
            block.deciders = [named[other] for other in affected if named[other].decides]
            block.at_stake = [
                named[other]
                for other in affected
                if other not in structure.parent or scenario.blocks[other].downtime_cost
            ]
            block.feeds = [named[fed] for fed in structure.powers.get(name, ())]
            block.beneath = [named[other] for other in self._beneath(name, {})]
            block.stores = [
                self.stores[store] for store, own in sorted(scenario.storage.items()) if own.by == name
            ]
            block.needs = [season.need.get(name, spec.need) for _, season in sorted(scenario.seasons.items())]
            if spec.powered_by:
                block.supply = named[spec.powered_by]
        for driver, name in enumerate(wiring.drivers(scenario)):
            for part in scenario.units_in([name]):
                vars(named.get(part) or self.units[part]).setdefault("drivers", []).append(driver)

    def _beneath(self, name: str, found: dict[str, None]) -> dict[str, None]:
        if name in self.scenario.blocks and name not in found:
            for other in (
                *self.scenario.structure.members[name],
                self.scenario.blocks[name].powered_by or "",
            ):
                self._beneath(other, found)
            found[name] = None
        return found

    def _block(self, name: str, spec: blocks.Block) -> Block:
        block = self.make(
            Block,
            plant=self.plant,
            rank=len(self.blocks),
            need=spec.need,
            stages=spec.stages,
            called=True,
            wanted=True,
        )
        block.series, block.hot, block.interlock = (
            spec.series is not None,
            not spec.keeps_reserves,
            spec.interlock,
        )
        block.leads, block.by_hours = (
            spec.keeps_reserves and spec.rotation == "lead",
            spec.rotation == "least_hours",
        )
        block.decides, block.reserve_pace, block.out_since = (
            spec.keeps_reserves or spec.interlock,
            spec.reserve_pace,
            self.begin,
        )
        block.meter = self.make(
            Meter,
            since=self.begin,
            downtime_cost=spec.downtime_cost,
            topic=self.topic(name, "output", "need"),
        )
        return block

    def _adopt(self, block: Block, names: list[str]) -> None:
        block.members = [
            self.make(Member, unit=self.units.get(name), block=self.blocks.get(name)) for name in names
        ]
        block.units = [self.units[name] for name in names if name in self.units]
        block.blocks = [self.blocks[name] for name in names if name in self.blocks]
        block.short, block.hours_out = list(block.blocks), [0.0] * (len(names) + 1)
        if not block.hot:
            block.working, block.reserves = Room(len(names)), Room(len(names))
        for unit in block.units:
            unit.block = block
        for member in block.blocks:
            member.parent = block
