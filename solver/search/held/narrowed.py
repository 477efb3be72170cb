"""The problem that is searched: held things stand and are locked, and circuits that are frozen are gone."""

from dataclasses import dataclass, replace

import numpy as np

from solver.arrays import components, pick, rows_in
from solver.design import PERMUTATIONS, Design
from solver.evaluation import evaluate
from solver.problem import (
    ANY_FUSE,
    PHASES_FREE,
    PHASES_LOCKED,
    PHASES_PRICED,
    Bools,
    Customers,
    Ints,
    Nodes,
    Problem,
    Sections,
)
from solver.search.held.designs import Trial, ends_of, mixed, pruned, spans_at, touched
from solver.search.held.holds import Holds

#: The price of a trench that is dug whatever the search does. At 0, its span would count as overhead.
_DUG_ANYWAY = 1e-6


@dataclass(frozen=True)
class Narrowed:
    """Nodes and sections keep their rows. A customer's phases are counted from those that it has now."""

    problem: Problem
    start: Design
    customers: Ints  #: rows of the whole problem
    drops: Ints
    rebased: Bools  #: per customer of `problem`
    kept_primary: Bools


def narrowed(start: Trial, holds: Holds, surcharge: float) -> Narrowed:
    """Whatever the start lacks seems dearer by the share `surcharge`, so that nothing changes for nothing."""
    whole, design = start.problem, _with_largest(start, holds)
    frozen_spans = spans_at(whole, holds.frozen_nodes)
    supply = pruned(whole, design.primary, holds.frozen_nodes & (design.transformer >= 0))
    customers = np.flatnonzero(~holds.frozen_customers)
    drops = _open_drops(start, holds)
    loads, rebased = _customers(start, holds, customers, surcharge)
    offered = rows_in(whole.drops, drops)
    is_new = drops != design.drop[offered.customer]
    offered = replace(
        offered,
        customer=np.searchsorted(customers, offered.customer),
        cost=offered.cost * (1 + surcharge * is_new),
    )
    nodes, stock = _nodes(start, holds, supply, surcharge)
    problem = replace(
        whole,
        nodes=nodes,
        sections=_sections(whole.sections, design, holds, frozen_spans, supply, surcharge),
        customers=loads,
        drops=offered,
        conductors=replace(whole.conductors, ordered=_ordered(start, holds, frozen_spans)),
        transformers=replace(whole.transformers, stock=stock),
    )
    if not (whole.customers.phase_rule[customers] == PHASES_PRICED).any():
        price = surcharge * float(np.median(offered.cost)) if len(drops) else 0.0
        problem = replace(problem, economics=replace(problem.economics, phase_change_cost=price))
    row = np.full(len(whole.drops.node), -1)
    row[drops] = np.arange(len(drops))
    begun = Design(
        conductor=np.where(problem.sections.secondary, design.conductor, -1),
        transformer=np.where(nodes.site, design.transformer, -1),
        drop=pick(row, design.drop[customers], -1),
        permutation=np.where(rebased, 0, design.permutation[customers]),
        primary=design.primary & ~supply & np.isfinite(problem.sections.primary_cost),
    )
    if np.isfinite(budget := whole.economics.budget):
        spent = start.evaluation.investment - evaluate(problem, begun).investment
        problem = replace(problem, economics=replace(problem.economics, budget=max(budget - spent, 0.0)))
    return Narrowed(problem, begun, customers, drops, rebased, supply | holds.primary)


def widened(found: Design, part: Narrowed, start: Trial, holds: Holds) -> Design:
    """A design of the narrowed problem as one of the whole."""
    design = _with_largest(start, holds)
    drop, order = design.drop.copy(), design.permutation.copy()
    drop[part.customers] = pick(part.drops, found.drop, -1)
    both = np.take_along_axis(PERMUTATIONS[order[part.customers]], PERMUTATIONS[found.permutation], axis=1)
    composed = (both[:, None] == PERMUTATIONS).all(axis=2).argmax(axis=1)
    order[part.customers] = np.where(part.rebased, composed, found.permutation)
    held = mixed(
        replace(found, drop=drop, permutation=order, fuse=None),  # fuses follow the final sizes
        design,
        sections=spans_at(start.problem, holds.frozen_nodes),
        nodes=holds.frozen_nodes | (holds.units & ~holds.unsized_units),
        customers=holds.connections,
    )
    conductor = np.where(holds.lines, design.conductor, held.conductor)
    fuse = np.where(holds.fuses, start.evaluation.fuse, ANY_FUSE if held.fuse is None else held.fuse)
    return replace(held, conductor=conductor, fuse=fuse, primary=found.primary | part.kept_primary)


def _with_largest(start: Trial, holds: Holds) -> Design:
    """A line without a size is searched with the largest, and is made smaller afterwards."""
    types = start.problem.conductors
    largest = np.lexsort((types.ampacity_a, np.bitwise_count(types.phases), types.for_sale))[-1]
    searched = holds.unsized_lines & ~holds.frozen_nodes[start.problem.sections.from_node]
    return replace(start.design, conductor=np.where(searched, largest, start.design.conductor))


def _ordered(start: Trial, holds: Holds, frozen: Bools) -> Bools:
    """The types of the new lines that are held, which count among the plan's kinds of cable."""
    conductor, problem = start.design.conductor, start.problem
    held = (frozen | (holds.lines & ~holds.unsized_lines)) & (conductor != problem.sections.existing)
    return np.isin(np.arange(len(problem.conductors.cost_m)), conductor[held])


def _open_drops(start: Trial, holds: Holds) -> Ints:
    drops = start.problem.drops
    current = np.arange(len(drops.node)) == start.design.drop[drops.customer]
    allowed = np.where(holds.connections[drops.customer], current, ~holds.barred_drops)
    return np.flatnonzero(allowed & ~holds.frozen_customers[drops.customer] & ~holds.frozen_nodes[drops.node])


def _customers(start: Trial, holds: Holds, rows: Ints, surcharge: float) -> tuple[Customers, Bools]:
    loads, now = rows_in(start.problem.customers, rows), start.evaluation
    held, rule = holds.phases[rows], loads.phase_rule
    # The price of a change is one for all, so where some really pay it, the others stay free.
    settled = (rule == PHASES_FREE) & now.served[rows] & (surcharge > 0) & ~(rule == PHASES_PRICED).any()
    rebased = held | settled
    return replace(
        loads,
        kva=np.where(rebased[:, None], now.kva[rows], loads.kva),
        phases=np.where(rebased, now.phases[rows], loads.phases),
        phase_rule=np.select([held, settled], [PHASES_LOCKED, PHASES_PRICED], rule),
    ), rebased


def _sections(
    sections: Sections, design: Design, holds: Holds, frozen: Bools, supply: Bools, surcharge: float
) -> Sections:
    strung = design.conductor >= 0
    locked = holds.lines & strung & ~frozen
    shut = frozen | ((holds.lines | holds.barred_lines) & ~locked)
    dearer = 1 + surcharge * ~strung
    primary_cost = np.where(
        holds.barred_primary, np.inf, sections.primary_cost * (1 + surcharge * ~design.primary)
    )
    trench_cost, existing_fuse = sections.trench_cost, sections.existing_fuse
    if existing_fuse is not None and design.fuse is not None:
        existing_fuse = np.select([shut, holds.fuses], [-1, design.fuse], existing_fuse)
    if trench_cost is not None:
        dug = ((frozen | locked) & strung & (design.conductor != sections.existing)) | holds.primary | supply
        unchanged = np.where(design.primary, trench_cost, trench_cost * dearer)
        trench_cost = np.where(dug, np.minimum(trench_cost, _DUG_ANYWAY), unchanged)
    return replace(
        sections,
        cost_factor=sections.cost_factor * dearer,
        trench_cost=trench_cost,
        secondary=locked | (sections.secondary & ~shut),
        primary_cost=np.where(holds.primary | supply, 0.0, primary_cost),
        existing=np.where(locked, design.conductor, np.where(shut, -1, sections.existing)),
        locked=locked | (sections.locked & ~shut),
        existing_fuse=existing_fuse,
    )


def _nodes(start: Trial, holds: Holds, supply: Bools, surcharge: float) -> tuple[Nodes, Ints]:
    """The nodes, and the transformers in stock once the held ones are put up and taken down."""
    problem, chosen, frozen = start.problem, start.design.transformer, holds.frozen_nodes
    nodes, types = problem.nodes, problem.transformers
    held = (holds.units & ~holds.unsized_units) | frozen
    existing, stock = _stock_after(problem, chosen, held)
    locked = held & ~frozen & (chosen >= 0)
    forced = holds.unsized_units & ~frozen
    site = (nodes.site & ~held & ~holds.barred_poles) | locked | forced
    units = frozen & (chosen >= 0)
    part = components(len(held), ends_of(problem)[supply])
    fed = np.isin(part, part[nodes.mv_source if nodes.mv_source.any() else units])
    pinned_drops = np.bincount(start.customer_nodes[holds.connections], minlength=len(held))
    reachable = touched(problem, problem.sections.secondary)
    least = types.purchase_cost[types.for_sale].min(initial=np.inf) if types.for_sale.any() else 0.0
    changed = replace(
        nodes,
        pole_cost=np.where(
            frozen | touched(problem, supply), 0, nodes.pole_cost * (1 + surcharge * ~start.used_nodes)
        ),
        max_drops=np.maximum(nodes.max_drops, pinned_drops),
        required=(nodes.required | (holds.required_nodes & reachable)) & ~frozen,
        site=site,
        site_cost=nodes.site_cost + surcharge * least * (chosen < 0),
        forced=(nodes.forced & site & ~held) | forced,
        existing=np.where(locked, chosen, np.where(held, -1, existing)),
        locked=locked | (nodes.locked & ~held & (existing >= 0)),
        mv_source=nodes.mv_source | fed,
    )
    return changed, stock


def _stock_after(problem: Problem, chosen: Ints, held: Bools) -> tuple[Ints, Ints]:
    """A held unit that is owned comes from the stock, or else from a site that the plan took it from."""
    existing, count = problem.nodes.existing.copy(), len(problem.transformers.kva)
    freed, used = (np.bincount(types[held & (types >= 0)], minlength=count) for types in (existing, chosen))
    stock = problem.transformers.stock + freed - used
    for kind in np.flatnonzero(stock < 0):
        existing[np.flatnonzero(~held & (existing == kind) & (chosen != kind))[: -stock[kind]]] = -1
    return existing, np.maximum(stock, 0)
