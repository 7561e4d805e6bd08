"""How a plant's own modes and tasks appear in its log, where the log has other words for them or none."""

from typing import Annotated

from pydantic import BeforeValidator

from twin.scenario.values.fields import Money, PositiveHours, Section, Text, listed


class LoggedAs(Section):
    name: Text
    """Of a failure mode, a task or a common cause. A common cause takes the stops that come together."""
    words: Annotated[tuple[Text, ...], BeforeValidator(listed)] = ()
    """The log's. A mode with none takes every cause that the plant does not know."""
    hours: PositiveHours | None = None
    cost: Money | None = None
    """Those of a typical stop. Of several modes with the same words, a stop goes to the one most like it."""
