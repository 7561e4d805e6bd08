"""The compiled engine against other open tools, side by side on one core."""

import subprocess
from pathlib import Path

import twin
from tests.benchmarks.measure import best_rates, one_core, report
from tests.support import PLANTS, ROOT

PYTHON = ROOT / ".venv" / "peers" / "bin" / "python"
CASES = (
    ("three-of-four-hot", "RePyability", 10_000, 2.5, ("shop", "availability")),
    ("three-plus-one-weibull", "RePyability", 6_000, 4, ("shop", "availability")),
    ("ieee-rts-79", "gen-adequacy", 10_000, 6, ("grid", "shortage_free")),
)


def side_by_side(peer, model, name, count, least, figure):
    plant, found = twin.load(model if name == "gen-adequacy" else PLANTS / f"{model}.yaml"), {}

    def ours():
        found["ours"] = twin.run(plant, replications=count, engine="compiled", workers=1).figure(*figure)[
            "mean"
        ]
        return count

    def theirs():
        print(model, count, file=peer.stdin, flush=True)
        found["theirs"] = float(peer.stdout.readline())
        return count

    rates = best_rates(ours, theirs, rounds=3)
    detail = (
        f"{rates[0]:,.0f} and {rates[1]:,.0f} replications/s; results "
        f"{found['ours']:.5f} and {found['theirs']:.5f}"
    )
    report(f"Compiled engine / {name}, {model}", rates[0] / rates[1], least=least, detail=detail)


def main():
    if not PYTHON.exists():
        print("The peers are not installed; `make bench` does that.")
        return
    command = [PYTHON, Path(__file__).with_name("peer_models.py")]
    with (
        one_core(),
        subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as peer,
    ):
        for case in CASES:
            side_by_side(peer, *case)
