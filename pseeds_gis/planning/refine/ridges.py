"""A further pole in each span that no pole can lift, or that is too much for its pole, as over a ridge."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from pseeds_gis.construction.lengths import ground_lengths_m
from pseeds_gis.construction.spans import is_movable
from pseeds_gis.construction.survey import surveyed_at
from pseeds_gis.construction.terrain import Terrain
from pseeds_gis.construction.tiles import ground_near
from pseeds_gis.network.arrays import Floats, Ints, bools, points_at, segments, shapes_of
from pseeds_gis.network.assets import NODES
from pseeds_gis.network.ids import fresh_ids
from pseeds_gis.network.network import Network
from pseeds_gis.planning.outcome import Outcome
from pseeds_gis.planning.refine.redraw import reshaped
from pseeds_gis.schema.tables import make_table
from pseeds_gis.study.study import Study

#: Where along a span a pole is tried, and how far to its side.
_SHARES, _ASIDE_M = np.linspace(0.15, 0.85, 15), np.array([0.0, 1.5, -1.5, 3.0, -3.0])
_SPAN_BREACHES = ("lv_too_low", "mv_too_low", "lv_too_taut", "mv_too_taut", "mv_too_close")


def with_further_poles(exact: Outcome, study: Study) -> Network | None:
    """The network of a finished outcome with those poles, if it needs any and has room for them."""
    network, wanted = exact.network, _wanted(exact)
    spans = network.spans
    free = is_movable(spans) & ~network.frozen_spans & ~bools(spans["pinned"] | spans["mv_pinned"])
    return divided_at(exact, {span: share for span, share in sorted(wanted.items()) if free[span]}, study)


def has_span_breach(exact: Outcome) -> bool:
    return any(breach.kind in _SPAN_BREACHES for breach in exact.evaluation.violations)


def divided_at(exact: Outcome, wanted: dict[int, float], study: Study) -> Network | None:
    """The network with a pole near that share of each of these spans, if any of them has room for one."""
    if not wanted:
        return None
    network = exact.network
    ground = ground_near(shapes_of(network.spans)[list(wanted)], study.layers)
    terrain, xy = Terrain(ground, exact.settings), shapely.get_coordinates(exact.node_points)
    places = {span: _place(xy[network.ends[span]], share, terrain, study) for span, share in wanted.items()}
    if not (rows := [span for span, place in places.items() if place is not None]):
        return None
    divided = _divided(exact, np.array(rows), np.array([places[span] for span in rows]), xy)
    return surveyed_at(divided, np.arange(len(xy), len(divided.nodes)), terrain)


def _wanted(exact: Outcome) -> dict[int, float]:
    """By span, the share of it at which a pole would help most. A shorter span can be strung slacker."""
    wanted, network = dict[int, float](), exact.network
    if (found := exact.structures) is None:
        return wanted
    for breach in exact.evaluation.violations:
        if breach.kind in _SPAN_BREACHES:
            lines = found.mv if breach.kind.startswith("mv") else found.lv
            wanted[breach.index] = (
                float(lines["lowest"][breach.index]) if breach.kind.endswith("low") else 0.5
            )
        elif breach.kind == "pole_overloaded" and not network.nodes["pole_type"].iat[breach.index]:
            lines = pd.concat([found.lv, found.mv])
            lines = lines[(exact.poles[network.ends[lines.index]] == exact.poles[breach.index]).any(axis=1)]
            if len(lines):
                wanted.setdefault(int((lines["tension_n"] * lines["wires"]).idxmax()), 0.5)
    return wanted


def _place(ends: Floats, share: float, terrain: Terrain, study: Study) -> Floats | None:
    """The free place nearest to that share of the span, and on its line if there is any."""
    step = ends[1] - ends[0]
    shares = _SHARES[np.argsort(abs(_SHARES - share), kind="stable")]
    aside = _ASIDE_M[:, None, None] * step[::-1] * [-1, 1] / np.hypot(*step)
    xy = (ends[0] + shares[:, None] * step + aside).reshape(-1, 2).round(3)
    fits = terrain.is_free(xy) & ~terrain.roads.is_buried(xy)
    for end in ends:
        start = np.broadcast_to(end, xy.shape)
        fits &= np.isfinite(terrain.span_cost(start, xy))
        fits &= np.hypot(*(xy - end).T) >= study.settings.graph.min_pole_spacing_m / 2
    ruled_out = study.background["ruled_out"]
    fits &= ~shapely.intersects(
        shapely.union_all(shapes_of(ruled_out[ruled_out["layer"] == "nodes"])), points_at(xy)
    )
    if study.area is not None:
        fits &= shapely.intersects(study.area, points_at(xy))
    return xy[fits.argmax()] if fits.any() else None


def _divided(outcome: Outcome, rows: Ints, places: Floats, xy: Floats) -> Network:
    """The piece nearer the transformer keeps the span's row, and with it its id and its fuse."""
    network, count = outcome.network, len(rows)
    nodes, spans, ends = network.nodes, network.spans, network.ends.copy()
    names = fresh_ids("N", count, [*nodes["node_id"], *nodes["pole_id"]])
    room = outcome.settings.graph.max_drops_per_pole
    poles = make_table(
        NODES, points_at(places), network.crs, node_id=names, pole_id=names, generated=True, max_drops=room
    )
    far = np.where(outcome.evaluation.feeder[ends[rows, 0]] == rows, 0, 1)
    near_ends, far_ends, middle = ends[rows], ends[rows], len(nodes) + np.arange(count)
    near_ends[np.arange(count), far] = far_ends[np.arange(count), 1 - far] = middle
    xy, ends[rows] = np.vstack([xy, places]), near_ends
    lines = segments(*xy[far_ends.T])
    pieces = spans.iloc[rows].assign(
        line_id=fresh_ids("L", count, spans["line_id"]),
        from_idx=far_ends[:, 0],
        to_idx=far_ends[:, 1],
        length_m=ground_lengths_m(lines, network.crs),
        extra_cost=0.0,
        mv_id="",
        new_fuse_a=0.0,
        new_fuse_id="",
        fuse_pinned=False,
    )
    spans = reshaped(spans.assign(from_idx=ends[:, 0], to_idx=ends[:, 1]), rows, segments(*xy[near_ends.T]))
    return replace(network, spans=spans).extended(
        nodes=poles, spans=pieces.set_geometry(list(lines), crs=network.crs)
    )
