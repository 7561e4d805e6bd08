"""What every study command does around its study."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from twin.cli.exits import ExitCode
from twin.cli.output import print_json, progress_bar, say

if TYPE_CHECKING:
    from twin.results.result import Result
    from twin.sampling.options import Progress


@contextmanager
def stopping_cleanly(outcome: str = "nothing was written") -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        print(f"Stopped; {outcome}.", file=sys.stderr)
        raise typer.Exit(ExitCode.INTERRUPTED) from None


def deliver(
    study: Callable[["Progress"], "Result"],
    out: Path | None,
    force: bool,
    as_json: bool,
    name_of: Callable[[str], str],
) -> "Result":
    """Run a study with a progress bar, then save and print its result. `name_of` gives a setting's flag."""
    with stopping_cleanly():
        from twin.cli.summaries import show
        from twin.presentation.answer import layout_of
        from twin.results.folders import check_free

        if out:
            check_free(out, replace=force)
        with progress_bar() as progress:
            result = study(progress)
    if out:
        with stopping_cleanly(f"{out} is either as it was, or holds the whole new run"):
            result.save(out, replace=force)
    # Rows of checks that agree would reassure, before the reader has learnt what was left unchecked.
    first = {"verdict": result.info["verdict"]} if layout_of(result).is_check else {}
    if as_json:
        print_json(first | result.to_dict())
    else:
        if first:
            say(first["verdict"] + "\n", "bold")
        show(result, name_of)
        if out:
            say(f"\nSaved in {out}")
    return result
