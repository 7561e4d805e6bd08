"""How units spend their time, as every method reports it."""

from dataclasses import dataclass, field

from twin.analytic.members import Signal
from twin.analytic.solution import Basis, Figure
from twin.scenario.station.work import Work


@dataclass
class Jobs:
    """One cause of one unit's stops: how many an hour, and the shares of time that they take."""

    work: Work
    is_task: bool = False
    rate: float = 0.0
    working: float = 0.0
    queueing: float = 0.0
    travelling: float = 0.0
    short_of_parts: float = 0.0
    in_fault: float | None = None
    """The share of time derated, or failed unnoticed. None for a failure that stops the unit."""

    @property
    def waiting(self) -> float:
        runs_on = self.is_task or self.in_fault is not None
        return self.queueing + self.short_of_parts + (0.0 if runs_on else self.travelling)


@dataclass
class Life:
    """The shares of one unit's time, or their means over units that take turns."""

    basis: Basis
    running: float = 0.0
    starting: float = 0.0
    standby: float = 0.0
    jobs: dict[str, Jobs] = field(default_factory=dict)
    mean_loss: float = 0.0
    """The share of the power that wear wastes."""
    evens_out_in: float | None = 0.0
    """The hours until the unit's own figures match that mean. None if they never do."""


@dataclass
class Part:
    """A solved group of units that depend on each other and on nothing else."""

    lives: dict[str, Life]
    signal: Signal  # The signal of the group's blocks, and of its units that are in none of those.
    stock: dict[str, tuple[float, float]] = field(default_factory=dict)
    """By spare: the mean stock, and stock-outs an hour."""
    strikes: dict[str, float] = field(default_factory=dict)  # By common cause: its strikes an hour.
    extras: list[Figure] = field(default_factory=list)
