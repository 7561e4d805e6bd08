"""The key `log`: how the plant's own log is read."""

from pydantic import Field

from twin.scenario.values.fields import Moment, Names, Section, Text

ALL_UNITS = "all"


class LogAnswers(Section):
    """Written by `new --from-log` and `fit --scenario`. Most keys are the options of `twin.read_log`."""

    sheet: Text | None = None
    columns: dict[Text, Text] = Field(default_factory=dict)
    """The heading for each role, or "" for none."""
    recognised: dict[Text, Text] = Field(default_factory=dict)
    """The roles that the reader found by itself. They hold where it would now guess otherwise, or ask."""
    ignore: Names = ()
    where: Names = ()
    types: dict[Text, Text] = Field(default_factory=dict)
    rename: dict[Text, Text] = Field(default_factory=dict)
    kind: Text | None = None
    dates: Text | None = None
    time_unit: Text | None = None
    cost_scale: dict[Text, float] = Field(default_factory=dict)
    """What the costs under a heading are multiplied by."""
    time_zone: Text | None = None
    far_dates: Text | None = None
    observed: Names = ()
    commissioned: dict[Text, Moment] = Field(default_factory=dict)
    """By unit or equipment; under `all`, for the rest."""
    running: Names = ()
    """For the historian's export that goes with the log."""
    skip_bad_rows: bool = False
    since: Moment | None = None
    """The date from which the log describes this plant."""
