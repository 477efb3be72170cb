"""The paper's five neighbourhood criteria (its section 3.5).

A move changes genes, measures the circuits that it touches and names its tabu attributes, or returns False.
Three criteria name one target: the most loaded section or transformer, or the most unbalanced circuit.
They take it if `by_rule`, and a random one otherwise, so that a neighbourhood does not repeat itself.
"""

from math import inf

from solver.native.jit import kernel
from solver.search.paper.balance import balance
from solver.search.paper.fitness import breaks_telescope, is_live, lay_out, run_flow, touch, touch_measured
from solver.search.paper.genes import below, change, uniform, unit_gene
from solver.search.paper.paths import bar, forget_labels, offer, relax, take_nearest
from solver.search.paper.primary import extend_primary, trim_primary
from solver.search.paper.sizing import (
    cheapest_unit,
    equip,
    largest_unit,
    may_hold,
    store_conductors,
    sum_flows,
)
from solver.search.paper.space import Space

CRITERIA = 5
#: The chance that the section opened by an exchange lies one step further from the one that it closes.
_FURTHER = 0.6
#: Electric moments are blurred by this share, so that sites nearly as central as the best are tried too.
_MOMENT_NOISE = 0.5


@kernel
def move(s: Space, criterion: int, by_rule: bool) -> bool:
    """Make a neighbour of the current configuration."""
    s.state.sites_changed = False
    if not s.state.roots:
        return False
    if criterion == 0:
        made = _exchange_branches(s)
    elif criterion == 1:
        made = _reconductor(s, by_rule)
    elif criterion == 2:
        made = _relocate(s)
    elif criterion == 3:
        made = _balance_circuit(s, by_rule)
    else:
        made = _change_transformer(s, by_rule)
    return made


@kernel
def _name(s: Space, attribute: int, other: int) -> None:
    s.state.attribute, s.state.other_attribute = attribute, other


@kernel
def _refit(s: Space, root: int, with_unit: bool) -> None:
    count = lay_out(s, root)
    touch_measured(s, count, equip(s, count, with_unit))


@kernel
def _any_node(s: Space) -> int:
    return int(s.live[below(s, s.state.live)])


@kernel
def _any_root(s: Space) -> int:
    return int(s.roots[below(s, s.state.roots)])


@kernel
def _exchange_branches(s: Space) -> bool:
    """Close an open section, and open another of the loop that it makes."""
    near = _any_node(s)
    far = _find_tie(s, near)
    if far < 0:
        return False
    cut, other = (near, far) if uniform(s) < 0.5 else (far, near)
    while uniform(s) < _FURTHER and s.places[cut].parent >= 0 and _in_loop(s, s.places[cut].parent, other):
        cut = s.places[cut].parent
    if not _in_loop(s, cut, other) or s.sections[s.places[cut].feeder].locked:
        return False
    _name(s, s.places[far].via, s.places[cut].feeder)
    _close_tie(s, far, near)
    _open_feeder(s, cut)
    _refit(s, s.places[near].root, True)
    if s.places[far].root != s.places[near].root:
        _refit(s, s.places[far].root, True)
    return True


@kernel
def _find_tie(s: Space, near: int) -> int:
    """Leave by a random open section, and go over unused nodes to the nearest energised one, or -1."""
    place = s.places[near]
    link, choices = -1, 0
    for k in range(place.first_link, place.last_link):
        section = s.links[k].section
        if s.conductor[section] < 0 and s.lv_price[section] < inf and s.links[k].node != near:
            choices += 1
            if below(s, choices) == 0:
                link = k
    if link < 0:
        return -1
    forget_labels(s)
    bar(s, near)
    offer(s, s.links[link].node, 0.0, s.links[link].section, near)
    while s.state.queued:
        node = take_nearest(s)
        if is_live(s, node):
            return node
        relax(s, node, s.lv_price)
    return -1


@kernel
def _close_tie(s: Space, far: int, near: int) -> None:
    while far != near:
        change(s, s.places[far].via, max(s.sections[s.places[far].via].existing, 0))
        far = s.places[far].before


@kernel
def _in_loop(s: Space, node: int, other: int) -> bool:
    """Whether the node has a feeder that does not feed `other` too."""
    while other >= 0 and other != node:
        other = s.places[other].parent
    return bool(other < 0 and s.places[node].parent >= 0)


@kernel
def _open_feeder(s: Space, node: int) -> None:
    change(s, s.places[node].feeder, -1)
    _prune(s, node)
    _prune(s, s.places[node].parent)


@kernel
def _prune(s: Space, node: int) -> None:
    """Take away a dead end without load, as far as a section that it would cost money to leave idle."""
    while s.places[node].lv_degree == 1 and not s.places[node].terminal and s.transformer[node] < 0:
        k = s.places[node].first_link
        while s.conductor[s.links[k].section] < 0:
            k += 1
        section = s.sections[s.links[k].section]
        if section.existing >= 0 and section.idle_cost > 0:
            return
        change(s, s.links[k].section, -1)
        node = s.links[k].node


@kernel
def _reconductor(s: Space, by_rule: bool) -> bool:
    """Give the most loaded section the next conductor, and none upstream a smaller one."""
    node = _most_loaded(s) if by_rule else _any_node(s)
    feeder = s.places[node].feeder
    if feeder < 0 or s.sections[feeder].locked:
        return False
    wire = s.wires[s.conductor[feeder]].rank + 1 if by_rule else below(s, s.model.wires_on_sale + 1)
    if wire == s.model.wires_on_sale:
        wire = s.sections[feeder].existing
    if wire < 0 or wire == s.conductor[feeder]:
        return False
    count, at = lay_out(s, s.places[node].root), 0
    while s.buses[at].node != node:
        at += 1
    s.buses[at].wire = wire
    while breaks_telescope(s, at) and not s.sections[s.buses[s.buses[at].parent].section].locked:
        at = s.buses[at].parent
        s.buses[at].wire = wire
    for k in range(1, count):
        if breaks_telescope(s, k):
            s.buses[k].wire = s.wires[s.buses[s.buses[k].parent].wire].rank
    store_conductors(s, count)
    _name(s, feeder, feeder)
    touch_measured(s, count, run_flow(s, count))
    return bool(s.state.logged > 0)


@kernel
def _most_loaded(s: Space) -> int:
    """The node behind the most loaded section that a larger conductor could relieve."""
    best = s.roots[0]
    for k in range(s.state.live):
        place = s.places[s.live[k]]
        if place.line_load > s.places[best].line_load and not s.sections[place.feeder].locked:
            larger = s.wires[s.conductor[place.feeder]].rank + 1 < s.model.wires_on_sale
            best = s.live[k] if larger else best
    return int(best)


@kernel
def _relocate(s: Space) -> bool:
    """Move a random transformer to the site of its circuit where the sum of load times distance is least."""
    root = _any_root(s)
    if s.places[root].fixed:
        return False
    count = lay_out(s, root)
    sum_flows(s, count)
    total_a, moment = _carried(s, 0), 0.0
    for k in range(1, count):
        moment += _carried(s, k) * s.sections[s.buses[k].section].length_m
    s.branches[0].moment = moment
    site, least = -1, inf
    for k in range(1, count):
        bus = s.buses[k]
        # One step down, the load beyond comes nearer and the rest goes further.
        moment = (
            s.branches[bus.parent].moment + (total_a - 2 * _carried(s, k)) * s.sections[bus.section].length_m
        )
        s.branches[k].moment = moment
        moment *= 1 + _MOMENT_NOISE * uniform(s)
        if moment < least and (s.places[bus.node].buildable or largest_unit(s, bus.node) >= 0):
            site, least = bus.node, moment
    if site < 0:
        return False
    kind = s.transformer[root]
    _dismount(s, root)
    change(s, unit_gene(s, site), kind if may_hold(s, site, kind) else largest_unit(s, site))
    _prune(s, root)
    extend_primary(s, site)
    _name(s, unit_gene(s, root), unit_gene(s, site))
    _refit(s, site, True)
    return True


@kernel
def _carried(s: Space, k: int) -> float:
    flow = s.branches[k].flow_a
    return float(flow[0] + flow[1] + flow[2])


@kernel
def _dismount(s: Space, root: int) -> None:
    change(s, unit_gene(s, root), -1)
    trim_primary(s, root)
    touch(s, root, 0.0, 0.0)


@kernel
def _balance_circuit(s: Space, by_rule: bool) -> bool:
    """Run the genetic algorithm on the phases of the most unbalanced circuit."""
    root = _any_root(s)
    for k in range(s.state.roots if by_rule else 0):
        if s.places[s.roots[k]].unbalance > s.places[root].unbalance:
            root = s.roots[k]
    count = lay_out(s, root)
    if not balance(s, count):
        return False
    _name(s, len(s.genes) + root, len(s.genes) + root)
    touch_measured(s, count, run_flow(s, lay_out(s, root)))
    return True


@kernel
def _change_transformer(s: Space, by_rule: bool) -> bool:
    """Replace the most overloaded transformer by one that holds. With none: change, add or remove any."""
    root = worst = _any_root(s)
    for k in range(s.state.roots if by_rule else 0):
        if s.places[s.roots[k]].overload > s.places[worst].overload:
            worst = s.roots[k]
    if s.places[worst].overload > 0 and by_rule:
        run_flow(s, lay_out(s, worst))
        return _replace(s, worst, cheapest_unit(s, worst, 0.0))
    choice = below(s, 3)
    if choice == 0:
        return _replace(s, root, below(s, len(s.units)))
    return _open_site(s) if choice == 1 else _close_site(s, root)


@kernel
def _replace(s: Space, root: int, kind: int) -> bool:
    if kind == s.transformer[root] or not may_hold(s, root, kind):
        return False
    change(s, unit_gene(s, root), kind)
    _name(s, unit_gene(s, root), unit_gene(s, root))
    _refit(s, root, False)
    return True


@kernel
def _open_site(s: Space) -> bool:
    """Put a transformer on an energised site, and open a section on its way to the old one."""
    site, choices = -1, 0
    for k in range(s.state.live):
        if s.places[s.live[k]].buildable and s.transformer[s.live[k]] < 0:
            choices += 1
            site = s.live[k] if below(s, choices) == 0 else site
    if site < 0 or largest_unit(s, site) < 0:
        return False
    root, cut = s.places[site].root, site
    while s.places[cut].parent != root and uniform(s) < _FURTHER:
        cut = s.places[cut].parent
    if s.sections[s.places[cut].feeder].locked:
        return False
    change(s, unit_gene(s, site), largest_unit(s, site))
    extend_primary(s, site)
    _name(s, unit_gene(s, site), s.places[cut].feeder)
    _open_feeder(s, cut)
    _refit(s, root, True)
    _refit(s, site, True)
    return True


@kernel
def _close_site(s: Space, root: int) -> bool:
    """Remove a transformer, and tie its circuit to another if it has anything to feed."""
    if s.places[root].fixed:
        return False
    _name(s, unit_gene(s, root), unit_gene(s, root))
    if not s.places[root].terminal and not s.places[root].lv_degree:
        _dismount(s, root)
        return True
    count = lay_out(s, root)
    for _ in range(count):
        near = s.buses[below(s, count)].node
        far = _find_tie(s, near)
        if far >= 0 and s.places[far].root != root:
            _close_tie(s, far, near)
            _dismount(s, root)
            _prune(s, root)
            _refit(s, s.places[far].root, True)
            return True
    return False
