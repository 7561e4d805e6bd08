"""A result's notes as a front end shows them: the heavy ones apart, and settings in its own words."""

from collections.abc import Callable
from typing import NamedTuple

from twin.presentation.answer import layout_of
from twin.presentation.tables import summary
from twin.results.result import Result


class Notes(NamedTuple):
    before: list[str]
    """The heavy findings that stand before all else."""
    after: list[str]
    """Those that follow a decision's verdict."""
    others: list[str]


def in_plain_words(setting: str) -> str:
    return f"the setting “{setting.replace('_', ' ')}”"


def notes_of(result: Result, name_of: Callable[[str], str] = in_plain_words) -> Notes:
    """`name_of` gives the front end's name for a setting, such as a flag or a form's label."""
    worded = {
        finding.sentence: f"{finding.sentence} To settle it, give {name_of(finding.setting)}."
        for finding in result.findings
        if finding.setting
    }
    heavy = [finding.sentence for finding in result.findings if finding.is_heavy]
    said = {*summary.reading(result), *heavy}
    others = [worded.get(note, note) for note in result.notes if note not in said]
    if not layout_of(result).is_decision:
        return Notes([worded.get(note, note) for note in heavy], [], others)
    verdict = result.info.get("verdict", "")
    return Notes(
        [], [worded.get(note, note) for note in heavy if note in worded or note not in verdict], others
    )
