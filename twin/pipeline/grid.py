"""A line cut into cells, and its pressures from one moment to the next.

Isothermal, level and without inertia. Each node holds the gas of half a cell to either side. A time step is
the two-stage, L-stable SDIRK method of second order (Alexander, 1977), which conserves the gas.
"""

from __future__ import annotations

from collections.abc import Mapping
from itertools import accumulate, pairwise
from math import ceil, inf, sqrt
from statistics import median_high
from typing import NamedTuple

import numpy as np

from twin.pipeline.parts import CUT_OFF, GIVE, SHUT, Compressor, Node, Offtake
from twin.plant.structs import Struct
from twin.scenario.pipeline.pipelines import Delivery, LineStation
from twin.scenario.pipeline.route import Route
from twin.scenario.start.state import Gauges

STAGE = 1 - sqrt(0.5)
"""The share of a step at which its first stage ends."""
LONGEST_STEP = 1e5
_MOST_SWEEPS = 30
_MOST_COARSE = 2.5
_MISFIT = 0.005
"""What is left of the laws' misfit in a stage, as a share of the tolerance for a step."""
_HEADER = 0.1
"""In km: a shorter pipe is one cell."""


class Fineness(NamedTuple):
    cell: float
    """The longest, in km."""
    cells: int
    """The fewest in a pipe."""
    tolerance: float
    """For the error estimate of one step, as a share of the inlet's pressure."""
    moment: float
    """No error shortens a step below this share of the hours of gas in one pipe. A station that starts draws
    without bound at first, and following that would tell nothing."""
    coarsening: float = 0.0
    """Cells grow by this share for each station between them and the nearest delivery, which the pipes on
    the way shield from their quick changes."""


COARSE, FINE = Fineness(20.0, 5, 1.5e-2, 0.1, 0.3), Fineness(5.0, 12, 5e-5, 0.003)


def _sizes(route: Route) -> dict[str, float]:
    """Each delivery's peak, or less if no pressure could drive that through the pipes before it."""
    narrowest = accumulate((leg.resistance for leg in route.legs), max)
    return {
        leg.name: min(leg.part.demand.typical, route.line.highest_pressure / sqrt(resistance))
        for leg, resistance in zip(route.legs, narrowest, strict=True)
        if isinstance(leg.part, Delivery)
    }


def _coarseness(route: Route, fineness: Fineness) -> list[float]:
    """For each leg, from 1 up."""
    passed = [0, *accumulate(isinstance(leg.part, LineStation) for leg in route.legs)]
    served = {passed[place] for place, leg in enumerate(route.legs) if isinstance(leg.part, Delivery)}
    between = (min(abs(stations - other) for other in served) for stations in passed[:-1])
    return [min(1 + fineness.coarsening * stations, _MOST_COARSE) for stations in between]


class Grid(Struct):
    nodes: list[Node]
    compressors: list[Compressor]
    offtakes: list[Offtake]
    inlet: float
    scale: float
    """The greatest flow that the deliveries can draw."""
    inflow: float
    first_share: float
    """What the rates of the last step's first stage count for."""
    tolerance: float
    """In bar."""
    places: dict[str, int]
    """The node at which gas reaches each part. A station's discharge is the next one."""

    def __init__(self, route: Route, fineness: Fineness) -> None:
        self.inlet, self.places = route.line.inlet.pressure, {}
        sizes = _sizes(route)
        self.scale = sum(sizes.values())
        self.tolerance, self.nodes = fineness.tolerance * self.inlet, [Node(0.0)]
        for leg, coarseness in zip(route.legs, _coarseness(route, fineness), strict=True):
            length = leg.ends - leg.begins
            cells = ceil(max(length / fineness.cell, fineness.cells) / coarseness) if length > _HEADER else 1
            for cell in range(1, cells + 1):
                last, node = self.nodes[-1], Node(leg.begins + length * cell / cells)
                last.resistance, node.storage = leg.resistance / cells, leg.storage / cells / 2
                last.storage += node.storage
                last.weight = node.weight = 1 / coarseness
                self.nodes.append(node)
            self.places |= {leg.name: len(self.nodes) - 1} if leg.part else {}
            if isinstance(leg.part, Delivery):
                node.offtake = Offtake(leg.part, sizes[leg.name])
            elif isinstance(leg.part, LineStation):
                node.compressor = Compressor(leg, leg.part, node, self.scale)
                self.nodes.append(Node(leg.ends))
        self.compressors = [node.compressor for node in self.nodes if node.compressor]
        self.offtakes = [node.offtake for node in self.nodes if node.offtake]
        usual = median_high(node.storage for node, beyond in pairwise(self.nodes) if beyond.km > node.km)
        highest = self.inlet
        for node in self.nodes:
            node.weight, node.ceiling = node.weight * min(node.storage / usual, 1.0), highest + 100 * GIVE
            highest = max(highest, node.compressor.discharge) if node.compressor else highest

    def give(self, gauges: Mapping[str, Gauges]) -> None:
        """Between two gauges the square of the pressure falls evenly, as in steady flow."""
        first, bar = 0, self.inlet
        for name, last in self.places.items():
            own, nodes = gauges[name], self.nodes[first : last + 1]
            squares = np.square([bar, *own.on_the_way, own.arriving])
            along = np.linspace(nodes[0].km, nodes[-1].km, len(squares))
            for node in nodes[1:]:
                node.at_start = sqrt(np.interp(node.km, along, squares))
            nodes[0].at_start = bar
            first, bar = (last + 1, own.leaving) if own.leaving else (last, own.arriving)

    def pack(self) -> float:
        """The m³ in the line."""
        gas = 0.0
        for node in self.nodes:
            gas += node.storage * node.pressure
        return gas

    # Steps in time. Each returns whether it found a solution.

    def first_stage(self, hours: float) -> bool:
        self._begin(STAGE * hours)
        return self._solve(_MISFIT * self.tolerance)

    def second_stage(self) -> bool:
        """It looks ahead from the first. If that overshoots a limit, a plain implicit step is taken."""
        closed, self.first_share = self._closed(), 1 - STAGE
        for node in self.nodes:
            node.first_rise = node.pressure - node.before
            node.base = node.before + node.first_rise * ((1 - STAGE) / STAGE)
        if self._solve(_MISFIT * self.tolerance) and self._closed() <= closed and not self._is_overfull():
            return True
        self.first_share = STAGE
        for node in self.nodes:
            node.pressure = node.base = node.before + node.first_rise
            node.hold *= STAGE / (1 - STAGE)
        return self._solve(_MISFIT * self.tolerance)

    def _closed(self) -> int:
        closed = 0
        for compressor in self.compressors:
            closed += compressor.mode == SHUT
        for offtake in self.offtakes:
            closed += offtake.mode == CUT_OFF
        return closed

    def _is_overfull(self) -> bool:
        is_over = False
        for node in self.nodes:
            is_over |= node.pressure > node.ceiling
        return is_over

    def mean(self, first: float, second: float) -> float:
        """Over the step just taken, of a rate at its two stages."""
        return second + self.first_share * (first - second)

    def error(self) -> float:
        """By how much the pressures' rates have bent in the last step, as a share of what is allowed."""
        worst, ratio = 0.0, STAGE / (1 - self.first_share)
        for node in self.nodes:
            worst = max(worst, node.weight * abs((node.pressure - node.base) * ratio - node.first_rise))
        return worst / self.tolerance

    def take_back(self) -> None:
        for node in self.nodes:
            node.pressure, node.flow = node.before, node.flow_before

    def fill(self) -> None:
        """A first guess for `settle`."""
        for node in self.nodes:
            node.pressure, node.flow = self.inlet, 0.5 * self.scale

    def settle(self) -> bool:
        """Find the steady state, by implicit steps that are as long as will converge."""
        hours = LONGEST_STEP
        for _ in range(2000):
            self._begin(hours)
            if not self._solve(1e-9 * self.inlet):
                self.take_back()
                hours /= 8
                continue
            packing = 0.0
            for node in self.nodes:
                packing += node.hold * abs(node.pressure - node.before)
            if hours == LONGEST_STEP and packing < 2e-8 * self.scale:
                return True
            hours = min(3 * hours, LONGEST_STEP)
        return False

    # One implicit stage.

    def _begin(self, hours: float) -> None:
        rate = 1 / hours
        for node in self.nodes:
            node.before, node.flow_before = node.pressure, node.flow
            node.base, node.hold = node.pressure, node.storage * rate

    def _solve(self, tolerance: float) -> bool:
        """Newton's method on the pipes. Before each step, stations and deliveries find their modes."""
        self._straighten()
        for _ in range(_MOST_SWEEPS):
            self._sweep_upstream()
            if self._sweep_downstream():
                if self._move_to_solution() < tolerance:
                    return True
                self._straighten()
        return False

    def _straighten(self) -> None:
        nodes, least_drag = self.nodes, GIVE / self.scale
        for place in range(len(nodes) - 1):
            node = nodes[place]
            if node.compressor:
                node.compressor.straighten(node.pressure)
            else:
                node.straighten_pipe(nodes[place + 1].pressure, least_drag)
        for offtake in self.offtakes:
            offtake.straighten()

    def _sweep_upstream(self) -> None:
        """Sum up all that lies beyond each node as one straight line."""
        slope = offset = 0.0
        for place in range(len(self.nodes) - 1, -1, -1):
            node = self.nodes[place]
            share = 1 / (node.down + node.drag * slope)
            offset = (node.down * offset - slope * node.rest) * share - node.hold * node.base
            slope = slope * node.up * share + node.hold
            node.slope, node.offset = slope, offset
            if node.offtake:
                slope, offset = slope + node.offtake.slope, offset + node.offtake.offset

    def _sweep_downstream(self) -> bool:
        """All that lies before a node brings it offer − slope·pressure. Returns whether all modes stand."""
        nodes, stands = self.nodes, True
        slope = self.scale / GIVE
        offer = slope * self.inlet
        for place in range(len(nodes)):
            node = nodes[place]
            if node.offtake:
                stands &= not node.offtake.review(slope + node.slope, offer - node.offset)
                slope, offer = slope + node.offtake.slope, offer - node.offtake.offset
            node.solved = (offer - node.offset) / (slope + node.slope)
            slope, offer = slope + node.hold, offer + node.hold * node.base
            node.solved_flow = offer - slope * node.solved
            if node.compressor:
                beyond, sag = nodes[place + 1], 1 / slope
                rise = 1 / beyond.slope
                stands &= not node.compressor.review(offer * sag, sag, -beyond.offset * rise, rise)
            share = 1 / (node.up + node.drag * slope)
            slope, offer = node.down * slope * share, (node.up * offer - node.rest * slope) * share
        return stands

    def _move_to_solution(self) -> float:
        """Returns the worst misfit of any law there, in bar."""
        worst, beyond = 0.0, 0.0
        for place in range(len(self.nodes) - 1, -1, -1):
            node = self.nodes[place]
            if not node.solved > 0.3 * node.pressure:  # a tangent has led toward a vacuum
                node.solved, worst = 0.3 * node.pressure, inf
            node.pressure, node.flow = node.solved, node.solved_flow
            if node.resistance:
                friction = node.resistance * node.flow * abs(node.flow)
                worst = max(
                    worst, abs(node.pressure - beyond - friction / (node.pressure + beyond)) - 2 * GIVE
                )
            elif node.compressor:
                worst = max(worst, node.compressor.misfit * beyond * 0.2 - 2 * GIVE)
            beyond = node.pressure
        first = self.nodes[0]
        self.inflow = first.flow + first.hold * (first.pressure - first.base)
        return worst
