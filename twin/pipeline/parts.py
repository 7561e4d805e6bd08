"""The nodes of a line, and the laws of its pipes, stations and deliveries in linear form.

Pressures are in bar, flows in m³/h and powers in MW. A limit on a pressure is a very stiff spring: it gives
by `GIVE` at the greatest flow. Every law is then a straight line in each of its modes.
"""

from __future__ import annotations

from math import inf

from twin.plant.structs import Struct
from twin.scenario.pipeline.pipelines import Delivery, LineStation
from twin.scenario.pipeline.route import Leg

GIVE = 1e-6
ROUNDING = 1e-7
"""As a share of the greatest flow."""
SHUT, BYPASSED, AT_FULL_POWER, AT_DISCHARGE, AT_SUCTION, AT_RATIO = range(6)
SERVED, THROTTLED, CUT_OFF = range(3)


class Node(Struct):
    """A place that holds gas, with the pipe or station that leaves it."""

    storage: float
    """In m³ for each bar."""
    resistance: float
    """Of the pipe that leaves it; zero if none does."""
    compressor: Compressor | None
    offtake: Offtake | None
    pressure: float
    flow: float
    """Toward the next node."""
    up: float
    down: float = 1.0
    drag: float = 1.0
    rest: float
    """The law of what leaves it: up·pressure − down·(the next node's pressure) − drag·flow = rest."""
    hold: float
    base: float
    """In one implicit stage, it packs hold·(pressure − base) an hour."""
    slope: float
    offset: float
    """Its own packing and all downstream, but for its offtake, draw slope·pressure + offset."""
    solved: float
    solved_flow: float
    before: float
    flow_before: float
    """At the beginning of the time step."""
    first_rise: float
    """In the step's first stage."""
    weight: float
    """What an error here counts for: less where the node holds little, or lies far from any delivery."""
    ceiling: float
    """The highest pressure that anything upstream can give it."""
    at_start: float
    """Its pressure at the start, if the state has that."""
    km: float

    def __init__(self, km: float) -> None:
        self.km = km

    def obey(self, up: float, down: float, drag: float, rest: float) -> None:
        self.up, self.down, self.drag, self.rest = up, down, drag, rest

    def straighten_pipe(self, beyond: float, least_drag: float) -> None:
        """The tangent to p² − beyond² = resistance·flow·|flow|."""
        friction, scale = self.resistance * abs(self.flow), 1 / (self.pressure + beyond)
        drag = max(2 * friction * scale, least_drag)
        rest = self.pressure - beyond + (friction * scale - drag) * self.flow
        self.obey(2 * self.pressure * scale, 2 * beyond * scale, drag, rest)


class Offtake(Struct):
    """It takes its demand, or what leaves it its least pressure."""

    least: float
    stiffness: float
    rounding: float
    demand: float
    mode: int = SERVED
    slope: float
    offset: float
    """In its mode, it takes slope·pressure + offset."""
    take: float
    margin: float
    """By how much its pressure would lie above the least if it took its demand."""
    surplus: float
    """By how much it could take more than its demand at its least pressure."""

    def __init__(self, spec: Delivery, size: float) -> None:
        self.least, self.stiffness, self.rounding = spec.least_pressure, size / GIVE, size * ROUNDING

    def straighten(self) -> None:
        if self.mode == THROTTLED:
            self.slope, self.offset = self.stiffness, -self.stiffness * self.least
        else:
            self.slope, self.offset = 0.0, self.demand if self.mode == SERVED else 0.0

    def review(self, slope: float, offer: float) -> bool:
        """The line leaves offer − slope·pressure for it. Returns whether its mode has changed."""
        holding = self.stiffness * (offer - slope * self.least) / (slope + self.stiffness)
        self.margin, self.surplus = (offer - self.demand) / slope - self.least, holding - self.demand
        self.take = holding if self.mode == THROTTLED else self.offset
        if abs(min(max(holding, 0.0), self.demand) - self.take) <= self.rounding:
            return False
        self.mode = SERVED if holding >= self.demand else THROTTLED if holding > 0 else CUT_OFF
        self.straighten()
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
    give: float
    """In bar for each m³/h."""
    rounding: float
    power: float
    """What it has now."""
    used: float
    mode: int = BYPASSED
    aim: float
    """The flow that its limits gave it at the last review."""
    misfit: float
    """By what share of that its straightened law was off."""

    def __init__(self, leg: Leg, spec: LineStation, suction: Node, scale: float) -> None:
        self.suction, self.discharge, self.least_suction = suction, spec.discharge, spec.least_suction
        self.greatest_ratio, self.head, self.exponent = spec.greatest_ratio or inf, leg.head, leg.exponent
        self.give, self.rounding = GIVE / scale, ROUNDING * scale

    def straighten(self, suction: float) -> None:
        node, give = self.suction, self.give
        if self.mode == AT_DISCHARGE:
            node.obey(0.0, 1.0, give, -self.discharge)
        elif self.mode == AT_FULL_POWER:
            # The least flow keeps the tangent to ratios that can occur.
            flow = max(self.aim, self.power / (3 * self.head) + self.rounding)
            lift = self.power / (self.head * flow)
            ratio = (1 + lift) ** (1 / self.exponent)
            drag = suction * ratio * lift / (self.exponent * flow * (1 + lift))
            node.obey(ratio, 1.0, drag + give, -drag * flow)
        elif self.mode == AT_SUCTION:
            node.obey(1.0, 0.0, give, self.least_suction)
        elif self.mode == SHUT:
            node.obey(0.0, 0.0, 1.0, 0.0)
        else:
            node.obey(self.greatest_ratio if self.mode == AT_RATIO else 1.0, 1.0, give, 0.0)

    def review(self, idle: float, sag: float, back: float, rise: float) -> bool:
        """Its suction is idle − sag·flow, and its discharge back + rise·flow.

        Returns whether its law has changed too much for the sweep to stand.
        """
        node, give = self.suction, self.give
        present = (node.up * idle - node.down * back - node.rest) / (
            node.up * sag + node.down * rise + node.drag
        )
        free = max((idle - back) / (sag + rise + give), 0.0)
        mode, most = AT_DISCHARGE, (self.discharge - back) / (rise + give)
        if idle - (sag + give) * most < self.least_suction:
            mode, most = AT_SUCTION, (idle - self.least_suction) / (sag + give)
        if self.greatest_ratio < inf:
            at_ratio = (self.greatest_ratio * idle - back) / (self.greatest_ratio * sag + rise + give)
            if at_ratio < most:
                mode, most = AT_RATIO, at_ratio
        if most <= free or not self.power:
            mode, self.aim, self.used = BYPASSED if free else SHUT, free, 0.0
        else:
            guess = present if self.mode == AT_FULL_POWER and free < present < most else most
            self.aim = self._within_power(idle, sag, back, rise + give, free, most, guess)
            mode = AT_FULL_POWER if self.aim < most else mode
        off, self.misfit = abs(self.aim - present), 0.0
        if mode == self.mode and mode != AT_FULL_POWER:
            return False
        # Where the line sets the flow, modes differ in their pressures alone.
        if off <= self.rounding and off * (sag + rise) < 10 * GIVE:
            return False
        if mode == self.mode and off < 0.05 * self.aim:
            self.misfit = max(off / self.aim, (present - most) * (sag + rise) / self.discharge)
            return False
        self.mode = mode
        self.straighten(max(idle - sag * self.aim, self.least_suction))
        return True

    def _within_power(
        self, idle: float, sag: float, back: float, rise: float, low: float, most: float, flow: float
    ) -> float:
        """By Newton's method from `flow`, kept within a bracket."""
        high = inf
        for _ in range(60):
            suction, discharge = max(idle - sag * flow, self.least_suction), back + rise * flow
            lift = max(discharge / suction, 1.0) ** self.exponent
            self.used = flow * self.head * (lift - 1)
            if flow == most and self.used <= self.power:
                return most
            low, high = (low, flow) if self.used > self.power else (flow, high)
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
