"""The fuses that stand, each put at the near end of a span."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.network.arrays import Bools, Floats, Ints, Objects, bools, ints, objects
from pseeds_gis.network.ids import unique_ids
from pseeds_gis.network.network import Network
from pseeds_gis.read.layers import Layers
from pseeds_gis.schema.findings import Finding
from pseeds_gis.schema.message import Said
from pseeds_gis.schema.messages import existing as say
from pseeds_gis.schema.tables import records
from pseeds_gis.settings.model import Settings
from solver.graphs import ways_from

#: A point this near to a line or a pole is on it.
_ON_M = 0.5


@dataclass(frozen=True)
class Feeders:
    """The spans, as they lead away from the transformers."""

    shapes: Objects
    node_points: Objects
    near: Ints  #: per span: its node nearer the transformer, or -1 if it is dead
    depth: Floats  #: per span: the number of spans before it; inf if it is dead
    root: Ints  #: per span: the node of its transformer, or -1

    def spans_at(self, point: shapely.Point, reach_m: float, among: Bools | bool = True) -> Ints:
        """The spans that a fuse drawn here may be in: several, if it is on a pole that several leave."""
        live: Ints = np.flatnonzero((self.near >= 0) & among)
        to_pole_m = shapely.distance(self.node_points[self.near[live]], point)
        if not (to_pole_m <= reach_m).any():
            close: Ints = live[shapely.dwithin(self.shapes[live], point, reach_m)]
            return close[np.argsort(shapely.distance(self.shapes[close], point))[:1]]
        leaving: Ints = live[to_pole_m <= to_pole_m.min() + _ON_M]
        on = shapely.dwithin(self.shapes[leaving], point, _ON_M)
        return leaving[on] if on.sum() == 1 else leaving


def trace_feeders(ends: Ints, closed: Bools, roots: Ints, shapes: Objects, node_points: Objects) -> Feeders:
    """`closed` marks the spans that conduct, and `roots` are the nodes of the transformers."""
    steps, _, source = ways_from(roots, len(node_points), ends[closed])
    near = np.where(steps[ends[:, 0]] <= steps[ends[:, 1]], ends[:, 0], ends[:, 1])
    live = closed & np.isfinite(steps[near])
    depth = np.where(live, steps[near], np.inf)
    return Feeders(shapes, node_points, np.where(live, near, -1), depth, np.where(live, source[near], -1))


def place_fuses(graph: Network, layers: Layers, settings: Settings) -> Network:
    """With no layer of fuses, each line that leaves a transformer is taken to have one of unknown rating."""
    spans, checked = graph.spans, settings.network.fault_rule is not None
    roots, points = ints(graph.transformers["node"]), objects(graph.nodes.geometry)
    feeders = trace_feeders(graph.ends, bools(spans["live"]), roots, objects(spans.geometry), points)
    ids, rating_a = np.full(len(spans), "", dtype=object), np.full(len(spans), np.nan)
    findings = []
    if layers.fuses.empty:
        heads = feeders.depth == 0
        ids[heads] = "F-" + objects(spans["line_id"])[heads]
        if checked and heads.any():
            findings.append(say.FUSES_ASSUMED(count=heads.sum()).at())
    else:
        findings += _place(graph, layers.fuses, feeders, settings, ids, rating_a)
        if not checked:
            findings.append(say.FUSES_NOT_CHECKED().at("fuses"))
    ids[ids != ""] = unique_ids(ids[ids != ""])
    spans = spans.assign(fuse_id=pd.Series(ids, dtype=object), fuse_a=rating_a)
    return replace(graph, spans=spans, findings=(*graph.findings, *findings))


def _place(
    graph: Network, fuses: pd.DataFrame, feeders: Feeders, settings: Settings, ids: Objects, rating_a: Floats
) -> list[Finding]:
    """Fill `ids` and `rating_a`. Of several fuses in one span, the largest is the one that may not blow."""
    stands = np.flatnonzero(graph.spans["kind"] == "existing")
    line_ids = objects(graph.spans["line_id"])
    pieces: dict[str, list[int]] = {}
    for span in stands.tolist():
        whole, _, number = line_ids[span].rpartition(".")
        if number.isdecimal():
            pieces.setdefault(whole, []).append(span)
    pieces |= {line_ids[span]: [span] for span in stands.tolist()}
    unit_nodes = dict(zip(graph.transformers["trafo_id"], graph.transformers["node"], strict=True))
    findings = []

    def warn(said: Said) -> None:
        findings.append(said.at("fuses", fuse.fuse_id, fuse.geometry))

    for fuse in records(fuses.sort_values("rating_a", ascending=False, kind="stable")):
        if fuse.line_id:
            found = sorted(pieces.get(fuse.line_id, []), key=lambda span: feeders.depth[span])[:1]
        else:
            among = feeders.root == unit_nodes[fuse.trafo_id] if fuse.trafo_id in unit_nodes else True
            found = feeders.spans_at(fuse.geometry, settings.existing.transformer_reach_m, among).tolist()
        if not found:
            warn(say.FUSE_LINE_UNKNOWN(line=fuse.line_id) if fuse.line_id else say.FUSE_FAR_FROM_LINES())
        elif len(found) > 1:
            warn(say.FUSE_AT_FORK(lines=", ".join(line_ids[found])))
        for span in found:
            if not ids[span]:
                ids[span], rating_a[span] = fuse.fuse_id, fuse.rating_a
            elif len(found) == 1 and rating_a[span] > fuse.rating_a:
                warn(say.FUSE_DOUBLED(line=line_ids[span], fuse=ids[span], rating_a=rating_a[span]))
    return findings
