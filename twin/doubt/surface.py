"""A response surface: a figure's expected value for given inputs, by regression on the drawn ones.

The terms are made orthogonal. Those that stand out from the noise are kept; the others are shrunk together to
the variance that noise does not explain, so that many small doubts still add up.
"""

from collections.abc import Sequence
from functools import lru_cache
from itertools import chain, combinations_with_replacement, zip_longest

import numpy as np

from twin.doubt.draws import STRATA, Draw, draw_of
from twin.results.totals import Floats
from twin.scenario.doubted import Input

FEWEST_REPLICATIONS = STRATA
POINTS = range(8000)
"""The doubt is summed over these draws. They are the same for any seed, and need no simulation."""
_STANDS_OUT = 3.0  # standard errors
_MOST_INTERACTING = 7
_ROWS_A_TERM = 4


def enough_for(inputs: Sequence[Input]) -> int:
    """The fewest replications that can tell these doubts from simulation noise."""
    return max(FEWEST_REPLICATIONS, _ROWS_A_TERM * len(inputs))


class Points:
    """The inputs at `POINTS`."""

    def __init__(self, inputs: Sequence[Input]) -> None:
        self.inputs = inputs
        self.draws = [draw_of(input, "points", POINTS) for input in inputs]
        self.features = [draw.features() for draw in self.draws]

    def given(self, place: int, figures: Floats) -> Floats:
        """The expected value of each column at each point, if only the input at `place` were known."""
        terms = np.column_stack([np.ones(len(POINTS)), *map(_standard, self.features[place])])
        return np.asarray(terms @ np.linalg.lstsq(terms, figures, rcond=1e-9)[0])


class Surface:
    """`leading` has a row for each replication, and the figures by which interactions are chosen."""

    def __init__(self, points: Points, seed: int, replications: range, leading: Floats) -> None:
        self.rows = len(replications)
        most = len(replications) // _ROWS_A_TERM
        draws: list[Draw] = [draw_of(input, seed, replications) for input in points.inputs]
        both = [
            [np.concatenate(pair) for pair in zip(draw.features(), at_points, strict=True)]
            for draw, at_points in zip(draws, points.features, strict=True)
        ]
        terms = [_standard(term) for term in chain(*zip_longest(*both)) if term is not None][:most]
        kept = self._take(terms)
        size, noise = self._coefficients(leading - leading.mean(axis=0))
        weight = np.maximum(size**2 / np.maximum(noise, 1e-300) - _STANDS_OUT**2, 0).sum(axis=1)
        chief = [terms[kept[place]] for place in np.argsort(-weight)[:_MOST_INTERACTING] if weight[place]]
        self._take([*terms, *(a * b for a, b in combinations_with_replacement(chief, 2))][:most])

    def _take(self, terms: list[Floats]) -> Floats:
        """Orthogonalise the terms, and return the places of those that add to the ones before them."""
        table = np.column_stack([np.ones(self.rows + len(POINTS)), *terms])
        kept = np.flatnonzero(np.abs(np.diag(np.linalg.qr(table[: self.rows], "r"))) > 1e-5 * self.rows**0.5)
        terms_at_rows, triangle = np.linalg.qr(table[: self.rows, kept])
        self.terms = terms_at_rows[:, 1:]
        at_points = (table[self.rows :, kept] @ np.linalg.inv(triangle))[:, 1:]
        # A polynomial is not to be followed far beyond the draws that it was fitted to.
        at_points = np.clip(at_points, 1.5 * self.terms.min(axis=0), 1.5 * self.terms.max(axis=0))
        self.at_points = at_points - at_points.mean(axis=0)
        return np.asarray(kept[1:] - 1)

    def _coefficients(self, centred: Floats) -> tuple[Floats, Floats]:
        """The coefficients and their variances, which allow for uneven noise (White, 1980)."""
        size = self.terms.T @ centred
        squares = self.terms**2
        leverage = np.minimum(squares.sum(axis=1, keepdims=True) + 1 / self.rows, 0.9)
        return size, squares.T @ ((centred - self.terms @ size) ** 2 / (1 - leverage))

    def expected(self, figures: Floats, mean: Floats, points: int = len(POINTS)) -> Floats:
        """Each column's expected value at each point. Over the points it averages to `mean`."""
        found = np.tile(mean, (points, 1))
        varies = np.ptp(figures, axis=0) > 0
        size, noise = self._coefficients(figures[:, varies] - figures[:, varies].mean(axis=0, dtype=float))
        weak = size**2 <= _STANDS_OUT**2 * noise
        chance = (noise * weak).sum(axis=0) + np.sqrt(2 * (noise**2 * weak).sum(axis=0))
        unexplained = 1 - chance / np.maximum((size**2 * weak).sum(axis=0), 1e-300)
        share = np.where(weak, unexplained, 1 - noise / np.maximum(size**2, 1e-300))
        found[:, varies] += self.at_points[:points] @ (size * np.sqrt(np.maximum(share, 0)))
        return found

    def noise(self, figures: Floats) -> Floats:
        """For each point, a draw of the sampling error in the columns' means."""
        centred = figures - figures.mean(axis=0)
        residuals = centred - self.terms @ (self.terms.T @ centred)
        spread = np.linalg.qr(residuals, "r") / np.sqrt(self.rows * (self.rows - self.terms.shape[1] - 1))
        return np.asarray(_normals(len(spread)) @ spread)


@lru_cache(maxsize=4)
def _normals(columns: int) -> Floats:
    half = np.random.default_rng(0).standard_normal((len(POINTS) // 2, columns))
    return np.concatenate([half, -half])


def _standard(term: Floats) -> Floats:
    return np.asarray(
        (term - term.mean()) / (term.std() if term.std() > 1e-12 * abs(term.mean()) else np.inf)
    )
