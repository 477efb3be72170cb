"""Whole configurations: the paper's constructive heuristic (its section 3.3), and a proposal's repair."""

from math import ceil, inf

from solver.model.measure import measure
from solver.native.heap import pop
from solver.native.jit import entry, kernel
from solver.native.rng import below, uniform
from solver.problem import PHASES_LOCKED
from solver.search.paper.balance import balance, deal_phases
from solver.search.paper.fitness import commit, lay_out, losses_of, penalty_of, survey
from solver.search.paper.genes import change, keep, phase_gene, undo, unit_gene
from solver.search.paper.growth import grow, keep_standing, plant
from solver.search.paper.paths import forget_labels, label_of, offer, relax
from solver.search.paper.primary import route_primary
from solver.search.paper.sizing import equip_genes, largest_unit, may_hold
from solver.search.paper.space import Space

#: Times that the circuits are grown again, with more transformers, for the loads that none could take.
_ROUNDS = 8


@entry
def build(space: Space) -> None:
    """Make a configuration from `proposal`.

    With `sites_wanted`, that many transformers, the proposed ones among them, grow circuits within limits.
    Without, the proposed transformers and sections are made radial and complete with few changes.
    """
    fresh = space.status.sites_wanted > 0
    _mount_proposed(space, fresh)
    _spread_sites(space)
    for turn in range(_ROUNDS):
        plant(space)
        grow(space, fresh)
        if not fresh or turn == _ROUNDS - 1 or not _open_for_the_rest(space):
            break
    if fresh:
        grow(space, False)
    keep_standing(space)
    _string_proposed(space)
    route_primary(space)
    for root in range(len(space.nodes)):
        if space.transformer[root] >= 0:
            _finish_circuit(space, root, fresh)
        survey(space, root)
    commit(space)


@entry
def restore(space: Space) -> None:
    """Return to `proposal`, which is a configuration that this search has been at."""
    for gene in range(len(space.genes)):
        change(space, gene, space.proposal[gene])
    for root in range(len(space.nodes)):
        survey(space, root)
    commit(space)


@kernel
def _mount_proposed(space: Space, largest: bool) -> None:
    for row in range(len(space.customers)):
        locked = space.customers[row].phase_rule == PHASES_LOCKED
        change(space, phase_gene(space, row), 0 if locked else space.proposal[phase_gene(space, row)])
    for node in range(len(space.nodes)):
        change(space, unit_gene(space, node), space.nodes[node].existing if space.nodes[node].locked else -1)
    for turn in range(2):
        for node in range(len(space.nodes)):
            kind, fixed = space.proposal[unit_gene(space, node)], space.places[node].fixed
            if fixed == (turn == 0) and (fixed or kind >= 0):
                as_proposed = not largest and kind >= 0 and may_hold(space, node, kind)
                change(space, unit_gene(space, node), kind if as_proposed else largest_unit(space, node))


@kernel
def _spread_sites(space: Space) -> None:
    """Draw sites as k-means++ draws centres, until there are enough and every island has one."""
    forget_labels(space)
    count = 0
    for node in range(len(space.nodes)):
        if space.transformer[node] >= 0:
            offer(space, node, 0.0, -1, -1)
            count += 1
    while True:
        while space.heap.fill.count:
            relax(space, pop(space.heap), space.lv_price)
        site, total = -1, 0.0
        for node in range(len(space.nodes)):
            place, distance = space.places[node], label_of(space, node)
            if (
                place.catchment > 0
                and distance > 0
                and (count < space.status.sites_wanted or distance == inf)
            ):
                chance = place.catchment * place.appeal * min(distance, 1e12) ** 2
                total += chance
                if uniform(space.rng) * total <= chance:
                    site = node
        if site < 0:
            return
        change(space, unit_gene(space, site), largest_unit(space, site))
        offer(space, site, 0.0, -1, -1)
        count += 1


@kernel
def _open_for_the_rest(space: Space) -> bool:
    """Open sites beside the load nodes that no circuit took, in proportion to their number."""
    left = terminals = units = 0
    for node in range(len(space.nodes)):
        terminals += space.places[node].terminal
        units += space.transformer[node] >= 0
        if space.places[node].terminal and space.places[node].root < 0:
            space.stack[left] = node
            left += 1
    opened = False
    for _ in range(ceil(units * left / max(terminals, 1))):
        forget_labels(space)
        offer(space, space.stack[below(space.rng, left)], 0.0, -1, -1)
        while space.heap.fill.count:
            node = pop(space.heap)
            if space.transformer[node] < 0 and largest_unit(space, node) >= 0:
                change(space, unit_gene(space, node), largest_unit(space, node))
                opened = True
                break
            relax(space, node, space.lv_price)
    return opened


@kernel
def _string_proposed(space: Space) -> None:
    for row in range(len(space.sections)):
        section, proposal = space.sections[row], space.proposal[row]
        if space.conductor[row] >= 0 and not section.locked:
            change(
                space,
                row,
                proposal if proposal >= 0 and space.wires[proposal].for_sale else max(section.existing, 0),
            )


@kernel
def _finish_circuit(space: Space, root: int, fresh: bool) -> None:
    """Balance a new circuit. Then size it, unless it is fitter as it is."""
    circuit = space.circuit
    lay_out(space, root)
    if fresh:
        deal_phases(space, 0, 0)
        balance(space)
        lay_out(space, root)
    keep(space)
    measure(circuit)
    cost, penalty = space.status.investment + losses_of(circuit), penalty_of(circuit)
    equip_genes(space, True)
    sized = space.status.investment + losses_of(circuit), penalty_of(circuit)
    if sized[1] > penalty or (sized[1] == penalty and sized[0] > cost):
        undo(space)
