"""The shared sizing steps, applied to the genes."""

from solver.model.costs import FORBIDDEN
from solver.native.jit import kernel
from solver.search.paper.genes import change, unit_gene, unit_price
from solver.search.paper.space import Space
from solver.sizing.equip import equip


@kernel
def equip_genes(space: Space, with_unit: bool) -> None:
    """Size and measure the circuit that is laid out: its conductors, and its transformer too if asked."""
    head, gene = space.circuit.head, unit_gene(space, space.circuit.buses[0].node)
    head.held_unit = -1 if with_unit else head.unit
    change(space, gene, -1)  # so that its own unit counts as spare
    equip(space.circuit, space.status.current_ratio)
    change(space, gene, head.unit)
    store_conductors(space)


@kernel
def store_conductors(space: Space) -> None:
    """Copy the buses' conductors to the genes."""
    for k in range(1, space.circuit.head.buses):
        change(space, space.buses[k].section, space.buses[k].wire)


@kernel
def may_hold(space: Space, node: int, kind: int) -> bool:
    """Whether a unit of this type can be had, and may stand at the node."""
    return unit_price(space, node, kind) < FORBIDDEN / 2


@kernel
def largest_unit(space: Space, node: int) -> int:
    """The largest type that the node may hold, or -1."""
    best = -1
    for kind in range(len(space.units)):
        if may_hold(space, node, kind) and (best < 0 or space.units[kind].kva > space.units[best].kva):
            best = kind
    return best
