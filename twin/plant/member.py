"""A unit or a block, as the block that holds it sees it."""

from __future__ import annotations

from abc import abstractmethod

from twin.plant.structs import Struct


class Member(Struct):
    called: bool  # Whether its block has asked it to run.
    size: float = 1.0  # What its full output counts for in a block with a demand.
    lack: float  # Scratch value of `LossAttribution`: the output that it lacks.
    share: float  # Scratch value of `Reserves`: the output that it could give.
    rounded_hours: int  # Scratch value of `Reserves`: its running hours, rounded so that equal hours tie.
    drivers: list[int]  # The numbers of the networks' capacities that follow its output.

    @abstractmethod
    def gives(self) -> float:
        """Its present output, as a share of its full one."""

    @abstractmethod
    def could_give(self) -> float:
        """Its output if it were called and every start went well."""

    @abstractmethod
    def running_hours(self) -> float: ...

    @abstractmethod
    def call(self) -> None:
        """Ask it to run."""

    @abstractmethod
    def stand_by(self, pace: float, wanted: bool) -> None:
        """Stop it, to age at `pace`. If it is `wanted` all the same, its missing output counts as lost."""
