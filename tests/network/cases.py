"""Networks for tests and benchmarks: random ones, and the public test systems."""

import csv
import json
import random

import twin
from tests.support import exponential, machine, shared_data


def random_networks(seed, *, simple=False):
    """A `simple` one has a formula: one network, no store, and constant demands."""
    rng = random.Random(seed)
    equipment = {
        f"e{n}": machine(exponential(400), exponential(60), count=rng.randint(1, 3)) for n in range(4)
    }

    def some(chance, **keys):
        return {key: value for key, value in keys.items() if rng.random() < chance}

    def network(tag, carrier, unit, stock, price):
        nodes = [f"{tag}{n}" for n in range(rng.randint(1, 5))]

        def carrying(size):
            extras = some(0.7, by=rng.choice(list(equipment))) | some(
                0.3, loss=rng.choice([0.02, 0.1]), cost=f"{rng.randint(1, 9)} /{price}"
            )
            return {"capacity": f"{rng.randint(2, size)} {unit}", **extras}

        def demand():
            size = rng.randint(3, 12)
            drawn = {"law": "uniform", "min": f"{size / 2} {unit}", "max": f"{size} {unit}", "step": "1 d"}
            shaped = {
                "peak": f"{size} {unit}",
                "hourly": [{"percent": [rng.randint(60, 100) for _ in range(24)]}],
            }
            amount = f"{size} {unit}" if simple else rng.choice([f"{size} {unit}", drawn, shaped])
            return {
                "node": rng.choice(nodes),
                "demand": amount,
                "priority": rng.randint(1, 3),
                **some(0.2, backup=f"2 {unit}"),
            }

        ends = [(rng.choice(nodes[:n]), nodes[n]) for n in range(1, len(nodes))] + [
            rng.sample(nodes, 2) for _ in nodes[2:]
        ]
        store = {
            "node": rng.choice(nodes),
            "capacity": f"60 {stock}",
            "initial": "50 %",
            "inject": f"2 {unit}",
            "withdraw": f"5 {unit}",
            "loss": 0.1,
        }
        return nodes, {
            "carrier": carrier,
            "sources": {
                f"{tag}-s{n}": {"node": node, **carrying(25)}
                for n, node in enumerate([nodes[0], *rng.choices(nodes, k=2)])
            },
            "links": {
                f"{tag}-l{n}": {"from": a, "to": b, **carrying(15), **some(0.5, both_ways=True)}
                for n, (a, b) in enumerate(ends)
            },
            "demands": {f"{tag}-d{n}": demand() for n in range(rng.randint(1, 4))},
            "stores": {} if simple else some(0.5, **{f"{tag}-store": store}),
        }

    networks = {"grid": network("p", "power", "MW", "MWh", "MWh")[1]}
    if not simple:
        nodes, networks["gas"] = network("g", "gas", "m3/h", "m3", "m3")
        for source in list(networks["grid"]["sources"].values())[: rng.randint(0, 2)]:
            source["fuel"] = {
                "network": "gas",
                "node": rng.choice(nodes),
                "use": "0.5 m3/MWh",
                "priority": rng.randint(2, 3),
            }
    coupling = rng.choice(["joint", "joint", "none"])
    return {
        "horizon": "2 yr" if simple else "25 d",
        "equipment": equipment,
        "networks": networks,
        "coupling": coupling,
    }


def extreme_network(seed, priorities=(1, 2, 3, 4, 5, 6)):
    """A mesh with sizes from 1 kW to 30 GW, prices over eight decades, and losses up to a half."""
    rng = random.Random(seed)
    nodes = [f"n{n}" for n in range(rng.randint(2, 25))]

    def size():
        return f"{10 ** rng.uniform(-3, 4.5):.6g} MW"

    def carrying():
        loss = rng.choice([0, 0.02, 0.0201, 0.1, 0.5])
        return {"capacity": size(), "loss": loss, "cost": f"{10 ** rng.uniform(-2, 6):.6g} /MWh"}

    ends = [(rng.choice(nodes[:n]), nodes[n]) for n in range(1, len(nodes))]
    ends += [rng.sample(nodes, 2) for _ in nodes]
    fed = [nodes[0], *rng.choices(nodes, k=3)]
    return {
        "carrier": "power",
        "sources": {f"s{n}": {"node": node, **carrying()} for n, node in enumerate(fed)},
        "links": {
            f"l{n}": {"from": a, "to": b, "both_ways": True, **carrying()} for n, (a, b) in enumerate(ends)
        },
        "demands": {
            f"d{n}": {"node": rng.choice(nodes), "demand": size(), "priority": priority}
            for n, priority in enumerate(priorities)
        },
    }


def rts_gmlc(added=700):
    """Three regions, as in the PRAS walkthrough."""
    folder = shared_data("rts-gmlc")

    def hourly(column):
        return {"file": "pras_hourly.csv", "column": column, "unit": "MW", "step": "1 h"}

    equipment, sources = {"csp": machine(exponential(576), exponential(24))}, {}
    with (folder / "pras_units.csv").open() as file:
        for row in csv.DictReader(file):
            equipment[row["unit"]] = machine(exponential(row["mttf_h"]), exponential(row["mttr_h"]))
            column = row["hourly_capacity_column"]
            sources[f"s-{row['unit']}"] = {
                "node": f"r{row['region']}",
                "by": row["unit"],
                "capacity": hourly(column) if column else f"{row['capacity_mw']} MW",
            }
    sources |= {f"renewable-{n}": {"node": f"r{n}", "capacity": hourly(f"wind_solar_{n}")} for n in "123"}
    sources["solar-thermal"] = {"node": "collector", "by": "csp", "capacity": hourly("csp_inflow")}
    ties = {"12": 1175, "13": 600, "23": 500}
    links = {
        f"tie-{a}{b}": {"from": f"r{a}", "to": f"r{b}", "capacity": f"{size} MW", "both_ways": True}
        for (a, b), size in ties.items()
    }
    links["turbine"] = {"from": "collector", "to": "r2", "capacity": "200 MW"}
    demands = {f"load-{n}": {"node": f"r{n}", "demand": hourly(f"load_{n}")} for n in "123"}
    demands |= {f"added-{n}": {"node": f"r{n}", "demand": f"{added} MW"} for n in "123"}
    stores = {"battery": {"node": "r3", "capacity": "150 MWh", "inject": "50 MW", "withdraw": "50 MW"}}
    grid = {"carrier": "power", "sources": sources, "links": links, "demands": demands, "stores": stores}
    data = {
        "format": 1,
        "horizon": "8784 h",
        "warmup": "1000 h",
        "equipment": equipment,
        "networks": {"grid": grid},
    }
    return twin.loads(json.dumps(data), files={"pras_hourly.csv": (folder / "pras_hourly.csv").read_bytes()})
