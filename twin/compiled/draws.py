"""The keyed streams and the laws of `twin.draws`, compiled."""

import ctypes
from math import ceil, exp, expm1, inf, log, sqrt
from typing import Any

import numpy as np
from llvmlite import binding
from numba import types
from numba.extending import get_cython_function_address
from scipy.special import cython_special

from twin.compiled.law_model import (
    EMPIRICAL,
    EXPONENTIAL,
    GAMMA,
    LOGNORMAL,
    NORMAL,
    UNIFORM,
    WEIBULL,
    Draws,
    Law,
)
from twin.draws import streams
from twin.draws.curves import FAR_HAZARD
from twin.jit import helper, inlined

GOLDEN, SCRAMBLE_1, SCRAMBLE_2 = map(np.uint64, (streams.GOLDEN, streams.SCRAMBLE_1, streams.SCRAMBLE_2))


def _from_scipy(name: str, arguments: int) -> Any:
    """By a symbol, since an address would be stale in the cache. The last argument is Cython's own."""
    signature_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
        ("PyCapsule_GetName", ctypes.pythonapi)
    )
    exported = cython_special.__pyx_capi__
    real = next(
        key
        for key in exported
        if key.endswith(name)
        and key.removesuffix(name)[:-1] in ("", "__pyx_fuse_")
        and signature_of(exported[key]).startswith(b"double (double")
    )
    binding.add_symbol(f"twin_{name}", get_cython_function_address(cython_special.__name__, real))
    return types.ExternalFunction(f"twin_{name}", types.float64(*[types.float64] * arguments, types.int32))


ndtri, ndtri_exp, log_ndtr = (_from_scipy(name, 1) for name in ("ndtri", "ndtri_exp", "log_ndtr"))
gammaincc, gammainccinv = (_from_scipy(name, 2) for name in ("gammaincc", "gammainccinv"))


@helper
def scramble(bits: Any) -> Any:
    bits = (bits ^ (bits >> np.uint64(30))) * SCRAMBLE_1
    bits = (bits ^ (bits >> np.uint64(27))) * SCRAMBLE_2
    return bits ^ (bits >> np.uint64(31))


@helper
def uniform(draws: Draws) -> float:
    counter = np.uint64(draws.counter) + GOLDEN
    draws.counter = int(np.int64(counter))
    return (float(np.int64(scramble(counter) >> np.uint64(12))) + 0.5) * 2.0**-52


@helper
def next_hazard(draws: Draws) -> float:
    return -log(uniform(draws))


@inlined
def next_duration(draws: Draws) -> float:
    law = draws.law
    if law.kind == EMPIRICAL and len(law.values) == 1:
        return law.values[0]
    if law.kind == LOGNORMAL:
        return exp(law.a - law.b * ndtri(uniform(draws), 0))
    return age_at(law, next_hazard(draws))


@inlined
def age_at(law: Law, hazard: float) -> float:
    if law.kind == EXPONENTIAL:
        return law.a * hazard
    if law.kind == WEIBULL:
        return float(law.a * (sqrt(hazard) if law.b == 2 else hazard**law.c))
    return _age_at_of_others(law, hazard)


@helper
def _age_at_of_others(law: Law, hazard: float) -> float:
    if law.kind == EMPIRICAL:
        return law.values[len(law.values) - max(ceil(len(law.values) * exp(-hazard)), 1)]
    if law.kind == LOGNORMAL:
        return exp(law.a - law.b * ndtri_exp(-hazard, 0))
    if law.kind == NORMAL:
        return float(max(law.a - law.b * ndtri_exp(law.c - hazard, 0), 0.0))
    if law.kind == GAMMA:
        return float(
            law.b * gammainccinv(law.a, exp(-hazard), 0)
            if hazard < FAR_HAZARD
            else law.c + (hazard - FAR_HAZARD) / law.d
        )
    low, high, mode = law.a, law.b, law.c
    if law.kind == UNIFORM:
        return high - (high - low) * exp(-hazard)
    failed = -expm1(-hazard)
    if failed < (mode - low) / (high - low):
        return low + sqrt(failed * ((high - low) * (mode - low)))
    return high - sqrt(exp(-hazard) * ((high - low) * (high - mode)))


@helper
def hazard_at(law: Law, age: float) -> float:
    if law.kind == EXPONENTIAL:
        return age / law.a
    if law.kind == WEIBULL:
        return float((age / law.a) ** law.b)
    if law.kind == LOGNORMAL:
        return -log_ndtr((law.a - log(age)) / law.b, 0) if age > 0 else 0.0
    if law.kind == NORMAL:
        return float(law.c - log_ndtr((law.a - age) / law.b, 0))
    if law.kind == GAMMA:
        return -log(gammaincc(law.a, age / law.b, 0)) if age < law.c else FAR_HAZARD + (age - law.c) * law.d
    survival = _survival(law, age)
    return -log(survival) if survival > 0 else inf


@helper
def _survival(law: Law, age: float) -> float:
    if law.kind == EMPIRICAL:
        below, above = 0, len(law.values)
        while below < above:
            middle = (below + above) // 2
            below, above = (below, middle) if age < law.values[middle] else (middle + 1, above)
        return 1 - below / len(law.values)
    low, high, mode = law.a, law.b, law.c
    if age <= low or age >= high:
        return 1.0 if age <= low else 0.0
    if law.kind == UNIFORM:
        return (high - age) / (high - low)
    if age < mode:
        return 1 - (age - low) ** 2 / ((high - low) * (mode - low))
    return (high - age) ** 2 / ((high - low) * (high - mode))
