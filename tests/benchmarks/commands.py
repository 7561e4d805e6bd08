"""The waits that a user has, start-up included, against those of the first release."""

import compileall
import io
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from functools import partial
from pathlib import Path

from tests.benchmarks.measure import best_rates, report
from tests.support import ROOT

RELEASE = "8b65014"
COMPARE = "compare gk1-station-c -n 1000"
# Each command, and the most that it may take of the release's time.
TARGETS = {"check gk1-station-c": 0.7, COMPARE: 0.7, "run fleet-overhaul": 0.2}
FIRST_USE_TARGET = 1.1


class Installation:
    """A source tree laid out as pip would: with its bundled scenarios, byte code and cache."""

    def __init__(self, source, scenarios, folder, to_compare=""):
        self.folder, self.to_compare = folder, to_compare
        shutil.copytree(source / "twin", folder / "twin")
        shutil.copytree(scenarios, folder / "twin" / "examples")
        compileall.compile_dir(folder, quiet=1, force=True)

    def run(self, command):
        subprocess.run(
            [sys.executable, "-m", "twin", *command.replace("compare", f"compare {self.to_compare}").split()],
            cwd=self.folder,
            env=os.environ | {"TWIN_CACHE": str(self.folder / "cache")},
            capture_output=True,
            check=True,
        )
        return 1

    def run_with_empty_cache(self, command):
        shutil.rmtree(self.folder / "cache", ignore_errors=True)
        return self.run(command)


def unpack_release(folder, commit=RELEASE):
    """False where the checkout lacks that commit."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True)
    if archive.returncode:
        return False
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return True


def side_by_side(name, jobs, most, rounds):
    now, released = (1 / rate for rate in best_rates(*jobs, rounds=rounds))
    report(f"{name} / release", now / released, most=most, detail=f"{now:.2f} and {released:.2f} s")


def main():
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        if not unpack_release(folder / "source"):
            print(f"The commands are measured against commit {RELEASE}, which this checkout lacks.")
            return
        # Both do the same work: the release's scenarios, with no doubts and nothing played past the horizon.
        scenarios = folder / "source" / "scenarios"
        sides = (
            Installation(ROOT, scenarios, folder / "now", "--end-of-life"),
            Installation(folder / "source", scenarios, folder / "released"),
        )
        # This comes first, because it fills the caches for the others.
        first_uses = [partial(side.run_with_empty_cache, COMPARE) for side in sides]
        side_by_side(f"twin {COMPARE}, empty cache", first_uses, FIRST_USE_TARGET, rounds=2)
        for command, most in TARGETS.items():
            side_by_side(f"twin {command}", [partial(side.run, command) for side in sides], most, rounds=5)
