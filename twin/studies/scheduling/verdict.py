"""How a plan fares on the twin against the policy's own clocks, and what the reader must know beside."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from statistics import fmean

from twin.planning.outage_jobs import DAY, Job, datable, not_due
from twin.planning.outage_policy import AS_DUE, SCHEDULED, UNPINNED
from twin.planning.outage_search import Plan
from twin.planning.usage import HOW_DUE_DATES_ARE_FOUND
from twin.presentation.wording import Row, counted, in_mm3, in_total, listing_of, size_of
from twin.results.result import Result
from twin.sampling.objectives import Objective
from twin.scenario.values.quantities import YEAR

_BASELINE = "doing each job when due"
_WORTH_SAYING = 0.02


class Judgement:
    """Each figure is a loss against `AS_DUE` in the objective's unit, so less is better."""

    def __init__(self, found: Result, plans: Mapping[str, Plan], goal: Objective) -> None:
        self.found, self.plans, self.goal = found, plans, goal
        self.board = plans[SCHEDULED].board
        self.years = self.board.plant.horizon / YEAR
        self.within = {
            name: self._as_loss(found.figure(goal.subject, f"{goal.metric}_change", name)) for name in plans
        }
        self.later = {name: self._left_for_later(name) for name in plans}
        self.in_all = _shifted(self.within[SCHEDULED], self.later[SCHEDULED])
        self.is_beyond_noise = _is_sure(self.in_all)

    def _as_loss(self, change: Row) -> Row:
        row = in_total({key: change[key] for key in ("unit", "mean", "low", "high")}, self.years)
        return row if self.goal.sign > 0 else _negated(row)

    def _left_for_later(self, name: str) -> float:
        """The jobs that only one of the two begins in the horizon, and the life that early work wastes."""
        board, model = self.board, self.board.model
        alike: dict[tuple[str, str], list[Job]] = defaultdict(list)
        for job in (*board.jobs, *not_due(board.plant, board.jobs)):
            for kind in sorted({board.plant.equipment_of[unit] for unit in job.units}):
                alike[kind, job.source or job.name].append(job)
        counts = self.found.metrics.filter(metric="tasks").select("policy", "subject", "mean").rows()
        begun = {(policy, subject): mean * self.years for policy, subject, mean in counts}
        total = board.own.left_behind_by(self.plans[name].days)
        for (kind, task), jobs in alike.items():
            fewer = begun[AS_DUE, f"{kind}.{task}"] - sum(
                begun.get((name, f"{kind}.{j.name}"), 0.0) for j in jobs
            )
            # A job that a repair has made needless does not come later.
            fewer = max(fewer, 0.0) if jobs[0].task.clock == "age" else fewer
            total += round(fewer, 9) * fmean(board.own.price(job, at_the_end=True) for job in jobs)
        if self.goal.sign > 0:
            return total
        needs = [fmean(model.needs(self.goal.subject, kind)) for kind in model.kind_of_day]
        return total / DAY / sum(need > 0 if self.goal.name == "availability" else need for need in needs)

    def sentences(self) -> list[str]:
        """A plan that is worse says so first."""
        loss, size = self.in_all, _size(self.in_all)
        if self.is_beyond_noise and loss["mean"] > 0:
            return [
                f"On the twin this plan is WORSE than {_BASELINE}, by {size}.",
                *self._of_later(),
                *self._why_worse(),
                *self._of_the_dates(),
                *self._of_pins(),
            ]
        if self.is_beyond_noise:
            said = f"On the twin it is better than {_BASELINE}, by {size}."
        elif loss["mean"]:
            way = "worse" if loss["mean"] > 0 else "better"
            said = f"On the twin it cannot be told apart from {_BASELINE}: it came out {way} by {size}."
        else:
            said = f"On the twin it does the same as {_BASELINE}."
        return [*self._of_the_dates(), said, *self._of_later(), *self._of_pins()]

    def _of_the_dates(self) -> Iterator[str]:
        plan = self.plans[SCHEDULED]
        dated = [job for job in plan.days if not job.is_fixed]
        moved = sum(plan.days[job] != job.due for job in dated)
        yield f"The plan dates {counted(len(dated), 'job')}, {moved} of them off their due or earliest day."
        if stuck := [job for job in plan.faults() if job in dated and job not in plan.pins]:
            yield f"{counted(len(stuck), 'job')} could not be placed."

    def _of_later(self) -> Iterator[str]:
        later, within = self.later[SCHEDULED], self.within[SCHEDULED]
        if abs(later) > _WORTH_SAYING * abs(within["mean"]):
            size = _size({"unit": within["unit"], "mean": float(f"{later:.2g}"), "low": None, "high": None})
            what, who = ("charge", "the plan") if later > 0 else ("credit", AS_DUE)
            yield (
                f"That includes a {what} of about {size} for what {who} leaves to be done after the horizon; "
                "the tables cover the horizon alone."
            )

    def _why_worse(self) -> Iterator[str]:
        tasks = [job.task for job in self.board.jobs if job.source]
        freedoms = {
            "follows the hours that the units really run": any(task.clock != "calendar" for task in tasks),
            "waits for a good moment": any(
                task.defer or task.opportunity or task.during_repair for task in tasks
            ),
            "lets a job wait for its part beyond its slip": any(task.spare for task in tasks),
            "heeds no barred days": bool(self.board.barred),
        }
        if own := [words for words, applies in freedoms.items() if applies]:
            yield f"Unlike the plan, the policy {listing_of(own)}."

    def _of_pins(self) -> Iterator[str]:
        if UNPINNED not in self.plans:
            return
        gaps = {row["policy"]: row for row in self.found["ranking"].to_dicts()}
        pinned, free = self.within[SCHEDULED], self.within[UNPINNED]
        gap = {"unit": pinned["unit"], "mean": pinned["mean"] - free["mean"], "low": None, "high": None}
        if None not in (pinned["low"], pinned["high"], free["low"], free["high"]):
            # Against the best of the three, the two are paired. Else the interval is at most this.
            widths = [row["high"] - row["low"] for row in (pinned, free)]
            if gaps[AS_DUE]["rank"] > 1:
                other = max(gaps[SCHEDULED], gaps[UNPINNED], key=lambda row: row["rank"])
                width = {
                    "unit": self.found.figure(*self.goal.key)["unit"],
                    "mean": other["gap_high"] - other["gap_low"],
                }
                widths = [in_total(width, self.years)["mean"]]
            half = sum(width**2 for width in widths) ** 0.5 / 2
            gap |= {"low": gap["mean"] - half, "high": gap["mean"] + half}
        loss = _shifted(gap, self.later[SCHEDULED] - self.later[UNPINNED])
        yield f"Against the plan with no pins it {'loses' if loss['mean'] >= 0 else 'gains'} {_size(loss)}."


def _shifted(row: Row, by: float) -> Row:
    return {key: value + by if isinstance(value, float) else value for key, value in row.items()}


def _negated(row: Row) -> Row:
    mirror = {"mean": "mean", "low": "high", "high": "low"}
    return {**row, **{key: row[other] and -row[other] for key, other in mirror.items()}}


def _is_sure(row: Row) -> bool:
    return row["low"] is not None and row["high"] is not None and row["low"] * row["high"] > 0


def _size(row: Row) -> str:
    return size_of(in_mm3(row))


def about_the_start(plan: Plan) -> Iterator[str]:
    """What makes every date wrong, if it was not meant."""
    plant = plan.board.plant
    if "start" not in plant.model_fields_set:
        yield f"The plant has no start date, so the plan begins on {plant.start:%Y-%m-%d}."
    if not plant.state and any(job.source and job.task.clock != "calendar" for job in plan.days):
        yield "The units are taken as new at the start; begin from your log to use their real hours."


def notes(plan: Plan, slip: str, searched: Collection[Job]) -> Iterator[str]:
    board, plant = plan.board, plan.board.plant
    slots = board.times.slots(plan.days)
    for job, reason in plan.faults().items():
        begins = f"{board.times.moment(slots[job].begins):%Y-%m-%d}"
        if job.is_fixed or job in plan.pins:
            yield f"{job.name} is at odds with {reason} on its date; it begins on {begins}."
        elif slots[job].begins < plant.horizon:
            yield f"{job.name} could not be placed, for {reason}; it stands on {begins}."
        else:
            yield f"{job.name} could not be placed, for {reason}; it is left until after the horizon."
    for job in plan.held_by_parts():
        yield (
            f"The stock of {job.task.spare} keeps {job.name} from its best days. "
            "More stock, or more room to move for the jobs that share it, may give a better plan."
        )
    tasks = {job.source: job.task for job in board.jobs if job.source}
    if usual := sorted(name for name, task in tasks.items() if task.slip is None):
        yield (
            f"Taken to be free to move by {slip} either way: {', '.join(usual)}. "
            "A task can have a slip of its own."
        )
    if seasonal := sorted(name for name, task in tasks.items() if task.season):
        yield f"Taken as due when their season begins, if they fall due out of it: {', '.join(seasonal)}."
    if any(plant.tasks[name].clock != "calendar" for name in datable(plant)):
        yield HOW_DUE_DATES_ARE_FOUND
    if idle := [job.name for job in not_due(plant, board.jobs)]:
        more = f" and {len(idle) - 6} more" * (len(idle) > 6)
        yield f"Not in the plan, as they are not expected to fall due in time: {'; '.join(idle[:6])}{more}."
    if left := sorted(plant.policies[plant.policy].tasks.keys() - datable(plant)) if plant.policies else []:
        yield f"Not dated, and done by their own rules in both plans: {', '.join(left)}."
    if parts := sorted({job.task.spare or "" for job in board.jobs if board.times.notice(job)}):
        yield (
            f"No stock of {', '.join(parts)} is kept, so each job's part is ordered for it one lead time "
            "before it begins, and that is its date in the saved policy."
        )
    if board.model.prices:
        yield (
            "The search's quick model takes a line in steady flow, with no line pack, with stations that "
            "fail independently, and with the deliveries nearest the inlet served first. "
            "The twin plays the full line."
        )
    unseen = {"a store's level": plant.storage, "wear parts": any(e.wear for e in plant.equipment.values())}
    if left_out := [words for words, applies in unseen.items() if applies]:
        yield f"The search's quick model leaves out {listing_of(left_out)}; the twin does not."
    if untried := [job for job in plan.free if job not in searched and job.earliest < job.latest]:
        yield (
            f"The dates of {counted(len(untried), 'job')} rest on the quick model alone: "
            "the twin has judged the whole plan, but has tried no other days for them."
        )
