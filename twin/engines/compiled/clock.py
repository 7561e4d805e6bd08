"""Alarms in a tournament tree: each node holds the earlier of its two children, and node 1 the earliest."""

from __future__ import annotations

from math import inf

from twin.jit.layout import prefetch
from twin.plant.clock import Alarm, Clock, Process

_FIT_IN_CACHE = 1024
"""Alarms, with their units."""


class Tournament(Clock):
    times: list[float]
    winners: list[int]
    processes: list[Process]
    leaves: int
    rung: int = -1
    """The alarm that is ringing. It is left in the tree, since its owner will most likely set it again."""

    def __init__(self) -> None:
        self.processes = []

    def alarm(self, process: Process) -> Alarm:
        self.processes.append(process)
        return Leaf(self, len(self.processes) - 1)

    def grow(self) -> None:
        """Once all alarms are made."""
        self.leaves = 1 << max(len(self.processes) - 1, 1).bit_length()
        self.times, self.winners = [inf] * (2 * self.leaves), [0] * self.leaves + list(range(self.leaves))

    def set(self, alarm: int, time: float) -> None:
        times, winners, node = self.times, self.winners, self.leaves + alarm
        if alarm == self.rung:
            self.rung = -1
        times[node] = time
        while node > 1:
            # Of alarms that ring together, the one that was made first wins. It is picked by its place,
            # since a branch would be a toss-up for the processor.
            rival, rival_time = node ^ 1, times[node ^ 1]
            loses = (rival_time < time) | ((rival_time == time) & (rival < node))
            winner, time, node = winners[node ^ loses], min(rival_time, time), node >> 1
            times[node], winners[node] = time, winner

    def next_time(self) -> float:
        return self.times[1]

    def ring_next(self) -> None:
        alarm = self.rung = self.winners[1]
        if self.leaves > _FIT_IN_CACHE:
            prefetch(self.processes[alarm])
        self.processes[alarm].wake()
        if self.rung >= 0:
            self.set(alarm, inf)


class Leaf(Alarm):
    clock: Tournament
    number: int

    def __init__(self, clock: Tournament, number: int) -> None:
        self.clock, self.number = clock, number

    def set(self, time: float) -> None:
        self.clock.set(self.number, time)

    def cancel(self) -> None:
        if self.clock.times[self.clock.leaves + self.number] < inf:
            self.clock.set(self.number, inf)
