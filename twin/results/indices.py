"""The indices of IEEE 762 and ISO 3977-9, defined once for logs and for simulations."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

Tally = Literal["period", "years", "running", "forced", "planned", "starts", "failed_starts"]
"""Summed over units: hours in all, running, in forced outage (waiting included) and in planned outage;
starts tried and failed. `years` is the length of the period, whatever the number of units."""


class Index(NamedTuple):
    """The sum of the tallies in `top` over that of those in `bottom`. A `complement` is 1 minus that."""

    label: str
    unit: str
    top: tuple[Tally, ...]
    bottom: tuple[Tally, ...]
    complement: bool = False

    def of(self, tallies: Mapping[str, float | None]) -> float | None:
        """None where a tally is unknown, or there is nothing to divide by."""
        if any(tallies[name] is None for name in (*self.top, *self.bottom)):
            return None
        top, bottom = (sum(tallies[name] or 0.0 for name in side) for side in (self.top, self.bottom))
        if not bottom:
            return None
        return 1 - top / bottom if self.complement else top / bottom


INDICES = {
    "availability_factor": Index("Availability factor", "share", ("forced", "planned"), ("period",), True),
    "reliability_factor": Index("Reliability factor", "share", ("forced",), ("period",), True),
    "service_factor": Index("Service factor", "share", ("running",), ("period",)),
    "forced_outage_rate": Index("Forced outage rate", "share", ("forced",), ("forced", "running")),
    "starts": Index("Starts a year", "1/yr", ("starts",), ("years",)),
    "starting_reliability": Index("Starting reliability", "share", ("failed_starts",), ("starts",), True),
}
