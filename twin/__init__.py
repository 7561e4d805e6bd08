"""A discrete-event reliability twin for gas compressor stations.

The names in `__all__` are the public API. They load on first use, which keeps the command line quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from twin.errors import InputError, Problem
    from twin.planning.plants import planned
    from twin.records.gaslib import import_gaslib
    from twin.records.reading.log import Records, read_log
    from twin.results.folders import open_run
    from twin.results.result import Result
    from twin.scenario.loading.reader import load, loads
    from twin.scenario.model import Scenario
    from twin.studies.analyse import analyse, rank_schemes
    from twin.studies.backtest import backtest
    from twin.studies.compare import compare
    from twin.studies.couplings import couplings
    from twin.studies.export import export_log
    from twin.studies.fit import fit
    from twin.studies.forecast import forecast, from_log
    from twin.studies.library import check, copy_policy, dumps, list_examples, new, schema
    from twin.studies.new_plant import new_plant
    from twin.studies.optimise import optimise
    from twin.studies.plan import plan
    from twin.studies.report import report
    from twin.studies.run import run
    from twin.studies.schedule import schedule
    from twin.studies.sensitivity import sensitivity
    from twin.studies.validate import validate
    from twin.studies.watch import Action, outlook, watch

_HOMES = {
    "studies.couplings": ("couplings",),
    "records.gaslib": ("import_gaslib",),
    "studies.plan": ("plan",),
    "planning.plants": ("planned",),
    "records.reading.log": ("Records", "read_log"),
    "studies.fit": ("fit",),
    "studies.forecast": ("forecast", "from_log"),
    "studies.backtest": ("backtest",),
    "studies.export": ("export_log",),
    "results.folders": ("open_run",),
    "results.result": ("Result",),
    "errors": ("InputError", "Problem"),
    "scenario.model": ("Scenario",),
    "scenario.loading.reader": ("load", "loads"),
    "studies.analyse": ("analyse", "rank_schemes"),
    "studies.library": ("check", "copy_policy", "dumps", "list_examples", "new", "schema"),
    "studies.compare": ("compare",),
    "studies.new_plant": ("new_plant",),
    "studies.optimise": ("optimise",),
    "studies.report": ("report",),
    "studies.run": ("run",),
    "studies.schedule": ("schedule",),
    "studies.sensitivity": ("sensitivity",),
    "studies.validate": ("validate",),
    "studies.watch": ("Action", "outlook", "watch"),
}

__all__ = [
    "Action",
    "InputError",
    "Problem",
    "Records",
    "Result",
    "Scenario",
    "analyse",
    "backtest",
    "check",
    "compare",
    "copy_policy",
    "couplings",
    "dumps",
    "export_log",
    "fit",
    "forecast",
    "from_log",
    "import_gaslib",
    "list_examples",
    "load",
    "loads",
    "new",
    "new_plant",
    "open_run",
    "optimise",
    "outlook",
    "plan",
    "planned",
    "rank_schemes",
    "read_log",
    "report",
    "run",
    "schedule",
    "schema",
    "sensitivity",
    "validate",
    "watch",
]


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"twin.{home}"), name)
    raise AttributeError(f"module 'twin' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
