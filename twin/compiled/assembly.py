"""The whole plant as Structs: its stores, seasons, spares, crews, storms and starting state."""

from math import inf, log1p, nan

from numpy.polynomial.legendre import leggauss

from twin import limits
from twin.compiled import model
from twin.compiled.build import Builder
from twin.compiled.state_model import Known, Opening, Spell, Stocked
from twin.compiled.storage_model import Seasons, Store
from twin.compiled.store import FIRST_DAY
from twin.compiled.structs import Room
from twin.results.totals import COST_PARTS, FILL_DAYS
from twin.scenario.model import Scenario
from twin.scenario.seasonal.calendar import opens_campaign
from twin.scenario.start import opening
from twin.scenario.values.quantities import YEAR


class Assembly(Builder):
    def __init__(self, scenario: Scenario, *, monthly: bool) -> None:
        super().__init__(scenario)
        plant, self.seasons = self.plant, sorted(scenario.seasons)
        # A unit has one repair at a time, but each of its tasks may be waiting too.
        self.most_jobs = len(scenario.equipment_of) + sum(map(len, scenario.tasks_of.values()))
        for name in sorted(scenario.storage):
            self._add_store(name)
        if scenario.seasons:
            plant.seasons = self.make(
                Seasons, alarm=self.alarm(model.SEASONS, 0), topic=self.topic("total", "season")
            )
        for name in sorted(scenario.spares):
            self._add_shelf(name)
        self.crews = {name: self.make(model.Crew, plant=plant) for name in sorted(scenario.crews)}
        self.storms = {
            name: self.make(model.CommonCause, alarm=self.alarm(model.COMMON_CAUSE, place))
            for place, name in enumerate(sorted(scenario.common_causes))
        }
        plant.first_unit_alarm = len(plant.alarms)
        for name in sorted(scenario.equipment_of):
            self.add_unit(name)
        for place, name in enumerate(self.crews):
            self._hire(place, name)
        for name, storm in self.storms.items():
            spec = scenario.common_causes[name]
            storm.calms, storm.repairs, storm.cost = (
                self.draws(spec.life, name, "life"),
                self.draws(spec.repair, name, "work"),
                spec.cost,
            )
            storm.holds = [self.cause(unit, name) for unit in sorted(scenario.units_in(spec.units))]
        self.add_blocks()
        for name, tasks in sorted(scenario.tasks_of.items()):
            self.add_tasks(name, tasks)
        if scenario.seasons:
            self._fill_seasons()
        if scenario.state:
            self._add_state()
        self._finish(monthly)

    def _add_store(self, name: str) -> None:
        scenario, size = self.scenario, FIRST_DAY + len(self.seasons) * (FILL_DAYS + 1)
        store = self.make(
            Store,
            plant=self.plant,
            alarm=self.alarm(model.STORE, len(self.stores)),
            since=self.begin,
            campaign=-1,
        )
        store.capacity, store.level = scenario.storage[name].capacity, opening.opening_level(scenario, name)
        store.rates = [scenario.seasons[season].rate_of(name) for season in self.seasons]
        store.opens = [opens_campaign(scenario.seasons, name)[season] for season in self.seasons]
        store.tally, store.report, store.drives, store.topic = (
            [0.0] * size,
            [0.0] * size,
            [],
            self.topic(name, "level", "flow"),
        )
        self.stores[name] = store

    def _add_shelf(self, name: str) -> None:
        spec, alarm = self.scenario.spares[name], self.alarm(model.SHELF, len(self.shelves))
        shelf = self.make(
            model.Shelf,
            plant=self.plant,
            alarm=alarm,
            stock=spec.stock,
            since=self.begin,
            cost=spec.cost,
            holding=spec.holding,
        )
        given = self.scenario.state.spares.get(name) if self.scenario.state else None
        shelf.deliveries = Room(max(spec.stock, given.stock if given else 0) + self.most_jobs)
        shelf.repairs, shelf.tasks, shelf.topic = (
            Room(self.most_jobs),
            Room(self.most_jobs),
            self.topic(name, "stock", "on_order"),
        )
        self.shelves[name] = shelf

    def _hire(self, place: int, name: str) -> None:
        crew, spec, teams, start = (
            self.crews[name],
            self.scenario.crews[name],
            self.plant.teams,
            self.scenario.start,
        )
        crew.teams = [
            self.make(model.Team, crew=crew, alarm=self.alarm(model.TEAM, len(teams) + n))
            for n in range(spec.size)
        ]
        teams += crew.teams
        own = (
            sum(vars(job).get("crew") is crew for job in self.jobs.values())
            + self.most_jobs
            - len(self.units)
        )
        crew.free, crew.repairs, crew.tasks = crew.teams[::-1], Room(own), Room(own)
        crew.rate, crew.callout, crew.preempt, crew.topic = (
            spec.rate,
            spec.callout,
            spec.preempt,
            self.topic(name, "queue", "busy"),
        )
        if spec.shift:
            begins, ends = map(list, zip(*spec.shift.windows(), strict=True))
            offset = 24 * start.weekday() + start.hour + start.minute / 60 + start.second / 3600
            crew.alarm = self.alarm(model.CREW, place)
            crew.rota = self.make(
                model.Rota,
                begins=begins,
                ends=ends,
                offset=offset,
                per_week=sum(end - begin for begin, end in spec.shift.windows()),
            )

    def _fill_seasons(self) -> None:
        scenario, seasons = self.scenario, self.plant.seasons
        seasons.numbers = [self.seasons.index(name) for _, name in scenario.season_starts]
        seasons.nominal, seasons.begins = ([hours for hours, _ in scenario.season_starts] for _ in "ab")
        seasons.earliest, seasons.latest = map(list, zip(*opening.season_windows(scenario), strict=True))
        seasons.luck = [self.draws(None, name, "date") for name in self.seasons]
        ruled = {block for season in scenario.seasons.values() for block in season.need} | {
            store.by for store in scenario.storage.values()
        }
        seasons.blocks = [self.blocks[name] for name in sorted(ruled)]
        for name, store in self.stores.items():
            store.block = self.blocks[scenario.storage[name].by]

    def _known(
        self, unit: str, name: str, lasted: float | None, left: float | None, **fields: object
    ) -> Known:
        return self.make(
            Known,
            job=self.jobs[unit, name],
            lasted=nan if lasted is None else lasted,
            left=nan if left is None else left,
            **fields,
        )

    def _add_state(self) -> None:
        scenario, states = self.scenario, sorted(self.scenario.unit_states.items())
        assert scenario.state
        self.plant.state = state = self.make(Opening, ages=[], under_way=[], stocks=[], spells=[])
        for unit, own in states:
            spec = scenario.equipment[scenario.equipment_of[unit]]
            state.ages += [
                self._known(unit, mode, own.age_of(mode), own.age_at_repair.get(mode))
                for mode in sorted(spec.failures)
            ]
            state.ages += [
                self._known(unit, part, own.worn(part).hours or 0.0, own.worn(part).loss or 0.0)
                for part in sorted(spec.wear)
            ]
            for name, task in scenario.tasks_of.get(unit, {}).items():
                since = None if task.clock == "calendar" else opening.hours_since(scenario, unit, own, name)
                recurs = task.every and {
                    "flag": True,
                    "usual": task.every.expected,
                    "luck": self.draws(task.every, unit, name, "every", "rest"),
                }
                state.ages.append(self._known(unit, name, since, own.due_in.get(name), **recurs or {}))
        for unit, cause in opening.jobs_under_way(scenario):
            down, luck = scenario.unit_states[unit].down, self.draws(None, unit, cause, "rest")
            assert down
            luck.law = self.jobs[unit, cause].durations.law
            state.under_way.append(
                self._known(unit, cause, down.worked, down.remaining, flag=down.needs_part, luck=luck)
            )
        for name, shelf in self.shelves.items():
            given, leads = (
                scenario.state.spares.get(name),
                self.draws(scenario.spares[name].lead, name, "lead"),
            )
            stock, arrivals = (given.stock, sorted(given.arrivals)) if given else (-1, [])
            state.stocks.append(self.make(Stocked, shelf=shelf, stock=stock, arrivals=arrivals, leads=leads))
        for name, spell in sorted(scenario.state.common_causes.items()):
            storm = scenario.common_causes[name]
            luck = self.draws(storm.repair if spell.active else storm.life, name, "rest")
            state.spells.append(
                self.make(Spell, cause=self.storms[name], active=spell.active, lasted=spell.lasted, luck=luck)
            )
        state.resting = [self.blocks[name] for name in opening.resting_blocks(scenario)]
        state.running = [self.units[unit] for unit, own in states if own.status == "running"]

    def _finish(self, monthly: bool) -> None:
        scenario, plant = self.scenario, self.plant
        plant.units, plant.crews, plant.blocks = (
            list(self.units.values()),
            list(self.crews.values()),
            list(self.blocks.values()),
        )
        plant.shelves, plant.stores, plant.common_causes = (
            list(self.shelves.values()),
            list(self.stores.values()),
            list(self.storms.values()),
        )
        plant.now, plant.end, plant.rung, plant.most_steps = (
            self.begin,
            scenario.horizon,
            -1,
            limits.EVENTS_PER_REPLICATION,
        )
        plant.leaves = 1 << max(len(plant.alarms) - 1, 1).bit_length()
        plant.times, plant.winners = (
            [inf] * (2 * plant.leaves),
            [0] * plant.leaves + list(range(plant.leaves)),
        )
        planners, blocks = len(scenario.tasks_of), len(self.blocks)
        plant.marked_planners, plant.releasing, plant.under_way, plant.deferring = (
            Room(planners) for _ in "abcd"
        )
        plant.bound_for, plant.busy_shelves = Room(planners), Room(len(self.shelves))
        plant.marked_blocks, plant.to_blame, plant.losses = Room(blocks), Room(2 * blocks), Room(2 * blocks)
        plant.spent, plant.present = [0.0] * len(COST_PARTS), [0.0] * len(COST_PARTS)
        plant.decay, plant.energy_price, plant.fixed_cost = (
            log1p(scenario.discount) / YEAR,
            scenario.energy_price,
            scenario.fixed_cost,
        )
        points, weights = leggauss(12)
        plant.points, plant.weights = list((points + 1) / 2), list(weights / 2)
        if scenario.headline:
            plant.system = self.blocks[scenario.headline]
        if monthly:
            plant.month_ends = [month.ends for month in scenario.months]
            plant.kinds = [
                self.make(model.Kind, units=[self.units[unit] for unit in units])
                for units in scenario.units.values()
            ]
