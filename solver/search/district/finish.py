"""The last pass: every change to the existing network must pay, or mend a limit."""

from solver.model.costs import rephasing_cost
from solver.native.jit import kernel
from solver.problem import PHASES_PRICED
from solver.search.district.descent import keep_if_below
from solver.search.district.forest import connect, disconnect, mark_dirty, prune, top_of
from solver.search.district.journal import begin, edit, value
from solver.search.district.state import DEAD, EPSILON, ROOT, State


@kernel
def take_back_needless_works(state: State) -> None:
    """Put connections, conductors and transformers back as they are today, while that is cheaper."""
    state.run.frozen, gained = True, True
    while gained:
        gained = False
        for customer in range(len(state.services)):
            gained |= _restore_connection(state, customer)
        for node in range(len(state.nodes)):
            gained |= _restore_equipment(state, node)
    state.run.frozen = False


@kernel
def _restore_connection(state: State, customer: int) -> bool:
    demand, service, drops = state.grid.customers[customer], state.services[customer], state.grid.drops
    if demand.phase_rule != PHASES_PRICED or service.drop < 0:
        return False
    paid = drops[service.drop].cost + rephasing_cost(state.grid.model, demand, service.permutation)
    for drop in range(demand.first_drop, demand.last_drop):
        node = drops[drop].node
        room = state.nodes[node].parent != DEAD and state.nodes[node].drops < state.grid.nodes[node].max_drops
        if drop != service.drop and not (room and drops[drop].cost == 0):
            continue
        for keep_phases in range(2):
            permutation = service.permutation * keep_phases
            if drops[drop].cost + rephasing_cost(state.grid.model, demand, permutation) < paid:
                before = value(state)
                begin(state)
                left = disconnect(state, customer)
                connect(state, customer, drop, permutation)
                prune(state, left)
                if keep_if_below(state, before - EPSILON, False):
                    return True
    return False


@kernel
def _restore_equipment(state: State, node: int) -> bool:
    row, before = state.nodes[node], value(state)
    if row.parent >= 0 and 0 <= state.grid.sections[row.feeder].existing != row.wire:
        begin(state)
        edit(state, node).wire = state.grid.sections[row.feeder].existing
    elif row.parent == ROOT and 0 <= state.grid.nodes[node].existing != row.unit:
        begin(state)
        edit(state, node).held_unit = state.grid.nodes[node].existing
    else:
        return False
    mark_dirty(state, top_of(state, node))
    return keep_if_below(state, before - EPSILON, False)
