"""The last pass: every change to the existing network must pay, or mend a limit."""

from solver.native.jit import kernel
from solver.phases import rephasing_cost
from solver.problem import PHASES_PRICED
from solver.search.tabu.descent import keep_if_below
from solver.search.tabu.forest import connect, disconnect, mark_dirty, prune, top_of
from solver.search.tabu.journal import begin, edit, value
from solver.search.tabu.state import DEAD, EPSILON, ROOT, State


@kernel
def take_back_needless_works(s: State) -> None:
    """Put connections, conductors and transformers back as they are today, while that is cheaper."""
    s.run.frozen, gained = True, True
    while gained:
        gained = False
        for customer in range(len(s.services)):
            gained |= _restore_connection(s, customer)
        for node in range(len(s.nodes)):
            gained |= _restore_equipment(s, node)
    s.run.frozen = False


@kernel
def _restore_connection(s: State, customer: int) -> bool:
    demand, service, drops = s.grid.customers[customer], s.services[customer], s.grid.drops
    if demand.phase_rule != PHASES_PRICED or service.drop < 0:
        return False
    paid = drops[service.drop].cost + rephasing_cost(s.grid.model, demand, service.permutation)
    for drop in range(demand.first_drop, demand.last_drop):
        node = drops[drop].node
        room = s.nodes[node].parent != DEAD and s.nodes[node].drops < s.grid.nodes[node].max_drops
        if drop != service.drop and not (room and drops[drop].cost == 0):
            continue
        for keep_phases in range(2):
            permutation = service.permutation * keep_phases
            if drops[drop].cost + rephasing_cost(s.grid.model, demand, permutation) < paid:
                before = value(s)
                begin(s)
                left = disconnect(s, customer)
                connect(s, customer, drop, permutation)
                prune(s, left)
                if keep_if_below(s, before - EPSILON, False):
                    return True
    return False


@kernel
def _restore_equipment(s: State, node: int) -> bool:
    row, before = s.nodes[node], value(s)
    if row.parent >= 0 and 0 <= s.grid.sections[row.feeder].existing != row.wire:
        begin(s)
        edit(s, node).wire = s.grid.sections[row.feeder].existing
    elif row.parent == ROOT and 0 <= s.grid.nodes[node].existing != row.unit:
        begin(s)
        edit(s, node).wish = s.grid.nodes[node].existing
    else:
        return False
    mark_dirty(s, top_of(s, node))
    return keep_if_below(s, before - EPSILON, False)
