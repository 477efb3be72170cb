"""Whole configurations: the paper's constructive heuristic (its section 3.3), and the repair of a wish."""

from math import ceil, inf

from solver.native.jit import entry, kernel
from solver.problem import PHASES_LOCKED
from solver.search.paper.balance import balance, deal_phases
from solver.search.paper.fitness import lay_out, penalty_of, run_flow, survey, take_stock
from solver.search.paper.genes import below, change, gather_load, keep, phase_gene, undo, uniform, unit_gene
from solver.search.paper.growth import grow, keep_standing, plant
from solver.search.paper.paths import forget_labels, label_of, offer, relax, take_nearest
from solver.search.paper.primary import route_primary
from solver.search.paper.sizing import equip, largest_unit, may_hold
from solver.search.paper.space import Space

#: Times that the circuits are grown again, with more transformers, for the loads that none could take.
_ROUNDS = 8


@entry
def build(s: Space) -> None:
    """Make a configuration from `wish`.

    With `sites_wanted`, that many transformers, the wished ones among them, grow circuits within the limits.
    Without, the wished transformers and sections are made radial and complete with few changes.
    """
    fresh = s.state.sites_wanted > 0
    _mount_wished(s, fresh)
    _spread_sites(s)
    for turn in range(_ROUNDS):
        plant(s)
        grow(s, fresh)
        if not fresh or turn == _ROUNDS - 1 or not _open_for_the_rest(s):
            break
    if fresh:
        grow(s, False)
    keep_standing(s)
    _string_wished(s)
    route_primary(s)
    for root in range(len(s.nodes)):
        if s.transformer[root] >= 0:
            _finish_circuit(s, root, fresh)
        survey(s, root)
    take_stock(s)


@entry
def restore(s: Space) -> None:
    """Return to `wish`, which is a configuration that this search has been at."""
    for gene in range(len(s.genes)):
        change(s, gene, s.wish[gene])
    for root in range(len(s.nodes)):
        survey(s, root)
    take_stock(s)


@kernel
def _mount_wished(s: Space, largest: bool) -> None:
    for row in range(len(s.customers)):
        locked = s.customers[row].phase_rule == PHASES_LOCKED
        change(s, phase_gene(s, row), 0 if locked else s.wish[phase_gene(s, row)])
    for node in range(len(s.nodes)):
        gather_load(s, node)
        change(s, unit_gene(s, node), s.nodes[node].existing if s.nodes[node].locked else -1)
    for turn in range(2):
        for node in range(len(s.nodes)):
            kind, fixed = s.wish[unit_gene(s, node)], s.places[node].fixed
            if fixed == (turn == 0) and (fixed or kind >= 0):
                as_wished = not largest and kind >= 0 and may_hold(s, node, kind)
                change(s, unit_gene(s, node), kind if as_wished else largest_unit(s, node))


@kernel
def _spread_sites(s: Space) -> None:
    """Draw sites as k-means++ draws centres, until there are enough and every island has one."""
    forget_labels(s)
    count = 0
    for node in range(len(s.nodes)):
        if s.transformer[node] >= 0:
            offer(s, node, 0.0, -1, -1)
            count += 1
    while True:
        while s.state.queued:
            relax(s, take_nearest(s), s.lv_price)
        site, total = -1, 0.0
        for node in range(len(s.nodes)):
            place, distance = s.places[node], label_of(s, node)
            if place.catchment > 0 and distance > 0 and (count < s.state.sites_wanted or distance == inf):
                chance = place.catchment * place.appeal * min(distance, 1e12) ** 2
                total += chance
                if uniform(s) * total <= chance:
                    site = node
        if site < 0:
            return
        change(s, unit_gene(s, site), largest_unit(s, site))
        offer(s, site, 0.0, -1, -1)
        count += 1


@kernel
def _open_for_the_rest(s: Space) -> bool:
    """Open sites beside the load nodes that no circuit took, in proportion to their number."""
    left = terminals = units = 0
    for node in range(len(s.nodes)):
        terminals += s.places[node].terminal
        units += s.transformer[node] >= 0
        if s.places[node].terminal and s.places[node].root < 0:
            s.stack[left] = node
            left += 1
    opened = False
    for _ in range(ceil(units * left / max(terminals, 1))):
        forget_labels(s)
        offer(s, s.stack[below(s, left)], 0.0, -1, -1)
        while s.state.queued:
            node = take_nearest(s)
            if s.transformer[node] < 0 and largest_unit(s, node) >= 0:
                change(s, unit_gene(s, node), largest_unit(s, node))
                opened = True
                break
            relax(s, node, s.lv_price)
    return opened


@kernel
def _string_wished(s: Space) -> None:
    for row in range(len(s.sections)):
        section, wish = s.sections[row], s.wish[row]
        if s.conductor[row] >= 0 and not section.locked:
            change(s, row, wish if 0 <= wish < s.model.wires_on_sale else max(section.existing, 0))


@kernel
def _finish_circuit(s: Space, root: int, fresh: bool) -> None:
    """Balance a new circuit. Then size it, unless it is fitter as it is."""
    count = lay_out(s, root)
    if fresh:
        deal_phases(s, count)
        if balance(s, count):
            lay_out(s, root)
    keep(s)
    reading = run_flow(s, count)
    cost, penalty = s.state.investment + reading.loss_kwh * s.model.kwh_value, penalty_of(s, count, reading)
    reading = equip(s, count, True)
    sized = s.state.investment + reading.loss_kwh * s.model.kwh_value, penalty_of(s, count, reading)
    if sized[1] > penalty or (sized[1] == penalty and sized[0] > cost):
        undo(s)
