"""Printing. Users' text always goes out as text, never as markup or control codes."""

import json
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING, Any

# rich is imported where it is used: `check` needs none of it, and would wait a tenth longer.
if TYPE_CHECKING:
    from rich.console import Console
    from rich.text import Text

_QUIET_SECONDS = 0.7


def printable(text: str) -> str:
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda found: repr(found[0])[1:-1], text)


def _console() -> "Console":
    from rich.console import Console

    return Console(highlight=False, markup=False, emoji=False, width=None if sys.stdout.isatty() else 120)


def say(text: str = "", style: str = "") -> None:
    from rich.text import Text

    _console().print(Text(printable(text), style))


def print_json(data: Any) -> None:
    print(json.dumps(data, indent=1, allow_nan=False, default=str))


def table(
    title: str, headings: Sequence[str], rows: Iterable[Sequence["str | Text"]], *, words: int = 1
) -> None:
    """The first `words` columns hold words; the others hold figures."""
    from rich import box
    from rich.table import Table
    from rich.text import Text

    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for place, heading in enumerate(headings):
        grid.add_column(
            Text(printable(heading)), justify="left" if place < words else "right", overflow="fold"
        )
    for row in rows:
        grid.add_row(*(cell if isinstance(cell, Text) else Text(printable(cell)) for cell in row))
    if grid.row_count:
        say()
        say(title, "bold")
        _console().print(grid)


@contextmanager
def progress_bar(what: str = "replications") -> Iterator[Callable[[int, int], None]]:
    """A bar on standard error, once the work has lasted long enough to need one."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    console, began = Console(stderr=True), monotonic()
    bar = Progress(
        BarColumn(), MofNCompleteColumn(), what, TimeRemainingColumn(), console=console, transient=True
    )
    task = bar.add_task(what)

    def update(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        if console.is_terminal and not bar.live.is_started and monotonic() - began > _QUIET_SECONDS:
            bar.start()

    try:
        yield update
    finally:
        if bar.live.is_started:
            bar.stop()
