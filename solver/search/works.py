"""A design's works as a tree of what needs what, and the further works that would reach those who wait.

A drop needs its pole's line, that needs the line before it, and so on to a transformer and its primary.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra

from solver.arrays import pick
from solver.design import INVESTMENT_TERMS, Design, Evaluation
from solver.problem import ANY_FUSE, Bools, Floats, Ints, Problem
from solver.search.held.designs import pruned

#: scipy takes an edge of no cost for no edge.
_LEAST_COST = 1e-6
#: A circuit is charged with these, but an evaluation also has them by pole or by span.
_CHARGES_IN_PLACE = ("poles", "fuses")


@dataclass(frozen=True)
class Works:
    """A row for each node's LV line or transformer, one for its primary, and one for each customer."""

    needs: Ints  #: the row that must be built first, or -1
    cost: Floats
    offered: Bools  #: per customer: the works reach it
    settled: Bools  #: per row: it is built whoever is connected
    #: Per node, the price of a pole that its LV line bears, though a primary hangs from it too.
    shared_pole: Floats
    besides: float = 0.0  #: the cost that belongs to no row

    @property
    def first_customer(self) -> int:
        return len(self.needs) - len(self.offered)

    def built_for(self, customers: Bools) -> Bools:
        """The rows that these customers need, and those that are settled."""
        rows = self.settled.copy()
        rows[self.first_customer :] |= customers
        return _with_ancestors(self.needs, rows)

    def price_of(self, customers: Bools) -> float:
        return self.besides + float(self.cost[self.built_for(customers)].sum())

    def additions(self, customers: Bools) -> Floats:
        """Per customer, what it alone would add to these."""
        return _along(self.needs, self.cost * ~self.built_for(customers))[self.first_customer :]

    def supplying(self, customers: Bools) -> "Works":
        """With the poles under these customers' primary charged to that, so that no LV line can save them."""
        count = len(self.shared_pole)
        moved = self.shared_pole * self.built_for(customers)[count : 2 * count]
        cost = self.cost + np.r_[-moved, moved, np.zeros(len(self.offered))]
        return replace(self, cost=cost, shared_pole=self.shared_pole - moved)


@dataclass(frozen=True)
class Pricing:
    """What the rows of a tree of works cost."""

    #: Sizes follow the load, so what they cost beyond the smallest is shared by the customers that they feed.
    resized: bool = True
    losses: bool = False  #: with the present value of the losses
    fittings: Floats | float = 0.0  #: per node, a part of the investment that its evaluation does not place


def works_of(
    problem: Problem, design: Design, result: Evaluation, pricing: Pricing, held: Bools | None = None
) -> Works:
    """They add up to the design's investment, or to its total. The `held` nodes stay as they are fed."""
    nodes, count, live, is_unit = problem.nodes, len(result.root), result.root >= 0, design.transformer >= 0
    at = np.where(result.served, pick(problem.drops.node, design.drop, -1), -1)
    sources = nodes.mv_source
    if not sources.any():  # the primary only joins the units, so it starts from the likeliest to stay
        sources = np.arange(count) == np.bincount(result.root[at[at >= 0]], minlength=max(count, 1)).argmax()
    pole_cost, laid = result.pole_cost + result.stay_cost + pricing.fittings, result.line_cost > 0
    primary_cost = result.primary_cost + result.trench_cost * ~laid
    before, via = _cheapest_paths(problem, design.primary, primary_cost, np.zeros(count), sources)

    line_cost = result.line_cost + result.line_removal_cost + result.fuse_cost + result.trench_cost * laid
    unit_cost = result.unit_cost - result.unit_credit + result.unit_removal_cost
    for name in INVESTMENT_TERMS:
        unit_cost = unit_cost + result.charges.get(name, 0.0) * (name not in _CHARGES_IN_PLACE)
    whole = np.where(is_unit, unit_cost, pick(line_cost, result.feeder, 0.0))
    own, drop_cost = whole, pick(problem.drops.cost, design.drop, 0.0) + result.phase_change_cost
    if pricing.resized:
        least = np.where(is_unit, cheapest_unit(problem), pick(thinnest_cost(problem), result.feeder, 0.0))
        own = np.minimum(whole, least)
    if pricing.losses:
        value, economics = problem.economics.kwh_value, problem.economics
        lost_kwh = np.where(is_unit, result.unit_loss_kwh, pick(result.line_loss_kwh, result.feeder, 0.0))
        whole = whole + value * np.nan_to_num(lost_kwh)
        drop_cost = (
            drop_cost + value * np.nan_to_num(result.service_loss_kwh) * economics.price_service_losses
        )
    drop_cost = drop_cost + _shared(result, at, whole - own)

    on_primary = before >= 0
    mv_cost = pick(primary_cost, via, 0.0) + pole_cost * ~live
    needs = np.where(is_unit, count + np.arange(count), result.parent)
    stays = _staying(problem, design, result, held)
    works = Works(
        needs=np.r_[needs, np.where(on_primary, count + before, -1), at],
        cost=np.r_[(own + pole_cost) * live, mv_cost, drop_cost * result.served],
        offered=result.served,
        settled=np.r_[stays & live, stays & ~live & on_primary, np.zeros(len(at), bool)],
        shared_pole=result.pole_cost * (live & on_primary),
    )
    price = result.total if pricing.losses else result.investment
    return replace(works, besides=price - works.price_of(result.served))


def only_for(
    problem: Problem, design: Design, result: Evaluation, customers: Bools, held: Bools | None = None
) -> Design:
    """The design without the other customers, and without the new works that only they need."""
    stays = _staying(problem, design, result, held)
    needed = stays.copy()
    needed[problem.drops.node[design.drop[customers & (design.drop >= 0)]]] = True
    gone = (result.root >= 0) & ~_with_ancestors(result.parent, needed)
    cut = np.isin(np.arange(len(design.conductor)), result.feeder[gone])
    transformer = np.where(gone, -1, design.transformer)
    return replace(
        design,
        conductor=np.where(cut, -1, design.conductor),
        transformer=transformer,
        drop=np.where(customers | ~result.served, design.drop, -1),
        permutation=np.where(customers | ~result.served, design.permutation, 0),
        primary=pruned(
            problem, design.primary, (transformer >= 0) | (stays if held is None else stays & held)
        ),
        fuse=None if design.fuse is None else np.where(cut, ANY_FUSE, design.fuse),
        mv_phase=None if design.mv_phase is None else design.mv_phase * ~gone,
    )


def _staying(problem: Problem, design: Design, result: Evaluation, held: Bools | None) -> Bools:
    """The nodes that stay whoever is connected: those that must be fed, and those of the network of today."""
    nodes, old_line = problem.nodes, pick(problem.sections.existing >= 0, result.feeder, False)
    stays: Bools = (
        nodes.required | nodes.forced | old_line | ((nodes.existing >= 0) & (design.transformer >= 0))
    )
    return stays if held is None else stays | held


def _with_ancestors(parent: Ints, rows: Bools) -> Bools:
    found, above = np.append(rows, False), np.append(parent, -1)
    while (above[found] >= 0).any():  # each turn looks twice as far up
        found[above[found]], above = True, above[above]
    return found[:-1]


def _shared(result: Evaluation, at: Ints, cost: Floats) -> Floats:
    """Per customer, its part by kVA of each node's cost on the way to its transformer."""
    count, live = len(result.root), np.flatnonzero(result.root >= 0)
    above = np.where(result.parent >= 0, result.parent, count)
    ends = (above[live].astype(np.int32), live.astype(np.int32))
    tree = coo_array((np.ones(len(live)), ends), (count + 1, count + 1)).tocsr()
    order, parent = breadth_first_order(tree, count, return_predecessors=False)[1:].tolist(), above.tolist()
    kva = (result.kva.sum(axis=1) + _LEAST_COST) * (at >= 0)
    beyond_kva = np.bincount(at[at >= 0], kva[at >= 0], count + 1).tolist()
    for node in reversed(order):
        beyond_kva[parent[node]] += beyond_kva[node]
    rate = [0.0] * (count + 1)
    for node in order:
        rate[node] = rate[parent[node]] + (cost[node] / beyond_kva[node] if beyond_kva[node] else 0.0)
    return np.asarray(np.array(rate)[at] * kva)


@dataclass(frozen=True)
class Guide:
    """A design for everyone. Ways that follow it can be shared, and its prices tell what more load costs."""

    design: Design
    kva_cost: float  #: of larger lines and transformers
    stay_cost: float  #: of an average pole

    @classmethod
    def of(cls, problem: Problem, design: Design, result: Evaluation, pricing: Pricing) -> "Guide":
        works = works_of(problem, design, result, pricing)
        drops = problem.drops.cost[design.drop[result.served]].sum()
        further_units = cheapest_unit(problem) * max((result.unit_cost > 0).sum() - 1, 0)
        for_load = works.cost[works.first_customer :].sum() - drops + np.nan_to_num(further_units, posinf=0)
        kva = max(result.kva[result.served].sum(), _LEAST_COST)
        return cls(
            design, float(for_load / kva), float(result.stay_cost.sum() / max((result.root >= 0).sum(), 1))
        )


@dataclass(frozen=True)
class Reach:
    """How works are extended."""

    discount: float  #: the guide's routes and drops are chosen as if they cost this share of their price
    load_share: float  #: of the guide's cost for a kVA, that a newcomer is expected to cause
    site: int = -1  #: the node of one more transformer


@dataclass(frozen=True)
class Extension:
    """The works of a design, and further ones that reach those who wait."""

    works: Works
    sections: Ints  #: per row of the nodes' LV lines and primaries: the section of a further one, or -1
    site: int

    def start_for(self, problem: Problem, design: Design, result: Evaluation, customers: Bools) -> Design:
        """The routes for these customers, from which a search hangs their drops and chooses the sizes."""
        count, types, built = len(result.root), problem.conductors, self.works.built_for(customers)
        fed = (result.root >= 0) & built[:count]
        start = only_for(
            problem, design, result, customers, fed | (built[count : 2 * count] & (result.root < 0))
        )
        lines, primary = (
            rows[rows >= 0] for rows in np.where(built[: 2 * count], self.sections, -1).reshape(2, -1)
        )
        widest = np.lexsort((-types.cost_m, np.bitwise_count(types.phases), types.for_sale))[-1]
        standing = problem.sections.existing[lines]
        start.conductor[lines], start.primary[primary] = np.where(standing >= 0, standing, widest), True
        if self.site >= 0 and built[self.site]:
            start.transformer[self.site] = 0
        return replace(start, fuse=None, mv_phase=None)


def extended(
    problem: Problem, design: Design, result: Evaluation, works: Works, guide: Guide, reach: Reach
) -> Extension:
    """By the cheapest way to each pole, and with the cheapest drop for each customer that finds room."""
    nodes, sections, drops, count = problem.nodes, problem.sections, problem.drops, len(result.root)
    live, needs, cost = result.root >= 0, works.needs.copy(), works.cost.copy()
    pole_cost = np.where(result.pole_cost > 0, 0, nodes.pole_cost + guide.stay_cost * (nodes.pole_cost > 0))
    further, site = np.full(2 * count, -1), reach.site
    if site >= 0:
        before, via, price = primary_ways(problem, design, pole_cost)
        way = _with_ancestors(before, np.arange(count) == site) & (before >= 0)
        rows = count + np.flatnonzero(way)
        needs[rows], cost[rows], further[rows] = count + before[way], price[way], via[way]
        pole_cost = pole_cost * ~way
        needs[site], cost[site] = (
            count + site,
            cheapest_unit(problem) + nodes.site_cost[site] + pole_cost[site],
        )
        live = live | (np.arange(count) == site)

    followed = (guide.design.conductor >= 0) | guide.design.primary
    line_cost = np.where(sections.existing >= 0, 0, thinnest_cost(problem))
    seems = np.ones(count)
    seems[sections.from_node[followed]] = seems[sections.to_node[followed]] = reach.discount
    weight = line_cost * np.where(followed, reach.discount, 1)
    before, via = _cheapest_paths(problem, sections.secondary, weight, pole_cost * seems, live)
    rows = np.flatnonzero(before >= 0)
    needs[rows], cost[rows], further[rows] = before[rows], line_cost[via[rows]] + pole_cost[rows], via[rows]

    # A pole of the guide's is shared, so the way to it counts for little against a longer drop.
    step = np.where(before >= 0, pick(weight, via, 0.0) + pole_cost * seems, 0.0)
    price = drops.cost + np.where(live | (before >= 0), _along(before, step), np.inf)[drops.node]
    is_guides = guide.design.drop[drops.customer] == np.arange(len(price))
    price = np.where(is_guides & ~live[drops.node], price * reach.discount, price)
    chosen = _drops_with_room(problem, design, np.where(result.served[drops.customer], np.inf, price))
    joins = np.flatnonzero(chosen >= 0)
    for_load = reach.load_share * guide.kva_cost * problem.customers.kva[joins].sum(axis=1)
    needs[2 * count + joins], cost[2 * count + joins] = (
        drops.node[chosen[joins]],
        drops.cost[chosen[joins]] + for_load,
    )
    return Extension(
        replace(works, needs=needs, cost=cost, offered=works.offered | (chosen >= 0)), further, site
    )


def primary_ways(problem: Problem, design: Design, pole_cost: Floats) -> tuple[Ints, Ints, Floats]:
    """Per node: the one before it on the cheapest further primary, that section, and the price of both."""
    sections, fed = problem.sections, problem.nodes.mv_source | (design.transformer >= 0)
    fed[sections.from_node[design.primary]] = fed[sections.to_node[design.primary]] = True
    price = sections.primary_cost + _trenches(problem)
    before, via = _cheapest_paths(problem, np.isfinite(price), price, pole_cost, fed)
    return before, via, np.where(before >= 0, pick(price, via, 0.0) + pole_cost, 0.0)


def site_costs(problem: Problem, design: Design) -> Floats:
    """Per node, what one more transformer there costs beyond its own price. Inf where there may be none."""
    nodes = problem.nodes
    before, _, price = primary_ways(problem, design, nodes.pole_cost)
    supplied = (before >= 0) | nodes.mv_source | (not nodes.mv_source.any())
    return np.where(nodes.site & supplied, nodes.site_cost + _along(before, price), np.inf)


def _along(before: Ints, step: Floats) -> Floats:
    """Per node, the sum of the steps on the way to it."""
    total, above = np.append(step, 0.0), np.append(before, -1)
    while (above >= 0).any():
        total, above = total + total[above], above[above]
    return total[:-1]


def _drops_with_room(problem: Problem, design: Design, price: Floats) -> Ints:
    """Per customer, a drop of finite price or -1. The cheapest take the room on the poles first."""
    drops, nodes = problem.drops, problem.nodes
    room = (
        nodes.max_drops - np.bincount(drops.node[design.drop[design.drop >= 0]], minlength=len(nodes.site))
    ).tolist()
    chosen, rows = [-1] * len(design.drop), np.argsort(price, kind="stable")[: np.isfinite(price).sum()]
    for row, customer, node in zip(
        *(v.tolist() for v in (rows, drops.customer[rows], drops.node[rows])), strict=True
    ):
        if chosen[customer] < 0 and room[node] > 0:
            chosen[customer], room[node] = row, room[node] - 1
    return np.array(chosen, dtype=np.int64)


def thinnest_cost(problem: Problem) -> Floats:
    sections, types = problem.sections, problem.conductors
    per_m = types.cost_m[types.for_sale].min() if types.for_sale.any() else 0.0
    return np.asarray(
        per_m * sections.length_m * sections.cost_factor + sections.extra_cost + _trenches(problem)
    )


def _trenches(problem: Problem) -> Floats | float:
    return 0.0 if problem.sections.trench_cost is None else problem.sections.trench_cost


def cheapest_unit(problem: Problem) -> float:
    types = problem.transformers
    price = types.install_cost + types.purchase_cost * (types.stock <= 0)
    return float(price[types.for_sale | (types.stock > 0)].min(initial=np.inf))


def _cheapest_paths(
    problem: Problem, usable: Bools, section_cost: Floats, node_cost: Floats, sources: Bools
) -> tuple[Ints, Ints]:
    """Per node, the one before it on the cheapest way from a source and the section between them, or -1."""
    count, sections, rows = len(sources), problem.sections, np.tile(np.flatnonzero(usable), 2)
    if not (sources.any() and len(rows)):
        return np.full(count, -1), np.full(count, -1)
    ends = np.stack([sections.from_node[usable], sections.to_node[usable]])
    start, end = np.hstack([ends, ends[::-1]])
    cost = section_cost[rows] + node_cost[end] + _LEAST_COST
    by_cost = np.argsort(cost, kind="stable")
    keys, first = np.unique((start * count + end)[by_cost], return_index=True)
    single = by_cost[first]
    edges = coo_array(
        (cost[single], (start[single].astype(np.int32), end[single].astype(np.int32))), (count, count)
    )
    found = dijkstra(edges.tocsr(), True, np.flatnonzero(sources), True, min_only=True)[1]
    before = np.maximum(found, -1).astype(np.int64)
    via = rows[single[np.searchsorted(keys, before * count + np.arange(count)).clip(max=len(keys) - 1)]]
    return before, np.where(before >= 0, via, -1)
