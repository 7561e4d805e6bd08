"""Dating a hundred jobs, against a comparison of the same plant."""

import twin
from tests.benchmarks.measure import best_rates, report
from tests.support import exponential, machine, scenario


def main():
    unit = machine(
        {"law": "weibull", "shape": 2, "scale": "6000 h"}, exponential(80), count=4, mode={"cost": 50_000}
    )
    task = {
        "clock": "calendar",
        "every": "292 d",
        "stagger": True,
        "duration": "6 d",
        "slip": "45 d",
        "crew": "c",
    }
    kinds = [f"gpu-{letter}" for letter in "abcdefghij"]
    plant = scenario(
        horizon="2 yr",
        crews={"c": {"size": 3}},
        equipment=dict.fromkeys(kinds, unit),
        blocks={f"{kind}-shop": {"of": kind, "need": 3, "standby": "cold"} for kind in kinds}
        | {"line": {"of": [f"{kind}-shop" for kind in kinds], "need": 10, "downtime_cost": "9000 /h"}},
        seasons={
            "summer": {"from": "05-15", "need": {f"{kind}-shop": 2 for kind in kinds}},
            "winter": {"from": "09-15"},
        },
        policies={"plan": {"tasks": {"overhaul": task | {"equipment": kinds}}}, "none": {}},
    )
    jobs = twin.schedule(plant, replications=2)["plan"].height
    compared, dated = best_rates(
        lambda: bool(twin.compare(plant)), lambda: bool(twin.schedule(plant)), rounds=1
    )
    report(
        f"Dating {jobs} jobs on 40 units / a comparison",
        compared / dated,
        most=10,
        detail=f"{1 / dated:.1f} s",
    )
