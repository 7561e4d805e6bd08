"""How old the units were when their log opens."""

import datetime
from dataclasses import dataclass, field
from math import inf, log
from typing import NamedTuple, Protocol

import numpy as np

from twin.findings import Finding, detail
from twin.model.resolved import unit_of
from twin.plant.distributions import derived
from twin.records.history.openings import Openings
from twin.records.reading.remarks import some_of
from twin.scenario.maintenance.policies import Task, restored_share
from twin.scenario.model import Scenario
from twin.scenario.start.state import UnitState
from twin.scenario.values.distributions import Law

# A state that is dated this close to the log's opening is the state at its opening.
SAME_DAY = 24.0
UNLIKELY = 0.01


class Lived(NamedTuple):
    """A mode's age if its own repairs leave it as old, and if they make it new. None where not known."""

    as_old: float | None = None
    as_new: float | None = None

    def age(self, restores: float) -> float | None:
        if self.as_old is None or self.as_new is None:
            return self.as_new if restores == 1 else None
        return self.as_new + (1 - restores) * (self.as_old - self.as_new)


class Earlier(Protocol):
    """The log's rows before the period."""

    def lived(self, unit: str, mode: str | None) -> Lived: ...

    def since_task(self, unit: str, name: str) -> float | None: ...


@dataclass
class Ages:
    hours: dict[str, float] = field(default_factory=dict)
    """The hours run before the log; infinite if unknown. Units that are not here were new."""
    sources: dict[str, str] = field(default_factory=dict)
    states: dict[str, tuple[UnitState, float]] = field(default_factory=dict)
    """What the scenario states of a unit, and the hours run in the log by then; negative before the log."""
    earlier: Earlier | None = None

    def take(self, hours: dict[str, float], source: str) -> None:
        """For the units that no better source has covered."""
        for unit in hours.keys() - self.sources.keys():
            self.hours[unit], self.sources[unit] = max(hours[unit], 0.0), source

    def exactly(self, unit: str, mode: str | None) -> float | None:
        """The age of a mode, or with None of the whole unit, if that is known whatever repairs do."""
        return self.lived(unit, mode).as_old

    def lived(self, unit: str, mode: str | None) -> Lived:
        if self._unseen(unit) <= SAME_DAY and (age := self._stated(unit, mode)) is not None:
            return Lived(age, age)
        if not self.hours.get(unit):
            return Lived(0.0, 0.0)
        return self.earlier.lived(unit, mode) if self.earlier else Lived()

    def _unseen(self, unit: str) -> float:
        """The hours run between the state and the log."""
        return max(-self.states.get(unit, (None, 0.0))[1], 0.0)

    def _stated(self, unit: str, mode: str | None) -> float | None:
        """Its age by the state, if nothing renewed it between that and the log's opening."""
        state, run = self.states.get(unit, (None, 0.0))
        if not state or state.age is None:
            return None
        by_mode = state.age.values() if isinstance(state.age, dict) else [state.age]
        age = state.age_of(mode) if mode else min(by_mode, default=0.0)
        return max(age - run, 0.0) if age >= run - SAME_DAY else None

    def carried_on(self, scenario: Scenario, unit: str, name: str) -> float | None:
        """The stated age, unless a task or a failure must have renewed it before the log."""
        mode = unit_of(scenario, unit).equipment.failures.get(name)
        age = self.lived(unit, name).age(mode.restores if mode else 0.0)
        if age is not None or (age := self._stated(unit, name)) is None:
            return age
        unseen, tasks = self._unseen(unit), scenario.tasks_of.get(unit, {})
        is_renewed = any(
            restored_share(tasks, task, name) and _must_have_come(tasks[task], unseen) for task in tasks
        )
        is_renewed |= bool(mode and mode.restores and hardly_lasts(mode.life, age - unseen, age))
        return None if is_renewed or self.states[unit][0].down else age

    def stated_since(self, scenario: Scenario, unit: str, name: str) -> float | None:
        """Running hours from a task to the log's opening, if the state or earlier rows give them."""
        stated = self._since_by_state(scenario, unit, name)
        if not self.earlier or (stated is not None and self._unseen(unit) <= SAME_DAY):
            return stated
        logged = self.earlier.since_task(unit, name)
        return stated if logged is None else logged

    def _since_by_state(self, scenario: Scenario, unit: str, name: str) -> float | None:
        state, run = self.states.get(unit, (None, 0.0))
        tasks = next(policy.tasks for policy in scenario.policies.values() if name in policy.tasks)
        if not state or _must_have_come(tasks[name], self._unseen(unit)):
            return None
        if state.since.get(name, -inf) >= run:
            return state.since[name] - run
        modes = unit_of(scenario, unit).equipment.failures
        ages = [self._stated(unit, mode) for mode in modes if restored_share(tasks, name, mode)]
        return min(age or 0.0 for age in ages) if ages and None not in ages else None

    def since_task(self, scenario: Scenario, unit: str, name: str, unseen_for: float) -> float:
        """Running hours since a task that the log's first `unseen_for` hours do not show."""
        if (stated := self.stated_since(scenario, unit, name)) is not None:
            return stated
        hours = self.hours.get(unit, 0.0)
        task = scenario.tasks_of.get(unit, {}).get(name)
        if task and (interval := _kept_interval(task, unseen_for)) < hours:
            return hours % interval if hours < inf else (interval - unseen_for) / 2
        return hours if hours < inf else 0.0

    def likely(self, scenario: Scenario, unit: str, name: str, survived: float) -> float:
        """The best single age for a mode or wear part that then went on for `survived` hours."""
        if (age := self.carried_on(scenario, unit, name)) is not None:
            return age
        tasks, hours = scenario.tasks_of.get(unit, {}), self.hours[unit]
        for task in tasks:
            if restored_share(tasks, task, name) == 1 and _kept_interval(tasks[task], survived) < inf:
                hours = min(hours, self.since_task(scenario, unit, task, survived))
        mode = unit_of(scenario, unit).equipment.failures.get(name)
        if not mode:
            return hours if hours < self.hours[unit] else 0.0
        kept = (1 - mode.restores) * hours if hours < inf and (mode.kijima == 1 or not mode.restores) else 0.0
        return max(kept, _age_under_renewal(mode.life, hours, survived)) if mode.restores else kept

    def findings(self, opens: datetime.datetime | None) -> list[Finding]:
        day = f"on {opens:%Y-%m-%d}" if opens else "at entry"
        found = []
        sources = self.sources
        if self.earlier:
            found.append(
                detail(f"Repairs and planned work before the period give the ages {day}, where they renew.")
            )
            sources = {u: s for u, s in sources.items() if s != UNKNOWN or self.exactly(u, None) is None}
        for source in dict.fromkeys(sources[unit] for unit in sorted(sources)):
            units = sorted(unit for unit in sources if sources[unit] == source)
            who = "The units" if len(units) == len(self.sources) else some_of(units, 5)
            least, most = (pick(self.hours[unit] for unit in units) for pick in (min, max))
            span = f"{most:,.0f}" if most - least < 1 else f"{least:,.0f} to {most:,.0f}"
            if source == UNKNOWN:
                sentence = (
                    f"{who} had run for an unknown time {day}. Each first life is taken as met at a random "
                    "moment, and repairs as old count ages from then. An hour meter would give their ages, "
                    "as would the scenario's state, or a period that begins on the day that they were new."
                )
                found.append(detail(sentence, "commissioned"))
            elif source == NEW:
                sentence = (
                    f"{who} are taken as new {day}. If they were older, an hour meter or the scenario's "
                    "state would give their ages."
                )
                found.append(detail(sentence, "commissioned"))
            else:
                found.append(detail(f"{who} had run {span} h {day}, by {source}."))
        return found


NEW, UNKNOWN = "new", "unknown"


def hardly_lasts(life: Law, first: float, last: float) -> bool:
    """From one age to another."""
    hazard = derived(life).hazard_at
    return not hazard(last) - hazard(max(first, 0.0)) <= -log(UNLIKELY)


def _must_have_come(task: Task, hours: float) -> bool:
    return bool(task.every and hours > task.every.expected)


def _kept_interval(task: Task, unseen_for: float) -> float:
    """Infinite for a task that the log would have shown, had it been kept to."""
    return task.every.expected if task.every and unseen_for <= task.every.expected else inf


def _age_under_renewal(life: Law, hours: float, survived: float) -> float:
    """All its hours, unless one life hardly lasts so long; then the mean age that renewals leave."""
    if not hours:
        return 0.0
    hazard = np.vectorize(derived(life).hazard_at, otypes=[float])
    opening = Openings.of(np.array([survived]), np.zeros(1, bool), np.array([hours]), life.expected)
    with np.errstate(all="ignore"):
        logs = opening.log_weights(lambda ages: -hazard(ages) if ages.size else ages, life.expected)
        logs = (logs - hazard(opening.ages + survived))[0]
        chances = np.exp(logs - logs.max())
        chances /= chances.sum()
    if not np.isfinite(chances).all():
        return 0.0
    return hours if chances[-1] >= UNLIKELY else float(chances @ opening.ages[0])
