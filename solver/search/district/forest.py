"""The steps that every move is made of. Each keeps the flows, the tally and the journal right."""

from solver.model.costs import purchase_price, rephasing_cost
from solver.model.spans import change_span
from solver.model.systems import connected_load
from solver.native.jit import kernel
from solver.native.quad import Quad, get, put
from solver.native.stack import add
from solver.search.district.journal import edit, edit_service
from solver.search.district.state import DEAD, ORPHAN, ROOT, Forest
from solver.search.primary import OFF


@kernel
def pole_price(forest: Forest, node: int) -> float:
    """What a circuit pays to use the node: nothing if the primary has paid."""
    return float(forest.grid.nodes[node].pole_cost) if forest.nodes[node].mv == OFF else 0.0


@kernel
def top_of(forest: Forest, node: int) -> int:
    """The head of the node's tree."""
    while forest.nodes[node].parent >= 0:
        node = forest.nodes[node].parent
    return node


@kernel
def use_pole(forest: Forest, node: int) -> None:
    """Make an unused node a tree of its own."""
    if forest.nodes[node].parent == DEAD:
        edit(forest, node).parent = ORPHAN
        forest.tally.investment += pole_price(forest, node)


@kernel
def prune(forest: Forest, node: int) -> None:
    """Give up the node if it serves nothing, and its parents likewise."""
    while node >= 0:
        row = forest.nodes[node]
        parent = row.parent
        if parent in (ROOT, DEAD) or row.first_child >= 0 or row.flow[3] > 0 or forest.facts[node].kept:
            return
        if parent >= 0:
            mark_dirty(forest, top_of(forest, parent))
            _unlink(forest, node)
        release_pole(forest, node)
        node = parent


@kernel
def release_pole(forest: Forest, node: int) -> None:
    """Give up a lone orphan."""
    edit(forest, node).parent = DEAD
    forest.tally.investment -= pole_price(forest, node)


@kernel
def attach(forest: Forest, orphan: int, parent: int, section: int) -> None:
    """Hang a tree from a node."""
    _link(forest, orphan, parent, section)
    _carry(forest, parent, get(forest.nodes[orphan].flow))


@kernel
def detach(forest: Forest, node: int) -> int:
    """Cut a node from its parent, and return the parent."""
    parent = forest.nodes[node].parent
    _unlink(forest, node)
    _carry(forest, parent, get(forest.nodes[node].flow) * -1.0)
    return int(parent)


@kernel
def reroot(forest: Forest, node: int) -> None:
    """Make the node the head of its orphan tree."""
    parent, section, below = (
        forest.nodes[node].parent,
        forest.nodes[node].feeder,
        get(forest.nodes[node].flow),
    )
    if parent < 0:
        return
    whole = get(forest.nodes[top_of(forest, node)].flow)
    _unlink(forest, node)
    put(forest.nodes[node].flow, whole)
    while parent >= 0:
        row = edit(forest, parent)
        above, feeder, flow = row.parent, row.feeder, get(row.flow)
        if above >= 0:
            _unlink(forest, parent)
        put(row.flow, whole - below)
        _link(forest, parent, node, section)
        node, parent, section, below = parent, above, feeder, flow
    prune(forest, node)


@kernel
def mount_unit(forest: Forest, orphan: int) -> None:
    """Give an orphan a transformer, of a size that pricing chooses."""
    use_pole(forest, orphan)  # turning an empty tree prunes all of it
    row = edit(forest, orphan)
    row.parent, row.current_ratio, row.held_unit = ROOT, forest.run.current_ratio, -1
    mark_dirty(forest, orphan)
    forest.run.primary_stale = True


@kernel
def dismount_unit(forest: Forest, root: int) -> None:
    """Take a circuit's transformer away."""
    untally(forest, root)
    forest.nodes[root].parent = ORPHAN
    forest.run.primary_stale = True


@kernel
def untally(forest: Forest, root: int) -> None:
    """Take a circuit out of the tally."""
    row, tally = edit(forest, root), forest.tally
    if row.unit >= 0:
        forest.now.used[row.unit] -= 1
        tally.investment -= row.investment + purchase_price(forest.grid, forest.now.used, row.unit, 0)
        tally.operation -= row.operation
        tally.excess -= row.excess
        tally.broken -= row.excess > 0
        row.unit = -1


@kernel
def mark_dirty(forest: Forest, top: int) -> None:
    """Have the circuit priced again."""
    if forest.nodes[top].parent == ROOT and not forest.marks[top].dirty:
        forest.marks[top].dirty = True
        add(forest.dirty, top)


@kernel
def connect(forest: Forest, customer: int, drop: int, permutation: int) -> None:
    """Serve a customer from a node in use."""
    grid = forest.grid
    way, demand = grid.drops[drop], grid.customers[customer]
    row, service, load = (
        edit(forest, way.node),
        edit_service(forest, customer),
        connected_load(demand, permutation),
    )
    service.drop, service.permutation, service.next = drop, permutation, row.first_customer
    row.first_customer = customer
    row.drops += 1
    put(row.load, get(row.load) + load)
    _carry(forest, way.node, load)
    forest.tally.investment += way.cost + rephasing_cost(grid.model, demand, permutation)
    forest.tally.unserved -= 1


@kernel
def disconnect(forest: Forest, customer: int) -> int:
    """Take a customer's drop down, and return the node that it hung from."""
    grid, service = forest.grid, edit_service(forest, customer)
    way, demand = grid.drops[service.drop], grid.customers[customer]
    row, load = edit(forest, way.node), connected_load(demand, service.permutation)
    if row.first_customer == customer:
        row.first_customer = service.next
    else:
        other = row.first_customer
        while forest.services[other].next != customer:
            other = forest.services[other].next
        edit_service(forest, other).next = service.next
    forest.run.work += 2 * row.drops
    row.drops -= 1
    put(row.load, get(row.load) - load)
    _carry(forest, way.node, load * -1.0)
    forest.tally.investment -= way.cost + rephasing_cost(grid.model, demand, service.permutation)
    forest.tally.unserved += 1
    service.drop = -1
    return int(way.node)


@kernel
def _carry(forest: Forest, node: int, load: Quad) -> None:
    while True:
        row = edit(forest, node)
        put(row.flow, get(row.flow) + load)
        forest.run.work += 1
        if row.parent < 0:
            break
        node = row.parent
    mark_dirty(forest, node)


@kernel
def _link(forest: Forest, node: int, parent: int, section: int) -> None:
    row, above, was = edit(forest, node), edit(forest, parent), span_use(forest, section)
    if row.feeder != section:
        row.wire = -1
    forest.tally.unserved -= forest.grid.sections[section].locked
    row.parent, row.feeder, row.previous, row.next = parent, section, -1, above.first_child
    if row.next >= 0:
        edit(forest, row.next).previous = node
    above.first_child = node
    note_span(forest, section, was)


@kernel
def _unlink(forest: Forest, node: int) -> None:
    row = edit(forest, node)
    was = span_use(forest, row.feeder)
    if row.previous >= 0:
        edit(forest, row.previous).next = row.next
    else:
        edit(forest, row.parent).first_child = row.next
    if row.next >= 0:
        edit(forest, row.next).previous = row.previous
    row.parent = ORPHAN
    forest.tally.unserved += forest.grid.sections[row.feeder].locked
    note_span(forest, row.feeder, was)


@kernel
def set_primary(forest: Forest, node: int, link: int) -> None:
    """Give a node another link to its parent in the primary."""
    old = forest.nodes[node].mv
    old_use, new_use = span_use(forest, old), span_use(forest, link)
    edit(forest, node).mv = link
    note_span(forest, old, old_use)
    note_span(forest, link, new_use)


@kernel
def span_use(forest: Forest, number: int) -> int:
    """What a section carries, as `change_span` takes it. 0 wherever that has no price."""
    if not forest.grid.model.priced_spans or not 0 <= number < len(forest.grid.sections):
        return 0
    section = forest.grid.sections[number]
    first, second = forest.nodes[section.from_node], forest.nodes[section.to_node]
    line = (first.parent >= 0 and first.feeder == number) or (second.parent >= 0 and second.feeder == number)
    return int(line) + 2 * int(number in (first.mv, second.mv))


@kernel
def note_span(forest: Forest, number: int, was: int) -> None:
    """Pay for the stays and the trench of a section whose use may have changed."""
    now = span_use(forest, number)
    if now != was:
        section = forest.grid.sections[number]
        first, second = edit(forest, section.from_node), edit(forest, section.to_node)
        forest.tally.investment += change_span(forest.grid, number, first, second, was, now)
        forest.run.work += 3
