"""What we tell users when their input cannot be used."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass

KeyPath = tuple[str | int, ...]


@dataclass(frozen=True)
class Problem:
    """One fault in a user's input, and where it is."""

    message: str
    file: str | None = None
    line: int | None = None
    key: str | None = None

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part)
        return ": ".join(part for part in (place, self.key, self.message) if part)


class InputError(ValueError):
    """The input cannot be used; `problems` lists every fault that was found."""

    def __init__(self, *problems: Problem | str) -> None:
        super().__init__(*problems)
        self.problems = tuple(Problem(p) if isinstance(p, str) else p for p in problems)

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class SolverError(ArithmeticError):
    """A numerical method has found no solution, so there is no figure."""


class CompileError(RuntimeError):
    """Machine code cannot be made or loaded. Each argument is a line of the message."""

    def __str__(self) -> str:
        return "\n".join(map(str, self.args))


def nearest(word: str, choices: Iterable[str]) -> str | None:
    by_folded = {choice.casefold(): choice for choice in choices}
    found = difflib.get_close_matches(word[:200].casefold(), by_folded, n=1)
    return by_folded[found[0]] if found else None


def unknown(what: str, word: object, choices: Iterable[str]) -> str:
    """Say that `word` is no valid `what`, and name the nearest that is."""
    names = sorted(choices)
    if match := nearest(str(word), names):
        hint = f"did you mean {match!r}?"
    elif names:
        hint = "choose from " + ", ".join(names[:20]) + (", …" if len(names) > 20 else "")
    else:
        hint = "none is defined"
    return f"unknown {what} {quoted(word)}; {hint}"


def quoted(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 80 else text[:77] + "…"
