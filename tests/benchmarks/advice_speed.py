"""The wait for advice on a log of 500 rows, against that of a commit that fitted the stops unsorted."""

import csv
import tempfile
from dataclasses import replace
from datetime import datetime
from functools import partial
from pathlib import Path

from tests.advice.plants import PLANTS
from tests.advice.truths import OPENING, write_log
from tests.benchmarks.commands import Installation, unpack_release
from tests.benchmarks.measure import best_rates, report
from tests.support import ROOT

BASE = "6916b17"
ROWS = 500
LOGS = {"wear-out": "gamma-wear", "no wear-out": "no-wear"}


def write_rows(plant, path):
    """Cuts a long log to its first rows, and returns the command that asks for advice on them."""
    write_log(replace(plant, years=30), 1, path)
    lines = path.read_text().splitlines(keepends=True)[: ROWS + 1]
    path.write_text("".join(lines))
    last_end = max(datetime.fromisoformat(row["End"]) for row in csv.DictReader(lines))
    arguments = replace(plant, years=((last_end - OPENING).days + 2) / 365).arguments
    return f"new plant.yaml --force --from-log ../{path.name} {' '.join(arguments)}"


def main():
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        if not unpack_release(folder / "source", BASE):
            print(f"Advice is timed against commit {BASE}, which this checkout lacks.")
            return
        sources = {"now": ROOT, "base": folder / "source"}
        sides = [
            Installation(source, source / "scenarios", folder / name) for name, source in sources.items()
        ]
        for label, name in LOGS.items():
            command = write_rows(PLANTS[name], folder / "log.csv")
            # The first round fills the caches, and the best round counts.
            rates = best_rates(*(partial(side.run, command) for side in sides), rounds=3)
            now, base = (1 / rate for rate in rates)
            title = f"twin new --from-log, {ROWS} rows, {label} / {BASE}"
            report(title, now / base, most=2, detail=f"{now:.2f} and {base:.2f} s")
