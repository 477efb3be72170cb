"""Spans that no crew could build together: they cross, one brushes the other's pole, or their poles crowd."""

import numpy as np
from scipy.spatial import KDTree

from solver.design import Design
from solver.model.grid import Grid
from solver.native.bundle import Row, Rows, record, rows
from solver.native.jit import entry, kernel
from solver.native.plane import cross, foot, squared
from solver.problem import Bools, Ints

#: No span passes this near a pole that does not carry it.
POLE_GAP_M = 1.0
_SAME_POLE_M = 0.01
#: From (x, y) to (to_x, to_y). Other poles keep a spacing from each end, which is 0 where a pole stood.
SPAN = record(x="f8", y="f8", to_x="f8", to_y="f8", spacing_m="f8", to_spacing_m="f8")


@kernel
def clash(new: Row, x: float, y: float, to_x: float, to_y: float) -> bool:
    """Whether a new span clashes with the one between these points."""
    reach_m = max(new.spacing_m, new.to_spacing_m, POLE_GAP_M)
    if min(x, to_x) > max(new.x, new.to_x) + reach_m or max(x, to_x) < min(new.x, new.to_x) - reach_m:
        return False
    if min(y, to_y) > max(new.y, new.to_y) + reach_m or max(y, to_y) < min(new.y, new.to_y) - reach_m:
        return False
    one, two, first, last = (
        complex(new.x, new.y),
        complex(new.to_x, new.to_y),
        complex(x, y),
        complex(to_x, to_y),
    )
    if _on_both_sides(one, two, first, last) and _on_both_sides(first, last, one, two):
        return True
    for pole in (first, last):
        if (
            _brushes(pole, one, two)
            or _crowds(pole, one, new.spacing_m)
            or _crowds(pole, two, new.to_spacing_m)
        ):
            return True
    return (new.spacing_m > 0 and _brushes(one, first, last)) or (
        new.to_spacing_m > 0 and _brushes(two, first, last)
    )


@kernel
def _on_both_sides(one: complex, two: complex, start: complex, end: complex) -> bool:
    return cross(end - start, one - start) * cross(end - start, two - start) < -1e-6


@kernel
def _crowds(pole: complex, other: complex, spacing_m: float) -> bool:
    return _SAME_POLE_M**2 < squared(pole - other) < spacing_m**2


@kernel
def _brushes(pole: complex, start: complex, end: complex) -> bool:
    if min(squared(pole - start), squared(pole - end)) <= _SAME_POLE_M**2:
        return False
    return squared(pole - foot(pole, start, end)) < POLE_GAP_M**2


def strung(design: Design) -> Bools:
    """The sections that carry anything."""
    return np.asarray((design.conductor >= 0) | design.primary)


def spans_of(grid: Grid, sections: Ints) -> Rows:
    """Where these sections run."""
    first, second = (grid.sections[end][sections] for end in ("from_node", "to_node"))
    x, y = grid.nodes["x_m"], grid.nodes["y_m"]
    return rows(SPAN, len(sections), x=x[first], y=y[first], to_x=x[second], to_y=y[second])


def middles(spans: Rows) -> tuple[KDTree, float]:
    """An index of their middles, and the length of the longest."""
    tree = KDTree(np.column_stack([spans["x"] + spans["to_x"], spans["y"] + spans["to_y"]]) / 2)
    return tree, float(np.hypot(spans["x"] - spans["to_x"], spans["y"] - spans["to_y"]).max(initial=0))


def clashing_pairs(grid: Grid, sections: Ints, owner: Ints, new_pole: Bools) -> Ints:
    """Positions in `sections` of the pairs that clash and have different owners."""
    spans, spacing_m = spans_of(grid, sections), grid.model["pole_spacing_m"]
    spans["spacing_m"], spans["to_spacing_m"] = (
        spacing_m * new_pole[grid.sections[end][sections]] for end in ("from_node", "to_node")
    )
    tree, longest_m = middles(spans)
    pairs = tree.query_pairs(longest_m + spacing_m + POLE_GAP_M, output_type="ndarray").astype(np.int64)
    pairs = pairs[owner[pairs[:, 0]] != owner[pairs[:, 1]]]
    found = np.zeros(len(pairs), dtype=bool)
    find_clashes(spans[pairs[:, 0]], spans[pairs[:, 1]], found)
    return np.asarray(pairs[found])


@entry
def find_clashes(spans: Rows, others: Rows, found: Bools) -> None:
    for k in range(len(found)):
        one, other = spans[k], others[k]
        found[k] = clash(one, other.x, other.y, other.to_x, other.to_y) or clash(
            other, one.x, one.y, one.to_x, one.to_y
        )
