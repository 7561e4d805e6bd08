"""Optimal bases, kept so that the compiled loop can try them before it asks HiGHS."""

import threading
from collections import OrderedDict
from typing import Any, NamedTuple

import numba
import numpy as np

from twin.errors import SolverError
from twin.jit.functions import inlined
from twin.network.optimum import Optimum
from twin.network.programme import Programme
from twin.network.solver import Solver
from twin.results.totals import Floats
from twin.scenario.network.wiring import ROUNDING

_SLOTS = 96
_SMALL = 30
_TOLERANCE = 1e-10


class Shelf(NamedTuple):
    """For each network, its bases in the order of their last use. Rules are sparse, row by row."""

    first: Any
    """Each network's first column among those of all networks; one more entry closes the last."""
    height: Any
    levels: Any
    """By column: a number for its priority, if that is shared among several columns."""
    count: Any
    order: Any
    starts: Any
    sources: Any
    factors: Any
    binds: Any


class Keeper:
    """The Python side of a shelf."""

    def __init__(self, programmes: list[Programme], *, plain: bool) -> None:
        self.solvers, self.plain = [Solver(programme) for programme in programmes], plain
        shapes = np.array([programme.matrix.shape for programme in programmes])
        size, longest = (len(programmes), _SLOTS), int(shapes.sum(axis=1).max())
        room = min(int((shapes[:, 1] * (shapes[:, 0] + 1)).max()), 30 * longest)
        shared = [np.where(np.bincount(p.priorities)[p.priorities] > 1, p.priorities, 0) for p in programmes]
        self.shelf = Shelf(
            np.append(0, np.cumsum(shapes[:, 1])),
            shapes.sum(axis=1),
            np.concatenate(shared),
            np.zeros(len(programmes), np.int64),
            np.tile(np.arange(_SLOTS), (len(programmes), 1)),
            np.zeros((*size, longest + 1), np.int64),
            np.zeros((*size, room), np.int32),
            np.zeros((*size, room)),
            np.zeros((*size, longest), np.bool_),
        )
        self.pinned: dict[tuple[int, int], Any] = {}
        """`Optimum.pinned` of each basis on the shelf, by network and slot."""
        self.met: set[tuple[int, bytes]] = set()
        self.shortfalls: OrderedDict[tuple[int, bytes], Floats] = OrderedDict()
        self.failure: tuple[str, str, float] | None = None

    def solve(self, net: int, upper: Floats, flows: Floats, binding: Any, known: bool) -> None:
        """Fills in `flows` and `binding`; if they are `known` already, only shares out the shortfall."""
        solver, levels = (
            self.solvers[net],
            self.shelf.levels[self.shelf.first[net] : self.shelf.first[net + 1]],
        )
        if known:
            pinned = self.pinned[net, self.shelf.order[net, 0]]
        else:
            optimum = solver.best(upper)
            flows[:], binding[:], pinned = optimum.flows, optimum.binding, optimum.pinned
            if optimum.is_proven and not self.plain:
                self._keep(net, optimum)
        if (flows[levels > 0] > ROUNDING).any():
            key = net, upper.tobytes()
            if self.plain or key not in self.shortfalls:
                self.shortfalls[key] = solver.shared(upper, flows, pinned)
            flows[:] = self.shortfalls[key]
            if len(self.shortfalls) > 2000:
                self.shortfalls.popitem(last=False)

    def _keep(self, net: int, optimum: Optimum) -> None:
        shelf, basic = self.shelf, optimum.basic
        # In a large network most bases never come again, and working one out costs several solves.
        if len(basic) > _SMALL and ((key := (net, basic.tobytes())) not in self.met or len(basic) > 1000):
            self.met.add(key)
            if len(self.met) > 5000:
                self.met.clear()
            return
        rule = self.solvers[net].rule(optimum)
        rows, sources = np.nonzero(rule)
        if len(rows) <= shelf.factors.shape[2]:
            shelf.count[net] = count = min(shelf.count[net] + 1, _SLOTS)
            shelf.order[net, :count] = np.roll(shelf.order[net, :count], 1)
            slot = net, shelf.order[net, 0]
            self.pinned[slot] = optimum.pinned
            for target, values in (
                (shelf.starts, np.searchsorted(rows, np.arange(len(rule) + 1))),
                (shelf.sources, sources),
                (shelf.factors, rule[rows, sources]),
                (shelf.binds, optimum.binding),
            ):
                target[slot][: len(values)] = values


at_work = threading.local()


def _ask_keeper(net: int, upper: Floats, flows: Floats, binding: Any, known: bool, time: float) -> None:
    keeper: Keeper = at_work.keeper
    own = slice(keeper.shelf.first[net], keeper.shelf.first[net + 1])
    try:
        keeper.solve(net, upper[own], flows[own], binding[own], known)
    except SolverError as error:
        keeper.failure = keeper.solvers[net].programme.name, str(error), time
        raise


@numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)
def _ask(net: int, upper: Floats, flows: Floats, binding: Any, known: bool, time: float) -> None:
    with numba.objmode():
        _ask_keeper(net, upper, flows, binding, known, time)


@inlined
def holds(shelf: Shelf, net: int, slot: int, low: Floats, high: Floats, flows: Floats) -> bool:
    """Whether the basis is feasible for all bounds from `low` to `high`. Leaves the most of each flow."""
    first, width = shelf.first[net], shelf.first[net + 1] - shelf.first[net]
    for row in range(shelf.height[net]):
        least = most = excess = own = 0.0
        for entry in range(shelf.starts[net, slot, row], shelf.starts[net, slot, row + 1]):
            source, factor = shelf.sources[net, slot, entry], shelf.factors[net, slot, entry]
            a, b = factor * low[first + source], factor * high[first + source]
            least, most = least + min(a, b), most + max(a, b)
            if source == row:
                own = factor
            else:
                excess += max(a, b)
        if row < width:
            excess += max((own - 1) * low[first + row], (own - 1) * high[first + row])
            flows[first + row] = max(most, 0.0)
        if least < -_TOLERANCE or excess > _TOLERANCE:
            return False
    return True


@inlined
def recall(shelf: Shelf, net: int, upper: Floats, flows: Floats, binding: Any) -> bool:
    for place in range(shelf.count[net]):
        slot = shelf.order[net, place]
        if holds(shelf, net, slot, upper, upper, flows):
            for earlier in range(place, 0, -1):
                shelf.order[net, earlier] = shelf.order[net, earlier - 1]
            shelf.order[net, 0] = slot
            for column in range(shelf.first[net], shelf.first[net + 1]):
                binding[column] = shelf.binds[net, slot, column - shelf.first[net]]
            return True
    return False


@inlined
def solve(shelf: Shelf, net: int, upper: Floats, flows: Floats, binding: Any, time: float) -> None:
    first, last = shelf.first[net], shelf.first[net + 1]
    known, to_share = recall(shelf, net, upper, flows, binding), False
    for column in range(first, last):
        to_share = to_share or (shelf.levels[column] > 0 and flows[column] > ROUNDING)
    if to_share or not known:
        _ask(net, upper, flows, binding, known, time)
