"""A plan as the spotting of poles takes it: its poles and customers, and which of them may move."""

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
import shapely

from pseeds_gis.construction.plane import points_of, sides_of
from pseeds_gis.construction.poles import is_new_pole
from pseeds_gis.construction.spans import drop_extra_cost, is_movable, span_extra_cost
from pseeds_gis.network.arrays import Bools, Ints, bools, floats, mask_of, pick, shapes_of, tips_of
from pseeds_gis.network.rows import nearest_rows
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.problem.cables import service_cables
from pseeds_gis.planning.refine.finer.offers import takes_new_spans
from pseeds_gis.planning.refine.finer.places import Poles
from pseeds_gis.planning.refine.finer.spotting_rules import bought_share, primary_prices_m, rules_of
from pseeds_gis.planning.refine.finer.surroundings import Ground
from solver.native.bundle import Rows, rows
from solver.spotting.anneal import Heating, Lines
from solver.spotting.feeding import cables_for, feed, primary_parents
from solver.spotting.halves import spot_in_halves
from solver.spotting.layout import CUSTOMER, LINKS, MV, POLE


@dataclass(frozen=True)
class Proposal:
    poles: Rows  #: each with the node that is its `origin`, or -1
    customers: Ints  #: those that are served
    hung_on: Ints  #: the pole of each
    held: Bools  #: the network's spans that stay as they are


def spotted(
    outcome: Outcome, poles: Poles, fixed: Bools, ground: Ground, heating: Heating, pool: Executor
) -> Proposal | None:
    """None if no pole is free to move."""
    network, who = outcome.network, np.flatnonzero(outcome.evaluation.served)
    customers = _customers(outcome, who, fixed, ground)
    fixed = fixed | ~poles.free | bools(network.nodes["mv_source"])
    fixed |= mask_of(customers["pole"][customers["fixed"]], len(fixed))
    fixed |= network.has_unit & (not ground.sites_are_free)
    fixed |= ~poles.on_street & (outcome.settings.construction.placement == "buried")
    strung, held = network.lv_spans | outcome.design.primary, _held(outcome, fixed)
    fixed |= network.touched(strung & held)
    nodes = np.flatnonzero(outcome.used_nodes | bools(network.nodes["existing"] & ~network.nodes["frozen"]))
    if fixed[nodes].all():
        return None
    table = _poles(outcome, poles, held, ground)
    table["fixed"], table["idle"] = fixed, ~network.touched(strung & ~fixed[network.ends].all(axis=1))
    row = np.r_[np.cumsum(mask_of(nodes, len(table))) - 1, -1]
    table["parent"], customers["pole"] = row[table["parent"]], row[customers["pole"]]
    table = np.r_[table[nodes], _lines_in_the_way(outcome, len(nodes))]
    cables = cables_for(outcome.problem, outcome.design, bought_share(outcome.settings))
    land = ground.indexed(rules_of(outcome, poles.free, ground.terrain))
    table, customers = spot_in_halves(
        Lines(land, table, customers, ground.outlines, cables), heating, pool.map
    )
    return Proposal(table, who, customers["pole"].astype(np.int64), held)


def _held(outcome: Outcome, fixed: Bools) -> Bools:
    """The spans whose course or price spotting does not know, and those between poles that stay."""
    network, spans = outcome.network, outcome.network.spans
    strung = network.ends[network.lv_spans | outcome.design.primary]
    is_busy = np.bincount(strung.ravel(), minlength=len(fixed)) > LINKS
    held = ~is_movable(spans) | bools(spans["extra_cost"] > 0) | is_busy[network.ends].any(axis=1)
    return np.asarray(held | fixed[network.ends].all(axis=1))


def _poles(outcome: Outcome, poles: Poles, held: Bools, ground: Ground) -> Rows:
    """A row for every node."""
    network, problem, result = outcome.network, outcome.problem, outcome.evaluation
    new, count = is_new_pole(network.nodes), len(network.nodes)
    is_near_ruled_out = (
        nearest_rows(outcome.node_points, ground.ruled_out, outcome.settings.graph.max_span_m) >= 0
    )
    table = rows(
        POLE,
        count,
        stands=True,
        place=poles.place,
        origin=np.arange(count),
        on_street=poles.on_street & bool(ground.corridors),
        price=np.where(new, problem.nodes.pole_cost, 0.0),
        is_new=new,
        has_unit=network.has_unit,
        closed=~takes_new_spans(network) | is_near_ruled_out,
        max_drops=problem.nodes.max_drops,
        mv_price_m=primary_prices_m(outcome)[0],
    )
    feed(table, problem, outcome.design, result, bought_share(outcome.settings))
    table["parent"][:, MV], mv_span = primary_parents(problem, outcome.design)
    table["mv_share"] = pick(
        result.primary_cost / np.maximum(problem.sections.primary_cost, 1e-9), mv_span, 1.0
    )
    span = np.column_stack([result.feeder, mv_span])
    table["held"] = np.append(held, False)[span]
    table["extra"] = np.append(span_extra_cost(network.spans, outcome.settings.costs), 0.0)[span]
    table["span_m"] = abs(poles.place[table["parent"]] - poles.place[:, None])
    return table


def _lines_in_the_way(outcome: Outcome, first: int) -> Rows:
    """Each piece of a line that was given, as a span between two poles that only keep others off."""
    network = outcome.network
    given = network.lv_spans & ~is_movable(network.spans) & ~network.frozen_spans
    start, end, _ = sides_of(shapes_of(network.spans)[given])
    table = rows(POLE, 2 * len(start), place=np.r_[start, end], parent=-1, circuit=-1, origin=-1)
    table["parent"][len(start) :, MV] = first + np.arange(len(start))
    table["stands"] = table["fixed"] = table["idle"] = table["held"] = True
    return table


def _customers(outcome: Outcome, who: Ints, fixed: Bools, ground: Ground) -> Rows:
    network, result, settings = outcome.network, outcome.evaluation, outcome.settings
    chosen, at = outcome.design.drop[who], outcome.customer_nodes[who]
    drops, bounds = network.drops.iloc[chosen], shapely.bounds(ground.customers[who])
    (start, end), low, high = tips_of(shapes_of(drops)), points_of(bounds[:, :2]), points_of(bounds[:, 2:])
    is_long = floats(drops["length_m"]) > settings.graph.max_drop_m
    return rows(
        CUSTOMER,
        len(who),
        pole=at,
        middle=(low + high) / 2,
        radius_m=abs(high - low) / 2,
        first_wall=np.searchsorted(ground.outlines["building"], who),
        last_wall=np.searchsorted(ground.outlines["building"], who + 1),
        building=ground.homes[who],
        load=result.kva[who].sum(axis=1),
        phases=result.phases[who],
        price_m=floats(service_cables(network, outcome.catalogue, settings)["cost_m"])[chosen],
        wall=points_of(end),
        length_m=abs(points_of(end - start)),
        extra=drop_extra_cost(drops, settings.costs),
        over_roof=ground.terrain.footprints.over_roof(start, end),
        fixed=bools(drops["existing"] | drops["buried"] | (drops["extra_cost"] > 0)) | is_long | fixed[at],
    )
