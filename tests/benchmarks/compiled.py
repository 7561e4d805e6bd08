"""The compiled engine against bare loops and SimPy, and its growth with cores, units and horizon."""

import numpy as np

import twin
from tests.benchmarks import bare_numba
from tests.benchmarks.measure import best_rates, command, one_core, report
from tests.benchmarks.station import events_of, independent
from tests.support import PLANTS


def against_bare_loop(name):
    plant, loop = (
        twin.load(PLANTS / f"{name}.yaml", set={"warmup": "0 h"}),
        getattr(bare_numba, name.replace("-", "_")),
    )
    ours, bare = best_rates(
        events_of(plant, 10_000, "compiled"),
        lambda: loop(plant.horizon, 10_000, np.random.default_rng(1))[0],
        rounds=3,
    )
    report(
        f"Compiled engine / bare numba loop, {name}",
        ours / bare,
        detail=f"{ours:,.0f} and {bare:,.0f} events/s",
    )


def on_one_core():
    for name in ("three-of-four-hot", "three-plus-one-weibull"):
        against_bare_loop(name)
    for policy in ("run-to-failure", "deferred"):
        plant = twin.load("gk1-station-c").under(policy)
        compiled, simpy = best_rates(events_of(plant, 5000, "compiled"), events_of(plant, 100), rounds=3)
        report(
            f"Compiled / SimPy engine, gk1-station-c, {policy}",
            compiled / simpy,
            least=30,
            detail=f"{compiled:,.0f} events/s",
        )
    small, large = best_rates(
        *(events_of(independent(n, 20), 3_000_000 // n // 10, "compiled") for n in (100, 10_000)), rounds=2
    )
    report("Compiled engine, time per event, 10,000 units / 100 units", small / large, most=2)
    short, long = best_rates(
        *(events_of(independent(100, years), 40_000 // years, "compiled") for years in (20, 2000)), rounds=2
    )
    report("Compiled engine, time per event, 2,000 years / 20 years", short / long)


def main():
    with one_core():
        on_one_core()

    def station(workers):
        return lambda: twin.run("gk1-station-c", replications=30_000, workers=workers).info["events"]

    two, one = best_rates(station(2), station(1), rounds=3)
    report("Compiled engine, two cores / one, gk1-station-c", two / one, least=1.7)
    report(
        "Peak MB at a million replications", command("run", "gk1-station-c", "-n", 1_000_000)[1], most=1000
    )
