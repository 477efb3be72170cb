"""An outcome on the part of its graph that it uses, with other shapes, priced and checked again."""

from dataclasses import replace

import geopandas as gpd
import numpy as np

import solver
from pseeds_gis.construction.lengths import ground_lengths_m
from pseeds_gis.construction.survey import surveyed
from pseeds_gis.construction.terrain import Terrain
from pseeds_gis.network.arrays import Bools, Ints, Shapes, mask_of, pick, shapes_of
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.problem.build import build_problem
from pseeds_gis.schema.rules import LIMITS


def reshaped(table: gpd.GeoDataFrame, rows: Ints, lines: Shapes) -> gpd.GeoDataFrame:
    """The table with these rows on new lines, and measured again."""
    shapes, length_m = shapes_of(table).copy(), table["length_m"].to_numpy(copy=True)
    shapes[rows], length_m[rows] = lines, ground_lengths_m(lines, table.crs)
    return table.assign(length_m=length_m, geometry=gpd.GeoSeries(shapes, crs=table.crs))


def redrawn(outcome: Outcome, kept: Bools, terrain: Terrain) -> Outcome:
    """`outcome` has a changed graph and design, and nothing else yet. Only the `kept` spans remain."""
    graph, design = outcome.network, outcome.design
    drops = mask_of(design.drop[design.drop >= 0], len(graph.drops)) | graph.drops["existing"].to_numpy(bool)
    graph = replace(
        graph, spans=graph.spans[kept].reset_index(drop=True), drops=graph.drops[drops].reset_index(drop=True)
    )
    graph, take_down = surveyed(graph, terrain.roads, terrain.footprints), outcome.take_down[kept]
    design = replace(
        design,
        conductor=design.conductor[kept],
        primary=design.primary[kept],
        fuse=None if design.fuse is None else design.fuse[kept],
        drop=pick(np.cumsum(drops) - 1, design.drop, -1),
    )
    problem = build_problem(graph, outcome.catalogue, outcome.settings, take_down=take_down)
    problem = replace(problem, customers=outcome.problem.customers)
    row = np.cumsum(kept) - 1
    primary_names, fuse_names = (
        {int(row[span]): name for span, name in names.items() if kept[span]}
        for names in (outcome.primary_names, outcome.fuse_names)
    )
    evaluation = solver.evaluate(problem, design)
    return replace(
        outcome,
        network=graph,
        problem=problem,
        design=design,
        evaluation=evaluation,
        take_down=take_down,
        primary_names=primary_names,
        fuse_names=fuse_names,
    )


def spare_taps(outcome: Outcome, changed: Bools) -> Bools:
    """Unused taps that touch no changed node. They stay, for the primary to follow an edited transformer."""
    spans = outcome.network.spans
    ends = spans[["from_idx", "to_idx"]].to_numpy(dtype=np.int64)
    return np.asarray((spans["kind"] == "tap").to_numpy() & ~changed[ends].any(axis=1))


def broken_circuits(outcome: Outcome) -> list[int]:
    """The nodes of the transformers whose circuits break a limit."""
    sections, root = outcome.problem.sections, outcome.evaluation.root
    nodes = {
        "lv_lines": sections.from_node,
        "customers": outcome.customer_nodes,
        "": np.empty(0, dtype=np.int64),
    }
    found = set()
    for violation in outcome.evaluation.violations:
        layer = LIMITS[violation.kind].layer
        if violation.index >= 0 and violation.kind != "stock":
            found.add(int(root[nodes[layer][violation.index] if layer in nodes else violation.index]))
    return sorted(found)
