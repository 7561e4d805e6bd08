"""The typed, frozen scenario."""

import datetime
from collections.abc import Iterable
from functools import cached_property
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, PrivateAttr

from twin import limits
from twin.errors import InputError, unknown
from twin.findings import Finding, heaviest_first
from twin.scenario.carried import CarriedFinding, carried
from twin.scenario.doubted import Input, inputs_in
from twin.scenario.loading.document import Document
from twin.scenario.log_answers import LogAnswers
from twin.scenario.logged_as import LoggedAs
from twin.scenario.maintenance.dates import Days
from twin.scenario.maintenance.policies import Outage, Policy, Task, with_included
from twin.scenario.network.networks import Coupling, Network
from twin.scenario.pipeline.pipelines import Pipeline
from twin.scenario.pipeline.route import Route
from twin.scenario.planning.fleet import FleetStudy
from twin.scenario.planning.supply import SupplyStudy
from twin.scenario.seasonal import calendar
from twin.scenario.seasonal.seasons import Season, Store
from twin.scenario.start.state import State, UnitState
from twin.scenario.station.blocks import Block
from twin.scenario.station.capacity import AirTemperature
from twin.scenario.station.equipment import CommonCause, Equipment, FailureMode, unit_names
from twin.scenario.station.gas import Gas
from twin.scenario.station.resources import Crew, Spare
from twin.scenario.station.structure import Structure
from twin.scenario.station.work import ReworkRepair, rework_name
from twin.scenario.values.fields import (
    BlockName,
    CostRate,
    EnergyPrice,
    Hours,
    Moment,
    Name,
    PositiveHours,
    Section,
    Text,
    YearlyShare,
)

TOTAL = "total"
RUN_TO_FAILURE = "run-to-failure"


class Scenario(Section):
    """A plant and the time over which it is studied. Get one from `twin.load`."""

    format: Annotated[Literal[1], BeforeValidator(lambda value: 1 if value == "1" else value)]
    name: Name = "scenario"
    description: Text = ""
    assumptions: tuple[Text, ...] = ()
    """Inputs that are assumed, not measured or published; results repeat them."""
    findings: tuple[CarriedFinding, ...] = ()
    """What speaks against the plant as a model of its records; every study repeats them."""
    log: LogAnswers | None = None
    logged_as: tuple[LoggedAs, ...] = ()
    fitted: dict[Text, Text] = Field(default_factory=dict)
    """The lives and repairs that a fit wrote, each in outline, to tell when one is changed."""
    start: Moment = datetime.datetime(2001, 1, 1)
    horizon: PositiveHours = 0.0
    warmup: Hours = 0.0
    tasks_in_warmup: bool = False
    """Whether calendar tasks are done in the warm-up too."""
    currency: Text = ""
    discount: YearlyShare = 0.0
    fixed_cost: CostRate = 0.0
    spares: dict[Name, Spare] = Field(default_factory=dict)
    crews: dict[Name, Crew] = Field(default_factory=dict)
    equipment: dict[Name, Equipment] = Field(default_factory=dict)
    common_causes: dict[Name, CommonCause] = Field(default_factory=dict)
    blocks: dict[Name, Block] = Field(default_factory=dict)
    system: BlockName | None = None
    energy_price: EnergyPrice = 0.0
    gas: Gas | None = None
    air_temperature: AirTemperature | None = None
    seasons: dict[Name, Season] = Field(default_factory=dict)
    storage: dict[Name, Store] = Field(default_factory=dict)
    networks: dict[Name, Network] = Field(default_factory=dict)
    coupling: Coupling = "joint"
    pipelines: dict[Name, Pipeline] = Field(default_factory=dict)
    state: State | None = None
    supply_study: SupplyStudy | None = None
    fleet_study: FleetStudy | None = None
    outages: tuple[Outage, ...] = ()
    barred: tuple[Days, ...] = ()
    """When `twin schedule` may put no work."""
    policies: dict[Name, Policy] = Field(default_factory=dict, max_length=limits.POLICIES)

    _document: Document = PrivateAttr()
    _remarks: tuple[str, ...] = PrivateAttr(())
    _variants: dict[str, "Scenario"] = PrivateAttr(default_factory=dict)

    def under(self, policy: str | None = None) -> "Scenario":
        """The plant with this policy's overrides in place and no other policy; by default, the first."""
        if policy is not None and policy not in self.policy_names:
            raise InputError(unknown("policy", policy, self.policy_names))
        return self._variants.get(policy or self.policy, self)

    @property
    def carried_findings(self) -> tuple[Finding, ...]:
        return heaviest_first(carried(self.findings, self.assumptions))

    @property
    def policy_names(self) -> tuple[str, ...]:
        return tuple(self.policies) or (RUN_TO_FAILURE,)

    @property
    def policy(self) -> str:
        return self.policy_names[0]

    @cached_property
    def tasks(self) -> dict[str, Task]:
        """The first policy's tasks, with one-off outages as tasks that fall due once."""
        policy = self.policies.get(self.policy, Policy())
        once = {name: outage.as_task(self._hours_until(outage)) for name, outage in self.named_outages}
        return dict(sorted((once | policy.tasks).items()))

    @property
    def named_outages(self) -> list[tuple[str, Outage]]:
        """The plant's own and then the first policy's, each with its name in results."""
        outages = (*self.outages, *self.policies.get(self.policy, Policy()).outages)
        return [(outage.name or f"outage-{number}", outage) for number, outage in enumerate(outages, 1)]

    def _hours_until(self, outage: Outage) -> float:
        """One whose window is open at the start begins at once."""
        hours = self.hours_to(outage.begins)
        return (
            max(hours, 0.0) if outage.window and not outage.date and outage.window[1] >= self.start else hours
        )

    @property
    def dated_until(self) -> datetime.datetime | None:
        return self.policies.get(self.policy, Policy()).dated_until

    @property
    def undated_outages(self) -> int:
        return sum(not outage.date for _, outage in self.named_outages)

    @cached_property
    def tasks_of(self) -> dict[str, dict[str, Task]]:
        """The tasks of each unit that has any."""
        found: dict[str, dict[str, Task]] = {}
        for name, task in self.tasks.items():
            for unit in self.units_in(task.equipment):
                found.setdefault(unit, {})[name] = task
        return found

    @cached_property
    def turns(self) -> dict[str, dict[str, int]]:
        """For each task, the place of each of its units, by which they are staggered."""
        return {
            name: {unit: place for place, unit in enumerate(self.units_in(task.equipment))}
            for name, task in self.tasks.items()
        }

    @cached_property
    def doubts(self) -> list[Input]:
        """Of the plant under its first policy."""
        return [
            input
            for input in inputs_in(self)
            if (isinstance(input.doubt, float) or input.doubt.has_its_doubt)
            and (input.keys[0] != "policies" or input.keys[1] == self.policy)
            # An interval is a choice, and a supply study has chosen already.
            and not (self.document.moved and ("every" in input.keys or input.keys[0] == "supply_study"))
        ]

    @cached_property
    def season_starts(self) -> list[calendar.SeasonStart]:
        return calendar.season_starts(self.start, self.seasons, -self.warmup, self.horizon)

    @cached_property
    def months(self) -> list[calendar.Month]:
        return calendar.months(self.start, self.horizon)

    @cached_property
    def unit_states(self) -> dict[str, UnitState]:
        """A unit's own entry takes the place of its equipment's."""
        given = self.state.units if self.state else {}
        names = sorted(given, key=lambda name: name not in self.equipment)
        return {unit: given[name] for name in names for unit in self.units_in([name])}

    def jobs_with_rework(self, unit: str) -> dict[str, FailureMode | Task]:
        """The unit's modes and tasks whose work may leave a fault."""
        jobs = self.equipment[self.equipment_of[unit]].failures | self.tasks_of.get(unit, {})
        return {name: job for name, job in sorted(jobs.items()) if job.rework}

    def reworks_of(self, unit: str) -> dict[str, ReworkRepair]:
        """The repairs of those faults, by the names of their causes."""
        jobs = self.jobs_with_rework(unit)
        return {rework_name(name): job.rework.work_after(job) for name, job in jobs.items() if job.rework}

    def tasks_in_repair(self, unit: str, mode: str) -> list[str]:
        """The unit's tasks whose work the repair of this mode does. None for any other cause."""
        spec = self.equipment[self.equipment_of[unit]].failures.get(mode)
        return with_included(self.tasks_of.get(unit, {}), spec.includes) if spec else []

    @cached_property
    def rework_causes(self) -> list[str]:
        """Under any of its policies: the names that a log may use."""
        plants = map(self.under, self.policy_names)
        return sorted(
            {name for plant in plants for unit in plant.equipment_of for name in plant.reworks_of(unit)}
        )

    def stores_of(self, unit: str) -> list[str]:
        """The stores for which the unit moves gas."""
        around = self.structure.around(unit)
        return sorted(name for name, store in self.storage.items() if store.by in around)

    def hours_to(self, moment: datetime.datetime) -> float:
        return (moment - self.start) / datetime.timedelta(hours=1)

    @property
    def file_remarks(self) -> tuple[str, ...]:
        """Where the files of values that it names do not fit the way in which they are played."""
        return self._remarks

    @property
    def document(self) -> Document:
        """The scenario as it was written, with any overrides in place."""
        return self._document

    @cached_property
    def units(self) -> dict[str, tuple[str, ...]]:
        """The names of each equipment's units."""
        return {name: unit_names(name, e.count, e.tags) for name, e in sorted(self.equipment.items())}

    @cached_property
    def equipment_of(self) -> dict[str, str]:
        return {unit: name for name, units in self.units.items() for unit in units}

    @cached_property
    def structure(self) -> Structure:
        return Structure(self.blocks, self.units)

    @cached_property
    def routes(self) -> dict[str, Route]:
        return {name: Route(line) for name, line in sorted(self.pipelines.items())}

    @property
    def carriers(self) -> dict[str, str]:
        """Each network and pipeline, with what it carries. They read the engines' timelines."""
        networks = {name: network.carrier for name, network in sorted(self.networks.items())}
        return networks | dict.fromkeys(sorted(self.pipelines), "gas")

    @cached_property
    def headline(self) -> str | None:
        """The block named by `system`, or else the only one that could be meant."""
        candidates = self.structure.outermost
        return self.system or (candidates[0] if len(candidates) == 1 else None)

    def units_in(self, names: Iterable[str]) -> tuple[str, ...]:
        """Names of equipment or of single units, as units."""
        return tuple(dict.fromkeys(unit for name in names for unit in self.units.get(name, (name,))))
