"""What the members of a block give together, and who is to blame for the rest."""

from math import floor

from twin.compiled.clock import mark_block, reconsider_deferred
from twin.compiled.drive import running_hours
from twin.compiled.ledger import read_meter, trace
from twin.compiled.lists import drop, push, take
from twin.compiled.model import SLACK, Block, Plant
from twin.compiled.store import follow_output
from twin.jit import helper, inlined


@helper
def usable(block: Block, total: float) -> float:
    if total > block.need - SLACK:
        return float(block.need)
    return total if block.stages == 1 else float(floor((total + SLACK) / block.stages) * block.stages)


@helper
def could_give(top: Block) -> float:
    for block in top.beneath:
        least, total = 1.0, 0.0
        for member in block.members:
            share = member.block.could if member.block else 1.0 * member.unit.fit
            least, total = min(least, share), total + share
        if not block.need:
            block.could = 1.0 if block.parent and block.parent.series else 0.0
        elif block.supply and not (block.supply.need and block.supply.could > 0):
            block.could = 0.0
        else:
            block.could = least if block.series else usable(block, total) / block.need
    return top.could


@helper
def mean_hours(top: Block) -> float:
    for block in top.beneath:
        total = 0.0
        for member in block.members:
            total += member.block.hours_run if member.block else running_hours(member.unit)
        block.hours_run = total / len(block.members)
    return top.hours_run


@inlined
def _output_of(block: Block) -> float:
    if not (block.live and block.need):
        return 0.0
    if block.series:
        output = 1.0 if block.running == len(block.units) else 0.0
        for member in block.short:
            if member.need and member.output < output:
                output = member.output
        return output
    total = float(block.running)
    if block.blocks:
        weakened = 0.0
        for member in block.short:
            weakened += member.output
        total += len(block.blocks) - len(block.short) + weakened
    return 1.0 if total >= block.need else usable(block, total) / block.need


@inlined
def refresh(block: Block) -> None:
    """Work out the output again, and pass any change on."""
    while block:
        output = _output_of(block)
        if block.leads:
            mark_block(block)
        if output == block.output:
            return
        _change_output(block, output)
        block = block.parent


@helper
def _change_output(block: Block, output: float) -> None:
    before, block.output = block.output, output
    if not (output and before):
        for fed in block.feeds:
            mark_block(fed)
    trace(block.plant, block.drivers, output - before)
    read_meter(block.plant, block.meter, output, block.meter.need)
    for store in block.stores:
        follow_output(store)
    if block.parent and output >= 1:
        drop(block.parent.short, block)
    elif block.parent and before >= 1:
        push(block.parent.short, block)


@helper
def set_need(block: Block, need: int) -> None:
    if need != block.need:
        block.need = need
        mark_block(block)
        for decider in block.deciders:
            mark_block(decider)
        reconsider_deferred(block.plant)
        refresh(block)
        refresh(block.parent)


@inlined
def count_out(block: Block, change: int) -> None:
    plant = block.plant
    for decider in block.deciders:
        if change > 0 or decider is not block or block.output < 1 or block.leads or block.reserve_pace:
            mark_block(decider)
    if plant.deferring:
        reconsider_deferred(plant)
    while block:
        block.hours_out[block.out] += plant.now - block.out_since
        block.out, block.out_since = block.out + change, plant.now
        if block.out != (change > 0):
            return
        block = block.parent


@helper
def blame(plant: Plant, loss: float) -> None:
    push(plant.to_blame, plant.system)
    push(plant.losses, loss)
    while plant.losses:
        last = len(plant.losses) - 1
        _share_out(take(plant.to_blame, last), take(plant.losses, last))


@helper
def _share_out(block: Block, loss: float) -> None:
    plant, supply = block.plant, block.supply
    if supply and not (supply.output > 0 if block.called else supply.need > 0 and could_give(supply) > 0):
        push(plant.to_blame, supply)
        push(plant.losses, loss)
        return
    worst, total = 1.0 if block.lacking else 0.0, 0.0
    for member in block.short:
        member.lack = 1 - (member.output if member.called else could_give(member)) if member.need else 0.0
        worst = max(worst, member.lack)
    for member in block.short:
        member.lack *= not block.series or member.lack > worst - SLACK
        total += member.lack
    total += block.lacking
    if total:
        block.blame_per_unit += loss / total
        for member in block.short:
            if member.lack:
                push(plant.to_blame, member)
                push(plant.losses, loss * member.lack / total)
