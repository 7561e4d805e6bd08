"""A result's notes as a front end shows them: the heavy ones apart, and settings in its own words."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from twin.findings import Finding
from twin.presentation.answer import layout_of
from twin.presentation.tables import summary
from twin.results.result import Result

NameOf = Callable[[str], str | None]
"""A front end's name for a setting, such as a flag or a form's label. None if it does not offer that one."""


class Notes(NamedTuple):
    before: list[str]
    """The heavy findings that stand before all else."""
    after: list[str]
    """Those that follow a decision's verdict."""
    others: list[str]
    reading: list[str]
    """How the records behind the result were read."""


def _in_plain_words(setting: str) -> str:
    return f"the setting “{setting.replace('_', ' ')}”"


def with_settings(notes: Iterable[str], findings: Iterable[Finding], name_of: NameOf) -> list[str]:
    """The notes, where each that a setting would settle goes on to name it."""
    worded = {}
    for finding in findings:
        if not finding.setting:
            continue
        name = name_of(finding.setting)
        # For a detail, it is not worth sending the reader to a setting that is not at hand.
        if name or finding.is_heavy:
            name = name or _in_plain_words(finding.setting)
            worded[finding.sentence] = f"{finding.sentence} To settle it, give {name}."
    return [worded.get(note, note) for note in notes]


def notes_of(result: Result, name_of: NameOf = _in_plain_words) -> Notes:
    def worded(notes: Iterable[str]) -> list[str]:
        return with_settings(notes, result.findings, name_of)

    reading = summary.reading(result)
    heavy = [finding.sentence for finding in result.findings if finding.is_heavy]
    said = {*reading, *heavy}
    others = worded(note for note in result.notes if note not in said)
    if not layout_of(result).is_decision:
        return Notes(worded(heavy), [], others, worded(reading))
    # The verdict may have told of a finding already, but never of its setting.
    verdict = result.info.get("verdict", "")
    return Notes([], [note for note in worded(heavy) if note not in verdict], others, worded(reading))
