"""A network's demands and capacities over the horizon, as rows with shares of the time."""

from typing import NamedTuple

import numpy as np

from twin.analytic import distributions
from twin.analytic.solution import NoFormulaError
from twin.results.totals import Floats
from twin.scenario.model import Scenario
from twin.scenario.values.amounts import Amount

_FEWEST_POINTS = 150
_MOST_POINTS = 50_000


class Profile(NamedTuple):
    values: dict[Amount, Floats]
    shares: Floats
    in_order: bool  # Whether the rows follow each other in time.
    points: int = 1  # How many neighbouring rows stand for the values of a continuous distribution.

    def grid_error(self, chances: Floats) -> float:
        """A bound on the relative error of these chances' mean: a jump may lie anywhere between points."""
        mean = float(self.shares @ chances)
        if self.points == 1 or not mean:
            return 0.0
        shares = self.shares.reshape(-1, self.points)
        steps = np.abs(np.diff(chances.reshape(shares.shape)))
        return float((steps * np.maximum(shares[:, 1:], shares[:, :-1])).sum()) / 2 / mean


def profile_of(scenario: Scenario, amounts: list[Amount], rows: int) -> Profile:
    """A continuous law gets as many points as make about this many `rows`."""
    horizon = scenario.horizon
    drawn = [amount for amount in amounts if amount.law]
    if len(drawn) > 1:
        raise NoFormulaError("more than one of its amounts is drawn from a law")
    steps = {amount.step for amount in amounts if amount.step and not amount.law}
    edges = np.unique(np.concatenate([[0.0, horizon], *(np.arange(0, horizon, step) for step in steps)]))
    middles = (edges[1:] + edges[:-1]) / 2
    shares = np.diff(edges) / horizon
    values = {
        a: np.array(a.values)[(middles // (a.step or np.inf)).astype(int) % len(a.values)]
        for a in amounts
        if not a.law
    }
    if not drawn:
        return Profile(values, shares, True)
    law = drawn[0].law
    count = min(max(rows // len(shares), _FEWEST_POINTS), _MOST_POINTS)
    assert law
    if atoms := distributions.atoms(law):
        points = np.array(atoms)
        weights = np.full(len(atoms), 1 / len(atoms))
    else:
        # The quantiles are finest in the tails, where shortages are.
        cuts = (1 + np.sin(np.pi / 2 * np.sin(np.linspace(-np.pi / 2, np.pi / 2, count + 1)))) / 2
        points = distributions.distribution(law).ppf(((cuts[1:] + cuts[:-1]) / 2).clip(1e-16, 1 - 1e-16))
        weights = np.diff(cuts)
    values = {other: np.repeat(own, len(points)) for other, own in values.items()}
    values[drawn[0]] = np.tile(points, len(shares))
    return Profile(values, np.outer(shares, weights).ravel(), False, 1 if atoms else count)
