"""Counter-based random numbers: a draw is a function of (seed, purpose, replication, index, attempt).

The generator is Philox4x32-10 (Salmon, Moraes, Dror and Shaw 2011). The seed is its key, the rest its counter.
"""

import math
from enum import IntEnum

import numpy as np

from lrpsim_jit import Array, inner, kernel, unrolled


class Stream(IntEnum):
    """Separate sets of days, so that no design is graded on the days that chose it."""

    REPORT = 0
    SEARCH = 1
    SELECTION = 2
    POLICY = 3
    FORECAST = 4
    PLANNING = 5
    WEIGHING = 6


class Purpose(IntEnum):
    """What a random number is used for. A purpose plus a stream is the counter's third word."""

    DEMAND = 0
    COMMON_FACTOR = 16
    TRAVEL = 32
    SERVICE = 48
    OUTAGE = 64
    BREAKDOWN = 80
    RECORDED_DAY = 96
    PICKUP = 1024
    """Added to each purpose of a demand, where the pickups are drawn beside the deliveries."""


_WORD = np.uint64(0xFFFFFFFF)
_HALF = np.uint64(32)
_TAIL = 0.02425  # the probability in each tail of Acklam's approximation
_BIT_MODULUS = np.uint64(67)  # all 64 powers of two leave different remainders when divided by 67
_BIT_PLACES = np.argmax(np.arange(67)[:, None] == [pow(2, place, 67) for place in range(64)], axis=1)

Words = tuple[np.uint64, np.uint64, np.uint64, np.uint64]


@unrolled
def philox(seed: int, c0: int, c1: int, c2: int, c3: int) -> Words:
    """Return four random 32-bit words for a key and a counter."""
    x = np.uint64(c0), np.uint64(c1), np.uint64(c2), np.uint64(c3)
    for number in range(10):
        x = _round(x, seed, number)
    return x[0] & _WORD, x[1] & _WORD, x[2] & _WORD, x[3] & _WORD


@inner
def _round(x: Words, seed: int, number: int) -> Words:
    """Apply one round of Philox. Only the lower 32 bits of each word count."""
    k0 = np.uint64(seed + number * 0x9E3779B9)
    k1 = (np.uint64(seed) >> _HALF) + np.uint64(number * 0xBB67AE85)
    p0 = np.uint64(0xD2511F53) * (x[0] & _WORD)
    p1 = np.uint64(0xCD9E8D57) * (x[2] & _WORD)
    return (p1 >> _HALF) ^ x[1] ^ k0, p1, (p0 >> _HALF) ^ x[3] ^ k1, p0


@inner
def unit(word: np.uint64) -> float:
    """Map a 32-bit word to a number strictly between 0 and 1."""
    return (float(np.int64(word)) + 0.5) * 2.0**-32


@kernel
def uniforms(seed: int, purpose: int, replication: int, index: int, attempt: int) -> tuple[float, float, float, float]:
    """Return the four uniform numbers for one value of the counter."""
    a, b, c, d = philox(seed, replication, index, purpose, attempt)
    return unit(a), unit(b), unit(c), unit(d)


@unrolled
def fill_normal(seed: int, purpose: int, first: int, index: int, work: Array, scores: Array) -> None:
    """Write standard normal numbers for successive replications into `scores`, by Acklam's inverse (error 1e-9).

    The central part has no branch and no library call, so it vectorises. The rare tails are listed and corrected
    afterwards, because the compiler would otherwise take a logarithm for every number.
    """
    levels = work[0][: len(scores)]
    tails = work[1]
    logs = work[2]
    half = len(scores) - len(scores) // 2
    later_levels = levels[-half:]
    later = scores[-half:]
    for k in range(half):  # two at a time, since each step of one waits for the step before
        x = np.uint64(first + k), np.uint64(index), np.uint64(purpose), np.uint64(0)
        y = np.uint64(first + k + len(scores) - half), x[1], x[2], x[3]
        for number in range(10):
            x, y = _round(x, seed, number), _round(y, seed, number)
        levels[k], later_levels[k] = unit(x[0] & _WORD), unit(y[0] & _WORD)
    for k in range(half):
        scores[k], later[k] = _central_score(levels[k]), _central_score(later_levels[k])
    count = _list_tails(levels, tails)
    for k in range(count):
        level = levels[np.uint64(tails[k])]
        logs[k] = math.log(min(level, 1 - level))
    for k in range(count):
        logs[k] = _tail_score(logs[k])
    for k in range(count):
        day = np.uint64(tails[k])
        scores[day] = math.copysign(logs[k], levels[day] - 0.5)


@inner
def _list_tails(levels: Array, tails: Array) -> int:
    """Write the indices of the levels that lie in a tail into `tails`, and return their number.

    Marking the levels as bits vectorises, and only the few bits that are set need a closer look.
    """
    count = 0
    one = np.uint64(1)
    for start in range(0, len(levels), 64):
        marks = np.uint64(0)
        part = levels[start : start + 64]
        for k in range(len(part)):
            marks |= np.uint64(abs(part[k] - 0.5) > 0.5 - _TAIL) << np.uint64(k)
        while marks:
            lowest = marks & ~(marks - one)
            tails[np.uint64(count)] = start + _BIT_PLACES[lowest % _BIT_MODULUS]
            marks ^= lowest
            count += 1
    return count


@inner
def _central_score(level: float) -> float:
    q = level - 0.5
    r = q * q
    top = (((-39.69683028665376 * r + 220.9460984245205) * r - 275.9285104469687) * r + 138.3577518672690) * r
    low = (((-54.47609879822406 * r + 161.5858368580409) * r - 155.6989798598866) * r + 66.80131188771972) * r
    return ((top - 30.66479806614716) * r + 2.506628277459239) * q / ((low - 13.28068155288572) * r + 1)


@inner
def _tail_score(log_level: float) -> float:
    q = math.sqrt(-2 * log_level)
    top = (((-7.784894002430293e-3 * q - 0.3223964580411365) * q - 2.400758277161838) * q - 2.549732539343734) * q
    low = (((7.784695709041462e-3 * q + 0.3224671290700398) * q + 2.445134137142996) * q + 3.754408661907416) * q
    return ((top + 4.374664141464968) * q + 2.938163982698783) / (low + 1)
