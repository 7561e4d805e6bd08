"""What a study has noticed, and how much that weighs on its answer."""

from dataclasses import dataclass
from enum import StrEnum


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
