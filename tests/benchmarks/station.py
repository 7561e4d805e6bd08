"""The SimPy engine against bare scripts, and its growth."""

import tempfile
from pathlib import Path

import twin
from tests.benchmarks import bare_simpy
from tests.benchmarks.measure import best_rates, command, report
from tests.support import PLANTS, exponential, machine, scenario


def events_of(plant, replications, engine="simpy"):
    return lambda: twin.run(plant, replications=replications, engine=engine, workers=1).info["events"]


def independent(units, years):
    equipment = {"g": machine(exponential(1000), exponential(50), count=units)}
    return scenario(
        horizon=f"{years} yr", equipment=equipment, blocks={"s": {"of": ["g"], "need": units * 95 // 100}}
    )


def against_bare_script(name, least):
    plant, script = (
        twin.load(PLANTS / f"{name}.yaml", set={"warmup": "0 h"}),
        getattr(bare_simpy, name.replace("-", "_")),
    )
    ours, bare = best_rates(
        events_of(plant, 150), lambda: sum(script(plant.horizon, seed)[0] for seed in range(150))
    )
    report(
        f"SimPy engine / bare SimPy script, {name}",
        ours / bare,
        least=least,
        detail=f"{ours:,.0f} and {bare:,.0f} events/s",
    )


def main():
    against_bare_script("three-of-four-hot", 0.2)
    against_bare_script("three-plus-one-weibull", 0.2)
    small, large = best_rates(
        events_of(independent(100, 20), 10), events_of(independent(1000, 20), 1), rounds=2
    )
    report("SimPy engine, time per event, 1,000 units / 100 units", small / large, most=2)
    with tempfile.TemporaryDirectory() as folder:
        plant, out = PLANTS / "three-of-four-hot.yaml", Path(folder, "run")
        _, memory = command("run", plant, "-n", 10_000, "--engine", "simpy", "--workers", 1, "--out", out)
    report("SimPy engine, peak MB at 10,000 replications", memory, most=500)
