"""The studies that begin from a plant's records."""

import polars as pl

from twin.presentation.layouts.layout import Charts, Layout
from twin.presentation.tables import (
    record_tables,
    summary,
)
from twin.results.result import Result


def _fit_charts(result: Result) -> Charts:
    from twin.presentation.charts import record_charts

    fitted = result["laws"].filter(pl.col("law") != "fixed", pl.col("events") >= 5)
    plotted = fitted.select("subject", "of").unique(maintain_order=True)
    if result.metrics["subject"].n_unique() > 1:
        plotted = plotted.sort(~pl.col("subject").str.contains(".", literal=True), maintain_order=True)
    for subject, what in plotted.head(12).rows():
        yield record_charts.probability_plot(result["points"], subject, what)


def _forecast_charts(result: Result) -> Charts:
    from twin.presentation.charts import record_charts

    yield record_charts.units_at_risk(result["units"])


def _backtest_charts(result: Result) -> Charts:
    from twin.presentation.charts import record_charts

    for metric in result["deviations"]["metric"]:
        yield record_charts.actual_against_forecast(result["backtest"], metric)


def _forecast_legend(result: Result) -> str:
    if result.metrics["doubt_low"].count():
        return f"Chances and ranges hold both luck and the doubt in the inputs. {summary.NOISE}."
    return summary.legend(result)


LAYOUTS = {
    "fit": Layout(
        "Distributions fitted to the records",
        record_tables.fit,
        _fit_charts,
        describes_plant=False,
        lists_failure_modes=False,
    ),
    "forecast": Layout("Forecast", record_tables.forecast, _forecast_charts, legend=_forecast_legend),
    "backtest": Layout(
        "Forecast against what happened", record_tables.backtest, _backtest_charts, legend=_forecast_legend
    ),
}
