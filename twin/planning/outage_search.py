"""Dates for jobs: a few are taken out and put back at their best, again and again (ruin and recreate)."""

import random
from collections.abc import Iterator

from twin.planning.outage_board import BARRED, Board
from twin.planning.outage_jobs import Days, Job, day_of

_ROUNDS, _ROUNDS_A_JOB, _MOST_TAKEN_OUT = 400, 6, 4
# Of dates that cost the same, the one nearest the due date wins.
_TIE = 1e-15
_MUCH_BETTER = 0.8


class Plan:
    """It has the board to itself, until the next plan is made."""

    def __init__(self, board: Board, pins: Days) -> None:
        self.board, self.pins = board, pins
        self.reasons: dict[Job, str] = {}
        """For the jobs that break a rule where they stand."""
        self.free = [job for job in board.jobs if not (job.is_fixed or job in pins)]
        self.days: Days = {}

    def search(self) -> "Plan":
        board, rng = self.board, random.Random(0)
        board.restore({})
        for job in sorted(board.jobs, key=lambda job: not job.is_fixed):
            if job.is_fixed or job in self.pins:
                self._put_as_told(job)
        # The others must know of the work that no order of theirs could make room for,
        # but it may not take their parts.
        hopeless = [job for job in self.free if not len(board.costs(job)[0])]
        self.free = [job for job in self.free if job not in hopeless]
        for job in (job for job in hopeless if not job.task.spare):
            self._put_when_it_can(job)
        for job in sorted(self.free, key=lambda job: len(board.options(job).firsts)):
            self.put_at_its_best(job, None)
        least, near = board.cost(), {job: self.near(job) for job in self.free}
        for _ in range(_ROUNDS + _ROUNDS_A_JOB * len(self.free) if len(self.free) > 1 else 0):
            middle = rng.choice(self.free)
            count = min(len(near[middle]), rng.randrange(1, _MOST_TAKEN_OUT))
            before = dict(board.days)
            self._try_anew([middle, *rng.sample(near[middle], count)], rng)
            if (cost := board.cost()) <= (least[0], least[1] + 1e-12 * abs(least[1])):
                least = cost
            else:
                board.restore(before)
        for job in self.free:
            board.take_out(job)
            self.put_at_its_best(job, None)
        for job in sorted(
            (job for job in (*hopeless, *self.free) if job not in board.days), key=lambda job: job.due
        ):
            self._put_when_it_can(job)
        self.days = dict(board.days)
        return self

    def near(self, job: Job) -> list[Job]:
        """Those that it can meet on some day, or at the shelf."""
        days = {other: self.board.options(other).days_of_parts for other in self.free}
        first, last = days[job].min(), days[job].max()
        return [
            other
            for other, own in days.items()
            if other is not job
            if (own[0] <= last and first <= own[-1])
            or (job.task.spare and job.task.spare == other.task.spare)
        ]

    def put_at_its_best(self, job: Job, rng: random.Random | None) -> None:
        days, costs = self.board.costs(job)
        if len(days):
            least = costs.min()
            best = set(days[costs <= least + max(1e-9 * abs(least), _TIE)].tolist())
            # Packing tight takes the ends of a run of equal days.
            ends = sorted(day for day in best if not {day - 1, day + 1} <= best)
            nearest = min(sorted(best), key=lambda day: abs(day - job.due))
            self.board.put(job, rng.choice(ends) if rng else nearest)

    def _try_anew(self, jobs: list[Job], rng: random.Random) -> None:
        board = self.board
        for job in jobs:
            board.take_out(job)
        # Now and then the first goes anywhere, so that the others can have its best days.
        if rng.random() < 0.3 and (open_days := board.costs(jobs[0])[0].tolist()):
            board.put(jobs[0], rng.choice([open_days[0], open_days[-1], rng.choice(open_days)]))
        else:
            self.put_at_its_best(jobs[0], rng)
        for job in jobs[1:]:
            self.put_at_its_best(job, rng)
        if all(job in board.days for job in jobs):
            board.take_out(jobs[0])
            self.put_at_its_best(jobs[0], rng)

    def _bars(self, job: Job, day: int) -> str:
        board = self.board
        return board.calendar_bars(job, day) or board.rules_bar(job, day) or board.others_bar(job, day)

    def _put_as_told(self, job: Job) -> None:
        board = self.board
        day = day_of(board.plant, board.times.opens(job, job.due)) if job.is_fixed else self.pins[job]
        is_outside = not (job.is_fixed or job.earliest <= day <= job.latest)
        if reasons := list(filter(None, [self._bars(job, day), "its window" * is_outside])):
            self.reasons[job] = " and ".join(reasons)
        board.put(job, day)

    def _put_when_it_can(self, job: Job) -> None:
        """On the first day from its due date on which it can be done, though that is outside its window."""
        board = self.board
        bars = (self._bars(job, day) for day in range(job.earliest, job.latest + 1))
        self.reasons[job] = " and ".join(dict.fromkeys(filter(None, bars)))
        days = range(job.due, board.model.days)
        possible = [day for day in days if not (board.calendar_bars(job, day) or board.others_bar(job, day))]
        allowed = (day for day in possible if board.rules_bar(job, day) != BARRED)
        board.put(job, next(allowed, possible[0] if possible else days.stop))
        self.free = [other for other in self.free if other is not job]

    def faults(self) -> dict[Job, str]:
        """The `reasons`, with the jobs that wait for others until a day that they may not have."""
        return self.late_ones(self.days) | self.reasons

    def late_ones(self, days: Days) -> dict[Job, str]:
        board, found = self.board, {}
        for job, slot in board.times.slots(days).items():
            taken = range(day_of(board.plant, slot.begins), day_of(board.plant, slot.ends - 1e-3) + 1)
            if any(day in taken for day in board.barred):
                found[job] = BARRED
            elif taken.start > days[job] and not job.is_fixed:
                found[job] = "other work, for which it has to wait"
        return found

    def held_by_parts(self) -> Iterator[Job]:
        """The jobs that would have a much better day, if their part could be had for it."""
        board = self.board
        for job in [job for job in self.free if job.task.spare]:
            board.restore({other: day for other, day in self.days.items() if other is not job})
            costs, wishes = board.costs(job)[1], board.costs(job, needs_part=False)[1]
            if len(costs) and wishes.min() < _MUCH_BETTER * costs.min():
                yield job
