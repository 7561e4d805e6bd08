"""The findings that a plant carries in its file, so that they reach every study of it."""

from collections.abc import Iterable, Iterator
from typing import Literal

from twin.findings import Finding, Weight
from twin.scenario.values.fields import Section, Text

FAILED_CHECK = "The fitted scenario does not reproduce the log."
"""Files of the first release carry a failed check as an assumption that begins so."""


class CarriedFinding(Section):
    weight: Literal["undoes", "could_change", "detail"]
    subject: Text = ""
    sentence: Text
    source: Literal["fit"] | None = None
    """Marks those that the next fit replaces."""


def carried(findings: Iterable[CarriedFinding], assumptions: Iterable[str]) -> Iterator[Finding]:
    yield from (Finding(Weight(own.weight), own.subject, own.sentence) for own in findings)
    yield from (Finding(Weight.UNDOES, "", line) for line in assumptions if line.startswith(FAILED_CHECK))


def as_written(finding: Finding) -> dict[str, str]:
    """An entry of the key `findings`. Its setting belongs to the study that found it, and is left out."""
    return {"weight": finding.weight.value, "subject": finding.subject, "sentence": finding.sentence}
