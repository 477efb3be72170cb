"""Growing radial circuits from the transformers, one load node at a time."""

from solver.model.grid import wire_of
from solver.model.measure import measure
from solver.native.heap import pop
from solver.native.jit import kernel
from solver.problem import ALL_PHASES
from solver.search.paper.balance import deal_phases
from solver.search.paper.fitness import lay_out
from solver.search.paper.genes import change, keep, undo, unit_gene
from solver.search.paper.paths import forget_labels, label_of, offer
from solver.search.paper.space import Space


@kernel
def plant(space: Space) -> None:
    """Take down every line but the locked ones around the transformers."""
    for section in range(len(space.sections)):
        change(space, section, -1)
    for node in range(len(space.nodes)):
        space.places[node].root, space.places[node].full = -1, False
    space.status.claimed = 0
    for turn in range(2):
        for node in range(len(space.nodes)):
            if space.transformer[node] < 0 or space.places[node].fixed != (turn == 0):
                continue
            if space.places[node].root < 0:
                _claim(space, node, -1, node)
                _follow_standing(space, space.status.claimed - 1, False)
            else:  # Locked sections tie it to another transformer.
                change(space, unit_gene(space, node), -1)


@kernel
def grow(space: Space, checked: bool) -> None:
    """Join the nearest load node to a circuit, again and again.

    If `checked`, a load flow follows each step, and a circuit stops growing at the step that breaks a limit.
    """
    _seed(space, checked)
    while space.heap.fill.count:
        node = pop(space.heap)
        if space.places[node].root >= 0 or not space.places[node].terminal:
            _reach_out(space, node)
            continue
        keep(space)
        first = space.status.claimed
        _claim_path(space, node)
        root = space.places[node].root
        if checked and not _holds(space, root):
            undo(space)
            for k in range(first, space.status.claimed):
                space.places[space.claimed[k]].root = -1
            space.status.claimed, space.places[root].full = first, True
            _seed(space, checked)
        else:
            for k in range(first, space.status.claimed):
                offer(
                    space,
                    space.claimed[k],
                    space.status.depth_weight * space.places[space.claimed[k]].depth,
                    -1,
                    -1,
                )


@kernel
def keep_standing(space: Space) -> None:
    """Leave in service the existing sections that lead to no load, where that saves opening them."""
    _follow_standing(space, 0, True)


@kernel
def _seed(space: Space, checked: bool) -> None:
    forget_labels(space)
    for k in range(space.status.claimed):
        place = space.places[space.claimed[k]]
        if not (checked and space.places[place.root].full):
            offer(space, space.claimed[k], space.status.depth_weight * place.depth, -1, -1)


@kernel
def _reach_out(space: Space, node: int) -> None:
    """Offer the way through a node to those of its neighbours that no circuit has."""
    for k in range(space.places[node].first_link, space.places[node].last_link):
        link = space.links[k]
        label = space.places[node].label + space.weight[link.section]
        if space.places[link.node].root < 0 and label < label_of(space, link.node):
            offer(space, link.node, label, link.section, node)


@kernel
def _holds(space: Space, root: int) -> bool:
    lay_out(space, root)
    deal_phases(space, 0, 0)
    measure(space.circuit)
    return bool(space.circuit.head.excess == 0)


@kernel
def _claim_path(space: Space, node: int) -> None:
    steps = 0
    while space.places[node].root < 0:
        space.stack[steps] = node
        node = space.places[node].before
        steps += 1
    for k in range(steps - 1, -1, -1):
        place = space.places[space.stack[k]]
        if place.root < 0:
            _claim(space, space.stack[k], place.via, place.before)
            _follow_standing(space, space.status.claimed - 1, False)


@kernel
def _claim(space: Space, node: int, section: int, parent: int) -> None:
    """Add a node to its parent's circuit, on the largest conductor that may hang there."""
    place, above = space.places[node], space.places[parent]
    space.claimed[space.status.claimed] = node
    space.status.claimed += 1
    if section < 0:
        place.root, place.depth, place.feeder = node, 0.0, -1
        return
    place.root, place.depth, place.feeder = above.root, above.depth + space.weight[section], section
    wire = wire_of(space.grid, space.model.sizes - 1, ALL_PHASES)
    if space.sections[section].locked:
        wire = space.sections[section].existing
    elif space.model.telescopic and above.feeder >= 0:
        wire = wire_of(space.grid, space.wires[space.conductor[above.feeder]].size, ALL_PHASES)
    change(space, section, wire)


@kernel
def _follow_standing(space: Space, first: int, all_that_stand: bool) -> None:
    while first < space.status.claimed:
        node = space.claimed[first]
        for k in range(space.places[node].first_link, space.places[node].last_link):
            link = space.links[k]
            section = space.sections[link.section]
            stands = all_that_stand and section.existing >= 0 and section.secondary and section.idle_cost > 0
            if space.places[link.node].root < 0 and (section.locked or stands):
                _claim(space, link.node, link.section, node)
        first += 1
