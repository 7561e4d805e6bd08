"""The Markov chain over unit states: in the long run, or season by season over the horizon."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import sparse

from twin.analytic import chains, distributions
from twin.analytic.groups import Group
from twin.analytic.lives import Jobs, Life, Part
from twin.analytic.members import Signal, View
from twin.analytic.scope import travel_to, unsupported_features
from twin.analytic.shop import evens_out_in
from twin.analytic.solution import Basis, NoFormulaError
from twin.analytic.unit_states import IDLE, RUNS, Rules, State
from twin.results.totals import Floats
from twin.scenario.model import Scenario
from twin.scenario.station.equipment import START_FAILURE
from twin.scenario.station.work import Work

MOST_STATES = 20_000
_MOST_DRAWN_STATES = 1500
_MOST_UNITS = 60
_NEEDS_A_CHAIN = "its units depend on each other or on seasons, which takes a Markov chain"
Failure = tuple[int, str]


def check_exponential(scenario: Scenario, group: Group) -> None:
    for unit in group.units:
        kind = scenario.equipment_of[unit]
        spec = scenario.equipment[kind]
        times = [(f"{kind}.{name}", "life", mode.life) for name, mode in spec.failures.items()]
        times += [(f"{kind}.{name}", "repair", mode.repair) for name, mode in spec.failures.items()]
        if spec.start_failure:
            times.append((f"{kind}.{START_FAILURE}", "repair", spec.start_failure.repair))
        for name, cause in scenario.common_causes.items():
            if unit in scenario.units_in(cause.units):
                times += [(name, "life", cause.life), (name, "repair", cause.repair)]
        faults = unsupported_features(scenario, unit) + [
            f"{owner} has a {distributions.name_of(law)} {what}"
            for owner, what, law in times
            if not distributions.is_memoryless(law)
        ]
        if unit in scenario.tasks_of:
            faults.append(f"{kind} has tasks")
        if spec.wear:
            faults.append(f"{kind} has wear")
        if spec.start_time.expected:
            faults.append(f"{kind} takes time to start")
        faults += [
            f"{kind} has another life after a repair" for m in spec.failures.values() if m.life_after_repair
        ]
        faults += [f"{kind} waits for {work.spare}" for work in spec.repairs if work.spare]
        crews = {work.crew: scenario.crews[work.crew] for work in spec.repairs if work.crew}
        faults += [
            f"{name} travel or work in shifts"
            for name, c in crews.items()
            if c.shift or travel_to(scenario, kind, name).expected
        ]
        if faults:
            raise NoFormulaError(f"{_NEEDS_A_CHAIN}, and {faults[0]}")
    if scenario.seasons and scenario.state:
        raise NoFormulaError("the seasonal Markov chain begins with a new plant, not with a state")
    if scenario.storage:
        raise NoFormulaError("the need depends on the store's level, which a Markov chain cannot follow")
    if len(group.units) > _MOST_UNITS:
        raise NoFormulaError(f"more than {_MOST_UNITS} units depend on each other")


@dataclass
class _Moves:
    """Transitions, with the failures that each state's moves bring on average."""

    weights: dict[tuple[int, int], float] = field(default_factory=lambda: defaultdict(float))
    failures: dict[tuple[int, Failure], float] = field(default_factory=lambda: defaultdict(float))

    def matrix(self, size: int) -> Any:
        ends = np.array(list(self.weights), dtype=np.int32).reshape(-1, 2).T
        return sparse.csr_array((list(self.weights.values()), (ends[0], ends[1])), shape=(size, size))


class Chain:
    def __init__(self, scenario: Scenario, group: Group) -> None:
        check_exponential(scenario, group)
        self.scenario = scenario
        self.rules = Rules(scenario, group)
        self.storms = sorted(frozenset().union(*self.rules.storms_of))
        self.states: list[State] = []
        self.number: dict[State, int] = {}
        self.moves = _Moves()  # failures and repairs, as rates
        self.turns = _Moves()  # the changes of season or demand at set times, as probabilities
        starts = scenario.season_starts
        self.next_season = {this.name: following.name for this, following in pairwise(starts)}
        season = next((name for hours, name in reversed(starts) if hours <= -scenario.warmup), "")
        new = State((IDLE,) * len(group.units), frozenset(), frozenset(), season)
        self._number(next(iter(self.rules.settle(new, opening=True))).state)
        for number, state in enumerate(self.states):  # the list grows as new states are reached
            for changed, rate, failures in self._events(state):
                self._add(self.moves, number, changed, rate, failures)
            if self.rules.step:
                for place, level in enumerate(self.rules.levels):
                    self._add(self.turns, number, state._replace(level=place), level.chance, [])
            if self.rules.step and len(self.states) > _MOST_DRAWN_STATES:
                raise NoFormulaError(f"with its drawn demand it has more than {_MOST_DRAWN_STATES:,} states")
            if season:
                self._add(self.turns, number, state._replace(season=self.next_season[state.season]), 1.0, [])

    def _number(self, state: State) -> int:
        if state not in self.number:
            if len(self.states) == MOST_STATES:
                raise NoFormulaError(f"its Markov chain has more than {MOST_STATES:,} states")
            self.number[state] = len(self.states)
            self.states.append(state)
        return self.number[state]

    def _add(self, moves: _Moves, number: int, changed: State, rate: float, failures: list[Failure]) -> None:
        for failure in failures:
            moves.failures[number, failure] += rate
        for (state, failed_starts), chance in self.rules.settle(changed).items():
            moves.weights[number, self._number(state)] += rate * chance
            for place in failed_starts:
                moves.failures[number, (place, START_FAILURE)] += rate * chance

    def _events(self, state: State) -> Iterator[tuple[State, float, list[Failure]]]:
        """Each state that one failure or repair leads to, with its rate and the failures that it counts."""
        rules = self.rules
        scenario = self.scenario
        for run in rules.alike:
            for status, count in Counter(state.units[run[0] : run[-1] + 1]).items():
                place = state.units.index(status, run[0])
                unit = rules.units[place]
                job, place_in_queue = status
                if job and not place_in_queue:
                    units = list(state.units)
                    rules.repair(units, place)
                    yield rules.sorted(state, units), count / rules.work[place][job].repair.expected, []
                elif rules.is_fit(state, place):
                    pace = 1.0 if status == RUNS else rules.pace(state, unit)
                    if not pace:
                        continue
                    if state.season:
                        pace *= scenario.seasons[state.season].factor_of(scenario.equipment_of[unit])
                    for name, mode in rules.specs[place].failures.items():
                        units = list(state.units)
                        rules.fail(units, place, name)
                        yield rules.sorted(state, units), count * pace / mode.life.expected, [(run[0], name)]
        for name in self.storms:
            cause = scenario.common_causes[name]
            changed = state._replace(storms=state.storms ^ {name})
            if name in state.storms:
                yield changed, 1 / cause.repair.expected, []
                continue
            hit = [p for p, storms in enumerate(rules.storms_of) if name in storms and rules.is_fit(state, p)]
            units = [IDLE if place in hit else status for place, status in enumerate(state.units)]
            yield (
                rules.sorted(changed, units),
                1 / cause.life.expected,
                [(rules.first_alike[p], name) for p in hit],
            )

    def solve(self) -> Part:
        size = len(self.states)
        exact = not self.rules.guessed
        rates = self.moves.matrix(size)
        opening = np.eye(1, size)[0]
        if self.scenario.seasons:
            shares, turning = self._over_the_horizon(rates, opening)
            on_time = not any(season.spread for season in self.scenario.seasons.values())
            basis = Basis("seasonal Markov chain", exact and on_time)
        elif step := self.rules.step:
            shares, turning, settles_in = chains.stepped(rates, self.turns.matrix(size), step)
            basis = Basis("Markov chain from one draw of the demand to the next", exact, settles_in)
        else:
            shares = chains.stationary(rates)
            turning = np.zeros(size)
            basis = Basis(
                "Markov chain over unit states", exact, chains.settling_time(rates, opening, shares)
            )
        paces = [(self.moves, shares.tolist()), (self.turns, turning.tolist())]
        calm = {
            name: sum(p for p, s in zip(shares, self.states, strict=True) if name not in s.storms)
            for name in self.storms
        }
        strikes = {
            name: float(p) / self.scenario.common_causes[name].life.expected for name, p in calm.items()
        }
        return Part(self._lives(paces, basis), self._signal(paces, basis), strikes=strikes)

    def _over_the_horizon(self, rates: Any, shares: Floats) -> tuple[Floats, Floats]:
        """The share of the horizon in each state, and how often a season ends in it."""
        scenario = self.scenario
        turn = self.turns.matrix(len(shares))
        places = {name: np.flatnonzero([s.season == name for s in self.states]) for name in scenario.seasons}
        carriers = {name: chains.Transient(rates[own][:, own]) for name, own in places.items()}
        if max(c.effort_per_hour for c in carriers.values()) * (scenario.horizon + scenario.warmup) > 3e9:
            raise NoFormulaError("its seasonal Markov chain is too large for this horizon")
        time = np.zeros(len(shares))
        turning = np.zeros(len(shares))
        for (begins, name), (ends, _) in pairwise(scenario.season_starts):
            if ends <= -scenario.warmup or begins >= scenario.horizon:
                continue
            own = places[name]
            for first, last in ((-scenario.warmup, 0.0), (0.0, scenario.horizon)):
                hours = min(ends, last) - max(begins, first)
                if hours > 0:
                    shares[own], spent = carriers[name].after(shares[own], hours)
                    if last > 0:  # the warm-up is not counted
                        time[own] += spent
            if 0 <= ends < scenario.horizon:
                turning += shares
            shares = shares @ turn
        return time / scenario.horizon, turning / scenario.horizon

    def _signal(self, paces: list[tuple[_Moves, list[float]]], basis: Basis) -> Signal:
        views = [self.rules.view(state) for state in self.states]
        shares: dict[View, float] = defaultdict(float)
        flows: dict[tuple[View, View], float] = defaultdict(float)
        for view, share in zip(views, paces[0][1], strict=True):
            shares[view] += share
        for moves, pace in paces:
            for (source, target), weight in moves.weights.items():
                if views[source] != views[target]:
                    flows[views[source], views[target]] += pace[source] * weight
        return Signal((*self.rules.blocks, *self.rules.loose), dict(shares), dict(flows), basis)

    def _lives(self, paces: list[tuple[_Moves, list[float]]], basis: Basis) -> dict[str, Life]:
        rules = self.rules
        lives: dict[str, Life] = {}
        for run in rules.alike:
            jobs = {name: Jobs(work) for name, work in rules.work[run[0]].items()}
            jobs |= {name: Jobs(Work()) for name in rules.storms_of[run[0]]}
            life = Life(basis, jobs=jobs, evens_out_in=self._evens_out_in(run))
            for state, share in zip(self.states, paces[0][1], strict=True):
                storms = state.storms & rules.storms_of[run[0]]
                share = share / len(run)
                for cause, turn in state.units[run[0] : run[-1] + 1]:
                    if cause and turn:
                        jobs[cause].queueing += share
                    elif cause or storms:
                        jobs[cause or min(storms)].working += share
                    elif turn:
                        life.running += share
                    else:
                        life.standby += share
            lives |= {rules.units[place]: life for place in run}
        for moves, pace in paces:
            for (source, (place, cause)), weight in moves.failures.items():
                size = sum(first == place for first in rules.first_alike.values())
                lives[rules.units[place]].jobs[cause].rate += pace[source] * weight / size
        return lives

    def _evens_out_in(self, run: list[int]) -> float | None:
        if len(run) == 1:
            return 0.0
        spec = self.rules.specs[run[0]]
        parent = self.scenario.structure.parent[self.rules.units[run[0]]]
        shared_queue = any(work.crew for work in spec.repairs) and spec.start_failure
        if self.scenario.blocks[parent].demand and self.scenario.blocks[parent].keeps_reserves:
            return None
        if self.scenario.seasons or (shared_queue and not self.scenario.blocks[parent].keeps_reserves):
            return None  # those listed first are called first, and so queue first
        return evens_out_in(
            self.scenario.blocks[parent], sum(1 / m.life.expected for m in spec.failures.values())
        )
