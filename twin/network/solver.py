"""HiGHS on one network's programme: the best dispatch, its basis, and the sharing of a shortfall."""

from contextlib import suppress
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from twin.network.programme import Programme
from twin.results.totals import Floats

SHORT = 1e-7
"""Less than this share of a network's demand is rounding, not shortage."""
_FREE = highspy.kHighsInf


class SolverError(ArithmeticError):
    pass


class Basis(NamedTuple):
    """While x = `rule`·u stays within the bounds, it is optimal: dual feasibility does not depend on them."""

    rule: Any
    """Sparse, a row for each column of the programme and then one for each row's slack."""
    binding: NDArray[np.bool_]


class _Model:
    def __init__(self, matrix: Any) -> None:
        matrix = sparse.csc_array(matrix)
        self.highs: Any = highspy.Highs()
        options: dict[str, Any] = {
            "output_flag": False,
            "presolve": "off",
            "threads": 1,
            "solver": "simplex",
            "primal_feasibility_tolerance": 1e-9,
        }
        for name, value in options.items():
            self.highs.setOptionValue(name, value)
        (height, width), programme = matrix.shape, highspy.HighsLp()
        programme.num_row_, programme.num_col_ = height, width
        programme.col_cost_ = programme.col_lower_ = programme.col_upper_ = np.zeros(width)
        programme.row_lower_ = programme.row_upper_ = np.zeros(height)
        programme.a_matrix_.start_, programme.a_matrix_.index_, programme.a_matrix_.value_ = (
            matrix.indptr,
            matrix.indices,
            matrix.data,
        )
        self.highs.passModel(programme)
        self.columns, self.rows = np.arange(width, dtype=np.int32), np.arange(height, dtype=np.int32)

    def aim(self, costs: Floats) -> None:
        self.highs.changeColsCost(len(costs), self.columns, costs)

    def solve(self, upper: Floats, row_lower: Floats, row_upper: Floats) -> Any:
        self.highs.changeColsBounds(len(upper), self.columns, 0 * self.columns.astype(float), upper)
        self.highs.changeRowsBounds(len(row_lower), self.rows, row_lower, row_upper)
        for _ in range(2):
            self.highs.run()
            if (status := self.highs.getModelStatus()) == highspy.HighsModelStatus.kOptimal:
                return self.highs.getSolution()
            self.highs.clearSolver()  # a cold start can succeed where a warm one has not
        raise SolverError(self.highs.modelStatusToString(status))


class Solver:
    def __init__(self, programme: Programme) -> None:
        self.programme, self.model = programme, _Model(programme.matrix)
        self.model.aim(programme.costs)
        priorities = programme.priorities
        self.levels = [
            np.flatnonzero(priorities == priority) for priority in np.unique(priorities[priorities > 0])
        ]
        self.sharing: _Model | None = None
        self.dense: tuple[Floats, Floats] | None = None

    def best(self, upper: Floats) -> tuple[Floats, Floats]:
        """The flows and their reduced costs."""
        needs = self.programme.needs @ upper
        solution = self.model.solve(upper, needs, needs)
        return np.clip(solution.col_value, 0, upper), np.array(solution.col_dual)

    def basic_columns(self) -> NDArray[np.int64]:
        """Of the last `best`; the slack of row r counts as column width + r."""
        basic = np.asarray(self.model.highs.getBasicVariables()[1], dtype=np.int64)
        return np.sort(np.where(basic < 0, len(self.model.columns) - 1 - basic, basic))

    def basis(self, basic: NDArray[np.int64], reduced: Floats) -> Basis:
        programme, (height, width) = self.programme, self.programme.matrix.shape
        self.dense = self.dense or (
            np.hstack([programme.matrix.toarray(), np.eye(height)]),
            programme.needs.toarray(),
        )
        matrix, needs = self.dense
        at_upper = reduced < 0
        at_upper[basic[basic < width]] = False
        rule = np.vstack([np.diag(at_upper.astype(float)), np.zeros((height, width))])
        rule[basic] = np.linalg.solve(matrix[:, basic], needs - matrix[:, :width] * at_upper)
        return Basis(sparse.csr_array(rule * (np.abs(rule) > 1e-13)), reduced < -programme.binding_price)

    def shared(self, upper: Floats, flows: Floats) -> Floats:
        """With each priority's total as it is, make the largest share unserved least, then the next."""
        # Each step holds the last one's result, which is feasible only within the solver's tolerance.
        for slack in (1e-12, 1e-10):
            with suppress(SolverError):
                return self._share(upper, flows, slack)
        return self._share(upper, flows, 2e-9)

    def _share(self, upper: Floats, flows: Floats, slack: float) -> Floats:
        programme, (height, width) = self.programme, self.programme.matrix.shape
        unserved = np.concatenate(self.levels)
        if not self.sharing:
            # More rows: each level's total, and for each demand, unserved - demand · share ≤ 0.
            totals = sparse.csr_array(
                np.array([np.isin(np.arange(width), level) for level in self.levels], dtype=float)
            )
            each = sparse.eye_array(width, format="csr")[unserved]
            self.sharing = _Model(
                sparse.block_array(
                    [[programme.matrix, None], [totals, None], [each, -np.ones((len(unserved), 1))]]
                )
            )
        model, first = self.sharing, height + len(self.levels)
        row_of = dict(zip(unserved.tolist(), range(first, first + len(unserved)), strict=True))
        needs, limits = programme.needs @ upper, np.append(upper, 2.0)
        lower = np.concatenate([needs, np.full(len(model.rows) - height, -_FREE)])
        higher = np.concatenate(
            [needs, [flows[level].sum() + slack for level in self.levels], np.full(len(unserved), _FREE)]
        )
        model.aim(np.eye(1, width + 1, width)[0])
        for level in self.levels:
            unsettled = (
                level[upper[level] > SHORT] if flows[level].sum() > SHORT and len(level) > 1 else level[:0]
            )
            for column in unsettled.tolist():
                model.highs.changeCoeff(row_of[column], width, -upper[column])
            while len(unsettled):
                higher[rows := [row_of[column] for column in unsettled.tolist()]] = 0.0
                solution = model.solve(limits, lower, higher)
                share, pull = (
                    max(solution.col_value[width], 0.0),
                    np.abs(np.array(solution.row_dual)[rows]) * upper[unsettled],
                )
                held = (pull > 1e-6 * pull.max()) | (share < SHORT) | (not pull.any())
                limits[unsettled[held]] = np.minimum(
                    share * upper[unsettled[held]] + slack, upper[unsettled[held]]
                )
                higher[rows], unsettled = _FREE, unsettled[~held]
        model.aim(np.append(programme.costs * (programme.priorities == 0), 0.0))
        return np.asarray(np.clip(model.solve(limits, lower, higher).col_value[:width], 0, upper))
