"""What a new plant's file says of a mode before `fit` gives it a distribution: what its repair restores,
and the prior of its life."""

from collections.abc import Sequence
from math import exp, hypot, log
from typing import Any

import numpy as np

from twin.doubt.families import WEIBULL
from twin.records.fitting import repairable
from twin.records.fitting.likelihood import fit_law
from twin.records.fitting.posterior import under_weak_prior
from twin.records.fitting.subject_fit import rounded
from twin.records.history.spells import Clock, Spells
from twin.scenario.values.doubts import Z_90

ENOUGH_ALONE = 15
"""With fewer failures than this, a mode borrows from the same cause on other types of unit."""
FEWEST_TO_LEND = 3
# Standard deviations in the logarithms of a Weibull's scale and shape. These are assumed.
BETWEEN_TYPES, BETWEEN_SISTERS = (0.35, 0.2), (0.05, 0.03)
_ANY_SHAPE = [0.9, 4.0]
_SURELY_NOT_NEW, _SURE_TREND = 1.92, 3.3
"""The gains in log-likelihood that chance passes once in 40 logs and once in 200, if repairs are as new."""


def restoration(clock: Clock) -> dict[str, Any]:
    """A mode's keys `restores` and `kijima`; none unless the records speak against repairs as new."""
    if clock.virtual(1.0, 2).failures < 10:
        return {}
    # Units of unknown age that are never overhauled show no young age, so only a trend can tell.
    is_blind = clock.vague[clock.first].all() and not (clock.by_task & (clock.restores == 1)).any()
    bar = repairable.profile(clock, 1.0, 2) + (_SURE_TREND if is_blind else _SURELY_NOT_NEW)
    if max(repairable.profile(clock, share, 2) for share in (0, 0.2, 0.5, 0.8)) < bar:
        return {}
    shares = {kijima: repairable.restoration(clock, kijima) for kijima in (2, 1)}
    heights = {kijima: repairable.profile(clock, share.value, kijima) for kijima, share in shares.items()}
    kijima = 1 if heights[1] > heights[2] + 1 else 2
    share = shares[kijima]
    if is_blind and share.value < 0.2:
        return {"restores": 0}
    estimate = float(np.clip(share.value, 0.01, 0.98))
    # The life is fitted at the estimate and makes up for most of an error in it, which a doubt that is
    # drawn apart from the life cannot show. So this is the middle half of the likelihood's interval.
    low = max((estimate + (share.low or 0.0)) / 2, estimate / 2)
    high = min((estimate + max(share.high or 0.0, 2 * low)) / 2, 0.99)
    ends = [rounded(low, 2), rounded(max(high, estimate), 2)]
    return {"restores": {"estimate": rounded(estimate, 2), "between": ends}, "kijima": kijima}


def share_in(keys: dict[str, Any]) -> float:
    """The estimate of what a repair restores, from the keys that `restoration` gives."""
    share = keys.get("restores", 1.0)
    return float(share["estimate"] if isinstance(share, dict) else share)


def borrowed_life(others: Spells, differences: Sequence[float]) -> dict[str, Any] | None:
    """What the `others` show, widened by how much such units differ."""
    if others.failures < FEWEST_TO_LEND or not (
        found := under_weak_prior(WEIBULL, others, fit_law(WEIBULL, others))
    ):
        return None
    posterior, ends = found[0], []
    for logs, difference in zip(posterior.parameters, differences, strict=True):
        low, middle, high = posterior.quantiles(logs, 0.05, 0.5, 0.95)
        reach = hypot((high - low) / 2, Z_90 * difference)
        ends.append([exp(middle - reach), exp(middle + reach)])
    return _weibull(*ends)


def open_life(spells: Spells) -> dict[str, Any] | None:
    """For a mode that has hardly been seen. It may wear out: a few failures cannot show that it does not."""
    squares = float(spells.alike @ (spells.exit**2 - spells.entry**2))
    if not squares:
        return None
    scale = exp(log(squares / max(spells.failures, 0.5)) / 2)
    return _weibull([scale / 3, scale * 3], _ANY_SHAPE)


def _weibull(scales: Sequence[float], shapes: Sequence[float]) -> dict[str, Any]:
    return {
        "distribution": "weibull",
        "scale": {"between": [f"{rounded(end, 3)} h" for end in scales]},
        "shape": {"between": [rounded(float(np.clip(end, 0.2, 20)), 3) for end in shapes]},
    }
