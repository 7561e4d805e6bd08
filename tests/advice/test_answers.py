"""Which answer each state of the evidence gets."""

from dataclasses import replace

import pytest

from twin.records.cost_curve import Cycles
from twin.studies.advice.answers import Answer, advise
from twin.studies.advice.evidence import Evidence
from twin.studies.advice.intervals import Curve, Point, longest_step


def evidence(count=40):
    return Evidence(
        ["gpu"], None, cycles=Cycles([0.0] * count, [8000.0] * count, [False] * count, [], [], [], False)
    )


def point(every, cost, chance=0.0, **others):
    seen = (cost, 0.8 * cost, 1.2 * cost) if every <= 8000 else None
    return replace(Point(every, cost, 0.9 * cost, 1.1 * cost, chance, seen, chance, chance), **others)


def advice(*others, regret=10.0):
    longer = [] if others[-1].every > 8000 else [point(12_000, 120)]
    return advise(Curve(point(8000, 100), [*others, *longer], regret, 100), evidence())


@pytest.mark.parametrize(
    ("rival", "regret", "answer"),
    [
        (point(4000, 80, 0.81), 20, Answer.CHANGE),
        (point(4000, 80, 0.79), 20, Answer.CANNOT_TELL),
        (point(4000, 99, 0.99), 1, Answer.KEEP),
        (point(4000, 99, 0.5), 9, Answer.CANNOT_TELL),
        (point(4000, 80, 0.99, chance_seen=0.3), 20, Answer.CANNOT_TELL),
        (point(4000, 80, 0.99, chance_lately=0.1), 20, Answer.CANNOT_TELL),
        (point(16_000, 80, 0.9), 20, Answer.CANNOT_TELL),
        (point(16_000, 80, 0.95), 20, Answer.CHANGE),
    ],
)
def test_the_burden_of_proof_lies_on_the_change(rival, regret, answer):
    assert advice(rival, regret=regret).answer == answer


def test_a_step_past_the_ages_seen_is_never_sure():
    assert advice(point(16_000, 50, 1.0)).chance < 0.9


def test_a_twin_that_leaves_the_band_gives_way_to_the_records():
    found = advice(point(4000, 130, 0.0, seen=(70, 60, 85), chance_seen=0.95, chance_lately=0.9))
    assert (found.answer, found.rival.every, found.saving) == (Answer.CHANGE, 4000, 30)
    assert found.strays_at is found.rival


def test_fewer_cycles_allow_a_shorter_step():
    steps = [longest_step(8000, evidence(count)) for count in (3, 8, 20, 500)]
    assert steps[0] < 9000 < steps[1] < steps[2] == steps[3] == 16_000


def test_an_interval_is_not_called_the_best_while_the_cost_still_falls_beyond_it():
    assert advice(point(6400, 104), point(10_000, 98.5, 0.9), regret=2).answer == Answer.CANNOT_TELL


def test_intervals_that_cost_nearly_the_same_are_named():
    found = advice(point(2000, 90, 0.9), point(3000, 81, 0.9), point(4000, 80, 0.9), point(6000, 88, 0.9))
    assert (found.rival.every, found.as_good) == (4000, (3000, 4000))


def test_a_few_cycles_cannot_show_that_an_interval_is_the_best():
    curve = Curve(point(8000, 100), [point(6400, 104), point(10_000, 105)], 1, 100)
    assert [advise(curve, evidence(count)).answer for count in (4, 40)] == [Answer.CANNOT_TELL, Answer.KEEP]
