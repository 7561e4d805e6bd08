"""How many times fewer replications a paired comparison needs than independent runs."""

import copy

import twin
from tests.benchmarks.measure import report


def neighbours(policy, intervals):
    tasks = twin.load("gk1-station-c").document.data["policies"][policy]
    policies = {interval: copy.deepcopy(tasks) for interval in intervals}
    for interval, variant in policies.items():
        variant["tasks"]["overhaul"]["every"] = interval
    result = twin.compare("gk1-station-c", set={"policies": policies}, replications=400, workers=2)
    for subject, metric, least in (("total", "cost_rate", 3), ("shop", "lost_output", None)):
        apart = sum(result.figure(subject, metric, interval)["se"] ** 2 for interval in intervals)
        paired = result.figure(subject, f"{metric}_change", intervals[1])["se"] ** 2
        report(f"Pairing gain, {metric}, {policy}, {' and '.join(intervals)}", apart / paired, least=least)


def main():
    neighbours("running-hours", ("24000 h", "22000 h"))
    neighbours("calendar", ("24 mo", "28 mo"))
