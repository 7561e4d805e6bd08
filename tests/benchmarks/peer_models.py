"""Runs in the peers' own environment, and answers each line `MODEL REPLICATIONS` with an availability."""

import math
import sys

import gen_adequacy
import numpy as np
import surpyval
from repyability import RepairableRBD

HOURS = 20 * 8760


def hot():
    unit = {
        "reliability": surpyval.Exponential.from_params([1 / 1000]),
        "repairability": surpyval.Exponential.from_params([1 / 50]),
    }
    edges = [edge for n in range(4) for edge in (("in", n), (n, "out"))]
    return RepairableRBD(edges, dict.fromkeys(range(4), unit), k={"out": 3})


def weibull():
    sigma = math.sqrt(math.log1p((26.647 / 50) ** 2))
    shop = {
        "reliability": surpyval.Weibull.from_params([1000 / math.gamma(1.5), 2]),
        "repairability": surpyval.LogNormal.from_params([math.log(50) - sigma**2 / 2, sigma]),
        "standby": {"units": 4, "k": 3},
    }
    return RepairableRBD([("in", "shop"), ("shop", "out")], {"shop": shop}, repair_crews=1)


def main():
    diagrams, system = (
        {"three-of-four-hot": hot(), "three-plus-one-weibull": weibull()},
        gen_adequacy.ieee_rts(),
    )
    rng = np.random.default_rng(1)
    for line in sys.stdin:
        model, count = line.split()
        if model in diagrams:
            result = diagrams[model].availability(
                HOURS, mc_samples=int(count), seed=1, engine="numba", control_variate=False, conditional=False
            )
            share = result.system_uptime / (HOURS * int(count))
        else:
            share = 1 - np.mean(
                [(system.generation_trace(rng=rng) < system.load_profile).mean() for _ in range(int(count))]
            )
        print(share, flush=True)


if __name__ == "__main__":
    main()
