"""A study's options as the command line spells them."""

import shlex
from collections.abc import Mapping
from typing import Any

# The settings whose flag has another name than in the API.
_FLAGS = {"since": "--from", "pins": "--pin", "policies": "--policy"}


def flag(setting: str) -> str:
    return _FLAGS.get(setting, f"--{setting.replace('_', '-')}")


def command_line(study: str, options: Mapping[str, Any]) -> str:
    """The command that asks a study with these options, given by their names in the API."""
    words = ["twin", study, "FILE"]
    for setting, value in options.items():
        if value is True:
            words.append(flag(setting))
        elif value is not None and value is not False:
            for item in value if isinstance(value, list) else [value]:
                words += [flag(setting), str(item)]
    return shlex.join(words)
