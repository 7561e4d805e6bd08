"""Linear algebra of Markov chains, given the sparse matrix of their rates."""

from math import ceil, inf, log
from typing import Any

import numpy as np
from scipy import sparse
from scipy.linalg import expm
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import expm_multiply, splu

from twin.analytic.solution import NoFormulaError
from twin.results.totals import Floats

_DIRECT = 1500  # states, up to which the balance equations are solved by factorisation
_DENSE = 300  # states, up to which the matrix exponential is formed whole


def generator(rates: Any) -> Any:
    """The matrix that turns probabilities into their rate of change."""
    return sparse.csc_array(rates.T - sparse.diags_array(rates.sum(axis=1)))


def stationary(rates: Any) -> Floats:
    _, labels = connected_components(rates, connection="strong")
    sources, targets = rates.nonzero()
    closed = np.setdiff1d(labels, labels[sources[labels[sources] != labels[targets]]])
    if len(closed) > 1:
        raise NoFormulaError("its long run depends on the luck of its first failures")
    kept = np.flatnonzero(labels == closed[0])
    shares = np.zeros(rates.shape[0])
    shares[kept] = _balance(generator(rates[kept][:, kept])) if len(kept) > 1 else 1.0
    return np.asarray(shares / shares.sum())


def _balance(change: Any) -> Floats:
    if change.shape[0] <= _DIRECT:
        rest = splu(-change[1:, 1:], diag_pivot_thresh=0).solve(change[1:, [0]].toarray().ravel())
        return np.concatenate([[1.0], rest])
    # Gauss-Seidel only adds, so the smallest probabilities keep their digits.
    lower = splu(-sparse.tril(change, format="csc"), permc_spec="NATURAL", diag_pivot_thresh=0)
    upper = sparse.triu(change, 1, format="csr")
    shares = np.full(change.shape[0], 1e-30)
    shares[0] = 1.0
    for _ in range(5000):
        before = shares
        shares = 0.9 * lower.solve(upper @ shares) + 0.1 * shares
        shares /= shares.sum()
        if np.all(np.abs(shares - before) <= 1e-11 * shares + 1e-30):
            return np.asarray(shares)
    raise NoFormulaError("its Markov chain did not converge")


def settling_time(rates: Any, opening: Floats, shares: Floats) -> float:
    """The hours until the distance from the long run is a thousandth of the time outside the usual state."""
    pace = 1.2 * rates.sum(axis=1).max()
    if not pace:
        return 0.0
    step = sparse.csr_array(sparse.eye_array(len(shares)) + generator(rates) / pace)
    near = max(1e-3 * (1 - shares.max()), 1e-12)
    gap = opening - shares
    distances = []
    for count in range(ceil(3e7 / (step.nnz + 3000))):
        distances.append(float(np.abs(gap).sum()))
        if distances[-1] < near:
            return float((count + 5) / pace)
        gap = step @ gap
    decay = log(distances[len(distances) // 2] / distances[-1]) / (len(distances) / 2)
    return float((len(distances) + log(distances[-1] / near) / decay) / pace) if decay > 0 else inf


def stepped(rates: Any, jumps: Any, step: float) -> tuple[Floats, Floats, float]:
    """Solve a chain that also makes `jumps` after each `step` hours.

    Returns the shares of time, the jumps an hour from each state, and the settling time.
    """
    size = rates.shape[0]
    over = np.zeros((size, size))
    within = np.zeros((size, size))
    count, labels = connected_components(rates, connection="weak")
    for label in range(count):
        own = np.flatnonzero(labels == label)
        both = np.zeros((2 * len(own), 2 * len(own)))
        both[:, : len(own)] = np.vstack([generator(rates[own][:, own]).toarray() * step, np.eye(len(own))])
        over[np.ix_(own, own)], within[np.ix_(own, own)] = np.split(expm(both)[:, : len(own)].clip(0), 2)
    moves = over.T @ jumps
    np.fill_diagonal(moves, 0.0)
    embedded = sparse.csr_array(moves / step)
    opening = stationary(embedded)
    return within @ opening, over @ opening / step, settling_time(embedded, np.eye(1, size)[0], opening)


class Transient:
    """Carries probabilities through time."""

    def __init__(self, rates: Any) -> None:
        size = rates.shape[0]
        self.size = size
        self.with_integral = sparse.csc_array(
            sparse.block_array(
                [[generator(rates), sparse.csc_array((size, size))], [sparse.eye_array(size) / 8760, None]]
            )
        )
        self.effort_per_hour = 0 if size <= _DENSE else rates.sum(axis=1).max() * rates.nnz
        self.over: dict[float, Floats] = {}

    def after(self, shares: Floats, hours: float) -> tuple[Floats, Floats]:
        """The probabilities after `hours`, and the time spent in each state."""
        if self.size > _DENSE:
            both = expm_multiply(self.with_integral * hours, np.concatenate([shares, np.zeros(self.size)]))
        else:
            if hours not in self.over:
                self.over[hours] = expm(self.with_integral.toarray() * hours)[:, : self.size]
            both = self.over[hours] @ shares
        return both[: self.size].clip(0), both[self.size :].clip(0) * 8760
