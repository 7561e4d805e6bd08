"""Pipelines by formula: what each station is worth, and enumeration of states for a line with no pack."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from twin.analytic.adequacy import COARSE, Adequacy
from twin.analytic.profiles import profile_of
from twin.analytic.solution import Basis, Figure, Gap, NoFormulaError
from twin.results.pipeline_metrics import consumers
from twin.scenario.pipeline.route import Route
from twin.scenario.pipeline.steady_flow import steady_flow
from twin.scenario.values.quantities import YEAR

STEADY = Basis("steady flow")
_MOST_CASES = 10_000
_ROUNDING = 1e-6


def line_figures(adequacy: Adequacy) -> Iterator[Figure | Gap]:
    for name, route in adequacy.scenario.routes.items():
        yield from _design(name, route)
        try:
            yield from list(_enumeration(adequacy, name, route))
        except NoFormulaError as error:
            yield Gap(f"the shortages of {name}", str(error))


def _design(name: str, route: Route) -> Iterator[Figure]:
    """The steady figures at the mean demands, and with every other station at its rated power."""
    last = route.deliveries[-1]
    demands = route.mean_demands
    yield Figure(name, "capacity", YEAR * route.most_for(last, demands, route.powers), STEADY, "m3/yr")
    usual = steady_flow(route, demands, route.powers)
    for station in route.stations:
        without = route.most_for(last, demands, route.powers | {station: 0.0})
        subject = f"{name}/{station}"
        yield Figure(subject, "capacity_without", YEAR * without, STEADY, "m3/yr")
        yield Figure(subject, "suction", usual.arriving[station], STEADY, "bar")
        yield Figure(subject, "discharge", usual.leaving[station], STEADY, "bar")
        yield Figure(subject, "power", usual.power[station], STEADY, "MW")
    for delivery in route.deliveries:
        yield Figure(delivery, "pressure", usual.arriving[delivery], STEADY, "bar")


def _enumeration(adequacy: Adequacy, name: str, route: Route) -> Iterator[Figure]:
    scenario = adequacy.scenario
    line = route.line
    if line.line_pack:
        raise NoFormulaError(
            "its line pack ties each hour to those before it; 'line_pack: false' has a formula"
        )
    if scenario.air_temperature and any(station.warm_air for station in line.stations.values()):
        raise NoFormulaError("its stations' power follows the air")
    blocks = sorted({station.by for station in line.stations.values() if station.by})
    states, signals = adequacy.joint_strengths(blocks)
    amounts = [line.deliveries[delivery].demand for delivery in route.deliveries]
    if len({id(amount) for amount in amounts if amount.law}) > 1:
        raise NoFormulaError("more than one of its demands is drawn")
    profile = profile_of(scenario, amounts, _MOST_CASES // 4 // len(states))
    loads, inverse = np.unique(
        np.column_stack([profile.values[a] for a in amounts]), axis=0, return_inverse=True
    )
    cases = len(loads) * len(states)
    if cases > _MOST_CASES:
        raise NoFormulaError(f"it has {cases:,} states of stations and demand, more than {_MOST_CASES:,}")
    groups = consumers(scenario, name)
    shares = np.bincount(inverse, profile.shares)
    short = {subject: np.zeros(len(loads)) for subject in groups}
    unserved = {subject: np.zeros(len(loads)) for subject in groups}
    power = defaultdict[str, float](float)
    for state, chance in states.items():
        outputs = dict(zip(blocks, state, strict=True))
        powers = {own: s.power * outputs.get(s.by or "", 1.0) for own, s in line.stations.items()}
        for row, load in enumerate(loads.tolist()):
            demands = dict(zip(route.deliveries, load, strict=True))
            steady = steady_flow(route, demands, powers)
            lacks = {own: demand - steady.takes[own] for own, demand in demands.items()}
            for subject, members in groups.items():
                lack = sum(lacks[own] for own in members if lacks[own] > _ROUNDING * sum(load))
                unserved[subject][row] += chance * lack
                if lack > 0:
                    short[subject][row] += chance
            for station, used in steady.power.items():
                power[station] += chance * shares[row] * used
    basis = adequacy.basis("enumeration of states", signals, profile)
    for subject, members in groups.items():
        chance = float(shares @ short[subject])
        lost = float(shares @ unserved[subject])
        demanded = sum(float(profile.shares @ profile.values[line.deliveries[own].demand]) for own in members)
        error = profile.grid_error(short[subject][inverse])
        own_basis = replace(basis, exact=basis.exact and error < COARSE, grid_error=error)
        values = {
            "shortage_free": 1 - chance,
            "shortage_hours": chance * YEAR,
            "unserved": lost * YEAR,
            "provision": 1 - lost / demanded,
        }
        yield from (Figure(subject, metric, value, own_basis) for metric, value in values.items())
    for station, mean in power.items():
        yield Figure(f"{name}/{station}", "energy", mean * YEAR, basis)
        yield Figure(f"{name}/{station}", "fuel", mean * YEAR * line.stations[station].fuel_use, basis)
