"""A cache of optimal bases, which the compiled loop tries before it asks HiGHS.

Only the upper bounds change, so a basis stays optimal while it is feasible. Its "rule" is the matrix that
turns the bounds into the flows.
"""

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

_SLOTS = 96  # cached bases for each network
_SMALL = 30  # rows, up to which a basis is cached when it is first met
_TOLERANCE = 1e-10


class BasisCache(NamedTuple):
    """The cached bases of each network, as arrays for compiled code."""

    first: Any  # Each network's first column among those of all networks. One more entry closes the last.
    height: Any  # The rows of each network's rules.
    levels: Any  # By column: its priority if other columns have the same one, and otherwise 0.
    count: Any  # How many bases each network has here.
    order: Any  # Their slots, the most recently used first.
    starts: Any  # This and the next two hold the rules, by network and slot, as compressed sparse rows.
    sources: Any
    factors: Any
    binds: Any  # Whether each column's limit is a bottleneck, by network and slot.


class CachingSolver:
    """Solves with HiGHS what the cache cannot, and fills the cache."""

    def __init__(self, programmes: list[Programme], *, plain: bool) -> None:
        self.solvers = [Solver(programme) for programme in programmes]
        self.plain = plain
        shapes = np.array([programme.matrix.shape for programme in programmes])
        size = (len(programmes), _SLOTS)
        longest = int(shapes.sum(axis=1).max())
        room = min(int((shapes[:, 1] * (shapes[:, 0] + 1)).max()), 30 * longest)
        shared = [np.where(np.bincount(p.priorities)[p.priorities] > 1, p.priorities, 0) for p in programmes]
        self.cache = BasisCache(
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
        """`Optimum.pinned` of each cached basis, by network and slot."""
        self.met: set[tuple[int, bytes]] = set()
        self.shortfalls: OrderedDict[tuple[int, bytes], Floats] = OrderedDict()
        self.failure: tuple[str, str, float] | None = None

    def solve(self, net: int, upper: Floats, flows: Floats, binding: Any, known: bool) -> None:
        """Fill in `flows` and `binding`. If they are `known` already, only share out the shortfall."""
        solver = self.solvers[net]
        levels = self.cache.levels[self.cache.first[net] : self.cache.first[net + 1]]
        if known:
            pinned = self.pinned[net, self.cache.order[net, 0]]
        else:
            optimum = solver.best(upper)
            flows[:] = optimum.flows
            binding[:] = optimum.binding
            pinned = optimum.pinned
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
        cache = self.cache
        basic = optimum.basic
        # In a large network most bases never come again, and working one out costs several solves.
        key = net, basic.tobytes()
        if len(basic) > _SMALL and (key not in self.met or len(basic) > 1000):
            self.met.add(key)
            if len(self.met) > 5000:
                self.met.clear()
            return
        rule = self.solvers[net].rule(optimum)
        rows, sources = np.nonzero(rule)
        if len(rows) <= cache.factors.shape[2]:
            count = min(cache.count[net] + 1, _SLOTS)
            cache.count[net] = count
            cache.order[net, :count] = np.roll(cache.order[net, :count], 1)
            slot = net, cache.order[net, 0]
            self.pinned[slot] = optimum.pinned
            for target, values in (
                (cache.starts, np.searchsorted(rows, np.arange(len(rule) + 1))),
                (cache.sources, sources),
                (cache.factors, rule[rows, sources]),
                (cache.binds, optimum.binding),
            ):
                target[slot][: len(values)] = values


per_thread = threading.local()
"""Holds this thread's `caching_solver`, since a Python object cannot be passed through compiled code."""


def _solve_in_python(net: int, upper: Floats, flows: Floats, binding: Any, known: bool, time: float) -> None:
    caching_solver: CachingSolver = per_thread.caching_solver
    own = slice(caching_solver.cache.first[net], caching_solver.cache.first[net + 1])
    try:
        caching_solver.solve(net, upper[own], flows[own], binding[own], known)
    except SolverError as error:
        caching_solver.failure = caching_solver.solvers[net].programme.name, str(error), time
        raise


@numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True)
def _ask(net: int, upper: Floats, flows: Floats, binding: Any, known: bool, time: float) -> None:
    with numba.objmode():
        _solve_in_python(net, upper, flows, binding, known, time)


@inlined
def holds(cache: BasisCache, net: int, slot: int, low: Floats, high: Floats, flows: Floats) -> bool:
    """Whether a basis is feasible for all bounds from `low` to `high`. Writes each flow's greatest value."""
    first = cache.first[net]
    width = cache.first[net + 1] - cache.first[net]
    for row in range(cache.height[net]):
        least = 0.0
        most = 0.0
        excess = 0.0
        own = 0.0
        for entry in range(cache.starts[net, slot, row], cache.starts[net, slot, row + 1]):
            source = cache.sources[net, slot, entry]
            factor = cache.factors[net, slot, entry]
            a = factor * low[first + source]
            b = factor * high[first + source]
            least = least + min(a, b)
            most = most + max(a, b)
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
def recall(cache: BasisCache, net: int, upper: Floats, flows: Floats, binding: Any) -> bool:
    """Look for a cached basis that is feasible. If there is one, take its flows and move it to the front."""
    for place in range(cache.count[net]):
        slot = cache.order[net, place]
        if holds(cache, net, slot, upper, upper, flows):
            for earlier in range(place, 0, -1):
                cache.order[net, earlier] = cache.order[net, earlier - 1]
            cache.order[net, 0] = slot
            for column in range(cache.first[net], cache.first[net + 1]):
                binding[column] = cache.binds[net, slot, column - cache.first[net]]
            return True
    return False


@inlined
def solve(cache: BasisCache, net: int, upper: Floats, flows: Floats, binding: Any, time: float) -> None:
    first = cache.first[net]
    last = cache.first[net + 1]
    known = recall(cache, net, upper, flows, binding)
    to_share = False
    for column in range(first, last):
        to_share = to_share or (cache.levels[column] > 0 and flows[column] > ROUNDING)
    if to_share or not known:
        _ask(net, upper, flows, binding, known, time)
