"""Addressed random numbers: a draw is a function of (seed, purpose, replication, index, attempt).

The generator is Philox4x32-10 (Salmon, Moraes, Dror and Shaw 2011). The seed is its key, the rest its counter.
"""

import math
from enum import IntEnum

import numpy as np

from lrpsim_jit import Array, inner, kernel


class Stream(IntEnum):
    """Separate sets of days, so that no design is graded on the days that chose it."""

    REPORT = 0
    SEARCH = 1
    SELECTION = 2
    POLICY = 3


class Purpose(IntEnum):
    """What a number is for. Added to a stream, it gives the counter's third word."""

    DEMAND = 0
    COMMON_FACTOR = 16
    TRAVEL = 32
    SERVICE = 48
    OUTAGE = 64
    BREAKDOWN = 80


_WORD, _HALF = np.uint64(0xFFFFFFFF), np.uint64(32)
_TAIL = 0.02425


@inner
def philox(seed: int, c0: int, c1: int, c2: int, c3: int) -> tuple[np.uint64, np.uint64, np.uint64, np.uint64]:
    k0, k1 = np.uint64(seed) & _WORD, np.uint64(seed) >> _HALF
    x0, x1, x2, x3 = np.uint64(c0) & _WORD, np.uint64(c1) & _WORD, np.uint64(c2) & _WORD, np.uint64(c3) & _WORD
    for _ in range(10):
        p0, p1 = np.uint64(0xD2511F53) * x0, np.uint64(0xCD9E8D57) * x2
        x0, x1, x2, x3 = (p1 >> _HALF) ^ x1 ^ k0, p1 & _WORD, (p0 >> _HALF) ^ x3 ^ k1, p0 & _WORD
        k0, k1 = (k0 + np.uint64(0x9E3779B9)) & _WORD, (k1 + np.uint64(0xBB67AE85)) & _WORD
    return x0, x1, x2, x3


@inner
def unit(word: np.uint64) -> float:
    """A 32-bit word as a number strictly between 0 and 1."""
    return (float(np.int64(word)) + 0.5) * 2.0**-32


@kernel
def uniforms(seed: int, purpose: int, replication: int, index: int, attempt: int) -> tuple[float, float, float, float]:
    """The four uniform numbers at one address."""
    a, b, c, d = philox(seed, replication, index, purpose, attempt)
    return unit(a), unit(b), unit(c), unit(d)


@inner
def fill_normal(seed: int, purpose: int, first: int, index: int, work: Array, scores: Array) -> None:
    """Standard normal numbers for successive replications, by Acklam's approximation of the inverse (error 1e-9).

    The central part has no branch and no library call, so it vectorises. The rare tails are listed and mended
    afterwards, because the compiler would otherwise take a logarithm for every number.
    """
    levels, tails = work[0], work[1]
    for k in range(len(scores)):
        levels[k] = unit(philox(seed, first + k, index, purpose, 0)[0])
    for k in range(len(scores)):
        q = levels[k] - 0.5
        r = q * q
        top = (((-39.69683028665376 * r + 220.9460984245205) * r - 275.9285104469687) * r + 138.3577518672690) * r
        low = (((-54.47609879822406 * r + 161.5858368580409) * r - 155.6989798598866) * r + 66.80131188771972) * r
        scores[k] = ((top - 30.66479806614716) * r + 2.506628277459239) * q / ((low - 13.28068155288572) * r + 1)
    count = 0
    for k in range(len(scores)):
        tails[np.uint64(count)] = k
        count += abs(levels[k] - 0.5) > 0.5 - _TAIL
    for k in range(count):
        day = int(tails[k])
        scores[day] = _tail_score(levels[day])


@inner
def _tail_score(level: float) -> float:
    q = math.sqrt(-2 * math.log(min(level, 1 - level)))
    top = (((-7.784894002430293e-3 * q - 0.3223964580411365) * q - 2.400758277161838) * q - 2.549732539343734) * q
    low = (((7.784695709041462e-3 * q + 0.3224671290700398) * q + 2.445134137142996) * q + 3.754408661907416) * q
    return math.copysign(((top + 4.374664141464968) * q + 2.938163982698783) / (low + 1), level - 0.5)
