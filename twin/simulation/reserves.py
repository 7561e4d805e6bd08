"""Which members of a cold or warm block run, and which stand by."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from twin.simulation.block import Block
    from twin.simulation.unit import Unit

# Sums of shares that differ by less than this are equal.
SLACK = 1e-9


def call_reserves(block: Block) -> None:
    """Run just enough members for the need, and stand the others by."""
    if not (block.blocks or block.leads or block.reserve_pace) and _top_up(block):
        return
    working: dict[Unit | Block, float] = {}
    reserves: dict[Unit | Block, float] = {}
    for member in block.members:
        if share := member.could_give():
            (working if member.called else reserves)[member] = share
        elif block.blocks:
            member.stand_by(0.0, wanted=True)
    running = sum(working.values())
    target = block.usable(running + sum(reserves.values())) - SLACK

    if block.leads:
        spare = _lead(block, working | reserves, target)
    elif running < target:
        spare = _call(_ranked(block, reserves), reserves, target - running)
        if block.blocks:
            block.mark()  # a full reserve may leave a weakened member with nothing to do
    else:
        spare = [*reserves, *_surplus(block, working, running - target)]
    for member in spare:
        member.stand_by(block.reserve_pace, wanted=False)


def _top_up(block: Block) -> bool:
    """The usual case by counting alone: cold units, none of them surplus."""
    starting = block.lacking - block.out
    missing = block.usable(len(block.units) - block.out) - block.running - starting
    if missing > 0:
        reserves = [unit for unit in block.units if unit.fit and not unit.called]
        for unit in reserves if len(reserves) == 1 else _ranked(block, reserves)[: int(missing)]:
            unit.call()
    return missing >= 0


def _ranked(block: Block, members: Collection[Unit | Block]) -> list[Unit | Block]:
    if len(members) > 1 and block.spec.rotation == "least_hours":
        # Rounded, so that equal hours tie and go by the list.
        return sorted(members, key=lambda member: int(member.running_hours() * 1e4 + 0.5))
    return list(members)


def _call(
    ranked: list[Unit | Block], shares: dict[Unit | Block, float], missing: float
) -> list[Unit | Block]:
    """Call members in turn until nothing is missing; return the rest."""
    for place, member in enumerate(ranked):
        if missing <= 0:
            return ranked[place:]
        member.call()
        missing -= shares[member]
    return []


def _surplus(block: Block, working: dict[Unit | Block, float], excess: float) -> list[Unit | Block]:
    surplus = []
    if working and excess >= min(working.values()):
        for member in reversed(_ranked(block, working)):
            if working[member] <= excess:
                excess -= working[member]
                surplus.append(member)
    return surplus


def _lead(block: Block, shares: dict[Unit | Block, float], target: float) -> list[Unit | Block]:
    ranked = [member for member in block.members if member in shares]
    spare = _call(ranked, shares, target)
    leaders = ranked[: len(ranked) - len(spare)]
    if sum(member.output for member in leaders) >= target:
        return spare
    # Those that hand back run on until the leaders give output.
    return [member for member in spare if not member.output]
