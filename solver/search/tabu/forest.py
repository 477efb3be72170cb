"""The steps that every move is made of. Each keeps the flows, the tally and the journal right."""

from solver.native.jit import kernel
from solver.native.quad import Quad, get, larger, put
from solver.native.stack import add
from solver.phases import connected_load, rephasing_cost, service_drop_pu
from solver.search.primary import OFF
from solver.search.tabu.journal import edit, edit_service
from solver.search.tabu.state import DEAD, ORPHAN, ROOT, State


@kernel
def pole_price(s: State, node: int) -> float:
    """What a circuit pays to use the node: nothing if the primary has paid."""
    return float(s.grid.nodes[node].pole_cost) if s.nodes[node].mv == OFF else 0.0


@kernel
def top_of(s: State, node: int) -> int:
    """The head of the node's tree."""
    while s.nodes[node].parent >= 0:
        node = s.nodes[node].parent
    return node


@kernel
def wake(s: State, node: int) -> None:
    """Make an unused node a tree of its own."""
    if s.nodes[node].parent == DEAD:
        edit(s, node).parent = ORPHAN
        s.tally.investment += pole_price(s, node)


@kernel
def prune(s: State, node: int) -> None:
    """Give up the node if it serves nothing, and its parents likewise."""
    while node >= 0:
        row = s.nodes[node]
        parent = row.parent
        if parent in (ROOT, DEAD) or row.first_child >= 0 or row.flow[3] > 0 or s.facts[node].kept:
            return
        if parent >= 0:
            mark_dirty(s, top_of(s, parent))
            _unlink(s, node)
        abandon(s, node)
        node = parent


@kernel
def abandon(s: State, node: int) -> None:
    """Give up a lone orphan."""
    edit(s, node).parent = DEAD
    s.tally.investment -= pole_price(s, node)


@kernel
def attach(s: State, orphan: int, parent: int, section: int) -> None:
    """Hang a tree from a node."""
    _link(s, orphan, parent, section)
    _carry(s, parent, get(s.nodes[orphan].flow))


@kernel
def detach(s: State, node: int) -> int:
    """Cut a node from its parent, and return the parent."""
    parent = s.nodes[node].parent
    _unlink(s, node)
    _carry(s, parent, get(s.nodes[node].flow) * -1.0)
    return int(parent)


@kernel
def turn(s: State, node: int) -> None:
    """Make the node the head of its orphan tree."""
    parent, section, below = s.nodes[node].parent, s.nodes[node].feeder, get(s.nodes[node].flow)
    if parent < 0:
        return
    whole = get(s.nodes[top_of(s, node)].flow)
    _unlink(s, node)
    put(s.nodes[node].flow, whole)
    while parent >= 0:
        row = edit(s, parent)
        above, feeder, flow = row.parent, row.feeder, get(row.flow)
        if above >= 0:
            _unlink(s, parent)
        put(row.flow, whole - below)
        _link(s, parent, node, section)
        node, parent, section, below = parent, above, feeder, flow
    prune(s, node)


@kernel
def crown(s: State, orphan: int) -> None:
    """Give an orphan a transformer, of a size that pricing chooses."""
    wake(s, orphan)  # turning an empty tree prunes all of it
    row = edit(s, orphan)
    row.parent, row.gain, row.wish = ROOT, s.run.gain, -1
    mark_dirty(s, orphan)
    s.run.primary_stale = True


@kernel
def uncrown(s: State, root: int) -> None:
    """Take a circuit's transformer away."""
    unbook(s, root)
    s.nodes[root].parent = ORPHAN
    s.run.primary_stale = True


@kernel
def unbook(s: State, root: int) -> None:
    """Take a circuit out of the tally."""
    row, tally = edit(s, root), s.tally
    if row.unit >= 0:
        s.now.used[row.unit] -= 1
        tally.investment -= row.investment + purchase_price(s, row.unit, 0)
        tally.operation -= row.operation
        tally.excess -= row.excess
        tally.broken -= row.excess > 0
        row.unit = -1


@kernel
def purchase_price(s: State, unit_type: int, freed: int) -> float:
    """What one more unit of a type costs, if `freed` of those in service were given up: nothing if owned."""
    unit = s.grid.units[unit_type]
    return float(unit.purchase_cost) if s.now.used[unit_type] - freed >= unit.owned else 0.0


@kernel
def mark_dirty(s: State, top: int) -> None:
    """Have the circuit priced again."""
    if s.nodes[top].parent == ROOT and not s.marks[top].dirty:
        s.marks[top].dirty = True
        add(s.dirty, top)


@kernel
def connect(s: State, customer: int, drop: int, permutation: int) -> None:
    """Serve a customer from a node in use."""
    grid = s.grid
    way, demand = grid.drops[drop], grid.customers[customer]
    row, service, load = edit(s, way.node), edit_service(s, customer), connected_load(demand, permutation)
    service.drop, service.permutation, service.next = drop, permutation, row.first_customer
    row.first_customer = customer
    row.drops += 1
    put(row.load, get(row.load) + load)
    put(row.service_pu, larger(get(row.service_pu), service_drop_pu(grid.model, way, load)))
    _carry(s, way.node, load)
    s.tally.investment += way.cost + rephasing_cost(grid.model, demand, permutation)
    s.tally.unserved -= 1


@kernel
def disconnect(s: State, customer: int) -> int:
    """Take a customer's drop down, and return the node that it hung from."""
    grid, service = s.grid, edit_service(s, customer)
    way, demand = grid.drops[service.drop], grid.customers[customer]
    row, load = edit(s, way.node), connected_load(demand, service.permutation)
    if row.first_customer == customer:
        row.first_customer = service.next
    worst, other = load * 0.0, row.first_customer
    while other >= 0:
        rest = s.services[other]
        if rest.next == customer:
            edit_service(s, other).next = service.next
        other_load = connected_load(grid.customers[other], rest.permutation)
        worst, other = (
            larger(worst, service_drop_pu(grid.model, grid.drops[rest.drop], other_load)),
            rest.next,
        )
    s.run.work += 2 * row.drops
    row.drops -= 1
    put(row.service_pu, worst)
    put(row.load, get(row.load) - load)
    _carry(s, way.node, load * -1.0)
    s.tally.investment -= way.cost + rephasing_cost(grid.model, demand, service.permutation)
    s.tally.unserved += 1
    service.drop = -1
    return int(way.node)


@kernel
def _carry(s: State, node: int, load: Quad) -> None:
    while True:
        row = edit(s, node)
        put(row.flow, get(row.flow) + load)
        s.run.work += 1
        if row.parent < 0:
            break
        node = row.parent
    mark_dirty(s, node)


@kernel
def _link(s: State, node: int, parent: int, section: int) -> None:
    row, above = edit(s, node), edit(s, parent)
    if row.feeder != section:
        row.wire = -1
    s.tally.unserved -= s.grid.sections[section].locked
    row.parent, row.feeder, row.previous, row.next = parent, section, -1, above.first_child
    if row.next >= 0:
        edit(s, row.next).previous = node
    above.first_child = node


@kernel
def _unlink(s: State, node: int) -> None:
    row = edit(s, node)
    if row.previous >= 0:
        edit(s, row.previous).next = row.next
    else:
        edit(s, row.parent).first_child = row.next
    if row.next >= 0:
        edit(s, row.next).previous = row.previous
    row.parent = ORPHAN
    s.tally.unserved += s.grid.sections[row.feeder].locked
