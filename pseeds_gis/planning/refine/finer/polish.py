"""One pass: offer finer candidates, search among them, and keep those that the plan takes."""

from concurrent.futures import Executor
from dataclasses import replace

import numpy as np

import solver
from pseeds_gis.network.arrays import Bools, Ints, pick
from pseeds_gis.network.ids import fresh_ids
from pseeds_gis.network.network import Network
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.problem.build import build_problem
from pseeds_gis.planning.refine.finer.offers import with_places
from pseeds_gis.planning.refine.finer.places import Ground, further_places, poles_of
from solver import Design, Options


def polished(
    outcome: Outcome, ground: Ground, options: Options, scale: float, pool: Executor
) -> tuple[Outcome, bool]:
    """The outcome after a pass, and whether Ctrl-C ended that. Its nodes and spans keep their rows.

    It serves the same customers, and is no dearer unless it comes nearer to its limits.
    """
    graph, settings, poles = outcome.network, outcome.settings, poles_of(outcome, ground)
    places = further_places(outcome, poles, ground, np.random.default_rng(options.seed), scale)
    finer = with_places(outcome, poles, places, ground, pool)
    nodes, spans = (np.arange(len(table)) for table in (finer.nodes, finer.spans))
    nodes[len(graph.nodes) :], spans[len(graph.spans) :] = -1, -1
    owner = finer.drops["customer"].to_numpy()
    order = np.flatnonzero(outcome.design.drop[owner] >= 0)  # the search would serve those who wait
    order = order[np.argsort(owner[order], kind="stable")]
    row = np.zeros(len(owner), dtype=np.int64)
    row[order] = np.arange(len(order))
    finer = replace(finer, drops=finer.drops.take(order).reset_index(drop=True))
    take_down = pick(outcome.take_down, spans, False)
    problem = build_problem(finer, outcome.catalogue, settings, take_down=take_down)
    result = solver.solve(
        replace(problem, pole_spacing_m=settings.graph.min_pole_spacing_m),
        replace(options, start=_rearranged(outcome.design, nodes, spans, row), polish=True),
    )
    found = replace(
        outcome,
        network=finer,
        problem=problem,
        design=result.design,
        take_down=take_down,
        was_offered=outcome.reachable,
    )
    return _thinned(found, nodes >= 0, spans >= 0), result.interrupted


def _rearranged(design: Design, nodes: Ints, spans: Ints, drop_rows: Ints) -> Design:
    """On other tables. `nodes` and `spans` hold the old row of each new one, and `drop_rows` the reverse."""
    return Design(
        pick(design.conductor, spans, -1),
        pick(design.transformer, nodes, -1),
        pick(drop_rows, design.drop, -1),
        design.permutation,
        pick(design.primary, spans, False),
        None if design.fuse is None else pick(design.fuse, spans, -1),
        None if design.mv_phase is None else pick(design.mv_phase, nodes, 0),
    )


def _thinned(outcome: Outcome, old_nodes: Bools, old_spans: Bools) -> Outcome:
    """Without the further poles and spans that it does not use."""
    graph, design = outcome.network, outcome.design
    kept = old_nodes | outcome.used_nodes
    nodes, spans = np.flatnonzero(kept), np.flatnonzero(old_spans | (design.conductor >= 0) | design.primary)
    drops, row = kept[graph.drops["node"]], np.cumsum(kept) - 1
    tables = graph.nodes.take(nodes), graph.spans.take(spans), graph.drops[drops]
    new_nodes, new_spans, new_drops = (table.reset_index(drop=True) for table in tables)
    for table, column in ((new_spans, "from_idx"), (new_spans, "to_idx"), (new_drops, "node")):
        table[column] = row[table[column]]
    graph = replace(graph, nodes=new_nodes, spans=new_spans, drops=new_drops)
    _name(graph, int(old_nodes.sum()), int(old_spans.sum()))
    design, take_down = _rearranged(design, nodes, spans, np.cumsum(drops) - 1), outcome.take_down[spans]
    problem = build_problem(graph, outcome.catalogue, outcome.settings, take_down=take_down)
    evaluation = solver.evaluate(problem, design)
    return replace(
        outcome, network=graph, problem=problem, design=design, evaluation=evaluation, take_down=take_down
    )


def _name(graph: Network, first_node: int, first_span: int) -> None:
    nodes, spans = graph.nodes, graph.spans
    if count := len(nodes) - first_node:
        ids = fresh_ids("N", count, {*nodes["node_id"], *nodes["pole_id"]})
        nodes.loc[first_node:, "node_id"] = nodes.loc[first_node:, "pole_id"] = ids
    if count := len(spans) - first_span:
        spans.loc[first_span:, "line_id"] = fresh_ids("L", count, spans["line_id"])
