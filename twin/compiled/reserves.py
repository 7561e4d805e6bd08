"""Which members of a block run, and which stand by."""

from twin.compiled.block import could_give, mean_hours, refresh, usable
from twin.compiled.clock import mark_block
from twin.compiled.drive import running_hours
from twin.compiled.ledger import read_meter
from twin.compiled.lists import push
from twin.compiled.model import SLACK, Block, Member
from twin.compiled.structs import resize
from twin.compiled.unit import call, stand_by
from twin.jit import helper, inlined
from twin.results.totals import RUNNING


@helper
def _order(member: Member, called: bool, wanted: bool, pace: float) -> None:
    block = member.block
    if not block and called:
        call(member.unit)
    elif not block:
        stand_by(member.unit, pace)
    elif called != block.called or wanted != block.wanted or pace != block.pace:
        block.called, block.wanted, block.pace = called, wanted, pace
        mark_block(block)


@helper
def _could_give(member: Member) -> float:
    return could_give(member.block) if member.block else 1.0 * member.unit.fit


@helper
def _output(member: Member) -> float:
    return member.block.output if member.block else 1.0 * (member.unit.state == RUNNING)


@helper
def review(block: Block) -> None:
    block.marked = False
    able = block.need > 0 and (block.supply.output > 0 if block.supply else True)
    live, need = able and block.called, block.need if block.wanted else 0
    if live and block.interlock:
        for member in block.members:
            live = live and _could_give(member) > 0
    if live != block.live or need != block.meter.need:
        block.live, block.runs_all = live, live and not block.decides
        read_meter(block.plant, block.meter, block.output, need)
        for unit in block.units:
            if live and unit.pace and not unit.called:
                stand_by(unit, block.reserve_pace)
        refresh(block)
    if not live or block.hot:
        for member in block.members:
            _order(member, live, live or need > 0, block.pace if able and not live else 0.0)
    elif block.blocks or block.leads or block.reserve_pace or not _top_up(block):
        _call_reserves(block)


@helper
def _rank(block: Block, members: list[Member]) -> None:
    if len(members) < 2 or not block.by_hours:
        return
    for place in range(len(members)):
        member = members[place]
        member.turn = int(
            (mean_hours(member.block) if member.block else running_hours(member.unit)) * 1e4 + 0.5
        )
        while place and members[place - 1].turn > member.turn:
            members[place], place = members[place - 1], place - 1
        members[place] = member


@inlined
def _top_up(block: Block) -> bool:
    missing = usable(block, float(len(block.units) - block.out)) - block.running - (block.lacking - block.out)
    if missing > 0:
        reserves, found = block.reserves, 0
        for member in block.members:
            # Without a branch, which the processor could not foresee.
            reserves[found] = member
            found += member.unit.fit & (not member.unit.called)
        resize(reserves, found)
        _rank(block, block.reserves)
        for place in range(min(int(missing), len(block.reserves))):
            call(block.reserves[place].unit)
    return missing >= 0


@helper
def _call(ranked: list[Member], missing: float) -> int:
    """Call members in turn until nothing is missing; return how many."""
    for place in range(len(ranked)):
        if missing <= 0:
            return place
        _order(ranked[place], True, True, 0.0)
        missing -= ranked[place].share
    return len(ranked)


@helper
def _call_reserves(block: Block) -> None:
    working, reserves, running, resting = block.working, block.reserves, 0.0, 0.0
    resize(working, 0)
    resize(reserves, 0)
    for member in block.members:
        member.share = _could_give(member)
        is_called = member.block.called if member.block else member.unit.called
        if member.share:
            push(working if is_called and not block.leads else reserves, member)
            running, resting = (
                (running + member.share, resting) if is_called else (running, resting + member.share)
            )
        elif block.blocks:
            _order(member, False, True, 0.0)
    target, called, given = usable(block, running + resting) - SLACK, 0, 0.0
    if block.leads:
        called = _call(reserves, target)
        for place in range(called):
            given += _output(reserves[place])
    elif running < target:
        _rank(block, reserves)
        called = _call(reserves, target - running)
        if block.blocks:
            mark_block(block)
    else:
        _add_surplus(block, running - target)
    if block.leads and given < target:
        _keep_those_that_give_nothing(reserves, called)
    for place in range(called, len(reserves)):
        _order(reserves[place], False, False, block.reserve_pace)


@helper
def _keep_those_that_give_nothing(members: list[Member], first: int) -> None:
    """Those that hand back run on until the leaders give output."""
    kept = first
    for place in range(first, len(members)):
        if not _output(members[place]):
            members[kept], kept = members[place], kept + 1
    resize(members, kept)


@helper
def _add_surplus(block: Block, excess: float) -> None:
    _rank(block, block.working)
    for place in range(len(block.working) - 1, -1, -1):
        if block.working[place].share <= excess:
            excess -= block.working[place].share
            push(block.reserves, block.working[place])
