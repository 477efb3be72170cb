"""Growing radial circuits from the transformers, one load node at a time."""

from solver.native.jit import kernel
from solver.search.paper.balance import deal_phases
from solver.search.paper.fitness import lay_out, penalty_of, run_flow
from solver.search.paper.genes import change, keep, undo, unit_gene
from solver.search.paper.paths import forget_labels, label_of, offer, take_nearest
from solver.search.paper.space import Space


@kernel
def plant(s: Space) -> None:
    """Take down every line but the locked ones around the transformers."""
    for section in range(len(s.sections)):
        change(s, section, -1)
    for node in range(len(s.nodes)):
        s.places[node].root, s.places[node].full = -1, False
    s.state.claimed = 0
    for turn in range(2):
        for node in range(len(s.nodes)):
            if s.transformer[node] < 0 or s.places[node].fixed != (turn == 0):
                continue
            if s.places[node].root < 0:
                _claim(s, node, -1, node)
                _follow_standing(s, s.state.claimed - 1, False)
            else:  # Locked sections tie it to another transformer.
                change(s, unit_gene(s, node), -1)


@kernel
def grow(s: Space, checked: bool) -> None:
    """Join the nearest load node to a circuit, again and again.

    If `checked`, a load flow follows each step, and a circuit stops growing at the step that breaks a limit.
    """
    _seed(s, checked)
    while s.state.queued:
        node = take_nearest(s)
        if s.places[node].root >= 0 or not s.places[node].terminal:
            _reach_out(s, node)
            continue
        keep(s)
        first = s.state.claimed
        _claim_path(s, node)
        root = s.places[node].root
        if checked and not _holds(s, root):
            undo(s)
            for k in range(first, s.state.claimed):
                s.places[s.claimed[k]].root = -1
            s.state.claimed, s.places[root].full = first, True
            _seed(s, checked)
        else:
            for k in range(first, s.state.claimed):
                offer(s, s.claimed[k], s.state.depth_weight * s.places[s.claimed[k]].depth, -1, -1)


@kernel
def keep_standing(s: Space) -> None:
    """Leave in service the existing sections that lead to no load, where that saves opening them."""
    _follow_standing(s, 0, True)


@kernel
def _seed(s: Space, checked: bool) -> None:
    forget_labels(s)
    for k in range(s.state.claimed):
        place = s.places[s.claimed[k]]
        if not (checked and s.places[place.root].full):
            offer(s, s.claimed[k], s.state.depth_weight * place.depth, -1, -1)


@kernel
def _reach_out(s: Space, node: int) -> None:
    """Offer the way through a node to those of its neighbours that no circuit has."""
    for k in range(s.places[node].first_link, s.places[node].last_link):
        link = s.links[k]
        label = s.places[node].label + s.weight[link.section]
        if s.places[link.node].root < 0 and label < label_of(s, link.node):
            offer(s, link.node, label, link.section, node)


@kernel
def _holds(s: Space, root: int) -> bool:
    count = lay_out(s, root)
    deal_phases(s, count)
    return penalty_of(s, count, run_flow(s, count)) == 0


@kernel
def _claim_path(s: Space, node: int) -> None:
    steps = 0
    while s.places[node].root < 0:
        s.stack[steps] = node
        node = s.places[node].before
        steps += 1
    for k in range(steps - 1, -1, -1):
        place = s.places[s.stack[k]]
        if place.root < 0:
            _claim(s, s.stack[k], place.via, place.before)
            _follow_standing(s, s.state.claimed - 1, False)


@kernel
def _claim(s: Space, node: int, section: int, parent: int) -> None:
    """Add a node to its parent's circuit, on the largest conductor that may hang there."""
    place, above = s.places[node], s.places[parent]
    s.claimed[s.state.claimed] = node
    s.state.claimed += 1
    if section < 0:
        place.root, place.depth, place.feeder = node, 0.0, -1
        return
    place.root, place.depth, place.feeder = above.root, above.depth + s.weight[section], section
    wire = s.model.wires_on_sale - 1
    if s.sections[section].locked:
        wire = s.sections[section].existing
    elif s.model.telescopic and above.feeder >= 0:
        wire = s.wires[s.conductor[above.feeder]].rank
    change(s, section, wire)


@kernel
def _follow_standing(s: Space, first: int, all_that_stand: bool) -> None:
    while first < s.state.claimed:
        node = s.claimed[first]
        for k in range(s.places[node].first_link, s.places[node].last_link):
            link = s.links[k]
            section = s.sections[link.section]
            stands = all_that_stand and section.existing >= 0 and section.secondary and section.idle_cost > 0
            if s.places[link.node].root < 0 and (section.locked or stands):
                _claim(s, link.node, link.section, node)
        first += 1
