"""What any job needs and costs."""

from twin.scenario.values.fields import CrewName, Money, Section, SpareName


class Work(Section):
    crew: CrewName | None = None
    spare: SpareName | None = None
    cost: Money = 0.0
