"""A reader's questions as a form: each a pick list with the likely answer chosen, and its rows beside it."""

import json
from collections.abc import Callable, Collection
from typing import Any

from dash import ALL, Dash, Input, Output, State, dcc, html, no_update, set_props

from twin.files.questions import Choice, Options, Question
from twin.files.rounds import Outcome, Round, one_round

from . import parts

Picks = dict[str, list[str]]
"""By the key of a log: the answers that were picked in the place of the likely ones."""
PICKS, SHEET = "log-picks", "log-picked-sheet"


def stores() -> list[Any]:
    """`SHEET` changes when a pick opens another sheet, which has other columns."""
    return [dcc.Store(id=PICKS, storage_type="session"), dcc.Store(id=SHEET)]


def picked_for(key: str, picks: Picks | None) -> list[str]:
    return (picks or {}).get(key, [])


def _value(choice: Choice) -> str:
    return json.dumps(choice.options, sort_keys=True)


def _chosen(asked: Question, picked: Collection[str]) -> Choice:
    return next((choice for choice in asked.choices if _value(choice) in picked), asked.choices[0])


def answered(
    attempt: Callable[[Options], Outcome], options: Options, picked: Collection[str]
) -> Round[Outcome]:
    """With the answers that the form shows."""
    return one_round(
        attempt, options, lambda asked: _chosen(asked, picked).options if asked.choices else None
    )


def form(questions: list[Question], key: str, picked: Collection[str]) -> Any:
    def field(number: int, asked: Question) -> Any:
        choices = {_value(choice): choice.label[:1].upper() + choice.label[1:] for choice in asked.choices}
        pick = parts.select(
            {"answer": number, "log": key},
            f"“{asked.key}”: {asked.text}" if asked.key else asked.text,
            parts.labelled(choices),
            _value(_chosen(asked, picked)),
        )
        return html.Div(
            [pick, html.Div(list(map(html.P, asked.rows)), className="rows")], className="question"
        )

    if not questions:
        return None
    return parts.card(
        parts.hint("The likely answer is chosen. Change any that is wrong."),
        *(field(number, asked) for number, asked in enumerate(questions)),
        title="Questions on this log",
        kind="stack",
    )


def register(app: Dash) -> None:
    @app.callback(
        Output(PICKS, "data"),
        Input({"answer": ALL, "log": ALL}, "value"),
        State({"answer": ALL, "log": ALL}, "data"),
        State({"answer": ALL, "log": ALL}, "id"),
        State(PICKS, "data"),
        prevent_initial_call=True,
    )
    def pick(values: list[str], lists: list[Any], ids: list[dict[str, Any]], picks: Picks | None) -> Any:
        if not ids:
            return no_update
        before = set(picked_for(key := ids[0]["log"], picks))
        after = set(before)
        for value, choices in zip(values, lists, strict=True):
            offered = [choice["value"] for choice in choices]
            shown = next((one for one in offered if one in before), offered[0])
            if value != shown:
                after = after - set(offered) | {value} - {offered[0]}
        if after == before:
            return no_update
        if any("sheet" in json.loads(value) for value in after ^ before):
            set_props(SHEET, {"data": sorted(after)})
        return (picks or {}) | {key: sorted(after)}
