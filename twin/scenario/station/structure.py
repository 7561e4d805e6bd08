"""Which block holds what, and which powers which."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from graphlib import TopologicalSorter

from twin.scenario.station.blocks import Block


class Structure:
    def __init__(self, blocks: Mapping[str, Block], units: Mapping[str, tuple[str, ...]]) -> None:
        self.blocks = dict(sorted(blocks.items()))
        self.members = {
            name: tuple(member for listed in block.listed for member in units.get(listed, (listed,)))
            for name, block in self.blocks.items()
        }
        self.parent = {member: name for name, members in self.members.items() for member in members}
        self.powers: dict[str, list[str]] = {}
        for name, block in self.blocks.items():
            if block.powered_by:
                self.powers.setdefault(block.powered_by, []).append(name)

    @property
    def outermost(self) -> list[str]:
        """Blocks that are neither a member nor a power supply of another."""
        return [name for name in self.blocks if name not in self.parent and name not in self.powers]

    def around(self, name: str) -> list[str]:
        """The blocks that hold a member, from the inside out."""
        return [parent, *self.around(parent)] if (parent := self.parent.get(name)) else []

    def within(self, block: str) -> Iterator[str]:
        """The block itself, then every block and unit inside it."""
        yield block
        for member in self.members.get(block, ()):
            yield from self.within(member)

    def beneath(self, block: str) -> list[str]:
        """The blocks that its output depends on, each after its own members and supply, and itself last."""
        sorter: TopologicalSorter[str] = TopologicalSorter()
        found, waiting = {block}, [block]
        while waiting:
            name = waiting.pop()
            inputs = [
                n for n in (*self.members[name], self.blocks[name].powered_by or "") if n in self.blocks
            ]
            sorter.add(name, *inputs)
            waiting += set(inputs) - found
            found.update(inputs)
        return list(sorter.static_order())

    def affected_by(self, block: str) -> list[str]:
        """The block, and all whose output can depend on it through membership or power."""
        found, waiting = set(), [block]
        while waiting:
            name = waiting.pop()
            if name not in found:
                found.add(name)
                waiting += self.powers.get(name, ())
                waiting += [self.parent[name]] if name in self.parent else []
        return sorted(found)

    @cached_property
    def order(self) -> tuple[str, ...]:
        """Blocks after their parents and after all that powers them; raises CycleError if none can be."""
        sorter: TopologicalSorter[str] = TopologicalSorter()
        for name, block in self.blocks.items():
            sorter.add(name, *([self.parent[name]] if name in self.parent else []))
            if block.powered_by:
                sorter.add(name, *(inner for inner in self.within(block.powered_by) if inner in self.blocks))
        return tuple(sorter.static_order())
