"""Random numbers for kernels, from a state that each worker owns (SplitMix64)."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from blockshop.heuristics.kernels.compiling import inline

RandomState: TypeAlias = NDArray[np.uint64]


def random_state(rng: np.random.Generator) -> RandomState:
    """A new state, seeded from `rng`."""
    # A whole cache line on each side keeps the threads' states apart.
    return rng.integers(2**63, size=17, dtype=np.uint64)[8:9]


@inline
def random_bits(state: RandomState) -> int:
    """32 random bits."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    mixed = state[0]
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return int(np.int64(mixed >> np.uint64(32)))


@inline
def random_below(state: RandomState, count: int) -> int:
    """Uniform, from 0 to `count` - 1."""
    return (random_bits(state) * count) >> 32


@inline
def random_share(state: RandomState) -> float:
    """Uniform, above 0 and below 1."""
    return (random_bits(state) + 0.5) / 2.0**32


@inline
def shuffle(state: RandomState, items: NDArray[np.integer], count: int) -> None:
    """Shuffle the first `count` items."""
    for last in range(count - 1, 0, -1):
        other = random_below(state, last + 1)
        items[last], items[other] = items[other], items[last]
