"""Alarms in a tournament tree, and the marks that ask for a decision when the instant is settled."""

from math import inf

from twin.compiled.lists import insert, push
from twin.compiled.model import Block, Crew, Planner, Plant, Shelf
from twin.compiled.structs import resize
from twin.jit import helper, inlined


@helper
def set_alarm(plant: Plant, alarm: int, time: float) -> None:
    """Node 1 holds the earliest; of alarms that ring together, the one that was made first."""
    times, winners, node, winner = plant.times, plant.winners, plant.leaves + alarm, alarm
    if alarm == plant.rung:
        plant.rung = -1
    times[node] = time
    while node > 1:
        rival, rival_time = winners[node ^ 1], times[node ^ 1]
        loses = (rival_time < time) | ((rival_time == time) & (node & 1 == 1))
        node, time, winner = node >> 1, min(rival_time, time), rival if loses else winner
        times[node], winners[node] = time, winner


@helper
def cancel(plant: Plant, alarm: int) -> None:
    if plant.times[plant.leaves + alarm] < inf:
        set_alarm(plant, alarm, inf)


@inlined
def mark_block(block: Block) -> None:
    if not block.marked:
        block.marked, marked = True, block.plant.marked_blocks
        place = len(marked)
        while place and marked[place - 1].rank < block.rank:
            place -= 1
        insert(marked, place, block)


@helper
def mark_crew(crew: Crew) -> None:
    crew.plant.busy_crews += not crew.marked
    crew.marked = True


@helper
def mark_shelf(shelf: Shelf) -> None:
    shelf.plant.unsettled = True
    if not shelf.marked:
        shelf.marked = True
        push(shelf.plant.busy_shelves, shelf)


@helper
def mark_planner(planner: Planner) -> None:
    if not planner.marked:
        plant = planner.unit.plant
        planner.marked = plant.unsettled = True
        push(plant.marked_planners, planner)


@helper
def reconsider_deferred(plant: Plant) -> None:
    for planner in plant.deferring:
        planner.is_deferring = False
        mark_planner(planner)
    resize(plant.deferring, 0)
