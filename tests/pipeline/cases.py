"""The trunk line of two stations, with random stops."""

from pathlib import Path

import twin
from tests.support import exponential, machine, mean

HERE = Path(__file__).parent
_HOURS = [80] * 6 + [100] * 4 + [90] * 6 + [100] * 4 + [85] * 4
DEMANDS = {
    "steady": "39 Mm3/d",
    "daily": {"peak": "43 Mm3/d", "daily": [100, 95, 90, 100, 92, 80, 75]},
    "hourly": {"peak": "46 Mm3/d", "hourly": [{"percent": _HOURS}]},
}
REPAIRS = (4, 100)


def trunk(name="line", **values):
    """A path that begins with `main` is one of the pipeline."""
    paths = {
        path.replace("__", ".").replace("main.", "pipelines.main."): value for path, value in values.items()
    }
    return twin.load(HERE / f"trunk-{name}.yaml", set=paths)


def failing_trunk(demand, repair, horizon="10 yr"):
    """Each station is one unit, so that every failure stops it."""
    values = {"horizon": horizon, "pipelines.main.deliveries.city.demand": DEMANDS.get(str(demand), demand)}
    for station in "ab":
        values[f"equipment.gpu-{station}"] = machine(exponential(900), exponential(repair))
        values[f"blocks.shop-{station}.need"] = 1
    return twin.load(trunk(), set=values)


def coarse_and_full(plant):
    """The gas not delivered in one history."""
    results = (
        twin.run(plant, replications=1, set={"pipelines.main.full_transient": full}) for full in (False, True)
    )
    return [mean(result, "main", "unserved") for result in results]
