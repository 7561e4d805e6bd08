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
        self.programme, self.optimiser = programme, Optimiser(programme)

    def best(self, upper: Floats) -> Optimum:
        return self.optimiser.best(upper, self.programme.needs @ upper)

    @cached_property
    def _dense(self) -> tuple[Floats, Floats]:
        """The matrix with its slacks, and the needs."""
        matrix = self.programme.matrix.toarray()
        return np.hstack([matrix, np.eye(len(matrix))]), self.programme.needs.toarray()

    def rule(self, optimum: Optimum) -> Floats:
        """While x = rule·u stays within the bounds, it is optimal: dual feasibility does not depend on them.

        A row for each column of the programme and then one for each row's slack.
        """
        (matrix, needs), (height, width) = self._dense, self.programme.matrix.shape
        basic, at_upper = optimum.basic, optimum.at_upper
        rule = np.vstack([np.diag(at_upper.astype(float)), np.zeros((height, width))])
        rule[basic] = np.linalg.solve(matrix[:, basic], needs - matrix[:, :width] * at_upper)
        return np.where(np.abs(rule) > 1e-13, rule, 0.0)

    @cached_property
    def _sharing(self) -> Model:
        """One more column, the share; and for each demand a row, unserved - demand · share ≤ 0."""
        matrix, unserved = self.programme.matrix, np.concatenate(self.programme.levels)
        each = sparse.eye_array(matrix.shape[1], format="csr")[unserved]
        whole = sparse.block_array([[matrix, None], [each, -np.ones((len(unserved), 1))]])
        # The demands in it change, and a scaling that suits one solve upsets the next.
        return Model(whole, simplex_scale_strategy=0)

    @cached_property
    def _routing(self) -> Optimiser:
        """For the flows once the shares are settled. It is apart, so that each solve starts near its end."""
        return Optimiser(self.programme)

    def shared(self, upper: Floats, flows: Floats, pinned: NDArray[np.bool_]) -> Floats:
        """With each priority's total as it is, make the largest share unserved least, then the next."""
        # Each step holds the last one's result, which is feasible only within the solver's tolerance.
        for slack in (1e-12, 1e-10):
            with suppress(SolverError):
                return self._share(upper, flows, pinned, slack)
        return self._share(upper, flows, pinned, 2e-9)

    def _share(self, upper: Floats, flows: Floats, pinned: NDArray[np.bool_], slack: float) -> Floats:
        programme, model, (height, width) = self.programme, self._sharing, self.programme.matrix.shape
        unserved, needs = np.concatenate(programme.levels), programme.needs @ upper
        row_of = dict(zip(unserved.tolist(), range(height, len(model.rows)), strict=True))
        floors, limits = np.append(flows * pinned, 0.0), np.append(np.where(pinned, flows, upper), 2.0)
        row_lower, row_upper = (np.append(needs, np.full(len(unserved), free)) for free in (-FREE, FREE))
        model.aim(np.append(np.zeros(width), max(upper[unserved].sum(), 1.0)))
        for level in programme.levels:
            if len(level) == 1 or flows[level].sum() <= ROUNDING:
                continue
            unsettled = level[(upper[level] > ROUNDING) & ~pinned[level]]
            for column in unsettled.tolist():
                model.highs.changeCoeff(row_of[column], width, -upper[column])
            while len(unsettled):
                row_upper[rows := [row_of[column] for column in unsettled.tolist()]] = 0.0
                solution = model.solve(floors, limits, row_lower, row_upper)
                found = np.array(solution.col_value)
                share = max(found[width], 0.0)
                pull = np.abs(np.array(solution.row_dual)[rows]) * upper[unsettled]
                is_settled = (
                    (pull > 1e-6 * pull.max())
                    | (not pull.any())
                    | (share * upper[unsettled].sum() < ROUNDING)
                )
                settled = unsettled[is_settled]
                limits[settled] = (share * upper[settled] + slack).clip(found[settled], upper[settled])
                row_upper[rows], unsettled = FREE, unsettled[~is_settled]
        return self._routing.best(limits[:width], needs).flows
