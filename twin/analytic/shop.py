"""A block of like units with one exponential life: birth-death, 1+1 and Erlang's formula."""

from dataclasses import asdict, dataclass

import numpy as np

from twin.analytic import distributions, schemes
from twin.analytic.demands import pauses
from twin.analytic.groups import users
from twin.analytic.lives import Jobs, Life, Part
from twin.analytic.members import MemberStatus, Signal, View, served
from twin.analytic.scope import travel_to, unsupported_features
from twin.analytic.solution import Basis, Figure
from twin.results.totals import Floats
from twin.scenario.model import Scenario
from twin.scenario.station.blocks import Block
from twin.scenario.station.equipment import FailureMode
from twin.scenario.values.distributions import NO_TIME, Law


@dataclass(frozen=True)
class Shop:
    name: str
    block: Block
    units: tuple[str, ...]
    mode_name: str
    mode: FailureMode
    teams: int
    stock: int
    lead: Law | None
    travel: Law

    @property
    def is_markovian(self) -> bool:
        """Whether the birth-death chain is exact. Where no job waits, only the mean repair time matters."""
        return (
            bool(self.lead)
            or self.teams == len(self.units)
            or (distributions.is_memoryless(self.mode.repair) and not self.travel.expected)
        )

    @property
    def rate(self) -> float:
        return 1 / self.mode.life.expected

    def running(self, out: int) -> float:
        fit = len(self.units) - out
        block = self.block
        return served(fit, block.need, block.stages) * block.need if block.keeps_reserves else fit

    def failing(self, out: int) -> float:
        running = self.running(out)
        return self.rate * (running + self.block.reserve_pace * (len(self.units) - out - running))


def as_shop(scenario: Scenario, name: str) -> Shop | None:
    """The block, if one of this module's formulas fits it and nothing outside acts on its units."""
    block = scenario.blocks[name]
    units = scenario.structure.members[name]
    kinds = {scenario.equipment_of.get(unit) for unit in units}
    kind = kinds.pop() if len(kinds) == 1 else None
    if not block.of or not kind or scenario.seasons:
        return None
    spec = scenario.equipment[kind]
    outer = [scenario.blocks[other] for other in scenario.structure.around(name)]
    struck = scenario.units_in(unit for cause in scenario.common_causes.values() for unit in cause.units)
    if (
        any(
            other.keeps_reserves or other.interlock or other.powered_by or pauses(other.demand)
            for other in outer
        )
        or (block.powered_by or block.demand or unsupported_features(scenario, units[0]))
        or len(spec.failures) != 1
        or (spec.start_failure or spec.start_time.expected or spec.wear)
        or not {*struck, *scenario.tasks_of}.isdisjoint(units)
    ):
        return None
    ((mode_name, mode),) = spec.failures.items()
    if not distributions.is_memoryless(mode.life) or mode.life_after_repair not in (None, mode.life):
        return None
    teams = len(units)
    stock = 0
    lead = None
    travel: Law = NO_TIME
    if mode.crew:
        crew = scenario.crews[mode.crew]
        served_units = users(scenario, "crew")[mode.crew]
        travel = travel_to(scenario, kind, mode.crew)
        if crew.shift or (travel.expected and mode.spare) or len(served_units) > max(len(units), crew.size):
            return None
        teams = min(crew.size, teams)
    if mode.spare:
        stock = scenario.spares[mode.spare].stock
        lead = scenario.spares[mode.spare].lead
        if (
            mode.repair.expected
            or not lead.expected
            or len(users(scenario, "spare")[mode.spare]) > len(units)
        ):
            return None
    elif not mode.repair.expected:
        return None
    shop = Shop(name, block, units, mode_name, mode, teams, stock, lead, travel)
    return shop if shop.is_markovian or _is_one_plus_one(shop) else None


def _is_one_plus_one(shop: Shop) -> bool:
    block = shop.block
    return (len(shop.units), block.need, shop.teams, block.standby) == (2, 1, 1, "cold")


def solve_shop(shop: Shop) -> Part:
    size = len(shop.units)
    repair = shop.lead or shop.mode.repair
    # With a spare, the states count parts on order, and a unit is out for each beyond the stock.
    outs = np.maximum(np.arange(size + shop.stock + 1) - shop.stock, 0)
    at_work = np.arange(len(outs)) if shop.lead else np.minimum(outs, shop.teams)
    failing = np.array([shop.failing(out) for out in outs])
    away = repair.expected + shop.travel.expected
    if shop.is_markovian:
        method = "Erlang's loss formula" if shop.lead else "birth-death chain"
        shares = schemes.birth_death(list(failing[:-1]), list(at_work[1:] / away))
    else:
        method = "1+1 with any repair law"
        shares = _one_plus_one(shop.rate, repair, shop.travel)
    queue = float(shares @ (outs - at_work).clip(0)) / shop.teams
    lasts = sum(law.expected * (1 + distributions.variation(law) ** 2) for law in (repair, shop.travel))
    basis = Basis(method, settles_in=5 * lasts * (1 + 5 * queue))

    failures = float(shares @ failing) / size
    out = float(shares @ outs) / size
    running = float(shares @ [shop.running(count) for count in outs]) / size
    working = 0.0 if shop.lead else failures * repair.expected
    jobs = Jobs(shop.mode, False, failures, working)
    if shop.lead:
        jobs.short_of_parts = out
    else:
        jobs.queueing = float(shares @ (outs - at_work)) / size
    jobs.travelling = failures * shop.travel.expected
    standby = max(1 - running - out, 0.0) if shop.block.keeps_reserves else 0.0
    life = Life(
        basis, running, 0.0, standby, {shop.mode_name: jobs}, evens_out_in=evens_out_in(shop.block, shop.rate)
    )
    part = Part(dict.fromkeys(shop.units, life), _signal(shop, list(outs), shares, failing, basis))
    if shop.mode.spare:
        shelved = float(shares[: shop.stock] @ np.arange(shop.stock, 0, -1))
        part.stock[shop.mode.spare] = shelved, float((shares * failing)[shop.stock :].sum())
    elif shop.block.standby == "cold" and method == "birth-death chain":
        part.extras = _published(shop)
    return part


def evens_out_in(block: Block, failure_rate: float) -> float | None:
    if not block.keeps_reserves:
        return 0.0
    return 10 / failure_rate if block.rotation == "least_hours" and failure_rate else None


def _one_plus_one(rate: float, repair: Law, travel: Law) -> Floats:
    """The shares of time with 0, 1 and 2 units out, for one unit, one cold reserve and one team."""
    first, second = (
        distributions.expectation(law, lambda hours: -np.expm1(-rate * hours)) for law in (travel, repair)
    )
    overtaken = first + (1 - first) * second
    load = rate * (travel.expected + repair.expected)
    weights: Floats = np.array([1 - overtaken, overtaken, load - overtaken])
    return weights / (1 - overtaken + load)


def _signal(shop: Shop, outs: list[int], shares: Floats, failing: Floats, basis: Basis) -> Signal:
    block = shop.block
    size = len(shop.units)
    views: list[View] = [
        (MemberStatus(served(size - out, block.need, block.stages), block.need, out),)
        for out in map(int, outs)
    ]
    by_view = dict.fromkeys(views, 0.0)
    flows = {}
    for place, view in enumerate(views):
        by_view[view] += float(shares[place])
        if place and view != views[place - 1]:
            before = views[place - 1]
            flows[before, view] = float(shares[place - 1] * failing[place - 1])
            flows[view, before] = flows[before, view]  # in the long run, as many go back
    return Signal((shop.name,), by_view, flows, basis)


def _published(shop: Shop) -> list[Figure]:
    need = shop.block.need
    stages = shop.block.stages
    terms = (
        need,
        len(shop.units) - need,
        stages,
        shop.rate * (shop.mode.repair.expected + shop.travel.expected),
        shop.teams,
    )
    weighted = schemes.readiness(*terms, published=False).partial_weighted
    figures = [Figure(shop.name, "partial_weighted", weighted, Basis("birth-death chain"), "share")]
    if stages > 1:
        basis = Basis("published birth-death chain", exact=False)
        published = asdict(schemes.readiness(*terms, published=True))
        figures += [
            Figure(shop.name, f"{name}_published", p, basis, "share") for name, p in published.items()
        ]
    return figures
