"""One option for each station, within the substations' spare feeds, at least cost: an integer programme."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, sparse

from twin.results.totals import Floats

Places = NDArray[np.int64]
_AT_A_TIME = 12


def cheapest(costs: Floats, stations: Places, uses: Places, spare: Floats) -> tuple[Places, list[int]]:
    """The options that are chosen, and the fewest stations that must go without.

    `uses` has two substations for each option, with -1 for none. There can be millions of options, so column
    generation lets in only those whose reduced cost shows that they matter. The result is still optimal.
    """
    count = int(stations.max()) + 1
    costs = costs / (costs.max() or 1.0)
    # Going without is an option too, dearer than any whole plan.
    costs = np.concatenate([costs, np.full(count, count + 1.0)])
    stations = np.concatenate([stations, np.arange(count)])
    uses = np.vstack([uses, np.full((count, 2), -1)])
    limits = np.append(np.minimum(spare, count), 2.0 * count)

    def matrices(taken: Places) -> tuple[Any, Any]:
        columns = np.arange(len(taken))
        one_each = sparse.csr_array(
            (np.ones(len(taken)), (stations[taken], columns)), shape=(count, len(taken))
        )
        entries = np.ones(2 * len(taken)), (uses[taken].ravel() % len(limits), np.repeat(columns, 2))
        return one_each, sparse.csr_array(entries, shape=(len(limits), len(taken)))

    def whole(taken: Places) -> Places:
        one_each, feeds = matrices(taken)
        rules = [optimize.LinearConstraint(one_each, 1, 1), optimize.LinearConstraint(feeds, 0, limits)]
        found = _solved(
            optimize.milp(
                1e6 * costs[taken],
                constraints=rules,
                integrality=1,
                bounds=(0, 1),
                options={"mip_rel_gap": 1e-9},
            )
        )
        return np.asarray(taken[found.x > 0.5])

    taken = np.arange(len(costs) - count, len(costs))
    reduced = costs - costs.max() - 1
    while True:
        entering = np.setdiff1d(np.flatnonzero(reduced < -1e-10), taken, assume_unique=True)
        if not len(entering):
            break
        taken = np.concatenate([taken, _best_of_each(entering, reduced, stations)])
        one_each, feeds = matrices(taken)
        relaxed = _solved(optimize.linprog(1e6 * costs[taken], feeds, limits, one_each, np.ones(count)))
        prices = relaxed.ineqlin.marginals / 1e6
        reduced = costs - relaxed.eqlin.marginals[stations] / 1e6 - prices[uses[:, 0]] - prices[uses[:, 1]]
    chosen = whole(taken)
    gap = costs[chosen].sum() - relaxed.fun / 1e6
    if gap > 1e-9:  # only an option whose reduced cost is within the gap can be part of a better plan
        chosen = whole(np.union1d(chosen, np.flatnonzero(reduced <= gap)))
    real = chosen < len(costs) - count
    return np.sort(chosen[real]), sorted(stations[chosen[~real]].tolist())


def _best_of_each(entering: Places, reduced: Floats, stations: Places) -> Places:
    """The most promising few of each station's options, which are listed station by station."""
    parts = np.split(entering, np.flatnonzero(np.diff(stations[entering])) + 1)
    return np.concatenate(
        [part[np.argpartition(reduced[part], min(_AT_A_TIME, len(part) - 1))[:_AT_A_TIME]] for part in parts]
    )


def _solved(result: Any) -> Any:
    if not result.success:
        raise ArithmeticError(f"the solver failed on the supply plan: {result.message}")
    return result
