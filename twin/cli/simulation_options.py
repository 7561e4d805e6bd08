"""The options that say how to simulate."""

from dataclasses import asdict, dataclass
from typing import Annotated, Any

from typer import Option

from twin.sampling.options import DEFAULT_SEED


def _option(*names: str, metavar: str | None = None, help: str) -> Any:
    return Option(*names, metavar=metavar, help=help, rich_help_panel="Simulation")


def replications_option(help: str) -> Any:
    return _option("--replications", "-n", help=help)


SEED = _option(help="The same seed gives the same figures.")


@dataclass(frozen=True)
class FixedSimulation:
    """For a study that cannot stop at a precision. The fields are named as the studies' arguments."""

    replications: Annotated[
        int | None, replications_option("How many (default 200; with doubts, 1,600 or more).")
    ] = None
    seed: Annotated[int, SEED] = DEFAULT_SEED
    workers: Annotated[
        int | None, _option(help="Cores to use (default: all); figures do not depend on it.")
    ] = None
    engine: Annotated[str, _option(metavar="auto|simpy|compiled", help="The simulation engine.")] = "auto"
    scheduler: Annotated[str | None, _option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None

    def keywords(self, **others: Any) -> dict[str, Any]:
        """These options and the others, to pass on to a study."""
        return asdict(self) | others


@dataclass(frozen=True)
class Simulation(FixedSimulation):
    replications: Annotated[
        int | None,
        replications_option(
            "How many (default 200; with doubts, 1,600 or more); with --precision, the cap (default 10,000)."
        ),
    ] = None
    precision: Annotated[
        str | None,
        _option(
            metavar="SHARE",
            help="Run until the system's unavailability is known to this relative half-width, such as 5%.",
        ),
    ] = None
