"""Taking a move back, and putting whole plans aside."""

from solver.limits import BUDGET_SLACK
from solver.native.bundle import Row, copy_rows
from solver.native.jit import kernel
from solver.native.stack import add, take
from solver.search.tabu.state import FORBIDDEN, Plan, State

#: Any broken limit counts at least this much when limits are hard, so that a slight breach never pays.
_LEAST_EXCESS = 0.01


@kernel
def begin(s: State) -> None:
    """Start a move that `undo` can take back."""
    s.run.epoch += 1
    s.run.work += 10
    s.changed_nodes[0] = s.changed_services[0] = 0
    copy_rows(s.old.used, 0, s.now.used, 0, len(s.now.used))
    copy_rows(s.old.tallies, 0, s.now.tallies, 0, 1)


@kernel
def edit(s: State, node: int) -> Row:
    """A node's row, to be changed."""
    if s.marks[node].saved != s.run.epoch:
        s.marks[node].saved = s.run.epoch
        add(s.changed_nodes, node)
        copy_rows(s.old.nodes, node, s.nodes, node, 1)
    return s.nodes[node]


@kernel
def edit_service(s: State, customer: int) -> Row:
    """A customer's row, to be changed."""
    if s.service_saved[customer] != s.run.epoch:
        s.service_saved[customer] = s.run.epoch
        add(s.changed_services, customer)
        copy_rows(s.old.services, customer, s.services, customer, 1)
    return s.services[customer]


@kernel
def undo(s: State) -> None:
    """Return to the plan as it was at `begin`."""
    s.run.work += 3 * s.changed_nodes[0]
    while s.changed_nodes[0]:
        node = take(s.changed_nodes)
        copy_rows(s.nodes, node, s.old.nodes, node, 1)
    while s.changed_services[0]:
        customer = take(s.changed_services)
        copy_rows(s.services, customer, s.old.services, customer, 1)
    while s.dirty[0]:
        s.marks[take(s.dirty)].dirty = False
    copy_rows(s.now.used, 0, s.old.used, 0, len(s.now.used))
    copy_rows(s.now.tallies, 0, s.old.tallies, 0, 1)
    s.run.primary_stale = False


@kernel
def is_unchanged(s: State) -> bool:
    """Whether the move has put everything back where it was."""
    for k in range(1, s.changed_nodes[0] + 1):
        new, old = s.nodes[s.changed_nodes[k]], s.old.nodes[s.changed_nodes[k]]
        if new.parent != old.parent or (new.parent >= 0 and new.feeder != old.feeder):
            return False
    for k in range(1, s.changed_services[0] + 1):
        new, old = s.services[s.changed_services[k]], s.old.services[s.changed_services[k]]
        if new.drop != old.drop or new.permutation != old.permutation:
            return False
    return True


@kernel
def shelve(s: State, slot: int) -> None:
    """Put a copy of the plan aside."""
    _copy_plan(s, s.shelf, slot, s.now, 0)


@kernel
def unshelve(s: State, slot: int) -> None:
    """Go on from a plan that was put aside."""
    _copy_plan(s, s.now, 0, s.shelf, slot)


@kernel
def _copy_plan(s: State, target: Plan, slot: int, source: Plan, origin: int) -> None:
    nodes, customers, types = len(s.nodes), len(s.services), len(s.now.used)
    copy_rows(target.nodes, slot * nodes, source.nodes, origin * nodes, nodes)
    copy_rows(target.services, slot * customers, source.services, origin * customers, customers)
    copy_rows(target.used, slot * types, source.used, origin * types, types)
    copy_rows(target.tallies, slot, source.tallies, origin, 1)
    s.run.work += nodes


@kernel
def objective(s: State, tally: Row, penalty: float) -> float:
    """Cost plus penalties: the paper's equation 12."""
    over_budget = max(tally.investment - s.grid.model.budget - BUDGET_SLACK / 2, 0.0)
    excess = over_budget / s.run.unit_price + (tally.excess if tally.broken else 0.0)
    if penalty == FORBIDDEN:
        excess += _LEAST_EXCESS * (tally.broken + (over_budget > 0))
    return float(tally.investment + tally.operation + penalty * excess + 100 * FORBIDDEN * tally.unserved)


@kernel
def value(s: State) -> float:
    """The objective of the plan under search."""
    return objective(s, s.tally, s.run.penalty)
