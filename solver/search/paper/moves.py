"""The paper's five neighbourhood criteria (its section 3.5).

A move changes genes, measures the circuits that it touches and names its tabu attributes, or returns False.
Three criteria name one target: the most loaded section or transformer, or the most unbalanced circuit.
They take it if `by_rule`, and a random one otherwise, so that a neighbourhood does not repeat itself.
"""

from math import inf

from solver.model.demand import sum_loads
from solver.model.grid import wire_of
from solver.model.limits import breaks_telescope
from solver.model.linear import estimate_currents
from solver.model.measure import measure
from solver.model.systems import phase_sum
from solver.native.heap import pop
from solver.native.jit import kernel
from solver.native.quad import get
from solver.native.rng import below, uniform
from solver.search.paper.balance import balance, deal_phases
from solver.search.paper.fitness import is_live, lay_out, touch, touch_measured
from solver.search.paper.genes import change, unit_gene
from solver.search.paper.paths import bar, forget_labels, offer, relax
from solver.search.paper.primary import extend_primary, trim_primary
from solver.search.paper.sizing import equip_genes, largest_unit, may_hold, store_conductors
from solver.search.paper.space import Space
from solver.sizing.phases import random_phases

CRITERIA = 5
#: The chance that the section opened by an exchange lies one step further from the one that it closes.
_FURTHER = 0.6
#: Electric moments are blurred by this share, so that sites nearly as central as the best are tried too.
_MOMENT_NOISE = 0.5


@kernel
def move(space: Space, criterion: int, by_rule: bool) -> bool:
    """Make a neighbour of the current configuration."""
    space.status.sites_changed = False
    if not space.status.roots:
        return False
    if criterion == 0:
        made = _exchange_branches(space)
    elif criterion == 1:
        made = _reconductor(space, by_rule)
    elif criterion == 2:
        made = _relocate(space)
    elif criterion == 3:
        made = _balance_circuit(space, by_rule)
    else:
        made = _change_transformer(space, by_rule)
    return made


@kernel
def _name(space: Space, attribute: int, other: int) -> None:
    space.status.attribute, space.status.other_attribute = attribute, other


@kernel
def _refit(space: Space, root: int, with_unit: bool) -> None:
    lay_out(space, root)
    equip_genes(space, with_unit)
    touch_measured(space)


@kernel
def _any_node(space: Space) -> int:
    return int(space.live[below(space.rng, space.status.live)])


@kernel
def _any_root(space: Space) -> int:
    return int(space.roots[below(space.rng, space.status.roots)])


@kernel
def _exchange_branches(space: Space) -> bool:
    """Close an open section, and open another of the loop that it makes."""
    near = _any_node(space)
    far = _find_tie(space, near)
    if far < 0:
        return False
    cut, other = (near, far) if uniform(space.rng) < 0.5 else (far, near)
    while (
        uniform(space.rng) < _FURTHER
        and space.places[cut].parent >= 0
        and _in_loop(space, space.places[cut].parent, other)
    ):
        cut = space.places[cut].parent
    if not _in_loop(space, cut, other) or space.sections[space.places[cut].feeder].locked:
        return False
    _name(space, space.places[far].via, space.places[cut].feeder)
    _close_tie(space, far, near)
    _open_feeder(space, cut)
    _refit(space, space.places[near].root, True)
    if space.places[far].root != space.places[near].root:
        _refit(space, space.places[far].root, True)
    return True


@kernel
def _find_tie(space: Space, near: int) -> int:
    """Leave by a random open section, and go over unused nodes to the nearest energised one, or -1."""
    place = space.places[near]
    link, choices = -1, 0
    for k in range(place.first_link, place.last_link):
        section = space.links[k].section
        if space.conductor[section] < 0 and space.lv_price[section] < inf and space.links[k].node != near:
            choices += 1
            if below(space.rng, choices) == 0:
                link = k
    if link < 0:
        return -1
    forget_labels(space)
    bar(space, near)
    offer(space, space.links[link].node, 0.0, space.links[link].section, near)
    while space.heap.fill.count:
        node = pop(space.heap)
        if is_live(space, node):
            return node
        relax(space, node, space.lv_price)
    return -1


@kernel
def _close_tie(space: Space, far: int, near: int) -> None:
    while far != near:
        change(space, space.places[far].via, max(space.sections[space.places[far].via].existing, 0))
        far = space.places[far].before


@kernel
def _in_loop(space: Space, node: int, other: int) -> bool:
    """Whether the node has a feeder that does not feed `other` too."""
    while other >= 0 and other != node:
        other = space.places[other].parent
    return bool(other < 0 and space.places[node].parent >= 0)


@kernel
def _open_feeder(space: Space, node: int) -> None:
    change(space, space.places[node].feeder, -1)
    _prune(space, node)
    _prune(space, space.places[node].parent)


@kernel
def _prune(space: Space, node: int) -> None:
    """Take away a dead end without load, as far as a section that it would cost money to leave idle."""
    while (
        space.places[node].lv_degree == 1 and not space.places[node].terminal and space.transformer[node] < 0
    ):
        k = space.places[node].first_link
        while space.conductor[space.links[k].section] < 0:
            k += 1
        section = space.sections[space.links[k].section]
        if section.existing >= 0 and section.idle_cost > 0:
            return
        change(space, space.links[k].section, -1)
        node = space.links[k].node


@kernel
def _reconductor(space: Space, by_rule: bool) -> bool:
    """Give the most loaded section the next conductor, and none upstream a smaller one."""
    node = _most_loaded(space) if by_rule else _any_node(space)
    feeder = space.places[node].feeder
    if feeder < 0 or space.sections[feeder].locked:
        return False
    sizes, wires = space.model.sizes, space.wires
    size = wires[space.conductor[feeder]].size + 1 if by_rule else below(space.rng, sizes + 1)
    count, at = lay_out(space, space.places[node].root), 0
    while space.buses[at].node != node:
        at += 1
    sum_loads(space.circuit)
    wire = (
        space.sections[feeder].existing
        if size == sizes
        else wire_of(space.grid, size, space.buses[at].strung)
    )
    if wire < 0 or wire == space.conductor[feeder]:
        return False
    space.buses[at].wire = wire
    while (
        breaks_telescope(space.circuit, at)
        and not space.sections[space.buses[space.buses[at].parent].section].locked
    ):
        at = space.buses[at].parent
        space.buses[at].wire = wire_of(space.grid, size, space.buses[at].strung)
    for k in range(1, count):
        if breaks_telescope(space.circuit, k):
            bus = space.buses[k]
            bus.wire = wire_of(space.grid, wires[space.buses[bus.parent].wire].size, bus.strung)
    store_conductors(space)
    _name(space, feeder, feeder)
    measure(space.circuit)
    touch_measured(space)
    return bool(space.status.logged > 0)


@kernel
def _most_loaded(space: Space) -> int:
    """The node behind the most loaded section that a larger conductor could relieve."""
    best = space.roots[0]
    for k in range(space.status.live):
        place = space.places[space.live[k]]
        if place.line_load > space.places[best].line_load and not space.sections[place.feeder].locked:
            larger = space.wires[space.conductor[place.feeder]].size + 1 < space.model.sizes
            best = space.live[k] if larger else best
    return int(best)


@kernel
def _relocate(space: Space) -> bool:
    """Move a random transformer to the site of its circuit where the sum of load times distance is least."""
    root = _any_root(space)
    if space.places[root].fixed:
        return False
    count = lay_out(space, root)
    estimate_currents(space.circuit, 1.0)
    total_a, site, least = phase_sum(get(space.buses[0].flow_a)), -1, inf
    space.places[root].moment = 0.0
    for bus in space.buses[1:count]:
        space.places[root].moment += phase_sum(get(bus.flow_a)) * space.sections[bus.section].length_m
    for bus in space.buses[1:count]:
        # One step down, the load beyond comes nearer and the rest goes further.
        change_a = total_a - 2 * phase_sum(get(bus.flow_a))
        moment = (
            space.places[space.buses[bus.parent].node].moment
            + change_a * space.sections[bus.section].length_m
        )
        space.places[bus.node].moment = moment
        moment *= 1 + _MOMENT_NOISE * uniform(space.rng)
        if moment < least and largest_unit(space, bus.node) >= 0:
            site, least = bus.node, moment
    if site < 0:
        return False
    kind = space.transformer[root]
    _dismount(space, root)
    change(space, unit_gene(space, site), kind if may_hold(space, site, kind) else largest_unit(space, site))
    _prune(space, root)
    extend_primary(space, site)
    _name(space, unit_gene(space, root), unit_gene(space, site))
    _refit(space, site, True)
    return True


@kernel
def _dismount(space: Space, root: int) -> None:
    change(space, unit_gene(space, root), -1)
    trim_primary(space, root)
    touch(space, root, 0.0, 0.0, 0.0)


@kernel
def _balance_circuit(space: Space, by_rule: bool) -> bool:
    """Run the genetic algorithm on the phases of the most unbalanced circuit.

    Where lines and units may have fewer phases, a later draw may put a branch on others instead.
    """
    root = _any_root(space)
    for k in range(space.status.roots if by_rule else 0):
        if space.places[space.roots[k]].unbalance > space.places[root].unbalance:
            root = space.roots[k]
    count = lay_out(space, root)
    _name(space, len(space.genes) + root, len(space.genes) + root)
    if space.model.fewer_phases and not by_rule and uniform(space.rng) < 0.7:
        deal_phases(
            space, 0 if uniform(space.rng) < 0.2 else below(space.rng, count), random_phases(space.rng)
        )
        _refit(space, root, True)
        return bool(space.status.logged > 0)
    if not balance(space):
        return False
    lay_out(space, root)
    measure(space.circuit)
    touch_measured(space)
    return True


@kernel
def _change_transformer(space: Space, by_rule: bool) -> bool:
    """Replace the most overloaded transformer by one that holds. With none: change, add or remove any."""
    root = worst = _any_root(space)
    for k in range(space.status.roots if by_rule else 0):
        if space.places[space.roots[k]].overload > space.places[worst].overload:
            worst = space.roots[k]
    if space.places[worst].overload > 0 and by_rule:
        kind = space.transformer[worst]
        _name(space, unit_gene(space, worst), unit_gene(space, worst))
        _refit(space, worst, True)
        return bool(space.transformer[worst] != kind)
    choice = below(space.rng, 3)
    if choice == 0:
        return _replace(space, root, below(space.rng, len(space.units)))
    return _open_site(space) if choice == 1 else _close_site(space, root)


@kernel
def _replace(space: Space, root: int, kind: int) -> bool:
    if kind == space.transformer[root] or not may_hold(space, root, kind):
        return False
    change(space, unit_gene(space, root), kind)
    _name(space, unit_gene(space, root), unit_gene(space, root))
    _refit(space, root, False)
    return True


@kernel
def _open_site(space: Space) -> bool:
    """Put a transformer on an energised site, and open a section on its way to the old one."""
    site, choices = -1, 0
    for k in range(space.status.live):
        if space.places[space.live[k]].buildable and space.transformer[space.live[k]] < 0:
            choices += 1
            site = space.live[k] if below(space.rng, choices) == 0 else site
    if site < 0 or largest_unit(space, site) < 0:
        return False
    root, cut = space.places[site].root, site
    while space.places[cut].parent != root and uniform(space.rng) < _FURTHER:
        cut = space.places[cut].parent
    if space.sections[space.places[cut].feeder].locked:
        return False
    change(space, unit_gene(space, site), largest_unit(space, site))
    extend_primary(space, site)
    _name(space, unit_gene(space, site), space.places[cut].feeder)
    _open_feeder(space, cut)
    _refit(space, root, True)
    _refit(space, site, True)
    return True


@kernel
def _close_site(space: Space, root: int) -> bool:
    """Remove a transformer, and tie its circuit to another if it has anything to feed."""
    if space.places[root].fixed:
        return False
    _name(space, unit_gene(space, root), unit_gene(space, root))
    if not space.places[root].terminal and not space.places[root].lv_degree:
        _dismount(space, root)
        return True
    count = lay_out(space, root)
    for _ in range(count):
        near = space.buses[below(space.rng, count)].node
        far = _find_tie(space, near)
        if far >= 0 and space.places[far].root != root:
            _close_tie(space, far, near)
            _dismount(space, root)
            _prune(space, root)
            _refit(space, space.places[far].root, True)
            return True
    return False
