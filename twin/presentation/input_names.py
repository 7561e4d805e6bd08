"""A scenario's inputs in the words of an engineer, and not as paths."""

from twin.errors import KeyPath

_WORDS = {
    "repair": "repair time",
    "life_after_repair": "life after a repair",
    "travel": "travel time",
    "lead": "lead time",
    "every": "interval",
    "above": "loss limit",
    "rate": "hourly rate",
    "callout": "call-out charge",
    "holding": "holding cost",
    "downtime_cost": "price of lost output",
    "restores": "share of age restored",
    "size": "number of teams",
    "probability": "chance",
    "warning": "P–F interval",
    "chance": "chance of detection",
}
_OF_A_TIME = {
    "mean": "mean {}",
    "scale": "characteristic {}",
    "shape": "shape of the {}",
    "sd": "spread of the {}",
}
_OF_A_TIME |= {"min": "shortest {}", "max": "longest {}", "mode": "likeliest {}", "rate": "rate of the {}"}
_TIMES = (
    "life",
    "repair",
    "life_after_repair",
    "travel",
    "lead",
    "every",
    "duration",
    "start_time",
    "life_to_failure",
    "warning",
)


def _word(key: object) -> str:
    return _WORDS.get(str(key), str(key).replace("_", " "))


def input_in_words(keys: KeyPath) -> str:
    """Such as "the mean life of gpu (seals)", or "the overhaul interval"."""
    *owner, last = keys[2:] if keys[0] == "policies" else keys
    what = _word(last)
    if owner and owner[-1] in _TIMES and last in _OF_A_TIME:
        what = _OF_A_TIME[str(last)].format(_word(owner.pop())).replace("rate of the life", "failure rate")
    match owner:
        case []:
            return f"the {what}"
        case ["tasks", task]:
            return f"the {task} {what}" if " " not in what else f"the {what} of the {task}"
        case ["tasks", task, "rework"]:
            return f"the {what.replace('life', 'time to the trip')} of rework after the {task}"
        case ["equipment", kind, _, mode, "rework"]:
            return (
                f"the {what.replace('life', 'time to the trip')} of rework after a repair of {kind} ({mode})"
            )
        case ["equipment", kind, "start_failure"]:
            return f"the {what} of a failed start of {kind}"
        case ["equipment", kind, _, mode]:
            return f"the {what.replace('cost', 'repair cost')} of {kind} ({mode})"
        case ["outages", int(number)]:
            return f"the {what} of outage {number + 1}"
    return f"the {what} of {' '.join(map(str, owner[1:])) or _word(owner[0])}"
