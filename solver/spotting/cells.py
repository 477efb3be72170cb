"""An index of straight pieces by the cells of a grid, for kernels."""

from dataclasses import dataclass
from math import floor
from typing import Any

import numpy as np

from solver.native.bundle import Bundle, Rows
from solver.native.jit import kernel

#: The side of a cell, which holds a few walls.
CELL_M = 8.0


def _bucket(column: Any, row: Any, buckets: int) -> Any:
    return (column * 7919 + row) & (buckets - 1)


bucket = kernel(_bucket)


@kernel
def cell(metres: float) -> int:
    return floor(metres * (1 / CELL_M))


@kernel
def columns(start: complex, end: complex) -> range:
    """Those of the cells that a straight line passes through."""
    return range(cell(min(start.real, end.real)), cell(max(start.real, end.real)) + 1)


@kernel
def rows_in(column: int, start: complex, end: complex) -> range:
    """Its cells in one column."""
    way = end - start
    per_m = 1 / way.real if abs(way.real) > 1e-9 else 1e9
    one = start.imag + way.imag * min(max((column * CELL_M - start.real) * per_m, 0.0), 1.0)
    two = start.imag + way.imag * min(max(((column + 1) * CELL_M - start.real) * per_m, 0.0), 1.0)
    return range(cell(min(one, two)), cell(max(one, two)) + 1)


@dataclass(frozen=True, eq=False)
class Index(Bundle):
    """Pieces with a `start` and an `end`, each listed in the bucket of every cell that it comes near."""

    pieces: Rows  #: by bucket
    bounds: Rows  #: where each bucket's pieces begin


@kernel
def pieces_in(index: Index, column: int, row: int) -> range:
    at = bucket(column, row, len(index.bounds) - 1)
    return range(index.bounds[at], index.bounds[at + 1])


def make_index(pieces: Rows, reach_m: Any) -> Index:
    """Each piece will be found from any point within its reach."""
    start, end = pieces["start"], pieces["end"]
    parts = np.maximum(np.ceil(abs(end - start) / CELL_M), 1).astype(np.int64)
    piece, step = _each(parts)
    one, two = (start[piece] + (end - start)[piece] * (step + k) / parts[piece] for k in (0, 1))
    reach_m = np.broadcast_to(reach_m, len(pieces))[piece]
    (west, east), (south, north) = (
        np.floor([(np.minimum(a, b) - reach_m) / CELL_M, (np.maximum(a, b) + reach_m) / CELL_M]).astype(
            np.int64
        )
        for a, b in ((one.real, two.real), (one.imag, two.imag))
    )
    part, step = _each((east - west + 1) * (north - south + 1))
    across, up = np.divmod(step, (north - south + 1)[part])
    buckets = 1 << (2 * len(part)).bit_length()
    keys = np.unique(_bucket(west[part] + across, south[part] + up, buckets) << 32 | piece[part])
    return Index(pieces[keys & 0xFFFFFFFF], np.searchsorted(keys >> 32, np.arange(buckets + 1)))


def _each(counts: Rows) -> tuple[Rows, Rows]:
    """Each row as often as its count, and the number of each repeat."""
    rows = np.repeat(np.arange(len(counts)), counts)
    return rows, np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]
