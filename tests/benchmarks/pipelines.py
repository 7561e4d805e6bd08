"""A line against its equipment alone, on one core; and its coarse grid against the full transient."""

import twin
from tests.benchmarks.measure import best_rates, command, one_core, report
from tests.pipeline.cases import DEMANDS, REPAIRS, coarse_and_full, failing_trunk
from tests.support import exponential, machine, scenario


def playing(plant, count):
    return lambda: twin.run(plant, replications=count, engine="compiled", workers=1).info["replications"]


def long_line(stations):
    """Some sixty stops a year in all, however many stations share them."""
    unit = machine(exponential(stations * 130), exponential(20))
    each = {"power": "24 MW", "discharge": "70 bar", "least_suction": "30 bar"}
    line = {
        "gas": {"molar_mass": "18 g/mol", "z": 0.9, "temperature": "15 °C"},
        "bore": "1 m",
        "roughness": "0.02 mm",
        "inlet": {"pressure": "70 bar"},
        "stations": {
            f"s{n}": {"at": f"{100 * n + 100} km", "by": f"shop{n}", **each} for n in range(stations)
        },
        "deliveries": {
            "city": {"at": f"{100 * stations + 100} km", "demand": "39 Mm3/d", "least_pressure": "45 bar"}
        },
    }
    return scenario(
        horizon="20 yr",
        equipment={f"gpu{n}": unit for n in range(stations)},
        blocks={f"shop{n}": {"of": [f"gpu{n}"]} for n in range(stations)},
        pipelines={"line": line},
    )


def main():
    whole = twin.load("gk1-line")
    equipment = twin.load(whole, set={"pipelines": None, "system": "shop-a"})
    with one_core():
        both, alone = best_rates(playing(whole, 200), playing(equipment, 200), rounds=3)
        few, many = best_rates(playing(long_line(5), 5), playing(long_line(50), 5), rounds=3)
    report(
        "gk1-line, 200 × 20 years / its equipment alone", alone / both, most=20, detail=f"{200 / both:.1f} s"
    )
    report("50 stations / 5, for as many outages", few / many, most=10)
    # Both are past the cap on the values that any study keeps for its percentiles.
    briefly = "run", "gk1-line", "--set", "horizon=3mo", "--workers", 1
    small, large = (command(*briefly, "-n", count)[1] for count in (20_000, 80_000))
    report(
        "gk1-line, peak memory at 80,000 / 20,000 replications",
        large / small,
        most=1.1,
        detail=f"{large:.0f} MB",
    )
    for demand in DEMANDS:
        for repair in REPAIRS:
            coarse, full = coarse_and_full(failing_trunk(demand, repair))
            name = f"Gas not delivered, off the full transient: {demand}, {repair} h"
            report(name, abs(coarse / full - 1), most=0.1, detail=f"{full / 1e6:.1f} Mm³ a year")
