"""`python -m tests.benchmarks [NAME ...]`"""

import sys
from importlib import import_module

BENCHMARKS = (
    "station",
    "pairing",
    "fitting",
    "fuzzing",
    "planning",
    "networks",
    "pipelines",
    "compiled",
    "peers",
    "doubt",
    "last_check",
    "forecasts",
    "schedule",
    "commands",
    "advice_speed",
    "advice",
)

if __name__ == "__main__":
    for name in sys.argv[1:] or BENCHMARKS:
        import_module(f"tests.benchmarks.{name}").main()
