"""Overhaul advice on simulated logs, against their true costs.

`python -m tests.benchmarks.advice [PLANT ...]` scores only those plants.
"""

import sys

from tests.advice.plants import PLANTS
from tests.advice.scoring import score, verdicts
from tests.benchmarks.measure import report


def _hours(interval):
    return f"{interval:.0f}" if interval else "never"


def _said(verdict):
    if verdict.advice is None:
        return "refused"
    return f"{'/'.join(map(_hours, verdict.advice.intervals.values()))} {-verdict.saving:+.0%}"


def _print_plant(plant, judged):
    total = score(judged)
    won = "-" if total.share_won is None else f"{total.share_won:.0%}"
    print(
        f"{plant.name:<18}{_hours(plant.today):>6}{-judged[0].possible_saving:>+6.0%}{total.harm:>6}"
        f"{total.sure_harm:>6}{won:>7}{total.range_holds:>6}  {', '.join(map(_said, judged))}",
        flush=True,
    )


def main(names=()):
    print(f"{'plant':<18} today  best  harm  sure    won  held  advice, and its true cost against today's")
    judged = []
    for name in names or PLANTS:
        own = verdicts(PLANTS[name])
        _print_plant(PLANTS[name], own)
        judged += own
    total = score(judged)
    report(f"advice, logs of {total.logs} with harm", total.harm, most=0.05 * total.logs)
    report("advice, logs with sure harm", total.sure_harm, most=1)
    if total.share_won is not None:
        report("advice, share of the possible saving won", total.share_won, least=0.6)
    report("advice, share of 90% ranges that hold the true cost", total.range_holds / total.logs, least=0.8)


if __name__ == "__main__":
    main(sys.argv[1:])
