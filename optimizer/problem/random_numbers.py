"""Random numbers for the search's own choices, from SplitMix64. Unlike simulated days, they need only be fast."""

import numpy as np

from lrpsim_jit import Array, inner


def new_generator(seed: int) -> Array:
    """Return a generator's state, as an array that compiled code can change in place."""
    return np.array([seed], dtype=np.uint64)


@inner
def mix(x: np.uint64) -> np.uint64:
    """Scramble the bits of `x`. This also serves as a hash function."""
    x = (x ^ (x >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return x ^ (x >> np.uint64(31))


@inner
def random(generator: Array) -> float:
    """Draw a number uniformly from [0, 1)."""
    generator[0] += np.uint64(0x9E3779B97F4A7C15)
    return float(np.int64(mix(generator[0]) >> np.uint64(11))) * 2.0**-53


@inner
def below(generator: Array, bound: int) -> int:
    """Draw an integer uniformly from 0 to `bound` - 1."""
    return int(random(generator) * bound)
