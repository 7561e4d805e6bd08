"""The planning studies at full size."""

import random
import time

import twin
from tests.benchmarks.measure import report


def seconds(scenario, **values):
    began = time.perf_counter()
    twin.plan(scenario, set=values)
    return time.perf_counter() - began


def main():
    rng = random.Random(1)

    def places(prefix, **keys):
        return {
            f"{prefix}{n}": {axis: f"{rng.uniform(0, 300)} km" for axis in "xy"} | keys for n in range(200)
        }

    sites = {"stations": places("s"), "substations": places("p", spare_feeds=1), "existing_lines": {}}
    for reach in (50, 500):
        values = {f"supply_study.{key}": value for key, value in (sites | {"reach": f"{reach} km"}).items()}
        report(
            f"plan, seconds, 200 stations and 200 substations, reach {reach} km",
            seconds("supply-design", **values),
            most=10,
        )
    options = {
        "service_life": [f"{6 + 2 * n} yr" for n in range(10)],
        "first_overhaul": [f"{1 + n / 5} yr" for n in range(10)],
    }
    repairs = [
        {"quality": 0.5 + n / 20, "planned_cost": 2000 + 200 * n, "emergency_cost": 7000} for n in range(10)
    ]
    report(
        "plan, seconds, 1,000 fleet options",
        seconds("fleet-overhaul", **{"fleet_study.options": options, "fleet_study.repairs": repairs}),
        most=10,
    )
