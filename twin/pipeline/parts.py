"""The nodes of a line, and the linearised laws of its pipes, stations and deliveries.

Pressures are in bar, flows in m³/h and powers in MW. A limit on a pressure is modelled as a very stiff
spring, which gives by `GIVE` bar at the greatest flow. Every law is then linear in each of its modes.
"""

from __future__ import annotations

from math import inf

from twin.plant.structs import Struct
from twin.scenario.pipeline.pipelines import Delivery, LineStation
from twin.scenario.pipeline.route import Leg

GIVE = 1e-6
ROUNDING = 1e-7
"""Flows that differ by less than this share of the greatest flow are equal."""
SHUT, BYPASSED, AT_FULL_POWER, AT_DISCHARGE, AT_SUCTION, AT_RATIO = range(6)
SERVED, THROTTLED, CUT_OFF = range(3)


class Node(Struct):
    """A place that holds gas, with the pipe or station that leaves it."""

    storage: float  # In m³ for each bar.
    resistance: float  # That of the pipe that leaves it, or zero if none does.
    compressor: Compressor | None
    offtake: Offtake | None
    pressure: float
    flow: float  # Toward the next node.
    up: float
    down: float = 1.0
    drag: float = 1.0
    rest: float
    """With the three above, the law of what leaves it: up·pressure − down·(next pressure) − drag·flow = rest.
    """
    hold: float  # In one implicit stage, the node packs hold·(pressure − base) an hour.
    base: float
    slope: float
    offset: float  # Its own packing and all downstream, apart from its offtake, draw slope·pressure + offset.
    solved: float  # The pressure that the last sweep found.
    solved_flow: float
    before: float  # The pressure at the beginning of the time step.
    flow_before: float
    first_rise: float  # The change of pressure in the step's first stage.
    weight: float
    """What an error here counts for: less where the node holds little, or lies far from any delivery."""
    ceiling: float  # The highest pressure that anything upstream can give it.
    at_start: float  # Its pressure at the start, or 0 if the scenario's state does not give that.
    km: float

    def __init__(self, km: float) -> None:
        self.km = km

    def set_law(self, up: float, down: float, drag: float, rest: float) -> None:
        self.up = up
        self.down = down
        self.drag = drag
        self.rest = rest

    def linearise_pipe(self, beyond: float, least_drag: float) -> None:
        """Take as its law the tangent to pressure² − beyond² = resistance·flow·|flow|."""
        friction = self.resistance * abs(self.flow)
        scale = 1 / (self.pressure + beyond)
        drag = max(2 * friction * scale, least_drag)
        rest = self.pressure - beyond + (friction * scale - drag) * self.flow
        self.set_law(2 * self.pressure * scale, 2 * beyond * scale, drag, rest)


class Offtake(Struct):
    """A delivery point. It takes its demand, or as much as leaves it its least pressure."""

    least: float  # The least pressure.
    stiffness: float
    rounding: float
    demand: float
    mode: int = SERVED
    slope: float
    offset: float  # In its present mode, it takes slope·pressure + offset.
    take: float
    margin: float  # By how much its pressure would lie above the least if it took its demand.
    surplus: float  # By how much it could take more than its demand at its least pressure.

    def __init__(self, spec: Delivery, size: float) -> None:
        self.least = spec.least_pressure
        self.stiffness = size / GIVE
        self.rounding = size * ROUNDING

    def linearise(self) -> None:
        if self.mode == THROTTLED:
            self.slope = self.stiffness
            self.offset = -self.stiffness * self.least
        else:
            self.slope = 0.0
            self.offset = self.demand if self.mode == SERVED else 0.0

    def review(self, slope: float, offer: float) -> bool:
        """Choose the mode, given a supply of offer − slope·pressure. Returns whether the mode has changed."""
        holding = self.stiffness * (offer - slope * self.least) / (slope + self.stiffness)
        self.margin = (offer - self.demand) / slope - self.least
        self.surplus = holding - self.demand
        self.take = holding if self.mode == THROTTLED else self.offset
        if abs(min(max(holding, 0.0), self.demand) - self.take) <= self.rounding:
            return False
        if holding >= self.demand:
            self.mode = SERVED
        else:
            self.mode = THROTTLED if holding > 0 else CUT_OFF
        self.linearise()
        return True

    def lack(self) -> float:
        lack = min(self.demand - self.take, self.demand)
        return lack if lack > 10 * self.rounding else 0.0


class Compressor(Struct):
    """It moves as much as its limits allow, lets gas pass that would flow by itself, and none back."""

    suction: Node
    discharge: float
    least_suction: float
    greatest_ratio: float
    head: float
    exponent: float
    give: float  # How far its pressure limits yield, in bar for each m³/h.
    rounding: float
    power: float  # The power that is available now.
    used: float
    mode: int = BYPASSED
    aim: float  # The flow that its limits allowed at the last review.
    misfit: float  # The share of that flow by which its linearised law was off.

    def __init__(self, leg: Leg, spec: LineStation, suction: Node, scale: float) -> None:
        self.suction = suction
        self.discharge = spec.discharge
        self.least_suction = spec.least_suction
        self.greatest_ratio = spec.greatest_ratio or inf
        self.head = leg.head
        self.exponent = leg.exponent
        self.give = GIVE / scale
        self.rounding = ROUNDING * scale

    def linearise(self, suction: float) -> None:
        node = self.suction
        give = self.give
        if self.mode == AT_DISCHARGE:
            node.set_law(0.0, 1.0, give, -self.discharge)
        elif self.mode == AT_FULL_POWER:
            # The least flow keeps the tangent to ratios that can occur.
            flow = max(self.aim, self.power / (3 * self.head) + self.rounding)
            lift = self.power / (self.head * flow)
            ratio = (1 + lift) ** (1 / self.exponent)
            drag = suction * ratio * lift / (self.exponent * flow * (1 + lift))
            node.set_law(ratio, 1.0, drag + give, -drag * flow)
        elif self.mode == AT_SUCTION:
            node.set_law(1.0, 0.0, give, self.least_suction)
        elif self.mode == SHUT:
            node.set_law(0.0, 0.0, 1.0, 0.0)
        else:
            node.set_law(self.greatest_ratio if self.mode == AT_RATIO else 1.0, 1.0, give, 0.0)

    def review(self, idle: float, sag: float, back: float, rise: float) -> bool:
        """Choose the mode, given a suction of idle − sag·flow and a discharge of back + rise·flow.

        Returns whether its law has changed so much that the sweep must be repeated.
        """
        node = self.suction
        give = self.give
        present = (node.up * idle - node.down * back - node.rest) / (
            node.up * sag + node.down * rise + node.drag
        )
        free = max((idle - back) / (sag + rise + give), 0.0)
        mode = AT_DISCHARGE
        most = (self.discharge - back) / (rise + give)
        if idle - (sag + give) * most < self.least_suction:
            mode = AT_SUCTION
            most = (idle - self.least_suction) / (sag + give)
        if self.greatest_ratio < inf:
            at_ratio = (self.greatest_ratio * idle - back) / (self.greatest_ratio * sag + rise + give)
            if at_ratio < most:
                mode = AT_RATIO
                most = at_ratio
        if most <= free or not self.power:
            mode = BYPASSED if free else SHUT
            self.aim = free
            self.used = 0.0
        else:
            guess = present if self.mode == AT_FULL_POWER and free < present < most else most
            self.aim = self._within_power(idle, sag, back, rise + give, free, most, guess)
            mode = AT_FULL_POWER if self.aim < most else mode
        off = abs(self.aim - present)
        self.misfit = 0.0
        if mode == self.mode and mode != AT_FULL_POWER:
            return False
        # Where the line sets the flow, modes differ in their pressures alone.
        if off <= self.rounding and off * (sag + rise) < 10 * GIVE:
            return False
        if mode == self.mode and off < 0.05 * self.aim:
            self.misfit = max(off / self.aim, (present - most) * (sag + rise) / self.discharge)
            return False
        self.mode = mode
        self.linearise(max(idle - sag * self.aim, self.least_suction))
        return True

    def _within_power(
        self, idle: float, sag: float, back: float, rise: float, low: float, most: float, flow: float
    ) -> float:
        """The greatest flow up to `most` that the power allows, by Newton's method within a bracket."""
        high = inf
        for _ in range(60):
            suction = max(idle - sag * flow, self.least_suction)
            discharge = back + rise * flow
            lift = max(discharge / suction, 1.0) ** self.exponent
            self.used = flow * self.head * (lift - 1)
            if flow == most and self.used <= self.power:
                return most
            if self.used > self.power:
                high = flow
            else:
                low = flow
            growth = lift - 1 + flow * self.exponent * lift * (rise / discharge + sag / suction)
            better = flow - (self.used - self.power) / (self.head * growth)
            if better < most and abs(better - flow) < 1e-3 * (flow - low) + 1e-5 * flow:
                flow = better
                break
            flow = min(better, most) if low < better < high else (low + min(high, most)) / 2
        self.used = self.power
        return flow

    def lacks_power(self) -> bool:
        return self.mode == AT_FULL_POWER or not self.power
