"""The advice on overhaul intervals."""

from dataclasses import replace

from twin.presentation.layouts.layout import Charts, Layout, Recommendation
from twin.results.result import Result


def advice_on(study: Layout, result: Result) -> Layout:
    """`study` is the layout of what the advice ends in: a comparison, or with no interval to try a run."""

    def recommendation(result: Result) -> Recommendation | None:
        """The comparison's, under the advice's own sentence, which names the intervals."""
        chosen = study.recommendation(result)
        return chosen and replace(chosen, passage=replace(chosen.passage, title=_action(result)))

    return replace(
        study,
        charts=_cost_curves if "ranking" in result.tables else study.charts,
        is_decision=True,
        action=_action,
        recommendation=recommendation,
        # The verdict's saving allows for the records, which the comparison's own figures do not.
        key_figures=lambda result: (),
    )


def _action(result: Result) -> str:
    return str(result.info["advice"])


def _cost_curves(result: Result) -> Charts:
    from twin.presentation.charts import advice_charts

    return advice_charts.of_advice(result)
