"""Lexicographic optimisation: the flows that meet a programme's aims (its objectives) in their order.

No weights can keep that order in every network: a detour that saves a sliver of loss must outweigh any price.
So a blend of the aims gives only a guess, which is checked, and mended aim by aim if need be.
"""

from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from twin.errors import SolverError
from twin.network.highs import DUAL_TOLERANCE, Model
from twin.network.programme import Programme
from twin.results.totals import Floats

_BOTTLENECK = 0.4
"""A limit is a bottleneck if more of it would cut a shortage by this share of what it delivers.

A smaller gain comes only from saving losses elsewhere.
"""


class Optimum(NamedTuple):
    flows: Floats
    basic: NDArray[np.int64]  # The columns of its basis, sorted.
    at_upper: NDArray[np.bool_]
    binding: NDArray[np.bool_]  # The columns whose upper bound is a bottleneck.
    pinned: NDArray[np.bool_]  # The columns that cannot move without some priority losing by it.
    is_proven: bool
    """Whether the basis shows by itself that it is optimal, and so stays optimal under other bounds."""


class Optimiser:
    def __init__(self, programme: Programme) -> None:
        self.programme = programme
        self.model = Model(programme.matrix)
        self.model.aim(programme.blend)
        self.aims_with_slacks = np.hstack(
            [programme.aims, np.zeros((len(programme.aims), len(self.model.rows)))]
        )

    def best(self, upper: Floats, needs: Floats) -> Optimum:
        with suppress(SolverError):
            solution = self.model.solve(np.zeros(len(upper)), upper, needs, needs)
            guess = self._judged(np.array(solution.col_value), upper)
            if guess.is_proven:
                return guess
        try:
            return self._judged(self._aim_by_aim(upper, needs), upper)
        finally:
            self.model.aim(self.programme.blend)

    def _aim_by_aim(self, upper: Floats, needs: Floats) -> Floats:
        """A column that an aim holds at a bound stays there, so later aims choose only among its optima."""
        lower = np.zeros(len(upper))
        upper = upper.copy()
        for aim in self.programme.aims:
            self.model.aim(aim)
            solution = self.model.solve(lower, upper, needs, needs)
            flows = np.array(solution.col_value)
            held = np.abs(solution.col_dual) > DUAL_TOLERANCE
            lower[held] = flows[held]
            upper[held] = flows[held]
        return flows

    def _judged(self, flows: Floats, upper: Floats) -> Optimum:
        """Judge the last basis by each column's reduced cost in the first aim in which that is not zero."""
        basic = self.model.basic_columns()
        shortages = slice(len(self.programme.levels))
        prices = np.array([self.model.shadow_prices(aim) for aim in self.aims_with_slacks[:, basic]]).T
        gains = self.programme.entries @ prices - self.programme.aims.T
        worth = self.programme.deliveries @ np.abs(prices)
        gains[np.abs(gains) <= DUAL_TOLERANCE + 1e-13 * worth] = 0.0
        gains[basic[basic < len(flows)]] = 0.0
        gain = gains[self.model.columns, (gains != 0).argmax(axis=1)]
        at_upper = gain > 0
        binding = at_upper & (gains > _BOTTLENECK * worth)[:, shortages].any(axis=1)
        pinned = gains[:, shortages].any(axis=1)
        is_proven = bool((flows == upper * at_upper)[gain != 0].all())
        return Optimum(flows.clip(0, upper), np.sort(basic), at_upper, binding, pinned, is_proven)
