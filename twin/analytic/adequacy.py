"""Networks by formula: capacity-outage convolution for one area, and enumeration of states for small ones."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from math import ceil, comb, log10
from typing import Any, NamedTuple

import numpy as np

from twin.analytic.demands import varies
from twin.analytic.flows import least_unserved
from twin.analytic.members import Signal
from twin.analytic.profiles import Profile, profile_of
from twin.analytic.solution import Basis, Figure, Gap, NoFormulaError
from twin.results.network_metrics import consumers
from twin.results.totals import Floats
from twin.scenario.model import Scenario
from twin.scenario.network import wiring
from twin.scenario.values.amounts import Amount
from twin.scenario.values.quantities import YEAR

_MOST_CASES = 20_000
COARSE = 0.05
"""A figure that its grid may put further off than this is an approximation."""
Strengths = dict[tuple[float, ...], float]
"""The chance of each joint strength of some drivers."""


class Shortage(NamedTuple):
    chance: float
    unserved: float  # The mean amount that goes unserved in an hour.
    falls: float | None = None  # How many shortages begin in an hour, if that is known.
    grid_error: float = 0.0


class Adequacy:
    def __init__(self, scenario: Scenario, signals: Mapping[str, Signal]) -> None:
        """`signals` are those of the units and blocks that are no member of another."""
        self.scenario = scenario
        self.signals = signals

    def figures(self) -> Iterator[Figure | Gap]:
        for name, spec in sorted(self.scenario.networks.items()):
            try:
                shortages, demanded, basis = self.solve(name)
            except NoFormulaError as error:
                yield Gap(name, str(error))
                continue
            members = consumers(self.scenario, name)
            for subject, found in shortages.items():
                total = sum(demanded[demand] for demand in members[subject])
                values = {
                    "shortage_free": 1 - found.chance,
                    "shortage_hours": found.chance * YEAR,
                    "unserved": found.unserved * YEAR,
                }
                if total:
                    values["provision"] = 1 - found.unserved / total
                if found.falls is not None:
                    values["shortage_frequency"] = found.falls * YEAR
                own = replace(
                    basis, exact=basis.exact and found.grid_error < COARSE, grid_error=found.grid_error
                )
                yield from (Figure(subject, metric, value, own) for metric, value in values.items())
            if len(shortages) < len(members):
                yield Gap(
                    f"some nodes and demands of {name}",
                    f"those of one priority share the {spec.carrier} that is short",
                )

    def solve(self, net: str) -> tuple[dict[str, Shortage], dict[str, float], Basis]:
        scenario = self.scenario
        spec = self.scenario.networks[net]
        demands = wiring.demands_of(scenario, net)
        if spec.stores:
            raise NoFormulaError("a store ties each hour to those before it")
        if len(demands) > len(spec.demands) and scenario.coupling != "sequential":
            raise NoFormulaError("its gas-fired consumers follow the dispatch of power")
        fuelled = scenario.coupling != "none" and any(source.fuel for source in spec.sources.values())
        one_area = len(spec.nodes) == 1 and not (fuelled or any(demand.backup for demand in demands.values()))
        if one_area and not any(source.by and source.capacity.step for source in spec.sources.values()):
            return self._convolution(net)
        return self._enumeration(net, fuelled)

    def _independent(self, drivers: list[str]) -> Iterator[tuple[Signal, Floats]]:
        """Each independent signal, with the drivers' strengths in each of its states."""
        scenario = self.scenario
        roles = defaultdict[str, list[int]](list)
        for place, driver in enumerate(drivers):
            for name in scenario.units_in([driver]):
                if name not in self.signals:
                    raise NoFormulaError(f"no formula gives the long run of {driver} by itself")
                self._check_driver(name)
                roles[name].append(place)
        for signal in {id(self.signals[name]): self.signals[name] for name in roles}.values():
            strengths = np.zeros((len(signal.shares), len(drivers)))
            for row, view in enumerate(signal.shares):
                for name, reading in zip(signal.names, view, strict=True):
                    strengths[row, roles.get(name, [])] += (
                        reading.output if name in scenario.blocks else not reading.out
                    )
            yield signal, strengths

    def joint_strengths(self, drivers: list[str]) -> tuple[Strengths, list[Signal]]:
        states: Strengths = {(0.0,) * len(drivers): 1.0}
        signals = []
        for signal, strengths in self._independent(drivers):
            combined: Strengths = defaultdict(float)
            for state, chance in states.items():
                for own, share in zip(
                    (strengths + state).round(9).tolist(), signal.shares.values(), strict=True
                ):
                    combined[tuple(own)] += chance * share
            states = _few({state: chance for state, chance in combined.items() if chance > 1e-14})
            signals.append(signal)
        return states, signals

    def _check_driver(self, name: str) -> None:
        scenario = self.scenario
        if name in scenario.blocks and varies(scenario.blocks[name].demand):
            raise NoFormulaError(f"{name} drives it, and has a varying demand of its own")
        for inner in scenario.structure.within(name):
            if kind := scenario.equipment_of.get(inner):
                modes = scenario.equipment[kind].failures.values()
                if any(mode.hidden or (mode.derates and inner == name) for mode in modes):
                    raise NoFormulaError(f"{kind} drives it, and has hidden or derating failures")

    def basis(self, method: str, signals: list[Signal], profile: Profile, *, exact: bool = True) -> Basis:
        whole = Basis.of_all([signal.basis for signal in signals], method)
        # A member that repeats itself can keep in step with another, or with a load that varies.
        most_periodic = 1 if len(profile.shares) == 1 else 0
        exact = exact and whole.exact and sum(signal.basis.cycle > 0 for signal in signals) <= most_periodic
        # Without any warm-up, a shortage at the first instant counts as one that begins.
        return Basis(method, exact and not self.scenario.seasons, max(whole.settles_in, 1.0), whole.cycle)

    def _convolution(self, net: str) -> tuple[dict[str, Shortage], dict[str, float], Basis]:
        """One area: the distribution of the total capacity, held against the load of each hour."""
        spec = self.scenario.networks[net]
        drivers = wiring.drivers_of(self.scenario, net)
        demands = wiring.demands_of(self.scenario, net)
        firm = [source for source in spec.sources.values() if not source.by]
        sizes = np.array(
            [
                sum(s.capacity.values[0] * (1 - s.loss) for s in spec.sources.values() if s.by == name)
                for name in drivers
            ]
        )
        rounding = wiring.ROUNDING * wiring.scale_of(self.scenario, net)
        digits = ceil(-log10(rounding)) + 3
        # With each level's chance goes a term whose sum below a load is the frequency of falling below it.
        levels: Any = np.zeros(1)
        chances = levels + 1
        terms = levels
        signals = []
        for signal, strengths in self._independent(drivers):
            own = strengths @ sizes
            place = {view: place for place, view in enumerate(signal.shares)}
            shares = np.array(list(signal.shares.values()))
            falling = np.zeros(len(own))
            for (source, target), flow in signal.flows.items():
                if source in place and target in place and own[place[target]] < own[place[source]]:
                    falling[[place[target], place[source]]] += flow, -flow
            levels, inverse = np.unique(np.add.outer(levels, own).ravel().round(digits), return_inverse=True)
            terms = np.bincount(inverse, (np.outer(terms, shares) + np.outer(chances, falling)).ravel())
            chances = np.bincount(inverse, np.outer(chances, shares).ravel())
            levels, chances, terms = (column[chances > 1e-30] for column in (levels, chances, terms))
            signals.append(signal)
            if len(levels) > 2_000_000:
                raise NoFormulaError("its capacity has more than two million levels")
        profile = profile_of(
            self.scenario,
            [*(d.demand for d in demands.values()), *(source.capacity for source in firm)],
            1_000_000,
        )
        below, mean_below, crossing = (
            np.append(0.0, np.cumsum(column)) for column in (chances, chances * levels, terms)
        )
        load = -sum(
            (profile.values[source.capacity] * (1 - source.loss) for source in firm), 0 * profile.shares
        )
        timed = profile.in_order and all(signal.timed for signal in signals)
        before = 0 * load
        by_demand = {}
        for priority in sorted({demand.priority for demand in demands.values()}):
            own_loads = {
                name: profile.values[d.demand] for name, d in demands.items() if d.priority == priority
            }
            size = sum(own_loads.values())
            load = load + size
            at = np.searchsorted(levels, load - rounding)
            unserved = below[at] * load - mean_below[at]
            for name, own_load in own_loads.items():
                share = np.divide(own_load, size, out=0 * load, where=own_load > 0)
                by_demand[name] = (
                    below[at] * (own_load > 0),
                    (unserved - before) * share,
                    crossing[at] * (own_load > 0),
                )
            before = unserved
        found = {}
        for subject, names in consumers(self.scenario, net).items():
            chance, unserved, crossings = (
                np.array([by_demand[name][part] for name in names]) for part in range(3)
            )
            worst = chance.argmax(axis=0), np.arange(len(load))
            rises = np.diff(chance[worst]).clip(0).sum() / self.scenario.horizon
            falls = float(profile.shares @ crossings[worst] + rises) if timed else None
            found[subject] = Shortage(
                float(profile.shares @ chance[worst]),
                float(profile.shares @ unserved.sum(axis=0)),
                falls,
                profile.grid_error(chance[worst]),
            )
        demanded = {
            name: float(profile.shares @ profile.values[demand.demand]) for name, demand in demands.items()
        }
        return found, demanded, self.basis("capacity-outage convolution", signals, profile)

    def _enumeration(self, net: str, fuelled: bool) -> tuple[dict[str, Shortage], dict[str, float], Basis]:
        """Dispatch every combination of equipment states and loads, and weigh each by its chance."""
        scenario = self.scenario
        demands = wiring.demands_of(self.scenario, net)
        burners = [burner for burner in wiring.burners(scenario) if burner.network == net and fuelled]
        joint = burners and scenario.coupling == "joint"
        nets = sorted({net, *(burner.fuel.network for burner in burners if joint)})
        drivers = sorted({driver for name in nets for driver in wiring.drivers_of(scenario, name)})
        states, signals = self.joint_strengths(drivers)
        if not joint:
            for burner in burners:
                states = _few(self._thinned(states, burner, drivers))
        amounts = [amount for path, amount in wiring.amounts(scenario) if path[1] in nets]
        asked = [d.demand for name in nets for d in wiring.demands_of(scenario, name).values()]
        amounts += [amount for amount in asked if amount not in amounts]
        profile = profile_of(scenario, amounts, _MOST_CASES // 4 // len(states))
        rows, inverse = np.unique(np.column_stack(list(profile.values.values())), axis=0, return_inverse=True)
        if len(rows) * len(states) > _MOST_CASES:
            raise NoFormulaError(
                f"it has {len(rows) * len(states):,} states of equipment and load, more than {_MOST_CASES:,}"
            )
        chances = np.outer(list(states.values()), np.bincount(inverse, profile.shares)).ravel()
        strength = dict(zip(drivers, np.repeat(np.array(list(states)), len(rows), axis=0).T, strict=True))
        values = dict(zip(profile.values, np.tile(rows, (len(states), 1)).T, strict=True))
        limits = {burner.name: self._gas_for(burner, values, strength) for burner in burners if joint}
        scale = wiring.scale_of(scenario, net)
        found = {}
        unserved, tied = least_unserved(scenario.networks[net], demands, values, strength, limits, scale)
        for subject, names in consumers(scenario, net).items():
            if all(group <= set(names) or group.isdisjoint(names) for group in tied):
                lost = sum(unserved[name] for name in names)
                by_row = np.array(list(states.values())) @ np.reshape(lost > 0, (len(states), -1))
                error = profile.grid_error(by_row[inverse])
                found[subject] = Shortage(float(chances @ (lost > 0)), float(chances @ lost), None, error)
        demanded = {name: float(chances @ values[demand.demand]) for name, demand in demands.items()}
        # The twin finds the sequential method's chance of gas by simulation, with an error of its own.
        return (
            found,
            demanded,
            self.basis("enumeration of states", signals, profile, exact=bool(joint) or not burners),
        )

    def _gas_for(
        self, burner: wiring.Burner, values: dict[Amount, Floats], strength: dict[str, Floats]
    ) -> Floats:
        """The output for which a gas-fired source gets gas, in each state."""
        fuel = burner.fuel
        demands = wiring.demands_of(self.scenario, fuel.network)
        rivals = [
            name
            for name, d in demands.items()
            if name != burner.demand and (d.priority == fuel.priority or name.endswith(".fuel"))
        ]
        if rivals or self.scenario.networks[fuel.network].stores:
            raise NoFormulaError(f"the gas for {burner.name} depends on a store, or on what its equals take")
        spec = self.scenario.networks[fuel.network]
        scale = wiring.scale_of(self.scenario, fuel.network)
        unserved, _ = least_unserved(spec, demands, values, strength, {}, scale)
        return (values[demands[burner.demand].demand] - unserved[burner.demand]) / fuel.use

    def _thinned(self, states: Strengths, burner: wiring.Burner, drivers: list[str]) -> Strengths:
        """The states if each unit has gas independently, with the chance that its node is not short."""
        fuel = burner.fuel
        spec = self.scenario.networks[burner.network]
        by = burner.source.by
        node = wiring.node_subjects(self.scenario)[fuel.network, fuel.node]
        found = (
            self.solve(fuel.network)[0]
            if fuel.availability is None
            else {node: Shortage(1 - fuel.availability, 0)}
        )
        users = sum(item.by == by for items in (spec.sources, spec.links) for item in items.values())
        if node not in found or not by or by in self.scenario.blocks or users > 1:
            raise NoFormulaError(f"no formula gives the chance of gas for each unit of {burner.name}")
        place = drivers.index(by)
        lack = found[node].chance
        thinned = defaultdict[tuple[float, ...], float](float)
        for state, chance in states.items():
            fit = round(state[place])
            for fed in range(fit + 1):
                thinned[(*state[:place], fed, *state[place + 1 :])] += (
                    chance * comb(fit, fed) * (1 - lack) ** fed * lack ** (fit - fed)
                )
        return thinned


def _few(states: Strengths) -> Strengths:
    if len(states) > _MOST_CASES:
        raise NoFormulaError(f"its equipment has more than {_MOST_CASES:,} states")
    return states
