"""Every metric of a station, in terms of the totals."""

from collections.abc import Iterable, Iterator
from math import inf

from twin.model.resolved import unit_of
from twin.results.fleet_metrics import fleet_metrics
from twin.results.indices import INDICES, Tally
from twin.results.metric import Form, Metric, Sum, added
from twin.results.network_metrics import network_metrics
from twin.results.pipeline_metrics import fuel_burnt, pipeline_metrics
from twin.results.totals import COST_PARTS, MOST_OUT, STATES, Key
from twin.scenario.model import TOTAL, Scenario
from twin.scenario.station.causes import CauseKind, cause_subjects, causes_by_unit
from twin.scenario.station.equipment import START_FAILURE
from twin.scenario.values.distributions import Fixed
from twin.scenario.values.quantities import YEAR


def station_metrics(scenario: Scenario) -> list[Metric]:
    return fleet_metrics(scenario) if scenario.fleet_study else list(_Catalogue(scenario).metrics())


class _Catalogue:
    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.years = scenario.horizon / YEAR
        self.causes = causes_by_unit(scenario)
        self.switched = _switched_units(scenario)

    def metrics(self) -> Iterator[Metric]:
        scenario = self.scenario
        for block in sorted(scenario.blocks, key=lambda name: (name != scenario.headline, name)):
            yield from self.block(block)
        yield from self.total()
        yield from self.emissions(TOTAL, scenario.equipment_of)
        yield from network_metrics(scenario)
        yield from pipeline_metrics(scenario)
        for name, units in scenario.units.items():
            yield from self.machines(name, units)
            for unit in units:
                yield from self.machines(unit, (unit,))
        for subject, (cause, units) in cause_subjects(scenario).items():
            yield from self.cause(subject, cause, units)
        for name in sorted(scenario.common_causes):
            yield Metric(name, "strikes", "1/yr", {(name, "strikes"): 1}, self.years, "count")
        for name in sorted(scenario.crews):
            yield from self.crew(name)
        for name in sorted(scenario.spares):
            yield from self.spare(name)
        for name in sorted(scenario.storage):
            yield from self.store(name)

    def block(self, name: str) -> Iterator[Metric]:
        def of(field: str) -> Sum:
            return {(name, field): 1.0}

        scenario = self.scenario
        needed = of("needed")
        horizon = self.scenario.horizon
        spec = scenario.blocks[name]
        members = scenario.structure.members[name]
        units_only = not any(member in scenario.blocks for member in members)
        most_need = max([spec.need, *(season.need.get(name, 0) for season in scenario.seasons.values())])
        can_be_partial = (
            most_need > spec.stages
            or not units_only
            or bool(spec.demand)
            or any(
                mode.derates
                for unit in members
                for mode in unit_of(scenario, unit).equipment.failures.values()
            )
        )
        yield Metric(name, "availability", "share", of("short"), needed, "complement", 1)
        yield Metric(
            name, "partial_availability", "share", of("partial"), needed, ceiling=1, varies=can_be_partial
        )
        yield Metric(name, "production_availability", "share", of("lost"), of("demanded"), "complement", 1)
        yield Metric(name, "full_readiness", "share", of("unready"), horizon, "complement", 1)
        yield Metric(name, "outage_frequency", "1/yr", of("falls"), self.years, "count")
        yield Metric(name, "mean_outage", "h", of("short"), of("falls"))
        yield Metric(name, "reliability", "probability", of("falls"), 1.0, "never", 1)
        yield Metric(
            name,
            "lost_output",
            "h/yr",
            {(name, "lost"): 1 / spec.usual_need},
            self.years,
            ceiling=inf if spec.demand else YEAR * most_need / spec.need,
        )
        if spec.demand:
            amount = "m3/yr" if spec.demand.carrier == "gas" else "MWh/yr"
            yield Metric(name, "demand", amount, of("demanded"), self.years)
            yield Metric(name, "not_delivered", amount, of("lost"), self.years)
            yield from self.criticality(name, [(name, "too_small")])
        if each := spec.gas_per_need:
            yield Metric(
                name, "throughput", "m3/yr", {(name, "demanded"): each, (name, "lost"): -each}, self.years
            )
        if units_only and len(members) <= MOST_OUT:
            for count in range(len(members) + 1):
                yield Metric(name, f"units_out_{count}", "share", of(f"out_{count}"), horizon, ceiling=1)

    def of_causes(self, units: tuple[str, ...], field: str, *kinds: CauseKind) -> list[Key]:
        return [
            (unit, cause, field)
            for unit in units
            for cause, kind in self.causes[unit].items()
            if kind in kinds or not kinds
        ]

    def criticality(self, subject: str, keys: list[Key]) -> Iterator[Metric]:
        if self.scenario.headline:
            yield Metric(subject, "criticality", "share", added(keys), {(TOTAL, "blame"): 1}, ceiling=1)

    def machines(self, subject: str, units: tuple[str, ...]) -> Iterator[Metric]:
        hours = {state: added((unit, state) for unit in units) for state in STATES}
        failures = added(self.of_causes(units, "count", "failure", "common"))
        tasks = added(self.of_causes(units, "count", "task"))
        yield Metric(subject, "failures", "1/yr", failures, self.years, "count")
        yield Metric(subject, "tasks", "1/yr", tasks, self.years, "count")
        spec = unit_of(self.scenario, units[0]).equipment
        planned = [task for unit in units for task in self.scenario.tasks_of.get(unit, {}).values()]
        possible = {
            "starting": spec.start_time.expected > 0,
            "waiting": any(work.crew or work.spare for work in (*spec.repairs, *planned)),
            "repair": bool(failures),
            "maintenance": bool(tasks),
        }
        for state in STATES:
            most = YEAR * len(units)
            varies = possible.get(state, True)
            yield Metric(
                subject, f"{state}_hours", "h/yr", hours[state], self.years, ceiling=most, varies=varies
            )
        yield Metric(subject, "mtbf", "h", hours["running"], failures)
        yield Metric(subject, "mttr", "h", hours["repair"], failures)
        down = added(self.of_causes(units, "hours", "failure", "common"))
        yield Metric(subject, "mean_downtime", "h", down, failures)
        yield from self.criticality(subject, self.of_causes(units, "blame"))
        yield from self.indices(subject, units)
        drawn = {
            "energy": ("energy", "MWh/yr", spec.power),
            "wasted_energy": ("wasted", "MWh/yr", spec.power and spec.wear),
            "fuel": ("fuel", "m3/yr", spec.fuel_use),
            "vented": ("vented", "m3/yr", spec.vent),
        }
        for name, (field, unit_of_measure, given) in drawn.items():
            if given:
                yield Metric(
                    subject, name, unit_of_measure, added((unit, field) for unit in units), self.years
                )
        yield from self.emissions(subject, units)
        if spec.power and spec.wear:
            wasted = [(unit, "wasted") for unit in units]
            useful = {**added((unit, "energy") for unit in units), **added(wasted, -1.0)}
            yield Metric(subject, "mean_loss", "share", added(wasted), useful)

    def emissions(self, subject: str, units: Iterable[str]) -> Iterator[Metric]:
        if gas := self.scenario.gas:
            specs = {unit: unit_of(self.scenario, unit).equipment for unit in units}
            burnt = added(((unit, "fuel") for unit, spec in specs.items() if spec.fuel_use), gas.co2)
            if subject == TOTAL:
                burnt = {**burnt, **{key: use * gas.co2 for key, use in fuel_burnt(self.scenario).items()}}
            vented = added(((unit, "vented") for unit, spec in specs.items() if spec.vent), gas.methane)
            for name, mass in (("co2", burnt), ("methane", vented)):
                if mass:
                    yield Metric(subject, name, "t/yr", mass, self.years)

    def indices(self, subject: str, units: tuple[str, ...]) -> Iterator[Metric]:
        risky = unit_of(self.scenario, units[0]).equipment.start_failure
        fixed: dict[Tally, float] = {"period": self.scenario.horizon * len(units), "years": self.years}
        keys: dict[Tally, list[Key]] = {
            "running": [(unit, "running") for unit in units],
            "forced": self.of_causes(units, "hours", "failure", "common"),
            "planned": self.of_causes(units, "hours", "task"),
            "starts": [(unit, "starts") for unit in units],
            "failed_starts": [(unit, START_FAILURE, "count") for unit in units if risky],
        }

        def summed(tallies: tuple[Tally, ...]) -> Sum:
            return added(key for tally in tallies for key in keys[tally])

        # A unit that nothing else stops is never started, so a failed start cannot make its indices vary.
        stops = not self.switched.isdisjoint(units) or any(
            key[1] != START_FAILURE for key in (*keys["forced"], *keys["planned"])
        )
        for name, index in INDICES.items():
            top = summed(index.top)
            bottom = fixed[index.bottom[0]] if index.bottom[0] in fixed else summed(index.bottom)
            if name == "starts":
                yield Metric(subject, name, index.unit, top, bottom, "count", varies=stops)
            elif name == "starting_reliability":
                uncertain = bool(risky and 0 < risky.probability < 1)
                yield Metric(subject, name, index.unit, top, bottom, "success", 1, varies=uncertain)
            else:
                form: Form = "complement" if index.complement else "amount"
                yield Metric(subject, name, index.unit, top, bottom, form, 1, varies=stops)

    def cause(self, subject: str, cause: str, units: tuple[str, ...]) -> Iterator[Metric]:
        def of(field: str) -> list[Key]:
            return [(unit, cause, field) for unit in units]

        kind = self.causes[units[0]][cause]
        if kind != "start":
            counted = "tasks" if kind == "task" else "failures"
            yield Metric(subject, counted, "1/yr", added(of("count")), self.years, "count")
        yield Metric(subject, "down_hours", "h/yr", added(of("hours")), self.years, ceiling=YEAR * len(units))
        mode = unit_of(self.scenario, units[0]).equipment.failures.get(cause)
        if mode and (mode.hidden or mode.derates):
            name = "hidden_hours" if mode.hidden else "derated_hours"
            yield Metric(subject, name, "h/yr", added(of("flawed")), self.years, ceiling=YEAR * len(units))
        yield from self.criticality(subject, of("blame"))

    def crew(self, name: str) -> Iterator[Metric]:
        team_hours = self.scenario.crews[name].size * self.scenario.horizon
        yield Metric(name, "utilisation", "share", {(name, "worked"): 1}, team_hours, ceiling=1)
        if self.scenario.crews[name].shift:
            on_duty: Sum = {(name, "on_duty"): self.scenario.crews[name].size}
            in_shift: Sum = {(name, "worked"): 1, (name, "overtime"): -1}
            yield Metric(name, "shift_utilisation", "share", in_shift, on_duty, ceiling=1)
        if self.scenario.crews[name].on_call:
            yield Metric(name, "overtime_hours", "h/yr", {(name, "overtime"): 1}, self.years)
        yield Metric(name, "jobs", "1/yr", {(name, "jobs"): 1}, self.years, "count")
        yield Metric(name, "mean_wait", "h", {(name, "waited"): 1}, {(name, "jobs"): 1})

    def spare(self, name: str) -> Iterator[Metric]:
        used = added([(name, "used")])
        stock = self.scenario.spares[name].stock
        yield Metric(name, "used", "1/yr", used, self.years, "count")
        yield Metric(name, "stockouts", "1/yr", {(name, "stockouts"): 1}, self.years, "count")
        yield Metric(name, "mean_wait", "h", {(name, "waited"): 1}, used)
        yield Metric(
            name, "mean_stock", "parts", {(name, "shelved"): 1}, self.scenario.horizon, ceiling=stock
        )

    def store(self, name: str) -> Iterator[Metric]:
        def of(field: str) -> Sum:
            return {(name, field): 1.0}

        capacity = self.scenario.storage[name].capacity
        yield Metric(name, "injected", "m3/yr", of("injected"), self.years)
        yield Metric(name, "withdrawn", "m3/yr", of("withdrawn"), self.years)
        yield Metric(name, "filled", "share", of("filled"), of("campaigns"), "chance", 1)
        yield Metric(name, "fill_time", "h", of("fill_hours"), of("filled"))
        yield Metric(name, "unfilled", "m3", of("unfilled"), of("campaigns"), ceiling=capacity)
        yield Metric(name, "withdrawal_shortfall", "m3/yr", of("shortfall"), self.years)

    def total(self) -> Iterator[Metric]:
        priced = priced_parts(self.scenario)
        money = self.scenario.currency or "money"
        certain = {"fixed"}  # the costs that are the same in every replication
        inspections = [task.inspect for task in self.scenario.tasks.values() if task.inspect]
        if all(isinstance(inspection.every, Fixed) for inspection in inspections):
            certain.add("inspection")  # they come by the calendar
        if not any(crew.rate or crew.callout or crew.on_call for crew in self.scenario.crews.values()):
            certain.add("labour")  # a standing cost alone
        if not self.scenario.doubts:
            priced -= certain
        costs = added((TOTAL, part) for part in COST_PARTS)
        yield Metric(TOTAL, "cost_rate", f"{money}/yr", costs, self.years, varies=bool(priced))
        for part in COST_PARTS:
            yield Metric(
                TOTAL, f"{part}_cost", f"{money}/yr", {(TOTAL, part): 1}, self.years, varies=part in priced
            )
        present_costs = added((TOTAL, f"{part}_npv") for part in COST_PARTS)
        yield Metric(TOTAL, "npv", money, present_costs, 1.0, varies=bool(priced))
        for part in COST_PARTS:
            yield Metric(TOTAL, f"{part}_npv", money, {(TOTAL, f"{part}_npv"): 1}, 1.0, varies=part in priced)


def _switched_units(scenario: Scenario) -> set[str]:
    """The units that may be stopped or started while sound, by their block or by the state they open in."""
    ruled = {
        *(
            name
            for name, b in scenario.blocks.items()
            if b.keeps_reserves or b.interlock or b.powered_by or b.demand
        ),
        *(name for season in scenario.seasons.values() for name in season.need),
        *(store.by for store in scenario.storage.values()),
        *(unit for unit, state in scenario.unit_states.items() if state.down),
    }

    def is_ruled(name: str | None) -> bool:
        return name is not None and (name in ruled or is_ruled(scenario.structure.parent.get(name)))

    return set(filter(is_ruled, scenario.equipment_of))


def priced_parts(scenario: Scenario) -> set[str]:
    """The parts of the cost for which the scenario gives any price."""
    repairs = [work for equipment in scenario.equipment.values() for work in equipment.repairs]
    repairs += [work for unit in scenario.equipment_of for work in scenario.reworks_of(unit).values()]
    networks = scenario.networks.values()
    prices: dict[str, Iterable[object]] = {
        "repair": [*(work.cost for work in repairs), *(c.cost for c in scenario.common_causes.values())],
        "task": [task.cost for task in scenario.tasks.values()],
        "labour": [
            price
            for crew in scenario.crews.values()
            for price in (
                crew.rate,
                crew.callout,
                crew.standing_cost,
                crew.on_call and crew.on_call.rate + crew.on_call.callout,
            )
        ],
        "gas": [scenario.gas and scenario.gas.price],
        "emissions": [scenario.gas and scenario.gas.co2_price + scenario.gas.methane_price],
        "parts": [spare.cost for spare in scenario.spares.values()],
        "holding": [spare.holding for spare in scenario.spares.values()],
        "wear": [scenario.energy_price for equipment in scenario.equipment.values() if equipment.wear],
        "inspection": [task.inspect.cost for task in scenario.tasks.values() if task.inspect],
        "fixed": [scenario.fixed_cost],
        "supply": [item.cost for net in networks for item in (*net.sources.values(), *net.links.values())],
        "shortage": [
            *(demand.shortage_cost for net in networks for demand in net.demands.values()),
            *(own.shortage_cost for line in scenario.pipelines.values() for own in line.deliveries.values()),
        ],
        "downtime": [block.downtime_cost + block.shortage_cost for block in scenario.blocks.values()],
    }
    return {part for part, amounts in prices.items() if any(amounts)}
