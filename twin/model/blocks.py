"""What a block must give in each season, what its members give together, and which of them run.

`twin/plant/block.py` and `reserves.py` play the same rules event by event. A test holds the two together.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from math import floor

from twin.scenario.model import Scenario
from twin.scenario.seasonal.seasons import Season
from twin.scenario.station.blocks import Block
from twin.scenario.values.amounts import Amount

_ROUNDING = 1e-9


@dataclass(frozen=True)
class BlockModel:
    """A `season` is given by its name, which is empty in a scenario without seasons."""

    name: str
    spec: Block
    members: tuple[str, ...]
    seasons: Mapping[str, Season]

    def need_in(self, season: str) -> int:
        """In members. For a block with a demand it is 1, or 0 while the season stops the block."""
        return self.seasons[season].need.get(self.name, self.spec.need) if season else self.spec.need

    def demand_in(self, season: str) -> Amount | None:
        return self.seasons[season].demand.get(self.name, self.spec.demand) if season else self.spec.demand

    def target_in(self, season: str) -> float:
        """What the members must give for full output: the need, or the mean demand."""
        need = self.need_in(season)
        demand = self.demand_in(season)
        return demand.mean if demand and need else need

    @property
    def targets(self) -> list[float]:
        """Through the year."""
        return [self.target_in(season) for season in self.seasons or [""]]

    def usable(self, given: float, target: float) -> float:
        """How much of the members' summed output serves the target."""
        if given > target * (1 - _ROUNDING):
            return target
        stages = self.spec.stages
        return given if stages == 1 else floor((given + _ROUNDING) / stages) * stages

    def output(self, shares: Collection[float], target: float) -> float:
        """As a share of full output, if the members give these `shares` of the target."""
        return min(shares) if self.spec.series else self.usable(sum(shares), target) / target

    def members_to_run(
        self,
        shares: Mapping[str, float],
        target: float,
        running: Collection[str],
        hours: Callable[[str], float],
        seen_running: Collection[str] = (),
    ) -> set[str]:
        """Given what each member could give, which ran until now, and the running `hours` of each.

        Those that are `seen_running` are called whatever the rotation says.
        """
        if not self.spec.keeps_reserves:
            return set(self.members)
        in_turn = [member for member in self.members if shares[member]]
        if self.spec.rotation == "least_hours":
            in_turn.sort(key=lambda member: round(hours(member), 4))  # so that equal hours go by the list
        leads = self.spec.rotation == "lead"
        called = {member for member in in_turn if member in seen_running or (member in running and not leads)}
        missing = self.usable(sum(shares.values()), target) - target * _ROUNDING
        missing -= sum(shares[member] for member in in_turn if member in called)
        for member in in_turn:
            if missing > 0 and member not in called:
                called.add(member)
                missing -= shares[member]
        if leads:
            return called
        for member in reversed(in_turn):
            if member in called and member not in seen_running and shares[member] <= -missing:
                called.remove(member)
                missing += shares[member]
        return called


def resolve_block(scenario: Scenario, name: str) -> BlockModel:
    return BlockModel(name, scenario.blocks[name], scenario.structure.members[name], scenario.seasons)
