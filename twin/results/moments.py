"""Running means and covariances, in memory that does not grow with the replications."""

import numpy as np

from twin.results.totals import Floats


class Moments:
    """The moments of a few variables for each metric, merged batch by batch (Chan, Golub and LeVeque)."""

    def __init__(self, variables: int, metrics: int) -> None:
        self.count = 0
        self.mean = np.zeros((variables, metrics))
        self.scatter = np.zeros((variables, variables, metrics))

    def add(self, batch: Floats) -> None:
        """`batch` is indexed by variable, replication and metric."""
        added = batch.shape[1]
        mean = batch.mean(axis=1)
        centred = batch - mean[:, None]
        shift = mean - self.mean
        total = self.count + added
        self.scatter += np.einsum("arm,brm->abm", centred, centred)
        self.scatter += shift[:, None] * shift[None] * (self.count * added / total)
        self.mean += shift * (added / total)
        self.count = total

    def standard_error(self, gradient: Floats) -> Floats:
        """That of a function of the means with this gradient (the delta method). NaN for one replication."""
        if self.count < 2:
            return np.full(self.mean.shape[1], np.nan)
        terms = gradient[:, None] * self.scatter * gradient[None]
        scatter = terms.sum(axis=(0, 1))
        error = np.sqrt(np.maximum(scatter, 0) / (self.count * (self.count - 1)))
        # What is left when equal terms cancel is rounding, not spread.
        rounding = (scatter < 1e-13 * np.abs(terms).sum(axis=(0, 1))) | (
            error < 1e-12 * np.abs(gradient * self.mean).sum(axis=0)
        )
        return np.where(rounding, 0.0, error)
