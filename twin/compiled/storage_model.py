"""Stores and seasons, as Structs."""

from __future__ import annotations

from typing import TYPE_CHECKING

from twin.compiled.law_model import Draws
from twin.compiled.structs import Struct

if TYPE_CHECKING:
    from twin.compiled.model import Block, Drive, Plant


class Store(Struct):
    plant: Plant
    block: Block
    alarm: int
    capacity: float
    level: float
    since: float
    rate: float
    flow: float
    injected: float
    withdrawn: float
    drives: list[Drive]
    rates: list[float]
    opens: list[bool]
    campaign: int
    campaign_began: float
    faultless_level: float
    shortfall: float
    limit_reached: float
    tally: list[float]
    """The five tallies, and then for each season the days on which its campaigns filled the store."""
    report: list[float]
    """The tally with a campaign that ends at this moment."""
    level_now: float
    injected_now: float
    withdrawn_now: float
    topic: int


class Seasons(Struct):
    alarm: int
    place: int
    numbers: list[int]
    nominal: list[float]
    earliest: list[float]
    latest: list[float]
    begins: list[float]
    luck: list[Draws]
    blocks: list[Block]
    topic: int
