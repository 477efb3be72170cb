"""Random numbers from a state that the caller owns, so that threads do not disturb one another."""

import numpy as np

from solver.native.bundle import Row, record, rows
from solver.native.jit import kernel

_RNG = record(state="u8")
# Knuth's 64-bit linear congruential generator; only its upper bits are used.
_MULTIPLIER, _INCREMENT, _SHIFT = (
    np.uint64(6364136223846793005),
    np.uint64(1442695040888963407),
    np.uint64(32),
)


def make_rng(*seeds: int) -> Row:
    """A generator that depends on every one of the seeds."""
    return rows(_RNG, (), state=np.random.SeedSequence(seeds).generate_state(1, np.uint64)[0])


@kernel
def uniform(rng: Row) -> float:
    """From 0 up to, but not including, 1."""
    rng.state = rng.state * _MULTIPLIER + _INCREMENT
    return int(np.int64(rng.state >> _SHIFT)) / 4294967296.0


@kernel
def below(rng: Row, count: int) -> int:
    """From 0 to count - 1."""
    return int(uniform(rng) * count)
