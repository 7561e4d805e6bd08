"""A unit or a block, as the block that holds it sees it."""

from __future__ import annotations

from abc import abstractmethod

from twin.plant.structs import Struct


class Member(Struct):
    called: bool
    size: float = 1.0
    """What its full output counts for in a block with a demand."""
    lack: float
    """What it lacked, when blame was last shared out."""
    share: float
    """What it could give, when its block last asked."""
    turn: int
    """Its running hours when last ranked; rounded, so that equal hours tie and go by the list."""
    drivers: list[int]
    """The networks' capacities that follow it."""

    @abstractmethod
    def gives(self) -> float: ...

    @abstractmethod
    def could_give(self) -> float:
        """Its output if it were called and every start went well."""

    @abstractmethod
    def running_hours(self) -> float: ...

    @abstractmethod
    def call(self) -> None: ...

    @abstractmethod
    def stand_by(self, pace: float, wanted: bool) -> None:
        """It ages at `pace`. If it is `wanted` all the same, what it does not give counts as lost."""
