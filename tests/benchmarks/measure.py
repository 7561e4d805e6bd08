"""Timing and memory, for ratios measured in one run."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager

# A child's peak counts its parent's memory at the fork, so a small process stands between.
_WEIGHING = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True)
print()
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""


def best_rates(*jobs, rounds=5):
    """Each job returns how much it did. They take turns, so a busy moment does not favour one."""
    best = [0.0] * len(jobs)
    for _ in range(rounds):
        for place, job in enumerate(jobs):
            began = time.perf_counter()
            done = job()
            best[place] = max(best[place], done / (time.perf_counter() - began))
    return best


@contextmanager
def one_core():
    """Where the system allows it, for this thread and whatever it starts."""
    if not hasattr(os, "sched_setaffinity"):
        yield
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def command(*arguments):
    """The JSON that a twin command prints, and its peak memory in MB."""
    twin = [sys.executable, "-m", "twin", *map(str, arguments), "--json"]
    done = subprocess.run([sys.executable, "-c", _WEIGHING, *twin], stdout=subprocess.PIPE, check=True)
    output, _, peak = done.stdout.rstrip().rpartition(b"\n")
    return json.loads(output), int(peak) / (2**20 if sys.platform == "darwin" else 2**10)


def report(name, value, *, least=None, most=None, detail=""):
    target = f"at least {least:g}" if least else f"at most {most:g}" if most else ""
    missed = (least and value < least) or (most and value > most)
    print(f"{name:<66}{value:>9.3g}  {target:<14}{'MISSED' if missed else '':<8}{detail}", flush=True)
