"""The plants on which advice is judged. All figures are assumed."""

import math

import numpy as np

from tests.advice.truths import (
    Damage,
    Make,
    Part,
    Plant,
    Trips,
    exponential,
    gamma_process,
    lognormal,
    weibull,
)


def _winters(rng, count):
    return np.resize([3, 3, 1, 0.25, 0.25, 0.25, 0.25, 0.25, 0.25, 0.25, 0.75, 2.5], count)


def _bad_months(rng, count):
    return np.where(rng.random(count) < 0.1, 7.3, 0.3)


def _like(units, *parts, frailties=()):
    return (Make(units, parts, frailties=frailties),)


def _controls(per_year):
    return Trips("Controls", per_year, hours=6, cost=3000)


# fmt: off
_PLANTS = (
    Plant(
        "gamma-wear", "Damage grows as a gamma process to a limit; winter trips.",
        _like(5, Part("Blades", gamma_process(9000, limit=9), 160, 140_000)),
        years=8, today=14_000, lost_output=3000, overhaul_hours=60, overhaul_cost=35_000,
        trips=(Trips("Icing", 4, 8, 2500, months=_winters),),
    ),
    Plant(
        "frail-units", "Lognormal wear, and each unit has its own pace; never overhauled.",
        _like(8, Part("Bearing", lognormal(8000, 0.3), 110, 80_000),
              frailties=(0.65, 0.75, 0.85, 0.95, 1.05, 1.15, 1.35, 1.55)),
        years=6, today=None, lost_output=6000, overhaul_hours=30, overhaul_cost=15_000,
        trips=(_controls(2),),
    ),
    Plant(
        "dearer-with-age", "The failure rate is flat, but repairs grow longer and dearer with age.",
        _like(6, Part("Compressor", exponential(1800), 10, 6000, renewal_chance=0, doubles_at=3000)),
        years=9, today=24_000, lost_output=4000, overhaul_hours=72, overhaul_cost=45_000,
    ),
    Plant(
        "partial-overhauls", "An overhaul removes 60% of the age, and a repair none; no cause column.",
        _like(4, Part("Rotor", weibull(2.6, 10_000), 50, 40_000, renewal_chance=0, overhaul_leaves=0.4)),
        years=10, today=12_000, lost_output=2400, overhaul_hours=48, overhaul_cost=30_000,
        trips=(_controls(1.5),), causes=False,
    ),
    Plant(
        "kijima", "A repair removes half of the age gained since the last; overhauls slip by 25%.",
        _like(3, Part("Valves", weibull(2.5, 5000), 40, 25_000, renewal_chance=0, repair_leaves=0.5)),
        years=12, today=16_000, lost_output=1500, overhaul_hours=40, overhaul_cost=22_000,
        trips=(_controls(2),), slip=0.25,
    ),
    Plant(
        "cliff", "Steep wear begins just past today's interval, so the log shows none.",
        _like(6, Part("Liner", weibull(1.5, 2200, threshold=8500), 300, 260_000)),
        years=7, today=8000, lost_output=5000, overhaul_hours=60, overhaul_cost=40_000,
        trips=(_controls(3), Trips("Lube oil", 0.8, 20, 9000)),
    ),
    Plant(
        "lucky-repairs", "Three minor repairs in ten renew the part; dates have no time of day.",
        _like(7, Part("Gearbox", weibull(3, 9000), 96, 45_000, renewal_chance=0.3)),
        years=6, today=18_000, lost_output=3500, overhaul_hours=96, overhaul_cost=35_000,
        trips=(Trips("Cooler", 1, 40, 6000),), time_of_day=False,
    ),
    Plant(
        "knock-on", "A cheap seal wears out, and its failure often ruins the dear bearing.",
        _like(4, Part("Seal", weibull(3.5, 6500), 16, 7000, damages=Damage("Bearing", 0.5, 400)),
              Part("Bearing", exponential(60_000), 200, 150_000)),
        years=10, today=12_000, lost_output=2000, overhaul_hours=36, overhaul_cost=20_000,
        trips=(_controls(2),),
    ),
    Plant(
        "bad-months", "Bursts of trips in bad months hide the wear; no cause column.",
        _like(5, Part("Nozzles", lognormal(7000, 0.35), 130, 100_000)),
        years=7, today=11_000, lost_output=5000, overhaul_hours=40, overhaul_cost=25_000,
        trips=(Trips("Fuel gas", 6, 5, 2500, months=_bad_months),), causes=False,
    ),
    Plant(
        "shared-feeder", "Four of nine units trip together; today's interval is about right.",
        _like(9, Part("Windings", gamma_process(13_000, limit=7), 180, 150_000)),
        years=5, today=7000, lost_output=9000, overhaul_hours=48, overhaul_cost=30_000,
        trips=(Trips("Power", 4, 5, 1500, together=(0, 1, 2, 3)), _controls(1.5)), causes=False,
    ),
    Plant(
        "trip-chains", "Two units, whose repairs set off chains of repeat trips.",
        _like(2, Part("Seal", weibull(3, 5500), 90, 60_000, damages=Damage("Vibration", 0.6, 40)),
              Part("Vibration", exponential(6000), 8, 3000, damages=Damage("Vibration", 0.5, 40))),
        years=12, today=9000, lost_output=1200, overhaul_hours=30, overhaul_cost=12_000, causes=False,
    ),
    Plant(
        "bad-batches", "One delivery of parts in six is bad, and overhauls come far too often.",
        _like(10, Part("Dry gas seal", weibull(3.5, 22_000), 70, 60_000, bad_batches=1 / 6)),
        years=6, today=5000, lost_output=8000, overhaul_hours=72, overhaul_cost=40_000,
        trips=(_controls(2),),
    ),
    Plant(
        "exchange", "An engine exchange restarts the overhaul clock; overhauls slip by 25%.",
        _like(6, Part("Hot section", lognormal(19_000, 0.35), 500, 900_000, exchange=True),
              Part("Fuel valve", weibull(1.3, 9000), 20, 12_000)),
        years=12, today=24_000, lost_output=4500, overhaul_hours=200, overhaul_cost=220_000,
        trips=(_controls(2),), slip=0.25,
    ),
    Plant(
        "careless-clerks", "Three causes in ten are blank or wrong; today's interval is about right.",
        _like(12, Part("Impeller", lognormal(11_000, 0.45), 120, 110_000)),
        years=4, today=6000, lost_output=12_000, overhaul_hours=36, overhaul_cost=24_000,
        trips=(_controls(3), Trips("Lube oil", 1, 18, 8000)), mislabelled=0.3,
    ),
    Plant(
        "sour-gas", "A wear-out begins in the middle of the log, and stays.",
        _like(6, Part("Corrosion", weibull(3.2, 6500), 140, 110_000, wears_from_year=5)),
        years=10, today=15_000, lost_output=3600, overhaul_hours=48, overhaul_cost=28_000,
        trips=(_controls(2.5),),
    ),
    Plant(
        "rare-wreck", "A rare wreck comes with age, and is the only reason for today's overhauls.",
        _like(8, Part("Disc burst", weibull(3, 27_000), 1500, 2_000_000, exchange=True)),
        years=10, today=10_000, lost_output=6400, overhaul_hours=120, overhaul_cost=160_000,
        trips=(_controls(3), Trips("Lube oil", 0.7, 20, 9000)),
    ),
    Plant(
        "unlike-makes", "One make wears out far sooner than the other, under the same cause.",
        (Make(4, (Part("Hot section", lognormal(6000, 0.3), 150, 120_000),), "Alpha"),
         Make(4, (Part("Hot section", lognormal(20_000, 0.35), 150, 120_000),), "Beta")),
        years=8, today=12_000, lost_output=6000, overhaul_hours=48, overhaul_cost=30_000,
        trips=(_controls(2),),
    ),
    Plant(
        "cold-reserve", "Three of four units run, and the log has standby rows; overhauls slip by 25%.",
        _like(4, Part("Power turbine", gamma_process(7000, limit=8), 400, 90_000)),
        years=10, today=12_000, lost_output=2400, overhaul_hours=60, overhaul_cost=25_000,
        trips=(_controls(3),), reserves=1, slip=0.25,
    ),
    Plant(
        "no-wear", "Nothing wears, so overhauls are waste; winter trips.",
        _like(5, Part("Bearing", exponential(12_000), 60, 40_000)),
        years=8, today=6000, lost_output=2500, overhaul_hours=96, overhaul_cost=50_000,
        trips=(Trips("Icing", 3, 8, 2500, months=_winters),),
    ),
    Plant(
        "left-alone", "Nothing wears, and nothing is overhauled; bursts and chains of trips.",
        _like(3, Part("Motor", exponential(7000), 80, 50_000, damages=Damage("Relay", 0.4, 60)),
              Part("Relay", exponential(math.inf), 6, 2000, damages=Damage("Relay", 0.4, 60))),
        years=9, today=None, lost_output=1800, overhaul_hours=60, overhaul_cost=30_000,
        trips=(Trips("Storm", 4, 7, 2500, months=_bad_months),), causes=False,
    ),
)
# fmt: on
PLANTS = {plant.name: plant for plant in _PLANTS}
