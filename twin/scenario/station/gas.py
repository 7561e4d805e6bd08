"""The gas that units burn and vent: what it costs, and what it puts into the air."""

from typing import Annotated

from twin.scenario.values import quantities
from twin.scenario.values.doubts import Doubtable
from twin.scenario.values.fields import Section, measured

_PerVolume = Annotated[float, *measured(quantities.MASS_PER_GAS)]
_PerMass = Annotated[float, *measured(quantities.MASS_PRICE), Doubtable()]


class Gas(Section):
    price: Annotated[float, *measured(quantities.GAS_PRICE), Doubtable()] = 0.0
    """Of fuel gas and vented gas."""
    # 56.1 t/TJ (IPCC, 2006) at 34 MJ/m³; and 95% methane, at 0.668 kg/m³.
    co2: _PerVolume = 1.9e-3
    """Given off by burning."""
    methane: _PerVolume = 0.63e-3
    """In vented gas."""
    co2_price: _PerMass = 0.0
    methane_price: _PerMass = 0.0
