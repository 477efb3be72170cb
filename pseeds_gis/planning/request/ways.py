"""The ways by which the applicant, who is the last customer, could be reached."""

from collections.abc import Iterator
from copy import deepcopy
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csgraph

from pseeds_gis.network.arrays import Bools, Floats, Ints, bools
from pseeds_gis.network.phases import PERMUTED
from pseeds_gis.planning.holds import ruled_out_routes
from pseeds_gis.planning.open_phases import phases_arriving
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.study.study import Study
from solver import ANY_FUSE, Design
from solver.graphs import distinct
from solver.model.topology import matrix

#: Of each circuit, the nearest poles that are tried. Further ones gain little voltage for their line.
_POLES_TRIED = 4
_SITES_TRIED = 8


@dataclass(frozen=True)
class Way:
    """From a node that is live, or from a site for a new transformer, to the customer."""

    node: int
    spans: list[int]  #: of the line that it needs, from that node outwards
    drop: int
    primary: list[int] | None  #: the new primary to its own transformer; None on a circuit that stands
    least_cost: float  #: with the cheapest cable and transformer


def ways_to(outcome: Outcome, study: Study) -> list[Way]:
    """Cheapest first. A way ends at the first live node that it meets."""
    problem, result, network = outcome.problem, outcome.evaluation, outcome.network
    no_lv, no_mv = ruled_out_routes(network, study.background["ruled_out"])
    live, frozen = result.root >= 0, bools(network.nodes["frozen"])
    pole_cost = np.where(network.used_nodes, 0.0, problem.nodes.pole_cost)
    hanging = np.bincount(outcome.customer_nodes + 1, minlength=len(live) + 1)[1:]
    drops = np.flatnonzero(problem.drops.customer == len(network.customers) - 1)
    drops = drops[((hanging < problem.nodes.max_drops) & ~frozen)[problem.drops.node[drops]]]
    drops = drops[np.argsort(problem.drops.cost[drops], kind="stable")]
    line_cost = np.where(no_lv | network.frozen_spans, np.inf, _line_costs(outcome))
    starts = problem.drops.node[drops], problem.drops.cost[drops]
    lines = _Routes(network.ends, line_cost, pole_cost, *starts, network.touched(network.in_service) | live)

    def way(node: int, primary: list[int] | None = None, more: float = 0.0) -> Way:
        spans, end = lines.back_from(node)
        drop = int(drops[problem.drops.node[drops] == end][0])
        return Way(node, spans, drop, primary, float(lines.cost[node] + more))

    found = [way(node) for node in _live_nodes(outcome, lines.cost)]
    sources = np.flatnonzero(problem.nodes.mv_source | network.touched(outcome.design.primary))
    mv_cost = np.where(no_mv | outcome.design.primary, np.inf, problem.sections.primary_cost)
    if problem.sections.trench_cost is not None:
        mv_cost = mv_cost + problem.sections.trench_cost
    primary = _Routes(network.ends, mv_cost, pole_cost, sources, np.zeros(len(sources)), np.zeros_like(live))
    types = problem.transformers
    unit_cost = np.min((types.purchase_cost + types.install_cost)[_available(outcome)], initial=np.inf)
    # Both routes have paid for the site's pole.
    more = np.where(problem.nodes.site & ~live, primary.cost - pole_cost, np.inf) + unit_cost
    more += problem.nodes.site_cost
    for site in _sites(lines.cost, more):
        found.append(way(site, primary.back_from(site)[0], more[site]))
    return sorted(found, key=lambda way: way.least_cost)


def designs_of(way: Way, outcome: Outcome) -> Iterator[list[Design]]:
    """For each transformer and cable, by rising price, a design for each phase that the customer may have."""
    problem, base = outcome.problem, deepcopy(outcome.design)
    wires, types = problem.conductors, problem.transformers
    base.drop[-1], base.primary[way.primary or []] = way.drop, True
    spans = np.array(way.spans, dtype=np.int64)
    if base.fuse is not None:
        base.fuse[spans] = ANY_FUSE
    turned, orders = np.unique(PERMUTED[:, problem.customers.phases[-1]], return_index=True)
    if way.primary is None:
        supplies = [(int(base.transformer[way.node]), phases_arriving(outcome.evaluation)[way.node], 0.0)]
    else:
        assert types.phases is not None
        price = types.purchase_cost + types.install_cost
        supplies = [
            (kind, types.phases[kind], price[kind]) for kind in np.flatnonzero(_available(outcome)).tolist()
        ]
    standing = problem.sections.existing[spans]
    # A dead line that stands is tried as it is, and with new cable. -1 is for a way that needs no line.
    cables = [
        (wire, reused) for wire in np.flatnonzero(wires.for_sale) for reused in {*(standing >= 0), False}
    ]
    metres = problem.sections.length_m[spans]
    priced = [
        (price + wires.cost_m[wire] * metres[~(reused & (standing >= 0))].sum(), kind, phases, wire, reused)
        for kind, phases, price in supplies
        for wire, reused in (cables if len(spans) else [(-1, False)])
    ]
    for _, kind, phases, wire, reused in sorted(priced):
        strung = wires.phases[wire] if len(spans) else phases
        if fitting := orders[turned & ~(phases & strung) == 0].tolist():
            design = deepcopy(base)
            design.transformer[way.node] = kind
            design.conductor[spans] = np.where(reused & (standing >= 0), standing, wire)
            yield [replace(design, permutation=np.r_[base.permutation[:-1], k]) for k in fitting]


def _available(outcome: Outcome) -> Bools:
    types = outcome.problem.transformers
    return types.for_sale | (types.stock > 0)


def _line_costs(outcome: Outcome) -> Floats:
    """The least that it costs to bring each span into service."""
    sections, wires = outcome.problem.sections, outcome.problem.conductors
    cost = sections.length_m * sections.cost_factor * wires.cost_m[wires.for_sale].min() + sections.extra_cost
    cost += 0.0 if sections.trench_cost is None else sections.trench_cost
    usable = sections.secondary & (outcome.design.conductor < 0)
    return np.where(usable, np.where(sections.existing >= 0, 0.0, cost), np.inf)


def _live_nodes(outcome: Outcome, cost: Floats) -> list[int]:
    """Of each circuit: its nearest nodes, the nearest that have phases enough, and its transformer's."""
    root, needed = outcome.evaluation.root, int(outcome.problem.customers.phases[-1]).bit_count()
    enough, nodes = np.bitwise_count(phases_arriving(outcome.evaluation)) >= needed, set[int]()
    for circuit in np.unique(root[np.isfinite(cost) & (root >= 0)]):
        for among in (root == circuit, (root == circuit) & enough, np.arange(len(root)) == circuit):
            nodes.update(_least(np.where(among, cost, np.inf), _POLES_TRIED))
    return sorted(nodes)


def _sites(line_cost: Floats, other_cost: Floats) -> list[int]:
    """From the nearest outwards, some of those that are cheaper than any nearer one. The load decides."""
    order = np.array(_least(np.where(np.isfinite(other_cost), line_cost, np.inf), len(line_cost)), dtype=int)
    total = (line_cost + other_cost)[order]
    front = order[total <= np.minimum.accumulate(total)]
    steps = np.geomspace(1, len(front), _SITES_TRIED).round().astype(int) - 1 if len(front) else order
    return [*dict.fromkeys(front[steps].tolist())]


def _least(cost: Floats, count: int) -> list[int]:
    return [row for row in np.argsort(cost, kind="stable")[:count].tolist() if np.isfinite(cost[row])]


class _Routes:
    """The cheapest routes from some nodes, each with a price to start at. None goes on from the `stops`."""

    def __init__(
        self, ends: Ints, span_cost: Floats, node_cost: Floats, starts: Ints, prices: Floats, stops: Bools
    ) -> None:
        order = np.argsort(span_cost, kind="stable")[: np.isfinite(span_cost).sum()]
        spans = np.tile(order[distinct(ends[order])], 2)
        near, far = np.vstack([ends[spans[: len(spans) // 2]], ends[spans[len(spans) // 2 :], ::-1]]).T
        spans, near, far = (column[~stops[near]] for column in (spans, near, far))
        self._spans = dict(zip(zip(near.tolist(), far.tolist(), strict=True), spans.tolist(), strict=True))
        starts, first = np.unique(starts, return_index=True)
        self._origin = count = len(node_cost)
        near, far = np.r_[near, np.full(len(starts), count)], np.r_[far, starts]
        # A sparse matrix takes zero for no edge.
        weights = np.r_[span_cost[spans], prices[first]] + node_cost[far] + 1e-9
        graph = matrix(count + 1, near, far, weights)
        cost, self._before = csgraph.dijkstra(graph, indices=count, return_predecessors=True)
        self.cost: Floats = cost[:count]

    def back_from(self, node: int) -> tuple[list[int], int]:
        """The spans from a node back to its start, and that start."""
        spans = []
        while (before := int(self._before[node])) != self._origin:
            spans.append(self._spans[before, node])
            node = before
        return spans, node
