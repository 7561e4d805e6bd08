"""A unit that runs whenever it is fit and waits for no other: everything is counted per running hour."""

from dataclasses import dataclass, replace
from itertools import pairwise
from math import floor, inf

import numpy as np

from twin.analytic import distributions, wear
from twin.analytic.lives import Jobs, Life, Part
from twin.analytic.members import MemberStatus, Signal, View
from twin.analytic.schemes import birth_death
from twin.analytic.scope import check_ordinary, travel_to
from twin.analytic.solution import Basis, NoFormulaError
from twin.scenario.maintenance.policies import Task
from twin.scenario.model import Scenario
from twin.scenario.station.drive import WearPart
from twin.scenario.station.equipment import START_FAILURE, FailureMode
from twin.scenario.station.work import Work
from twin.scenario.values.distributions import NO_TIME, Fixed, Law

_RENEWAL = "renewal-reward"
# A first interval up to this many times the usual one shifts a mean no more than a cycle cut by the horizon.
_OVERDUE = 1.2


@dataclass(frozen=True)
class Stops:
    work: Work
    duration: Law
    rate: float  # Per running hour.


def _basis(method: str, cycle: float, variation: float, *, exact: bool = True) -> Basis:
    """A renewal process forgets its start the more slowly, the more regular or the more skewed it is."""
    if variation < 0.1:
        return Basis(method, exact, cycle=cycle)
    return Basis(method, exact, cycle * max(5, 0.5 / variation**2, 5 * variation**2))


def _usual_running_share(scenario: Scenario, unit: str) -> float:
    """A rough share of time in which the unit runs, for judging how soon the long run is reached."""
    structure = scenario.structure
    share = 1.0
    for name in structure.around(unit):
        block = scenario.blocks[name]
        spans = [
            (ends - begins, scenario.seasons[season].need.get(name, block.need))
            for (begins, season), (ends, _) in pairwise(scenario.season_starts)
        ] or [(1.0, block.need)]
        size = len(structure.members[name])
        if block.keeps_reserves:
            at_work = sum(hours * (need / size) for hours, need in spans)
        else:
            at_work = sum(hours for hours, need in spans if need > 0)
        share *= at_work / sum(hours for hours, _ in spans)
    return max(share, 1e-6)


class LoneUnit:
    def __init__(self, scenario: Scenario, unit: str) -> None:
        self.scenario = scenario
        self.unit = unit
        self.kind = scenario.equipment_of[unit]
        self.spec = scenario.equipment[self.kind]
        self.tasks = scenario.tasks_of.get(unit, {})
        self.stops: dict[str, Stops] = {}
        self.bases: list[Basis] = []
        self.mean_loss = 0.0
        self.in_stock: dict[str, float] = {}
        """By spare, the chance that a job finds it on the shelf."""

    def solve(self) -> Part:
        check_ordinary(self.scenario, self.unit)
        for name, task in self.tasks.items():
            self._check_task(name, task)
        clocks = {task.clock for task in self.tasks.values()}
        if clocks & {"age", "calendar"} and len(self.tasks) > 1:
            raise NoFormulaError(f"{self.kind} has other tasks beside one on the age or calendar clock")
        if "age" in clocks:
            self._age_replacement(*next(iter(self.tasks.items())))
        elif "calendar" in clocks:
            self._by_calendar(*next(iter(self.tasks.items())))
        else:
            self._by_running_hours({name: t.every.expected for name, t in self.tasks.items() if t.every})
        return self._part()

    def loss_in_any_plant(self) -> tuple[float, Basis]:
        """Wear goes by running hours, so its mean holds however the unit shares the work."""
        check_ordinary(self.scenario, self.unit)
        if any(self.scenario.blocks[name].demand for name in self.scenario.structure.around(self.unit)):
            raise NoFormulaError("its share of the work follows a demand")
        acting = {
            n: task
            for n, task in self.tasks.items()
            if task.includes or any(map(task.acts_on, self.spec.wear))
        }
        for name, task in acting.items():
            self._check_task(name, task)
            if task.season:
                raise NoFormulaError(f"task {name!r} waits for its season")
        intervals = {
            n: task.every.expected for n, task in acting.items() if task.every and task.clock == "running"
        }
        for name, part in self.spec.wear.items():
            self._wear(name, part, intervals)
        share = _usual_running_share(self.scenario, self.unit)
        self.tasks = acting
        basis = Basis.of_all(self.bases)
        basis = replace(basis, settles_in=basis.settles_in / share, cycle=basis.cycle / share)
        blocks = (self.scenario.blocks[name] for name in self.scenario.structure.around(self.unit))
        uneven = any(block.keeps_reserves and block.rotation != "least_hours" for block in blocks)
        queues = any(task.crew for task in acting.values())
        exact = wear.power_of(self.spec)[1] and not (queues or uneven or self.scenario.storage)
        return self.mean_loss, self._after_first_tasks(replace(basis, exact=exact), share)

    def _check_task(self, name: str, task: Task) -> None:
        odd = [key for key in ("includes", "defer", "opportunity", "inspect", "spare") if getattr(task, key)]
        if odd:
            raise NoFormulaError(f"task {name!r} has {odd[0]!r}")
        if not (task.above or isinstance(task.every, Fixed)):
            raise NoFormulaError(f"{name!r} does not come at a fixed interval")
        if self._travel(task).expected:
            raise NoFormulaError(f"the team travels to task {name!r} while the unit runs on")

    def _travel(self, work: Work) -> Law:
        if work.crew and self.scenario.crews[work.crew].shift:
            raise NoFormulaError(f"{work.crew} work in shifts")
        return travel_to(self.scenario, self.kind, work.crew)

    def _renewing(self, name: str) -> str | None:
        """The one task that renews a mode or part."""
        acting = [key for key, task in self.tasks.items() if task.acts_on(name) and task.restores]
        if len(acting) > 1 or (acting and self.tasks[acting[0]].restores < 1):
            raise NoFormulaError(f"{self.kind}.{name} is restored in part, or by several tasks")
        return acting[0] if acting else None

    def _age_replacement(self, name: str, task: Task) -> None:
        if len(self.spec.failures) != 1 or self.spec.wear:
            raise NoFormulaError(f"the age clock of {name!r} is reset by repairs that renew only one mode")
        ((mode_name, mode),) = self.spec.failures.items()
        age = task.every.expected if task.every else 0.0
        life, first_life = self._lasting_life(mode_name, mode, {name: age})
        if distributions.atoms(life) or not (
            distributions.is_memoryless(life) or (self._renewing(mode_name) and mode.restores == 1)
        ):
            raise NoFormulaError(f"{name!r} and repairs do not both renew a continuous life")
        failed = float(distributions.failed_by(life, np.array(age)))
        cycle, square = (
            distributions.expectation(life, lambda x, k=k: np.minimum(x, age) ** k, age) for k in (1, 2)
        )
        self.stops[mode_name] = Stops(mode, mode.repair, failed / cycle)
        self.stops[name] = Stops(task, task.duration, (1 - failed) / cycle)
        method = f"age replacement ({_RENEWAL})"
        self.bases += [
            _basis(method, cycle, max(square / cycle**2 - 1, 0) ** 0.5),
            Basis(method, True, first_life),
        ]

    def _lasting_life(self, name: str, mode: FailureMode, intervals: dict[str, float]) -> tuple[Law, float]:
        """The life that holds in the long run, and the hours until a first failure has brought it."""
        if mode.life_after_repair in (None, mode.life):
            return mode.life, 0.0
        assert mode.life_after_repair
        task = None if distributions.is_memoryless(mode.life) else self._renewing(name)
        if task is None:
            return mode.life_after_repair, 10 * mode.life.expected
        if task not in intervals:
            raise NoFormulaError(
                f"{task!r} puts off the first failure of {self.kind}.{name} at no fixed interval"
            )
        chance = float(distributions.failed_by(mode.life, np.array(intervals[task])))
        if not chance:
            return mode.life, 0.0
        return mode.life_after_repair, 10 * min(intervals[task], mode.life.expected) / chance

    def _by_calendar(self, name: str, task: Task) -> None:
        """Find the running hours that fill one interval together with their stops."""
        from scipy.optimize import brentq

        interval = task.every.expected if task.every else 0.0

        def overshoot(hours: float) -> float:
            self._by_running_hours({name: hours})
            return hours / self._part().lives[self.unit].running - interval

        most = interval - task.duration.expected
        if overshoot(most) > 1e-9 * interval or not isinstance(task.duration, Fixed):
            if overshoot(most * 1e-6) > 0:
                raise NoFormulaError(f"the stops for {name!r} leave no time to run")
            overshoot(brentq(overshoot, most * 1e-6, most * 1.001, rtol=1e-9))
            self.bases.append(Basis(self.bases[0].method, exact=False))

    def _by_running_hours(self, intervals: dict[str, float]) -> None:
        self.bases = []
        self.mean_loss = 0.0
        for name, mode in self.spec.failures.items():
            self.stops[name] = Stops(mode, mode.repair, self._failure_rate(name, mode, intervals))
        for name, part in self.spec.wear.items():
            self._wear(name, part, intervals)
        for name, interval in intervals.items():
            self.stops[name] = Stops(self.tasks[name], self.tasks[name].duration, 1 / interval)
            self.bases.append(Basis(self.bases[0].method if self.bases else _RENEWAL, cycle=interval))

    def _failure_rate(self, name: str, mode: FailureMode, intervals: dict[str, float]) -> float:
        life, first_life = self._lasting_life(name, mode, intervals)
        if distributions.is_memoryless(life):
            self.bases.append(Basis(_RENEWAL, settles_in=first_life))
            return 1 / life.expected
        task = self._renewing(name)
        if task is None and mode.restores == 1:
            self.bases += [
                _basis(_RENEWAL, life.expected, distributions.variation(life)),
                Basis(_RENEWAL, True, first_life),
            ]
            return 1 / life.expected
        if task not in intervals or mode.restores not in (0, 1) or distributions.atoms(life):
            raise NoFormulaError(
                f"{self.kind}.{name} has a {distributions.name_of(life)} life that no fixed running "
                "interval renews "
                "after repairs as new or as old"
            )
        interval = intervals[task or ""]
        if mode.restores:
            self.bases.append(Basis("block replacement (renewal equation)", True, first_life))
            return distributions.renewals(life, interval) / interval
        self.bases.append(Basis("minimal repair (Barlow-Hunter)", True, first_life))
        return -float(distributions.distribution(life).logsf(interval)) / interval

    def _wear(self, name: str, part: WearPart, intervals: dict[str, float]) -> None:
        task = self._renewing(name)
        breaks = 0.0
        if task in intervals:
            interval = intervals[task or ""]
            if part.fails_at and part.spread:
                raise NoFormulaError(f"{self.kind}.{name} may or may not break between fixed renewals")
            whole = floor(interval / part.hours_to(part.fails_at)) if part.fails_at else 0
            rest = interval - whole * part.hours_to(part.fails_at or 1)
            loss = wear.mean_loss_over(part, rest) * rest / interval
            loss += (part.fails_at or 0) / (part.exponent + 1) * (1 - rest / interval)
            breaks = whole / interval
            basis = Basis(wear.METHOD, cycle=interval)
        else:
            watching = self.tasks[task] if task and self.tasks[task].wear == name else None
            limit = watching.above if watching else part.fails_at
            if not limit or (task and not watching):
                raise NoFormulaError(f"nothing renews {self.kind}.{name} at a set loss or interval")
            interval = wear.mean_interval(part, limit)
            loss = limit / (part.exponent + 1)
            basis = _basis(wear.METHOD, interval, part.spread / part.exponent)
            if watching:
                self.stops[task or ""] = Stops(watching, watching.duration, 1 / interval)
            else:
                breaks = 1 / interval
        self.stops[name] = Stops(part, part.repair or NO_TIME, breaks)
        self.mean_loss += loss
        self.bases.append(basis)

    def _part(self) -> Part:
        stops = dict(self.stops)
        restarts = sum(stop.rate for stop in self.stops.values())
        bases = list(self.bases)
        clean_start = distributions.chance_of_zero(self.spec.start_time)
        if risky := self.spec.start_failure:
            if risky.probability == 1:
                raise NoFormulaError(f"{self.kind} can never start")
            odds = risky.probability / (1 - risky.probability)
            stops[START_FAILURE] = Stops(risky, risky.repair, restarts * odds)
        jobs = {}
        stock = {}
        for name, stop in stops.items():
            travel = self._travel(stop.work).expected
            rate = stop.rate
            jobs[name] = Jobs(
                stop.work, name in self.tasks, rate, rate * stop.duration.expected, 0, rate * travel
            )
            lasts = stop.duration.expected * (1 + distributions.variation(stop.duration) ** 2) + travel
            bases.append(Basis(bases[0].method, settles_in=5 * lasts))
            if stop.work.spare:
                stock[stop.work.spare] = self._wait_for_parts(jobs[name], stops, bases)
        if risky:
            clean_start /= 1 + odds * (1 - self._chance_of_no_time(stops[START_FAILURE]))
        starting = restarts * self.spec.start_time.expected
        down = sum(job.working + job.waiting for job in jobs.values())
        running = 1 / (1 + starting + down)
        for job in jobs.values():
            for key in ("rate", "working", "travelling", "short_of_parts"):
                setattr(job, key, getattr(job, key) * running)
        falls = sum(
            stop.rate * (1 - self._chance_of_no_time(stop) * clean_start) for stop in self.stops.values()
        )
        # Regular stops can fall together, and then share one outage and one start.
        apart = sum(name in self.tasks or name in self.spec.wear for name, s in stops.items() if s.rate) < 2
        basis = Basis.of_all(
            [*bases, Basis(bases[0].method if bases else _RENEWAL, apart or clean_start == 1)]
        )
        basis = self._after_first_tasks(replace(basis, cycle=basis.cycle / running), running)
        life = Life(basis, running, starting * running, 0.0, jobs, self.mean_loss)
        stock = {name: (shelved * running, short * running) for name, (shelved, short) in stock.items()}
        return Part({self.unit: life}, self._signal(life, down * running, falls * running, apart), stock)

    def _after_first_tasks(self, basis: Basis, running: float) -> Basis:
        """A late first task must lie in the warm-up, which one on the calendar cannot."""
        ages = self.spec.wear or not all(
            distributions.is_memoryless(life)
            for mode in self.spec.failures.values()
            for life in (mode.life, mode.life_after_repair or mode.life)
        )
        for name, task in self.tasks.items():
            if task.every:
                usual = task.every.expected
                units = len(self.scenario.turns[name])
                first = task.first_interval(usual, units - 1, units)
                if task.clock == "calendar":
                    spare_time = _OVERDUE * usual - first
                    overdue = spare_time < 0 or (ages and not self.scenario.tasks_in_warmup)
                    basis = replace(basis, longest_warmup=spare_time if overdue else inf)
                elif first > usual:
                    basis = replace(basis, settles_in=basis.settles_in + 3 * first / running)
        return basis

    def _keeps_time(self, life: Life) -> bool:
        """Whether regular stops take time, and nothing random shifts them against another unit's."""
        timed = [stop for stop in self.stops.values() if stop.rate and self._chance_of_no_time(stop) < 1]
        regular = [stop for stop in timed if isinstance(stop.work, Task)]
        dated = any(task.clock == "calendar" for task in self.tasks.values())
        steady = len(timed) == len(regular) and all(isinstance(stop.duration, Fixed) for stop in regular)
        return bool(life.basis.cycle and regular and (dated or steady))

    def _chance_of_no_time(self, stop: Stops) -> float:
        return (
            distributions.chance_of_zero(stop.duration)
            * distributions.chance_of_zero(self._travel(stop.work))
            * (self.in_stock[stop.work.spare] if stop.work.spare else 1)
        )

    def _wait_for_parts(self, job: Jobs, stops: dict[str, Stops], bases: list[Basis]) -> tuple[float, float]:
        """Erlang's formula in running hours. Returns the mean stock and the stock-outs."""
        name = job.work.spare or ""
        spare = self.scenario.spares[name]
        if sum(stop.work.spare == name for stop in stops.values()) > 1 or not spare.lead.expected:
            raise NoFormulaError(f"{name} serves several kinds of job, or comes at once")
        load = job.rate * spare.lead.expected
        shares = birth_death([load] * (spare.stock + 1), list(range(1, spare.stock + 2)))
        shares /= shares[:-1].sum()
        job.short_of_parts = float(shares[-1])
        self.in_stock[name] = 1 - float(shares[spare.stock])
        # Exact if nothing is on order while the unit is worked on, or if orders are a Poisson stream.
        mode = job.work if isinstance(job.work, FailureMode) else None
        poisson = (
            mode and distributions.is_memoryless(mode.life_after_repair or mode.life) and len(stops) == 1
        )
        instant = not (job.working or job.travelling or self.spec.start_time.expected)
        settles_in = 5 * spare.lead.expected * (1 + distributions.variation(spare.lead) ** 2)
        bases.append(
            Basis("Erlang's loss formula", bool(not spare.stock or (poisson and instant)), settles_in)
        )
        return float(shares[:-1] @ np.arange(spare.stock, -1, -1)), job.rate * float(shares[spare.stock])

    def _signal(self, life: Life, down: float, falls: float, timed: bool) -> Signal:
        up: View = (MemberStatus(1.0, 1, 0),)
        out: View = (MemberStatus(0.0, 1, 1),)
        shares = {up: life.running, out: down, (MemberStatus(0.0, 1, 0),): life.starting}
        if not down and life.starting:
            out = (MemberStatus(0.0, 1, 0),)
        shares = {view: share for view, share in shares.items() if share}
        flows = {(up, out): falls, (out, up): falls} if falls else {}
        return Signal((self.unit,), shares, flows, life.basis, timed or not falls, self._keeps_time(life))
