"""Estimates of who is cheapest to connect: whom to leave out of a design, and whom to add to it.

Works depend on one another as a tree: a drop on its pole's line, that on the line before it, on a
transformer, and on the primary. Customers are ranked so that any first few bring the most for their money.
"""

import heapq
from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from solver.design import Design, Evaluation
from solver.problem import Bools, Floats, Ints, Problem

#: scipy takes an edge of no cost for no edge.
_LEAST_COST = 1e-6


@dataclass(frozen=True)
class _Works:
    """The last rows are the customers' connections, one for each customer of the problem."""

    needs: Ints  #: the row that must be built first, or -1
    cost: Floats


def who_stays(problem: Problem, design: Design, result: Evaluation, kept: Bools, saving: float) -> Bools:
    """The customers that stay if about `saving` less is invested. At least one goes, and none of `kept`."""
    works, optional = _works_of(problem, design, result), result.served & ~kept
    nodes, count = problem.nodes, len(problem.nodes.site)
    settled = np.r_[nodes.required | nodes.forced, np.zeros(count, bool), result.served & kept]
    order, spent = _ranked(works, optional, settled)
    stay = kept.copy()
    stay[order[:-1][spent[:-1] <= spent[-1:] - saving]] = True
    return stay


def who_joins(problem: Problem, design: Design, result: Evaluation, money: float) -> Bools:
    """The waiting customers that about this much money connects to the circuits of a design."""
    nodes, sections, drops = problem.nodes, problem.sections, problem.drops
    live = result.root >= 0
    if not live.any():
        live, unit_cost = _first_site(problem)
        money -= unit_cost
    pole_cost = np.where(result.pole_cost > 0, 0, nodes.pole_cost)
    line_cost = np.where(sections.existing >= 0, 0, _thinnest_cost(problem))
    needs, reach = _cheapest_paths(problem, sections.secondary, line_cost, pole_cost, live)
    hung = np.bincount(drops.node[design.drop[design.drop >= 0]], minlength=len(live))
    room, price = nodes.max_drops - hung, drops.cost + reach[drops.node]
    chosen = np.full(len(result.served), -1)
    for row in np.argsort(price, kind="stable")[: np.isfinite(price).sum()].tolist():
        customer, node = drops.customer[row], drops.node[row]
        if not result.served[customer] and chosen[customer] < 0 and room[node] > 0:
            chosen[customer], room[node] = row, room[node] - 1
    drop_cost = np.append(drops.cost, 0)[chosen]
    if money > _cheapest_unit(problem) and result.served.any():
        # So many more customers need transformers too, at the rate of those that are served.
        supply = result.terms["transformers"] + result.terms["primary"]
        drop_cost += supply * problem.customers.kva.sum(axis=1) / max(result.kva[result.served].sum(), 1e-9)
    works = _Works(np.r_[needs, np.append(drops.node, -1)[chosen]], np.r_[_steps(needs, reach), drop_cost])
    order, spent = _ranked(works, chosen >= 0, np.zeros(len(works.cost), bool))
    return np.isin(np.arange(len(chosen)), order[spent <= money])


def _first_site(problem: Problem) -> tuple[Bools, float]:
    """Where a first transformer costs least, as a mask of nodes, and that cost. Of equals, the busiest."""
    nodes, sections = problem.nodes, problem.sections
    usable = np.isfinite(sections.primary_cost)
    primary_cost = sections.primary_cost + _trenches(problem)
    reach = _cheapest_paths(problem, usable, primary_cost, nodes.pole_cost, nodes.mv_source)[1]
    cost = np.where(
        nodes.site, nodes.site_cost + (reach if nodes.mv_source.any() else nodes.pole_cost), np.inf
    )
    site = np.lexsort((-np.bincount(problem.drops.node, minlength=len(cost)), cost))[0]
    return np.arange(len(cost)) == site, float(cost[site]) + _cheapest_unit(problem)


def _thinnest_cost(problem: Problem) -> Floats:
    sections, types = problem.sections, problem.conductors
    per_m = types.cost_m[types.for_sale].min() if types.for_sale.any() else 0.0
    return np.asarray(
        per_m * sections.length_m * sections.cost_factor + sections.extra_cost + _trenches(problem)
    )


def _trenches(problem: Problem) -> Floats | float:
    return 0.0 if problem.sections.trench_cost is None else problem.sections.trench_cost


def _cheapest_unit(problem: Problem) -> float:
    types = problem.transformers
    return float((types.purchase_cost + types.install_cost)[types.for_sale].min(initial=np.inf))


def _cheapest_paths(
    problem: Problem, usable: Bools, section_cost: Floats, node_cost: Floats, sources: Bools
) -> tuple[Ints, Floats]:
    """Per node, the one before it on the cheapest way from a source, or -1, and the cost of that way."""
    count, sections = len(sources), problem.sections
    if not sources.any():
        return np.full(count, -1), np.full(count, np.inf)
    ends = np.stack([sections.from_node[usable], sections.to_node[usable]])
    start, end = np.hstack([ends, ends[::-1]])
    cost = np.tile(section_cost[usable], 2) + node_cost[end] + _LEAST_COST
    by_cost = np.argsort(cost, kind="stable")
    single = by_cost[np.unique((start * count + end)[by_cost], return_index=True)[1]]
    edges = coo_array(
        (cost[single], (start[single].astype(np.int32), end[single].astype(np.int32))), (count, count)
    )
    reach, before, _ = dijkstra(edges.tocsr(), True, np.flatnonzero(sources), True, min_only=True)
    return np.maximum(before, -1).astype(np.int64), reach


def _steps(before: Ints, reach: Floats) -> Floats:
    known = np.where(before >= 0, reach, 0)
    return np.asarray(known - np.append(known, 0)[before])


def _works_of(problem: Problem, design: Design, result: Evaluation) -> _Works:
    """A row for each node's LV line or transformer, one for its primary, and one for each customer.

    What lines and transformers cost beyond the smallest size is shared by their circuit's customers.
    """
    count, live, is_unit = len(result.root), result.root >= 0, design.transformer >= 0
    at = np.append(problem.drops.node, -1)[design.drop]
    circuit = np.where(result.served, result.root[at], 0)
    sources = problem.nodes.mv_source
    if not sources.any():  # the primary only joins the units, so it starts from the likeliest to stay
        sources = np.arange(count) == np.bincount(circuit, result.served, count).argmax()
    pole_cost, laid = result.pole_cost + result.stay_cost, result.line_cost > 0
    primary_cost = result.primary_cost + result.trench_cost * ~laid
    before, reach = _cheapest_paths(problem, design.primary, primary_cost, pole_cost * ~live, sources)

    line_cost = result.line_cost + result.line_removal_cost + result.fuse_cost + result.trench_cost * laid
    whole = np.where(
        is_unit,
        result.unit_cost - result.unit_credit + result.unit_removal_cost,
        np.append(line_cost, 0)[result.feeder],
    )
    least = np.where(is_unit, _cheapest_unit(problem), np.append(_thinnest_cost(problem), 0)[result.feeder])
    fixed = np.minimum(whole, least) * live
    shared = np.bincount(result.root[live], (whole - fixed)[live], count)
    kva = result.kva.sum(axis=1) * result.served
    share = kva / np.maximum(np.bincount(circuit, kva, count)[circuit], 1e-9)
    drop_cost = np.append(problem.drops.cost, 0)[design.drop] + shared[circuit] * share
    needs = np.where(is_unit, count + np.arange(count), result.parent)
    return _Works(
        np.r_[needs, np.where(before >= 0, count + before, -1), at],
        np.r_[fixed + pole_cost * live, _steps(before, reach), drop_cost],
    )


def _ranked(works: _Works, optional: Bools, settled: Bools) -> tuple[Ints, Floats]:
    """The optional customers, best first, and the running cost. What `settled` works need is paid already.

    By Horn's rule: the group with the lowest cost per customer is built right after the work that it needs,
    so it joins that work's group.
    """
    needs, first = works.needs.tolist(), len(works.needs) - len(optional)
    cost, paid = works.cost.tolist(), [False] * len(needs)

    def pay(row: int) -> float:
        spent = 0.0
        while row >= 0 and not paid[row]:
            spent, paid[row], row = spent + works.cost[row], True, needs[row]
        return spent

    for row in np.flatnonzero(settled).tolist():
        pay(row)
    members = {row: [row] for row in (first + np.flatnonzero(optional)).tolist()}
    heap = [(cost[row], 1, row) for row in members]
    heapq.heapify(heap)
    leader, order = list(range(len(needs))), []
    while heap:
        _, size, row = heapq.heappop(heap)
        if len(members.get(row, ())) != size:
            continue
        above = needs[row]
        while above >= 0 and leader[above] != above:
            above = leader[above]
        group, leader[row] = members.pop(row), above
        if above < 0 or paid[above]:
            order += group
            continue
        members.setdefault(above, []).extend(group)
        cost[above] += cost[row]
        heapq.heappush(heap, (cost[above] / len(members[above]), len(members[above]), above))
    return np.array(order, dtype=np.int64) - first, np.cumsum([pay(row) for row in order])
