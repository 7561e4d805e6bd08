"""A block's demand as a few levels. Between two capacities that can run, the shortfall is linear in it."""

from dataclasses import replace
from itertools import pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from twin.analytic import distributions
from twin.analytic.members import MemberStatus, Pool, Signal, View, served
from twin.analytic.profiles import profile_of
from twin.analytic.solution import Basis, NoFormulaError
from twin.scenario.model import Scenario
from twin.scenario.values.amounts import Amount

_MOST_LEVELS = 400
_MOST_TIMED_LEVELS = 40


class Level(NamedTuple):
    """The demands that lie between two capacities. The means are multiples of the mean demand."""

    chance: float
    mean: float
    harmonic_mean: float


def varies(demand: Amount | None) -> bool:
    return demand is not None and (demand.law is not None or len(set(demand.values)) > 1)


def pauses(demand: Amount | None) -> bool:
    """Whether it can be zero, which stops even the units of a hot block."""
    return demand is not None and 0 in (distributions.atoms(demand.law) if demand.law else demand.values)


def sizes(scenario: Scenario, name: str) -> dict[str, float]:
    """The size of each member of a block, as a multiple of the mean demand. Without a demand, each is 1."""
    demand = scenario.blocks[name].demand
    members = scenario.structure.members[name]
    if not demand:
        return dict.fromkeys(members, 1.0)
    if pauses(demand) or any(name in season.demand for season in scenario.seasons.values()):
        raise NoFormulaError(f"the demand of {name} goes by season, or is zero at times")
    found = {}
    for member in members:
        if block := scenario.blocks.get(member):
            found[member] = block.capacity.size if block.capacity else block.usual_need
            continue
        kind = scenario.equipment_of[member]
        spec = scenario.equipment[kind]
        if spec.warm_air:
            raise NoFormulaError(f"what {kind} gives toward the demand follows the air's temperature")
        found[member] = spec.capacity.size if spec.capacity else 1.0
    return {member: size / demand.mean for member, size in found.items()}


def levels(scenario: Scenario, demand: Amount, capacities: set[float]) -> list[Level]:
    if not varies(demand):
        return [Level(1.0, 1.0, 1.0)]
    edges = sorted({0.0, *(round(capacity, 10) for capacity in capacities), inf})
    if len(edges) > _MOST_LEVELS:
        raise NoFormulaError(f"its demand varies, and its capacity has more than {_MOST_LEVELS} levels")
    if demand.law and not distributions.atoms(demand.law):
        # Gauss–Legendre quadrature over the quantiles of each level, with the points crowded toward its ends.
        shape = distributions.distribution(demand.law)
        nodes, weights = np.polynomial.legendre.leggauss(200)
        places = (1 + np.sin(np.pi / 2 * nodes)) / 2
        weights = weights * np.cos(np.pi / 2 * nodes)
        parts = [
            (shape.isf(high + (low - high) * places) / demand.mean, (low - high) * weights / weights.sum())
            for low, high in pairwise(shape.sf(np.array(edges) * demand.mean))
            if low - high > 1e-14
        ]
    else:
        profile = profile_of(scenario, [demand], 1)
        values = profile.values[demand] / demand.mean
        stretch = np.searchsorted(edges, values - 1e-9)
        parts = [(values[stretch == own], profile.shares[stretch == own]) for own in np.unique(stretch)]
    return [
        Level(float(w.sum()), float(w @ x / w.sum()), float(w.sum() / (w @ (1 / x.clip(1e-12)))))
        for x, w in parts
    ]


def join(scenario: Scenario, pool: Pool, name: str) -> tuple[Signal, list[Level]]:
    """Solve a hot block with a demand. The capacity that runs is then independent of the demand."""
    block = scenario.blocks[name]
    own = sizes(scenario, name)
    assert block.demand
    tally = pool.tally(name, block, own)
    found = levels(scenario, block.demand, {view[0].output for view in tally.shares})
    shares: dict[View, float] = {(MemberStatus(0.0, level.mean, 0),): level.chance for level in found}
    drawn = bool(block.demand.law) and len(found) <= _MOST_TIMED_LEVELS and not tally.keeps_time
    step = (block.demand.step or inf) if drawn else inf
    flows = {(a, b): p * q / step for a, p in shares.items() for b, q in shares.items() if drawn and a != b}
    # A demand that is listed hour by hour could keep in step with stops at set times.
    apart = bool(block.demand.law) or len(found) == 1 or not tally.keeps_time
    # Without any warm-up, a shortage at the first instant counts as one that begins.
    opens_short = max(view[0].output for view in tally.shares) < found[-1].mean - 1e-9
    basis = Basis(tally.basis.method, apart, float(opens_short))
    both = tally.beside(Signal(("",), shares, flows, basis, timed=drawn or len(found) == 1))

    def meet(view: View) -> View:
        need = view[-1].need
        return (MemberStatus(served(view[0].output / need, 1, 1), need, view[0].out), *view[1:-1])

    met = replace(both.mapped(tally.names, meet), basis=Basis.of_all([tally.basis, basis]))
    pool.add(met)
    return met.only([name]), found
