"""What a study declares about its answer. Every front end reads this, and none asks which study it was."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from twin.presentation.tables import summary
from twin.presentation.tables.summary import TextTable
from twin.results.result import Result

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Charts = Iterator["Figure"]
"""A function that draws them imports the chart modules itself, so that the terminal never loads plotly."""


@dataclass(frozen=True)
class Passage:
    title: str
    lines: list[str]
    lead: str = ""


@dataclass(frozen=True)
class Recommendation:
    passage: Passage
    policy: str | None = None
    """The one that the passage describes, which the report then need not describe again."""
    reasons_title: str = "Findings"
    """The heading over the rest of the verdict."""


def _first_sentence(result: Result) -> str:
    return str(result.info["verdict"]).partition(". ")[0].removesuffix(".") + "."


@dataclass(frozen=True)
class Layout:
    title: str
    tables: Callable[[Result], Iterable[TextTable]] = lambda result: ()
    """The most important first: the report sets that one before the charts."""
    charts: Callable[[Result], Iterable["Figure"]] = lambda result: ()
    headline: Callable[[Result], str] = summary.output_in_brief
    """Stands for the verdict, where the result has none."""
    legend: Callable[[Result], str] = summary.legend
    """What the ranges and margins in the tables mean."""

    is_decision: bool = False
    """Its verdict comes first, and itself tells of the heaviest finding."""
    action: Callable[[Result], str] = _first_sentence
    """A decision in short. The terminal repeats it at the end, since a long answer scrolls."""
    recommendation: Callable[[Result], Recommendation | None] = lambda result: None
    key_figures: Callable[[Result], Iterable[tuple[str, str]]] = lambda result: ()
    """Labels and values, which the report sets above the verdict."""

    is_check: bool = False
    """Its verdict stands before all else, and its tables hold tests, not means with margins."""
    has_tiles: bool = False
    """The page opens with the plant's main figures."""
    names_its_policy: bool = True
    """In the heading. A study of several policies does not."""
    describes_plant: bool = True
    """The report tells the plant and the policies that were studied, in words."""
    lists_failure_modes: bool = True
    draws_doubts: bool = True
    """False if the study takes the central value of each doubted input."""
