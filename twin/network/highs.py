"""HiGHS on one matrix, whose bounds and costs change from solve to solve."""

from typing import Any

import highspy
import numpy as np
from numpy.typing import NDArray

from twin.errors import SolverError
from twin.results.totals import Floats

FREE = highspy.kHighsInf
DUAL_TOLERANCE = 1e-7
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",
    "threads": 1,
    "solver": "simplex",
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": DUAL_TOLERANCE,
}


class Model:
    def __init__(self, matrix: Any, **options: Any) -> None:
        matrix = matrix.tocsc()
        self.highs: Any = highspy.Highs()
        for name, value in (_OPTIONS | options).items():
            self.highs.setOptionValue(name, value)
        height, width = matrix.shape
        programme = highspy.HighsLp()
        programme.num_row_ = height
        programme.num_col_ = width
        programme.col_cost_ = np.zeros(width)
        programme.col_lower_ = np.zeros(width)
        programme.col_upper_ = np.zeros(width)
        programme.row_lower_ = np.zeros(height)
        programme.row_upper_ = np.zeros(height)
        programme.a_matrix_.start_ = matrix.indptr
        programme.a_matrix_.index_ = matrix.indices
        programme.a_matrix_.value_ = matrix.data
        self.highs.passModel(programme)
        self.columns = np.arange(width, dtype=np.int32)
        self.rows = np.arange(height, dtype=np.int32)

    def aim(self, costs: Floats) -> None:
        """Set the objective."""
        self.highs.changeColsCost(len(costs), self.columns, costs)

    def solve(self, lower: Floats, upper: Floats, row_lower: Floats, row_upper: Floats) -> Any:
        self.highs.changeColsBounds(len(upper), self.columns, lower, upper)
        self.highs.changeRowsBounds(len(row_lower), self.rows, row_lower, row_upper)
        for _ in range(2):
            self.highs.run()
            status = self.highs.getModelStatus()
            if status == highspy.HighsModelStatus.kOptimal:
                return self.highs.getSolution()
            self.highs.clearSolver()  # a cold start can succeed where a warm one has not
        raise SolverError(self.highs.modelStatusToString(status))

    def basic_columns(self) -> NDArray[np.int64]:
        """The last solve's basis, in the order of HiGHS. The slack of row r counts as column width + r."""
        basic = np.asarray(self.highs.getBasicVariables()[1], dtype=np.int64)
        return np.where(basic < 0, len(self.columns) - 1 - basic, basic)

    def shadow_prices(self, basic_costs: Floats) -> Floats:
        """The rows' dual values at the last basis, if its columns had these costs."""
        if not basic_costs.any():
            return basic_costs
        return np.asarray(self.highs.getBasisTransposeSolve(basic_costs)[1])
