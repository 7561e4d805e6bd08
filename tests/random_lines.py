"""Random trunk lines, by seed: awkward ones too, with parts that stand together and limits that bind."""

import random

import twin
from tests.support import machine, scenario


def _demand(rng, size, varies):
    if not varies:
        return f"{size} m3/h"
    hourly = [round(rng.uniform(0, 100) if rng.random() < 0.1 else rng.uniform(70, 100)) for _ in range(24)]
    daily = [rng.randint(75, 100) for _ in range(7)]
    return {"peak": f"{size * 1.1} m3/h", "daily": daily} | (
        {"hourly": [{"percent": hourly}]} if varies > 1 else {}
    )


def random_line(seed, *, deliveries=None, varies=0, life=None, repair=10, hours=2000, **keys):
    """Its demands take 70 to 105 % of what it can carry. `varies` is 1 for daily demand, and 2 for hourly."""
    rng = random.Random(seed)
    length, bar, bore = (
        rng.choice([15, 120, 300, 700]),
        rng.choice([16, 55, 70, 100]),
        rng.uniform(0.3, 1.4),
    )

    def place():
        return f"{round(rng.choice([rng.uniform(0, 0.98), rng.randrange(4) / 4]) * length, 2)} km"

    usual = 22_000 * bar * bore**2.5 * (100 / length) ** 0.5
    stations = {
        f"s{number}": {
            "at": place(),
            "by": f"shop-{number}",
            "power": f"{usual * 1e-5 * rng.uniform(0.3, 2.5)} MW",
            "discharge": f"{bar * rng.uniform(0.95, 1.1)} bar",
            "least_suction": f"{bar * rng.uniform(0.3, 0.8)} bar",
            **({"greatest_ratio": rng.uniform(1.15, 1.6)} if rng.random() < 0.3 else {}),
        }
        for number in range(rng.randint(1, 5))
    }
    towns = {
        f"d{number}": {
            "at": place() if number else f"{length} km",
            "demand": f"{usual * (rng.choice([1e-4, 0.1, 0.5]) if number else 1)} m3/h",
            "least_pressure": f"{bar * rng.uniform(0.35, 0.75)} bar",
        }
        for number in range(deliveries or rng.randint(1, 4))
    }
    section = {
        "from": f"{length / 3} km",
        "to": f"{length / 2} km",
        "bore": f"{bore * 0.9} m",
        "temperature": "35 °C",
    }
    line = {
        "gas": {"molar_mass": "18 g/mol", "z": 0.9, "temperature": "15 °C"},
        "bore": f"{bore} m",
        "roughness": "0.02 mm",
        "sections": {"narrow": section} if rng.random() < 0.4 else {},
        "inlet": {"pressure": f"{bar} bar"},
        "stations": stations,
        "deliveries": towns,
        **keys,
    }
    plant = scenario(
        horizon=f"{hours} h",
        equipment={f"gpu-{n}": machine(life, repair, count=2) for n in range(len(stations))},
        blocks={f"shop-{n}": {"of": [f"gpu-{n}"], "need": 2} for n in range(len(stations))},
        pipelines={"line": line},
    )
    route, scale = plant.routes["line"], 8.0
    while route.first_short({name: size * scale for name, size in route.mean_demands.items()}, route.powers):
        scale *= 0.99
    scale *= rng.uniform(0.7, 1.05)
    demands = {name: _demand(rng, size * scale, varies) for name, size in route.mean_demands.items()}
    return twin.load(
        plant, set={f"pipelines.line.deliveries.{name}.demand": own for name, own in demands.items()}
    )


def random_outages(seed, plant, count=6):
    """As (time, block, output)."""
    rng, time, blocks = random.Random(seed), 0.0, sorted(plant.blocks)
    return [
        (
            time := time + rng.choice([0.01, 1, 5, 40]) * rng.random(),
            rng.choice(blocks),
            rng.choice([0, 0, 0.5, 1, 1]),
        )
        for _ in range(count)
    ]
