"""One replication of a plant: its parts, put together."""

from __future__ import annotations

from collections.abc import Iterator

from twin.model.resolved import unit_of
from twin.plant.agenda import Agenda
from twin.plant.block import Block
from twin.plant.clock import Clock
from twin.plant.common_cause import CommonCause
from twin.plant.crew import Crew
from twin.plant.demand import Air, AirCooled, Demand
from twin.plant.initial_conditions import InitialCondition, initial_conditions_of
from twin.plant.jobs import Cause
from twin.plant.ledger import FIXED, Ledger
from twin.plant.member import Member
from twin.plant.periods import EquipmentMonths, UnitYears
from twin.plant.planner import Planner
from twin.plant.replication import END, PeriodEnd, Replication
from twin.plant.seasons import Seasons
from twin.plant.shelf import Shelf
from twin.plant.store import Store
from twin.plant.structs import HORIZON, MONTH, YEAR, Struct, total
from twin.plant.unit import Unit
from twin.scenario.model import TOTAL, Scenario
from twin.scenario.network import wiring
from twin.scenario.pipeline import drivers
from twin.scenario.seasonal.calendar import year_ends
from twin.scenario.station import blocks
from twin.scenario.values.doubts import Drawn

_ALWAYS_RUNNING = blocks.Block.model_construct(of=())


class Plant(Replication):
    agenda: Agenda
    ledger: Ledger
    system: Block | None  # The block whose output the results lead with.
    stations: list[Block]  # The blocks that drive a pipeline's stations.
    attributing_block: Block | None  # The station whose loss is being attributed just now, if any.
    opening: bool  # True during the first instant.
    jobs_done: float
    units: list[Unit]
    crews: list[Crew]
    blocks: list[Block]  # In the order of their reviews. The last holds the units that are in no block.
    shelves: list[Shelf]
    stores: list[Store]
    common_causes: list[CommonCause]
    seasons: Seasons | None
    demands: list[Demand]
    air: Air | None
    initial_conditions: list[InitialCondition]
    months: list[EquipmentMonths]
    years: list[UnitYears]
    fixed_cost: float
    blame: float = total()
    events: float = total()
    energy: float = total(MONTH)
    fuel: float = total(MONTH)
    most_jobs: int
    """How many jobs can wait at once: a repair for each unit, and each of its derates and tasks."""
    named_units: dict[str, Unit]
    named_crews: dict[str, Crew]
    named_blocks: dict[str, Block]
    named_shelves: dict[str, Shelf]
    named_stores: dict[str, Store]

    def __init__(
        self, scenario: Scenario, clock: Clock, *, monthly: bool = False, yearly: bool = False
    ) -> None:
        super().__init__(scenario, clock)
        self.key = (TOTAL,)
        self.fixed_cost = scenario.fixed_cost
        self.agenda = Agenda(self)
        self.ledger = Ledger(scenario.discount)
        derates = {
            name: sum(bool(mode.derates) for mode in spec.failures.values())
            for name, spec in scenario.equipment.items()
        }
        self.most_jobs = sum(
            1 + derates[kind] + len(scenario.tasks_of.get(unit, ()))
            for unit, kind in scenario.equipment_of.items()
        )
        self._add_parts(monthly)
        self._add_blocks()
        for name, unit in self.named_units.items():
            if name in scenario.tasks_of or derates[scenario.equipment_of[name]]:
                unit.planner = Planner(unit, scenario.tasks_of.get(name, {}))
        self._add_stations()
        self.initial_conditions = list(initial_conditions_of(self))
        times = {HORIZON: [0.0, Drawn.of(scenario.horizon, END)]}
        if monthly:
            self.months = [
                EquipmentMonths(name, self._units(units)) for name, units in scenario.units.items()
            ]
            times[MONTH] = [0.0, *(month.ends for month in scenario.months)]
        if yearly:
            self.years = [UnitYears(unit) for unit in self.units]
            times[YEAR] = [0.0, *year_ends(scenario.start, scenario.horizon)]
        period_ends = (PeriodEnd(time, period) for period in times for time in times[period])
        self.period_ends = sorted(period_ends, key=lambda period_end: period_end.time)

    def _units(self, names: tuple[str, ...] | list[str]) -> list[Unit]:
        return [self.named_units[name] for name in names]

    def _add_parts(self, monthly: bool) -> None:
        """Make the parts in the order in which they act within an instant: by kind, and then by name."""
        scenario = self.scenario
        self.named_stores = {name: Store(self, name, monthly=monthly) for name in sorted(scenario.storage)}
        self.seasons = Seasons(self) if scenario.seasons else None
        self.named_shelves = {name: Shelf(self, name, spec) for name, spec in sorted(scenario.spares.items())}
        self.named_crews = {name: Crew(self, name, spec) for name, spec in sorted(scenario.crews.items())}
        common_causes = sorted(scenario.common_causes.items())
        self.common_causes = [CommonCause(self, name, spec) for name, spec in common_causes]
        self.named_units = {
            name: Unit(self, name, scenario.equipment[kind])
            for name, kind in sorted(scenario.equipment_of.items())
        }
        for name, crew in self.named_crews.items():
            crew.hire(scenario.crews[name].size)
        for common, (name, spec) in zip(self.common_causes, common_causes, strict=True):
            common.holds = [Cause(unit, name) for unit in self._units(sorted(scenario.units_in(spec.units)))]
        self.stores = list(self.named_stores.values())
        self.shelves = list(self.named_shelves.values())
        self.crews = list(self.named_crews.values())
        self.units = list(self.named_units.values())

    def _add_blocks(self) -> None:
        scenario = self.scenario
        structure = self.scenario.structure
        self.named_blocks = {}
        named = self.named_blocks
        # Members come after their block in the order of reviews, so they are made first by going backwards.
        for rank, name in reversed(list(enumerate(structure.order))):
            members: list[Member] = [named.get(m) or self.named_units[m] for m in structure.members[name]]
            named[name] = Block(self, name, scenario.blocks[name], rank, members)
        for name, block in named.items():
            affected = [named[other] for other in structure.affected_by(name)]
            block.deciders = [other for other in affected if other.reserves or other.interlock]
            block.at_stake = [other for other in affected if not other.parent or other.meter.is_priced]
            block.supply = named.get(scenario.blocks[name].powered_by or "")
            block.feeds = [named[fed] for fed in structure.powers.get(name, ())]
            block.beneath = [named[other] for other in structure.beneath(name)]
            block.stores = [
                store for own, store in self.named_stores.items() if scenario.storage[own].by == name
            ]
            for store in block.stores:
                store.block = block
        loose: list[Member] = [unit for unit in self.units if unit.name not in structure.parent]
        self.blocks = [*reversed(named.values()), Block(self, "", _ALWAYS_RUNNING, len(named), loose)]
        for driver, name in enumerate(wiring.drivers(scenario)):
            for part in scenario.units_in([name]):
                member = named.get(part) or self.named_units[part]
                member.drivers = [*member.drivers, driver]
        self.demands = [block.demand for block in self.blocks if block.demand]
        if scenario.air_temperature:
            specs = ((unit, unit_of(scenario, unit.name).equipment.warm_air) for unit in self.units)
            cooled = [AirCooled(unit, spec) for unit, spec in specs if spec and unit.block.demand]
            self.air = Air(self, scenario.air_temperature, cooled)
        if self.seasons:
            self.seasons.blocks = [named[name] for name in self.seasons.ruled]
        if scenario.headline:
            self.system = named[scenario.headline]
            self.system.meter.is_blamed = True

    def _add_stations(self) -> None:
        """Give each cause that can lower a pipeline station's output a topic in the timeline."""
        self.stations = [self.named_blocks[name] for name in drivers.station_blocks(self.scenario)]
        for block in self.stations:
            block.meter.is_blamed = True
        for place, (name, unit, own) in enumerate(drivers.loss_causes(self.scenario)):
            for cause in self.named_units[unit].causes:
                if cause.name == own:
                    cause.attributing_blocks = [*cause.attributing_blocks, self.named_blocks[name]]
                    cause.topics = [*cause.topics, -1 - place]  # the topics from 0 on are capacities

    def accumulators(self, period: int) -> Iterator[Struct]:
        yield from (self, self.ledger, *self.crews, *self.shelves, *self.stores, *self.common_causes)
        yield from (*self.months, *self.years)
        yield from (days for store in self.stores for days in store.fill_days if days)
        for unit in self.units:
            yield unit
            if unit.drive:
                yield unit.drive
            yield from unit.causes
            yield from (failure.time for failure in unit.degraded_or_hidden)
        for block in self.blocks[:-1]:
            if period == HORIZON or block is self.system:
                yield from (block, block.meter, block.blame)

    # Playing.

    def begin(self) -> None:
        if self.seasons:
            self.seasons.draw_dates()
        for shelf in self.shelves:
            shelf.mark()
        for common in self.common_causes:
            common.begin_period(False, self.now, self.now + common.lives.draw())
        for unit in self.units:
            unit.open()
            if unit.planner:
                for task in unit.planner.tasks:
                    task.open()
        self.opening = True
        for demand in self.demands:
            demand.wake()
        if self.air:
            self.air.wake()
        for condition in self.initial_conditions:
            condition.apply()
        if self.seasons:
            self.seasons.begin()
        for place in range(len(self.blocks) - 1, -1, -1):
            self.blocks[place].mark()
        while self.agenda.blocks:
            self.agenda.review_a_block()
        self.opening = False

    def settle(self) -> None:
        self.agenda.take_next()

    def pass_time(self, hours: float) -> None:
        if self.system and self.system.meter.is_losing:
            self.system.blame.share_out(hours * (1 - self.system.meter.output) * self.system.meter.need)
        if self.stations:
            self._attribute_for_pipelines(hours)

    def _attribute_for_pipelines(self, hours: float) -> None:
        for block in self.stations:
            if block.meter.is_losing:
                self.attributing_block = block
                block.blame.share_out(hours * (1 - block.meter.output))
        self.attributing_block = None

    def note(self, topic: int, value: float) -> None:
        """Record a quantity, if this replication keeps its events."""
        if self.journal:
            self.journal.value(self.now, topic, value, always=False)

    def trace(self, member: Member, change: float) -> None:
        """Tell the networks and pipelines that a member's capacity has changed."""
        for driver in member.drivers:
            if self.timeline:
                self.timeline.write(self.now, driver, change)

    # Reading the totals.

    def update_period(self, period: int) -> None:
        if period == HORIZON:
            self._update_totals()
        elif period == MONTH:
            self._read_month()
        else:
            for year in self.years:
                year.read()

    def _update_totals(self) -> None:
        self.blame = 0.0
        self.events = self.jobs_done
        self.ledger.accrue(FIXED, self.fixed_cost, 0.0, self.now)
        for unit in self.units:
            unit.catch_up()
            if unit.drive:
                unit.drive.update_totals()
            for failure in unit.degraded_or_hidden:
                failure.update_totals()
            for cause in unit.causes:
                self.blame += cause.blame
                self.events += cause.count
        for block in self.blocks:
            block.update_totals()
            self.blame += block.blame.too_small
        for crew in self.crews:
            crew.update_totals()
        for shelf in self.shelves:
            shelf.update_totals()
        if self.seasons:
            for store in self.stores:
                store.update_totals(self.seasons)

    def _read_month(self) -> None:
        self.energy = 0.0
        self.fuel = 0.0
        for unit in self.units:
            if unit.drive:
                unit.drive.update_totals()
                self.energy += unit.drive.energy
                self.fuel += unit.drive.fuel
        for equipment in self.months:
            equipment.read()
        if self.system:
            self.system.meter.update_totals()
        for store in self.stores:
            store.read_level()
