"""The dispatch against the simulation of the equipment alone, on one core."""

import pytest

import twin
from tests.benchmarks.measure import best_rates, command, report
from tests.network.cases import rts_gmlc
from tests.support import shared_data


def years(plant, count, engine):
    return lambda: twin.run(plant, replications=count, engine=engine, workers=1).info["replications"]


def main():
    whole = twin.load("ieee-rts-79")
    for engine, count in (("simpy", 300), ("compiled", 20_000)):
        both, alone = best_rates(
            *(years(plant, count, engine) for plant in (whole, twin.load(whole, set={"networks": None}))),
            rounds=3,
        )
        report(
            f"RTS-79 with dispatch / its equipment alone, {engine}",
            alone / both,
            most=1.5,
            detail=f"{both:,.0f} years/s",
        )
    small, large = (
        command("run", "ieee-rts-79", "-n", count, "--workers", 1)[1] for count in (40_000, 160_000)
    )
    report(
        "RTS-79, peak memory at 160,000 / 40,000 replications",
        large / small,
        most=1.1,
        detail=f"{large:.0f} MB",
    )
    try:
        plants = {
            "RTS-GMLC": rts_gmlc(),
            "GasLib-135, daily demand": twin.import_gaslib(shared_data("gaslib/GasLib-135.net"), spread=0.1),
        }
    except pytest.skip.Exception as missing:
        print(missing)
        return
    for name, plant in plants.items():
        report(
            f"Seconds for a year of {name}", 1 / best_rates(years(plant, 30, "auto"), rounds=2)[0], most=0.2
        )
