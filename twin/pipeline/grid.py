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
"""The residual at which Newton's method stops, as a share of the tolerance for a step."""
_HEADER = 0.1
"""A pipe shorter than this many km is one cell."""


class Fineness(NamedTuple):
    """The resolution in space and time."""

    cell: float  # The longest cell, in km.
    cells: int  # The fewest cells in a pipe.
    tolerance: float  # The error that one step may have, as a share of the inlet's pressure.
    moment: float
    """The shortest step that the error control may ask for, as a share of the hours of gas in one pipe. A
    station that starts draws without bound at first, and following that would tell nothing.
    """
    coarsening: float = 0.0
    """Cells grow by this share for each station between them and the nearest delivery, since the pipes on the
    way shield the delivery from their quick changes.
    """


COARSE = Fineness(20.0, 5, 1.5e-2, 0.1, 0.3)
FINE = Fineness(5.0, 12, 5e-5, 0.003)


def _sizes(route: Route) -> dict[str, float]:
    """Each delivery's peak, or less if no pressure could drive that through the pipes before it."""
    narrowest = accumulate((leg.resistance for leg in route.legs), max)
    return {
        leg.name: min(leg.part.demand.typical, route.line.highest_pressure / sqrt(resistance))
        for leg, resistance in zip(route.legs, narrowest, strict=True)
        if isinstance(leg.part, Delivery)
    }


def _coarseness(route: Route, fineness: Fineness) -> list[float]:
    """For each leg, the factor of 1 or more by which its cells are longer."""
    passed = [0, *accumulate(isinstance(leg.part, LineStation) for leg in route.legs)]
    served = {passed[place] for place, leg in enumerate(route.legs) if isinstance(leg.part, Delivery)}
    between = (min(abs(stations - other) for other in served) for stations in passed[:-1])
    return [min(1 + fineness.coarsening * stations, _MOST_COARSE) for stations in between]


class Grid(Struct):
    nodes: list[Node]
    compressors: list[Compressor]
    offtakes: list[Offtake]
    inlet: float
    scale: float  # The greatest flow that the deliveries can draw.
    inflow: float
    first_share: float  # The weight of the first stage's rates in the last step.
    tolerance: float  # In bar.
    places: dict[str, int]  # The node at which gas reaches each part. A station's discharge is the next node.

    def __init__(self, route: Route, fineness: Fineness) -> None:
        self.inlet = route.line.inlet.pressure
        self.places = {}
        sizes = _sizes(route)
        self.scale = sum(sizes.values())
        self.tolerance = fineness.tolerance * self.inlet
        self.nodes = [Node(0.0)]
        for leg, coarseness in zip(route.legs, _coarseness(route, fineness), strict=True):
            length = leg.ends - leg.begins
            cells = ceil(max(length / fineness.cell, fineness.cells) / coarseness) if length > _HEADER else 1
            for cell in range(1, cells + 1):
                last = self.nodes[-1]
                node = Node(leg.begins + length * cell / cells)
                last.resistance = leg.resistance / cells
                node.storage = leg.storage / cells / 2
                last.storage += node.storage
                node.weight = 1 / coarseness
                last.weight = node.weight
                self.nodes.append(node)
            if leg.part:
                self.places[leg.name] = len(self.nodes) - 1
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
            node.weight = node.weight * min(node.storage / usual, 1.0)
            node.ceiling = highest + 100 * GIVE
            highest = max(highest, node.compressor.discharge) if node.compressor else highest

    def set_start_pressures(self, gauges: Mapping[str, Gauges]) -> None:
        """Set the starting pressures. Between gauges the square of the pressure falls evenly, as in steady
        flow.
        """
        first = 0
        bar = self.inlet
        for name, last in self.places.items():
            own = gauges[name]
            nodes = self.nodes[first : last + 1]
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
        """Extrapolate from the first stage. If that overshoots a limit, take a backward Euler step."""
        closed = self._closed()
        self.first_share = 1 - STAGE
        for node in self.nodes:
            node.first_rise = node.pressure - node.before
            node.base = node.before + node.first_rise * ((1 - STAGE) / STAGE)
        if self._solve(_MISFIT * self.tolerance) and self._closed() <= closed and not self._is_overfull():
            return True
        self.first_share = STAGE
        for node in self.nodes:
            node.base = node.before + node.first_rise
            node.pressure = node.base
            node.hold *= STAGE / (1 - STAGE)
        return self._solve(_MISFIT * self.tolerance)

    def _closed(self) -> int:
        """How many stations are shut and deliveries cut off."""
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
        """The mean of a rate over the step just taken, from its values at the two stages."""
        return second + self.first_share * (first - second)

    def error(self) -> float:
        """The last step's error estimate, from the change in the pressures' rates, as a share of the
        tolerance.
        """
        worst = 0.0
        ratio = STAGE / (1 - self.first_share)
        for node in self.nodes:
            worst = max(worst, node.weight * abs((node.pressure - node.base) * ratio - node.first_rise))
        return worst / self.tolerance

    def take_back(self) -> None:
        for node in self.nodes:
            node.pressure = node.before
            node.flow = node.flow_before

    def fill(self) -> None:
        """A first guess for `settle`."""
        for node in self.nodes:
            node.pressure = self.inlet
            node.flow = 0.5 * self.scale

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
            node.before = node.pressure
            node.flow_before = node.flow
            node.base = node.pressure
            node.hold = node.storage * rate

    def _solve(self, tolerance: float) -> bool:
        """Newton's method on the pipes. Before each step, stations and deliveries find their modes."""
        self._linearise()
        for _ in range(_MOST_SWEEPS):
            self._sweep_upstream()
            if self._sweep_downstream():
                if self._move_to_solution() < tolerance:
                    return True
                self._linearise()
        return False

    def _linearise(self) -> None:
        nodes = self.nodes
        least_drag = GIVE / self.scale
        for place in range(len(nodes) - 1):
            node = nodes[place]
            if node.compressor:
                node.compressor.linearise(node.pressure)
            else:
                node.linearise_pipe(nodes[place + 1].pressure, least_drag)
        for offtake in self.offtakes:
            offtake.linearise()

    def _sweep_upstream(self) -> None:
        """Eliminate from the far end: all that lies beyond a node draws a flow linear in its pressure."""
        slope = 0.0
        offset = 0.0
        for place in range(len(self.nodes) - 1, -1, -1):
            node = self.nodes[place]
            share = 1 / (node.down + node.drag * slope)
            offset = (node.down * offset - slope * node.rest) * share - node.hold * node.base
            slope = slope * node.up * share + node.hold
            node.slope = slope
            node.offset = offset
            if node.offtake:
                slope = slope + node.offtake.slope
                offset = offset + node.offtake.offset

    def _sweep_downstream(self) -> bool:
        """Solve each node from the inlet on, and return whether all modes have stayed the same.

        All that lies before a node brings it a flow of offer − slope·pressure.
        """
        nodes = self.nodes
        stands = True
        slope = self.scale / GIVE
        offer = slope * self.inlet
        for place in range(len(nodes)):
            node = nodes[place]
            if node.offtake:
                stands &= not node.offtake.review(slope + node.slope, offer - node.offset)
                slope = slope + node.offtake.slope
                offer = offer - node.offtake.offset
            node.solved = (offer - node.offset) / (slope + node.slope)
            slope = slope + node.hold
            offer = offer + node.hold * node.base
            node.solved_flow = offer - slope * node.solved
            if node.compressor:
                beyond = nodes[place + 1]
                sag = 1 / slope
                rise = 1 / beyond.slope
                stands &= not node.compressor.review(offer * sag, sag, -beyond.offset * rise, rise)
            share = 1 / (node.up + node.drag * slope)
            slope, offer = node.down * slope * share, (node.up * offer - node.rest * slope) * share
        return stands

    def _move_to_solution(self) -> float:
        """Take the solved pressures and flows, and return the worst residual of any law, in bar."""
        worst = 0.0
        beyond = 0.0
        for place in range(len(self.nodes) - 1, -1, -1):
            node = self.nodes[place]
            if not node.solved > 0.3 * node.pressure:  # a tangent has led toward a vacuum
                node.solved = 0.3 * node.pressure
                worst = inf
            node.pressure = node.solved
            node.flow = node.solved_flow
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
