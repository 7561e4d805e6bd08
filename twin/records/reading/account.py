"""How records were read, as facts for programs and as a few lines for people."""

import datetime
from dataclasses import asdict, dataclass, field
from typing import Any

from twin.findings import Finding
from twin.presentation.wording import counted
from twin.records.reading.remarks import some_of

_KINDS = {
    "outages": "an outage log",
    "lives": "a table of lives",
    "events": "a table of event times",
    "repairs": "a table of repair times",
    "historian": "a historian's export",
}
_ROLES = {
    "start_time": "start's time of day",
    "end_time": "end's time of day",
    "running_hours": "hour meter",
    "hours": "time",
    "equipment": "kind of unit",
}
_TYPES = {
    "failure": "of failure",
    "stop": "of stops with no reason",
    "partial": "of partial outage",
    "running": "of running",
    "end": "that end without a failure",
    "set_aside": "set aside",
}


@dataclass(frozen=True)
class ReadingReport:
    file: str
    kind: str
    columns: dict[str, str]
    """The heading that served for each role."""
    unused: list[str]
    units: list[str]
    rows: dict[str, int]
    """By type, and those that were `set_aside`."""
    period: tuple[datetime.datetime, datetime.datetime] | None = None
    measures: dict[str, str] = field(default_factory=dict)
    """The unit of time of each column of bare numbers, by role."""
    where: list[str] = field(default_factory=list)
    running: dict[str, str] = field(default_factory=dict)
    """A historian's rule for each unit."""
    historian: "ReadingReport | None" = None
    assumed: list[str] = field(default_factory=list)
    """What was taken for granted in reading, and bears on every figure."""
    findings: list[Finding] = field(default_factory=list)
    """Those notes on the reading that a setting would settle."""

    def __str__(self) -> str:
        return "\n".join(self.lines())

    def lines(self) -> list[str]:
        roles = [
            f"{_ROLES.get(role, role.replace('_', ' '))} from {heading!r}"
            + (f" ({self.measures[role]})" if role in self.measures else "")
            for role, heading in self.columns.items()
        ]
        rules = [f"{unit} when {rule}" for unit, rule in self.running.items()]
        rows = [f"{count:,} {_TYPES.get(kind, kind)}" for kind, count in self.rows.items()]
        parts = {
            "Columns": "; ".join(roles),
            "Running": some_of(rules, 6),
            "Unused": some_of([repr(heading) for heading in self.unused]) or "no column",
            "Rows picked by": " and ".join(self.where),
            counted(len(self.units), "unit"): some_of(self.units),
            "Period": self.period and " to ".join(f"{moment:%Y-%m-%d %H:%M}" for moment in self.period),
            "Rows": ", ".join(rows) or "none",
        }
        return [
            f"{self.file} was read as {_KINDS[self.kind]}.",
            *(f"{label}: {text}." for label, text in parts.items() if text),
            *(self.historian.lines() if self.historian else ()),
            *self.assumed,
        ]

    def to_dict(self) -> dict[str, Any]:
        period = self.period and dict(zip(("from", "until"), map(str, self.period), strict=True))
        historian = self.historian and self.historian.to_dict()
        findings = [finding.to_dict() for finding in self.findings]
        return asdict(self) | {
            "period": period,
            "historian": historian,
            "findings": findings,
            "text": self.lines(),
        }
