"""A command's questions: asked on a terminal, and listed anywhere else."""

import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import fields, is_dataclass, replace
from functools import reduce, wraps
from typing import Any

from twin.cli.output import print_json, printable
from twin.errors import InputError, Problem
from twin.files.questions import BadRow, Blank, Options, Question, arguments_of, flags_of, with_answer


def asking(command: Callable[..., None]) -> Callable[..., None]:
    """The command is begun again with the answers, just as if they had been given as flags."""

    @wraps(command)
    def with_answers(**given: Any) -> None:
        as_json = getattr(given.get("output"), "json", False)
        answers: Options = {}
        while True:
            try:
                return command(**{name: _with_flags(group, answers) for name, group in given.items()})
            except InputError as error:
                if not any(isinstance(problem, Question) for problem in error.problems):
                    raise
                refusal = error
            is_attended = not as_json and sys.stdin and sys.stdin.isatty() and sys.stderr.isatty()
            if not is_attended or (more := with_answer(answers, _ask(refusal.problems))) == answers:
                raise _listed(refusal.problems, as_json=as_json)
            answers = more
            _tell(f"\nThese flags give the same answers: {' '.join(flags_of(answers))}\n")

    return with_answers


def _with_flags(group: Any, answers: Options) -> Any:
    if not (answers and is_dataclass(group)) or isinstance(group, type):
        return group
    own = {field.name: field for field in fields(group)}
    for option, value in answers.items():
        for flag, text in arguments_of({option: value}):
            if (name := flag.removeprefix("--").replace("-", "_")) not in own:
                continue
            is_repeated = isinstance(value, dict | list | tuple)
            group = replace(group, **{name: [*(getattr(group, name) or ()), text] if is_repeated else value})
    return group


def _listed(problems: Sequence[Problem], *, as_json: bool) -> InputError:
    questions = [one for one in problems if isinstance(one, Question)]
    likely: Options = reduce(with_answer, (one.choices[0].options for one in questions if one.choices), {})
    flags = " ".join(flags_of(likely))
    if as_json:
        print_json(
            {
                "questions": list(map(_as_data, questions)),
                "likely": {"options": likely, "arguments": _arguments(likely)},
                "problems": [str(one) for one in problems if not isinstance(one, Question)],
            }
        )
    lines: list[Problem | str] = []
    for before, one in zip((None, *problems), problems, strict=False):
        lines.append(one)
        if isinstance(one, Question) and not isinstance(before, BadRow):
            lines += (f"    {row}" for row in one.rows)
    if flags:
        lines.append(f"To take every likely answer, add: {flags}")
    return InputError(*lines)


def _as_data(asked: Question) -> dict[str, Any]:
    choices = [
        {"label": one.label, "options": one.options, "arguments": _arguments(one.options)}
        for one in asked.choices
    ]
    return {
        "text": asked.text,
        "file": asked.file,
        "about": asked.blank.entry if asked.blank else asked.key,
        "rows": asked.rows,
        "choices": choices,
        "flag": _arguments(asked.blank.filled(""))[0] if asked.blank else None,
    }


def _arguments(options: Options) -> list[str]:
    return [word for pair in arguments_of(options) for word in pair if word is not None]


def _ask(problems: Sequence[Problem]) -> Options:
    """Up to the first answer that is not the likely one: the later questions were found by taking that."""
    questions = [one for one in problems if isinstance(one, Question)]
    is_refused = any(not isinstance(one, Question | BadRow) for one in problems)
    if is_refused and not any(one.choices for one in questions):
        return {}
    answers: Options = {}
    try:
        for one in questions:
            _tell("\n" + str(Problem(one.text, one.file, None, one.key)))
            for row in one.rows:
                _tell(f"    {row}")
            answer = _typed(one.blank) if one.blank else _picked(one)
            answers = with_answer(answers, answer)
            if one.choices and answer != one.choices[0].options:
                break
    except EOFError:
        _tell("")
        return {}
    return answers


def _picked(asked: Question) -> Options:
    numbered = {str(number): choice for number, choice in enumerate(asked.choices, 1)}
    for number, choice in numbered.items():
        _tell(f"  {number}. {choice.label}")
    while (reply := _reply("Enter takes 1, Ctrl-C stops: ") or "1") not in numbered:
        _tell("Type one of the numbers above.")
    return numbered[reply].options


def _typed(blank: Blank) -> Options:
    while not re.fullmatch(blank.form, reply := _reply("> ")):
        _tell("Type a number with its unit, such as 16 MW." if blank.entry else "Type a number.")
    return blank.filled(int(reply) if re.fullmatch(r"\d{1,15}", reply) else reply)


def _reply(prompt: str) -> str:
    # On standard error, since the result may be going to a file.
    print(prompt, end="", file=sys.stderr, flush=True)
    if not (line := sys.stdin.readline()):
        raise EOFError
    return line.strip()


def _tell(text: str) -> None:
    print(printable(text), file=sys.stderr)
