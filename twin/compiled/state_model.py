"""A starting state, as Structs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from twin.compiled.law_model import Draws
from twin.compiled.structs import Struct

if TYPE_CHECKING:
    from twin.compiled.model import Block, CommonCause, Job, Shelf, Unit


class Known(Struct):
    """One fact of a starting state about a job; a figure that is not given is NaN."""

    job: Job
    lasted: float
    left: float
    usual: float
    flag: bool
    luck: Draws


class Stocked(Struct):
    shelf: Shelf
    stock: int
    arrivals: list[float]
    leads: Draws


class Spell(Struct):
    cause: CommonCause
    active: bool
    lasted: float
    luck: Draws


class Opening(Struct):
    ages: list[Known]
    under_way: list[Known]
    stocks: list[Stocked]
    spells: list[Spell]
    resting: list[Block]
    running: list[Unit]
