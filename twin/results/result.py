"""What every study returns."""

import os
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from twin.errors import InputError, unknown
from twin.findings import Finding, heaviest_first
from twin.results.network_metrics import split_months
from twin.scenario.model import Scenario

# Too long for standard output; run folders hold them.
BULK_TABLES = ("replications", "events", "outputs", "years", "points", "past")


@dataclass(frozen=True, repr=False, eq=False)
class Result:
    command: str
    scenario: Scenario | None
    metrics: pl.DataFrame
    tables: dict[str, pl.DataFrame] = field(default_factory=dict)
    """The study's other frames by name; also reached as `result["events"]`."""
    info: dict[str, Any] = field(default_factory=dict)
    """Plain facts about the run, such as `replications`, `seed` and `engine`."""
    notes: tuple[str, ...] = ()
    """What a reader must know before relying on the figures: heavy findings first, and details last."""
    options: dict[str, Any] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    """The notes that have been given a weight, heaviest first.

    Those that the scenario carries are added, and so are those from the reading of a log.
    """

    def __post_init__(self) -> None:
        metrics, monthly = split_months(self.metrics)
        object.__setattr__(self, "metrics", metrics)
        self.tables.update(monthly)
        carried = self.scenario.carried_findings if self.scenario else ()
        findings = heaviest_first([*self.findings, *carried, *self._found_in_reading()])
        weighed = {finding.sentence for finding in findings}
        notes = (
            *(finding.sentence for finding in findings if finding.is_heavy),
            *(note for note in self.notes if note not in weighed),
            *(finding.sentence for finding in findings if not finding.is_heavy),
        )
        object.__setattr__(self, "findings", findings)
        object.__setattr__(self, "notes", notes)

    def _found_in_reading(self) -> list[Finding]:
        """Only those among the notes: a study may leave out what does not bear on its answer."""
        stored = self.info.get("reading", {}).get("findings", ())
        return [Finding.from_dict(finding) for finding in stored if finding["sentence"] in self.notes]

    def __getitem__(self, table: str) -> pl.DataFrame:
        tables = {"metrics": self.metrics, **self.tables}
        if table not in tables:
            raise KeyError(unknown("table", table, tables))
        return tables[table]

    def __repr__(self) -> str:
        return f"Result of {self.command}, with tables {['metrics', *self.tables]}\n{self.metrics}"

    def figure(self, subject: str, metric: str, policy: str | None = None) -> dict[str, Any]:
        """One row of `metrics`; of the first policy unless one is named."""
        rows = self.metrics
        for column, wanted in (("policy", policy), ("subject", subject), ("metric", metric)):
            if wanted is not None:
                choices = rows[column].drop_nulls().unique()
                if wanted not in choices:
                    raise InputError(unknown(column, wanted, choices))
                rows = rows.filter(pl.col(column) == wanted)
        return rows.row(0, named=True)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return {
            "command": self.command,
            "scenario": self.scenario and self.scenario.name,
            **{name: frame.to_dicts() for name, frame in self.tables.items() if name not in BULK_TABLES},
            **self.info,
            "notes": list(self.notes),
            "findings": [finding.to_dict() for finding in self.findings],
            "assumptions": list(self.scenario.assumptions) if self.scenario else [],
            "metrics": self.metrics.to_dicts(),
        }

    def save(self, folder: str | os.PathLike[str], *, replace: bool = False) -> None:
        """Write a run folder, whole or not at all."""
        from twin.results.folders import write_run

        write_run(self, folder, replace=replace)
