"""The options that every simulating study shares."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any, ParamSpec, TypedDict, TypeVar, get_args

from twin.errors import InputError, unknown
from twin.scenario.values.fields import read_share

DEFAULT_SEED = 1
DEFAULT_REPLICATIONS = 200
PRECISION_CAP = 10_000
MOST_WORKERS = 61
ENGINES = ("auto", "simpy", "compiled")

Progress = Callable[[int, int], None]
"""Called with the replications done and the number expected. An exception that it raises stops the study."""


@dataclass(frozen=True)
class Options:
    replications: int | None = None
    precision: float | str | None = None
    seed: int = DEFAULT_SEED
    workers: int | None = None
    engine: str = "auto"
    progress: Progress | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        problems = []
        if self.replications is not None and not _whole(self.replications, 1, 10**9):
            problems.append(
                f"replications: {self.replications!r} is not a whole number from 1 to 1,000,000,000"
            )
        if self.workers is not None and not _whole(self.workers, 1, MOST_WORKERS):
            problems.append(f"workers: {self.workers!r} is not a whole number from 1 to {MOST_WORKERS}")
        if not _whole(self.seed, 0, 2**63 - 1):
            problems.append(f"seed: {self.seed!r} is not a whole number from 0 to 2^63 - 1")
        if self.engine not in ENGINES:
            problems.append(unknown("engine", self.engine, ENGINES))
        try:
            if self.target in (0, 1):
                raise ValueError
        except ValueError:
            problems.append(
                f"precision: {self.precision!r} is not a share between 0 and 1, such as 0.05 or 5%"
            )
        if problems:
            raise InputError(*problems)

    @property
    def target(self) -> float | None:
        """The relative half-width asked for."""
        return None if self.precision is None else read_share(self.precision)

    @property
    def most(self) -> int:
        return int(self.replications or (PRECISION_CAP if self.target else DEFAULT_REPLICATIONS))

    def after(self, done: int) -> "Options":
        """For further replications, whose progress is counted on from so many."""
        report = self.progress
        return replace(self, progress=report and (lambda more, most: report(done + more, done + most)))

    def record(self) -> dict[str, Any]:
        return {
            "replications": self.most,
            "precision": self.target,
            "workers": self.workers,
            "engine": self.engine,
        }


class FixedSimulation(TypedDict, total=False):
    """The fields of `Options` as a study's keywords, for a study that cannot stop at a precision."""

    replications: int | None
    seed: int
    workers: int | None
    engine: str
    scheduler: str | None
    progress: Progress | None


class Simulation(FixedSimulation, total=False):
    precision: float | str | None


_Arguments = ParamSpec("_Arguments")
_Answer = TypeVar("_Answer")


def simulating(study: Callable[_Arguments, _Answer]) -> Callable[_Arguments, _Answer]:
    """For a study whose last parameter is `**simulation: Unpack[Simulation]`, or `FixedSimulation`.

    `help` then shows each of those keywords with its default, and any other keyword is refused.
    """
    written = inspect.signature(study)
    *own, shared = written.parameters.values()
    (keywords,) = get_args(shared.annotation)
    spelled_out = [
        option.replace(kind=option.KEYWORD_ONLY)
        for option in inspect.signature(Options).parameters.values()
        if option.name in keywords.__annotations__
    ]
    signature = written.replace(parameters=[*own, *spelled_out])

    @wraps(study)
    def checked(*by_place: _Arguments.args, **by_name: _Arguments.kwargs) -> _Answer:
        for name in by_name:
            if name not in signature.parameters:
                raise TypeError(f"{study.__name__}() got an unexpected keyword argument {name!r}")
        return study(*by_place, **by_name)

    checked.__signature__ = signature  # type: ignore[attr-defined]
    return checked


def _whole(value: Any, least: int, most: int) -> bool:
    return hasattr(value, "__index__") and not isinstance(value, bool) and least <= value <= most
