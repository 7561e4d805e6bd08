"""Everything that a set of records says of one subject: all units, a mode, or a unit."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from math import exp, sqrt
from typing import Any

import numpy as np
import polars as pl
from scipy import special

from twin.doubt.families import FAMILIES, NORMAL, WEIBULL, Family
from twin.records.fitting import repairable
from twin.records.fitting.likelihood import (
    Estimate,
    Fit,
    Z,
    fit_law,
    misfit,
    plotting_positions,
)
from twin.records.fitting.posterior import MANY, Posterior, under_weak_prior
from twin.records.history.events import History
from twin.records.history.flaws import at_onsets, derates_of
from twin.records.history.spells import Clock, Spells, clock_of
from twin.records.history.tasks import Tasks
from twin.results.totals import Floats
from twin.scenario.model import Scenario
from twin.scenario.station.equipment import START_FAILURE, FailureMode
from twin.scenario.values.quantities import YEAR

ALL = "all"
FEW = 10
_DOUBT = 0.01
# Cumulative hazards that nineteen units in twenty, and one in twenty, live to see.
_HARDLY_WORN, _RARELY_REACHED = 0.05, 3.0
_CLEARLY_BETTER = 2.0


def rounded(value: float, digits: int) -> Any:
    """A whole number is written without its point."""
    near = float(f"{value:.{digits}g}")
    return int(near) if near.is_integer() and near < 1e15 else near


def written(family: Family, parameters: Floats) -> dict[str, Any]:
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


@dataclass
class Findings:
    subject: str
    equipment: str | None = None
    mode: str | None = None
    unit: str | None = None
    figures: dict[str, Estimate] = field(default_factory=dict)
    laws: dict[str, Laws] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    survivals: Laws | None = None
    """The lives, if none ended in a failure."""
    starts: tuple[int, int] | None = None
    """Those that failed, and all."""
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
            self.notes.append(
                f"no age below {laws.youngest:,.0f} h was seen, "
                "so the fit says nothing of younger or renewed units"
            )
        if laws.fits and laws.is_poor(laws.fits[0]) and not laws.constant:
            self.notes.append(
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
            self.notes.append(
                f"failures come {way} (p = {figures['trend_p'].value:.1g}), so no one "
                "life distribution describes the whole period; see the power law"
            )
        shares = [figures.get(f"kijima{kind}_restores") for kind in (1, 2)]
        if shares[1] and all(share and (share.high or 1) < 0.9 for share in shares):
            self.notes.append(
                "repairs do not seem to leave it as new: they remove about "
                f"{shares[1].value:.0%} of its age (Kijima II)"
            )


def of_lives(subject: str, rows: pl.DataFrame, mode: str | None = None) -> Findings:
    found, hours = Findings(subject, mode=mode), rows["hours"].to_numpy()
    failed = (
        rows.select((pl.col("type") == "failure") & (pl.col("mode") == mode if mode else True))
        .to_series()
        .fill_null(False)
        .to_numpy()
    )
    entry = rows["entry_age"].to_numpy()
    found.count(int(failed.sum()), float((hours - entry).sum()))
    found.fit("life", Spells.of(entry, hours, failed))
    _note_instant(found, int(failed[hours == entry].sum()))
    found.remark()
    return found


def of_repairs(subject: str, rows: pl.DataFrame, mode: str | None = None) -> Findings:
    rows = rows.filter(mode=mode) if mode else rows
    found, hours, done = (
        Findings(subject, mode=mode),
        rows["hours"].to_numpy(),
        (rows["type"] != "end").to_numpy(),
    )
    found.average("mttr", hours[done])
    found.fit("repair", Spells.of(0 * hours, hours, done))
    if done.sum() < FEW:
        found.notes.append(f"only {done.sum()} repairs, too few to tell one distribution from another")
    return found


def _note_instant(found: Findings, count: int) -> None:
    if count:
        found.notes.append(
            f"{count:,} failure{'s' * (count > 1)} came after no running "
            "time: counted in the rate but not in the life distribution"
        )


def of_history(found: Findings, history: History, events: pl.DataFrame, tasks: Tasks) -> Findings:
    mode, scenario = found.mode, tasks.scenario
    fails = (pl.col("type") == "failure") & (pl.col("mode") == mode if mode else True)
    modes = scenario.equipment[found.equipment].failures if scenario and found.equipment else {}
    name = mode or (next(iter(modes)) if len(modes) == 1 else "")
    spec, lived = modes.get(name), events
    if scenario and spec and spec.derates and history.period:
        derates = derates_of(history, scenario)
        lived = at_onsets(events, derates.filter(mode=name) if derates.height else derates)
    found.unfitted = _why_unfitted(name, spec, history, lived, tasks)
    found.count(
        count := lived.select((fails & pl.col("counts")).sum()).item(),
        float(events.filter(type="end")["clock"].sum()),
    )
    if found.unfitted:
        for figure in ("failure_rate", "mtbf"):
            found.figures.pop(figure, None)
        found.notes.append(
            f"no {'chance' if mode == START_FAILURE else 'life'} was fitted, as {found.unfitted}"
        )
    elif mode == START_FAILURE:
        found.figures.pop("mtbf", None)
        if history.period:
            _starts(found, count, history.starts.join(events.filter(type="end"), "unit").height)
    elif not (scenario and mode in scenario.common_causes):
        clock = clock_of(lived, mode, tasks, history.ages)
        if not spec or spec.restores == 1:
            found.fit("life", _as_new(found, clock))
        else:
            found.fit("life", clock.virtual(spec.restores, spec.kijima) if spec.restores else clock.as_old())
        if not spec or spec.restores:
            _note_instant(found, int((clock.fails & clock.counts & (clock.ran == 0)).sum()))
        found.figures |= repairable.trend(events, fails) | repairable.imperfect_repair(clock)
    if history.period:
        _repairs(
            found,
            events.lazy()
            .filter(fails, ~pl.col("cut"))
            .select("cost", "work_hours", "lasted", "open")
            .collect(),
        )
    found.remark()
    return found


def _why_unfitted(
    name: str, spec: FailureMode | None, history: History, events: pl.DataFrame, tasks: Tasks
) -> str:
    if spec and spec.hidden:
        return "a log shows when a hidden failure was found, and not when it came"
    if name and any(history.sources.get(unit) == "demand" for unit in events["unit"].unique()):
        return "running time under a demand is not known; give standby rows, an hour meter or a historian"
    if spec and spec.warning and (changes := tasks.on_signs(name, events)):
        return (
            f"{' and '.join(changes[:3])} may have been done on warning signs, and lives that are cut short "
            "just before their end would make it look too long (if it went by a clock, name that policy)"
        )
    if spec and spec.derates and history.period:
        onsets = events.filter(pl.col("type") == "failure", pl.col("mode").fill_null(name) == name)["onset"]
        if (~onsets).sum() > len(onsets) / 10 or history.derates.is_empty():
            return "the log does not show when its derates began; give each a row of the type partial"
    return ""


def _as_new(found: Findings, clock: Clock) -> Spells:
    """An old unit may have failed before the log, unless that is unlikely or the log speaks against it."""
    hours = clock.opening[clock.vague & np.isfinite(clock.opening)]
    renewed = clock.as_new(first_lives=False)
    if not len(hours) or not renewed.failures:
        return renewed
    first_lives = clock.as_new(first_lives=True)
    one, other = fit_law(WEIBULL, first_lives), fit_law(WEIBULL, renewed)
    if one and other:
        hazard = one.hazard(hours).mean()
        is_better = one.log_likelihood > other.log_likelihood + _CLEARLY_BETTER
        is_first = hazard < _HARDLY_WORN or (is_better and hazard < _RARELY_REACHED)
    else:
        is_first = hours.mean() < renewed.hours / renewed.failures
    found.notes.append(
        "the units are taken not to have been renewed before the log, "
        "so their first lives begin at their hours"
        if is_first
        else (
            "the units may have been renewed before the log, "
            "so each first life begins at any age up to its hours"
        )
    )
    return first_lives if is_first else renewed


def _starts(found: Findings, failed: int, good: int) -> None:
    if not (tries := failed + good):
        return
    found.starts = failed, tries
    share, pull = failed / tries, Z**2 / tries
    half = sqrt(pull * share * (1 - share) + pull**2 / 4)
    ends = ((share + pull / 2 + way * half) / (1 + pull) for way in (-1, 1))
    found.figures["probability"] = Estimate(share, sqrt(share * (1 - share) / tries), *ends)


def _repairs(found: Findings, failures: pl.DataFrame) -> None:
    found.average("mean_cost", failures["cost"].drop_nulls().to_numpy())
    column = "work_hours" if failures["work_hours"].count() else "lasted"
    if column == "work_hours":
        found.average("mean_downtime", failures.filter(~pl.col("open"))["lasted"].drop_nulls().to_numpy())
        failures = failures.filter(~pl.col("open"))  # the hours still to be worked are not yet known
    timed = failures.drop_nulls(column)
    hours, done = timed[column].to_numpy(), ~timed["open"].to_numpy()
    found.average("mttr", hours[done])
    found.fit("repair", Spells.of(0 * hours, hours, done))
    if instant := int((hours[done] == 0).sum()):
        found.notes.append(
            f"{instant:,} repair{'s' * (instant > 1)} took no time, "
            "and count in the mean but not in the repair distribution"
        )


def subjects(
    events: pl.DataFrame, by: str, plant: Scenario | None = None
) -> Iterator[tuple[Findings, pl.DataFrame]]:
    """Each subject, with the rows of the units that it covers. A plant's modes count, failed or not."""
    kinds = sorted(events["equipment"].drop_nulls().unique())
    alone = kinds[0] if len(kinds) == 1 else None
    yield Findings(ALL, alone), events
    if by == "unit":
        for (unit,), own in events.group_by("unit", maintain_order=True):
            yield Findings(str(unit), own["equipment"][0], unit=str(unit)), own
    for kind in (kinds if len(kinds) > 1 else [alone]) if by == "mode" else ():
        own = events.filter(equipment=kind) if len(kinds) > 1 else events
        if len(kinds) > 1:
            yield Findings(str(kind), kind), own
        counts = (
            own["mode"]
            .filter(own["type"] == "failure")
            .drop_nulls()
            .value_counts()
            .sort("count", "mode", descending=[True, False])
        )
        modes, strays = set(counts["mode"][:50]), 0
        if plant and kind in plant.equipment:
            spec = plant.equipment[kind]
            known = [*spec.failures, *spec.wear, *plant.common_causes, START_FAILURE]
            strays = own.filter(
                pl.col("type") == "failure", ~pl.col("mode").is_in(known).fill_null(False)
            ).height
            modes |= {*spec.failures} if len(spec.failures) > 1 else set()
            modes |= {START_FAILURE} if spec.start_failure and not strays else set()
        for mode in sorted(modes):
            subject = f"{kind}.{mode}" if len(kinds) > 1 or mode == ALL else mode
            yield Findings(subject, kind, mode, strays=strays), own
