"""The long-run behaviour of members, and the products that combine independent ones."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from twin.analytic.solution import Basis, NoFormulaError
from twin.results.totals import MOST_OUT
from twin.scenario.station.blocks import Block

PRODUCT = "product of independent members"
_MOST_STATES = 200_000
_NEGLIGIBLE = 1e-40


class MemberStatus(NamedTuple):
    """What one unit or block shows to the block that holds it."""

    output: float
    need: float  # A number of members, or a multiple of the mean demand.
    out: int  # How many members have a unit out.


View = tuple[MemberStatus, ...]


@dataclass(frozen=True)
class Signal:
    """The joint long-run behaviour of some members, where a `View` has one status for each of the `names`."""

    names: tuple[str, ...]
    shares: dict[View, float]  # The share of time in each view.
    flows: dict[tuple[View, View], float]  # How often an hour one view changes to another.
    basis: Basis
    timed: bool = True  # False if the flows are not known.
    keeps_time: bool = False  # True if it has stops at set times.

    def mapped(self, names: tuple[str, ...], change: Callable[[View], View]) -> "Signal":
        """The signal of a function of the views."""
        # Views are numbered first, since hashing them would be most of the work.
        numbers: dict[View, int] = {}
        seen = {view: numbers.setdefault(change(view), len(numbers)) for view in self.shares}
        views = list(numbers)
        shares = [0.0] * len(numbers)
        flows: dict[tuple[int, int], float] = defaultdict(float)
        for number, share in zip(seen.values(), self.shares.values(), strict=True):
            shares[number] += share
        for (before, after), flow in self.flows.items():
            old = seen.get(before)
            new = seen.get(after)
            if old != new and old is not None and new is not None:
                flows[old, new] += flow
        between = {(views[old], views[new]): flow for (old, new), flow in flows.items()}
        return replace(self, names=names, shares=dict(zip(views, shares, strict=True)), flows=between)

    def only(self, names: Iterable[str]) -> "Signal":
        names = tuple(names)
        places = [self.names.index(name) for name in names]
        return self.mapped(names, lambda view: tuple(view[place] for place in places))

    def beside(self, other: "Signal") -> "Signal":
        """The joint signal with an independent one. The two never change in the same instant."""
        if len(self.shares) * len(other.shares) > _MOST_STATES:
            raise NoFormulaError(f"its members have more than {_MOST_STATES:,} joint states")
        if self.keeps_time and other.keeps_time:
            raise NoFormulaError("its members stop at set times, so they are not independent")
        shares = {a + b: p * q for a, p in self.shares.items() for b, q in other.shares.items()}
        flows = {(a + c, b + c): f * q for (a, b), f in self.flows.items() for c, q in other.shares.items()}
        flows |= {(c + a, c + b): f * p for (a, b), f in other.flows.items() for c, p in self.shares.items()}
        basis = Basis.of_all([self.basis, other.basis], PRODUCT)
        if self.basis.cycle and other.basis.cycle:
            basis = replace(basis, exact=False)  # members that repeat themselves keep in step
        shares = {view: share for view, share in shares.items() if share > _NEGLIGIBLE}
        return Signal(
            self.names + other.names,
            shares,
            flows,
            basis,
            self.timed and other.timed,
            self.keeps_time or other.keeps_time,
        )


def served(total: float, need: int, stages: int) -> float:
    """The share of the need that members with this summed output serve."""
    total = min(round(total, 9), need)
    return (total if stages == 1 else total // stages * stages) / need


class Pool:
    """The signals that no block has taken in yet, by member."""

    def __init__(self) -> None:
        self.signals: dict[str, Signal] = {}

    def add(self, signal: Signal) -> None:
        self.signals |= dict.fromkeys(signal.names, signal)

    def join(self, name: str, block: Block, members: tuple[str, ...]) -> Signal:
        """Replace the members of a hot or series block by the block, one member at a time."""
        tally = self.tally(name, block, dict.fromkeys(members, 1.0))

        def finish(view: View) -> View:
            return (view[0]._replace(output=served(view[0].output, block.need, block.stages)), *view[1:])

        tally = tally.mapped(tally.names, finish)
        self.add(tally)
        return tally.only([name])

    def tally(self, name: str, block: Block, members: Mapping[str, float]) -> Signal:
        """A signal whose first status is what the members, of these sizes, give together."""
        series = block.series is not None
        most_out = MOST_OUT if len(members) <= MOST_OUT else 1
        if len(members) > 3000:
            raise NoFormulaError("it has too many unlike members")
        tally = Signal((name,), {(MemberStatus(float(series), block.need, 0),): 1.0}, {}, Basis(PRODUCT))
        for member, size in members.items():
            if member not in tally.names:
                tally = tally.beside(self.signals[member])
            place = tally.names.index(member)

            def take_in(view: View, place: int = place, size: float = size) -> View:
                so_far = view[0]
                new = view[place]
                output = min(so_far.output, new.output) if series else so_far.output + size * new.output
                out = min(so_far.out + (new.out > 0), most_out)
                return (MemberStatus(round(output, 12), block.need, out), *view[1:place], *view[place + 1 :])

            tally = tally.mapped(tally.names[:place] + tally.names[place + 1 :], take_in)
        return replace(tally, basis=self.signals[member].basis) if len(members) == 1 else tally
