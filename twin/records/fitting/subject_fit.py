"""Everything that a set of records says of one subject: all units, a mode, or a unit."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from math import exp, sqrt
from typing import Any

import numpy as np
from scipy import special

from twin.doubt.families import FAMILIES, NORMAL, WEIBULL, Family
from twin.records.fitting.likelihood import (
    Estimate,
    Fit,
    fit_law,
    misfit,
    plotting_positions,
)
from twin.records.fitting.posterior import MANY, Posterior, under_weak_prior
from twin.records.history.spells import Spells
from twin.results.totals import Floats
from twin.scenario.values.distributions import WEIBULL_SHAPES
from twin.scenario.values.quantities import YEAR

ALL = "all"
FEW = 10
_DOUBT = 0.01


def rounded(value: float, digits: int) -> Any:
    """A whole number is written without its point."""
    near = float(f"{value:.{digits}g}")
    return int(near) if near.is_integer() and near < 1e15 else near


def written(family: Family, parameters: Floats) -> dict[str, Any]:
    if family is WEIBULL:
        # A few nearly equal times give a shape that no scenario may have.
        parameters = np.array([parameters[0], np.clip(parameters[1], *np.log(WEIBULL_SHAPES))])
    return {"distribution": family.name} | {
        name: float(f"{value:.5g}") if name == "shape" else f"{rounded(value, 6)} h"
        for name, value in family.figures(parameters).items()
    }


@dataclass
class Laws:
    """The laws of a life or of a repair, best first."""

    spells: Spells
    fits: list[Fit] = field(init=False)

    def __post_init__(self) -> None:
        fits = (fit_law(family, self.spells) for family in FAMILIES)
        self.fits = sorted(filter(None, fits), key=lambda fit: fit.aicc)

    @property
    def youngest(self) -> float:
        """The least age that was observed, if younger ones are a large part of a life."""
        spells = self.spells
        seen_young = spells.openings or not len(spells.exit) or spells.entry.min() < 0.2 * spells.exit.max()
        return 0.0 if seen_young else float(spells.entry.min())

    def is_poor(self, fit: Fit) -> bool:
        """Both surely and markedly off."""
        test = misfit(fit, self.spells)
        return bool(test and test[0] < _DOUBT and test[1] > 0.1)

    @property
    def constant(self) -> float | None:
        """The one duration that all have, if they have."""
        ages = self.spells.exit[self.spells.failed > 0]
        alike = self.spells.failed.sum() > 2 and np.ptp(ages) <= 1e-3 * ages.mean()
        return float(ages.mean()) if alike else None

    @cached_property
    def posteriors(self) -> dict[str, tuple[Posterior, Posterior]]:
        """By family: under the weak prior, and under the flatter one that intervals take."""
        fits = {fit.family.name: fit for fit in self.fits}
        found = {f.name: under_weak_prior(f, self.spells, fits.get(f.name)) for f in FAMILIES}
        return {name: both for name, both in found.items() if both}

    def figures(self, fit: Fit) -> dict[str, Estimate]:
        if self.spells.failures >= MANY or fit.family.name not in self.posteriors:
            return fit.figures()
        flat = self.posteriors[fit.family.name][1]
        return fit.figures(lambda figure: flat.quantiles(figure(flat.parameters), 0.025, 0.975))

    def written(self, fit: Fit) -> dict[str, Any]:
        return written(fit.family, fit.parameters)

    def in_words(self, fit: Fit) -> str:
        written = ", ".join(f"{name} {value}" for name, value in list(self.written(fit).items())[1:])
        if fit.family is not NORMAL:
            return written
        mean, sd = (fit.figures()[name].value for name in ("mean", "sd"))
        real = f"mean {float(f'{mean:.6g}'):.10g} h, sd {float(f'{sd:.6g}'):.10g} h"
        return real if real == written else f"{real}; before the cut at zero, {written}"

    def best(self) -> Any:
        close = [fit for fit in self.fits if fit.family is WEIBULL and fit.aicc < self.fits[0].aicc + 2]
        if self.youngest and close and not self.constant:
            # The others fit the old ages as well, but have no failures at all in youth.
            return self.written(close[0])
        return (
            f"{self.constant:.6g} h" if self.constant else self.written(self.fits[0]) if self.fits else None
        )

    def points(self) -> Iterator[dict[str, Any]]:
        ages, hazard = plotting_positions(self.spells)
        curves = {"observed": hazard} | {fit.family.name: fit.hazard(ages) for fit in self.fits}
        for law, values in curves.items():
            shares = -np.expm1(-values)
            yield from (
                {"law": law, "hours": age, "probability": p}
                for age, p in zip(ages.tolist(), shares.tolist(), strict=True)
            )


class Concern(Enum):
    """The ways in which records can speak against a fit. What each weighs depends on the plant."""

    TREND = auto()
    POOR_LIFE = auto()
    POOR_REPAIR = auto()
    NOT_AS_NEW = auto()
    NO_YOUNG_AGES = auto()


@dataclass
class SubjectFit:
    subject: str
    equipment: str | None = None
    mode: str | None = None
    unit: str | None = None
    figures: dict[str, Estimate] = field(default_factory=dict)
    laws: dict[str, Laws] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    concerns: dict[Concern, str] = field(default_factory=dict)
    """Notes that `fit` gives a weight."""
    survivals: Laws | None = None
    """The lives, if none ended in a failure."""
    trials: tuple[int, float] | None = None
    """Of starts, or of jobs that may leave a fault: those that failed, and all."""
    is_rework: bool = False
    drift: float | None = None
    """From a dated log: the sd of the logarithm of its units' failure rate, from one period to the next."""
    stops: int = 0
    """From a dated log: its units' failures of any cause."""
    costs: Floats = field(default_factory=lambda: np.empty(0))
    strays: int = 0
    """Failures of its equipment that name no mode of the scenario, and so may be this one's."""
    unfitted: str = ""
    """Why the records cannot give its life, or its chance of a failed start."""

    def count(self, failures: int, hours: float) -> None:
        """With Poisson's exact interval."""
        low, high = (
            special.gammaincinv(failures, 0.025) if failures else 0.0,
            special.gammainccinv(failures + 1, 0.025),
        )
        self.figures |= {"failures": Estimate(failures), "running_hours": Estimate(hours)}
        if hours:
            yearly = YEAR / hours
            self.figures["failure_rate"] = Estimate(
                failures * yearly, sqrt(failures) * yearly or None, low * yearly, high * yearly
            )
            mtbf = hours / failures if failures else np.nan
            self.figures["mtbf"] = Estimate(
                mtbf, mtbf / sqrt(failures or 1), hours / high, hours / low if low else None
            )

    def average(self, name: str, values: Floats) -> None:
        if len(values):
            mean, se = (
                float(values.mean()),
                float(values.std(ddof=1) / sqrt(len(values))) if len(values) > 1 else None,
            )
            reach = exp(special.stdtrit(len(values) - 1, 0.975) * se / mean) if se else None
            self.figures[name] = Estimate(mean, se, reach and mean / reach, reach and mean * reach)
        elif name == "mttr":
            self.figures[name] = Estimate(np.nan)

    def fit(self, what: str, entry_spells: Spells) -> None:
        if not entry_spells.failures:
            self.survivals = Laws(entry_spells) if what == "life" else self.survivals
            return
        self.laws[what] = laws = Laws(entry_spells)
        prefix = "" if what == "life" else f"{what}_"
        for fit in laws.fits:
            self.figures |= {f"{prefix}{fit.family.name}_{name}": e for name, e in laws.figures(fit).items()}
        if laws.youngest:
            self.concerns[Concern.NO_YOUNG_AGES] = (
                f"no age below {laws.youngest:,.0f} h was seen, "
                "so the fit says nothing of younger or renewed units"
            )
        if laws.fits and laws.is_poor(laws.fits[0]) and not laws.constant:
            self.concerns[Concern.POOR_LIFE if what == "life" else Concern.POOR_REPAIR] = (
                f"even the best {what} distribution, {laws.fits[0].family.name}, fits poorly; "
                "the records may mix several causes or kinds of unit"
            )

    def remark(self) -> None:
        figures = self.figures
        if "failures" in figures and not self.unfitted and (failures := figures["failures"].value) < FEW:
            self.notes.append(
                f"only {failures:.0f} failure{'s' * (failures != 1)}, "
                "too few to tell one distribution from another"
                if failures
                else "no failure, so the records give only a bound on the life"
            )
        if "trend_p" in figures and figures["trend_p"].value < _DOUBT:
            way = "ever faster" if figures["trend_z"].value > 0 else "ever more slowly"
            self.concerns[Concern.TREND] = (
                f"failures come {way} (p = {figures['trend_p'].value:.1g}), so no one "
                "life distribution describes the whole period; see the power law"
            )
        shares = [figures.get(f"kijima{kind}_restores") for kind in (1, 2)]
        if shares[1] and all(share and (share.high or 1) < 0.9 for share in shares):
            self.concerns[Concern.NOT_AS_NEW] = (
                "repairs do not seem to leave it as new: they remove about "
                f"{shares[1].value:.0%} of its age (Kijima II)"
            )
