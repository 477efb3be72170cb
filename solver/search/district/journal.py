"""Taking a move back, and putting whole plans aside."""

from solver.model.costs import FORBIDDEN
from solver.model.rules import over_budget
from solver.native.bundle import Row, copy_rows
from solver.native.jit import kernel
from solver.native.stack import add, take
from solver.search.district.state import Forest, Plan

#: Any broken limit counts at least this much when limits are hard, so that a slight breach never pays.
_LEAST_EXCESS = 0.01


@kernel
def begin(forest: Forest) -> None:
    """Start a move that `undo` can take back."""
    forest.run.epoch += 1
    forest.run.work += 10
    forest.changed_nodes[0] = forest.changed_services[0] = 0
    copy_rows(forest.old.used, 0, forest.now.used, 0, len(forest.now.used))
    copy_rows(forest.old.tallies, 0, forest.now.tallies, 0, 1)


@kernel
def edit(forest: Forest, node: int) -> Row:
    """A node's row, to be changed."""
    if forest.marks[node].journalled != forest.run.epoch:
        forest.marks[node].journalled = forest.run.epoch
        add(forest.changed_nodes, node)
        copy_rows(forest.old.nodes, node, forest.nodes, node, 1)
    return forest.nodes[node]


@kernel
def edit_service(forest: Forest, customer: int) -> Row:
    """A customer's row, to be changed."""
    if forest.service_journalled[customer] != forest.run.epoch:
        forest.service_journalled[customer] = forest.run.epoch
        add(forest.changed_services, customer)
        copy_rows(forest.old.services, customer, forest.services, customer, 1)
    return forest.services[customer]


@kernel
def undo(forest: Forest) -> None:
    """Return to the plan as it was at `begin`."""
    forest.run.work += 3 * forest.changed_nodes[0]
    while forest.changed_nodes[0]:
        node = take(forest.changed_nodes)
        copy_rows(forest.nodes, node, forest.old.nodes, node, 1)
    while forest.changed_services[0]:
        customer = take(forest.changed_services)
        copy_rows(forest.services, customer, forest.old.services, customer, 1)
    while forest.dirty[0]:
        forest.marks[take(forest.dirty)].dirty = False
    copy_rows(forest.now.used, 0, forest.old.used, 0, len(forest.now.used))
    copy_rows(forest.now.tallies, 0, forest.old.tallies, 0, 1)
    forest.run.primary_stale = False


@kernel
def is_unchanged(forest: Forest) -> bool:
    """Whether the move has put everything back where it was."""
    for k in range(1, forest.changed_nodes[0] + 1):
        new, old = forest.nodes[forest.changed_nodes[k]], forest.old.nodes[forest.changed_nodes[k]]
        if new.parent != old.parent or (new.parent >= 0 and new.feeder != old.feeder) or new.mv != old.mv:
            return False
    for k in range(1, forest.changed_services[0] + 1):
        new, old = (
            forest.services[forest.changed_services[k]],
            forest.old.services[forest.changed_services[k]],
        )
        if new.drop != old.drop or new.permutation != old.permutation:
            return False
    return True


@kernel
def save_plan(forest: Forest, slot: int) -> None:
    """Put a copy of the plan aside."""
    _copy_plan(forest, forest.saved, slot, forest.now, 0)


@kernel
def restore_plan(forest: Forest, slot: int) -> None:
    """Go on from a plan that was put aside."""
    _copy_plan(forest, forest.now, 0, forest.saved, slot)


@kernel
def _copy_plan(forest: Forest, target: Plan, slot: int, source: Plan, origin: int) -> None:
    nodes, customers, types = len(forest.nodes), len(forest.services), len(forest.now.used)
    copy_rows(target.nodes, slot * nodes, source.nodes, origin * nodes, nodes)
    copy_rows(target.services, slot * customers, source.services, origin * customers, customers)
    copy_rows(target.used, slot * types, source.used, origin * types, types)
    copy_rows(target.tallies, slot, source.tallies, origin, 1)
    forest.run.work += nodes


@kernel
def objective(forest: Forest, tally: Row) -> float:
    """Cost plus penalties: the paper's equation 12."""
    overrun = over_budget(forest.grid.model.budget, tally.investment)
    excess = overrun / forest.run.unit_price + (tally.excess if tally.broken else 0.0)
    excess += _LEAST_EXCESS * (tally.broken + (overrun > 0))
    return float(tally.investment + tally.operation + FORBIDDEN * (excess + 100 * tally.unserved))


@kernel
def value(forest: Forest) -> float:
    """The objective of the plan under search."""
    return objective(forest, forest.tally)
