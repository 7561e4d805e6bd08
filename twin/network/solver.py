"""One network's best dispatch, the rule that its basis gives, and the sharing of a shortfall."""

from contextlib import suppress
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from twin.errors import SolverError
from twin.network.highs import FREE, Model
from twin.network.optimum import Optimiser, Optimum
from twin.network.programme import Programme
from twin.results.totals import Floats
from twin.scenario.network.wiring import ROUNDING


class Solver:
    def __init__(self, programme: Programme) -> None:
        self.programme = programme
        self.optimiser = Optimiser(programme)

    def best(self, upper: Floats) -> Optimum:
        return self.optimiser.best(upper, self.programme.needs @ upper)

    @cached_property
    def _dense(self) -> tuple[Floats, Floats]:
        """The matrix with its slacks, and the needs."""
        matrix = self.programme.matrix.toarray()
        return np.hstack([matrix, np.eye(len(matrix))]), self.programme.needs.toarray()

    def rule(self, optimum: Optimum) -> Floats:
        """The matrix that gives this basis's flows from the upper bounds u.

        While x = rule·u stays within the bounds it is optimal, because dual feasibility does not depend on
        them. It has a row for each column of the programme, and then one for each row's slack.
        """
        matrix, needs = self._dense
        height, width = self.programme.matrix.shape
        basic = optimum.basic
        at_upper = optimum.at_upper
        rule = np.vstack([np.diag(at_upper.astype(float)), np.zeros((height, width))])
        rule[basic] = np.linalg.solve(matrix[:, basic], needs - matrix[:, :width] * at_upper)
        return np.where(np.abs(rule) > 1e-13, rule, 0.0)

    @cached_property
    def _sharing(self) -> Model:
        """The programme with a further column, the share, and for each demand unserved − demand·share ≤ 0."""
        matrix = self.programme.matrix
        unserved = np.concatenate(self.programme.levels)
        each = sparse.eye_array(matrix.shape[1], format="csr")[unserved]
        whole = sparse.block_array([[matrix, None], [each, -np.ones((len(unserved), 1))]])
        # The demands in it change, and a scaling that suits one solve upsets the next.
        return Model(whole, simplex_scale_strategy=0)

    @cached_property
    def _routing(self) -> Optimiser:
        """Finds the flows once the shares are settled. A model of its own keeps each warm start close."""
        return Optimiser(self.programme)

    def shared(self, upper: Floats, flows: Floats, pinned: NDArray[np.bool_]) -> Floats:
        """Keep each priority's total shortfall, and minimise the largest share of it, then the next."""
        # Each step holds the last one's result, which is feasible only within the solver's tolerance.
        for slack in (1e-12, 1e-10):
            with suppress(SolverError):
                return self._share(upper, flows, pinned, slack)
        return self._share(upper, flows, pinned, 2e-9)

    def _share(self, upper: Floats, flows: Floats, pinned: NDArray[np.bool_], slack: float) -> Floats:
        programme = self.programme
        model = self._sharing
        height, width = programme.matrix.shape
        unserved = np.concatenate(programme.levels)
        needs = programme.needs @ upper
        row_of = dict(zip(unserved.tolist(), range(height, len(model.rows)), strict=True))
        floors = np.append(flows * pinned, 0.0)
        limits = np.append(np.where(pinned, flows, upper), 2.0)
        row_lower, row_upper = (np.append(needs, np.full(len(unserved), free)) for free in (-FREE, FREE))
        model.aim(np.append(np.zeros(width), max(upper[unserved].sum(), 1.0)))
        for level in programme.levels:
            if len(level) == 1 or flows[level].sum() <= ROUNDING:
                continue
            unsettled = level[(upper[level] > ROUNDING) & ~pinned[level]]
            for column in unsettled.tolist():
                model.highs.changeCoeff(row_of[column], width, -upper[column])
            while len(unsettled):
                rows = [row_of[column] for column in unsettled.tolist()]
                row_upper[rows] = 0.0
                solution = model.solve(floors, limits, row_lower, row_upper)
                found = np.array(solution.col_value)
                share = max(found[width], 0.0)
                # A demand whose row has a dual value cannot get below this share, and so is settled at it.
                pull = np.abs(np.array(solution.row_dual)[rows]) * upper[unsettled]
                is_settled = (
                    (pull > 1e-6 * pull.max())
                    | (not pull.any())
                    | (share * upper[unsettled].sum() < ROUNDING)
                )
                settled = unsettled[is_settled]
                limits[settled] = (share * upper[settled] + slack).clip(found[settled], upper[settled])
                row_upper[rows] = FREE
                unsettled = unsettled[~is_settled]
        return self._routing.best(limits[:width], needs).flows
