"""The gas in a line: its properties as given, or from its composition by GERG-2008."""

from typing import Annotated, Any, NamedTuple, Self

from pydantic import AfterValidator, Field, model_validator

from twin.errors import unknown
from twin.scenario.values import quantities
from twin.scenario.values.fields import Number, Section, Share, Temperature, Text, measured

GAS_CONSTANT = 8.314462618
"""J/(mol·K)."""
ATMOSPHERE, STANDARD_KELVIN = 1.01325, 293.15
_GRAMS = 1e6
_USUAL_K = 1.31
COMPONENTS = (
    *("methane", "ethane", "propane", "n_butane", "isobutane", "n_pentane", "isopentane", "hexane"),
    *("heptane", "octane", "nonane", "decane", "nitrogen", "carbon_dioxide", "carbon_monoxide"),
    *("hydrogen", "hydrogen_sulfide", "oxygen", "water", "helium", "argon"),
)
_FORMULAS = {
    "ch4": "methane",
    "c2h6": "ethane",
    "c3h8": "propane",
    "butane": "n_butane",
    "i_butane": "isobutane",
    "pentane": "n_pentane",
    "i_pentane": "isopentane",
    "n2": "nitrogen",
    "co2": "carbon_dioxide",
    "h2": "hydrogen",
    "h2s": "hydrogen_sulfide",
    "o2": "oxygen",
    "h2o": "water",
}


class Properties(NamedTuple):
    molar_mass: float
    """In kg/mol."""
    z: float
    k: float
    kelvin: float

    @property
    def zrt(self) -> float:
        """Pressure over density, in J/kg."""
        return self.z * GAS_CONSTANT / self.molar_mass * self.kelvin

    @property
    def standard_density(self) -> float:
        """In kg/m³."""
        return ATMOSPHERE * 1e5 * self.molar_mass / (GAS_CONSTANT * STANDARD_KELVIN)


def _of_a_gas(tonnes: float) -> float:
    if not 2 <= tonnes * _GRAMS <= 60:
        raise ValueError(f"is {tonnes * _GRAMS:g} g/mol; natural gas has about 18, and hydrogen 2")
    return tonnes


def _mole_shares(written: dict[str, float]) -> dict[str, float]:
    shares: dict[str, float] = {}
    for name, share in written.items():
        plain = name.casefold().replace("-", "_").replace(" ", "_").replace("₂", "2")
        if (component := _FORMULAS.get(plain, plain)) not in COMPONENTS:
            raise ValueError(unknown("component", name, COMPONENTS))
        if component in shares:
            raise ValueError(f"names {component} twice")
        shares[component] = share
    if abs((whole := sum(shares.values())) - 1) > 0.005:
        raise ValueError(f"adds up to {100 * whole:g} %, not to 100 %")
    return {component: share / whole for component, share in shares.items()}


class LineGas(Section):
    temperature: Temperature
    molar_mass: Annotated[float, *measured(quantities.MOLAR_MASS), AfterValidator(_of_a_gas)] | None = None
    z: Annotated[Number, Field(ge=0.3, le=1.5)] | None = None
    k: Annotated[Number, Field(ge=1.05, le=2)] | None = None
    """The isentropic exponent."""
    composition: Annotated[dict[Text, Share], AfterValidator(_mole_shares)] | None = None
    """In shares of the moles."""

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        given = [key for key in ("molar_mass", "z") if getattr(self, key)]
        if len(given) != (0 if self.composition else 2):
            raise ValueError("give either 'molar_mass' and 'z', or a 'composition'")
        return self

    def at(self, bar: float, kelvin: float) -> Properties:
        if self.molar_mass and self.z:
            return Properties(self.molar_mass * _GRAMS / 1000, self.z, self.k or _USUAL_K, kelvin)
        state = self._gerg(bar, kelvin)
        return Properties(state.mm / 1000, state.z, self.k or state.kappa, kelvin)

    def _gerg(self, bar: float, kelvin: float) -> Any:
        import pyaga8

        mixture, state = pyaga8.Composition(), pyaga8.Gerg2008()
        for component, share in (self.composition or {}).items():
            setattr(mixture, component, share)
        where = f"at {bar:.0f} bar and {kelvin - 273.15:.0f} °C"
        try:
            state.set_composition(mixture)
            state.pressure, state.temperature = 100 * bar, kelvin
            state.calc_density(1)  # 1 asks it to look out for two phases
            state.calc_properties()
        except (RuntimeError, ValueError):
            raise ValueError(f"GERG-2008 finds no single phase of gas {where}") from None
        if not (0.3 <= state.z <= 1.5 and 1 < state.kappa < 3):
            raise ValueError(f"is no thin gas {where}: GERG-2008 gives Z = {state.z:.2f}")
        return state
