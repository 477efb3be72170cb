"""Where transformers may stand."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from pseeds_gis.construction.roads import SPARE_M
from pseeds_gis.graph.layout import Layout, Origin
from pseeds_gis.network.arrays import Bools, Floats, Ints, mask_of, nearest, shapes_of
from pseeds_gis.network.network import Network
from pseeds_gis.read.layers import Layers
from pseeds_gis.schema.findings import InputError
from pseeds_gis.schema.messages import graph as say
from solver.graphs import ways_from

#: A pole off the streets is no site if a line this long leads to it from one beside a street.
BACK_YARD_M = 100.0


@dataclass(frozen=True)
class Sites:
    """The sites layer, tied to the graph. -1 means none."""

    table: gpd.GeoDataFrame
    xy: Floats
    node: Ints  #: the node of the base graph that it names
    pole: Ints


def place_sites(base: Network, layers: Layers, layout: Layout) -> Sites:
    """Tie each site to the node or pole that it names or stands at, or else give it a pole."""
    table, settings = layers.sites, layout.settings
    xy = shapely.get_coordinates(shapes_of(table))
    node_of = {name: row for row, name in enumerate(base.nodes["node_id"])}
    node = np.array([node_of.get(name, -1) for name in table["node_id"]], dtype=np.int64)
    given = np.flatnonzero(layout.origin == Origin.GIVEN)
    names = layers.poles["pole_id"].to_numpy()[layout.poles["row"][given]]
    pole_of = dict(zip(names, given.tolist(), strict=True))
    pole_of |= dict(zip(base.nodes["pole_id"], layout.pole_of_node, strict=True)) | {"": -1}
    pole = np.array([pole_of.get(name, -1) for name in table["node_id"]], dtype=np.int64)
    pole[node >= 0] = layout.pole_of_node[node[node >= 0]]
    for row in np.flatnonzero((pole < 0) & (table["node_id"] != "").to_numpy()).tolist():
        said = say.SITE_NODE_UNKNOWN(name=table["node_id"].iat[row])
        layout.report(said, "sites", table["site_id"].iat[row], xy[row])
    gap_m, closest = nearest(xy, layout.xy)
    loose = (pole < 0) & (table["rule"] != "forbid").to_numpy()
    snapped = loose & ((gap_m <= settings.site_snap_m) | (not layers.sections.empty))
    pole[snapped] = closest[snapped]
    rows = np.flatnonzero(loose & ~snapped)
    spot, free = layout.terrain.nudge(xy[rows], settings.max_drop_m)
    radius_m = min(layout.spacing_m, settings.site_snap_m)
    pole[rows[free]] = layout.find_or_add_poles(spot[free], radius_m, Origin.SITE)[0]
    sites = Sites(table, xy, node, pole)
    _report_moves(sites, loose, layout)
    return sites


def _report_moves(sites: Sites, by_position: Bools, layout: Layout) -> None:
    faults = []
    for row in np.flatnonzero(by_position).tolist():
        name, pole = sites.table["site_id"].iat[row], sites.pole[row]
        if pole < 0:
            if sites.table["rule"].iat[row] == "force":
                faults.append(say.FORCED_SITE_UNUSABLE().at("sites", name))
            layout.report(say.SITE_UNUSABLE(), "sites", name, sites.xy[row])
            continue
        moved_m = float(np.hypot(*(layout.xy[pole] - sites.xy[row])))
        if moved_m > (0.0 if layout.origin[pole] == Origin.SITE else layout.settings.site_snap_m):
            layout.report(say.SITE_MOVED(moved_m=moved_m), "sites", name, sites.xy[row])
    if faults:
        raise InputError(faults)


def _generates(sites: Sites, layout: Layout) -> bool:
    mode = layout.settings.generate_sites
    return mode == "always" or (mode == "auto" and not (sites.table["rule"] == "").any())


def site_poles(sites: Sites, base: Network, layout: Layout) -> Bools:
    """Poles that hold a transformer, or may."""
    listed, forced = (layout.mask(sites.pole[sites.table["rule"] == rule]) for rule in ("", "force"))
    standing = layout.mask(layout.pole_of_node[base.nodes["site"].to_numpy(dtype=bool)])
    offered = (listed | _generates(sites, layout)) & ~_barred_poles(sites, layout)
    return offered | forced | standing


def room_for_units(layout: Layout) -> Bools:
    """Where a lorry can bring a transformer. On the ground it needs the whole verge, if that is to be had."""
    roads, label = layout.terrain.roads, layout.components()
    roomy = ~roads.is_buried(layout.xy) | (roads.inset_m(layout.xy) < SPARE_M)
    if roads.on_verge:
        beside = ~np.isnan(roads.frontage(layout.xy)[1])
        sites = np.flatnonzero(roomy & beside & (layout.poles["room"] > 0))
        behind_m = ways_from(sites, len(label), layout.ends, layout.lengths_m() + SPARE_M, BACK_YARD_M)[0]
        roomy &= beside | np.isinf(behind_m)
    return np.asarray(roomy | ~np.isin(label, label[roomy & (layout.poles["room"] > 0)]))


def apply_sites(
    nodes: gpd.GeoDataFrame, pole: Ints, usable: Bools, needed: Bools, sites: Sites, layout: Layout
) -> None:
    """Fill the site columns of the nodes. `pole` is each node's, and only a `usable` node can feed a line.

    A `needed` pole is a site even where the others are only those of the sites layer.
    """
    table, count = sites.table, len(layout.poles)
    rule, standing = table["rule"].to_numpy(), nodes["site"].to_numpy(dtype=bool)
    # A pole takes one unit, so the other nodes of a pole that has one are no sites.
    site = usable & (_generates(sites, layout) | needed[pole]) & ~mask_of(pole[standing], count)[pole]
    barred = _barred_poles(sites, layout)[pole]
    best = np.full(count, -1)
    for rows in (np.flatnonzero(usable), np.flatnonzero(standing & usable)):
        best[pole[rows[::-1]]] = rows[::-1]
    node = np.where(sites.node >= 0, sites.node, np.r_[best, -1][sites.pole])
    site &= ~barred
    ids, cost, forced = (nodes[name].to_numpy().copy() for name in ("site_id", "site_cost", "forced"))
    # Of sites that share a node, the last written wins: a forced one, or else the cheapest.
    for row in np.lexsort((-table["cost"].to_numpy(), rule == "force")):
        at = node[row]
        if at < 0 or rule[row] == "forbid":
            continue
        if barred[at]:
            layout.report(say.SITE_FORBIDDEN(), "sites", table["site_id"].iat[row], sites.xy[row])
        if not barred[at] or rule[row] == "force":
            site[at], ids[at], cost[at] = True, table["site_id"].iat[row], table["cost"].iat[row]
            forced[at] |= rule[row] == "force"
    for at in np.flatnonzero(barred & standing).tolist():
        layout.report(say.UNIT_ON_FORBIDDEN_SITE(), "sites", nodes["node_id"].iat[at], layout.xy[pole[at]])
    nodes["site"], nodes["site_id"], nodes["site_cost"], nodes["forced"] = site | standing, ids, cost, forced


def _barred_poles(sites: Sites, layout: Layout) -> Bools:
    """The pole that a forbidden site names, or else those near it, and at least the nearest within a span."""
    forbidden = (sites.table["rule"] == "forbid").to_numpy()
    barred = layout.mask(sites.pole[forbidden])
    xy, rows = sites.xy[forbidden & (sites.pole < 0)], np.flatnonzero(layout.up)
    if len(xy) and len(rows):
        gap_m, closest = nearest(xy, layout.xy[rows])
        barred[rows[closest[gap_m <= layout.max_span_m]]] = True
        barred[rows[nearest(layout.xy[rows], xy)[0] <= layout.settings.site_snap_m]] = True
    return barred
