"""Phases as text ("AC") and as the solver's bit masks (5)."""

from collections.abc import Iterable

import numpy as np

from solver.design import PERMUTATIONS
from solver.problem import Floats, Ints

BITS = np.array([1, 2, 4])
#: Indexed by mask.
PHASE_NAMES = np.array(["", "A", "B", "AB", "C", "AC", "BC", "ABC"], dtype=object)
#: PERMUTED[k, mask] is what the mask becomes under permutation k.
PERMUTED: Ints = np.array(
    [[((mask & BITS[order]) > 0) @ BITS for mask in range(8)] for order in PERMUTATIONS]
)


def phase_masks(names: Iterable[str]) -> Ints:
    return np.array([("A" in name) + 2 * ("B" in name) + 4 * ("C" in name) for name in names], dtype=np.int64)


def closest_permutation(mask: Ints, kva: Floats, wanted_mask: Ints, wanted_kva: Floats) -> Ints:
    """Per customer, the first permutation onto the wanted phases that best fits the wanted loads, or -1."""
    misfit = np.abs(kva[:, PERMUTATIONS] - wanted_kva[:, None, :]).sum(axis=2).round(9)
    misfit[wanted_mask[:, None] != PERMUTED[:, mask].T] = np.inf
    return np.where(np.isfinite(misfit.min(axis=1)), misfit.argmin(axis=1), -1)
