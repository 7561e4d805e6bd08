"""The least compiled loop for each benchmark plant. Each returns its events and the availability."""

import math

import numba
import numpy as np


@numba.njit
def three_of_four_hot(hours, replications, rng):
    events, full = 0, 0.0
    for _ in range(replications):
        due, up, running, now = rng.exponential(1000.0, 4), np.ones(4, np.bool_), 4, 0.0
        while now < hours:
            unit = due.argmin()
            full, now = full + (min(due[unit], hours) - now) * (running >= 3), due[unit]
            up[unit] = not up[unit]
            running, events = running + (1 if up[unit] else -1), events + 1
            due[unit] += rng.exponential(1000.0 if up[unit] else 50.0)
    return events, full / hours / replications


@numba.njit
def three_plus_one_weibull(hours, replications, rng):
    scale, sigma = 1000 / math.gamma(1.5), math.sqrt(math.log1p((26.647 / 50) ** 2))
    events, full, mu = 0, 0.0, math.log(50) - sigma**2 / 2
    for _ in range(replications):
        due, out, now = np.append(scale * rng.weibull(2.0, 3), np.inf), 0, 0.0  # three places, and the team
        while now < hours:
            place = due.argmin()
            full, now = full + (min(due[place], hours) - now) * (out <= 1), due[place]
            out, events = out + (1 if place < 3 else -1), events + 1
            if place < 3:
                due[place] = now + scale * rng.weibull(2.0) if out == 1 else np.inf
            elif out:
                due[due[:3].argmax()] = now + scale * rng.weibull(2.0)
            if place == 3 or out == 1:
                due[3] = now + rng.lognormal(mu, sigma) if out else np.inf
    return events, full / hours / replications
