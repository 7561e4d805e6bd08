"""Picks the method for each part of a plant, and says why where none applies."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from twin.analytic import degraded_or_hidden, demands, figures, wear
from twin.analytic.adequacy import Adequacy
from twin.analytic.fleet import solve_fleet
from twin.analytic.groups import Group, groups
from twin.analytic.lines import line_figures
from twin.analytic.lives import Life, Part
from twin.analytic.markov import Chain
from twin.analytic.members import Pool, Signal
from twin.analytic.renewal import LoneUnit
from twin.analytic.shop import as_shop, solve_shop
from twin.analytic.solution import Figure, Gap, NoFormulaError, Solution
from twin.results.catalogue import priced_parts
from twin.results.pipeline_metrics import fuel_burnt
from twin.scenario.model import TOTAL, Scenario
from twin.scenario.network import wiring
from twin.scenario.values.quantities import YEAR


def solve(scenario: Scenario) -> Solution:
    return solve_fleet(scenario) if scenario.fleet_study else Station(scenario).solution()


class Station:
    """All of a plant's equipment and blocks that a formula covers."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.pool = Pool()
        self.parts: list[Part] = []
        self.lives: dict[str, Life] = {}
        self.blocks: dict[str, Signal] = {}
        self.reasons: dict[str, str] = {}
        self.levels: dict[str, list[demands.Level]] = {}
        self._tested: dict[str, degraded_or_hidden.Tested] = {}
        self._lone: dict[object, Part] = {}
        shops = [shop for name in sorted(scenario.blocks) if (shop := as_shop(scenario, name))]
        # What cannot be solved together with its power supply is tried again, with the supply on its own.
        for through_power in (True, False):
            if not through_power:
                shops = [shop for shop in shops if shop.units[0] not in self.lives]
            found = groups(scenario, through_power=through_power)
            ruled = {block: group for group in found for block in group.blocks}
            for shop in shops:
                if ruled.get(shop.name, Group((), (shop.name,))).blocks == (shop.name,):
                    self._add(solve_shop(shop))
            for group in found:
                self._try(group, through_power)
        self._add_tested()
        for name in scenario.blocks:
            self._join(name)

    def _try(self, group: Group, through_power: bool) -> None:
        scenario = self.scenario
        first = group.units[0]
        if first in self.lives or (
            not through_power and any(scenario.blocks[b].powered_by for b in group.blocks)
        ):
            return
        struck = any(first in scenario.units_in(cause.units) for cause in scenario.common_causes.values())
        always_called = not any(
            scenario.blocks[name].powered_by or scenario.blocks[name].demand for name in group.blocks
        )
        try:
            if len(group.units) == 1 and always_called and not (struck or scenario.seasons):
                if degraded_or_hidden.has_degraded_or_hidden(scenario, first):
                    self._try_degraded_or_hidden(first, group)
                else:
                    self._add(self._alone(first))
            else:
                chain = Chain(scenario, group)
                self._add(chain.solve())
                self.levels |= dict.fromkeys(group.blocks, chain.rules.levels)
        except NoFormulaError as error:
            self.reasons |= dict.fromkeys(group.units, str(error))

    def _try_degraded_or_hidden(self, name: str, group: Group) -> None:
        unit = degraded_or_hidden.DegradedOrHiddenUnit(self.scenario, name)
        unit.require(not group.blocks, "its block stops and calls it")
        if unit.mode.hidden:
            self._tested[name] = unit.tested()
        else:
            self._add(unit.derated() if unit.mode.derates else unit.inspected())

    def _add_tested(self) -> None:
        """Solve the tested units of each outermost block together, or block by block if too many."""
        around = {unit: self.scenario.structure.around(unit) or [unit] for unit in self._tested}
        sizes = Counter(blocks[-1] for blocks in around.values())
        together: dict[str, list[degraded_or_hidden.Tested]] = {}
        for unit, blocks in around.items():
            block = blocks[-1 if sizes[blocks[-1]] <= degraded_or_hidden.MOST_TESTED else 0]
            together.setdefault(block, []).append(self._tested[unit])
        for units in together.values():
            try:
                self._add(degraded_or_hidden.tested_together(units))
            except NoFormulaError as error:
                self.reasons |= {unit.owner.unit: str(error) for unit in units}

    def _alone(self, unit: str) -> Part:
        """Solve a unit that depends on no other, once for all units of its kind."""
        kind = self.scenario.equipment_of[unit], tuple(self.scenario.tasks_of.get(unit, ()))
        if kind not in self._lone:
            self._lone[kind] = LoneUnit(self.scenario, unit).solve()
        part = self._lone[kind]
        return replace(
            part,
            lives=dict.fromkeys([unit], *part.lives.values()),
            signal=replace(part.signal, names=(unit,)),
        )

    def _add(self, part: Part) -> None:
        self.parts.append(part)
        self.lives |= part.lives
        names = part.signal.names
        parent = self.scenario.structure.parent
        self.blocks |= {name: part.signal.only([name]) for name in names if name in self.scenario.blocks}
        # A power supply that nothing else asks for would only multiply the joint states.
        spent = self.scenario.structure.powers.keys() - parent.keys() - {*wiring.drivers(self.scenario)}
        self.pool.add(
            part.signal.only(name for name in names if parent.get(name) not in names and name not in spent)
        )

    def _join(self, name: str) -> None:
        """Combine a block's members into the block, from the innermost outward."""
        if name in self.blocks or name not in self.scenario.blocks or name in self.reasons:
            return
        members = self.scenario.structure.members[name]
        for member in members:
            self._join(member)
        try:
            for member in members:
                if member not in self.blocks and member not in self.lives:
                    raise NoFormulaError(self.reasons[member])
                if member in self.blocks and demands.varies(self.scenario.blocks[member].demand):
                    raise NoFormulaError(f"its member {member} has a varying demand")
            block = self.scenario.blocks[name]
            if block.demand:
                self.blocks[name], self.levels[name] = demands.join(self.scenario, self.pool, name)
            else:
                self.blocks[name] = self.pool.join(name, block, members)
        except NoFormulaError as error:
            self.reasons[name] = str(error)

    def solution(self) -> Solution:
        scenario = self.scenario
        lives = self.lives
        found = [
            f
            for name, signal in self.blocks.items()
            for f in figures.block_figures(scenario, name, signal, self.levels.get(name, ()))
        ]
        for name in scenario.units:
            found += figures.equipment_figures(scenario, name, lives)
        found += self._losses()
        stock = {name: levels for part in self.parts for name, levels in part.stock.items()}
        found += figures.resource_figures(scenario, lives, stock)
        for part in self.parts:
            found += part.extras
            found += (
                Figure(name, "strikes", rate * YEAR, part.signal.basis) for name, rate in part.strikes.items()
            )
        gaps = self._gaps()
        priced = {
            name for name, block in scenario.blocks.items() if block.downtime_cost or block.shortage_cost
        }
        known = scenario.equipment_of.keys() <= lives.keys() and priced <= self.blocks.keys()
        gas = scenario.gas
        burns_at_a_price = gas and gas.price + gas.co2_price and fuel_burnt(scenario)
        vents = any(equipment.vent for equipment in scenario.equipment.values())
        vents_at_a_price = gas and gas.price + gas.methane_price and vents
        if known and vents_at_a_price:
            gaps.append(Gap(TOTAL, "the cost needs the gas that is vented at stops"))
        elif known and not (priced_parts(scenario) & {"supply", "shortage"} or burns_at_a_price):
            found += figures.cost_figures(scenario, lives, found)
        elif priced_parts(scenario):
            flows = "the pipeline" if scenario.pipelines else "the dispatch"
            gaps.append(Gap(TOTAL, f"the cost needs the figures of {gaps[0].subject if gaps else flows}"))
        outermost = {
            name: signal
            for name, signal in self.pool.signals.items()
            if name not in scenario.structure.parent
        }
        adequacy = Adequacy(scenario, outermost)
        others = [*wear.best_renewals(scenario), *adequacy.figures(), *line_figures(adequacy)]
        found += (item for item in others if isinstance(item, Figure))
        return Solution(found, gaps + [item for item in others if isinstance(item, Gap)])

    def _losses(self) -> Iterator[Figure]:
        """The mean loss of equipment with wear that no other formula covers."""
        scenario = self.scenario
        for kind, units in scenario.units.items():
            alike = len({tuple(scenario.tasks_of.get(unit, ())) for unit in units}) == 1
            if alike and scenario.equipment[kind].wear and not self.lives.keys() >= set(units):
                with suppress(NoFormulaError):
                    yield Figure(kind, "mean_loss", *LoneUnit(scenario, units[0]).loss_in_any_plant())

    def _gaps(self) -> list[Gap]:
        """Each reason once, for the outermost subject that it stops."""
        scenario = self.scenario
        blocks = [
            name for name in (scenario.headline or "", *scenario.structure.order) if name not in self.blocks
        ]
        subjects = [(name, self.reasons[name]) for name in blocks if name]
        subjects += [
            (kind, self.reasons[unit])
            for unit, kind in scenario.equipment_of.items()
            if unit not in self.lives
        ]
        first = {reason: subject for subject, reason in reversed(subjects)}
        return [Gap(first[reason], reason) for reason in dict.fromkeys(reason for _, reason in subjects)]
