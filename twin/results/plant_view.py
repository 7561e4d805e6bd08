"""What a trajectory shows at one moment, or in one window of time."""

from dataclasses import dataclass

import polars as pl

_TIME = pl.col("time")


@dataclass(frozen=True)
class Scene:
    units: dict[str, tuple[str, str | None]]
    """Each unit's state, and its cause."""
    values: dict[tuple[str, str], float]
    """By subject and quantity."""


def state_changes(events: pl.DataFrame) -> pl.DataFrame:
    """The events, without the derates, hidden failures and tasks that leave a unit's state as it is."""
    event = pl.col("event")
    state = pl.col("state")
    is_degraded_or_hidden = (event == "failure") & state.eq_missing(state.shift().over("unit"))
    return events.filter(~is_degraded_or_hidden, (event != "task") | (state == "maintenance"))


def scene_at(events: pl.DataFrame, outputs: pl.DataFrame, time: float) -> Scene:
    units = state_changes(events.filter(time >= _TIME)).unique("unit", keep="last", maintain_order=True)
    last = outputs.filter(time >= _TIME).unique(["subject", "quantity"], keep="last", maintain_order=True)
    values = {
        (subject, name): value for subject, name, value in last.select("subject", "quantity", "value").rows()
    }
    for store, since in last.filter(quantity="level").select("subject", "time").rows():
        values[store, "level"] += values[store, "flow"] * (time - since)
    return Scene(
        {unit: (state, cause) for unit, state, cause in units.select("unit", "state", "cause").rows()}, values
    )


def spans(frame: pl.DataFrame, owner: list[str], first: float, last: float) -> pl.DataFrame:
    """The rows that hold for some of the window, with `time` and `until` cut to it."""
    past = frame.filter(last >= _TIME).with_columns(until=_TIME.shift(-1, fill_value=last).over(owner))
    return past.with_columns(_TIME.clip(first)).filter(pl.col("until") > _TIME)


def settled_events(events: pl.DataFrame, time: float, most: int) -> pl.DataFrame:
    """The latest changes, newest first, without the states that lasted no time."""
    past = events.filter(time >= _TIME, pl.col("event") != "initial").tail(20 * most)
    is_settled = pl.struct("unit", "time").is_last_distinct()
    shown = pl.col("event").is_in(["failure", "task", "found"]) | is_settled
    return past.filter(shown).tail(most).reverse()


def next_event(events: pl.DataFrame, time: float) -> float | None:
    later = events.filter(time + 1e-9 < _TIME)["time"]
    return float(later[0]) if len(later) else None
