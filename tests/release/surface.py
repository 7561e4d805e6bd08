"""What a program can see of the product. Run against a release, this file freezes that for the tests:

cd RELEASE_CHECKOUT && PYTHONPATH=. python PATH/TO/surface.py RELEASE

Release 1 is commit 8b65014, and release 2 is commit 6916b17.
"""

import dataclasses
import datetime
import gzip
import hashlib
import inspect
import json
import math
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import typer

import twin

FROZEN = Path(__file__).parent.parent / "formats"
PLANTS = Path(__file__).parent.parent / "plants"
SMALL = ("--set", "horizon=60d", "-n", "2")
LOG = ("--log", PLANTS / "outages.csv", "--at", "2025-11-01", "-n", "2")
STUDIES = {
    "run": ("run", PLANTS / "reservoir.yaml", *SMALL),
    "network": ("run", PLANTS / "gas-mesh.yaml", *SMALL),
    "fleet-run": ("run", PLANTS / "fleet.yaml", "--set", "horizon=1yr", "-n", "2"),
    "compare": ("compare", PLANTS / "age-replacement.yaml", *SMALL),
    "optimise": ("optimise", PLANTS / "three-plus-one.yaml", "--vary", "crews.mechanics.size=1,2", *SMALL),
    "analyse": ("analyse", PLANTS / "three-plus-one.yaml"),
    "schemes": ("analyse", "--schemes", "0.05"),
    "validate": ("validate", PLANTS / "three-plus-one.yaml", "-n", "10"),
    "supply": ("plan", PLANTS / "two-stations.yaml"),
    "fleet": ("plan", PLANTS / "fleet.yaml"),
    "couplings": ("couplings", PLANTS / "gas-to-power.yaml", *SMALL),
    "fit": ("fit", PLANTS / "outages.csv"),
    "forecast": ("forecast", PLANTS / "three-units.yaml", *LOG),
    "backtest": ("backtest", PLANTS / "three-units.yaml", *LOG),
}
CHORES = {"examples": ("examples",), "check": ("check", "gk1-station-c")}
FACTS = ("--need", "2", "--lost-output", "1000", "--overhaul-cost", "20000", "--overhaul-hours", "48")
STUDIES_2 = {
    "doubted": ("compare", "gk1-station-c", "--set", "horizon=1yr", "-n", "80"),
    "mixed": ("run", "mixed-station", *SMALL),
    "line": ("run", PLANTS / "short-line.yaml", *SMALL),
    "sensitivity": ("sensitivity", PLANTS / "three-plus-one.yaml", "--set", "horizon=60d", "-n", "40"),
    "schedule": ("schedule", PLANTS / "calendar-task.yaml", "-n", "20"),
    "fitted": ("fit", PLANTS / "outages.csv", "--scenario", PLANTS / "three-units.yaml"),
    "advice": ("new", "plant.yaml", "--from-log", PLANTS / "outages.csv", *FACTS),
    **{name: STUDIES[name] for name in ("optimise", "validate", "forecast", "backtest")},
}
RELEASES = {1: STUDIES, 2: STUDIES_2}


def arguments_of(function):
    """Each argument as [name, whether it may be given by place, its default]."""
    return [
        [p.name, p.kind is p.POSITIONAL_OR_KEYWORD, "required" if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def api():
    found = {}
    for name in twin.__all__:
        thing = getattr(twin, name)
        if inspect.isfunction(thing) or dataclasses.is_dataclass(thing):
            found[name] = arguments_of(thing)
        if inspect.isclass(thing):
            fields = getattr(thing, "model_fields", {})
            for member, value in (vars(thing) | fields).items():
                if not member.startswith(("_", "model_")):
                    found[f"{name}.{member}"] = arguments_of(value) if inspect.isfunction(value) else []
    return found


def flags():
    from twin.cli.main import app

    group = typer.main.get_command(app)
    return {
        name: sorted(flag for p in command.params for flag in (*p.opts, *p.secondary_opts) if flag[0] == "-")
        for name in group.list_commands(None)
        for command in [group.get_command(None, name)]
    }


def keys_of(value, path=""):
    """Every path to a value in some JSON; a metric's name counts as a key."""
    if isinstance(value, list):
        return {key for item in value for key in keys_of(item, path)}
    if not isinstance(value, dict):
        return set()
    own = {f"{path}.{key}" for key in value} | ({f"{path}:{value['metric']}"} if "metric" in value else set())
    return own | {key for name, item in value.items() for key in keys_of(item, f"{path}.{name}")}


def fingerprint(data, seed, engine, metrics=None):
    """Two replications: their events in order, and their times, outputs and figures as weighted sums."""
    result = twin.run(twin.loads(json.dumps(data)), replications=2, seed=seed, engine=engine, workers=1)
    figures = result.metrics.drop_nulls("mean").select("subject", "metric", "mean")

    def weight(*names):
        return 1 + hashlib.sha256(repr(names).encode()).digest()[0] / 256

    events = result["events"].sort("replication", "unit", maintain_order=True)
    outputs = result["outputs"].filter(result["outputs"]["quantity"].is_in(["output", "stock", "queue"]))
    return {
        "events": hashlib.sha256(
            repr(events.select("unit", "event", "state", "cause").rows()).encode()
        ).hexdigest()[:12],
        "times": math.fsum(events["time"]),
        "outputs": math.fsum(outputs["time"] * outputs["value"]),
        "figures": math.fsum(
            weight(subject, metric) * math.asinh(mean)
            for subject, metric, mean in figures.rows()
            if metrics is None or metric in metrics
        ),
    }, set(result.metrics["metric"])


def _plants():
    from tests.random_plants import random_plant
    from tests.support import played_until
    from twin.plant.snapshot import snapshot
    from twin.scenario.start.opening import starting_at

    yield from map(random_plant, range(200))
    for seed in range(200, 260):
        plant = twin.loads(json.dumps(random_plant(seed))).under()
        played = played_until(plant, 2000.5, seed)
        later = plant.start + datetime.timedelta(hours=2000.5)
        yield twin.load(plant, set=starting_at(plant, later, snapshot(played))).document.data
    for name in ("gk1-station-c", "gk1-pipeline", "ugs-station", "scheme-choice", "gk1-to-power"):
        whole = twin.load(name, set={"horizon": "3 yr"})
        yield from (whole.under(policy).document.data for policy in whole.policy_names)
    old = {"fleet_study.units.ages": {"3 yr": 20, "9 yr": 5}}
    newer = {
        "fleet_study.vintages": [
            {"from": "2 yr", "life_to_failure": {"law": "weibull", "shape": 3, "mean": "3 yr"}}
        ]
    }
    for changes in ({}, old, newer):
        yield twin.planned("fleet-overhaul", set={"horizon": "9.5 yr"} | changes).document.data


def _plants_2():
    from tests.random_plants import random_plant
    from twin.scenario.loading.stations import folded

    # The odd seeds draw the keys of a real station.
    yield from map(random_plant, range(301, 401, 2))
    for name in ("gk1-station-c", "mixed-station", "gk1-line"):
        whole = twin.load(name, set={"horizon": "1 yr"})
        yield from (folded(whole.under(policy).document) for policy in whole.policy_names[:2])
    yield twin.load(FROZEN / "stored-2" / "fitted.yaml").document.data
    yield twin.load(FROZEN / "stored-2" / "workbook.xlsx", set={"horizon": "1 yr"}).under().document.data


def _freeze(release):
    outputs = {}
    for name, arguments in (RELEASES[release] | CHORES).items():
        folder = FROZEN / f"studies-{release}" / name
        shutil.rmtree(folder, ignore_errors=True)
        saving = () if name in CHORES else ("--out", folder)
        # From a copy of their own folder, so that no path of this machine is stored.
        words = [word.name if isinstance(word, Path) else word for word in arguments]
        command = [sys.executable, "-m", "twin", *words, *saving, "--json"]
        environment = {"PYTHONPATH": str(Path.cwd()), "HOME": str(Path.home())}
        with tempfile.TemporaryDirectory() as scratch:
            shutil.copytree(PLANTS, scratch, dirs_exist_ok=True)
            done = subprocess.run(command, cwd=scratch, env=environment, stdout=subprocess.PIPE, check=True)
        outputs[name] = sorted(keys_of(json.loads(done.stdout)))
    surface = {"api": api(), "flags": flags(), "json": outputs}
    text = json.dumps(surface, separators=(",", ":")).replace('],"', '],\n"')
    (FROZEN / f"surface-{release}.json").write_text(text)
    if release == 2:
        import stored

        stored.freeze(FROZEN / "stored-2")
    plants, metrics = [], set()
    for seed, data in enumerate(_plants() if release == 1 else _plants_2()):
        found, names = fingerprint(data, seed, "simpy")
        plants.append({"plant": data, "seed": seed, **found})
        metrics |= names
    frozen = json.dumps({"metrics": sorted(metrics), "plants": plants}, default=str)
    (FROZEN / f"plants-{release}.json.gz").write_bytes(gzip.compress(frozen.encode(), mtime=0))


if __name__ == "__main__":
    _freeze(int(sys.argv[1]))
