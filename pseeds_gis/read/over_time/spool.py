"""Readings in any order, sorted by meter in a temporary file, so that few are in memory at a time."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from tempfile import SpooledTemporaryFile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pseeds_gis.read.table.cells import Floats

Ints = NDArray[np.int64]
_METERS_IN_A_BLOCK = 64
_BYTES_IN_MEMORY = 64_000_000
#: Above this, single precision would lose the watt-hours of a running total.
_LARGEST_SINGLE = 10_000.0


@dataclass(frozen=True)
class Place:
    offset: int
    dtype: np.dtype[Any]
    shape: tuple[int, ...]


class Shelf:
    """Arrays that are put aside. The file has no name, and goes when this does."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_BYTES_IN_MEMORY, prefix="pseeds-readings-")  # noqa: SIM115

    def put(self, array: NDArray[Any]) -> Place:
        place = Place(self._file.seek(0, 2), array.dtype, array.shape)
        self._file.write(array.tobytes())
        return place

    def get(self, place: Place) -> NDArray[Any]:
        self._file.seek(place.offset)
        size = place.dtype.itemsize * int(np.prod(place.shape))
        return np.frombuffer(self._file.read(size), place.dtype).reshape(place.shape)

    def __del__(self) -> None:
        self._file.close()


class Spool:
    """Meters and stamps are numbered by whoever adds the readings."""

    def __init__(self) -> None:
        self._shelf = Shelf()
        self._pieces: dict[int, list[tuple[Place, ...]]] = defaultdict(list)

    def add_rows(self, meters: Ints, stamps: Ints, values: Floats) -> None:
        """A reading in each row."""
        for block, rows in _by_block(meters):
            self._add(block, meters[rows], stamps[rows], values[rows])

    def add_columns(self, meters: Ints, stamps: Ints, values: Floats) -> None:
        """A row of `values` for each stamp, and a column for each meter."""
        for block, columns in _by_block(meters):
            self._add(block, meters[columns][:, None], stamps, values[:, columns].T)

    def _add(self, block: int, meters: Ints, stamps: Ints, values: Floats) -> None:
        exact = (np.abs(values) > _LARGEST_SINGLE).any()
        arrays = (
            (meters % _METERS_IN_A_BLOCK).astype(np.uint8),
            stamps.astype(np.int32),
            values if exact else values.astype(np.float32),
        )
        self._pieces[block].append(tuple(map(self._shelf.put, arrays)))

    def series(self, wanted: Ints, slot_of: Ints, slots: int) -> Iterator[tuple[int, Floats, Ints]]:
        """Each wanted meter, its readings by slot, and the slots that had several.

        `slot_of` places each stamp, or is -1. A slot is NaN without a reading, or with some that differ.
        """
        for block, rows in _by_block(wanted):
            cells, values = [np.zeros(0, dtype=np.int64)], [np.zeros(0)]
            for piece in self._pieces[block]:
                meter, stamp, value = map(self._shelf.get, piece)
                slot = slot_of[stamp]
                known = np.isfinite(value) & (slot >= 0)
                cells.append((meter.astype(np.int64) * slots + slot)[known])
                values.append(value[known])
            cell, value = np.concatenate(cells), np.concatenate(values)
            dense = np.full(_METERS_IN_A_BLOCK * slots, np.nan)
            dense[cell] = value
            dense[cell[dense[cell] != value]] = np.nan
            repeated = (np.bincount(cell, minlength=len(dense)) > 1).reshape(-1, slots)
            for number in wanted[rows].tolist():
                row = number % _METERS_IN_A_BLOCK
                yield number, dense[row * slots : (row + 1) * slots], np.flatnonzero(repeated[row])


def _by_block(meters: Ints) -> Iterator[tuple[int, Ints]]:
    blocks = meters // _METERS_IN_A_BLOCK
    # A stable sort of small integers is by radix, and so is quick.
    order = np.argsort(blocks.astype(np.min_scalar_type(blocks.max(initial=0))), kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(blocks[order])) + 1) if len(order) else ():
        yield int(blocks[rows[0]]), rows
