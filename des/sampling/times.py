"""Draw the random factors on travel and service times. They match those of the SimPy engine to the last digits."""

import math

import numpy as np

from des.sampling.streams import philox, unit
from lrpsim_jit import Array, inner, unrolled

# The inverse of the normal distribution, by Wichura's algorithm AS 241 (1988). The highest power comes first.
_CENTRE = 0.425
_CENTRE_TOP = (
    *(2509.0809287301227, 33430.575583588128, 67265.770927008700, 45921.953931549871),
    *(13731.693765509461, 1971.5909503065514, 133.14166789178438, 3.3871328727963666),
)
_CENTRE_BOTTOM = (
    *(5226.4952788528546, 28729.085735721943, 39307.895800092711, 21213.794301586596),
    *(5394.1960214247511, 687.18700749205791, 42.313330701600911, 1.0),
)
_TAIL_TOP = (
    *(7.7454501427834141e-4, 0.022723844989269185, 0.24178072517745061, 1.2704582524523684),
    *(3.6478483247632046, 5.7694972214606914, 4.6303378461565453, 1.4234371107496836),
)
_TAIL_BOTTOM = (
    *(1.0507500716444168e-9, 5.4759380849953449e-4, 0.015198666563616457, 0.14810397642748007),
    *(0.68976733498510000, 1.6763848301838038, 2.0531916266377588, 1.0),
)
_EXPONENTIAL = tuple(1 / math.factorial(power) for power in range(13, -1, -1))
_SERIES_REACH = 3.0  # of the exponent, within which the series and three squarings are exact to 1e-15


def sigma_of(variation: float) -> float:
    """Return sigma of the log-normal distribution with a mean of 1 and the standard deviation `variation`."""
    return math.sqrt(math.log1p(variation**2))


@inner
def time_factor(sigma: float, level: float) -> float:
    """Return the quantile at `level` of the log-normal distribution with a mean of 1."""
    if abs(level - 0.5) <= _CENTRE:
        return math.exp(sigma * _central_score(level) - sigma**2 / 2)
    r = math.sqrt(-math.log(min(level, 1 - level))) - 1.6  # a 32-bit level never needs AS 241's third branch
    score = math.copysign(_polynomial(_TAIL_TOP, r) / _polynomial(_TAIL_BOTTOM, r), level - 0.5)
    return math.exp(sigma * score - sigma**2 / 2)


@inner
def fill_factors(seed: int, purpose: int, first: int, index: int, sigma: float, work: Array, factors: Array) -> None:
    """Write the first attempt's `time_factor` on successive days into `factors`.

    The central part vectorises, and the tails are corrected afterwards.
    """
    levels = work[0]
    tails = work[1]
    count = 0
    for k in range(len(factors)):
        levels[k] = unit(philox(seed, first + k, index, purpose, 1)[0])
    for k in range(len(factors)):
        power = _polynomial(_EXPONENTIAL, (sigma * _central_score(levels[k]) - sigma**2 / 2) * 0.125)
        factors[k] = ((power * power) ** 2) ** 2
    centre = _CENTRE if 1.44 * sigma + sigma**2 / 2 < _SERIES_REACH else -1.0
    for k in range(len(factors)):
        tails[np.uint64(count)] = k
        count += abs(levels[k] - 0.5) > centre
    for k in range(count):
        day = np.uint64(tails[k])
        factors[day] = time_factor(sigma, levels[day])


@inner
def _central_score(level: float) -> float:
    q = level - 0.5
    r = _CENTRE**2 - q * q
    return _polynomial(_CENTRE_TOP, r) * q / _polynomial(_CENTRE_BOTTOM, r)


@unrolled
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    value = coefficients[0]
    for k in range(1, len(coefficients)):
        value = value * x + coefficients[k]
    return value
