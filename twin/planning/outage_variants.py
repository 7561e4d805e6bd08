"""Plans that differ from one in a job or two, for the twin to choose among."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from twin.planning.outage_jobs import Days, Job
from twin.planning.outage_search import Plan


def variants(plan: Plan, jobs: tuple[Job, ...], most: int) -> list[Days]:
    """None of them breaks a rule that the plan keeps."""
    faults = plan.faults().keys()
    found = _of_a_pair(plan, *jobs) if len(jobs) == 2 else _of_one(plan, jobs[0], most)
    return list(islice((days for days in found if plan.late_ones(days).keys() <= faults), most))


def _costs(plan: Plan, job: Job) -> dict[int, float]:
    days, costs = plan.board.costs(job)
    return dict(zip(days.tolist(), costs.tolist(), strict=True))


def _of_one(plan: Plan, job: Job, count: int) -> Iterator[Days]:
    """On the quick model's best day in each stretch of its window. Jobs in its way go to their next best."""
    board, near = plan.board, plan.near(job)
    board.restore({other: day for other, day in plan.days.items() if other is not job})
    beside = _costs(plan, job)
    for other in near:
        board.take_out(other)
    bare, alone = dict(board.days), _costs(plan, job)
    days = [day for day in alone if day != plan.days[job]]
    for stretch in np.array_split(days, min(count, len(days))) if days else ():
        best = min(stretch.tolist(), key=lambda day: (day not in beside, beside.get(day, alone[day])))
        board.restore({**bare, job: best})
        for other in near:
            if not board.others_bar(other, plan.days[other]):
                board.put(other, plan.days[other])
        for other in [other for other in near if other not in board.days]:
            plan.put_at_its_best(other, None)
        if len(board.days) == len(plan.days):
            yield dict(board.days)


def _of_a_pair(plan: Plan, one: Job, other: Job) -> Iterator[Days]:
    """Both on other days, the quick model's best first.

    Here one may begin on the day that the other ends, as soon as the team or the unit is free. The board
    itself knows only of starts at the beginning of a shift.
    """
    board, costs = plan.board, {}
    board.restore({job: day for job, day in plan.days.items() if job not in (one, other)})
    firsts, seconds = _costs(plan, one), _costs(plan, other)
    for second, cost in seconds.items():
        if (first := board.span(other, second)[-1][0]) in firsts:
            costs[first, second] = firsts[first] + cost
    for first, cost in firsts.items():
        if (second := board.span(one, first)[-1][0]) in seconds:
            costs[first, second] = cost + seconds[second]
        board.put(one, first)
        costs |= {(first, second): cost + more for second, more in _costs(plan, other).items()}
        board.take_out(one)
    costs.pop((plan.days[one], plan.days[other]), None)
    for first, second in sorted(costs, key=lambda days: costs[days]):
        yield {**plan.days, one: first, other: second}
