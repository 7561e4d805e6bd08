"""Quantities with units, read into hours, km, m³, MW, MWh, tonnes, bar and kelvin."""

import math
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass

from twin.errors import quoted, unknown

YEAR = 8760.0
NO_PLACE_FOR_DOUBT = (
    "cannot carry a doubt; 'between' goes with the parameters of a time's distribution, a fixed duration, "
    "a cost or rate outside the networks, a probability or 'restores'"
)

_TIME = {
    ("s", "sec", "second", "seconds"): 1 / 3600,
    ("min", "minute", "minutes"): 1 / 60,
    ("h", "hr", "hrs", "hour", "hours"): 1.0,
    ("d", "day", "days"): 24.0,
    ("wk", "week", "weeks"): 168.0,
    ("mo", "month", "months"): YEAR / 12,
    ("yr", "y", "yrs", "year", "years"): YEAR,
}
_GAS = {("m3",): 1.0, ("Mm3", "mcm"): 1e6, ("bcm", "Gm3"): 1e9}
_PRESSURE = {("bar", "bara"): 1.0, ("kPa",): 0.01, ("MPa",): 10.0, ("psi", "psia"): 0.0689475729}
_MEGA = {"": 1e-6, "k": 1e-3, "M": 1.0, "G": 1e3, "T": 1e6}
_UNITS: dict[str, tuple[float, dict[str, int]]] = {
    **{name: (hours, {"time": 1}) for names, hours in _TIME.items() for name in names},
    "mm": (1e-6, {"length": 1}),
    **dict.fromkeys(("in", "inch"), (25.4e-6, {"length": 1})),
    "m": (1e-3, {"length": 1}),
    "km": (1.0, {"length": 1}),
    "%": (0.01, {}),
    "g": (1e-6, {"mass": 1}),
    "mol": (1.0, {"moles": 1}),
    "kmol": (1e3, {"moles": 1}),
    "kg": (1e-3, {"mass": 1}),
    "t": (1.0, {"mass": 1}),
    **{name: (size, {"voltage": 1}) for name, size in {"V": 1e-3, "kV": 1.0}.items()},
    **{f"{prefix}VA": (size, {"apparent": 1}) for prefix, size in _MEGA.items()},
    **dict.fromkeys(("ohm", "Ω", "Ω"), (1.0, {"resistance": 1})),
    **{name: (size, {"gas": 1}) for names, size in _GAS.items() for name in names},
    **{f"{prefix}W": (size, {"energy": 1, "time": -1}) for prefix, size in _MEGA.items()},
    **{f"{prefix}Wh": (size, {"energy": 1}) for prefix, size in _MEGA.items()},
    **{name: (size, {"pressure": 1}) for names, size in _PRESSURE.items() for name in names},
}
# Letter case carries meaning only in these prefixes: mW is not MW.
_FOLDED = {name.casefold(): name for name in _UNITS if not re.match("M[WmPV]", name)}

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"({_NUMBER})\s*(.*)", re.DOTALL)
_DIVISOR = re.compile(rf"({_NUMBER})?\s*(.+)", re.DOTALL)


@dataclass(frozen=True)
class Dimension:
    name: str
    example: str
    powers: dict[str, int]


TIME = Dimension("a duration", "70 h", {"time": 1})
LENGTH = Dimension("a length", "30 km", {"length": 1})
RATE = Dimension("a rate", "5.8 /yr", {"time": -1})
RATE_PER_LENGTH = Dimension("a rate per length", "2.2 /100km/yr", {"time": -1, "length": -1})
COST_RATE = Dimension("money per time", "100 /h", {"time": -1})
SHARE = Dimension("a share", "8 %", {})
VOLUME = Dimension("a volume of gas", "390 Mm3", {"gas": 1})
FLOW = Dimension("a flow of gas", "12 Mm3/d", {"gas": 1, "time": -1})
POWER = Dimension("a power", "25 MW", {"energy": 1, "time": -1})
ENERGY = Dimension("an energy", "400 MWh", {"energy": 1})
ENERGY_PRICE = Dimension("money per energy", "0.12 /kWh", {"energy": -1})
GAS_PRICE = Dimension("money per volume of gas", "0.3 /m3", {"gas": -1})
GAS_PER_ENERGY = Dimension("gas per energy", "0.28 m3/kWh", {"gas": 1, "energy": -1})
MASS_PER_GAS = Dimension("a mass per volume of gas", "1.9 kg/m3", {"mass": 1, "gas": -1})
MASS_PRICE = Dimension("money per mass", "80 /t", {"mass": -1})
PRESSURE = Dimension("a pressure", "73 bar", {"pressure": 1})
MOLAR_MASS = Dimension("a molar mass", "18 g/mol", {"mass": 1, "moles": -1})
VOLTAGE = Dimension("a voltage", "30 kV", {"voltage": 1})
APPARENT_POWER = Dimension("an apparent power", "1200 kVA", {"apparent": 1})
RESISTANCE_PER_LENGTH = Dimension("a resistance per length", "0.77 ohm/km", {"resistance": 1, "length": -1})
PRICE_PER_LENGTH = Dimension("money per length", "20 /km", {"length": -1})
RATE_GROWTH = Dimension("a growth of a rate", "0.2 /yr/yr", {"time": -2})
_RESULT_UNITS = [
    (VOLUME, "m3", 1.0),
    (FLOW, "m3/h", 1.0),
    (POWER, "MW", 1.0),
    (ENERGY, "MWh", 1.0),
    (ENERGY_PRICE, "1/MWh", 1.0),
    (PRESSURE, "bar", 1.0),
    (SHARE, "number", 1.0),
    (TIME, "h", 1.0),
    (LENGTH, "km", 1.0),
    (RATE, "1/yr", YEAR),
    (RATE_PER_LENGTH, "1/km/yr", YEAR),
]


def parse(value: object, *accepted: Dimension) -> tuple[float, Dimension]:
    """The size of `value` in base units, and which of the accepted dimensions it has."""
    if isinstance(value, dict) and "between" in value:
        raise ValueError(NO_PLACE_FOR_DOUBT)
    wanted = f"{accepted[0].name}, such as '{accepted[0].example}'"
    text = str(value).strip() if isinstance(value, str | int | float) else ""
    found = _QUANTITY.fullmatch(text) if len(text) <= 100 else None
    if not found:
        raise ValueError(f"{quoted(value)} is not {wanted}")
    unit = found[2].removeprefix("1") if found[2].startswith("1/") else found[2]
    if re.match(r"[,_']?\d", unit):
        raise ValueError(f"{text!r}: write the number with a decimal point and no thousands separator")
    factor, powers = _unit(unit)
    size = float(found[1]) * factor
    if not math.isfinite(size):
        raise ValueError(f"{text!r} is too large")
    for dimension in accepted:
        if dimension.powers == powers:
            return size, dimension
    raise ValueError(f"{text!r} is not {wanted}" if found[2] else f"{text} has no unit; give {wanted}")


def measure(value: object, dimension: Dimension) -> float:
    return parse(value, dimension)[0]


def _unit(text: str) -> tuple[float, dict[str, int]]:
    top, *divisors = (part.strip() for part in text.replace("³", "3").replace("^3", "3").split("/"))
    factor, top_powers = _named(top) if top else (1.0, {})
    powers = Counter(top_powers)
    for divisor in divisors:
        found = _DIVISOR.fullmatch(divisor)
        if not found or float(found[1] or 1) <= 0:
            raise ValueError(f"{text!r} is not a unit")
        size, below = _named(found[2])
        factor /= size * float(found[1] or 1)
        powers.subtract(below)
    return factor, {base: power for base, power in powers.items() if power}


def _named(name: str) -> tuple[float, dict[str, int]]:
    known = name if name in _UNITS else _FOLDED.get(name.casefold())
    if known is None:
        raise ValueError(unknown("unit", name, _UNITS))
    return _UNITS[known]


def written_number(text: str) -> float:
    found = _QUANTITY.fullmatch(text.strip())
    return float(found[1]) if found else math.nan


def written_unit(text: str) -> str:
    found = _QUANTITY.fullmatch(text.strip())
    return found[2] if found else ""


def in_result_units(text: str) -> tuple[float, str] | None:
    """Any quantity in the unit that results give its kind in; None if the text is no quantity."""
    for dimension, unit, factor in _RESULT_UNITS:
        with suppress(ValueError):
            return measure(text, dimension) * factor, unit
    return None


def kelvin(value: object) -> float:
    found = re.fullmatch(rf"({_NUMBER})\s*(°C|degC|C|K)", str(value).strip())
    if not found or not 150 <= (degrees := float(found[1]) + 273.15 * (found[2] != "K")) <= 600:
        raise ValueError(f"{quoted(value)} is not a temperature of gas or air, such as '15 °C' or '288 K'")
    return degrees
