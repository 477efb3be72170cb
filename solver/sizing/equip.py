"""The steps of sizing, in order."""

from solver.model.circuit import Circuit
from solver.model.limits import (
    FUSE_TOO_LARGE,
    LINE_OVERLOAD,
    MISSING_PHASE,
    TRANSFORMER_OVERLOAD,
    WINDING_OVERLOAD,
)
from solver.model.linear import estimate_currents
from solver.model.measure import measure
from solver.native.jit import kernel
from solver.params import PARAMS
from solver.sizing.conductors import size_wires
from solver.sizing.repair import repair, replace_further_fuses
from solver.sizing.runs import size_runs
from solver.sizing.transformer import size_unit


@kernel
def equip(circuit: Circuit, current_ratio: float) -> float:
    """Choose the conductors and the transformer, and measure the circuit. Returns what its repairs cost."""
    head, limits = circuit.head, circuit.limits
    estimate_currents(circuit, current_ratio)
    head.unit = size_unit(circuit, 0.0)
    _size_lines(circuit, PARAMS.first_leeway)
    repair_cost, resized, weighed_fuses = 0.0, False, False
    for flows in range(1, PARAMS.most_flows + 1):
        measure(circuit)
        if flows == PARAMS.most_flows:
            break
        chosen = head.unit
        if flows == 1 or limits[TRANSFORMER_OVERLOAD].excess + limits[WINDING_OVERLOAD].excess > 0:
            head.unit = size_unit(circuit, 0.0 if flows == 1 else circuit.grid.units[chosen].kva)
        line_excess = (
            limits[LINE_OVERLOAD].excess + limits[MISSING_PHASE].excess + limits[FUSE_TOO_LARGE].excess
        )
        if line_excess > 0 and not resized:
            _size_lines(circuit, PARAMS.second_leeway)
            resized = True
        elif head.unit == chosen:
            spent = -1.0 if head.frozen else repair(circuit)
            if spent >= 0:
                repair_cost += spent
                if circuit.grid.model.in_runs:
                    size_runs(circuit, 1.0, True)
            elif head.frozen or weighed_fuses or head.excess > 0 or not replace_further_fuses(circuit):
                break
            else:
                weighed_fuses = True
    return repair_cost


@kernel
def _size_lines(circuit: Circuit, leeway: float) -> None:
    """Where each line is chosen by itself, only its size matters to the next, which is quicker."""
    if circuit.grid.model.in_runs:
        size_runs(circuit, leeway, False)
    else:
        size_wires(circuit, leeway)
