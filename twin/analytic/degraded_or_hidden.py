"""A unit with one failure mode that derates it, hides, or shows signs. It runs whenever it is fit."""

from dataclasses import dataclass, replace
from itertools import pairwise, product
from math import ceil, exp, expm1, inf, isclose

import numpy as np

from twin.analytic import distributions, survival
from twin.analytic.lives import Jobs, Life, Part
from twin.analytic.members import MemberStatus, Signal, View
from twin.analytic.scope import further_effects, travel_to, unsupported_features
from twin.analytic.solution import Basis, NoFormulaError
from twin.model.resolved import unit_of
from twin.results.totals import Floats
from twin.scenario.maintenance.policies import Task
from twin.scenario.model import Scenario
from twin.scenario.station.equipment import FailureMode
from twin.scenario.values.distributions import Fixed, Law

MOST_TESTED = 8
_UP = MemberStatus(1.0, 1, 0)
_UNNOTICED = MemberStatus(0.0, 1, 0)
_OUT = MemberStatus(0.0, 1, 1)
_PHASES = 200
_MOST_LOOKS = 5000


def has_degraded_or_hidden(scenario: Scenario, unit: str) -> bool:
    modes = unit_of(scenario, unit).equipment.failures.values()
    looked_at = any(task.finds for task in scenario.tasks_of.get(unit, {}).values())
    return looked_at or any(mode.hidden or mode.derates for mode in modes)


class DegradedOrHiddenUnit:
    def __init__(self, scenario: Scenario, unit: str) -> None:
        self.scenario = scenario
        self.unit = unit
        self.kind = scenario.equipment_of[unit]
        spec = scenario.equipment[self.kind]
        self.tasks = scenario.tasks_of.get(unit, {})
        if effects := further_effects(scenario, unit):
            raise NoFormulaError(effects[0])
        self.require(len(spec.failures) == 1 and not spec.wear, "the unit has other modes, or wear")
        self.require(
            not (spec.start_failure or spec.start_time.expected or spec.start_hours),
            "its starts can fail, take time or age it",
        )
        ((self.name, mode),) = spec.failures.items()
        self.mode: FailureMode = mode
        self.require(
            mode.life_after_repair in (None, mode.life)
            and (mode.restores == 1 or (distributions.is_memoryless(mode.life) and not mode.warning)),
            "a repair does not make it as new",
        )
        works: list[FailureMode | Task] = [mode, *self.tasks.values()]
        for work in works:
            self.require(not (work.spare or work.defer), "work on it needs a spare, or may be deferred")
            self.require(not (work.crew and scenario.crews[work.crew].shift), f"{work.crew} work in shifts")
            self.require(
                bool(mode.derates) or not travel_to(scenario, self.kind, work.crew).expected,
                f"{work.crew} must travel to it",
            )
        for name, task in self.tasks.items():
            for key in ("dates", "includes", "opportunity", "season", "during_repair"):
                self.require(not getattr(task, key), f"task {name!r} has {key!r}")

    def require(self, holds: bool, otherwise: str) -> None:
        if not holds:
            raise NoFormulaError(f"{unsupported_features(self.scenario, self.unit)[0]}, and {otherwise}")

    def look(self, tasks: int) -> tuple[str, Task, float, float]:
        """The inspection task: its name, the task, its interval and its first date."""
        looks = [name for name, task in self.tasks.items() if task.finds]
        self.require(len(looks) == 1, "not exactly one task looks for it")
        self.require(len(self.tasks) == tasks, "the unit has other tasks, or none that follows the signs")
        name = looks[0]
        task = self.tasks[name]
        every = task.every.expected if isinstance(task.every, Fixed) and task.clock == "calendar" else 0.0
        self.require(every > 0, f"{name!r} comes at no fixed interval of the calendar")
        self.require(
            not (task.duration.expected or task.restores), f"{name!r} takes time, or restores something"
        )
        turns = self.scenario.turns[name]
        return name, task, every, task.first_interval(every, turns[self.unit], len(turns))

    def longest_warmup(self, every: float, first: float) -> float:
        spare_time = 1.2 * every - first
        return inf if self.scenario.tasks_in_warmup and spare_time >= 0 else spare_time

    def derated(self) -> Part:
        """A cycle is a life, the team's journey at less output, and the repair."""
        self.require(not self.tasks, "the unit has tasks")
        mode = self.mode
        stages: dict[View, Law] = {
            (_UP,): mode.life,
            (MemberStatus(1 - (mode.derates or 0.0), 1, 0),): travel_to(self.scenario, self.kind, mode.crew),
            (_OUT,): mode.repair,
        }
        means = [law.expected for law in stages.values()]
        _, journey, repair = means
        cycle = sum(means)
        variance = (
            sum((law.expected * distributions.variation(law)) ** 2 for law in stages.values()) / cycle**2
        )
        method = "derating cycle (renewal-reward)"
        regular = variance < 0.01
        settles_in = 0.0 if regular else cycle * max(5, 0.5 / variance, 5 * variance)
        basis = Basis(method, True, settles_in, cycle if regular else 0.0)
        shares = {view: law.expected / cycle for view, law in stages.items() if law.expected}
        flows = {(a, b): 1 / cycle for a, b in pairwise([*shares, (_UP,)]) if a != b}
        timed = all(distributions.chance_of_zero(law) in (0, 1) for law in stages.values())
        jobs = Jobs(
            mode, False, 1 / cycle, repair / cycle, travelling=journey / cycle, in_fault=journey / cycle
        )
        life = Life(basis, 1 - jobs.working, jobs={self.name: jobs})
        return Part({self.unit: life}, Signal((self.unit,), shares, flows, basis, timed, not variance))

    def inspected(self) -> Part:
        """Christer's delay-time model, with inspections that can miss and that keep their dates."""
        mode = self.mode
        name, look, every, first = self.look(tasks=2)
        then = look.then or ""
        follow_up = self.tasks.get(then)
        self.require(
            follow_up is not None
            and not (follow_up.clock or follow_up.above)
            and follow_up.acts_on(self.name)
            and follow_up.restores == 1,
            "its signs alone do not call for a task that renews it",
        )
        self.require(bool(mode.warning) and not distributions.atoms(mode.life), "its life is not continuous")
        assert follow_up
        assert mode.warning
        longest = float(distributions.distribution(mode.life).isf(1e-9))
        self.require(longest < _MOST_LOOKS * every, "a life can hold too many looks")
        self.require(every < 10 * mode.life.expected, "looks are much rarer than failures")
        failed, running = _delay_time(mode.life, mode.warning, every, look.chance, ceil(longest / every) + 1)
        stops = {self.name: (mode, mode.repair, failed), then: (follow_up, follow_up.duration, 1 - failed)}
        down = sum(law.expected * chance for _, law, chance in stops.values())
        cycle = running + down
        jobs = {
            cause: Jobs(work, work is follow_up, chance / cycle, chance * law.expected / cycle)
            for cause, (work, law, chance) in stops.items()
        } | {name: Jobs(look, True, 1 / every)}
        # Stops that take time shift a life against the dates, which is left out.
        skew = max(1.0, distributions.variation(mode.life) ** 2)
        basis = Basis("delay-time model", not down, cycle=max(cycle * skew, every))
        basis = replace(basis, longest_warmup=self.longest_warmup(every, first))
        falls = sum(chance * (1 - distributions.chance_of_zero(law)) for _, law, chance in stops.values())
        shares: dict[View, float] = {(_UP,): running / cycle} | ({(_OUT,): down / cycle} if down else {})
        flows = {(a, b): falls / cycle for a in shares for b in shares if a != b}
        signal = Signal((self.unit,), shares, flows, basis, keeps_time=follow_up.duration.expected > 0)
        return Part({self.unit: Life(basis, running / cycle, jobs=jobs)}, signal)

    def tested(self) -> "Tested":
        mode = self.mode
        name, task, every, first = self.look(tasks=1)
        self.require(distributions.is_memoryless(mode.life), "its life is not exponential")
        repair = mode.repair.expected
        rate = 1 / mode.life.expected
        self.require(
            isinstance(mode.repair, Fixed) and repair < every,
            "its repair does not take a fixed time within the test interval",
        )
        fails = -expm1(-rate * every)
        failed = fails / (fails + task.chance * exp(-rate * (every - repair)))
        return Tested(self, name, task, every, first, rate, repair, failed)


def _delay_time(life: Law, warning: Law, every: float, chance: float, looks: int) -> tuple[float, float]:
    """The share of lives that end in failure, and the mean length of a life.

    A life's phase is the time from its beginning to the first inspection. The phases of successive lives form
    a Markov chain.
    """
    size = looks * _PHASES
    width = every / _PHASES
    middles = (np.arange(size) + 0.5) * width
    # The chance that signs show so long before the failure, as a mean over each cell.
    if values := distributions.atoms(warning):
        shows = sum(np.clip(value / width - np.arange(size), 0, 1) for value in values) / len(values)
    else:
        shows = 1 - survival.failed_by(warning, middles)
    shows = np.asarray(shows)
    # By the time from the first look to the failure: the chance that a look sees it, and when one does.
    seen = np.zeros(size)
    seen_at = np.zeros(size)
    reach = int((shows > 1e-12).sum())
    for number in range(looks):
        own = slice(number * _PHASES, min(number * _PHASES + reach, size))
        gain = chance * (shows[: own.stop - own.start] - seen[own])
        seen[own] += gain
        seen_at[own] += gain * number * every
    missed = np.append(np.ones(_PHASES), 1 - seen)
    lasts = np.append(middles[:_PHASES] - every, seen_at + (1 - seen) * middles)
    masses = np.diff(survival.failed_by(life, np.linspace(0, looks * every, size + 1)))
    moves = np.zeros((_PHASES + 1, _PHASES + 1))
    failed = np.zeros(_PHASES + 1)
    length = np.zeros(_PHASES + 1)
    for phase in range(_PHASES + 1):
        own = slice(_PHASES - phase, _PHASES - phase + size)
        ends = np.roll((masses * missed[own]).reshape(looks, _PHASES).sum(axis=0), -phase)[::-1]
        failed[phase] = ends.sum()
        length[phase] = masses @ lasts[own] + phase * width
        moves[phase] = (np.append(ends, 0) + np.append(0, ends)) / 2
        moves[phase, -1] += 1 - failed[phase]
    shares = np.linalg.solve((np.eye(_PHASES + 1) - moves + 1).T, np.ones(_PHASES + 1))
    return float(shares @ failed), float(shares @ length)


@dataclass(frozen=True)
class Tested:
    """A unit with a hidden exponential failure, in the periodic steady state of its tests."""

    owner: DegradedOrHiddenUnit
    name: str
    task: Task
    every: float
    first: float
    rate: float
    repair: float
    failed: float  # The chance that it is failed just before a test.

    def chances(self, times: Floats) -> dict[MemberStatus, Floats]:
        since = (times - self.first) % self.every
        found = self.failed * self.task.chance
        out = found * (since < self.repair)
        up: Floats = (1 - self.failed) * np.exp(-self.rate * since)
        up += (found - out) * np.exp(-self.rate * (since - self.repair).clip(0))
        chances: dict[MemberStatus, Floats] = {_UP: up, _UNNOTICED: (1 - up - out).clip(0)}
        return chances | ({_OUT: np.asarray(out)} if self.repair else {})


def tested_together(units: list[Tested]) -> Part:
    """Units are independent at each moment but are tested in step, so their product is averaged over time."""
    period = max(unit.every for unit in units)
    scenario = units[0].owner.scenario
    if len(units) > MOST_TESTED:
        raise NoFormulaError(f"more than {MOST_TESTED} units with hidden failures are tested together")
    if not all(_is_whole(period / unit.every) and period / unit.every < 400 for unit in units):
        raise NoFormulaError("the longest test interval of its hidden failures is no multiple of the others")
    edges = np.unique(
        [0.0, period]
        + [
            (unit.first + number * unit.every + later) % period
            for unit in units
            for number in range(round(period / unit.every))
            # Further cuts soon after the repair let the quadrature follow the steep decay of a short life.
            for later in (
                0.0,
                *(unit.repair + k / unit.rate for k in (0, 1, 4, 16) if k < unit.rate * unit.every),
            )
        ]
    )
    nodes, weights = np.polynomial.legendre.leggauss(24)
    times = (edges[:-1, None] + np.outer(np.diff(edges), (nodes + 1) / 2)).ravel()
    weights = np.outer(np.diff(edges) / period, weights / 2).ravel()
    chances = [unit.chances(times) for unit in units]
    shares = {
        view: float(weights @ np.prod([own[state] for own, state in zip(chances, view, strict=True)], axis=0))
        for view in product(*chances)
    }
    # Only the flows that lower the output, which are all that an outage's frequency needs.
    flows = {
        (view, (*view[:place], _UNNOTICED, *view[place + 1 :])): share * unit.rate
        for view, share in shares.items()
        for place, unit in enumerate(units)
        if view[place] == _UP
    }
    basis = Basis(
        "mean over the test interval",
        cycle=max(period, *(unit.every / unit.task.chance for unit in units)),
        longest_warmup=min(unit.owner.longest_warmup(unit.every, unit.first) for unit in units),
    )
    lives = {}
    for unit, own in zip(units, chances, strict=True):
        rate = unit.failed * unit.task.chance / unit.every
        hidden = float(weights @ own[_UNNOTICED])
        jobs = {
            unit.owner.name: Jobs(unit.owner.mode, False, rate, rate * unit.repair, in_fault=hidden),
            unit.name: Jobs(unit.task, True, 1 / unit.every),
        }
        lives[unit.owner.unit] = Life(basis, 1 - rate * unit.repair, jobs=jobs)
    as_new = all(unit.task.chance == 1 and not unit.repair and unit.first == unit.every for unit in units)
    if as_new and _is_whole(scenario.horizon / period):  # then the horizon cuts no cycle
        basis = replace(basis, cycle=0.0, longest_warmup=inf if scenario.tasks_in_warmup else 0.0)
    return Part(lives, Signal(tuple(lives), shares, flows, basis, keeps_time=True))


def _is_whole(number: float) -> bool:
    return isclose(number, round(number), rel_tol=1e-9)
