"""Repair crews."""

from typing import Annotated

from pydantic import Field

from twin.scenario import limits
from twin.scenario.fields import Section, Whole


class Crew(Section):
    size: Annotated[Whole, Field(ge=1, le=limits.UNITS)] = 1
    """The number of teams; each does one job at a time."""
