"""The options that say where a result goes."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from twin.cli.delivery import deliver
from twin.presentation.flags import flag

if TYPE_CHECKING:
    from twin.results.result import Result
    from twin.sampling.options import Progress

_PANEL = "Output"

Force = Annotated[
    bool, Option("--force", help="Replace earlier output of the same name.", rich_help_panel=_PANEL)
]
Json = Annotated[
    bool, Option("--json", help="Print one JSON object and nothing else.", rich_help_panel=_PANEL)
]


@dataclass(frozen=True)
class Output:
    """For a command that gives a `Result`."""

    out: Annotated[Path | None, Option(metavar="DIR", help="Write a run folder.", rich_help_panel=_PANEL)] = (
        None
    )
    force: Force = False
    json: Json = False

    def deliver(
        self, study: Callable[["Progress"], "Result"], name_of: Callable[[str], str] = flag
    ) -> "Result":
        return deliver(study, self.out, self.force, self.json, name_of)
