"""What any job needs and costs, and the fault that it may leave."""

from twin.scenario.values.distributions import Duration, PositiveDuration
from twin.scenario.values.fields import CrewName, DoubtableShare, Money, Section, SpareName


class Work(Section):
    crew: CrewName | None = None
    spare: SpareName | None = None
    cost: Money = 0.0


class Rework(Section):
    """A fault that a finished job may leave. Its repair uses the job's crew, and renews nothing."""

    probability: DoubtableShare
    life: PositiveDuration
    """The running hours from the end of the job until the fault trips the unit."""
    repair: Duration
    cost: Money = 0.0

    def work_after(self, job: Work) -> "ReworkRepair":
        return ReworkRepair.model_construct(crew=job.crew, cost=self.cost, repair=self.repair)


class ReworkRepair(Work):
    """What the repair of such a fault takes."""

    repair: Duration


def rework_name(job: str) -> str:
    """The cause of the trips that a mode's repair or a task leads to, in results and in logs."""
    return f"rework after {job}"
