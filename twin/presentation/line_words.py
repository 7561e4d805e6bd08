"""What becomes of a pipeline's deliveries, in a sentence each."""

from twin.presentation.wording import duration, listing_of
from twin.results.line_view import LOOK_AHEAD, LineView


def _span(hours: float) -> str:
    if hours < 1:
        return f"{max(60 * hours, 1):.0f} min"
    if hours < 72:
        return f"{hours:.1f} h".replace(".0 ", " ") if hours < 10 else f"{hours:.0f} h"
    return f"{hours / 24:,.0f} days"


def _repairs(view: LineView) -> str:
    returns, work = view.returns, "job" if view.is_planned else "repair"
    if not returns:
        return ""
    ends = " to end" * view.is_planned
    if len(returns) == 1:
        return f"; the {work} is expected{ends} in {_span(returns[0])}"
    first, last = _span(returns[0]), _span(returns[-1])
    if first == last:
        return f"; the {len(returns)} {work}s are expected{ends} in {first}"
    return f"; the first of {len(returns)} {work}s is expected{ends} in {first}, and the last in {last}"


def prospects(view: LineView) -> str:
    """With the stations held as they are. The worst news comes first."""
    deliveries = sorted(
        view.deliveries.items(), key=lambda item: (not item[1].is_short, item[1].turns_in or 0)
    )
    clauses, safe = [], []
    for name, own in deliveries:
        if own.is_short:
            recovers = (
                "" if own.turns_in is None else f", and has its pressure again in {_span(own.turns_in)}"
            )
            clauses.append(
                f"{name} is short now, by {(own.demand - own.take) * 24 / 1e6:,.3g} Mm³/d{recovers}"
            )
        elif own.turns_in is not None:
            clauses.append(f"{name} keeps its pressure for {_span(own.turns_in)}")
        else:
            safe.append(name)
    if safe:
        keeps = "keeps its" if len(safe) == 1 else "keep their"
        held = "even if no unit comes back" if view.is_weakened else "if no station loses power"
        clauses.append(
            f"{listing_of(safe)} {keeps} pressure throughout the next {duration(LOOK_AHEAD)}, {held}"
        )
    return "; ".join(clauses) + _repairs(view) + "."


def is_at_risk(view: LineView) -> bool:
    return any(own.is_short or own.turns_in is not None for own in view.deliveries.values())
