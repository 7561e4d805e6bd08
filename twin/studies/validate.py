"""Do the twin and the formulas agree?"""

from collections import Counter
from math import ceil, inf, isclose, isfinite, isnan
from typing import Any, Unpack

import numpy as np
import polars as pl

from twin import limits
from twin.analytic.choose import solve
from twin.analytic.solution import Basis, Solution
from twin.planning.plants import opened, plant_under
from twin.presentation.wording import counted
from twin.results.estimates import ENOUGH_SIGHTINGS, Estimator
from twin.results.result import Result
from twin.sampling.engine_check import compare_engines
from twin.sampling.options import Options, Simulation, simulating
from twin.sampling.sample import Sample
from twin.scenario.loading.reader import Overrides, Source, load
from twin.scenario.model import Scenario
from twin.scenario.workload import expected_events
from twin.studies.confirmation import by_verdict, headline_verdicts, in_short, is_confirmed, line_findings

# The chance that a sound twin and sound formulas are said to disagree, over all checks together.
FALSE_ALARM = 0.001
_FEWEST_REPLICATIONS = 10
_FORMULA_ROUNDING = 1e-6
# The most of the horizon that one period of a regular plant may take.
_LARGEST_CUT = 0.02
_CHECKS = pl.Schema(
    [(name, pl.String()) for name in ("subject", "metric", "method")]
    + [("exact", pl.Boolean())]
    + [(name, pl.Float64()) for name in ("formula", "twin", "se", "low", "high", "z", "error")]
    + [(name, pl.String()) for name in ("verdict", "reason")]
)


@simulating
def validate(
    scenario: Source,
    *,
    policy: str | None = None,
    set: Overrides = None,
    engines: bool = False,
    **simulation: Unpack[Simulation],
) -> Result:
    """Simulate, and judge each figure that a formula gives. Tables: `checks`, and those of `run`.

    `info["confirmed"]` is true if exact formulas confirm every headline figure; `info["headline"]` has the
    verdict on each. `info["agrees"]` only says that nothing disagrees, also where little could be checked.
    With `engines`, the two engines are also compared event for event on the first replications (table
    `engines`), and must not differ. A pipeline is also held against its steady formula and its full transient
    (table `lines`).
    """
    options = Options(**simulation)
    plant = plant_under(opened(scenario, set), policy)
    solution = solve(plant)
    settled = _settled(plant, solution)
    sample = Sample({plant.policy: settled}, options, draws_doubts=False).fill()
    checks = _checks(solution, sample.estimators[plant.policy], settled)
    notes = sample.notes()
    if settled is not plant:
        notes.append(f"The formulas give the long run, so the warm-up was set to {settled.warmup:,.0f} h.")
    metrics = sample.metrics()
    headline = headline_verdicts(settled, solution, metrics, checks)
    alarms = ["The twin and an exact formula DISAGREE."] if "disagrees" in checks["verdict"] else []
    findings = [*by_verdict(headline), _tally(checks)]
    notes += dict.fromkeys(
        f"{row['verdict'].capitalize()}{'' if row['metric'] else ' for ' + row['subject']}: {row['reason']}"
        for row in checks.to_dicts()
        if row["reason"]
    )
    tables = {"checks": checks, **sample.tables()}
    if plant.pipelines:
        from twin.sampling.line_check import check_lines

        tables["lines"] = lines = check_lines(settled, sample.engine, int(options.seed), sample.count)
        for agrees, sentence in line_findings(lines):
            (findings if agrees else alarms).append(sentence)
    if engines:
        tables["engines"] = compared = compare_engines(plant, int(options.seed), options.most)
        differences = compared.drop_nulls("difference").select("replication", "difference").rows()
        if differences:
            alarms.append("The engines DIFFER in replication {}: {}.".format(*differences[0]))
        else:
            findings.append(
                f"The engines gave the same {compared['events'].sum():,} events "
                f"in {counted(compared.height, 'replication')}."
            )
    info = {
        "verdict": " ".join((alarms or [in_short(headline)]) + findings),
        "confirmed": is_confirmed(headline) and not alarms,
        "headline": headline,
        "agrees": not alarms,
        **sample.info(),
    }
    return Result("validate", settled, metrics, tables, info, tuple(notes), options.record())


def _settled(plant: Scenario, solution: Solution) -> Scenario:
    """The plant with a warm-up long enough for the formulas, as far as that is affordable."""
    if plant.state or plant.fleet_study:
        return plant
    per_hour = max(expected_events(plant), 1.0) / (plant.horizon + plant.warmup)
    affordable = min(
        max(5 * plant.horizon, 10_000 / per_hour),
        limits.HOURS - plant.horizon - 1,
        limits.EVENTS_PER_REPLICATION / 2 / per_hour - plant.horizon,
    )
    waits = {figure.basis.settles_in for figure in solution.figures if figure.basis.exact}
    needed = max((wait for wait in waits if wait <= affordable), default=0.0)
    longest = min((figure.basis.longest_warmup for figure in solution.figures), default=inf)
    if needed > plant.warmup or plant.warmup > longest >= needed:
        return load(plant, set={"warmup": f"{ceil(needed)} h"})
    return plant


def _checks(solution: Solution, estimator: Estimator, plant: Scenario) -> pl.DataFrame:
    figures = {
        estimator.index[figure.subject, figure.metric]: figure
        for figure in solution.figures
        if figure.value is not None and (figure.subject, figure.metric) in estimator.index
    }
    usual, values = estimator.estimate(), estimator.values()
    # An event is rare too when it only now and then takes something off a fixed amount.
    unusual = (~np.isclose(values, np.median(values, axis=0), rtol=1e-10, atol=0)).sum(axis=0)
    rare = estimator.rare | ((unusual < min(ENOUGH_SIGHTINGS, len(values) / 2)) & ~estimator.counted)
    strict = estimator.estimate(FALSE_ALARM / max(len(figures), 1), skewed=True)
    rows: list[dict[str, Any]] = []
    for place, figure in sorted(figures.items()):
        formula = figure.value or 0.0
        twin, se, low, high = (float(column[place]) for column in usual)
        if formula == twin == 0:
            continue  # what cannot happen proves nothing
        basis, metric = figure.basis, estimator.metrics[place]
        size = abs(1 - formula if metric.form == "complement" else formula)
        cut = basis.cycle / plant.horizon
        slack = (_FORMULA_ROUNDING + basis.grid_error + 2 * cut) * size + 1e-11
        outside = formula < strict.low[place] - slack or formula > strict.high[place] + slack
        settled = basis.settles_in <= plant.warmup <= basis.longest_warmup
        exact = basis.exact and settled and cut <= _LARGEST_CUT and not plant.state
        too_few = not estimator.certain[place] and (rare[place] or estimator.count < _FEWEST_REPLICATIONS)
        if not exact:
            verdict, reason = "approximation", _why_inexact(basis, cut, plant)
        elif isnan(se) and isclose(twin, formula, rel_tol=1e-14):
            verdict, reason = "agrees", None
        # Few events can still refute a count; a few durations say little about their mean.
        elif isnan(twin) or (
            too_few and not (outside and estimator.counted[place] and estimator.count >= _FEWEST_REPLICATIONS)
        ):
            verdict, reason = "too few events", "run more replications, or a longer horizon"
        else:
            verdict, reason = "disagrees" if outside else "agrees", None
            if (
                not outside
                and (cut or basis.grid_error)
                and not strict.low[place] <= formula <= strict.high[place]
            ):
                reason = "some figures do so only within " + (
                    "the cycles that the horizon cuts" if cut else "the error of the formula's grid"
                )
        numbers = {
            "formula": formula,
            "twin": twin,
            "se": se,
            "low": low,
            "high": high,
            "z": (twin - formula) / se if se > 0 else float("nan"),
            "error": formula - twin,
        }
        labels = {"subject": figure.subject, "metric": figure.metric, "method": basis.method, "exact": exact}
        rows.append(labels | numbers | {"verdict": verdict, "reason": reason})
    rows += [{"subject": gap.subject, "verdict": "no formula", "reason": gap.reason} for gap in solution.gaps]
    return pl.DataFrame(rows, schema=_CHECKS).fill_nan(None)


def _tally(checks: pl.DataFrame) -> str:
    verdicts = Counter(checks.drop_nulls("metric")["verdict"])
    if not verdicts:
        return "Nothing could be checked."
    tally = ", ".join(f"{verdict} {count}" for verdict, count in verdicts.items())
    return f"In all, {counted(verdicts.total(), 'check')}: {tally}."


def _why_inexact(basis: Basis, cut: float, plant: Scenario) -> str:
    if not basis.exact:
        return "the method's assumptions hold only roughly for this plant"
    if cut > _LARGEST_CUT:
        return f"the formula gives the long run, and the horizon holds few cycles of {basis.cycle:,.0f} h"
    if plant.warmup > basis.longest_warmup:
        return "the formula gives the long run, and here the first task by the calendar comes late"
    wait = f"only after about {basis.settles_in:,.0f} h" if isfinite(basis.settles_in) else "at no set time"
    return f"the formula gives the long run, which a new plant reaches {wait}"
