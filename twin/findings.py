"""What a study has noticed, and how much that weighs on its answer."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any


class Weight(StrEnum):
    """From the heaviest to the lightest."""

    UNDOES = "undoes"
    """A check has failed, so no verdict that rests on the subject is sure."""
    COULD_CHANGE = "could_change"
    DETAIL = "detail"


@dataclass(frozen=True)
class Finding:
    weight: Weight
    subject: str
    """The equipment or `equipment.mode` that it is about; empty for the whole plant."""
    sentence: str
    """It names no flag and no form field, so that every front end can show it."""
    setting: str | None = None
    """The API's name for the option that would settle it, such as `overhaul_every`."""

    @property
    def is_heavy(self) -> bool:
        """No answer is called sure beside a heavy finding."""
        return self.weight != Weight.DETAIL

    def to_dict(self) -> dict[str, str | None]:
        return vars(self) | {"weight": self.weight.value}

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Finding":
        return cls(Weight(stored["weight"]), stored["subject"], stored["sentence"], stored["setting"])


def detail(sentence: str, setting: str | None = None) -> Finding:
    """A light finding about the whole plant."""
    return Finding(Weight.DETAIL, "", sentence, setting)


def heaviest_first(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Each sentence once, at its greatest weight. Those of one weight keep their order."""
    by_sentence: dict[str, Finding] = {}
    for finding in sorted(findings, key=lambda finding: list(Weight).index(finding.weight)):
        by_sentence.setdefault(finding.sentence, finding)
    return tuple(by_sentence.values())


def heavy(findings: Iterable[Finding]) -> list[Finding]:
    return [finding for finding in heaviest_first(findings) if finding.is_heavy]
