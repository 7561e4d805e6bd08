"""Damaged files, taken all the way to a fit, a new plant or a check."""

from tests.benchmarks.measure import report
from tests.files.fuzzing import outcomes

SEEDS = range(1000, 2000)


def main():
    found = outcomes("answer", SEEDS)
    detail = f"{found.pop('answered', 0)} answered, {found.pop('refused', 0)} refused"
    report(f"faults in {len(SEEDS):,} damaged files", found.total(), most=0.5, detail=detail)
    print(*found, sep="\n")
