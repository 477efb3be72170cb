"""Runs of one cable: where a run ends in another, and how many kinds of cable a design orders."""

import numpy as np

from solver.model.circuit import Circuit
from solver.model.grid import Grid
from solver.native.bundle import Row
from solver.native.jit import kernel
from solver.problem import Ints


@kernel
def cable_changes(circuit: Circuit, k: int, wire: int, child: int, child_wire: int) -> bool:
    """Whether lines go on from bus k and none continues its cable, if it and one child had those wires.

    A branch off a cable that goes on is no change, and nor is one between two lines that both stand.
    """
    sections, onward = circuit.grid.sections, circuit.buses[k].first_child
    if k == 0 or onward < 0:
        return False
    section = sections[circuit.buses[k].section]
    while onward >= 0:
        bus = circuit.buses[onward]
        other, other_wire = sections[bus.section], child_wire if onward == child else bus.wire
        both_stand = wire == section.existing and other_wire == other.existing
        if other_wire == wire or both_stand or is_jumpered(section, other):
            return False
        onward = bus.sibling
    return True


@kernel
def is_jumpered(section: Row, other: Row) -> bool:
    """A section without length joins any two cables, and has its own price."""
    return bool(section.length_m == 0 or other.length_m == 0)


def kinds_ordered(grid: Grid, conductor: Ints) -> Ints:
    """Those of a design's new lines, and those that are ordered anyway."""
    new = conductor[(conductor >= 0) & (conductor != grid.sections["existing"])]
    return np.union1d(grid.wires["kind"][new], grid.wires["kind"][grid.wires["ordered"]]).astype(np.int64)


def most_kinds(grid: Grid) -> float:
    """The limit, unless more are ordered anyway."""
    anyway = np.unique(grid.wires["kind"][grid.wires["ordered"]])
    return max(float(grid.model["max_cable_kinds"]), len(anyway))
