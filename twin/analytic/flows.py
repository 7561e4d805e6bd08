"""What goes unserved in many states of a network at once, by one programme for each priority."""

from collections.abc import Mapping

import numpy as np
from scipy import optimize, sparse

from twin.analytic.solution import NoFormulaError
from twin.results.totals import Floats
from twin.scenario.network.networks import Demand, Network
from twin.scenario.network.wiring import ROUNDING
from twin.scenario.values.amounts import Amount

_WORTH = 1e5
"""The objective's weight on what is served. It is large, so that what is left after great losses counts."""


def least_unserved(
    network: Network,
    demands: Mapping[str, Demand],
    values: Mapping[Amount, Floats],
    strength: Mapping[str, Floats],
    limits: Mapping[str, Floats],
    scale: float,
) -> tuple[dict[str, Floats], list[set[str]]]:
    """What goes unserved, by demand and state, and the groups of demands of which only the sum is known."""
    cases = len(next(iter(values.values())))
    node = {name: place for place, name in enumerate(network.nodes)}
    arcs: list[tuple[dict[str, float], Floats]] = []
    for name, source in network.sources.items():
        most = values[source.capacity] * strength.get(source.by or "", 1.0)
        arcs.append(({source.node: 1 - source.loss}, np.minimum(most, limits.get(name, np.inf))))
    for link in network.links.values():
        most = values[link.capacity] * strength.get(link.by or "", 1.0)
        arcs.append(({link.begins: -1, link.ends: 1 - link.loss}, most))
        if link.both_ways:
            arcs.append(({link.ends: -1, link.begins: 1 - link.loss}, most))
    # Back-up fuel is used in full before anyone goes short, so only the rest can be unserved.
    needs = {
        name: (values[d.demand] - (values[d.backup] if d.backup else 0)).clip(0)
        for name, d in demands.items()
    }
    arcs += [({demands[name].node: -1}, need) for name, need in needs.items()]
    balance = np.zeros((len(node), len(arcs)))
    for place, (entries, _) in enumerate(arcs):
        balance[[node[name] for name in entries], place] = list(entries.values())
    upper = np.column_stack([most for _, most in arcs])
    every = sparse.eye_array(cases)
    bounds = np.column_stack([np.zeros(upper.size), upper.ravel().clip(0) / scale])
    equalities = sparse.kron(every, balance)
    rows = [sparse.csr_array((0, upper.size))]
    floors = [np.zeros(0)]
    unserved = dict[str, Floats]()
    tied = []
    for priority in sorted({demand.priority for demand in demands.values()}):
        level = [name for name in needs if demands[name].priority == priority]
        aim = -np.concatenate([np.zeros(len(arcs) - len(needs)), [name in level for name in needs]])
        found = optimize.linprog(
            np.tile(aim * _WORTH, cases),
            sparse.vstack(rows),
            np.concatenate(floors),
            equalities,
            np.zeros(equalities.shape[0]),
            bounds,
            options={"primal_feasibility_tolerance": 1e-9},
        )
        if not found.success:
            raise NoFormulaError(f"the solver failed on its states: {found.message}")
        served = -found.x.reshape(cases, -1) @ aim
        rows.append(sparse.kron(every, aim[None]))
        floors.append(1e-14 * (1 + served) - served)
        asked = sum(needs[name] for name in level)
        lacking = asked - served * scale
        lost = np.divide(lacking, asked, out=np.zeros(cases), where=lacking > ROUNDING * scale)
        unserved |= {name: lost * needs[name] for name in level}
        if len(level) > 1 and (
            len({demands[name].node for name in level}) > 1 or any(demands[name].backup for name in level)
        ):
            tied.append(set(level))
    return unserved, tied
