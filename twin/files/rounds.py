"""All questions in one round: each is answered on trial, to learn which others lie behind it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

from twin.errors import InputError, Problem
from twin.files.questions import BadRow, Options, Question, contradicts, with_answer

Outcome = TypeVar("Outcome")
Answering = Callable[[Question], Options | None]
"""None for a question that it cannot answer."""
_MOST_TRIES = 20


class NoMoreQuestions(InputError):
    """Ends an attempt on trial early: its result would be thrown away."""


@dataclass(frozen=True)
class Round(Generic[Outcome]):
    answered: tuple[Problem, ...]
    """The questions that were met, with the bad rows that they are about."""
    outcome: Outcome | InputError
    """With those answers."""

    @property
    def questions(self) -> list[Question]:
        return [one for one in self.answered if isinstance(one, Question)]

    def taking_the_answers(self) -> Outcome:
        if isinstance(self.outcome, InputError):
            raise self.outcome
        return self.outcome

    def unless_asked(self) -> Outcome:
        """Nobody has agreed to the answers on trial, so any question is a refusal."""
        if not self.answered:
            return self.taking_the_answers()
        left = self.outcome.problems if isinstance(self.outcome, InputError) else ()
        raise InputError(*{str(one): one for one in (*self.answered, *left)}.values())


def likely_answer(asked: Question) -> Options | None:
    return asked.choices[0].options if asked.choices else None


def one_round(
    attempt: Callable[[Options], Outcome], options: Options, answer_to: Answering = likely_answer
) -> Round[Outcome]:
    """With no question there is one `attempt`."""
    answered: list[Problem] = []
    tries = 0
    while True:
        try:
            return Round(tuple(answered), attempt(options))
        except InputError as error:
            answers: Options = {}
            met: list[Problem] = []
            for one in error.problems:
                answer = answer_to(one) if isinstance(one, Question) else None
                # Of two columns that would take one role, the second is asked about once the first has it.
                if answer and not contradicts(answers, answer):
                    answers = with_answer(answers, answer)
                    met.append(one)
                elif isinstance(one, BadRow):
                    met.append(one)
            tries += 1
            if with_answer(options, answers) == options or tries > _MOST_TRIES:
                return Round(tuple(answered), error)
            answered += met
            options = with_answer(options, answers)
