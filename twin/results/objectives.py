"""What a study may aim for. Every front end offers these."""

from typing import NamedTuple


class Aim(NamedTuple):
    label: str
    metric: str
    sign: int
    """1 where less is better, -1 where more is."""
    best: str
    """As in "spm has the lowest cost"."""


OBJECTIVES = {
    "cost": Aim("Cost", "cost_rate", 1, "the lowest cost"),
    "npv": Aim("Present value", "npv", 1, "the lowest present value of costs"),
    "production": Aim("Output", "production_availability", -1, "the most output"),
    "availability": Aim("Availability", "availability", -1, "the highest availability"),
    "unserved": Aim("Unserved", "unserved", 1, "the least unserved"),
}
