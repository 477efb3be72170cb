"""The cables of the plan that was built, jointed where they pass a customer who is still to connect."""

from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
import pandas as pd
from shapely import Point
from shapely.ops import substring

from pseeds_gis.graph.service.joints import joint_places
from pseeds_gis.network import assets
from pseeds_gis.network.arrays import shapes_of
from pseeds_gis.network.ids import fresh_ids, unique_ids
from pseeds_gis.network.network import Network
from pseeds_gis.schema.tables import appended, make_table
from pseeds_gis.settings.graph import GraphSettings


def with_joints(base: Network, settings: GraphSettings) -> Network:
    """A cable's first piece keeps its row, its id and its fuse."""
    spans, nodes = base.spans.copy(), base.nodes
    cables = np.flatnonzero(
        (spans["kind"] == "existing") & spans["buried"] & spans["live"] & ~spans["locked"]
    )
    on_line = np.unique(spans[["from_idx", "to_idx"]][spans["live"]].to_numpy(np.int64))
    waiting = np.delete(shapes_of(base.customers), base.drops["customer"].to_numpy(np.int64))
    places = joint_places(waiting, shapes_of(spans)[cables], shapes_of(nodes)[on_line], settings.max_drop_m)
    if not places:
        return base
    points: list[Point] = []
    pieces = []
    for cable, group in groupby(sorted(places, key=lambda place: place[0]), lambda place: place[0]):
        whole = base.spans.iloc[cables[cable]]
        line = whole.geometry
        along_m = sorted(line.project(point) for _, point in group)
        first = len(nodes) + len(points)
        points += [line.interpolate(at_m) for at_m in along_m]
        path = [whole["from_idx"], *range(first, first + len(along_m)), whole["to_idx"]]
        for k, (start_m, end_m) in enumerate(pairwise([0.0, *along_m, line.length])):
            piece = {
                "from_idx": path[k],
                "to_idx": path[k + 1],
                "length_m": whole["length_m"] * (end_m - start_m) / line.length,
                "geometry": substring(line, start_m, end_m),
            }
            if k == 0:
                for name, value in piece.items():
                    spans.loc[cables[cable], name] = value
            else:
                rest = {
                    "line_id": f"{whole['line_id']}.{k + 1}",
                    "extra_cost": 0.0,
                    "fuse_id": "",
                    "fuse_a": np.nan,
                }
                pieces.append(whole.to_dict() | piece | rest)
    more = pd.DataFrame(pieces)
    spans = appended(
        spans,
        make_table(assets.SPANS, more["geometry"].to_numpy(), base.crs, **more[list(assets.SPANS)]),
    )
    ids = fresh_ids("J", len(points), pd.concat([nodes["node_id"], nodes["pole_id"]]))
    joints = make_table(
        assets.NODES,
        points,
        base.crs,
        node_id=ids,
        pole_id=ids,
        buried=True,
        max_drops=settings.max_drops_per_pole,
    )
    spans = spans.assign(line_id=pd.Series(unique_ids(spans["line_id"]), dtype=object))
    return replace(base, nodes=appended(nodes, joints), spans=spans)
