"""Attributes a block's lost output to its causes, by "Who is to blame" in docs/rules.md."""

from __future__ import annotations

from typing import TYPE_CHECKING

from twin.plant.clock import SLACK
from twin.plant.structs import Struct, total

if TYPE_CHECKING:
    from twin.plant.block import Block


class LossAttribution(Struct):
    block: Block
    too_small: float = total()
    """The lost output that no member is to blame for: all together could not have met the demand."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self.key = block.key

    def share_out(self, loss: float) -> None:
        """Pass a loss to the block's supply if it has no power, and otherwise to its members."""
        block = self.block
        supply = self.block.supply
        if supply and not (
            supply.output > 0 if block.called else supply.need > 0 and supply.could_give() > 0
        ):
            supply.blame.share_out(loss)
        elif block.short or block.weighs:
            self._among_unlike_members(loss)
        elif block.lacking:
            self._to_each_lacking(loss / block.lacking)

    def _to_each_lacking(self, loss: float) -> None:
        """Give this loss to each unit that is down or starting.

        To save a loop at every event, it is summed in the block, and `Unit.enter` collects it later. A
        pipeline needs each share at the time of the loss, and so takes the loop.
        """
        if self.block.plant.attributing_block:
            self._attribute_to_units_down(loss)
        else:
            self.block.blame_per_unit += loss

    def _attribute_to_units_down(self, loss: float) -> None:
        for unit in self.block.units:
            if unit.cause:
                unit.cause.take_blame(loss)

    def _among_unlike_members(self, loss: float) -> None:
        """Split a loss in proportion to what each member lacks. In a series, only the weakest count."""
        block = self.block
        worst = 1.0 if block.lacking else 0.0
        lacks = 0.0 if block.weighs else float(block.lacking)
        for inner in block.short:
            inner.lack = 1 - (inner.output if inner.called else inner.could_give()) if inner.need else 0.0
            inner.lack *= inner.size if block.demand else 1.0
            worst = max(worst, inner.lack)
        if block.weighs:
            for unit in block.units:
                unit.lack = unit.size * (
                    1.0 if unit.cause else 1 - (unit.strength if unit.called else unit.known_strength)
                )
                worst = max(worst, unit.lack)
            for unit in block.units:
                unit.lack = 0.0 if block.series and unit.lack <= worst - SLACK else unit.lack
                lacks += unit.lack
        for inner in block.short:
            inner.lack = 0.0 if block.series and inner.lack <= worst - SLACK else inner.lack
            lacks += inner.lack
        missing = block.target * (1 - (block.output if block.called else block.could_give()))
        if block.demand and missing > lacks + block.slack:
            self.too_small += 0.0 if block.plant.attributing_block else loss * (1 - lacks / missing)
            lacks = missing
        if lacks:
            self._pass_on(loss / lacks)

    def _pass_on(self, per_lack: float) -> None:
        block = self.block
        if block.weighs:
            for unit in block.units:
                if unit.lack:
                    unit.take_blame(per_lack * unit.lack)
        else:
            self._to_each_lacking(per_lack)
        for inner in block.short:
            if inner.lack:
                inner.blame.share_out(per_lack * inner.lack)
