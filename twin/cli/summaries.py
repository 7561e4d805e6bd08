"""Results on the terminal."""

from collections import Counter
from collections.abc import Iterable

from twin.cli.output import say, table
from twin.results import digest
from twin.results.result import Result
from twin.results.wording import UNDEFINED, counted, number

_MOST_CHECKS = 40


def show(result: Result) -> None:
    _VIEWS[result.command](result)
    if result.notes:
        say()
    for note in result.notes:
        say(note, "yellow")
    if result.scenario and result.scenario.assumptions:
        say()
        say("Assumed, not measured:", "bold")
        for assumption in result.scenario.assumptions:
            say(f"- {assumption}")


def _print(listings: Iterable[digest.Listing]) -> None:
    for listing in listings:
        table(listing.title, listing.headings, listing.rows, words=listing.words)


def _run(result: Result) -> None:
    say(digest.heading(result), "bold")
    _print(digest.station_listings(digest.Figures(result)))
    say()
    say("± is the 95% interval of the mean.", "dim")


def _analyse(result: Result) -> None:
    say(digest.heading(result), "bold")
    _print(digest.station_listings(digest.Figures(result)))
    used = result["methods"].group_by("method", "exact", maintain_order=True).agg("subject")
    rows = [
        [method, "exact" if exact else "approximate", ", ".join(list(dict.fromkeys(subjects))[:20])]
        for method, exact, subjects in used.rows()
    ]
    table("Methods", ["Method", "", "For"], rows, words=3)


def _validate(result: Result) -> None:
    say(digest.heading(result), "bold")
    checks = result["checks"].to_dicts()
    judged = [check for check in checks if check["metric"]]
    shown = [c for place, c in enumerate(judged) if place < _MOST_CHECKS or c["verdict"] == "disagrees"]
    for method in dict.fromkeys(check["method"] for check in shown):
        rows = [_check_cells(check) for check in shown if check["method"] == method]
        table(
            f"Twin against {method}", ["Subject", "Metric", "Formula", "Twin", "z", "Verdict"], rows, words=2
        )
    say()
    if len(shown) < len(judged):
        say(f"{len(judged) - len(shown)} more checks are counted below; --json lists them all.", "dim")
    gaps = [
        f"No formula for {check['subject']}: {check['reason']}" for check in checks if not check["metric"]
    ]
    reasons = [f"{c['verdict'].capitalize()}: {c['reason']}." for c in judged if c["reason"]]
    for line in dict.fromkeys(gaps + reasons):
        say(line, "yellow")
    verdicts = Counter(check["verdict"] for check in judged)
    tally = f"{counted(len(judged), 'check')}: " + ", ".join(
        f"{verdict} {n}" for verdict, n in verdicts.items()
    )
    if verdicts["disagrees"]:
        say(f"The twin and an exact formula DISAGREE. {tally}.", "bold red")
    elif verdicts["agrees"]:
        say(f"No exact formula disagrees with the twin. {tally}.", "bold green")
    else:
        say("Nothing could be confirmed." + (f" {tally}." if judged else ""), "bold yellow")


def _check_cells(check: dict[str, float | str | None]) -> list[str]:
    formula, twin, se, z, error = (
        value if isinstance(value := check[key], float) else None
        for key in ("formula", "twin", "se", "z", "error")
    )
    verdict = str(check["verdict"])
    if verdict == "approximation" and error is not None:
        verdict += f", off by {number(error, se, sign='+')}"
    figures = [number(formula, se, 6), number(twin, se, 6), UNDEFINED if z is None else f"{z:+.1f}"]
    return [str(check["subject"]), str(check["metric"]), *figures, verdict]


def _schemes(result: Result) -> None:
    info = result.info
    unit = f" ({info['unit_type']})" if info["unit_type"] else ""
    say(
        f"Connection schemes for ν = {info['nu']:g}{unit}, cold reserves, {counted(info['teams'], 'team')}",
        "bold",
    )
    shown = (
        "production_availability",
        "production_availability_published",
        "availability",
        "availability_published",
    )
    rows = [
        [str(row["rank"]), row["scheme"], row["type"], *(f"{row[column]:.6f}" for column in shown)]
        for row in result["schemes"].to_dicts()
    ]
    headings = ["Productivity,\nexact", "\npublished", "Availability,\nexact", "\npublished"]
    table("Best first", ["Rank", "Scheme", "Type", *headings], rows, words=3)
    say()
    say("Type II units run in series pairs. The published chain lets the idle half of a pair fail.", "dim")


_VIEWS = {"run": _run, "analyse": _analyse, "validate": _validate, "schemes": _schemes}
