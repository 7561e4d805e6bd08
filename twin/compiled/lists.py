"""What compiled code does with the lists of Structs."""

from twin.compiled.structs import Item, resize
from twin.jit import helper


@helper
def push(items: list[Item], item: Item) -> None:
    items[len(items)] = item
    resize(items, len(items) + 1)


@helper
def insert(items: list[Item], place: int, item: Item) -> None:
    for later in range(len(items), place, -1):
        items[later] = items[later - 1]
    items[place] = item
    resize(items, len(items) + 1)


@helper
def take(items: list[Item], place: int) -> Item:
    item = items[place]
    for later in range(place + 1, len(items)):
        items[later - 1] = items[later]
    resize(items, len(items) - 1)
    return item


@helper
def drop(items: list[Item], item: Item) -> bool:
    """Returns whether it was there."""
    for place in range(len(items)):
        if items[place] is item:
            take(items, place)
            return True
    return False
